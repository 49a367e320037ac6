//! Cohorts in which people have each other's data.

use std::fmt;

use super::{Ensemble, NullPlan};
use crate::data::{Cohort, Relatives, Scan, Usage, edges_checksum};
use crate::error::ensure;
use crate::io::Shard;
use crate::options::{choices, options};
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
        /// What is exchanged between people: "sc", "fc" or "participants".
        pub what: Shuffled = Shuffled::Sc,
        /// A column that names families or sites. People are swapped within their group, and whole groups with groups
        /// of the same size. By default it is the column that the cohort is `grouped_by`.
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
    relatives: Relatives,
}

/// An ensemble of cohorts without any link between one kind of data and the rest. A person's scans move together.
pub fn shuffles(cohort: &Cohort, options: &ShuffleOptions) -> Result<Shuffles> {
    let relatives = Relatives::new(cohort, options.groups.as_deref())?;
    ensure!(relatives.can_permute(), data, "no two people or families can trade places");
    match options.what {
        Shuffled::Sc => drop(cohort.scs()?),
        Shuffled::Fc => drop(cohort.fcs()?),
        Shuffled::Participants => {}
    }

    let matrices = |scan| {
        let scan: &Scan = scan;
        scan.sc.iter().map(|sc| sc.triangle()).chain(scan.fc.iter().map(|fc| fc.triangle()))
    };
    let mut job = serde_json::json!(options);
    job["cohort"] = serde_json::json!([
        cohort.ids(),
        relatives.codes,
        edges_checksum(cohort.scans().iter().flat_map(matrices))
    ]);
    let plan = NullPlan::new(&format!("shuffles of {}", options.what), options.n, options.shard, 0, job)?;
    Ok(Shuffles { cohort: cohort.clone(), options: options.clone(), plan, relatives })
}

impl Shuffles {
    /// These shuffles, unless they would take copies of one FC for independent people.
    pub(crate) fn checked(self, progress: &Progress) -> Result<Self> {
        let groups = self.cohort.groups_by(self.options.groups.as_deref())?;
        self.cohort.require_sound(&Usage::default().independent(&groups), progress)?;
        self.cohort.warn_of_constant_fcs(progress);
        Ok(self)
    }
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
        let donors = self.relatives.permutation(&mut rng);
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
        if let Some(column) = self.options.groups.as_deref().or(self.cohort.group_column()) {
            participants = participants.with_column(column, self.cohort.participants().column(column)?)?;
        }
        // Sessions held in reserve would still pair with their owners, so they are left behind.
        let shuffled =
            Cohort::new(scans.iter().zip(&donors).map(receive).collect(), self.cohort.atlas().clone())?
                .working_copy()
                .with_history(self.cohort.history().clone())
                .grouped_as(&self.cohort)
                .with_paired_rows(&participants)?;
        Ok(if self.cohort.is_synthetic() { shuffled.synthetic() } else { shuffled })
    }
}

impl fmt::Display for Shuffles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ensemble: {} · {} scans", self.plan, self.cohort.len())
    }
}
