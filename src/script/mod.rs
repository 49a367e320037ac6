//! The Rhai language: [`Session`], bindings and help. No other module names Rhai.
