//! Removing the differences between sites from FC, by ComBat.

mod design;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ndarray::{Array1, Array2, Axis};

use self::design::SiteDesign;
use super::glm::{ALPHA, GlmValues, Names, Outcomes};
use crate::data::{Cohort, Column, Fc, FcScale, Harmonised, Scan, Table, Usage};
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::options::options;
use crate::stats::{Combat, LinearModel, code_count};
use crate::text::{counted, listed};
use crate::{Note, NoteKind, Progress, Result};

options! {
    /// Options of [`harmonise`].
    pub struct HarmoniseOptions {
        /// The effects to preserve: columns of the participants, or terms of a formula such as "spline(age, 4)".
        pub keep: Names = Names::default(),
    }
}

/// The result of [`harmonise`]: the harmonised cohort, and the estimates that [apply](Harmonisation::apply) to
/// other people.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Harmonisation {
    /// The cohort with harmonised FC, on its own scale. Its SC and time series are as they were.
    pub cohort: Cohort,
    /// A row for each scan: `participant_id`, `site`, and its mean FC as Fisher z `before` and `after`.
    pub scans: Table,
    /// The share of edges that differ between the sites before and after, by an F test with p < 0.05 that allows for
    /// the kept effects.
    pub affected: [f64; 2],
    /// What was noted on the way.
    pub notes: Vec<Note>,
    pub(crate) fit: Arc<Fit>,
}

/// What was learned from a cohort.
#[derive(Debug)]
pub(crate) struct Fit {
    pub design: SiteDesign,
    combat: Combat,
    /// The ID and the site of everyone who was fitted.
    people: HashSet<(String, usize)>,
}

/// Removes the differences in mean and variance between the values of the column `site` from every edge's Fisher z,
/// by ComBat. An edge that is constant, overall or within a site, stays as it is.
///
/// Harmonising before cross-validation leaks the held-out people into training: harmonise the training people, and
/// [`Harmonisation::apply`] that to the others. Testing a kept effect afterwards inflates false positives: give
/// [`glm`](super::glm()) the original cohort, with the site in its formula.
pub fn harmonise(
    cohort: &Cohort,
    site: &str,
    options: &HarmoniseOptions,
    progress: &Progress,
) -> Result<Harmonisation> {
    let progress = &progress.scoped();
    let (design, coded) = SiteDesign::learn(cohort, site, &options.keep.0, progress)?;
    let test = design.site_test(&coded)?;
    cohort.require_sound(&Usage::FC.columns(&design.kept_columns()), progress)?;
    if code_count(&cohort.people()) < cohort.len() {
        progress.tell(Note::new(NoteKind::Caveat, "ComBat takes a person's several scans for independent"));
    }

    let edges = Outcomes::new(cohort, GlmValues::Named("fc"))?;
    let combat = Combat::fit(edges.values.view(), &coded.rows_by_site(), coded.kept.view())?;
    check_constant_edges(&edges, &combat, progress)?;
    let people = cohort.ids().into_iter().map(str::to_owned).zip(coded.sites.iter().copied()).collect();
    let fit = Fit { design, combat, people };
    let harmonised = fit.apply(cohort, progress)?;

    let (mean_before, before) = site_effects(edges.values, &test);
    let (mean_after, after) = site_effects(Outcomes::new(&harmonised, GlmValues::Named("fc"))?.values, &test);
    let scans = Table::new([
        ("participant_id", Column::from_iter(cohort.ids())),
        ("site", coded.sites.iter().map(|&site| fit.design.sites[site].as_str()).collect()),
        ("before", mean_before.into()),
        ("after", mean_after.into()),
    ])?;
    let notes = progress.notes();
    Ok(Harmonisation {
        cohort: harmonised.with_notes(&notes),
        scans,
        affected: [before, after],
        notes,
        fit: Arc::new(fit),
    })
}

impl Harmonisation {
    /// Harmonises other people from the same sites, with the estimates as they are. They need the kept columns too.
    /// Their regions are matched by name, and come back in the order of the fitted cohort.
    pub fn apply(&self, other: &Cohort, progress: &Progress) -> Result<Cohort> {
        let progress = &progress.scoped();
        let other = other.aligned_to(self.cohort.atlas(), "the harmonisation", progress)?;
        other.require_sound(&Usage::FC.columns(&self.fit.design.kept_columns()), progress)?;
        Ok(self.fit.apply(&other, progress)?.with_notes(&progress.notes()))
    }
}

