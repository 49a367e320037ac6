//! The release's Rhai functions, properties, operators and options.

use connectolab::script::{Block, Session};

use super::{assert_none_lost, released};

/// The name under which help knows a signature.
fn topic(signature: &str) -> &str {
    let call = signature.split(" -> ").next().unwrap();
    match (call.split_once('('), call.split_once('.')) {
        (Some((function, _)), _) => function,
        (_, Some((_, property))) => property,
        _ if call.contains("] = ") => "[]=",
        _ if call.ends_with(']') => "[]",
        _ if call.starts_with(['-', '!']) => &call[..1],
        _ => call.split(' ').find(|word| !word.starts_with(char::is_alphabetic)).unwrap(),
    }
}

/// Whether every call that suits `old` suits `new`: a function may rename its parameters, make them optional, take
/// more types in them, and gain optional ones.
fn accepts(new: &str, old: &str) -> bool {
    /// Whether each parameter is optional, and its types; then the result.
    fn parts(signature: &str) -> Option<(Vec<(bool, &str)>, &str)> {
        let (list, result) = signature.split_once('(')?.1.rsplit_once(')')?;
        let parameters = list.split(", ").filter(|part| part.contains([':', '?']));
        Some((
            parameters
                .map(|part| (part.contains('?'), part.split_once(": ").unwrap_or_default().1))
                .collect(),
            result,
        ))
    }
    let (Some((new, new_result)), Some((old, old_result))) = (parts(new), parts(old)) else {
        return new == old;
    };
    let covers = |(new, old): (&(bool, &str), &(bool, &str))| new.0 >= old.0 && new.1.contains(old.1);
    new_result == old_result
        && new.len() >= old.len()
        && new.iter().zip(&old).all(covers)
        && new[old.len()..].iter().all(|parameter| parameter.0)
}

#[test]
fn a_signature_may_only_widen() {
    let old = "f(a: Sc, n?: integer) -> Fc";
    assert!(accepts("f(sc: Sc or Fc, n?: integer, options?) -> Fc", old));
    for new in [
        "f(a: Sc, n: integer) -> Fc",
        "f(a: Sc) -> Fc",
        "f(a: Fc, n?: integer) -> Fc",
        "f(a: Sc, n?: integer)",
    ] {
        assert!(!accepts(new, old), "{new}");
    }
}

/// Each line of the list is a signature. After a `|` come its options, each with its choices after a `=`.
#[test]
fn every_function_keeps_its_signatures_options_and_choices() {
    let (session, mut lost) = (Session::new(), Vec::new());
    for line in released("functions.txt").lines() {
        let (signature, options) = line.split_once("  | ").unwrap_or((line, ""));
        // Each signature in the help, with the options that follow it.
        let mut entries: Vec<(Vec<String>, Vec<_>)> = Vec::new();
        for block in session.help(topic(signature)).unwrap_or_default().0 {
            match (block, entries.last_mut()) {
                (Block::Signatures(lines), _) => entries.push((lines, Vec::new())),
                (Block::List(rows), Some(entry)) if !rows[0].0.contains(" -> ") => entry.1 = rows,
                (Block::List(rows), _) => {
                    entries.push((rows.into_iter().map(|row| row.0).collect(), Vec::new()))
                }
                _ => {}
            }
        }
        entries.retain(|entry| entry.0.iter().any(|new| accepts(new, signature)));
        lost.extend(entries.is_empty().then(|| signature.to_owned()));
        for option in options.split_whitespace() {
            let (name, choices) = option.split_once('=').unwrap_or((option, ""));
            let offers = |(code, text): &(String, String)| {
                let names = |choice| format!("{code} {text}").contains(&format!("\"{choice}\""));
                code.starts_with(&format!("{name}:")) && choices.split_terminator(',').all(names)
            };
            let is_kept = entries.iter().flat_map(|entry| &entry.1).any(offers);
            lost.extend((!is_kept).then(|| format!("{signature}: the option {option}")));
        }
    }
    assert_none_lost(&lost);
}
