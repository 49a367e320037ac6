//! Numbers and missing values, as they are spelt.

use crate::io::names::excerpt;
use crate::{Error, Result};

/// Whether a field stands for a missing value.
pub(super) fn is_missing(field: &str) -> bool {
    const SPELLINGS: [&str; 9] = ["", "n/a", "na", "nan", "-nan", "null", "#n/a", "<na>", "n.a."];
    let field = field.trim();
    SPELLINGS.iter().any(|spelling| field.eq_ignore_ascii_case(spelling))
}

/// The value of a field, with `decimal` as the mark before the fraction. A missing value is NaN.
pub(super) fn parse(field: &str, decimal: char) -> Option<f64> {
    if (decimal == '.' || !field.contains('.'))
        && let Ok(value) = fast_float2::parse(field)
    {
        return Some(value);
    }
    if is_missing(field) {
        return Some(f64::NAN);
    }
    let field = field.trim().replace('\u{2212}', "-");
    // Accountants put a negative number in brackets.
    let bracketed = field.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (sign, unsigned) = match bracketed.or(field.strip_prefix('-')) {
        Some(unsigned) => (-1.0, unsigned),
        None => (1.0, field.strip_prefix('+').unwrap_or(&field)),
    };
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) || unsigned.ends_with(decimal) {
        return None;
    }
    let groups = [if decimal == '.' { ',' } else { '.' }, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
    let plain = match whole.chars().find(|c| groups.contains(c)) {
        Some(mark) if is_grouped(whole, mark) => whole.replace(mark, ""),
        Some(_) => return None,
        None => whole.to_owned(),
    };
    // Fortran writes the exponent of a double with D.
    let plain =
        if fraction.is_empty() { plain } else { format!("{plain}.{}", fraction.replace(['D', 'd'], "e")) };
    fast_float2::parse(plain).ok().map(|value: f64| sign * value)
}

/// Whether a field is a number or a missing value, with either decimal mark.
pub(super) fn is_numeric(field: &str) -> bool {
    parse(field, '.').or_else(|| parse(field, ',')).is_some()
}

/// Whether `mark` parts the digits into thousands: `1,234,567`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = digits.split_once(mark) else { return false };
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
}

/// The decimal mark of numeric fields, each with its line. `1,234` settles nothing, and nor does `1.234` among
/// whole numbers between semicolons; if no other field does, that is an error.
pub(super) fn decimal_mark<S: AsRef<str>>(
    fields: impl Iterator<Item = (usize, S)>,
    separator: char,
) -> Result<char> {
    let (mut doubtful, mut has_whole) = (None, false);
    for (line, field) in fields {
        let field = field.as_ref();
        match (parse(field, '.'), parse(field, ',')) {
            (Some(_), None) if field.contains(['.', ',']) => return Ok('.'),
            (None, Some(_)) => return Ok(','),
            (Some(point), Some(comma)) if point.is_finite() && point != comma => {
                doubtful.get_or_insert_with(|| (line, field.to_owned()));
            }
            (Some(value), _) => has_whole |= value.is_finite(),
            (None, None) => {}
        }
    }
    match doubtful {
        Some((line, field)) if field.contains(',') || (separator == ';' && has_whole) => Err(Error::format(
            format!("line {line}: the mark in `{}` may set off thousands or decimals", excerpt(&field)),
        )
        .with_help("give the decimal mark with the option `decimal`: \".\" or \",\"")),
        _ => Ok('.'),
    }
}

/// Checks the option `decimal`.
pub(super) fn given_mark(decimal: Option<char>) -> Result<Option<char>> {
    match decimal {
        None | Some('.' | ',') => Ok(decimal),
        Some(other) => Err(Error::argument(format!("`decimal` must be \".\" or \",\", not \"{other}\""))),
    }
}

/// A number as programs write it, in decimal or as C's `%a` and Python's `float.hex` do: `-0x1.8p+3`.
pub(crate) fn parse_float(text: &str) -> Option<f64> {
    let hexadecimal = || {
        let text = text.to_ascii_lowercase();
        let (sign, unsigned) = text.strip_prefix('-').map_or((1.0, &text[..]), |unsigned| (-1.0, unsigned));
        let (significand, exponent) = unsigned.strip_prefix("0x")?.split_once('p')?;
        let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
        let digits = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
        Some(
            sign * digits as f64 / 16_f64.powf(fraction.len() as f64)
                * f64::from(exponent.parse::<i32>().ok()?).exp2(),
        )
    };
    if is_missing(text) { Some(f64::NAN) } else { text.parse().ok().or_else(hexadecimal) }
}
