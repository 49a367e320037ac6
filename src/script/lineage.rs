//! How notes and a cohort's preparation travel from a call's arguments to its result, and so to a page.

use rhai::Dynamic;

use super::engine::Runtime;
use super::value::Object;
use crate::NoteKind;
use crate::data::History;

/// Values deeper than this in arrays and maps neither give a history nor get one.
const DEPTH: usize = 3;

/// The history of every library value in `values`, as one.
pub(super) fn of<'a>(values: impl IntoIterator<Item = &'a Dynamic>) -> History {
    let mut history = History::default();
    values.into_iter().for_each(|value| gather(value, DEPTH, &mut history));
    history
}

fn gather(value: &Dynamic, depth: usize, history: &mut History) {
    if let Some(object) = value.read_lock::<Object>() {
        history.merge(&object.1);
    } else if let (Ok(items), 1..) = (value.as_array_ref(), depth) {
        items.iter().for_each(|item| gather(item, depth - 1, history));
    } else if let (Ok(entries), 1..) = (value.as_map_ref(), depth) {
        entries.values().for_each(|item| gather(item, depth - 1, history));
    }
}

/// Gives `result` the history of the call's `arguments`, and the notes that were told since it `began`.
pub(super) fn pass_on(runtime: &Runtime, arguments: Vec<&Dynamic>, began: u64, result: &mut Dynamic) {
    let mut history = of(arguments);
    history.add_notes(&runtime.progress.notes_since(began));
    // A warning about the code concerns every cohort, evaluation and page that the code makes.
    if result.read_lock::<Object>().is_some_and(|object| object.0.keeps_history()) {
        history.add_notes(runtime.progress.notes().iter().filter(|note| note.kind == NoteKind::Script));
    }
    if !history.is_empty() && !result.is_unit() && !give(&history, result, DEPTH) {
        runtime.state().quoted.merge(&history);
    }
}

/// Gives `history` to every library value in `value`, and says whether there is one.
fn give(history: &History, value: &mut Dynamic, depth: usize) -> bool {
    if let Some(mut object) = value.write_lock::<Object>() {
        object.inherit(history);
        return true;
    }
    let mut found = false;
    if let (Ok(mut items), 1..) = (value.as_array_mut(), depth) {
        items.iter_mut().for_each(|item| found |= give(history, item, depth - 1));
    }
    if let (Ok(mut entries), 1..) = (value.as_map_mut(), depth) {
        entries.values_mut().for_each(|item| found |= give(history, item, depth - 1));
    }
    found
}
