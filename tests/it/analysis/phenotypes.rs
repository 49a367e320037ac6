//! Predicting phenotypes, and the ridge regression behind it.

use connectolab::Progress;
use connectolab::analysis::{
    Features, NodalRegression, PhenotypeMethod, PhenotypeOptions, PhenotypePrediction, predict_phenotype,
};
use connectolab::data::{Atlas, Cohort, Column, Sc, Scan, Table};
use connectolab::linalg::{from_upper_triangle, pairs, solve, upper_triangle};
use connectolab::plot::ScatterOptions;
use connectolab::stats::{Holdout, LinearFit, Ridge, Split, mean, pearson};
use ndarray::{Array1, Array2, Axis, concatenate, s};
use proptest::prelude::*;

use crate::embedding::nodes::{on_threads, small_cohort};
use crate::support::{assert_all_close, assert_close, random_matrix, real_data, seeded};

const METHODS: [PhenotypeMethod; 3] =
    [PhenotypeMethod::Ridge, PhenotypeMethod::NodalMean, PhenotypeMethod::NodalEnsemble];

fn noise(count: usize, seed: u64) -> Array1<f64> {
    random_matrix(1, count, seed).row(0).to_owned()
}

fn with_column(cohort: &Cohort, name: &str, values: impl Into<Column>) -> Cohort {
    cohort.clone().with_participants(&cohort.participants().with_column(name, values).unwrap()).unwrap()
}

/// People of 12 regions, whose `trait` strengthens the connections of region 0 to regions 1, 2 and 3.
fn planted(values: &Array1<f64>) -> Cohort {
    let scan = |(index, value): (usize, &f64)| {
        let effect =
            Array1::from_iter(pairs(12).map(|(i, j)| if i == 0 && j <= 3 { 0.6 * value } else { 0.0 }));
        let sc =
            Sc::new(from_upper_triangle(12, (effect + 0.2 * noise(66, 1000 + index as u64)).exp().view()))
                .unwrap();
        Scan { id: format!("p{index}"), sc: Some(sc), ..Default::default() }
    };
    let cohort =
        Cohort::new(values.iter().enumerate().map(scan).collect(), Atlas::unnamed(12).unwrap()).unwrap();
    with_column(&cohort, "trait", values.clone())
}

fn quick() -> PhenotypeOptions {
    PhenotypeOptions { permutations: 99, ..Default::default() }
}

fn predict(cohort: &Cohort, target: &str, options: &PhenotypeOptions) -> PhenotypePrediction {
    predict_phenotype(cohort, target, options, &Progress::default()).unwrap()
}

fn first(table: &Table, column: &str) -> f64 {
    table.numbers(column).unwrap()[0]
}

/// Ridge by its normal equations, with the first `free` columns unpenalised.
fn plain_ridge(x: &Array2<f64>, y: &Array2<f64>, free: usize, penalty: f64) -> Array2<f64> {
    let diagonal = Array1::from_iter((0..x.ncols()).map(|column| if column < free { 0.0 } else { penalty }));
    solve((x.t().dot(x) + Array2::from_diag(&diagonal)).view(), x.t().dot(y).view()).unwrap()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn ridge_and_its_leave_out_errors_match_plain_refits(seed in 0..1000_u64, width in 2..40_usize) {
        let (covariates, features, y) = (random_matrix(24, 2, seed), random_matrix(24, width, seed + 1), random_matrix(24, 2, seed + 2));
        let groups = Vec::from_iter((0..24).map(|row| if row < 9 { row / 3 } else { row }));
        let holdout = Holdout::new(Split { train: (0..20).collect(), test: (20..24).collect() }, covariates.view(), &groups).unwrap();
        let residuals = holdout.residuals(features.view());
        let (ridge, outcomes) = (Ridge::new(&holdout, &residuals).unwrap(), holdout.training_residuals(y.view()));

        let x = concatenate![Axis(1), Array2::ones((24, 1)), covariates, features];
        let penalty = 0.3 * residuals[0].pow2().sum() / 20.0;
        let refit = |train: Vec<usize>, test: &[usize]| {
            x.select(Axis(0), test).dot(&plain_ridge(&x.select(Axis(0), &train), &y.select(Axis(0), &train), 3, penalty))
        };
        let predicted = ridge.predict(outcomes.view(), Some(0.3)).unwrap() + holdout.baseline(y.view());
        assert_all_close(&predicted, &refit((0..20).collect(), &[20, 21, 22, 23]), 1e-8);

        let mut errors = Array1::zeros(2);
        for group in Vec::from_iter(0..20).chunk_by(|&a, &b| groups[a] == groups[b]) {
            let rest = (0..20).filter(|row| !group.contains(row)).collect();
            errors += &(refit(rest, group) - y.select(Axis(0), group)).pow2().sum_axis(Axis(0));
        }
        assert_all_close(&ridge.leave_out_errors(outcomes.view(), 0.3).unwrap(), &errors, 1e-5);
    }
}

