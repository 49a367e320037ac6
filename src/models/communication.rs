//! FC as a linear function of communication measures (Goñi et al., 2014; Vázquez-Rodríguez et al., 2019).

use ndarray::{Array1, Array2, Array3, ArrayView2, Axis, Ix2, s};
use rayon::prelude::*;

use super::{Mapping, Model, Restore};
use crate::data::{Cohort, Column, Decomposition, Sc, Scan, Table};
use crate::error::ensure;
use crate::graph::{FlowOptions, LengthTransform, Measure, PathOptions};
use crate::io::Archive;
use crate::linalg::{lstsq, matmul, upper_triangle};
use crate::options::options;
use crate::stats::{dominance, mean, sd};
use crate::{Progress, Result};

/// Subjects are summed in blocks of this size, which bounds the memory and fixes the order of the sum.
const BLOCK: usize = 64;

/// The share of the covariance over all pairs that is added to a region's own. A measure may hardly vary in
/// one row, as in an isolated region's; its slope there then follows the whole brain's, and not the noise.
const POOLED_SHARE: f64 = 0.1;

options! {
    /// Regresses FC on communication measures of the SC, over all pairs or for each region.
    pub struct Communication {
        /// Any of "weight", "shortest_paths", "communicability", "search_information", "path_transitivity", "mean_first_passage_time", "navigation", "flow_graph", "matching_index" and "distance". Empty means all that the atlas allows.
        pub measures: Vec<Measure> = Vec::new(),
        /// Whether each region has a regression of its own.
        pub regional: bool = false,
        /// How a weight becomes a length: "log", "inverse", "binary" or "identity".
        pub transform: LengthTransform = LengthTransform::Log
            => only "with `measures` that follow paths"
            if |o| o.measures.is_empty() || o.measures.iter().any(|measure| measure.follows_paths()),
        /// The time of the flow graph.
        pub time: f64 = 1.0
            => only "with \"flow_graph\" among the `measures`"
            if |o| o.measures.is_empty() || o.measures.contains(&Measure::FlowGraph),
    }
}

/// A fitted [`Communication`]. Its matrices have a row for each region if it is regional, and otherwise one row.
#[derive(Debug, Clone)]
pub struct CommunicationFit {
    /// The options, with the measures that were used.
    pub options: Communication,
    /// The FC per standard deviation of each measure, and last the intercept.
    pub coefficients: Array2<f64>,
    /// Each measure's share of the adjusted R² on the training subjects, by dominance analysis.
    pub dominance: Array2<f64>,
    distances: Option<Array2<f64>>,
}

impl Model for Communication {
    type Fit = CommunicationFit;

    fn name(&self) -> String {
        "communication".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let names = Vec::from_iter(self.measures.iter().map(|measure| measure.to_string().replace('_', " ")));
        let measures = if names.is_empty() { "communication measures".to_owned() } else { names.join(", ") };
        let scope = if self.regional { "for each region" } else { "over all pairs of regions" };
        format!(
            "a linear regression of FC on {measures}, {scope}, with lengths by the {} transform",
            self.transform
        )
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        crate::Options::ignored(self)
    }

    fn check(&self) -> Result<()> {
        ensure!(
            self.time > 0.0 && self.time.is_finite(),
            argument,
            "`time` must be positive, not {}",
            self.time
        );
        for (place, measure) in self.measures.iter().enumerate() {
            ensure!(
                !self.measures[..place].contains(measure),
                argument,
                "`measures` lists `{measure}` twice"
            );
        }
        Ok(())
    }

