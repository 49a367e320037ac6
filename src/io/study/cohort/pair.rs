//! Pairs the measurements into scans, and the scans with the rows of the participants.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use crate::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table, TimeSeries};
use crate::io::formats::modality::Modality;
use crate::io::names::{counted, natural_key, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::ids::{ScanKey, person};
use crate::io::study::find::omissions::is_wanted;
use crate::io::study::load::measurements::{Measurement, Measurements};
use crate::io::study::load::participants::Participants;
use crate::io::study::matrix::values::correlations;
use crate::io::{CohortOptions, Unpaired};
use crate::{Error, Note, NoteKind, Result};

/// One measurement as a scan that has nothing else, or `None` if it cannot be used.
fn measured(
    modality: Modality,
    item: Measurement,
    scale: FcScale,
    derives_fc: bool,
) -> Result<(Measurement, Option<Scan>)> {
    let Ok(matrix) = item.matrix else { return Ok((item, None)) };
    let mut scan = Scan::default();
    let fill = || {
        match modality {
            Modality::Sc => scan.sc = Some(Sc::from_triangle(matrix.values.into_connectivity())?),
            Modality::Fc => scan.fc = Some(Fc::from_triangle(matrix.values.into_connectivity(), scale)?),
            Modality::Lengths => scan.lengths = Some(Sc::from_triangle(matrix.values.into_connectivity())?),
            Modality::Timeseries => {
                let signals = matrix.values.into_array();
                scan.fc =
                    derives_fc.then(|| Fc::from_triangle(correlations(&signals), FcScale::R)).transpose()?;
                scan.timeseries = Some(TimeSeries::new(signals, matrix.tr)?);
            }
        }
        Ok(())
    };
    fill().map_err(|error: Error| error.about(item.key.label()).in_file(&item.file))?;
    Ok((Measurement { matrix: Ok(Default::default()), ..item }, Some(scan)))
}

/// One person's measurements, by modality.
type Person = [Vec<(Measurement, Option<Scan>)>; 4];

pub(crate) fn pair(
    measurements: Measurements,
    scale: FcScale,
    atlas: Atlas,
    participants: Option<&Participants>,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Cohort> {
    let modalities: Vec<Modality> =
        Modality::ALL.into_iter().filter(|&modality| measurements[modality as usize].is_some()).collect();
    let derives_fc = modalities.contains(&Modality::Timeseries) && !modalities.contains(&Modality::Fc);
    if derives_fc {
        diagnostics.note(Note::new(
            NoteKind::Assumed,
            "there is no FC, so it was computed as the Pearson correlation of the time series as they are",
        ));
    }
    let mut people = HashMap::<String, (usize, Person)>::new();
    let mut in_stack_order = false;
    for (modality, items) in Modality::ALL.into_iter().zip(measurements) {
        let items = items.unwrap_or_default();
        in_stack_order |= people.is_empty() && items.len() > 1 && items[0].file == items[1].file;
        let parts: Vec<_> =
            items.into_par_iter().map(|item| measured(modality, item, scale, derives_fc)).collect();
        for part in parts {
            let (part, next) = (part?, people.len());
            people.entry(part.0.key.person().to_owned()).or_insert((next, Person::default())).1
                [modality as usize]
                .push(part);
        }
    }
    let mut people = Vec::from_iter(people);
    people.sort_by_cached_key(|(id, (position, _))| {
        (if in_stack_order { *position } else { 0 }, natural_key(id))
    });

    let mut scans = Vec::new();
    for (_, (_, person)) in &people {
        scans.extend(scans_of(person, &modalities, options.unpaired, diagnostics));
    }
    if let Some(session) =
        options.session.as_ref().filter(|_| scans.iter().all(|(key, _)| key.session.is_none()))
    {
        return Err(Error::argument(format!("no scan has the session `{session}`")));
    }
    match participants {
        Some(participants) => with_rows(scans, atlas, participants, options, diagnostics),
        None => Cohort::new(scans.into_iter().map(|(_, scan)| scan).collect(), atlas),
    }
}

/// A person's scans: one for each session, or for each of its runs. A measurement without a session serves them all.
fn scans_of(
    person: &Person,
    modalities: &[Modality],
    unpaired: Unpaired,
    diagnostics: &mut Diagnostics,
) -> Vec<(ScanKey, Scan)> {
    let all = || person.iter().flatten();
    let Some((first, _)) = all().next() else { return Vec::new() };
    let mut sessions =
        Vec::from_iter(all().filter_map(|(item, _)| item.key.session.as_ref()).collect::<BTreeSet<_>>());
    sessions.sort_by_cached_key(|session| natural_key(session));
    let is_single =
        person.iter().all(|parts| parts.iter().all(|(item, _)| item.key.session == parts[0].0.key.session));
    if is_single && sessions.len() > 1 {
        diagnostics.note_about(
            &first.key.id,
            Note::new(
                NoteKind::Assumed,
                "paired measurements from different sessions, as there is only one of each",
            ),
        );
        sessions = Vec::from_iter(all().filter_map(|(item, _)| item.key.session.as_ref()).take(1));
    }
    let sessions = if sessions.is_empty() { vec![None] } else { sessions.into_iter().map(Some).collect() };
    let serves =
        |item: &Measurement, session: Option<&String>| is_single || item.key.session.as_ref() == session;
    let keys = sessions.into_iter().flat_map(|session| {
        let own = all().filter(|(item, _)| serves(item, session) || item.key.session.is_none());
        let mut runs = Vec::from_iter(BTreeSet::from_iter(own.filter_map(|(item, _)| item.key.run.clone())));
        runs.sort_by_cached_key(|run| natural_key(run));
        let runs = if runs.is_empty() { vec![None] } else { runs.into_iter().map(Some).collect() };
        runs.into_iter().map(move |run| ScanKey { id: first.key.id.clone(), session: session.cloned(), run })
    });
    let scan = |key: ScanKey| {
        let of = |modality: Modality| {
            let of_run =
                |(item, _): &&(Measurement, Option<Scan>)| item.key.run.is_none() || item.key.run == key.run;
            let with = |session| {
                person[modality as usize].iter().filter(of_run).find(|(item, _)| serves(item, session))
            };
            with(key.session.as_ref()).or_else(|| with(None))
        };
        if key.session.is_some() && of(Modality::Sc).is_some_and(|(sc, _)| sc.key.session.is_none()) {
            let text = "the SC has no session, so it is used for each of that person's sessions";
            diagnostics.note_about(&key.id, Note::new(NoteKind::Assumed, text));
        }
        let (present, absent): (Vec<Modality>, Vec<Modality>) =
            modalities.iter().partition(|&&modality| of(modality).is_some());
        if let (Some(&has), Some(lacks)) = (present.first(), absent.first()) {
            let fault = format!("{} but no {}", has.label(), lacks.label());
            match unpaired {
                Unpaired::Keep => diagnostics.note_about(&key.label(),Note::new(NoteKind::Caveat, format!("kept a subject with {fault}"))),
                Unpaired::Drop => diagnostics.note_about(&key.label(),Note::new(NoteKind::LeftOut, format!("left out a subject with {fault}"))),
                Unpaired::Error => diagnostics.problems.push(
                    Error::data(format!("{} has {fault}", key.label()))
                        .in_file(&of(has)?.0.file)
                        .with_help("add the file or correct its ID, or set the option `unpaired` to \"drop\" or \"keep\""),
                ),
            }
            if unpaired != Unpaired::Keep {
                return None;
            }
        }
        let session = [&key.session, &key.run]
            .into_iter()
            .flatten()
            .cloned()
            .reduce(|session, run| format!("{session}_{run}"));
        let scan = present.into_iter().filter_map(of).try_fold(
            Scan { id: key.id.clone(), session, ..Scan::default() },
            |scan, (_, part)| {
                let part = part.clone()?;
                Some(Scan {
                    sc: scan.sc.or(part.sc),
                    fc: scan.fc.or(part.fc),
                    lengths: scan.lengths.or(part.lengths),
                    timeseries: scan.timeseries.or(part.timeseries),
                    ..scan
                })
            },
        )?;
        Some((key, scan))
    };
    keys.filter_map(scan).collect()
}

/// The scans in the order of the participants, each with its row and the table's spelling of its ID.
fn with_rows(
    scans: Vec<(ScanKey, Scan)>,
    atlas: Atlas,
    participants: &Participants,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Cohort> {
    let (mut listed, mut unlisted) = (Vec::new(), Vec::new());
    for (key, scan) in scans {
        match participants.row_of(&key) {
            Some(row) => listed.push((row, Scan { id: participants.keys[row].id.clone(), ..scan })),
            None if options.unpaired == Unpaired::Error => diagnostics.problems.push(
                Error::data(format!(
                    "{} has files but no row among the participants, whose IDs are {}",
                    scan.label(),
                    some_of(participants.keys.iter().map(ScanKey::label))
                ))
                .in_file(&participants.path)
                .with_help("add the row, or set the option `unpaired` to \"drop\" or \"keep\""),
            ),
            None if options.unpaired == Unpaired::Drop => diagnostics.note_about(
                &scan.label(),
                Note::new(NoteKind::LeftOut, "left out a subject without a row among the participants"),
            ),
            None => unlisted.push(scan),
        }
    }
    listed.sort_by_key(|&(row, _)| row);
    let present: BTreeSet<&str> = listed.iter().map(|(_, scan)| person(&scan.id)).collect();
    let unused: Vec<&ScanKey> = participants
        .keys
        .iter()
        .filter(|key| is_wanted(key, options) && !present.contains(key.person()))
        .collect();
    if !unused.is_empty() && diagnostics.problems.is_empty() {
        diagnostics.note(Note::new(
            NoteKind::LeftOut,
            format!(
                "ignored {} of the participants without data: {}",
                counted(unused.len(), "row"),
                some_of(unused.iter().map(|key| key.label()))
            ),
        ));
    }
    let (rows, mut scans): (Vec<usize>, Vec<Scan>) = listed.into_iter().unzip();
    let table = with_empty_rows(&participants.table.take(&rows)?, unlisted.len())?;
    scans.append(&mut unlisted);
    Cohort::new(scans, atlas)?.with_paired_rows(&table)
}

fn with_empty_rows(table: &Table, count: usize) -> Result<Table> {
    let rows = table.len() + count;
    let extended = |name| {
        let mut column = table.column(name)?;
        match &mut column {
            Column::Numbers(values) => values.resize(rows, f64::NAN),
            Column::Integers(values) => values.resize(rows, None),
            Column::Flags(values) => values.resize(rows, None),
            Column::Text(values) => values.resize(rows, None),
        }
        Ok((name, column))
    };
    if count == 0 {
        Ok(table.clone())
    } else {
        Table::new(table.columns().into_iter().map(extended).collect::<Result<Vec<_>>>()?)
    }
}
