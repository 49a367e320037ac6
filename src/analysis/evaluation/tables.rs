//! The tables of an evaluation.

use ndarray::{Array1, Axis};

use super::Design;
use super::outcomes::Outcomes;
use super::scoring::Score;
use super::summary::Row;
use crate::Result;
use crate::data::{Column, Table};
use crate::stats::{TTest, mean};

/// The `model` column of a table with `rows` rows for each.
fn model_column(design: &Design, rows: usize) -> (&'static str, Column) {
    (
        "model",
        design.models.iter().flat_map(|model| std::iter::repeat_n(model.label.as_str(), rows)).collect(),
    )
}

fn has_distance(models: &[Outcomes<'_>]) -> bool {
    !models[0].mean(Score::AffineInvariant).is_nan()
}

pub fn summary(design: &Design, models: &[Outcomes<'_>], rows: &[Row]) -> Result<Table> {
    let of_row = |value: fn(&Row) -> f64| rows.iter().map(value).collect::<Column>();
    let mean_of =
        |score, f: fn(f64) -> f64| models.iter().map(|m| mean(&m.all(score).mapv(f))).collect::<Column>();
    let mut columns = vec![
        model_column(design, 1),
        ("r", of_row(|row| row.r)),
        ("nmse", mean_of(Score::Nmse, |x| x)),
        ("gain", of_row(|row| row.gain.estimate)),
        ("gain_low", of_row(|row| row.gain.low)),
        ("gain_high", of_row(|row| row.gain.high)),
        ("gain_p", of_row(|row| row.gain.p)),
        ("effect", of_row(|row| row.effect.0)),
        ("effect_p", of_row(|row| row.effect.1)),
        ("gain_p_holm", of_row(|row| row.gain_p_holm)),
        ("effect_p_holm", of_row(|row| row.effect_p_holm)),
        ("identified", mean_of(Score::Identified, |x| x)),
        ("identified_chance", mean_of(Score::Candidates, f64::recip)),
        ("rank", mean_of(Score::Rank, |x| x)),
        ("rank_chance", mean_of(Score::Candidates, |count| (count + 1.0) / 2.0)),
    ];
    if !design.covariates.is_empty() {
        columns.push(("adjusted_effect", of_row(|row| row.adjusted_effect.0)));
        columns.push(("adjusted_effect_p", of_row(|row| row.adjusted_effect.1)));
    }
    if has_distance(models) {
        columns.push(("affine_invariant", mean_of(Score::AffineInvariant, |x| x)));
    }
    if design.covariates_row().is_some() {
        columns.extend([
            ("added", of_row(|row| row.added.estimate)),
            ("added_low", of_row(|row| row.added.low)),
            ("added_high", of_row(|row| row.added.high)),
            ("added_p", of_row(|row| row.added.p)),
            ("added_p_holm", of_row(|row| row.added_p_holm)),
        ]);
    }
    columns.push(("demeaned_r", mean_of(Score::Demeaned, |x| x)));
    columns.push(("demeaned_r_others", mean_of(Score::DemeanedOthers, |x| x)));
    Table::new(columns)
}

pub fn subjects(design: &Design, models: &[Outcomes<'_>]) -> Result<Table> {
    let tests = design
        .splits
        .iter()
        .enumerate()
        .flat_map(|(index, split)| split.test.iter().map(move |&s| (index, s)));
    let rows = tests.clone().count();
    let (splits, scans): (Vec<usize>, Vec<usize>) = tests.cycle().take(rows * models.len()).unzip();
    let scans = design.scans.take(&scans)?;
    let all = |score| models.iter().flat_map(|model| model.all(score)).collect::<Column>();
    let gains = models[1..].iter().flat_map(|model| model.all(Score::R) - models[0].all(Score::R));

    let mut columns = vec![model_column(design, rows)];
    for name in scans.columns() {
        columns.push((name, scans.column(name)?));
    }
    columns.extend([
        ("repeat", splits.iter().map(|split| split / design.folds()).collect()),
        ("fold", splits.iter().map(|split| split % design.folds()).collect()),
        ("r", all(Score::R)),
        ("nmse", all(Score::Nmse)),
        ("gain", std::iter::repeat_n(f64::NAN, rows).chain(gains).collect()),
        ("effect", all(Score::Effect)),
        ("rank", all(Score::Rank)),
    ]);
    if has_distance(models) {
        columns.push(("affine_invariant", all(Score::AffineInvariant)));
    }
    columns.extend([("demeaned_r", all(Score::Demeaned)), ("demeaned_r_others", all(Score::DemeanedOthers))]);
    Table::new(columns)
}

pub fn regions_and_networks(design: &Design, models: &[Outcomes<'_>]) -> Result<(Table, Table)> {
    let (atlas, networks) = (&design.atlas, design.atlas.networks());
    let (mut r, mut error, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    for model in models {
        let errors = model.regional_errors();
        r.extend(model.by_subject(|outcome| outcome.regional.clone()).columns().into_iter().map(mean));
        error.extend(errors.columns().into_iter().map(mean));
        tests.extend(networks.iter().map(|(_, regions)| {
            TTest::one_sample(
                &errors.select(Axis(1), regions).rows().into_iter().map(mean).collect::<Array1<f64>>(),
            )
        }));
    }
    let network = atlas.regions().text("network").unwrap_or_else(|_| vec![None; atlas.len()]);
    let regions = Table::new([
        model_column(design, atlas.len()),
        ("region", atlas.names().iter().cycle().take(r.len()).cloned().collect()),
        ("network", network.into_iter().cycle().take(r.len()).collect()),
        ("r", r.into()),
        ("error", error.into()),
    ])?;
    let networks = Table::new([
        model_column(design, networks.len()),
        ("network", networks.iter().cycle().take(tests.len()).map(|(name, _)| name.as_str()).collect()),
        ("error", tests.iter().map(|test| test.estimate).collect()),
        ("error_low", tests.iter().map(|test| test.low).collect()),
        ("error_high", tests.iter().map(|test| test.high).collect()),
    ])?;
    Ok((regions, networks))
}
