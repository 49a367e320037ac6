//! Structural and functional connectivity matrices.

mod fc;
mod sc;
mod validation;

use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

pub use self::fc::{Fc, FcScale};
pub(crate) use self::fc::{LARGEST_R, beyond_one, warn_of_mixed_scales};
pub use self::sc::{Decomposition, Sc};
pub use self::validation::MAX_REGIONS;
pub(crate) use self::validation::undirected;
pub(super) use self::validation::{require_indices, require_selection};
use super::triangle::Triangle;

/// A connectome's values. They are held as a triangle, and as a square too once someone has borrowed that.
#[derive(Debug)]
struct Values {
    triangle: Triangle,
    square: OnceLock<Array2<f64>>,
    fingerprint: OnceLock<u64>,
}

impl Values {
    fn new(triangle: Triangle) -> Self {
        Self { triangle, square: OnceLock::new(), fingerprint: OnceLock::new() }
    }

    fn matrix(&self) -> ArrayView2<'_, f64> {
        self.square.get_or_init(|| self.triangle.square()).view()
    }

    fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.square.get().map_or_else(|| self.triangle.square().into(), |square| square.view().into())
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.triangle == other.triangle
    }
}
