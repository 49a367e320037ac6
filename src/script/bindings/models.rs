//! Fitting and predicting, the eigenmode mappings, `mkl`, `residual`, `tune` and `custom`.

use super::prelude::*;
use crate::analysis::{self, SimulationOptions};
use crate::models::{
    self, Eigenmode, EigenmodeFit, Importance, Mkl, MklFit, Residual, ResidualFit, TuneOptions,
};
use crate::options::options;

script_type!(Importance, "Importance", save = |importance, path| importance.connections.save(path));

options! {
    /// What can be set of a published mapping.
    pub struct Settings {
        /// The order of the polynomial, where there is one: the longest walk that counts.
        pub order: usize = Eigenmode::default().order,
        /// How many eigenmodes to keep, from the smoothest. All by default.
        pub rank: Option<usize> = None,
        /// Whether to divide each subject's eigenvalues of SC by their largest. Mappings 6 to 9 do.
        pub normalise: Option<bool> = None,
        /// How many times rotated or shared modes are refined in turn with the weights.
        pub rounds: usize = Eigenmode::default().rounds,
    }
}

impl Settings {
    fn of(&self, model: Eigenmode) -> Result<AnyModel> {
        let &Self { order, rank, normalise, rounds } = self;
        checked(Eigenmode { order, rank, rounds, normalise: normalise.unwrap_or(model.normalise), ..model })
    }
}

fn checked(model: impl Into<AnyModel>) -> Result<AnyModel> {
    let model = model.into();
    model.check().map(|()| model)
}

/// The model of two script functions, which an evaluation can rebuild without the held-out FC that they captured.
fn scripted(name: &str, fit: Closure, predict: Closure) -> models::Custom {
    let (own_name, functions) = (name.to_owned(), [fit.clone(), predict.clone()]);
    models::custom(
        name,
        move |training| fit.call::<Value>((training.clone(),)),
        move |learned, sc| predict.call::<Matrix>((learned.clone(), sc.clone())),
    )
    .with_blinder(move |blinding| {
        let [fit, predict] = functions.clone();
        match (fit.blinded(blinding), predict.blinded(blinding)) {
            (None, None) => None,
            (first, second) => Some(scripted(&own_name, first.unwrap_or(fit), second.unwrap_or(predict))),
        }
    })
}

fn lacks(fit: &Fitted, what: &str) -> Error {
    Error::argument(format!("a fit of `{}` has no {what}", fit.provenance().model))
}

fn penalty(fit: &Fitted) -> Result<Option<f64>> {
    let mkl = fit.chosen().downcast::<MklFit>().map(|mkl| Some(mkl.penalty));
    mkl.or(fit.chosen().downcast().map(ResidualFit::penalty)).ok_or_else(|| lacks(fit, "penalty"))
}

