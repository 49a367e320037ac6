//! What the release has in `connectolab::data`.

use super::*;

calls! {
    Atlas::new => (regions: Table) -> Result<Atlas>;
    Atlas::unnamed => (n_regions: usize) -> Result<Atlas>;
    Atlas::named => (this: Atlas, name: &str) -> Atlas;
    Atlas::with_surfaces => (this: Atlas, surfaces: Vec<ParcellatedSurface>) -> Result<Atlas>;
    Atlas::name => (this: &Atlas) -> Option<&str>;
    Atlas::len => (this: &Atlas) -> usize;
    Atlas::is_empty => (this: &Atlas) -> bool;
    Atlas::names => (this: &Atlas) -> &[String];
    Atlas::has_names => (this: &Atlas) -> bool;
    Atlas::index_of => (this: &Atlas, name: &str) -> Result<usize>;
    Atlas::regions => (this: &Atlas) -> &Table;
    Atlas::surfaces => (this: &Atlas) -> &[ParcellatedSurface];
    Atlas::hemispheres => (this: &Atlas) -> Vec<Option<Hemisphere>>;
    Atlas::networks => (this: &Atlas) -> Vec<(String, Vec<usize>)>;
    Atlas::coordinates => (this: &Atlas) -> Result<Array2<f64>>;
    Atlas::sphere => (this: &Atlas) -> Option<Array2<f64>>;
    Atlas::distances => (this: &Atlas) -> Result<Array2<f64>>;
    Atlas::select_regions => (this: &Atlas, indices: &[usize]) -> Result<Atlas>;
    Atlas::save => (this: &Atlas, path: impl AsRef<Path>) -> Result<()>;
    Atlas::network_labels => (this: &Atlas) -> Vec<String>;
    Atlas::to_html => (this: &Atlas) -> String;
    Atlas::evcxr_display => (this: &Atlas);
    Cell::into_text => (this: Cell) -> Option<String>;
    Cohort::coupling => (this: &Cohort, options: &CouplingOptions, progress: &Progress) -> Result<Coupling>;
    Cohort::sgfc => (this: &Cohort, options: &SgfcOptions, progress: &Progress) -> Result<Sgfc>;
    Cohort::new => (scans: Vec<Scan>, atlas: Atlas) -> Result<Cohort>;
    Cohort::with_participants => (this: Cohort, table: &Table) -> Result<Cohort>;
    Cohort::grouped_by => (this: Cohort, column: &str) -> Result<Cohort>;
    Cohort::group_column => (this: &Cohort) -> Option<&str>;
    Cohort::groups => (this: &Cohort) -> Result<Vec<usize>>;
    Cohort::with_reserve_sessions => (this: Cohort, scans: Vec<Scan>) -> Result<Cohort>;
    Cohort::with_atlas => (this: Cohort, atlas: Atlas) -> Result<Cohort>;
    Cohort::named => (this: Cohort, name: &str) -> Cohort;
    Cohort::synthetic => (this: Cohort) -> Cohort;
    Cohort::name => (this: &Cohort) -> Option<&str>;
    Cohort::is_synthetic => (this: &Cohort) -> bool;
    Cohort::len => (this: &Cohort) -> usize;
    Cohort::has_lengths => (this: &Cohort) -> bool;
    Cohort::n_regions => (this: &Cohort) -> usize;
    Cohort::scans => (this: &Cohort) -> &[Scan];
    Cohort::reserve_sessions => (this: &Cohort) -> &[Scan];
    Cohort::scan => (this: &Cohort, index: usize) -> Result<&Scan>;
    Cohort::ids => (this: &Cohort) -> Vec<&str>;
    Cohort::people => (this: &Cohort) -> Vec<usize>;
    Cohort::index_of => (this: &Cohort, id: &str) -> Result<usize>;
    Cohort::atlas => (this: &Cohort) -> &Atlas;
    Cohort::participants => (this: &Cohort) -> &Table;
    Cohort::sc => (this: &Cohort, index: usize) -> Result<&Sc>;
    Cohort::fc => (this: &Cohort, index: usize) -> Result<&Fc>;
    Cohort::scs => (this: &Cohort) -> Result<Vec<&Sc>>;
    Cohort::fcs => (this: &Cohort) -> Result<Vec<&Fc>>;
    Cohort::has_fc => (this: &Cohort) -> bool;
    Cohort::has_timeseries => (this: &Cohort) -> bool;
    Cohort::fc_scale => (this: &Cohort) -> Result<FcScale>;
    Cohort::mean_fc => (this: &Cohort) -> Result<Fc>;
    Cohort::select => (this: &Cohort, indices: &[usize]) -> Result<Cohort>;
    Cohort::filter => (this: &Cohort, mask: &Mask, progress: &Progress) -> Result<Cohort>;
    Cohort::select_ids => (this: &Cohort, ids: &[impl AsRef<str>]) -> Result<Cohort>;
    Cohort::select_regions => (this: &Cohort, indices: &[usize]) -> Result<Cohort>;
    Cohort::sessions => (this: &Cohort) -> Vec<&str>;
    Cohort::session => (this: &Cohort, name: &str) -> Result<Cohort>;
    Cohort::map_scans => (this: &Cohort, f: impl FnMut(&Scan) -> Result<Scan>) -> Result<Cohort>;
    Cohort::map_sc => (this: &Cohort, f: impl FnMut(&Sc) -> Result<Sc>) -> Result<Cohort>;
    Cohort::map_fc => (this: &Cohort, f: impl FnMut(&Fc) -> Result<Fc>) -> Result<Cohort>;
    Cohort::groups_by => (this: &Cohort, column: Option<&str>) -> Result<Vec<usize>>;
    Cohort::prepare_sc => (this: &Cohort, options: &ScPreparation, progress: &Progress) -> Result<Cohort>;
    Cohort::to_z => (this: &Cohort) -> Result<Cohort>;
    Cohort::to_r => (this: &Cohort) -> Result<Cohort>;
    Cohort::zero_negatives => (this: &Cohort) -> Result<Cohort>;
    Cohort::mean_fc_in => (this: &Cohort, scale: FcScale) -> Result<Fc>;
    Cohort::consensus_sc => (this: &Cohort, options: &ConsensusOptions, progress: &Progress) -> Result<Sc>;
    Cohort::save => (this: &Cohort, folder: impl AsRef<Path>) -> Result<()>;
    Cohort::perturb => (this: &Cohort, options: &PerturbOptions) -> Result<Cohort>;
    Cohort::to_html => (this: &Cohort) -> String;
    Cohort::evcxr_display => (this: &Cohort);
    Cohort::map_timeseries => (this: &Cohort, f: impl FnMut(&Scan) -> Result<TimeSeries>) -> Result<Cohort>;
    Cohort::clean => (this: &Cohort, options: &Cleaning, progress: &Progress) -> Result<Cohort>;
    Cohort::halves => (this: &Cohort, options: &HalvesOptions, progress: &Progress) -> Result<[Cohort; 2]>;
    Column::into_text => (this: Column) -> Vec<Option<String>>;
    Column::from_cells => (cells: &[Cell]) -> Result<Column>;
    Column::into_cells => (this: Column) -> Vec<Cell>;
    Fc::new => (values: Array2<f64>, scale: FcScale) -> Result<Fc>;
    Fc::matrix => (this: &Fc) -> ArrayView2<'_, f64>;
    Fc::with_unit_diagonal => (this: &Fc) -> Array2<f64>;
    Fc::scale => (this: &Fc) -> FcScale;
    Fc::n_regions => (this: &Fc) -> usize;
    Fc::edges => (this: &Fc) -> Array1<f64>;
    Fc::select_regions => (this: &Fc, indices: &[usize]) -> Result<Fc>;
    Fc::to_z => (this: &Fc) -> Result<Fc>;
    Fc::to_r => (this: &Fc) -> Result<Fc>;
    Fc::zero_negatives => (this: &Fc) -> Result<Fc>;
    Fc::save => (this: &Fc, path: impl AsRef<Path>) -> Result<()>;
    Fc::plot => (this: &Fc, options: &HeatmapOptions) -> Result<Figure>;
    Fc::to_html => (this: &Fc) -> String;
    Fc::evcxr_display => (this: &Fc);
    FcScale::label => (this: FcScale) -> &'static str;
    Groups::keys => (this: &Groups) -> &Table;
    Groups::members => (this: &Groups) -> &[Vec<usize>];
    Groups::tables => (this: &Groups) -> Result<Vec<Table>>;
    Groups::count => (this: &Groups) -> Result<Table>;
    Groups::aggregate => (this: &Groups, wanted: &[(impl AsRef<str>, Statistic)]) -> Result<Table>;
    Groups::each => (this: &Groups, statistic: Statistic) -> Result<Table>;
    Sc::new => (weights: Array2<f64>) -> Result<Sc>;
    Sc::matrix => (this: &Sc) -> ArrayView2<'_, f64>;
    Sc::n_regions => (this: &Sc) -> usize;
    Sc::edges => (this: &Sc) -> Array1<f64>;
    Sc::strength => (this: &Sc) -> Array1<f64>;
    Sc::degree => (this: &Sc) -> Array1<f64>;
    Sc::density => (this: &Sc) -> f64;
    Sc::normalised => (this: &Sc) -> Array2<f64>;
    Sc::spectrum => (this: &Sc) -> Result<&Eigen>;
    Sc::normalised_spectrum => (this: &Sc) -> Result<&Eigen>;
    Sc::dominant_modes => (this: &Sc, count: usize) -> Result<Arc<Eigen>>;
    Sc::select_regions => (this: &Sc, indices: &[usize]) -> Result<Sc>;
    Sc::prepare => (this: &Sc, options: &ScPreparation, lengths: Option<&Sc>, volumes: Option<ArrayView1<'_,
        f64>>, progress: &Progress) -> Result<Sc>;
    Sc::components => (this: &Sc) -> Vec<usize>;
    Sc::n_components => (this: &Sc) -> usize;
    Sc::save => (this: &Sc, path: impl AsRef<Path>) -> Result<()>;
    Sc::plot => (this: &Sc, options: &HeatmapOptions) -> Result<Figure>;
    Sc::to_html => (this: &Sc) -> String;
    Sc::evcxr_display => (this: &Sc);
    Scan::label => (this: &Scan) -> String;
    Scan::sc => (this: &Scan) -> Result<&Sc>;
    Scan::fc => (this: &Scan) -> Result<&Fc>;
    Scan::lengths => (this: &Scan) -> Result<&Sc>;
    Scan::timeseries => (this: &Scan) -> Result<&TimeSeries>;
    Scan::select_regions => (this: &Scan, indices: &[usize]) -> Result<Scan>;
    Surface::new => (vertices: Vec<[f64; 3]>, triangles: Vec<[usize; 3]>) -> Result<Surface>;
    Surface::vertices => (this: &Surface) -> &[[f64; 3]];
    Surface::triangles => (this: &Surface) -> &[[usize; 3]];
    Table::checksum => (this: &Table) -> String;
    Table::new => [S: AsRef<str>] (columns: impl IntoIterator<Item = (S, Column)>) -> Result<Table>;
    Table::frame => (this: &Table) -> DataFrame;
    Table::len => (this: &Table) -> usize;
    Table::is_empty => (this: &Table) -> bool;
    Table::columns => (this: &Table) -> Vec<&str>;
    Table::has => (this: &Table, name: &str) -> bool;
    Table::column => (this: &Table, name: &str) -> Result<Column>;
    Table::numbers => (this: &Table, name: &str) -> Result<Array1<f64>>;
    Table::text => (this: &Table, name: &str) -> Result<Vec<Option<String>>>;
    Table::design_matrix => (this: &Table, names: &[impl AsRef<str>]) -> Result<Array2<f64>>;
    Table::codes => (this: &Table, name: &str) -> Result<Vec<usize>>;
    Table::with_column => (this: &Table, name: &str, column: impl Into<Column>) -> Result<Table>;
    Table::take => (this: &Table, indices: &[usize]) -> Result<Table>;
    Table::to_text => (this: &Table, width: usize) -> String;
    Table::to_html => (this: &Table) -> String;
    Table::evcxr_display => (this: &Table);
    Table::from_rows => (rows: Vec<Row>) -> Result<Table>;
    Table::with_constant => (this: &Table, name: &str, value: Cell) -> Result<Table>;
    Table::rows => (this: &Table) -> Result<Vec<Row>>;
    Table::filter_rows => (this: &Table, keep: impl FnMut(&Row) -> Option<bool>, progress: &Progress) ->
        Result<Table>;
    Table::concat => (tables: &[Table]) -> Result<Table>;
    Table::filter => (this: &Table, mask: &Mask, progress: &Progress) -> Result<Table>;
    Table::drop_missing => (this: &Table, names: &[impl AsRef<str>]) -> Result<Table>;
    Table::select => (this: &Table, names: &[impl AsRef<str>]) -> Result<Table>;
    Table::without => (this: &Table, names: &[impl AsRef<str>]) -> Result<Table>;
    Table::with_first => (this: &Table, names: &[impl AsRef<str>]) -> Result<Table>;
    Table::rename => (this: &Table, old: &str, new: &str) -> Result<Table>;
    Table::head => (this: &Table, count: usize) -> Table;
    Table::tail => (this: &Table, count: usize) -> Table;
    Table::sort => (this: &Table, by: &[impl AsRef<str>], options: &SortOptions) -> Result<Table>;
    Table::join => (this: &Table, other: &Table, on: &[impl AsRef<str>], options: &JoinOptions, progress:
        &Progress) -> Result<Table>;
    Table::group_by => (this: &Table, names: &[impl AsRef<str>]) -> Result<Groups>;
    Table::describe => (this: &Table) -> Result<Table>;
    Table::to_matrix => (this: &Table) -> Result<Array2<f64>>;
    Table::from_matrix => (matrix: ArrayView2<'_, f64>, names: &[impl AsRef<str>]) -> Result<Table>;
    Table::save => (this: &Table, path: impl AsRef<Path>) -> Result<()>;
    Table::scatter => (this: &Table, x: &str, y: &str, by: Option<&str>, options: &ScatterOptions) ->
        Result<Figure>;
    Table::histogram => (this: &Table, x: &str, options: &HistogramOptions) -> Result<Figure>;
    Table::boxplot => (this: &Table, x: &str, y: &str, options: &BoxOptions) -> Result<Figure>;
    Table::line => (this: &Table, columns: &Columns, options: &LineOptions) -> Result<Figure>;
    Table::bar => (this: &Table, columns: &Columns, options: &BarOptions) -> Result<Figure>;
    Table::intervals => (this: &Table, columns: &Columns, options: &BarOptions) -> Result<Figure>;
    TimeSeries::new => (values: Array2<f64>, tr: Option<f64>) -> Result<TimeSeries>;
    TimeSeries::matrix => (this: &TimeSeries) -> ArrayView2<'_, f64>;
    TimeSeries::tr => (this: &TimeSeries) -> Option<f64>;
    TimeSeries::n_regions => (this: &TimeSeries) -> usize;
    TimeSeries::select_regions => (this: &TimeSeries, indices: &[usize]) -> Result<TimeSeries>;
    TimeSeries::bandpass => (this: &TimeSeries, low: f64, high: f64, options: &BandpassOptions) ->
        Result<TimeSeries>;
    TimeSeries::clean => (this: &TimeSeries, options: &Cleaning, confounds: Option<ArrayView2<'_, f64>>,
        displacement: Option<ArrayView1<'_, f64>>) -> Result<TimeSeries>;
    TimeSeries::n_volumes => (this: &TimeSeries) -> usize;
    TimeSeries::drop_volumes => (this: &TimeSeries, count: usize) -> Result<TimeSeries>;
    TimeSeries::detrend => (this: &TimeSeries) -> Result<TimeSeries>;
    TimeSeries::regress => (this: &TimeSeries, confounds: ArrayView2<'_, f64>) -> Result<TimeSeries>;
    TimeSeries::regress_global_signal => (this: &TimeSeries) -> Result<TimeSeries>;
    TimeSeries::scrub => (this: &TimeSeries, displacement: ArrayView1<'_, f64>, options: &ScrubOptions) ->
        Result<TimeSeries>;
    TimeSeries::halves => (this: &TimeSeries, options: &HalvesOptions) -> Result<[TimeSeries; 2]>;
    TimeSeries::fc => (this: &TimeSeries) -> Result<Fc>;
    TimeSeries::modwt => (this: &TimeSeries, scale: usize, options: &ModwtOptions) -> Result<TimeSeries>;
    data::checksum => ['a] (matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String;
}

constants! {
    data::MAX_REGIONS => usize;
    any::<&Row>() => &Vec<(String, Cell)>;
}

options! {
    JoinOptions { how: JoinKind, suffix: String }
    ScPreparation { weights: ScWeights, threshold: f64, keep: f64, width: Option<f64>, normalise: bool }
    SortOptions { descending: bool }
}

closed_structs! {
    ParcellatedSurface { hemisphere: Hemisphere, subcortical: bool, surface: Surface, labels:
        Vec<Option<usize>> }
    Scan { id: String, session: Option<String>, sc: Option<Sc>, fc: Option<Fc>, lengths: Option<Sc>,
        timeseries: Option<TimeSeries> }
}

closed_enums! {
    Cell { Missing, Number { 0: f64 }, Integer { 0: i64 }, Flag { 0: bool }, Text { 0: String } }
    Column { Numbers { 0: Vec<f64> }, Integers { 0: Vec<Option<i64>> }, Flags { 0: Vec<Option<bool>> }, Text {
        0: Vec<Option<String>> } }
    FcScale { R, Z }
    Hemisphere { Left, Right }
    JoinKind { Inner, Left }
    ScWeights { Count, Binary, InverseLength, LengthRbf, Log, Density }
}

implements! {
    Atlas => [Plain + DeserializeOwned + Display + IntoScript + PartialEq + Serialize];
    Cell => [Plain + FromScript + IntoScript + PartialEq];
    Cohort => [Plain + Display + IntoScript];
    TestCohort => [From<Cohort>];
    Column => [Plain + From<ArrayBase<OwnedRepr<f64>, Dim<[usize; 1]>>> + From<Vec<Option<String>>> +
        From<Vec<String>> + From<Vec<bool>> + From<Vec<f64>> + From<Vec<i64>> + From<Vec<usize>> +
        FromIterator<&'static str> + FromIterator<Option<String>> + FromIterator<String> + FromIterator<bool>
        + FromIterator<f64> + FromIterator<i64> + FromIterator<usize> + FromScript + IntoScript + PartialEq];
    Fc => [Plain + Display + IntoScript + PartialEq];
    FcScale => [Choice];
    Groups => [Plain + Display + IntoScript + PartialEq];
    Hemisphere => [Choice];
    JoinKind => [Choice];
    ParcellatedSurface => [Plain + PartialEq];
    Sc => [Plain + Display + IntoScript + PartialEq];
    ScWeights => [Choice];
    Scan => [Plain + Default + PartialEq];
    Surface => [Plain + IntoScript + PartialEq];
    Table => [Plain + Default + DeserializeOwned + Display + From<DataFrame> + IntoScript + PartialEq +
        Serialize];
    TimeSeries => [Plain + IntoScript + PartialEq];
}
