//! Conversions between script values and the parameters and results of bindings.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array1, Array2};
use rhai::Dynamic;

use super::object::{Object, ScriptType, type_name, with_article};
use crate::error::ensure;
use crate::script::limits::MAX_ITEMS;
use crate::{Error, Result};

/// How well a value suits a parameter. The overload whose arguments add up to the least is called.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact = 0,
    Widened = 1,
    Converted = 2,
    Anything = 8,
}

/// A Rust type that script values convert to.
pub trait FromScript: Sized {
    #[doc(hidden)]
    fn type_name() -> String;
    /// Judges the type of `value` alone.
    #[doc(hidden)]
    fn fit(value: &Dynamic) -> Option<Fit>;
    /// Converts a value that fits.
    #[doc(hidden)]
    fn from_script(value: &Dynamic) -> Result<Self>;
    /// Whether a call may leave it out.
    #[doc(hidden)]
    const OPTIONAL: bool = false;
}

/// A Rust type that converts to a script value.
pub trait IntoScript {
    #[doc(hidden)]
    fn type_name() -> String;
    #[doc(hidden)]
    fn into_script(self) -> Result<Dynamic>;
}

/// Converts any value, or says what was wanted.
pub(crate) fn convert<T: FromScript>(value: &Dynamic) -> Result<T> {
    match T::fit(value) {
        Some(_) => T::from_script(value),
        None => Err(mismatch(&T::type_name(), value)),
    }
}

pub(crate) fn mismatch(wanted: &str, found: &Dynamic) -> Error {
    Error::argument(format!(
        "expected {}, and found {}",
        with_article(wanted),
        with_article(type_name(found))
    ))
}

macro_rules! scalars {
    ($($type:ty as $name:literal: $fit:expr, $from:expr, $into:expr;)*) => {$(
        impl FromScript for $type {
            fn type_name() -> String {
                $name.to_owned()
            }

            fn fit(value: &Dynamic) -> Option<Fit> {
                $fit(value)
            }

            fn from_script(value: &Dynamic) -> Result<Self> {
                $from(value)
            }
        }

        impl IntoScript for $type {
            fn type_name() -> String {
                $name.to_owned()
            }

            fn into_script(self) -> Result<Dynamic> {
                Ok($into(self))
            }
        }
    )*};
}

scalars! {
    f64 as "number": fits_number, number, Dynamic::from_float;
    i64 as "integer": fits_integer, integer, Dynamic::from_int;
    u64 as "integer": fits_integer, natural, |n: u64| Dynamic::from_int(n.try_into().unwrap_or(i64::MAX));
    usize as "integer": fits_integer, natural, |n: usize| Dynamic::from_int(n.try_into().unwrap_or(i64::MAX));
    bool as "bool": |v: &Dynamic| v.is_bool().then_some(Fit::Exact), |v: &Dynamic| Ok(v.as_bool() == Ok(true)),
        Dynamic::from_bool;
    String as "string": fits_text, |v: &Dynamic| Ok(v.to_string()), Dynamic::from;
    PathBuf as "path": fits_text, path, |path: PathBuf| Dynamic::from(path.display().to_string());
}

fn fits_number(value: &Dynamic) -> Option<Fit> {
    value.is_float().then_some(Fit::Exact).or(value.is_int().then_some(Fit::Widened))
}

fn fits_integer(value: &Dynamic) -> Option<Fit> {
    value.is_int().then_some(Fit::Exact).or(value.is_float().then_some(Fit::Converted))
}

fn fits_text(value: &Dynamic) -> Option<Fit> {
    (value.is_string() || value.is_char()).then_some(Fit::Exact)
}

fn number(value: &Dynamic) -> Result<f64> {
    value.as_float().or(value.as_int().map(|n| n as f64)).map_err(|_| mismatch("number", value))
}

/// The integer that `x` equals, if floats of its size can tell.
pub(crate) fn whole(x: f64) -> Option<i64> {
    (x.fract() == 0.0 && x.abs() <= 2f64.powi(53)).then_some(x as i64)
}

fn integer(value: &Dynamic) -> Result<i64> {
    (value.as_int().ok().or_else(|| value.as_float().ok().and_then(whole)))
        .ok_or_else(|| Error::argument(format!("expected a whole number, and found {value}")))
}

fn natural<T: TryFrom<i64>>(value: &Dynamic) -> Result<T> {
    T::try_from(integer(value)?)
        .map_err(|_| Error::argument(format!("expected 0 or more, and found {value}")))
}

fn path(value: &Dynamic) -> Result<PathBuf> {
    let text = value.to_string();
    ensure!(!text.is_empty(), argument, "the path is empty");
    Ok(expand_home(&text))
}

/// A path with a leading `~/` replaced, as a shell would.
pub(crate) fn expand_home(path: &str) -> PathBuf {
    let rest = path.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
    rest.zip(std::env::home_dir()).map_or_else(|| path.into(), |(rest, home)| home.join(rest))
}

impl<T: ScriptType> FromScript for Arc<T> {
    fn type_name() -> String {
        T::NAME.to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        (Object::get::<T>(value).map(|_| Fit::Exact))
            .or_else(|| T::FROM.filter(|from| (from.accepts)(value)).map(|_| Fit::Converted))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        match (Object::get(value), T::FROM) {
            (Some(shared), _) => Ok(shared),
            (None, Some(from)) => (from.convert)(value).map(Arc::new),
            (None, None) => Err(mismatch(T::NAME, value)),
        }
    }
}

