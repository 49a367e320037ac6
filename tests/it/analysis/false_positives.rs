//! How often each p-value falls below 5% on synthetic data with nothing to find.
//!
//! Others have such a test beside their other tests: `effect_p` in `evaluation`, `compare_maps` in `null_maps`, the
//! groups' `p_max` in `coupling`, and Steiger's test and the hemispheres' p in `embedding_function`. That of
//! `test_alignment` is in its own module, since no real alignment is without effect.

use connectolab::analysis::{
    AgeCouplingOptions, EvaluateOptions, Features, GroupOptions, NodalRegression, PhenotypeMethod,
    PhenotypeOptions, PqSweepOptions, RetestOptions, age_coupling, compare_groups, edge_contributions,
    embedding_coupling, evaluate, evaluate_individual, pq_sweep, predict_phenotype,
};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table};
use connectolab::embedding::EmbedOptions;
use connectolab::linalg::{from_upper_triangle, pair_count, pairs};
use connectolab::models::{AnyModel, custom};
use connectolab::nulls::{
    EnsembleOptions, NullMapOptions, RewireOptions, ShuffleOptions, TestOptions, network_means,
    null_networks, null_test, permutations, shuffles,
};
use connectolab::stats::{
    Correlation, CorrelationOptions, TTest, Tail, bonferroni, correlation_test, fdr, holm, pearson,
    permutation_p,
};
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

use crate::support::networks::{demo, quiet};
use crate::support::{random_matrix, random_sc};

/// The share of `draws` null data sets in which each of the `p_values` is at most 5%.
fn rates(draws: u64, p_values: impl Fn(u64) -> Vec<f64> + Send + Sync) -> Vec<f64> {
    let p: Vec<Vec<f64>> = (0..draws).into_par_iter().map(p_values).collect();
    assert!(p.iter().flatten().all(|p| (0.0..=1.0).contains(p)), "a p is missing");
    let rate = |test: usize| p.iter().filter(|p| p[test] <= 0.05).count() as f64 / draws as f64;
    let rates = Vec::from_iter((0..p[0].len()).map(rate));
    println!("{rates:.3?}");
    rates
}

/// Three standard errors of a rate of 5%.
fn margin(draws: u64) -> f64 {
    3.0 * (0.05 * 0.95 / draws as f64).sqrt()
}

/// For tests that are exact: every rate is 5%, within the error of the simulation.
#[track_caller]
fn assert_nominal(draws: u64, p_values: impl Fn(u64) -> Vec<f64> + Send + Sync) {
    let rates = rates(draws, p_values);
    assert!(rates.iter().all(|rate| (rate - 0.05).abs() <= margin(draws)), "{rates:?}");
}

/// For tests that may be conservative: no rate is above 5%, within the error of the simulation.
#[track_caller]
fn assert_at_most_nominal(draws: u64, p_values: impl Fn(u64) -> Vec<f64> + Send + Sync) {
    let rates = rates(draws, p_values);
    assert!(rates.iter().all(|&rate| rate <= 0.05 + margin(draws)), "{rates:?}");
}

fn noise(count: usize, seed: u64) -> Array1<f64> {
    random_matrix(1, count, seed).remove_axis(Axis(0))
}

fn least(p: Array1<f64>) -> f64 {
    p.into_iter().fold(1.0, f64::min)
}

fn column(table: &Table, name: &str) -> Array1<f64> {
    table.numbers(name).unwrap()
}

fn random_fc(regions: usize, seed: u64) -> Fc {
    Fc::new(from_upper_triangle(regions, (0.1 * noise(pair_count(regions), seed)).view()), FcScale::R)
        .unwrap()
}

fn with_column(cohort: Cohort, name: &str, values: impl Into<Column>) -> Cohort {
    let participants = cohort.participants().with_column(name, values).unwrap();
    cohort.with_participants(&participants).unwrap()
}

