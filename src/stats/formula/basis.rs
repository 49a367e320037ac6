//! The columns that stand for one factor.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::{Transform, Variable};
use crate::error::ensure;
use crate::stats::{mean, quantile};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Basis {
    Linear,
    /// An indicator for each level from `first` on. Level 0 is the reference.
    Indicators {
        levels: Vec<String>,
        first: usize,
    },
    /// The powers of the distance from the centre.
    Powers {
        centre: f64,
        degree: usize,
    },
    /// Cubic between the knots, straight beyond them, and zero at the centre.
    Spline {
        centre: f64,
        knots: Vec<f64>,
    },
}

impl Basis {
    /// For a category, `every_level` keeps the reference's indicator too.
    pub fn learn(
        variable: &Variable,
        transform: &Transform,
        reference: Option<&str>,
        every_level: bool,
    ) -> Result<Self> {
        let values = match (variable, transform) {
            (Variable::Numbers(values), _) => values,
            (Variable::Labels(labels), Transform::Plain | Transform::Category { .. }) => {
                let levels = levels(labels, reference)?;
                return Ok(Self::Indicators { levels, first: usize::from(!every_level) });
            }
            _ => return Err(Error::data("it holds categories, and a curve needs numbers")),
        };
        let mut distinct = values.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        ensure!(distinct.len() > 1, data, "it is the same for everyone, so it has no effect to estimate");
        let (centre, count) = (mean(values), distinct.len());
        let basis = match *transform {
            Transform::Polynomial { degree } => Self::Powers { centre, degree },
            Transform::Spline { df } => {
                let knots =
                    |of: &[f64]| Vec::from_iter((0..=df).map(|knot| quantile(of, knot as f64 / df as f64)));
                // Many ties would put two knots in one place.
                let is_tied = !knots(values).is_sorted_by(|a, b| a < b);
                Self::Spline { centre, knots: knots(if is_tied { &distinct } else { values }) }
            }
            _ => Self::Linear,
        };
        let width = basis.width();
        ensure!(
            count > width,
            data,
            "its {count} different values are too few for a curve of {width} columns"
        );
        Ok(basis)
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Linear => 1,
            Self::Indicators { levels, first } => levels.len() - first,
            Self::Powers { degree, .. } => *degree,
            Self::Spline { knots, .. } => knots.len() - 1,
        }
    }

    /// The name of its column at `index`, such as `site[NYU]` or `age^2`.
    pub fn name(&self, column: &str, index: usize) -> String {
        match (self, index) {
            (Self::Linear, _) | (Self::Powers { .. }, 0) => column.to_owned(),
            (Self::Indicators { levels, first }, _) => format!("{column}[{}]", levels[first + index]),
            (Self::Powers { .. }, _) => format!("{column}^{}", index + 1),
            (Self::Spline { .. }, _) => format!("{column}[spline {}]", index + 1),
        }
    }

    /// Rows × [`Basis::width`], with NaN where a value is missing.
    pub fn code(&self, variable: &Variable) -> Result<Array2<f64>> {
        let of_numbers = |values: &[f64], entry: &dyn Fn(f64, usize) -> f64| {
            Array2::from_shape_fn((values.len(), self.width()), |(row, index)| entry(values[row], index))
        };
        Ok(match (self, variable) {
            (Self::Linear, Variable::Numbers(values)) => of_numbers(values, &|x, _| x),
            (Self::Powers { centre, .. }, Variable::Numbers(values)) => {
                of_numbers(values, &|x, index| (x - centre).powi(index as i32 + 1))
            }
            (Self::Spline { centre, knots }, Variable::Numbers(values)) => of_numbers(values, &|x, index| {
                natural_spline(x, knots, index) - natural_spline(*centre, knots, index)
            }),
            (Self::Indicators { levels, first }, Variable::Labels(labels)) => {
                if let Some(unseen) = labels.iter().flatten().find(|label| !levels.contains(label)) {
                    return Err(Error::unknown("level", unseen, levels));
                }
                Array2::from_shape_fn((labels.len(), self.width()), |(row, index)| {
                    labels[row].as_ref().map_or(f64::NAN, |label| f64::from(*label == levels[first + index]))
                })
            }
            _ => return Err(Error::data("it holds numbers in one sample and categories in the other")),
        })
    }
}

/// The reference, and then the other levels: numbers by value, and words in alphabetical order.
fn levels(labels: &[Option<String>], reference: Option<&str>) -> Result<Vec<String>> {
    let mut levels = Vec::from_iter(BTreeSet::from_iter(labels.iter().flatten().cloned()));
    ensure!(levels.len() > 1, data, "it is the same for everyone, so it has no effect to estimate");
    let value = |level: &str| level.parse().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| value(a).total_cmp(&value(b)));
    if let Some(reference) = reference {
        let place = levels.iter().position(|level| level == reference);
        let place = place.ok_or_else(|| Error::unknown("level", reference, &levels))?;
        levels[..=place].rotate_right(1);
    }
    Ok(levels)
}

/// N₀ = x and Nₖ₊₁ = dₖ − d₋₂, where dₖ = ((x − ξₖ)₊³ − (x − ξ₋₁)₊³) / (ξ₋₁ − ξₖ) and negative indices count from the end.
fn natural_spline(x: f64, knots: &[f64], index: usize) -> f64 {
    let last = knots.len() - 1;
    let cube = |knot: usize| if x < knots[knot] { 0.0 } else { (x - knots[knot]).powi(3) };
    let d = |knot: usize| (cube(knot) - cube(last)) / (knots[last] - knots[knot]);
    if index == 0 { x } else { d(index - 1) - d(last - 1) }
}
