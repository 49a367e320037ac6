//! The names that most programs and notebooks use: `use connectolab::prelude::*`.
//!
//! It holds the data types, the models, the analyses and the plots with their options, and the traits that their
//! methods need. The rest is a short path away, as in `io::cohort` or `nulls::spins`. It leaves out
//! [`Result`](crate::Result) and [`Error`](crate::Error), so that a program's own keep their meaning.

pub use ::ndarray::{Array1, Array2};

pub use crate::analysis::{
    ControlOptions, CouplingOptions, DecouplingOptions, DemoOptions, EvaluateOptions, Evaluation, GlmOptions,
    GroupOptions, HarmoniseOptions, IccOptions, LearningCurveOptions, PhenotypeOptions, SgfcOptions,
    SplitOptions, compare_groups, controls, coupling, decoupling, demo_cohort, evaluate, glm, harmonise, icc,
    learning_curve, predict_phenotype, sgfc, splits, sweep,
};
pub use crate::data::{Atlas, Cohort, Column, Fc, Sc, Table, TimeSeries};
pub use crate::embedding::{EmbedOptions, GradientOptions, embed, embed_cohort, gradients};
pub use crate::models::{
    AnyModel, Communication, Direct, Eigenmode, EmbeddingCosine, EmbeddingMlp, Fitted, GroupMean, Mkl, Model,
    Residual, Riemannian, load_model, precomputed,
};
pub use crate::nulls::Ensemble;
pub use crate::plot::{
    BarOptions, BoxOptions, BrainOptions, EdgeOptions, Figure, GridOptions, HeatmapOptions, HistogramOptions,
    LineOptions, ScatterOptions, bar, boxplot, brain, brain_edges, connectogram, grid, heatmap, histogram,
    line, scatter, triangles,
};
pub use crate::report::{ArrayDisplay, Markup, Page, Show};
pub use crate::script::Session;
pub use crate::{Progress, analysis, embedding, graph, io, models, ndarray, nulls, plot, stats};
