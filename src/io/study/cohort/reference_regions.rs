//! The regions of a cohort, from its atlas or its matrices: what each matrix's labels are matched to.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::data::{Alignment, Atlas, MAX_REGIONS, NoSubjects, align, is_counting, label_number, same_labels};
use crate::error::ensure;
use crate::io::formats::region_table::from_names;
use crate::io::names::natural_key;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::load::measurements::{Measurements, matrices, usual_size};
use crate::io::study::matrix::repair::RegionMatrix;
use crate::{Error, Note, NoteKind, Result};

type Labels = Arc<[String]>;

const ATLAS: &str = "the atlas or table of regions";
const MATRICES: &str = "the other matrices";

pub(crate) struct Reference {
    pub size: usize,
    /// The regions' names, unless all labels only count them.
    pub names: Option<Labels>,
    /// Where the order comes from.
    pub source: &'static str,
    /// The atlas's columns of whole numbers.
    columns: Vec<Labels>,
    /// The numbers of matrices that fit none of those columns.
    numbers: Option<Labels>,
    /// The regions counted, as the edge lists count them.
    nodes: Labels,
}

/// The list that a matrix's labels are matched to.
pub(crate) struct Target<'a> {
    pub labels: &'a [String],
    pub source: &'static str,
    /// Whether a match tells which of the cohort's regions each is, and does not only agree with other matrices.
    pub identifies: bool,
}

impl Reference {
    pub fn of(measurements: &Measurements, atlas: Option<&Atlas>, match_names: bool) -> Result<Self> {
        let usual = usual_size(measurements);
        if let Some((atlas, size)) = atlas.zip(usual).filter(|(atlas, size)| atlas.len() != *size) {
            let found = atlas.len();
            return Err(Error::data(format!("the matrices have {size} regions, and {ATLAS} has {found}")).with_help(
                "it needs a row for each region of the matrices, and none for the background or the medial wall",
            ));
        }
        let all = || measurements.iter().flat_map(matrices);
        let (edge_lists, squares): (Vec<&RegionMatrix>, Vec<_>) =
            all().partition(|matrix| matrix.is_edge_list);
        let labelled =
            squares.iter().filter(|matrix| Some(matrix.len()) == usual).flat_map(|matrix| &matrix.names);
        let (numbered, named): (Vec<&Labels>, Vec<_>) = labelled.partition(|labels| are_numbers(labels));
        let columns = atlas.map(number_columns).unwrap_or_default();
        let atlas_names = atlas.filter(|atlas| atlas.has_names()).map(|atlas| Labels::from(atlas.names()));

        let names = (atlas_names.clone().filter(|names| !is_counting(names)))
            .or_else(|| commonest(named.into_iter().filter(|names| !is_counting(names))));
        let telling = commonest(numbered.iter().copied().filter(|numbers| !is_counting(numbers)));
        let own_numbers = |numbers: Labels| {
            let sorted = ascending(&numbers);
            // Where position pairs the numbers with something else, the order of one file cannot speak for it.
            let meets_unlabelled = atlas.is_some() || numbered.len() < all().count();
            if match_names && (names.is_some() || (meets_unlabelled && is_counting(&sorted))) {
                sorted
            } else {
                numbers
            }
        };
        let mut candidates = (columns.iter())
            .filter(|&column| {
                Some(column) == atlas_names.as_ref()
                    || telling.as_ref().is_some_and(|own| same_labels(own, column))
            })
            .cloned()
            .chain(commonest(numbered.iter().copied()).into_iter().chain(telling.clone()).map(own_numbers));
        let bears_on = |numbers: &Labels| {
            telling
                .as_ref()
                .is_none_or(|own| !matches!(align(own, numbers, ATLAS), Ok(Alignment::ByPosition)))
        };
        let numbers = candidates.find(bears_on);
        let names = match names.or_else(|| numbers.clone().filter(|_| telling.is_some())) {
            None if usual.is_none() => named_nodes(&edge_lists)?,
            names => names,
        };

        let lists = || edge_lists.iter().flat_map(|list| &list.names);
        let first = usize::from(!lists().any(|nodes| nodes.first().is_some_and(|node| node == "0")));
        let last_node = lists().filter_map(|nodes| nodes.last()?.parse::<usize>().ok()).max();
        let size = (atlas.map(Atlas::len).or(usual).or(names.as_ref().map(|names| names.len())))
            .or(last_node.map(|last| last + 1 - first))
            .ok_or_else(|| Error::data("no subject could be read").caused_by(NoSubjects))?;
        let nodes = (first..first + size).map(|node| node.to_string()).collect();
        Ok(Self {
            size,
            names,
            source: if atlas.is_some() { ATLAS } else { MATRICES },
            columns,
            numbers,
            nodes,
        })
    }

