//! What the release has in `connectolab::embedding`.

use super::*;

calls! {
    AlignmentTests::plot => (this: &AlignmentTests) -> Result<Figure>;
    AlignmentTests::plot_ranks => (this: &AlignmentTests) -> Result<Figure>;
    EmbedOptions::check => (this: &EmbedOptions) -> Result<()>;
    EmbedOptions::description => (this: &EmbedOptions) -> String;
    Embedding::save => (this: &Embedding, path: impl AsRef<Path>) -> Result<()>;
    Embedding::load => (path: impl AsRef<Path>) -> Result<Embedding>;
    Embedding::new => (input: Array2<f64>, output: Array2<f64>, options: &EmbedOptions) -> Result<Embedding>;
    Embedding::vectors => (this: &Embedding) -> ArrayView2<'_, f64>;
    Embedding::output => (this: &Embedding) -> ArrayView2<'_, f64>;
    Embedding::options => (this: &Embedding) -> &EmbedOptions;
    Embedding::n_regions => (this: &Embedding) -> usize;
    Embedding::missing => (this: &Embedding) -> Vec<usize>;
    Embedding::unit_vectors => (this: &Embedding) -> Array2<f64>;
    Embedding::cosine => (this: &Embedding) -> Array2<f64>;
    Embedding::align => (this: &Embedding, reference: &Embedding) -> Result<Embedding>;
    Embedding::plot => (this: &Embedding, options: &HeatmapOptions) -> Result<Figure>;
    Embeddings::align => (this: &Embeddings, reference: &Embedding) -> Result<Embeddings>;
    Embeddings::len => (this: &Embeddings) -> usize;
    Embeddings::ids => (this: &Embeddings) -> &[String];
    Embeddings::index_of => (this: &Embeddings, id: &str) -> Result<usize>;
    Embeddings::get => (this: &Embeddings, index: usize) -> Result<&Embedding>;
    Embeddings::aligned => (this: &Embeddings) -> &[Embedding];
    Embeddings::unaligned => (this: &Embeddings, index: usize) -> Result<&Embedding>;
    Embeddings::cosine => (this: &Embeddings) -> Result<Vec<Array2<f64>>>;
    Embeddings::reference => (this: &Embeddings) -> &Embedding;
    Embeddings::save => (this: &Embeddings, path: impl AsRef<Path>) -> Result<()>;
    Embeddings::load => (path: impl AsRef<Path>) -> Result<Embeddings>;
    Gradients::principal => (this: &Gradients) -> Array1<f64>;
    Gradients::summary => (this: &Gradients) -> Result<Table>;
    Gradients::towards => (this: &Gradients, reference: ArrayView1<'_, f64>) -> Result<Gradients>;
    Gradients::align => (this: &Gradients, reference: ArrayView2<'_, f64>) -> Result<Gradients>;
    Gradients::plot => (this: &Gradients, options: &ScatterOptions) -> Result<Figure>;
    Gradients::plot_explained => (this: &Gradients, options: &LineOptions) -> Result<Figure>;
    Gradients::evcxr_display => (this: &Gradients);
    embedding::align_gradients => (sets: &[Gradients]) -> Result<Vec<Gradients>>;
    embedding::embed => (sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Embedding>;
    embedding::embed_cohort => (cohort: &Cohort, options: &EmbedOptions, progress: &Progress) ->
        Result<Embeddings>;
    embedding::embed_shard => (cohort: &Cohort, options: &EmbedOptions, shard: Shard, out: Option<&Path>,
        progress: &Progress) -> Result<ShardFile>;
    embedding::expected_cooccurrences => (sc: &Sc, options: &EmbedOptions, progress: &Progress) ->
        Result<Array2<f64>>;
    embedding::gradients => (fc: &Fc, options: &GradientOptions, progress: &Progress) -> Result<Gradients>;
    embedding::merge_embeddings => (shards: Vec<ShardFile>, progress: &Progress) -> Result<Embeddings>;
    embedding::random_walks => (sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Array2<u16>>;
    embedding::test_alignment => (embeddings: &Embeddings, repeat: Option<&Embeddings>, options:
        &AlignmentOptions, progress: &Progress) -> Result<AlignmentTests>;
}

constants! {
    Embeddings::SHARD_KIND => &str;
}

options! {
    AlignmentOptions { pairs: usize, seed: u64 }
    EmbedOptions { method: EmbedMethod, dimensions: usize, p: f64, q: f64, length: usize, window: usize,
        negatives: usize, penalty: f64, steps: usize, walks: usize, architecture: Architecture, epochs: usize,
        subsample: f64, fits: usize, seed: u64 }
    GradientOptions { method: GradientMethod, kernel: Affinity, components: usize, keep: f64, alpha: f64,
        time: u16, gamma: Option<f64> }
}

closed_structs! {
    AlignmentTests { summary: Table, scores: Table, ranks: Table, synthetic: bool }
    Gradients { maps: Array2<f64>, values: Array1<f64>, explained: Array1<f64>, method: GradientMethod }
}

closed_enums! {
    Affinity { NormalisedAngle, Cosine, Pearson, Spearman, Gaussian, None }
    Architecture { Cbow, SkipGram }
    EmbedMethod { Exact, Sampled }
    GradientMethod { Diffusion, Laplacian, Pca }
}

implements! {
    Affinity => [Choice];
    AlignmentTests => [Plain + Display + IntoScript + PartialEq];
    Architecture => [Choice];
    EmbedMethod => [Choice];
    Embedding => [Plain + Display + IntoScript + PartialEq];
    Embeddings => [Plain + Display + IntoScript + PartialEq];
    GradientMethod => [Choice];
    Gradients => [Plain + Display + IntoScript + PartialEq];
}
