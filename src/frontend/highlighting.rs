//! Syntax highlighting, for the line editor and for help.

use nu_ansi_term::{Color, Style};
use reedline::StyledText;

use crate::script::syntax::{Lexeme, scan};

/// Code in the terminal's own sixteen colours, which suit a light and a dark background.
pub(super) fn highlighted(code: &str) -> StyledText {
    let style = |lexeme| match lexeme {
        Lexeme::Comment => Color::DarkGray.normal(),
        Lexeme::Text | Lexeme::Unfinished => Color::Green.normal(),
        Lexeme::Number => Color::Cyan.normal(),
        Lexeme::Keyword => Color::Purple.bold(),
        Lexeme::Function => Color::Blue.normal(),
        Lexeme::Space | Lexeme::Name | Lexeme::Symbol => Style::new(),
    };
    let mut text = StyledText::new();
    for (lexeme, span) in scan(code) {
        text.push((style(lexeme), code[span].to_owned()));
    }
    text
}
