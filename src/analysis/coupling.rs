//! SC–FC coupling: how well FC follows SC, in the whole brain and in each region's row.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

use crate::Options as _;
use crate::data::{Atlas, Cohort, Fc, Sc, Scan, Table, Usage};
use crate::error::ensure;
use crate::graph::{FlowOptions, LengthTransform, Measure, PathOptions};
use crate::linalg::upper_triangle;
use crate::options::{choices, options};
use crate::stats::{Correlation, mean, sd, varies};
use crate::text::counted;
use crate::{Note, NoteKind, Progress, Result};

/// A correlation over fewer pairs than this is missing.
const FEWEST_PAIRS: usize = 3;

/// Over fewer pairs than this, a rank correlation is ±1 by chance at least once in 60.
const RELIABLE_PAIRS: usize = 6;

/// The share of regional couplings that may rest on so few pairs without a note.
const TOLERATED: f64 = 0.02;

choices! {
    /// The pairs of regions over which coupling is taken.
    pub enum CouplingPairs {
        /// Those with a structural connection.
        Connected,
        /// Those without one.
        Unconnected,
        /// All of them.
        All,
    }
}

options! {
    /// Options of [`coupling`].
    pub struct CouplingOptions {
        /// "spearman" or "pearson".
        pub method: Correlation = Correlation::Spearman,
        /// What is set against FC: "weight" (the SC), or any measure of the `communication` model.
        pub measure: Measure = Measure::Weight,
        /// "connected", "unconnected" or "all". By default it is "connected" for the weight, and otherwise "all".
        pub pairs: Option<CouplingPairs> = None,
        /// How a weight becomes a length: "log", "inverse", "binary" or "identity".
        pub transform: LengthTransform = LengthTransform::Log
            => only "with a `measure` that follows paths" if |o| o.measure.follows_paths(),
        /// The time of the flow graph.
        pub time: f64 = 1.0
            => only "with the `measure` \"flow_graph\"" if |o| o.measure == Measure::FlowGraph,
    }
}

/// The coupling of each scan of a cohort.
#[derive(Debug, Clone)]
pub struct Coupling {
    /// Each scan's coupling over the whole brain.
    pub overall: Array1<f64>,
    /// Scans × regions. Missing where a region has fewer than 3 pairs.
    pub regional: Array2<f64>,
    /// The participants, with `coupling`.
    pub subjects: Table,
    /// The regions, with the mean `coupling` over scans and its `sd`.
    pub regions: Table,
    /// The cohort.
    pub cohort: Cohort,
    /// The options.
    pub options: CouplingOptions,
}

/// The coupling of one SC and FC.
pub fn coupling(sc: &Sc, fc: &Fc, options: &CouplingOptions, progress: &Progress) -> Result<Coupling> {
    let (n, other) = (sc.n_regions(), fc.n_regions());
    ensure!(n == other, data, "the SC has {n} regions, and the FC {other}");
    let scan = Scan { id: "subject".into(), sc: Some(sc.clone()), fc: Some(fc.clone()), ..Scan::default() };
    Cohort::new(vec![scan], Atlas::unnamed(n)?)?.working_copy().coupling(options, progress)
}

impl Cohort {
    /// Every scan's [`coupling`].
    pub fn coupling(&self, options: &CouplingOptions, progress: &Progress) -> Result<Coupling> {
        options.tell_ignored(progress);
        self.require_sound(&Usage::SC_AND_FC, progress)?;
        let distances = options.measure.needs_distances().then(|| self.atlas().distances()).transpose()?;
        let task = progress.task("coupling", self.len());
        let of_scan = |scan: &Scan| {
            let values =
                options.of(scan.sc()?, scan.fc()?, distances.as_ref().map(|d| d.view()), progress)?;
            task.step().map(|()| values)
        };
        let scans = self.scans().par_iter().map(of_scan).collect::<Result<Vec<_>>>()?;
        let overall: Array1<f64> = scans.iter().map(|scan| scan.overall).collect();
        let regional = Array2::from_shape_fn((self.len(), self.n_regions()), |(scan, region)| {
            scans[scan].regional[region]
        });
        let faults =
            self.scans().iter().zip(&scans).filter_map(|(scan, own)| Some((scan, own.fault.as_ref()?)));
        if let Some((first, fault)) = faults.clone().next() {
            let count = faults.count();
            ensure!(count < self.len(), data, "{fault}");
            let text = format!(
                "the coupling is missing in {}, first in {}: {fault}",
                counted(count, "scan"),
                first.label()
            );
            progress.tell(Note::warning(NoteKind::LeftOut, text));
        }
        let thin: usize = scans.iter().map(|scan| scan.thin).sum();
        if thin as f64 > TOLERATED * regional.len() as f64 {
            let text = format!(
                "{thin} of {} regional couplings rest on fewer than {RELIABLE_PAIRS} pairs, where even ±1 arises by \
                 chance; keep more connections, or choose other `pairs`",
                regional.len()
            );
            progress.tell(Note::new(NoteKind::Caveat, text));
        }
        if let missing @ 1.. = regional.iter().filter(|r| r.is_nan()).count() {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("{missing} regional couplings are missing: too few pairs, or constant values"),
            ));
        }
        Ok(Coupling {
            subjects: self.participants().with_column("coupling", overall.clone())?,
            regions: (self.atlas().regions().with_column("coupling", regional.map_axis(Axis(0), mean))?)
                .with_column("sd", regional.map_axis(Axis(0), sd))?,
            overall,
            regional,
            cohort: self.clone(),
            options: options.clone(),
        })
    }
}

