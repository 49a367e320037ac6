//! Completion of names, members, option keys, choices and paths. It never runs the user's code.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rhai::{Dynamic, Engine};

use crate::data::Table;
use crate::script::call::{Declaration, Form, Runtime};
use crate::script::engine::Interpreter;
use crate::script::syntax::{KEYWORDS, Lexeme, is_word, open_brackets, scan, significant, trailing_word};
use crate::script::value::{Fit, Object, Value, expand_home, type_name};

/// What could stand at the cursor.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Completions {
    /// The byte at which the text to replace begins. It ends at the cursor.
    pub start: usize,
    /// Each candidate, with a few words on it.
    pub candidates: BTreeMap<String, String>,
}

/// What a session knew at one moment, for a line editor to keep.
#[derive(Clone)]
pub struct Completer {
    engine: Arc<Engine>,
    runtime: Arc<Runtime>,
    variables: BTreeMap<String, Value>,
}

/// What stands before a dot: a value, or only the type that a call would return.
enum Receiver {
    Value(Dynamic),
    Type(String),
}

type Candidates = Vec<(String, String)>;

impl Completer {
    pub(crate) fn new(interpreter: &Interpreter, variables: BTreeMap<String, Value>) -> Self {
        Self { engine: Arc::clone(&interpreter.engine), runtime: Arc::clone(&interpreter.runtime), variables }
    }

    /// The completions of `code`, which is the text up to the cursor.
    pub fn complete(&self, code: &str) -> Completions {
        let (start, candidates) = match scan(code).pop() {
            Some((Lexeme::Unfinished, span)) if code[span.start..].starts_with('"') => {
                let start = span.start + 1;
                (start, self.strings(&code[..span.start]).unwrap_or_else(|| paths(&code[start..])))
            }
            Some((Lexeme::Comment | Lexeme::Number | Lexeme::Text, _)) => (code.len(), Vec::new()),
            _ => {
                let before = &code[..code.len() - trailing_word(code).len()];
                (before.len(), self.words(before))
            }
        };
        Completions::of(code, start, candidates)
    }

    fn words(&self, before: &str) -> Candidates {
        if let Some(receiver) = before.strip_suffix('.').filter(|receiver| !receiver.ends_with('.')) {
            return self
                .receiver(receiver, &significant(receiver))
                .map_or_else(Vec::new, |r| self.members(&r));
        }
        let keys = self.options_at(before).flat_map(Declaration::option_rows).map(|(row, doc)| {
            let (key, default) = row.split_once(": ").unwrap_or_default();
            (key.to_owned(), format!("{default} · {doc}"))
        });
        let keys: Candidates = keys.collect();
        if !keys.is_empty() && before.trim_end().ends_with(['{', ',']) {
            return keys;
        }
        let variables =
            self.variables.iter().map(|(name, value)| (name.clone(), value.type_name().to_owned()));
        let registry = &self.runtime.registry;
        let is_only_property = |name: &str| {
            registry.overloads(Form::Function, name).is_empty()
                && !registry.overloads(Form::Property, name).is_empty()
        };
        let functions =
            self.runtime.function_names().into_iter().filter(|name| !is_only_property(name)).map(|name| {
                let summary =
                    registry.overloads(Form::Function, &name).first().map(|binding| binding.summary());
                (name, summary.unwrap_or_default())
            });
        variables.chain(functions).chain(KEYWORDS.map(|word| (word.to_owned(), String::new()))).collect()
    }

