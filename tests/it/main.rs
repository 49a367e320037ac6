//! Every integration test, in one binary.

mod figures;
mod page;
mod support;
