//! The two macros that bindings are written with. `bindings/mod.rs` shows how to use them.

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
        pub(super) const BINDINGS: &[$crate::script::registry::Binding] = {
            use $crate::script::convert::{IntoScript, Parameter};
            use $crate::script::registry::{Attribute, Binding};
            &[
                $($(Binding {
                    identifier: stringify!($property),
                    attributes: &[Attribute::Property, $(Attribute::Doc($doc)),+],
                    parameters: &[("self", <&$owner as Parameter<_>>::KIND)],
                    returns: <$property_type as IntoScript>::type_name,
                    run: |call| {
                        let get: fn(&$owner) -> $property_type = $getter;
                        get(&*call.next::<std::sync::Arc<$owner>>()?).into_script()
                    },
                },)*)*
                $(Binding {
                    identifier: stringify!($name),
                    attributes: &[$($crate::script::macros::attribute!($($attribute)*)),*],
                    parameters: &[$((stringify!($parameter), <$type as Parameter<_>>::KIND)),*],
                    returns: <$crate::script::macros::returned!($($result)?) as IntoScript>::type_name,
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
pub(super) use bindings;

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
    (extra($key:literal, $doc:literal)) => {
        Attribute::Extra($key, $doc)
    };
}
pub(super) use attribute;

macro_rules! returned {
    () => {
        ()
    };
    ($type:ty) => {
        $type
    };
}
pub(super) use returned;

/// Makes a type a value of the language. The keys are the constants of
/// [`ScriptType`](super::value::ScriptType), in lower case.
macro_rules! script_type {
    ($type:ty, $name:literal, text = $text:expr $(, $key:ident = $value:expr)* $(,)?) => {
        impl $crate::script::value::ScriptType for $type {
            const NAME: &'static str = $name;
            const TEXT: fn(&Self, &mut std::fmt::Formatter<'_>) -> std::fmt::Result = $text;
            $($crate::script::macros::ability!($key = $value);)*
        }

        impl $crate::script::IntoScript for $type {
            fn type_name() -> String {
                $name.to_owned()
            }

            fn into_script(self) -> $crate::Result<rhai::Dynamic> {
                Ok($crate::script::value::Object::wrap(std::sync::Arc::new(self)))
            }
        }
    };
    ($type:ty, $name:literal $(, $key:ident = $value:expr)* $(,)?) => {
        $crate::script::macros::script_type!($type, $name, text = std::fmt::Display::fmt $(, $key = $value)*);
    };
}
pub(super) use script_type;

macro_rules! ability {
    (html = $f:expr) => {
        const HTML: Option<fn(&Self) -> String> = Some($f);
    };
    (svg = $f:expr) => {
        const SVG: Option<fn(&Self) -> String> = Some($f);
    };
    (save = $f:expr) => {
        const SAVE: Option<$crate::script::value::Save<Self>> = Some($f);
    };
    (items = $f:expr) => {
        const ITEMS: Option<$crate::script::value::Items<Self>> = Some($f);
    };
    (inherit = $f:expr) => {
        const INHERIT: Option<$crate::script::value::Inherit<Self>> = Some($f);
    };
    (from = $coercion:expr) => {
        const FROM: Option<$crate::script::value::Coercion<Self>> = Some($coercion);
    };
}
pub(super) use ability;
