//! The figures of single-subject evaluations, and of similarity across people.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::labels::origin;
use crate::Result;
use crate::analysis::{IndividualEvaluation, Similarity, Spectra, Swaps};
use crate::data::Table;
use crate::options::{choices, options};
use crate::plot::{self, BarOptions, BoxOptions, Estimates, Figure, GridOptions, HeatmapOptions};
use crate::plot::{LineOptions, ScatterOptions, Series};
use crate::stats::{TTest, quantile};

/// Eigenvalues of FC below this are zero up to rounding, and have no place on a logarithmic axis.
const SMALLEST_EIGENVALUE: f64 = 1e-4;

fn panels(figures: &[Figure], columns: usize, synthetic: bool) -> Result<Figure> {
    plot::grid(
        figures,
        &GridOptions { columns: Some(columns), note: origin("", synthetic), ..Default::default() },
    )
}

/// The column `value` for each run of equal labels in the column `label`.
fn samples(table: &Table, label: &str, value: &str) -> Result<Vec<(String, Array1<f64>)>> {
    let rows = Vec::from_iter(table.text(label)?.into_iter().zip(table.numbers(value)?));
    let sample = |run: &[(Option<String>, f64)]| {
        (run[0].0.clone().unwrap_or_default(), run.iter().map(|(_, value)| *value).collect())
    };
    Ok(rows.chunk_by(|a, b| a.0 == b.0).map(sample).collect())
}

fn boxes(values: &Table, label: &str, synthetic: bool) -> Result<Figure> {
    let note = origin("", synthetic);
    let options = BoxOptions {
        points: false,
        horizontal: Some(true),
        y_label: label.into(),
        note,
        ..Default::default()
    };
    plot::boxplot(&samples(values, "comparison", "r")?, &options)
}

choices! {
    /// A score of a single-subject mapping.
    pub enum IndividualScore {
        /// Pearson's r.
        R,
        /// The normalised mean squared error.
        Nmse,
    }
}

options! {
    /// Options of [`IndividualEvaluation::plot`].
    pub struct IndividualPlotOptions {
        /// "r" or "nmse".
        pub score: IndividualScore = IndividualScore::R,
        /// What the models' labels stand for.
        pub x_label: String = String::new(),
    }
}

impl IndividualEvaluation {
    /// Each model's mean score with its 95% interval, in-sample and held out, beside the baseline.
    pub fn plot(&self, options: &IndividualPlotOptions) -> Result<Figure> {
        let held_out = self.design.is_some();
        let (score, in_sample) = (options.score.to_string(), format!("{}_train", options.score));
        let models = |column: &str| {
            samples(&self.subjects, "model", column).map(|mut rows| rows.split_off(usize::from(held_out)))
        };
        let estimates = |name: &str, column: &str| -> Result<Estimates> {
            let tests =
                Array1::from_iter(models(column)?.iter().map(|(_, sample)| TTest::one_sample(sample)));
            let [mean, low, high] = [tests.map(|t| t.estimate), tests.map(|t| t.low), tests.map(|t| t.high)];
            Ok(Estimates::new(name, &mean).with_interval(&low, &high))
        };
        let mut series = vec![estimates("in-sample", &in_sample)?];
        let mut chart = BarOptions {
            x_label: options.x_label.clone(),
            y_label: if options.score == IndividualScore::R { "r with measured FC" } else { "NMSE" }.into(),
            note: origin("", self.synthetic),
            ..Default::default()
        };
        if held_out {
            series.push(estimates("held out", &score)?);
            chart.reference = Some(self.summary.numbers(&score)?[0]).filter(|x| x.is_finite());
            chart.reference_label = "the training FC itself".into();
        }
        plot::intervals(
            &Vec::from_iter(models(&in_sample)?.into_iter().map(|(label, _)| label)),
            &series,
            &chart,
        )
    }
}

impl Swaps {
    /// A box for each comparison.
    pub fn plot(&self) -> Result<Figure> {
        boxes(&self.values, "r between predicted and measured FC", self.synthetic)
    }
}

impl Similarity {
    /// A box for each comparison.
    pub fn plot(&self) -> Result<Figure> {
        boxes(&self.values, "r between connectomes", self.synthetic)
    }

    /// The subjects × subjects matrices of SC with SC, FC with FC, and FC with SC.
    pub fn plot_matrices(&self) -> Result<Figure> {
        let panel = |matrix: &Array2<f64>, rows: &str, columns: &str| {
            let mut matrix = matrix.clone();
            if rows == columns && matrix.nrows() > 1 {
                matrix.diag_mut().fill(f64::NAN);
            }
            let (y_label, x_label) = (format!("Subject's {rows}"), format!("Subject's {columns}"));
            let options = HeatmapOptions {
                label: "r".into(),
                x_label,
                y_label,
                width: Some(59.0),
                ..Default::default()
            };
            plot::heatmap(matrix.view(), &options)
        };
        let figures =
            [panel(&self.sc, "SC", "SC")?, panel(&self.fc, "FC", "FC")?, panel(&self.cross, "FC", "SC")?];
        panels(&figures, 3, self.synthetic)
    }
}

impl Spectra {
    /// The eigenvalues of SC and FC by rank, as the median and quartiles across subjects, and how alike the
    /// leading eigenvectors are.
    pub fn plot(&self) -> Result<Figure> {
        let panel = |values: ArrayView2<f64>, label: &str| {
            let [low, median, high] =
                [0.25, 0.5, 0.75].map(|q| values.map_axis(Axis(0), |column| quantile(column, q)));
            let ranks = Array1::range(1.0, median.len() as f64 + 0.5, 1.0);
            let options = LineOptions {
                x_label: "Mode".into(),
                y_label: label.into(),
                x_log: true,
                width: Some(59.0),
                ..Default::default()
            };
            plot::line(&[Series::new("", &ranks, &median).with_interval(&low, &high)], &options)
        };
        let options = BoxOptions {
            points: false,
            horizontal: Some(true),
            y_label: "|r| between two people".into(),
            width: Some(59.0),
            ..Default::default()
        };
        let figures = [
            panel(self.sc.view(), "SC eigenvalue / largest")?,
            panel(self.fc.view(), "FC eigenvalue")?,
            plot::boxplot(&samples(&self.values, "comparison", "r")?, &options)?,
        ];
        panels(&figures, 3, self.synthetic)
    }

    /// Each eigenvalue of FC, over the subject's largest, against that of the same rank in SC and in the Laplacian.
    pub fn plot_mapping(&self) -> Result<Figure> {
        let shares = &self.fc / &self.fc.slice(s![.., ..1]);
        let shares =
            Array1::from_iter(shares.iter().map(|&x| if x > SMALLEST_EIGENVALUE { x } else { f64::NAN }));
        let panel = |values: &Array2<f64>, label: &str| {
            let y_label = "FC eigenvalue / largest".into();
            let options =
                ScatterOptions { x_label: label.into(), y_label, y_log: true, ..Default::default() };
            plot::scatter(&values.flatten(), &shares, &options)
        };
        panels(
            &[panel(&self.sc, "SC eigenvalue / largest")?, panel(&self.laplacian, "Laplacian eigenvalue")?],
            2,
            self.synthetic,
        )
    }
}
