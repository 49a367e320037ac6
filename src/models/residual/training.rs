//! Fits one rung of the ladder: kernel ridge regression on SC, on covariates, or on both.

use ndarray::{Axis, concatenate, s};

use super::covariate_kernel::CovariateKernel;
use super::deviations::Deviations;
use super::fit::{Covariate, Regression, ResidualFit};
use super::ridge::{Choice, LeaveOneOut, Predictors};
use super::sc_kernel::ScKernel;
use crate::data::Cohort;
use crate::models::training_set::inner_groups;
use crate::stats::items_by_code;
use crate::{Note, NoteKind, Progress, Result};

/// With fewer people, leave-one-out has nothing to fit a slope to.
const FEWEST_PEOPLE: usize = 3;

/// What is to be fitted.
pub(super) struct Rung<'a> {
    /// The model's name, for notes.
    pub name: &'a str,
    pub sc: Option<ScKernel>,
    pub covariates: &'a [String],
    pub penalty: Option<f64>,
}

impl Rung<'_> {
    pub fn fit(self, training: &Cohort, progress: &Progress) -> Result<ResidualFit> {
        let (deviations, table) = (Deviations::new(training)?, training.participants());
        // The search takes the covariates by name, so that the order in which they were listed does not matter.
        let mut names = self.covariates.to_vec();
        names.sort_unstable();
        let mut fit = ResidualFit::mean_alone(deviations.mean.clone(), &names);
        let mut varying = Vec::new();
        for (index, name) in names.iter().enumerate() {
            if let Some(kernel) = CovariateKernel::new(table, name)? {
                varying.push((index, kernel.features(table, name)?, kernel));
            }
        }
        let sc_features = self.sc.iter().map(|sc| sc.coordinates.view());
        let features =
            Vec::from_iter(sc_features.chain(varying.iter().map(|(_, features, _)| features.view())));
        if features.is_empty() {
            return Ok(fit);
        }
        let predictors = Predictors::new(training.len(), &features);
        let Some(choice) = self.choose(&predictors, features.len(), &deviations, training, progress)? else {
            return Ok(fit);
        };
        fit.sought_penalty = self.penalty.is_none();
        if choice.penalty.is_infinite() {
            return Ok(fit);
        }

        fit.penalty = Some(choice.penalty);
        let weights = predictors.weights(&choice)?;
        let first_covariate = self.sc.as_ref().map_or(0, |sc| sc.coordinates.ncols());
        let shares = &choice.shares[choice.shares.len() - varying.len()..];
        let (mut used, mut from) = (Vec::new(), first_covariate);
        for ((index, _, kernel), &share) in varying.into_iter().zip(shares) {
            let own = from..from + kernel.width();
            from = own.end;
            if share > 0.0 {
                used.extend(own);
                fit.covariates[index] = Covariate { name: names[index].clone(), share, kernel: Some(kernel) };
            }
        }
        let by_covariate = weights.select(Axis(0), &used);
        let Some(sc) = self.sc else {
            fit.covariate_coefficients = deviations.weighted_sums(by_covariate.view(), progress)?;
            return Ok(fit);
        };
        // One pass over the FCs serves the landmarks and the covariates.
        let by_landmark = sc.by_landmark(weights.slice(s![..first_covariate, ..]));
        let stacked = concatenate![Axis(0), by_landmark, by_covariate];
        let (mut coefficients, landmarks) =
            (deviations.weighted_sums(stacked.view(), progress)?, by_landmark.nrows());
        fit.covariate_coefficients = coefficients.slice(s![landmarks.., ..]).to_owned();
        coefficients.slice_collapse(s![..landmarks, ..]);
        for (row, &centre) in
            coefficients.rows().into_iter().zip(&sc.centre).filter(|&(_, &centre)| centre != 0.0)
        {
            fit.base.zip_mut_with(&row, |edge, &x| *edge -= centre * f64::from(x));
        }
        fit.regression = Some(Regression { landmarks: sc.landmarks, coefficients });
        Ok(fit)
    }

    /// The penalty and the shares. None if there are too few people to choose a penalty.
    fn choose(
        &self,
        predictors: &Predictors,
        kernels: usize,
        deviations: &Deviations<'_>,
        training: &Cohort,
        progress: &Progress,
    ) -> Result<Option<Choice>> {
        let first_alone =
            |penalty| Choice { shares: (0..kernels).map(|kernel| f64::from(kernel == 0)).collect(), penalty };
        if kernels == 1 && self.penalty.is_some() {
            return Ok(self.penalty.map(first_alone));
        }
        let people = items_by_code(&inner_groups(training, FEWEST_PEOPLE, progress)?);
        if people.len() < FEWEST_PEOPLE {
            let (what, instead) = match self.penalty {
                Some(_) => ("the covariates' shares", "leaves them out"),
                None => ("a penalty", "predicts the mean alone"),
            };
            let text =
                format!("{}: choosing {what} takes {FEWEST_PEOPLE} people, so it {instead}", self.name);
            progress.tell(Note::new(NoteKind::Caveat, text));
            return Ok(self.penalty.map(first_alone));
        }
        let products = deviations.products(predictors.columns.view(), &people, progress)?;
        let leaders = if self.sc.is_some() { 1 } else { kernels };
        LeaveOneOut::new(predictors, &people, products, self.penalty)
            .choose(kernels, leaders, progress)
            .map(Some)
    }
}
