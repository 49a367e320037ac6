//! What a page says of how it was made: its methods paragraph, its references, and its `run.json`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Page;
use crate::data::{Column, Run, Table};
use crate::text::listed;
use crate::{Result, linalg};

impl Page {
    /// The sentences on the software, and on the functions behind the page that follow a publication.
    pub(super) fn software(&self) -> String {
        let mut by_function = BTreeMap::<&str, Vec<String>>::new();
        for (function, reference) in self.provenance().citations() {
            by_function.entry(function).or_default().push(in_text(reference));
        }
        let used = by_function.iter().map(|(function, works)| format!("{function} ({})", works.join("; ")));
        let made = "The results were computed with Connectolab";
        match &Vec::from_iter(used)[..] {
            [] => format!("{made}."),
            [only] => format!("{made}, by its function {only}."),
            several => format!("{made}, by its functions {}.", listed(several)),
        }
    }

    /// The page's own references, then those of [`Page::software`] that it lacks in any spelling.
    pub(super) fn all_references(&self) -> Vec<&str> {
        let work = |reference: &str| {
            authors_and_year(reference).map(|(authors, year)| (authors[0].to_owned(), year.to_owned()))
        };
        let own = self.references();
        let mut all = Vec::from_iter(own.iter().map(String::as_str));
        for (_, cited) in self.provenance().citations() {
            let is_given = work(cited).is_some() && own.iter().any(|given| work(given) == work(cited));
            if !is_given && !all.contains(&cited) {
                all.push(cited);
            }
        }
        all
    }

    /// The contents of `run.json`. A page that no script made has no script and no settings.
    pub(super) fn record(&self) -> Value {
        let history = self.provenance();
        let mut record = history.run().map_or_else(|| Run::default().to_json(), Run::to_json);
        if let Some(inputs) = record["inputs"].as_array_mut() {
            inputs.extend(self.inputs().iter().cloned());
        }
        let rest = json!({
            "preparation": Vec::from_iter(history.steps()),
            "notes": Vec::from_iter(history.notes()),
            "references": self.all_references(),
            "instruction_set": linalg::instruction_set(),
            "backend": linalg::BACKEND,
        });
        joined(joined(json!({ "version": env!("CARGO_PKG_VERSION") }), record), rest)
    }

    /// The steps of preparation and the notes that the page shows, a row each.
    pub(super) fn notes_table(&self) -> Result<Table> {
        let history = self.provenance();
        let steps = history.steps().map(|step| ("preparation".to_owned(), step.description.clone()));
        let notes = history.notes().map(|note| (note.severity.to_string(), note.to_string()));
        let (kinds, texts): (Vec<String>, Vec<String>) = steps.chain(notes).unzip();
        Table::new([("kind", Column::from(kinds)), ("text", texts.into())])
    }
}

/// The entries of the object `first`, then those of `second` that it lacks.
pub(super) fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(entries), Value::Object(others)) = (first.as_object_mut(), second) {
        for (key, value) in others {
            entries.entry(key).or_insert(value);
        }
    }
    first
}

/// The surnames and the year of a reference that begins as "Liu Z-Q, Betzel RF, Misic B (2022)" does.
fn authors_and_year(reference: &str) -> Option<(Vec<&str>, &str)> {
    let (authors, rest) = reference.split_once(" (")?;
    let surnames = authors.split(", ").map(|author| match author.rsplit_once(' ') {
        Some((surname, _)) if author != ET_AL => surname,
        _ => author,
    });
    Some((surnames.collect(), rest.split_once(')')?.0))
}

const ET_AL: &str = "et al.";

/// A reference as a sentence cites it: "Liu et al., 2022".
fn in_text(reference: &str) -> String {
    match authors_and_year(reference) {
        Some((authors, year)) if authors.len() > 2 || authors.contains(&ET_AL) => {
            format!("{} {ET_AL}, {year}", authors[0])
        }
        Some((authors, year)) => format!("{}, {year}", listed(&authors)),
        None => reference.to_owned(),
    }
}
