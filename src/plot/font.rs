//! The one font, which the program carries, and how much room text takes in it.

use std::sync::Once;

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

use crate::text::printable;

pub(super) const FAMILY: &str = "DejaVu Sans";
/// Sizes of text, in points.
pub(super) const BODY: f64 = 7.0;
pub(super) const SMALL: f64 = 6.5;
pub(super) const TITLE: f64 = 8.5;
/// The distance between lines of body text.
pub(super) const LINE: f64 = 9.0;

/// No label shows more characters than this, so a huge one costs nothing.
const MAX_CHARACTERS: usize = 600;

pub(super) fn bytes() -> &'static [u8] {
    dejavu::sans::regular()
}

/// The font, at a size as plotters counts it.
pub(super) fn face(size: f64) -> FontDesc<'static> {
    static REGISTRATION: Once = Once::new();
    REGISTRATION.call_once(|| _ = register_font(FAMILY, FontStyle::Normal, bytes()));
    FontDesc::new(FontFamily::Name(FAMILY), size, FontStyle::Normal)
}

/// The width of `text`, in points.
pub(super) fn width(text: &str, size: f64) -> f64 {
    // plotters measures by the font's full height, which is 1.164 em.
    face(1164.0).box_size(text).map_or(0.0, |(width, _)| f64::from(width) * size / 1000.0)
}

/// The width of the widest of `texts` as body text.
pub(super) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
    texts.into_iter().map(|text| width(text.as_ref(), BODY)).fold(0.0, f64::max)
}

/// `text`, cut in the middle if it is wider than `room`: names often differ only at one end.
pub(super) fn elide(text: &str, size: f64, room: f64) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let keeping = |count: usize| -> String {
        let (head, tail) = (&characters[..count.div_ceil(2)], &characters[characters.len() - count / 2..]);
        head.iter().chain((count < characters.len()).then_some(&'…')).chain(tail).collect()
    };
    let most = characters.len().min(MAX_CHARACTERS);
    let fits = |count: &usize| width(&keeping(*count), size) <= room + 0.01;
    keeping(if fits(&most) { most } else { Vec::from_iter(1..most).partition_point(fits) })
}

/// `text` broken at spaces into at most `most` lines that fit `room`.
pub(super) fn wrap(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == most;
        match lines.last_mut() {
            Some(line) if is_last || width(&format!("{line} {word}"), size) <= room => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| elide(line, size, room)).collect()
}
