//! Figures side by side, as lettered panels.

use std::sync::Arc;

use super::Figure;
use super::canvas::{Align, Canvas, Label, Point};
use super::figure::MM;
use super::sheet::{MARGIN, Sheet};
use crate::Result;
use crate::error::ensure;
use crate::options::options;

/// The room for a panel's letter, in points.
const GUTTER: f64 = 9.0;

options! {
    /// Options of [`grid`].
    pub struct GridOptions {
        /// The number of panels in a row. By default, as many as fit in two journal columns.
        pub columns: Option<usize> = None,
        /// The width in millimetres, to which the whole is scaled, text included. By default the panels keep their
        /// size.
        pub width: Option<f64> = None,
        /// Whether the panels are lettered a, b, c… A lone panel is not.
        pub letters: bool = true,
        /// The title.
        pub title: String = String::new(),
        /// A small note in the lower corner, such as "synthetic data".
        pub note: String = String::new(),
    }
}

/// Sets figures side by side, row by row, each at its own size. The panels of a grid among them are
/// lettered along with the others.
pub fn grid(panels: &[Figure], options: &GridOptions) -> Result<Figure> {
    const TWO_COLUMNS: f64 = 215.0 * MM;
    const LARGEST: f64 = 2000.0 * MM;
    ensure!((1..=52).contains(&panels.len()), argument, "a grid takes 1 to 52 figures, not {}", panels.len());
    ensure!(options.columns != Some(0), argument, "`columns` must be at least 1");
    let bytes: usize = panels.iter().map(|panel| panel.elements.len()).sum();
    ensure!(bytes <= 1 << 27, limit, "the panels hold more than 128 MiB of drawing");
    let gutter = |panel: &Figure| if options.letters && panel.corners.is_empty() { GUTTER } else { 0.0 };
    let mut rows: Vec<Vec<&Figure>> = Vec::new();
    let row_width = |row: &[&Figure]| row.iter().map(|panel| gutter(panel) + panel.size.0).sum::<f64>();
    for panel in panels {
        let has_room = |row: &[&Figure]| match options.columns {
            Some(columns) => row.len() < columns,
            None => row_width(row) + gutter(panel) + panel.size.0 <= TWO_COLUMNS,
        };
        match rows.last_mut() {
            Some(row) if has_room(row) => row.push(panel),
            _ => rows.push(vec![panel]),
        }
    }

    let mut sheet = Sheet::new(&options.title, &options.note, None, None)?;
    sheet.width = rows.iter().map(|row| row_width(row)).fold(0.0, f64::max);
    let mut top = if options.title.is_empty() { 0.0 } else { sheet.heading() };
    let mut corners = Vec::new();
    for row in rows {
        let mut left = 0.0;
        for panel in &row {
            sheet.canvas.insert(&panel.elements, (left + gutter(panel), top));
            corners.extend(panel.corners.iter().map(|(x, y)| (left + x, top + y)));
            corners.extend((gutter(panel) > 0.0).then_some((left, top)));
            left += gutter(panel) + panel.size.0;
        }
        top += row.iter().map(|panel| panel.size.1).fold(0.0, f64::max);
    }
    ensure!(sheet.width.max(top) <= LARGEST, limit, "the grid would be more than 2 metres long");
    ensure!(corners.len() <= 52, argument, "a grid letters at most 52 panels, not {}", corners.len());
    let whole = sheet.finish("grid", top - MARGIN)?;
    let scale = options.width.map(require_width).transpose()?.map_or(1.0, |width| width * MM / whole.size.0);
    let smallest_text = panels.iter().map(|panel| panel.smallest_text).fold(whole.smallest_text, f64::min);
    let corners: Arc<[Point]> = corners.iter().map(|(x, y)| (scale * x, scale * y)).collect();
    Ok(Figure {
        size: (scale * whole.size.0, scale * whole.size.1),
        smallest_text: (scale * smallest_text).min(whole.smallest_text),
        elements: match options.width {
            Some(_) => format!("<g transform=\"scale({scale:.5})\">\n{}</g>\n", whole.elements).into(),
            None => Arc::clone(&whole.elements),
        },
        letters: letters(if corners.len() > 1 { &corners[..] } else { &[] })?.into(),
        corners,
        ..whole
    })
}

/// The width of each panel of a lettered grid that is `width` wide, in millimetres.
pub(crate) fn panel_width(width: f64, columns: usize) -> Result<f64> {
    Ok(require_width(width)? / columns as f64 - GUTTER / MM)
}

fn require_width(width: f64) -> Result<f64> {
    ensure!(
        (40.0..=600.0).contains(&width),
        argument,
        "`width` is in millimetres, from 40 to 600; it is {width}"
    );
    Ok(width)
}

/// The elements that letter the panels with these corners.
fn letters(corners: &[Point]) -> Result<String> {
    let mut canvas = Canvas::default();
    let bold = canvas.embolden();
    for (letter, (left, top)) in ('a'..='z').chain('A'..='Z').zip(corners) {
        canvas
            .text(Label::new(letter.to_string(), (left + 6.5, top + MARGIN + 4.2), Align::Middle).size(9.5));
    }
    canvas.end_group(bold);
    canvas.into_svg()
}