    /// What a matrix with these labels is matched to, unless they say nothing.
    pub fn target(&self, labels: &[String], is_edge_list: bool) -> Option<Target<'_>> {
        let target = |labels, source, identifies| Target { labels, source, identifies };
        let counted = is_edge_list.then(|| target(&self.nodes[..], MATRICES, false));
        if !are_numbers(labels) {
            let names = self.names.as_deref().filter(|_| !is_counting(labels));
            return names.map(|names| target(names, self.source, true)).or(counted);
        }
        if let Some(column) = self.columns.iter().find(|column| same_labels(labels, column)) {
            return Some(target(&column[..], ATLAS, true));
        }
        let numbers = self.numbers.as_ref().filter(|numbers| !is_edge_list || same_labels(labels, numbers));
        let source = |numbers| if self.columns.contains(numbers) { ATLAS } else { MATRICES };
        numbers.map(|numbers| target(&numbers[..], source(numbers), self.names == self.numbers)).or(counted)
    }

    /// The cohort's atlas: the one that was given, with the matrices' names if it has none.
    pub fn into_atlas(self, given: Option<Atlas>, diagnostics: &mut Diagnostics) -> Result<Atlas> {
        let is_new = |names: &Labels| given.as_ref().is_none_or(|atlas| atlas.names() != &names[..]);
        let own = self.names.filter(is_new).and_then(|names| {
            let ignored = |error: &Error| format!("ignored the regions' names: {}", error.message());
            from_names(&names)
                .inspect_err(|error| diagnostics.note(Note::new(NoteKind::LeftOut, ignored(error))))
                .ok()
        });
        match (given, own) {
            (Some(atlas), Some(own)) => {
                diagnostics.unverified(format!(
                    "{ATLAS} has no names, so its rows were taken to be in the matrices' order"
                ));
                let named = Atlas::new(atlas.regions().with_column("name", own.names().to_vec())?)?;
                named.with_surfaces(atlas.surfaces().to_vec())
            }
            (given, own) => given.or(own).map_or_else(|| Atlas::unnamed(self.size), Ok),
        }
    }
}

pub(crate) fn are_numbers(labels: &[String]) -> bool {
    !labels.is_empty() && labels.iter().all(|label| label_number(label).is_some())
}

fn ascending(numbers: &[String]) -> Labels {
    let mut sorted = numbers.to_vec();
    sorted.sort_by_cached_key(|label| label_number(label));
    sorted.into()
}

fn number_columns(atlas: &Atlas) -> Vec<Labels> {
    atlas.labellings().into_iter().filter(|column| are_numbers(column)).map(Labels::from).collect()
}

/// The first list of the labels that most lists hold, so that the odd subject is the one to be refused.
fn commonest<'a>(lists: impl Iterator<Item = &'a Labels>) -> Option<Labels> {
    let mut tallies = HashMap::new();
    for (at, list) in lists.enumerate() {
        tallies.entry(BTreeSet::from_iter(list.iter())).or_insert((0_usize, Reverse(at), list)).0 += 1;
    }
    tallies.into_values().max().map(|(.., list)| list.clone())
}

/// The named nodes of all edge lists, if there are any.
fn named_nodes(edge_lists: &[&RegionMatrix]) -> Result<Option<Labels>> {
    let lists = edge_lists.iter().filter_map(|list| list.real_names());
    let mut names = Vec::from_iter(BTreeSet::from_iter(lists.flat_map(|names| names.iter().cloned())));
    let count = names.len();
    ensure!(count <= MAX_REGIONS, limit, "the edge lists join {count} nodes; the limit is {MAX_REGIONS}");
    names.sort_by_cached_key(|name| natural_key(name));
    Ok((!names.is_empty()).then(|| names.into()))
}
