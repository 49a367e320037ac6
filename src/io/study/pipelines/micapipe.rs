//! micapipe.
//!
//! A matrix is an upper triangle without labels: text before version 0.2, and GIFTI since. Its rows are 14
//! subcortical structures, 34 cerebellar ones, and the left and then the right cortex. SC has a row for each
//! hemisphere's medial wall, and so has FC on the native surface. FC on fsLR has one row for both.

use std::path::Path;

use ndarray::Array2;

use super::Pipeline;
use super::output::Output;
use crate::data::{Column, MAX_REGIONS, Table};
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::study::find::ids::{entities, entities_in};
use crate::io::{AxisEnd, MissingValues, ReadOptions, formats};
use crate::{Note, NoteKind, Result};

/// How its files' names end, before `.txt` or `.shape.gii`. Only the `full` connectome has all regions.
const ENDINGS: [(&str, Option<Modality>); 10] = [
    ("_full-connectome", Some(Modality::Sc)),
    ("_full-weighted_connectome", Some(Modality::Sc)),
    ("_full-edgeLengths", Some(Modality::Lengths)),
    ("_desc-FC", Some(Modality::Fc)),
    ("_desc-FC_gsr", Some(Modality::Fc)),
    ("_desc-timeseries", Some(Modality::Timeseries)),
    ("_cor-connectome", None),
    ("_cor-edgeLengths", None),
    ("_sub-connectome", None),
    ("_sub-edgeLengths", None),
];
/// FreeSurfer's numbers for the subcortical structures, the left before the right.
const SUBCORTEX: [usize; 14] = [10, 11, 12, 13, 17, 18, 26, 49, 50, 51, 52, 53, 54, 58];
/// The side of each part of the cerebellum, which micapipe numbers from 101. `V` is the vermis.
const CEREBELLUM: &str = "LRLRLVRLVRLVRLVRLVRLVRLVRLVRLRLRLR";
const BEFORE_CORTEX: usize = SUBCORTEX.len() + CEREBELLUM.len();
/// The entity `part` with this value, and the array of this name, leave out the subcortex and the cerebellum.
const CORTEX: &str = "cortex";

pub(super) struct Micapipe;

impl Pipeline for Micapipe {
    fn name(&self) -> &'static str {
        "micapipe"
    }

    fn recognises(&self, path: &Path) -> bool {
        split(&file_name(path)).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let Some((start, ending, Some(modality))) = split(&name) else { return Vec::new() };
        let mut output = Output { entities: entities_in(start), ..Output::new(modality, path) };
        // Matrices between vertices have no atlas.
        if output.entity("atlas").is_none() {
            return Vec::new();
        }
        if matches!(modality, Modality::Sc | Modality::Lengths) {
            output.entities.remove("space");
        } else if let Some(scan) = path.ancestors().nth(2) {
            // Each functional scan has a folder, such as `desc-se_task-rest_run-1_bold`, with `surf` in it.
            output.entities.extend(entities_in(&file_name(scan)));
        }
        if ending.contains("weighted") {
            output = Output { is_on_request: true, ..output.with("weight", "map") };
        } else if ending.ends_with("gsr") {
            output = output.with("regressed", "gsr");
        }
        output.rank = u8::from(name.ends_with(".txt"));
        let cortex = Output { variable: Some(CORTEX.to_owned()), is_on_request: true, ..output.clone() };
        vec![output, cortex.with("part", CORTEX)]
    }

    fn reading(&self, _: &Path, modality: Modality, mut given: ReadOptions) -> ReadOptions {
        given.time_axis.get_or_insert(AxisEnd::First);
        // A part of the cerebellum that is lost in registration has a signal of zeros, and FC of zeros.
        if modality == Modality::Timeseries && given.missing == MissingValues::Error {
            given.missing = MissingValues::Zero;
        }
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        let atlas = entities(path).remove("atlas").unwrap_or_default();
        let Some(cortex) = Cortex::of(&atlas).filter(|_| reading.rows.is_none()) else { return Ok(arrays) };
        let stored = arrays.take(None, "variable", |_| true)?.into_matrix()?;
        let is_series = modality == Modality::Timeseries;
        let Some(mut regions) = cortex.regions(stored.ncols()).filter(|_| is_series || stored.is_square())
        else {
            let text = format!(
                "micapipe writes another number of rows for the atlas {atlas}, so all were kept; the options `sc_rows` \
                 and `fc_rows` say which are regions"
            );
            let mut unchanged = formats::open(path, reading, modality.purpose())?;
            unchanged.notes.push(Note::new(NoteKind::Assumed, text));
            return Ok(unchanged);
        };
        if reading.variable.as_deref() == Some(CORTEX) {
            regions.drain(..BEFORE_CORTEX);
        }
        let rows = if is_series { stored.nrows() } else { regions.len() };
        let values = Array2::from_shape_fn((rows, regions.len()), |(i, j)| {
            let row = if is_series { Some(i) } else { regions[i].row };
            row.zip(regions[j].row).map_or(f64::NAN, |cell| stored[cell])
        });
        let numbers = Vec::from_iter(regions.iter().map(|region| region.number.to_string()));
        arrays.regions = Some(Table::new([
            ("name", Column::from(numbers.clone())),
            ("hemisphere", regions.iter().map(|region| region.side.map(String::from)).collect()),
            ("division", regions.iter().map(|region| region.division).collect()),
        ])?);
        let mut variable = Variable::matrix("", values);
        variable.column_names = Some(numbers);
        arrays.variables = vec![variable];
        arrays.notes.push(Note::new(NoteKind::LeftOut, "left out micapipe's rows for the medial wall"));
        Ok(arrays)
    }
}

