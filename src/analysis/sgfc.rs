//! Structure- and geometry-informed FC (Liu et al., 2022): the FC of each pair without a structural connection,
//! as a z-score among the connected pairs at a similar distance.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

use crate::data::{Atlas, Cohort, Column, Fc, Sc, Table, Usage};
use crate::error::ensure;
use crate::graph::ConsensusOptions;
use crate::linalg::{from_upper_triangle, pairs, upper_triangle};
use crate::options::options;
use crate::stats::{Exponential, mean, pearson, quantile, sd};
use crate::{Error, Note, NoteKind, Progress, Result};

const MOST_BINS: usize = 1000;
/// A z-score beyond this comes from a reference of a few similar values, not from the FC.
const IMPLAUSIBLE: f64 = 20.0;

options! {
    /// Options of [`sgfc`].
    pub struct SgfcOptions {
        /// The central number of distance bins. By default, it follows the Freedman–Diaconis rule.
        pub bins: Option<usize> = None,
        /// The z-scores are averaged over all bin counts within this share of the central one.
        pub smoothing: f64 = 0.25,
        /// A bin with fewer connected pairs than this gives no z-scores. Raise it if a sparse SC gives huge ones.
        pub min_connected: usize = 2,
    }
}

/// The sgFC of a group or a person.
#[derive(Debug, Clone, PartialEq)]
pub struct Sgfc {
    /// The z-scores. Connected pairs are missing, and so are pairs with too few connected ones at their distance.
    pub matrix: Array2<f64>,
    /// The unconnected pairs' FC as z-scores among all connected pairs: informed by structure, not by geometry.
    pub standardised: Array2<f64>,
    /// The central number of bins.
    pub bins: usize,
    /// A row for each bin count: `bins`, the `r` of its z-scores with `matrix`, their `mean` and `sd`, and the share of
    /// unconnected pairs that is `missing`.
    pub sensitivity: Table,
    /// Each region's sum of positive sgFC. Missing for a region without any sgFC.
    pub strength: Array1<f64>,
    /// Each region's sum of positive FC, over all its pairs.
    pub fc_strength: Array1<f64>,
    /// From `fc_strength` to `strength`.
    pub fit: Exponential,
    /// What `fit` leaves of `strength`.
    pub residuals: Array1<f64>,
    /// The SC.
    pub sc: Sc,
    /// The FC.
    pub fc: Fc,
    /// The atlas.
    pub atlas: Atlas,
    /// Whether it comes from a simulated cohort.
    pub synthetic: bool,
}

/// The sgFC of one SC and FC. The atlas gives the distances.
pub fn sgfc(sc: &Sc, fc: &Fc, atlas: &Atlas, options: &SgfcOptions, progress: &Progress) -> Result<Sgfc> {
    let (n, smoothing) = (sc.n_regions(), options.smoothing);
    let sizes = (fc.n_regions(), atlas.len());
    ensure!(sizes == (n, n), data, "the SC has {n} regions, the FC {} and the atlas {}", sizes.0, sizes.1);
    ensure!(
        (0.0..1.0).contains(&smoothing),
        argument,
        "`smoothing` runs from 0 to below 1, and is {smoothing}"
    );
    ensure!(options.min_connected >= 2, argument, "`min_connected` must be at least 2");
    let pairs = Pairs::new(sc, fc, atlas, options.min_connected)?;
    let bins = options.bins.unwrap_or_else(|| pairs.freedman_diaconis().clamp(1, MOST_BINS));
    ensure!((1..=MOST_BINS).contains(&bins), argument, "`bins` runs from 1 to {MOST_BINS}, and is {bins}");
    let reach = (smoothing * bins as f64) as usize;
    let counts = Vec::from_iter(bins - reach..=bins + reach);

    let mut sums = Array1::from_elem(pairs.fc.len(), (0.0, 0.0));
    for &count in &counts {
        progress.check()?;
        let scores = pairs.z_scores(count);
        sums.zip_mut_with(&scores, |sum, z| *sum = if z.is_nan() { *sum } else { (sum.0 + z, sum.1 + 1.0) });
    }
    let smoothed = sums.mapv(|(sum, count)| sum / count);
    if smoothed.iter().all(|z| z.is_nan()) {
        return Err(Error::data(
            "no unconnected pair has enough connected pairs of differing FC at its distance",
        )
        .with_help("use fewer `bins`, or a denser SC"));
    }

    if smoothed.iter().any(|z| z.abs() > IMPLAUSIBLE) {
        let text = format!(
            "some sgFC values pass ±{IMPLAUSIBLE}; if few pairs are connected at their distance, raise \
             `min_connected`"
        );
        progress.tell(Note::new(NoteKind::Suspect, text));
    }

    let matrix = square(n, smoothed.view());
    let (strength, fc_strength) = (positive_strength(matrix.view()), positive_strength(fc.dense().view()));
    let fit = Exponential::fit(&fc_strength, &strength);
    if fit.r2.is_nan() {
        progress.tell(Note::new(
            NoteKind::Caveat,
            "the strengths are too few or too alike for an exponential fit, so it is missing",
        ));
    }
    Ok(Sgfc {
        standardised: square(n, pairs.z_scores(1).view()),
        sensitivity: pairs.sensitivity(&counts, &smoothed, progress)?,
        residuals: &strength - fc_strength.mapv(|x| fit.at(x)),
        matrix,
        bins,
        strength,
        fc_strength,
        fit,
        sc: sc.clone(),
        fc: fc.clone(),
        atlas: atlas.clone(),
        synthetic: false,
    })
}

