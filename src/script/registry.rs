//! The record of every binding, which feeds calls, errors, help, completion and the reference manual.

use std::collections::BTreeMap;

use rhai::Dynamic;

use super::bindings::TOPICS;
use super::convert::Fit;
use super::dispatch::Call;
use super::option_map::Schema;
use crate::Result;

/// One overload of a function, a property, an operator or an indexer.
pub(super) struct Binding {
    pub identifier: &'static str,
    pub attributes: &'static [Attribute],
    pub parameters: &'static [(&'static str, Kind)],
    pub returns: fn() -> String,
    pub run: fn(&mut Call) -> Result<Dynamic>,
}

#[derive(PartialEq)]
pub(super) enum Attribute {
    Doc(&'static str),
    Name(&'static str),
    Property,
    Index,
    IndexSet,
    Cite(&'static str),
    Extra(&'static str, &'static str),
}

/// The type of a parameter.
pub(super) struct Kind {
    pub role: Role,
    pub name: fn() -> String,
    pub fit: fn(&Dynamic) -> Option<Fit>,
}

impl Kind {
    pub const SUPPLIED: Self = Self { role: Role::Supplied, name: String::new, fit: |_| None };
}

pub(super) enum Role {
    Required,
    Optional,
    Options(Schema),
    /// The session gives it, and scripts do not see it.
    Supplied,
}

/// How a binding is written in a script.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Function,
    Property,
    Operator,
    Index,
    IndexSet,
}

impl Binding {
    pub fn name(&self) -> &'static str {
        let renamed = self.attributes.iter().find_map(|attribute| match attribute {
            Attribute::Name(name) => Some(*name),
            Attribute::Index => Some("[]"),
            Attribute::IndexSet => Some("[]="),
            _ => None,
        });
        renamed.unwrap_or(self.identifier)
    }

    pub fn form(&self) -> Form {
        match self.name() {
            "[]" => Form::Index,
            "[]=" => Form::IndexSet,
            _ if self.attributes.contains(&Attribute::Property) => Form::Property,
            name if name.starts_with(char::is_alphabetic) => Form::Function,
            _ => Form::Operator,
        }
    }

    /// The parameters that a script passes.
    pub fn visible(&self) -> impl Iterator<Item = &'static (&'static str, Kind)> + Clone + use<> {
        self.parameters.iter().filter(|(_, kind)| !matches!(kind.role, Role::Supplied))
    }

    /// The fewest and the most arguments of a call.
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let required =
            self.visible().enumerate().filter(|(_, (_, kind))| matches!(kind.role, Role::Required));
        required.last().map_or(0, |(index, _)| index + 1)..=self.visible().count()
    }

    /// How far the arguments are from the parameters' types, if they fit at all.
    pub fn distance(&self, arguments: &[&mut Dynamic]) -> Option<usize> {
        if !self.arity().contains(&arguments.len()) {
            return None;
        }
        self.visible().zip(arguments).map(|((_, kind), value)| Some((kind.fit)(value)? as usize)).sum()
    }

    /// How well `value` suits the first parameter.
    pub fn receives(&self, value: &Dynamic) -> Option<Fit> {
        (self.visible().next()?.1.fit)(value)
    }

    /// The type of the first parameter.
    pub fn owner(&self) -> Option<String> {
        self.visible().next().map(|(_, kind)| (kind.name)())
    }

    /// The struct of options.
    pub fn schema(&self) -> Option<Schema> {
        self.visible()
            .find_map(|(_, kind)| if let Role::Options(schema) = kind.role { Some(schema) } else { None })
    }

    /// The options that are not fields of the struct, with their descriptions.
    pub fn extras(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.attributes.iter().filter_map(|attribute| match *attribute {
            Attribute::Extra(key, doc) => Some((key, doc)),
            _ => None,
        })
    }

    /// As help and errors show it: `sc(cohort: Cohort, index: integer) -> Sc`.
    pub fn signature(&self) -> String {
        let types: Vec<String> = self.visible().map(|(_, kind)| (kind.name)()).collect();
        let call = match (self.form(), types.as_slice()) {
            (Form::Property, [owner]) => format!("{owner}.{}", self.name()),
            (Form::Operator, [operand]) => format!("{}{operand}", self.name()),
            (Form::Operator, [left, right]) => format!("{left} {} {right}", self.name()),
            (Form::Index, [owner, index]) => format!("{owner}[{index}]"),
            (Form::IndexSet, [owner, index, value]) => return format!("{owner}[{index}] = {value}"),
            _ => {
                let parameters =
                    self.visible().zip(&types).map(|((name, kind), type_name)| match kind.role {
                        Role::Options(_) => format!("{name}?"),
                        Role::Optional => format!("{name}?: {type_name}"),
                        _ => format!("{name}: {type_name}"),
                    });
                format!("{}({})", self.name(), Vec::from_iter(parameters).join(", "))
            }
        };
        match (self.returns)().as_str() {
            "nothing" => call,
            result => format!("{call} -> {result}"),
        }
    }
}

/// All bindings, by form and name.
pub(super) struct Registry(BTreeMap<(Form, &'static str), Vec<&'static Binding>>);

impl Registry {
    pub fn new() -> Self {
        let mut overloads = BTreeMap::<_, Vec<_>>::new();
        for binding in TOPICS.iter().flat_map(|topic| topic.1) {
            overloads.entry((binding.form(), binding.name())).or_default().push(binding);
        }
        Self(overloads)
    }

    pub fn overloads(&self, form: Form, name: &str) -> &[&'static Binding] {
        self.iter().find(|entry| (entry.0, entry.1) == (form, name)).map_or(&[], |entry| entry.2)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Form, &'static str, &[&'static Binding])> {
        self.0.iter().map(|(&(form, name), overloads)| (form, name, overloads.as_slice()))
    }

    /// The names of one form that can follow `value` and a dot.
    pub fn members(&self, form: Form, value: &Dynamic) -> Vec<&'static str> {
        let applies =
            |overloads: &[&Binding]| overloads.iter().any(|binding| binding.receives(value).is_some());
        self.iter().filter(|entry| entry.0 == form && applies(entry.2)).map(|entry| entry.1).collect()
    }
}
