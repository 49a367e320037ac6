//! Weighting and thresholding SC, and changing the scale of FC.

use ndarray::{Array1, ArrayView1};

use super::{Cohort, Fc, FcScale, Sc, Scan, Step, Triangle};
use crate::Options as _;
use crate::error::ensure;
use crate::linalg::{pair_count, pairs};
use crate::options::ignored;
use crate::options::{choices, options};
use crate::stats::mean;
use crate::text::{listed, number};
use crate::{Error, Note, NoteKind, Progress, Result};

/// An r of ±1 is taken as this, so that its z is finite.
const LARGEST_R: f64 = 1.0 - 1e-7;

choices! {
    /// The weight of a connection with the streamline count w and the mean fibre length ℓ.
    pub enum ScWeights {
        /// w, as it is.
        Count,
        /// 1.
        Binary,
        /// 1 / ℓ.
        InverseLength,
        /// exp(−ℓ² / 2σ²).
        LengthRbf,
        /// ln(1 + w).
        Log,
        /// w over the summed volumes of its two regions.
        Density,
    }
}

options! {
    /// Thresholds an SC, then weights the connections that remain, then normalises it.
    pub struct ScPreparation {
        /// "count", "binary", "inverse_length", "length_rbf", "log" or "density".
        pub weights: ScWeights = ScWeights::Count,
        /// Connections weaker than this are removed.
        pub threshold: f64 = 0.0,
        /// The share of all pairs to keep, from the strongest. Ties with the last one stay too.
        pub keep: f64 = 1.0,
        /// The σ of "length_rbf", in millimetres. By default, the mean length of the subject's connections.
        pub width: Option<f64> = None
            => only "with the `weights` \"length_rbf\"" if |o| o.weights == ScWeights::LengthRbf,
        /// Whether to divide by the sum of all entries.
        pub normalise: bool = false,
    }
}

impl ScPreparation {
    fn check(&self) -> Result<()> {
        ensure!(self.threshold >= 0.0, argument, "`threshold` must not be negative");
        ensure!(self.keep > 0.0 && self.keep <= 1.0, argument, "`keep` must be above 0 and at most 1");
        ensure!(self.width.is_none_or(|width| width > 0.0), argument, "`width` must be positive");
        Ok(())
    }

    /// The step for a cohort's history, unless these options change nothing.
    fn step(&self) -> Option<Step> {
        let width = self.width.map_or("the subject's mean length".to_owned(), |width| format!("{width} mm"));
        let weights = match self.weights {
            ScWeights::Count => None,
            ScWeights::Binary => Some("made binary".to_owned()),
            ScWeights::InverseLength => Some("weighted by the inverse of fibre length".to_owned()),
            ScWeights::LengthRbf => Some(format!("weighted by a Gaussian of fibre length (σ = {width})")),
            ScWeights::Log => Some("transformed by the logarithm ln(1 + weight)".to_owned()),
            ScWeights::Density => Some("divided by the summed volumes of each pair of regions".to_owned()),
        };
        let parts = [
            (self.threshold > 0.0).then(|| format!("thresholded at a weight of {}", self.threshold)),
            (self.keep < 1.0)
                .then(|| format!("thresholded to the strongest {}% of all pairs", number(100.0 * self.keep))),
            weights,
            self.normalise.then(|| "normalised to a sum of 1".to_owned()),
        ];
        let parts = listed(&Vec::from_iter(parts.into_iter().flatten()));
        (!parts.is_empty())
            .then(|| Step::new("prepare_sc", format!("Each SC was {parts}.")).with_options(self))
    }

    fn needs_lengths(&self) -> bool {
        matches!(self.weights, ScWeights::InverseLength | ScWeights::LengthRbf)
    }

    fn thresholded(&self, sc: &Sc) -> Array1<f64> {
        let edges = sc.edges();
        let last = ((self.keep * edges.len() as f64).round() as usize).clamp(1, edges.len()) - 1;
        let weakest = *edges.to_vec().select_nth_unstable_by(last, |a, b| b.total_cmp(a)).1;
        edges.mapv_into(|weight| if weight >= weakest.max(self.threshold) { weight } else { 0.0 })
    }

