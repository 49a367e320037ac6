//! How many independent values are left in a signal after cleaning.

use crate::text::counted;
use crate::{Note, NoteKind, Progress};

/// With fewer degrees of freedom than this, unrelated signals have a mean |r| above 0.2.
const FEWEST: f64 = 15.0;

/// Warns if `volumes`, of whose spectrum the filters pass the share `passed`, leave too little after `confounds`.
pub(super) fn warn_if_exhausted(volumes: usize, passed: f64, confounds: usize, progress: &Progress) {
    let left = (volumes as f64 * passed - 1.0 - confounds as f64).max(0.0).round();
    if left >= FEWEST {
        return;
    }
    let filter = (passed < 1.0).then(|| format!(", of whose spectrum {:.0}% is kept", 100.0 * passed));
    let regression = (confounds > 0).then(|| format!(", after {}", counted(confounds, "regressor")));
    let text = format!(
        "the degrees of freedom fall to about {left} in {volumes} volumes{}{}, so even unrelated regions will \
         correlate strongly; remove less, or leave the scan out",
        filter.unwrap_or_default(),
        regression.unwrap_or_default()
    );
    progress.tell(Note::warning(NoteKind::Caveat, text));
}