    fn decompositions(&self) -> Vec<Decomposition> {
        vec![Decomposition::Normalised]
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        // Each subject keeps its eigenvectors, and each thread holds one subject's measures.
        (8 * regions * regions * (subjects + 20 * rayon::current_num_threads())) as u64
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<CommunicationFit> {
        let mut options = self.clone();
        if options.measures.is_empty() {
            let placed = training.atlas().coordinates().is_ok();
            options.measures = Measure::ALL.into_iter().filter(|m| placed || !m.needs_distances()).collect();
        }
        let distances = options.needs_distances().then(|| training.atlas().distances()).transpose()?;
        let (n, p) = (training.n_regions(), options.measures.len());
        let task = progress.task("communication measures", training.len());
        let mut moments = Array3::zeros((n, p + 2, p + 2));
        for block in training.scans().chunks(BLOCK) {
            let of_scan = |scan: &Scan| {
                let predictors = options.predictors(scan.sc()?, distances.as_ref(), progress)?;
                task.step()?;
                Ok(regional_moments(&predictors, scan.fc()?.dense().view()))
            };
            block.par_iter().map(of_scan).collect::<Result<Vec<_>>>()?.iter().for_each(|own| moments += own);
        }
        // Every pair was counted from both of its ends.
        let all_pairs = moments.sum_axis(Axis(0)) / 2.0;
        let borrowed =
            Spread::new(all_pairs.view()).covariance * if options.regional { POOLED_SHARE } else { 0.0 };
        if !options.regional {
            moments = all_pairs.insert_axis(Axis(0));
        }
        let rows = moments.len_of(Axis(0));
        let (coefficients, dominance) = (Array2::zeros((rows, p + 1)), Array2::zeros((rows, p)));
        let mut fit = CommunicationFit { options, coefficients, dominance, distances };
        for (row, moments) in moments.outer_iter().enumerate() {
            progress.check()?;
            fit.regress(row, Spread::new(moments), &borrowed)?;
        }
        Ok(fit)
    }
}

impl Communication {
    fn needs_distances(&self) -> bool {
        self.measures.iter().any(|measure| measure.needs_distances())
    }

    /// Each measure, standardised over the subject's own pairs, so that the unit of SC does not matter.
    fn predictors(
        &self,
        sc: &Sc,
        distances: Option<&Array2<f64>>,
        progress: &Progress,
    ) -> Result<Vec<Array2<f64>>> {
        let (paths, flow) = (PathOptions { transform: self.transform }, FlowOptions { time: self.time });
        let standardised = |measure: &Measure| {
            let values = measure.predictor(sc, distances.map(|d| d.view()), &paths, &flow, progress)?;
            let pairs = upper_triangle(values.view());
            let (centre, spread) = (mean(&pairs), sd(&pairs));
            let scale = if spread > 1e-9 * centre.abs() { spread.recip() } else { 0.0 };
            Ok(values.mapv_into(|x| (x - centre) * scale))
        };
        self.measures.iter().map(standardised).collect()
    }
}

/// For each region, the sums of products among the predictors, FC and a constant, over its pairs.
fn regional_moments(predictors: &[Array2<f64>], fc: ArrayView2<f64>) -> Array3<f64> {
    let (n, p) = (fc.nrows(), predictors.len());
    let mut moments = Array3::zeros((n, p + 2, p + 2));
    for (region, mut sums) in moments.outer_iter_mut().enumerate() {
        let mut terms = Array2::ones((p + 2, n));
        let rows = predictors.iter().map(|predictor| predictor.row(region)).chain([fc.row(region)]);
        terms.rows_mut().into_iter().zip(rows).for_each(|(mut term, row)| term.assign(&row));
        terms.column_mut(region).fill(0.0);
        sums.assign(&matmul(terms.view(), terms.t()));
    }
    moments
}

/// How the predictors, and last FC, vary over some pairs.
struct Spread {
    count: usize,
    means: Array1<f64>,
    covariance: Array2<f64>,
}

impl Spread {
    fn new(moments: ArrayView2<f64>) -> Self {
        let p = moments.nrows() - 2;
        let count = moments[[p + 1, p + 1]];
        let means = &moments.slice(s![p + 1, ..=p]) / count;
        let mut covariance =
            Array2::from_shape_fn((p + 1, p + 1), |(i, j)| moments[[i, j]] / count - means[i] * means[j]);
        // A measure that is constant here, as for an isolated region, has only rounding for its variance.
        for constant in (0..p).filter(|&k| moments[[k, k]] / count - means[k] * means[k] < 1e-12) {
            covariance.row_mut(constant).fill(0.0);
            covariance.column_mut(constant).fill(0.0);
        }
        Self { count: count as usize, means, covariance }
    }
}

impl CommunicationFit {
    /// The dominance is that of these pairs alone. The slopes also follow the `borrowed` covariance.
    fn regress(&mut self, row: usize, own: Spread, borrowed: &Array2<f64>) -> Result<()> {
        let (p, Spread { count, means, covariance }) = (self.options.measures.len(), own);
        self.dominance.row_mut(row).assign(&dominance(covariance.view(), count)?);
        let covariance = covariance + borrowed;
        let slopes =
            lstsq(covariance.slice(s![..p, ..p]), covariance.slice(s![..p, p..]))?.remove_axis(Axis(1));
        self.coefficients[[row, p]] = means[p] - slopes.dot(&means.slice(s![..p]));
        self.coefficients.slice_mut(s![row, ..p]).assign(&slopes);
        Ok(())
    }

