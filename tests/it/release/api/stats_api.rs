//! What the release has in `connectolab::stats`.

use super::*;

calls! {
    Correlation::between => ['a, 'b] (this: Correlation, x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>)
        -> f64;
    Correlation::symbol => (this: Correlation) -> &'static str;
    Exponential::fit => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Exponential;
    Exponential::at => (this: &Exponential, x: f64) -> f64;
    Holdout::new => (split: Split, covariates: ArrayView2<'_, f64>, groups: &[usize]) -> Result<Holdout>;
    Holdout::split => (this: &Holdout) -> &Split;
    Holdout::baseline => (this: &Holdout, outcomes: ArrayView2<'_, f64>) -> Array2<f64>;
    Holdout::training_residuals => (this: &Holdout, outcomes: ArrayView2<'_, f64>) -> Array2<f64>;
    Holdout::residuals => (this: &Holdout, values: ArrayView2<'_, f64>) -> [Array2<f64>; 2];
    Line::fit => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Line;
    Line::at => (this: &Line, x: f64) -> f64;
    LinearFit::new => (predictors: ArrayView2<'_, f64>, outcomes: ArrayView2<'_, f64>) -> Result<LinearFit>;
    LinearFit::predict => (this: &LinearFit, predictors: ArrayView2<'_, f64>) -> Array2<f64>;
    LinearFit::residuals => (this: &LinearFit, predictors: ArrayView2<'_, f64>, outcomes: ArrayView2<'_, f64>)
        -> Array2<f64>;
    <Ridge<'a>>::new => ['a] (holdout: &'a Holdout, x1: &[Array2<f64>; 2]) -> Result<Ridge<'a>>;
    <Ridge<'a>>::from_kernel => ['a] (holdout: &'a Holdout, x1: &[Array2<f64>; 2]) -> Result<Ridge<'a>>;
    <Ridge<'a>>::predict => ['a] (this: &Ridge<'a>, outcomes: ArrayView2<'_, f64>, penalty: Option<f64>) ->
        Result<Array2<f64>>;
    <Ridge<'a>>::leave_out_errors => ['a] (this: &Ridge<'a>, outcomes: ArrayView2<'_, f64>, penalty: f64) ->
        Result<Array1<f64>>;
    TTest::correlation => (r: f64, n: usize) -> TTest;
    TTest::steiger => (xy: f64, xz: f64, yz: f64, n: usize) -> TTest;
    TTest::new => (estimate: f64, standard_error: f64, df: f64) -> TTest;
    TTest::one_sample => ['a] (values: impl AsArray<'a, f64>) -> TTest;
    TTest::corrected => ['a] (values: impl AsArray<'a, f64>, test_share: f64) -> TTest;
    TTest::welch => ['a, 'b] (a: impl AsArray<'a, f64>, b: impl AsArray<'b, f64>) -> TTest;
    stats::bonferroni => ['a] (p: impl AsArray<'a, f64>) -> Array1<f64>;
    stats::correlation_matrix => (columns: ArrayView2<'_, f64>) -> Array2<f64>;
    stats::correlation_test => (x: ArrayView1<'_, f64>, y: ArrayView1<'_, f64>, covariates:
        Option<ArrayView2<'_, f64>>, options: &CorrelationOptions) -> Result<CorrelationTest>;
    stats::dominance => (covariance: ArrayView2<'_, f64>, observations: usize) -> Result<Array1<f64>>;
    stats::fdr => ['a] (p: impl AsArray<'a, f64>) -> Array1<f64>;
    stats::holm => ['a] (p: impl AsArray<'a, f64>) -> Array1<f64>;
    stats::k_folds => (k: usize, groups: &[usize], strata: Option<&[usize]>, rng: &mut Rng) ->
        Result<Vec<Split>>;
    stats::label_codes => [T: Eq + Hash] (labels: impl IntoIterator<Item = T>) -> Vec<usize>;
    stats::mean => ['a] (values: impl AsArray<'a, f64>) -> f64;
    stats::median => ['a] (values: impl AsArray<'a, f64>) -> f64;
    stats::pearson => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> f64;
    stats::permutation_p => (observed: f64, null: impl IntoIterator<Item = f64>, tail: Tail) -> f64;
    stats::quantile => ['a] (values: impl AsArray<'a, f64>, q: f64) -> f64;
    stats::ranks => ['a] (values: impl AsArray<'a, f64>) -> Array1<f64>;
    stats::sd => ['a] (values: impl AsArray<'a, f64>) -> f64;
    stats::spearman => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> f64;
    stats::spearman_contributions => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) ->
        Array1<f64>;
    stats::variance => ['a] (values: impl AsArray<'a, f64>) -> f64;
}

options! {
    CorrelationOptions { method: Correlation }
}

closed_structs! {
    CorrelationTest { r: f64, low: f64, high: f64, t: f64, df: f64, p: f64, n: usize, method: Correlation,
        partial: bool }
    Exponential { height: f64, rate: f64, centre: f64, r2: f64 }
    Line { intercept: f64, slope: f64 }
    LinearFit { intercepts: Array1<f64>, coefficients: Array2<f64> }
    Split { train: Vec<usize>, test: Vec<usize> }
    TTest { estimate: f64, low: f64, high: f64, standard_error: f64, t: f64, df: f64, p: f64 }
}

closed_enums! {
    Correlation { Pearson, Spearman }
    Tail { TwoSided, Greater, Less }
}

implements! {
    Correlation => [Choice];
    CorrelationTest => [Plain + Copy + Display + IntoScript + PartialEq];
    Exponential => [Plain + Copy + PartialEq];
    Holdout => [Plain];
    Line => [Plain + Copy + DeserializeOwned + IntoScript + PartialEq + Serialize];
    LinearFit => [Plain + PartialEq];
    Ridge<'static> => [Plain];
    Split => [Plain + DeserializeOwned + Eq + PartialEq + Serialize];
    TTest => [Plain + Copy + Display + IntoScript + PartialEq];
    Tail => [Choice];
}
