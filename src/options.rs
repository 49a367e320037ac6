//! Option structs, declared once for the Rust API, scripts, help and saved files.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Note, NoteKind, Progress};

/// A struct of named options, each with a default and a description.
pub trait Options: Default + Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Each option's name and description.
    const FIELDS: &'static [(&'static str, &'static str)];

    /// Each option that the others leave without effect, set or not, with the reason. An option inside another is
    /// called `outer.inner`.
    fn inactive(&self) -> Vec<(String, &'static str)> {
        Vec::new()
    }

    /// A note for each option that differs from its default, and that the others leave without effect.
    fn ignored(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (name, reason) in self.inactive() {
            notes.extend(ignored_if_set(self, &[&name], reason));
        }
        notes
    }

    /// Tells the notes of [`Options::ignored`].
    fn tell_ignored(&self, progress: &Progress) {
        tell_all(self.ignored(), progress);
    }
}

/// One name or several: `"group".into()`, or `["group", "group:age"].into()`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "OneOrMany")]
pub struct Names(pub(crate) Vec<String>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name, or a list of names")]
enum OneOrMany {
    One(String),
    Many(Vec<String>),
}

impl From<OneOrMany> for Names {
    fn from(names: OneOrMany) -> Self {
        match names {
            OneOrMany::One(name) => Self(vec![name]),
            OneOrMany::Many(names) => Self(names),
        }
    }
}

impl From<&str> for Names {
    fn from(name: &str) -> Self {
        [name].into()
    }
}

impl<const N: usize> From<[&str; N]> for Names {
    fn from(names: [&str; N]) -> Self {
        Self(names.map(str::to_owned).into())
    }
}

/// The note that the option `name` was set in vain.
pub(crate) fn ignored(name: &str, reason: &str) -> Note {
    Note::new(NoteKind::IgnoredOption, format!("the option `{name}` is ignored: {reason}"))
}

/// That note for each of `names` that differs from its default. It serves where the data, and not the other
/// options, leave them without effect.
pub(crate) fn ignored_if_set<T: Options>(options: &T, names: &[&str], reason: &str) -> Vec<Note> {
    ignored_if_changed(&to_json(options), &to_json(&T::default()), names, reason)
}

fn ignored_if_changed(given: &Value, defaults: &Value, names: &[&str], reason: &str) -> Vec<Note> {
    let is_set = |name: &&&str| lookup(given, name) != lookup(defaults, name);
    names.iter().filter(is_set).map(|name| ignored(name, reason)).collect()
}

#[inline(never)]
pub(crate) fn to_json(options: &impl Options) -> Value {
    serde_json::to_value(options).unwrap_or_default()
}

/// The value of the option `name` or `outer.inner`.
pub(crate) fn lookup<'a>(options: &'a Value, name: &str) -> Option<&'a Value> {
    name.split('.').try_fold(options, |outer, key| outer.get(key))
}

pub(crate) fn tell_all(notes: impl IntoIterator<Item = Note>, progress: &Progress) {
    notes.into_iter().for_each(|note| progress.tell(note));
}

/// A field of a struct of options. `inactive` is the inherent method if the field is such a struct too, and
/// otherwise that of [`PlainField`].
pub(crate) struct Field<'a, T>(pub &'a T);

impl<T: Options> Field<'_, T> {
    pub fn inactive(&self, outer: &str) -> Vec<(String, &'static str)> {
        nested_in(outer, self.0.inactive())
    }
}

fn nested_in(outer: &str, inactive: Vec<(String, &'static str)>) -> Vec<(String, &'static str)> {
    inactive.into_iter().map(|(inner, reason)| (format!("{outer}.{inner}"), reason)).collect()
}

pub(crate) trait PlainField {
    fn inactive(&self, _outer: &str) -> Vec<(String, &'static str)> {
        Vec::new()
    }
}

impl<T> PlainField for Field<'_, T> {}

/// Declares a struct that implements [`Options`]. A field is written `pub name: Type = default`.
///
/// An option that does not always act says when it does, in words for the help and the note, and as a test:
/// `pub seed: u64 = 0 => only "with random halves" if |o| o.split == Halves::Random`.
macro_rules! options {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $(
                $(#[doc = $doc:literal])+
                pub $field:ident: $type:ty = $default:expr $(=> only $when:literal if $acts:expr)?
            ),* $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $(
                $(#[doc = $doc])+
                $(#[doc = concat!(" It acts only ", $when, ".")])?
                #[doc = concat!("\n\nDefault: `", stringify!($default), "`.")]
                pub $field: $type
            ),*
        }

        #[allow(clippy::derivable_impls)]
        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }

        impl $crate::Options for $name {
            const FIELDS: &'static [(&'static str, &'static str)] =
                &[$((stringify!($field), concat!($($doc),+ $(, " It acts only ", $when, ".")?))),*];

            fn inactive(&self) -> Vec<(String, &'static str)> {
                let fields: &[fn(&Self) -> Vec<(String, &'static str)>] = &[$(|options| {
                    #[allow(unused_imports)]
                    use $crate::options::PlainField as _;
                    $(
                        let acts: fn(&Self) -> bool = $acts;
                        if !acts(options) {
                            return vec![(stringify!($field).to_owned(), concat!("it acts only ", $when))];
                        }
                    )?
                    $crate::options::Field(&options.$field).inactive(stringify!($field))
                }),*];
                let mut all = Vec::new();
                for inactive in fields {
                    all.extend(inactive(self));
                }
                all
            }
        }
    };
}
pub(crate) use options;

/// Declares an enum of plain choices, which scripts and files spell in `snake_case`.
macro_rules! choices {
    ($(#[$attribute:meta])* pub enum $name:ident { $($variants:tt)* }) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum $name { $($variants)* }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                serde::Serialize::serialize(self, f)
            }
        }
    };
}
pub(crate) use choices;
