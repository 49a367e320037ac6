//! The cohort folder that [`Cohort::save`] writes. `cohort.json` describes it, so nothing is guessed on reading.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use ndarray::{Ix1, Ix2};
use rayon::prelude::*;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::archive::require_version;
use super::{ResultFolder, current_path as current, has_list};
use crate::data::{
    Atlas, Cohort, Fc, FcScale, Hemisphere, History, ParcellatedSurface, Sc, Scan, Surface, Table,
    TimeSeries, Triangle,
};
use crate::error::ensure;
use crate::io::formats::array_file::Purpose;
use crate::io::formats::binary::write_doubles;
use crate::io::formats::bytes::read_bytes;
use crate::io::formats::modality::Modality;
use crate::io::formats::npy;
use crate::io::formats::slice::Slice;
use crate::io::limits::require_values;
use crate::io::paths::{extension, member};
use crate::io::{
    Archive, ReadOptions, TableOptions, formats, read_matrix, read_table_with, safe_file_name,
    write_atomically, write_matrix,
};
use crate::linalg::pair_count;
use crate::{Error, Progress, Result, Severity};

/// A name with one of these was meant for a file.
const FILE_EXTENSIONS: [&str; 12] =
    ["csv", "h5", "html", "mat", "npy", "npz", "pdf", "png", "svg", "tsv", "txt", "zip"];

const FORMAT: &str = "connectolab cohort";
const SURFACES_FORMAT: &str = "connectolab surfaces";
const VERSION: u32 = 1;
const MANIFEST: &str = "cohort.json";
const KIND: &str = "cohort";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u32,
    name: Option<String>,
    synthetic: bool,
    fc_scale: Option<FcScale>,
    atlas: Option<String>,
    surfaces: bool,
    /// The columns of the two tables that hold text, however it looks.
    text_columns: [Vec<String>; 2],
    scans: Vec<Entry>,
    /// The scans that only `session` brings out. Their files are in `reserve/`.
    reserve: Vec<Entry>,
    #[serde(default)]
    group_column: Option<String>,
    #[serde(default)]
    history: History,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    id: String,
    session: Option<String>,
    /// The stacks in which the scan has a matrix.
    stacks: Vec<String>,
    timeseries: bool,
    tr: Option<f64>,
}

impl Entry {
    fn of(scan: &Scan) -> Self {
        let stacks = Modality::ALL
            .into_iter()
            .filter(|&modality| matrix_of(scan, modality).is_some())
            .map(|modality| modality.key().to_owned());
        Self {
            id: scan.id.clone(),
            session: scan.session.clone(),
            stacks: stacks.collect(),
            timeseries: scan.timeseries.is_some(),
            tr: scan.timeseries.as_ref().and_then(TimeSeries::tr),
        }
    }
}

fn matrix_of(scan: &Scan, modality: Modality) -> Option<&Triangle> {
    match modality {
        Modality::Sc => scan.sc.as_ref().map(Sc::triangle),
        Modality::Fc => scan.fc.as_ref().map(Fc::triangle),
        Modality::Lengths => scan.lengths.as_ref().map(Sc::triangle),
        Modality::Timeseries => None,
    }
}

/// The names of the scans' time series. A number sets apart those that some file system would take for one.
fn series_names(entries: &[Entry]) -> Vec<String> {
    let mut counts = HashMap::new();
    let name = |entry: &Entry| {
        let session = entry
            .session
            .as_ref()
            .map(|session| format!("_ses-{}", safe_file_name(session)))
            .unwrap_or_default();
        let name = format!("{}{session}", safe_file_name(&entry.id));
        match *counts.entry(name.to_lowercase()).and_modify(|count| *count += 1).or_insert(1) {
            1 => format!("{name}.npy"),
            count => format!("{name}+{count}.npy"),
        }
    };
    entries.iter().map(name).collect()
}

