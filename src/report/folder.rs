//! The folder of a report or a page: what may share it, and which of its files an earlier report wrote.

use std::fs;
use std::path::{Path, PathBuf};

use crate::io::{ResultFolder, has_list, saved_cohort_files};
use crate::{Error, Result};

pub(super) const PAGE: &str = "report.html";
pub(super) const RECORD: &str = "run.json";
pub(super) const FIGURE_FORMATS: [&str; 3] = ["svg", "png", "pdf"];
pub(super) const PREDICTIONS: &str = "predictions";

/// The tables and figures that every evaluation's report may have.
const TABLES: [&str; 8] =
    ["accuracy", "individuality", "ladder", "networks", "regions", "subjects", "summary", "tuning"];
/// The table of the numbers that a page's sentences quote, and that of its notes and steps of preparation.
pub(super) const NUMBERS: &str = "report_numbers";
pub(super) const NOTES: &str = "report_notes";
const FIGURES: [&str; 5] = ["fc", "gradient", "models", "networks", "regions"];

/// The names under which a cohort's folder holds its data, besides `regions`.
const COHORT_MEMBERS: [&str; 5] = ["sc", "fc", "lengths", "timeseries", "participants"];
const DATA_EXTENSIONS: [&str; 9] = ["", "csv", "gz", "h5", "mat", "npy", "npz", "tsv", "xlsx"];

pub(super) fn report_folder(path: &Path) -> ResultFolder<'_> {
    ResultFolder { front: Some(PAGE), unlisted: unlisted_report, ..ResultFolder::new(path, "report") }
}

/// Refuses a folder that could not take an evaluation's report, and returns the files that one would replace.
pub(crate) fn require_report_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    require_room(folder, &evaluation_files())
}

/// Refuses a folder that could not take these `files`, or that holds a cohort of which one would become a part.
pub(super) fn require_room(folder: &Path, files: &[String]) -> Result<Vec<PathBuf>> {
    let replaced = report_folder(folder).check(files);
    let is_own = |path: &Path| replaced.as_ref().is_ok_and(|own| own.iter().any(|file| file == path));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut others = entries.filter(|path| !is_own(path));
    let mut added = files.iter().filter(|file| !is_own(&folder.join(file)));
    match added.find(|file| is_named(file, &COHORT_MEMBERS) || is_named(file, &["regions"])) {
        Some(file) if others.any(|path| is_cohort_member(&path)) => Err(Error::argument(format!(
            "the folder holds a cohort, which the report's `{file}` would spoil"
        ))
        .in_file(folder)
        .with_help("write the report to a folder of its own")),
        _ => replaced,
    }
}

fn is_named(file: &str, stems: &[&str]) -> bool {
    stems.contains(&file.split('.').next().unwrap_or_default().to_lowercase().as_str())
}

fn is_cohort_member(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    is_named(&name, &COHORT_MEMBERS) && DATA_EXTENSIONS.contains(&extension.as_str())
        || name.starts_with("sub-") && path.is_dir()
}

fn evaluation_files() -> Vec<String> {
    let figures =
        FIGURES.iter().flat_map(|name| FIGURE_FORMATS.map(|format| format!("figures/{name}.{format}")));
    let tables = TABLES.iter().chain(&[NUMBERS, NOTES]).map(|name| format!("{name}.tsv"));
    tables.chain(figures).chain([PAGE, RECORD].map(str::to_owned)).collect()
}

/// The files of a report that has no list. Its page signs it. An evaluation's names are fixed, and of any other
/// page only the files that are written again can be known.
fn unlisted_report(folder: &Path, coming: &[String]) -> Vec<String> {
    let text = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
    if !text(PAGE).contains("<footer>Made with Connectolab ") {
        return Vec::new();
    }
    let mut files = coming.to_vec();
    if text("summary.tsv").starts_with("model\t") || text(RECORD).contains("\"evaluation_seconds\"") {
        files.extend(evaluation_files());
        for model in fs::read_dir(folder.join(PREDICTIONS)).into_iter().flatten().flatten() {
            if !has_list(&model.path(), "cohort") {
                let place = |file: &String| format!("{PREDICTIONS}/{}/{file}", model.file_name().display());
                files.extend(saved_cohort_files(&model.path()).iter().map(place));
            }
        }
    }
    // These are told by their contents, since a page may have been saved among a user's files.
    let marks = [
        ("regions.tsv", "model\t"),
        ("ladder.tsv", "model\t"),
        ("tuning.tsv", "model\t"),
        (RECORD, "\"instruction_set\""),
    ];
    let is_foreign = |&(name, mark): &(&'static str, &str)| !text(name).contains(mark);
    for (name, _) in marks.into_iter().filter(is_foreign) {
        files.retain(|file| file != name);
    }
    files
}
