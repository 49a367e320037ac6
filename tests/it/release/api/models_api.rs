//! What the release has in `connectolab::models`.

use super::*;

calls! {
    AnyModel::named => (this: AnyModel, label: &str) -> AnyModel;
    AnyModel::label => (this: &AnyModel) -> &str;
    AnyModel::name => (this: &AnyModel) -> String;
    AnyModel::downcast => [M: Model] (this: &AnyModel) -> Option<&M>;
    AnyModel::options => (this: &AnyModel) -> serde_json::Value;
    AnyModel::description => (this: &AnyModel) -> String;
    AnyModel::citations => (this: &AnyModel) -> Vec<&'static str>;
    AnyModel::check => (this: &AnyModel) -> Result<()>;
    AnyModel::memory => (this: &AnyModel, subjects: usize, regions: usize) -> u64;
    AnyModel::fit => (this: &AnyModel, training: &Cohort, progress: &Progress) -> Result<Fitted>;
    AnyModel::save => (this: &AnyModel, path: impl AsRef<Path>) -> Result<()>;
    AnyModel::evcxr_display => (this: &AnyModel);
    CommunicationFit::r2 => (this: &CommunicationFit) -> Array1<f64>;
    CommunicationFit::dominance_table => (this: &CommunicationFit) -> Result<Table>;
    CommunicationFit::regional_dominance => (this: &CommunicationFit, names: &[String]) -> Result<Table>;
    Eigenmode::number => (this: &Eigenmode) -> Option<usize>;
    Eigenmode::degrees_of_freedom => (this: &Eigenmode, regions: usize) -> usize;
    EigenmodeFit::weights => (this: &EigenmodeFit, eigenvalues: ArrayView1<'_, f64>) -> Array1<f64>;
    EigenmodeFit::rate => (this: &EigenmodeFit) -> Option<f64>;
    EigenmodeFit::orthogonal => (this: &EigenmodeFit) -> Option<&Array2<f64>>;
    <Fitted<M>>::score => [M: Mapping + ?Sized] (this: &Fitted<M>, cohort: &Cohort, progress: &Progress) ->
        Result<Array1<f64>>;
    <Fitted<M>>::predict_cohort => [M: Mapping + ?Sized] (this: &Fitted<M>, cohort: &Cohort, progress:
        &Progress) -> Result<Cohort>;
    <Fitted<M>>::predict_noting => [M: Mapping + ?Sized] (this: &Fitted<M>, sc: &Sc, subject: &str, progress:
        &Progress) -> Result<Fc>;
    <Fitted<M>>::atlas => [M: Mapping + ?Sized] (this: &Fitted<M>) -> Result<Atlas>;
    <Fitted<M>>::in_own_order => [M: Mapping + ?Sized] (this: &Fitted<M>, cohort: &Cohort, progress:
        &Progress) -> Result<Cohort>;
    <Fitted<M>>::check_regions => [M: Mapping + ?Sized] (this: &Fitted<M>, atlas: &Atlas) -> Result<()>;
    Fitted::modes => (this: &Fitted) -> Result<&Array2<f64>>;
    <Fitted<M>>::erased => [M: Mapping] (this: Fitted<M>) -> Fitted;
    Fitted::typed => [M: Mapping] (this: &Fitted) -> Option<Fitted<M>>;
    Fitted::downcast => [M: Mapping] (this: &Fitted) -> Option<&M>;
    <Fitted<M>>::predict => [M: Mapping + ?Sized] (this: &Fitted<M>, sc: &Sc) -> Result<Fc>;
    <Fitted<M>>::provenance => [M: Mapping + ?Sized] (this: &Fitted<M>) -> &Provenance;
    <Fitted<M>>::named => [M: Mapping + ?Sized] (this: Fitted<M>, label: &str) -> Fitted<M>;
    Fitted::importance => (this: &Fitted, progress: &Progress) -> Result<Importance>;
    <Fitted<M>>::save => [M: Mapping + ?Sized] (this: &Fitted<M>, path: impl AsRef<Path>) -> Result<()>;
    Fitted::tuned => (this: &Fitted) -> Result<&TuneFit>;
    <Fitted<CommunicationFit>>::plot_dominance => (this: &Fitted<CommunicationFit>, options: &BarOptions) ->
        Result<Figure>;
    Fitted::plot_modes => (this: &Fitted, atlas: &Atlas, count: usize) -> Result<Figure>;
    Fitted::plot_search => (this: &Fitted) -> Result<Figure>;
    <Fitted<M>>::evcxr_display => [M: Mapping + ?Sized] (this: &Fitted<M>);
    <Fitted<RiemannianFit>>::plot_loss => (this: &Fitted<RiemannianFit>) -> Result<Figure>;
    <Fitted<RiemannianFit>>::plot_weights => (this: &Fitted<RiemannianFit>) -> Result<Figure>;
    <Fitted<RiemannianFit>>::plot_rotations => (this: &Fitted<RiemannianFit>) -> Result<Figure>;
    Importance::plot => (this: &Importance, atlas: &Atlas) -> Result<Figure>;
    <U as Mapping>::apply => [U: Mapping] (this: &U, sc: &Sc) -> Result<Array2<f64>>;
    <U as Mapping>::store => [U: Mapping] (this: &U, archive: &mut Archive) -> Result<&'static str>;
    <U as Mapping>::summary => [U: Mapping] (this: &U) -> Option<String>;
    <U as Model>::name => [U: Model] (this: &U) -> String;
    <U as Model>::description => [U: Model] (this: &U) -> String;
    <U as Model>::citations => [U: Model] (this: &U) -> Vec<&'static str>;
    <U as Model>::check => [U: Model] (this: &U) -> Result<()>;
    <U as Model>::memory => [U: Model] (this: &U, x1: usize, regions: usize) -> u64;
    <U as Model>::train => [U: Model] (this: &U, training: &Cohort, progress: &Progress) -> Result<U::Fit>;
    <U as Model>::fit => [U: Model] (this: &U, training: &Cohort, progress: &Progress) ->
        Result<Fitted<U::Fit>>;
    <U as Model>::named => [U: Model] (this: U, label: &str) -> AnyModel;
    ResidualFit::penalty => (this: &ResidualFit) -> Option<f64>;
    <U as Restore>::restore => [U: Restore] (archive: &Archive, regions: usize) -> Result<U>;
    Riemannian::fit_each_walk => (this: &Riemannian, training: &Cohort, progress: &Progress) ->
        Result<Vec<Fitted<RiemannianFit>>>;
    RiemannianFit::lengths => (this: &RiemannianFit) -> &[usize];
    RiemannianFit::weights => (this: &RiemannianFit) -> ArrayView1<'_, f64>;
    RiemannianFit::intercept => (this: &RiemannianFit) -> f64;
    RiemannianFit::rotations => (this: &RiemannianFit) -> &Array3<f64>;
    RiemannianFit::loss => (this: &RiemannianFit) -> ArrayView1<'_, f64>;
    RiemannianFit::validation => (this: &RiemannianFit) -> ArrayView1<'_, f64>;
    RiemannianFit::steps => (this: &RiemannianFit) -> usize;
    RiemannianFit::stopped => (this: &RiemannianFit) -> Stop;
    RiemannianFit::rotation_distances => (this: &RiemannianFit) -> Result<Array2<f64>>;
    RiemannianFit::rotation_mds => (this: &RiemannianFit) -> Result<Array2<f64>>;
    Tune::among => (models: &[AnyModel], options: &TuneOptions) -> Tune;
    WeightRange::of => (cohort: &Cohort) -> Option<WeightRange>;
    WeightRange::check => ['a] (this: WeightRange, scs: impl IntoIterator<Item = (String, &'a Sc)>, progress:
        &Progress);
    models::calibrate => (training: &Cohort, progress: &Progress, score: impl Fn(&Sc) -> Result<Array1<f64>> +
        Sync) -> Result<Line>;
    models::custom => [Learned: Send + Sync + 'static] (name: &str, fit: impl Fn(&Cohort) -> Result<Learned> +
        Send + Sync + 'static, predict: impl Fn(&Learned, &Sc) -> Result<Array2<f64>> + Send + Sync + 'static)
        -> Custom;
    models::diffusion => () -> Eigenmode;
    models::eigenmode => (number: usize) -> Result<Eigenmode>;
    models::load_model => (path: impl AsRef<Path>) -> Result<Fitted>;
    Objective::new => (model: &Riemannian, cohort: &Cohort, progress: &Progress) -> Result<Objective>;
    models::riemannian::plain::diffusion_map => (sc: &Sc, components: usize, length: usize) ->
        Result<Array2<f64>>;
    models::riemannian::plain::fused_kernel => (points: &[Array2<f64>], weights: ArrayView1<'_, f64>) ->
        Array1<f64>;
    models::riemannian::plain::loss_and_gradients => (maps: &[Array2<f64>], rotations: &[ArrayView2<'_, f64>],
        weights: ArrayView1<'_, f64>, fc: &Fc) -> (f64, Vec<Array2<f64>>);
    models::series => () -> Eigenmode;
    models::spectral => () -> Eigenmode;
    models::tune => [M: Into<AnyModel>] (build: impl Fn(serde_json::Value) -> Result<M>, grid:
        &serde_json::Value, options: &TuneOptions) -> Result<Tune>;
}

options! {
    Communication { measures: Vec<Measure>, regional: bool, transform: LengthTransform, time: f64 }
    Direct {}
    Eigenmode { operator: Operator, weights: ModeWeights, modes: Modes, constant: Constant, order: usize,
        rank: Option<usize>, normalise: bool, rounds: usize }
    EmbeddingCosine { 0: EmbedOptions }
    EmbeddingMlp { level: Level, embedding: EmbedOptions, hidden: Vec<usize>, edge_folds: usize, epochs:
        usize, samples: usize, patience: usize, batch: usize, rate: f64, seed: u64 }
    GroupMean {}
    Mkl { kernels: usize, penalty: Option<f64>, l1_share: f64, tolerance: f64, folds: usize, seed: u64 }
    Residual { features: Vec<ResidualFeature>, penalty: Option<f64>, landmarks: usize, seed: u64 }
    Riemannian { walks: usize, single_length: bool, rotations: RotationSharing, components: usize, mu1: f64,
        mu2: f64, start: Start, warm_start: bool, early_stopping: bool, steps: usize, steps_per_round: usize,
        patience: usize, seed: u64 }
    TuneOptions { folds: usize, seed: u64 }
}

closed_structs! {
    DirectFit { line: Line }
    EdgeNetwork { perceptron: Perceptron<f32>, line: Line, epochs: usize }
    EmbeddingCosineFit { embedding: EmbedOptions, line: Line }
    EmbeddingMlpFit { reference: Embedding, edge_folds: Vec<usize>, networks: Vec<EdgeNetwork> }
    GroupMeanFit { mean: Array2<f64> }
    Importance { sources: Array2<f64>, targets: Array2<f64>, connections: Table, regions: Table, features:
        Table, synthetic: bool }
    WeightRange { least: f64, most: f64 }
}

open_structs! {
    CommunicationFit { options: Communication, coefficients: Array2<f64>, dominance: Array2<f64> }
    MklFit { penalty: f64 }
    Provenance { model: String, label: String, options: serde_json::Value, regions: Vec<String>, scale:
        FcScale, subjects: usize, synthetic: bool, sc_weight: Option<WeightRange> }
    TuneFit { winner: Fitted, search: Table }
    Objective { weights: Array1<f64> }
}

closed_enums! {
    Constant { Zero, Identity, Free, Mean }
    Level { Individual, Group }
    ModeWeights { Zero, Identity, Decay, Exponential, Polynomial }
    Modes { Own, Rotated, Shared }
    Operator { Sc, Laplacian }
    ResidualFeature { Edges, Walks, Strength }
    RotationSharing { PerWalk, Shared }
    Start { Spectral, Identity }
}

implements! {
    AnyModel => [From<Direct>];
    AnyModel => [Plain + Display + IntoScript];
    ModelRecord => [From<&'static AnyModel>];
    Communication => [Model];
    CommunicationFit => [Plain + Mapping + Restore];
    Constant => [Choice];
    Custom => [Plain + Model + Serialize];
    CustomFit => [Plain + Mapping];
    Direct => [Model];
    DirectFit => [Plain + Mapping + Restore];
    EdgeNetwork => [Plain];
    Eigenmode => [Model];
    EigenmodeFit => [Plain + Mapping + Restore];
    EmbeddingCosine => [Model];
    EmbeddingCosineFit => [Plain + Mapping + Restore];
    EmbeddingMlp => [Model];
    EmbeddingMlpFit => [Plain + Mapping + Restore];
    Fitted<dyn Mapping> => [Plain + Deref + Display];
    Fitted => [IntoScript];
    GroupMean => [Model];
    GroupMeanFit => [Plain + Mapping + Restore];
    Importance => [Plain + Display + IntoScript];
    Level => [Choice];
    dyn Mapping => [Mapping];
    Mkl => [Model];
    MklFit => [Plain + Mapping + Restore];
    ModeWeights => [Choice];
    Modes => [Choice];
    Operator => [Choice];
    Provenance => [Plain + DeserializeOwned + PartialEq + Serialize];
    Residual => [Model];
    ResidualFeature => [Choice];
    ResidualFit => [Plain + Mapping + Restore];
    Riemannian => [Model];
    RiemannianFit => [Plain + Mapping + Restore];
    Tune => [Plain + Model + Serialize];
    TuneFit => [Plain + Mapping];
    WeightRange => [Plain + Copy + DeserializeOwned + PartialEq + Serialize];
    Objective => [Debug + Problem + Send + Sync];
    RotationSharing => [Choice];
    Start => [Choice];
}

impl<T> Mapping for Theirs<T>
where
    Self: Any + Debug + Send + Sync,
{
    fn apply(&self, _: &Sc) -> Result<Array2<f64>> {
        any()
    }
    fn store(&self, _: &mut Archive) -> Result<&'static str> {
        any()
    }
}

impl<T> Model for Theirs<T>
where
    Self: Serialize + Send + Sync + 'static,
{
    type Fit = DirectFit;
    fn name(&self) -> String {
        any()
    }
    fn description(&self) -> String {
        any()
    }
    fn train(&self, _: &Cohort, _: &Progress) -> Result<Self::Fit> {
        any()
    }
}

impl<T> Restore for Theirs<T>
where
    Self: Mapping + Sized,
{
    const KIND: &'static str = any();
    fn restore(_: &Archive, _: usize) -> Result<Self> {
        any()
    }
}
