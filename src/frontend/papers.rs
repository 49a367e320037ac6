//! The scripts of the five papers and of a group study, which the binary carries.

use std::path::Path;

use crate::script::Source;
use crate::{Error, Result};

const SCRIPTS: [(&str, &str); 6] = [
    ("becker2018", include_str!("../../scripts/becker2018.rhai")),
    ("benkarim2022", include_str!("../../scripts/benkarim2022.rhai")),
    ("deslauriers2020", include_str!("../../scripts/deslauriers2020.rhai")),
    ("group_study", include_str!("../../scripts/group_study.rhai")),
    ("levakov2021", include_str!("../../scripts/levakov2021.rhai")),
    ("liu2022", include_str!("../../scripts/liu2022.rhai")),
];

/// The script in the file at `path`, or else the built-in script of that name.
pub fn script(path: &Path) -> Result<Source> {
    // A folder of that name is no script: it is where the built-in script last wrote its results.
    let is_name =
        path.extension().is_none() && path.components().count() == 1 && (!path.exists() || path.is_dir());
    let Some(name) = path.to_str().filter(|_| is_name) else { return Source::read(path) };
    match SCRIPTS.iter().find(|(known, _)| *known == name) {
        Some((name, text)) => Ok(Source::new(name, text)),
        None => Err(Error::unknown("file or built-in script", name, SCRIPTS.map(|(known, _)| known))),
    }
}
