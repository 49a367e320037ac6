//! Each scan against the others: density, isolated regions, outliers and duplicates.

use std::collections::BTreeMap;

use ndarray::{Array1, s};
use rayon::prelude::*;

use super::duplicates::copies;
use crate::data::findings::Findings;
use crate::data::{Cohort, Fc, Sc, Scan, Triangle};
use crate::stats::{median, ranks, unit_deviations};
use crate::text::{at_most, counted, some_of};
use crate::{Note, NoteKind, Progress, Result};

/// The most connections on which subjects are compared.
const SAMPLE: usize = 5000;

/// An outlier is this many robust standard deviations from the median.
const FAR: f64 = 5.0;

/// A subject's connections as ranks with mean 0 and length 1, so that a dot product is Spearman's correlation.
fn profile(matrix: &Triangle) -> Array1<f64> {
    let edges = matrix.edges();
    let values = edges.slice(s![..;edges.len().div_ceil(SAMPLE)]);
    unit_deviations(&ranks(values)).mapv_into(|x| if x.is_finite() { x } else { 0.0 })
}

impl Findings {
    fn warn(&mut self, what: &str, whom: impl Iterator<Item = String>) {
        let whom = at_most(whom, 10);
        if !whom.is_empty() {
            self.notes.push(Note::warning(NoteKind::Suspect, format!("{what}: {whom}")));
        }
    }

    fn warn_of_copies(&mut self, what: &str, scans: &[Scan]) {
        let warning = |copies: &Vec<usize>| {
            let whom = some_of(copies.iter().map(|&at| scans[at].label()));
            Note::warning(NoteKind::Suspect, format!("duplicate subjects, with the same {what}: {whom}"))
        };
        self.notes.extend(self.copies.iter().map(warning));
    }
}

pub(super) fn examine_sc(cohort: &Cohort, progress: &Progress) -> Result<Findings> {
    let (scans, mut findings) = (cohort.scans(), Findings::default());
    let Ok(scs) = cohort.scs() else { return Ok(findings) };
    let density: Vec<f64> = scs.par_iter().map(|sc| sc.density()).collect();
    let (low, high) =
        (density.iter().copied().fold(1.0, f64::min), density.iter().copied().fold(0.0, f64::max));
    let [middle, low, high] = [median(&density), low, high].map(|share| format!("{:.1}%", 100.0 * share));
    findings.summary = Some(match scs.len() {
        1 => format!("SC density: {middle}"),
        _ => format!("SC density: median {middle}, from {low} to {high}"),
    });
    let odd = outliers(&density, 0.25 * median(&density))
        .map(|at| format!("{} ({:.1}%)", scans[at].label(), 100.0 * density[at]));
    findings.warn("outlying SC density", odd);
    let isolated = isolated_regions(cohort, &scs, &mut findings);
    let matrices = Vec::from_iter(scs.iter().map(|sc| sc.triangle()));
    let likeness = compare("SC", scans, &matrices, &mut findings, progress)?;
    // One person's sessions may share an SC, and so may everyone.
    findings.copies.retain(|copies| copies.iter().any(|&at| scans[at].id != scans[copies[0]].id));
    if findings.copies.first().is_some_and(|copies| copies.len() == scans.len()) {
        let text = "all subjects have the same SC, so it can say nothing of how they differ";
        findings.notes.push(Note::new(NoteKind::Caveat, text));
    } else {
        findings.warn_of_copies("SC", scans);
    }
    findings.columns =
        vec![("density", density.into()), ("isolated", isolated.into()), ("sc_likeness", likeness.into())];
    Ok(findings)
}

/// Whether it has several connections, all of one value.
pub(super) fn is_constant(fc: &Fc) -> bool {
    let edges = fc.triangle().edges();
    edges.len() > 1 && edges.iter().all(|&x| x == edges[0])
}

fn has_empty_row(matrix: &Triangle) -> bool {
    let regions = 0..matrix.n_regions();
    regions.clone().any(|i| regions.clone().all(|j| matrix[(i, j)] == 0.0))
}

pub(super) fn examine_fc(cohort: &Cohort, progress: &Progress) -> Result<Findings> {
    let (scans, mut findings) = (cohort.scans(), Findings::default());
    let Ok(fcs) = cohort.fcs() else { return Ok(findings) };
    let means: Vec<f64> = fcs.iter().map(|fc| fc.triangle().mean()).collect();
    findings.summary = Some(format!("Mean FC: median {:.3}", median(&means)));
    findings.constant = Vec::from_iter((0..fcs.len()).filter(|&at| is_constant(fcs[at])));
    let constant = findings.constant.clone().into_iter().map(|at| scans[at].label());
    findings.warn("an FC that is all zero, or all one value, which analyses refuse", constant);
    let odd = outliers(&means, 0.1).map(|at| format!("{} ({:.2})", scans[at].label(), means[at]));
    findings.warn("outlying mean FC", odd);
    let has_silent_region = |&at: &usize| !is_constant(fcs[at]) && has_empty_row(fcs[at].triangle());
    let silent = (0..fcs.len()).filter(has_silent_region).map(|at| scans[at].label());
    findings.warn("a region whose FC is all zero", silent);
    let matrices = Vec::from_iter(fcs.iter().map(|fc| fc.triangle()));
    let likeness = compare("FC", scans, &matrices, &mut findings, progress)?;
    findings.warn_of_copies("FC", scans);
    findings.columns = vec![("mean_fc", means.into()), ("fc_likeness", likeness.into())];
    Ok(findings)
}

