//! From all that the files offer to one output for each scan and modality, or to the question that is left open.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::entities::{self, ATLAS, NONE, is_same, narrow, side};
use super::ids::identify;
use super::omissions::is_wanted;
use super::provenance;
use super::question::{Choice, Question};
use crate::data::Step;
use crate::io::formats::modality::Modality;
use crate::io::names::{excerpt, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::pipelines::output::{Output, by_scan, retain_by_scan};
use crate::io::{CohortOptions, DuplicateIds, Runs};
use crate::options::ignored;
use crate::{Error, Note, NoteKind, Result};

/// Entities that set no two outputs of a scan apart. Only some formats of the same data have a `den`.
const INCIDENTAL: [&str; 3] = ["sub", "ses", "den"];
/// The entities that tell a task's runs apart.
const RUN: [&str; 2] = ["dir", "run"];

/// Leaves in `outputs` what is to be read, and returns the record of that choice. `searched` says, by modality,
/// whether the outputs were found and not given.
pub(super) fn choose(
    outputs: &mut [Vec<Output>; 4],
    searched: [bool; 4],
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Step>> {
    let has_fc = !outputs[Modality::Fc as usize].is_empty();
    let leaders = [Modality::Sc, if has_fc { Modality::Fc } else { Modality::Timeseries }];
    entities::require_known(outputs, options)?;
    let mut unwanted = [const { Vec::new() }; 4];
    for (modality, own) in Modality::ALL.into_iter().zip(outputs.iter_mut()) {
        if matches!(&own[..], [only] if only.is_stack) {
            continue;
        }
        let keys = identify(&Vec::from_iter(own.iter().map(|output| &output.file)), &HashSet::new());
        own.iter_mut()
            .zip(keys)
            .filter(|(output, _)| !output.is_stack)
            .for_each(|(output, key)| output.key = key);
        let outcome = entities::keep_requested(own, modality, options);
        if leaders.contains(&modality) || !searched[modality as usize] {
            outcome.map_err(|error| error.about(modality.label()))?;
        }
        unwanted[modality as usize].extend(own.extract_if(.., |output| !is_wanted(&output.key, options)));
        drop_substitutes(own);
    }

    let mut sides = leaders.map(|modality| std::mem::take(&mut outputs[modality as usize]));
    let choices = settle_entities(&mut sides, options);
    let runs = settle_runs(&mut sides[1], options, diagnostics)?;
    let rule = options.runs.filter(|_| !runs.is_empty());
    let is_open = options.runs.is_none() && options.duplicates == DuplicateIds::Error;
    let open_runs = if is_open { runs } else { BTreeSet::new() };
    Question { choices: &choices, runs: open_runs }.require_answered(options)?;
    for Choice { key, values, others, .. } in &choices {
        let (value, others) = (excerpt(&values[0]), some_of(others));
        let text =
            format!("took the {key} {value}, the only one that SC and FC share, and left out {others}");
        diagnostics.note(Note::new(NoteKind::Assumed, text));
    }
    let step = provenance::step(&sides, &choices, rule, options);
    for (modality, leading) in leaders.into_iter().zip(sides) {
        let follower = if modality == Modality::Sc { Modality::Lengths } else { Modality::Timeseries };
        let fault = follow(&mut outputs[follower as usize], &leading, searched[follower as usize], options);
        if let Some(fault) = fault {
            diagnostics
                .note(Note::new(NoteKind::LeftOut, format!("left out the {}: {fault}", follower.label())));
            outputs[follower as usize].clear();
            unwanted[follower as usize].clear();
        }
        outputs[modality as usize] = leading;
    }
    entities::compare(outputs, options, diagnostics);
    // Loading tells of the scans that `session` and `exclude` leave out.
    outputs.iter_mut().zip(unwanted).for_each(|(own, unwanted)| own.extend(unwanted));
    Ok(step)
}

/// The entities in which two outputs differ.
fn differences<'a>(first: &'a Output, second: &'a Output) -> impl Iterator<Item = &'a str> {
    let only_second = second.entities.keys().filter(|key| !first.entities.contains_key(*key));
    let keys = first.entities.keys().chain(only_second).map(String::as_str);
    keys.filter(|key| !INCIDENTAL.contains(key) && first.entity(key) != second.entity(key))
}

/// Drops what only repeats other outputs: another format, a variant, or a stack of the subjects' own files.
fn drop_substitutes(outputs: &mut Vec<Output>) {
    let has_stack = outputs.iter().any(|output| output.is_stack && !output.is_on_request);
    outputs.retain(|output| !(has_stack && output.is_on_request));
    if !outputs.iter().all(|output| output.is_stack) {
        outputs.retain(|output| !output.is_stack);
    }
    retain_by_scan(outputs, |output, all| {
        !output.is_on_request || all.iter().all(|other| other.is_on_request)
    });
    retain_by_scan(outputs, |output, all| {
        !all.iter().any(|other| other.rank < output.rank && differences(output, other).next().is_none())
    });
}

/// Narrows SC and FC entity by entity. Where several values are possible it goes on with the commonest, so that all
/// open choices are found at once.
fn settle_entities(sides: &mut [Vec<Output>; 2], options: &CohortOptions) -> Vec<Choice> {
    let (mut choices, mut settled) = (Vec::new(), BTreeSet::new());
    loop {
        let open =
            (0..2).flat_map(|at| open_entities(&sides[at], options).into_iter().map(move |key| (at, key)));
        let next = open.filter(|open| !settled.contains(open)).min_by_key(|(_, key)| precedence(key));
        let Some((at, key)) = next else { return choices };
        let (own, theirs) = (values(&sides[at], &key), values(&sides[1 - at], &key));
        let is_shared = |value: &String| {
            (ATLAS.contains(&key.as_str()) || ["pipeline", "res", "scale"].contains(&key.as_str()))
                && value != NONE
                && theirs.iter().any(|other| is_same(&key, value, other))
        };
        let (shared, others): (Vec<_>, Vec<_>) = own.into_iter().partition(is_shared);
        let choice = if shared.is_empty() {
            let is_on_both = theirs.iter().any(|value| value != NONE);
            let side = is_on_both.then(|| side(sides[at][0].modality));
            Choice { key: key.clone(), side, values: others, others: Vec::new() }
        } else {
            narrow(&mut sides[1 - at], &key, &shared[0]);
            let unshared = theirs.iter().filter(|value| !is_same(&key, value, &shared[0])).cloned();
            let others = others.into_iter().chain(unshared).collect();
            Choice { key: key.clone(), side: None, values: shared, others }
        };
        narrow(&mut sides[at], &key, &choice.values[0]);
        choices.push(choice);
        settled.insert((at, key));
    }
}

/// A choice comes before those that depend on it: each tool has its own atlases, and each workflow its weights.
fn precedence(key: &str) -> usize {
    match key {
        "pipeline" => 0,
        _ if ATLAS.contains(&key) => 1,
        "recon" => 2,
        "folder" => 4,
        _ => 3,
    }
}

/// The entities in which some scan's outputs differ. The option `duplicates` takes care of those in other files.
fn open_entities(outputs: &[Output], options: &CohortOptions) -> BTreeSet<String> {
    let mut keys = BTreeSet::new();
    for all in by_scan(outputs).into_values() {
        let first = all[0];
        let rivals = all
            .iter()
            .filter(|other| options.duplicates == DuplicateIds::Error || other.path() == first.path());
        let is_run = |key: &&str| RUN.contains(key) && first.modality != Modality::Sc;
        keys.extend(rivals.flat_map(|other| differences(first, other)).filter(|key| !is_run(key)));
    }
    keys.into_iter().map(str::to_owned).collect()
}

/// The values of an entity, from the one that most scans have.
fn values(outputs: &[Output], key: &str) -> Vec<String> {
    let mut scans = BTreeMap::<&str, BTreeSet<_>>::new();
    for output in outputs {
        scans.entry(output.entity(key).unwrap_or(NONE)).or_default().insert(output.scan());
    }
    let mut values = Vec::from_iter(scans);
    values.sort_by_key(|(value, scans)| (Reverse(scans.len()), *value != "rest", !value.contains("count")));
    values.into_iter().map(|(value, _)| value.to_owned()).collect()
}

/// A run's entities, such as `dir-AP_run-1`. A concatenation of runs has none.
fn run_of(output: &Output) -> Option<String> {
    let parts = Vec::from_iter(RUN.iter().filter_map(|key| Some(format!("{key}-{}", output.entity(key)?))));
    (!parts.is_empty()).then(|| parts.join("_"))
}

/// Applies the option `runs`. Returns the runs of the scans that have several.
fn settle_runs(
    outputs: &mut Vec<Output>,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<BTreeSet<Option<String>>> {
    let runs = |all: &[&Output]| BTreeSet::from_iter(all.iter().map(|output| run_of(output)));
    let several = by_scan(outputs).into_values().map(|all| runs(&all)).filter(|runs| runs.len() > 1);
    let several = BTreeSet::from_iter(several.flatten());
    match options.runs {
        None => {}
        Some(_) if several.is_empty() => diagnostics.note(ignored("runs", "no scan has several runs")),
        Some(Runs::Concatenated) => {
            retain_by_scan(outputs, |output, all| run_of(output).is_none() || !runs(all).contains(&None));
            if let Some(all) = by_scan(outputs).into_values().find(|all| runs(all).len() > 1) {
                return Err(Error::data(format!("{} has no file of concatenated runs", all[0].key.label()))
                    .in_file(all[0].path())
                    .with_help("set the option `runs` to \"average\" or \"separate\""));
            }
        }
        Some(Runs::Average | Runs::Separate) => {
            retain_by_scan(outputs, |output, all| run_of(output).is_some() || runs(all).len() == 1);
            outputs.iter_mut().for_each(|output| output.key.run = run_of(output));
        }
    }
    Ok(several)
}

/// Keeps the lengths that go with the chosen SC, or the time series that go with the chosen FC. A tool's own, which
/// nobody asked for, are not worth an error: the reason to leave them out is returned.
fn follow(
    followers: &mut Vec<Output>,
    leaders: &[Output],
    is_searched: bool,
    options: &CohortOptions,
) -> Option<String> {
    if followers.is_empty() || leaders.is_empty() || followers.iter().chain(leaders).any(|own| own.is_stack) {
        return None;
    }
    let has_runs = leaders.iter().any(|leader| leader.key.run.is_some());
    if has_runs && options.runs == Some(Runs::Average) {
        return Some("only FC can be averaged over runs".to_owned());
    }
    let is_optional = is_searched && followers.iter().all(|output| output.pipeline.is_some());
    let scans = by_scan(leaders);
    let is_other_data = |key: &str| is_optional && ["atlas", "task", "run", "dir"].contains(&key);
    let nearest = |own: &[&Output], leader: &Output| {
        let akin = own.iter().filter(|output| !differences(output, leader).any(is_other_data));
        akin.map(|output| differences(output, leader).count()).min()
    };
    retain_by_scan(followers, |output, all| {
        let is_nearest = |leader: &&Output| {
            nearest(&[output], leader).is_some_and(|own| Some(own) == nearest(all, leader))
        };
        match scans.get(&output.scan()) {
            Some(leaders) => leaders.iter().any(is_nearest),
            None => !is_optional,
        }
    });
    let mut seen = HashSet::new();
    followers.retain(|output| seen.insert((output.path().to_owned(), output.variable.clone())));
    followers.iter_mut().filter(|_| has_runs).for_each(|output| output.key.run = run_of(output));
    let found = by_scan(followers);
    let lacking =
        scans.iter().filter(|(scan, all)| found.get(*scan).is_none_or(|own| own.len() != all.len()));
    let lacking = Vec::from_iter(lacking.map(|(_, all)| all[0].key.label()));
    (is_optional && !lacking.is_empty()).then(|| format!("none fits the choice for {}", some_of(lacking)))
}
