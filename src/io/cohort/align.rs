//! Puts every matrix's regions in one order, and tells SC from FC.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ndarray::Array2;

use super::Findings;
use super::supply::Item;
use crate::data::{Atlas, MAX_REGIONS};
use crate::error::ensure;
use crate::io::CohortOptions;
use crate::io::atlas::{from_names, order_of};
use crate::io::clean::{Regional, permutation};
use crate::io::names::{counted, natural_key, some_of};
use crate::io::role::Role;
use crate::{Error, Note, NoteKind, Result};

/// Each role's items, if the cohort has that measurement.
pub(super) type Measurements = [Option<Vec<Item>>; 4];

fn matrices(items: &Option<Vec<Item>>) -> impl Iterator<Item = &Regional> {
    items.iter().flatten().filter_map(|item| item.matrix.as_ref().ok())
}

/// The number of regions that most matrices have, and how many have it. Edge lists have no say.
pub(super) fn usual_size(measurements: &[Option<Vec<Item>>]) -> Option<(usize, usize)> {
    let mut counts = HashMap::new();
    for matrix in measurements.iter().flat_map(matrices).filter(|matrix| !matrix.is_edge_list) {
        *counts.entry(matrix.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(size, count)| (count, size))
}

/// Exchanges SC and FC if the options say so, and refuses them if they only look exchanged.
pub(super) fn settle_swap(measurements: &mut Measurements, swapped: Option<bool>) -> Result<()> {
    if swapped == Some(true) {
        measurements.swap(Role::Sc as usize, Role::Fc as usize);
    }
    let [sc, fc, ..] = &*measurements;
    let (None, Some(sc_file)) = (swapped, sc.iter().flatten().next().map(|item| &item.file)) else {
        return Ok(());
    };
    let zeros = |matrix: &Regional| matrix.values.iter().filter(|&&x| x == 0.0).count();
    let looks_swapped = |(sc, fc): &(&Regional, &Regional)| {
        let fc_could_be_sc = !fc.looks_like_fc() && fc.values.iter().all(|&x| x >= 0.0);
        fc_could_be_sc
            && (sc.looks_like_fc() || (fc.peak() > 5.0 && sc.peak() < 5.0 && zeros(sc) <= zeros(fc)))
    };
    let sample: Vec<_> = matrices(sc).zip(matrices(fc)).take(9).collect();
    if 2 * sample.iter().filter(|pair| looks_swapped(pair)).count() > sample.len() {
        return Err(Error::data("SC and FC seem swapped: the SC holds what look like correlations, and the FC what look like weights")
            .in_file(sc_file)
            .with_help("set the option `swapped` to true to exchange them, or to false if they are right"));
    }
    Ok(())
}

/// Brings every matrix to the regions of `atlas`, or to those of the first matrix with names. A matrix that
/// does not fit becomes an error of its subject.
pub(super) fn align(
    measurements: &mut Measurements,
    atlas: Option<Atlas>,
    options: &CohortOptions,
    findings: &mut Findings,
) -> Result<Atlas> {
    let usual = usual_size(measurements);
    if let Some((atlas, (size, _))) =
        atlas.as_ref().zip(usual).filter(|(atlas, (size, _))| atlas.len() != *size)
    {
        return Err(Error::data(format!(
            "the matrices have {size} regions, and the atlas or table of regions has {}",
            atlas.len()
        ))
        .with_help(
            "it needs a row for each region of the matrices, and none for the background or the medial wall",
        ));
    }
    let size = atlas.as_ref().map(Atlas::len).or(usual.map(|(size, _)| size));
    let all = || measurements.iter().flat_map(matrices);
    let own_names = all()
        .filter(|matrix| !matrix.is_edge_list && Some(matrix.len()) == size)
        .filter_map(Regional::real_names)
        .min_by_key(|names| are_numbers(names));
    let (reference, source): (Option<Arc<[String]>>, _) =
        match (atlas.as_ref().filter(|atlas| atlas.has_names()), own_names) {
            (Some(atlas), _) => (Some(atlas.names().into()), "the atlas or table of regions"),
            (None, Some(names)) => (Some(names.clone()), "the first matrix with names"),
            (None, None) => (all_nodes(all())?.filter(|_| usual.is_none()), "the edge lists"),
        };
    let from_zero = all().any(|matrix| {
        matrix.is_edge_list
            && matrix.names.as_ref().is_some_and(|names| names.first().is_some_and(|name| name == "0"))
    });
    let last_node = all().filter_map(|matrix| matrix.names.as_ref()?.last()?.parse::<usize>().ok()).max();
    let size = size
        .or(reference.as_ref().map(|names| names.len()))
        .or(last_node.map(|last| last + usize::from(from_zero)));
    let size = size.ok_or_else(|| Error::data("no subject could be read"))?;
    let first = usize::from(!from_zero);
    let numbers: Arc<[String]> = (first..first + size).map(|node| node.to_string()).collect();
    // Regions that go by number are looked for in the atlas's names and its columns of whole numbers.
    let columns = atlas
        .iter()
        .flat_map(|atlas| atlas.regions().columns().into_iter().flat_map(|name| atlas.regions().text(name)));
    let columns = columns.filter_map(|column| column.into_iter().collect::<Option<Arc<[String]>>>());
    let numberings: Vec<Arc<[String]>> =
        reference.iter().cloned().chain(columns).filter(|names| are_numbers(names)).collect();
    let (mut reordered, mut unnamed) = (false, false);
    for (role, items) in Role::ALL.into_iter().zip(measurements.iter_mut()) {
        let others = matrices(items).filter(|matrix| matrix.len() == size).count();
        for item in items.iter_mut().flatten() {
            let Ok(matrix) = &mut item.matrix else { continue };
            let names = matrix.names.clone().filter(|_| options.match_names || matrix.is_edge_list);
            let wanted = match names.as_deref().map(|names| (names, are_numbers(names))) {
                Some((names, true)) => numbering(names, matrix.is_edge_list, &numberings),
                Some(_) => reference.as_ref().filter(|_| matrix.real_names().is_some()).cloned(),
                None => None,
            };
            let outcome = if matrix.is_edge_list {
                spread(matrix, wanted.as_ref().unwrap_or(&numbers))
            } else if matrix.len() != size {
                Err(other_size(matrix, size, others, wanted.as_ref()))
            } else if let Some((names, wanted)) = names.zip(wanted) {
                order_of(&names, &wanted, source).map(|order| {
                    if !order.is_sorted() {
                        reorder(matrix, &order, role != Role::Timeseries);
                        let text = format!("put the regions in the order of {source}, by name");
                        let note = Note::new(NoteKind::Changed, text).about(role.label());
                        findings.note_about(&item.key.label(), note);
                        reordered = true;
                    }
                })
            } else {
                unnamed = true;
                Ok(())
            };
            match outcome {
                Ok(()) => matrix.names.clone_from(&reference),
                Err(error) => item.matrix = Err(error),
            }
        }
    }
    if reordered && unnamed {
        findings.note(Note::warning(
            NoteKind::Assumed,
            format!("the matrices without names were taken to be in the order of {source}"),
        ));
    }
    match (atlas, reference) {
        (Some(atlas), Some(names)) if !atlas.has_names() => {
            Atlas::new(atlas.regions().with_column("name", names.to_vec())?)
        }
        (Some(atlas), _) => Ok(atlas),
        (None, Some(names)) => from_names(&names).or_else(|error| {
            findings.note(Note::new(
                NoteKind::LeftOut,
                format!("ignored the regions' names: {}", error.message()),
            ));
            Atlas::unnamed(size)
        }),
        (None, None) => Atlas::unnamed(size),
    }
}

fn are_numbers(names: &[String]) -> bool {
    names.iter().all(|name| name.parse::<u64>().is_ok())
}

/// The order for regions that go by number: that of a known list of the same numbers, or else ascending. An
/// edge list may lack some of them.
fn numbering(names: &[String], is_edge_list: bool, known: &[Arc<[String]>]) -> Option<Arc<[String]>> {
    let mut ascending = names.to_vec();
    ascending.sort_by_cached_key(|name| name.parse::<u64>().ok());
    let found = known.iter().find(|known| permutation(names, known).is_some()).cloned();
    found.or_else(|| (!is_edge_list && ascending != names).then(|| ascending.into()))
}

/// The named nodes of all edge lists, if there are any.
fn all_nodes<'a>(matrices: impl Iterator<Item = &'a Regional>) -> Result<Option<Arc<[String]>>> {
    let lists = matrices.filter(|matrix| matrix.is_edge_list).filter_map(Regional::real_names);
    let mut names =
        Vec::from_iter(lists.flat_map(|names| names.iter()).collect::<BTreeSet<_>>().into_iter().cloned());
    ensure!(
        names.len() <= MAX_REGIONS,
        limit,
        "the edge lists join {} nodes; the limit is {MAX_REGIONS}",
        names.len()
    );
    names.sort_by_cached_key(|name| natural_key(name));
    Ok((!names.is_empty()).then(|| names.into()))
}