impl Cohort {
    /// Writes a cohort folder that [`crate::io::cohort`] reads back whole. It replaces a cohort that was saved
    /// there before, and refuses a folder with anyone else's.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        let extension = extension(folder).0;
        if FILE_EXTENSIONS.contains(&extension.as_str()) && !folder.is_dir() {
            return Err(Error::argument(format!("a cohort is saved as a folder, not as .{extension}"))
                .in_file(folder)
                .with_help("leave out the extension; its matrices are then in `sc.npy` and `fc.npy`"));
        }
        if folder.is_dir() && !is_saved(folder) {
            for name in
                ["sc", "fc", "lengths", "timeseries", "reserve", "participants", "regions", "surfaces"]
            {
                if let Some(path) = member(folder, name)? {
                    return Err(Error::argument("the folder holds data that were not saved by Connectolab")
                        .in_file(path)
                        .with_help("save the cohort in a new folder"));
                }
            }
        }
        let unlisted = |folder: &Path, _: &[String]| files(folder);
        let folder = ResultFolder { front: Some(MANIFEST), unlisted, ..ResultFolder::new(folder, KIND) };
        folder.write(|draft| self.write_members(draft)).map(drop)
    }

    fn write_members(&self, folder: &Path) -> Result<()> {
        let (participants, regions) = (self.participants(), self.atlas().regions());
        let text_columns = |table: &Table| {
            Vec::from_iter(
                table.columns().into_iter().filter(|name| table.numbers(name).is_err()).map(str::to_owned),
            )
        };
        let manifest = Manifest {
            format: FORMAT.to_owned(),
            version: VERSION,
            name: self.name().map(str::to_owned),
            synthetic: self.is_synthetic(),
            fc_scale: self
                .scans()
                .iter()
                .chain(self.reserve_sessions())
                .find_map(|scan| scan.fc.as_ref().map(Fc::scale)),
            atlas: self.atlas().name().map(str::to_owned),
            surfaces: !self.atlas().surfaces().is_empty(),
            text_columns: [text_columns(participants), text_columns(regions)],
            scans: write_scans(folder, self.scans())?,
            reserve: write_scans(&folder.join("reserve"), self.reserve_sessions())?,
            group_column: self.group_column().map(str::to_owned),
            history: self.history().clone(),
        };
        participants.save(folder.join("participants.tsv"))?;
        regions.save(folder.join("regions.tsv"))?;
        if manifest.surfaces {
            write_surfaces(&folder.join("surfaces.npz"), self.atlas().surfaces())?;
        }
        write_atomically(folder.join(MANIFEST), |out| Ok(serde_json::to_writer_pretty(out, &manifest)?))
    }
}

/// The files of the cohort that is saved in `folder`, as its manifest gives them.
pub(crate) fn files(folder: &Path) -> Vec<String> {
    let Ok(manifest) = read_manifest(&current(folder, MANIFEST)) else { return Vec::new() };
    let mut files = BTreeSet::from([MANIFEST, "participants.tsv", "regions.tsv"].map(str::to_owned));
    files.extend(manifest.surfaces.then(|| "surfaces.npz".to_owned()));
    for (place, entries) in [("", &manifest.scans), ("reserve/", &manifest.reserve)] {
        for (entry, series) in entries.iter().zip(series_names(entries)) {
            files.extend(entry.stacks.iter().map(|stack| format!("{place}{stack}.npy")));
            files.extend(entry.timeseries.then(|| format!("{place}timeseries/{series}")));
        }
    }
    Vec::from_iter(files)
}

fn write_scans(folder: &Path, scans: &[Scan]) -> Result<Vec<Entry>> {
    for modality in Modality::ALL {
        let matrices: Vec<_> = scans.iter().filter_map(|scan| matrix_of(scan, modality)).collect();
        if !matrices.is_empty() {
            write_stack(folder.join(format!("{}.npy", modality.key())), &matrices)?;
        }
    }
    let entries: Vec<Entry> = scans.iter().map(Entry::of).collect();
    for (scan, name) in scans.iter().zip(series_names(&entries)) {
        if let Some(series) = &scan.timeseries {
            write_matrix(folder.join("timeseries").join(name), series.matrix())?;
        }
    }
    Ok(entries)
}

/// Writes scans × regions × regions, with one square in memory at a time.
fn write_stack(path: PathBuf, matrices: &[&Triangle]) -> Result<()> {
    let regions = matrices[0].n_regions();
    write_atomically(path, |out| {
        npy::write_header(out, "<f8", &[matrices.len(), regions, regions])?;
        matrices.iter().try_for_each(|matrix| write_doubles(out, &matrix.square()))
    })
}

fn write_surfaces(path: &Path, surfaces: &[ParcellatedSurface]) -> Result<()> {
    let mut archive = Archive::default();
    archive.put("parts", Vec::from_iter(surfaces.iter().map(|part| (part.hemisphere, part.subcortical))))?;
    for (at, ParcellatedSurface { surface, labels, .. }) in surfaces.iter().enumerate() {
        let labels =
            ndarray::Array1::from_iter(labels.iter().map(|label| label.map_or(-1.0, |region| region as f64)));
        archive.put_array(&format!("vertices_{at}"), ndarray::aview2(surface.vertices()));
        archive.put_array(
            &format!("triangles_{at}"),
            ndarray::aview2(surface.triangles()).mapv(|vertex| vertex as f64).view(),
        );
        archive.put_array(&format!("labels_{at}"), labels.view());
    }
    archive.save(path, SURFACES_FORMAT, VERSION)
}

