//! Whether a prediction fits its own subject better than the others.
//!
//! Everything here reads one fold's matrix C[i, j] = r(measured i, predicted j).

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView2};
use rand::seq::SliceRandom;

use super::covariates::{column_means, deviations};
use crate::linalg::{double_centre, matmul, peak, pinv};
use crate::rng::Rng;
use crate::stats::mean;
use crate::{Progress, Result};

/// Correlations closer than this differ by rounding alone, as the group mean's identical predictions do.
const TIE: f64 = 1e-12;

fn snapped(x: f64) -> f64 {
    if x.abs() < TIE { 0.0 } else { x }
}

/// How one subject's own prediction ranks among those of the other people in the fold.
pub struct Identification {
    /// C[i, i] minus the mean of the rest of row i.
    pub effect: f64,
    /// The rank of C[i, i] in its row, from 1. Ties share their rank.
    pub rank: f64,
    /// 1 for the top rank, shared among ties.
    pub identified: f64,
    /// The number of predictions compared, the subject's own included.
    pub candidates: f64,
}

impl Identification {
    pub fn of(subject: usize, cross: ArrayView2<f64>, people: &[usize]) -> Self {
        let others = (0..people.len()).filter(|&other| people[other] != people[subject]);
        let leads =
            Vec::from_iter(others.map(|other| snapped(cross[[subject, subject]] - cross[[subject, other]])));
        if leads.is_empty() {
            return Self { effect: f64::NAN, rank: f64::NAN, identified: f64::NAN, candidates: f64::NAN };
        }
        let better = leads.iter().filter(|&&lead| lead < 0.0).count() as f64;
        let tied = leads.iter().filter(|&&lead| lead == 0.0).count() as f64;
        Self {
            effect: mean(&leads),
            rank: 1.0 + better + tied / 2.0,
            identified: if better == 0.0 { 1.0 / (1.0 + tied) } else { 0.0 },
            candidates: 1.0 + leads.len() as f64,
        }
    }
}

/// The fold's mean effect, followed by its value under each of `permutations` random pairings of subjects with
/// predictions. Groups swap as wholes with groups of their size. All NaN if the fold is too small.
///
/// With M the matrix that takes a constant and the covariate `terms` out of a vector over subjects, the mean
/// effect is tr(M C M) / rank M. With no terms, that is the mean of [`Identification::effect`].
pub fn effect_and_null(
    cross: ArrayView2<f64>,
    terms: ArrayView2<f64>,
    groups: &[usize],
    permutations: usize,
    mut rng: Rng,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let mut residual = double_centre(cross);
    let spare = groups.len() as f64 - 1.0;
    let mut freedom = spare;
    if terms.ncols() > 0 {
        let terms = deviations(terms, &column_means(terms));
        let inverse = pinv(terms.view())?;
        let remove = |matrix: Array2<f64>| {
            &matrix - matmul(terms.view(), matmul(inverse.view(), matrix.view()).view())
        };
        residual = remove(remove(residual).reversed_axes()).reversed_axes();
        freedom -= matmul(inverse.view(), terms.view()).diag().sum().round();
    }
    if freedom < 1.0 {
        return Ok(Array1::from_elem(1 + permutations, f64::NAN));
    }

    // Identical predictions, such as the group mean's, leave nothing for a pairing to change.
    if peak(residual.view()) < TIE {
        return Ok(Array1::zeros(1 + permutations));
    }

    let mut members = BTreeMap::<usize, Vec<usize>>::new();
    groups.iter().enumerate().for_each(|(scan, &group)| members.entry(group).or_default().push(scan));
    let mut measured: Vec<&[usize]> = members.values().map(Vec::as_slice).collect();
    measured.sort_by_key(|group| group.len());
    let mut predicted = measured.clone();

    // Shuffled residuals vary less than the matched ones, by the share of freedom that the covariates took.
    let scale = (spare / freedom).sqrt() / freedom;
    let mut values = vec![snapped(residual.diag().sum() / freedom)];
    for _ in 0..permutations {
        progress.check()?;
        predicted.chunk_by_mut(|a, b| a.len() == b.len()).for_each(|alike| alike.shuffle(&mut rng));
        let pairs =
            measured.iter().zip(&predicted).flat_map(|(measured, predicted)| measured.iter().zip(*predicted));
        values.push(snapped(scale * pairs.map(|(&i, &j)| residual[[i, j]]).sum::<f64>()));
    }
    Ok(values.into())
}
