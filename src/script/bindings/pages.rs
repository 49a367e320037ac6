//! Report pages.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::prelude::*;
use crate::report::{Finding, Markup, Page, Show};
use crate::script::call::Runtime;
use crate::text;

/// A page that its copies share. With a plain value, `p.heading("…");` would change a copy and be lost.
#[derive(Clone)]
pub(super) struct Draft(Arc<Mutex<Page>>);

impl From<Page> for Draft {
    fn from(page: Page) -> Self {
        Self(Arc::new(Mutex::new(page)))
    }
}

impl Draft {
    fn page(&self) -> MutexGuard<'_, Page> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Text and tables may quote any number that this input has computed, so its notes come along.
    fn edit(self, runtime: &Runtime, change: impl FnOnce(&mut Page) -> &mut Page) -> Self {
        let quoted = runtime.state().quoted.clone();
        change(&mut self.page()).history(&quoted);
        self
    }
}

impl Show for Draft {
    fn markup(&self) -> Markup {
        self.page().markup()
    }
}

script_type!(
    Draft,
    "Page",
    // Saving runs on other threads, so it must not hold the lock.
    save = |draft, path| {
        let page = draft.page().clone();
        page.save(path)
    },
    inherit = |draft, history| draft.page().history(history).provenance().clone()
);

bindings!(
    /// An empty page for a report. Add to it from top to bottom, then `save` it: as one file if the name ends in
    /// .html, and otherwise as a folder with report.html, run.json, each table as TSV, and each figure as SVG, PNG and PDF.
    ///
    /// Unlike other values, a page is not copied: every variable and function that holds it adds to the same page.
    /// Each method returns it, so calls chain. All text is plain text. The page also shows how the data behind its
    /// tables, figures and numbers were prepared, and the notes that were made in computing them.
    ///
    /// ```rhai
    /// let p = page("A study");
    /// p.verdict("Nothing yet.").heading("Results");
    /// p.figure("noise", histogram(random(100)), "Synthetic noise.");
    /// p.save("study.html")
    /// ```
    fn page(title: &str) -> Draft {
        Page::new(title).into()
    }

    /// Sets the line below a page's title, which says what the data are.
    ///
    /// ```rhai
    /// page("A study").subtitle("12 synthetic subjects")
    /// ```
    fn subtitle(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.subtitle(text))
    }

    /// Sets the finding that a page opens with, whenever it is called.
    ///
    /// ```rhai
    /// page("A study").verdict("No model beats the group mean.")
    /// ```
    fn verdict(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.verdict(text))
    }

    /// Sets a paper's finding beside what this cohort and a control give, and returns those sentences.
    ///
    /// The map has the paper's `claim`, the `measure` that tests it, and that measure's value in the `paper`, `here`
    /// (with its `p`) and in the `control`, which `against` names. A missing number is left out, and `decimals` rounds
    /// the rest. The finding holds only if the control gives less, with a `control_p` below 0.05, and never with
    /// `seen: false`. With `negative: true`, the paper itself finds that the control is not beaten.
    ///
    /// A finding with `main: true` opens the page, and any other is a paragraph. In a folder, all are rows of
    /// `findings.tsv`.
    ///
    /// ```rhai
    /// page("A study").finding(#{
    ///     claim: "FC follows SC", measure: "Their correlation", paper: 0.3, here: 0.25,
    ///     against: "with scrambled wiring", control: 0.01, control_p: 0.002,
    /// })
    /// ```
    fn finding(page: Draft, finding: Serde<Finding>, runtime: &Runtime) -> Result<String> {
        page.edit(runtime, |page| page).page().finding(&finding.0)?;
        Ok(finding.0.text())
    }

    /// Begins a section of a page.
    ///
    /// ```rhai
    /// page("A study").heading("Results")
    /// ```
    fn heading(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.heading(text))
    }

    /// Adds a paragraph to a page.
    ///
    /// ```rhai
    /// page("A study").paragraph("We used five folds.")
    /// ```
    fn paragraph(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.paragraph(text))
    }

    /// Adds a highlighted remark to a page, such as what was left out and why.
    ///
    /// ```rhai
    /// page("A study").note("Left out: the cohort has no lengths.")
    /// ```
    fn note(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.note(text))
    }

    /// Adds to a page's references, unless it is there already.
    ///
    /// ```rhai
    /// page("A study").reference("Author (2020). Title.")
    /// ```
    fn reference(page: Draft, text: &str, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.reference(text))
    }

    /// Adds a numbered table to a page. In a folder it is also `name.tsv`.
    ///
    /// ```rhai
    /// page("A study").table("scores", table(#{ r: [0.5] }), "Held-out accuracy.")
    /// ```
    fn table(page: Draft, name: &str, table: &Table, caption: Option<String>, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.table(name, table, caption.unwrap_or_default()))
    }

    /// Adds a table that a page does not show, and that in a folder is `name.tsv`.
    ///
    /// ```rhai
    /// page("A study").attach("subjects", table(#{ r: [0.5] }))
    /// ```
    fn attach(page: Draft, name: &str, table: &Table, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.attach(name, table))
    }

    /// Adds a numbered figure to a page. In a folder it is also `figures/name.svg`, `.png` and `.pdf`.
    ///
    /// ```rhai
    /// page("A study").figure("noise", histogram(random(100)), "Synthetic noise.")
    /// ```
    fn figure(page: Draft, name: &str, figure: &Figure, caption: Option<String>, runtime: &Runtime) -> Draft {
        page.edit(runtime, |page| page.figure(name, figure, caption.unwrap_or_default()))
    }

    /// Adds what a result shows in a notebook to a page: its sentences, its tables and its notes. In a folder its
    /// tables are `table.tsv`, `table-2.tsv` and so on.
    ///
    /// ```rhai
    /// page("A study").add(similarity(demo_cohort(#{ subjects: 6, regions: 30 })))
    /// ```
    fn add(page: Draft, result: Value, runtime: &Runtime) -> Draft {
        // The result may be this very page, so it is shown before the page is locked.
        let markup = result.markup();
        page.edit(runtime, |page| page.add(&markup))
    }

    /// The notes and warnings that were made in computing a value, or the values in an array or a map. Each row has
    /// the `severity`, the `kind`, what the note is `about`, and its `text`.
    ///
    /// ```rhai
    /// notes(evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })))
    /// ```
    fn notes(value: Value) -> Result<Table> {
        value.history().notes_table()
    }

    /// A number as text for a sentence: to four significant digits, or to some decimals.
    ///
    /// ```rhai
    /// `r = ${format_number(0.53412, 2)}, p = ${format_number(0.0000123)}`
    /// ```
    fn format_number(x: f64) -> String {
        text::number(x)
    }

    fn format_number(x: f64, decimals: usize) -> String {
        text::fixed(x, decimals)
    }
);
