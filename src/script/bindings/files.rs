//! Reading files, named data sets and atlases.

use super::prelude::*;
use crate::data::{Labelled, Surface, warn_of_mixed_scales};
use crate::io::{
    self, Check, CohortOptions, ConfoundOptions, Confounds, DataCache, MatchOptions, ReadOptions,
    SurfaceFiles, TableOptions,
};
use crate::options::{ignored_if_set, tell_all};
use crate::script::value::ScaledMatrix;

script_type!(Check, "Check");

script_type!(
    Confounds,
    "Confounds",
    save = |confounds, path| Table::from_matrix(confounds.matrix.view(), &confounds.names)?.save(path)
);

script_type!(Surface, "Surface");

/// The option `atlas` may be a name or a path, which is plain data, or an atlas.
fn read_cohort(path: Option<PathBuf>, given: Options<CohortOptions>, progress: &Progress) -> Result<Cohort> {
    let (name, atlas) = match given.extra::<Atlas>("atlas") {
        Ok(atlas) => (None, atlas),
        Err(_) => (given.extra::<PathBuf>("atlas")?, None),
    };
    let given = given.into_inner();
    if path.is_some() {
        tell_all(ignored_if_set(&given, &["path"], "the first argument gives the path"), progress);
    }
    let options = CohortOptions { path: path.or(given.path), atlas: name, ..given };
    io::cohort_on(&options, atlas.as_ref(), progress)
}