/// Families of `size` people who share an SC, an FC and an age, which are all unrelated.
fn families(count: usize, size: usize, regions: usize, seed: u64) -> Cohort {
    let scan = |index: usize| {
        let own = 1000 * seed + (index / size) as u64;
        let (sc, fc) = (random_sc(regions, 0.9, own), random_fc(regions, own));
        // Relatives differ a little, so that none is the copy of another.
        let fc =
            &fc.matrix() + &(&random_fc(regions, 1_000_000_000 + 1000 * seed + index as u64).matrix() * 0.2);
        let fc = Fc::new(fc, FcScale::R).unwrap();
        Scan { id: format!("p{index}"), sc: Some(sc), fc: Some(fc), ..Scan::default() }
    };
    let cohort =
        Cohort::new((0..count * size).map(scan).collect(), Atlas::unnamed(regions).unwrap()).unwrap();
    let family = Vec::from_iter((0..count * size).map(|index| index / size));
    let cohort = with_column(cohort, "age", noise(count, u64::MAX - seed).select(Axis(0), &family));
    if size > 1 { with_column(cohort, "family", family).grouped_by("family").unwrap() } else { cohort }
}

fn small() -> EmbedOptions {
    EmbedOptions { dimensions: 2, ..Default::default() }
}

/// A model that ignores its training set, and predicts `values`.
fn predicting(values: Array2<f64>) -> AnyModel {
    custom("noise", |_: &Cohort| Ok(()), move |_: &(), _: &Sc| Ok(values.clone())).into()
}

#[test]
fn t_tests_correlations_and_permutation_p() {
    assert_nominal(2000, |seed| {
        let draws = random_matrix(4, 20, seed);
        let [a, b, shared, null] = [0, 1, 2, 3].map(|row| draws.row(row).to_owned());
        let (x, y, covariate) = (&a + &shared, &b + &shared, shared.insert_axis(Axis(1)));
        let correlation = |x: &Array1<f64>, y: &Array1<f64>, covariates: Option<&Array2<f64>>, method| {
            let options = CorrelationOptions { method };
            correlation_test(x.view(), y.view(), covariates.map(|own| own.view()), &options).unwrap().p
        };
        let permuted = |tail| permutation_p(null[0], null.iter().skip(1).copied(), tail);
        vec![
            TTest::one_sample(&a).p,
            TTest::one_sample(&(&x - &y)).p,
            TTest::welch(&a, &(4.0 * &b.slice(ndarray::s![..8]))).p,
            TTest::correlation(pearson(&a, &b), 20).p,
            correlation(&a, &b, None, Correlation::Pearson),
            correlation(&a.exp(), &b, None, Correlation::Spearman),
            correlation(&x, &y, Some(&covariate), Correlation::Pearson),
            correlation(&x, &y, Some(&covariate), Correlation::Spearman),
            permuted(Tail::TwoSided),
            permuted(Tail::Greater),
            permuted(Tail::Less),
        ]
    });
}

#[test]
fn corrections_for_many_tests() {
    assert_nominal(1000, |seed| {
        let p = random_matrix(8, 10, seed).map_axis(Axis(1), |sample| TTest::one_sample(sample).p);
        vec![least(bonferroni(&p)), least(holm(&p)), least(fdr(&p))]
    });
}

#[test]
fn groups_with_and_without_relatives() {
    for size in [1, 3] {
        let cohort = families(16, size, 4, 0);
        let family = Vec::from_iter((0..16 * size).map(|index| index / size));
        let group: Column = family.iter().map(|family| if family % 2 == 0 { "a" } else { "b" }).collect();
        let cohort = with_column(cohort, "group", group);
        assert_at_most_nominal(200, |seed| {
            let values = random_matrix(16, 4, seed).select(Axis(0), &family)
                + 0.3 * random_matrix(16 * size, 4, 1000 + seed);
            let options = GroupOptions { n: 79, seed, covariates: vec!["age".into()], ..Default::default() };
            let found = compare_groups(&cohort, values.view(), "group", &options, &quiet()).unwrap();
            let corrected = ["p_bonferroni", "p_fdr"].map(|name| least(column(&found.regions, name)));
            [[found.overall.p, column(&found.regions, "p")[0]], corrected].concat()
        });
    }
}

