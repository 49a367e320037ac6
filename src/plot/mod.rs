//! Figures from plain data. They are drawn with plotters as SVG, need no system font and no display, and
//! are the same bytes on every run.
//!
//! A figure is one journal column wide (89 mm) with 7-point text unless its options say otherwise. Legends
//! and annotations sit above the axes, so they never hide data. Missing values are left out.

mod brain;
mod brain_edges;
mod canvas;
mod categories;
mod chart;
mod colour;
mod colour_bar;
mod connectogram;
mod curves;
mod edges;
mod export;
mod figure;
mod font;
mod grid;
mod grouping;
mod heatmap;
mod histogram;
mod line;
mod mesh;
mod named_colours;
mod projections;
mod raster;
mod scale;
mod scatter;
mod sheet;
mod tables;

pub use brain::{BrainLayout, BrainOptions, brain};
pub use brain_edges::brain_edges;
pub use categories::{BarOptions, BoxOptions, Estimates, bar, boxplot, intervals};
pub use colour::Palette;
pub use connectogram::connectogram;
pub use curves::TermPlotOptions;
pub(crate) use curves::{FittedPoints, fitted_curves};
pub use edges::EdgeOptions;
pub use export::SaveOptions;
pub use figure::Figure;
pub(crate) use figure::origin;
pub(crate) use grid::panel_width;
pub use grid::{GridOptions, grid};
pub use heatmap::{HeatmapOptions, heatmap, triangles};
pub use histogram::{HistogramOptions, histogram};
pub use line::{LineOptions, Series, line};
pub use named_colours::{Colours, Rgb};
pub use scatter::{ScatterOptions, scatter};
pub use tables::Columns;
