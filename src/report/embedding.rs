//! The figures of node embeddings: alignment, coupling, and its change with age.

use ndarray::{Array1, Array2};

use super::labels::{or, origin, p_value};
use crate::analysis::{AgeCoupling, EdgeContributions, EmbeddingCoupling, PqSweep};
use crate::data::{Atlas, Table};
use crate::embedding::{AlignmentTests, Embedding};
use crate::error::ensure;
use crate::plot::{
    BarOptions, BoxOptions, Estimates, Figure, GridOptions, HeatmapOptions, LineOptions, Palette,
    ScatterOptions, Series, bar, boxplot, grid, heatmap, line, scatter,
};
use crate::stats::{quantile, spearman};
use crate::{Error, Result};

/// A column as text, with nothing for a missing value.
pub(super) fn words(table: &Table, column: &str) -> Result<Vec<String>> {
    Ok(table.text(column)?.into_iter().map(Option::unwrap_or_default).collect())
}

/// The rows whose `column` reads `value`. A value that no row has gets a suggestion.
pub(super) fn rows_with(table: &Table, column: &str, value: &str) -> Result<Table> {
    let mut words = words(table, column)?;
    let rows = Vec::from_iter((0..table.len()).filter(|&row| words[row] == value));
    if rows.is_empty() {
        words.sort();
        words.dedup();
        return Err(Error::unknown(column, value, words));
    }
    table.take(&rows)
}

/// The values of a column for each distinct label, in order of first appearance. Empty labels are left out.
pub(super) fn samples(labels: &[String], values: &Array1<f64>) -> Vec<(String, Array1<f64>)> {
    let mut samples: Vec<(String, Vec<f64>)> = Vec::new();
    for (label, &value) in labels.iter().zip(values).filter(|(label, _)| !label.is_empty()) {
        match samples.iter_mut().find(|sample| sample.0 == *label) {
            Some(sample) => sample.1.push(value),
            None => samples.push((label.clone(), vec![value])),
        }
    }
    samples.into_iter().map(|(label, values)| (label, values.into())).collect()
}

/// A signed value for each pair, by network, with colours that the largest 1% do not wash out.
fn pair_map(matrix: &Array2<f64>, atlas: &Atlas, label: &str, note: String) -> Result<Figure> {
    let reach = quantile(&Vec::from_iter(matrix.iter().map(|x| x.abs())), 0.99);
    let limits = (reach > 0.0).then_some([-reach, reach]);
    let (label, networks) = (label.to_owned(), atlas.network_labels());
    heatmap(
        matrix.view(),
        &HeatmapOptions { label, networks, limits, note, palette: Palette::Diverging, ..Default::default() },
    )
}

impl Embedding {
    /// The cosines between the regions' vectors.
    pub fn plot(&self, options: &HeatmapOptions) -> Result<Figure> {
        let label = or(&options.label, "cosine");
        heatmap(self.cosine().view(), &HeatmapOptions { label, ..options.clone() })
    }
}

impl AlignmentTests {
    /// Each test's mean score and its standard deviation, without and with alignment.
    pub fn plot(&self) -> Result<Figure> {
        let condition = |name: &str| -> Result<Estimates> {
            Ok(Estimates::new(name, &self.summary.numbers(name)?)
                .with_error(&self.summary.numbers(&format!("{name}_sd"))?))
        };
        let y_label = "cosine, or share in the top two".to_owned();
        let options = BarOptions { y_label, note: origin("", self.synthetic), ..Default::default() };
        bar(&words(&self.summary, "test")?, &[condition("unaligned")?, condition("aligned")?], &options)
    }

    /// How often the right region comes at each rank, in the two tests between people.
    pub fn plot_ranks(&self) -> Result<Figure> {
        ensure!(!self.ranks.is_empty(), data, "the rank tests need at least two people");
        let panel = |test: &str| {
            let rows = rows_with(&self.ranks, "test", test)?;
            let series = |name: &str| -> Result<Series> {
                Ok(Series::new(name, &rows.numbers("rank")?, &rows.numbers(name)?))
            };
            let (title, x_label, y_label) =
                (format!("The {test} test"), "rank of the right region".into(), "share".into());
            line(
                &[series("unaligned")?, series("aligned")?],
                &LineOptions { title, x_label, y_label, ..Default::default() },
            )
        };
        grid(
            &[panel("rank")?, panel("analogy")?],
            &GridOptions { note: origin("", self.synthetic), ..Default::default() },
        )
    }
}

impl EmbeddingCoupling {
    /// The subjects' coupling for each measure, over direct and over indirect pairs.
    pub fn plot(&self) -> Result<Figure> {
        let measures = words(&self.subjects, "measure")?;
        let mut boxes = Vec::new();
        for kind in ["direct", "indirect"] {
            let present = samples(&measures, &self.subjects.numbers(kind)?)
                .into_iter()
                .filter(|(_, rho)| rho.iter().any(|x| !x.is_nan()));
            boxes.extend(present.map(|(measure, rho)| (format!("{measure}, {kind}"), rho)));
        }
        let y_label = "Spearman's ρ with FC".to_owned();
        boxplot(
            &boxes,
            &BoxOptions {
                y_label,
                reference: Some(0.0),
                note: origin("", self.synthetic),
                ..Default::default()
            },
        )
    }

