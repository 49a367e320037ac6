//! The readers' options that a file's format or contents leave without effect.

use std::path::Path;

use super::formats::array_file::Variable;
use super::formats::modality::Modality;
use super::formats::{self, Format};
use super::study::matrix::triangle::regions_of;
use super::{ReadOptions, TableOptions};
use crate::data::Table;
use crate::options::{ignored, ignored_if_set};
use crate::{Note, Options};

/// Which options a file gives a use, for several files if any of them does.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Applicability {
    is_text: bool,
    has_cells: bool,
    is_grid: bool,
    has_names: bool,
    has_triangles: bool,
}

impl Applicability {
    /// Those of a file that holds `variables`.
    pub fn of(path: &Path, variables: &[Variable]) -> Self {
        let is_text = formats::detect(path).is_ok_and(|format| format == Format::Text);
        let has_cells = is_text || formats::is_workbook(path);
        let is_square = |shape: &[usize]| shape.windows(2).any(|pair| pair[0] == pair[1] && pair[0] > 1);
        let is_triangle =
            |shape: &[usize]| !is_square(shape) && shape.iter().any(|&length| regions_of(length).is_some());
        Self {
            is_text,
            has_cells,
            is_grid: has_cells && !variables.iter().any(|variable| variable.is_edge_list),
            has_names: variables.iter().any(|variable| !variable.name.is_empty()),
            has_triangles: variables.iter().any(|variable| is_triangle(&variable.shape)),
        }
    }

    /// Those of either.
    pub fn or(self, other: Self) -> Self {
        Self {
            is_text: self.is_text || other.is_text,
            has_cells: self.has_cells || other.has_cells,
            is_grid: self.is_grid || other.is_grid,
            has_names: self.has_names || other.has_names,
            has_triangles: self.has_triangles || other.has_triangles,
        }
    }

    /// The note for an option that was set to name an array, if the arrays have no names.
    pub fn ignored_variable(self, options: &impl Options, name: &str) -> Vec<Note> {
        let names: &[&str] = if self.has_names { &[] } else { &[name] };
        ignored_if_set(options, names, "it acts only on a file whose arrays have names")
    }

    /// The notes for all other options of reading. `modalities` are what is read; with none, it is plain numbers.
    pub fn ignored(self, options: &ReadOptions, modalities: &[Modality]) -> Vec<Note> {
        let reads = |wanted: &[Modality]| modalities.iter().any(|modality| wanted.contains(modality));
        let is_connectivity = reads(&[Modality::Sc, Modality::Fc, Modality::Lengths]);
        let rules: [(&[&str], bool, &str); 10] = [
            (&["sheet"], self.has_cells && !self.is_text, "on workbooks"),
            (&["separator"], self.is_text, "on matrices in text files"),
            (&["decimal", "edges"], self.has_cells, "on matrices in text files and workbooks"),
            (
                &["header", "index"],
                self.is_grid,
                "on rows and columns of numbers in text files and workbooks",
            ),
            (
                &["triangle", "diagonal"],
                is_connectivity && self.has_triangles,
                "on SC or FC that is stored as a vector",
            ),
            (&["asymmetry"], is_connectivity, "on SC, FC and fibre lengths"),
            (&["negative"], reads(&[Modality::Sc, Modality::Lengths]), "on SC and fibre lengths"),
            (&["missing", "rows"], !modalities.is_empty(), "on SC, FC, fibre lengths and time series"),
            (&["scale", "z_factor"], reads(&[Modality::Fc]), "on FC that is read from a file"),
            (&["time_axis", "tr"], reads(&[Modality::Timeseries]), "on time series"),
        ];
        let unmet = rules.into_iter().filter(|(_, acts, _)| !acts);
        unmet
            .flat_map(|(names, _, when)| ignored_if_set(options, names, &format!("it acts only {when}")))
            .collect()
    }
}

/// The notes for reading one of a file's `variables`, but for the option that names it.
pub(crate) fn in_file(
    path: &Path,
    variables: &[Variable],
    modality: Option<Modality>,
    options: &ReadOptions,
) -> Vec<Note> {
    if *options == ReadOptions::default() {
        return Vec::new();
    }
    Applicability::of(path, variables).ignored(options, modality.as_slice())
}

/// The notes for a table's sheet, separator and decimal mark, which `options` has under these names.
pub(crate) fn in_table_file(
    path: &Path,
    options: &impl Options,
    [sheet, separator, decimal]: [&str; 3],
) -> Vec<Note> {
    let unless = |name: &str, acts: fn(Applicability) -> bool, reason: &str| {
        let mut notes = ignored_if_set(options, &[name], reason);
        notes.retain(|_| !acts(Applicability::of(path, &[])));
        notes
    };
    [
        unless(sheet, |uses| uses.has_cells && !uses.is_text, "the file is not a workbook"),
        unless(separator, |uses| uses.is_text, "the file is not text"),
        unless(decimal, |uses| uses.has_cells, "the file is neither text nor a workbook"),
    ]
    .concat()
}

/// The notes for a table that was read with `options`.
pub(crate) fn in_table(path: &Path, table: &Table, options: &TableOptions) -> Vec<Note> {
    let absent = options.text.iter().filter(|name| !table.has(name));
    let mut notes = in_table_file(path, options, ["sheet", "separator", "decimal"]);
    notes.extend(absent.map(|name| ignored("text", &format!("the table has no column `{name}`"))));
    notes
}
