//! The declarations of all bindings, by form and name, for errors, warnings and completion.

use std::collections::BTreeMap;

use rhai::Dynamic;

use super::declaration::{Declaration, Form};

/// The overloads of each name.
pub(crate) struct Registry(BTreeMap<(Form, &'static str), Vec<&'static Declaration>>);

impl Registry {
    pub fn new(declarations: impl Iterator<Item = &'static Declaration>) -> Self {
        let mut overloads = BTreeMap::<_, Vec<_>>::new();
        for binding in declarations {
            overloads.entry((binding.form(), binding.name())).or_default().push(binding);
        }
        Self(overloads)
    }

    pub fn overloads(&self, form: Form, name: &str) -> &[&'static Declaration] {
        self.iter().find(|entry| (entry.0, entry.1) == (form, name)).map_or(&[], |entry| entry.2)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Form, &'static str, &[&'static Declaration])> {
        self.0.iter().map(|(&(form, name), overloads)| (form, name, overloads.as_slice()))
    }

    /// The names of one form that can follow `value` and a dot.
    pub fn members(&self, form: Form, value: &Dynamic) -> Vec<&'static str> {
        let applies =
            |overloads: &[&Declaration]| overloads.iter().any(|binding| binding.receives(value).is_some());
        self.iter().filter(|entry| entry.0 == form && applies(entry.2)).map(|entry| entry.1).collect()
    }
}
