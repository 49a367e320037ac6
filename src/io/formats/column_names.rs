//! The usual names of the columns that have a meaning. All are in lower case, without punctuation, and the
//! likelier come first.

use super::array_file::Notes;
use crate::data::Table;
use crate::io::names::folded;
use crate::{Note, NoteKind, Result};

pub(crate) const PARTICIPANT: &[&str] = &[
    "participantid",
    "participant",
    "subjectid",
    "subject",
    "subjects",
    "subjid",
    "subid",
    "subj",
    "sub",
    "srcsubjectid",
    "subjectkey",
    "eid",
    "id",
    "ids",
    "subjectids",
    "participantids",
    "participants",
];
pub(crate) const SESSION: &[&str] = &["session", "sessionid", "ses", "sessions"];
pub(crate) const REGION: &[&str] = &[
    "name",
    "names",
    "regionname",
    "regionnames",
    "roiname",
    "roinames",
    "labelname",
    "parcelname",
    "nodename",
    "dnname",
    "dnfsname",
    "fnfsname",
    "label",
    "labels",
    "regionlabels",
    "roilabels",
    "region",
    "regions",
    "roi",
    "rois",
    "parcel",
    "node",
    "structure",
];

/// The other columns of a table of regions.
pub(crate) const REGION_FACTS: &[(&str, &[&str])] = &[
    ("hemisphere", &["hemisphere", "hemi", "side", "lr", "dnhemisphere"]),
    ("network", &["network", "networkname", "networklabel", "rsn", "yeo7", "yeo", "system"]),
    ("x", &["x", "r", "mnix", "xmni", "xmm", "xcog", "centroidx", "coordx", "posx", "dnpositionx"]),
    ("y", &["y", "a", "mniy", "ymni", "ymm", "ycog", "centroidy", "coordy", "posy", "dnpositiony"]),
    ("z", &["z", "s", "mniz", "zmni", "zmm", "zcog", "centroidz", "coordz", "posz", "dnpositionz"]),
    ("volume", &["volume", "vol", "volmm", "volumemm3"]),
];

/// The columns of a table of participants that scripts and options name in lower case.
pub(crate) const PARTICIPANT_FACTS: &[(&str, &[&str])] =
    &[("age", &["age"]), ("sex", &["sex"]), ("group", &["group"]), ("iq", &["iq"])];

/// Whether a column holds IDs, which are text even where they look like numbers.
pub(crate) fn is_identifier(column: &str) -> bool {
    // In a table of results, a column named in the plural is a count.
    let name = folded(column);
    name == "name"
        || (PARTICIPANT.iter().chain(SESSION).any(|known| *known == name)
            && (!name.ends_with('s') || name == "ses"))
}

/// Whether a field names a column of subjects or of regions.
pub(crate) fn is_known_column(field: &str) -> bool {
    let name = folded(field);
    PARTICIPANT.iter().chain(REGION).any(|known| *known == name)
}

/// The columns that go by one of `synonyms`, the likeliest first.
pub(crate) fn columns_called<'a>(table: &'a Table, synonyms: &[&str]) -> Vec<&'a str> {
    let columns: Vec<(String, &str)> = table.columns().into_iter().map(|name| (folded(name), name)).collect();
    let called = |synonym| columns.iter().filter(move |(folded, _)| folded == synonym).map(|&(_, name)| name);
    synonyms.iter().flat_map(called).collect()
}

/// The table with columns renamed, each pair being the old name and the new. A column that is in the way gets
/// the suffix `_original`.
pub(crate) fn renamed(table: &Table, changes: &[(&str, &str)], notes: &mut Notes) -> Result<Table> {
    let changes: Vec<_> = changes.iter().filter(|(old, new)| old != new).collect();
    if changes.is_empty() {
        return Ok(table.clone());
    }
    notes.push(Note::new(
        NoteKind::Assumed,
        format!(
            "read {}",
            Vec::from_iter(changes.iter().map(|(old, new)| format!("`{old}` as `{new}`"))).join(", ")
        ),
    ));
    let column = |name: &str| {
        let new = match changes.iter().find(|(old, _)| *old == name) {
            Some((_, new)) => (*new).to_owned(),
            None if changes.iter().any(|(_, new)| *new == name) => format!("{name}_original"),
            None => name.to_owned(),
        };
        Ok((new, table.column(name)?))
    };
    Table::new(table.columns().into_iter().map(column).collect::<Result<Vec<_>>>()?)
}

/// For each of `facts` that the table has under a synonym, that column and its proper name.
pub(crate) fn proper_names<'a>(table: &'a Table, facts: &[(&'a str, &[&str])]) -> Vec<(&'a str, &'a str)> {
    let found = |&(proper, synonyms): &(&'a str, &[&str])| {
        let column =
            if table.has(proper) { proper } else { columns_called(table, synonyms).first().copied()? };
        Some((column, proper))
    };
    facts.iter().filter_map(found).collect()
}
