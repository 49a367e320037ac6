//! FC from the products of node embeddings, by a multilayer perceptron (Levakov et al., 2021).

mod training;

use ndarray::{Array1, Array2, Axis, Ix1};
use rayon::prelude::*;

use self::training::{Examples, train_network};
use super::{Mapping, Model, Restore};
use crate::data::{Atlas, Cohort, Sc};
use crate::embedding::{EmbedOptions, Embedding, embed_once, embed_reference, embed_scans};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::{pair_count, pairs};
use crate::optim::Perceptron;
use crate::options::{choices, options};
use crate::stats::{Line, k_folds, label_codes};
use crate::{Note, NoteKind, Progress, Result, citations, rng};

/// Pairs whose features are held at once during a prediction.
const PAIRS_AT_ONCE: usize = 4096;

choices! {
    /// What the networks learn from.
    pub enum Level {
        /// Each training subject's embedding and FC.
        Individual,
        /// The embedding of their consensus SC, and their mean FC.
        Group,
    }
}

options! {
    /// Predicts a pair's FC from the entrywise product of its two aligned node vectors. The pairs are divided
    /// into folds, and each is predicted by the network that did not train on it.
    pub struct EmbeddingMlp {
        /// "individual" learns from each subject; "group" from the consensus SC and the mean FC.
        pub level: Level = Level::Individual,
        /// The options of `embed`.
        pub embedding: EmbedOptions = EmbedOptions::default(),
        /// The number of units in each hidden layer.
        pub hidden: Vec<usize> = vec![256; 4],
        /// Folds of region pairs. All pairs between two of the atlas's networks share a fold.
        pub edge_folds: usize = 3,
        /// The largest number of epochs. The paper runs 250.
        pub epochs: usize = 100,
        /// The (subject, pair) examples drawn for an epoch, or 0 for all of them, as in the paper.
        pub samples: usize = 20_000,
        /// Epochs without gain on a tenth of the training pairs before it stops, or 0 never to stop early.
        pub patience: usize = 5,
        /// Examples for each step.
        pub batch: usize = 256,
        /// Adam's learning rate.
        pub rate: f64 = 0.001,
        /// The seed of the folds, the starting weights and the examples.
        pub seed: u64 = 0,
    }
}

/// A fitted [`EmbeddingMlp`].
#[derive(Debug, Clone)]
pub struct EmbeddingMlpFit {
    /// The embedding of the training subjects' consensus SC, to which every SC's is aligned.
    pub reference: Embedding,
    /// The fold of each pair of regions, in the order of the upper triangle.
    pub edge_folds: Vec<usize>,
    /// For each fold, the network that trained on the other folds.
    pub networks: Vec<EdgeNetwork>,
}

/// The network for one fold of pairs.
#[derive(Debug, Clone)]
pub struct EdgeNetwork {
    /// From the product of two node vectors to standardised FC.
    pub perceptron: Perceptron<f32>,
    /// From there to FC.
    pub line: Line,
    /// The epoch whose weights were kept.
    pub epochs: usize,
}

impl Model for EmbeddingMlp {
    type Fit = EmbeddingMlpFit;

    fn name(&self) -> String {
        "embedding_mlp".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let Self { level, hidden, edge_folds, .. } = self;
        format!(
            "perceptrons with hidden layers of {hidden:?} units on products of aligned {}, trained at the {level} \
             level over {edge_folds} folds of region pairs (Levakov et al., 2021)",
            self.embedding.description()
        )
    }

