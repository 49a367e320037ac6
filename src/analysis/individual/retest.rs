//! Two measurements of each person's FC, and the ceiling that their disagreement sets.

use std::fmt;

use ndarray::Array1;
use rand::RngExt;

use crate::Options as _;
use crate::analysis::evaluation::{TestCohort, comparable};
use crate::data::{Cohort, Column, Table, Usage};
use crate::error::ensure;
use crate::options::{choices, options};
use crate::signal::{Halves, HalvesOptions};
use crate::stats::{mean, pearson};
use crate::{Error, Note, NoteKind, Progress, Result, rng};

choices! {
    /// Where a person's two measurements of FC come from.
    pub enum Retest {
        /// Sessions if someone has two, or else contiguous halves if there are time series, or else none.
        Auto,
        /// Two sessions.
        Sessions,
        /// The first and the second half of the time series.
        Contiguous,
        /// Random halves of the time series.
        Random,
        /// There is only one measurement.
        None,
    }
}

options! {
    /// How to get two measurements of each person's FC.
    pub struct RetestOptions {
        /// "auto", "sessions", "contiguous" or "random" (halves of the time series), or "none".
        pub split: Retest = Retest::Auto,
        /// The training session and the test session. By default, the first two.
        pub sessions: Option<[String; 2]> = None
            => only "with the `split` \"auto\" or \"sessions\""
            if |o| matches!(o.split, Retest::Auto | Retest::Sessions),
        /// A cohort with the second measurement of the same people, in place of sessions or halves.
        pub test: TestCohort = TestCohort::default(),
        /// The seed of random halves.
        pub seed: u64 = 0
            => only "with the `split` \"random\"" if |o| o.split == Retest::Random,
        /// How many times random halves are drawn. Each person's scores are averaged over the draws.
        pub repeats: usize = 1
            => only "with the `split` \"random\"" if |o| o.split == Retest::Random,
    }
}

/// Two cohorts of the same people in the same order.
pub(super) struct Measurements {
    pub first: Cohort,
    pub second: Cohort,
    pub halved: bool,
    /// The two sides in words.
    pub design: String,
}

impl Measurements {
    /// The draws of random halves after the one that [`Measurements::of`] gives, each made when it is needed.
    pub fn further<'a>(
        cohort: &'a Cohort,
        options: &'a RetestOptions,
        progress: &'a Progress,
    ) -> impl Iterator<Item = Result<Self>> + 'a {
        let draws = if options.split == Retest::Random { options.repeats } else { 1 };
        (1..draws).filter_map(move |draw| {
            let seed = rng::stream(options.seed, "further halves", draw).random();
            Self::of(cohort, &RetestOptions { seed, ..options.clone() }, progress).transpose()
        })
    }

    pub fn of(cohort: &Cohort, options: &RetestOptions, progress: &Progress) -> Result<Option<Self>> {
        options.tell_ignored(progress);
        ensure!((1..=1000).contains(&options.repeats), argument, "`repeats` runs from 1 to 1,000");
        if let Some(test) = &options.test.0 {
            let alone = options.split == Retest::Auto && options.sessions.is_none();
            ensure!(
                alone,
                argument,
                "`test` is the second measurement: give no `split` or `sessions` with it"
            );
            return Self::given(cohort, test, progress).map(Some);
        }
        let halves = |split: Halves| {
            let [first, second] = cohort.halves(&HalvesOptions { split, seed: options.seed }, progress)?;
            Ok(Some(Self {
                first,
                second,
                halved: true,
                design: format!("{split} halves of the time series"),
            }))
        };
        let has_sessions = options.sessions.is_some() || cohort.sessions().len() >= 2;
        match options.split {
            Retest::Auto if has_sessions => Self::sessions(cohort, options, progress).map(Some),
            Retest::Auto if cohort.scans().iter().all(|scan| scan.timeseries.is_some()) => {
                halves(Halves::Contiguous)
            }
            Retest::Auto | Retest::None => Ok(None),
            Retest::Sessions => Self::sessions(cohort, options, progress).map(Some),
            Retest::Contiguous => halves(Halves::Contiguous),
            Retest::Random => halves(Halves::Random),
        }
    }

    fn sessions(cohort: &Cohort, options: &RetestOptions, progress: &Progress) -> Result<Self> {
        let [a, b] = match (&options.sessions, &cohort.sessions()[..]) {
            (Some([a, b]), _) => [a.as_str(), b.as_str()],
            (None, &[a, b, ..]) => [a, b],
            _ => return Err(Error::data("the cohort does not have two sessions")),
        };
        ensure!(a != b, argument, "the two sessions must differ, and both are `{a}`");
        let both = Self::paired(
            &cohort.session(a)?,
            &cohort.session(b)?,
            format!("sessions {a} and {b}"),
            progress,
        )?;
        both.ok_or_else(|| {
            Error::data(format!("nobody has both the sessions `{a}` and `{b}`"))
                .with_help("name two other `sessions`, or halve the time series with split: \"contiguous\"")
        })
    }

    fn given(first: &Cohort, second: &Cohort, progress: &Progress) -> Result<Self> {
        let second = &comparable(first, second, progress)?;
        for cohort in [first, second] {
            let once = cohort.people().into_iter().eq(0..cohort.len());
            ensure!(once, data, "with `test`, each cohort must have one scan per person: choose a `session`");
        }
        Self::paired(first, second, "the two given measurements".to_owned(), progress)?
            .ok_or_else(|| Error::data("`test` must hold the same people, and the two cohorts share no ID"))
    }

    /// The people who are in both cohorts, if there are any.
    fn paired(first: &Cohort, second: &Cohort, design: String, progress: &Progress) -> Result<Option<Self>> {
        let both = Vec::from_iter(first.ids().into_iter().filter(|id| second.index_of(id).is_ok()));
        if both.is_empty() {
            return Ok(None);
        }
        match first.len() + second.len() - 2 * both.len() {
            0 => {}
            count => progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("left out {count} subjects who lack one of {design}"),
            )),
        }
        Ok(Some(Self {
            first: first.select_ids(&both)?,
            second: second.select_ids(&both)?,
            halved: false,
            design,
        }))
    }

    /// Each person's r between their two FCs.
    pub fn agreement(&self) -> Result<Array1<f64>> {
        let pairs = self.first.fcs()?.into_iter().zip(self.second.fcs()?);
        Ok(pairs.map(|(first, second)| pearson(&first.edges(), &second.edges())).collect())
    }
}