    /// The adjusted R² of each regression.
    pub fn r2(&self) -> Array1<f64> {
        self.dominance.sum_axis(Axis(1))
    }

    /// A row for each measure: its `coefficient`, its `dominance`, and that as a `share` of R². Regions are averaged.
    pub fn dominance_table(&self) -> Result<Table> {
        let averaged = |values: ArrayView2<f64>| values.map_axis(Axis(0), mean);
        let dominance = averaged(self.dominance.view());
        Table::new([
            ("measure", self.options.measures.iter().map(Measure::to_string).collect::<Column>()),
            ("coefficient", averaged(self.coefficients.slice(s![.., ..-1])).into()),
            ("dominance", dominance.clone().into()),
            ("share", (&dominance / dominance.sum()).into()),
        ])
    }

    /// A row for each of the regions with these `names`: its `r2`, its `dominant` measure, and each measure's dominance.
    pub fn regional_dominance(&self, names: &[String]) -> Result<Table> {
        ensure!(
            self.options.regional,
            argument,
            "only a fit with `regional: true` has values for each region"
        );
        let measures = &self.options.measures;
        let dominant = self.dominance.rows().into_iter().map(|row| {
            let best =
                measures.iter().zip(row).filter(|(_, x)| !x.is_nan()).max_by(|a, b| a.1.total_cmp(b.1));
            best.map(|(measure, _)| measure.to_string())
        });
        let mut columns = vec![
            ("name".to_owned(), Column::from(names.to_vec())),
            ("r2".to_owned(), self.r2().into()),
            ("dominant".to_owned(), dominant.collect()),
        ];
        columns.extend(
            measures.iter().zip(self.dominance.columns()).map(|(m, x)| (m.to_string(), x.to_vec().into())),
        );
        Table::new(columns)
    }
}

impl Mapping for CommunicationFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let predictors = self.options.predictors(sc, self.distances.as_ref(), &Progress::default())?;
        // A column of coefficients has one row or one for each region, and either broadcasts.
        let column = |term: usize| self.coefficients.slice(s![.., term..=term]);
        let intercepts = Array2::zeros([sc.n_regions(); 2]) + column(predictors.len());
        Ok(predictors
            .into_iter()
            .enumerate()
            .fold(intercepts, |sum, (term, values)| sum + values * column(term)))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("communication", &self.options)?;
        archive.put_array("coefficients", self.coefficients.view());
        archive.put_array("dominance", self.dominance.view());
        self.distances.iter().for_each(|distances| archive.put_array("distances", distances.view()));
        Ok(Self::KIND)
    }

    fn summary(&self) -> Option<String> {
        let shares = self.dominance.map_axis(Axis(0), mean);
        let (measure, _) = self.options.measures.iter().zip(&shares).max_by(|a, b| a.1.total_cmp(b.1))?;
        Some(format!("adjusted R² {:.3}, most from {measure}", shares.sum()))
    }
}

impl Restore for CommunicationFit {
    const KIND: &'static str = "communication";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let options: Communication = archive.get("communication")?;
        options.check()?;
        let (rows, p) = (if options.regional { regions } else { 1 }, options.measures.len());
        let distances = || archive.array_of_shape("distances", Ix2(regions, regions));
        Ok(Self {
            coefficients: archive.array_of_shape("coefficients", Ix2(rows, p + 1))?,
            dominance: archive.array_of_shape("dominance", Ix2(rows, p))?,
            distances: options.needs_distances().then(distances).transpose()?,
            options,
        })
    }
}
