//! What a table may not mean as it is written. It is read as written, with a note.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::names::excerpt;
use crate::data::{Column, Table};
use crate::{Note, NoteKind};

/// A note for each column that spells one label in two ways, and one for a last row of totals.
pub(super) fn doubts(table: &Table) -> Vec<Note> {
    let mut notes = Vec::new();
    for (at, name) in table.columns().into_iter().enumerate() {
        let Ok(Column::Text(labels)) = table.column(name) else { continue };
        if let Some([first, second]) = two_spellings(&labels).map(|pair| pair.map(excerpt)) {
            notes.push(Note::warning(
                NoteKind::Suspect,
                format!(
                    "`{}` has both `{first}` and `{second}`, which count as different values",
                    excerpt(name)
                ),
            ));
        }
        if let (0, [_, .., Some(last)]) = (at, &labels[..])
            && ["total", "totals", "grand total", "sum"].contains(&plain(last).as_str())
        {
            notes.push(Note::warning(
                NoteKind::Suspect,
                format!("the last row, `{}`, was read as data; if it holds totals, delete it", excerpt(last)),
            ));
        }
    }
    notes
}

/// The first two labels that differ, but not once they are [`plain`].
fn two_spellings(labels: &[Option<String>]) -> Option<[&str; 2]> {
    let mut firsts = HashMap::new();
    labels.iter().flatten().find_map(|label| {
        let first = *firsts.entry(plain(label)).or_insert(label);
        (first != label).then_some([first.as_str(), label])
    })
}

/// A label in lower case, without a closing full stop or colon, and in one of Unicode's forms for accents and for
/// the full-width letters of East Asian keyboards.
fn plain(label: &str) -> String {
    label.trim_end_matches(['.', ':']).nfkc().flat_map(char::to_lowercase).collect()
}
