//! The SCs of each control.

use ndarray::Array1;

use crate::data::{Cohort, Relatives, Sc, Scan};
use crate::error::ensure;
use crate::linalg::{pair_count, pairs};
use crate::options::choices;
use crate::rng::{self, Rng};
use crate::{Progress, Result};

/// About a third of all shuffles leave nobody in place, so one of this many almost surely does.
const SHUFFLES: usize = 30;

choices! {
    /// A way to take part of the wiring out of a cohort's SCs.
    #[non_exhaustive]
    pub enum Control {
        /// Everyone gets another person's SC.
        Swapped,
        /// The regions of the SCs are put in one random order, the same for everyone.
        Relabelled,
        /// Each SC's connections are moved at random. Its weights and every region's degree stay.
        Rewired,
        /// Everyone gets one SC, with the cohort's usual weights laid out from the nearest pair of regions to the
        /// farthest.
        Distance,
    }
}

impl Control {
    pub(super) const ALL: [Self; 4] = [Self::Swapped, Self::Relabelled, Self::Rewired, Self::Distance];

    /// A working copy of the cohort with this control's SCs, or the reason that the data do not allow it.
    pub(super) fn applied_to(
        self,
        cohort: &Cohort,
        groups: Option<&str>,
        seed: u64,
        progress: &Progress,
    ) -> Result<Cohort> {
        let mut rng = rng::stream(seed, "controls", self as usize);
        let wiring = match self {
            Self::Swapped => swapped(cohort, groups, &mut rng)?,
            Self::Relabelled => relabelled(cohort, &mut rng)?,
            Self::Rewired => {
                cohort.rewired_scs(&mut rng, progress)?.into_iter().map(|sc| (sc, None)).collect()
            }
            Self::Distance => vec![(by_distance(cohort)?, None); cohort.len()],
        };
        let mut wiring = wiring.into_iter();
        cohort.working_copy().with_reserve_sessions(Vec::new())?.replace_scans(|scan| {
            let (sc, lengths) = wiring.next().unzip();
            Ok(Scan { sc, lengths: lengths.flatten(), ..scan.clone() })
        })
    }
}

/// An SC, and its fibre lengths if they still apply.
type Wiring = (Sc, Option<Sc>);

/// Groups trade with groups of their make-up, as in every permutation test here.
fn swapped(cohort: &Cohort, groups: Option<&str>, rng: &mut Rng) -> Result<Vec<Wiring>> {
    let (scs, relatives) = (cohort.scs()?, Relatives::new(cohort, groups)?);
    ensure!(scs.iter().any(|sc| *sc != scs[0]), data, "everyone has the same SC");
    ensure!(relatives.can_permute(), data, "no two people or groups can trade places");
    let in_place =
        |donors: &Vec<usize>| donors.iter().enumerate().filter(|&(scan, &donor)| scan == donor).count();
    let donors = (0..SHUFFLES).map(|_| relatives.permutation(rng)).min_by_key(in_place).unwrap_or_default();
    Ok(donors.into_iter().map(|donor| (scs[donor].clone(), cohort.scans()[donor].lengths.clone())).collect())
}

fn relabelled(cohort: &Cohort, rng: &mut Rng) -> Result<Vec<Wiring>> {
    let order = rng::permutation(cohort.n_regions(), rng);
    let relabel = |scan: &Scan| {
        let lengths = scan.lengths.as_ref().map(|lengths| lengths.select_regions(&order)).transpose()?;
        Ok((scan.sc()?.select_regions(&order)?, lengths))
    };
    cohort.scans().iter().map(relabel).collect()
}

/// The k-th nearest pair of regions gets the mean of everyone's k-th largest weight, and the density is the mean
/// density. So a model meets the weights that it would in a real SC.
fn by_distance(cohort: &Cohort) -> Result<Sc> {
    let (distances, regions) = (cohort.atlas().distances()?, cohort.n_regions());
    let (mut weights, mut connections) = (Array1::<f64>::zeros(pair_count(regions)), 0);
    for sc in cohort.scs()? {
        let mut own = sc.edges().to_vec();
        own.sort_unstable_by(|a, b| b.total_cmp(a));
        connections += own.partition_point(|&weight| weight > 0.0);
        weights.scaled_add((cohort.len() as f64).recip(), &Array1::from(own));
    }
    let mut nearest = Vec::from_iter(pairs(regions));
    nearest.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
    nearest.truncate(connections.div_ceil(cohort.len()));
    Ok(Sc::from_connections(regions, nearest.into_iter().zip(weights)))
}
