//! What each result shows and writes.

mod communication;
mod evaluation;
mod evaluation_plots;
mod labels;
mod maps;
mod nulls;
mod page;
mod riemannian;

pub use evaluation::require_report_folder;
pub use page::Page;
