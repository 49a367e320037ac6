//! What the release has in `connectolab::io`.

use super::*;

calls! {
    Archive::put => (this: &mut Archive, name: &str, value: impl Serialize) -> Result<()>;
    Archive::put_array => [D: Dimension] (this: &mut Archive, name: &str, array: ArrayView<'_, f64, D>);
    Archive::get => [T: DeserializeOwned] (this: &Archive, name: &str) -> Result<T>;
    Archive::array => [D: Dimension] (this: &Archive, name: &str) -> Result<Array<f64, D>>;
    Archive::array_of_shape => [D: Dimension] (this: &Archive, name: &str, shape: D) -> Result<Array<f64, D>>;
    Archive::has => (this: &Archive, name: &str) -> bool;
    Archive::save => (this: &Archive, path: impl AsRef<Path>, format: &str, version: u32) -> Result<()>;
    Archive::load => (path: impl AsRef<Path>, format: &str, newest_version: u32) -> Result<(Archive, u32)>;
    CatalogueEntry::is_atlas => (this: &CatalogueEntry) -> bool;
    CatalogueEntry::description => (this: &CatalogueEntry) -> String;
    CatalogueEntry::credit => (this: &CatalogueEntry) -> String;
    CatalogueEntry::files => (this: &CatalogueEntry) -> Vec<String>;
    Check::is_usable => (this: &Check) -> bool;
    CohortOptions::with_setting => (this: &CohortOptions, key: &str, value: &str) -> Result<CohortOptions>;
    DataCache::atlas => (this: &DataCache, name: &str, progress: &Progress) -> Result<Atlas>;
    DataCache::from_env => () -> DataCache;
    DataCache::list => (this: &DataCache) -> Result<Table>;
    DataCache::get => (this: &DataCache, name: &str, progress: &Progress) -> Result<&'static CatalogueEntry>;
    DataCache::dataset => (this: &DataCache, name: &str, progress: &Progress) -> Result<Cohort>;
    Shard::new => (index: usize, count: usize) -> Result<Shard>;
    Shard::file_name => (this: Shard) -> String;
    ShardFile::kind => (this: &ShardFile) -> &str;
    ShardFile::job => (this: &ShardFile) -> &serde_json::Value;
    ShardFile::shard => (this: &ShardFile) -> Shard;
    ShardFile::save => (this: &ShardFile, path: impl AsRef<Path>) -> Result<()>;
    ShardFile::load => (path: impl AsRef<Path>) -> Result<ShardFile>;
    ShardFile::load_all => (paths: &[impl AsRef<Path>]) -> Result<Vec<ShardFile>>;
    ShardFile::merge => (kind: &str, shards: Vec<ShardFile>, progress: &Progress) -> Result<ShardFile>;
    io::atlas => (name_or_path: impl AsRef<Path>, progress: &Progress) -> Result<Atlas>;
    io::atlas_from_surfaces => (files: &SurfaceFiles) -> Result<Atlas>;
    io::atlas_from_table => (regions: &Table, progress: &Progress) -> Result<Atlas>;
    io::check => (path: impl AsRef<Path>, progress: &Progress) -> Result<Check>;
    io::check_with => (options: &CohortOptions, progress: &Progress) -> Result<Check>;
    io::cohort => (path: impl AsRef<Path>, progress: &Progress) -> Result<Cohort>;
    io::cohort_with => (options: &CohortOptions, progress: &Progress) -> Result<Cohort>;
    io::dataset => (name: &str, progress: &Progress) -> Result<Cohort>;
    io::match_atlas => (cohort: &Cohort, atlas: &Atlas, options: &MatchOptions, progress: &Progress) ->
        Result<Cohort>;
    io::read_confounds => (path: impl AsRef<Path>, options: &ConfoundOptions, progress: &Progress) ->
        Result<Confounds>;
    io::read_fc => (path: impl AsRef<Path>) -> Result<Fc>;
    io::read_fc_with => (path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Fc>;
    io::read_labels => (path: impl AsRef<Path>) -> Result<VertexLabels>;
    io::read_matrix => (path: impl AsRef<Path>) -> Result<Array2<f64>>;
    io::read_matrix_with => (path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) ->
        Result<Array2<f64>>;
    io::read_sc => (path: impl AsRef<Path>) -> Result<Sc>;
    io::read_sc_with => (path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Sc>;
    io::read_surface => (path: impl AsRef<Path>) -> Result<Surface>;
    io::read_table => (path: impl AsRef<Path>) -> Result<Table>;
    io::read_table_with => (path: impl AsRef<Path>, options: &TableOptions, progress: &Progress) ->
        Result<Table>;
    io::read_timeseries => (path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) ->
        Result<TimeSeries>;
    io::read_vector => (path: impl AsRef<Path>) -> Result<Array1<f64>>;
    io::read_vector_with => (path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) ->
        Result<Array1<f64>>;
    io::require_not_input => (output: impl AsRef<Path>, inputs: impl IntoIterator<Item = impl AsRef<Path>>) ->
        Result<()>;
    io::safe_file_name => (text: &str) -> String;
    io::write_atomically => (path: impl AsRef<Path>, write: impl FnOnce(&mut BufWriter<&File>) ->
        std::io::Result<()>) -> Result<()>;
    io::write_labelled => (path: impl AsRef<Path>, matrix: ArrayView2<'_, f64>, atlas: &Atlas) -> Result<()>;
    io::write_map => (path: impl AsRef<Path>, maps: ArrayView2<'_, f64>, atlas: &Atlas) ->
        Result<Vec<PathBuf>>;
    io::write_matrix => (path: impl AsRef<Path>, matrix: ArrayView2<'_, f64>) -> Result<()>;
    io::write_stack => ['a] (path: impl AsRef<Path>, matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>)
        -> Result<()>;
    io::write_vector => (path: impl AsRef<Path>, vector: ArrayView1<'_, f64>) -> Result<()>;
}

constants! {
    io::CATALOGUE => &[CatalogueEntry];
    io::MAX_COLUMNS => usize;
    io::MAX_FILE_BYTES => u64;
    io::MAX_ITEMS => usize;
    io::MAX_NESTING => usize;
    Shard::ALL => Shard;
}

options! {
    CohortOptions { path: Option<PathBuf>, sc: Option<PathBuf>, fc: Option<PathBuf>, lengths: Option<PathBuf>,
        timeseries: Option<PathBuf>, participants: Option<PathBuf>, regions: Option<PathBuf>, atlas:
        Option<PathBuf>, match_names: bool, sc_variable: Option<String>, fc_variable: Option<String>,
        lengths_variable: Option<String>, timeseries_variable: Option<String>, id_column: Option<String>,
        sheet: Option<String>, subject_axis: Option<AxisEnd>, entities: BTreeMap<String, String>, session:
        Option<String>, exclude: Vec<String>, unpaired: Unpaired, invalid: InvalidSubjects, duplicates:
        DuplicateIds, swapped: Option<bool>, variable: Option<String>, header: Option<bool>, index:
        Option<bool>, separator: Option<char>, decimal: Option<char>, edges: Option<bool>, triangle:
        Option<TriangleOrder>, diagonal: Option<bool>, asymmetry: Asymmetry, negative: NegativeWeights,
        missing: MissingValues, scale: Option<FcScale>, time_axis: Option<AxisEnd>, tr: Option<f64> }
    ConfoundOptions { motion: usize, tissue: bool, global_signal: bool, compcor: usize, columns: Vec<String> }
    MatchOptions { match_names: bool }
    ReadOptions { variable: Option<String>, header: Option<bool>, index: Option<bool>, separator:
        Option<char>, decimal: Option<char>, edges: Option<bool>, triangle: Option<TriangleOrder>, diagonal:
        Option<bool>, asymmetry: Asymmetry, negative: NegativeWeights, missing: MissingValues, scale:
        Option<FcScale>, time_axis: Option<AxisEnd>, tr: Option<f64> }
    SurfaceFiles { surfaces: Vec<PathBuf>, labels: Vec<PathBuf>, spheres: Vec<PathBuf> }
    TableOptions { sheet: Option<String>, separator: Option<char>, decimal: Option<char>, text: Vec<String> }
}

closed_structs! {
    Check { summary: Vec<String>, notes: Vec<String>, warnings: Vec<String>, problems: Vec<Error>, subjects:
        Table }
    Confounds { names: Vec<String>, matrix: Array2<f64>, displacement: Option<Array1<f64>> }
    DataCache { folder: PathBuf, mirror: Option<String>, offline: bool }
    VertexLabels { names: Vec<String>, labels: Vec<Option<usize>> }
}

open_structs! {
    CatalogueEntry { name: &'static str, subjects: usize, regions: usize, licence: &'static str }
}

closed_enums! {
    Asymmetry { Error, Mean, Max, Sum, Upper, Lower }
    AxisEnd { First, Last }
    DuplicateIds { Error, First, Sessions }
    InvalidSubjects { Error, Drop }
    MissingValues { Error, Zero, DropRegions }
    NegativeWeights { Error, Zero, Abs }
    TriangleOrder { Upper, Lower }
    Unpaired { Error, Drop, Keep }
}

implements! {
    Archive => [Plain + Default + PartialEq];
    Asymmetry => [Choice];
    AxisEnd => [Choice];
    CatalogueEntry => [Plain + Copy + PartialEq];
    Check => [Plain + Default + Display + IntoScript];
    Confounds => [Plain + Display + IntoScript + PartialEq];
    DataCache => [Plain + PartialEq];
    DuplicateIds => [Choice];
    InvalidSubjects => [Choice];
    MissingValues => [Choice];
    NegativeWeights => [Choice];
    Shard => [Choice + FromStr + TryFrom<String>];
    String => [From<Shard>];
    ShardFile => [Plain + Display + IntoScript + PartialEq];
    TriangleOrder => [Choice];
    Unpaired => [Choice];
    VertexLabels => [Plain + PartialEq];
}
