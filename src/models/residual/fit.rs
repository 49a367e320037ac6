//! A fitted residual model: how it predicts, and how it is stored.

use ndarray::{Array1, Array2, Ix1, Ix2, s};
use serde::{Deserialize, Serialize};

use super::coefficients::Coefficients;
use super::covariate_kernel::CovariateKernel;
use super::features::{ResidualFeature, check_families};
use super::landmarks::Landmarks;
use crate::data::{Sc, Table};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::{from_upper_triangle, matmul_into, pair_count};
use crate::models::{Hyperparameter, Mapping, Restore, Subject};
use crate::stats::ridge_penalties;
use crate::text::listed;
use crate::{Error, Progress, Result};

/// The layout of a fit with covariates, which a reader that knows only [`Restore::KIND`] would leave out.
const WITH_COVARIATES: &str = "residual_with_covariates";

/// A fitted [`Residual`](super::Residual).
#[derive(Debug, Clone)]
pub struct ResidualFit {
    /// The prediction for an average subject, above the diagonal.
    pub(super) base: Array1<f64>,
    pub(super) penalty: Option<f64>,
    /// Whether leave-one-out chose that penalty. A loaded fit does not know.
    pub(super) sought_penalty: bool,
    pub(super) regression: Option<Regression>,
    pub(super) covariates: Vec<Covariate>,
    /// The features of the covariates' kernels in turn × pairs.
    pub(super) covariate_coefficients: Array2<f32>,
}

/// The part of the prediction that comes from SC.
#[derive(Debug, Clone)]
pub(super) struct Regression {
    pub landmarks: Landmarks,
    pub coefficients: Coefficients,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Covariate {
    pub name: String,
    pub share: f64,
    /// None if the share is 0.
    pub kernel: Option<CovariateKernel>,
}

/// The names of a rung's hyperparameters.
pub(super) fn hyperparameter_names(seeks_penalty: bool, covariates: &[String]) -> Vec<String> {
    let penalty = seeks_penalty.then(|| "penalty".to_owned());
    penalty.into_iter().chain(covariates.iter().map(|name| share_name(name))).collect()
}

fn share_name(covariate: &str) -> String {
    format!("share_{covariate}")
}

impl ResidualFit {
    pub(super) fn mean_alone(base: Array1<f64>, covariates: &[String]) -> Self {
        let unused = |name: &String| Covariate { name: name.clone(), share: 0.0, kernel: None };
        Self {
            covariate_coefficients: Array2::zeros((0, base.len())),
            base,
            penalty: None,
            sought_penalty: false,
            regression: None,
            covariates: covariates.iter().map(unused).collect(),
        }
    }

    /// The penalty in use. None if the model fell back to the mean.
    pub fn penalty(&self) -> Option<f64> {
        self.penalty
    }

    /// The table's rows × the terms on which this fit, without SC, is a plain ridge regression with its penalty.
    pub(crate) fn covariate_terms(&self, table: &Table) -> Result<Array2<f64>> {
        let (mut terms, mut from) = (Array2::zeros((table.len(), self.covariate_coefficients.nrows())), 0);
        for Covariate { name, share, kernel } in &self.covariates {
            let Some(kernel) = kernel else { continue };
            terms
                .slice_mut(s![.., from..from + kernel.width()])
                .scaled_add(share.sqrt(), &kernel.features(table, name)?);
            from += kernel.width();
        }
        Ok(terms)
    }

    /// A subject's features for the rows of `covariate_coefficients`.
    fn covariate_features(&self, subject: &Subject<'_>) -> Result<Array1<f64>> {
        if self.covariates.is_empty() {
            return Ok(Array1::zeros(0));
        }
        let (table, mut features) = (subject.covariates()?, Vec::new());
        for Covariate { name, kernel, .. } in &self.covariates {
            if !table.has(name) {
                return Err(self.lacks_covariates(&format!("the participants have no column `{name}`")));
            }
            if let Some(kernel) = kernel {
                features.extend(kernel.features(&table, name)?);
            }
        }
        Ok(features.into())
    }

    fn lacks_covariates(&self, reason: &str) -> Error {
        let names = listed(&Vec::from_iter(self.covariates.iter().map(|covariate| &covariate.name)));
        Error::data(format!("the model predicts from {names} too, and {reason}"))
            .with_help("predict for a cohort whose table of participants has these columns")
    }

    fn predict(&self, sc: &Sc, covariate_features: Array1<f64>) -> Array2<f64> {
        let mut edges = self.base.clone();
        let mut add = |coefficients: &Array2<f32>, weights: Array1<f64>| {
            for (row, weight) in coefficients.rows().into_iter().zip(weights) {
                edges.zip_mut_with(&row, |edge, &x| *edge += weight * f64::from(x));
            }
        };
        if let Some(Regression { landmarks, coefficients }) = &self.regression {
            add(coefficients.whole(), landmarks.similarities(sc));
        }
        add(&self.covariate_coefficients, covariate_features);
        from_upper_triangle(sc.n_regions(), edges.view())
    }

