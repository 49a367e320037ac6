//! Averages the FC of each scan's runs in Fisher z.

use std::collections::HashMap;
use std::mem::take;

use rayon::prelude::*;

use crate::data::{FcScale, Triangle};
use crate::io::formats::modality::Modality;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::load::measurements::{Measurement, Measurements};
use crate::io::study::matrix::values::Values;
use crate::{Note, NoteKind};

/// Leaves one FC for each scan, and returns its unit. Without FC, each run's time series gives one.
pub(super) fn average_runs(
    measurements: &mut Measurements,
    scale: FcScale,
    diagnostics: &mut Diagnostics,
) -> FcScale {
    let has_runs = |all: &mut Vec<Measurement>| all.iter().any(|measurement| measurement.key.run.is_some());
    let (runs, scale) = if let Some(fcs) = measurements[Modality::Fc as usize].take_if(has_runs) {
        (fcs, scale)
    } else if let Some(mut series) = measurements[Modality::Timeseries as usize].take_if(has_runs) {
        let text = "there is no FC, so it was computed as the Pearson correlation of each run's time series";
        diagnostics.note(Note::new(NoteKind::Assumed, text));
        series.par_iter_mut().filter_map(|run| run.matrix.as_mut().ok()).for_each(|run| {
            run.values = Values::Connectivity(take(&mut run.values).into_connectivity());
        });
        (series, FcScale::R)
    } else {
        return scale;
    };
    let (mut scans, mut places) = (Vec::<Vec<Measurement>>::new(), HashMap::new());
    for mut run in runs {
        run.key.run = None;
        let at = *places.entry((run.key.person().to_owned(), run.key.session.clone())).or_insert(scans.len());
        scans.resize_with(scans.len().max(at + 1), Vec::new);
        scans[at].push(run);
    }
    measurements[Modality::Fc as usize] = Some(scans.into_par_iter().map(|runs| mean(runs, scale)).collect());
    scale
}

/// Each run counts alike. One that cannot be used makes its scan unusable.
fn mean(mut runs: Vec<Measurement>, scale: FcScale) -> Measurement {
    /// An r of 1 has no Fisher z.
    const BELOW_ONE: f64 = 1.0 - f64::EPSILON;
    let count = runs.len() as f64;
    let mut scan = runs.swap_remove(runs.iter().position(|run| run.matrix.is_err()).unwrap_or(0));
    if let Some(matrix) = scan.matrix.as_mut().ok().filter(|_| !runs.is_empty()) {
        let in_z = |values: Values| match scale {
            FcScale::R => values.into_connectivity().map(|r| r.clamp(-BELOW_ONE, BELOW_ONE).atanh()),
            FcScale::Z => values.into_connectivity(),
        };
        let others = runs.into_iter().flat_map(|run| run.matrix).map(|run| run.values);
        let all = Vec::from_iter([take(&mut matrix.values)].into_iter().chain(others).map(in_z));
        let z = Triangle::sum(all[0].n_regions(), &all).map(|sum| sum / count);
        matrix.values = Values::Connectivity(if scale == FcScale::R { z.map(f64::tanh) } else { z });
    }
    scan
}
