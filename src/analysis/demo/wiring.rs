//! Synthetic streamline counts. Everything is additive in the logarithm of a connection's weight.

use ndarray::{Array1, Array2};

use super::anatomy::{Anatomy, Region};
use super::mesh::distance;
use super::people::Person;
use crate::Result;
use crate::data::{Sc, Triangle};
use crate::linalg::pairs;
use crate::rng::{self, normal};
use crate::stats::quantile;

/// The share of pairs that the template connects.
const DENSITY: f64 = 0.3;
/// The millimetres over which a weight falls by a factor of e.
const DECAY: f64 = 22.0;
/// The number of smooth patterns along which people's wiring differs.
const MODES: usize = 6;

/// What all synthetic connectomes share.
pub struct Template<'a> {
    regions: &'a [Region],
    /// Each pair's log weight. A pair is connected where this, with a person's own part, is above zero.
    log_weights: Array1<f64>,
    /// Regions × modes. A mode strengthens the connections among regions of like sign.
    modes: Array2<f64>,
    /// The connectome of a person with no variation.
    pub typical: Sc,
}

impl<'a> Template<'a> {
    pub fn new(anatomy: &'a Anatomy) -> Result<Self> {
        let regions = anatomy.regions.as_slice();
        let mut rng = rng::stream(0, "demo template", regions.len());
        let affinity = |(i, j): (usize, usize)| {
            let (a, b) = (&regions[i], &regions[j]);
            let direct = -distance(a.position(), b.position()) / DECAY;
            // Between the hemispheres, fibres also run to the neighbourhood of a region's mirror image.
            let homotopic = -distance(a.left_position, b.left_position) / DECAY - 2.0;
            let geometry = if a.hemisphere == b.hemisphere { direct } else { homotopic.max(direct - 1.0) };
            let same_network = f64::from(a.network == b.network);
            let hubs = 0.3 * (a.axis + b.axis) + 0.25 * (a.volume * b.volume).ln();
            geometry + 0.9 * same_network - 0.8 * (a.axis - b.axis).abs() + hubs + 0.5 * normal(&mut rng)
        };
        let affinities: Array1<f64> = pairs(regions.len()).map(affinity).collect();
        let log_weights = &affinities - quantile(&affinities, 1.0 - DENSITY);

        let waves: Vec<[f64; 4]> = (0..MODES).map(|_| std::array::from_fn(|_| normal(&mut rng))).collect();
        let modes = Array2::from_shape_fn((regions.len(), MODES), |(region, mode)| {
            let ([x, y, z], [a, b, c, phase]) = (regions[region].left_position, waves[mode]);
            ((a * x + b * y + c * z) / 14.0 + 3.0 * phase).sin()
        });
        Ok(Self { regions, typical: counts(regions.len(), &log_weights)?, log_weights, modes })
    }

    /// A person's streamline counts. Age thins long connections, patients have a weaker default network,
    /// IQ goes with a slightly stronger control network, and men have slightly weaker commissures.
    pub fn connectome(&self, person: &Person) -> Result<Sc> {
        let mut rng = person.rng("wiring");
        let scores = Array1::from_shape_simple_fn(MODES, || 0.45 * normal(&mut rng));
        let weighted_modes = &self.modes * &scores;
        let regional = Array1::from_shape_simple_fn(self.regions.len(), || 0.12 * normal(&mut rng));
        // Each planted effect acts through a trait that the column explains only in part.
        let ageing = 0.8 * person.age_z() + 0.6 * normal(&mut rng);
        let ability = 0.4 * person.iq_z() + 0.9 * normal(&mut rng);
        let illness = f64::from(person.patient) + 0.4 * normal(&mut rng);

        let own = |(i, j): (usize, usize)| {
            let (a, b) = (&self.regions[i], &self.regions[j]);
            let within = |network| f64::from(a.is_in(network) && b.is_in(network));
            let planted = -0.35 * ageing * (distance(a.position(), b.position()) - 35.0) / 40.0
                + 0.2 * ability * within("Cont")
                - 0.6 * illness * within("Default")
                - 0.1 * f64::from(person.male && a.hemisphere != b.hemisphere);
            let smooth = weighted_modes.row(i).dot(&self.modes.row(j));
            planted + smooth + regional[i] + regional[j] + 0.3 * normal(&mut rng)
        };
        let variation: Array1<f64> = pairs(self.regions.len()).map(own).collect();
        counts(self.regions.len(), &(variation + &self.log_weights))
    }

    /// Fibre lengths in millimetres: somewhat more than the straight line, and more in a larger head.
    pub fn lengths(&self, person: &Person, sc: &Sc) -> Result<Sc> {
        let mut rng = person.rng("lengths");
        let head = 1.0 + 0.04 * f64::from(person.male) + 0.025 * normal(&mut rng);
        let length = |((i, j), weight): ((usize, usize), f64)| {
            let (a, b) = (&self.regions[i], &self.regions[j]);
            let detour = if a.hemisphere == b.hemisphere { 1.2 } else { 1.45 };
            let length =
                head * detour * distance(a.position(), b.position()) * (0.06 * normal(&mut rng)).exp();
            if weight > 0.0 { length } else { 0.0 }
        };
        let lengths: Array1<f64> = pairs(self.regions.len()).zip(sc.edges()).map(length).collect();
        Sc::from_triangle(Triangle::new(self.regions.len(), lengths))
    }
}

fn counts(regions: usize, log_weights: &Array1<f64>) -> Result<Sc> {
    let counts = log_weights.mapv(|x| (40.0 * x.max(0.0).exp_m1()).ceil());
    Sc::from_triangle(Triangle::new(regions, counts))
}
