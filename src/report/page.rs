//! One self-contained HTML page of text, tables and figures.

use std::fmt;

use serde_json::Value;

use super::html::{Place, element, note_list};
use super::markup::{Block, Markup, Show};
use crate::data::{Cohort, History, Table};
use crate::plot::Figure;
use crate::text::{counted, escape_markup, printable};
use crate::{Note, Severity};

/// A page, built from top to bottom. All text is plain text: markup in it is shown, never obeyed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Page {
    title: String,
    subtitle: String,
    verdict: String,
    body: Markup,
    references: Vec<String>,
    history: History,
    /// What `run.json` lists as inputs, besides all that a script has read.
    inputs: Vec<Value>,
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Sets the line below the title, which says what the data are.
    pub fn subtitle(&mut self, text: impl Into<String>) -> &mut Self {
        self.subtitle = text.into();
        self
    }

    /// Sets the finding that the page opens with, whenever it is called.
    pub fn verdict(&mut self, text: impl Into<String>) -> &mut Self {
        self.verdict = text.into();
        self
    }

    /// Begins a section.
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Paragraph(text.into()))
    }

    /// Adds a highlighted remark, such as what was left out and why.
    pub fn note(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Remark(text.into()))
    }

    /// Adds a numbered table. In a folder it is also `name.tsv`.
    pub fn table(&mut self, name: &str, table: &Table, caption: impl Into<String>) -> &mut Self {
        self.push(Block::Table { name: name.to_owned(), table: table.clone(), caption: Some(caption.into()) })
    }

    /// Adds a table that is not shown, and in a folder is `name.tsv`.
    pub fn attach(&mut self, name: &str, table: &Table) -> &mut Self {
        self.push(Block::Table { name: name.to_owned(), table: table.clone(), caption: None })
    }

    /// Adds a numbered figure. In a folder it is also `figures/name.svg`, `.png` and `.pdf`.
    pub fn figure(&mut self, name: &str, figure: &Figure, caption: impl Into<String>) -> &mut Self {
        self.push(Block::Figure { name: name.to_owned(), figure: figure.clone(), caption: caption.into() })
    }

    /// Adds what a result shows in a notebook. Its tables and figures are numbered with the others, and in a folder
    /// they are called `table`, `table-2`… and `figure`, `figure-2`…. Its notes join those of the page.
    pub fn add(&mut self, result: &(impl Show + ?Sized)) -> &mut Self {
        for block in result.markup().0 {
            match block {
                Block::History(history) => self.history(&history),
                block => self.push(block),
            };
        }
        self
    }

    /// Adds to the references at the end, unless it is there already.
    pub fn reference(&mut self, text: impl Into<String>) -> &mut Self {
        let text = text.into();
        if !self.references.contains(&text) {
            self.references.push(text);
        }
        self
    }

    /// Adds the steps that prepared a cohort, and the notes that were made in reading it.
    pub fn history(&mut self, history: &History) -> &mut Self {
        self.history.merge(history);
        self
    }

    /// Adds a cohort's checksums to `run.json`, and its [history](Page::history) to the page.
    pub fn input(&mut self, cohort: &Cohort) -> &mut Self {
        self.add_input(cohort.as_input());
        self.history(cohort.history())
    }

    pub(super) fn add_input(&mut self, input: Value) {
        if !self.inputs.contains(&input) {
            self.inputs.push(input);
        }
    }

    pub(super) fn inputs(&self) -> &[Value] {
        &self.inputs
    }

    pub(super) fn references(&self) -> &[String] {
        &self.references
    }

    /// Adds the notes that were made in computing a result, such as those of [`crate::Progress::notes`]. Each shows
    /// once: a warning below the verdict, and any other at the end.
    pub fn notes<'a>(&mut self, notes: impl IntoIterator<Item = &'a Note>) -> &mut Self {
        self.history.add_notes(notes);
        self
    }

    /// The steps and notes that the page shows.
    pub(crate) fn provenance(&self) -> &History {
        &self.history
    }

    /// The HTML document. It has no scripts and loads nothing.
    pub fn html(&self) -> String {
        let mut body = element("h1", "", &self.title);
        body += &element("p", "subtitle", &self.subtitle);
        body += &element("p", "verdict", &self.verdict);
        let (warnings, notes): (Vec<_>, Vec<_>) =
            self.history.notes().partition(|note| note.severity == Severity::Warning);
        body += &note_list("warnings", warnings);
        body += &self.body.html_in(Place::Page { tables: 0, figures: 0 });
        body += &self.methods_html();
        if let steps @ [_, ..] = &self.undescribed_steps()[..] {
            let items = String::from_iter(steps.iter().map(|step| element("li", "", step)));
            body += &format!(
                "<h2>How the data were prepared</h2>\n\
                 <p>Each of these steps lies behind some or all of the results above.</p>\n\
                 <ul class=\"notes\">\n{items}</ul>\n"
            );
        }
        if !notes.is_empty() {
            body += &format!("<h2>Notes</h2>\n{}\n", note_list("notes", notes));
        }
        if let references @ [_, ..] = &self.all_references()[..] {
            let items = String::from_iter(references.iter().map(|text| element("li", "", text)));
            body += &format!("<h2>References</h2>\n<ol>\n{items}</ol>\n");
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main>\n{body}\
             <footer>Made with Connectolab {}</footer>\n</main>\n</body>\n</html>\n",
            escape_markup(&self.title),
            include_str!("page.css"),
            env!("CARGO_PKG_VERSION")
        )
    }

    /// The tables, shown or attached, with their names.
    pub(super) fn tables(&self) -> impl Iterator<Item = (&str, &Table)> {
        self.body.0.iter().filter_map(|block| match block {
            Block::Table { name, table, .. } => Some((name.as_str(), table)),
            _ => None,
        })
    }

    /// The table of this name, to add rows to.
    pub(super) fn table_mut(&mut self, wanted: &str) -> Option<&mut Table> {
        self.body.0.iter_mut().find_map(|block| match block {
            Block::Table { name, table, .. } if name == wanted => Some(table),
            _ => None,
        })
    }

    /// The figures, with their names.
    pub(super) fn figures(&self) -> impl Iterator<Item = (&str, &Figure)> {
        self.body.0.iter().filter_map(|block| match block {
            Block::Figure { name, figure, .. } => Some((name.as_str(), figure)),
            _ => None,
        })
    }

    /// The paragraph on the software, which continues the page's own methods if it ends with them.
    fn methods_html(&self) -> String {
        let headings = Vec::from_iter(self.body.0.iter().filter_map(|block| match block {
            Block::Heading(text) => Some(text.as_str()),
            _ => None,
        }));
        let heading = match headings.last() {
            Some(&"Methods") => "",
            _ if headings.contains(&"Methods") => "Software",
            _ => "Methods",
        };
        [element("h2", "", heading), element("p", "software", &self.software())].concat()
    }

    /// The sentences on preparation that no paragraph has already.
    fn undescribed_steps(&self) -> Vec<&str> {
        let is_described = |step: &str| {
            self.body.0.iter().any(|block| matches!(block, Block::Paragraph(text) if text.contains(step)))
        };
        self.history
            .steps()
            .map(|step| step.description.as_str())
            .filter(|step| !is_described(step))
            .collect()
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.body.0.push(block);
        self
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |test: fn(&&Block) -> bool| self.body.0.iter().filter(test).count();
        let tables = counted(count(|block| matches!(block, Block::Table { .. })), "table");
        let figures = counted(count(|block| matches!(block, Block::Figure { .. })), "figure");
        write!(f, "Page “{}”: {tables} · {figures}", printable(&self.title))
    }
}
