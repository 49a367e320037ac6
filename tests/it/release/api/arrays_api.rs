//! What the release has in `connectolab::arrays`.

use super::*;

calls! {
    Mask::of => (values: ArrayViewD<'_, f64>, test: fn(f64) -> bool) -> Mask;
    Mask::is_in => (items: &[Option<String>], wanted: &[Option<String>]) -> Mask;
    Mask::view => (this: &Mask) -> ArrayViewD<'_, Option<bool>>;
    Mask::and => (this: &Mask, other: &Mask) -> Result<Mask>;
    Mask::or => (this: &Mask, other: &Mask) -> Result<Mask>;
    Mask::negated => (this: &Mask) -> Mask;
    Mask::count => (this: &Mask) -> usize;
    Mask::unknown => (this: &Mask) -> usize;
    Mask::any => (this: &Mask) -> bool;
    Mask::all => (this: &Mask) -> bool;
    Mask::indices => (this: &Mask) -> Result<Vec<usize>>;
    Mask::get => (this: &Mask, index: i64) -> Result<Option<bool>>;
    Mask::kept_rows => (this: &Mask, count: usize, progress: &Progress) -> Result<Vec<usize>>;
    Mask::numbers => (this: &Mask) -> ArrayD<f64>;
    Selection::positions => (this: &Selection, len: usize) -> Result<Vec<usize>>;
    Statistic::of => (this: Statistic, values: ArrayView1<'_, f64>) -> f64;
    arrays::argmax => (values: ArrayView1<'_, f64>) -> Result<usize>;
    arrays::argmin => (values: ArrayView1<'_, f64>) -> Result<usize>;
    arrays::argsort => (values: ArrayView1<'_, f64>, descending: bool) -> Vec<usize>;
    arrays::assign => (values: ArrayViewMutD<'_, f64>, selection: &Selection, new: ArrayViewD<'_, f64>) ->
        Result<()>;
    arrays::choose => (mask: &Mask, yes: ArrayViewD<'_, f64>, no: ArrayViewD<'_, f64>) -> Result<ArrayD<f64>>;
    arrays::clamp => (values: ArrayViewD<'_, f64>, low: f64, high: f64) -> Result<ArrayD<f64>>;
    arrays::combine => (a: ArrayViewD<'_, f64>, operation: Arithmetic, b: ArrayViewD<'_, f64>) ->
        Result<ArrayD<f64>>;
    arrays::compare => (a: ArrayViewD<'_, f64>, comparison: Comparison, b: ArrayViewD<'_, f64>) ->
        Result<Mask>;
    arrays::concat => (parts: &[ArrayViewD<'_, f64>]) -> Result<ArrayD<f64>>;
    arrays::correlation_matrix => (columns: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    arrays::cumulative_sum => (values: ArrayView1<'_, f64>) -> Array1<f64>;
    arrays::describe_matrix => (matrix: ArrayView2<'_, f64>) -> String;
    arrays::describe_vector => (values: ArrayView1<'_, f64>) -> String;
    arrays::diagonal_matrix => (values: ArrayView1<'_, f64>) -> Result<Array2<f64>>;
    arrays::edges => (matrix: ArrayView2<'_, f64>) -> Result<Array1<f64>>;
    arrays::eigen => (matrix: ArrayView2<'_, f64>) -> Result<Eigen>;
    arrays::fill_missing => (values: ArrayViewD<'_, f64>, filling: ArrayViewD<'_, f64>) ->
        Result<ArrayD<f64>>;
    arrays::filled => (shape: &[usize], value: f64) -> Result<ArrayD<f64>>;
    arrays::from_edges => (edges: ArrayView1<'_, f64>) -> Result<Array2<f64>>;
    arrays::identity => (size: usize) -> Result<Array2<f64>>;
    arrays::linspace => (first: f64, last: f64, count: usize) -> Result<Array1<f64>>;
    arrays::matmul => (a: ArrayViewD<'_, f64>, b: ArrayViewD<'_, f64>, progress: &Progress) ->
        Result<ArrayD<f64>>;
    arrays::mean_of => (matrices: &[ArrayView2<'_, f64>]) -> Result<Array2<f64>>;
    arrays::outer => (a: ArrayView1<'_, f64>, b: ArrayView1<'_, f64>) -> Result<Array2<f64>>;
    arrays::paired => (a: ArrayViewD<'_, f64>, b: ArrayViewD<'_, f64>) -> Result<[Array1<f64>; 2]>;
    arrays::permutation => (count: usize, options: &SeedOptions) -> Result<Vec<usize>>;
    arrays::position => (index: i64, len: usize) -> Result<usize>;
    arrays::random => (shape: &[usize], options: &RandomOptions) -> Result<ArrayD<f64>>;
    arrays::reduce => (values: ArrayViewD<'_, f64>, per: Option<Per>, summary: impl Fn(ArrayView1<'_, f64>) ->
        f64) -> Result<ArrayD<f64>>;
    arrays::reshape => (values: ArrayViewD<'_, f64>, rows: usize, columns: usize) -> Result<Array2<f64>>;
    arrays::round => (values: ArrayViewD<'_, f64>, decimals: usize) -> ArrayD<f64>;
    arrays::select => (values: ArrayViewD<'_, f64>, selection: &Selection) -> Result<ArrayD<f64>>;
    arrays::select_columns => (matrix: ArrayView2<'_, f64>, columns: &Selection) -> Result<ArrayD<f64>>;
    arrays::sorted => (values: ArrayView1<'_, f64>, descending: bool) -> Array1<f64>;
    arrays::stack => (rows: &[ArrayView1<'_, f64>]) -> Result<Array2<f64>>;
    arrays::submatrix => (matrix: ArrayView2<'_, f64>, rows: &Selection, columns: &Selection) ->
        Result<Array2<f64>>;
    arrays::unique => (values: ArrayView1<'_, f64>) -> Array1<f64>;
    arrays::with_diagonal => (matrix: Array2<f64>, diagonal: ArrayViewD<'_, f64>) -> Result<Array2<f64>>;
    arrays::zscore => (values: ArrayView1<'_, f64>) -> Array1<f64>;
}

constants! {
    arrays::MAX_VALUES => usize;
}

options! {
    RandomOptions { distribution: Distribution, seed: u64 }
    SeedOptions { seed: u64 }
}

closed_enums! {
    Arithmetic { Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum }
    Comparison { Less, AtMost, Greater, AtLeast, Equal, Unequal }
    Distribution { Normal, Uniform }
    Per { Rows, Columns }
    Selection { One { 0: i64 }, Range { 0: i64, 1: Option<i64> }, Indices { 0: Vec<i64> }, Mask { 0: Mask } }
    Statistic { Count, Sum, Mean, Median, Sd, Variance, Sem, Min, Max }
}

implements! {
    Mask => [FromIterator<bool> + FromIterator<Option<bool>>];
    Arithmetic => [Plain + Copy + Eq + PartialEq];
    Comparison => [Plain + Copy + Eq + PartialEq];
    Distribution => [Choice];
    Mask => [Plain + Display + IntoScript + PartialEq];
    Per => [Choice];
    Selection => [Plain + FromScript + PartialEq];
    Statistic => [Choice];
}
