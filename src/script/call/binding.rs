//! A binding, and the macro that it is written with. `bindings/mod.rs` shows how to use that.

use std::ops::Deref;

use rhai::Dynamic;

use super::arguments::Call;
use super::declaration::Declaration;
use crate::Result;

/// A heading in the reference manual, and its bindings.
pub(crate) type Topic = (&'static str, &'static [Binding]);

/// A declaration, to which it dereferences, with the code that runs a call of it.
pub(crate) struct Binding {
    pub declaration: Declaration,
    pub run: fn(&mut Call) -> Result<Dynamic>,
}

impl Deref for Binding {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.declaration
    }
}

/// Declares `BINDINGS`, the properties and functions of one topic.
macro_rules! bindings {
    (
        $(impl $owner:ty {
            $($(#[doc = $doc:literal])+ const $property:ident: $property_type:ty = $getter:expr;)*
        })*
        $(
            $(#[$($attribute:tt)*])*
            fn $name:ident($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
        )*
    ) => {
        pub(super) const BINDINGS: &[$crate::script::call::Binding] = {
            use $crate::script::call::{Attribute, Binding, Declaration, Parameter};
            use $crate::script::value::IntoScript;
            &[
                $($(Binding {
                    declaration: Declaration {
                        identifier: stringify!($property),
                        attributes: &[Attribute::Property, $(Attribute::Doc($doc)),+],
                        parameters: &[("self", <&$owner as Parameter<_>>::KIND)],
                        returns: <$property_type as IntoScript>::type_name,
                    },
                    run: |call| {
                        let get: fn(&$owner) -> $property_type = $getter;
                        get(&*call.next::<std::sync::Arc<$owner>>()?).into_script()
                    },
                },)*)*
                $(Binding {
                    declaration: Declaration {
                        identifier: stringify!($name),
                        attributes: &[$($crate::script::call::attribute!($($attribute)*)),*],
                        parameters: &[$((stringify!($parameter), <$type as Parameter<_>>::KIND)),*],
                        returns: <$crate::script::call::returned!($($result)?) as IntoScript>::type_name,
                    },
                    run: |_call| {
                        fn bound($($parameter: $type),*) $(-> $result)? $body
                        $(let mut $parameter = <$type as Parameter<_>>::hold(_call)?;)*
                        bound($(<$type as Parameter<_>>::lend(&mut $parameter)),*).into_script()
                    },
                },)*
            ]
        };
    };
}
pub(crate) use bindings;

macro_rules! attribute {
    (doc = $line:literal) => {
        Attribute::Doc($line)
    };
    (name = $name:literal) => {
        Attribute::Name($name)
    };
    (get) => {
        Attribute::Property
    };
    (index) => {
        Attribute::Index
    };
    (index_set) => {
        Attribute::IndexSet
    };
    (cite($citation:expr)) => {
        Attribute::Cite($citation)
    };
    (cite($citation:expr, with = $options:expr)) => {
        Attribute::CiteIf { reference: $citation, options: &$options, given: true }
    };
    (cite($citation:expr, without = $options:expr)) => {
        Attribute::CiteIf { reference: $citation, options: &$options, given: false }
    };
    (extra($key:literal, $doc:literal)) => {
        Attribute::Extra($key, $doc)
    };
}
pub(crate) use attribute;

macro_rules! returned {
    () => {
        ()
    };
    ($type:ty) => {
        $type
    };
}
pub(crate) use returned;
