//! Reads the measurements and pairs them into scans.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::Findings;
use super::align::{Measurements, align, drop_incomplete, settle_swap, usual_size};
use super::ids::{Key, bare, person};
use super::locate::locate;
use super::participants::Participants;
use super::supply::{Context, Item, Supply, is_wanted};
use crate::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan, TimeSeries};
use crate::io::atlas::{atlas, from_table, order_of, read_regions};
use crate::io::clean::{LARGEST_Z, fc_scale};
use crate::io::contents::Notes;
use crate::io::limits::require_values;
use crate::io::names::{counted, natural_key, some_of};
use crate::io::role::Role;
use crate::io::{CohortOptions, InvalidSubjects, Unpaired, formats};
use crate::stats::correlation_matrix;
use crate::{Error, Progress, Result};

pub(super) fn from_files(
    options: &CohortOptions,
    findings: &mut Findings,
    progress: &Progress,
) -> Result<Cohort> {
    let layout = locate(options)?;
    let mut participants =
        layout.participants.map(|path| Participants::read(&path, options, findings)).transpose()?;
    let named = options.atlas.as_ref().map(|name| atlas(name, progress)).transpose()?;
    let mut regions = layout.regions.map(|path| read_regions(&path, progress)).transpose()?;

    let people = participants.as_ref().map(Participants::people).unwrap_or_default();
    let mut supplies = Vec::new();
    for (role, source) in Role::ALL.into_iter().zip(layout.sources) {
        supplies
            .push(source.map(|source| Supply::open(role, source, options, &people)).transpose()?.flatten());
    }
    if let Some(path) = options.path.as_ref().filter(|_| supplies.iter().all(Option::is_none)) {
        let arrays = formats::open(path, &options.reading(), Role::Sc.purpose())?.list();
        return Err(Error::data(format!("nothing says which of the file's arrays is SC or FC: {arrays}"))
            .in_file(path)
            .with_help(
                "give the file as `sc` or `fc`, or name its arrays with `sc_variable` and `fc_variable`",
            ));
    }
    require_values(
        supplies.iter().flatten().fold(0, |sum: usize, supply| sum.saturating_add(supply.size)),
        "the cohort",
    )?;
    if let Some(table) =
        supplies.iter().flatten().find_map(|supply| supply.regions.as_ref()).filter(|_| regions.is_none())
    {
        regions = from_table(table, &mut Notes::new()).ok();
    }

    // The files' own table of regions says what their order is; the named atlas comes after.
    let (first_atlas, last_atlas) = if regions.is_some() { (regions, named) } else { (named, None) };
    let needs_ids = supplies.iter().flatten().any(Supply::has_files);
    let mut measurements = Measurements::default();
    for (at, supply) in supplies.into_iter().enumerate() {
        let regions =
            first_atlas.as_ref().map(Atlas::len).or(usual_size(&measurements).map(|(size, _)| size));
        let context = Context { participants: participants.as_ref(), regions, needs_ids };
        measurements[at] = supply.map(|supply| supply.read(&context, findings, progress)).transpose()?;
    }
    settle_swap(&mut measurements, options.swapped)?;
    let aligned = align(&mut measurements, first_atlas, options, findings);
    let scale = settle_values(&mut measurements, options, findings)?;
    report_failures(&measurements, options, findings);
    let atlas = aligned?;
    let (atlas, last_atlas) = match last_atlas {
        Some(named)
            if measurements
                .iter()
                .flatten()
                .flatten()
                .flat_map(|item| &item.matrix)
                .any(|matrix| !matrix.incomplete.is_empty()) =>
        {
            let order = atlas_order(&atlas, &named, options.match_names)?;
            let mut inverse: Vec<usize> = (0..order.len()).collect();
            inverse.sort_by_key(|&region| order[region]);
            (named.select_regions(&inverse)?, None)
        }
        last => (atlas, last),
    };
    let atlas = drop_incomplete(&mut measurements, atlas, findings)?;

    if let Some(participants) = &mut participants {
        participants.restore_zeros(measurements.iter().flatten().flatten().map(|item| &item.key), findings);
    }
    let cohort = pair(measurements, scale, atlas, participants.as_ref(), options, findings)?;
    match last_atlas {
        Some(named) => on_atlas(&cohort, named, options.match_names, findings),
        None => Ok(cohort),
    }
}

