//! Cohorts in which people have each other's data.

use std::collections::BTreeMap;
use std::fmt;

use super::{Ensemble, NullPlan};
use crate::data::{Cohort, Scan, checksum};
use crate::error::ensure;
use crate::io::Shard;
use crate::options::{choices, options};
use crate::stats::label_codes;
use crate::{Progress, Result, rng};

choices! {
    /// What a shuffle hands from one person to another.
    pub enum Shuffled {
        /// The SC, with the fibre lengths.
        Sc,
        /// The FC, with the time series.
        Fc,
        /// The row of the table of participants.
        Participants,
    }
}

options! {
    /// Options of [`shuffles`].
    pub struct ShuffleOptions {
        /// What changes hands: "sc", "fc" or "participants".
        pub what: Shuffled = Shuffled::Sc,
        /// A column that names families. A family trades only as a whole, with one of its size.
        pub groups: Option<String> = None,
        /// The number of shuffles.
        pub n: usize = 1000,
        /// The random seed.
        pub seed: u64 = 0,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
    }
}

/// Shuffles of one cohort. They share its matrices.
#[derive(Debug, Clone)]
pub struct Shuffles {
    cohort: Cohort,
    options: ShuffleOptions,
    plan: NullPlan,
    /// The sets of blocks that can trade places. A block is a family's scans, or a person's.
    classes: Vec<Vec<Vec<usize>>>,
}

/// An ensemble of cohorts without any link between one kind of data and the rest. A person's scans move together.
pub fn shuffles(cohort: &Cohort, options: &ShuffleOptions) -> Result<Shuffles> {
    let (ids, people) = (cohort.ids(), cohort.people());
    let families = match &options.groups {
        Some(column) => cohort.participants().text(column)?,
        None => vec![None; cohort.len()],
    };
    // Someone without a family is a block alone.
    let blocks =
        label_codes(families.iter().zip(&people).map(|(family, person)| family.as_ref().ok_or(person)));
    let mut members = BTreeMap::<usize, BTreeMap<usize, Vec<usize>>>::new();
    for (scan, (&block, &person)) in blocks.iter().zip(&people).enumerate() {
        members.entry(block).or_default().entry(person).or_default().push(scan);
    }
    let mut classes = BTreeMap::<Vec<usize>, Vec<Vec<usize>>>::new();
    for family in members.into_values() {
        let mut family = Vec::from_iter(family.into_values());
        family.sort_by_key(Vec::len);
        classes.entry(family.iter().map(Vec::len).collect()).or_default().push(family.concat());
    }
    let classes = Vec::from_iter(classes.into_values());
    ensure!(classes.iter().any(|class| class.len() > 1), data, "no two people or families can trade places");
    match options.what {
        Shuffled::Sc => drop(cohort.scs()?),
        Shuffled::Fc => drop(cohort.fcs()?),
        Shuffled::Participants => {}
    }

    let matrices = |scan| {
        let scan: &Scan = scan;
        scan.sc.iter().map(|sc| sc.matrix()).chain(scan.fc.iter().map(|fc| fc.matrix()))
    };
    let mut job = serde_json::json!(options);
    job["cohort"] = serde_json::json!([ids, blocks, checksum(cohort.scans().iter().flat_map(matrices))]);
    let plan = NullPlan::new(&format!("shuffles of {}", options.what), options.n, options.shard, 0, job)?;
    Ok(Shuffles { cohort: cohort.clone(), options: options.clone(), plan, classes })
}

impl Ensemble for Shuffles {
    type Member = Cohort;

    fn plan(&self) -> &NullPlan {
        &self.plan
    }

    fn original(&self) -> Cohort {
        self.cohort.clone()
    }

    fn member(&self, place: usize, _: &Progress) -> Result<Cohort> {
        let mut rng = rng::stream(self.options.seed, "shuffles", self.plan.index(place)?);
        let mut donors = vec![0; self.cohort.len()];
        for class in &self.classes {
            for (block, other) in class.iter().zip(rng::permutation(class.len(), &mut rng)) {
                block.iter().zip(&class[other]).for_each(|(&scan, &donor)| donors[scan] = donor);
            }
        }
        let (scans, participants) = (self.cohort.scans(), self.cohort.participants());
        let receive = |(own, &donor): (&Scan, &usize)| {
            let (own, donor) = (own.clone(), scans[donor].clone());
            match self.options.what {
                Shuffled::Sc => Scan { sc: donor.sc, lengths: donor.lengths, ..own },
                Shuffled::Fc => Scan { fc: donor.fc, timeseries: donor.timeseries, ..own },
                Shuffled::Participants => own,
            }
        };
        let mut participants = match self.options.what {
            Shuffled::Participants => participants.take(&donors)?,
            _ => participants.clone(),
        };
        if let Some(column) = &self.options.groups {
            participants = participants.with_column(column, self.cohort.participants().column(column)?)?;
        }
        // Sessions held in reserve would still pair with their owners, so they are left behind.
        let shuffled =
            Cohort::new(scans.iter().zip(&donors).map(receive).collect(), self.cohort.atlas().clone())?
                .with_paired_rows(&participants)?;
        Ok(if self.cohort.is_synthetic() { shuffled.synthetic() } else { shuffled })
    }
}

impl fmt::Display for Shuffles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ensemble: {} · {} scans", self.plan, self.cohort.len())
    }
}
