//! The rearrangements of a sample that leave its distribution as it is under the null hypothesis.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::items_by_code;
use crate::rng::Rng;

/// Which observations may change places, or signs.
#[derive(Debug, Clone)]
pub(crate) enum Exchange {
    /// Whole groups change places with groups of the same make-up, and members with members of their stratum.
    Permute {
        strata: Vec<usize>,
        /// Sets of groups that are alike → group → its observations, in the order of their strata.
        alike: Vec<Vec<Vec<usize>>>,
    },
    /// Whole groups change sign.
    Flip { groups: Vec<Vec<usize>> },
}

impl Exchange {
    /// Permutations that keep each observation in its stratum, and each group together. Both are given as codes.
    pub fn permutations(strata: &[usize], groups: &[usize]) -> Self {
        let mut groups = items_by_code(groups);
        groups.iter_mut().for_each(|group| group.sort_by_key(|&item| strata[item]));
        let make_up = |group: &Vec<usize>| Vec::from_iter(group.iter().map(|&item| strata[item]));
        groups.sort_by_cached_key(make_up);
        let alike = groups.chunk_by(|a, b| make_up(a) == make_up(b)).map(<[_]>::to_vec).collect();
        Self::Permute { strata: strata.to_vec(), alike }
    }

    /// Sign flips of whole groups, given as codes.
    pub fn flips(groups: &[usize]) -> Self {
        Self::Flip { groups: items_by_code(groups) }
    }

    /// One rearrangement: for each observation, the one whose value it takes, and a sign.
    pub fn draw(&self, rng: &mut Rng, sources: &mut [(usize, f64)]) {
        match self {
            Self::Flip { groups } => {
                for group in groups {
                    let sign = if rng.random() { 1.0 } else { -1.0 };
                    group.iter().for_each(|&item| sources[item] = (item, sign));
                }
            }
            Self::Permute { strata, alike } => {
                let mut members = Vec::new();
                for groups in alike {
                    let mut donors = Vec::from_iter(groups);
                    donors.shuffle(rng);
                    for (group, donor) in groups.iter().zip(donors) {
                        members.clone_from(donor);
                        members
                            .chunk_by_mut(|&a, &b| strata[a] == strata[b])
                            .for_each(|run| run.shuffle(rng));
                        group.iter().zip(&members).for_each(|(&item, &source)| sources[item] = (source, 1.0));
                    }
                }
            }
        }
    }
}