    /// The prepared SC, and the number of connections that were dropped for want of a length.
    fn apply(&self, sc: &Sc, lengths: Option<&Sc>, volumes: Option<ArrayView1<f64>>) -> Result<(Sc, usize)> {
        let (n, counts) = (sc.n_regions(), self.thresholded(sc));
        let mut unmeasured = 0;
        let mut edges = match self.weights {
            ScWeights::Count => counts,
            ScWeights::Binary => counts.mapv(|count| f64::from(count > 0.0)),
            ScWeights::Log => counts.mapv(f64::ln_1p),
            ScWeights::Density => {
                let volumes = volumes.ok_or_else(|| self.lacks("each region's volume", "volumes"))?;
                ensure!(volumes.len() == n, data, "there are {} volumes for {n} regions", volumes.len());
                ensure!(
                    volumes.iter().all(|&volume| volume > 0.0),
                    data,
                    "every region's volume must be positive"
                );
                pairs(n).zip(counts).map(|((i, j), count)| count / (volumes[i] + volumes[j])).collect()
            }
            ScWeights::InverseLength | ScWeights::LengthRbf => {
                let lengths = lengths.ok_or_else(|| self.lacks("fibre lengths", "lengths"))?;
                let found = lengths.n_regions();
                ensure!(found == n, data, "the lengths have {found} regions; the SC has {n}");
                let lengths = lengths.edges() * counts.mapv(|count| f64::from(count > 0.0));
                unmeasured = counts.iter().zip(&lengths).filter(|&(&w, &l)| w > 0.0 && l == 0.0).count();
                let measured = Vec::from_iter(lengths.iter().copied().filter(|&length| length > 0.0));
                let width = self.width.unwrap_or_else(|| mean(&measured));
                lengths.mapv(|length| match self.weights {
                    _ if length == 0.0 => 0.0,
                    ScWeights::InverseLength => length.recip(),
                    _ => (-0.5 * (length / width).powi(2)).exp(),
                })
            }
        };
        let total = 2.0 * edges.sum();
        if self.normalise && total > 0.0 {
            edges /= total;
        }
        Ok((Sc::from_triangle(Triangle::new(n, edges))?, unmeasured))
    }

    fn lacks(&self, what: &str, option: &str) -> Error {
        Error::data(format!("the weights \"{}\" need {what}", self.weights))
            .with_help(format!("give `{option}` to `prepare`, or prepare a whole cohort that has them"))
    }
}

