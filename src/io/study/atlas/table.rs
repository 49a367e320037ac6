//! Reads a file with a table of regions, or with a list of their names.

use std::path::Path;

use crate::data::Atlas;
use crate::io::formats::array_file::Notes;
use crate::io::formats::column_names::{REGION_FACTS, is_known_column, proper_names};
use crate::io::formats::region_table::{from_list, from_lookup_table};
use crate::io::read::tell;
use crate::io::{TableOptions, formats};
use crate::{Progress, Result};

/// The atlas in a file with a table of regions, or with a list of their names.
pub(crate) fn read_regions(path: &Path, progress: &Progress) -> Result<Atlas> {
    read_regions_with(path, &TableOptions::default(), &[], progress)
}

/// [`read_regions`] with options for the table, and the numbers of regions that the matrices may have.
pub(crate) fn read_regions_with(
    path: &Path,
    options: &TableOptions,
    sizes: &[usize],
    progress: &Progress,
) -> Result<Atlas> {
    let mut notes = Notes::new();
    let table = formats::open_table(path, options, &mut notes)?;
    let columns = table.columns();
    let atlas = match columns[..] {
        // A list of names has no header, whether it runs down or across.
        [first]
            if !is_known_column(first)
                && first != "column_1"
                && proper_names(&table, REGION_FACTS).is_empty() =>
        {
            from_list(
                Vec::from_iter(
                    [first.to_owned()].into_iter().chain(table.text(first)?.into_iter().flatten()),
                ),
                sizes,
                &mut notes,
            )
        }
        _ if table.is_empty() && !columns.iter().any(|name| is_known_column(name)) => {
            from_list(Vec::from_iter(columns.into_iter().map(str::to_owned)), sizes, &mut notes)
        }
        _ => from_lookup_table(&table, sizes, &mut notes),
    };
    tell(path, &notes, progress);
    atlas.map_err(|error| error.in_file(path))
}