/// Applies the options that make sense for a cohort that is whole already.
pub(super) fn amend(
    mut cohort: Cohort,
    options: &CohortOptions,
    findings: &mut Findings,
    progress: &Progress,
) -> Result<Cohort> {
    if let Some(session) = &options.session {
        cohort = cohort.session(if cohort.sessions().contains(&session.as_str()) {
            session
        } else {
            bare(session, "ses")
        })?;
    }
    if !options.exclude.is_empty() {
        let is_kept = |&at: &usize| is_wanted(&Key::new(&cohort.scans()[at].id, None), options);
        cohort = cohort.select(&Vec::from_iter((0..cohort.len()).filter(is_kept)))?;
    }
    match &options.atlas {
        Some(name) => on_atlas(&cohort, atlas(name, progress)?, options.match_names, findings),
        None => Ok(cohort),
    }
}

/// For each region of `new`, its index in `old`.
fn atlas_order(old: &Atlas, new: &Atlas, match_names: bool) -> Result<Vec<usize>> {
    let source = new.name().map_or("the atlas".to_owned(), |name| format!("the atlas {name}"));
    if old.len() != new.len() {
        return Err(Error::data(format!(
            "the cohort has {} regions, and {source} has {}",
            old.len(),
            new.len()
        )));
    }
    let is_named = |atlas: &Atlas| !crate::io::text::is_counting(atlas.names());
    if match_names && is_named(old) && is_named(new) {
        order_of(old.names(), new.names(), &source)
    } else {
        Ok((0..old.len()).collect())
    }
}

/// The cohort in the order of `atlas`, keeping the columns of its own regions that the atlas lacks.
pub(super) fn on_atlas(
    cohort: &Cohort,
    atlas: Atlas,
    match_names: bool,
    findings: &mut Findings,
) -> Result<Cohort> {
    let order = atlas_order(cohort.atlas(), &atlas, match_names)?;
    let own = cohort.atlas().regions().take(&order)?;
    let mut regions = atlas.regions().clone();
    for name in own.columns().into_iter().filter(|name| !atlas.regions().has(name)) {
        regions = regions.with_column(name, own.column(name)?)?;
    }
    let merged = Atlas::new(regions)?.with_surfaces(atlas.surfaces().to_vec())?;
    let merged = atlas.name().into_iter().fold(merged, Atlas::named);
    if order.is_sorted() {
        return cohort.clone().with_atlas(merged);
    }
    findings.note("put the regions in the order of the atlas, by name");
    cohort.select_regions(&order)?.with_atlas(merged)
}

/// Settles negative weights, and finds the one unit of all FC.
fn settle_values(
    measurements: &mut Measurements,
    options: &CohortOptions,
    findings: &mut Findings,
) -> Result<FcScale> {
    let mut peak: f64 = 0.0;
    for (role, items) in Role::ALL.into_iter().zip(measurements) {
        for item in items.iter_mut().flatten() {
            let (Ok(matrix), mut notes) = (&mut item.matrix, Notes::new()) else { continue };
            let outcome = match role {
                Role::Sc | Role::Lengths => matrix.require_weights(options.negative, &mut notes),
                Role::Fc => match matrix.peak() {
                    own if own > LARGEST_Z => fc_scale(own, options.scale, &mut notes).map(drop),
                    own => {
                        peak = peak.max(own);
                        Ok(())
                    }
                },
                Role::Timeseries => Ok(()),
            };
            notes
                .into_iter()
                .for_each(|note| findings.note_about(&item.key.label(), format!("{}: {note}", role.label())));
            if let Err(error) = outcome {
                item.matrix = Err(error);
            }
        }
    }
    let mut notes = Notes::new();
    let scale = fc_scale(peak, options.scale, &mut notes)?;
    notes.into_iter().for_each(|note| findings.note(format!("FC: {note}")));
    Ok(scale)
}

