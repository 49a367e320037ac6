//! Partial correlation as an FC.

use ndarray::{Array2, ArrayView2, Axis};

use super::steps::standardised;
use crate::data::{Cohort, Fc, FcScale, Scan, Step, TimeSeries};
use crate::error::ensure;
use crate::linalg::eigh;
use crate::options::options;
use crate::{Error, Progress, Result};

options! {
    /// How to estimate partial correlations.
    pub struct PartialCorrelationOptions {
        /// The weight, from 0 to 1, of the identity matrix in the correlations that are inverted. By default it is
        /// Ledoit and Wolf's estimate for each time series.
        pub shrinkage: Option<f64> = None,
    }
}

impl TimeSeries {
    /// The correlation of every two regions given all others: −Pᵢⱼ / √(Pᵢᵢ Pⱼⱼ), where P is the inverse of the
    /// shrunk correlation matrix.
    pub fn partial_correlation(&self, options: &PartialCorrelationOptions) -> Result<Fc> {
        let is_share = options.shrinkage.is_none_or(|weight| (0.0..=1.0).contains(&weight));
        ensure!(is_share, argument, "`shrinkage` must be from 0 to 1");
        let pearson = self.fc()?;
        let shrinkage = match options.shrinkage {
            Some(weight) => weight,
            None => ledoit_wolf(standardised(self.matrix())?.view(), pearson.matrix()),
        };
        let regions = self.n_regions();
        let eigen = eigh((&pearson.matrix() * (1.0 - shrinkage) + Array2::<f64>::eye(regions)).view())?;
        if eigen.values[regions - 1] < 1e-10 * eigen.values[0] {
            return Err(Error::data(format!(
                "the correlations of {regions} regions over {} volumes have no inverse",
                self.n_volumes()
            ))
            .with_help(
                "some signals follow from the others; raise the option `shrinkage`, or leave it unset",
            ));
        }
        let precision = eigen.map(f64::recip);
        let scale = precision.diag().sqrt();
        Fc::symmetrised(-precision / &scale / scale.insert_axis(Axis(1)), FcScale::R)
    }
}

/// The shrinkage with the least expected squared error: the summed sampling variances of the correlations, over
/// their summed squares. The signals are centred and of length 1, and the `correlations` have a zero diagonal.
fn ledoit_wolf(signals: ArrayView2<f64>, correlations: ArrayView2<f64>) -> f64 {
    let (volumes, regions) = (signals.nrows() as f64, signals.ncols() as f64);
    let squares = correlations.pow2().sum();
    let variances = signals.pow2().sum_axis(Axis(1)).pow2().sum() - (squares + regions) / volumes;
    if variances < squares { (variances / squares).max(0.0) } else { 1.0 }
}

impl Cohort {
    /// Replaces every FC, in every session, by the [partial correlation](TimeSeries::partial_correlation) of its
    /// time series, on the cohort's scale.
    pub fn partial_correlation(
        &self,
        options: &PartialCorrelationOptions,
        progress: &Progress,
    ) -> Result<Self> {
        self.note_discarded_fc(progress)?;
        let scale = self.fc_scale().unwrap_or(FcScale::R);
        let task = progress.task("Partial correlations", self.len() + self.reserve_sessions().len());
        let replaced = self.replace_scans(|scan| {
            let fc = scan.timeseries()?.partial_correlation(options)?.on_scale(scale)?;
            task.step().map(|()| Scan { fc: Some(fc), ..scan.clone() })
        })?;
        let shrinkage =
            options.shrinkage.map_or("Ledoit–Wolf shrinkage".to_owned(), |x| format!("a shrinkage of {x}"));
        let description =
            format!("FC was the partial correlation of the standardised signals, with {shrinkage}.");
        Ok(replaced.after(Step::new("partial_correlation", description).with_options(options)))
    }
}
