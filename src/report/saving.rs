//! Pages and reports as files and folders.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use super::Page;
use super::folder::{
    FIGURE_FORMATS, NOTES, PAGE, PREDICTIONS, RECORD, report_folder, require_report_folder, require_room,
};
use super::record::joined;
use crate::analysis::Evaluation;
use crate::data::{History, Table};
use crate::io::{safe_file_name, write_atomically};
use crate::plot::Figure;
use crate::{Error, Progress, Result};

impl Page {
    /// Writes the page alone if the path ends in `.html`, and otherwise as [`Page::save_folder`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "html" | "htm" => write_atomically(path, |file| file.write_all(self.html().as_bytes())),
            "pdf" | "png" | "svg" | "tsv" | "csv" | "md" | "txt" | "docx" if !path.is_dir() => {
                Err(Error::argument("a page cannot be saved in this format")
                    .in_file(path)
                    .with_help("end the name with .html, or name a folder"))
            }
            _ => self.save_folder(path),
        }
    }

    /// Writes `report.html`, `run.json`, each table as TSV, and each figure as SVG, PNG and PDF under `figures/`.
    /// Tables or figures that share a name get `-2`, `-3`… after it. Together they replace the folder's earlier
    /// page or report, and no other file.
    pub fn save_folder(&self, folder: impl AsRef<Path>) -> Result<()> {
        let tables = self.table_files()?.into_iter().map(|(file, _)| file);
        let images = self.image_files().into_iter().map(|(file, _)| file);
        require_room(
            folder.as_ref(),
            &Vec::from_iter(tables.chain(images).chain([PAGE, RECORD].map(str::to_owned))),
        )?;
        report_folder(folder.as_ref()).write(|draft| self.write_files(draft, &self.record())).map(drop)
    }

    fn write_files(&self, folder: &Path, record: &Value) -> Result<()> {
        write_atomically(folder.join(RECORD), |file| Ok(serde_json::to_writer_pretty(file, record)?))?;
        self.table_files()?.iter().try_for_each(|(file, table)| table.save(folder.join(file)))?;
        let images = self.image_files();
        let outcomes: Vec<Result<()>> =
            images.par_iter().map(|(file, figure)| figure.save(folder.join(file))).collect();
        outcomes.into_iter().collect::<Result<()>>()?;
        self.save(folder.join(PAGE))
    }

    fn table_files(&self) -> Result<Vec<(String, Table)>> {
        let (mut used, notes) = (HashSet::new(), self.notes_table()?);
        let tables = self.tables().chain((!notes.is_empty()).then_some((NOTES, &notes)));
        Ok(tables
            .map(|(name, table)| (format!("{}.tsv", unused_name(name, &mut used)), table.clone()))
            .collect())
    }

    fn image_files(&self) -> Vec<(String, &Figure)> {
        let mut used = HashSet::new();
        let images = self.figures().flat_map(|(name, figure)| {
            let name = unused_name(name, &mut used);
            FIGURE_FORMATS.map(|format| (format!("figures/{name}.{format}"), figure))
        });
        images.collect()
    }
}

/// A file name that differs from those `used`, even where letter case is ignored.
fn unused_name(name: &str, used: &mut HashSet<String>) -> String {
    let stem = safe_file_name(name);
    let mut candidates = (1..).map(|count| if count == 1 { stem.clone() } else { format!("{stem}-{count}") });
    candidates.find(|candidate| used.insert(candidate.to_lowercase())).unwrap_or_default()
}

impl Evaluation {
    /// Writes the report folder: `report.html`, `figures/`, the tables and `run.json`. Together they replace the
    /// folder's earlier report, and no other file.
    pub fn report(&self, folder: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        self.report_with_predictions(folder.as_ref(), &[], progress)
    }

    /// Writes the report, with the held-out predictions of these `models` as a cohort folder for each.
    pub(crate) fn report_with_predictions(
        &self,
        folder: &Path,
        models: &[&str],
        progress: &Progress,
    ) -> Result<()> {
        require_report_folder(folder)?;
        let (mut page, mut history) = (self.page(progress)?, History::default());
        self.run().into_iter().for_each(|run| history.set_run(run));
        page.history(&history);
        let fill = |draft: &Path| {
            page.write_files(draft, &joined(self.run_record(&page), page.record()))?;
            let mut used = HashSet::new();
            for &model in models {
                self.predictions(model)?.save(draft.join(PREDICTIONS).join(unused_name(model, &mut used)))?;
            }
            Ok(())
        };
        report_folder(folder).write(fill).map(drop)
    }

    /// Writes the report's page (`.html`), the summary (`.tsv`, `.csv`), the main figure (`.svg`, `.png`,
    /// `.pdf`), or with no extension the whole report folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None => self.report(path, &Progress::default()),
            Some("html") => self.page(&Progress::default())?.save(path),
            Some("svg" | "png" | "pdf") => self.plot_models(&Default::default())?.save(path),
            Some(_) => self.summary.save(path),
        }
    }
}
