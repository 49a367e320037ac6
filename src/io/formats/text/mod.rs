//! Delimited text, as people, programs and spreadsheets write it.

mod afni;
mod body;
mod dialect;
mod edges;
mod grid;
mod label_list;
mod limits;
mod margins;
mod number;
mod records;
mod sheet;
mod signal_labels;
mod table;
mod writing;

pub(crate) use edges::from_edges;
pub(crate) use grid::read_numbers;
pub(crate) use number::parse_float;
pub(crate) use table::{read_table, typed};
pub(crate) use writing::{write_labelled, write_matrix, write_table};
