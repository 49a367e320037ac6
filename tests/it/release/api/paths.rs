//! Every path of the release, and the names from other crates that its signatures use.

pub use ndarray::{
    Array, Array1, Array2, Array3, ArrayBase, ArrayD, ArrayView, ArrayView1, ArrayView2, ArrayViewD,
    ArrayViewMut2, ArrayViewMutD, AsArray, Dim, Dimension, NdFloat, OwnedRepr,
};
pub use polars::prelude::{DataFrame, PolarsError};
pub use rand_chacha::ChaCha8Rng;
pub use rhai::Dynamic;
pub use serde::Serialize;
pub use serde::de::DeserializeOwned;
pub use std::any::Any;
pub use std::collections::BTreeMap;
pub use std::fmt::{Debug, Display};
pub use std::fs::File;
pub use std::hash::Hash;
pub use std::io::BufWriter;
pub use std::ops::{Deref, Range};
pub use std::path::{Path, PathBuf};
pub use std::process::ExitCode;
pub use std::str::FromStr;
pub use std::sync::Arc;
pub use std::time::Duration;

pub use connectolab::analysis::{
    AgeCoupling, AgeCouplingOptions, COVARIATES_ONLY as _, Coupling, CouplingOptions, CouplingPairs,
    DemoOptions, Design, EdgeContributions, EmbeddingCoupling, EvaluateOptions, Evaluation, Features,
    GROUP_MEAN as _, GroupComparison, GroupOptions, IndividualEvaluation, ModelRecord, NodalRegression,
    NoiseCeiling, PairCoupling, PhenotypeMethod, PhenotypeOptions, PhenotypePrediction, Plan, PqSweep,
    PqSweepOptions, Retest, RetestOptions, Scheme, Sgfc, SgfcOptions, Similarity, SimulationOptions, Spectra,
    SpectraOptions, SwapOptions, Swaps, Sweep, TestCohort, affine_invariant_distance as _, age_coupling as _,
    compare_groups as _, coupling as _, demo_cohort as _, edge_contributions as _, embedding_coupling as _,
    evaluate as _, evaluate_individual as _, noise_ceiling as _, pair_coupling as _, pq_sweep as _,
    predict_phenotype as _, sgfc as _, similarity as _, simulate as _, spectra as _, swap_mappings as _,
    sweep as _, sweep_walks as _,
};
pub use connectolab::arrays::{
    Arithmetic, Comparison, Distribution, MAX_VALUES as _, Mask, Per, RandomOptions, SeedOptions, Selection,
    Statistic, argmax as _, argmin as _, argsort as _, assign as _, choose as _, clamp as _, combine as _,
    compare as _, concat as _, correlation_matrix as _, cumulative_sum as _, describe_matrix as _,
    describe_vector as _, diagonal_matrix as _, edges as _, eigen as _, fill_missing as _, filled as _,
    from_edges as _, identity as _, linspace as _, matmul as _, mean_of as _, outer as _, paired as _,
    permutation as _, position as _, random as _, reduce as _, reshape as _, round as _, select as _,
    select_columns as _, sorted as _, stack as _, submatrix as _, unique as _, with_diagonal as _,
    zscore as _,
};
pub use connectolab::citations::{
    BECKER_2018 as _, BENKARIM_2022 as _, DESLAURIERS_GAUTHIER_2020 as _, LEVAKOV_2021 as _, LIU_2022 as _,
    NADEAU_2003 as _, SURAMPUDI_2018 as _,
};
pub use connectolab::data::{
    Atlas, Cell, Cohort, Column, Fc, FcScale, Groups, Hemisphere, JoinKind, JoinOptions, MAX_REGIONS as _,
    ParcellatedSurface, Row, Sc, ScPreparation, ScWeights, Scan, SortOptions, Surface, Table, TimeSeries,
    checksum as _,
};
pub use connectolab::embedding::{
    Affinity, AlignmentOptions, AlignmentTests, Architecture, EmbedMethod, EmbedOptions, Embedding,
    Embeddings, GradientMethod, GradientOptions, Gradients, align_gradients as _, embed as _,
    embed_cohort as _, embed_shard as _, expected_cooccurrences as _, gradients as _, merge_embeddings as _,
    random_walks as _, test_alignment as _,
};
pub use connectolab::frontend::cli as _;
pub use connectolab::frontend::cli::main as _;
pub use connectolab::graph::{
    Consensus, ConsensusOptions, FlowOptions, LengthTransform, Measure, Navigation, PathOptions,
    communicability as _, connection_lengths as _, flow_graph as _, matching_index as _,
    mean_first_passage_time as _, navigation as _, path_transitivity as _, search_information as _,
    shortest_paths as _,
};
pub use connectolab::io::{
    Archive, Asymmetry, AxisEnd, CATALOGUE as _, CatalogueEntry, Check, CohortOptions, ConfoundOptions,
    Confounds, DataCache, DuplicateIds, InvalidSubjects, MAX_COLUMNS as _, MAX_FILE_BYTES as _,
    MAX_ITEMS as _, MAX_NESTING as _, MatchOptions, MissingValues, NegativeWeights, ReadOptions, Shard,
    ShardFile, SurfaceFiles, TableOptions, TriangleOrder, Unpaired, VertexLabels, atlas as _,
    atlas_from_surfaces as _, atlas_from_table as _, check as _, check_with as _, cohort as _,
    cohort_with as _, dataset as _, match_atlas as _, read_confounds as _, read_fc as _, read_fc_with as _,
    read_labels as _, read_matrix as _, read_matrix_with as _, read_sc as _, read_sc_with as _,
    read_surface as _, read_table as _, read_table_with as _, read_timeseries as _, read_vector as _,
    read_vector_with as _, require_not_input as _, safe_file_name as _, write_atomically as _,
    write_labelled as _, write_map as _, write_matrix as _, write_stack as _, write_vector as _,
};
pub use connectolab::linalg::{
    BACKEND as _, Eigen, Real, Svd, determinant_sign as _, eigh as _, eigh_dominant as _,
    from_upper_triangle as _, instruction_set as _, lstsq as _, matmul as _, matmul_into as _,
    orthonormalise as _, pair_count as _, pairs as _, pinv as _, solve as _, solve_positive as _, svd as _,
    symmetrise as _, upper_triangle as _,
};
pub use connectolab::models::riemannian::plain::{
    diffusion_map as _, fused_kernel as _, loss_and_gradients as _,
};
pub use connectolab::models::riemannian::{
    Objective, Riemannian as _, RiemannianFit as _, RotationSharing, Start, plain as _,
};
pub use connectolab::models::{
    AnyModel, Communication, CommunicationFit, Constant, Custom, CustomFit, Direct, DirectFit, EdgeNetwork,
    Eigenmode, EigenmodeFit, EmbeddingCosine, EmbeddingCosineFit, EmbeddingMlp, EmbeddingMlpFit, Fitted,
    GroupMean, GroupMeanFit, Importance, Level, Mapping, Mkl, MklFit, ModeWeights, Model, Modes, Operator,
    Provenance, Residual, ResidualFeature, ResidualFit, Restore, Riemannian, RiemannianFit, Tune, TuneFit,
    TuneOptions, WeightRange, calibrate as _, custom as _, diffusion as _, eigenmode as _, load_model as _,
    riemannian as _, series as _, spectral as _, tune as _,
};
pub use connectolab::nulls::{
    CompareOptions, Ensemble, EnsembleOptions, MapComparison, MergedNulls, MoranOptions, MoranProcedure,
    NullMapOptions, NullMaps, NullNetworks, NullPlan, NullTest, PerturbOptions, Perturbation, Preserve,
    RewireOptions, Rewired, ShuffleOptions, Shuffled, Shuffles, SpinMethod, SpinOptions, Surrogates,
    TestOptions, VariogramOptions, compare_maps as _, merge_nulls as _, moran as _, network_means as _,
    null_maps as _, null_networks as _, null_test as _, null_test_in as _, permutations as _, perturb as _,
    rewire as _, rotate_regions as _, shuffles as _, spins as _, variogram as _,
};
pub use connectolab::optim::{
    Adam, ConjugateGradient, Manifold, Perceptron, Problem, Rotations, Stop, Workspace,
    cheapest_assignment as _, geodesic_distance as _, nnls as _, rotation_between as _, rotation_log as _,
};
pub use connectolab::plot::{
    BarOptions, BoxOptions, BrainLayout, BrainOptions, Columns, Estimates, Figure, GridOptions,
    HeatmapOptions, HistogramOptions, LineOptions, Palette, SaveOptions, ScatterOptions, Series, bar as _,
    boxplot as _, brain as _, grid as _, heatmap as _, histogram as _, intervals as _, line as _,
    scatter as _, triangles as _,
};
pub use connectolab::progress::{Event, Observer, Progress as _, Task};
pub use connectolab::report::{
    ArrayDisplay, IndividualPlotOptions, IndividualScore, ModelPanels, ModelPlotOptions, NetworkPlotOptions,
    Page, SignificanceOptions,
};
pub use connectolab::rng::{Rng, normal as _, permutation as _, stream as _};
pub use connectolab::script::syntax::{
    Lexeme, is_unfinished as _, open_brackets as _, scan as _, topics_at as _,
};
pub use connectolab::script::{
    Block, Completer, Completions, Diagnostic, Example, FromScript, Help, IntoScript, Output, Session,
    Source, Value, examples as _, reference as _, syntax as _, transcript as _,
};
pub use connectolab::signal::{
    BandpassOptions, Cleaning, Halves, HalvesOptions, ModwtOptions, ScrubOptions, Wavelet,
};
pub use connectolab::stats::{
    Correlation, CorrelationOptions, CorrelationTest, Exponential, Holdout, Line, LinearFit, Ridge, Split,
    TTest, Tail, bonferroni as _, correlation_matrix as _, correlation_test as _, dominance as _, fdr as _,
    holm as _, k_folds as _, label_codes as _, mean as _, median as _, pearson as _, permutation_p as _,
    quantile as _, ranks as _, sd as _, spearman as _, spearman_contributions as _, variance as _,
};
pub use connectolab::{
    Error, ErrorKind, Options, Progress, Result, analysis, arrays, citations, data, embedding, frontend,
    graph, io, linalg, models, ndarray as _, nulls, optim, plot, progress, report, rng, script, signal,
    stats,
};
