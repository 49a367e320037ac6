//! The text of a script, and places in it.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rhai::Position;

use super::syntax::{is_word, leading_word};
use crate::{Error, Result};

const MAX_SCRIPT_BYTES: u64 = 16 << 20;

/// The text of a script, and what to call it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    /// A file's path, or a word such as `input`.
    pub name: Arc<str>,
    /// The code.
    pub text: Arc<str>,
}

impl Source {
    /// Code that is in no file.
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        // A shebang becomes a comment, so that the lines keep their numbers.
        let text = text.strip_prefix("#!").map_or_else(|| text.into(), |rest| format!("// {rest}").into());
        Self { name: name.into(), text }
    }

    /// A script file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_SCRIPT_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read", path, cause))?;
        if bytes.len() as u64 > MAX_SCRIPT_BYTES {
            return Err(Error::limit("a script may be at most 16 MiB long").in_file(path));
        }
        let text = String::from_utf8(bytes)
            .map_err(|_| Error::format("a script must be UTF-8 text").in_file(path))?;
        Ok(Self::new(&path.to_string_lossy(), &text))
    }
}

/// The bytes of the word or the character at a position.
pub(super) fn span(text: &str, at: Position) -> Option<Range<usize>> {
    let line_start: usize = text.split_inclusive('\n').take(at.line()? - 1).map(str::len).sum();
    let line = text[line_start..].lines().next().unwrap_or_default();
    let offset =
        line.char_indices().nth(at.position().unwrap_or(1) - 1).map_or(line.len(), |(offset, _)| offset);
    // Rhai places a missing property at its dot.
    let offset =
        offset + usize::from(line[offset..].strip_prefix('.').is_some_and(|rest| rest.starts_with(is_word)));
    let rest = &line[offset..];
    if rest.is_empty() {
        // Past the end of a line or of the text, point at the last thing written.
        let (last, character) = text[..line_start + offset].trim_end().char_indices().next_back()?;
        return Some(last..last + character.len_utf8());
    }
    let length = leading_word(rest).len().max(rest.chars().next()?.len_utf8());
    Some(line_start + offset..line_start + offset + length)
}
