//! The values of the language: Rhai's own, and the library's behind one shared pointer.

use std::any::Any;
use std::fmt::{self, Write};
use std::io::Write as _;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use ndarray::{Array1, Array2};
use rhai::{Dynamic, FnPtr};

use super::convert::{FromScript, IntoScript, convert};
use super::json;
use crate::data::History;
use crate::io::write_atomically;
use crate::report::{preformatted, to_evcxr};
use crate::text::counted;
use crate::{Error, Result};

pub type Save<T> = fn(&T, &Path) -> Result<()>;
pub type Inherit<T> = fn(&mut T, &History) -> History;
pub type Items<T> = fn(&T) -> Result<Dynamic>;

/// How values of other types stand in for a `T`.
pub struct Coercion<T> {
    pub accepts: fn(&Dynamic) -> bool,
    pub convert: fn(&Dynamic) -> Result<T>,
}

/// A library type that scripts can hold. `script_type!` implements it.
pub trait ScriptType: Any + Send + Sync + Sized {
    /// What users call it.
    const NAME: &'static str;
    /// Its short summary.
    const TEXT: fn(&Self, &mut fmt::Formatter<'_>) -> fmt::Result;
    /// Its display in a notebook, with users' text escaped.
    const HTML: Option<fn(&Self) -> String> = None;
    /// Its drawing, if it is a figure.
    const SVG: Option<fn(&Self) -> String> = None;
    /// What `x.save(path)` does.
    const SAVE: Option<Save<Self>> = None;
    /// The array that `for item in x` runs over.
    const ITEMS: Option<Items<Self>> = None;
    /// The other types that are accepted in its place.
    const FROM: Option<Coercion<Self>> = None;
    /// For a type that keeps a history of its own: adds that of what it was made from, and returns the whole.
    const INHERIT: Option<Inherit<Self>> = None;
}

/// A [`ScriptType`] without its type.
pub(super) trait Erased: Any + Send + Sync {
    fn name(&self) -> &'static str;
    fn text(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
    fn html(&self) -> Option<String>;
    fn svg(&self) -> Option<String>;
    fn save(&self, path: &Path) -> Option<Result<()>>;
    fn items(&self) -> Option<Result<Dynamic>>;
    fn keeps_history(&self) -> bool;
    fn inherit(&mut self, history: &History) -> Option<History>;
}

impl<T: ScriptType> Erased for T {
    fn name(&self) -> &'static str {
        T::NAME
    }
    fn text(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::TEXT(self, f)
    }
    fn html(&self) -> Option<String> {
        T::HTML.map(|html| html(self))
    }
    fn svg(&self) -> Option<String> {
        T::SVG.map(|svg| svg(self))
    }
    fn save(&self, path: &Path) -> Option<Result<()>> {
        T::SAVE.map(|save| save(self, path))
    }
    fn items(&self) -> Option<Result<Dynamic>> {
        T::ITEMS.map(|items| items(self))
    }
    fn keeps_history(&self) -> bool {
        T::INHERIT.is_some()
    }
    fn inherit(&mut self, history: &History) -> Option<History> {
        T::INHERIT.map(|inherit| inherit(self, history))
    }
}

/// Any library value, with the notes and steps behind it. It is the one custom type that Rhai knows, so Rhai's generic code is compiled once.
#[derive(Clone)]
pub(super) struct Object(pub Arc<dyn Erased>, pub History);

impl Object {
    pub fn wrap(value: Arc<dyn Erased>) -> Dynamic {
        let mut object = Self(value, History::default());
        object.inherit(&History::default());
        Dynamic::from(object)
    }

    /// Takes on the history of what a new value was made from.
    pub fn inherit(&mut self, history: &History) {
        match Arc::get_mut(&mut self.0).and_then(|value| value.inherit(history)) {
            Some(whole) => self.1 = whole,
            None => self.1.merge(history),
        }
    }

    pub fn of(value: &Dynamic) -> Option<Self> {
        value.read_lock::<Self>().map(|object| object.clone())
    }

    /// The `T` that `value` holds, with no conversion.
    pub fn get<T: ScriptType>(value: &Dynamic) -> Option<Arc<T>> {
        let any: Arc<dyn Any + Send + Sync> = value.read_lock::<Self>()?.0.clone();
        any.downcast().ok()
    }
}

/// What users call the type of a value.
pub(super) fn type_name(value: &Dynamic) -> &'static str {
    Object::of(value).map_or_else(|| plain_type_name(value.type_name()), |object| object.0.name())
}

/// What users call one of Rhai's or Rust's types.
pub(super) fn plain_type_name(name: &str) -> &'static str {
    match name.rsplit("::").next().unwrap_or(name) {
        "()" => "nothing",
        "i64" | "INT" | "usize" => "integer",
        "f64" | "FLOAT" => "number",
        "bool" => "bool",
        "char" => "character",
        "string" | "&str" | "String" | "ImmutableString" => "string",
        "array" | "Array" => "array",
        "map" | "Map" => "map",
        "blob" | "Blob" => "blob",
        "Fn" | "FnPtr" => "function",
        "timestamp" | "Instant" => "timestamp",
        name if name.to_lowercase().contains("range") => "range",
        _ => "value",
    }
}

