//! Puts every matrix's regions in one order, and says where position had to decide.

use std::collections::{BTreeSet, HashMap};

use super::reference_regions::{Reference, are_numbers};
use crate::data::{Alignment, Atlas, Triangle, align};
use crate::io::formats::modality::Modality;
use crate::io::names::{counted, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::load::measurements::{Measurements, matrices};
use crate::io::study::matrix::repair::RegionMatrix;
use crate::io::study::matrix::values::Values;
use crate::io::{CohortOptions, UnlabelledOrder};
use crate::linalg::pairs;
use crate::text::listed;
use crate::{Error, Note, NoteKind, Result};

/// What putting the matrices in order has met.
#[derive(Default)]
struct Tally {
    /// The modality and the index of each matrix that no label ties to the regions.
    by_position: Vec<(Modality, usize)>,
    /// The orders in which each person's other matrices were stored.
    orders: HashMap<String, BTreeSet<Vec<usize>>>,
    is_reordered: bool,
}

/// Brings every matrix to the regions of `atlas`, or to those that most matrices name. A matrix that does not fit
/// becomes an error of its subject.
pub(crate) fn put_in_order(
    measurements: &mut Measurements,
    atlas: Option<Atlas>,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Atlas> {
    let reference = Reference::of(measurements, atlas.as_ref(), options.match_names)?;
    let mut tally = Tally::default();
    for (modality, items) in Modality::ALL.into_iter().zip(measurements.iter_mut()) {
        let others = matrices(items).filter(|matrix| matrix.len() == reference.size).count();
        for (at, item) in items.iter_mut().flatten().enumerate() {
            let Ok(matrix) = &mut item.matrix else { continue };
            let labels = matrix.names.take().filter(|_| options.match_names || matrix.is_edge_list);
            let labels = labels.as_deref().unwrap_or_default();
            let target = reference.target(labels, matrix.is_edge_list);
            let outcome = match &target {
                Some(target) if matrix.is_edge_list => spread(matrix, labels, target.labels),
                _ if matrix.len() != reference.size => {
                    let wanted = target.as_ref().map_or(&[][..], |target| target.labels);
                    let absent = some_of(wanted.iter().filter(|label| !labels.contains(label)));
                    Err(other_size(matrix.len(), &absent, reference.size, others))
                }
                Some(target) => align(labels, target.labels, target.source),
                None => Ok(Alignment::ByPosition),
            };
            let alignment = match outcome {
                Ok(alignment) => alignment,
                Err(error) => {
                    item.matrix = Err(error);
                    continue;
                }
            };
            matrix.names.clone_from(&reference.names);
            if let Alignment::Reordered(order) = &alignment {
                reorder(matrix, order);
                let text = match are_numbers(labels) {
                    true => "put the numbered regions in one order, by name".to_owned(),
                    false => format!("put the regions in the order of {}, by name", reference.source),
                };
                diagnostics.note_about(
                    &item.key.label(),
                    Note::new(NoteKind::Changed, text).about(modality.label()),
                );
                tally.is_reordered = true;
            }
            if alignment == Alignment::ByPosition || !target.is_some_and(|target| target.identifies) {
                tally.by_position.push((modality, at));
            } else if !matrix.is_edge_list {
                let orders = tally.orders.entry(item.key.person().to_owned()).or_default();
                orders.insert(alignment.into_order(reference.size));
            }
        }
    }
    match options.unlabelled_order {
        Some(UnlabelledOrder::Labelled) if tally.is_reordered => {
            tally.follow_labelled(measurements, diagnostics)
        }
        None if options.match_names => tally.report(measurements, &reference, atlas.is_some(), diagnostics),
        _ => {}
    }
    reference.into_atlas(atlas, diagnostics)
}

impl Tally {
    /// Reorders each matrix without labels as its person's labelled matrices were, or else as everyone's were.
    fn follow_labelled(&self, measurements: &mut Measurements, diagnostics: &mut Diagnostics) {
        let everyones = BTreeSet::from_iter(self.orders.values().flatten().cloned());
        for &(modality, at) in &self.by_position {
            let Some(item) = measurements[modality as usize].as_mut().map(|items| &mut items[at]) else {
                continue;
            };
            let orders = self.orders.get(item.key.person()).unwrap_or(&everyones);
            match (&mut item.matrix, Vec::from_iter(orders).as_slice()) {
                (Ok(matrix), [order]) => {
                    reorder(matrix, order);
                    let note =
                        Note::new(NoteKind::Changed, "reordered the regions as in the labelled matrices");
                    diagnostics.note_about(&item.key.label(), note.about(modality.label()));
                }
                (matrix, _) => {
                    *matrix = Err(Error::data(
                        "it has no region names, and the labelled matrices are not in one order",
                    )
                    .with_help("export it with its regions' names"));
                }
            }
        }
    }

    /// Warns if some matrices moved and others could not. Otherwise `check` tells what is unverified.
    fn report(
        &self,
        measurements: &Measurements,
        reference: &Reference,
        has_atlas: bool,
        diagnostics: &mut Diagnostics,
    ) {
        let mut modalities = Vec::from_iter(self.by_position.iter().map(|(modality, _)| modality.label()));
        modalities.dedup();
        let (count, all) = (self.by_position.len(), measurements.iter().flat_map(matrices).count());
        let (which, source) = (listed(&modalities), reference.source);
        if count == 0 || (all == 1 && !has_atlas) {
            return;
        }
        if self.is_reordered {
            let text = format!(
                "some matrices were reordered by their labels, but those without region names ({which}) were not; \
                 set `unlabelled_order` to \"labelled\" if they were stored like the labelled ones, or to \"atlas\" if \
                 they are in the new order already"
            );
            diagnostics.note(Note::warning(NoteKind::Assumed, text));
        } else if count < all || has_atlas {
            diagnostics.unverified(format!(
                "the matrices without region names ({which}) were taken to be in the order of {source}"
            ));
        } else {
            diagnostics.unverified(format!(
                "no matrix names its regions ({which}), so all were taken to be in one order"
            ));
        }
    }
}

/// Gives an edge list's matrix all the `nodes`, those without an edge included.
fn spread(matrix: &mut RegionMatrix, labels: &[String], nodes: &[String]) -> Result<Alignment> {
    let index: HashMap<&String, usize> = nodes.iter().zip(0..).collect();
    let place = |name: &String| {
        index.get(name).copied().ok_or_else(|| Error::unknown("region", name, nodes).about("an edge"))
    };
    let places = labels.iter().map(place).collect::<Result<Vec<_>>>()?;
    let own = std::mem::take(&mut matrix.values).into_connectivity();
    let entries = pairs(own.n_regions()).map(|(i, j)| ((places[i], places[j]), own[(i, j)]));
    let between_regions = entries.filter(|&((i, j), _)| i != j);
    matrix.values = Values::Connectivity(Triangle::from_entries(nodes.len(), between_regions));
    matrix.incomplete.iter_mut().for_each(|region| *region = places[*region]);
    Ok(Alignment::Same)
}

fn reorder(matrix: &mut RegionMatrix, order: &[usize]) {
    matrix.values = matrix.values.select(order);
    matrix.incomplete = (0..order.len()).filter(|&new| matrix.incomplete.contains(&order[new])).collect();
}

/// The error for a matrix of `found` regions, which lacks those that are `absent`, where `others` have `size`.
fn other_size(found: usize, absent: &str, size: usize, others: usize) -> Error {
    let rest = match others {
        0 => format!("the cohort's other measurements have {size}"),
        1 => format!("the other subject has {size}"),
        _ => format!("the other {} have {size}", counted(others, "subject")),
    };
    let absent = if absent.is_empty() { String::new() } else { format!(" (it lacks {absent})") };
    Error::data(format!("{found} regions{absent}, where {rest}"))
        .with_help("a region without streamlines or signal may have been dropped; export the matrix with every atlas label")
}
