//! The lists beside a file's matrices: whose they are, what their regions are called, and where those lie.

use std::collections::HashSet;

use crate::data::{Column, Table, label_number};
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::column_names::{PARTICIPANT, REGION};
use crate::io::names::{excerpt, folded};
use crate::io::study::find::ids::person;
use crate::{Error, Note, NoteKind, Result};

/// A list's own name, without the struct that holds it and the index of a cell, as synonyms are spelt.
fn base_name(name: &str) -> String {
    let field = name.rsplit('.').next().unwrap_or(name);
    folded(field.split('{').next().unwrap_or(field))
}

fn is_distinct(list: &[String]) -> bool {
    HashSet::<&String>::from_iter(list).len() == list.len()
}

/// How well a list's name says that it labels the regions of `matrix`, if it does. `fc_labels` is for `fc` and not
/// for `sc`, and `atlas_aal_region_labels` is for `atlas_aal_count`, more surely than a plain `labels`.
fn fit_as_labels(list: &str, matrix: &str) -> Option<usize> {
    const KINDS: [&str; 6] = ["name", "label", "region", "roi", "parcel", "node"];
    let words =
        |name: &str| Vec::from_iter(name.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase));
    let is_kind =
        |word: &String| KINDS.contains(&word.trim_end_matches('s')) || REGION.contains(&word.as_str());
    let (kinds, mut owner): (Vec<String>, Vec<String>) = words(list).into_iter().partition(is_kind);
    owner.retain(|word| word != "atlas");
    let matrix = words(matrix);
    if !kinds.is_empty() && owner.iter().all(|word| matrix.contains(word)) {
        Some(1 + owner.len())
    } else {
        REGION.contains(&base_name(list).as_str()).then_some(0)
    }
}

fn region_names(contents: &ArrayFile, matrix: &str, count: usize) -> Option<Vec<String>> {
    let lists = contents.texts.iter().rev().filter(|(_, texts)| texts.len() == count);
    let rated = lists.filter_map(|(name, texts)| Some((fit_as_labels(name, matrix)?, texts)));
    rated.max_by_key(|&(fit, texts)| (is_distinct(texts), fit)).map(|(_, texts)| texts.clone())
}

/// The names, or else the numbers, of the `count` regions of the array called `matrix`.
pub(crate) fn region_labels(contents: &mut ArrayFile, matrix: &str, count: usize) -> Option<Vec<String>> {
    region_names(contents, matrix, count).or_else(|| {
        let names = [REGION, &["regionids", "roiids", "labelids", "parcelids", "nodeids"]].concat();
        let are_labels =
            |list: &Vec<String>| is_distinct(list) && list.iter().all(|x| label_number(x).is_some());
        contents.take_numbers_called(&names, count).filter(are_labels)
    })
}

/// A warning for a file that seems to name its regions, though [`region_labels`] found nothing. A list as long as
/// the `subjects` are many may name them instead.
pub(crate) fn unused_labels(contents: &ArrayFile, matrix: &str, subjects: usize) -> Option<Note> {
    let unreadable = contents.refused.iter().map(|(name, _)| (name, "cannot be read".to_owned()));
    let misfits = contents.texts.iter().filter(|(_, texts)| texts.len() > 1 && texts.len() != subjects);
    let misfits = misfits.map(|(name, texts)| (name, format!("has {} names, not one a region", texts.len())));
    let (name, fault) = unreadable.chain(misfits).find(|(name, _)| fit_as_labels(name, matrix).is_some())?;
    let text = format!("`{}` {fault}, so the regions were taken by position", excerpt(name));
    Some(Note::warning(NoteKind::Assumed, text))
}

