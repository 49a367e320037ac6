//! The graph of imports between the files of a crate.
//!
//! A file imports another if it names something that the other defines, in a `use` or in a path. Re-exports are
//! followed to the definition, and are no imports themselves. Neither are unit tests. The items of a `mod.rs` belong
//! to its whole folder, so the files below it may use them; what the `mod.rs` itself uses counts as usual.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens::{is_word, tokens};

type Path<'a> = Vec<&'a str>;

/// Bounds the search for one name, since globs and the bodies of macros may lead back to their own module.
const MOST_STEPS: u8 = 32;

/// The files that each file imports.
pub struct Imports<'a>(pub BTreeMap<&'a str, BTreeSet<&'a str>>);

impl<'a> Imports<'a> {
    /// The graph of `files`, each a path below `src/` with its code.
    pub fn of(files: &'a [(String, String)]) -> Self {
        let mut modules = Modules::default();
        for (file, code) in files {
            let name = file.trim_end_matches(".rs").split('/').filter(|part| !["mod", "lib"].contains(part));
            modules.read(name.collect(), file, &tokens(code));
        }
        let mut graph = BTreeMap::<_, BTreeSet<_>>::new();
        for (name, module) in &modules.0 {
            let is_own = |other: &str| {
                other == module.file
                    || other.strip_suffix("mod.rs").is_some_and(|at| module.file.starts_with(at))
            };
            let files = module.paths.iter().filter_map(|path| modules.definer(name, path, false, MOST_STEPS));
            graph.entry(module.file).or_default().extend(files.filter(|file| !is_own(file)));
        }
        Self(graph)
    }

    /// Each largest set of files that all reach one another.
    pub fn circles(&self) -> BTreeSet<Vec<&'a str>> {
        let reach = BTreeMap::from_iter(self.0.keys().map(|&file| (file, self.reached_from(file))));
        let circle = |file: &'a str| {
            Vec::from_iter(reach[file].iter().copied().filter(|&other| reach[other].contains(file)))
        };
        self.0.keys().map(|&file| circle(file)).filter(|circle| !circle.is_empty()).collect()
    }

    fn reached_from(&self, file: &'a str) -> BTreeSet<&'a str> {
        let (mut reached, mut open) = (BTreeSet::new(), vec![file]);
        while let Some(file) = open.pop() {
            open.extend(self.0[file].iter().copied().filter(|&other| reached.insert(other)));
        }
        reached
    }
}

#[derive(Default)]
struct Module<'a> {
    file: &'a str,
    defined: BTreeSet<&'a str>,
    /// What `use` brings in: each name, or `*`, with its path.
    aliases: Vec<(&'a str, Path<'a>)>,
    /// What its code names.
    paths: BTreeSet<Path<'a>>,
}

#[derive(Default)]
struct Modules<'a>(BTreeMap<Path<'a>, Module<'a>>);

