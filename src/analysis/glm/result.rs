//! What a linear model found.

use std::sync::Arc;

use ndarray::{Array1, ArrayD};

use super::design::{Design, Observations};
use super::options::GlmOptions;
use super::outcomes::{Layout, Outcomes};
use crate::data::{Column, History, Table};
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::stats::quantile;
use crate::text::{counted, fixed, listed, number, p_value};
use crate::{Note, Result};

/// The level at which summaries and figures count a finding.
pub(crate) const ALPHA: f64 = 0.05;

/// The result of [`glm`](super::glm).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Glm {
    /// A row for each outcome: its `name`, or an edge's `region_a` and `region_b`; then `beta`, `se`, `t`, `p`, the
    /// false discovery rate `q`, and the family-wise `p_max`. An F test has `f` and a beta for each column in place of
    /// the first three. `threshold` adds `component` and `p_component`, and `tfce` adds `tfce` and `p_tfce`.
    pub table: Table,
    /// A row for each component of the network-based statistic, the largest first: `component`, `sign`, `edges`,
    /// `regions` and the family-wise `p`.
    pub components: Table,
    /// A row for each pair of networks, or for regions a network: how many of its outcomes have q < 0.05 with a
    /// `positive` and with a `negative` statistic, and the test of their mean. It is empty if the atlas has no
    /// networks.
    pub networks: Table,
    /// The 95th percentile of the largest component's number of edges, over the permutations.
    pub critical_size: Option<usize>,
    /// The formula.
    pub formula: String,
    /// The residual degrees of freedom.
    pub df: usize,
    /// The number of scans in the model.
    pub n: usize,
    /// The number of scans left out for missing values.
    pub left_out: usize,
    /// What was noted on the way.
    pub notes: Vec<Note>,
    pub(crate) history: History,
    pub(crate) synthetic: bool,
    pub(crate) options: GlmOptions,
    pub(crate) has_relatives: bool,
    pub(crate) outcomes: Arc<Outcomes>,
    pub(crate) design: Arc<Design>,
}

impl Glm {
    /// The t statistics: regions × regions for edges, and otherwise a vector.
    pub fn t(&self) -> Result<ArrayD<f64>> {
        ensure!(self.table.has("t"), argument, "a test of several columns has no t; its statistic is `f`");
        Ok(self.shaped(self.table.numbers("t")?))
    }

    /// The F statistics, in the shape of [`Glm::t`]. With one tested column, F is t².
    pub fn f(&self) -> Result<ArrayD<f64>> {
        let power = if self.table.has("t") { 2 } else { 1 };
        Ok(self.shaped(self.statistics()?.mapv(|x| x.powi(power))))
    }

    /// The t or F, in the shape of [`Glm::t`], and missing where the p-value in `column` is not below `alpha`.
    pub fn significant(&self, column: &str, alpha: f64) -> Result<ArrayD<f64>> {
        ensure!(
            alpha > 0.0 && alpha <= 1.0,
            argument,
            "`alpha` must be above 0 and at most 1, and is {alpha}"
        );
        let mut statistics = self.statistics()?;
        statistics
            .zip_mut_with(&self.table.numbers(column)?, |x, &p| *x = if p < alpha { *x } else { f64::NAN });
        let mut shaped = self.shaped(statistics);
        if shaped.ndim() == 2 {
            shaped.diag_mut().fill(f64::NAN);
        }
        Ok(shaped)
    }