bindings!(
    impl Check {
        /// Whether the data can be used as they are.
        const is_usable: bool = |check| check.is_usable();
        /// What keeps them from being used.
        const problems: Vec<String> = |check| check.problems.iter().map(Error::to_string).collect();
        /// What deserves a look.
        const warnings: &[String] = |check| &check.warnings;
        /// What was changed or assumed in reading.
        const notes: &[String] = |check| &check.notes;
        /// A row for each scan: its density, isolated regions and similarity to the others.
        const subjects: &Table = |check| &check.subjects;
    }

    impl Confounds {
        /// The columns' names.
        const names: &[String] = |confounds| &confounds.names;
        /// Volumes × confounds.
        const matrix: &Matrix = |confounds| &confounds.matrix;
        /// Each volume's framewise displacement in millimetres, if the file has it.
        const displacement: Option<Vector> = |confounds| confounds.displacement.clone();
    }

    impl Surface {
        /// The positions, vertices × 3.
        const vertices: Matrix = |surface| ndarray::aview2(surface.vertices()).to_owned();
        /// The vertices of each triangle, triangles × 3.
        const triangles: Matrix = |surface| ndarray::aview2(surface.triangles()).mapv(|vertex| vertex as f64);
    }

    /// A cohort from a folder, a BIDS derivative, one file or a data set's name; or from the files and patterns
    /// that the options give. Files and rows pair by ID.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).save("study");
    /// cohort("study");
    /// cohort(#{ sc: "study/sc.npy", fc: "study/fc.npy", participants: "study/participants.tsv" })
    /// ```
    #[extra("atlas", "It may also be an `Atlas`.")]
    fn cohort(path: PathBuf, options: Options<CohortOptions>, progress: &Progress) -> Result<Cohort> {
        read_cohort(Some(path), options, progress)
    }

    #[extra("atlas", "It may also be an `Atlas`.")]
    fn cohort(options: Options<CohortOptions>, progress: &Progress) -> Result<Cohort> {
        read_cohort(None, options, progress)
    }

    /// What a file or a cohort holds, and all that is wrong with it. It takes the options of `cohort`.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).save("study");
    /// assert(check("study").is_usable);
    /// ```
    fn check(path: PathBuf, options: Options<CohortOptions>, progress: &Progress) -> Result<Check> {
        tell_all(ignored_if_set(&*options, &["path"], "the first argument gives the path"), progress);
        io::check_with(&CohortOptions { path: Some(path), ..options.into_inner() }, progress)
    }

    fn check(options: Options<CohortOptions>, progress: &Progress) -> Result<Check> {
        io::check_with(&options, progress)
    }

    /// A public data set, downloaded once. `datasets()` lists them.
    ///
    /// ```rhai,ignore
    /// dataset("hcp_schaefer200")
    /// ```
    fn dataset(name: &str, progress: &Progress) -> Result<Cohort> {
        io::dataset(name, progress)
    }

    /// The named data sets and atlases, with their credit and whether they are in the cache.
    ///
    /// ```rhai
    /// datasets().select(["name", "regions", "credit"])
    /// ```
    fn datasets() -> Result<Table> {
        DataCache::from_env().list()
    }

    /// An atlas: by name, such as "schaefer200", "dk68" or "glasser"; from a table of regions or its file; or
    /// from surfaces and their labels.
    ///
    /// A table of regions has the column `name`, and any of `hemisphere`, `network`, `x`, `y`, `z`, `volume`,
    /// `sphere_x`, `sphere_y` and `sphere_z`. It may also be a lookup table of FreeSurfer or MRtrix, a list of names,
    /// or BrainNet Viewer's `.node`. Rows for the background and the medial wall are left out, unless the matrices have
    /// them too.
    ///
    /// Give surfaces, labels and spheres with the left hemisphere's file first. Coordinates are taken as they are
    /// stored. The label 0 is the medial wall, and labels without vertices are left out.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).atlas.save("regions.tsv");
    /// atlas("regions.tsv")
    /// ```
    fn atlas(name_or_path: &Path, options: Options<TableOptions>, progress: &Progress) -> Result<Atlas> {
        io::atlas_with(name_or_path, &options, progress)
    }

    fn atlas(regions: &Table, progress: &Progress) -> Result<Atlas> {
        io::atlas_from_table(regions, progress)
    }

    fn atlas(files: Options<SurfaceFiles>, progress: &Progress) -> Result<Atlas> {
        io::atlas_from_surfaces_with(&files, progress)
    }

    /// The cohort on another atlas of as many regions. Where both name their regions, they are matched by name.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// c.with_atlas(atlas(c.atlas.regions.sort("x")))
    /// ```
    fn with_atlas(cohort: &Cohort, atlas: &Atlas, options: Options<MatchOptions>, progress: &Progress) -> Result<Cohort> {
        io::match_atlas(cohort, atlas, &options, progress)
    }

    /// The numbers in a file of any format, as they are. Names beside them are left out.
    ///
    /// A text file is read as a list of edges if it has a header such as `source,target,weight`, or two nodes and
    /// perhaps a weight on each of five lines or more. Numbered nodes count from 0 if a 0 occurs, and otherwise from 1.
    /// An edge that is listed in one direction holds for both.
    ///
    /// ```rhai
    /// [[1, 2], [3, 4]].save("m.csv");
    /// read_matrix("m.csv")
    /// ```
    fn read_matrix(path: &Path, options: Options<ReadOptions>, progress: &Progress) -> Result<Matrix> {
        io::read_matrix_with(path, &options, progress)
    }

    /// A value for each region of an atlas, in its order. The file's names or numbers of regions are matched to the
    /// atlas's, and regions that it lacks are missing. Values on the vertices of the atlas's surfaces are averaged. The
    /// option `variable` picks a column or a map by its name.
    ///
    /// The named atlases are on fsaverage5. A file of one hemisphere needs its side in its name, as in `map.L.func.gii`
    /// or `lh.map.gii`, and the other hemisphere's file is read too if it lies beside it. A file that both lacks
    /// regions and has unknown ones is refused, and so is a Schaefer map at another resolution.
    ///
    /// ```rhai
    /// let a = demo_cohort(#{ subjects: 12, regions: 30 }).atlas;
    /// a.regions.sort("y").select(["name", "y"]).save("map.csv");
    /// read_map("map.csv", a)
    /// ```
    fn read_map(path: &Path, atlas: &Atlas, options: Options<ReadOptions>, progress: &Progress) -> Result<Vector> {
        io::read_map(path, atlas, &options, progress)
    }

    /// One row or column of numbers, in the file's order. The option `variable` picks a column by its name.
    ///
    /// ```rhai
    /// [0.5, 1.5, 2.5].save("map.txt");
    /// read_vector("map.txt")
    /// ```
    fn read_vector(path: &Path, options: Options<ReadOptions>, progress: &Progress) -> Result<Labelled<Vector>> {
        io::labelled_vector(path, &options, progress)
    }

    /// One structural connectome. A single triangle is mirrored, and the diagonal is ignored.
    ///
    /// ```rhai
    /// [[0, 4, 1], [2, 0, 0], [1, 0, 0]].save("sc.csv");
    /// read_sc("sc.csv", #{ asymmetry: "mean" })
    /// ```
    fn read_sc(path: &Path, options: Options<ReadOptions>, progress: &Progress) -> Result<Labelled<Sc>> {
        io::labelled_sc(path, &options, progress)
    }

    /// One functional connectome, as r or as Fisher z.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).fc(0).save("fc.mat");
    /// read_fc("fc.mat")
    /// ```
    fn read_fc(path: &Path, options: Options<ReadOptions>, progress: &Progress) -> Result<Labelled<Fc>> {
        io::labelled_fc(path, &options, progress)
    }

    /// One subject's regional signals.
    ///
    /// Time runs along the axis that does not match a cohort's number of regions. Otherwise labels such as `vol1`
    /// decide. Without those, the rows are taken for volumes if they outnumber the columns, and you are asked for
    /// `time_axis` if they do not.
    ///
    /// ```rhai
    /// [[1, 5], [2, 3], [4, 4], [3, 1]].save("signals.tsv");
    /// read_timeseries("signals.tsv", #{ tr: 0.72 })
    /// ```
    fn read_timeseries(path: &Path, options: Options<ReadOptions>, progress: &Progress) -> Result<TimeSeries> {
        io::read_timeseries(path, &options, progress)
    }

    /// A table with a header, from delimited text or a workbook. IDs stay text, with their leading zeros.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).participants.save("people.csv");
    /// read_table("people.csv")
    /// ```
    fn read_table(path: &Path, options: Options<TableOptions>, progress: &Progress) -> Result<Table> {
        io::read_table_with(path, &options, progress)
    }

    /// Nuisance signals from one of fMRIPrep's tables of confounds.
    ///
    /// ```rhai,ignore
    /// read_confounds("sub-01_task-rest_desc-confounds_timeseries.tsv", #{ motion: 24 }).matrix
    /// ```
    fn read_confounds(path: &Path, options: Options<ConfoundOptions>, progress: &Progress) -> Result<Confounds> {
        io::read_confounds(path, &options, progress)
    }

    /// A surface in GIFTI or FreeSurfer's format.
    ///
    /// ```rhai,ignore
    /// read_surface("lh.pial").vertices
    /// ```
    fn read_surface(path: &Path) -> Result<Surface> {
        io::read_surface(path)
    }

    /// Writes a regional map, or several as the columns of a matrix, as GIFTI on the atlas's cortex. Returns the
    /// paths of the two hemispheres' files.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// write_map("x.func.gii", c.atlas.regions["x"], c.atlas)
    /// ```
    fn write_map(path: &Path, map: &Vector, atlas: &Atlas) -> Result<Vec<String>> {
        io::write_map(path, map.view().insert_axis(ndarray::Axis(1)), atlas).map(spelt)
    }

    fn write_map(path: &Path, maps: &Matrix, atlas: &Atlas) -> Result<Vec<String>> {
        io::write_map(path, maps.view(), atlas).map(spelt)
    }

    /// Writes matrices of one shape as one array, matrices × rows × columns: .npy, .npz or .mat.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// write_stack("two.npy", [c.fc(0), c.fc(1)]);
    /// ```
    fn write_stack(path: &Path, matrices: Vec<ScaledMatrix>, progress: &Progress) -> Result<()> {
        warn_of_mixed_scales(matrices.iter().map(|item| item.scale), progress);
        io::write_stack(path, matrices.iter().map(|item| item.matrix.view()))
    }

    /// Text as one harmless part of a file's name, for an ID or a region that may hold `/` or the like.
    ///
    /// ```rhai
    /// assert(safe_file_name("../x") == "%2E.%2Fx");
    /// ```
    fn safe_file_name(text: &str) -> String {
        io::safe_file_name(text)
    }
);

fn spelt(paths: Vec<PathBuf>) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}
