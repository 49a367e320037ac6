//! Leave-one-out from the cohort's sums, against a fit for each split.

use connectolab::Progress;
use connectolab::analysis::{CovariateModel, EvaluateOptions, Evaluation, Plan, evaluate};
use connectolab::data::{Cohort, Column, Sc, Scan};
use connectolab::io::Shard;
use connectolab::linalg::solve;
use connectolab::models::Direct;
use connectolab::stats::median;
use ndarray::{Array2, Axis};

use super::ladder::planted;
use crate::support::{assert_all_close, assert_close};

/// Just too many to fit each split afresh.
const PEOPLE: usize = 203;

fn options(covariates: &[&str]) -> EvaluateOptions {
    let covariates = Some(covariates.iter().map(|&name| name.to_owned()).collect());
    EvaluateOptions { leave_one_out: true, covariates, ..Default::default() }
}

fn with_column(cohort: Cohort, name: &str, column: Column) -> Cohort {
    let table = cohort.participants().with_column(name, column).unwrap();
    cohort.with_participants(&table).unwrap()
}

/// Two people are related, one lacks an age, one is alone at their site, and one's SC dwarfs all others.
#[test]
fn the_mean_the_line_and_least_squares_are_those_of_as_many_folds_as_families() {
    let cohort = planted(PEOPLE, [1.0, 1.0, 1.0]);
    let mut ages = cohort.participants().numbers("age").unwrap();
    ages[5] = f64::NAN;
    let sites =
        (0..PEOPLE).map(|person| if person == 7 { "d" } else { ["a", "b", "c"][person % 3] }).collect();
    let cohort = with_column(with_column(cohort, "age", ages.into()), "site", sites);
    let cohort = with_column(cohort, "family", (0..PEOPLE).map(|person| person % (PEOPLE - 1)).collect());
    let heavy = |scan: &Scan| {
        let factor = if scan.id == "p009" { 1e8 } else { 1.0 };
        Ok(Scan { sc: Some(Sc::new(factor * &scan.sc()?.matrix())?), ..scan.clone() })
    };
    let cohort = cohort.map_scans(heavy).unwrap().grouped_by("family").unwrap();

    let from_sums =
        EvaluateOptions { covariate_model: CovariateModel::LeastSquares, ..options(&["age", "site"]) };
    let afresh = EvaluateOptions {
        leave_one_out: false,
        folds: Some(PEOPLE - 1),
        permutations: 1,
        ..from_sums.clone()
    };
    let [from_sums, afresh] = [from_sums, afresh]
        .map(|options| evaluate(&[Direct {}.into()], &cohort, &options, &Progress::default()).unwrap());
    for model in afresh.models() {
        let [found, expected] = [&from_sums, &afresh].map(|e| e.predictions(model).unwrap());
        for person in 0..PEOPLE {
            assert_all_close(
                &found.fc(person).unwrap().edges(),
                &expected.fc(person).unwrap().edges(),
                1e-10,
            );
        }
    }
    let [found, expected] = [&from_sums, &afresh].map(|e| e.summary.numbers("demeaned_r").unwrap());
    assert_all_close(&found, &expected, 1e-9);
}

#[test]
fn the_kernel_is_chosen_outside_a_persons_part_and_fitted_to_everyone_else_in_any_shard() {
    let (cohort, progress, person) = (planted(PEOPLE, [1.0, 0.0, 0.0]), Progress::default(), 13);
    let plan = Plan::new(&[Direct {}.into()], &cohort, &options(&["age"]), &progress).unwrap();
    let e = plan.run(&progress).unwrap();
    assert!(e.notes().any(|note| note.to_string().contains("chosen once for each of 10 parts")));
    let shards =
        ["1/2", "2/2"].map(|shard| plan.run_shard(shard.parse::<Shard>().unwrap(), None, &progress).unwrap());
    let merged = Evaluation::merge(shards.into(), &progress).unwrap();
    assert_eq!(merged.subjects.checksum(), e.subjects.checksum());

    // The choice is that of an evaluation that holds out the whole part.
    let (part, outside): (Vec<usize>, Vec<usize>) = (0..PEOPLE).partition(|other| other % 10 == person % 10);
    let reordered = cohort.select(&[&outside[..], &part].concat()).unwrap();
    let fixed = EvaluateOptions {
        leave_one_out: false,
        train: Some(outside.len()),
        permutations: 1,
        ..options(&["age"])
    };
    let penalty = evaluate(&[], &reordered, &fixed, &progress).unwrap().tuning.numbers("penalty").unwrap()[0];
    assert_close(e.tuning.numbers("penalty").unwrap()[person], penalty, 1e-12);

    let ages = cohort.participants().numbers("age").unwrap();
    let squares = Array2::from_shape_fn((PEOPLE, PEOPLE), |(i, j)| (ages[i] - ages[j]).powi(2));
    let among = |matrix: &Array2<f64>, scans: &[usize]| matrix.select(Axis(0), scans).select(Axis(1), scans);
    let width =
        4.0 * median(&Vec::from_iter(among(&squares, &outside).into_iter().filter(|&square| square > 0.0)));
    let kernel = (-squares / width).exp();
    let kernel = &kernel / (1.0 - among(&kernel, &outside).mean().unwrap());
    let others = Vec::from_iter((0..PEOPLE).filter(|&other| other != person));
    let means = kernel.select(Axis(1), &others).mean_axis(Axis(1)).unwrap();
    let kernel =
        kernel - &means - means.view().insert_axis(Axis(1)) + means.select(Axis(0), &others).mean().unwrap();
    let system = among(&kernel, &others) + penalty * Array2::<f64>::eye(PEOPLE - 1);
    let own = kernel.select(Axis(0), &others).select(Axis(1), &[person]);
    let weights = solve(system.view(), own.view()).unwrap() + 1.0 / others.len() as f64;
    let terms =
        others.iter().zip(&weights).map(|(&other, &weight)| weight * cohort.fc(other).unwrap().edges());
    let found = e.predictions("covariates_only").unwrap().fc(person).unwrap().edges();
    assert_all_close(&found, &terms.reduce(|sum, term| sum + term).unwrap(), 1e-8);
}
