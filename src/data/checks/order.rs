//! Do SC and FC list their regions in the same order? If so, connected regions are more alike in function.

use ndarray::Array1;
use rand::seq::SliceRandom;

use crate::data::{Cohort, Sc, Step, Triangle};
use crate::stats::{ranks, sd, unit_deviations};
use crate::{Note, NoteKind, Progress, Result, rng};

/// With fewer regions, even a true correlation does not stand out from chance.
const FEWEST_REGIONS: usize = 20;
const SHUFFLES: usize = 50;

/// A warning if the mean SC fits the mean FC no better than shuffled regions do, or clearly worse than another
/// of the usual orders does.
pub(super) fn warning(cohort: &Cohort, progress: &Progress) -> Result<Option<Note>> {
    let n = cohort.n_regions();
    let (Ok(scs), Ok(fc), true) = (cohort.scs(), cohort.mean_fc(), n >= FEWEST_REGIONS) else {
        return Ok(None);
    };
    // Weights that were made from fibre lengths barely follow FC in a dense SC, whatever the order.
    let is_by_length =
        |step: &Step| matches!(step.options["weights"].as_str(), Some("inverse_length" | "length_rbf"));
    if cohort.history().steps().any(is_by_length) {
        return Ok(None);
    }
    let ranked = |matrix: &Triangle| Triangle::new(n, unit_deviations(&ranks(matrix.edges())));
    let structure = ranked(&Triangle::sum(n, scs.into_iter().map(Sc::triangle)));
    let function = ranked(fc.triangle()).square();
    let fit = |order: &[usize]| -> f64 {
        let row_fit = |(i, tail): (usize, &[f64])| -> f64 {
            let row = function.row(order[i]);
            tail.iter().zip(&order[i + 1..]).map(|(s, &j)| s * row[j]).sum()
        };
        structure.tails().enumerate().map(row_fit).sum()
    };

    let mut order: Vec<usize> = (0..n).collect();
    let observed = fit(&order);
    let half = n.div_ceil(2);
    let alternating = Vec::from_iter((0..n).map(|at| at / 2 + half * (at % 2)));
    let blocked = Vec::from_iter((0..n).step_by(2).chain((1..n).step_by(2)));
    let reversed = Vec::from_iter((0..n).rev());
    let rivals = [
        (alternating, "SC alternates between the hemispheres and FC lists one after the other"),
        (blocked, "FC alternates between the hemispheres and SC lists one after the other"),
        (reversed, "one is in reverse"),
    ];
    let best = rivals.iter().map(|(order, reason)| (fit(order), reason)).max_by(|a, b| a.0.total_cmp(&b.0));

    let mut random = rng::stream(0, "region order", 0);
    let mut null = Array1::zeros(SHUFFLES);
    for value in &mut null {
        progress.check()?;
        order.shuffle(&mut random);
        *value = fit(&order);
    }
    let chance = 3.0 * sd(&null);
    let lead = format!(
        "SC and FC seem to list their regions in different orders: their means correlate at r = {observed:.2}"
    );
    let text = match best {
        Some((better, reason)) if better > chance && better > 1.25 * observed + 0.03 => {
            Some(format!("{lead}, and at {better:.2} if {reason}"))
        }
        _ if observed < chance.max(0.05) => Some(format!("{lead}, which shuffled regions nearly reach")),
        _ => None,
    };
    Ok(text.map(|text| Note::warning(NoteKind::Suspect, text)))
}
