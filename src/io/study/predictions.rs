//! Folders of FC that was predicted elsewhere: one for all splits, or one for each.

use std::path::{Path, PathBuf};

use super::cohort::{completed_options, read};
use super::diagnostics::Diagnostics;
use super::find::ids::ScanKey;
use super::find::locate::{locate, names_files};
use super::find::pattern::expand;
use super::roster::Roster;
use crate::data::{Alignment, Cohort, Fc, FcScale};
use crate::io::CohortOptions;
use crate::io::formats::modality::Modality;
use crate::io::names::{excerpt, folded, safe_file_name, some_of};
use crate::io::paths::{file_name, list, member};
use crate::io::store::saved_cohort::is_saved;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The prediction for each of the cohort's scans that has one, with the cohort's regions and scale.
pub(crate) fn read_predictions(
    path: &Path,
    options: &CohortOptions,
    cohort: &Cohort,
    progress: &Progress,
) -> Result<Vec<Option<Fc>>> {
    let scale = cohort.fc_scale()?;
    let predicted = in_order_of(cohort, read_as_cohort(path, options, scale, progress)?, options, progress)?;
    if predicted.fc_scale()? != scale {
        let text = format!("converted the predictions to {}, the scale of the cohort", scale.label());
        progress.tell(Note::new(NoteKind::Changed, text));
    }
    let keys = predicted.scans().iter().map(|scan| ScanKey::new(&scan.id, scan.session.as_deref()));
    let owners = Roster::new(cohort).find_all(&Vec::from_iter(keys), "the predictions", progress)?;
    let mut predictions = vec![None; cohort.len()];
    for (prediction, scans) in predicted.scans().iter().zip(owners) {
        let fc = prediction.fc()?.on_scale(scale).map_err(|error| error.about(prediction.label()))?;
        for scan in scans {
            if predictions[scan].replace(fc.clone()).is_some() {
                return Err(Error::data(format!("{} has two predictions", cohort.scans()[scan].label())));
            }
        }
    }
    Ok(predictions)
}

/// Reads a cohort folder, a folder of files that need not say that they hold FC, or one file.
fn read_as_cohort(
    path: &Path,
    options: &CohortOptions,
    scale: FcScale,
    progress: &Progress,
) -> Result<Cohort> {
    let options = CohortOptions { path: Some(path.to_owned()), ..options.clone() };
    let mut options = completed_options(&options, &mut Diagnostics::default())?.into_owned();
    if !is_saved(path) || names_files(&options) {
        // A model's r may pass ±1, which in a measured FC is the sign of Fisher z.
        options.scale.get_or_insert(scale);
        if path.is_file() {
            options.fc = options.path.take();
        } else if options.fc.is_none() && !announces_fc(&options) {
            // The empty path is the folder itself.
            options.fc = Some(PathBuf::new());
        }
    }
    let mut diagnostics = Diagnostics::default();
    let predicted = read(&options, None, &mut diagnostics, progress);
    let is_numbered = diagnostics.is_numbered;
    let predicted = diagnostics.conclude(predicted, progress)?;
    if is_numbered {
        return Err(Error::data("the predictions have no IDs, so they cannot be paired with the subjects")
            .with_help(
                "put them in a folder with a participants.tsv that has a row for each, or save a file for each \
                 subject, named by their ID",
            ));
    }
    Ok(predicted)
}

fn announces_fc(options: &CohortOptions) -> bool {
    let Ok(layout) = locate(options, &mut Diagnostics::default()) else { return false };
    [Modality::Fc, Modality::Timeseries]
        .into_iter()
        .any(|modality| layout.sources[modality as usize].is_some())
}

fn in_order_of(
    cohort: &Cohort,
    predicted: Cohort,
    options: &CohortOptions,
    progress: &Progress,
) -> Result<Cohort> {
    if !options.match_names && predicted.n_regions() == cohort.n_regions() {
        return Ok(predicted);
    }
    let alignment = predicted.atlas().align_to(cohort.atlas(), "the cohort");
    match alignment.map_err(|error| error.about("the predictions are of other regions"))? {
        Alignment::Same => Ok(predicted),
        Alignment::ByPosition => {
            let text =
                "only one side names its regions, so the predictions were taken to be in the cohort's order";
            progress.tell(Note::new(NoteKind::Assumed, text));
            Ok(predicted)
        }
        Alignment::Reordered(order) => {
            let text = "put the regions of the predictions in the cohort's order, by name";
            progress.tell(Note::new(NoteKind::Changed, text));
            predicted.select_regions(&order)
        }
    }
}

/// The folder of each of the `splits`, or `None` if `path` is not divided by split.
pub(crate) fn split_folders(path: &Path, splits: &[&str], cohort: &Cohort) -> Result<Option<Vec<PathBuf>>> {
    let entries = if path.is_dir() { list(path)? } else { Vec::new() };
    let mut folders =
        Vec::from_iter(entries.iter().filter(|entry| entry.is_dir()).map(|entry| file_name(entry)));
    let roster = Roster::new(cohort);
    let are_people = folders.len() != splits.len() && folders.iter().all(|name| roster.has(name));
    folders
        .retain(|name| !split_numbers(name).is_empty() || splits.iter().any(|split| is_named(name, split)));
    if folders.is_empty() || are_people {
        return Ok(None);
    }
    let folder_of = |split: &str| {
        let numbers = split_numbers(split);
        let numbered = || folders.iter().find(|name| !numbers.is_empty() && split_numbers(name) == numbers);
        folders.iter().find(|name| is_named(name, split)).or_else(numbered)
    };
    let mismatch = |fault: String| {
        Error::data(format!("the predictions cannot belong to these splits: {fault}")).with_help(format!(
            "the splits are {}, and the folders are {}; give `evaluate` the table of splits that the model used",
            some_of(splits),
            some_of(&folders)
        ))
    };
    let lacking = |split: &str| mismatch(format!("the split `{}` has no folder", excerpt(split)));
    let used: Vec<&String> =
        splits.iter().map(|split| folder_of(split).ok_or_else(|| lacking(split))).collect::<Result<_>>()?;
    match folders.iter().find(|name| !used.contains(name)) {
        Some(name) => Err(mismatch(format!("the folder `{}` is of no split", excerpt(name)))),
        None => Ok(Some(used.into_iter().map(|name| path.join(name)).collect())),
    }
}

fn is_named(folder: &str, split: &str) -> bool {
    folder == split || folder == safe_file_name(split)
}

/// The numbers in a name that only numbers a split, as `2`, `fold_02` and `repeat-1_split-2` do. Others have none.
fn split_numbers(name: &str) -> Vec<u64> {
    let mut words = name.split(|c: char| c.is_ascii_digit()).map(folded);
    if !words.all(|word| ["", "split", "fold", "repeat", "rep", "seed"].contains(&word.as_str())) {
        return Vec::new();
    }
    name.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// The table of splits that a folder of predictions holds, if it has one.
pub(crate) fn splits_beside(path: &Path) -> Result<Option<PathBuf>> {
    Ok(if path.is_dir() { member(path, "splits")?.filter(|table| table.is_file()) } else { None })
}

/// Every file under a folder of predictions.
pub(crate) fn prediction_files(path: &Path) -> Vec<PathBuf> {
    let files = expand(path, Path::new("**/*"), &mut Diagnostics::default()).unwrap_or_default();
    files.into_iter().map(|file| file.path).collect()
}
