//! Training the network of one fold of region pairs.

use ndarray::{Array2, Zip};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::{EdgeNetwork, EmbeddingMlp};
use crate::data::Fc;
use crate::optim::{Adam, Perceptron};
use crate::progress::Task;
use crate::rng::{Rng, permutation};
use crate::stats::{Line, mean, sd};
use crate::{Error, Progress, Result};

/// Examples that fix the scale of the targets, and examples on which an epoch is judged.
const PROBES: usize = 5000;

/// An epoch is a gain if it lowers the error by this share.
const LEAST_GAIN: f32 = 1e-3;

/// The subjects to learn from.
pub struct Examples<'a> {
    pub vectors: &'a [Array2<f32>],
    pub fcs: &'a [&'a Fc],
}

type Pair = (usize, usize);

impl Examples<'_> {
    /// So many examples of these pairs, each coded as pair × subjects + subject. With a `count` of 0, or of more
    /// than there are, all of them in random order.
    fn draw(&self, pairs: &[Pair], count: usize, rng: &mut Rng) -> Vec<usize> {
        let total = pairs.len() * self.fcs.len();
        if (1..total).contains(&count) {
            (0..count).map(|_| rng.random_range(0..total as u64) as usize).collect()
        } else {
            permutation(total, rng)
        }
    }

    fn target(&self, pairs: &[Pair], code: usize) -> f64 {
        self.fcs[code % self.fcs.len()].triangle()[pairs[code / self.fcs.len()]]
    }

    /// The inputs and the standardised targets.
    fn batch(&self, pairs: &[Pair], codes: &[usize], line: Line) -> (Array2<f32>, Vec<f32>) {
        let mut inputs = Array2::zeros((codes.len(), self.vectors[0].ncols()));
        for (input, &code) in inputs.outer_iter_mut().zip(codes) {
            let (vectors, (i, j)) = (&self.vectors[code % self.fcs.len()], pairs[code / self.fcs.len()]);
            Zip::from(input).and(vectors.row(i)).and(vectors.row(j)).for_each(|input, a, b| *input = a * b);
        }
        let standardised = |&code: &usize| ((self.target(pairs, code) - line.intercept) / line.slope) as f32;
        (inputs, codes.iter().map(standardised).collect())
    }
}

/// Learns from `pairs` alone. To stop early, it sets a tenth of them aside and keeps the epoch that fits those best.
pub fn train_network(
    options: &EmbeddingMlp,
    examples: &Examples,
    mut pairs: Vec<Pair>,
    rng: &mut Rng,
    task: &Task,
    progress: &Progress,
) -> Result<EdgeNetwork> {
    pairs.shuffle(rng);
    let (aside, pairs) = pairs.split_at(if options.patience > 0 { pairs.len() / 10 } else { 0 });
    let targets =
        Vec::from_iter(examples.draw(pairs, PROBES, rng).iter().map(|&code| examples.target(pairs, code)));
    let line =
        Line { intercept: mean(&targets), slope: Some(sd(&targets)).filter(|&sd| sd > 0.0).unwrap_or(1.0) };
    let (probes, answers) = examples.batch(aside, &examples.draw(aside, PROBES, rng), line);

    let mut perceptron = Perceptron::<f32>::random(probes.ncols(), &options.hidden, rng);
    let mut workspace = perceptron.workspace(options.batch);
    let mut adam = Adam::new(perceptron.parameters().len(), 0.999);
    let mut best: Option<(f32, EdgeNetwork)> = None;
    for epoch in 1..=options.epochs {
        for codes in examples.draw(pairs, options.samples, rng).chunks(options.batch) {
            progress.check()?;
            let (inputs, targets) = examples.batch(pairs, codes, line);
            if !perceptron.gradient(inputs.view(), &targets, &mut workspace).is_finite() {
                return Err(
                    Error::numerical("the training of the perceptron diverged").with_help("lower `rate`")
                );
            }
            adam.step(perceptron.parameters_mut(), &workspace.gradient, options.rate as f32);
        }
        task.step()?;
        if aside.is_empty() {
            continue;
        }
        let outputs = perceptron.predict(probes.view());
        let error: f32 = outputs.iter().zip(&answers).map(|(output, answer)| (output - answer).powi(2)).sum();
        match &best {
            Some((least, kept)) if error >= least * (1.0 - LEAST_GAIN) => {
                if epoch - kept.epochs >= options.patience {
                    break;
                }
            }
            _ => best = Some((error, EdgeNetwork { perceptron: perceptron.clone(), line, epochs: epoch })),
        }
    }
    Ok(best.map_or(EdgeNetwork { perceptron, line, epochs: options.epochs }, |(_, network)| network))
}