fn report_failures(measurements: &Measurements, options: &CohortOptions, findings: &mut Findings) {
    for (role, items) in Role::ALL.into_iter().zip(measurements) {
        for Item { key, file, matrix } in items.iter().flatten() {
            let Err(error) = matrix else { continue };
            let error = error.clone().about(format!("{} of {}", role.label(), key.label())).in_file(file);
            if options.invalid == InvalidSubjects::Drop {
                findings.note(format!("left out a subject: {}", error.message()));
            } else {
                let help = error.help().map(|help| format!("{help}; or ")).unwrap_or_default();
                findings.problems.push(
                    error.with_help(format!(
                        "{help}leave the subject out with `exclude` or `invalid: \"drop\"`"
                    )),
                );
            }
        }
    }
}

/// One measurement as a scan that has nothing else, or `None` if it cannot be used.
fn measured(role: Role, item: Item, scale: FcScale, derives_fc: bool) -> Result<(Item, Option<Scan>)> {
    let Ok(matrix) = item.matrix else { return Ok((item, None)) };
    let mut scan = Scan::default();
    let fill = || {
        match role {
            Role::Sc => scan.sc = Some(Sc::new(matrix.values)?),
            Role::Fc => scan.fc = Some(Fc::new(matrix.values, scale)?),
            Role::Lengths => scan.lengths = Some(Sc::new(matrix.values)?),
            Role::Timeseries => {
                let correlations = || {
                    correlation_matrix(matrix.values.view()).mapv_into(|r| if r.is_nan() { 0.0 } else { r })
                };
                scan.fc = derives_fc.then(|| Fc::new(correlations(), FcScale::R)).transpose()?;
                scan.timeseries = Some(TimeSeries::new(matrix.values, matrix.tr)?);
            }
        }
        Ok(())
    };
    fill().map_err(|error: Error| error.about(item.key.label()).in_file(&item.file))?;
    Ok((Item { matrix: Ok(Default::default()), ..item }, Some(scan)))
}

/// One person's measurements, by role.
type Person = [Vec<(Item, Option<Scan>)>; 4];

fn pair(
    measurements: Measurements,
    scale: FcScale,
    atlas: Atlas,
    participants: Option<&Participants>,
    options: &CohortOptions,
    findings: &mut Findings,
) -> Result<Cohort> {
    let roles: Vec<Role> =
        Role::ALL.into_iter().filter(|&role| measurements[role as usize].is_some()).collect();
    let derives_fc = roles.contains(&Role::Timeseries) && !roles.contains(&Role::Fc);
    if derives_fc {
        findings.note(
            "there is no FC, so it was computed as the Pearson correlation of the time series as they are",
        );
    }
    let mut people = HashMap::<String, (usize, Person)>::new();
    let mut in_stack_order = false;
    for (role, items) in Role::ALL.into_iter().zip(measurements) {
        let items = items.unwrap_or_default();
        in_stack_order |= people.is_empty() && items.len() > 1 && items[0].file == items[1].file;
        let parts: Vec<_> =
            items.into_par_iter().map(|item| measured(role, item, scale, derives_fc)).collect();
        for part in parts {
            let (part, next) = (part?, people.len());
            people.entry(part.0.key.person().to_owned()).or_insert((next, Person::default())).1
                [role as usize]
                .push(part);
        }
    }
    let mut people = Vec::from_iter(people);
    people.sort_by_cached_key(|(id, (position, _))| {
        (if in_stack_order { *position } else { 0 }, natural_key(id))
    });

    let mut scans = Vec::new();
    for (_, (_, person)) in &people {
        scans.extend(scans_of(person, &roles, options.unpaired, findings));
    }
    if let Some(session) =
        options.session.as_ref().filter(|_| scans.iter().all(|scan| scan.session.is_none()))
    {
        return Err(Error::argument(format!("no scan has the session `{session}`")));
    }
    match participants {
        Some(participants) => with_rows(scans, atlas, participants, options, findings),
        None => Cohort::new(scans, atlas),
    }
}