impl Cohort {
    /// The [`sgfc`] of the group: that of its distance-dependent consensus SC and its mean FC.
    pub fn sgfc(&self, options: &SgfcOptions, progress: &Progress) -> Result<Sgfc> {
        self.atlas().coordinates()?;
        self.require_sound(&Usage::SC_AND_FC, progress)?;
        let progress = &if self.history().has_altered_wiring() { progress.muted() } else { progress.clone() };
        let sc = self.consensus_sc(&ConsensusOptions::default(), progress)?;
        let group = sgfc(&sc, &self.mean_fc()?, self.atlas(), options, progress)?;
        Ok(Sgfc { synthetic: self.is_synthetic(), ..group })
    }
}

/// All pairs of regions, in the order of the upper triangle.
struct Pairs {
    /// The distance, scaled to run from 0 to 1.
    position: Array1<f64>,
    fc: Array1<f64>,
    connected: Array1<bool>,
    min_connected: usize,
}

impl Pairs {
    fn new(sc: &Sc, fc: &Fc, atlas: &Atlas, min_connected: usize) -> Result<Self> {
        let distances = upper_triangle(atlas.distances()?.view());
        let (low, high) = (quantile(&distances, 0.0), quantile(&distances, 1.0));
        ensure!(high > low, data, "all pairs of regions are equally far apart");
        let connected = sc.edges().mapv(|weight| weight > 0.0);
        if connected.iter().all(|&connected| connected) {
            return Err(Error::data("sgFC describes unconnected pairs, and this SC connects them all")
                .with_help("threshold the SC first"));
        }
        Ok(Self { position: (distances - low) / (high - low), fc: fc.edges(), connected, min_connected })
    }

    /// Bins of width 2 IQR / ∛pairs.
    fn freedman_diaconis(&self) -> usize {
        let iqr = quantile(&self.position, 0.75) - quantile(&self.position, 0.25);
        ((self.position.len() as f64).cbrt() / (2.0 * iqr)).ceil() as usize
    }

    /// The unconnected pairs' z-scores with this many bins.
    fn z_scores(&self, bins: usize) -> Array1<f64> {
        let bin = |position: f64| bin_of(position, bins);
        let pairs = || Zip::from(&self.position).and(&self.fc).and(&self.connected);
        let mut references = vec![Vec::new(); bins];
        pairs()
            .for_each(|&position, &fc, &connected| references[bin(position)].extend(connected.then_some(fc)));
        references.iter_mut().filter(|values| values.len() < self.min_connected).for_each(Vec::clear);
        let moments = Vec::from_iter(references.iter().map(|values| (mean(values), sd(values))));
        pairs().map_collect(|&position, &fc, &connected| {
            let (centre, spread) = moments[bin(position)];
            if !connected && spread > 1e-12 * centre.abs() { (fc - centre) / spread } else { f64::NAN }
        })
    }

    fn sensitivity(&self, counts: &[usize], smoothed: &Array1<f64>, progress: &Progress) -> Result<Table> {
        let unconnected = self.connected.iter().filter(|&&connected| !connected).count() as f64;
        let describe = |&count: &usize| {
            let scores = self.z_scores(count);
            let present = scores.iter().filter(|z| !z.is_nan()).count() as f64;
            progress.check()?;
            Ok([pearson(&scores, smoothed), mean(&scores), sd(&scores), 1.0 - present / unconnected])
        };
        let rows = counts.iter().map(describe).collect::<Result<Vec<_>>>()?;
        let columns = ["r", "mean", "sd", "missing"].into_iter().enumerate();
        let columns = columns.map(|(k, name)| (name, rows.iter().map(|row| row[k]).collect()));
        Table::new([("bins", Column::from(counts.to_vec()))].into_iter().chain(columns))
    }
}

/// Which of so many equally wide bins holds a position from 0 to 1.
fn bin_of(position: f64, bins: usize) -> usize {
    ((position * bins as f64) as usize).min(bins - 1)
}

fn square(n: usize, values: ArrayView1<f64>) -> Array2<f64> {
    let mut matrix = from_upper_triangle(n, values);
    matrix.diag_mut().fill(f64::NAN);
    matrix
}

fn positive_strength(matrix: ArrayView2<f64>) -> Array1<f64> {
    let positive =
        |row: ArrayView1<f64>| row.iter().filter(|x| !x.is_nan()).map(|x| x.max(0.0)).reduce(|a, b| a + b);
    matrix.map_axis(Axis(1), |row| positive(row).unwrap_or(f64::NAN))
}