#[test]
fn the_ridge_and_the_nodal_mean_match_their_definitions() {
    // With 14 people, a region's 11 features are as many as the training subjects, and least squares interpolates.
    for people in [14, 40] {
        let values = noise(people, 1);
        let cohort = planted(&values);
        let result = predict(
            &cohort,
            "trait",
            &PhenotypeOptions { method: METHODS[..2].to_vec(), penalty: Some(0.5), ..quick() },
        );
        let (folds, predicted) =
            (result.subjects.numbers("fold").unwrap(), result.subjects.numbers("predicted").unwrap());
        let (test, train): (Vec<usize>, Vec<usize>) = (0..people).partition(|&scan| folds[scan] == 0.0);
        let y = values.select(Axis(0), &train).insert_axis(Axis(1));
        let matrices = Vec::from_iter(cohort.scs().unwrap().iter().map(|sc| sc.normalised().sqrt()));

        let edges =
            Array2::from_shape_fn((people, 66), |(scan, pair)| upper_triangle(matrices[scan].view())[pair]);
        let scale = edges.select(Axis(0), &train).var_axis(Axis(0), 0.0).sum();
        let x = concatenate![Axis(1), Array2::ones((people, 1)), edges];
        let whole =
            x.select(Axis(0), &test).dot(&plain_ridge(&x.select(Axis(0), &train), &y, 1, 0.5 * scale));
        assert_all_close(&predicted.select(Axis(0), &test), &whole, 1e-7);

        let nodal = (0..12).fold(Array2::zeros((test.len(), 1)), |sum, region| {
            let rows = Array2::from_shape_fn((people, 12), |(scan, other)| matrices[scan][[region, other]]);
            let fit = LinearFit::new(rows.select(Axis(0), &train).view(), y.view()).unwrap();
            sum + fit.predict(rows.select(Axis(0), &test).view()) / 12.0
        });
        assert_all_close(&predicted.slice(s![people..]).select(Axis(0), &test), &nodal, 1e-5);
        assert_close(first(&result.summary, "r"), pearson(&values, predicted.slice(s![..people])), 1e-12);
        assert_close(
            first(&result.summary, "mae"),
            mean(&(&values - &predicted.slice(s![..people])).abs()),
            1e-12,
        );
    }
}

#[test]
fn every_method_finds_a_planted_trait_in_its_region_at_any_thread_count() {
    let cohort = planted(&noise(60, 2));
    let options = PhenotypeOptions { features: vec![Features::RawSc], method: METHODS.to_vec(), ..quick() };
    let result = on_threads(1, || predict(&cohort, "trait", &options));
    assert_eq!(result.summary.columns()[..5], ["features", "method", "r", "mae", "p"]);
    let (r, p) = (result.summary.numbers("r").unwrap(), result.summary.numbers("p").unwrap());
    assert!((0..3).all(|row| r[row] > 0.7 && p[row] == 0.01), "{result}");
    assert!(result.verdict.starts_with("Connectivity predicts trait"));
    let q = result.regions.numbers("q").unwrap();
    assert!((0..12).all(|region| (q[region] < 0.05) == (region <= 3)), "{q}");
    assert_eq!(on_threads(3, || predict(&cohort, "trait", &options)), result);
}

