//! The library's values as Rhai holds them, behind one shared pointer, and what users call each type.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use rhai::Dynamic;

use crate::Result;
use crate::data::History;
use crate::report::Show;

pub type Save<T> = fn(&T, &Path) -> Result<()>;
pub type Inherit<T> = fn(&mut T, &History) -> History;
pub type RegionNames<T> = fn(&T) -> &[String];
pub type Items<T> = fn(&T) -> Result<Dynamic>;

/// How values of other types stand in for a `T`.
pub struct Coercion<T> {
    pub accepts: fn(&Dynamic) -> bool,
    pub convert: fn(&Dynamic) -> Result<T>,
}

/// A library type that scripts can hold. `script_type!` implements it.
pub trait ScriptType: Show + Any + Send + Sync + Sized {
    /// What users call it.
    const NAME: &'static str;
    /// What `x.save(path)` does.
    const SAVE: Option<Save<Self>> = None;
    /// The array that `for item in x` runs over.
    const ITEMS: Option<Items<Self>> = None;
    /// The other types that are accepted in its place.
    const FROM: Option<Coercion<Self>> = None;
    /// For a type that keeps a history of its own: adds that of what it was made from, and returns the whole.
    const INHERIT: Option<Inherit<Self>> = None;
    /// For a type that names its regions: their names, in its order.
    const REGIONS: Option<RegionNames<Self>> = None;
}

/// A [`ScriptType`] without its type.
pub(crate) trait Erased: Show + Any + Send + Sync {
    fn name(&self) -> &'static str;
    fn save(&self, path: &Path) -> Option<Result<()>>;
    fn items(&self) -> Option<Result<Dynamic>>;
    fn keeps_history(&self) -> bool;
    fn inherit(&mut self, history: &History) -> Option<History>;
    fn regions(&self) -> Option<&[String]>;
}

impl<T: ScriptType> Erased for T {
    fn name(&self) -> &'static str {
        T::NAME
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
    fn regions(&self) -> Option<&[String]> {
        T::REGIONS.map(|names| names(self))
    }
}

/// Any library value, with the notes and steps behind it, and the order of its regions where that is known. It is the
/// one custom type that Rhai knows, so Rhai's generic code is compiled once.
#[derive(Clone)]
pub(crate) struct Object(pub Arc<dyn Erased>, pub History, pub Option<Arc<[String]>>);

impl Object {
    pub fn wrap(value: Arc<dyn Erased>) -> Dynamic {
        let order = value.regions().map(Arc::from);
        let mut object = Self(value, History::default(), order);
        object.inherit(&History::default());
        Dynamic::from(object)
    }

    /// Takes on the history of what a new value was made from.
    pub fn inherit(&mut self, history: &History) {
        match Arc::get_mut(&mut self.0).and_then(|value| value.inherit(history)) {
            Some(whole) => {
                self.1 = whole;
                self.1.merge_citations(history);
            }
            None => self.1.merge(history),
        }
    }

    pub fn of(value: &Dynamic) -> Option<Self> {
        value.read_lock::<Self>().map(|object| object.clone())
    }

    /// The `T` that `value` holds, with no conversion.
    pub fn get<T: ScriptType>(value: &Dynamic) -> Option<Arc<T>> {
        Self::any(value)?.downcast().ok()
    }

    #[inline(never)]
    fn any(value: &Dynamic) -> Option<Arc<dyn Any + Send + Sync>> {
        let erased: Arc<dyn Erased> = Arc::clone(&value.read_lock::<Self>()?.0);
        Some(erased)
    }
}

/// What users call the type of a value.
pub(crate) fn type_name(value: &Dynamic) -> &'static str {
    Object::of(value).map_or_else(|| plain_type_name(value.type_name()), |object| object.0.name())
}

/// What users call one of Rhai's or Rust's types.
pub(crate) fn plain_type_name(name: &str) -> &'static str {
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
pub(crate) fn with_article(name: &str) -> String {
    match name {
        "nothing" => "nothing, `()`".to_owned(),
        "Sc" | "Fc" => format!("an {name}"),
        _ if name.starts_with('[') => format!("an array {name}"),
        _ if name.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}
