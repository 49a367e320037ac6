//! Numbers and users' text, made fit to show.

/// A number to four significant digits at most, with an exponent if it is tiny or huge. NaN is `n/a`.
pub(crate) fn number(x: f64) -> String {
    match x.abs() {
        size if size.is_nan() => "n/a".to_owned(),
        0.0 => "0".to_owned(),
        size if !(1e-4..1e9).contains(&size) => format!("{x:.1e}"),
        size => {
            let digits = if size < 0.01 { 1.0 } else { 3.0 };
            let spelt = format!("{x:.*}", (digits - size.log10().floor()).clamp(0.0, 5.0) as usize);
            if spelt.contains('.') {
                spelt.trim_end_matches('0').trim_end_matches('.').to_owned()
            } else {
                spelt
            }
        }
    }
}

/// A number to some decimals, and never as `-0.00`. NaN is `n/a`.
pub(crate) fn fixed(x: f64, decimals: usize) -> String {
    let spelt = if x.is_nan() { number(x) } else { format!("{x:.*}", decimals.min(20)) };
    if spelt.bytes().all(|byte| b"-0.".contains(&byte)) { spelt.replace('-', "") } else { spelt }
}

/// A difference in r, with its sign.
pub(crate) fn signed(x: f64) -> String {
    format!("{x:+.digits$}", digits = if x.abs() < 0.01 { 4 } else { 3 }).replace('-', "−")
}

/// "p = 0.012", with two significant digits.
pub(crate) fn p_value(p: f64) -> String {
    if p < 1e-4 {
        format!("p = {p:.1e}")
    } else {
        // The nudge keeps a p that rounds up to a power of ten, such as 1/1001, from gaining a digit.
        format!("p = {p:.*}", (1.0 - (p * 1.005).log10().floor()).clamp(2.0, 5.0) as usize)
    }
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    match Vec::from_iter(items.iter().map(AsRef::as_ref)).as_slice() {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text on one line, without the characters that steer a terminal, reorder text or break XML.
pub(crate) fn printable(text: &str) -> String {
    let steers = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    let replace = |c: char| match c {
        '\n' | '\r' | '\t' => ' ',
        c if c.is_control() || steers(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(replace).collect()
}

/// The text as it must be written inside an element or a quoted attribute of HTML or SVG.
pub(crate) fn escape_markup(text: &str) -> String {
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")]
        .iter()
        .fold(printable(text), |text, (raw, escaped)| text.replace(raw, escaped))
}

/// Fills lines up to `width`, for text that begins in column `indent`.
pub(crate) fn wrapped(text: &str, indent: usize, width: usize) -> String {
    let (mut lines, mut column) = (String::new(), indent);
    for word in text.split_whitespace() {
        let length = word.chars().count();
        if column > indent && column + 1 + length > width {
            lines += &format!("\n{:indent$}", "");
            column = indent;
        } else if column > indent {
            lines.push(' ');
            column += 1;
        }
        lines.push_str(word);
        column += length;
    }
    lines
}

/// The first few of `items`, for a message.
pub(crate) fn some_of<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    at_most(items, 5)
}

/// At most `most` of `items`, and how many more there are.
pub(crate) fn at_most<S: AsRef<str>>(items: impl IntoIterator<Item = S>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = Vec::from_iter(items.by_ref().take(most).map(|item| excerpt(item.as_ref()))).join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Text from a file, short and without control characters, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut short: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '�' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        short.push('…');
    }
    short
}