/// A person's scans: one for each session. A measurement without a session serves them all.
fn scans_of(person: &Person, roles: &[Role], unpaired: Unpaired, findings: &mut Findings) -> Vec<Scan> {
    let all = || person.iter().flatten();
    let Some((first, _)) = all().next() else { return Vec::new() };
    let mut sessions =
        Vec::from_iter(all().filter_map(|(item, _)| item.key.session.as_ref()).collect::<BTreeSet<_>>());
    sessions.sort_by_cached_key(|session| natural_key(session));
    let is_single = person.iter().all(|parts| parts.len() <= 1);
    if is_single && sessions.len() > 1 {
        findings.note_about(
            &first.key.id,
            "paired measurements from different sessions, as there is only one of each".to_owned(),
        );
        sessions = Vec::from_iter(all().filter_map(|(item, _)| item.key.session.as_ref()).take(1));
    }
    let sessions = if sessions.is_empty() { vec![None] } else { sessions.into_iter().map(Some).collect() };
    let scan = |session: Option<&String>| {
        let key = Key { id: first.key.id.clone(), session: session.cloned() };
        let of = |role: Role| {
            let with = |session| {
                person[role as usize]
                    .iter()
                    .find(|(item, _)| is_single || item.key.session.as_ref() == session)
            };
            with(session).or_else(|| with(None))
        };
        let (present, absent): (Vec<Role>, Vec<Role>) = roles.iter().partition(|&&role| of(role).is_some());
        if let (Some(&has), Some(lacks)) = (present.first(), absent.first()) {
            let fault = format!("{} but no {}", has.label(), lacks.label());
            match unpaired {
                Unpaired::Keep => findings.note_about(&key.label(), format!("kept a subject with {fault}")),
                Unpaired::Drop => findings.note_about(&key.label(), format!("left out a subject with {fault}")),
                Unpaired::Error => findings.problems.push(
                    Error::data(format!("{} has {fault}", key.label()))
                        .in_file(&of(has)?.0.file)
                        .with_help("add the file or correct its ID, or set the option `unpaired` to \"drop\" or \"keep\""),
                ),
            }
            if unpaired != Unpaired::Keep {
                return None;
            }
        }
        present.into_iter().filter_map(of).try_fold(
            Scan { id: key.id, session: key.session, ..Scan::default() },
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
        )
    };
    sessions.into_iter().filter_map(scan).collect()
}

/// The scans in the order of the participants, each with its row and the table's spelling of its ID.
fn with_rows(
    scans: Vec<Scan>,
    atlas: Atlas,
    participants: &Participants,
    options: &CohortOptions,
    findings: &mut Findings,
) -> Result<Cohort> {
    let (mut listed, mut unlisted) = (Vec::new(), Vec::new());
    for scan in scans {
        match participants.row_of(&Key { id: scan.id.clone(), session: scan.session.clone() }) {
            Some(row) => listed.push((row, Scan { id: participants.keys[row].id.clone(), ..scan })),
            None if options.unpaired == Unpaired::Error => findings.problems.push(
                Error::data(format!(
                    "{} has files but no row among the participants, whose IDs are {}",
                    scan.label(),
                    some_of(participants.keys.iter().map(Key::label))
                ))
                .in_file(&participants.path)
                .with_help("add the row, or set the option `unpaired` to \"drop\" or \"keep\""),
            ),
            None if options.unpaired == Unpaired::Drop => findings.note_about(
                &scan.label(),
                "left out a subject without a row among the participants".to_owned(),
            ),
            None => unlisted.push(scan),
        }
    }
    listed.sort_by_key(|&(row, _)| row);
    let present: BTreeSet<&str> = listed.iter().map(|(_, scan)| person(&scan.id)).collect();
    let unused: Vec<&Key> = participants
        .keys
        .iter()
        .filter(|key| is_wanted(key, options) && !present.contains(key.person()))
        .collect();
    if !unused.is_empty() && findings.problems.is_empty() {
        findings.note(format!(
            "ignored {} of the participants without data: {}",
            counted(unused.len(), "row"),
            some_of(unused.iter().map(|key| key.label()))
        ));
    }
    let (rows, mut scans): (Vec<usize>, Vec<Scan>) = listed.into_iter().unzip();
    let table = with_empty_rows(&participants.table.take(&rows)?, unlisted.len())?;
    scans.append(&mut unlisted);
    Cohort::new(scans, atlas)?.with_participants(&table)
}

fn with_empty_rows(table: &crate::data::Table, count: usize) -> Result<crate::data::Table> {
    use crate::data::Column;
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
        crate::data::Table::new(table.columns().into_iter().map(extended).collect::<Result<Vec<_>>>()?)
    }
}