/// The coupling of one scan.
struct ScanCoupling {
    overall: f64,
    regional: Array1<f64>,
    /// How many regional values rest on fewer than [`RELIABLE_PAIRS`].
    thin: usize,
    /// Why `overall` is missing, if it is.
    fault: Option<String>,
}

impl CouplingOptions {
    fn chosen_pairs(&self) -> CouplingPairs {
        self.pairs.unwrap_or(if self.measure == Measure::Weight {
            CouplingPairs::Connected
        } else {
            CouplingPairs::All
        })
    }

    fn of(
        &self,
        sc: &Sc,
        fc: &Fc,
        distances: Option<ArrayView2<f64>>,
        progress: &Progress,
    ) -> Result<ScanCoupling> {
        let (paths, flow) = (PathOptions { transform: self.transform }, FlowOptions { time: self.time });
        let mut structure = self.measure.predictor(sc, distances, &paths, &flow, progress)?;
        let pairs = self.chosen_pairs();
        structure.zip_mut_with(&sc.dense(), |value, &weight| {
            if pairs != CouplingPairs::All && (weight > 0.0) != (pairs == CouplingPairs::Connected) {
                *value = f64::NAN;
            }
        });
        structure.diag_mut().fill(f64::NAN);
        let count = |x: ArrayView1<f64>| x.iter().filter(|x| !x.is_nan()).count();
        let correlate = |x: ArrayView1<f64>, y: ArrayView1<f64>| {
            if count(x) >= FEWEST_PAIRS { self.method.between(x, y) } else { f64::NAN }
        };
        let regional: Array1<f64> = (0..sc.n_regions())
            .map(|region| correlate(structure.row(region), fc.triangle().row(region).view()))
            .collect();
        let rows = structure.outer_iter().zip(&regional);
        let thin = rows.filter(|(row, r)| !r.is_nan() && count(row.view()) < RELIABLE_PAIRS).count();

        let (structure, fc) = (upper_triangle(structure.view()), fc.edges());
        let overall = correlate(structure.view(), fc.view());
        let fault = overall.is_nan().then(|| match count(structure.view()) {
            few @ ..FEWEST_PAIRS => format!("there are too few {pairs} pairs ({few}); choose other `pairs`"),
            _ if varies(&structure) => format!("the FC is constant over {pairs} pairs"),
            _ => format!("the {} is constant over {pairs} pairs; choose other `pairs`", self.measure),
        });
        Ok(ScanCoupling { overall, regional, thin, fault })
    }
}

impl Coupling {
    /// Each region's mean coupling over the scans.
    pub fn map(&self) -> Array1<f64> {
        self.regional.map_axis(Axis(0), mean)
    }
}

impl fmt::Display for Coupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let CouplingOptions { method, measure, .. } = self.options;
        let (pairs, overall) = (self.options.chosen_pairs(), mean(&self.overall));
        write!(f, "Coupling of {measure} with FC over {pairs} pairs: {} = {overall:.3}", method.symbol())?;
        if self.overall.len() > 1 {
            let kind = if self.cohort.is_synthetic() { "synthetic " } else { "" };
            write!(f, " ± {:.3} (sd over {} {kind}scans)", sd(&self.overall), self.overall.len())?;
        }
        Ok(())
    }
}
