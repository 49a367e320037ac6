//! Any value of a script, as a Rust program or a front end sees it.

use std::fmt::{self, Write};
use std::io::Write as _;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use ndarray::{Array1, Array2};
use rhai::{Dynamic, FnPtr};

use super::convert::{Fit, FromScript, IntoScript, convert};
use super::object::{Object, type_name, with_article};
use super::{history, json};
use crate::data::History;
use crate::io::write_atomically;
use crate::report::{Markup, Show};
use crate::text::counted;
use crate::{Error, Result};

/// Any value of a script. It is cheap to clone if it is one of the library's.
#[derive(Clone, Default)]
pub struct Value(pub(crate) Dynamic);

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
        history::of([&self.0])
    }

    /// Whether it is `()`.
    pub fn is_nothing(&self) -> bool {
        self.0.is_unit()
    }

    /// Its display in a notebook, if it has more than text.
    pub fn html(&self) -> Option<String> {
        let markup = self.markup();
        (!markup.is_text() && markup.as_figure().is_none()).then(|| markup.to_html())
    }

    /// Its drawing, if it is a figure.
    pub fn svg(&self) -> Option<String> {
        self.markup().as_figure().map(|figure| figure.screen_svg())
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
        if !self.is_nothing() {
            self.markup().evcxr_display();
        }
    }

    /// The whole value as text, as `print` writes it.
    pub(crate) fn to_text(&self) -> String {
        if self.0.is_string() { self.0.to_string() } else { self.to_string() }
    }
}

impl FromScript for Value {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn fit(_: &Dynamic) -> Option<Fit> {
        Some(Fit::Anything)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        Ok(Self(value.flatten_clone()))
    }
}

impl IntoScript for Value {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        Ok(self.0)
    }
}

impl Show for Value {
    fn markup(&self) -> Markup {
        Object::of(&self.0)
            .map_or_else(|| Markup::new().preformatted(self.to_text()), |object| object.0.markup())
    }
}

/// A short summary. A width, as in `{:80}`, is that of the terminal, and tables fit themselves to it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Object::of(&self.0) {
            Some(object) => fmt::Display::fmt(&object.0.markup(), f),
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