#[test]
fn the_figure_takes_the_users_words() {
    let options = ScatterOptions { x_label: "Measured score".into(), ..Default::default() };
    let svg = predict(&planted(&noise(20, 2)), "trait", &quick()).plot(None, &options).unwrap().svg();
    assert!(svg.contains("Measured score") && svg.contains("predicted trait") && !svg.contains("observed"));
}

#[test]
fn shuffled_targets_give_chance_and_say_so() {
    let cohort = planted(&noise(40, 3));
    let options = PhenotypeOptions { method: METHODS.to_vec(), permutations: 19, ..quick() };
    let results = Vec::from_iter(
        (0..60).map(|seed| predict(&with_column(&cohort, "x", noise(40, 100 + seed)), "x", &options)),
    );
    for row in 0..3 {
        let column =
            |name| Vec::from_iter(results.iter().map(|result| result.summary.numbers(name).unwrap()[row]));
        assert!(mean(&column("r")) < 0.05);
        assert_close(mean(&column("p")), 0.525, 0.11);
    }
    let result = predict(&with_column(&cohort, "iq", noise(40, 100)), "iq", &quick());
    assert!(result.verdict.starts_with("iq is not predictable"), "{result}");
}

#[test]
fn a_held_out_subject_changes_no_other_prediction_in_its_fold() {
    let cohort = small_cohort(20, 20);
    let features = vec![Features::Sc, Features::RawSc, Features::Fc, Features::Embedding, Features::Cosine];
    let options = PhenotypeOptions {
        features,
        method: METHODS.to_vec(),
        nodal: NodalRegression::Ridge,
        covariates: vec!["sex".into(), "iq".into()],
        permutations: 0,
        ..quick()
    };
    let before = predict(&cohort, "age", &options);
    let other = small_cohort(21, 20).scans()[20].clone();
    let swapped =
        cohort.map_scans(|scan| Ok(if scan.id == "sub-001" { other.clone() } else { scan.clone() })).unwrap();
    let mut ages = cohort.participants().numbers("age").unwrap();
    ages[0] += 500.0;
    let after = predict(&with_column(&swapped, "age", ages), "age", &options);
    let folds = before.subjects.numbers("fold").unwrap();
    let [old, new] = [&before, &after].map(|result| result.subjects.numbers("predicted").unwrap());
    for row in (0..old.len()).filter(|row| row % 20 > 0) {
        assert_eq!((old[row] - new[row]).abs() < 1e-9, folds[row] == folds[0], "row {row}");
    }
    assert_eq!((before.comparison.len(), before.contrasts.len()), (10, 200));
}

#[test]
fn what_a_covariate_explains_is_not_credited_to_connectivity() {
    let site = Array1::from_iter((0..60).map(|scan| f64::from(scan % 3) - 1.0));
    let labels: Column = site.iter().map(|level| format!("site {level}")).collect();
    let cohort =
        with_column(&with_column(&planted(&site), "site", labels), "score", 3.0 * &site + noise(60, 4));
    assert!(first(&predict(&cohort, "score", &quick()).summary, "r") > 0.8);
    let result = predict(&cohort, "score", &PhenotypeOptions { covariates: vec!["site".into()], ..quick() });
    let [r, p, total] = ["r", "p", "r_total"].map(|column| result.summary.numbers(column).unwrap());
    assert!(r[0] < 0.25 && p[0] > 0.05 && total[0] > 0.85, "{result}");
    assert!(r[1] > 0.85 && p[1] == 0.01, "{result}");
}

