//! Patterns of paths: `*`, `?`, `**`, and the placeholders `{id}` and `{session}`.

use std::collections::{HashSet, VecDeque};
use std::path::{Component, Path, PathBuf};

use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, MAX_NESTING};
use crate::io::names::natural_key;
use crate::io::paths::{extension, file_name, list, or_here};
use crate::io::study::diagnostics::Diagnostics;
use crate::{Error, Note, NoteKind, Result};

/// A file that fits a pattern, with what stood for `{id}` and `{session}`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Match {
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

pub(crate) fn is_pattern(path: &Path) -> bool {
    // The `?` that opens a long path on Windows is no wildcard.
    let mut names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    names.any(|name| name.as_os_str().to_string_lossy().contains(['*', '?', '{']))
}

/// The files that fit `pattern`, which starts at `base`. `diagnostics` hears of the folders that cannot be searched.
pub(crate) fn expand(base: &Path, pattern: &Path, diagnostics: &mut Diagnostics) -> Result<Vec<Match>> {
    let mut matches = vec![Match { path: base.to_owned(), ..Match::default() }];
    let mut search = Search { base, visited: 0, diagnostics };
    for component in pattern.components() {
        let text = component.as_os_str().to_string_lossy();
        let mut next = Vec::new();
        for Match { path, captures } in matches {
            if component != Component::RootDir && !search.can_enter(&path) {
                continue;
            }
            if text == "**" {
                let folders = search.folders_from(path)?.into_iter();
                next.extend(folders.map(|(path, _)| Match { path, captures: captures.clone() }));
            } else if !is_pattern(component.as_ref()) {
                next.push(Match { path: path.join(component), captures });
            } else {
                let tokens = tokens(&text, &captures)?;
                for path in search.entries(&path)? {
                    let mut captures = captures.clone();
                    if fits(&tokens, &file_name(&path), &mut captures, &mut HashSet::new()) {
                        next.push(Match { path, captures });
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

/// The files at any depth below `folder`, as `**/*` finds them but in one pass.
pub(crate) fn files_below(folder: &Path, diagnostics: &mut Diagnostics) -> Result<Vec<Match>> {
    let folders = Search { base: folder, visited: 0, diagnostics }.folders_from(folder.to_owned())?;
    Ok(folders
        .into_iter()
        .flat_map(|(_, files)| files)
        .map(|path| Match { path, ..Match::default() })
        .collect())
}

/// A walk through folders.
struct Search<'a> {
    base: &'a Path,
    visited: usize,
    diagnostics: &'a mut Diagnostics,
}

impl Search<'_> {
    fn entries(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        let entries = list(folder)?;
        self.visited += entries.len();
        ensure!(
            self.visited <= MAX_ITEMS,
            limit,
            "the search for files met more than {MAX_ITEMS}; give a narrower pattern"
        );
        Ok(entries)
    }

    fn tell(&mut self, path: &Path, note: Note) {
        self.diagnostics.note_about(&path.strip_prefix(self.base).unwrap_or(path).to_string_lossy(), note);
    }

    /// Whether `path` is a folder. A broken link that may have led to one gets a warning.
    fn can_enter(&mut self, path: &Path) -> bool {
        if or_here(path).is_dir() {
            return true;
        }
        let (extension, _) = extension(path);
        let has_extension = !extension.is_empty() && extension.chars().all(char::is_alphanumeric);
        // DataLad's links all lead to files, and a study may have thousands that nobody needs.
        let is_annexed = |target: PathBuf| target.iter().any(|part| part == "annex");
        if !has_extension && path.read_link().is_ok_and(|target| !is_annexed(target)) && !path.exists() {
            self.tell(
                path,
                Note::warning(NoteKind::LeftOut, "could not search a link whose target is absent"),
            );
        }
        false
    }

    /// `top` and the folders below it, linked ones included, each with its files. A link is not followed to a folder
    /// that holds it, nor, below the first level, to one that is searched anyway.
    fn folders_from(&mut self, top: PathBuf) -> Result<Vec<(PathBuf, Vec<PathBuf>)>> {
        let real =
            |folder: &Path| or_here(folder).canonicalize().map_err(|cause| Error::io("read", folder, cause));
        let real_top = real(&top)?;
        let (mut folders, mut searched) = (Vec::new(), HashSet::new());
        // Links wait at the back, so that a folder goes by its own name where it can.
        let mut queue = VecDeque::from([(top, 0)]);
        while let Some((folder, depth)) = queue.pop_front() {
            let target = real(&folder)?;
            if depth > 0 && folder.is_symlink() {
                let holder = real(folder.parent().unwrap_or(&folder))?;
                let is_cycle = holder.starts_with(&target) || real_top.starts_with(&target);
                if is_cycle || (depth > 1 && searched.contains(&target)) {
                    let text =
                        "did not follow a link to a folder that holds it, or that was searched already";
                    self.tell(&folder, Note::new(NoteKind::LeftOut, text));
                    continue;
                }
            }
            searched.insert(target);
            let mut files = Vec::new();
            for path in self.entries(&folder)? {
                match self.can_enter(&path) {
                    false => files.push(path),
                    true if depth == MAX_NESTING => {
                        let text = format!("did not search folders that lie more than {MAX_NESTING} deep");
                        self.tell(&path, Note::warning(NoteKind::LeftOut, text));
                    }
                    true if path.is_symlink() => queue.push_back((path, depth + 1)),
                    true => queue.push_front((path, depth + 1)),
                }
            }
            folders.push((folder, files));
        }
        folders.sort_by_cached_key(|(folder, _)| {
            Vec::from_iter(folder.iter().map(|part| natural_key(&part.to_string_lossy())))
        });
        Ok(folders)
    }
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
