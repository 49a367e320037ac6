//! Markup in a Rust notebook. evcxr shows any value that has an `evcxr_display` method through it.

use ndarray::{ArrayBase, Axis, Data, Ix1, Ix2};

use super::markup::Markup;

impl Markup {
    /// Shows the markup in a Rust notebook.
    pub fn evcxr_display(&self) {
        let Some(figure) = self.as_figure() else { return to_evcxr("text/html", &self.to_html()) };
        to_evcxr("image/svg+xml", &figure.screen_svg());
        if let Some(png) = figure.screen_png() {
            to_evcxr("image/png", &png);
        }
    }
}

/// Hands content to evcxr. Escaped text has no line breaks, so users' text cannot end the content early.
fn to_evcxr(mime_type: &str, content: &str) {
    println!("EVCXR_BEGIN_CONTENT {mime_type}\n{}\nEVCXR_END_CONTENT", content.trim_end());
}

/// Lets ndarray's vectors and matrices display themselves in a notebook, once this trait is in scope.
pub trait ArrayDisplay {
    /// The size and the corners, as HTML.
    fn to_html(&self) -> String;

    /// Shows the array in a Rust notebook.
    fn evcxr_display(&self) {
        to_evcxr("text/html", &self.to_html());
    }
}

impl<S: Data<Elem = f64>> ArrayDisplay for ArrayBase<S, Ix1> {
    fn to_html(&self) -> String {
        let size = format!("Vector: {}", self.len());
        Markup::new().paragraph(size).corners(self.view().insert_axis(Axis(0))).to_html()
    }
}

impl<S: Data<Elem = f64>> ArrayDisplay for ArrayBase<S, Ix2> {
    fn to_html(&self) -> String {
        let size = format!("Matrix: {} × {}", self.nrows(), self.ncols());
        Markup::new().paragraph(size).corners(self.view()).to_html()
    }
}
