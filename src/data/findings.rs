//! What the checks found, as a cohort keeps it.

use std::sync::OnceLock;

use super::Column;
use crate::Note;

/// What the checks found in a cohort's matrices. Each part is computed once, when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Checks {
    pub sc: OnceLock<Findings>,
    pub fc: OnceLock<Findings>,
    pub order: OnceLock<Option<Note>>,
}

/// What was found in all of a cohort's SCs, or in all of its FCs. It is empty if some scan has none.
#[derive(Debug, Default)]
pub(super) struct Findings {
    pub summary: Option<String>,
    pub notes: Vec<Note>,
    /// What was measured of each scan.
    pub columns: Vec<(&'static str, Column)>,
    /// The scans whose connections all have one value.
    pub constant: Vec<usize>,
    /// The sets of scans that hold one matrix.
    pub copies: Vec<Vec<usize>>,
}
