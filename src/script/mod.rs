//! The scripting layer, and the only place that names Rhai. A [`Session`] evaluates code, and a front end
//! renders what it returns.

mod assist;
mod bindings;
mod call;
mod diagnostic;
mod engine;
mod limits;
mod session;
mod source;
#[doc(hidden)]
pub mod syntax;
mod value;

pub use assist::{Block, Completer, Completions, Help};
#[doc(hidden)]
pub use assist::{Example, transcript};
#[cfg(feature = "frontend")]
pub(crate) use assist::{commented, may_change_state};
pub use call::Output;
pub use diagnostic::Diagnostic;
pub use session::Session;
#[doc(hidden)]
pub use session::{examples, reference};
pub use source::Source;
pub use value::{FromScript, IntoScript, Value};
