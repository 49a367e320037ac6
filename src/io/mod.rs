//! Files: one module a format, cohort discovery and the named data sets.

mod archive;
mod atlas;
mod bytes;
mod check;
mod clean;
mod cohort;
mod confounds;
mod contents;
mod doubts;
mod fc_scale;
mod formats;
mod ignored;
mod inputs;
mod limits;
mod maps;
mod named;
mod names;
mod options;
mod read;
mod role;
mod series;
mod shard;
mod store;
mod synonyms;
mod text;
mod triangle;
mod write;

pub use archive::Archive;
pub use atlas::{
    SurfaceFiles, VertexLabels, atlas, atlas_from_surfaces, atlas_from_table, atlas_with, read_labels,
    read_surface, write_map,
};
pub use check::{Check, check, check_with};
pub(crate) use cohort::cohort_on;
pub(crate) use cohort::saved_cohort_files;
pub use cohort::{cohort, cohort_with, match_atlas};
pub use confounds::{ConfoundOptions, Confounds, read_confounds};
pub(crate) use inputs::Inputs;
pub use limits::{MAX_COLUMNS, MAX_FILE_BYTES, MAX_ITEMS, MAX_NESTING};
pub use maps::{read_map, read_vector_with};
pub use named::{CATALOGUE, CatalogueEntry, DataCache, dataset};
pub use names::safe_file_name;
pub use options::{
    Asymmetry, AxisEnd, CohortOptions, DuplicateIds, InvalidSubjects, MatchOptions, MissingValues,
    NegativeWeights, ReadOptions, TableOptions, TriangleOrder, UnlabelledOrder, Unpaired,
};
pub use read::{
    read_fc, read_fc_with, read_matrix, read_matrix_with, read_sc, read_sc_with, read_table, read_table_with,
    read_timeseries, read_vector,
};
pub(crate) use shard::ShardJob;
pub use shard::{Shard, ShardFile};
#[cfg(feature = "frontend")]
pub(crate) use store::require_writable_folder;
pub use store::write_atomically;
pub(crate) use store::{ResultFolder, has_list, require_writable};
pub use write::{require_not_input, write_labelled, write_matrix, write_stack, write_vector};