bindings!(
    impl AnyModel {
        /// The model's name.
        const name: String = |model| model.name();
        /// Its label in results.
        const label: &str = |model| model.label();
        /// Its options.
        const options: Json = |model| model.options();
        /// One sentence for a methods section.
        const description: String = |model| model.description();
    }

    impl Fitted {
        /// The model's label.
        const label: &str = |fit| &fit.provenance().label;
        /// The model's options.
        const options: Json = |fit| fit.provenance().options.clone();
        /// The names of the regions that it was fitted on.
        const region_names: &[String] = |fit| &fit.provenance().regions;
        /// The diffusion time t of `diffusion` and `eigenmode(3)`.
        const rate: Result<f64> =
            |fit| fit.chosen().downcast().and_then(EigenmodeFit::rate).ok_or_else(|| lacks(fit, "diffusion time"));
        /// The shared eigenvectors of `spectral` and `eigenmode(9)`, as columns.
        const modes: Result<Matrix> = |fit| fit.modes().cloned();
        /// The penalty of `mkl` or `residual`. Nothing if `residual` fell back to the mean.
        const penalty: Result<Option<f64>> = penalty;
        /// A row for each candidate of `tune`, with its r on the inner folds.
        const search: Result<Table> = |fit| Ok(fit.tuned()?.search.clone());
        /// The fit that `tune` chose.
        const winner: Result<Fitted> = |fit| Ok(fit.tuned()?.winner.clone());
    }

    impl Importance {
        /// Each pair's share of the prediction, through its SC.
        const sources: &Matrix = |importance| &importance.sources;
        /// The standard deviation of each pair's predicted FC.
        const targets: &Matrix = |importance| &importance.targets;
        /// A row for each pair, from the largest share.
        const connections: &Table = |importance| &importance.connections;
        /// A row for each region.
        const regions: &Table = |importance| &importance.regions;
        /// A row for each family of features.
        const features: &Table = |importance| &importance.features;
    }

    /// Fits a model to a whole cohort. `save` writes the fit as an `.npz`.
    ///
    /// ```rhai
    /// spectral().fit(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn fit(model: &AnyModel, cohort: &Cohort, progress: &Progress) -> Result<Fitted> {
        crate::memory::require(model.memory(cohort.len(), cohort.n_regions()), model.label())?;
        model.fit(cohort, progress)
    }

    /// The predicted FC for one SC; or a cohort with the predicted FC of each scan, after a check of its regions. It
    /// warns of an SC that is plainly unlike the training SCs.
    ///
    /// An SC is unlike them if its total weight misses their range by a factor of 2, or its density or the variation of
    /// its weights by a factor of 1.5. So is one in which their strongest connections are weak, or in which a region is
    /// nearly cut off or far too strong. The margins are wider after training on few scans. There is no warning of a
    /// difference that leaves the prediction the same.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let fit = diffusion().fit(c.select(0..8));
    /// print(fit.predict(c.sc(8)));
    /// fit.predict(c.select(8..12))
    /// ```
    fn predict(fit: &Fitted, sc: &Sc, progress: &Progress) -> Result<Fc> {
        fit.predict_noting(sc, "the subject", progress)
    }

    fn predict(fit: &Fitted, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        fit.predict_cohort(cohort, progress)
    }

    /// A model, or a fit, under another label.
    ///
    /// ```rhai
    /// series(#{ order: 2 }).named("short walks")
    /// ```
    fn named(model: AnyModel, label: &str) -> AnyModel {
        model.named(label)
    }

    fn named(fit: Fitted, label: &str) -> Fitted {
        fit.named(label)
    }

    /// Reads a fitted model that `save` or `connectolab fit` wrote.
    ///
    /// NumPy opens the file too. Its `metadata.json` names the `kind` of fit, and holds the options, the regions' names
    /// and any slope and intercept. The arrays are `mean` for the group mean; `coefficients`, `orthogonal` and
    /// `constant` for an eigenmode mapping; `combinations` and `coefficients` for `mkl`; and `base`, `centre`,
    /// `scales`, `landmarks`, `coefficients` and `covariate_coefficients` for `residual`.
    ///
    /// ```rhai
    /// diffusion().fit(demo_cohort(#{ subjects: 12, regions: 30 })).save("diffusion.npz");
    /// load_model("diffusion.npz")
    /// ```
    fn load_model(path: &Path) -> Result<Fitted> {
        models::load_model(path)
    }

    /// The model that predicts FC by one heat kernel of the SC's Laplacian: `eigenmode(2)`.
    ///
    /// ```rhai
    /// diffusion().fit(demo_cohort(#{ subjects: 12, regions: 30 })).rate
    /// ```
    #[cite(citations::DESLAURIERS_GAUTHIER_2020)]
    fn diffusion(options: Options<Settings>) -> Result<AnyModel> {
        options.of(models::diffusion())
    }

    /// The model that predicts FC by a polynomial in the SC: `eigenmode(4)`.
    ///
    /// ```rhai
    /// series(#{ order: 3 })
    /// ```
    #[cite(citations::DESLAURIERS_GAUTHIER_2020)]
    fn series(options: Options<Settings>) -> Result<AnyModel> {
        options.of(models::series())
    }

    /// Becker's group mapping, a polynomial of the SC's eigenvalues on eigenvectors that everyone shares:
    /// `eigenmode(7)`.
    ///
    /// ```rhai
    /// evaluate(spectral(#{ order: 5 }), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(citations::BECKER_2018)]
    fn spectral(options: Options<Settings>) -> Result<AnyModel> {
        options.of(models::spectral())
    }

    /// One of the published mappings 0 to 9 of the form Σ g(λ) h(u) + C. Fitted to one scan, mapping 6 is Becker's
    /// individual mapping.
    ///
    /// ```rhai
    /// eigenmode(6, #{ order: 3, rank: 10 })
    /// ```
    #[cite(citations::DESLAURIERS_GAUTHIER_2020)]
    fn eigenmode(number: usize, options: Options<Settings>) -> Result<AnyModel> {
        options.of(models::eigenmode(number)?)
    }

    /// The form Σ g(λ) h(u) + C with any g, h and C.
    ///
    /// ```rhai
    /// eigenmode(#{ operator: "laplacian", weights: "exponential", modes: "own", constant: "free" })
    /// ```
    fn eigenmode(options: Options<Eigenmode>) -> Result<AnyModel> {
        checked(options.into_inner())
    }

    /// The number of free parameters of an eigenmode mapping on this many regions.
    ///
    /// ```rhai
    /// eigenmode(8).degrees_of_freedom(68)
    /// ```
    fn degrees_of_freedom(model: &AnyModel, regions: usize) -> Result<usize> {
        let most = crate::data::MAX_REGIONS;
        crate::error::ensure!(regions <= most, argument, "an atlas has at most {most} regions");
        let mapping = model.downcast::<Eigenmode>().ok_or_else(|| Error::argument("only eigenmode mappings are counted"))?;
        Ok(mapping.degrees_of_freedom(regions))
    }

    /// Draws the first shared eigenvectors of a `spectral` fit on the brain: 4, or as many as given.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// spectral().fit(c).plot_modes(c.atlas, 2)
    /// ```
    fn plot_modes(fit: &Fitted, atlas: &Atlas, count: Option<usize>) -> Result<Figure> {
        fit.plot_modes(atlas, count.unwrap_or(4))
    }

    /// The spatial autoregressive model: FC as the correlations of (I − kN)⁻², with N the SC normalised by strength.
    ///
    /// ```rhai
    /// sar().fit(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(models::Sar::CITATION)]
    fn sar(options: Options<models::Sar>) -> Result<AnyModel> {
        checked(options.into_inner())
    }

    /// The Ornstein–Uhlenbeck model: FC as the correlations of (I − kN)⁻¹, with N the SC normalised by strength.
    ///
    /// ```rhai
    /// evaluate(ornstein_uhlenbeck(#{ coupling: 0.8 }), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(models::OrnsteinUhlenbeck::CITATION)]
    fn ornstein_uhlenbeck(options: Options<models::OrnsteinUhlenbeck>) -> Result<AnyModel> {
        checked(options.into_inner())
    }

    /// The model that regresses each column of FC on heat kernels of the SC at many scales.
    ///
    /// ```rhai
    /// mkl().fit(demo_cohort(#{ subjects: 12, regions: 30 })).penalty
    /// ```
    #[cite(citations::SURAMPUDI_2018)]
    fn mkl(options: Options<Mkl>) -> Result<AnyModel> {
        checked(options.into_inner())
    }

    /// The model that adds to the mean FC a ridge prediction of each person's deviation from it. With the
    /// `covariates` of an evaluation, it tests what SC adds to them.
    ///
    /// With N the SC normalised by strength, the features are √N for "edges", √(N⁴) for "walks", and the logarithm of
    /// each region's strength for "strength". The last needs new SCs in the unit of the training SCs. A fit with
    /// covariates predicts for a cohort that has those columns, and refuses a bare SC.
    ///
    /// ```rhai
    /// evaluate(residual(#{ covariates: ["age", "sex"] }), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn residual(options: Options<Residual>) -> Result<AnyModel> {
        checked(options.into_inner())
    }

    /// Which connections carry the prediction of a `residual` fit, and whose FC it moves.
    ///
    /// ```rhai
    /// residual(#{ penalty: 10 }).fit(demo_cohort(#{ subjects: 12, regions: 30 })).importance().connections
    /// ```
    fn importance(fit: &Fitted, progress: &Progress) -> Result<Importance> {
        fit.importance(progress)
    }

    /// Draws the sources and the targets of a `residual` fit, as matrices and on the brain.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// residual(#{ penalty: 10 }).fit(c).importance().plot(c.atlas)
    /// ```
    fn plot(importance: &Importance, atlas: &Atlas) -> Result<Figure> {
        importance.plot(atlas)
    }

    /// Draws what a fit learned, if its model has figures of its own.
    ///
    /// ```rhai
    /// riemannian(#{ walks: 3 }).fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot()
    /// ```
    fn plot(fit: &Fitted) -> Result<Figure> {
        fit.plot()
    }

    /// A model that picks its options on inner folds of its training subjects: every combination of a grid, or one
    /// of a list of models. It saves as its winner.
    ///
    /// The inner folds keep relatives together. If there are too few groups to split, they are split by person, with a
    /// note.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// print(tune([diffusion(), spectral()]).fit(c));
    /// tune(|o| series(o), #{ order: [1, 3, 5] }).fit(c).search
    /// ```
    fn tune(build: Closure, grid: Json, options: Options<TuneOptions>) -> Result<AnyModel> {
        checked(models::tune(|settings| build.call::<AnyModel>((settings,)), &grid, &options)?)
    }

    fn tune(candidates: &[AnyModel], options: Options<TuneOptions>) -> Result<AnyModel> {
        checked(models::Tune::among(candidates, &options))
    }

    /// Plots each candidate's r on the inner folds of a `tune` fit.
    ///
    /// ```rhai
    /// tune(|o| series(o), #{ order: [1, 3, 5] }).fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot_search()
    /// ```
    fn plot_search(fit: &Fitted) -> Result<Figure> {
        fit.plot_search()
    }

    /// A model of your own. `fit` takes the training cohort and returns any value; `predict` takes that value and an
    /// SC, and returns an FC or a matrix. It is evaluated like any other model, and cannot be saved. It must
    /// learn from the cohort that `fit` is given: `evaluate` reports FC read from an outer variable as leakage.
    ///
    /// ```rhai
    /// let mine = custom("mine", |training| training.mean_fc(), |mean, sc| mean);
    /// evaluate(mine, demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn custom(name: &str, fit: Closure, predict: Closure) -> Result<AnyModel> {
        checked(scripted(name, fit, predict))
    }

    /// A synthetic cohort in which a fitted model is the truth: each SC is shuffled, and its FC is the prediction.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// simulate(eigenmode(8).fit(c), c)
    /// ```
    #[cite(citations::DESLAURIERS_GAUTHIER_2020)]
    fn simulate(fit: &Fitted, cohort: &Cohort, options: Options<SimulationOptions>, progress: &Progress) -> Result<Cohort> {
        analysis::simulate(fit, cohort, &options, progress)
    }
);
