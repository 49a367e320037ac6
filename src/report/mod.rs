//! What each result shows and writes.

mod page;

pub use page::Page;
