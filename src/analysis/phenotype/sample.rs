//! The subjects that take part, their folds, and the target with its permutations.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::{Features, PhenotypeOptions};
use crate::data::{Cohort, Relatives, Usage};
use crate::error::ensure;
use crate::stats::{Holdout, k_folds, varies};
use crate::{Note, NoteKind, Progress, Result, rng};

/// The fewest training scans beyond one for each covariate term.
const FEWEST: usize = 4;

pub struct Sample {
    /// In the order of their IDs, so that folds and permutations do not depend on the order of the scans.
    pub cohort: Cohort,
    /// The indices of these scans in the order in which they were given.
    pub as_given: Vec<usize>,
    pub left_out: usize,
    pub covariates: Array2<f64>,
    pub relatives: Relatives,
    pub folds: Vec<Holdout>,
    /// Scans × draws. The first column is the observed target. The others follow Freedman and Lane (1983): the
    /// covariates' fit plus its residuals permuted, so that only the link to connectivity is broken.
    pub targets: Targets,
    /// The same with the target permuted whole, which tests the covariates themselves.
    pub unlinked: Targets,
}

/// Targets, scans × draws, with what each scan's training fold makes of them without connectivity.
pub struct Targets {
    pub values: Array2<f64>,
    /// The prediction from the covariates, or with none the training mean.
    pub baseline: Array2<f64>,
    /// The baseline less the training mean.
    pub covariate_effect: Array2<f64>,
}

impl Sample {
    pub fn new(
        cohort: &Cohort,
        target: &str,
        options: &PhenotypeOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let everyone = cohort.participants();
        let values = everyone.finite_numbers(target)?;
        ensure!(
            options.covariates.iter().all(|name| name != target),
            argument,
            "`{target}` cannot be its own covariate"
        );
        let mut complete = Vec::from_iter((0..cohort.len()).filter(|&scan| values[scan].is_finite()));
        for name in &options.covariates {
            let present = everyone.text(name)?;
            complete.retain(|&scan| present[scan].is_some());
        }
        ensure!(!complete.is_empty(), data, "no subject has `{target}` and every covariate");
        let left_out = cohort.len() - complete.len();
        if left_out > 0 {
            let what = if options.covariates.is_empty() { "" } else { " or a covariate" };
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("left out {left_out} of {} subjects, who lack `{target}`{what}", cohort.len()),
            ));
        }

        // Shorter IDs come first, so that 9 precedes 10.
        let scans = cohort.scans();
        complete.sort_by_key(|&scan| (scans[scan].id.len(), &scans[scan].id, &scans[scan].session));
        let mut as_given = Vec::from_iter(0..complete.len());
        as_given.sort_by_key(|&position| complete[position]);
        let cohort = cohort.select(&complete)?;
        let values = values.select(Axis(0), &complete);
        let covariates = cohort.participants().covariate_terms(&options.covariates, progress)?;
        let relatives = Relatives::new(&cohort, options.groups.as_deref())?;
        let uses_fc = options.features.contains(&Features::Fc);
        let usage = Usage::matrices(!uses_fc || options.features.len() > 1, uses_fc);
        let usage = usage.columns([target]).columns(&options.covariates).independent(&relatives.codes);
        cohort.require_sound(&usage.held_out(Some(target)), progress)?;
        let splits = k_folds(
            options.folds,
            &relatives.codes,
            None,
            &mut rng::stream(options.seed, "phenotype folds", 0),
        )?;
        let (smallest, terms) =
            (splits.iter().map(|split| split.train.len()).min().unwrap_or(0), covariates.ncols());
        ensure!(
            smallest >= FEWEST + terms,
            data,
            "a fold trains on {smallest} subjects, too few with {terms} covariate terms"
        );
        ensure!(varies(&values), data, "`{target}` is the same for everyone");
        let holdout = |split| Holdout::new(split, covariates.view(), &relatives.codes);
        let folds: Vec<Holdout> = splits.into_iter().map(holdout).collect::<Result<_>>()?;

        let all = Vec::from_iter(0..cohort.len());
        let whole = holdout(crate::stats::Split { train: all.clone(), test: all })?;
        let fitted = whole.baseline(values.view().insert_axis(Axis(1))).remove_axis(Axis(1));
        let residuals = &values - &fitted;
        let mut targets = Array2::zeros((cohort.len(), 1 + options.permutations));
        targets.column_mut(0).assign(&values);
        let mut unlinked = targets.clone();
        for draw in 1..=options.permutations {
            progress.check()?;
            let sources =
                relatives.permutation(&mut rng::stream(options.seed, "phenotype permutation", draw));
            targets.column_mut(draw).assign(&(&fitted + &residuals.select(Axis(0), &sources)));
            unlinked.column_mut(draw).assign(&values.select(Axis(0), &sources));
        }
        let [targets, unlinked] = [targets, unlinked].map(|values| Targets::new(values, &folds));
        Ok(Self { cohort, as_given, left_out, covariates, relatives, folds, targets, unlinked })
    }
}

impl Targets {
    fn new(values: Array2<f64>, folds: &[Holdout]) -> Self {
        let (mut baseline, mut covariate_effect) = (Array2::zeros(values.dim()), Array2::zeros(values.dim()));
        for fold in folds {
            let train = &fold.split().train;
            let centre = values.select(Axis(0), train).sum_axis(Axis(0)) / train.len() as f64;
            let fitted = fold.baseline(values.view());
            place(&mut covariate_effect, &fold.split().test, (&fitted - &centre).view());
            place(&mut baseline, &fold.split().test, fitted.view());
        }
        Self { values, baseline, covariate_effect }
    }

    /// Each draw's r between the target and the prediction, both without the covariates' effect. `gains` are
    /// what connectivity adds to the baseline.
    pub fn accuracy(&self, gains: &Array2<f64>) -> Vec<f64> {
        correlations(&self.values - &self.covariate_effect, &self.baseline - &self.covariate_effect + gains)
    }

    /// The observed target's column of any of these matrices.
    pub fn observed(matrix: &Array2<f64>) -> ndarray::Array1<f64> {
        matrix.slice(s![.., 0]).to_owned()
    }
}

/// Pearson's r between each column of `x` and the same column of `y`.
pub fn correlations(x: Array2<f64>, y: Array2<f64>) -> Vec<f64> {
    let [x, y] = [x, y].map(|values| {
        let centre = values.sum_axis(Axis(0)) / values.nrows() as f64;
        values - centre
    });
    let products = |a: &Array2<f64>, b: &Array2<f64>| (a * b).sum_axis(Axis(0));
    (products(&x, &y) / (products(&x, &x) * products(&y, &y)).sqrt()).to_vec()
}

/// Writes `values` to these rows.
pub fn place(matrix: &mut Array2<f64>, rows: &[usize], values: ArrayView2<f64>) {
    for (&row, values) in rows.iter().zip(values.outer_iter()) {
        matrix.row_mut(row).assign(&values);
    }
}
