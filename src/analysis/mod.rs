//! Whole analyses: evaluation, sgFC, coupling, phenotypes and the demo cohort.

mod coupling;
mod decoupling;
mod demo;
mod evaluation;
mod glm;
mod graph_measures;
mod groups;
mod harmonise;
mod individual;
mod network_means;
mod reliability;
mod sgfc;
mod sgfc_test;
mod similarity;
mod simulation;
mod walk_sweep;

pub use coupling::{Coupling, CouplingOptions, CouplingPairs, coupling};
pub use decoupling::{Decoupling, DecouplingOptions, DecouplingTest, decoupling};
pub use demo::{DemoOptions, demo_cohort};
pub use evaluation::{
    COVARIATES_ONLY, CovariateModel, Design, EvaluateOptions, Evaluation, GROUP_MEAN, GainTest, ModelRecord,
    Plan, Scheme,
};
pub use evaluation::{Control, ControlOptions, Controls, ControlsPlan, controls};
pub use evaluation::{
    GivenSplits, LearningCurve, LearningCurveOptions, LearningCurvePlan, SplitOptions, learning_curve, splits,
};
pub use evaluation::{Sweep, TestCohort, affine_invariant_distance, evaluate, sweep};
pub(crate) use glm::{ALPHA, FittedCurve, Layout, Observations};
pub use glm::{Glm, GlmOptions, GlmValues, Names, RepeatedScans, glm};
pub use graph_measures::{GraphMeasure, GraphMeasureOptions, GraphSource, graph_measures};
pub use groups::{GroupComparison, GroupOptions, compare_groups};
pub use harmonise::{Harmonisation, HarmoniseOptions, harmonise};
pub use individual::{IndividualEvaluation, NoiseCeiling, Retest, RetestOptions, SwapOptions, Swaps};
pub use individual::{evaluate_individual, noise_ceiling, swap_mappings};
pub use reliability::{Icc, IccOptions, icc};
pub use sgfc::{Sgfc, SgfcOptions, sgfc};
pub use sgfc_test::{SgfcTestOptions, test_sgfc};
pub use similarity::{Similarity, Spectra, SpectraOptions, similarity, spectra};
pub use simulation::{SimulationOptions, simulate};
pub use walk_sweep::sweep_walks;
mod embedded;
mod phenotype;

pub use embedded::*;
pub use phenotype::{
    Features, NodalRegression, PhenotypeMethod, PhenotypeOptions, PhenotypePrediction, predict_phenotype,
};
