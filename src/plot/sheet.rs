//! What every figure has: a size, a title above and a note below.

use super::Figure;
use super::canvas::{Align, Canvas, Label};
use super::colour::MUTED;
use super::figure::MM;
use super::font::{self, LINE, SMALL, TITLE};
use crate::Result;
use crate::error::ensure;

/// The width of a journal's column.
pub(super) const COLUMN: f64 = 89.0 * MM;
/// The blank border.
pub(super) const MARGIN: f64 = 5.0;

/// Declares the options of a figure: the given ones, then those that all figures share.
macro_rules! figure_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        $crate::options::options! {
            $(#[$attribute])*
            pub struct $name {
                $($fields)*
                /// The title.
                pub title: String = String::new(),
                /// A small note in the lower corner, such as "synthetic data".
                pub note: String = String::new(),
                /// The width in millimetres. The default is 89, one column of a journal, or more if the labels need it.
                pub width: Option<f64> = None,
                /// The height in millimetres. By default it suits the content.
                pub height: Option<f64> = None,
            }
        }

        impl $name {
            fn sheet(&self) -> $crate::Result<$crate::plot::sheet::Sheet> {
                $crate::plot::sheet::Sheet::new(&self.title, &self.note, self.width, self.height)
            }
        }
    };
}
pub(super) use figure_options;

/// A figure being drawn.
pub(super) struct Sheet {
    pub canvas: Canvas,
    pub width: f64,
    /// The height that the user asked for.
    pub height: Option<f64>,
    has_fixed_width: bool,
    title: String,
    notes: Vec<String>,
}

impl Sheet {
    pub fn new(title: &str, note: &str, width: Option<f64>, height: Option<f64>) -> Result<Self> {
        for (name, size) in [("width", width), ("height", height)] {
            let size = size.unwrap_or(89.0);
            ensure!(
                (30.0..=600.0).contains(&size),
                argument,
                "`{name}` is in millimetres, from 30 to 600; it is {size}"
            );
        }
        Ok(Self {
            canvas: Canvas::default(),
            width: width.map_or(COLUMN, |width| width * MM),
            height: height.map(|height| height * MM),
            has_fixed_width: width.is_some(),
            title: title.to_owned(),
            notes: Vec::from_iter((!note.is_empty()).then(|| note.to_owned())),
        })
    }

    /// Makes the sheet at least this wide, unless the user chose its width.
    pub fn widen(&mut self, width: f64) {
        if !self.has_fixed_width {
            self.width = self.width.max(width);
        }
    }

    /// Adds to the note.
    pub fn remark(&mut self, remark: String) {
        self.notes.push(remark);
    }

    /// Draws the title, and returns where the content may begin.
    pub fn heading(&mut self) -> f64 {
        let mut top = MARGIN;
        for line in font::wrap(&self.title, TITLE, self.width - 2.0 * MARGIN, 3) {
            self.canvas.text(Label::new(line, (MARGIN, top + 4.5), Align::Start).size(TITLE));
            top += TITLE * 1.3;
        }
        if self.title.is_empty() { top } else { top + 2.0 }
    }

    /// The room needed below the content.
    pub fn footing(&self) -> f64 {
        MARGIN + self.note_lines().len() as f64 * LINE
    }

    /// Draws the note below content that ends at `bottom`.
    pub fn finish(mut self, kind: &'static str, bottom: f64) -> Result<Figure> {
        let height = (bottom + self.footing()).max(self.height.unwrap_or(0.0));
        for (row, line) in self.note_lines().into_iter().rev().enumerate() {
            let at = (self.width - MARGIN, height - MARGIN - 3.0 - row as f64 * LINE);
            self.canvas.text(Label::new(line, at, Align::End).size(SMALL).colour(MUTED));
        }
        Ok(Figure::new(kind, &self.title, (self.width, height), self.canvas.into_svg()?))
    }

    fn note_lines(&self) -> Vec<String> {
        font::wrap(&self.notes.join(" · "), SMALL, self.width - 2.0 * MARGIN, 4)
    }
}