fn read_surfaces(path: &Path) -> Result<Vec<ParcellatedSurface>> {
    let (archive, _) = Archive::load(path, SURFACES_FORMAT, VERSION)?;
    let part = |(at, (hemisphere, subcortical)): (usize, (Hemisphere, bool))| {
        let triples = |name: &str| {
            let rows = archive.array::<Ix2>(&format!("{name}_{at}"))?;
            ensure!(rows.ncols() == 3, format, "the stored {name} do not have three columns");
            Ok(Vec::from_iter(rows.rows().into_iter().map(|row| [row[0], row[1], row[2]])))
        };
        let triangles =
            triples("triangles")?.into_iter().map(|corners| corners.map(|vertex| vertex as usize)).collect();
        let labels = archive.array::<Ix1>(&format!("labels_{at}"))?;
        let labels = labels.iter().map(|&label| (label >= 0.0).then_some(label as usize)).collect();
        Ok(ParcellatedSurface {
            hemisphere,
            subcortical,
            surface: Surface::new(triples("vertices")?, triangles)?,
            labels,
        })
    };
    archive.get::<Vec<_>>("parts")?.into_iter().enumerate().map(part).collect()
}

/// Whether [`Cohort::save`] wrote this folder, even if its manifest has been damaged since. Users may have a
/// `cohort.json` of their own.
pub(crate) fn is_saved(folder: &Path) -> bool {
    let Ok(bytes) = read_bytes(&current(folder, MANIFEST)) else { return false };
    let has = |name: &str| folder.join(name).exists();
    let is_damaged = || {
        has("participants.tsv") && has("regions.tsv") && serde_json::from_slice::<IgnoredAny>(&bytes).is_err()
    };
    has_list(folder, KIND) || String::from_utf8_lossy(&bytes).contains(FORMAT) || is_damaged()
}

pub(crate) fn read(folder: &Path, progress: &Progress) -> Result<Cohort> {
    let saved_at = || current(folder, MANIFEST).metadata().and_then(|manifest| manifest.modified()).ok();
    let (before, cohort) = (saved_at(), read_members(folder, progress));
    if saved_at() != before {
        return Err(Error::data("the cohort was saved again while it was being read")
            .in_file(folder)
            .with_help("read it once that save has ended"));
    }
    cohort
}

fn read_members(folder: &Path, progress: &Progress) -> Result<Cohort> {
    let path = current(folder, MANIFEST);
    let manifest = read_manifest(&path).map_err(|error| error.in_file(&path))?;
    let table = |name, at: usize| {
        let options = TableOptions { text: manifest.text_columns[at].clone(), ..TableOptions::default() };
        read_table_with(current(folder, name), &options, progress)
            .map_err(|error| error.with_options_called(|_| None))
    };
    let mut atlas =
        Atlas::new(table("regions.tsv", 1)?).map_err(|error| error.in_file(folder.join("regions.tsv")))?;
    if manifest.surfaces {
        let path = current(folder, "surfaces.npz");
        atlas = read_surfaces(&path)
            .and_then(|surfaces| atlas.with_surfaces(surfaces))
            .map_err(|error| error.in_file(path))?;
    }
    let atlas = manifest.atlas.as_deref().into_iter().fold(atlas, Atlas::named);
    let scale = manifest.fc_scale.unwrap_or(FcScale::R);
    let matrices: usize =
        manifest.scans.iter().chain(&manifest.reserve).map(|entry| entry.stacks.len()).sum();
    require_values(matrices.saturating_mul(pair_count(atlas.len())), "the cohort")?;
    let scans = read_scans(&manifest.scans, scale, |name| current(folder, name), progress)?;
    let reserve =
        read_scans(&manifest.reserve, scale, |name| current(folder, &format!("reserve/{name}")), progress)?;
    let participants = rows_for(&table("participants.tsv", 0)?, &scans)
        .map_err(|error| error.in_file(folder.join("participants.tsv")))?;
    let cohort =
        Cohort::new(scans, atlas)?.with_paired_rows(&participants)?.with_reserve_sessions(reserve)?;
    let cohort = manifest.name.as_deref().into_iter().fold(cohort, Cohort::named);
    let cohort = manifest.group_column.as_deref().into_iter().try_fold(cohort, Cohort::grouped_by)?;
    let warnings = manifest.history.notes().filter(|note| note.severity == Severity::Warning);
    warnings.for_each(|warning| progress.tell(warning.clone()));
    let cohort = cohort.with_history(manifest.history);
    Ok(if manifest.synthetic { cohort.synthetic() } else { cohort })
}

