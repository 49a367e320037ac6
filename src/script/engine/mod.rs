//! Rhai as this language has it: its set-up, overrides, lints, imports, closures and error messages.

mod closure;
mod compile;
mod error_messages;
mod floats;
mod import;
mod interpreter;
mod lints;
mod other_languages;
mod overrides;
mod predicates;
mod row_filter;
mod settings;
mod setup;
mod sorting;

pub(super) use closure::Closure;
pub(super) use interpreter::{Interpret, Interpreter, exported};
pub(super) use row_filter::kept_rows;
pub(super) use settings::setting;
pub(super) use setup::new_engine;
