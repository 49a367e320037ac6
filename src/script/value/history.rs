//! How notes and a cohort's preparation travel from a call's arguments to its result, and so to a page.

use rhai::Dynamic;

use super::object::Object;
use crate::data::History;

/// Values deeper than this in arrays and maps neither give a history nor get one.
const DEPTH: usize = 3;

/// The history of every library value in `values`, as one.
pub(crate) fn of<'a>(values: impl IntoIterator<Item = &'a Dynamic>) -> History {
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

/// Gives `history` to every library value in `value`, and says whether there is one.
pub(crate) fn give(history: &History, value: &mut Dynamic) -> bool {
    spread(history, value, DEPTH)
}

fn spread(history: &History, value: &mut Dynamic, depth: usize) -> bool {
    if let Some(mut object) = value.write_lock::<Object>() {
        object.inherit(history);
        return true;
    }
    let mut found = false;
    if let (Ok(mut items), 1..) = (value.as_array_mut(), depth) {
        items.iter_mut().for_each(|item| found |= spread(history, item, depth - 1));
    }
    if let (Ok(mut entries), 1..) = (value.as_map_mut(), depth) {
        entries.values_mut().for_each(|item| found |= spread(history, item, depth - 1));
    }
    found
}
