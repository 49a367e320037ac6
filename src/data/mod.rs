//! The values that everything else works on. Each constructor checks what its type promises, and every
//! value is cheap to clone.

mod atlas;
mod bounds;
mod checks;
mod checksum;
mod cohort;
mod connectivity;
mod covariates;
mod findings;
mod fold_cache;
mod grouping;
mod hemisphere;
mod history;
mod labels;
mod memo;
mod participants;
mod prepare;
mod relatives;
mod run;
mod scan;
mod serialise;
mod sessions;
mod surface;
mod table;
mod table_columns;
mod table_display;
mod table_join;
mod table_rows;
mod table_verbs;
mod triangle;
mod variables;

pub use atlas::Atlas;
pub(crate) use checks::{Harmonised, Usage, codes_among, missing_value_codes, warn_of_codes};
pub use checksum::checksum;
pub(crate) use checksum::{edges_checksum, values_checksum};
pub use cohort::Cohort;
pub(crate) use cohort::NoSubjects;
#[doc(hidden)]
pub use connectivity::Decomposition;
pub(crate) use connectivity::undirected;
pub use connectivity::{Fc, FcScale, MAX_REGIONS, Sc};
pub(crate) use connectivity::{LARGEST_R, beyond_one, warn_of_mixed_scales};
pub use fold_cache::Prepared;
pub use hemisphere::Hemisphere;
pub use history::{History, Step};
pub(crate) use labels::{
    Alignment, Labelled, align, is_counting, label_number, positions_among, same_labels, side_and_core,
};
pub use prepare::{ScPreparation, ScWeights};
pub(crate) use relatives::Relatives;
pub(crate) use run::Run;
pub(crate) use scan::clock_warnings;
pub use scan::{Scan, TimeSeries};
pub use sessions::{SessionOptions, join_sessions};
pub use surface::{ParcellatedSurface, Surface};
pub use table::{Column, Table};
pub use table_join::{JoinKind, JoinOptions};
pub use table_rows::{Cell, Row};
pub use table_verbs::{Groups, SortOptions};
pub(crate) use triangle::Triangle;
