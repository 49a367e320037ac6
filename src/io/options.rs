//! What a user can say about files that do not speak for themselves.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::formats::modality::Modality;
use crate::Error;
use crate::data::FcScale;
use crate::options::{choices, options};

choices! {
    /// What to do with a matrix that differs from its transpose by more than rounding.
    pub enum Asymmetry {
        /// Refuse it.
        Error,
        /// Average the two directions.
        Mean,
        /// Keep the larger.
        Max,
        /// Add them.
        Sum,
        /// Keep the upper triangle.
        Upper,
        /// Keep the lower triangle.
        Lower,
    }
}

choices! {
    /// What to do with a negative weight in SC.
    pub enum NegativeWeights {
        /// Refuse it.
        Error,
        /// Set it to zero.
        Zero,
        /// Drop its sign.
        Abs,
    }
}

choices! {
    /// What to do with NaN or an infinity off the diagonal, and with a flat or incomplete time series.
    pub enum MissingValues {
        /// Refuse it.
        Error,
        /// Set it to zero.
        Zero,
        /// Leave the regions concerned out, for everyone.
        DropRegions,
    }
}

choices! {
    /// The order of a triangle that is stored as a vector.
    pub enum TriangleOrder {
        /// The upper triangle row by row: NumPy's `triu_indices`, `squareform`, MATLAB's `tril` mask.
        Upper,
        /// The lower triangle row by row: NumPy's `tril_indices`, nilearn, MATLAB's `triu` mask.
        Lower,
    }
}

choices! {
    /// One end of an array's axes.
    pub enum AxisEnd {
        /// The first axis: a matrix's rows.
        First,
        /// The last axis: a matrix's columns.
        Last,
    }
}

choices! {
    /// What to do with a subject that has some measurements and lacks others.
    pub enum Unpaired {
        /// Refuse the cohort.
        Error,
        /// Leave the subject out.
        Drop,
        /// Keep the subject, until something needs what it lacks.
        Keep,
    }
}

choices! {
    /// What to do with a subject whose file cannot be used.
    pub enum InvalidSubjects {
        /// Refuse the cohort.
        Error,
        /// Leave the subject out.
        Drop,
    }
}

choices! {
    /// What to do when two files or rows have the same ID and session.
    pub enum DuplicateIds {
        /// Refuse the cohort.
        Error,
        /// Keep the first.
        First,
        /// Number them as sessions of one person.
        Sessions,
    }
}

choices! {
    /// The order of the regions in matrices without names, where matrices with names are reordered.
    pub enum UnlabelledOrder {
        /// The cohort's: that of the atlas or the table of regions. They stay as they are.
        Atlas,
        /// That in which the subject's labelled matrices are stored. They are reordered like those.
        Labelled,
    }
}

choices! {
    /// What to do with several runs of one task in one session.
    #[non_exhaustive]
    pub enum Runs {
        /// Average their FC in Fisher z, each run counting alike.
        Average,
        /// Keep each as a scan, whose session ends in the run.
        Separate,
        /// Take the pipeline's own concatenation of them.
        Concatenated,
    }
}

options! {
    /// How to read a table.
    pub struct TableOptions {
        /// The sheet of a workbook that has several.
        pub sheet: Option<String> = None,
        /// The character between fields. By default it is detected.
        pub separator: Option<char> = None,
        /// The decimal mark, "." or ",". By default it is detected.
        pub decimal: Option<char> = None,
        /// Columns to keep as text, even if they look like numbers.
        pub text: Vec<String> = Vec::new(),
    }
}

options! {
    /// How to put a cohort on an atlas.
    pub struct MatchOptions {
        /// False takes the regions to be in the same order, whatever their names.
        pub match_names: bool = true,
    }
}

