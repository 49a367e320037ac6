//! Delimited text, as people, programs and spreadsheets write it.

mod body;
mod dialect;
mod edges;
mod encoding;
mod grid;
mod label_list;
mod limits;
mod number;
mod records;
mod signal_labels;
mod table;
mod writing;

pub(super) use edges::from_edges;
pub(super) use encoding::decode;
pub(super) use grid::read_numbers;
pub(super) use number::parse_float;
pub(super) use table::{read_table, typed};
pub(super) use writing::{write_labelled, write_matrix, write_table};