/// The r that a measurement of this reliability has with the truth behind it.
pub(super) fn ceiling_of(reliability: f64) -> f64 {
    reliability.clamp(0.0, 1.0).sqrt()
}

/// The r that even a perfect model could not pass, because measured FC is noisy.
#[derive(Debug, Clone, PartialEq)]
pub struct NoiseCeiling {
    /// The mean ceiling.
    pub ceiling: f64,
    /// The mean r between a person's two measurements.
    pub retest: f64,
    /// A row for each subject: `participant_id`, `retest`, `ceiling`.
    pub subjects: Table,
    /// Where the two measurements come from.
    pub design: String,
}

/// The ceiling √ρ for predictions of this cohort's FC. The reliability ρ is the r between two sessions, or
/// 2r / (1 + r) between two halves, since a whole scan is twice as long.
pub fn noise_ceiling(cohort: &Cohort, options: &RetestOptions, progress: &Progress) -> Result<NoiseCeiling> {
    cohort.require_sound(&Usage::FC, progress)?;
    let measurements = Measurements::of(cohort, options, progress)?.ok_or_else(|| {
        Error::data("a noise ceiling needs two measurements of FC")
            .with_help("use a cohort with two sessions, or with time series to halve")
    })?;
    let (mut sum, mut draws) = (measurements.agreement()?, 1.0);
    for halves in Measurements::further(cohort, options, progress) {
        (sum, draws) = (sum + halves?.agreement()?, draws + 1.0);
    }
    let retest = sum / draws;
    let ceiling = retest.mapv(|r| ceiling_of(if measurements.halved { 2.0 * r / (1.0 + r) } else { r }));
    Ok(NoiseCeiling {
        ceiling: mean(&ceiling),
        retest: mean(&retest),
        subjects: Table::new([
            ("participant_id", measurements.first.ids().into_iter().collect::<Column>()),
            ("retest", retest.into()),
            ("ceiling", ceiling.into()),
        ])?,
        design: measurements.design,
    })
}

impl fmt::Display for NoiseCeiling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ceiling, retest, subjects, design } = self;
        write!(
            f,
            "Noise ceiling: r = {ceiling:.3} · {} subjects · r = {retest:.3} between {design}",
            subjects.len()
        )
    }
}
