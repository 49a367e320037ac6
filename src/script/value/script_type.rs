//! The macro that makes a Rust type a value of the language.

/// Makes a type a value of the language. The keys are the constants of
/// [`ScriptType`](super::ScriptType), in lower case.
macro_rules! script_type {
    ($type:ty, $name:literal, text = $text:expr $(, $key:ident = $value:expr)* $(,)?) => {
        impl $crate::script::value::ScriptType for $type {
            const NAME: &'static str = $name;
            const TEXT: fn(&Self, &mut std::fmt::Formatter<'_>) -> std::fmt::Result = $text;
            $($crate::script::value::ability!($key = $value);)*
        }

        impl $crate::script::value::IntoScript for $type {
            fn type_name() -> String {
                $name.to_owned()
            }

            #[inline(never)]
            fn into_script(self) -> $crate::Result<rhai::Dynamic> {
                Ok($crate::script::value::Object::wrap(std::sync::Arc::new(self)))
            }
        }
    };
    ($type:ty, $name:literal $(, $key:ident = $value:expr)* $(,)?) => {
        $crate::script::value::script_type!($type, $name, text = std::fmt::Display::fmt $(, $key = $value)*);
    };
}
pub(crate) use script_type;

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
pub(crate) use ability;
