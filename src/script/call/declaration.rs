//! What a binding declares: its name, parameters and help. Calls, errors, completion and the manual all read it.

use rhai::Dynamic;

use super::schema::Schema;
use crate::script::value::Fit;

/// One overload of a function, a property, an operator or an indexer.
pub(crate) struct Declaration {
    pub identifier: &'static str,
    pub attributes: &'static [Attribute],
    pub parameters: &'static [(&'static str, Kind)],
    pub returns: fn() -> String,
}

#[derive(PartialEq)]
pub(crate) enum Attribute {
    Doc(&'static str),
    Name(&'static str),
    Property,
    Index,
    IndexSet,
    Cite(&'static str),
    /// A reference that applies only to calls that give one of these options, or only to those that give none.
    CiteIf {
        reference: &'static str,
        options: &'static [&'static str],
        given: bool,
    },
    Extra(&'static str, &'static str),
}

/// The type of a parameter.
pub(crate) struct Kind {
    pub role: Role,
    pub name: fn() -> String,
    pub fit: fn(&Dynamic) -> Option<Fit>,
}

impl Kind {
    pub const SUPPLIED: Self = Self { role: Role::Supplied, name: String::new, fit: |_| None };
}

pub(crate) enum Role {
    Required,
    Optional,
    Options(Schema),
    /// The session gives it, and scripts do not see it.
    Supplied,
}

/// How a binding is written in a script.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    Function,
    Property,
    Operator,
    Index,
    IndexSet,
}

impl Declaration {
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
