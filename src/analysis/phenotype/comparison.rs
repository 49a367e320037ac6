//! Whether one kind of features predicts better than another. The independent units are people or their groups:
//! all regions are scored on the same people, so regions are not.

use ndarray::{Array1, Array2, Axis};
use rand::RngExt;

use super::fits::{Outcome, Score};
use super::sample::{Sample, Targets};
use crate::data::Table;
use crate::linalg::{matmul, pairs};
use crate::stats::{TTest, code_count, fdr, mean, sd};
use crate::{Result, rng};

/// The level at which a test counts as passed.
pub const LEVEL: f64 = 0.05;

/// The draws of the bootstrap.
const RESAMPLES: usize = 1000;

/// Two kinds of features, compared over regions and in each region.
struct Contest<'a> {
    first: &'a Outcome,
    second: &'a Outcome,
    /// The first's mean r over the regions less the second's.
    overall: TTest,
    /// The first's absolute error less the second's.
    regional: Vec<TTest>,
    q: Array1<f64>,
}

/// The tables `comparison` and `contrasts`.
pub fn comparisons(sample: &Sample, outcomes: &[Outcome], seed: u64) -> Result<(Table, Table)> {
    let contests = if outcomes.len() > 1 { contests(sample, outcomes, seed) } else { Vec::new() };
    let count = |contest: &Contest, sign: f64| {
        let tests = contest.regional.iter().zip(&contest.q);
        tests.filter(|&(test, &q)| q < LEVEL && sign * test.estimate > 0.0).count()
    };
    let p = Vec::from_iter(contests.iter().map(|contest| contest.overall.p));
    let comparison = Table::new([
        ("first", contests.iter().map(|contest| contest.first.features.to_string()).collect()),
        ("second", contests.iter().map(|contest| contest.second.features.to_string()).collect()),
        ("r_first", contests.iter().map(|contest| mean(&accuracies(contest.first))).collect()),
        ("r_second", contests.iter().map(|contest| mean(&accuracies(contest.second))).collect()),
        ("t", contests.iter().map(|contest| contest.overall.t).collect()),
        ("p", p.clone().into()),
        ("q", fdr(&p).into()),
        ("better", contests.iter().map(|contest| count(contest, -1.0)).collect()),
        ("worse", contests.iter().map(|contest| count(contest, 1.0)).collect()),
    ])?;

    let names = sample.cohort.atlas().names();
    let cells = || contests.iter().flat_map(|contest| (0..names.len()).map(move |region| (contest, region)));
    let contrasts = Table::new([
        ("first", cells().map(|(contest, _)| contest.first.features.to_string()).collect()),
        ("second", cells().map(|(contest, _)| contest.second.features.to_string()).collect()),
        ("region", cells().map(|(_, region)| names[region].as_str()).collect()),
        ("mae_difference", cells().map(|(contest, region)| contest.regional[region].estimate).collect()),
        ("t", cells().map(|(contest, region)| contest.regional[region].t).collect()),
        ("p", cells().map(|(contest, region)| contest.regional[region].p).collect()),
        ("q", cells().map(|(contest, region)| contest.q[region]).collect()),
    ])?;
    Ok((comparison, contrasts))
}

fn contests<'a>(sample: &Sample, outcomes: &'a [Outcome], seed: u64) -> Vec<Contest<'a>> {
    let groups = &sample.relatives.codes;
    // The folds share training sets, so a variance over N held-out groups is too small by 1 + N / n_train
    // (after Nadeau and Bengio, 2003). With k folds, N / n_train is k / (k − 1).
    let folds = sample.folds.len() as f64;
    let widening = (1.0 + folds / (folds - 1.0)).sqrt();
    let widened = |estimate, error: f64, df| TTest::new(estimate, widening * error, df);

    let weights = resampling_weights(groups, seed);
    let resampled = Vec::from_iter(outcomes.iter().map(|own| resampled_accuracies(sample, own, &weights)));
    let unexplained = Targets::observed(&sample.targets.values) - Targets::observed(&sample.targets.baseline);
    let error = |score: &Score| (&unexplained - &score.gains).abs();
    let contest = |(a, b): (usize, usize)| {
        let (first, second) = (&outcomes[a], &outcomes[b]);
        let regional = Vec::from_iter(first.regions.iter().zip(&second.regions).map(|(a, b)| {
            let test = TTest::grouped(&(error(a) - error(b)), groups);
            widened(test.estimate, test.standard_error, test.df)
        }));
        let lead = mean(&(accuracies(first) - accuracies(second)));
        let leads = (&resampled[a] - &resampled[b]).map_axis(Axis(1), mean);
        Contest {
            first,
            second,
            overall: widened(lead, sd(&leads), code_count(groups) as f64 - 1.0),
            q: fdr(&Vec::from_iter(regional.iter().map(|test| test.p))),
            regional,
        }
    };
    pairs(outcomes.len()).map(contest).collect()
}

fn accuracies(outcome: &Outcome) -> Array1<f64> {
    outcome.regions.iter().map(|score| score.r).collect()
}

/// Resamples × scans: each scan's share of a bootstrap sample of whole groups.
fn resampling_weights(groups: &[usize], seed: u64) -> Array2<f64> {
    let count = code_count(groups);
    let mut weights = Array2::zeros((RESAMPLES, groups.len()));
    for (resample, mut row) in weights.outer_iter_mut().enumerate() {
        let mut rng = rng::stream(seed, "phenotype bootstrap", resample);
        let mut times = Array1::<f64>::zeros(count);
        (0..count).for_each(|_| times[rng.random_range(0..count)] += 1.0);
        let times = times.select(Axis(0), groups);
        row.assign(&(&times / times.sum()));
    }
    weights
}

/// Resamples × regions: each region's r, as [`Targets::accuracy`] takes it, under each row of `weights`.
fn resampled_accuracies(sample: &Sample, outcome: &Outcome, weights: &Array2<f64>) -> Array2<f64> {
    let Targets { values, baseline, covariate_effect } = &sample.targets;
    let centre = mean(values.column(0));
    let adjusted = |matrix: &Array2<f64>| {
        (Targets::observed(matrix) - covariate_effect.column(0) - centre).insert_axis(Axis(1))
    };
    let shape = (values.nrows(), outcome.regions.len());
    let x = adjusted(values);
    let y = Array2::from_shape_fn(shape, |(scan, region)| outcome.regions[region].gains[scan])
        + adjusted(baseline);

    let expected = |terms: &Array2<f64>| matmul(weights.view(), terms.view());
    let (x_mean, y_mean) = (expected(&x), expected(&y));
    let covariance = expected(&(&y * &x)) - &y_mean * &x_mean;
    let variances = (expected(&y.pow2()) - y_mean.pow2()) * (expected(&x.pow2()) - x_mean.pow2());
    // A resample in which one side is constant has no r.
    (covariance / variances.sqrt()).mapv_into(|r| if r.is_finite() { r } else { f64::NAN })
}