    /// What is tested, in words, with the reference level and so the meaning of a positive t.
    pub fn contrast(&self) -> String {
        let design = &self.design;
        let terms = listed(&design.terms(design.tested().iter().copied()));
        let columns = &design.coding.columns;
        match *design.tested() {
            [0] if columns.len() == 1 => "the mean; a positive t means that it is above 0".to_owned(),
            [0] => "the mean, with the other terms at their average; a positive t means that it is above 0"
                .to_owned(),
            [column] => {
                let (meaning, term) = (design.coding.meaning(column), &columns[column].term);
                let references = term.columns().into_iter().filter_map(|name| design.coding.levels(name));
                match Vec::from_iter(references.map(|levels| &levels[0])).as_slice() {
                    [] if term.0.len() == 1 => {
                        format!("{meaning}; a positive t means higher values as {term} rises")
                    }
                    [reference] if term.0.len() == 1 => format!(
                        "{terms}, {meaning}; a positive t means higher values than in the reference, {reference}"
                    ),
                    _ => format!("{terms}; a positive t means that {meaning} is above 0"),
                }
            }
            ref several => {
                let names = several.iter().flat_map(|&column| columns[column].term.columns());
                let reference =
                    |name| design.coding.levels(name).map(|levels| format!("{name} = {}", levels[0]));
                let references =
                    Vec::from_iter(std::collections::BTreeSet::from_iter(names.filter_map(reference)));
                let against = match references.is_empty() {
                    true => String::new(),
                    false => format!(" against the reference {}", listed(&references)),
                };
                format!("{terms}, by an F test of {} columns{against}", several.len())
            }
        }
    }

    /// The model's prediction along a `variable` of the formula, with the other variables at their average: the
    /// `curve` of each group, the variable, `fit`, and its 95% interval from `low` to `high`. The `outcome` and `by` are those of
    /// [`TermPlotOptions`](crate::plot::TermPlotOptions).
    pub fn curve(&self, variable: &str, outcome: &[String], by: Option<&str>) -> Result<Table> {
        let values = self.outcomes.values.column(self.outcome(outcome)?).to_owned();
        let curves =
            self.design.curves(values, variable, by.or_else(|| self.design.natural_groups(variable)))?;
        let points = || {
            curves.iter().flat_map(|curve| curve.x.iter().zip(&curve.fit).map(move |(&x, y)| (curve, x, y)))
        };
        let along: Column = match self.design.coding.levels(variable) {
            Some(levels) => points().map(|(_, x, _)| levels[x as usize].as_str()).collect(),
            None => points().map(|(_, x, _)| x).collect(),
        };
        Table::new([
            ("curve", points().map(|(curve, ..)| curve.group.as_str()).collect::<Column>()),
            (variable, along),
            ("fit", points().map(|(.., y)| y.estimate).collect()),
            ("low", points().map(|(.., y)| y.low).collect()),
            ("high", points().map(|(.., y)| y.high).collect()),
        ])
    }

    /// The tested outcome with these names, or with none the strongest.
    pub(crate) fn outcome(&self, names: &[String]) -> Result<usize> {
        let outcome = if names.is_empty() { self.strongest()?[0] } else { self.outcomes.index_of(names)? };
        ensure!(
            !self.statistics()?[outcome].is_nan(),
            data,
            "{} was not fitted",
            self.outcomes.name(outcome)
        );
        Ok(outcome)
    }

    /// The tested outcomes, the strongest first. There is at least one.
    pub(crate) fn strongest(&self) -> Result<Vec<usize>> {
        let statistics = self.statistics()?;
        let mut order = Vec::from_iter((0..statistics.len()).filter(|&i| !statistics[i].is_nan()));
        order.sort_by(|&a, &b| statistics[b].abs().total_cmp(&statistics[a].abs()));
        Ok(order)
    }