/// Declares an option struct that ends with the options for reading one matrix, and `reading` to get those.
macro_rules! with_reading_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($own:tt)* }) => {
        options! {
            $(#[$attribute])*
            pub struct $name {
                $($own)*
                /// The array to take from a file that holds several: a variable, a struct's `a.b`, a sheet, an
                /// edge attribute.
                pub variable: Option<String> = None,
                /// Whether the first row of a text file holds names. By default it is detected.
                pub header: Option<bool> = None,
                /// Whether the first column of a text file holds names. By default it is detected.
                pub index: Option<bool> = None,
                /// The character between fields. By default it is detected.
                pub separator: Option<char> = None,
                /// The decimal mark, "." or ",". By default it is detected.
                pub decimal: Option<char> = None,
                /// Whether a text file lists edges (from, to, weight). By default it is detected.
                pub edges: Option<bool> = None,
                /// The order of a vectorised triangle, row by row: "upper" or "lower". It is detected where the data
                /// show it.
                pub triangle: Option<TriangleOrder> = None,
                /// Whether a vectorised triangle includes the diagonal. By default it is detected.
                pub diagonal: Option<bool> = None,
                /// What to do with a matrix that is not symmetric: "error", "mean", "max", "sum", "upper" or "lower".
                pub asymmetry: Asymmetry = Asymmetry::Error,
                /// What to do with negative SC weights: "error", "zero" or "abs".
                pub negative: NegativeWeights = NegativeWeights::Error,
                /// What to do with NaN off the diagonal or a flat time series: "error", "zero" or "drop_regions".
                pub missing: MissingValues = MissingValues::Error,
                /// The unit of FC, "r" or "z". By default it is Fisher z if any value passes 1.
                pub scale: Option<FcScale> = None,
                /// For FC that is stored as z statistics, the factor by which they exceed Fisher z.
                pub z_factor: Option<f64> = None,
                /// The axis of a time series along which time runs: "first" (rows) or "last".
                pub time_axis: Option<AxisEnd> = None,
                /// The seconds between volumes of a time series.
                pub tr: Option<f64> = None,
            }
        }
    };
}

with_reading_options! {
    /// How to read one matrix.
    pub struct ReadOptions {
        /// The sheet of a workbook that has several.
        pub sheet: Option<String> = None,
        /// The rows and columns that are regions, counted from 0, such as "0-47,49-98".
        pub rows: Option<String> = None,
    }
}

impl ReadOptions {
    /// The unit of FC, if these options say it.
    pub(super) fn fc_scale(&self) -> Option<FcScale> {
        self.scale.or(self.z_factor.map(|_| FcScale::Z))
    }

    /// The options for reading the same file as a table.
    pub(super) fn for_table(&self) -> TableOptions {
        TableOptions {
            sheet: self.sheet.clone(),
            separator: self.separator,
            decimal: self.decimal,
            text: Vec::new(),
        }
    }
}

with_reading_options! {
    /// Where a cohort's files are, and how to read them.
    pub struct CohortOptions {
        /// A cohort folder, a BIDS derivative, one file with the whole cohort, or a data set's name. The other
        /// paths are looked for in this folder first.
        pub path: Option<PathBuf> = None,
        /// The SC: a stack, a folder with a file for each subject, or a pattern such as "sub-{id}/dwi/*_relmat.tsv".
        pub sc: Option<PathBuf> = None,
        /// The FC, given like `sc`.
        pub fc: Option<PathBuf> = None,
        /// The fibre lengths, given like `sc`.
        pub lengths: Option<PathBuf> = None,
        /// The time series, given like `sc`.
        pub timeseries: Option<PathBuf> = None,
        /// The table of participants.
        pub participants: Option<PathBuf> = None,
        /// The table of regions.
        pub regions: Option<PathBuf> = None,
        /// An atlas's name or file. Regions are matched to it by name where they have names.
        pub atlas: Option<PathBuf> = None,
        /// False takes regions in the order of the files, whatever their names.
        pub match_names: bool = true,
        /// If only some matrices name their regions, this says whether the others are in the order of the "atlas" or of
        /// the "labelled" files. By default it is the atlas's, with a warning if the two differ.
        pub unlabelled_order: Option<UnlabelledOrder> = None,
        /// False takes a stack in the order of the participants' rows, whatever IDs its file holds.
        pub match_ids: bool = true,
        /// The variable that holds SC, where a file has several.
        pub sc_variable: Option<String> = None,
        /// The variable that holds FC.
        pub fc_variable: Option<String> = None,
        /// The variable that holds fibre lengths.
        pub lengths_variable: Option<String> = None,
        /// The variable that holds time series.
        pub timeseries_variable: Option<String> = None,
        /// The rows of the stored SC and lengths that are regions, counted from 0, such as "0-47,49-98"; or "all".
        pub sc_rows: Option<String> = None,
        /// The same for FC, and for the regions of time series.
        pub fc_rows: Option<String> = None,
        /// The column of the participants that holds their IDs. By default it is detected.
        pub id_column: Option<String> = None,
        /// The sheet that holds the participants, where their workbook has several.
        pub sheet: Option<String> = None,
        /// The character between the fields of the participants. By default it is detected.
        pub participants_separator: Option<char> = None,
        /// The decimal mark of the participants. By default it is detected.
        pub participants_decimal: Option<char> = None,
        /// The sheet that holds the table of regions, or the atlas, where its workbook has several.
        pub regions_sheet: Option<String> = None,
        /// The character between the fields of that table. By default it is detected.
        pub regions_separator: Option<char> = None,
        /// The decimal mark of that table. By default it is detected.
        pub regions_decimal: Option<char> = None,
        /// The axis of a stack along which subjects run: "first" or "last". It is detected where the shape shows it.
        pub subject_axis: Option<AxisEnd> = None,
        /// BIDS entities that choose among files, such as `#{ atlas: "schaefer200" }`. A key that begins with `sc_` or
        /// `fc_` chooses for that side alone.
        pub entities: BTreeMap<String, String> = BTreeMap::new(),
        /// What to do with several runs in a session: "average" (in Fisher z), "separate" or "concatenated".
        pub runs: Option<Runs> = None,
        /// The only session to read.
        pub session: Option<String> = None,
        /// IDs to leave out.
        pub exclude: Vec<String> = Vec::new(),
        /// Columns of the participants that hold categories, such as sites, though they look like numbers.
        pub categorical: Vec<String> = Vec::new(),
        /// What to do with a subject with SC but no FC, or the like: "error", "drop" or "keep".
        pub unpaired: Unpaired = Unpaired::Error,
        /// What to do with a subject whose file is damaged or has another number of regions: "error" or "drop".
        pub invalid: InvalidSubjects = InvalidSubjects::Error,
        /// What to do with a repeated ID: "error", "first" or "sessions".
        pub duplicates: DuplicateIds = DuplicateIds::Error,
        /// True exchanges SC and FC; false keeps them though they look exchanged.
        pub swapped: Option<bool> = None,
    }
}

