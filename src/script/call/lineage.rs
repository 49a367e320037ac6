//! What a call leaves behind for the pages that follow: its history, its citations, and what it read.

use std::sync::Arc;

use rhai::Dynamic;

use super::binding::Binding;
use super::declaration::{Attribute, Declaration};
use super::overwrite_guard::path_read;
use super::runtime::Runtime;
use crate::NoteKind;
use crate::data::Cohort;
use crate::script::value::{Object, history};

/// The functions that bring a cohort into a session.
const COHORT_SOURCES: [&str; 3] = ["cohort", "dataset", "demo_cohort"];

/// Gives `result` the history of the call's `arguments`, what the function cites, and the notes that were told since
/// the call `began`.
pub(super) fn pass_history_on(
    runtime: &Runtime,
    documented: &Declaration,
    arguments: &[&Dynamic],
    began: u64,
    result: &mut Dynamic,
) {
    let mut history = history::of(arguments.iter().copied());
    history.add_notes(&runtime.progress.notes_since(began));
    for attribute in documented.attributes {
        match *attribute {
            Attribute::Cite(reference) => history.cite(documented.name(), reference),
            Attribute::CiteIf { reference, options, given } if gives_any(arguments, options) == given => {
                history.cite(documented.name(), reference);
            }
            _ => {}
        }
    }
    // The code, and any warning about it, concerns every cohort, evaluation and page that the code makes.
    let keeps_history = result.read_lock::<Object>().is_some_and(|object| object.0.keeps_history());
    if keeps_history {
        history.add_notes(runtime.progress.notes().iter().filter(|note| note.kind == NoteKind::Script));
        history.set_run(&runtime.run);
    }
    let has_news = keeps_history || !history.is_empty() || history.citations().next().is_some();
    if has_news && !result.is_unit() && !history::give(&history, result) {
        runtime.state().quoted.merge(&history);
    }
}

/// The overload whose help, and so whose citations, `binding` shares.
pub(super) fn documented<'a>(overloads: &[&'a Binding], binding: &'a Binding) -> &'a Declaration {
    let has_help = |other: &&&Binding| matches!(other.attributes.first(), Some(Attribute::Doc(_)));
    let mut earlier = overloads.iter().rev().skip_while(|other| !std::ptr::eq(**other, binding));
    &earlier.find(has_help).copied().unwrap_or(binding).declaration
}

/// Adds what a call has read to the record of the run.
pub(super) fn record_input(
    runtime: &Runtime,
    binding: &Declaration,
    arguments: &[&mut Dynamic],
    result: &Dynamic,
) {
    let path = path_read(binding, arguments);
    let is_source = COHORT_SOURCES.contains(&binding.identifier);
    let cohort: Option<Arc<Cohort>> = is_source.then(|| Object::get(result)).flatten();
    match (cohort, path) {
        (Some(cohort), path) => {
            runtime.run.add_cohort(binding.identifier, path.as_deref(), cohort.as_input())
        }
        (None, Some(path)) => runtime.run.add_file(&path),
        (None, None) => {}
    }
}

/// Whether a call's map of options sets one of these.
fn gives_any(arguments: &[&Dynamic], options: &[&str]) -> bool {
    let is_set = |value: &Dynamic| !value.is_unit() && value.as_bool() != Ok(false);
    let given = arguments.last().and_then(|last| last.as_map_ref().ok());
    given.is_some_and(|given| options.iter().any(|&option| given.get(option).is_some_and(is_set)))
}