#[test]
fn network_means_of_maps() {
    let atlas = demo(1, 40).atlas().clone();
    assert_at_most_nominal(400, |seed| {
        let nulls = permutations(&atlas, &NullMapOptions { n: 199, seed, shard: None }).unwrap();
        let test = network_means(noise(40, seed).view(), &nulls, &TestOptions::default(), &quiet()).unwrap();
        let corrected = ["p_bonferroni", "p_fdr", "p_max"].map(|name| least(column(&test.summary, name)));
        [&[test.p[0]][..], &corrected].concat()
    });
}

#[test]
fn statistics_of_null_networks_and_shuffled_cohorts() {
    assert_at_most_nominal(200, |seed| {
        let binary = Sc::new(random_sc(14, 0.35, seed).matrix().mapv(|w| f64::from(w > 0.0))).unwrap();
        let (options, ensemble) =
            (RewireOptions { seed, ..Default::default() }, EnsembleOptions { n: 19, ..Default::default() });
        let nulls = null_networks(&binary, None, &options, &ensemble, &quiet()).unwrap();
        let fc = random_fc(14, seed).edges();
        let coupling = |sc: Sc| Ok(vec![pearson(&sc.edges(), &fc)]);
        let rewired = null_test(&nulls, coupling, &TestOptions::default(), &quiet()).unwrap();

        let nulls = shuffles(&families(8, 1, 6, seed), &ShuffleOptions { n: 19, seed, ..Default::default() })
            .unwrap();
        let coupling = |cohort: Cohort| {
            let own = |scan: &Scan| pearson(&scan.sc().unwrap().edges(), &scan.fc().unwrap().edges());
            Ok(vec![cohort.scans().iter().map(own).sum::<f64>()])
        };
        vec![rewired.p[0], null_test(&nulls, coupling, &TestOptions::default(), &quiet()).unwrap().p[0]]
    });
}

#[test]
fn gains_in_an_evaluation() {
    // Every FC is noise, so any prediction has an expected r of zero, as the mean has.
    for (folds, train) in [(Some(5), None), (None, Some(10))] {
        assert_at_most_nominal(150, |seed| {
            let model = predicting(random_fc(6, u64::MAX - seed).matrix().to_owned());
            let options = EvaluateOptions { folds, train, permutations: 1, seed, ..Default::default() };
            let e = evaluate(&[model], &families(20, 1, 6, seed), &options, &quiet()).unwrap();
            let row = e.models().iter().position(|&label| label == "noise").unwrap();
            let compared = e.compare("noise", "covariates_only").unwrap();
            vec![column(&e.summary, "gain_p")[row], column(&compared, "p")[0]]
        });
    }
}

#[test]
fn gains_of_single_subject_mappings() {
    for size in [1, 4] {
        assert_nominal(250, |seed| {
            let options =
                RetestOptions { test: families(8, size, 6, 5000 + seed).into(), ..Default::default() };
            let model = predicting(random_fc(6, u64::MAX - seed).matrix().to_owned());
            let result =
                evaluate_individual(&[model], &families(8, size, 6, seed), &options, &quiet()).unwrap();
            vec![column(&result.summary, "gain_p")[1]]
        });
    }
}

#[test]
fn phenotypes_and_their_regions() {
    assert_at_most_nominal(150, |seed| {
        let cohort = with_column(families(24, 1, 5, seed), "motion", noise(24, 1_000_000 + seed));
        let options = PhenotypeOptions {
            method: vec![PhenotypeMethod::Ridge, PhenotypeMethod::NodalMean],
            covariates: vec!["motion".into()],
            permutations: 99,
            seed,
            ..Default::default()
        };
        let result = predict_phenotype(&cohort, "age", &options, &quiet()).unwrap();
        let regional = [column(&result.regions, "p")[0], least(column(&result.regions, "q"))];
        column(&result.summary, "p").into_iter().chain(regional).collect()
    });
}