/// A table that comes with a cohort, and has options of its own among the cohort's.
#[derive(Debug, Clone, Copy)]
pub(super) enum CohortTable {
    Participants,
    Regions,
}

impl CohortTable {
    /// The cohort's names for this table's `sheet`, `separator` and `decimal`.
    pub fn option_names(self) -> [&'static str; 3] {
        match self {
            Self::Participants => ["sheet", "participants_separator", "participants_decimal"],
            Self::Regions => ["regions_sheet", "regions_separator", "regions_decimal"],
        }
    }

    /// The options for reading the table.
    pub fn reading(self, cohort: &CohortOptions) -> TableOptions {
        match self {
            Self::Participants => TableOptions {
                sheet: cohort.sheet.clone(),
                separator: cohort.participants_separator,
                decimal: cohort.participants_decimal,
                text: Vec::from_iter(cohort.id_column.clone()),
            },
            Self::Regions => TableOptions {
                sheet: cohort.regions_sheet.clone(),
                separator: cohort.regions_separator,
                decimal: cohort.regions_decimal,
                text: Vec::new(),
            },
        }
    }

    /// An error from reading the table, with the cohort's names for the options in its help line.
    pub fn in_cohort(self, error: Error) -> Error {
        error.with_options_called(|name| {
            let at = ["sheet", "separator", "decimal"].iter().position(|known| *known == name)?;
            Some(self.option_names()[at].to_owned())
        })
    }
}

impl CohortOptions {
    /// The array that the options name for a modality.
    pub(super) fn variable_of(&self, modality: Modality) -> Option<&String> {
        let Self { sc_variable, fc_variable, lengths_variable, timeseries_variable, .. } = self;
        [sc_variable, fc_variable, lengths_variable, timeseries_variable][modality as usize].as_ref()
    }

    /// The options for reading one of the cohort's matrices.
    pub(super) fn reading(&self) -> ReadOptions {
        ReadOptions {
            sheet: None,
            rows: None,
            variable: self.variable.clone(),
            header: self.header,
            index: self.index,
            separator: self.separator,
            decimal: self.decimal,
            edges: self.edges,
            triangle: self.triangle,
            diagonal: self.diagonal,
            asymmetry: self.asymmetry,
            negative: self.negative,
            missing: self.missing,
            scale: self.scale,
            z_factor: self.z_factor,
            time_axis: self.time_axis,
            tr: self.tr,
        }
    }
}
