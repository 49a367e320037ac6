//! From bytes to text: UTF-8, UTF-16, and Latin-1 as Windows extends it.

use crate::io::formats::array_file::Notes;
use crate::io::formats::bytes::truncated;
use crate::{Error, Note, NoteKind, Result};

/// The characters of Windows-1252 for the bytes 0x80 to 0x9F. The others are those of Latin-1.
const WINDOWS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text, without a byte-order mark.
pub(crate) fn decode(bytes: Vec<u8>, notes: &mut Notes) -> Result<String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, _, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|failure| {
            notes.push(Note::new(NoteKind::Assumed, "the text is not UTF-8, and was read as Latin-1"));
            let bytes = failure.as_bytes();
            bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).iter().map(|&byte| windows(byte)).collect()
        }),
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    // DOS ended a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\0') {
        return Err(Error::format("the file is neither text nor in a known binary format"));
    }
    Ok(text)
}

fn windows(byte: u8) -> char {
    let special = (0x80..0xa0).contains(&byte).then(|| WINDOWS.chars().nth(usize::from(byte - 0x80)));
    special.flatten().unwrap_or(char::from(byte))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, []) = bytes.as_chunks() else { return Err(truncated()) };
    char::decode_utf16(pairs.iter().map(|pair| unit(*pair)))
        .collect::<Result<_, _>>()
        .map_err(|_| Error::format("the file is neither text nor in a known binary format"))
}
