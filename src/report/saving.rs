//! Pages and reports as files and folders.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::Page;
use crate::analysis::Evaluation;
use crate::io::{safe_file_name, write_atomically};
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

    /// Writes `report.html`, each table as TSV, and each figure as SVG, PNG and PDF under `figures/`.
    /// Tables or figures that share a name get `-2`, `-3`… after it.
    pub fn save_folder(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        let (mut table_names, mut figure_names) = (HashSet::new(), HashSet::new());
        let mut images = Vec::new();
        for (name, table) in self.tables() {
            table.save(folder.join(format!("{}.tsv", unused_name(name, &mut table_names))))?;
        }
        for (name, figure) in self.figures() {
            let name = unused_name(name, &mut figure_names);
            let path = |format| folder.join("figures").join(format!("{name}.{format}"));
            images.extend(["svg", "png", "pdf"].map(|format| (figure, path(format))));
        }
        let outcomes: Vec<Result<()>> = images.par_iter().map(|(figure, path)| figure.save(path)).collect();
        outcomes.into_iter().collect::<Result<()>>()?;
        self.save(folder.join("report.html"))
    }
}

/// A file name that differs from those `used`, even where letter case is ignored.
fn unused_name(name: &str, used: &mut HashSet<String>) -> String {
    let stem = safe_file_name(name);
    let mut candidates = (1..).map(|count| if count == 1 { stem.clone() } else { format!("{stem}-{count}") });
    candidates.find(|candidate| used.insert(candidate.to_lowercase())).unwrap_or_default()
}

/// Refuses a folder in which a report's `regions.tsv` would replace a cohort's, or that holds a cohort at all.
pub fn require_report_folder(folder: &Path) -> Result<()> {
    let foreign_regions =
        std::fs::read(folder.join("regions.tsv")).is_ok_and(|text| !text.starts_with(b"model\t"));
    if foreign_regions
        || ["sc.npy", "fc.npy", "participants.tsv"].iter().any(|name| folder.join(name).exists())
    {
        return Err(Error::argument("the folder holds a cohort, whose `regions.tsv` a report would replace")
            .in_file(folder)
            .with_help("write the report to a folder of its own"));
    }
    Ok(())
}

impl Evaluation {
    /// Writes the report folder: `report.html`, `figures/`, the tables and `run.json`.
    pub fn report(&self, folder: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        let folder = folder.as_ref();
        require_report_folder(folder)?;
        self.page(progress)?.save_folder(folder)?;
        write_atomically(folder.join("run.json"), |file| {
            Ok(serde_json::to_writer_pretty(file, &self.run_record())?)
        })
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
