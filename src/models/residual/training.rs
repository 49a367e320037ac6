//! Fits one rung of the ladder: kernel ridge regression on SC, on covariates, or on both.

use std::sync::OnceLock;

use ndarray::{Array1, Array2, Axis, s};

use super::coefficients::Coefficients;
use super::covariate_kernel::CovariateKernel;
use super::deviations::Deviations;
use super::fit::{Covariate, Regression, ResidualFit};
use super::ridge::{Choice, Predictors};
use super::sc_kernel::ScKernel;
use super::selection::LeaveOneOut;
use crate::data::Cohort;
use crate::linalg::{Eigen, matmul};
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
    pub fn fit(mut self, training: &Cohort, progress: &Progress) -> Result<ResidualFit> {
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
        if self.sc.is_none() && varying.is_empty() {
            return Ok(fit);
        }
        let (components, loadings, sc) = match self.sc.take() {
            Some(ScKernel { landmarks, components, loadings, centre }) => {
                (components, loadings, Some((landmarks, centre)))
            }
            None => {
                let none = Eigen { values: Array1::zeros(0), vectors: Array2::zeros((training.len(), 0)) };
                (none, Array2::zeros((0, 0)), None)
            }
        };
        let predictors =
            Predictors::new(components, &Vec::from_iter(varying.iter().map(|(_, own, _)| own.view())));
        let (choice, maps) =
            match self.people_to_leave_out(varying.len() + sc.iter().len(), training, progress)? {
                Some(people) => {
                    let products = deviations.products(predictors.columns.view(), &people, progress)?;
                    let search = LeaveOneOut::new(&predictors, &people, &products, self.penalty, progress)?;
                    (search.choose(varying.len(), progress)?, products.maps)
                }
                None => {
                    let Some(penalty) = self.penalty else { return Ok(fit) };
                    // The first kernel is used alone.
                    let shares =
                        (0..varying.len()).map(|index| f64::from(index == 0 && sc.is_none())).collect();
                    (Choice { shares, penalty }, None)
                }
            };
        fit.sought_penalty = self.penalty.is_none();
        if choice.penalty.is_infinite() {
            return Ok(fit);
        }

        fit.penalty = Some(choice.penalty);
        let (mut used, mut from) = (Vec::new(), loadings.nrows());
        for ((index, _, kernel), &share) in varying.into_iter().zip(&choice.shares) {
            let own = from..from + kernel.width();
            from = own.end;
            if share > 0.0 {
                used.extend(own);
                fit.covariates[index] = Covariate { name: names[index].clone(), share, kernel: Some(kernel) };
            }
        }
        let solution = predictors.solution(&choice, loadings.view())?;
        let (left, right) = deviations.factors(solution.view(), predictors.columns.view(), maps, progress)?;
        fit.covariate_coefficients = matmul(left.select(Axis(0), &used).view(), right.view());
        if let Some((landmarks, centre)) = sc {
            let left = left.slice_move(s![..centre.len(), ..]);
            let coefficients = Coefficients::Factors { left, right, product: OnceLock::new() };
            let average = coefficients.weighted(centre.mapv(|x| x as f32).insert_axis(Axis(0)).view());
            fit.base.zip_mut_with(&average.row(0), |edge, &x| *edge -= f64::from(x));
            fit.regression = Some(Regression { landmarks, coefficients });
        }
        Ok(fit)
    }

    /// The scans of each person or group. None if there is nothing to choose, or too few people to choose it.
    fn people_to_leave_out(
        &self,
        kernels: usize,
        training: &Cohort,
        progress: &Progress,
    ) -> Result<Option<Vec<Vec<usize>>>> {
        if kernels == 1 && self.penalty.is_some() {
            return Ok(None);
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
            return Ok(None);
        }
        Ok(Some(people))
    }
}