/// A name's entities, its ending, and what that says the file holds.
fn split(name: &str) -> Option<(&str, &str, Option<Modality>)> {
    let stem = name.strip_suffix(".shape.gii").or(name.strip_suffix(".txt"))?;
    let has_space =
        stem.ends_with("FC") && name.ends_with(".gii") || stem.contains("_space-") || stem.contains("_surf-");
    let found =
        ENDINGS.iter().find_map(|&(ending, modality)| Some((stem.strip_suffix(ending)?, ending, modality)));
    found.filter(|_| name.starts_with("sub-") && has_space)
}

struct Region {
    /// Its number in micapipe's lookup tables.
    number: usize,
    /// Its row in the file, if it has one.
    row: Option<usize>,
    side: Option<char>,
    division: &'static str,
}

/// One of micapipe's cortical parcellations.
struct Cortex {
    /// The labels of each hemisphere, besides a medial wall that comes first.
    labels: usize,
    /// The number of the left hemisphere's first label. The right's is 1000 more.
    first_number: usize,
    /// The label of each hemisphere that is no region: the corpus callosum, or a medial wall among the others.
    not_region: Option<usize>,
}

impl Cortex {
    fn of(atlas: &str) -> Option<Self> {
        let (labels, first_number, not_region) = match atlas {
            "aparc" => (35, 1001, Some(3)),
            "aparc-a2009s" => (75, 1001, Some(41)),
            "economo" => (43, 1002, None),
            _ => {
                let count =
                    ["schaefer", "vosdewael", "glasser"].iter().find_map(|name| atlas.strip_prefix(name))?;
                let count = count
                    .trim_start_matches('-')
                    .parse::<usize>()
                    .ok()
                    .filter(|&count| count <= MAX_REGIONS)?;
                (count / 2, 1001, None)
            }
        };
        Some(Self { labels, first_number, not_region })
    }

    /// The regions of a file with so many rows, if that is a size that micapipe writes.
    fn regions(&self, rows: usize) -> Option<Vec<Region>> {
        // On fsLR, parcel 533 of Schaefer's 1000 has no vertex, and so no row.
        const ABSENT: usize = 532;
        let (walls, absent) = match rows.checked_sub(BEFORE_CORTEX + 2 * self.labels)? {
            2 => ([1, 2], None),
            1 => ([1, 1], None),
            0 if self.labels == 500 => ([1, 1], Some(ABSENT)),
            0 if self.labels == 75 && self.not_region.is_some() => ([0, 0], None),
            _ => return None,
        };
        let sides = "LLLLLLLRRRRRRR".chars().chain(CEREBELLUM.chars());
        let below =
            SUBCORTEX.into_iter().chain(101..).zip(sides).enumerate().map(|(row, (number, side))| Region {
                number,
                row: Some(row),
                side: Some(side).filter(|&side| side != 'V'),
                division: if row < SUBCORTEX.len() { "subcortex" } else { "cerebellum" },
            });
        let labels = (0..2 * self.labels).filter(|at| Some(at % self.labels) != self.not_region);
        let cortex = labels.map(|at| {
            let (hemisphere, is_after_gap) = (at / self.labels, absent.is_some_and(|absent| at > absent));
            Region {
                number: self.first_number + 1000 * hemisphere + at % self.labels,
                row: (Some(at) != absent)
                    .then(|| BEFORE_CORTEX + walls[hemisphere] + at - usize::from(is_after_gap)),
                side: Some(['L', 'R'][hemisphere]),
                division: CORTEX,
            }
        });
        Some(below.chain(cortex).collect())
    }
}