    /// The mean FC against each measure of the consensus SC, a point for each pair of regions.
    pub fn plot_group(&self) -> Result<Figure> {
        let (fc, direct) = (self.pairs.numbers("fc")?, self.pairs.numbers("direct_pair")?);
        let groups = Vec::from_iter(
            direct.iter().map(|&flag| if flag > 0.0 { "direct" } else { "indirect" }.to_owned()),
        );
        let panel = |measure: String| {
            let (values, x_log) = (self.pairs.numbers(&measure)?, measure == "sc");
            let values = values.mapv(|x| if x_log && x <= 0.0 { f64::NAN } else { x });
            let annotation = format!(
                "ρ = {:.2} over {} pairs",
                spearman(&values, &fc),
                if x_log { "direct" } else { "all" }
            );
            let (groups, y_label, width) =
                (if x_log { Vec::new() } else { groups.clone() }, "mean FC".to_owned(), Some(60.0));
            scatter(
                &values,
                &fc,
                &ScatterOptions {
                    x_label: measure,
                    y_label,
                    x_log,
                    groups,
                    annotation,
                    width,
                    ..Default::default()
                },
            )
        };
        let panels: Vec<Figure> =
            words(&self.group, "measure")?.into_iter().map(panel).collect::<Result<_>>()?;
        grid(&panels, &GridOptions { note: origin("", self.synthetic), ..Default::default() })
    }
}

impl EdgeContributions {
    /// Each pair's contribution, ordered by network.
    pub fn plot(&self) -> Result<Figure> {
        pair_map(&(&self.matrix * 1e6), &self.atlas, "contribution to ρ (× 10⁻⁶)", String::new())
    }

    /// The mean contribution of each kind of pair.
    pub fn plot_splits(&self) -> Result<Figure> {
        let kinds = words(&self.summary, "split")?.into_iter().zip(words(&self.summary, "group")?);
        let categories = Vec::from_iter(kinds.map(|(split, group)| format!("{split}: {group}")));
        let y_label = "mean contribution to ρ (× 10⁻⁶)".to_owned();
        let options = BarOptions { y_label, horizontal: Some(true), ..Default::default() };
        bar(&categories, &[Estimates::new("", &(self.summary.numbers("mean")? * 1e6))], &options)
    }
}

impl PqSweep {
    /// The subjects' mean coupling and its standard deviation against p, or against q if only that varies.
    pub fn plot(&self) -> Result<Figure> {
        let p = self.summary.numbers("p")?;
        let varied = if p.iter().all(|&own| own == p[0]) { "q" } else { "p" };
        let x = self.summary.numbers(varied)?;
        let series = |kind: &str| -> Result<Series> {
            Ok(Series::new(kind, &x, &self.summary.numbers(kind)?)
                .with_error(&self.summary.numbers(&format!("{kind}_sd"))?))
        };
        let (x_label, y_label, note) =
            (varied.to_owned(), "Spearman's ρ with FC".to_owned(), origin("", self.synthetic));
        let options = LineOptions { x_label, y_label, note, x_log: true, ..Default::default() };
        line(&[series("direct")?, series("indirect")?, series("all")?], &options)
    }
}

impl AgeCoupling {
    /// Each subject's coupling against their age, by the SC and by the cosines.
    pub fn plot(&self) -> Result<Figure> {
        let (ages, r, p) =
            (self.subjects.numbers("age")?, self.summary.numbers("r")?, self.summary.numbers("p")?);
        let panel = |row: usize, measure: &str| {
            let (x_label, y_label) = (self.column.clone(), format!("ρ between {measure} and FC"));
            let annotation = format!("r = {:.2}, {}", r[row], p_value(p[row]));
            let options = ScatterOptions { x_label, y_label, annotation, fit: true, ..Default::default() };
            scatter(&ages, &self.subjects.numbers(measure)?, &options)
        };
        grid(
            &[panel(0, "sc")?, panel(1, "cosine")?],
            &GridOptions { note: origin("", self.synthetic), ..Default::default() },
        )
    }

    /// The correlation of each pair's contribution with age, ordered by network.
    pub fn plot_edges(&self) -> Result<Figure> {
        pair_map(
            &self.matrix,
            &self.atlas,
            &format!("r of the contribution with {}", self.column),
            origin("", self.synthetic),
        )
    }

    /// The pairs of networks that have more pairs beyond `threshold` (by default the first) than chance, at a
    /// false discovery rate of 5%. The colour is the balance of rising and falling pairs.
    pub fn plot_contingency(&self, threshold: Option<f64>) -> Result<Figure> {
        ensure!(
            !self.contingency.is_empty(),
            data,
            "the atlas has no networks, so there is no contingency analysis"
        );
        let threshold = threshold.unwrap_or(self.contingency.numbers("threshold")?[0]);
        let rows = rows_with(&self.contingency, "threshold", &threshold.to_string())?;
        let names = Vec::from_iter(self.atlas.networks().into_iter().map(|(name, _)| name));
        let place = |name: &String| names.iter().position(|known| known == name).unwrap_or(0);
        let (positive, negative, q) =
            (rows.numbers("positive")?, rows.numbers("negative")?, rows.numbers("q")?);
        let found = q.iter().any(|&q| q < 0.05);
        let mut balance = Array2::from_elem((names.len(), names.len()), if found { f64::NAN } else { 0.0 });
        let key = if found { "grey is chance" } else { "no excess" };
        for (row, (first, second)) in words(&rows, "first")?.iter().zip(&words(&rows, "second")?).enumerate()
        {
            if q[row] < 0.05 {
                let (i, j) = (place(first), place(second));
                balance[[i, j]] = (positive[row] - negative[row]) / (positive[row] + negative[row]);
                balance[[j, i]] = balance[[i, j]];
            }
        }
        let options = HeatmapOptions {
            title: format!("Pairs with |r| > {threshold}: {key}"),
            label: "(rising − falling) / all".to_owned(),
            limits: Some([-1.0, 1.0]),
            palette: Palette::Diverging,
            row_labels: names.clone(),
            column_labels: names,
            note: origin("", self.synthetic),
            ..Default::default()
        };
        heatmap(balance.view(), &options)
    }
}
