//! Each subject against the others: density, isolated regions, outliers and duplicates.

use std::collections::{BTreeMap, HashSet};

use ndarray::{Array1, ArrayView2};
use rayon::prelude::*;

use super::Check;
use crate::data::{Cohort, Column, Sc, Scan, Table};
use crate::io::names::{counted, excerpt, listed, some_of};
use crate::stats::{median, ranks, unit_deviations};
use crate::{Progress, Result, rng};

/// The most connections on which subjects are compared.
const SAMPLE: usize = 5000;

/// An outlier is this many robust standard deviations from the median.
const FAR: f64 = 5.0;

/// A subject's connections as ranks with mean 0 and length 1, so that a dot product is Spearman's correlation.
fn profile(matrix: ArrayView2<f64>) -> Array1<f64> {
    let n = matrix.nrows();
    let step = crate::linalg::pair_count(n).div_ceil(SAMPLE);
    let values = Array1::from_iter(crate::linalg::pairs(n).step_by(step).map(|pair| matrix[pair]));
    unit_deviations(&ranks(&values)).mapv_into(|x| if x.is_finite() { x } else { 0.0 })
}

pub(super) fn examine(cohort: &Cohort, check: &mut Check, progress: &Progress) -> Result<()> {
    let scans = cohort.scans();
    let mut table = Table::new([("participant_id", Column::from_iter(cohort.ids()))])?;
    if cohort.participants().has("session") {
        table = table.with_column("session", cohort.participants().column("session")?)?;
    }
    if let Ok(scs) = cohort.scs() {
        let density: Vec<f64> = scs.par_iter().map(|sc| sc.density()).collect();
        let (low, high) =
            (density.iter().copied().fold(1.0, f64::min), density.iter().copied().fold(0.0, f64::max));
        check.summary.push(format!(
            "SC density: median {:.1}%, from {:.1}% to {:.1}%",
            100.0 * median(&density),
            100.0 * low,
            100.0 * high
        ));
        let odd = outliers(&density, 0.25 * median(&density))
            .map(|at| format!("{} ({:.1}%)", scans[at].label(), 100.0 * density[at]));
        warn(check, "outlying SC density", odd);
        let isolated = isolated_regions(cohort, &scs, check);
        table = table.with_column("density", density)?.with_column("isolated", isolated)?;
        let likeness =
            compare("SC", scans, &Vec::from_iter(scs.iter().map(|sc| sc.matrix())), check, progress)?;
        table = table.with_column("sc_likeness", likeness)?;
    }
    if let Ok(fcs) = cohort.fcs() {
        let means: Vec<f64> = fcs.par_iter().map(|fc| crate::stats::mean(&fc.edges())).collect();
        check.summary.push(format!("Mean FC: median {:.3}", median(&means)));
        warn(
            check,
            "outlying mean FC",
            outliers(&means, 0.1).map(|at| format!("{} ({:.2})", scans[at].label(), means[at])),
        );
        let is_silent =
            |at: &usize| fcs[*at].matrix().rows().into_iter().any(|row| row.iter().all(|&x| x == 0.0));
        warn(
            check,
            "a region whose FC is all zero",
            (0..fcs.len()).filter(is_silent).map(|at| scans[at].label()),
        );
        let likeness =
            compare("FC", scans, &Vec::from_iter(fcs.iter().map(|fc| fc.matrix())), check, progress)?;
        table = table.with_column("mean_fc", means)?.with_column("fc_likeness", likeness)?;
    }
    check.subjects = table;
    Ok(())
}

