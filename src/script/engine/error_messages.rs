//! Rhai's errors in the user's language.

use std::collections::BTreeSet;
use std::ops::Range;

use rhai::{EvalAltResult as Failure, ParseErrorType, Scope};

use super::other_languages;
use crate::Error;
use crate::error::{Cause, nearest};
use crate::report::{Markup, Show};
use crate::script::call::{Form, Runtime, no_member, signatures};
use crate::script::diagnostic::Diagnostic;
use crate::script::limits::{MAX_CALL_DEPTH, MAX_ITEMS, MAX_NESTING, MAX_STRING_BYTES};
use crate::script::source::{Source, span};
use crate::script::syntax::{is_word, trailing_word};
use crate::script::value::{Object, Value, plain_type_name, script_type, with_article};
use crate::text::counted;

/// A failure that has its place already, on its way out of an imported file.
pub(crate) struct Explained(pub Diagnostic);

impl Show for Explained {
    fn markup(&self) -> Markup {
        self.0.error.markup()
    }
}

script_type!(Explained, "Error");

/// A closure failed at this place, and the error is on its way through the library that called it.
#[derive(Debug)]
pub(super) struct InClosure(pub Option<(Source, Range<usize>)>);

impl Cause for InClosure {}

/// Explains a failure of the code in `source`, which had the variables of `scope`.
pub(crate) fn explain(
    runtime: &Runtime,
    mut failure: &Failure,
    source: Option<&Source>,
    scope: &Scope,
) -> Diagnostic {
    let locate = |source: Option<&Source>, at| {
        source.and_then(|source| Some((source.clone(), span(&source.text, at)?)))
    };
    let mut place = locate(source, failure.position());
    let mut function = None;
    while let Failure::ErrorInFunctionCall(name, _, inner, _) | Failure::ErrorInModule(name, inner, _) =
        failure
    {
        failure = inner;
        function = Some(name.as_str());
        place = locate(runtime.state().definitions.get(name), failure.position()).or(place);
    }
    if let Failure::ErrorRuntime(value, _) = failure
        && let Some(explained) = Object::get::<Explained>(value)
    {
        return explained.0.clone();
    }
    let (before, after) = place.as_ref().map_or(("", ""), |(source, span)| source.text.split_at(span.start));
    let error = Site { runtime, scope, function, before, after }.describe(failure);
    // The library passed on the error of a closure: the closure's line is the better place.
    let inner = error.cause::<InClosure>().and_then(|inner| inner.0.clone());
    Diagnostic { error, place: inner.or(place) }
}

/// Where a failure happened.
struct Site<'a> {
    runtime: &'a Runtime,
    scope: &'a Scope<'a>,
    function: Option<&'a str>,
    before: &'a str,
    after: &'a str,
}

