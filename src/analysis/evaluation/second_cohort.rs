//! Whether a second cohort can test what was learned from the first.

use std::collections::HashSet;

use crate::data::{Cohort, Fc, Scan, edges_checksum};
use crate::error::ensure;
use crate::{Error, Progress, Result};

/// `test` with its regions in the order of `training`, if the two have the same regions and the same scale of FC.
pub fn comparable(training: &Cohort, test: &Cohort, progress: &Progress) -> Result<Cohort> {
    let (ours, theirs) = (training.n_regions(), test.n_regions());
    ensure!(ours == theirs, data, "the cohorts have {ours} and {theirs} regions");
    let (a, b) = (training.fc_scale()?, test.fc_scale()?);
    ensure!(a == b, data, "the training FC is {}, and the test FC {}", a.label(), b.label());
    test.aligned_to(training.atlas(), "the training cohort", progress).map_err(|error| error.about("`test`"))
}

/// Refuses a test scan that is known to have trained: by its FC, or by its ID together with its SC.
pub fn require_held_out(training: &Cohort, test: &Cohort) -> Result<()> {
    let fingerprint = |fc: &Fc| edges_checksum([fc.triangle()]);
    let seen: HashSet<String> = training.fcs()?.into_iter().map(fingerprint).collect();
    if let Some(index) = test.fcs()?.into_iter().position(|fc| seen.contains(&fingerprint(fc))) {
        return Err(Error::data(format!(
            "the FC of {} is in the training cohort too, so it is not held out",
            test.ids()[index]
        ))
        .with_help("test on other people, or use folds"));
    }
    let trained = |scan: &&Scan| training.scans().iter().any(|own| own.id == scan.id && own.sc == scan.sc);
    if let Some(Scan { id, .. }) = test.scans().iter().find(trained) {
        return Err(Error::data(format!(
            "{id} is in the training cohort too, with the same SC, and so is not held out"
        ))
        .with_help(
            "test on other people; to predict a person's second FC from their first, \
             use `evaluate_individual`",
        ));
    }
    Ok(())
}

/// The number of IDs in both cohorts. They may be the same people, or only be numbered alike.
pub fn shared_ids(training: &Cohort, test: &Cohort) -> usize {
    let [trained, tested] = [training, test].map(|cohort| HashSet::<&str>::from_iter(cohort.ids()));
    trained.intersection(&tested).count()
}
