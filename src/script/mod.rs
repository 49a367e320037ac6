//! The scripting layer, and the only place that names Rhai. A [`Session`] evaluates code, and a front end
//! renders what it returns.

mod arrays;
mod bindings;
mod cells;
mod checks;
mod closure;
mod complete;
mod convert;
mod diagnostic;
mod dispatch;
mod engine;
mod explain;
mod guards;
mod habits;
mod help;
mod import;
mod inputs;
mod interpreter;
mod json;
mod lineage;
mod macros;
mod manual;
mod operands;
mod option_help;
mod option_map;
mod pitfalls;
mod registry;
mod scalars;
mod selection;
mod session;
mod sorting;
pub mod syntax;
mod transcript;
mod value;

pub use complete::{Completer, Completions};
pub use convert::{FromScript, IntoScript};
pub use diagnostic::{Diagnostic, Source};
pub use engine::Output;
pub use help::{Block, Help};
pub use manual::{Example, examples, reference};
pub use session::Session;
pub use transcript::transcript;
#[cfg(feature = "frontend")]
pub(crate) use transcript::{commented, may_change_state};
pub use value::Value;