impl Site<'_> {
    fn describe(&self, failure: &Failure) -> Error {
        let plain = |name: &str| with_article(plain_type_name(name));
        match failure {
            Failure::ErrorRuntime(value, _) => Object::get::<Error>(value)
                .map_or_else(|| Error::data(Value(value.clone()).to_text()), |error| Error::clone(&error)),
            Failure::ErrorTerminated(..) => Error::cancelled(),
            Failure::ErrorParsing(ParseErrorType::ExprTooDeep, _) => {
                Error::limit(format!("the code is nested too deeply; the limit is {MAX_NESTING} levels"))
                    .with_help("give parts of it names with `let`")
            }
            Failure::ErrorParsing(cause, _) => {
                let error = Error::argument(sentence(&cause.to_string()));
                hinted(error, other_languages::syntax_hint(cause, self.before, self.after))
            }
            Failure::ErrorVariableNotFound(name, _) => {
                hinted(Error::argument(format!("there is no variable `{name}`")), self.variable_hint(name))
            }
            Failure::ErrorFunctionNotFound(call, _) => self.no_function(call),
            Failure::ErrorPropertyNotFound(key, _) => {
                let map = self.scope.get(trailing_word(self.before.trim_end_matches(['.', '['])));
                match map.and_then(|map| map.as_map_ref().ok()) {
                    Some(map) => Error::unknown("key", key, map.keys()),
                    None => Error::argument(format!("there is no key `{key}`")).with_help(format!(
                        "`.keys()` lists a map's keys, and `\"{key}\" in map` asks for one"
                    )),
                }
            }
            Failure::ErrorDotExpr(message, _) if message.contains('\'') => {
                let quoted: Vec<&str> = message.split('\'').skip(1).step_by(2).collect();
                let (name, owner) = (quoted[0], plain(quoted.get(1).unwrap_or(&"")));
                if message.starts_with("No writable") {
                    return Error::argument(format!("the property `{name}` cannot be set"))
                        .with_help("the library's values never change; its methods return new ones");
                }
                let hint =
                    self.functions().contains(name).then(|| format!("for the method, write `.{name}()`"));
                hinted(Error::argument(format!("{owner} has no property `{name}`")), hint)
            }
            Failure::ErrorIndexingType(attempt, _) => {
                let owner = attempt.split(" [").next().unwrap_or_default();
                let owner =
                    if owner.starts_with(char::is_uppercase) { with_article(owner) } else { plain(owner) };
                let action = if attempt.contains("] = ") { "changed" } else { "indexed" };
                Error::argument(format!("{owner} cannot be {action} like this"))
            }
            Failure::ErrorMismatchDataType(wanted, found, _)
            | Failure::ErrorMismatchOutputType(wanted, found, _) => {
                let error =
                    Error::argument(format!("expected {}, and found {}", plain(wanted), plain(found)));
                let hint = "combine masks with `&` and `|`, and test one with `any(mask)` or `all(mask)`";
                hinted(error, (wanted == "bool" && plain(found) == "a value").then(|| hint.to_owned()))
            }
            Failure::ErrorArrayBounds(len, index, _) | Failure::ErrorStringBounds(len, index, _) => {
                Error::argument(format!("there is no item {index}: there are {len}, counted from 0"))
            }
            Failure::ErrorFor(_) => Error::argument("`for` cannot run over this value")
                .with_help("it takes an array, a range such as `0..10`, or a map's `.keys()`"),
            Failure::ErrorDataRace(..) => {
                Error::argument("a function uses the variable whose method is calling it")
                    .with_help("copy the variable first: `let copy = x; x.map(|item| … copy …)`")
            }
            Failure::ErrorStackOverflow(_) => {
                Error::limit(format!("functions call each other more than {MAX_CALL_DEPTH} levels deep"))
            }
            Failure::ErrorDataTooLarge(what, _) if what.contains("string") => {
                Error::limit(format!("a value may hold at most {} MiB of text", MAX_STRING_BYTES >> 20))
            }
            Failure::ErrorDataTooLarge(..) => {
                Error::limit(format!("an array or a map may hold at most {MAX_ITEMS} items"))
                    .with_help("keep many numbers in a Vector or a Matrix")
            }
            Failure::ErrorModuleNotFound(name, _) => Error::argument(format!("there is no module `{name}`"))
                .with_help(format!("import one with `import \"file\" as {name};`")),
            other => {
                let text = other.to_string();
                Error::argument(sentence(text.rsplit_once(" (line ").map_or(&text, |(message, _)| message)))
            }
        }
    }

    fn variable_hint(&self, name: &str) -> Option<String> {
        let rest = self.after.strip_prefix(name).unwrap_or_default().trim_start();
        if let Some(function) = self.function.filter(|f| !f.starts_with("anon$") && self.scope.contains(name))
        {
            return Some(format!(
                "a `fn` sees no outer variables: pass `{name}` to `{function}` as an argument, or write a closure, \
                 `let {function} = |…| …`"
            ));
        }
        if rest.starts_with('=') && !rest.starts_with("==") {
            return Some(format!("a new variable needs `let`: `let {name} = …`"));
        }
        let written = self.before.split(|c| !is_word(c)).filter(|word| *word != name);
        other_languages::name_hint(name)
            .or_else(|| {
                self.functions().contains(name).then(|| format!("it is a function: call it, `{name}(…)`"))
            })
            .or_else(|| did_you_mean(name, self.scope.iter_raw().map(|entry| entry.0).chain(written)))
    }

    /// `call` is Rhai's `name (type, type)`.
    fn no_function(&self, call: &str) -> Error {
        let (name, types) = call.split_once(" (").unwrap_or((call, ")"));
        let types = types.strip_suffix(')').unwrap_or(types).split(", ").filter(|name| !name.is_empty());
        let types: Vec<&str> =
            types.map(|name| plain_type_name(name.rsplit(' ').next().unwrap_or(name))).collect();
        let overloads = self.runtime.registry.overloads(Form::Function, name);
        let count = counted(types.len(), "argument");
        let functions = self.functions();
        let receiver = self.runtime.state().failed_receiver.take();
        if let ([left, right], false) = (types.as_slice(), name.starts_with(is_word)) {
            Error::argument(format!("there is no `{left} {name} {right}`"))
        } else if name.starts_with("anon$") || self.runtime.state().definitions.contains_key(name) {
            let name =
                if name.starts_with("anon$") { "the function".to_owned() } else { format!("`{name}`") };
            Error::argument(format!("{name} does not take {count}"))
        } else if !overloads.is_empty() {
            Error::argument(format!("`{name}` does not take {count}")).with_help(signatures(overloads))
        } else if let Some((_, receiver)) = receiver.filter(|(method, _)| method == name) {
            no_member(self.runtime, Form::Function, name, &receiver)
        } else if self.scope.get(name).is_some_and(|value| value.is_fnptr()) {
            Error::argument(format!("there is no function `{name}`"))
                .with_help(format!("call a closure with `{name}.call(…)`"))
        } else if functions.contains(name) || !name.starts_with(is_word) {
            Error::argument(format!("`{name}` cannot take ({})", types.join(", ")))
                .with_help(format!("`?{name}` shows what it takes"))
        } else {
            let hint = match self.scope.get(name) {
                Some(_) => {
                    Some(format!("`{name}` is a variable; index it with brackets, from 0: `{name}[0]`"))
                }
                None if !self.runtime.registry.overloads(Form::Property, name).is_empty() => {
                    Some(format!("it is a property: write `value.{name}`"))
                }
                None => other_languages::name_hint(name)
                    .or_else(|| did_you_mean(name, functions.iter().map(String::as_str))),
            };
            let hint = hint.unwrap_or_else(|| format!("`??{name}` searches the help"));
            Error::argument(format!("there is no function `{name}`")).with_help(hint)
        }
    }

    fn functions(&self) -> BTreeSet<String> {
        self.runtime.function_names()
    }
}

fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, known).map(|near| format!("did you mean `{near}`?"))
}

fn hinted(error: Error, hint: Option<String>) -> Error {
    match hint {
        Some(hint) => error.with_help(hint),
        None => error,
    }
}

/// One of Rhai's sentences in the style of ours.
fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}
