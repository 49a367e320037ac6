//! Leave-one-out in linear time, for the rows whose fit depends only on sums over the training subjects. Each split
//! takes its held-out scans out of the whole cohort's sums, and never lists those who train.

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};
use rayon::prelude::*;

use super::covariates::{CovariateFit, column_means, deviations};
use super::{Design, Scheme};
use crate::data::{Cohort, Fc, Triangle};
use crate::linalg::{eigh, matmul, matmul_into, pair_count};
use crate::models::{
    AnyModel, CovariatesOnly, Direct, DirectFit, Fitted, GroupMean, Hyperparameter, LineSums, Mapping, Model,
};
use crate::{Note, NoteKind, Progress, Result};

/// Up to so many splits, every row is fitted afresh in each.
const MOST_REFITS: usize = 200;

/// What is no sum, such as a choice of penalty, is found once for each of so many parts of the splits, from the people
/// whom that part never holds out.
const PARTS: usize = 10;

/// A difference of sums below this share of the total has lost too many digits, and that split is fitted afresh.
const CANCELLATION: f64 = 1e-8;

/// The sums over a cohort that is held out one person or group at a time.
pub struct Totals<'a> {
    design: &'a Design,
    cohort: &'a Cohort,
    fc: Triangle,
    holds_correlations: bool,
}

/// How one row's fit follows from sums.
pub enum Shortcut {
    Mean,
    /// For `direct`. Each part's fit knows what the training SCs are like.
    Line {
        parts: Vec<Fitted>,
        scans: Vec<LineSums>,
        total: LineSums,
    },
    /// For the covariates-only row: one regression for each part, or one for all.
    Regression(Vec<RegressionSums>),
}

/// One split's fit.
pub enum Update {
    Model(Fitted),
    /// The predictions for the held-out scans, and what the fit chose.
    Predictions(Vec<Fc>, Vec<Hyperparameter>),
}

impl<'a> Totals<'a> {
    /// None if the design has few enough splits to fit each afresh.
    pub fn new(design: &'a Design, cohort: &'a Cohort) -> Result<Option<Self>> {
        if design.scheme != Scheme::LeaveOneOut || design.splits.len() <= MOST_REFITS {
            return Ok(None);
        }
        let fc = Triangle::sum(cohort.n_regions(), cohort.fcs()?.into_iter().map(Fc::triangle));
        Ok(Some(Self { design, cohort, fc, holds_correlations: cohort.holds_correlations() }))
    }

    /// The mean FC of those who train in a split.
    pub fn training_mean(&self, split: usize) -> Result<Fc> {
        let (held_out, mut sum) = (&self.design.splits[split].test, self.fc.edges().to_owned());
        for &scan in held_out {
            sum -= &self.cohort.fc(scan)?.triangle().edges();
        }
        let mean = Triangle::new(self.cohort.n_regions(), sum / (self.cohort.len() - held_out.len()) as f64);
        Fc::from_triangle(mean, self.design.scale)
    }

    /// The shortcut for a model, if it has one.
    pub fn shortcut(&self, model: &AnyModel, progress: &Progress) -> Result<Option<Shortcut>> {
        if model.downcast::<GroupMean>().is_some() {
            return Ok(Some(Shortcut::Mean));
        }
        if model.downcast::<Direct>().is_some() {
            let scans = LineSums::of_each(self.cohort, progress, |sc| Ok(sc.edges()))?;
            let parts = self.for_each_part(|outside| model.fit(outside, progress))?;
            return Ok(Some(Shortcut::Line { parts, total: scans.iter().copied().sum(), scans }));
        }
        // A model that adds SC to the covariates chooses afresh in each split, so the row that it is compared with must too.
        let is_compared = self.design.models.iter().any(|record| self.design.is_nested(record));
        let Some(row) = model.downcast::<CovariatesOnly>().filter(|_| !is_compared) else { return Ok(None) };
        let text = format!(
            "with more than {MOST_REFITS} splits, its kernels and penalty are chosen once for each of {PARTS} parts of \
             the splits, from the people whom that part does not hold out"
        );
        progress.tell(Note::new(NoteKind::Assumed, text).about(model.label()));
        let parts = self.for_each_part(|outside| {
            let fit = row.train(outside, progress)?;
            let terms = fit.covariate_terms(self.cohort.participants())?;
            RegressionSums::new(self.cohort, terms, fit.penalty().unwrap_or(0.0), fit.hyperparameters())
        });
        Ok(Some(Shortcut::Regression(parts?)))
    }

    /// The shortcut for least squares on these scans × terms.
    pub fn least_squares(&self, terms: ArrayView2<f64>) -> Result<Shortcut> {
        Ok(Shortcut::Regression(vec![RegressionSums::new(self.cohort, terms.to_owned(), 0.0, Vec::new())?]))
    }

    /// `f` of the people outside each part. Split i belongs to part i mod [`PARTS`].
    fn for_each_part<T: Send>(&self, f: impl Fn(&Cohort) -> Result<T> + Sync) -> Result<Vec<T>> {
        let outside = |part: usize| {
            let others = self.design.splits.iter().enumerate().filter(|(split, _)| split % PARTS != part);
            let mut scans = Vec::from_iter(others.flat_map(|(_, split)| split.test.iter().copied()));
            scans.sort_unstable();
            f(&self.cohort.select(&scans)?)
        };
        (0..PARTS).into_par_iter().map(outside).collect()
    }

