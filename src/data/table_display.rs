//! Tables as aligned text and as HTML.

use std::fmt::{self, Write};

use super::{Column, Table};
use crate::text::{counted, escape_markup, number, printable};

/// The width of a table that is printed with `{}`.
const WIDTH: usize = 120;
/// A longer table shows only its first and last rows.
const TEXT_ROWS: usize = 30;
const HTML_ROWS: usize = 60;
const GAP: &str = "  ";
const MISSING: &str = "n/a";

/// A column as it is shown: its name, then its cells.
struct Shown {
    lines: Vec<String>,
    is_numeric: bool,
}

impl Shown {
    fn width(&self) -> usize {
        self.lines.iter().map(|line| width(line)).max().unwrap_or(0)
    }
}

impl Table {
    /// The table as aligned text no wider than `width` characters. Long text is cut, and the columns that do
    /// not fit continue below, beside the first one again.
    pub fn to_text(&self, width: usize) -> String {
        const MOST_BLOCKS: usize = 4;
        let width = width.max(20);
        let (mut columns, is_elided) = self.shown(TEXT_ROWS);
        let natural: usize = columns.iter().map(|column| column.width() + GAP.len()).sum();
        let longest = if natural <= width + GAP.len() { width } else { ((width - GAP.len()) / 2).min(40) };
        for line in columns.iter_mut().flat_map(|column| &mut column.lines) {
            *line = cut(line, longest);
        }
        let Some((first, mut rest)) = columns.split_first() else { return "Table: no columns".to_owned() };
        let mut blocks = Vec::new();
        while blocks.is_empty() || (!rest.is_empty() && blocks.len() < MOST_BLOCKS) {
            let ends = rest.iter().scan(first.width(), |end, column| {
                *end += GAP.len() + column.width();
                Some(*end)
            });
            let (fitting, later) = rest.split_at(ends.take_while(|&end| end <= width).count());
            blocks.push(aligned(&Vec::from_iter([first].into_iter().chain(fitting))));
            rest = later;
        }
        let mut text = blocks.join("\n\n");
        if is_elided || !rest.is_empty() || self.is_empty() {
            _ = write!(text, "\n{}", cut(&self.size(), width));
        }
        text
    }

    /// The table as an HTML element, with all text escaped. A long table shows its first and last rows.
    pub fn to_html(&self) -> String {
        self.html_of(HTML_ROWS)
    }

    pub(crate) fn html_of(&self, most_rows: usize) -> String {
        let (columns, is_elided) = self.shown(most_rows);
        let row = |tag: &str, index: usize| {
            let cell = |column: &Shown| {
                let side = if column.is_numeric { "right" } else { "left" };
                format!("<{tag} style=\"text-align:{side}\">{}</{tag}>", escape_markup(&column.lines[index]))
            };
            format!("<tr>{}</tr>\n", String::from_iter(columns.iter().map(cell)))
        };
        let body = String::from_iter((1..columns.first().map_or(0, |c| c.lines.len())).map(|i| row("td", i)));
        let caption = match is_elided || self.is_empty() {
            true => format!("<caption style=\"caption-side:bottom\">{}</caption>\n", self.size()),
            false => String::new(),
        };
        format!("<table>\n{caption}<thead>{}</thead>\n<tbody>\n{body}</tbody>\n</table>", row("th", 0))
    }

    fn size(&self) -> String {
        format!("{} × {}", counted(self.len(), "row"), counted(self.columns().len(), "column"))
    }

    /// The columns, and whether a row of dots stands for some rows.
    fn shown(&self, most_rows: usize) -> (Vec<Shown>, bool) {
        let (rows, edge) = (self.len(), most_rows / 3);
        let is_elided = rows > most_rows;
        let ends = is_elided.then(|| self.take(&Vec::from_iter((0..edge).chain(rows - edge..rows))).ok());
        let table = ends.flatten().unwrap_or_else(|| self.clone());
        let show = |name: &str| {
            let column = table.column(name).ok()?;
            let is_numeric = matches!(column, Column::Numbers(_) | Column::Integers(_));
            let mut lines = vec![printable(name)];
            match column {
                Column::Numbers(values) => lines.extend(spelt(&values)),
                other => {
                    lines.extend(other.into_text().iter().map(|x| printable(x.as_deref().unwrap_or(MISSING))))
                }
            }
            if is_elided {
                lines.insert(1 + edge, "…".to_owned());
            }
            Some(Shown { lines, is_numeric })
        };
        (table.columns().into_iter().filter_map(show).collect(), is_elided)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(f.width().unwrap_or(WIDTH)))
    }
}

/// A column's numbers with the same decimals: four digits of the largest, less the zeros that all end in.
/// A number too small for them, such as a p-value, keeps digits of its own.
fn spelt(values: &[f64]) -> Vec<String> {
    let largest = values.iter().filter(|x| x.abs() < 1e9).fold(0.0, |peak: f64, x| peak.max(x.abs()));
    let most = if largest <= 1.0 { 4 } else { (3.0 - largest.log10().floor()).max(0.0) as i32 };
    // Beside a large number, such as an age beside a head motion, one digit would be too few.
    let least = 10_f64.powi(if most > 2 { -most } else { 1 - most });
    let is_plain = |x: f64| x == 0.0 || (least..1e9).contains(&x.abs());
    let plain = values.iter().filter(|&&x| is_plain(x)).map(|x| (x * 10_f64.powi(most)).round());
    let spare = (1..=most).take_while(|&zeros| plain.clone().all(|x| x % 10_f64.powi(zeros) == 0.0)).count();
    // Adding zero turns -0 into 0.
    let spell =
        |&x: &f64| if is_plain(x) { format!("{:.*}", most as usize - spare, x + 0.0) } else { number(x) };
    values.iter().map(spell).collect()
}

fn aligned(columns: &[&Shown]) -> String {
    let widths = Vec::from_iter(columns.iter().map(|column| column.width()));
    let line = |index: usize| {
        let cell = |(column, room): (&&Shown, &usize)| {
            let text = &column.lines[index];
            let padding = " ".repeat(room - width(text));
            if column.is_numeric { format!("{padding}{text}") } else { format!("{text}{padding}") }
        };
        Vec::from_iter(columns.iter().zip(&widths).map(cell)).join(GAP).trim_end().to_owned()
    };
    let mut lines = Vec::from_iter((0..columns[0].lines.len()).map(line));
    lines.insert(1, Vec::from_iter(widths.iter().map(|&room| "─".repeat(room))).join(GAP));
    lines.join("\n")
}

/// The cells that a character takes in a terminal: none for an accent, two for East Asian scripts and emoji.
fn cells(character: char) -> usize {
    match u32::from(character) {
        0x300..=0x36f | 0x200b..=0x200f | 0xfe00..=0xfe0f => 0,
        0x1100..=0x115f | 0x2e80..=0xa4cf | 0xac00..=0xd7a3 | 0xff00..=0xff60 | 0x1f300..=0x1faff => 2,
        _ => 1,
    }
}

fn width(text: &str) -> usize {
    text.chars().map(cells).sum()
}

fn cut(text: &str, room: usize) -> String {
    if width(text) <= room {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |character: &char| {
        used += cells(*character);
        used < room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