/// The regions of `matrix` with their centres, if the file has an array of those.
pub(crate) fn centres(contents: &mut ArrayFile, matrix: &Variable) -> Option<Table> {
    const NAMES: [&str; 6] = ["centres", "centers", "centroids", "coordinates", "coords", "xyz"];
    let count = *matrix.shape.get(1)?;
    let fits =
        |array: &Variable| array.shape == [count, 3] && NAMES.contains(&base_name(&array.name).as_str());
    let points = contents.variables.remove(contents.variables.iter().position(fits)?).into_matrix().ok()?;
    let names = region_names(contents, &matrix.name, count).map(|names| ("name", Column::from(names)));
    let axes = ["x", "y", "z"].into_iter().zip(points.columns());
    Table::new(names.into_iter().chain(axes.map(|(axis, values)| (axis, values.iter().copied().collect()))))
        .ok()
}

/// Names that a list of IDs may have, though other lists have them too: `subject_labels` may be diagnoses.
fn other_id_names() -> Vec<String> {
    let people =
        ["subject", "subjects", "subj", "subjs", "sub", "subs", "participant", "patient", "patients"];
    let lists = ["", "id", "ids", "list", "name", "names", "label", "labels", "code", "codes"];
    people.iter().flat_map(|whom| lists.iter().map(move |list| format!("{whom}{list}"))).collect()
}

/// The IDs of a stack's `count` subjects: a list that is called so, or that holds people who are `known`. It is an
/// error if a list is called so and cannot be used, unless it is as long as the `regions` are many.
pub(crate) fn subject_ids(
    contents: &mut ArrayFile,
    count: usize,
    regions: usize,
    known: &HashSet<&str>,
) -> Result<Option<Vec<String>>> {
    let others = other_id_names();
    let others = Vec::from_iter(others.iter().map(String::as_str));
    let mut called = |names: &[&str]| {
        contents.text_called(names, count).or_else(|| contents.take_numbers_called(names, count))
    };
    let ids = called(PARTICIPANT).or_else(|| called(&others).filter(|ids| is_distinct(ids)));
    let are_known = |ids: &&Vec<String>| {
        ids.len() == count && 2 * ids.iter().filter(|id| known.contains(person(id))).count() > count
    };
    let mut lists = contents.texts.iter().map(|(_, texts)| texts);
    let ids = ids.or_else(|| lists.find(|ids| are_known(ids) && is_distinct(ids)).cloned());
    if ids.is_some() || count < 2 {
        return Ok(ids);
    }
    let is_among = |name: &str, names: &[&str]| names.contains(&base_name(name).as_str());
    let mut refused = contents.refused.iter();
    if let Some((name, cause)) =
        refused.find(|(name, _)| is_among(name, PARTICIPANT) || is_among(name, &others))
    {
        return Err(Error::data(format!(
            "the IDs in `{}` cannot be read ({})",
            excerpt(name),
            cause.message()
        )));
    }
    let texts = contents.texts.iter().map(|(name, texts)| (name, vec![texts.len()]));
    let mut lists = texts.chain(contents.variables.iter().map(|array| (&array.name, array.shape.clone())));
    let is_misfit = |(name, shape): &(&String, Vec<usize>)| {
        // Cells of several kinds come one by one, each under its index.
        let is_list = name.ends_with('}') || shape.iter().any(|&length| length > 1);
        is_among(name, PARTICIPANT) && is_list && !shape.contains(&regions)
    };
    match lists.find(is_misfit) {
        Some((name, _)) => {
            let name = excerpt(name.split('{').next().unwrap_or(name));
            Err(Error::data(format!("`{name}` does not hold one ID for each of the {count} matrices")))
        }
        None => Ok(None),
    }
}

/// A warning for a stack without IDs, if its file has an array that cannot be read and might hold them.
pub(crate) fn possible_ids(contents: &ArrayFile, matrix: &str) -> Option<Note> {
    let mut names = contents.refused.iter().map(|(name, _)| name);
    let name =
        names.find(|name| name.starts_with(char::is_alphabetic) && fit_as_labels(name, matrix).is_none())?;
    let text = format!(
        "`{}` cannot be read and may hold IDs; the matrices were taken to follow the rows of the participants, which \
         `match_ids: false` confirms",
        excerpt(name)
    );
    Some(Note::warning(NoteKind::Assumed, text))
}
