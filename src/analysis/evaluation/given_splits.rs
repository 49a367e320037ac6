//! The value of the option `splits`.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::data::Table;
use crate::text::counted;

/// A table that says who trains and who tests in each split, as [`splits`](crate::analysis::splits) makes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum GivenSplits {
    /// The table's file.
    File(PathBuf),
    /// The table itself.
    Table(Table),
}

impl From<Table> for GivenSplits {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl From<PathBuf> for GivenSplits {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

/// Stored options only describe the table, since a design holds the splits themselves. They leave out its folder,
/// which may differ among the machines that run shards.
impl Serialize for GivenSplits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().serialize(serializer),
            Self::Table(table) => format!("a table of {}", counted(table.len(), "row")).serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for GivenSplits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        PathBuf::deserialize(deserializer).map(Self::File)
    }
}
