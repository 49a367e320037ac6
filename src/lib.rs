//! A laboratory for one question: how much of a brain's functional connectivity (FC) follows from its
//! structural connectivity (SC)?
//!
//! ```no_run
//! use connectolab::prelude::*;
//!
//! let progress = Progress::printing();
//! let cohort = io::cohort("study", &progress)?;
//! let models = [Riemannian { walks: 3, ..Default::default() }.into(), Residual::default().into()];
//! let evaluation = evaluate(&models, &cohort, &EvaluateOptions::default(), &progress)?;
//! println!("{evaluation}");
//! evaluation.report("results", &progress)?;
//! # Ok::<(), connectolab::Error>(())
//! ```
//!
//! Whatever a script can do has the same name here. [`script::Session`] runs scripts from Rust.

pub mod analysis;
pub mod arrays;
pub mod citations;
pub mod data;
pub mod embedding;
mod error;
#[cfg(feature = "frontend")]
#[doc(hidden)]
pub mod frontend;
pub mod graph;
pub mod io;
pub mod linalg;
mod memory;
pub mod models;
mod note;
pub mod nulls;
#[doc(hidden)]
pub mod optim;
mod options;
pub mod plot;
pub mod prelude;
pub mod progress;
pub mod report;
pub mod rng;
pub mod script;
pub mod signal;
pub mod stats;
mod text;

pub use error::{Error, ErrorKind, Result};
pub use ndarray;
pub use note::{Note, NoteKind, Severity};
pub use options::Options;
pub use progress::Progress;
