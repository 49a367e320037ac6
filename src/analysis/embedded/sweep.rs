//! Coupling as the walk's bias goes from local to global.

use rayon::prelude::*;

use super::{PairCoupling, pair_coupling};
use crate::Options as _;
use crate::data::{Cohort, Column, Table, Usage};
use crate::embedding::{EmbedOptions, learn};
use crate::error::ensure;
use crate::options::options;
use crate::options::{ignored_if_set, tell_all};
use crate::stats::{TTest, mean, sd};
use crate::{Progress, Result, memory, rng};

options! {
    /// Options of [`pq_sweep`].
    pub struct PqSweepOptions {
        /// The return parameters. By default, 13 values from 0.001 to 1,000.
        pub p: Vec<f64> = Vec::new(),
        /// The in-out parameter for each p, or one for all. By default, 1.6^−log₁₀ p, the path of the paper.
        pub q: Vec<f64> = Vec::new(),
        /// The largest number of subjects. Where there are more, they are drawn at random.
        pub subjects: usize = 25,
        /// The other options of `embed`.
        pub embedding: EmbedOptions = EmbedOptions::default(),
        /// The seed of the draw.
        pub seed: u64 = 0,
    }
}

/// The coupling between cosines and FC for each setting of the walk.
#[derive(Debug, Clone, PartialEq)]
pub struct PqSweep {
    /// A row for each setting: `p`, `q`, the subjects' mean ρ over `direct`, `indirect` and `all` pairs with their sds,
    /// and `t`, the paired t over all pairs against the setting nearest to an unbiased walk, with its `p_value`.
    pub summary: Table,
    /// A row for each setting and scan.
    pub subjects: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Embeds each subject with each pair of p and q, and correlates the cosines with their FC.
pub fn pq_sweep(cohort: &Cohort, options: &PqSweepOptions, progress: &Progress) -> Result<PqSweep> {
    options.tell_ignored(progress);
    tell_all(
        ignored_if_set(options, &["embedding.p", "embedding.q"], "the sweep sets it from `p` and `q`"),
        progress,
    );
    let settings = options.settings()?;
    ensure!(options.subjects > 0, argument, "`subjects` must be at least 1");
    cohort.fcs()?;
    cohort.require_sound(&Usage::SC_AND_FC, progress)?;
    memory::require(options.embedding.working_bytes(cohort.n_regions()), "the sweep")?;
    let mut chosen = rng::permutation(cohort.len(), &mut rng::stream(options.seed, "sweep subjects", 0));
    chosen.truncate(options.subjects);
    chosen.sort_unstable();
    let cells = Vec::from_iter(
        settings.iter().flat_map(|setting| chosen.iter().map(move |&scan| (setting, &cohort.scans()[scan]))),
    );
    let task = progress.task("Sweeping p and q", cells.len());
    let couplings = cells.par_iter().map(|(setting, scan)| {
        let embedding = learn(scan.sc()?, setting, true, &progress.nested())
            .map_err(|error| error.about(scan.label()))?;
        task.step()?;
        pair_coupling(embedding.cosine().view(), scan.sc()?, scan.fc()?)
    });
    let couplings: Vec<PairCoupling> = couplings.collect::<Result<_>>()?;

    let mut summary: Vec<(String, Column)> = vec![
        ("p".into(), settings.iter().map(|own| own.p).collect()),
        ("q".into(), settings.iter().map(|own| own.q).collect()),
    ];
    let mut subjects: Vec<(&str, Column)> = vec![
        ("p", cells.iter().map(|cell| cell.0.p).collect()),
        ("q", cells.iter().map(|cell| cell.0.q).collect()),
        ("participant_id", cells.iter().map(|cell| cell.1.id.as_str()).collect()),
    ];
    let values = |part: fn(&PairCoupling) -> f64| Vec::from_iter(couplings.iter().map(part));
    let all = values(|rho| rho.all);
    for (name, values) in
        [("direct", values(|rho| rho.direct)), ("indirect", values(|rho| rho.indirect)), ("all", all.clone())]
    {
        summary.push((name.into(), values.chunks(chosen.len()).map(mean).collect()));
        summary.push((format!("{name}_sd"), values.chunks(chosen.len()).map(sd).collect()));
        subjects.push((name, values.into()));
    }
    let bias = |index: &usize| settings[*index].p.ln().abs() + settings[*index].q.ln().abs();
    let plainest = (0..settings.len()).min_by(|a, b| bias(a).total_cmp(&bias(b))).unwrap_or(0);
    let against = |own: &[f64]| {
        Vec::from_iter(own.iter().zip(&all[plainest * chosen.len()..]).map(|(own, plain)| own - plain))
    };
    let groups = cohort.groups_by(None)?;
    let groups = Vec::from_iter(chosen.iter().map(|&scan| groups[scan]));
    let tests = Vec::from_iter(all.chunks(chosen.len()).map(|own| TTest::grouped(&against(own), &groups)));
    summary.push(("t".into(), tests.iter().map(|test| test.t).collect()));
    summary.push(("p_value".into(), tests.iter().map(|test| test.p).collect()));
    Ok(PqSweep {
        summary: Table::new(summary)?,
        subjects: Table::new(subjects)?,
        synthetic: cohort.is_synthetic(),
    })
}

impl PqSweepOptions {
    fn settings(&self) -> Result<Vec<EmbedOptions>> {
        let p = match self.p.len() {
            0 => (-6..=6).map(|half| 10f64.powf(f64::from(half) / 2.0)).collect(),
            1 => vec![self.p[0]; self.q.len().max(1)],
            _ => self.p.clone(),
        };
        let q = match self.q.len() {
            0 => p.iter().map(|p| 1.6_f64.powf(-p.log10())).collect(),
            1 => vec![self.q[0]; p.len()],
            _ => self.q.clone(),
        };
        ensure!(
            p.len() == q.len(),
            argument,
            "`p` has {} values and `q` has {}; they are taken in pairs",
            p.len(),
            q.len()
        );
        let setting = |(p, q)| {
            let setting = EmbedOptions { p, q, ..self.embedding.clone() };
            setting.check().map(|()| setting)
        };
        p.into_iter().zip(q).map(setting).collect()
    }
}