impl Sgfc {
    /// The z-scores above the diagonal, row by row.
    pub fn edges(&self) -> Array1<f64> {
        upper_triangle(self.matrix.view())
    }

    /// A row for each pair of regions: `i`, `j`, `distance`, `connected`, `fc`, `standardised` and `sgfc`.
    pub fn pairs(&self) -> Result<Table> {
        let (i, j): (Vec<usize>, Vec<usize>) = pairs(self.atlas.len()).unzip();
        Table::new([
            ("i", Column::from(i)),
            ("j", j.into()),
            ("distance", upper_triangle(self.atlas.distances()?.view()).into()),
            ("connected", self.sc.edges().iter().map(|&weight| weight > 0.0).collect()),
            ("fc", self.fc.edges().into()),
            ("standardised", upper_triangle(self.standardised.view()).into()),
            ("sgfc", self.edges().into()),
        ])
    }

    /// A row for each of the central number of bins: its ends `from` and `to` in millimetres, its counts of
    /// `connected` and `unconnected` pairs, the connected pairs' `fc_mean` and `fc_sd`, and the mean `sgfc`.
    pub fn by_distance(&self) -> Result<Table> {
        let distances = upper_triangle(self.atlas.distances()?.view());
        let (low, high) = (quantile(&distances, 0.0), quantile(&distances, 1.0));
        let (weights, fc, scores) = (self.sc.edges(), self.fc.edges(), self.edges());
        let (mut connected, mut unconnected) = (vec![Vec::new(); self.bins], vec![Vec::new(); self.bins]);
        for (pair, distance) in distances.iter().enumerate() {
            let bin = bin_of((distance - low) / (high - low), self.bins);
            if weights[pair] > 0.0 {
                connected[bin].push(fc[pair])
            } else {
                unconnected[bin].push(scores[pair])
            }
        }
        let end = |bin: usize| low + (high - low) * bin as f64 / self.bins as f64;
        Table::new([
            ("from", (0..self.bins).map(end).collect::<Column>()),
            ("to", (1..=self.bins).map(end).collect()),
            ("connected", connected.iter().map(Vec::len).collect()),
            ("unconnected", unconnected.iter().map(Vec::len).collect()),
            ("fc_mean", connected.iter().map(mean).collect()),
            ("fc_sd", connected.iter().map(sd).collect()),
            ("sgfc", unconnected.iter().map(mean).collect()),
        ])
    }

    /// The atlas's table of regions, with `fc_strength`, `strength` and `residual`.
    pub fn regions(&self) -> Result<Table> {
        (self.atlas.regions().with_column("fc_strength", self.fc_strength.clone())?)
            .with_column("strength", self.strength.clone())?
            .with_column("residual", self.residuals.clone())
    }

    /// The mean positive `standardised` FC and `sgfc`, and their `ratio`. The `scope` of a row is the pairs
    /// `within` its `network`, or `between` it and the others. The network `all` pools them.
    pub fn networks(&self) -> Result<Table> {
        let networks = self.atlas.networks();
        if networks.is_empty() {
            return Err(
                Error::data("the atlas has no networks").with_help("give its regions a `network` column")
            );
        }
        let mut network_of = vec![None; self.atlas.len()];
        for (network, (_, regions)) in networks.iter().enumerate() {
            regions.iter().for_each(|&region| network_of[region] = Some(network));
        }
        let names = Vec::from_iter(["all"].into_iter().chain(networks.iter().map(|(name, _)| name.as_str())));
        let means = |matrix: &Array2<f64>| {
            let mut values = [vec![Vec::new(); names.len()], vec![Vec::new(); names.len()]];
            for (i, j) in pairs(self.atlas.len()).filter(|&pair| matrix[pair] > 0.0) {
                let Some((a, b)) = network_of[i].zip(network_of[j]) else { continue };
                for row in [0, a + 1].into_iter().chain((a != b).then_some(b + 1)) {
                    values[usize::from(a != b)][row].push(matrix[[i, j]]);
                }
            }
            values.iter().flatten().map(mean).collect::<Array1<f64>>()
        };
        let (standardised, sgfc) = (means(&self.standardised), means(&self.matrix));
        let ratio = &sgfc / &standardised;
        Table::new([
            ("network", names.repeat(2).into_iter().collect::<Column>()),
            ("scope", ["within", "between"].into_iter().flat_map(|scope| vec![scope; names.len()]).collect()),
            ("standardised", standardised.into()),
            ("sgfc", sgfc.into()),
            ("ratio", ratio.into()),
        ])
    }
}

impl fmt::Display for Sgfc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edges = self.edges();
        let (regions, scored) = (self.atlas.len(), edges.iter().filter(|z| !z.is_nan()).count());
        let kind = if self.synthetic { " (synthetic)" } else { "" };
        write!(
            f,
            "sgFC{kind}: {regions} regions · {scored} unconnected pairs scored around {} bins",
            self.bins
        )?;
        write!(f, " · mean z {:.2} · exponential fit of strength R² {:.2}", mean(&edges), self.fit.r2)
    }
}
