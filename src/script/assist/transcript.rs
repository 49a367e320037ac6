//! The inputs that worked, as a script that does the same.

use std::ops::Range;

use crate::script::syntax::{Lexeme, significant};

/// Joins inputs. Each gets its `;`, a value that later serves as `ans` gets that name, and a function that was
/// defined again keeps only its last definition. Each input comes with whether it had a value.
pub fn transcript(inputs: &[(String, bool)]) -> String {
    let (mut parts, mut defined, mut needs_answer) = (Vec::new(), Vec::new(), false);
    for (input, has_value) in inputs.iter().rev() {
        let mut code = input.trim().to_owned();
        let statements = statements(&code);
        if let Some(last) = statements.last() {
            let is_function = function(&code[last.clone()]).is_some();
            if !is_function && !code[last.clone()].ends_with(';') {
                code.insert(last.end, ';');
            }
            if *has_value && std::mem::take(&mut needs_answer) {
                code.insert_str(last.start, "let ans = ");
            }
        }
        needs_answer |= significant(input).iter().any(|(kind, span)| match kind {
            Lexeme::Text => input[span.clone()].contains("${ans"),
            _ => &input[span.clone()] == "ans",
        });
        for statement in self::statements(&code).into_iter().rev() {
            match function(&code[statement.clone()]) {
                Some(signature) if defined.contains(&signature) => code.replace_range(statement, ""),
                signature => defined.extend(signature),
            }
        }
        parts.extend((!code.trim().is_empty()).then(|| format!("{}\n", code.trim())));
    }
    parts.into_iter().rev().collect()
}

/// Whether code that failed as it ran may have set a variable or defined a function before that.
#[cfg(feature = "frontend")]
pub fn may_change_state(code: &str) -> bool {
    const IN_PLACE: [&str; 22] = [
        "append", "chop", "clear", "crop", "dedup", "drain", "for_each", "insert", "mixin", "pad", "pop",
        "push", "remove", "replace", "retain", "reverse", "set", "shift", "sort", "splice", "trim",
        "truncate",
    ];
    let words = Vec::from_iter(significant(code).into_iter().map(|(_, span)| &code[span]));
    // The last assignment of an input has not happened, unless a loop came round to it before.
    let has_run = statements(code).len() > 1
        || words.iter().any(|word| ["for", "while", "loop", "do", "|"].contains(word));
    has_run && words.iter().any(|word| ["=", "fn", "import"].contains(word) || IN_PLACE.contains(word))
}

/// An input that failed, as a comment for the [`transcript`].
#[cfg(feature = "frontend")]
pub fn commented(code: &str) -> String {
    let lines = String::from_iter(code.trim().lines().map(|line| format!("//     {line}\n")));
    format!("// This input failed, and what it did until then is missing here:\n{lines}")
}

/// The bytes of each statement at the top level.
fn statements(code: &str) -> Vec<Range<usize>> {
    let lexemes = significant(code);
    let (mut statements, mut start, mut depth) = (Vec::new(), None, 0_usize);
    for (index, (_, span)) in lexemes.iter().enumerate() {
        let first: &Range<usize> = start.get_or_insert(span);
        let (text, next) = (&code[span.clone()], lexemes.get(index + 1).map(|next| &code[next.1.clone()]));
        depth = match text {
            "(" | "[" | "{" => depth + 1,
            ")" | "]" | "}" => depth.saturating_sub(1),
            _ => depth,
        };
        let is_block = ["fn", "for", "while", "loop", "if", "try", "switch"].contains(&&code[first.clone()]);
        let ends_block = text == "}" && is_block && !matches!(next, Some("else" | "catch" | ";"));
        if next.is_none() || (depth == 0 && (text == ";" || ends_block)) {
            statements.push(first.start..span.end);
            start = None;
        }
    }
    statements
}

/// The name and the number of parameters, if the statement defines a function.
fn function(statement: &str) -> Option<(String, usize)> {
    let (name, rest) = statement.strip_prefix("fn ")?.split_once('(')?;
    let parameters = rest.split_once(')')?.0.split(',').filter(|name| !name.trim().is_empty());
    Some((name.trim().to_owned(), parameters.count()))
}
