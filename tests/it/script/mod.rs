//! The language.

mod language_traps;
mod session;