    /// The fit to those who train in a split, whose mean FC is `mean`. None if it must be made afresh.
    pub fn update(&self, shortcut: &Shortcut, split: usize, mean: &Fc) -> Result<Option<Update>> {
        let held_out = &self.design.splits[split].test;
        Ok(match shortcut {
            Shortcut::Mean => {
                let prediction = if self.holds_correlations { mean.clone().bounded() } else { mean.clone() };
                Some(Update::Predictions(vec![prediction; held_out.len()], Vec::new()))
            }
            Shortcut::Line { parts, scans, total } => {
                let rest = *total - held_out.iter().map(|&scan| scans[scan]).sum();
                let fit = || parts[split % PARTS].with_mapping(DirectFit { line: rest.line() });
                (rest.squares() > CANCELLATION * total.squares()).then(fit).map(Update::Model)
            }
            Shortcut::Regression(parts) => {
                let sums = &parts[split % parts.len()];
                let Some((centre, slopes)) = sums.without(held_out, self.cohort)? else { return Ok(None) };
                let fit = CovariateFit { centre, slopes, bounded: self.holds_correlations };
                let predictions = held_out.iter().map(|&scan| fit.shift(mean, sums.terms.row(scan), 1.0));
                Some(Update::Predictions(predictions.collect::<Result<_>>()?, sums.chosen.clone()))
            }
        })
    }
}

/// What a ridge regression of FC on some terms needs of the whole cohort.
///
/// A missing value counts as the training subjects' mean, which differs by split. So the sums are over F: a constant,
/// the terms' deviations with 0 for a missing one, and an indicator of each term's missing values.
pub struct RegressionSums {
    /// Scans × terms.
    terms: Array2<f64>,
    centre: Array1<f64>,
    features: Array2<f64>,
    /// Fᵀ F.
    scatter: Array2<f64>,
    /// Fᵀ Y.
    with_fc: Array2<f64>,
    penalty: f64,
    chosen: Vec<Hyperparameter>,
}

impl RegressionSums {
    fn new(cohort: &Cohort, terms: Array2<f64>, penalty: f64, chosen: Vec<Hyperparameter>) -> Result<Self> {
        const SCANS: usize = 32;
        let (centre, missing) = (column_means(terms.view()), terms.mapv(|x| f64::from(x.is_nan())));
        let ones = Array2::ones((cohort.len(), 1));
        let features = concatenate![Axis(1), ones, deviations(terms.view(), &centre), missing];
        let mut with_fc = Array2::zeros((features.ncols(), pair_count(cohort.n_regions())));
        for (scans, own) in
            Vec::from_iter(0..cohort.len()).chunks(SCANS).zip(features.axis_chunks_iter(Axis(0), SCANS))
        {
            matmul_into(with_fc.view_mut(), true, own.t(), edges_of(cohort, scans)?.view());
        }
        let scatter = matmul(features.t(), features.view());
        Ok(Self { terms, centre, features, scatter, with_fc, penalty, chosen })
    }

    /// The terms' means and their slopes among the other scans. None if the terms are nearly collinear there.
    fn without(&self, held_out: &[usize], cohort: &Cohort) -> Result<Option<(Array1<f64>, Array2<f64>)>> {
        let (count, own) = (self.centre.len(), self.features.select(Axis(0), held_out));
        if count == 0 {
            return Ok(Some((Array1::zeros(0), Array2::zeros((0, self.with_fc.ncols())))));
        }
        let scatter = &self.scatter - &matmul(own.t(), own.view());
        let shift = &scatter.slice(s![0, 1..=count]) / (scatter[[0, 0]] - &scatter.slice(s![0, count + 1..]));
        // J, such that F J are the deviations from the training subjects' means.
        let centring = concatenate![
            Axis(0),
            (-&shift).insert_axis(Axis(0)),
            Array2::eye(count),
            Array2::from_diag(&shift)
        ];
        let system = matmul(centring.t(), matmul(scatter.view(), centring.view()).view())
            + self.penalty * Array2::<f64>::eye(count);
        let totals = self.scatter.diag().slice_move(s![1..=count]);
        if !system.diag().iter().zip(totals).all(|(rest, total)| *rest > CANCELLATION * total) {
            return Ok(None);
        }
        let scales = system.diag().sqrt().recip();
        let scales = &scales * &scales.view().insert_axis(Axis(1));
        let eigen = eigh((system * &scales).view())?;
        if eigen.values[count - 1] <= CANCELLATION * eigen.values[0] {
            return Ok(None);
        }
        let weights = matmul((eigen.map(f64::recip) * scales).view(), centring.t());
        let mut slopes = matmul(weights.view(), self.with_fc.view());
        matmul_into(
            slopes.view_mut(),
            true,
            (-matmul(weights.view(), own.t())).view(),
            edges_of(cohort, held_out)?.view(),
        );
        Ok(Some((&self.centre + &shift, slopes)))
    }
}

/// These scans × pairs.
fn edges_of(cohort: &Cohort, scans: &[usize]) -> Result<Array2<f64>> {
    let mut edges = Array2::zeros((scans.len(), pair_count(cohort.n_regions())));
    for (mut row, &scan) in edges.outer_iter_mut().zip(scans) {
        row.assign(&cohort.fc(scan)?.triangle().edges());
    }
    Ok(edges)
}
