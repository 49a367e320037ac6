//! Whether a prediction fits its own subject better than the others.
//!
//! Everything here reads one fold's matrix C[i, j] = r(measured i, predicted j). A permutation reads one entry for
//! each subject.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView1, ArrayView2};
use rand::seq::SliceRandom;

use super::covariates::{column_means, deviations};
use crate::linalg::{matmul, matmul_into, peak, pinv};
use crate::rng::Rng;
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
    /// From the subject's row of C. `own` has all the scans of that person, which do not compete.
    pub fn of(subject: usize, row: ArrayView1<f64>, own: &[usize]) -> Self {
        let others = (row.len() - own.len()) as f64;
        if others == 0.0 {
            return Self { effect: f64::NAN, rank: f64::NAN, identified: f64::NAN, candidates: f64::NAN };
        }
        let matched = row[subject];
        let tally = |[leads, better, tied]: [f64; 3], r: &f64| {
            let lead = snapped(matched - r);
            [leads + lead, better + f64::from(lead < 0.0), tied + f64::from(lead == 0.0)]
        };
        let (all, own) =
            (row.fold([0.0; 3], tally), own.iter().map(|&scan| &row[scan]).fold([0.0; 3], tally));
        let [leads, better, tied] = [0, 1, 2].map(|kind| all[kind] - own[kind]);
        Self {
            effect: leads / others,
            rank: 1.0 + better + tied / 2.0,
            identified: if better == 0.0 { 1.0 / (1.0 + tied) } else { 0.0 },
            candidates: 1.0 + others,
        }
    }
}

/// M C M, where M takes some terms out of a vector over subjects. The fold's mean effect is tr(M C M) / rank M.
#[derive(Clone)]
struct Residuals {
    matrix: Array2<f64>,
    /// The rank of M.
    freedom: f64,
}

impl Residuals {
    /// Takes out further terms, which are orthogonal to those that are out.
    fn without(mut self, terms: ArrayView2<f64>) -> Result<Self> {
        let inverse = pinv(terms)?;
        let along = -matmul(inverse.view(), self.matrix.view());
        matmul_into(self.matrix.view_mut(), true, terms, along.view());
        let along = -matmul(self.matrix.view(), inverse.t());
        matmul_into(self.matrix.view_mut(), true, along.view(), terms.t());
        self.freedom -= matmul(inverse.view(), terms).diag().sum().round();
        Ok(self)
    }

    /// The effect under every pairing, if no pairing can change it. It is missing if the fold is too small, and 0 for
    /// identical predictions, such as the group mean's.
    fn fixed_effect(&self) -> Option<f64> {
        if self.freedom < 1.0 { Some(f64::NAN) } else { (peak(self.matrix.view()) < TIE).then_some(0.0) }
    }
}

/// Pairs measurements with predictions. Groups swap as wholes with groups of their size.
struct Pairing<'a> {
    /// The groups of each size, from the smallest.
    alike: Vec<Vec<&'a [usize]>>,
}

impl Pairing<'_> {
    fn shuffle(&mut self, rng: &mut Rng) {
        self.alike.iter_mut().for_each(|groups| groups.shuffle(rng));
    }

    /// Lists the scans in their present order.
    fn list(&self, scans: &mut Vec<usize>) {
        scans.clear();
        for groups in &self.alike {
            match groups[0].len() {
                1 => scans.extend(groups.iter().map(|group| group[0])),
                _ => scans.extend(groups.iter().copied().flatten()),
            }
        }
    }
}

/// The fold's mean effect, followed by its value under each of `permutations` random pairings of subjects with
/// predictions. The first row is the mean of [`Identification::effect`], and the second is adjusted for the covariate
/// `terms`.
pub fn effects_and_nulls(
    cross: Array2<f64>,
    terms: ArrayView2<f64>,
    groups: &[usize],
    permutations: usize,
    mut rng: Rng,
    progress: &Progress,
) -> Result<Array2<f64>> {
    let subjects = groups.len();
    let plain = Residuals { matrix: cross, freedom: subjects as f64 };
    let plain = plain.without(Array2::ones((subjects, 1)).view())?;
    let adjusted = (terms.ncols() > 0 && plain.freedom >= 1.0)
        .then(|| plain.clone().without(deviations(terms, &column_means(terms)).view()))
        .transpose()?;

    let (mut values, mut open) = (Array2::zeros((2, 1 + permutations)), Vec::new());
    for (mut row, residuals) in values.outer_iter_mut().zip([&plain].into_iter().chain(&adjusted)) {
        if let Some(effect) = residuals.fixed_effect() {
            row.fill(effect);
            continue;
        }
        row[0] = snapped(residuals.matrix.diag().sum() / residuals.freedom);
        // Shuffled residuals vary less than the matched ones, by the share of freedom that the covariates took.
        let scale = (plain.freedom / residuals.freedom).sqrt() / residuals.freedom;
        open.push((row, &residuals.matrix, scale));
    }

    let (mut members, mut by_size) = (BTreeMap::<usize, Vec<usize>>::new(), BTreeMap::<usize, Vec<_>>::new());
    groups.iter().enumerate().for_each(|(scan, &group)| members.entry(group).or_default().push(scan));
    members.values().for_each(|group| by_size.entry(group.len()).or_default().push(group.as_slice()));
    let mut pairing = Pairing { alike: by_size.into_values().collect() };
    let (mut measured, mut predicted) = (Vec::new(), Vec::new());
    pairing.list(&mut measured);
    for draw in 1..=if open.is_empty() { 0 } else { permutations } {
        progress.check()?;
        pairing.shuffle(&mut rng);
        pairing.list(&mut predicted);
        for (row, matrix, scale) in &mut open {
            let sum: f64 = measured.iter().zip(&predicted).map(|(&i, &j)| matrix[[i, j]]).sum();
            row[draw] = snapped(*scale * sum);
        }
    }
    if adjusted.is_none() {
        let plain = values.row(0).to_owned();
        values.row_mut(1).assign(&plain);
    }
    Ok(values)
}
