//! Rust code as words and signs, without its comments and literals.

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let skipped = comment_or_literal(code);
        let length = skipped.unwrap_or_else(|| match first {
            ':' if code.starts_with("::") => 2,
            _ => code.find(|c| !is_letter(c)).unwrap_or(code.len()).max(first.len_utf8()),
        });
        tokens.extend((skipped.is_none() && !first.is_whitespace() && first != '$').then(|| &code[..length]));
        code = &code[length..];
    }
    tokens
}

/// The length of the comment, string or character that `code` begins with.
fn comment_or_literal(code: &str) -> Option<usize> {
    let through = |from: usize, end: &str| code[from..].find(end).map(|at| from + at + end.len());
    let raw = code.strip_prefix("br").or(code.strip_prefix('r')).unwrap_or_default();
    let hashes = &raw[..raw.len() - raw.trim_start_matches('#').len()];
    if code.starts_with("//") {
        through(0, "\n").or(Some(code.len()))
    } else if raw[hashes.len()..].starts_with('"') {
        through(through(0, "\"")?, &format!("\"{hashes}"))
    } else if let Some(text) = code.strip_prefix('"') {
        let mut escaped = false;
        let is_end = |c: char| {
            let is_end = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            is_end
        };
        text.find(is_end).map(|end| end + 2)
    } else if code.starts_with("'\\") {
        through(3, "'")
    } else {
        // A lifetime has no closing quote.
        let character = code.strip_prefix('\'')?.chars().next()?.len_utf8();
        code[1 + character..].starts_with('\'').then_some(character + 2)
    }
}
