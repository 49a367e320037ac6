//! How values look in a notebook. evcxr shows any value that has an `evcxr_display` method through it.

use std::fmt::Display;

use ndarray::{ArrayBase, ArrayView2, Axis, Data, Ix1, Ix2};

use super::notes::notes_html;
use crate::analysis::{Coupling, Evaluation, GroupComparison, Sgfc, Sweep};
use crate::data::{Atlas, Cohort, Fc, Sc, Table};
use crate::embedding::Gradients;
use crate::graph::Communities;
use crate::models::{AnyModel, Fitted, Mapping};
use crate::nulls::{MapComparison, NullMaps, NullNetworks, NullTest, Rewired, Shuffles, Surrogates};
use crate::text::{escape_markup, number};

/// The rows of a table, and the rows and columns of a matrix, that a summary shows.
const PREVIEW: usize = 6;

/// Hands content to evcxr. Escaped text has no line breaks, so users' text cannot end the content early.
pub(crate) fn to_evcxr(mime_type: &str, content: &str) {
    println!("EVCXR_BEGIN_CONTENT {mime_type}\n{}\nEVCXR_END_CONTENT", content.trim_end());
}

/// A value's summary as HTML that keeps its lines.
pub(crate) fn preformatted(value: &impl Display) -> String {
    format!("<pre>{}</pre>", Vec::from_iter(value.to_string().lines().map(escape_markup)).join("<br>"))
}

fn with_table(summary: &impl Display, title: &str, table: &Table) -> String {
    let (summary, table) = (escape_markup(&summary.to_string()), table.html_of(PREVIEW));
    format!("<p>{summary}</p><details><summary>{title}</summary>{table}</details>")
}

/// The corners of a matrix under a caption.
fn corners(caption: &str, matrix: ArrayView2<f64>) -> String {
    let shown = |len: usize| -> Vec<Option<usize>> {
        let half = PREVIEW / 2;
        let ends = || (0..half).map(Some).chain([None]).chain((len - half..len).map(Some)).collect();
        if len <= PREVIEW + 1 { (0..len).map(Some).collect() } else { ends() }
    };
    let (rows, columns) = (shown(matrix.nrows()), shown(matrix.ncols()));
    let cell = |tag: &str, text: Option<String>| format!("<{tag}>{}</{tag}>", text.as_deref().unwrap_or("…"));
    let heading = |index: &Option<usize>| cell("th", index.map(|index| index.to_string()));
    let row = |i: &Option<usize>| {
        let cells = columns.iter().map(|&j| cell("td", i.zip(j).map(|index| number(matrix[index]))));
        format!("<tr>{}{}</tr>", heading(i), cells.collect::<String>())
    };
    format!(
        "<p>{}</p><table><thead><tr><th></th>{}</tr></thead><tbody>{}</tbody></table>",
        escape_markup(caption),
        columns.iter().map(heading).collect::<String>(),
        rows.iter().map(row).collect::<String>()
    )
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
        corners(&format!("Vector: {}", self.len()), self.view().insert_axis(Axis(0)))
    }
}

impl<S: Data<Elem = f64>> ArrayDisplay for ArrayBase<S, Ix2> {
    fn to_html(&self) -> String {
        corners(&format!("Matrix: {} × {}", self.nrows(), self.ncols()), self.view())
    }
}

impl Cohort {
    /// The summary as HTML, with the participants folded beneath it, and then its history.
    pub fn to_html(&self) -> String {
        let of = self.name().map(|name| format!(" of {}", escape_markup(name))).unwrap_or_default();
        let mut html = with_table(self, &format!("Participants{of}"), self.participants());
        if self.history().steps().next().is_some() {
            html += &format!("<p>{}</p>", escape_markup(&self.history().methods()));
        }
        html += &notes_html("notes", self.history().notes());
        html
    }
}

impl Atlas {
    /// The summary as HTML, with the regions folded beneath it.
    pub fn to_html(&self) -> String {
        with_table(self, "Regions", self.regions())
    }
}

impl Sc {
    /// The summary and the corners, as HTML.
    pub fn to_html(&self) -> String {
        corners(&self.to_string(), self.matrix())
    }
}

impl Fc {
    /// The summary and the corners, as HTML.
    pub fn to_html(&self) -> String {
        corners(&self.to_string(), self.matrix())
    }
}

macro_rules! evcxr_display {
    ($html:expr; $($type:ty),*) => {$(
        impl $type {
            /// Shows the value in a Rust notebook.
            pub fn evcxr_display(&self) {
                to_evcxr("text/html", &$html(self));
            }
        }
    )*};
}

evcxr_display!(Self::to_html; Atlas, Cohort, Evaluation, Fc, Sc);
evcxr_display!(preformatted; AnyModel, Coupling, Gradients, GroupComparison, MapComparison, NullMaps);
evcxr_display!(preformatted; NullNetworks, NullTest, Rewired, Sgfc, Shuffles, Surrogates, Sweep);
evcxr_display!(preformatted; Communities);

impl<M: Mapping + ?Sized> Fitted<M> {
    /// Shows the fit's summary in a Rust notebook.
    pub fn evcxr_display(&self) {
        to_evcxr("text/html", &preformatted(self));
    }
}
