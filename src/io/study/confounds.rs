//! fMRIPrep's tables of confounds.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use ndarray::{Array1, Array2};

use crate::data::Table;
use crate::error::ensure;
use crate::io::formats::array_file::Notes;
use crate::io::names::{folded, some_of};
use crate::io::read::tell;
use crate::io::{TableOptions, read_table_with};
use crate::options::options;
use crate::{Error, Note, NoteKind, Progress, Result};

options! {
    /// Which of fMRIPrep's confounds to take.
    pub struct ConfoundOptions {
        /// How many terms of head motion: 0, 6, 12 (with derivatives) or 24 (with the squares of both).
        pub motion: usize = 6,
        /// Whether to take the mean signals of white matter and cerebrospinal fluid.
        pub tissue: bool = true,
        /// Whether to take the global signal.
        pub global_signal: bool = false,
        /// How many anatomical CompCor components to take. The cosines that they presume come with them.
        pub compcor: usize = 0,
        /// Further columns. A name that ends in `*` stands for all that begin so.
        pub columns: Vec<String> = Vec::new(),
        /// The sheet of a workbook that has several.
        pub sheet: Option<String> = None,
        /// The character between fields. Detected if absent.
        pub separator: Option<char> = None,
        /// The decimal mark, "." or ",". Detected if absent.
        pub decimal: Option<char> = None,
    }
}

/// Nuisance signals of one run.
#[derive(Debug, Clone, PartialEq)]
pub struct Confounds {
    /// The columns' names.
    pub names: Vec<String>,
    /// Volumes × confounds.
    pub matrix: Array2<f64>,
    /// Each volume's framewise displacement in millimetres, if the file has it.
    pub displacement: Option<Array1<f64>>,
}

impl fmt::Display for Confounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Confounds: {} volumes × {} · {}",
            self.matrix.nrows(),
            self.names.len(),
            some_of(&self.names)
        )
    }
}

/// The chosen columns of a `desc-confounds` table. A derivative has no value at the first volume, and is 0 there.
pub fn read_confounds(
    path: impl AsRef<Path>,
    options: &ConfoundOptions,
    progress: &Progress,
) -> Result<Confounds> {
    let ConfoundOptions { sheet, separator, decimal, .. } = options.clone();
    let table =
        read_table_with(&path, &TableOptions { sheet, separator, decimal, text: Vec::new() }, progress)
            .map_err(|error| error.with_options_called(|name| (name != "text").then(|| name.to_owned())))?;
    let mut notes = Notes::new();
    let confounds = choose(&table, options, &mut notes).map_err(|error| error.in_file(&path))?;
    tell(path.as_ref(), &notes, progress);
    Ok(confounds)
}

fn choose(table: &Table, options: &ConfoundOptions, notes: &mut Notes) -> Result<Confounds> {
    const MOTION: [&str; 6] = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"];
    ensure!([0, 6, 12, 24].contains(&options.motion), argument, "`motion` must be 0, 6, 12 or 24");
    ensure!(
        options.compcor <= table.columns().len(),
        argument,
        "the file has fewer than {} CompCor components",
        options.compcor
    );
    let mut columns: Vec<(String, Array1<f64>)> = Vec::new();
    // Early versions wrote neither derivatives nor squares, so they are computed.
    for name in MOTION.into_iter().filter(|_| options.motion > 0) {
        let position = signal(table, name)?;
        let speed = Array1::from_shape_fn(position.len(), |volume| {
            position[volume] - position[volume.saturating_sub(1)]
        });
        let (position_squared, speed_squared) = (position.pow2(), speed.pow2());
        let terms = [
            ("", position),
            ("_derivative1", speed),
            ("_power2", position_squared),
            ("_derivative1_power2", speed_squared),
        ];
        columns.extend(
            terms
                .into_iter()
                .take(options.motion / 6)
                .map(|(ending, values)| (format!("{name}{ending}"), values)),
        );
    }
    let beginning = |start: &str| {
        Vec::from_iter(
            table
                .columns()
                .into_iter()
                .filter(|name| folded(name).starts_with(&folded(start)))
                .map(str::to_owned),
        )
    };
    let mut names: Vec<String> = Vec::new();
    names.extend(["white_matter", "csf"].into_iter().filter(|_| options.tissue).map(str::to_owned));
    names.extend(options.global_signal.then(|| "global_signal".to_owned()));
    names.extend((0..options.compcor).map(|component| format!("a_comp_cor_{component:02}")));
    names.extend(beginning("cosine").into_iter().filter(|_| options.compcor > 0));
    for name in &options.columns {
        let matching = name.strip_suffix('*').map_or(vec![name.clone()], beginning);
        notes.extend(
            matching
                .is_empty()
                .then(|| Note::new(NoteKind::IgnoredOption, format!("no confound matches `{name}`"))),
        );
        names.extend(matching);
    }
    let mut taken = HashSet::<String>::from_iter(columns.iter().map(|(name, _)| name.clone()));
    for name in names.into_iter().filter(|name| taken.insert(name.clone())) {
        columns.push((name.clone(), signal(table, &name)?));
    }
    let has_displacement = table.columns().into_iter().any(|name| folded(name) == "framewisedisplacement");
    Ok(Confounds {
        matrix: Array2::from_shape_fn((table.len(), columns.len()), |(volume, at)| columns[at].1[volume]),
        names: columns.into_iter().map(|(name, _)| name).collect(),
        displacement: has_displacement.then(|| signal(table, "framewise_displacement")).transpose()?,
    })
}

/// A column under its present name, or under that of fMRIPrep before 1.2: `WhiteMatter`, `RotX`, `X`.
fn signal(table: &Table, name: &str) -> Result<Array1<f64>> {
    let spellings = [folded(name), folded(name.trim_start_matches("trans_"))];
    let respelt = || table.columns().into_iter().find(|column| spellings.contains(&folded(column)));
    let found = table.has(name).then_some(name).or_else(respelt);
    let mut values =
        table.numbers(found.ok_or_else(|| Error::unknown("confound", name, table.columns()))?)?;
    values.iter_mut().take(1).filter(|first| first.is_nan()).for_each(|first| *first = 0.0);
    match values.iter().position(|value| !value.is_finite()) {
        Some(volume) => Err(Error::data(format!("the confound `{name}` has no value at volume {volume}"))),
        None => Ok(values),
    }
}
