//! Becker et al.'s null comparison: one person's mapping, applied to another's SC.

use ndarray::Array2;
use rayon::prelude::*;

use crate::analysis::similarity::Samples;
use crate::data::{Cohort, Table, Usage};
use crate::error::ensure;
use crate::models::AnyModel;
use crate::options::options;
use crate::stats::pearson;
use crate::{Progress, Result, rng};

options! {
    /// Options of [`swap_mappings`].
    pub struct SwapOptions {
        /// The largest number of other people on whose SC each mapping is tried.
        pub partners: usize = 30,
        /// The seed that draws them.
        pub seed: u64 = 0,
    }
}

/// How single-subject mappings do on other people's SC.
#[derive(Debug, Clone, PartialEq)]
pub struct Swaps {
    /// A row for each comparison: `comparison`, and the `mean`, `sd` and count `n` of its r.
    pub summary: Table,
    /// A row for each r: `comparison`, `r`.
    pub values: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Fits `model` to each subject i alone, and correlates its prediction from i's SC with i's FC, which is
/// in-sample, and its prediction from another's SC with i's FC and with the other's.
pub fn swap_mappings(
    model: &AnyModel,
    cohort: &Cohort,
    options: &SwapOptions,
    progress: &Progress,
) -> Result<Swaps> {
    let people = cohort.people();
    ensure!(people.contains(&1), data, "swapping mappings needs at least 2 people");
    ensure!(options.partners >= 1, argument, "`partners` must be at least 1");
    cohort.require_sound(&Usage::SC_AND_FC.independent(&people), progress)?;
    let cohort = &cohort.working_copy();
    let (task, nested) = (progress.task("Swapping mappings", cohort.len()), progress.nested());
    let per_subject = (0..cohort.len()).into_par_iter().map(|subject| {
        let fitted = model.fit(&cohort.select(&[subject])?, &nested)?;
        let own = cohort.fc(subject)?.edges();
        let order = rng::permutation(cohort.len(), &mut rng::stream(options.seed, "partners", subject));
        let others = Vec::from_iter(
            order.into_iter().filter(|&other| people[other] != people[subject]).take(options.partners),
        );
        let mut swapped = Array2::zeros((2, others.len()));
        for (column, &other) in others.iter().enumerate() {
            progress.check()?;
            let prediction = fitted.predict(cohort.sc(other)?)?.edges();
            swapped[[0, column]] = pearson(&prediction, &own);
            swapped[[1, column]] = pearson(&prediction, &cohort.fc(other)?.edges());
        }
        task.step()?;
        Ok((pearson(&fitted.predict(cohort.sc(subject)?)?.edges(), &own), swapped))
    });
    let per_subject: Vec<(f64, Array2<f64>)> = per_subject.collect::<Result<_>>()?;
    let swapped = |row| per_subject.iter().flat_map(|(_, swapped)| swapped.row(row)).copied().collect();
    let samples = Samples(vec![
        ("own SC, own FC".into(), per_subject.iter().map(|(own, _)| *own).collect()),
        ("other's SC, own FC".into(), swapped(0)),
        ("other's SC, other's FC".into(), swapped(1)),
    ]);
    Ok(Swaps { summary: samples.summary()?, values: samples.values()?, synthetic: cohort.is_synthetic() })
}
