//! Errors of tractography, simulated as by Benkarim et al. (2022).

use rand::seq::SliceRandom;

use crate::data::{Cohort, Sc, Scan, Step};
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::options::{choices, options};
use crate::rng::{self, Rng};
use crate::{Error, Result};

choices! {
    /// What a perturbation does to the connections that it picks.
    pub enum Perturbation {
        /// Shuffles their weights among them.
        Weights,
        /// Removes them, and gives their weights to as many unconnected pairs.
        Connections,
    }
}

options! {
    /// Options of [`perturb`].
    pub struct PerturbOptions {
        /// "weights" shuffles the picked connections' weights; "connections" moves them to unconnected pairs.
        pub kind: Perturbation = Perturbation::Weights,
        /// The share of the connections that is picked.
        pub share: f64 = 0.1,
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// The SC with a random share of its connections disturbed.
pub fn perturb(sc: &Sc, options: &PerturbOptions) -> Result<Sc> {
    perturbed(sc, options, &mut rng::stream(options.seed, "perturb", 0))
}

impl Cohort {
    /// This cohort with every SC [perturbed](perturb), each by a draw of its own that follows from the scan's ID.
    pub fn perturb(&self, options: &PerturbOptions) -> Result<Self> {
        self.scs()?;
        let perturbed = self.replace_scans(|scan| {
            let mut rng = rng::stream(options.seed, &format!("perturb {}", scan.label()), 0);
            let sc = scan.sc.as_ref().map(|sc| perturbed(sc, options, &mut rng)).transpose()?;
            Ok(Scan { sc, ..scan.clone() })
        })?;
        let change = match options.kind {
            Perturbation::Weights => "had their weights shuffled",
            Perturbation::Connections => "were moved to unconnected pairs",
        };
        let (share, seed) = (crate::text::number(100.0 * options.share), options.seed);
        let description = format!("In each SC, a random {share}% of the connections {change} (seed {seed}).");
        Ok(perturbed.after(Step::new("perturb", description).with_options(options)))
    }
}

fn perturbed(sc: &Sc, options: &PerturbOptions, rng: &mut Rng) -> Result<Sc> {
    let share = options.share;
    ensure!((0.0..=1.0).contains(&share), argument, "`share` runs from 0 to 1, and is {share}");
    let before = sc.edges();
    let (mut present, mut absent): (Vec<usize>, Vec<usize>) =
        (0..before.len()).partition(|&pair| before[pair] > 0.0);
    let count = (share * present.len() as f64).round() as usize;
    let picked = present.partial_shuffle(rng, count).0.to_vec();
    let destinations = match options.kind {
        Perturbation::Weights => {
            rng::permutation(count, rng).into_iter().map(|place| picked[place]).collect()
        }
        Perturbation::Connections if count <= absent.len() => absent.partial_shuffle(rng, count).0.to_vec(),
        Perturbation::Connections => {
            let (room, most) = (absent.len(), absent.len() as f64 / present.len() as f64);
            return Err(Error::data(format!("cannot move {count} connections to {room} unconnected pairs"))
                .with_help(format!("keep `share` below {most:.2}, or threshold the SC first")));
        }
    };
    let mut after = before.clone();
    picked.iter().for_each(|&pair| after[pair] = 0.0);
    picked.iter().zip(destinations).for_each(|(&from, to)| after[to] = before[from]);
    Sc::new(from_upper_triangle(sc.n_regions(), after.view()))
}