    /// The findings, a sentence each.
    pub(crate) fn findings(&self) -> Vec<String> {
        let column = |name: &str| self.table.numbers(name).unwrap_or_default();
        let passing = |p: &Array1<f64>| p.iter().filter(|&&p| p < ALPHA).count();
        let (statistics, permutes) = (column(self.symbol().1), self.options.permutations > 0);
        let statistic = match self.design.model.tested {
            1 => format!("t({})", self.df),
            tested => format!("F({tested}, {})", self.df),
        };
        if let Some(&[value]) = statistics.as_slice() {
            let mut parts = Vec::from_iter(
                column("beta")
                    .iter()
                    .zip(&column("se"))
                    .map(|(&beta, &se)| format!("beta = {} (se {})", number(beta), number(se))),
            );
            parts.extend([format!("{statistic} = {}", fixed(value, 2)), p_value(column("p")[0])]);
            parts.extend(permutes.then(|| format!("permutation {}", p_value(column("p_max")[0]))));
            return vec![format!("{}.", parts.join(", "))];
        }
        let tested = counted(statistics.iter().filter(|x| !x.is_nan()).count(), self.outcomes.noun());
        let [low, high] = [0.0, 1.0].map(|share| fixed(quantile(&statistics, share), 2));
        let mut counts = vec![format!("{} at a false discovery rate of 5%", passing(&column("q")))];
        counts.extend(permutes.then(|| format!("{} by the maximum statistic", passing(&column("p_max")))));
        counts.extend(
            (permutes && self.table.has("tfce")).then(|| format!("{} by TFCE", passing(&column("p_tfce")))),
        );
        let mut findings = vec![
            format!("Significant among {tested}: {}.", listed(&counts)),
            format!("{statistic} runs from {low} to {high}."),
        ];
        findings.extend(
            self.options
                .threshold
                .filter(|_| self.table.has("component"))
                .map(|at| self.largest_components(at)),
        );
        findings
    }

    fn largest_components(&self, threshold: f64) -> String {
        let column = |name: &str| self.components.numbers(name).unwrap_or_default();
        let (signs, edges, p) =
            (self.components.text("sign").unwrap_or_default(), column("edges"), column("p"));
        let largest = ["positive", "negative"].into_iter().filter_map(|sign| {
            let row = signs.iter().position(|own| own.as_deref() == Some(sign))?;
            let p = if p[row].is_nan() { String::new() } else { format!(" ({})", p_value(p[row])) };
            let sign = if self.table.has("t") { format!("{sign} ") } else { String::new() };
            Some(format!("the largest {sign}component has {}{p}", counted(edges[row] as usize, "edge")))
        });
        let bar = format!("{} > {threshold}", if self.table.has("t") { "|t|" } else { "F" });
        match listed(&Vec::from_iter(largest)).as_str() {
            "" => format!("No edge has {bar}."),
            largest => format!("At {bar}, {largest}."),
        }
    }

    /// The sample and the rearrangements, in a line.
    pub(crate) fn setting(&self) -> String {
        let is_paired = matches!(self.design.observations, Observations::Paired(_));
        let mut parts = vec![match &self.design.observations {
            Observations::Scans => format!("{} people", self.n),
            Observations::Means(people) => format!("{} people ({} scans, averaged)", people.len(), self.n),
            Observations::Paired(people) => format!("{} people ({} scans, paired)", people.len(), self.n),
        }];
        parts.extend((self.left_out > 0).then(|| format!("{} left out", counted(self.left_out, "scan"))));
        parts.push(match (self.options.permutations, &self.options.within) {
            (count, _) if is_paired || self.design.is_one_sample() => counted(count, "sign flip"),
            (count @ 1.., Some(within)) => format!("{} within {within}", counted(count, "permutation")),
            (count, _) => counted(count, "permutation"),
        });
        parts.extend(self.synthetic.then(|| "synthetic data".to_owned()));
        parts.join(" · ")
    }

    /// The statistic's symbol, and its column.
    pub(crate) fn symbol(&self) -> (&'static str, &'static str) {
        if self.table.has("t") { ("t", "t") } else { ("F", "f") }
    }

    /// Each outcome's t or F.
    pub(crate) fn statistics(&self) -> Result<Array1<f64>> {
        self.table.numbers(self.symbol().1)
    }

    fn shaped(&self, values: Array1<f64>) -> ArrayD<f64> {
        match self.outcomes.layout {
            Layout::Edges => from_upper_triangle(self.outcomes.atlas.len(), values.view()).into_dyn(),
            _ => values.into_dyn(),
        }
    }
}