fn read_manifest(path: &Path) -> Result<Manifest> {
    #[derive(Deserialize)]
    struct Stamp {
        format: String,
        version: u32,
    }
    let damaged = |cause| {
        Error::format(format!("the description of the cohort is damaged: {cause}")).with_help(format!(
            "restore {MANIFEST}; if you delete it, the folder is read like any other, without the unit of FC, the \
             further sessions and the synthetic mark"
        ))
    };
    let bytes = read_bytes(path)?;
    let stamp: Stamp = serde_json::from_slice(&bytes).map_err(damaged)?;
    require_version((&stamp.format, stamp.version), (FORMAT, VERSION))?;
    serde_json::from_slice(&bytes).map_err(damaged)
}

/// The row of each scan, in a table that may have been sorted or extended since the save.
fn rows_for(table: &Table, scans: &[Scan]) -> Result<Table> {
    let sessions = table.text("session").unwrap_or_else(|_| vec![None; table.len()]);
    let rows: HashMap<_, usize> = table.text("participant_id")?.into_iter().zip(sessions).zip(0..).collect();
    let row = |scan: &Scan| {
        let row = rows.get(&(Some(scan.id.clone()), scan.session.clone()));
        row.copied().ok_or_else(|| Error::data(format!("{} has no row among the participants", scan.label())))
    };
    table.take(&scans.iter().map(row).collect::<Result<Vec<_>>>()?)
}

fn read_scans(
    entries: &[Entry],
    scale: FcScale,
    place: impl Fn(&str) -> PathBuf,
    progress: &Progress,
) -> Result<Vec<Scan>> {
    let scan =
        |entry: &Entry| Scan { id: entry.id.clone(), session: entry.session.clone(), ..Scan::default() };
    let mut scans: Vec<Scan> = entries.iter().map(scan).collect();
    for modality in [Modality::Sc, Modality::Fc, Modality::Lengths] {
        let has_matrix = |entry: &Entry| entry.stacks.iter().any(|name| name == modality.key());
        let owners =
            scans.iter_mut().zip(entries).filter_map(|(scan, entry)| has_matrix(entry).then_some(scan));
        let owners = Vec::from_iter(owners);
        if owners.is_empty() {
            continue;
        }
        let path = place(&format!("{}.npy", modality.key()));
        let stack = read_stack(&path, owners.len()).map_err(|error| error.in_file(&path))?;
        let fill = |(scan, slice): (&mut Scan, Slice)| {
            progress.check()?;
            let outcome = slice.load().and_then(|matrix| match modality {
                Modality::Fc => Fc::new(matrix, scale).map(|fc| scan.fc = Some(fc)),
                Modality::Sc => Sc::new(matrix).map(|sc| scan.sc = Some(sc)),
                _ => Sc::new(matrix).map(|lengths| scan.lengths = Some(lengths)),
            });
            outcome.map_err(|error| error.about(scan.label()).in_file(&path))
        };
        first_error(owners.into_par_iter().zip(stack).map(fill))?;
    }
    let paths = series_names(entries)
        .into_iter()
        .zip(entries)
        .map(|(name, entry)| entry.timeseries.then(|| (place(&format!("timeseries/{name}")), entry.tr)));
    let fill = |(scan, series): (&mut Scan, Option<(PathBuf, Option<f64>)>)| {
        let Some((path, tr)) = series else { return Ok(()) };
        progress.check()?;
        scan.timeseries =
            Some(TimeSeries::new(read_matrix(&path)?, tr).map_err(|error| error.in_file(path))?);
        Ok(())
    };
    first_error(scans.par_iter_mut().zip(Vec::from_iter(paths)).map(fill))?;
    Ok(scans)
}

/// The error of the earliest task that fails, however the threads share them.
fn first_error(tasks: impl ParallelIterator<Item = Result<()>>) -> Result<()> {
    tasks.find_map_first(Result::err).map_or(Ok(()), Err)
}

fn read_stack(path: &Path, count: usize) -> Result<Vec<Slice>> {
    let stack =
        formats::open(path, &ReadOptions::default(), Purpose::Numbers)?.take(None, "variable", |_| true)?;
    if !matches!(stack.shape[..], [found, _, _] if found == count) {
        return Err(Error::data(format!(
            "the stack is {}, and {MANIFEST} lists {count} scans for it",
            stack.describe()
        ))
        .with_help(format!("if you changed the folder, delete {MANIFEST}, and it is read like any other")));
    }
    stack.into_stack(0)
}
