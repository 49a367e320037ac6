//! What each result shows and writes.

mod communication;
mod comparison_plots;
mod embedding;
mod evaluation;
mod evaluation_plots;
mod individual;
mod labels;
mod maps;
mod models;
mod notebook;
mod nulls;
mod page;
mod phenotype;
mod riemannian;
mod saving;

pub use communication::SignificanceOptions;
pub use comparison_plots::{ModelPanels, ModelPlotOptions, NetworkPlotOptions};
pub use individual::{IndividualPlotOptions, IndividualScore};
pub use notebook::ArrayDisplay;
pub(crate) use notebook::{preformatted, to_evcxr};
pub use page::Page;
#[cfg(feature = "frontend")]
pub(crate) use saving::require_report_folder;
