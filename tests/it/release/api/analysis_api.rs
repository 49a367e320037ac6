//! What the release has in `connectolab::analysis`.

use super::*;

calls! {
    AgeCoupling::plot => (this: &AgeCoupling) -> Result<Figure>;
    AgeCoupling::plot_edges => (this: &AgeCoupling) -> Result<Figure>;
    AgeCoupling::plot_contingency => (this: &AgeCoupling, threshold: Option<f64>) -> Result<Figure>;
    Coupling::map => (this: &Coupling) -> Array1<f64>;
    Coupling::compare_groups => (this: &Coupling, column: &str, options: &GroupOptions, progress: &Progress)
        -> Result<GroupComparison>;
    Coupling::plot => (this: &Coupling, options: &BrainOptions) -> Result<Figure>;
    Coupling::evcxr_display => (this: &Coupling);
    Design::contenders => (this: &Design) -> Range<usize>;
    Design::checksums => (this: &Design) -> &serde_json::Value;
    Design::scheme_in_words => (this: &Design) -> String;
    EdgeContributions::plot => (this: &EdgeContributions) -> Result<Figure>;
    EdgeContributions::plot_splits => (this: &EdgeContributions) -> Result<Figure>;
    EmbeddingCoupling::plot => (this: &EmbeddingCoupling) -> Result<Figure>;
    EmbeddingCoupling::plot_group => (this: &EmbeddingCoupling) -> Result<Figure>;
    Evaluation::merge => (shards: Vec<ShardFile>, progress: &Progress) -> Result<Evaluation>;
    Evaluation::design => (this: &Evaluation) -> &Design;
    Evaluation::models => (this: &Evaluation) -> Vec<&str>;
    Evaluation::best => (this: &Evaluation) -> &str;
    Evaluation::verdict => (this: &Evaluation) -> String;
    Evaluation::individuality => (this: &Evaluation) -> String;
    Evaluation::compare => (this: &Evaluation, model: &str, other: &str) -> Result<Table>;
    Evaluation::held_out => (this: &Evaluation) -> Result<Table>;
    Evaluation::scores => (this: &Evaluation, model: &str) -> Result<Array1<f64>>;
    Evaluation::subject_errors => (this: &Evaluation, model: &str) -> Result<Array2<f64>>;
    Evaluation::regional_error => (this: &Evaluation, model: &str) -> Result<Array1<f64>>;
    Evaluation::mean_measured => (this: &Evaluation) -> Result<Fc>;
    Evaluation::mean_prediction => (this: &Evaluation, model: &str) -> Result<Fc>;
    Evaluation::example => (this: &Evaluation, model: &str) -> Result<(String, Fc, Fc)>;
    Evaluation::predictions => (this: &Evaluation, model: &str) -> Result<Cohort>;
    Evaluation::headline => (this: &Evaluation) -> Result<Table>;
    Evaluation::plot_models => (this: &Evaluation, options: &ModelPlotOptions) -> Result<Figure>;
    Evaluation::plot_networks => (this: &Evaluation, options: &NetworkPlotOptions) -> Result<Figure>;
    Evaluation::report => (this: &Evaluation, folder: impl AsRef<Path>, progress: &Progress) -> Result<()>;
    Evaluation::save => (this: &Evaluation, path: impl AsRef<Path>) -> Result<()>;
    Evaluation::page => (this: &Evaluation, progress: &Progress) -> Result<Page>;
    Evaluation::methods => (this: &Evaluation) -> String;
    Evaluation::to_html => (this: &Evaluation) -> String;
    Evaluation::plot_fc => (this: &Evaluation, model: Option<&str>, options: &HeatmapOptions) ->
        Result<Figure>;
    Evaluation::plot_regions => (this: &Evaluation, model: Option<&str>, options: &BrainOptions) ->
        Result<Figure>;
    Evaluation::error_gradient => (this: &Evaluation, model: Option<&str>, progress: &Progress) ->
        Result<MapComparison>;
    Evaluation::plot_gradient => (this: &Evaluation, model: Option<&str>, options: &ScatterOptions, progress:
        &Progress) -> Result<Figure>;
    Evaluation::evcxr_display => (this: &Evaluation);
    GroupComparison::significant => (this: &GroupComparison, alpha: f64) -> Result<Array1<f64>>;
    GroupComparison::plot => (this: &GroupComparison, options: &BoxOptions) -> Result<Figure>;
    GroupComparison::plot_regions => (this: &GroupComparison, significance: &SignificanceOptions, options:
        &BrainOptions) -> Result<Figure>;
    GroupComparison::evcxr_display => (this: &GroupComparison);
    IndividualEvaluation::verdict => (this: &IndividualEvaluation) -> String;
    IndividualEvaluation::plot => (this: &IndividualEvaluation, options: &IndividualPlotOptions) ->
        Result<Figure>;
    PhenotypePrediction::plot => (this: &PhenotypePrediction, features: Option<&str>, options:
        &ScatterOptions) -> Result<Figure>;
    PhenotypePrediction::plot_networks => (this: &PhenotypePrediction, features: Option<&str>, options:
        &BoxOptions) -> Result<Figure>;
    PhenotypePrediction::plot_brain => (this: &PhenotypePrediction, features: Option<&str>, options:
        &BrainOptions) -> Result<Figure>;
    Plan::new => (models: &[AnyModel], cohort: &Cohort, options: &EvaluateOptions, progress: &Progress) ->
        Result<Plan>;
    Plan::with_sources => (this: Plan, sources: Vec<String>) -> Plan;
    Plan::run => (this: &Plan, progress: &Progress) -> Result<Evaluation>;
    Plan::run_shard => (this: &Plan, shard: Shard, out: Option<&Path>, progress: &Progress) ->
        Result<ShardFile>;
    PqSweep::plot => (this: &PqSweep) -> Result<Figure>;
    Sgfc::edges => (this: &Sgfc) -> Array1<f64>;
    Sgfc::pairs => (this: &Sgfc) -> Result<Table>;
    Sgfc::regions => (this: &Sgfc) -> Result<Table>;
    Sgfc::networks => (this: &Sgfc) -> Result<Table>;
    Sgfc::plot => (this: &Sgfc, options: &ScatterOptions) -> Result<Figure>;
    Sgfc::plot_distance => (this: &Sgfc, options: &ScatterOptions) -> Result<Figure>;
    Sgfc::plot_fc => (this: &Sgfc, options: &ScatterOptions) -> Result<Figure>;
    Sgfc::plot_matrix => (this: &Sgfc, options: &HeatmapOptions) -> Result<Figure>;
    Sgfc::plot_networks => (this: &Sgfc, options: &BarOptions) -> Result<Figure>;
    Sgfc::plot_strength => (this: &Sgfc, options: &ScatterOptions) -> Result<Figure>;
    Sgfc::plot_sensitivity => (this: &Sgfc, options: &LineOptions) -> Result<Figure>;
    Sgfc::evcxr_display => (this: &Sgfc);
    Similarity::plot => (this: &Similarity) -> Result<Figure>;
    Similarity::plot_matrices => (this: &Similarity) -> Result<Figure>;
    Spectra::plot => (this: &Spectra) -> Result<Figure>;
    Spectra::plot_mapping => (this: &Spectra) -> Result<Figure>;
    Swaps::plot => (this: &Swaps) -> Result<Figure>;
    Sweep::plot => (this: &Sweep, options: &LineOptions) -> Result<Figure>;
    Sweep::evcxr_display => (this: &Sweep);
    analysis::affine_invariant_distance => (a: &Fc, b: &Fc) -> Result<f64>;
    analysis::age_coupling => (cohort: &Cohort, options: &AgeCouplingOptions, progress: &Progress) ->
        Result<AgeCoupling>;
    analysis::compare_groups => (cohort: &Cohort, values: ArrayView2<'_, f64>, column: &str, options:
        &GroupOptions, progress: &Progress) -> Result<GroupComparison>;
    analysis::coupling => (sc: &Sc, fc: &Fc, options: &CouplingOptions, progress: &Progress) ->
        Result<Coupling>;
    analysis::demo_cohort => (options: &DemoOptions, progress: &Progress) -> Result<Cohort>;
    analysis::edge_contributions => (measure: ArrayView2<'_, f64>, sc: &Sc, fc: &Fc, atlas: &Atlas, progress:
        &Progress) -> Result<EdgeContributions>;
    analysis::embedding_coupling => (cohort: &Cohort, models: &[Fitted], options: &EmbedOptions, progress:
        &Progress) -> Result<EmbeddingCoupling>;
    analysis::evaluate => (models: &[AnyModel], cohort: &Cohort, options: &EvaluateOptions, progress:
        &Progress) -> Result<Evaluation>;
    analysis::evaluate_individual => (models: &[AnyModel], cohort: &Cohort, options: &RetestOptions, progress:
        &Progress) -> Result<IndividualEvaluation>;
    analysis::noise_ceiling => (cohort: &Cohort, options: &RetestOptions, progress: &Progress) ->
        Result<NoiseCeiling>;
    analysis::pair_coupling => (measure: ArrayView2<'_, f64>, sc: &Sc, fc: &Fc) -> Result<PairCoupling>;
    analysis::pq_sweep => (cohort: &Cohort, options: &PqSweepOptions, progress: &Progress) -> Result<PqSweep>;
    analysis::predict_phenotype => (cohort: &Cohort, target: &str, options: &PhenotypeOptions, progress:
        &Progress) -> Result<PhenotypePrediction>;
    analysis::sgfc => (sc: &Sc, fc: &Fc, atlas: &Atlas, options: &SgfcOptions, progress: &Progress) ->
        Result<Sgfc>;
    analysis::similarity => (cohort: &Cohort, progress: &Progress) -> Result<Similarity>;
    analysis::simulate => (fitted: &Fitted, cohort: &Cohort, options: &SimulationOptions, progress: &Progress)
        -> Result<Cohort>;
    analysis::spectra => (cohort: &Cohort, options: &SpectraOptions, progress: &Progress) -> Result<Spectra>;
    analysis::swap_mappings => (model: &AnyModel, cohort: &Cohort, options: &SwapOptions, progress: &Progress)
        -> Result<Swaps>;
    analysis::sweep => [M: Into<AnyModel>] (build: impl Fn(serde_json::Value) -> Result<M>, grid:
        &serde_json::Value, cohort: &Cohort, options: &EvaluateOptions, progress: &Progress) -> Result<Sweep>;
    analysis::sweep_walks => (model: &Riemannian, cohort: &Cohort, options: &EvaluateOptions, progress:
        &Progress) -> Result<Sweep>;
}

constants! {
    analysis::COVARIATES_ONLY => &str;
    Evaluation::SHARD_KIND => &str;
    analysis::GROUP_MEAN => &str;
}

options! {
    AgeCouplingOptions { column: String, thresholds: Vec<f64>, permutations: usize, groups: Option<String>,
        embedding: EmbedOptions, seed: u64 }
    CouplingOptions { method: Correlation, measure: Measure, pairs: Option<CouplingPairs>, transform:
        LengthTransform, time: f64 }
    DemoOptions { subjects: usize, regions: usize, coupling: f64, volumes: usize, extras: bool, seed: u64 }
    EvaluateOptions { folds: Option<usize>, repeats: usize, train: Option<usize>, test: TestCohort,
        leave_one_out: bool, groups: Option<String>, stratify: Option<String>, covariates:
        Option<Vec<String>>, remove_covariates: bool, affine_invariant: bool, predictions: Option<bool>,
        permutations: usize, seed: u64 }
    GroupOptions { levels: Vec<String>, covariates: Vec<String>, groups: Option<String>, n: usize, seed: u64 }
    PhenotypeOptions { features: Vec<Features>, method: Vec<PhenotypeMethod>, nodal: NodalRegression,
        covariates: Vec<String>, groups: Option<String>, folds: usize, penalty: Option<f64>, permutations:
        usize, embedding: EmbedOptions, seed: u64 }
    PqSweepOptions { p: Vec<f64>, q: Vec<f64>, subjects: usize, embedding: EmbedOptions, seed: u64 }
    RetestOptions { split: Retest, sessions: Option<[String; 2]>, test: TestCohort, seed: u64 }
    SgfcOptions { bins: Option<usize>, smoothing: f64, min_connected: usize }
    SimulationOptions { permute: bool, seed: u64 }
    SpectraOptions { modes: usize }
    SwapOptions { partners: usize, seed: u64 }
}

closed_structs! {
    AgeCoupling { column: String, summary: Table, subjects: Table, matrix: Array2<f64>, contingency: Table,
        hemispheres: Table, left_out: usize, atlas: Atlas, synthetic: bool }
    Coupling { overall: Array1<f64>, regional: Array2<f64>, subjects: Table, regions: Table, cohort: Cohort,
        options: CouplingOptions }
    EdgeContributions { rho: f64, matrix: Array2<f64>, pairs: Table, summary: Table, networks: Table,
        correlations: Table, atlas: Atlas }
    EmbeddingCoupling { summary: Table, group: Table, subjects: Table, pairs: Table, synthetic: bool }
    GroupComparison { levels: [String; 2], sizes: [usize; 2], overall: TTest, subjects: Table, regions: Table,
        atlas: Atlas, synthetic: bool }
    IndividualEvaluation { summary: Table, subjects: Table, design: Option<String>, ceiling: f64, synthetic:
        bool }
    NoiseCeiling { ceiling: f64, retest: f64, subjects: Table, design: String }
    PairCoupling { direct: f64, indirect: f64, all: f64 }
    PhenotypePrediction { target: String, summary: Table, subjects: Table, regions: Table, comparison: Table,
        contrasts: Table, left_out: usize, verdict: String, atlas: Atlas, synthetic: bool }
    PqSweep { summary: Table, subjects: Table, synthetic: bool }
    Sgfc { matrix: Array2<f64>, standardised: Array2<f64>, bins: usize, sensitivity: Table, strength:
        Array1<f64>, fc_strength: Array1<f64>, fit: Exponential, residuals: Array1<f64>, sc: Sc, fc: Fc,
        atlas: Atlas, synthetic: bool }
    Similarity { sc: Array2<f64>, fc: Array2<f64>, cross: Array2<f64>, summary: Table, values: Table,
        synthetic: bool }
    Spectra { sc: Array2<f64>, laplacian: Array2<f64>, fc: Array2<f64>, summary: Table, values: Table,
        synthetic: bool }
    Swaps { summary: Table, values: Table, synthetic: bool }
    Sweep { option: String, table: Table, evaluation: Evaluation }
    TestCohort { 0: Option<Cohort> }
}

open_structs! {
    Design { version: String, models: Vec<ModelRecord>, options: serde_json::Value, scheme: Scheme,
        shared_ids: usize, covariates: Vec<String>, cohort: Option<String>, synthetic: bool, scale: FcScale,
        atlas: Atlas }
    Evaluation { summary: Table, subjects: Table, regions: Table, networks: Table, elapsed: Option<Duration> }
    ModelRecord { label: String, name: String, options: serde_json::Value, description: String, citations:
        Vec<String> }
}

closed_enums! {
    CouplingPairs { Connected, Unconnected, All }
    Features { Sc, RawSc, Fc, Embedding, Cosine }
    NodalRegression { LeastSquares, Ridge }
    PhenotypeMethod { Ridge, NodalMean, NodalEnsemble }
    Retest { Auto, Sessions, Contiguous, Random, None }
}

open_enums! {
    Scheme { Folds { folds: usize, repeats: usize }, LeaveOneOut, FixedSplit, SecondCohort }
}

implements! {
    AgeCoupling => [Plain + Display + IntoScript + PartialEq];
    Coupling => [Plain + Display + IntoScript];
    CouplingPairs => [Choice];
    Design => [Plain + DeserializeOwned + PartialEq + Serialize];
    EdgeContributions => [Plain + Display + IntoScript + PartialEq];
    EmbeddingCoupling => [Plain + Display + IntoScript + PartialEq];
    Evaluation => [Plain + Display + IntoScript];
    Features => [Choice];
    GroupComparison => [Plain + Display + IntoScript + PartialEq];
    IndividualEvaluation => [Plain + Display + IntoScript + PartialEq];
    ModelRecord => [Plain + DeserializeOwned + From<&'static AnyModel> + PartialEq + Serialize];
    NodalRegression => [Choice];
    NoiseCeiling => [Plain + Display + IntoScript + PartialEq];
    PairCoupling => [Plain + Copy + Display + IntoScript + PartialEq];
    PhenotypeMethod => [Choice];
    PhenotypePrediction => [Plain + Display + IntoScript + PartialEq];
    Plan => [Debug + Send + Sync];
    PqSweep => [Plain + Display + IntoScript + PartialEq];
    Retest => [Choice];
    Scheme => [Plain + Copy + DeserializeOwned + Eq + PartialEq + Serialize];
    Sgfc => [Plain + Display + IntoScript + PartialEq];
    Similarity => [Plain + Display + IntoScript + PartialEq];
    Spectra => [Plain + Display + IntoScript + PartialEq];
    Swaps => [Plain + Display + IntoScript + PartialEq];
    Sweep => [Plain + Display + IntoScript];
    TestCohort => [Plain + Default + DeserializeOwned + From<Cohort> + PartialEq + Serialize];
}
