//! What a learning curve and the controls of a model show, alone or on another result's page.

use std::path::Path;

use super::markup::{Block, Markup};
use super::page::Page;
use crate::analysis::Design;
use crate::data::{History, Table};
use crate::plot::Figure;
use crate::{Result, citations};

/// The parts of a study's section of a page.
pub(super) struct ModelStudy<'a> {
    pub title: &'static str,
    /// The name of the table's and the figure's files.
    pub name: &'static str,
    pub verdict: String,
    pub table: (&'a Table, &'static str),
    pub figure: (Result<Figure>, &'static str),
    pub method: String,
    pub design: &'a Design,
    pub history: &'a History,
}

impl ModelStudy<'_> {
    /// The study as a section, with its methods folded away.
    pub fn markup(&self) -> Markup {
        let mut blocks = vec![Block::Heading(self.title.into()), Block::Paragraph(self.verdict.clone())];
        blocks.extend(self.results());
        Markup(blocks).details("Methods", Markup::new().paragraph(self.methods())).history(self.history)
    }

    /// The study as a page of its own.
    pub fn page(&self) -> Page {
        let design = self.design;
        let cohort = if design.synthetic {
            "A synthetic cohort"
        } else {
            design.cohort.as_deref().unwrap_or("A cohort")
        };
        let mut page = Page::new(self.title);
        page.subtitle(format!("{cohort} · {} regions · {}", design.atlas.len(), design.scheme_in_words()));
        page.verdict(&self.verdict).add(&Markup(self.results())).history(self.history);
        page.heading("Methods").paragraph(self.methods()).attach_design(design, &self.method);
        for reference in design.models.iter().flat_map(|model| &model.citations) {
            page.reference(reference);
        }
        if design.overlaps() {
            page.reference(citations::NADEAU_2003);
        }
        page
    }

    /// Writes the page, the table or the figure, by the extension, and without one a folder of all three.
    pub fn save(self, path: &Path) -> Result<()> {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("html") => self.page().save(path),
            Some("svg" | "png" | "pdf") => self.figure.0?.save(path),
            Some(_) => self.table.0.save(path),
        }
    }

    fn results(&self) -> Vec<Block> {
        let name = || self.name.to_owned();
        let figure = match &self.figure {
            (Ok(figure), caption) => {
                Block::Figure { name: name(), figure: figure.clone(), caption: (*caption).into() }
            }
            (Err(error), _) => Block::Remark(format!("The figure is left out: {}.", error.message())),
        };
        vec![
            Block::Table { name: name(), table: self.table.0.clone(), caption: Some(self.table.1.into()) },
            figure,
        ]
    }

    fn methods(&self) -> String {
        let design = self.design;
        let models = design.models.iter().map(|model| format!("{}, {}", model.label, model.description));
        let groups = design.options["groups"]
            .as_str()
            .map(|column| format!(" Subjects with the same {column} stayed together."));
        format!(
            "Functional connectivity (FC) was predicted from structural connectivity (SC) with Connectolab {}, by {} \
             (seed {}).{} The models were: {}. {}",
            design.version,
            design.scheme_in_words(),
            design.options["seed"],
            groups.unwrap_or_default(),
            Vec::from_iter(models).join("; "),
            self.method
        )
    }
}

/// On whom a verdict holds.
pub(super) fn opening(design: &Design) -> &'static str {
    if design.synthetic { "On this synthetic cohort" } else { "On held-out subjects" }
}