/// The values that are far from the median, and by at least `least`.
fn outliers(values: &[f64], least: f64) -> impl Iterator<Item = usize> {
    let centre = median(values);
    // For a normal distribution, the standard deviation is 1.4826 median absolute deviations.
    let spread = 1.4826 * median(&Vec::from_iter(values.iter().map(|x| (x - centre).abs())));
    (0..values.len())
        .filter(move |&at| values.len() >= 4 && (values[at] - centre).abs() > least.max(FAR * spread))
}

/// How many regions of each subject have no connection. Warns of those, and of graphs in several pieces.
fn isolated_regions(cohort: &Cohort, scs: &[&Sc], findings: &mut Findings) -> Vec<usize> {
    let examine = |sc: &&Sc| {
        let degrees = &sc.totals().degrees;
        let alone = Vec::from_iter((0..degrees.len()).filter(|&region| degrees[region] == 0));
        let reached =
            degrees.iter().position(|&degree| degree > 0).map_or(0, |first| reach(sc.triangle(), first));
        let is_split = reached + alone.len() < degrees.len();
        (alone, is_split)
    };
    let (isolated, is_split): (Vec<Vec<usize>>, Vec<bool>) = scs.par_iter().map(examine).unzip();
    let mut regions = BTreeMap::<usize, Vec<String>>::new();
    for (scan, own) in cohort.scans().iter().zip(&isolated) {
        own.iter().for_each(|&region| regions.entry(region).or_default().push(scan.label()));
    }
    let line = |(&region, whom): (&usize, &Vec<String>)| match &whom[..] {
        [_] | [_, _] => format!("{} (in {})", cohort.atlas().names()[region], whom.join(", ")),
        _ => format!("{} (in {})", cohort.atlas().names()[region], counted(whom.len(), "subject")),
    };
    findings.warn("isolated regions, without any connection in SC", regions.iter().map(line));
    let split = cohort.scans().iter().zip(is_split).filter(|&(_, is_split)| is_split);
    findings.warn("SC falls into unconnected parts", split.map(|(scan, _)| scan.label()));
    isolated.iter().map(Vec::len).collect()
}

/// How many regions are joined to `first`, itself included.
fn reach(weights: &Triangle, first: usize) -> usize {
    let mut frontier = vec![first];
    let mut unseen = Vec::from_iter((0..weights.n_regions()).filter(|&region| region != first));
    while let Some(region) = frontier.pop() {
        frontier.extend(unseen.extract_if(.., |&mut other| weights[(region, other)] > 0.0));
    }
    weights.n_regions() - unseen.len()
}

/// Each scan's correlation with the mean of the others. Warns of outliers, and finds the copies.
fn compare(
    what: &str,
    scans: &[Scan],
    matrices: &[&Triangle],
    findings: &mut Findings,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let task = progress.task(&format!("Checking {what}"), matrices.len());
    let profiles = matrices
        .par_iter()
        .map(|&matrix| task.step().map(|()| profile(matrix)))
        .collect::<Result<Vec<_>>>()?;
    let sum = profiles.iter().fold(Array1::zeros(profiles[0].len()), |sum, profile| sum + profile);
    // With the mean 0, the r of a profile p and the others' sum s − p follows from p·p, p·s and s·s.
    let total = sum.dot(&sum);
    let with_others = |profile: &Array1<f64>| {
        let (own, shared) = (profile.dot(profile), profile.dot(&sum));
        ((shared - own) / (own * (total - 2.0 * shared + own)).sqrt()).clamp(-1.0, 1.0)
    };
    let likeness: Vec<f64> = profiles.par_iter().map(with_others).collect();
    let usual = median(&likeness);
    let unlike = outliers(&likeness, 0.1)
        .filter(|&at| likeness[at] < usual)
        .map(|at| format!("{} (r = {:.2})", scans[at].label(), likeness[at]));
    findings.warn(&format!("outlying {what}, unlike the others' (usually r = {usual:.2})"), unlike);
    findings.copies = copies(matrices, &profiles);
    Ok(likeness)
}
