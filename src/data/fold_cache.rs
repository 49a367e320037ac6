//! What models computed once for a whole cohort, for all its folds to share.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Values of any type that travel with a cohort and with every selection of its scans.
///
/// Scans may be left out or replaced after a value was made, so a value must recognise the scans that it covers.
#[derive(Clone, Default)]
pub struct Prepared(Vec<Arc<dyn Any + Send + Sync + RefUnwindSafe>>);

impl Prepared {
    /// Keeps a value.
    pub fn insert<T: Any + Send + Sync + RefUnwindSafe>(&mut self, value: T) {
        self.0.push(Arc::new(value));
    }

    /// The values of this type, from the oldest.
    pub fn all<T: Any>(&self) -> impl Iterator<Item = &T> {
        self.0.iter().filter_map(|value| (&**value as &dyn Any).downcast_ref())
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Prepared({} values)", self.0.len())
    }
}