fn warn(check: &mut Check, what: &str, whom: impl Iterator<Item = String>) {
    let whom = listed(whom, 10);
    check.warnings.extend((!whom.is_empty()).then(|| format!("{what}: {whom}")));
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
fn isolated_regions(cohort: &Cohort, scs: &[&Sc], check: &mut Check) -> Vec<usize> {
    let alone = |sc: &&Sc| {
        Vec::from_iter(
            sc.degree().iter().enumerate().filter(|(_, degree)| **degree == 0.0).map(|(region, _)| region),
        )
    };
    let isolated: Vec<Vec<usize>> = scs.par_iter().map(alone).collect();
    let mut regions = BTreeMap::<usize, Vec<String>>::new();
    for (scan, own) in cohort.scans().iter().zip(&isolated) {
        own.iter().for_each(|&region| regions.entry(region).or_default().push(scan.label()));
    }
    let line = |(&region, whom): (&usize, &Vec<String>)| match &whom[..] {
        [_] | [_, _] => format!("{} (in {})", cohort.atlas().names()[region], whom.join(", ")),
        _ => format!("{} (in {})", cohort.atlas().names()[region], counted(whom.len(), "subject")),
    };
    warn(check, "isolated regions, without any connection in SC", regions.iter().map(line));
    let split: Vec<usize> = (0..scs.len())
        .into_par_iter()
        .filter(|&at| reach(scs[at]) + isolated[at].len() < cohort.n_regions())
        .collect();
    warn(check, "SC falls into unconnected parts", split.into_iter().map(|at| cohort.scans()[at].label()));
    isolated.iter().map(Vec::len).collect()
}

/// How many regions are joined to the first that has a connection.
fn reach(sc: &Sc) -> usize {
    let mut frontier = Vec::from_iter(sc.degree().iter().position(|&degree| degree > 0.0));
    let mut seen: HashSet<usize> = frontier.iter().copied().collect();
    while let Some(region) = frontier.pop().filter(|_| seen.len() < sc.n_regions()) {
        let weights = sc.matrix();
        frontier.extend(
            (0..sc.n_regions()).filter(|&other| weights[[region, other]] > 0.0 && seen.insert(other)),
        );
    }
    seen.len()
}

/// Each subject's correlation with the mean of the others. Warns of outliers and duplicates.
fn compare(
    what: &str,
    scans: &[Scan],
    matrices: &[ArrayView2<f64>],
    check: &mut Check,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let task = progress.task(&format!("comparing {what}"), matrices.len());
    let profiles = matrices
        .par_iter()
        .map(|&matrix| task.step().map(|()| profile(matrix)))
        .collect::<Result<Vec<_>>>()?;
    let sum = profiles.iter().fold(Array1::zeros(profiles[0].len()), |sum, profile| sum + profile);
    let likeness: Vec<f64> =
        profiles.iter().map(|profile| crate::stats::pearson(profile, &(&sum - profile))).collect();
    let usual = median(&likeness);
    let unlike = outliers(&likeness, 0.1)
        .filter(|&at| likeness[at] < usual)
        .map(|at| format!("{} (r = {:.2})", scans[at].label(), likeness[at]));
    warn(check, &format!("outlying {what}, unlike the others' (usually r = {usual:.2})"), unlike);

    // Copies lie side by side along any direction, so only neighbours along a random one are compared.
    let mut random = rng::stream(0, "duplicates", 0);
    let direction = Array1::from_shape_simple_fn(sum.len(), || rng::normal(&mut random));
    let mut order: Vec<(f64, usize)> =
        profiles.iter().map(|profile| profile.dot(&direction)).zip(0..).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut copied = HashSet::new();
    for (position, &(_, first)) in order.iter().enumerate() {
        let is_copy = |&other: &usize| {
            // One person's sessions may share an SC. A few connections can have the same ranks by chance.
            let may_share = what == "SC" && scans[other].id == scans[first].id;
            let is_alike = if sum.len() < 45 {
                matrices[first] == matrices[other]
            } else {
                profiles[first].dot(&profiles[other]) > 0.9999
            };
            !may_share && is_alike
        };
        let mut copies: Vec<usize> =
            order[position + 1..].iter().take(20).map(|&(_, other)| other).filter(is_copy).collect();
        let is_new = !copied.contains(&first);
        copied.extend(copies.iter().copied());
        if is_new && !copies.is_empty() {
            copies.push(first);
            copies.sort_unstable();
            check.warnings.push(format!(
                "duplicate subjects, with the same {what}: {}",
                some_of(copies.iter().map(|&at| excerpt(&scans[at].label())))
            ));
        }
    }
    Ok(likeness)
}
