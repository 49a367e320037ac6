//! The library as scripts see it, one file a topic. `cohort.rs` is the example to copy.
//!
//! # Adding a topic
//!
//! Write the file, then add its `mod` line and its line in [`TOPICS`].
//!
//! ```text
//! use super::prelude::*;
//!
//! script_type!(Gradients, "Gradients", save = |g, path| g.save(path));
//!
//! bindings!(
//!     // Properties come first, an `impl` for each type, with a line of help each.
//!     impl Gradients {
//!         /// Regions × components.
//!         const maps: &Matrix = |g| &g.maps;
//!     }
//!
//!     /// The first paragraph is the summary. Every function has an example, which a test runs.
//!     ///
//!     /// ```rhai
//!     /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
//!     /// gradients(c.mean_fc(), #{ components: 3 }).maps
//!     /// ```
//!     #[cite(citations::MARGULIES_2016)]
//!     fn gradients(fc: &Fc, options: Options<GradientOptions>, progress: &Progress) -> Result<Gradients> {
//!         embedding::gradients(fc, &options, progress)
//!     }
//! );
//! ```
//!
//! `f(x, y)` is also `x.f(y)`. A binding's name is not a Rust item, so its body can call a library function of
//! the same name. Items of one name are overloads, within a file or across files. The one that needs the least
//! conversion is called, and one without a doc comment shares that of the one before it.
//!
//! | Parameter | Accepts |
//! |---|---|
//! | `f64`, `i64`, `usize`, `u64`, `bool` | An integer for a float and a whole float for an integer; signs are checked |
//! | `&str`, `String`, `&Path`, `PathBuf` | A string |
//! | `&T`, `T` for a script type | `&T` costs nothing, and `T` clones |
//! | `&Vector`, `&Matrix` | These are `Array1<f64>` and `Array2<f64>`. Also arrays; an `Sc`, `Fc` or `TimeSeries` for a matrix |
//! | `&Sc`, `&Fc`, `&TimeSeries` | Also a matrix |
//! | `Vec<T>`, `&[T]` | An array; a range or a `Vector` for numbers |
//! | `Option<T>` | `()`, or nothing at the end of a call |
//! | `Options<T>` | An optional map for an `options!` struct. It dereferences to `T`, or use `.into_inner()` |
//! | `Serde<T>`, `Json` | Plain data through serde, such as one of `choices!` |
//! | `Entries<T>` | A map, as pairs |
//! | `Value` | Anything; `.get::<T>()` converts it |
//! | `Closure` | A function. `f.call::<T>((a, b))` works now or later, on any thread |
//! | `&Progress` | Nothing: the session supplies it |
//!
//! Results are the same types, references to them, array views, `()`, and `Result` or `Option` of these.
//!
//! | Attribute | Makes |
//! |---|---|
//! | `#[name = "+"]` | An operator, or a name that is a keyword of Rust. One operand must be a script type |
//! | `#[get]` | A property, from a function of one visible parameter |
//! | `#[index]` | `x[i]`. With a string index, `x.name` works too |
//! | `#[index_set]` | `x[i] = v`, from `fn set(x, i, v)`, which returns the changed `x` |
//! | `#[cite(TEXT)]` | A reference in the help, and on the pages that use the result. `with = ["option"]` or `without = […]` after it limits the second |
//! | `#[extra("test", "Its description.")]` | An option that is not plain data: `options.extra::<Cohort>("test")?` |
//!
//! `script_type!(Type, "Name")` needs the type's markup, a line in `report/summaries.rs`. Its keys are
//! `save = |x, path| Result<()>`, `items = |x| vec.into_script()` for `for` loops, and `from = Coercion { … }`.
//! The types that many topics share are in `value/shared_types.rs`.
//!
//! One of Rhai's dependencies makes `a + &b` fail to compile for two `String`s anywhere in the crate: use `+=`.

mod arrays;
mod cohort;
mod communication;
mod decoupling;
mod edge_figures;
mod embedding;
mod embedding_coupling;
mod evaluation;
mod figures;
mod files;
mod glm;
mod graphs;
mod individual;
mod language;
mod maps;
mod maths;
mod models;
mod null_maps;
mod nulls;
mod operators;
mod pages;
mod phenotypes;
mod preparing;
mod reference_maps;
mod riemannian;
mod sites;
mod splits_and_controls;
mod statistics;
mod tables;

use super::call::Topic;

/// Each topic's heading in the reference manual, and its bindings.
#[rustfmt::skip]
pub(super) const TOPICS: &[Topic] = &[
    ("Cohorts, atlases and connectomes", cohort::BINDINGS),
    ("Preparing SC, FC and time series", preparing::BINDINGS),
    ("Models", models::BINDINGS),
    ("Single subjects, and similarity across people", individual::BINDINGS),
    ("Reading files and named data", files::BINDINGS),
    ("The Riemannian model and the baselines", riemannian::BINDINGS),
    ("Evaluation", evaluation::BINDINGS),
    ("Benchmarking any model", splits_and_controls::BINDINGS),
    ("Vectors and matrices", arrays::BINDINGS),
    ("Operators, masks and indexing", operators::BINDINGS),
    ("Functions of entries, and orderings", maths::BINDINGS),
    ("Summaries and tests", statistics::BINDINGS),
    ("Tables", tables::BINDINGS),
    ("Figures", figures::BINDINGS),
    ("Figures of edges", edge_figures::BINDINGS),
    ("Report pages", pages::BINDINGS),
    ("Communication and coupling", communication::BINDINGS),
    ("Graph measures", graphs::BINDINGS),
    ("Gradients and sgFC", maps::BINDINGS),
    ("Structural decoupling", decoupling::BINDINGS),
    ("Published maps and classes", reference_maps::BINDINGS),
    ("Null networks and tests", nulls::BINDINGS),
    ("Null maps", null_maps::BINDINGS),
    ("Node embeddings", embedding::BINDINGS),
    ("Embeddings, coupling and age", embedding_coupling::BINDINGS),
    ("Group statistics", glm::BINDINGS),
    ("Sites and sessions", sites::BINDINGS),
    ("Predicting phenotypes", phenotypes::BINDINGS),
    ("The language", language::BINDINGS),
];

/// What every file of bindings imports.
#[allow(unused_imports)]
mod prelude {
    pub(super) use std::path::{Path, PathBuf};

    pub(super) use serde_json::Value as Json;

    pub(super) use crate::data::{Atlas, Cohort, Fc, Sc, Table, TimeSeries};
    pub(super) use crate::models::{AnyModel, Fitted};
    pub(super) use crate::plot::Figure;
    pub(super) use crate::script::call::{Options, bindings};
    pub(super) use crate::script::engine::Closure;
    pub(super) use crate::script::value::{
        Coercion, Entries, FromScript, IntoScript, Serde, Value, script_type,
    };
    pub(super) use crate::{Error, Progress, Result, citations};

    pub(super) type Vector = ndarray::Array1<f64>;
    pub(super) type Matrix = ndarray::Array2<f64>;
}
