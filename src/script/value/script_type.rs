//! The macro that makes a Rust type a value of the language.

/// Makes a type that implements [`Show`](crate::report::Show) a value of the language.
/// The keys are the constants of [`ScriptType`](super::ScriptType), in lower case.
macro_rules! script_type {
    ($type:ty, $name:literal $(, $key:ident = $value:expr)* $(,)?) => {
        impl $crate::script::value::ScriptType for $type {
            const NAME: &'static str = $name;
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
}
pub(crate) use script_type;

macro_rules! ability {
    (save = $f:expr) => {
        const SAVE: Option<$crate::script::value::Save<Self>> = Some($f);
    };
    (items = $f:expr) => {
        const ITEMS: Option<$crate::script::value::Items<Self>> = Some($f);
    };
    (inherit = $f:expr) => {
        const INHERIT: Option<$crate::script::value::Inherit<Self>> = Some($f);
    };
    (regions = $f:expr) => {
        const REGIONS: Option<$crate::script::value::RegionNames<Self>> = Some($f);
    };
    (from = $coercion:expr) => {
        const FROM: Option<$crate::script::value::Coercion<Self>> = Some($coercion);
    };
}
pub(crate) use ability;
