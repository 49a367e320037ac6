//! A program against the release's whole Rust API. It never runs: it stops compiling when a released path, signature,
//! field, variant or trait changes in a way that would break a user's program.
//!
//! The lists stand for that program, so mend the library and leave them as they are.

#![allow(dead_code, unused_imports, deprecated, clippy::all)]

use paths::*;

/// A value of any type.
const fn any<T>() -> T {
    unreachable!()
}

/// A user's type, which implements each trait with only the items that the release requires.
struct Theirs<T>(T);

/// The traits that most types have.
trait Plain: Clone + Debug + Send + Sync {}

impl<T: Clone + Debug + Send + Sync> Plain for T {}

/// The traits of an enum of plain choices.
trait Choice: Plain + Copy + Eq + Display + Serialize + DeserializeOwned {}

impl<T: Plain + Copy + Eq + Display + Serialize + DeserializeOwned> Choice for T {}

/// Each function takes these arguments and gives this result. Its generic parameters are in square brackets.
macro_rules! calls {
    ($($function:expr => $([$($generics:tt)*])? ($($name:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        $(const _: () = {
            fn call<$($($generics)*)?>($($name: $type),*) $(-> $result)? {
                $function($($name),*)
            }
        };)*
    };
}

macro_rules! constants {
    ($($constant:expr => $type:ty;)*) => {
        fn constants() {
            $(let _: $type = $constant;)*
        }
    };
}

/// Each struct can be built from these fields and its defaults.
macro_rules! options {
    ($($($name:ident)::+ { $($field:tt: $type:ty),* })*) => {
        fn options() {
            fn check(_: impl Options + Debug + PartialEq) {}
            $(check($($name)::+ { $($field: any::<$type>(),)* ..Default::default() });)*
        }
    };
}

/// Each struct has these fields and no others.
macro_rules! closed_structs {
    ($($($name:ident)::+ { $($field:tt: $type:ty),* })*) => {
        fn closed_structs() {
            $(let _ = $($name)::+ { $($field: any::<$type>()),* };)*
        }
    };
}

/// Each struct has at least these fields.
macro_rules! open_structs {
    ($($name:ty { $($field:tt: $type:ty),* })*) => {
        fn open_structs() {
            $($(let _: &$type = &any::<$name>().$field;)*)*
        }
    };
}

/// Each enum has these variants and no others.
macro_rules! closed_enums {
    ($($name:path { $($variant:ident $({ $($field:tt: $type:ty),* })?),* })*) => {
        fn closed_enums() {
            $({
                use $name as Enum;
                for value in [$(Enum::$variant { $($($field: any::<$type>()),*)? }),*] {
                    match value {
                        $(Enum::$variant { .. } => {})*
                    }
                }
            })*
        }
    };
}

/// Each enum has at least these variants.
macro_rules! open_enums {
    ($($name:path { $($variant:ident $({ $($field:tt: $type:ty),* })?),* })*) => {
        fn open_enums() {
            $({
                use $name as Enum;
                let _ = [$(Enum::$variant { $($($field: any::<$type>()),*)? }),*];
            })*
        }
    };
}

macro_rules! implements {
    ($($type:ty => [$($traits:tt)*];)*) => {
        fn implements() {
            $({
                fn check<T: ?Sized + $($traits)*>() {}
                check::<$type>();
            })*
        }
    };
}

mod analysis_api;
mod arrays_api;
mod citations_api;
mod data_api;
mod embedding_api;
mod frontend_api;
mod graph_api;
mod io_api;
mod linalg_api;
mod models_api;
mod nulls_api;
mod optim_api;
mod paths;
mod plot_api;
mod progress_api;
mod report_api;
mod rng_api;
mod root_api;
mod script_api;
mod signal_api;
mod stats_api;