#[test]
fn twins_share_a_fold_and_are_permuted_together() {
    // Twins have one connectome and one score, which has nothing to do with it.
    let originals = planted(&noise(30, 5));
    let twin = |index: usize| Scan { id: format!("t{index}"), ..originals.scans()[index / 2].clone() };
    let twins = Cohort::new((0..60).map(twin).collect(), originals.atlas().clone()).unwrap();
    let twins = with_column(&twins, "family", Vec::from_iter((0..60_usize).map(|scan| scan / 2)));
    let scored =
        |seed| with_column(&twins, "score", noise(30, seed).iter().flat_map(|&x| [x, x]).collect::<Column>());
    assert!(first(&predict(&scored(0), "score", &quick()).summary, "r") > 0.6);

    let options = PhenotypeOptions { groups: Some("family".into()), permutations: 19, ..quick() };
    let results = Vec::from_iter((0..100).map(|seed| predict(&scored(seed), "score", &options)));
    assert!(
        results[0]
            .subjects
            .numbers("fold")
            .unwrap()
            .exact_chunks(2)
            .into_iter()
            .all(|pair| pair[0] == pair[1])
    );
    let p = Array1::from_iter(results.iter().map(|result| first(&result.summary, "p")));
    assert_close(mean(&p), 0.525, 0.09);
    assert!(p.iter().filter(|&&p| p <= 0.05).count() <= 11);
}

#[test]
fn the_better_features_win_the_nodal_comparison() {
    let cohort = small_cohort(60, 20);
    // Every region's FC follows the score, and no SC does.
    let score = noise(60, 6);
    let shift = |scan: &Scan| {
        let fc = connectolab::data::Fc::new(
            &scan.fc()?.matrix() + 0.2 * score[cohort.index_of(&scan.id)?],
            scan.fc()?.scale(),
        )?;
        Ok(Scan { fc: Some(fc), ..scan.clone() })
    };
    let cohort = with_column(&cohort.map_scans(shift).unwrap(), "score", score.clone());
    let result = predict(
        &cohort,
        "score",
        &PhenotypeOptions { features: vec![Features::Fc, Features::Sc], ..quick() },
    );
    let at = |column| first(&result.comparison, column);
    assert!(
        at("t") > 10.0 && at("q") < 1e-6 && at("better") >= 18.0 && at("worse") == 0.0,
        "{}",
        result.comparison
    );
}

#[test]
fn missing_targets_are_counted_and_wrong_columns_explained() {
    let mut values = noise(30, 7);
    let cohort = planted(&values);
    values.slice_mut(s![..4]).fill(f64::NAN);
    let cohort = with_column(&with_column(&cohort, "score", values), "flat", vec![1.0; 30]);
    let result = predict(&cohort, "score", &quick());
    assert_eq!((result.left_out, result.subjects.len()), (4, 26));
    assert_eq!(
        predict(&cohort, "trait", &PhenotypeOptions { covariates: vec!["score".into()], ..quick() }).left_out,
        4
    );

    let error = |target, options| {
        predict_phenotype(&cohort, target, &options, &Progress::default()).unwrap_err().to_string()
    };
    assert!(error("scor", quick()).contains("did you mean `score`?"));
    assert!(
        error("score", PhenotypeOptions { covariates: vec!["triat".into()], ..quick() })
            .contains("did you mean `trait`?")
    );
    assert!(
        error("score", PhenotypeOptions { covariates: vec!["participant_id".into()], ..quick() })
            .contains("too few")
    );
    assert!(error("participant_id", quick()).contains("text"));
    assert!(error("flat", quick()).contains("same for everyone"));
    assert!(
        error("score", PhenotypeOptions { features: vec![Features::Fc], ..quick() }).contains("has no FC")
    );
}

#[test]
#[ignore = "needs the real data"]
fn age_is_predictable_on_nki_and_iq_is_not() {
    let cohort = connectolab::io::cohort(real_data("cohorts/nki"), &Progress::default()).unwrap();
    let [age, iq] = ["age", "iq"].map(|target| predict(&cohort, target, &PhenotypeOptions::default()));
    println!("{age}\n{iq}");
    assert!(first(&age.summary, "r") >= 0.55 && first(&age.summary, "p") == 0.001);
    assert!(iq.left_out > 0 && iq.verdict.starts_with("iq is not predictable"));
}
