//! What a model predicts of one outcome along one variable, with the others at their average.

use ndarray::{Array1, Array2, Axis, s};

use super::design::{Design, Observations};
use crate::stats::{TTest, Variable, Variables};
use crate::{Error, Result};

/// The number of points along a numeric variable.
const STEPS: usize = 60;

/// The fit for one group.
pub(crate) struct FittedCurve {
    pub group: String,
    /// Its scans' values of the variable. A level counts as its position.
    pub scan_x: Array1<f64>,
    /// Its scans' outcomes, less the effects of the other variables.
    pub scan_y: Array1<f64>,
    pub x: Array1<f64>,
    /// The prediction at each `x`, with its 95% interval.
    pub fit: Vec<TTest>,
}

impl Design {
    /// The categories that a plot along `along` is split by: those that it interacts with, or else the tested ones.
    pub(crate) fn natural_groups(&self, along: &str) -> Option<&str> {
        let terms = self.coding.columns.iter().map(|column| &column.term);
        let tested = self.tested().iter().map(|&column| &self.coding.columns[column].term);
        let candidates = terms.filter(|term| term.columns().contains(along)).chain(tested);
        let mut columns = candidates.flat_map(|term| term.columns());
        columns.find(|&column| column != along && self.coding.levels(column).is_some())
    }

    /// A curve of `outcome`, which has a value for each scan, for each level of `by`.
    pub(crate) fn curves(
        &self,
        outcome: Array1<f64>,
        along: &str,
        by: Option<&str>,
    ) -> Result<Vec<FittedCurve>> {
        let variable = |name: &str| {
            self.variables
                .get(name)
                .ok_or_else(|| Error::unknown("variable of the formula", name, self.variables.keys()))
        };
        let (along_values, scans) = (variable(along)?, 0..outcome.len());
        let groups = match by.map(|by| variable(by).map(|values| (by, values))).transpose()? {
            None => vec![(String::new(), Vec::from_iter(scans))],
            Some((by, Variable::Labels(labels))) if by != along => {
                let members =
                    |level| scans.clone().filter(|&scan| labels[scan].as_ref() == Some(level)).collect();
                self.coding
                    .levels(by)
                    .unwrap_or_default()
                    .iter()
                    .map(|level| (level.clone(), members(level)))
                    .collect()
            }
            Some((by, _)) => {
                return Err(Error::argument(format!("`by` needs another column of categories, not `{by}`")));
            }
        };
        let outcome = outcome.insert_axis(Axis(1));
        let (design, observed) =
            (self.matrix.select(Axis(1), &self.columns), self.observations.of(outcome.view()));
        let fits = self.model.fit(observed.view());
        let is_paired = matches!(self.observations, Observations::Paired(_));
        let beta = fits.beta.column(0);

        let curve = |(group, members): (String, Vec<usize>)| {
            let rows_at = |values: Variable, count: usize| -> Result<Array2<f64>> {
                let mut held = Variables::from([(along.to_owned(), values)]);
                held.extend(by.map(|by| (by.to_owned(), Variable::Labels(vec![Some(group.clone()); count]))));
                Ok(self.coding.matrix(&held, count)?.select(Axis(1), &self.columns))
            };
            let own = along_values.select(&members);
            let (scan_x, x, grid) = self.positions(along, &own);
            let others = design.select(Axis(0), &members) - rows_at(own, members.len())?;
            let scan_y = outcome.slice(s![.., 0]).select(Axis(0), &members) - others.dot(&beta);

            // A fit passes through the means. A paired one knows no level, and so takes each group's own.
            let (x_anchor, y_anchor) = match is_paired {
                true => (design.select(Axis(0), &members), outcome.select(Axis(0), &members)),
                false => (self.observations.of(design.view()).into_owned(), observed.to_owned()),
            };
            let count = y_anchor.len() as f64;
            let offsets = rows_at(grid, x.len())? - x_anchor.sum_axis(Axis(0)) / count;
            let fit = offsets.rows().into_iter().map(|offset| {
                let error = fits.sigma[0] * (count.recip() + self.model.variance(offset)).sqrt();
                TTest::new(y_anchor.sum() / count + offset.dot(&beta), error, self.model.df as f64)
            });
            Ok(FittedCurve { fit: fit.collect(), group, scan_x, scan_y, x })
        };
        groups.into_iter().map(curve).collect()
    }

    /// Where some values of `along` lie, and a grid that covers them, as positions and as a variable.
    fn positions(&self, along: &str, values: &Variable) -> (Array1<f64>, Array1<f64>, Variable) {
        match values {
            Variable::Numbers(values) => {
                let [low, high] =
                    [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
                let grid = Array1::linspace(low, high, STEPS);
                (values.clone().into(), grid.clone(), Variable::Numbers(grid.to_vec()))
            }
            Variable::Labels(labels) => {
                let levels =
                    Vec::from_iter(self.coding.levels(along).unwrap_or_default().iter().cloned().map(Some));
                let place =
                    |label| levels.iter().position(|level| level == label).map_or(f64::NAN, |i| i as f64);
                let places = labels.iter().map(place).collect();
                (places, (0..levels.len()).map(|i| i as f64).collect(), Variable::Labels(levels))
            }
        }
    }
}