    fn citations(&self) -> Vec<&'static str> {
        vec![citations::LEVAKOV_2021]
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        crate::Options::ignored(self)
    }

    fn check(&self) -> Result<()> {
        let layers = self.hidden.len() <= 16 && self.hidden.iter().all(|units| (1..=4096).contains(units));
        ensure!(layers, argument, "`hidden` lists up to 16 layers of 1 to 4,096 units");
        ensure!((2..=100).contains(&self.edge_folds), argument, "`edge_folds` must be from 2 to 100");
        ensure!((1..=100_000).contains(&self.epochs), argument, "`epochs` must be from 1 to 100,000");
        ensure!((1..=16_384).contains(&self.batch), argument, "`batch` must be from 1 to 16,384");
        ensure!(self.rate > 0.0 && self.rate <= 1.0, argument, "`rate` must be above 0 and at most 1");
        self.embedding.check()
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        let learners = if self.level == Level::Group { 1 } else { subjects } as u64;
        let sizes = [&[self.embedding.dimensions], &self.hidden[..], &[1]].concat();
        let parameters: u64 = sizes.windows(2).map(|layer| (layer[0] as u64 + 1) * layer[1] as u64).sum();
        let activations = (self.batch * sizes.iter().sum::<usize>()) as u64;
        let pairs = pair_count(regions) as u64;
        let examples =
            if self.samples == 0 { learners * pairs } else { (learners * pairs).min(self.samples as u64) };
        let network = 20 * parameters + 8 * activations + 8 * examples + 32 * pairs;
        // The remembered embeddings, and a quarter more for their aligned vectors in single precision.
        let vectors = subjects as u64 * self.embedding.result_bytes(regions) * 5 / 4;
        (self.edge_folds as u64 * network + vectors).saturating_add(self.embedding.working_bytes(regions))
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<EmbeddingMlpFit> {
        crate::memory::require(self.memory(training.len(), training.n_regions()), "embedding_mlp")?;
        let mut fcs = training.fcs()?;
        let edge_folds = self.fold_pairs(training.atlas(), progress)?;
        let reference = embed_reference(training, &self.embedding, progress)?;
        let mean_fc;
        let embeddings = match self.level {
            Level::Individual => embed_scans(training.scans(), &self.embedding, progress)?,
            Level::Group => {
                mean_fc = training.mean_fc()?;
                fcs = vec![&mean_fc];
                vec![reference.clone()]
            }
        };
        let vectors: Vec<_> =
            embeddings.par_iter().map(|own| node_inputs(own, &reference)).collect::<Result<_>>()?;
        let examples = Examples { vectors: &vectors, fcs: &fcs };

        let task = progress.task("Training perceptrons", self.edge_folds * self.epochs);
        let networks = (0..self.edge_folds).into_par_iter().map(|fold| {
            let others = pairs(training.n_regions()).zip(&edge_folds).filter(|&(_, &own)| own != fold);
            let mut rng = rng::stream(self.seed, "perceptron", fold);
            train_network(self, &examples, others.map(|(pair, _)| pair).collect(), &mut rng, &task, progress)
        });
        Ok(EmbeddingMlpFit { networks: networks.collect::<Result<_>>()?, reference, edge_folds })
    }
}

impl EmbeddingMlp {
    /// The fold of each pair. Regions without a network count as one more network.
    fn fold_pairs(&self, atlas: &Atlas, progress: &Progress) -> Result<Vec<usize>> {
        let count = pair_count(atlas.len());
        ensure!(
            count >= 2 * self.edge_folds,
            data,
            "{count} pairs of regions are too few for {} folds",
            self.edge_folds
        );
        let network = atlas.regions().codes("network").unwrap_or_else(|_| vec![0; atlas.len()]);
        let mut blocks = label_codes(
            pairs(atlas.len()).map(|(i, j)| (network[i].min(network[j]), network[i].max(network[j]))),
        );
        if blocks.iter().all(|&block| block + 1 < self.edge_folds) {
            progress.tell(Note::new(
                NoteKind::Caveat,
                "the atlas has too few networks to keep together, so embedding_mlp assigns single pairs to folds",
            ));
            blocks = (0..count).collect();
        }
        let splits = k_folds(self.edge_folds, &blocks, None, &mut rng::stream(self.seed, "edge folds", 0))?;
        let mut folds = vec![0; count];
        for (fold, split) in splits.iter().enumerate() {
            split.test.iter().for_each(|&pair| folds[pair] = fold);
        }
        Ok(folds)
    }
}