impl<'a> Modules<'a> {
    fn read(&mut self, name: Path<'a>, file: &'a str, mut code: &[&'a str]) {
        let (mut module, mut previous) = (Module { file, ..Module::default() }, "");
        while let [token, rest @ ..] = code {
            code = match (*token, rest) {
                ("mod", [inner, "{", body @ ..]) => {
                    let (body, rest) = body.split_at(end_of_block(body));
                    if *inner != "tests" {
                        self.read([&name[..], &[*inner]].concat(), file, body);
                    }
                    rest
                }
                ("use", [first, ..]) if *first != "<" => {
                    let mut aliases = Vec::new();
                    let rest = read_use(rest, Vec::new(), &mut aliases);
                    if !["pub", ")"].contains(&previous) {
                        module.paths.extend(aliases.iter().map(|alias| alias.1.clone()));
                    }
                    module.aliases.extend(aliases.into_iter().filter(|alias| alias.1.len() > 1));
                    rest
                }
                ("fn" | "struct" | "enum" | "trait" | "type" | "const" | "static", [item, ..])
                    if previous != "'" =>
                {
                    module.defined.insert(*item);
                    rest
                }
                (word, mut rest) if is_word(word) && ![".", "::", "fn"].contains(&previous) => {
                    let mut path = vec![word];
                    while let ["::", next, after @ ..] = rest
                        && is_word(next)
                    {
                        path.push(*next);
                        rest = after;
                    }
                    // A lone word in lower case is a variable, unless it is called.
                    if path.len() > 1
                        || word.starts_with(char::is_uppercase)
                        || matches!(rest, ["(" | "!", ..])
                    {
                        module.paths.insert(path);
                    }
                    rest
                }
                _ => rest,
            };
            previous = *token;
        }
        self.0.insert(name, module);
    }

    /// The file that defines what `path` names in the module `at`. If that module `has_it` for certain, a name that
    /// is found nowhere is one that a macro defines there.
    fn definer(&self, at: &[&'a str], path: &[&'a str], has_it: bool, steps: u8) -> Option<&'a str> {
        let steps = steps.checked_sub(1)?;
        let (module, (&name, rest)) = (self.0.get(at)?, path.split_first()?);
        let inner = self.step(at, name);
        if let (Some(inner), [_, ..]) = (&inner, rest) {
            return self.definer(inner, rest, true, steps);
        }
        if module.defined.contains(name) {
            return Some(module.file);
        }
        if let Some((_, full)) = module.aliases.iter().find(|alias| alias.0 == name && name != "*") {
            // In `use bincode::bincode`, the first name is another crate's.
            let is_foreign = full[0] == name && inner.is_none();
            return if is_foreign {
                None
            } else {
                self.definer(at, &[&full[..], rest].concat(), false, steps)
            };
        }
        if name == "*" || inner.is_some() {
            return None;
        }
        let in_glob = |(_, glob): &(&str, Path<'a>)| {
            let from =
                glob[..glob.len() - 1].iter().try_fold(at.to_vec(), |at, name| self.step(&at, name))?;
            self.definer(&from, path, false, steps)
        };
        module
            .aliases
            .iter()
            .filter(|alias| alias.0 == "*")
            .find_map(in_glob)
            .or(has_it.then_some(module.file))
    }

    /// The module that `name` stands for in the module `at`.
    fn step(&self, at: &[&'a str], name: &'a str) -> Option<Path<'a>> {
        match name {
            "crate" => Some(Vec::new()),
            "self" => Some(at.to_vec()),
            "super" => Some(at.split_last()?.1.to_vec()),
            _ => Some([at, &[name]].concat()).filter(|child| self.0.contains_key(child)),
        }
    }
}

/// The place of the `}` that closes a block which began just before `code`.
fn end_of_block(code: &[&str]) -> usize {
    let mut depth = 1;
    let closes = |token: &&str| {
        depth += i32::from(*token == "{") - i32::from(*token == "}");
        depth == 0
    };
    code.iter().position(closes).expect("every block is closed")
}

/// Adds the names of one tree of a `use`, which stands under `path`, and returns the code after it.
fn read_use<'a, 'c>(
    code: &'c [&'a str],
    mut path: Path<'a>,
    aliases: &mut Vec<(&'a str, Path<'a>)>,
) -> &'c [&'a str] {
    match code {
        ["{", items @ ..] => {
            let mut rest = items;
            while rest[0] != "}" {
                rest = if rest[0] == "," { &rest[1..] } else { read_use(rest, path.clone(), aliases) };
            }
            &rest[1..]
        }
        [name, "::", rest @ ..] => {
            path.push(*name);
            read_use(rest, path, aliases)
        }
        [name, rest @ ..] => {
            path.extend((*name != "self").then_some(*name));
            let (alias, rest) = match rest {
                ["as", alias, rest @ ..] => (*alias, rest),
                _ => (path[path.len() - 1], rest),
            };
            aliases.push((alias, path));
            rest
        }
        [] => code,
    }
}
