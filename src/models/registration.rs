//! What the library needs to know of one of its own models.

use super::{AnyModel, Fitted, Model, Provenance, Restore};
use crate::Result;
use crate::io::Archive;

/// A line of the list of built-in models.
pub(super) struct Registration {
    /// The model with its default options.
    pub default: fn() -> AnyModel,
    /// Whether a stored layout is one of its fit's.
    pub reads: fn(&str) -> bool,
    /// Reads its fit from a saved model.
    pub restore: fn(&Archive, Provenance) -> Result<Fitted>,
}

pub(super) const fn register<M: Model<Fit: Restore> + Default>() -> Registration {
    Registration {
        default: || M::default().into(),
        reads: <M::Fit as Restore>::reads,
        restore: |archive, provenance| {
            let mapping = <M::Fit as Restore>::restore(archive, provenance.regions.len())?;
            Ok(Fitted::new(provenance, mapping).erased())
        },
    }
}
