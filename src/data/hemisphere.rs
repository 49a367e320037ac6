//! The two sides of the brain.

use crate::options::choices;

choices! {
    /// A side of the brain.
    pub enum Hemisphere {
        /// Spelt `L` in tables.
        Left,
        /// Spelt `R` in tables.
        Right,
    }
}
