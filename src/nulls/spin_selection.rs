//! Choosing among spins the one that least distorts the distances between regions. A rotation keeps distances on
//! the sphere, but not through the folded brain, so it roughens a map that is smooth through the volume.

use ndarray::Array2;

use crate::Result;
use crate::data::Atlas;

/// For each region, the region whose value it takes.
type Sources = Vec<Option<u16>>;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Selection {
    candidates: usize,
    /// The regions on the sphere.
    regions: Vec<usize>,
    /// The distances between all regions, less their mean over the pairs on the sphere.
    distances: Array2<f64>,
}

impl Selection {
    pub fn new(atlas: &Atlas, regions: Vec<usize>, candidates: usize) -> Result<Self> {
        let distances = atlas.distances().map_err(|error| error.about("the option `best_of`"))?;
        let sum: f64 =
            regions.iter().flat_map(|&i| regions.iter().map(move |&j| [i, j])).map(|at| distances[at]).sum();
        let mean = sum / (regions.len() * (regions.len() - 1)).max(1) as f64;
        Ok(Self { candidates, regions, distances: distances - mean })
    }

    /// The most faithful of the spins that `draw` gives.
    pub fn best(&self, mut draw: impl FnMut() -> Result<Sources>) -> Result<Sources> {
        let mut scored = || draw().map(|sources| (self.fidelity(&sources), sources));
        let mut best = scored()?;
        for _ in 1..self.candidates {
            let next = scored()?;
            if next.0 > best.0 {
                best = next;
            }
        }
        Ok(best.1)
    }

    /// Pearson's r between the distances of all pairs of regions and those of their sources, up to a constant factor.
    fn fidelity(&self, sources: &[Option<u16>]) -> f64 {
        let moves =
            Vec::from_iter(self.regions.iter().filter_map(|&at| Some((at, usize::from(sources[at]?)))));
        let (mut products, mut sum, mut squares, mut pairs) = (0.0, 0.0, 0.0, 0.0);
        for (earlier, &(region, source)) in moves.iter().enumerate() {
            let (before, after) = (self.distances.row(region), self.distances.row(source));
            for &(other, its_source) in &moves[..earlier] {
                let turned = after[its_source];
                products += before[other] * turned;
                sum += turned;
                squares += turned * turned;
            }
            pairs += earlier as f64;
        }
        products / f64::sqrt(squares - sum * sum / pairs)
    }
}