#[test]
fn comparisons_of_features() {
    // All of a person's regions follow one factor in SC and another in FC, so regions succeed and fail together.
    // The two kinds of features are alike but for chance.
    let matrix = |seed: u64| {
        let draws = noise(pair_count(8) + 1, seed);
        from_upper_triangle(8, (0.02 * (&draws.slice(ndarray::s![1..]) + 2.0 * draws[0]) + 0.5).view())
    };
    for nodal in [NodalRegression::LeastSquares, NodalRegression::Ridge] {
        assert_at_most_nominal(100, |seed| {
            let scan = |index: u64| Scan {
                id: index.to_string(),
                sc: Some(Sc::new(matrix(1000 * seed + index)).unwrap()),
                fc: Some(Fc::new(matrix(1000 * seed + 500 + index), FcScale::R).unwrap()),
                ..Scan::default()
            };
            let cohort = Cohort::new((0..40).map(scan).collect(), Atlas::unnamed(8).unwrap()).unwrap();
            let cohort = with_column(cohort, "score", noise(40, u64::MAX - seed));
            let features = vec![Features::RawSc, Features::Fc];
            let options = PhenotypeOptions { features, nodal, permutations: 0, seed, ..Default::default() };
            let result = predict_phenotype(&cohort, "score", &options, &quiet()).unwrap();
            let (overall, regional) = (column(&result.comparison, "p"), column(&result.contrasts, "p"));
            vec![overall[0], regional[0], least(column(&result.contrasts, "q"))]
        });
    }
}

#[test]
fn contributions_of_pairs_that_share_regions() {
    let cohort = demo(1, 40);
    assert_at_most_nominal(200, |seed| {
        // Regions differ at random in how well the measure agrees with their FC.
        let (agreement, measure) = (noise(40, 1000 + seed), noise(780, seed));
        let strength = Array1::from_iter(pairs(40).map(|(i, j)| agreement[i] + agreement[j]));
        let fc = Fc::new(from_upper_triangle(40, (strength * &measure).view()), FcScale::Z).unwrap();
        let measure = from_upper_triangle(40, measure.view());
        let result = edge_contributions(measure.view(), cohort.sc(0).unwrap(), &fc, cohort.atlas(), &quiet());
        column(&result.unwrap().summary, "p").to_vec()
    });
}

#[test]
fn couplings_of_embeddings_among_relatives() {
    assert_at_most_nominal(60, |seed| {
        let cohort = families(6, 3, 6, seed);
        let coupling = embedding_coupling(&cohort, &[], &small(), &quiet()).unwrap();
        let options = PqSweepOptions { p: vec![1.0, 0.01], embedding: small(), ..Default::default() };
        let sweep = pq_sweep(&cohort, &options, &quiet()).unwrap();
        vec![column(&coupling.summary, "p")[1], column(&sweep.summary, "p_value")[1]]
    });
}

#[test]
fn coupling_against_age_with_and_without_relatives() {
    let networks: Column = (0..6).map(|region| if region < 3 { "a" } else { "b" }).collect();
    let atlas =
        Atlas::new(Atlas::unnamed(6).unwrap().regions().with_column("network", networks).unwrap()).unwrap();
    for size in [1, 3] {
        assert_at_most_nominal(80, |seed| {
            let cohort = families(12, size, 6, seed).with_atlas(atlas.clone()).unwrap();
            let options = AgeCouplingOptions {
                embedding: small(),
                thresholds: vec![0.25],
                permutations: 59,
                seed,
                ..Default::default()
            };
            let result = age_coupling(&cohort, &options, &quiet()).unwrap();
            let cells = [column(&result.contingency, "p")[1], least(column(&result.contingency, "q"))];
            column(&result.summary, "p").into_iter().chain(cells).collect()
        });
    }
}
