//! Which scans belong together, for folds and for permutations.

use rand::seq::SliceRandom;

use super::Cohort;
use crate::Result;
use crate::rng::Rng;

/// The scans of a cohort by group, and within a group by person.
#[derive(Debug, Clone)]
pub(crate) struct Relatives {
    /// Each scan's group, from 0.
    pub codes: Vec<usize>,
    /// Group → person → scans. People are sorted by their number of scans, and groups by those numbers.
    groups: Vec<Vec<Vec<usize>>>,
}

impl Relatives {
    /// The groups are those of [`Cohort::groups_by`].
    pub fn new(cohort: &Cohort, column: Option<&str>) -> Result<Self> {
        let people = cohort.people();
        let codes = cohort.groups_by(column)?;
        let mut scans = Vec::from_iter(0..cohort.len());
        scans.sort_by_key(|&scan| (codes[scan], people[scan]));
        let by_person = |group: &[usize]| {
            let mut members =
                Vec::from_iter(group.chunk_by(|&a, &b| people[a] == people[b]).map(<[usize]>::to_vec));
            members.sort_by_key(Vec::len);
            members
        };
        let mut groups = Vec::from_iter(scans.chunk_by(|&a, &b| codes[a] == codes[b]).map(by_person));
        groups.sort_by_key(|group| Vec::from_iter(group.iter().map(Vec::len)));
        Ok(Self { codes, groups })
    }

    /// Whether some group has several scans, so that the scans are not independent.
    pub fn share_groups(&self) -> bool {
        self.groups.len() < self.codes.len()
    }

    /// Whether any two people or groups can change places.
    pub fn can_permute(&self) -> bool {
        let within = |group: &Vec<Vec<usize>>| group.windows(2).any(|pair| pair[0].len() == pair[1].len());
        self.alike().any(|alike| alike.len() > 1) || self.groups.iter().any(within)
    }

    /// For each scan, the scan whose value it takes. Whole groups change places with groups of the same make-up,
    /// and within a group, people with people.
    pub fn permutation(&self, rng: &mut Rng) -> Vec<usize> {
        let mut sources = vec![0; self.codes.len()];
        for alike in self.alike() {
            let mut donors = Vec::from_iter(alike);
            donors.shuffle(rng);
            for (group, donor) in alike.iter().zip(donors) {
                let mut people = Vec::from_iter(donor);
                people.chunk_by_mut(|a, b| a.len() == b.len()).for_each(|alike| alike.shuffle(rng));
                for (&scan, &source) in group.iter().flatten().zip(people.into_iter().flatten()) {
                    sources[scan] = source;
                }
            }
        }
        sources
    }

    /// The sets of groups with one make-up.
    fn alike(&self) -> impl Iterator<Item = &[Vec<Vec<usize>>]> {
        self.groups.chunk_by(|a, b| a.iter().map(Vec::len).eq(b.iter().map(Vec::len)))
    }
}
