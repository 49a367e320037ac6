//! Age, sex and the like: their linear effects on FC, and taking those out of it.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::EvaluateOptions;
use crate::data::{Cohort, Column, Fc, Table, Triangle};
use crate::error::ensure;
use crate::linalg::{pair_count, pinv};
use crate::stats::mean;
use crate::{Note, NoteKind, Progress, Result};

/// The covariates of every scan, as numbers.
#[derive(Debug)]
pub struct Covariates {
    pub names: Vec<String>,
    /// Scans × terms for the cohort, and for the scans that can be held out. A missing value is NaN.
    pub training: Array2<f64>,
    pub test: Array2<f64>,
}

impl Covariates {
    pub fn new(cohort: &Cohort, options: &EvaluateOptions, progress: &Progress) -> Result<Self> {
        let tables = Vec::from_iter([cohort].into_iter().chain(&options.test.0).map(Cohort::participants));
        let names = options.covariates_of(cohort);
        ensure!(
            !(options.remove_covariates && names.is_empty()),
            argument,
            "there are no `covariates` to remove"
        );

        // One table for both cohorts gives their categories the same terms.
        let ids = [cohort].into_iter().chain(&options.test.0).flat_map(Cohort::ids);
        let mut columns = vec![("participant_id", Column::from_iter(ids))];
        for name in &names {
            let numbers: Result<Vec<_>> = tables.iter().map(|table| table.numbers(name)).collect();
            columns.push((
                name,
                match numbers {
                    Ok(parts) => parts.into_iter().flatten().collect(),
                    Err(_) => tables
                        .iter()
                        .map(|table| table.text(name))
                        .collect::<Result<Vec<_>>>()?
                        .concat()
                        .into(),
                },
            ));
        }
        let terms = Table::new(columns)?.covariate_terms(&names, progress)?;
        match terms.rows().into_iter().filter(|row| row.iter().any(|x| x.is_nan())).count() {
            0 => {}
            count => progress.tell(Note::new(
                NoteKind::Assumed,
                format!("{count} subjects lack a covariate, so its mean is used for them"),
            )),
        }
        let first_test = if tables.len() == 1 { 0 } else { cohort.len() };
        let (training, test) = (terms.slice(s![..cohort.len(), ..]), terms.slice(s![first_test.., ..]));
        Ok(Self { names, training: training.to_owned(), test: test.to_owned() })
    }
}

/// Deviations from `centre`, with none where a value is missing.
pub fn deviations(terms: ArrayView2<f64>, centre: &Array1<f64>) -> Array2<f64> {
    (&terms - centre).mapv_into(|x| if x.is_nan() { 0.0 } else { x })
}

pub fn column_means(terms: ArrayView2<f64>) -> Array1<f64> {
    terms.columns().into_iter().map(mean).collect()
}

/// Each connection's FC regressed on the covariates of the training subjects.
#[derive(Debug)]
pub struct CovariateFit {
    pub centre: Array1<f64>,
    /// Terms × pairs.
    pub slopes: Array2<f64>,
    /// Whether the FC holds correlations, which a shift must leave within (−1, 1).
    pub bounded: bool,
}

impl CovariateFit {
    pub fn new(training: &Cohort, terms: ArrayView2<f64>) -> Result<Self> {
        let (centre, regions) = (column_means(terms), training.n_regions());
        let mut slopes = Array2::zeros((terms.ncols(), pair_count(regions)));
        if terms.ncols() > 0 {
            let influence = pinv(deviations(terms, &centre).view())?;
            for (fc, influence) in training.fcs()?.into_iter().zip(influence.columns()) {
                let edges = fc.triangle().edges();
                for (mut slope, &weight) in slopes.rows_mut().into_iter().zip(influence) {
                    slope.scaled_add(weight, &edges);
                }
            }
        }
        Ok(Self { centre, slopes, bounded: training.holds_correlations() })
    }

    /// `fc` plus `sign` times the part of FC that goes with these covariates.
    pub fn shift(&self, fc: &Fc, terms: ArrayView1<f64>, sign: f64) -> Result<Fc> {
        let deviations = deviations(terms.insert_axis(Axis(0)), &self.centre);
        let mut edges = fc.edges();
        for (slope, deviation) in self.slopes.rows().into_iter().zip(deviations) {
            edges.scaled_add(sign * deviation, &slope);
        }
        let shifted = Fc::from_triangle(Triangle::new(fc.n_regions(), edges), fc.scale())?;
        Ok(if self.bounded { shifted.bounded() } else { shifted })
    }

    /// The cohort with that part taken out of every FC. `terms` has a row for each scan.
    pub fn remove(&self, cohort: &Cohort, terms: ArrayView2<f64>) -> Result<Cohort> {
        let cleaned = cohort.scans().iter().zip(terms.rows()).map(|(scan, terms)| {
            Ok(crate::data::Scan { fc: Some(self.shift(scan.fc()?, terms, -1.0)?), ..scan.clone() })
        });
        Cohort::new(cleaned.collect::<Result<_>>()?, cohort.atlas().clone())?
            .working_copy()
            .grouped_as(cohort)
            .with_participants(cohort.participants())
    }
}