/// Aligned vectors of length √dimensions, whose products are about 1 in size. An isolated region borrows the
/// reference's vector.
fn node_inputs(embedding: &Embedding, reference: &Embedding) -> Result<Array2<f32>> {
    let own = embedding.align(reference)?.unit_vectors();
    let length = (own.ncols() as f64).sqrt();
    let first_present =
        |own: f64, other: f64| [own, other].into_iter().find(|x| x.is_finite()).unwrap_or(0.0);
    Ok(ndarray::Zip::from(&own)
        .and(&reference.unit_vectors())
        .map_collect(|&own, &other| (length * first_present(own, other)) as f32))
}

impl Mapping for EmbeddingMlpFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let vectors =
            node_inputs(&embed_once(sc, self.reference.options(), &Progress::default())?, &self.reference)?;
        let n = sc.n_regions();
        let mut prediction = Array2::zeros((n, n));
        for (fold, network) in self.networks.iter().enumerate() {
            let own = pairs(n).zip(&self.edge_folds).filter(|&(_, &own)| own == fold);
            for chunk in Vec::from_iter(own.map(|(pair, _)| pair)).chunks(PAIRS_AT_ONCE) {
                let (first, second): (Vec<usize>, Vec<usize>) = chunk.iter().copied().unzip();
                let products = vectors.select(Axis(0), &first) * vectors.select(Axis(0), &second);
                for (&(i, j), output) in chunk.iter().zip(network.perceptron.predict(products.view())) {
                    prediction[[i, j]] = network.line.at(output.into());
                    prediction[[j, i]] = prediction[[i, j]];
                }
            }
        }
        Ok(prediction)
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        self.reference.store(archive, "reference_")?;
        archive.put_array(
            "edge_folds",
            Array1::from_iter(self.edge_folds.iter().map(|&fold| fold as f64)).view(),
        );
        let headers =
            self.networks.iter().map(|network| (network.perceptron.hidden(), network.line, network.epochs));
        archive.put("networks", Vec::from_iter(headers))?;
        for (fold, network) in self.networks.iter().enumerate() {
            let parameters = Array1::from_iter(network.perceptron.parameters().iter().map(|&x| f64::from(x)));
            archive.put_array(&format!("parameters_{fold}"), parameters.view());
        }
        Ok(Self::KIND)
    }

    fn summary(&self) -> Option<String> {
        let epochs = Vec::from_iter(self.networks.iter().map(|network| network.epochs.to_string()));
        Some(format!("{} networks, after {} epochs", epochs.len(), epochs.join(", ")))
    }
}

impl Restore for EmbeddingMlpFit {
    const KIND: &'static str = "embedding_mlp";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let reference = Embedding::restore(archive, "reference_")?;
        ensure!(
            reference.n_regions() == regions,
            format,
            "the stored reference does not have {regions} regions"
        );
        let headers: Vec<(Vec<usize>, Line, usize)> = archive.get("networks")?;
        let folds = archive.array_of_shape("edge_folds", Ix1(pair_count(regions)))?;
        let known = folds.iter().all(|fold| (0.0..headers.len() as f64).contains(fold));
        ensure!(known, format, "a stored pair of regions has no network");
        let networks = headers.into_iter().enumerate().map(|(fold, (hidden, line, epochs))| {
            let parameters = archive.array::<Ix1>(&format!("parameters_{fold}"))?;
            let parameters = parameters.iter().map(|&x| x as f32).collect();
            let perceptron =
                Perceptron::with_parameters(reference.options().dimensions, &hidden, parameters)?;
            Ok(EdgeNetwork { perceptron, line, epochs })
        });
        let networks = networks.collect::<Result<_>>()?;
        Ok(Self { reference, edge_folds: folds.iter().map(|&fold| fold as usize).collect(), networks })
    }
}
