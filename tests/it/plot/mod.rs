//! Figures.

mod brain;
mod edges;
pub mod figures;