    /// [`ResidualFit::predict`] by matrix products, which read the coefficients once for all subjects.
    fn predict_batch(&self, subjects: &[Subject<'_>]) -> Result<Array2<f64>> {
        let scs = Vec::from_iter(subjects.iter().map(|subject| subject.sc));
        ensure!(
            scs.iter().all(|sc| pair_count(sc.n_regions()) == self.base.len()),
            data,
            "an SC has other regions than the fit"
        );
        let mut features = Array2::<f32>::zeros((subjects.len(), self.covariate_coefficients.nrows()));
        for (mut row, subject) in features.rows_mut().into_iter().zip(subjects) {
            row.assign(&self.covariate_features(subject)?.mapv(|x| x as f32));
        }
        let mut deviations = match &self.regression {
            Some(Regression { landmarks, coefficients }) => coefficients
                .weighted(landmarks.kernel_with(&scs, &Progress::default())?.mapv(|x| x as f32).view()),
            None => Array2::zeros((subjects.len(), self.base.len())),
        };
        matmul_into(deviations.view_mut(), true, features.view(), self.covariate_coefficients.view());
        Ok(deviations.mapv(f64::from) + &self.base)
    }
}

impl Mapping for ResidualFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        match self.covariates.is_empty() {
            true => Ok(self.predict(sc, Array1::zeros(0))),
            false => Err(self.lacks_covariates("an SC alone does not give them")),
        }
    }

    fn apply_to(&self, subject: &Subject<'_>) -> Result<Array2<f64>> {
        Ok(self.predict(subject.sc, self.covariate_features(subject)?))
    }

    fn apply_to_batch(&self, subjects: &[Subject<'_>]) -> Option<Result<Array2<f64>>> {
        Some(self.predict_batch(subjects))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put_array("base", self.base.view());
        archive.put("penalty", self.penalty)?;
        if let Some(Regression { landmarks, coefficients }) = &self.regression {
            archive.put("features", &landmarks.families)?;
            archive.put_array("centre", landmarks.centre.view());
            archive.put_array("scales", landmarks.scales.view());
            archive.put_array("landmarks", landmarks.rows.mapv(f64::from).view());
            archive.put_array("coefficients", coefficients.whole().mapv(f64::from).view());
        }
        if self.covariates.is_empty() {
            return Ok(Self::KIND);
        }
        archive.put("covariates", &self.covariates)?;
        archive.put("reads_sc", self.regression.is_some())?;
        archive.put_array("covariate_coefficients", self.covariate_coefficients.mapv(f64::from).view());
        Ok(WITH_COVARIATES)
    }

    fn summary(&self) -> Option<String> {
        let Some(penalty) = self.penalty else {
            let inputs = if self.covariates.is_empty() { "SC was" } else { "SC and the covariates were" };
            return Some(format!("the mean alone, as {inputs} not shown to add anything"));
        };
        let shares =
            self.covariates.iter().map(|Covariate { name, share, .. }| format!(" · share of {name} {share}"));
        Some(format!("penalty {penalty:.2}{}", String::from_iter(shares)))
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        let mut penalty = Hyperparameter::new("penalty", self.penalty.unwrap_or(f64::INFINITY));
        if self.sought_penalty {
            let ends = [ridge_penalties().next(), ridge_penalties().next_back()];
            penalty = penalty.sought_in(ends.map(|end| end.unwrap_or(f64::NAN)));
        }
        let shares = self.covariates.iter().map(|own| Hyperparameter::new(share_name(&own.name), own.share));
        [penalty].into_iter().chain(shares).collect()
    }
}

impl Restore for ResidualFit {
    const KIND: &'static str = "residual";

    fn reads(kind: &str) -> bool {
        [Self::KIND, WITH_COVARIATES].contains(&kind)
    }

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let pairs = pair_count(regions);
        let mut fit = Self::mean_alone(archive.array_of_shape("base", Ix1(pairs))?, &[]);
        fit.penalty = archive.get("penalty")?;
        let mut reads_sc = fit.penalty.is_some();
        if archive.has("covariate_coefficients") {
            (fit.covariates, reads_sc) = (archive.get("covariates")?, archive.get("reads_sc")?);
            let width = fit.covariates.iter().flat_map(|own| &own.kernel).map(CovariateKernel::width).sum();
            let coefficients = archive.array_of_shape("covariate_coefficients", Ix2(width, pairs))?;
            fit.covariate_coefficients = coefficients.mapv(|x| x as f32);
        }
        fit.regression = reads_sc.then(|| Regression::restore(archive, regions)).transpose()?;
        Ok(fit)
    }
}

impl Regression {
    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let families: Vec<ResidualFeature> = archive.get("features")?;
        check_families(&families)?;
        let width = families.iter().map(|family| family.len(regions)).sum();
        let coefficients = archive.array::<Ix2>("coefficients")?.mapv(|x| x as f32);
        let (count, pairs) = coefficients.dim();
        let sound = count > 0 && pairs == pair_count(regions);
        ensure!(sound, format, "the stored `coefficients` has the wrong shape, [{count}, {pairs}]");
        let landmarks = Landmarks {
            centre: archive.array_of_shape("centre", Ix1(width))?,
            scales: archive.array_of_shape("scales", Ix1(families.len()))?,
            rows: archive.array_of_shape("landmarks", Ix2(count, width))?.mapv(|x| x as f32),
            families,
        };
        Ok(Self { landmarks, coefficients: Coefficients::Whole(coefficients) })
    }
}
