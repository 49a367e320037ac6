//! A forgiving scanner for text that is still being typed: what highlighting, completion and the choice
//! between running and continuing an input need.

use std::ops::Range;

pub(super) const KEYWORDS: [&str; 26] = [
    "as", "break", "catch", "const", "continue", "do", "else", "export", "false", "fn", "for", "global",
    "if", "import", "in", "let", "loop", "private", "return", "switch", "this", "throw", "true", "try",
    "until", "while",
];

/// The kind of a stretch of code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lexeme {
    /// White space.
    Space,
    /// A comment.
    Comment,
    /// A string or a character.
    Text,
    /// A string, a template or a block comment that has not ended.
    Unfinished,
    /// A number.
    Number,
    /// A word of the language.
    Keyword,
    /// A name before `(`.
    Function,
    /// Any other name.
    Name,
    /// One character of punctuation.
    Symbol,
}

/// Divides all of `code` into lexemes, each with its bytes.
pub fn scan(code: &str) -> Vec<(Lexeme, Range<usize>)> {
    let mut lexemes = Vec::new();
    let mut start = 0;
    while let Some(first) = code[start..].chars().next() {
        let rest = &code[start..];
        let closed =
            |kind, end: Option<usize>| end.map_or((Lexeme::Unfinished, rest.len()), |end| (kind, end));
        let word = leading_word(rest);
        let (kind, length) = match first {
            _ if first.is_whitespace() => (Lexeme::Space, rest.len() - rest.trim_start().len()),
            _ if rest.starts_with("//") => (Lexeme::Comment, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => closed(Lexeme::Comment, rest[2..].find("*/").map(|end| end + 4)),
            '"' | '`' => closed(Lexeme::Text, string_end(rest, first)),
            '\'' => string_end(rest, first).map_or((Lexeme::Symbol, 1), |end| (Lexeme::Text, end)),
            '0'..='9' => {
                let fraction = rest[word.len()..]
                    .strip_prefix('.')
                    .filter(|f| f.starts_with(|c: char| c.is_ascii_digit()));
                (Lexeme::Number, word.len() + fraction.map_or(0, |fraction| 1 + leading_word(fraction).len()))
            }
            _ if KEYWORDS.contains(&word) => (Lexeme::Keyword, word.len()),
            _ if is_word(first) && rest[word.len()..].starts_with('(') => (Lexeme::Function, word.len()),
            _ if is_word(first) => (Lexeme::Name, word.len()),
            _ => (Lexeme::Symbol, first.len_utf8()),
        };
        lexemes.push((kind, start..start + length));
        start += length;
    }
    lexemes
}

fn string_end(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' if quote != '`' => drop(characters.next()),
            _ if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
    None
}

/// The lexemes that are neither space nor comment.
pub(super) fn significant(code: &str) -> Vec<(Lexeme, Range<usize>)> {
    scan(code).into_iter().filter(|(kind, _)| !matches!(kind, Lexeme::Space | Lexeme::Comment)).collect()
}

/// The offsets of the brackets that are still open at the end of `code`, the innermost last.
pub fn open_brackets(code: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (_, span) in scan(code).into_iter().filter(|(kind, _)| *kind == Lexeme::Symbol) {
        match &code[span.clone()] {
            "(" | "[" | "{" => open.push(span.start),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    open
}

/// The parts of `code` between its commas, but for those in brackets or strings.
pub(super) fn comma_separated(code: &str) -> Vec<&str> {
    let is_outer_comma =
        |span: &Range<usize>| &code[span.clone()] == "," && open_brackets(&code[..span.start]).is_empty();
    let ends = scan(code).into_iter().map(|(_, span)| span).filter(is_outer_comma).map(|comma| comma.start);
    let mut start = 0;
    let part = |end: usize| code[std::mem::replace(&mut start, end + 1)..end].trim();
    ends.chain([code.len()]).map(part).filter(|part| !part.is_empty()).collect()
}

/// Whether the code must go on: a bracket or a template is open, or it ends with an operator.
pub fn is_unfinished(code: &str) -> bool {
    match significant(code).pop() {
        // A plain string ends with its line, so one left open is an error to report.
        Some((Lexeme::Unfinished, span)) => !code[span].starts_with('"'),
        Some((Lexeme::Symbol, span)) if "+-*/=&|.,".contains(&code[span.clone()]) => true,
        _ => !open_brackets(code).is_empty(),
    }
}

pub(super) fn ends_silently(code: &str) -> bool {
    significant(code).pop().is_some_and(|(_, span)| &code[span] == ";")
}

/// What help at the byte `cursor` could be about: the name there, then the calls around it from the inside out.
pub fn topics_at(code: &str, cursor: usize) -> Vec<&str> {
    let dotted = |end: usize| &code[code[..end].trim_end_matches(|c| is_word(c) || c == '.').len()..end];
    let calls =
        open_brackets(&code[..cursor]).into_iter().rev().filter(|&open| code[open..].starts_with('('));
    let ends = std::iter::once(cursor + leading_word(&code[cursor..]).len()).chain(calls);
    ends.map(dotted).filter(|topic| topic.ends_with(is_word)).collect()
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_word(c)).unwrap_or(text.len())]
}

pub(super) fn trailing_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word).len()..]
}
