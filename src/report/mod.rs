//! What each result shows and writes.

mod evaluation;
mod evaluation_plots;
mod page;
mod riemannian;

pub use page::Page;
pub use evaluation::require_report_folder;
