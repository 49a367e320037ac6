//! How data came to be what they are: the steps that prepared them, and the notes made on the way.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Column, Run, Table};
use crate::{Note, Result};

/// The name of the step that [`Step::source`] makes.
const SOURCE: &str = "pipelines";

/// One thing that was done to a cohort.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The function that did it.
    pub name: String,
    /// Its options, or whom it left out.
    pub options: Value,
    /// A sentence for a methods section.
    pub description: String,
}

impl Step {
    pub(crate) fn new(name: &str, description: impl Into<String>) -> Self {
        Self { name: name.to_owned(), options: Value::Null, description: description.into() }
    }

    /// The step that says which tools wrote a cohort's files. `summary` goes into the cohort's own line.
    pub(crate) fn source(summary: &str, description: String, mut choices: Value) -> Self {
        choices["summary"] = summary.into();
        Self { options: choices, ..Self::new(SOURCE, description) }
    }

    /// A step of which we know only what a user's function was applied to.
    pub(crate) fn custom(name: &str, what: &str) -> Self {
        Self::new(name, format!("Each {what} was transformed by a custom function (`{name}`)."))
    }

    /// The step by which a model's predictions take the place of the measured FC.
    pub(crate) fn prediction(name: &str, model: &str) -> Self {
        Self::new(
            name,
            format!("In a copy of the cohort, each FC was replaced by the prediction of the model {model}."),
        )
    }

    pub(crate) fn with_options(self, options: &impl Serialize) -> Self {
        Self { options: serde_json::to_value(options).unwrap_or_default(), ..self }
    }
}

/// The steps and the notes behind a cohort, or behind a result. It is cheap to clone.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    preparation: Arc<Vec<Arc<Step>>>,
    notes: Arc<BTreeSet<Note>>,
    /// The script functions that were used and follow a publication, each with its reference.
    #[serde(skip)]
    citations: Option<Arc<BTreeSet<(&'static str, &'static str)>>>,
    /// The session that made it.
    #[serde(skip)]
    run: Option<Run>,
}

impl History {
    /// The steps, from the first.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.preparation.iter().map(AsRef::as_ref)
    }

    /// The tools that wrote the files and the choices among their outputs, in a few words.
    pub(crate) fn source(&self) -> Option<&str> {
        self.steps().find(|step| step.name == SOURCE)?.options.get("summary")?.as_str()
    }

    /// Each note once, with the warnings first.
    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter()
    }

    /// The notes, a row each.
    pub fn notes_table(&self) -> Result<Table> {
        let column = |part: fn(&Note) -> Option<String>| self.notes().map(part).collect::<Column>();
        Table::new([
            ("severity", column(|note| Some(note.severity.to_string()))),
            ("kind", column(|note| Some(note.kind.to_string()))),
            ("about", column(|note| note.about.clone())),
            ("text", column(|note| Some(note.text.clone()))),
        ])
    }

    /// The steps as sentences for a methods section.
    pub fn methods(&self) -> String {
        Vec::from_iter(self.steps().map(|step| step.description.as_str())).join(" ")
    }

    /// Whether there are neither steps nor notes.
    pub fn is_empty(&self) -> bool {
        self.preparation.is_empty() && self.notes.is_empty()
    }

    pub(crate) fn add_step(&mut self, step: Step) {
        Arc::make_mut(&mut self.preparation).push(Arc::new(step));
    }

    pub(crate) fn add_notes<'a>(&mut self, notes: impl IntoIterator<Item = &'a Note>) {
        for note in notes {
            if !self.notes.contains(note) {
                Arc::make_mut(&mut self.notes).insert(note.clone());
            }
        }
    }

    /// Whether the SCs were damaged on purpose, so that what is odd about them is no mistake.
    pub(crate) fn has_altered_wiring(&self) -> bool {
        self.steps().any(|step| matches!(step.name.as_str(), "perturb" | "scramble"))
    }

    /// Each function that follows a publication, with the reference.
    pub(crate) fn citations(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.citations.iter().flat_map(|citations| citations.iter().copied())
    }

    pub(crate) fn cite(&mut self, function: &'static str, reference: &'static str) {
        let citations = self.citations.get_or_insert_default();
        if !citations.contains(&(function, reference)) {
            Arc::make_mut(citations).insert((function, reference));
        }
    }

    pub(crate) fn merge_citations(&mut self, other: &Self) {
        match (&self.citations, &other.citations) {
            (None, others) => self.citations = others.clone(),
            (Some(own), Some(others)) if Arc::ptr_eq(own, others) => {}
            _ => other.citations().for_each(|(function, reference)| self.cite(function, reference)),
        }
    }

    pub(crate) fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    pub(crate) fn set_run(&mut self, run: &Run) {
        self.run = Some(run.clone());
    }

    /// Takes on the notes of what a result was made from, and the session that made it. A result knows its own steps.
    pub(crate) fn inherit(&mut self, other: &Self) -> &Self {
        self.add_notes(other.notes());
        self.run = other.run.clone().or(self.run.take());
        self
    }

    /// The steps alone.
    pub(crate) fn without_notes(&self) -> Self {
        Self { preparation: Arc::clone(&self.preparation), ..Self::default() }
    }

    /// Adds what `other` has and this lacks, for a result that comes from both.
    pub(crate) fn merge(&mut self, other: &Self) {
        self.merge_citations(other);
        if self.run.is_none() {
            self.run.clone_from(&other.run);
        }
        if self.preparation.is_empty() {
            self.preparation = Arc::clone(&other.preparation);
        } else if !Arc::ptr_eq(&self.preparation, &other.preparation) {
            for step in other.preparation.iter() {
                if self.steps().all(|known| known.description != step.description) {
                    Arc::make_mut(&mut self.preparation).push(Arc::clone(step));
                }
            }
        }
        if self.notes.is_empty() {
            self.notes = Arc::clone(&other.notes);
        } else if !Arc::ptr_eq(&self.notes, &other.notes) {
            self.add_notes(other.notes());
        }
    }
}
