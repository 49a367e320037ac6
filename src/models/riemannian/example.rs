//! A subject as the tuned path takes it.

use std::sync::Arc;

use super::pair_loops::pairs_of;
use super::plain;
use super::tiles::{Tile, Tiled};
use crate::Result;
use crate::data::{Fc, Sc};
use crate::linalg::eigh_dominant;

/// A subject's leading eigenpairs, from which the diffusion map of any walk length follows.
#[derive(Debug)]
pub struct Modes {
    /// Ψ.
    pub vectors: Tiled,
    values: Vec<f64>,
}

impl Modes {
    /// They are kept with the SC, for all folds and fits.
    pub fn of(sc: &Sc, components: usize) -> Result<Arc<Self>> {
        sc.memo().get(&components, || {
            let modes = eigh_dominant(sc.normalised().view(), components)?;
            Ok(Arc::new(Self { vectors: Tiled::of(modes.vectors.view()), values: modes.values.to_vec() }))
        })
    }

    /// |λ|ᵗ for the components that matter.
    pub fn scales(&self, length: usize) -> impl Iterator<Item = f32> {
        let kept = &self.values[..plain::rank(&self.values, length)];
        kept.iter().map(move |value| value.abs().powi(length as i32) as f32)
    }
}

/// A training subject: its modes, and (F + 1) / 2 for each pair.
#[derive(Debug)]
pub struct Example {
    pub modes: Arc<Modes>,
    pub target: Vec<Tile>,
}

impl Example {
    pub fn new(sc: &Sc, fc: &Fc, components: usize) -> Result<Self> {
        let target = pairs_of(fc.n_regions(), fc.triangle().tails(), |r| (r + 1.0) / 2.0);
        Ok(Self { modes: Modes::of(sc, components)?, target })
    }
}
