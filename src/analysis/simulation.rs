//! Cohorts in which a fitted model is the truth.

use rand::seq::SliceRandom;

use crate::Options as _;
use crate::data::{Cohort, Sc, Scan, Step};
use crate::linalg::from_upper_triangle;
use crate::models::{Fitted, Subject};
use crate::options::options;
use crate::{Progress, Result, rng};

options! {
    /// Options of [`simulate`].
    pub struct SimulationOptions {
        /// Whether to shuffle each SC's weights among all pairs of regions first, so that no two SCs are alike.
        pub permute: bool = true,
        /// The seed of the shuffles.
        pub seed: u64 = 0
            => only "with `permute: true`" if |o| o.permute,
    }
}

/// A synthetic cohort whose FC is exactly what `fitted` predicts from its SC, as in the simulation of
/// Deslauriers-Gauthier et al. It has the IDs, the atlas and the history of `cohort`, and nothing else of it but the
/// weights.
pub fn simulate(
    fitted: &Fitted,
    cohort: &Cohort,
    options: &SimulationOptions,
    progress: &Progress,
) -> Result<Cohort> {
    options.tell_ignored(progress);
    let cohort = &fitted.in_own_order(cohort, progress)?;
    if !options.permute {
        fitted.check_cohort_scs(cohort, None, progress);
    }
    let task = progress.task("Simulating FC", cohort.len());
    let scans = cohort.scans().iter().enumerate().map(|(index, scan)| {
        let mut sc = scan.sc()?.clone();
        if options.permute {
            let mut weights = sc.edges().to_vec();
            weights.shuffle(&mut rng::stream(options.seed, "permuted SC", index));
            sc = Sc::new(from_upper_triangle(sc.n_regions(), (&weights).into()))?;
        }
        task.step()?;
        let fc = Some(fitted.predict_subject(&Subject::of(cohort, index)?.with_sc(&sc))?);
        Ok(Scan { id: scan.id.clone(), session: scan.session.clone(), sc: Some(sc), fc, ..Scan::default() })
    });
    let simulated = Cohort::new(scans.collect::<Result<_>>()?, cohort.atlas().clone())?
        .synthetic()
        .with_history(cohort.history().clone());
    let shuffled = Step::new(
        "scramble",
        "For a simulation, each SC's weights were shuffled among all pairs of regions.",
    );
    let simulated = if options.permute { simulated.after(shuffled.with_options(options)) } else { simulated };
    Ok(simulated.after(Step::prediction("simulate", &fitted.provenance().label)))
}
