//! The kernel on one covariate: Gaussian on a number, and 1 or 0 on whether two categories agree.
//!
//! Both have a low rank, so each is held as a few features whose products give it. Time and memory then grow only
//! linearly with the cohort.

use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::data::{Column, Table};
use crate::linalg::pairs;
use crate::stats::{mean, median};

/// Knots are added until the features give the training subjects' kernel within this, or there are so many.
const TOLERANCE: f64 = 1e-11;
const MOST_KNOTS: usize = 200;

/// Past so many subjects, the bandwidth comes from as many of their quantiles.
const BANDWIDTH_SAMPLE: usize = 1000;

/// A kernel that is centred on the training subjects, and whose diagonal has the mean 1 among them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct CovariateKernel {
    form: Form,
    /// The training subjects' mean features.
    centre: Vec<f64>,
    scale: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Form {
    Gaussian(Gaussian),
    /// An indicator for each category, in ascending order.
    Categories(Vec<String>),
}

/// exp(−(d / bandwidth)²), by its pivoted Cholesky factor.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Gaussian {
    /// The root of 4 times the median of the squared differences that are not zero.
    bandwidth: f64,
    /// What a missing value counts as.
    mean: f64,
    /// Each pivot, with its row of the factor.
    knots: Vec<(f64, Vec<f64>)>,
}

impl Gaussian {
    /// None if the values that are present do not vary.
    fn new(values: &Array1<f64>) -> Option<Self> {
        let mut sorted = Vec::from_iter(values.iter().copied().filter(|x| !x.is_nan()));
        sorted.sort_by(f64::total_cmp);
        let range = Some(sorted.last()? - sorted.first()?).filter(|range| range.is_normal())?;
        let count = sorted.len().min(BANDWIDTH_SAMPLE);
        let sample = |index: usize| sorted[index * (sorted.len() - 1) / (count - 1)];
        let squares = pairs(count).map(|(i, j)| ((sample(i) - sample(j)) / range).powi(2));
        let bandwidth = 2.0 * range * median(&Vec::from_iter(squares.filter(|&square| square > 0.0))).sqrt();
        let mut kernel = Self { bandwidth, mean: mean(values), knots: Vec::new() };

        sorted.dedup();
        sorted.push(kernel.mean);
        let mut features = vec![Vec::new(); sorted.len()];
        let unexplained = |features: &Vec<f64>| 1.0 - features.iter().map(|x| x * x).sum::<f64>();
        while kernel.knots.len() < MOST_KNOTS {
            let (pivot, rest) =
                features.iter().map(unexplained).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
            if rest <= TOLERANCE {
                break;
            }
            let knot = (sorted[pivot], [&features[pivot][..], &[rest.sqrt()]].concat());
            sorted.iter().zip(&mut features).for_each(|(&x, features)| kernel.extend(features, x, &knot));
            kernel.knots.push(knot);
        }
        Some(kernel)
    }

    /// Adds the feature of the next knot to those of `x`: one step of forward substitution.
    fn extend(&self, features: &mut Vec<f64>, x: f64, (knot, row): &(f64, Vec<f64>)) {
        let explained: f64 = features.iter().zip(row).map(|(a, b)| a * b).sum();
        let similarity = (-((x - knot) / self.bandwidth).powi(2)).exp();
        features.push(row.last().map_or(0.0, |diagonal| (similarity - explained) / diagonal));
    }

    fn features(&self, x: f64) -> Vec<f64> {
        let (x, mut features) = (if x.is_nan() { self.mean } else { x }, Vec::new());
        self.knots.iter().for_each(|knot| self.extend(&mut features, x, knot));
        features
    }
}

impl Form {
    /// Each row's features, or None for a missing category.
    fn features(&self, table: &Table, name: &str) -> Result<Vec<Option<Vec<f64>>>> {
        let text = table.text(name)?;
        Ok(match self {
            // A column without values has no type to go by.
            Self::Gaussian(kernel) if text.iter().all(Option::is_none) => {
                vec![Some(kernel.features(f64::NAN)); text.len()]
            }
            Self::Gaussian(kernel) => {
                table.finite_numbers(name)?.iter().map(|&x| Some(kernel.features(x))).collect()
            }
            Self::Categories(levels) => {
                let indicators = |own: String| levels.iter().map(|level| f64::from(*level == own)).collect();
                text.into_iter().map(|own| own.map(indicators)).collect()
            }
        })
    }
}

impl CovariateKernel {
    /// The kernel on a column of the training subjects' table. None if it does not vary.
    pub fn new(table: &Table, name: &str) -> Result<Option<Self>> {
        // This refuses what every analysis refuses in a covariate.
        table.design_matrix(&[name])?;
        let form = match table.column(name)? {
            Column::Text(values) => {
                let levels = std::collections::BTreeSet::from_iter(values.into_iter().flatten());
                (levels.len() > 1).then(|| Form::Categories(levels.into_iter().collect()))
            }
            _ => Gaussian::new(&table.numbers(name)?).map(Form::Gaussian),
        };
        let Some(form) = form else { return Ok(None) };
        let present = Vec::from_iter(form.features(table, name)?.into_iter().flatten());
        let average =
            |feature: usize| present.iter().map(|row| row[feature]).sum::<f64>() / present.len() as f64;
        let unscaled = Self { form, centre: (0..present[0].len()).map(average).collect(), scale: 1.0 };
        let diagonal = unscaled.features(table, name)?.pow2().sum() / table.len() as f64;
        Ok(diagonal.is_normal().then(|| Self { scale: diagonal.sqrt().recip(), ..unscaled }))
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.centre.len()
    }

    /// The table's rows × features. A missing category counts as the average one.
    pub fn features(&self, table: &Table, name: &str) -> Result<Array2<f64>> {
        let mut features = Array2::<f64>::zeros((table.len(), self.width()));
        for (mut row, own) in features.axis_iter_mut(Axis(0)).zip(self.form.features(table, name)?) {
            for ((feature, x), centre) in row.iter_mut().zip(own.into_iter().flatten()).zip(&self.centre) {
                *feature = self.scale * (x - centre);
            }
        }
        Ok(features)
    }
}