fn note_unmeasured(count: usize, progress: &Progress) {
    if count > 0 {
        let text = format!("dropped {count} connections that have streamlines and no length");
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
}

impl Sc {
    /// This SC thresholded, weighted and normalised. Some weights need `lengths`, or the regions' `volumes`.
    pub fn prepare(
        &self,
        options: &ScPreparation,
        lengths: Option<&Self>,
        volumes: Option<ArrayView1<f64>>,
        progress: &Progress,
    ) -> Result<Self> {
        options.tell_ignored(progress);
        options.check()?;
        if lengths.is_some() && !options.needs_lengths() {
            progress.tell(ignored(
                "lengths",
                "it acts only with the `weights` \"inverse_length\" or \"length_rbf\"",
            ));
        }
        if volumes.is_some() && options.weights != ScWeights::Density {
            progress.tell(ignored("volumes", "it acts only with the `weights` \"density\""));
        }
        let (sc, unmeasured) = options.apply(self, lengths, volumes)?;
        note_unmeasured(unmeasured, progress);
        Ok(sc)
    }
}

impl Fc {
    /// This FC as Fisher's z.
    pub fn to_z(&self) -> Result<Self> {
        if self.scale() == FcScale::Z {
            return Ok(self.clone());
        }
        let is_beyond = |r: f64| r.abs() > 1.0 + 1e-6;
        if is_beyond(self.peak())
            && let Some(((i, j), r)) = self.triangle().find(is_beyond)
        {
            return Err(Error::data(format!(
                "FC is {r} between regions {i} and {j}, which is no correlation"
            ))
            .with_help("if it is Fisher z already, say so when reading it"));
        }
        Self::from_triangle(self.triangle().map(|r| r.clamp(-LARGEST_R, LARGEST_R).atanh()), FcScale::Z)
    }

    /// The edges of [`Fc::to_z`]. Where no correlation is near ±1, one triangle and a plain logarithm are enough.
    pub(crate) fn z_edges(&self) -> Result<Array1<f64>> {
        let edges = self.edges();
        match self.scale() {
            FcScale::Z => Ok(edges),
            FcScale::R if self.peak() < 0.999 => Ok(edges.mapv_into(|r| 0.5 * ((1.0 + r) / (1.0 - r)).ln())),
            FcScale::R => Ok(self.to_z()?.edges()),
        }
    }

    /// This FC as Pearson's r.
    pub fn to_r(&self) -> Result<Self> {
        match self.scale() {
            FcScale::R => Ok(self.clone()),
            FcScale::Z => Self::from_triangle(self.triangle().map(f64::tanh), FcScale::R),
        }
    }

    /// This FC with its negative values set to zero.
    pub fn zero_negatives(&self) -> Result<Self> {
        Self::from_triangle(self.triangle().map(|value| value.max(0.0)), self.scale())
    }

    pub(crate) fn on_scale(&self, scale: FcScale) -> Result<Self> {
        if scale == FcScale::R { self.to_r() } else { self.to_z() }
    }
}

impl Cohort {
    /// [Prepares](Sc::prepare) every SC, with each scan's lengths and the atlas's column `volume`.
    pub fn prepare_sc(&self, options: &ScPreparation, progress: &Progress) -> Result<Self> {
        options.tell_ignored(progress);
        options.check()?;
        let volumes =
            (options.weights == ScWeights::Density).then(|| self.atlas().regions().numbers("volume"));
        let volumes = volumes.transpose().map_err(|error| {
            error
                .about("the weights \"density\"")
                .with_help("add the column `volume` to the table of regions")
        })?;
        let mut unmeasured = 0;
        let prepared = self.replace_scans(|scan| {
            progress.check()?;
            let lengths = options.needs_lengths().then(|| scan.lengths()).transpose()?;
            let (sc, dropped) = options.apply(scan.sc()?, lengths, volumes.as_ref().map(|v| v.view()))?;
            unmeasured += dropped;
            Ok(Scan { sc: Some(sc), ..scan.clone() })
        })?;
        let progress = progress.scoped();
        note_unmeasured(unmeasured, &progress);
        Ok(options.step().into_iter().fold(prepared, Self::after).with_notes(&progress.notes()))
    }

    /// This cohort with every FC as Fisher's z.
    pub fn to_z(&self) -> Result<Self> {
        self.on_scale(FcScale::Z, Step::new("to_z", "FC was transformed to Fisher's z."))
    }

    /// This cohort with every FC as Pearson's r.
    pub fn to_r(&self) -> Result<Self> {
        self.on_scale(FcScale::R, Step::new("to_r", "FC was transformed from Fisher's z to Pearson's r."))
    }

    fn on_scale(&self, scale: FcScale, step: Step) -> Result<Self> {
        let converted = self.replace_fcs(|fc| fc.on_scale(scale))?;
        Ok(if self.fc_scale()? == scale { converted } else { converted.after(step) })
    }

    /// This cohort with every negative FC set to zero.
    pub fn zero_negatives(&self) -> Result<Self> {
        let step = Step::new("zero_negatives", "Negative FC was set to zero.");
        Ok(self.replace_fcs(Fc::zero_negatives)?.after(step))
    }

    /// The mean FC, averaged on `scale` and given on the cohort's own.
    pub fn mean_fc_in(&self, scale: FcScale) -> Result<Fc> {
        let mut sum = Array1::<f64>::zeros(pair_count(self.n_regions()));
        for scan in self.scans() {
            sum += &scan.fc()?.on_scale(scale).map_err(|error| error.about(scan.label()))?.triangle().edges();
        }
        let mean = Triangle::new(self.n_regions(), sum / self.len() as f64);
        Fc::from_triangle(mean, scale)?.on_scale(self.fc_scale()?)
    }
}
