//! Node embeddings, their alignment and their models.

use super::prelude::*;
use crate::embedding::{self, AlignmentOptions, AlignmentTests, EmbedOptions, Embedding, Embeddings};
use crate::io::{Shard, ShardFile};
use crate::models::{EmbeddingCosine, EmbeddingMlp};
use crate::plot::HeatmapOptions;

script_type!(Embedding, "Embedding", save = |embedding, path| embedding.save(path));
script_type!(
    Embeddings,
    "Embeddings",
    save = |embeddings, path| embeddings.save(path),
    items = |embeddings| embeddings.aligned().into_script()
);
script_type!(ShardFile, "Shard", save = |shard, path| shard.save(path));
script_type!(AlignmentTests, "AlignmentTests", save = |result, path| result.summary.save(path));

bindings!(
    impl Embedding {
        /// The node vectors, regions × dimensions. An isolated region's are missing.
        const vectors: Matrix = |x| x.vectors().to_owned();
        /// The output weights, regions × dimensions.
        const output: Matrix = |x| x.output().to_owned();
        /// The regions that have no vector.
        const missing: Vec<usize> = |x| x.missing();
    }

    impl Embeddings {
        /// The number of scans.
        const len: usize = |x| x.len();
        /// Each scan's participant ID.
        const ids: &[String] = |x| x.ids();
        /// The embedding whose space they share.
        const reference: &Embedding = |x| x.reference();
    }

    impl AlignmentTests {
        /// A row for each test, without and with alignment.
        const summary: &Table = |x| &x.summary;
        /// The score of each person or pair of people.
        const scores: &Table = |x| &x.scores;
        /// The share of answers at each rank.
        const ranks: &Table = |x| &x.ranks;
    }

    /// Learns a vector for each region from biased random walks on an SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c.sc(0), #{ dimensions: 8 }).cosine()
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn embed(sc: &Sc, options: Options<EmbedOptions>, progress: &Progress) -> Result<Embedding> {
        embedding::embed(sc, &options, progress)
    }

    /// Embeds every scan of a cohort, and aligns them to the embedding of its consensus SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let e = embed(c, #{ dimensions: 8 });
    /// e["sub-003"].vectors
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    #[extra("shard", "The part to embed here, as \"I/N\". The result is then a shard, for `merge_embeddings` to join.")]
    #[extra("out", "A folder to keep the shard in. If it is there already, it is read and not embedded again.")]
    fn embed(cohort: &Cohort, options: Options<EmbedOptions>, progress: &Progress) -> Result<Value> {
        let out = options.extra::<PathBuf>("out")?;
        let part = |shard| embedding::embed_shard(cohort, &options, shard, out.as_deref(), progress);
        match (options.extra::<String>("shard")?, &out) {
            (Some(shard), _) => Value::new(part(shard.parse()?)?),
            (None, Some(_)) => Value::new(embedding::merge_embeddings(vec![part(Shard::ALL)?], progress)?),
            (None, None) => Value::new(embedding::embed_cohort(cohort, &options, progress)?),
        }
    }

    /// Joins the saved shards of a cohort's embeddings. A folder stands for its files `shard-*.npz`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// for i in 1..=2 { embed(c, #{ shard: `${i}/2`, out: "parts" }); }
    /// merge_embeddings("parts")
    /// ```
    fn merge_embeddings(paths: &[PathBuf], progress: &Progress) -> Result<Embeddings> {
        embedding::merge_embeddings(ShardFile::load_all(paths)?, progress)
    }

    fn merge_embeddings(path: PathBuf, progress: &Progress) -> Result<Embeddings> {
        embedding::merge_embeddings(ShardFile::load_all(&[path])?, progress)
    }

    /// A scan's aligned embedding, by index or by ID.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c)[0]
    /// ```
    #[index]
    fn at(embeddings: &Embeddings, index: usize) -> Result<Embedding> {
        embeddings.get(index).cloned()
    }

    #[index]
    fn at(embeddings: &Embeddings, id: &str) -> Result<Embedding> {
        embeddings.get(embeddings.index_of(id)?).cloned()
    }

    /// A scan's embedding as it was learned, by index or by ID.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c).unaligned(0)
    /// ```
    fn unaligned(embeddings: &Embeddings, index: usize) -> Result<Embedding> {
        embeddings.unaligned(index).cloned()
    }

    fn unaligned(embeddings: &Embeddings, id: &str) -> Result<Embedding> {
        embeddings.unaligned(embeddings.index_of(id)?).cloned()
    }

    /// The cosine between every two regions' vectors.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c.sc(0)).cosine()
    /// ```
    fn cosine(embedding: &Embedding) -> Matrix {
        embedding.cosine()
    }

    /// Each scan's cosines, between its vectors as they were learned.
    ///
    /// ```rhai
    /// embed(demo_cohort(#{ subjects: 12, regions: 30 })).cosine()[0]
    /// ```
    fn cosine(embeddings: &Embeddings) -> Result<Vec<Matrix>> {
        embeddings.cosine()
    }

    /// Moves one embedding, or a cohort's, into the space of a reference, by the pseudo-inverse of its output weights.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c.sc(0)).align(embed(c.sc(1)))
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn align(embedding: &Embedding, reference: &Embedding) -> Result<Embedding> {
        embedding.align(reference)
    }

    fn align(embeddings: &Embeddings, reference: &Embedding) -> Result<Embeddings> {
        embeddings.align(reference)
    }

    /// Draws the cosines between an embedding's vectors.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c.sc(0)).plot()
    /// ```
    fn plot(embedding: &Embedding, options: Options<HeatmapOptions>) -> Result<Figure> {
        embedding.plot(&options)
    }

    /// Reads the saved embedding of one SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c.sc(0)).save("embedding.npz");
    /// load_embedding("embedding.npz")
    /// ```
    fn load_embedding(path: &Path) -> Result<Embedding> {
        Embedding::load(path)
    }

    /// Reads the saved embeddings of a cohort.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embed(c).save("embeddings.npz");
    /// load_embeddings("embeddings.npz")
    /// ```
    fn load_embeddings(path: &Path) -> Result<Embeddings> {
        Embeddings::load(path)
    }

    /// Compares aligned with unaligned embeddings between people, by the rank and the analogy test. With `repeat`,
    /// an independent embedding of the same scans, it also compares them within each person.
    ///
    /// Two exact embeddings of one SC are identical, so `repeat` should be a sampled embedding or a second session.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let sampled = |seed| #{ method: "sampled", dimensions: 8, walks: 50, seed: seed };
    /// test_alignment(embed(c, sampled.call(0)), embed(c, sampled.call(1)))
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn test_alignment(
        embeddings: &Embeddings,
        repeat: &Embeddings,
        options: Options<AlignmentOptions>,
        progress: &Progress,
    ) -> Result<AlignmentTests> {
        embedding::test_alignment(embeddings, Some(repeat), &options, progress)
    }

    fn test_alignment(
        embeddings: &Embeddings,
        options: Options<AlignmentOptions>,
        progress: &Progress,
    ) -> Result<AlignmentTests> {
        embedding::test_alignment(embeddings, None, &options, progress)
    }

    /// Draws each test's score without and with alignment.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// test_alignment(embed(c)).plot()
    /// ```
    fn plot(result: &AlignmentTests) -> Result<Figure> {
        result.plot()
    }

    /// Draws how often the right region comes at each rank.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// test_alignment(embed(c)).plot_ranks()
    /// ```
    fn plot_ranks(result: &AlignmentTests) -> Result<Figure> {
        result.plot_ranks()
    }

    /// The model that predicts FC by the cosine between two regions' vectors. It takes the options of `embed`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embedding_cosine(#{ dimensions: 8 }).fit(c).predict(c.sc(0))
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn embedding_cosine(options: Options<EmbeddingCosine>) -> AnyModel {
        options.into_inner().into()
    }

    /// The model that predicts FC by a multilayer perceptron on products of aligned node vectors.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embedding_mlp(#{ hidden: [32, 32], epochs: 5 }).fit(c)
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn embedding_mlp(options: Options<EmbeddingMlp>) -> AnyModel {
        options.into_inner().into()
    }
);
