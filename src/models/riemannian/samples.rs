//! The subjects that a descent sees, and those that are held back from it.

use std::sync::Arc;

use super::Riemannian;
use super::example::Example;
use crate::data::{Cohort, Fc};
use crate::models::training_set::inner_folds;
use crate::{Note, NoteKind, Progress, Result, rng};

/// Early stopping holds out one of this many parts of the training subjects.
const INNER_FOLDS: usize = 5;

/// Some of the training subjects.
pub struct Sample {
    pub examples: Vec<Arc<Example>>,
    pub mean_fc: Fc,
}

impl Sample {
    fn new(cohort: &Cohort, examples: &[Arc<Example>], indices: &[usize]) -> Result<Self> {
        Ok(Self { examples: select(examples, indices), mean_fc: cohort.select(indices)?.mean_fc()? })
    }
}

pub fn select(examples: &[Arc<Example>], indices: &[usize]) -> Vec<Arc<Example>> {
    indices.iter().map(|&index| Arc::clone(&examples[index])).collect()
}

/// The subjects that early stopping descends on, and those that it scores on.
pub struct InnerSplit {
    pub train: Sample,
    pub held_out: Vec<Arc<Example>>,
}

impl InnerSplit {
    /// None for one person.
    pub fn new(
        model: &Riemannian,
        training: &Cohort,
        examples: &[Arc<Example>],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let rng = rng::stream(model.seed, "riemannian inner split", 0);
        let Some(split) = inner_folds(training, INNER_FOLDS, rng, progress)?.into_iter().next() else {
            progress.tell(Note::new(
                NoteKind::Caveat,
                format!("riemannian: one person has no inner split, so it makes all {} steps", model.steps),
            ));
            return Ok(None);
        };
        let train = Sample::new(training, examples, &split.train)?;
        Ok(Some(Self { train, held_out: select(examples, &split.test) }))
    }
}