/// Gives an edge list's matrix all the `nodes`, those without an edge included.
fn spread(matrix: &mut Regional, nodes: &[String]) -> Result<()> {
    let index: HashMap<&String, usize> = nodes.iter().zip(0..).collect();
    let place = |name: &String| {
        index.get(name).copied().ok_or_else(|| Error::unknown("region", name, nodes).about("an edge"))
    };
    let places = matrix.names.iter().flat_map(|names| names.iter()).map(place).collect::<Result<Vec<_>>>()?;
    let mut values = Array2::zeros((nodes.len(), nodes.len()));
    for ((i, j), &value) in matrix.values.indexed_iter() {
        values[[places[i], places[j]]] = value;
    }
    matrix.values = values;
    matrix.incomplete.iter_mut().for_each(|region| *region = places[*region]);
    Ok(())
}

fn reorder(matrix: &mut Regional, order: &[usize], is_square: bool) {
    matrix.values = matrix.select(order, is_square);
    matrix.incomplete = (0..order.len()).filter(|&new| matrix.incomplete.contains(&order[new])).collect();
}

fn other_size(matrix: &Regional, size: usize, others: usize, wanted: Option<&Arc<[String]>>) -> Error {
    let rest = match others {
        0 => format!("the cohort's other measurements have {size}"),
        1 => format!("the other subject has {size}"),
        _ => format!("the other {} have {size}", counted(others, "subject")),
    };
    let absent = matrix
        .names
        .as_ref()
        .zip(wanted)
        .map(|(names, wanted)| some_of(wanted.iter().filter(|name| !names.contains(name))));
    let absent = absent
        .filter(|absent| !absent.is_empty())
        .map(|absent| format!(" (it lacks {absent})"))
        .unwrap_or_default();
    Error::data(format!("{} regions{absent}, where {rest}", matrix.len()))
        .with_help("a region without streamlines or signal may have been dropped; export the matrix with every atlas label")
}

/// Leaves out, for everyone, the regions that are incomplete in anyone.
pub(super) fn drop_incomplete(
    measurements: &mut Measurements,
    atlas: Atlas,
    findings: &mut Findings,
) -> Result<Atlas> {
    let dropped: BTreeSet<usize> =
        measurements.iter().flat_map(matrices).flat_map(|matrix| matrix.incomplete.iter().copied()).collect();
    if dropped.is_empty() {
        return Ok(atlas);
    }
    let kept: Vec<usize> = (0..atlas.len()).filter(|region| !dropped.contains(region)).collect();
    ensure!(
        kept.len() >= 2,
        data,
        "nearly every region has missing values in someone; leave those subjects out with `exclude`"
    );
    let names = some_of(dropped.iter().map(|&region| &atlas.names()[region]));
    findings.note(Note::new(
        NoteKind::LeftOut,
        format!("left out {} with missing values, for everyone: {names}", counted(dropped.len(), "region")),
    ));
    for (role, items) in Role::ALL.into_iter().zip(measurements) {
        for matrix in items.iter_mut().flatten().filter_map(|item| item.matrix.as_mut().ok()) {
            matrix.values = matrix.select(&kept, role != Role::Timeseries);
        }
    }
    atlas.select_regions(&kept)
}
