//! What each result shows and writes.

mod communication;
mod comparison_plots;
mod controls;
mod curve_and_controls;
mod decoupling;
mod embedding;
mod evaluation;
mod evaluation_plots;
mod finding;
mod folder;
mod glm;
mod glm_edges;
mod glm_page;
mod harmonisation;
mod html;
mod individual;
mod labels;
mod learning_curve;
mod maps;
mod markup;
mod notebook;
mod nulls;
mod page;
mod phenotype;
mod quoted_numbers;
mod record;
mod saving;
mod summaries;

pub use communication::SignificanceOptions;
pub use comparison_plots::{ModelPanels, ModelPlotOptions, NetworkPlotOptions};
pub use finding::Finding;
#[cfg(feature = "frontend")]
pub(crate) use folder::require_report_folder;
pub use glm_edges::EdgeSelection;
pub use individual::{IndividualPlotOptions, IndividualScore};
pub use markup::{Markup, Show};
pub use notebook::ArrayDisplay;
pub use page::Page;
