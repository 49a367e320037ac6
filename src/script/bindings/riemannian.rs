//! The Riemannian model and the two baselines.

use super::evaluation::with_test;
use super::prelude::*;
use crate::analysis::{self, EvaluateOptions, Sweep};
use crate::models::{Direct, GroupMean, Riemannian, RiemannianFit};

fn typed(fitted: &Fitted) -> Result<Fitted<RiemannianFit>> {
    fitted.typed().ok_or_else(|| {
        Error::argument(format!(
            "only a Riemannian fit has this, and `{}` is another model",
            fitted.provenance().label
        ))
    })
}

bindings!(
    impl Fitted {
        /// A Riemannian fit's walk lengths.
        const lengths: Result<Vec<usize>> = |fit| Ok(typed(fit)?.lengths().to_vec());
        /// A Riemannian fit's weight α for each walk length.
        const weights: Result<Vector> = |fit| Ok(typed(fit)?.weights().to_owned());
        /// A Riemannian fit's intercept b.
        const intercept: Result<f64> = |fit| Ok(typed(fit)?.intercept());
        /// A Riemannian fit's rotations: one for each walk length, or one for all.
        const rotations: Result<Vec<Matrix>> =
            |fit| Ok(typed(fit)?.rotations().outer_iter().map(|rotation| rotation.to_owned()).collect());
        /// A Riemannian fit's training loss, at the start and after each step.
        const loss: Result<Vector> = |fit| Ok(typed(fit)?.loss().to_owned());
        /// A Riemannian fit's r on its inner split, at the start and after each step.
        const validation: Result<Vector> = |fit| Ok(typed(fit)?.validation().to_owned());
        /// The number of steps that a Riemannian fit made.
        const steps: Result<usize> = |fit| Ok(typed(fit)?.steps());
        /// Why a Riemannian fit ended: "early_stopping", "step_limit", "converged" or "no_descent".
        const stopped: Result<String> = |fit| Ok(typed(fit)?.stopped().to_string());
    }

    /// The model that predicts the training subjects' mean FC for everyone. Every evaluation includes it.
    ///
    /// ```rhai
    /// group_mean().fit(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(citations::DESLAURIERS_GAUTHIER_2020)]
    fn group_mean() -> AnyModel {
        GroupMean {}.into()
    }

    /// The model that predicts FC by the SC itself, with a slope and an intercept.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn direct() -> AnyModel {
        Direct {}.into()
    }

    /// The model that predicts FC by kernels on diffusion maps of the SC, each rotated to fit the training FC.
    ///
    /// ```rhai
    /// let fit = riemannian(#{ walks: 3 }).fit(demo_cohort(#{ subjects: 12, regions: 30 }));
    /// fit.weights
    /// ```
    #[cite(citations::BENKARIM_2022)]
    fn riemannian(options: Options<Riemannian>) -> AnyModel {
        options.into_inner().into()
    }

    /// Evaluates a Riemannian model with 1, 2, … of its `walks`. Each fit starts from the shorter one.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// sweep_walks(riemannian(#{ walks: 3 }), c, #{ train: 8 }).table
    /// ```
    #[extra("test", "Train on the whole cohort, and test on this other one.")]
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    #[cite(citations::BENKARIM_2022)]
    fn sweep_walks(model: &AnyModel, cohort: &Cohort, options: Options<EvaluateOptions>, progress: &Progress) -> Result<Sweep> {
        let model = model.downcast::<Riemannian>().ok_or_else(|| Error::argument("only `riemannian` has walks to sweep"))?;
        analysis::sweep_walks(model, cohort, &with_test(options)?, progress)
    }

    /// The geodesic distance between every two rotations of a Riemannian fit.
    ///
    /// ```rhai
    /// riemannian().fit(demo_cohort(#{ subjects: 12, regions: 30 })).rotation_distances()
    /// ```
    fn rotation_distances(fit: &Fitted) -> Result<Matrix> {
        typed(fit)?.rotation_distances()
    }

    /// A Riemannian fit's rotations as points in a plane, by classical scaling of their geodesic distances.
    ///
    /// ```rhai
    /// riemannian().fit(demo_cohort(#{ subjects: 12, regions: 30 })).rotation_mds()
    /// ```
    fn rotation_mds(fit: &Fitted) -> Result<Matrix> {
        typed(fit)?.rotation_mds()
    }

    /// Plots a Riemannian fit's training loss, and its r on the inner split, against the step.
    ///
    /// ```rhai
    /// riemannian().fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot_loss()
    /// ```
    fn plot_loss(fit: &Fitted) -> Result<Figure> {
        typed(fit)?.plot_loss()
    }

    /// Plots a Riemannian fit's kernel weights against walk length.
    ///
    /// ```rhai
    /// riemannian().fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot_weights()
    /// ```
    fn plot_weights(fit: &Fitted) -> Result<Figure> {
        typed(fit)?.plot_weights()
    }

    /// Plots `rotation_mds`, with each point labelled by its walk length.
    ///
    /// ```rhai
    /// riemannian().fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot_rotations()
    /// ```
    fn plot_rotations(fit: &Fitted) -> Result<Figure> {
        typed(fit)?.plot_rotations()
    }
);
