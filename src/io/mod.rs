//! Files: their formats, a study's folders as a cohort, and what we store ourselves.

mod formats;
mod ignored_options;
mod inputs;
mod limits;
mod names;
mod options;
mod paths;
mod read;
mod store;
mod study;
mod write;

pub use formats::vertex_labels::VertexLabels;
pub(crate) use inputs::Inputs;
pub use limits::{MAX_COLUMNS, MAX_FILE_BYTES, MAX_ITEMS, MAX_NESTING};
pub use names::safe_file_name;
pub use options::{
    Asymmetry, AxisEnd, CohortOptions, DuplicateIds, InvalidSubjects, MatchOptions, MissingValues,
    NegativeWeights, ReadOptions, Runs, TableOptions, TriangleOrder, UnlabelledOrder, Unpaired,
};
#[cfg(feature = "frontend")]
pub(crate) use paths::user_caches;
pub(crate) use read::{labelled_fc, labelled_sc};
pub use read::{
    read_fc, read_fc_with, read_matrix, read_matrix_with, read_sc, read_sc_with, read_table, read_table_with,
    read_timeseries, read_vector,
};
#[cfg(feature = "frontend")]
pub(crate) use store::ForeignFile;
pub use store::archive::Archive;
#[cfg(feature = "frontend")]
pub(crate) use store::require_writable_folder;
pub(crate) use store::saved_cohort::files as saved_cohort_files;
pub(crate) use store::shard::ShardJob;
pub use store::shard::{Shard, ShardFile};
pub use store::write_atomically;
pub(crate) use store::{ResultFolder, has_list, require_writable};
pub(crate) use study::atlas::labelled_vector;
pub use study::atlas::{
    SurfaceFiles, atlas, atlas_from_surfaces, atlas_from_surfaces_with, atlas_from_table, atlas_with,
    read_labels, read_map, read_surface, read_vector_with, write_map,
};
pub use study::check::{Check, check, check_with};
pub(crate) use study::cohort::cohort_on;
pub use study::cohort::{cohort, cohort_with, match_atlas};
pub use study::confounds::{ConfoundOptions, Confounds, read_confounds};
#[cfg(feature = "frontend")]
pub(crate) use study::find::question::OpenChoice;
#[cfg(feature = "frontend")]
pub(crate) use study::named::downloadable;
pub use study::named::{CATALOGUE, CatalogueEntry, DataCache, dataset, reference_map};
pub(crate) use study::predictions::{read_predictions, split_folders, splits_beside};
pub(crate) use study::split_table::{ListedSplit, family_column, listed_splits};
pub use write::{require_not_input, write_labelled, write_matrix, write_stack, write_vector};
