//! What each result shows and writes.

mod evaluation;
mod evaluation_plots;
mod page;
mod riemannian;

pub use evaluation::require_report_folder;
pub use page::Page;
