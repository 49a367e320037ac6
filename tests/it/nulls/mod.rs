//! Null networks, null maps and tests against them.

mod kernels;
mod maps;
mod networks;
mod null_test;
mod spin_selection;
