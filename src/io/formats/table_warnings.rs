//! What a table may not mean as it is written. It is read as written, with a note.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::data::{Column, Table};
use crate::io::names::excerpt;
use crate::{Note, NoteKind};

/// A note for each column that spells one label in two ways, and one for a last row of totals.
pub(crate) fn table_warnings(table: &Table) -> Vec<Note> {
    let mut notes = Vec::new();
    for (at, name) in table.columns().into_iter().enumerate() {
        let Ok(Column::Text(labels)) = table.column(name) else { continue };
        notes.extend(two_spellings(&format!("`{}`", excerpt(name)), labels.iter().flatten()));
        if let (0, [_, .., Some(last)]) = (at, &labels[..]) {
            notes.extend(row_of_totals(last));
        }
    }
    notes
}

/// A warning of the first two labels of `owner` that differ, but not once they are [`plain`].
pub(crate) fn two_spellings<'a>(owner: &str, labels: impl IntoIterator<Item = &'a String>) -> Option<Note> {
    let mut firsts = HashMap::new();
    let [first, second] = labels.into_iter().find_map(|label| {
        let first = *firsts.entry(plain(label)).or_insert(label);
        (first != label).then(|| [excerpt(first), excerpt(label)])
    })?;
    let text = format!("{owner} has both `{first}` and `{second}`, which count as different values");
    Some(Note::warning(NoteKind::Suspect, text))
}

/// A warning if the label of the last row says that it holds totals.
pub(crate) fn row_of_totals(label: &str) -> Option<Note> {
    let text = format!("the last row, `{}`, was read as data; if it holds totals, delete it", excerpt(label));
    let is_total = ["total", "totals", "grand total", "sum"].contains(&plain(label).as_str());
    is_total.then(|| Note::warning(NoteKind::Suspect, text))
}

/// A label in lower case, without a closing full stop or colon, and in one of Unicode's forms for accents and for
/// the full-width letters of East Asian keyboards.
fn plain(label: &str) -> String {
    label.trim_end_matches(['.', ':']).nfkc().flat_map(char::to_lowercase).collect()
}