    /// The overloads of the call in whose map of options the text ends.
    fn options_at(&self, before: &str) -> impl Iterator<Item = &'static Declaration> {
        let function = match open_brackets(before)[..] {
            [.., call, map] if before[call..].starts_with('(') && before[..map].ends_with('#') => {
                trailing_word(&before[..call])
            }
            _ => "",
        };
        self.runtime.registry.overloads(Form::Function, function).iter().copied()
    }

    /// The choices of an option, or the columns of a table, if the string after `before` is one of those.
    fn strings(&self, before: &str) -> Option<Candidates> {
        let strings = match before
            .trim_end()
            .strip_suffix('[')
            .map(|table| self.receiver(table, &significant(table)))
        {
            Some(Some(Receiver::Value(value))) => keys(&value),
            _ => {
                let key = trailing_word(before.trim_end().strip_suffix(':')?);
                self.options_at(before)
                    .filter_map(Declaration::schema)
                    .flat_map(|schema| schema.choices(key))
                    .collect()
            }
        };
        (!strings.is_empty()).then(|| strings.into_iter().map(|text| (text, String::new())).collect())
    }

    /// Follows a chain such as `c.select(0..5).atlas` from its end to its root.
    fn receiver(&self, code: &str, lexemes: &[(Lexeme, Range<usize>)]) -> Option<Receiver> {
        const LONGEST_CHAIN: usize = 200;
        let lexemes = &lexemes[lexemes.len().saturating_sub(LONGEST_CHAIN)..];
        let ((kind, span), mut rest) = lexemes.split_last()?;
        let (form, name) = match (kind, &code[span.clone()]) {
            (Lexeme::Text, _) => return Some(Receiver::Value("".into())),
            (Lexeme::Name, name) => (Form::Property, name),
            (Lexeme::Symbol, ")") => {
                let open = open_brackets(&code[..span.start]).pop()?;
                let ((_, name), before) =
                    rest[..rest.iter().position(|l| l.1.start == open)?].split_last()?;
                rest = before;
                (Form::Function, &code[name.clone()])
            }
            (Lexeme::Symbol, "]") => {
                let open = open_brackets(&code[..span.start]).pop()?;
                return match self.receiver(code, &rest[..rest.iter().position(|l| l.1.start == open)?])? {
                    Receiver::Value(array) if array.is_array() => {
                        array.into_array().ok()?.into_iter().next().map(Receiver::Value)
                    }
                    owner => self.result(Form::Index, "[]", Some(&owner)),
                };
            }
            _ => return None,
        };
        match rest.split_last().filter(|(dot, _)| &code[dot.1.clone()] == ".") {
            Some((_, chain)) => self.result(form, name, Some(&self.receiver(code, chain)?)),
            None if form == Form::Function => self.result(form, name, None),
            None => self.variables.get(name).map(|value| Receiver::Value(value.0.clone())),
        }
    }

    fn result(&self, form: Form, name: &str, owner: Option<&Receiver>) -> Option<Receiver> {
        if let (Form::Property, Some(Receiver::Value(value))) = (form, owner) {
            // Reading a property changes nothing, and its value tells more than its type: a table's columns.
            let mut scope = rhai::Scope::new();
            scope.push_dynamic("x", value.clone());
            return self
                .engine
                .eval_expression_with_scope(&mut scope, &format!("x.{name}"))
                .ok()
                .map(Receiver::Value);
        }
        let overloads = self.runtime.registry.overloads(form, name).iter();
        let fits = overloads
            .filter_map(|binding| Some((owner.map_or(Some(Fit::Exact), |o| o.fit(binding))?, binding)));
        Some(match (fits.min_by_key(|(fit, _)| *fit)?.1.returns)() {
            name if name.starts_with('[') => Receiver::Value(Dynamic::from_array(Vec::new())),
            name if name == "string" => Receiver::Value("".into()),
            name => Receiver::Type(name),
        })
    }

    fn members(&self, receiver: &Receiver) -> Candidates {
        let mut members = Candidates::new();
        for (form, name, overloads) in self.runtime.registry.iter().filter(|entry| entry.0 <= Form::Property)
        {
            let fits = overloads.iter().filter_map(|binding| Some((receiver.fit(binding)?, binding)));
            // A function of any value is rarely meant as a method, but for `save`.
            if let Some((_, binding)) =
                fits.min_by_key(|(fit, _)| *fit).filter(|(fit, _)| *fit < Fit::Anything || name == "save")
            {
                let summary =
                    Some(binding.summary()).filter(|summary| !summary.is_empty() || form != Form::Function);
                members.push((name.to_owned(), summary.unwrap_or_else(|| overloads[0].summary())));
            }
        }
        if let Receiver::Value(value) = receiver {
            let method = |info: rhai::FuncInfo| {
                let is_own =
                    !value.is::<Object>() && info.metadata.param_types.first() == Some(&value.type_id());
                is_own.then(|| info.metadata.name.trim_start_matches("get$").to_owned())
            };
            let names = keys(value).into_iter().chain(self.engine.collect_fn_metadata(None, method, true));
            members.extend(names.filter(|name| name.chars().all(is_word)).map(|name| (name, String::new())));
        }
        members
    }
}

impl Receiver {
    fn fit(&self, binding: &Declaration) -> Option<Fit> {
        match self {
            Self::Value(value) if binding.form() == Form::Property => {
                (binding.owner()? == type_name(value)).then_some(Fit::Exact)
            }
            Self::Value(value) => binding.receives(value),
            Self::Type(name) if binding.owner()? == *name => Some(Fit::Exact),
            Self::Type(_) => (binding.owner()? == "value").then_some(Fit::Anything),
        }
    }
}

/// A table's columns, or a map's keys.
fn keys(value: &Dynamic) -> Vec<String> {
    match Object::get::<Table>(value) {
        Some(table) => table.columns().into_iter().map(str::to_owned).collect(),
        None => {
            value.as_map_ref().map(|map| map.keys().map(ToString::to_string).collect()).unwrap_or_default()
        }
    }
}

impl Completions {
    /// Those of `candidates` that begin as `code` does from `start` on.
    pub fn of(code: &str, start: usize, candidates: impl IntoIterator<Item = (String, String)>) -> Self {
        let mut kept = BTreeMap::new();
        for (text, note) in candidates.into_iter().filter(|(text, _)| text.starts_with(&code[start..])) {
            if !text.contains(|c: char| c.is_control() || c == '"' || c == '\\') {
                kept.entry(text).or_insert(note);
            }
        }
        Self { start, candidates: kept }
    }

    /// The files and folders that continue `code` from `start` on.
    pub fn of_path(code: &str, start: usize) -> Self {
        Self::of(code, start, paths(&code[start..]))
    }
}

fn paths(typed: &str) -> Candidates {
    let (folder, stem) = typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |slash| slash + 1));
    let listing = std::fs::read_dir(Path::new(".").join(expand_home(folder))).into_iter().flatten().flatten();
    let entry = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let is_wanted = name.starts_with(stem) && (!name.starts_with('.') || stem.starts_with('.'));
        is_wanted.then(|| {
            (format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }), String::new())
        })
    };
    listing.filter_map(entry).collect()
}