/// "a Cohort", "an integer".
pub(super) fn with_article(name: &str) -> String {
    match name {
        "nothing" => "nothing, `()`".to_owned(),
        "Sc" | "Fc" => format!("an {name}"),
        _ if name.starts_with('[') => format!("an array {name}"),
        _ if name.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}

/// Any value of a script. It is cheap to clone if it is one of the library's.
#[derive(Clone, Default)]
pub struct Value(pub(super) Dynamic);

impl Value {
    /// A Rust value as scripts see it.
    pub fn new(value: impl IntoScript) -> Result<Self> {
        value.into_script().map(Self)
    }

    /// The value as a Rust type, with the conversions that an argument gets.
    pub fn get<T: FromScript>(&self) -> Result<T> {
        convert(&self.0)
    }

    /// What scripts call its type.
    pub fn type_name(&self) -> &'static str {
        type_name(&self.0)
    }

    /// The steps that prepared the data behind it, and the notes that were made in computing it.
    pub fn history(&self) -> History {
        super::lineage::of([&self.0])
    }

    /// Whether it is `()`.
    pub fn is_nothing(&self) -> bool {
        self.0.is_unit()
    }

    /// Its display in a notebook, if it has more than text.
    pub fn html(&self) -> Option<String> {
        Object::of(&self.0)?.0.html()
    }

    /// Its drawing, if it is a figure.
    pub fn svg(&self) -> Option<String> {
        Object::of(&self.0)?.0.svg()
    }

    /// Writes it in the format that the extension names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if let Some(object) = Object::of(&self.0) {
            return object.0.save(path).unwrap_or_else(|| {
                Err(Error::argument(format!("{} cannot be saved whole", with_article(object.0.name())))
                    .with_help(format!("save one of its properties, which `?{}` lists", object.0.name())))
            });
        }
        let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let text = if is_json {
            format!("{:#}\n", json::from_script(&self.0)?)
        } else if self.0.is_string() || self.0.is_int() || self.0.is_float() || self.0.is_bool() {
            self.0.to_string()
        } else if let Ok(vector) = self.get::<Array1<f64>>() {
            return Self::new(vector)?.save(path);
        } else if let Ok(matrix) = self.get::<Array2<f64>>() {
            return Self::new(matrix)?.save(path);
        } else {
            let name = with_article(self.type_name());
            return Err(Error::argument(format!("{name} like this can be saved only as .json")).in_file(path));
        };
        write_atomically(path, |file| file.write_all(text.as_bytes()))
    }

    /// The value in one line.
    pub fn summary(&self) -> String {
        match Object::get::<crate::data::Table>(&self.0) {
            Some(table) => format!("Table: {} × {}", counted(table.len(), "row"), table.columns().join(", ")),
            None => self.to_string().lines().next().unwrap_or_default().to_owned(),
        }
    }

    /// Shows the value in a Rust notebook.
    pub fn evcxr_display(&self) {
        match Object::get::<crate::plot::Figure>(&self.0) {
            _ if self.is_nothing() => {}
            Some(figure) => figure.evcxr_display(),
            None => to_evcxr("text/html", &self.html().unwrap_or_else(|| preformatted(self))),
        }
    }

    /// The whole value as text, as `print` writes it.
    pub(super) fn to_text(&self) -> String {
        if self.0.is_string() { self.0.to_string() } else { self.to_string() }
    }
}

/// A short summary. A width, as in `{:80}`, is that of the terminal, and tables fit themselves to it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Object::of(&self.0) {
            Some(object) => object.0.text(f),
            None => summarise(&self.0, 0, f),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn summarise(value: &Dynamic, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    const DEEPEST: usize = 4;
    let shown = if depth == 0 { 30 } else { 8 };
    let mut list = |open, close, len, items: &mut dyn Iterator<Item = (Option<&str>, &Dynamic)>| {
        f.write_str(open)?;
        let shown = if depth < DEEPEST { shown } else { 0 };
        for (index, (key, item)) in items.take(shown).enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            key.map_or(Ok(()), |key| write!(f, "{key}: "))?;
            summarise(item, depth + 1, f)?;
        }
        if len > shown {
            write!(f, " … {len} in all")?;
        }
        f.write_char(close)
    };
    if let Ok(array) = value.as_array_ref() {
        list("[", ']', array.len(), &mut array.iter().map(|item| (None, item)))
    } else if let Ok(map) = value.as_map_ref() {
        list("#{", '}', map.len(), &mut map.iter().map(|(key, item)| (Some(key.as_str()), item)))
    } else if value.is_variant() && value.is::<Object>() {
        f.write_str(&Value(value.clone()).summary())
    } else if value.is::<FnPtr>() {
        f.write_str("function")
    } else if value.is_variant() && !value.is::<Range<i64>>() && !value.is::<RangeInclusive<i64>>() {
        f.write_str(type_name(value))
    } else {
        write!(f, "{value:?}")
    }
}