impl Fit {
    fn apply(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        let coded = self.design.code(cohort)?;
        let mut rows = HashMap::new();
        for (row, scan) in cohort.scans().iter().enumerate() {
            rows.entry(scan.id.as_str()).or_insert_with(Vec::new).push(row);
        }
        let task = progress.task("Harmonising", cohort.len() + cohort.reserve_sessions().len());
        let harmonised = cohort.replace_scans(|scan| {
            task.step()?;
            let (Some(fc), Some(own)) = (&scan.fc, rows.get(scan.id.as_str())) else {
                return Ok(scan.clone());
            };
            // A session in reserve has no row, and takes its person's first, as `Cohort::session` does.
            let row =
                *own.iter().find(|&&row| cohort.scans()[row].session == scan.session).unwrap_or(&own[0]);
            let mut z = fc.z_edges()?.select(Axis(0), &self.combat.features);
            self.combat.adjust(z.view_mut(), coded.sites[row], coded.kept.row(row));
            let mut edges = fc.edges();
            for (&edge, z) in self.combat.features.iter().zip(z) {
                edges[edge] = if fc.scale() == FcScale::R { z.tanh() } else { z };
            }
            let fc = Fc::new(from_upper_triangle(fc.n_regions(), edges.view()), fc.scale())?;
            Ok(Scan { fc: Some(fc), ..scan.clone() })
        })?;

        let is_fitted = |(id, &site): (&str, &usize)| self.people.contains(&(id.to_owned(), site));
        let record = Harmonised {
            site: self.design.column.clone(),
            keep: self.design.kept_columns(),
            in_sample: cohort.ids().into_iter().zip(&coded.sites).any(is_fitted),
        };
        let source = if record.in_sample { "" } else { ", with estimates from other people" };
        let description = format!("FC was harmonised as Fisher's z by ComBat {}{source}.", self.setting());
        Ok(harmonised.after(record.step(description)))
    }

    /// The sites and the kept effects, in words.
    pub fn setting(&self) -> String {
        let SiteDesign { column, sites, keep, .. } = &self.design;
        let kept = if keep.is_empty() { String::new() } else { format!(", keeping {}", listed(keep)) };
        format!("across {} (`{column}`){kept}", counted(sites.len(), "site"))
    }
}

/// Tells of the edges that ComBat leaves alone, and fails if that is all of them.
fn check_constant_edges(edges: &Outcomes, combat: &Combat, progress: &Progress) -> Result<()> {
    ensure!(
        !combat.features.is_empty(),
        data,
        "there is nothing to harmonise: every edge is constant within some site"
    );
    let left = (0..edges.len()).filter(|edge| combat.features.binary_search(edge).is_err());
    let is_uniform = |&edge: &usize| edges.values.column(edge).iter().all(|&z| z == edges.values[[0, edge]]);
    let (everywhere, somewhere): (Vec<usize>, Vec<usize>) = left.partition(is_uniform);
    if let Some(&first) = everywhere.first() {
        let (count, first) = (counted(everywhere.len(), "edge"), edges.name(first));
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!("left {count} unchanged for being constant, such as {first}"),
        ));
    }
    if let Some(&first) = somewhere.first() {
        let (count, first) = (counted(somewhere.len(), "edge"), edges.name(first));
        let text = format!(
            "left {count} unharmonised for being constant within a site, such as {first}; the sites still differ there"
        );
        progress.tell(Note::warning(NoteKind::LeftOut, text));
    }
    Ok(())
}

/// Each scan's mean over its `edges`, and the share of the edges in which the `test` finds the sites to differ.
fn site_effects(edges: Array2<f64>, test: &LinearModel) -> (Array1<f64>, f64) {
    let affected = test.fit(edges.view()).r.iter().filter(|&&r| test.p(r) < ALPHA).count();
    (edges.sum_axis(Axis(1)) / edges.ncols() as f64, affected as f64 / edges.ncols() as f64)
}
