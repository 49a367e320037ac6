//! Patterns of paths: `*`, `?`, `**`, and the placeholders `{id}` and `{session}`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, MAX_NESTING};
use crate::io::names::natural_key;
use crate::{Error, Result};

/// A file that fits a pattern, with what stood for `{id}` and `{session}`.
#[derive(Debug, Clone, Default)]
pub(super) struct Match {
    pub path: PathBuf,
    pub captures: [Option<String>; 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token {
    Literal(char),
    One,
    Many,
    Capture(usize),
}

pub(super) fn is_pattern(path: &Path) -> bool {
    path.to_string_lossy().contains(['*', '?', '{'])
}

/// Whether a name is what systems, editors and spreadsheets leave behind.
fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with('~')
        || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}

/// The names in a folder, in natural order and without litter.
pub(super) fn list(folder: &Path) -> Result<Vec<String>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = fs::read_dir(folder).map_err(|cause| Error::io("read", folder, cause))?;
    let mut names: Vec<String> =
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| !is_litter(name));
    names.sort_by_cached_key(|name| natural_key(name));
    Ok(names)
}

/// The files that fit `pattern`, which starts at `base`.
pub(super) fn expand(base: &Path, pattern: &Path) -> Result<Vec<Match>> {
    let mut matches = vec![Match { path: base.to_owned(), ..Match::default() }];
    let mut visited = 0;
    for component in pattern.components() {
        let text = component.as_os_str().to_string_lossy();
        let mut next = Vec::new();
        for found in matches {
            if text == "**" {
                descend(found, 0, &mut next, &mut visited)?;
            } else if !is_pattern(component.as_ref()) {
                next.push(Match { path: found.path.join(component), ..found });
            } else if found.path.as_os_str().is_empty() || found.path.is_dir() {
                let tokens = tokens(&text, &found.captures)?;
                for name in list(&found.path)? {
                    visit(&mut visited)?;
                    let mut captures = found.captures.clone();
                    if fits(&tokens, &name, &mut captures, &mut HashSet::new()) {
                        next.push(Match { path: found.path.join(name), captures });
                    }
                }
            }
        }
        matches = next;
    }
    let mut seen = HashSet::new();
    // A link whose target is missing stays, so that reading it says so.
    matches.retain(|found| {
        !found.path.is_dir() && found.path.symlink_metadata().is_ok() && seen.insert(found.path.clone())
    });
    Ok(matches)
}

fn visit(visited: &mut usize) -> Result<()> {
    *visited += 1;
    ensure!(
        *visited <= MAX_ITEMS,
        limit,
        "the search for files met more than {MAX_ITEMS}; give a narrower pattern"
    );
    Ok(())
}

/// Adds a folder and all below it. Links to folders are followed only at the top, where they cannot loop.
fn descend(found: Match, depth: usize, folders: &mut Vec<Match>, visited: &mut usize) -> Result<()> {
    let names = if found.path.as_os_str().is_empty() || found.path.is_dir() {
        list(&found.path)?
    } else {
        return Ok(());
    };
    folders.push(found.clone());
    for path in names.into_iter().map(|name| found.path.join(name)) {
        visit(visited)?;
        if depth < MAX_NESTING && path.is_dir() && (depth == 0 || !path.is_symlink()) {
            descend(Match { path, captures: found.captures.clone() }, depth + 1, folders, visited)?;
        }
    }
    Ok(())
}

/// One part of a pattern. A placeholder that an earlier part filled must repeat its text.
fn tokens(mut text: &str, captures: &[Option<String>; 2]) -> Result<Vec<Token>> {
    ensure!(text.len() <= 255, argument, "a part of the pattern is longer than a file's name can be");
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        if let Some((name, rest)) = text.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            let slot = match name {
                "id" | "subject" | "sub" => 0,
                "session" | "ses" => 1,
                _ => return Err(Error::unknown("placeholder", name, ["id", "session"])),
            };
            match &captures[slot] {
                Some(known) => tokens.extend(known.chars().map(Token::Literal)),
                None => tokens.push(Token::Capture(slot)),
            }
            text = rest;
            continue;
        }
        tokens.push(match first {
            '*' => Token::Many,
            '?' => Token::One,
            literal => Token::Literal(literal),
        });
        text = &text[first.len_utf8()..];
    }
    Ok(tokens)
}

/// Whether `name` fits. A placeholder takes as little as it can. `failed` keeps the search polynomial.
fn fits(
    tokens: &[Token],
    name: &str,
    captures: &mut [Option<String>; 2],
    failed: &mut HashSet<(usize, usize)>,
) -> bool {
    let Some((&token, later)) = tokens.split_first() else { return name.is_empty() };
    if !failed.insert((tokens.len(), name.len())) {
        return false;
    }
    let mut ends = name.char_indices().map(|(at, _)| at).chain([name.len()]);
    match token {
        Token::Literal(literal) => {
            name.strip_prefix(literal).is_some_and(|rest| fits(later, rest, captures, failed))
        }
        Token::One => ends.nth(1).is_some_and(|end| fits(later, &name[end..], captures, failed)),
        Token::Many => ends.any(|end| fits(later, &name[end..], captures, failed)),
        Token::Capture(slot) => {
            let end = ends.skip(1).find(|&end| fits(later, &name[end..], captures, failed));
            captures[slot] = end.map(|end| name[..end].to_owned());
            end.is_some()
        }
    }
}
