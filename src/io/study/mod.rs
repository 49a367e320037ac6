//! From a study's folders to a cohort: find, load, align, pair and check. Also atlases and named data.

pub(crate) mod atlas;
pub(crate) mod check;
pub(crate) mod cohort;
pub(crate) mod confounds;
mod diagnostics;
pub(crate) mod find;
mod load;
pub(crate) mod matrix;
pub(crate) mod named;
mod pipelines;
pub(crate) mod predictions;
mod roster;
pub(crate) mod split_table;
