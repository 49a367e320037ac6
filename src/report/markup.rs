//! What a result shows, apart from where it is shown, and that markup as text.

use std::fmt;

use ndarray::ArrayView2;

use crate::Note;
use crate::data::{History, Table};
use crate::plot::Figure;
use crate::text::number;

/// A value that can show itself. Every result does, in the REPL, in both Jupyter kernels and on a
/// [page](super::Page::add).
///
/// ```
/// use connectolab::prelude::*;
///
/// struct Scores(Table);
///
/// impl Show for Scores {
///     fn markup(&self) -> Markup {
///         Markup::new().paragraph("r < 1").table(&self.0)
///     }
/// }
///
/// let scores = Scores(Table::new([("r", vec![0.5].into())])?);
/// assert_eq!(scores.markup().to_string(), "r < 1\n  r\n───\n0.5");
/// assert!(scores.markup().to_html().starts_with("<p>r &lt; 1</p>"));
/// # Ok::<(), connectolab::Error>(())
/// ```
pub trait Show {
    /// What it shows.
    fn markup(&self) -> Markup;
}

/// Paragraphs, tables, figures, notes and folded details, in order. All text is plain text.
///
/// `Display` renders it for a terminal, and [`Markup::to_html`] for a notebook. The text is the short form: it
/// leaves out the details, and the notes, which a terminal tells as they are made.
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Markup(pub(super) Vec<Block>);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Block {
    Heading(String),
    Paragraph(String),
    /// A highlighted paragraph.
    Remark(String),
    Preformatted(String),
    /// On a page, `name` names its file. Without a caption, the table is only that file.
    Table {
        name: String,
        table: Table,
        caption: Option<String>,
    },
    Figure {
        name: String,
        figure: Figure,
        caption: String,
    },
    /// The corners of a matrix, with the indices in the first row and the first column.
    Corners(Vec<Vec<String>>),
    History(History),
    Details {
        title: String,
        content: Markup,
    },
}

impl Markup {
    /// Markup that shows nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a paragraph.
    pub fn paragraph(self, text: impl fmt::Display) -> Self {
        self.with(Block::Paragraph(text.to_string()))
    }

    /// Adds text that keeps its lines and their alignment.
    pub fn preformatted(self, text: impl fmt::Display) -> Self {
        self.with(Block::Preformatted(text.to_string()))
    }

    /// Adds a table. A long one shows its first and last rows.
    pub fn table(self, table: &Table) -> Self {
        self.with(Block::Table { name: "table".into(), table: table.clone(), caption: Some(String::new()) })
    }

    /// Adds a figure. The text has only its kind, title and size.
    pub fn figure(self, figure: &Figure) -> Self {
        self.with(Block::Figure { name: "figure".into(), figure: figure.clone(), caption: String::new() })
    }

    /// Adds notes and warnings.
    pub fn notes<'a>(self, notes: impl IntoIterator<Item = &'a Note>) -> Self {
        let mut history = History::default();
        history.add_notes(notes);
        self.with(Block::History(history))
    }

    /// Adds content that is folded beneath a title until the reader opens it.
    pub fn details(self, title: impl Into<String>, content: Self) -> Self {
        self.with(Block::Details { title: title.into(), content })
    }

    /// Adds the steps that prepared a cohort, and its notes.
    pub(super) fn history(self, history: &History) -> Self {
        self.with(Block::History(history.clone()))
    }

    /// Adds the first and last rows and columns of a matrix, which the text leaves out.
    pub(super) fn corners(self, matrix: ArrayView2<f64>) -> Self {
        const EDGE: usize = 3;
        let shown = |len: usize| -> Vec<Option<usize>> {
            let ends = || (0..EDGE).map(Some).chain([None]).chain((len - EDGE..len).map(Some)).collect();
            if len <= 2 * EDGE + 1 { (0..len).map(Some).collect() } else { ends() }
        };
        let (rows, columns) = (shown(matrix.nrows()), shown(matrix.ncols()));
        let index = |index: Option<usize>| index.map_or("…".into(), |index| index.to_string());
        let header = [String::new()].into_iter().chain(columns.iter().map(|&j| index(j))).collect();
        let row = |i: Option<usize>| {
            let cells = columns.iter().map(|&j| i.zip(j).map_or("…".into(), |place| number(matrix[place])));
            Vec::from_iter([index(i)].into_iter().chain(cells))
        };
        self.with(Block::Corners([header].into_iter().chain(rows.into_iter().map(row)).collect()))
    }

    /// The figure, if there is nothing else.
    pub(crate) fn as_figure(&self) -> Option<&Figure> {
        match &self.0[..] {
            [Block::Figure { figure, .. }] => Some(figure),
            _ => None,
        }
    }

    /// Whether HTML would show no more than the text does.
    pub(crate) fn is_text(&self) -> bool {
        self.0.iter().all(|block| matches!(block, Block::Paragraph(_) | Block::Preformatted(_)))
    }

    fn with(mut self, block: Block) -> Self {
        self.0.push(block);
        self
    }
}

impl Show for Markup {
    fn markup(&self) -> Markup {
        self.clone()
    }
}

/// A width, as in `{:80}`, is that of the terminal, and a table that stands alone fits itself to it.
impl fmt::Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [Block::Table { table, .. }] = &self.0[..] {
            return table.fmt(f);
        }
        let text = |block: &Block| match block {
            Block::Heading(text)
            | Block::Paragraph(text)
            | Block::Remark(text)
            | Block::Preformatted(text) => Some(text.clone()),
            Block::Table { table, .. } => Some(table.to_string()),
            Block::Figure { figure, .. } => Some(figure.to_string()),
            Block::Corners(_) | Block::History(_) | Block::Details { .. } => None,
        };
        f.write_str(&Vec::from_iter(self.0.iter().filter_map(text)).join("\n"))
    }
}
