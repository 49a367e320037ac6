//! Users' text in file names, and in the order that people expect.

use std::fmt::Write;

use sha2::{Digest, Sha256};

pub(super) use crate::text::{at_most as listed, counted, excerpt, some_of};

/// `text` as one harmless part of a file name on any system. Different texts give different names.
///
/// Letters, digits, `-`, `_` and inner dots stay; anything else becomes `%` and two hexadecimal digits, as in
/// an address. A long text is cut, and ends in a checksum.
pub fn safe_file_name(text: &str) -> String {
    const LONGEST: usize = 100;
    let stem = text.split('.').next().unwrap_or_default().to_ascii_lowercase();
    let numbered = |device| stem.strip_prefix(device).is_some_and(|digit: &str| digit.parse::<u8>().is_ok());
    let is_device =
        ["con", "prn", "aux", "nul"].contains(&stem.as_str()) || numbered("com") || numbered("lpt");
    let mut name = String::new();
    for (at, byte) in text.bytes().enumerate() {
        let plain = match byte {
            b'.' => at > 0 && at + 1 < text.len(),
            b'-' => at > 0,
            _ => (byte.is_ascii_alphanumeric() || byte == b'_') && !(is_device && at == 0),
        };
        if plain {
            name.push(char::from(byte));
        } else {
            let _ = write!(name, "%{byte:02X}");
        }
    }
    match name.len() {
        0 => "%".to_owned(),
        1..=LONGEST => name,
        _ => format!("{}~{:.16}", &name[..LONGEST - 17], format!("{:x}", Sha256::digest(text))),
    }
}

/// A key that sorts `sub-2` before `sub-10`.
pub(super) fn natural_key(text: &str) -> (Vec<(usize, Vec<u8>)>, String) {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        if run[0].is_ascii_digit() {
            let digits: Vec<u8> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
            (digits.len(), digits)
        } else {
            (usize::MAX, run.to_ascii_lowercase())
        }
    };
    (runs.map(key).collect(), text.to_owned())
}

/// Only the letters and digits, in lower case: what stays the same among the spellings of a header.
pub(super) fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
