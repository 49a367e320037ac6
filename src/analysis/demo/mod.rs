//! A synthetic cohort with planted effects, for trying things out and for tests.
//!
//! Each person's SC is a shared, distance-dependent template with variation of their own. Their FC is the
//! correlation of a simulated nonlinear process on that SC, so no model's formula is the truth.

mod activity;
mod anatomy;
mod mesh;
mod people;
mod sites;
mod wiring;

use rayon::prelude::*;

use self::activity::Dynamics;
use self::anatomy::Anatomy;
use self::people::Person;
use self::wiring::Template;
use crate::data::{Cohort, Fc, FcScale, MAX_REGIONS, Scan, TimeSeries};
use crate::error::ensure;
use crate::options::options;
use crate::stats::correlation_matrix;
use crate::{Progress, Result, memory};

options! {
    /// The size and the nature of the synthetic cohort.
    pub struct DemoOptions {
        /// The number of people.
        pub subjects: usize = 60,
        /// The number of regions, a few of them subcortical. At least 16.
        pub regions: usize = 100,
        /// How far activity follows a person's own SC (1) in place of the shared template (0). At 0, SC says
        /// nothing about a person's FC.
        pub coupling: f64 = 0.8,
        /// The length of each session's time series.
        pub volumes: usize = 400,
        /// Whether to keep the time series, the fibre lengths and the second session. Without them a large
        /// cohort takes a quarter of the memory.
        pub extras: bool = true,
        /// The number of synthetic sites, which the column `site` names. Each adds an artefact and noise of its own
        /// to the signals, and so to the FC.
        pub sites: usize = 0,
        /// The seed of the people. The atlas and the template depend on `regions` alone.
        pub seed: u64 = 0,
    }
}

/// Generates the synthetic cohort. It shows session `"1"`; [`Cohort::session`] reaches session `"2"`.
pub fn demo_cohort(options: &DemoOptions, progress: &Progress) -> Result<Cohort> {
    let &DemoOptions { subjects, regions, coupling, volumes, extras, sites, seed } = options;
    ensure!((1..=1_000_000).contains(&subjects), argument, "`subjects` must be from 1 to 1,000,000");
    ensure!((16..=MAX_REGIONS).contains(&regions), argument, "`regions` must be from 16 to {MAX_REGIONS}");
    ensure!((0.0..=1.0).contains(&coupling), argument, "`coupling` must be from 0 to 1");
    ensure!((10..=100_000).contains(&volumes), argument, "`volumes` must be from 10 to 100,000");
    ensure!(sites <= subjects / 3, argument, "each of the `sites` needs at least 3 `subjects`");
    let numbers = if extras { 2 * regions * (regions + volumes) } else { regions * regions };
    // The template, and each thread's person at work, take some matrices and signals of their own.
    let at_work = (1 + rayon::current_num_threads().min(subjects)) * regions * (4 * regions + 2 * volumes);
    memory::require(8 * (subjects as u64 * numbers as u64 + at_work as u64), "the synthetic cohort")?;

    let anatomy = Anatomy::new(regions);
    let template = Template::new(&anatomy)?;
    let people: Vec<Person> = (0..subjects).map(|index| Person::new(index, seed)).collect();
    let task = progress.task("Simulating the synthetic cohort", subjects);
    let site_of = |index: usize| (sites > 0).then(|| sites::site_of(index, sites));
    let sessions = people.par_iter().enumerate().map(|(index, person)| {
        let sc = template.connectome(person)?;
        let dynamics = Dynamics::new(&anatomy, person, &sc, &template.typical, coupling);
        let lengths = extras.then(|| template.lengths(person, &sc)).transpose()?;
        let scan = |session: usize| -> Result<Scan> {
            let mut rng = person.rng(&format!("session {session}"));
            let mut signals = dynamics.simulate(volumes, &mut rng, progress)?;
            if let Some(site) = site_of(index) {
                sites::add_scanner(&mut signals, site, &mut rng);
            }
            Ok(Scan {
                id: person.id(subjects),
                session: extras.then(|| session.to_string()),
                sc: Some(sc.clone()),
                fc: Some(Fc::new(correlation_matrix(signals.view()), FcScale::R)?),
                lengths: lengths.clone(),
                timeseries: extras.then(|| TimeSeries::new(signals, Some(activity::TR))).transpose()?,
            })
        };
        task.step()?;
        Ok((scan(1)?, extras.then(|| scan(2)).transpose()?))
    });
    let (first, second): (Vec<Scan>, Vec<Option<Scan>>) =
        sessions.collect::<Result<Vec<_>>>()?.into_iter().unzip();

    let mut participants = people::table(&people)?;
    if sites > 0 {
        let names = Vec::from_iter((0..subjects).filter_map(site_of).map(sites::name));
        participants = participants.with_column("site", names)?;
    }
    Ok(Cohort::new(first, anatomy.atlas()?)?
        .with_reserve_sessions(second.into_iter().flatten().collect())?
        .with_participants(&participants)?
        .named("demo")
        .synthetic())
}
