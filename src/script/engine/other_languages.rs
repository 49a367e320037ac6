//! Hints for code that is written as in Python, MATLAB or R.

use rhai::{LexError, ParseErrorType};

use crate::script::syntax::{leading_word, open_brackets, trailing_word};

/// A hint for a name that means something in another language.
pub(crate) fn name_hint(name: &str) -> Option<String> {
    let hint = match name {
        "True" | "False" | "TRUE" | "FALSE" => "write `true` and `false`",
        "None" | "NULL" | "null" | "nil" => "no value is written `()`",
        "and" | "or" | "not" => "write `&&`, `||` and `!`",
        "def" | "function" => "a function is `fn name(x) { … }`",
        "lambda" => "a closure is `|x| x + 1`",
        "elif" | "elseif" => "write `else if`",
        "end" => "blocks are in braces, `{ … }`, and `x[-1]` is the last item",
        "var" => "a new variable is `let x = …`",
        "np" | "numpy" | "pd" | "plt" | "scipy" => {
            "functions need no module here: write `mean(x)` or `x.mean()`"
        }
        "disp" | "println" | "printf" | "fprintf" => "write print(`r is ${r}`)",
        "str" | "num2str" => "write `x.to_string()`, or put it in a template: `r is ${r}`",
        "float" | "int" => "write `x.to_float()` or `x.to_int()`",
        "length" | "numel" => "write `x.len`",
        "pi" => "write `PI()`",
        "pow" | "power" => "a power is `x ** 2`",
        "exit" | "quit" => "leave with Ctrl-D",
        "who" | "whos" | "ls" => "`:vars` lists the variables",
        _ => return None,
    };
    Some(hint.to_owned())
}

/// A hint for a syntax error between `before` and `after`.
pub(crate) fn syntax_hint(cause: &ParseErrorType, before: &str, after: &str) -> Option<String> {
    let previous = trailing_word(before.trim_end());
    let bracket = open_brackets(before).pop();
    let inside = bracket.and_then(|offset| before[offset..].chars().next());
    let in_map = bracket.is_some_and(|offset| before[..offset].ends_with('#'));
    let line = before.rsplit('\n').next().unwrap_or_default().trim_start();
    let keyword = leading_word(line);
    let hint = match (after.chars().next().unwrap_or(' '), inside) {
        _ if matches!(cause, ParseErrorType::BadInput(LexError::MalformedChar(_)))
            || after.starts_with('\'') =>
        {
            "a string is in double quotes, and a matrix is transposed with `.transpose()`"
        }
        _ if matches!(cause, ParseErrorType::BadInput(LexError::MalformedEscapeSequence(_))) => {
            "a backslash in a string is written twice; write a path with `/`, which Windows understands too"
        }
        ('^', _) => "a power is `x ** 2`",
        ('*' | '/', _) if before.ends_with('.') => "`*`, `/` and `**` work entry by entry already",
        ('=', Some('(')) => {
            return Some(format!("options go in a map at the end: `f(…, #{{ {previous}: … }})`"));
        }
        ('=', Some('{')) if in_map => return Some(format!("a map has colons: `#{{ {previous}: … }}`")),
        (',', Some('[')) => "index one axis at a time: `m[i][j]`",
        (':', Some('[')) => "a range is `a..b`, without b: `v[1..3]`",
        (':', Some('{')) if !in_map => "a map begins with `#{`",
        (':', Some('(')) => {
            return Some(format!("options go in a map at the end: `f(…, #{{ {previous}: … }})`"));
        }
        (':' | '=', _) if ["for", "if", "while", "else"].contains(&keyword) => {
            "blocks are in braces: `for i in 0..10 { … }`, `if x == 1 { … }`"
        }
        (':', _) => "a range is `a..b`, without b",
        ('#' | '%', _) if !after.starts_with("#{") => "a comment begins with `//`",
        ('@', _) => "the matrix product is `a.matmul(b)`",
        ('~', _) => "write `!=` and `!`",
        ('<', _) if after.starts_with("<-") => "a new variable is `let x = …`",
        ('"', _) if previous == "f" => "a template is in backticks: `r is ${r}`",
        _ if previous == "print" => "write `print(x)`",
        _ if previous == "del" => "there is no need to delete a variable",
        _ if leading_word(after) == "for" && inside == Some('[') => "write `items.map(|x| …)`",
        _ if let Some(hint) = name_hint(leading_word(after)).or_else(|| name_hint(previous)) => {
            return Some(hint);
        }
        _ if matches!(cause, ParseErrorType::MissingToken(token, _) if token == ";") && line.is_empty() => {
            "the line before needs a `;` at its end"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}