impl<T: ScriptType + Clone> FromScript for T {
    fn type_name() -> String {
        T::NAME.to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        Arc::<T>::fit(value)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        Arc::<T>::from_script(value).map(Arc::unwrap_or_clone)
    }
}

impl<T: FromScript> FromScript for Option<T> {
    const OPTIONAL: bool = true;

    fn type_name() -> String {
        T::type_name()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        if value.is_unit() { Some(Fit::Exact) } else { T::fit(value) }
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        (!value.is_unit()).then(|| T::from_script(value)).transpose()
    }
}

/// The bounds of `a..b` or `a..=b`.
fn range(value: &Dynamic) -> Option<Range<i64>> {
    (value.read_lock::<Range<i64>>().map(|range| range.clone()))
        .or_else(|| value.read_lock::<RangeInclusive<i64>>().map(|r| *r.start()..r.end().saturating_add(1)))
}

/// The items of an array, a range or a vector.
pub(crate) fn items(value: &Dynamic) -> Option<Result<Vec<Dynamic>>> {
    if let Some(range) = range(value) {
        return Some(if range.end.saturating_sub(range.start) > MAX_ITEMS as i64 {
            Err(Error::limit(format!("the range has more than {MAX_ITEMS} items")))
        } else {
            Ok(range.map(Dynamic::from_int).collect())
        });
    }
    let vector =
        || Some(Object::get::<Array1<f64>>(value)?.iter().copied().map(Dynamic::from_float).collect());
    value.as_array_ref().ok().map(|array| array.clone()).or_else(vector).map(Ok)
}

fn require_items(value: &Dynamic) -> Result<Vec<Dynamic>> {
    items(value).unwrap_or_else(|| Err(mismatch("array", value)))
}

fn fit_of_items(value: &Dynamic, fit: fn(&Dynamic) -> Option<Fit>) -> Option<Fit> {
    if let Ok(array) = value.as_array_ref() {
        array.iter().try_fold(Fit::Exact, |worst, item| Some(worst.max(fit(item)?)))
    } else if range(value).is_some() {
        fit(&Dynamic::ZERO)
    } else {
        Object::get::<Array1<f64>>(value).and(fit(&Dynamic::FLOAT_ZERO)).map(|fit| fit.max(Fit::Converted))
    }
}

impl<T: FromScript> FromScript for Vec<T> {
    fn type_name() -> String {
        format!("[{}]", T::type_name())
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        fit_of_items(value, T::fit)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        let mut converted = Vec::new();
        for item in &require_items(value)? {
            converted.push(T::from_script(item)?);
        }
        Ok(converted)
    }
}

/// A map, as its entries in the order of their keys.
#[derive(Debug, Clone, Default)]
pub(crate) struct Entries<T>(pub Vec<(String, T)>);

impl<T: FromScript> FromScript for Entries<T> {
    fn type_name() -> String {
        "map".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        value.is_map().then_some(Fit::Exact)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        let map = value.as_map_ref().map_err(|_| mismatch("map", value))?;
        let entry = |(key, item): (&rhai::Identifier, _)| {
            Ok((key.to_string(), convert(item).map_err(|error| error.about(format!("`{key}`")))?))
        };
        map.iter().map(entry).collect::<Result<_>>().map(Self)
    }
}

impl<T: IntoScript> IntoScript for Entries<T> {
    fn type_name() -> String {
        "map".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        let entries = self.0.into_iter().map(|(key, item)| Ok((key.into(), item.into_script()?)));
        entries.collect::<Result<_>>().map(Dynamic::from_map)
    }
}

/// Results that become another type first.
macro_rules! results {
    ($([$($generics:tt)*] $type:ty => $other:ty: $convert:expr;)*) => {$(
        impl<$($generics)*> IntoScript for $type {
            fn type_name() -> String {
                <$other as IntoScript>::type_name()
            }

            fn into_script(self) -> Result<Dynamic> {
                let convert: fn(Self) -> $other = $convert;
                convert(self).into_script()
            }
        }
    )*};
}

results! {
    [] &str => String: str::to_owned;
    [T: IntoScript + Clone] &T => T: T::clone;
    [T: IntoScript + Clone] &[T] => Vec<T>: <[T]>::to_vec;
    [] ndarray::ArrayView1<'_, f64> => Array1<f64>: |view| view.to_owned();
    [] ndarray::ArrayView2<'_, f64> => Array2<f64>: |view| view.to_owned();
}

impl IntoScript for () {
    fn type_name() -> String {
        "nothing".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        Ok(Dynamic::UNIT)
    }
}

impl<T: IntoScript> IntoScript for Result<T> {
    fn type_name() -> String {
        T::type_name()
    }

    #[inline(never)]
    fn into_script(self) -> Result<Dynamic> {
        self?.into_script()
    }
}

impl<T: IntoScript> IntoScript for Option<T> {
    fn type_name() -> String {
        T::type_name()
    }

    fn into_script(self) -> Result<Dynamic> {
        self.map_or(Ok(Dynamic::UNIT), T::into_script)
    }
}

impl<T: IntoScript> IntoScript for Vec<T> {
    fn type_name() -> String {
        format!("[{}]", T::type_name())
    }

    fn into_script(self) -> Result<Dynamic> {
        array_of(&mut self.into_iter().map(T::into_script))
    }
}

fn array_of(items: &mut dyn Iterator<Item = Result<Dynamic>>) -> Result<Dynamic> {
    items.collect::<Result<_>>().map(Dynamic::from_array)
}
