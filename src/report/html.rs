//! Markup as HTML, for notebooks and pages. Every piece of text is escaped here.

use super::markup::{Block, Markup};
use crate::Note;
use crate::text::escape_markup;

/// A longer table shows only its first and last rows on a page. Its file has them all.
const PAGE_ROWS: usize = 450;
/// The same, among folded details.
const DETAILS_ROWS: usize = 6;

/// Where the HTML will stand.
pub(super) enum Place {
    Notebook,
    Details,
    /// A page, which numbers its tables and figures, and has shown so many.
    Page {
        tables: usize,
        figures: usize,
    },
}

impl Markup {
    /// The markup as HTML for a notebook. It has no scripts and loads nothing.
    pub fn to_html(&self) -> String {
        self.html_in(Place::Notebook).trim_end().to_owned()
    }

    pub(super) fn html_in(&self, mut place: Place) -> String {
        let is_figure = |block: &Block| matches!(block, Block::Figure { .. });
        // Figures that follow each other stand side by side where there is room.
        let runs = self.0.chunk_by(|a, b| is_figure(a) && is_figure(b)).map(|run| {
            let html = String::from_iter(run.iter().map(|block| render(block, &mut place)));
            if is_figure(&run[0]) { format!("<div class=\"figures\">\n{html}</div>\n") } else { html }
        });
        runs.collect()
    }
}

fn render(block: &Block, place: &mut Place) -> String {
    match (block, place) {
        (Block::Heading(text), _) => element("h2", "", text),
        (Block::Paragraph(text), _) => element("p", "", text),
        (Block::Remark(text), _) => element("p", "note", text),
        (Block::Preformatted(text), _) => {
            format!("<pre>{}</pre>\n", Vec::from_iter(text.lines().map(escape_markup)).join("<br>"))
        }
        (Block::Table { caption: None, .. }, _) => String::new(),
        (Block::Table { table, .. }, Place::Notebook) => table.to_html(),
        (Block::Table { table, .. }, Place::Details) => table.html_of(DETAILS_ROWS),
        (Block::Table { table, caption: Some(caption), .. }, Place::Page { tables, .. }) => format!(
            "<figure>\n{}<div class=\"scroll\">{}</div>\n</figure>\n",
            numbered_caption("Table", tables, caption),
            table.html_of(PAGE_ROWS)
        ),
        (Block::Figure { figure, caption, .. }, Place::Page { figures, .. }) => format!(
            "<figure style=\"width:{:.0}px\">\n<div class=\"drawing\" style=\"--legible:{}px\">{}</div>\n{}</figure>\n",
            figure.screen_size().0,
            figure.legible_width(),
            figure.html(),
            numbered_caption("Figure", figures, caption)
        ),
        (Block::Figure { figure, .. }, _) => figure.html(),
        (Block::Corners(rows), _) => corners(rows),
        (Block::History(history), _) => {
            let steps = history.steps().next().map(|_| history.methods()).unwrap_or_default();
            [element("p", "", &steps), note_list("notes", history.notes())].concat()
        }
        (Block::Details { title, content }, _) => format!(
            "<details><summary>{}</summary>{}</details>\n",
            escape_markup(title),
            content.html_in(Place::Details)
        ),
    }
}

/// An element that holds this text, or nothing if the text is empty.
pub(super) fn element(tag: &str, class: &str, text: &str) -> String {
    match (text, class) {
        ("", _) => String::new(),
        (_, "") => format!("<{tag}>{}</{tag}>\n", escape_markup(text)),
        _ => format!("<{tag} class=\"{class}\">{}</{tag}>\n", escape_markup(text)),
    }
}

/// The notes as a list of this `class`, or nothing if there are none.
pub(super) fn note_list<'a>(class: &str, notes: impl IntoIterator<Item = &'a Note>) -> String {
    let item =
        |note: &Note| format!("<li><b>{}:</b> {}</li>", note.severity, escape_markup(&note.to_string()));
    match String::from_iter(notes.into_iter().map(item)) {
        items if items.is_empty() => items,
        items => format!("<ul class=\"{class}\">{items}</ul>"),
    }
}

fn numbered_caption(kind: &str, count: &mut usize, text: &str) -> String {
    *count += 1;
    format!("<figcaption><b>{kind} {count}.</b> {}</figcaption>\n", escape_markup(text))
}

fn corners(rows: &[Vec<String>]) -> String {
    let row = |i: usize| {
        let cell = |(j, text): (usize, &String)| {
            let tag = if i == 0 || j == 0 { "th" } else { "td" };
            format!("<{tag}>{}</{tag}>", escape_markup(text))
        };
        format!("<tr>{}</tr>", String::from_iter(rows[i].iter().enumerate().map(cell)))
    };
    let body = String::from_iter((1..rows.len()).map(row));
    format!("<table><thead>{}</thead><tbody>{body}</tbody></table>\n", row(0))
}
