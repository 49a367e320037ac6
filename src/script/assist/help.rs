//! Help as neutral blocks, which a terminal, a notebook and the reference manual each render.

use std::fmt::{self, Write};

use crate::text::{escape_markup, wrapped};

/// A part of a page of help. In prose, backticks mark code.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    /// A title.
    Heading(String),
    /// The ways to call something, one a line.
    Signatures(Vec<String>),
    /// A paragraph.
    Text(String),
    /// Code, such as an option with its default, each with a description.
    List(Vec<(String, String)>),
    /// Code that runs.
    Example(String),
}

/// A page of help.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Help(pub Vec<Block>);

impl Help {
    /// The page for a terminal of this width. `paint` may colour each piece of a block: a heading, a signature,
    /// the code of a list's row, or an example.
    pub fn to_text(&self, width: usize, paint: impl Fn(&Block, &str) -> String) -> String {
        let render = |block: &Block| match block {
            Block::Heading(title) => paint(block, title),
            Block::Signatures(lines) => {
                Vec::from_iter(lines.iter().map(|line| paint(block, line))).join("\n")
            }
            Block::Text(text) => wrapped(text, 0, width),
            Block::Example(code) => format!("    {}", paint(block, code).replace('\n', "\n    ")),
            Block::List(rows) => {
                let lengths = rows.iter().map(|row| row.0.chars().count());
                let column = lengths.filter(|&length| length <= width / 3).max().unwrap_or(2) + 4;
                let row = |(code, text): &(String, String)| {
                    let gap = match column.checked_sub(code.chars().count() + 2) {
                        _ if text.is_empty() => String::new(),
                        Some(gap) if gap >= 2 => " ".repeat(gap),
                        _ => format!("\n{:column$}", ""),
                    };
                    format!("  {}{gap}{}", paint(block, code), wrapped(text, column, width))
                };
                Vec::from_iter(rows.iter().map(row)).join("\n")
            }
        };
        Vec::from_iter(self.0.iter().map(render)).join("\n\n")
    }

    /// The page as HTML, with all text escaped.
    pub fn to_html(&self) -> String {
        let pre =
            |code: &str| format!("<pre>{}</pre>", Vec::from_iter(code.lines().map(escape_markup)).join("\n"));
        let prose = |text: &str| -> String {
            let piece = |(index, piece): (usize, &str)| match index % 2 {
                0 => escape_markup(piece),
                _ => format!("<code>{}</code>", escape_markup(piece)),
            };
            text.split('`').enumerate().map(piece).collect()
        };
        let render = |block: &Block| match block {
            Block::Heading(title) => format!("<h4>{}</h4>", escape_markup(title)),
            Block::Signatures(lines) => pre(&lines.join("\n")),
            Block::Example(code) => pre(code),
            Block::Text(text) => format!("<p>{}</p>", prose(text)),
            Block::List(rows) => {
                let row = |(code, text): &(String, String)| {
                    format!("<li><code>{}</code> {}</li>", escape_markup(code), prose(text))
                };
                format!("<ul>{}</ul>", rows.iter().map(row).collect::<String>())
            }
        };
        self.0.iter().map(render).collect()
    }

    /// The page as Markdown, with headings of the third level.
    pub(crate) fn to_markdown(&self) -> String {
        let mut page = String::new();
        for block in &self.0 {
            let _ = match block {
                Block::Heading(title) => writeln!(page, "### {title}"),
                Block::Signatures(lines) => writeln!(page, "```text\n{}\n```", lines.join("\n")),
                Block::Text(text) => writeln!(page, "{text}"),
                Block::Example(code) => writeln!(page, "```rhai\n{code}\n```"),
                Block::List(rows) => {
                    rows.iter().try_for_each(|(code, text)| writeln!(page, "- `{code}`: {text}"))
                }
            };
            page.push('\n');
        }
        page
    }
}

impl fmt::Display for Help {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(f.width().unwrap_or(100), |_, text| text.to_owned()))
    }
}

impl fmt::Debug for Help {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
