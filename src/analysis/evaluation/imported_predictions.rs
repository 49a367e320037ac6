//! Whether predictions that were made elsewhere belong to an evaluation's splits.

use std::collections::HashSet;
use std::path::Path;

use super::imported_splits::import;
use super::split::Split;
use super::{Design, GivenSplits, Scheme};
use crate::data::{Cohort, Fc, edges_checksum};
use crate::io::{read_predictions, split_folders, splits_beside};
use crate::models::Precomputed;
use crate::text::{excerpt, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

const OWN_SPLITS: &str = "give `evaluate` the table of splits that the model used, as the option `splits`";

/// For each split, the prediction for each of its test scans.
#[derive(Debug)]
pub struct ImportedPredictions(Vec<Vec<Fc>>);

impl ImportedPredictions {
    /// Reads the predictions for the scans of `tested` that the design holds out.
    pub fn read(source: &Precomputed, design: &Design, tested: &Cohort, progress: &Progress) -> Result<Self> {
        let names = Vec::from_iter(design.splits.iter().map(|split| split.name.as_str()));
        let folders =
            split_folders(source.path(), &names, tested).map_err(|error| error.in_file(source.path()))?;
        let read = |folder: &Path, splits: &[Split]| {
            read_predictions(folder, source.reading(), tested, progress)
                .and_then(|found| by_split(&found, splits, design, tested, progress))
                .map_err(|error| error.in_file(folder))
        };
        match splits_beside(source.path())?.filter(|_| design.scheme != Scheme::SecondCohort) {
            Some(table) => require_same_splits(&table, design, tested, progress)?,
            None if folders.is_none() && matches!(design.scheme, Scheme::Folds { .. }) => {
                let text = format!(
                    "the folds were drawn here, and may not be those behind the predictions; {OWN_SPLITS}"
                );
                progress.tell(Note::new(NoteKind::Assumed, text));
            }
            None => {}
        }
        let predictions = match folders {
            None => read(source.path(), &design.splits)?,
            Some(folders) => {
                let each =
                    folders.iter().zip(design.splits.chunks(1)).map(|(folder, split)| read(folder, split));
                each.collect::<Result<Vec<_>>>()?.concat()
            }
        };
        let text = "precomputed predictions are scored as they are: we could not see how they were trained";
        progress.tell(Note::new(NoteKind::Caveat, text));
        Ok(Self(predictions))
    }

    /// The predictions for the test scans of the split at `index`.
    pub fn of_split(&self, index: usize) -> &[Fc] {
        &self.0[index]
    }

    pub fn checksum(&self) -> String {
        edges_checksum(self.0.iter().flatten().map(Fc::triangle))
    }
}

/// Compares the design with the `table` of splits that came with the predictions.
fn require_same_splits(table: &Path, design: &Design, tested: &Cohort, progress: &Progress) -> Result<()> {
    let (_, theirs) = import(&GivenSplits::File(table.to_owned()), tested, &progress.muted())?;
    let roles = |splits: &[Split]| {
        HashSet::<_>::from_iter(splits.iter().map(|split| (design.training(split), split.test.clone())))
    };
    if roles(&theirs) == roles(&design.splits) {
        return Ok(());
    }
    Err(foreign("the table of splits in their folder divides the subjects differently".into())
        .in_file(table)
        .with_help(OWN_SPLITS))
}

fn foreign(fault: String) -> Error {
    Error::data(format!("the predictions cannot belong to these splits: {fault}"))
}

/// Deals out what was `found` in one folder, by scan, to the `splits` that this folder serves.
fn by_split(
    found: &[Option<Fc>],
    splits: &[Split],
    design: &Design,
    tested: &Cohort,
    progress: &Progress,
) -> Result<Vec<Vec<Fc>>> {
    let labels = |scans: &[usize]| some_of(scans.iter().map(|&scan| tested.scans()[scan].label()));
    let mut tests = vec![0; found.len()];
    splits.iter().flat_map(|split| &split.test).for_each(|&scan| tests[scan] += 1);
    if let Some(scan) = tests.iter().position(|&count| count > 1) {
        let (who, count) = (labels(&[scan]), tests[scan]);
        return Err(foreign(format!(
            "{who} is tested in {count} splits, and one folder holds only one prediction"
        ))
        .with_help(format!(
            "save a folder for each split, named after it, such as `{}`",
            excerpt(&splits[0].name)
        )));
    }

    let place = match splits {
        [only] if design.splits.len() > 1 => format!(" in the split `{}`", excerpt(&only.name)),
        _ => String::new(),
    };
    let mut trains = vec![false; found.len()];
    if design.scheme != Scheme::SecondCohort {
        splits.iter().flat_map(|split| design.training(split)).for_each(|scan| trains[scan] = true);
    }
    let (unasked, unpredicted): (Vec<usize>, Vec<usize>) = (0..found.len())
        .filter(|&scan| trains[scan] && tests[scan] == 0)
        .partition(|&scan| found[scan].is_some());
    // A model may have been applied to everyone. Only some of its training subjects are the sign of other splits.
    if !unasked.is_empty() && !unpredicted.is_empty() {
        return Err(foreign(format!("there are some for subjects who train{place}: {}", labels(&unasked)))
            .with_help(OWN_SPLITS));
    }
    let missing = Vec::from_iter((0..found.len()).filter(|&scan| tests[scan] > 0 && found[scan].is_none()));
    if !missing.is_empty() {
        return Err(Error::data(format!("the prediction is missing{place} for {}", labels(&missing)))
            .with_help(format!("every test subject needs one; add it, or {OWN_SPLITS}")));
    }
    if !unasked.is_empty() {
        let text = "there are predictions for the training subjects too, which were not scored; make sure that the \
                    model was trained on these splits";
        progress.tell(Note::warning(NoteKind::Suspect, text));
    }
    Ok(splits
        .iter()
        .map(|split| split.test.iter().filter_map(|&scan| found[scan].clone()).collect())
        .collect())
}
