//! A finished figure.

use std::fmt;
use std::sync::Arc;

use super::canvas::{Point, units};
use super::font;
use crate::text::{escape_markup, printable};

/// Points in a millimetre. Everything is laid out in points, from the top left.
pub(super) const MM: f64 = 72.0 / 25.4;
/// CSS pixels that a point takes on a screen, where the printed size would be hard to read.
const SCREEN_ZOOM: f64 = 1.9;
/// The smallest text that a page shows, in CSS pixels.
const LEGIBLE: f64 = 9.0;
const NAMESPACES: &str = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;

/// A finished figure. Clones share the drawing.
#[derive(Clone, PartialEq)]
pub struct Figure {
    pub(super) kind: &'static str,
    pub(super) title: Arc<str>,
    /// In points.
    pub(super) size: (f64, f64),
    /// The size of the smallest text, in points.
    pub(super) smallest_text: f64,
    pub(super) elements: Arc<str>,
    /// A grid's letters and their panels' corners, kept apart so that an outer grid can letter them afresh.
    pub(super) letters: Arc<str>,
    pub(super) corners: Arc<[Point]>,
}

impl Figure {
    pub(super) fn new(kind: &'static str, title: &str, size: (f64, f64), elements: String) -> Self {
        Self {
            kind,
            title: printable(title).into(),
            size,
            smallest_text: font::SMALL,
            elements: elements.into(),
            letters: "".into(),
            corners: Arc::default(),
        }
    }

    /// The title, which may be empty.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The width and the height in millimetres.
    pub fn size(&self) -> (f64, f64) {
        (self.size.0 / MM, self.size.1 / MM)
    }

    /// An SVG document at the printed size, with its text as text. It has no ids, scripts or links.
    pub fn svg(&self) -> String {
        self.document(&format!(r#"{NAMESPACES} width="{:.1}pt" height="{:.1}pt""#, self.size.0, self.size.1))
    }

    /// The same document, enlarged for a screen.
    pub fn screen_svg(&self) -> String {
        let (width, height) = self.screen_size();
        self.document(&format!(r#"{NAMESPACES} width="{width:.0}" height="{height:.0}""#))
    }

    /// The figure as an element of an HTML page, which shrinks with the page.
    pub fn html(&self) -> String {
        let (width, height) = self.screen_size();
        self.document(&format!(
            r#"width="{width:.0}" height="{height:.0}" style="max-width:100%;height:auto""#
        ))
    }

    /// The width and the height on a screen, in CSS pixels.
    pub(crate) fn screen_size(&self) -> (f64, f64) {
        let zoom = SCREEN_ZOOM.max(LEGIBLE / self.smallest_text);
        (self.size.0 * zoom, self.size.1 * zoom)
    }

    /// The size of the smallest text in print, in points.
    pub(crate) fn smallest_text(&self) -> f64 {
        self.smallest_text
    }

    /// The least width at which all of its text can be read on a screen, in CSS pixels.
    pub(crate) fn legible_width(&self) -> f64 {
        (self.size.0 * LEGIBLE / self.smallest_text).ceil()
    }

    /// A PNG in Base64, of the size on a screen. A notebook that is not yet trusted shows it in place of the SVG.
    pub(crate) fn screen_png(&self) -> Option<String> {
        use base64::prelude::{BASE64_STANDARD, Engine};
        self.png_at(72.0 * SCREEN_ZOOM).ok().map(|png| BASE64_STANDARD.encode(png))
    }

    fn document(&self, attributes: &str) -> String {
        let (width, height) = (units(self.size.0), units(self.size.1));
        let name = escape_markup(if self.title.is_empty() { self.kind } else { &self.title });
        format!(
            "<svg {attributes} viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{name}\" stroke-linejoin=\"round\" \
             font-family=\"{}, Verdana, Arial, sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n{}{}</svg>\n",
            font::FAMILY,
            self.elements,
            self.letters
        )
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Figure: {}", self.kind)?;
        if !self.title.is_empty() {
            write!(f, " “{}”", self.title)?;
        }
        write!(f, " · {:.0} × {:.0} mm", self.size().0, self.size().1)
    }
}

impl fmt::Debug for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The note in a figure's corner: `given`, or else a word that the data are synthetic if they are.
pub(crate) fn origin(given: &str, synthetic: bool) -> String {
    if given.is_empty() && synthetic { "synthetic data" } else { given }.to_owned()
}
