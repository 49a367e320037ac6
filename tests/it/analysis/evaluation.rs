//! Evaluation: its definitions, its tests' calibration, and that nothing leaks.

use connectolab::Progress;
use connectolab::analysis::{
    DemoOptions, EvaluateOptions, Evaluation, Plan, affine_invariant_distance, demo_cohort, evaluate, sweep,
    sweep_walks,
};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table};
use connectolab::io::{self, Shard, ShardFile};
use connectolab::linalg::{from_upper_triangle, pair_count};
use connectolab::models::{AnyModel, Direct, Model, Riemannian, custom};
use connectolab::rng;
use connectolab::stats::{TTest, mean, pearson, variance};
use ndarray::{Array1, Array2, array};
use rayon::prelude::*;
use serde_json::json;

use crate::plot::figures::{assert_legible, with};
use crate::support::{assert_all_close, assert_close, fixture, random_matrix, real_data};

fn demo(subjects: usize) -> Cohort {
    demo_cohort(
        &DemoOptions { subjects, regions: 20, extras: false, ..Default::default() },
        &Progress::default(),
    )
    .unwrap()
}

fn run(models: &[AnyModel], cohort: &Cohort, options: EvaluateOptions) -> Evaluation {
    evaluate(models, cohort, &options, &Progress::default()).unwrap()
}

fn cell(evaluation: &Evaluation, model: &str, column: &str) -> f64 {
    evaluation.summary.numbers(column).unwrap()
        [evaluation.models().iter().position(|&label| label == model).unwrap()]
}

fn rebuilt(cohort: &Cohort, scan: impl Fn(usize, Scan) -> Scan) -> Cohort {
    let scans = cohort.scans().iter().cloned().enumerate().map(|(index, old)| scan(index, old)).collect();
    Cohort::new(scans, cohort.atlas().clone()).unwrap().with_participants(cohort.participants()).unwrap()
}

/// Kernel regression with no penalty, which copies the training subjects' deviations in full.
fn unshrunk() -> AnyModel {
    let fit = |training: &Cohort| {
        let edges = |scan: &Scan| (scan.sc().unwrap().edges().sqrt(), scan.fc().unwrap().edges());
        Ok(Vec::from_iter(training.scans().iter().map(edges)))
    };
    let predict = |seen: &Vec<(Array1<f64>, Array1<f64>)>, sc: &Sc| {
        let count = seen.len() as f64;
        let (x, y) = seen.iter().skip(1).fold(seen[0].clone(), |(x, y), (a, b)| (x + a, y + b));
        let (x, y) = (x / count, y / count);
        let own = sc.edges().sqrt() - &x;
        let copied =
            seen.iter().fold(y.clone(), |sum, (a, b)| sum + (a - &x).dot(&own) / own.dot(&own) * (b - &y));
        Ok(from_upper_triangle(sc.n_regions(), copied.view()))
    };
    custom("unshrunk", fit, predict).into()
}

#[test]
fn a_fixed_split_follows_the_definitions() {
    let cohort = demo(14);
    let e = run(&[Direct {}.into()], &cohort, EvaluateOptions { train: Some(8), ..Default::default() });
    let training = cohort.select(&Vec::from_iter(0..8)).unwrap();
    let (fit, baseline) =
        (Direct {}.fit(&training, &Progress::default()).unwrap(), training.mean_fc().unwrap());
    let measured = |i: usize| cohort.fc(8 + i).unwrap();
    let predicted = |j: usize| fit.predict(cohort.sc(8 + j).unwrap()).unwrap();
    let cross = Array2::from_shape_fn((6, 6), |(i, j)| pearson(&measured(i).edges(), &predicted(j).edges()));
    let over_subjects = |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..6).map(value));

    let gain = TTest::one_sample(&over_subjects(&|i| {
        cross[[i, i]] - pearson(&measured(i).edges(), &baseline.edges())
    }));
    let nmse =
        |i| (predicted(i).edges() - measured(i).edges()).pow2().sum() / measured(i).edges().pow2().sum();
    let rank = |i: usize| cross.row(i).iter().filter(|&&r| r >= cross[[i, i]]).count() as f64;
    let expected = [
        ("r", mean(cross.diag())),
        ("nmse", mean(&over_subjects(&nmse))),
        ("gain", gain.estimate),
        ("gain_low", gain.low),
        ("gain_p", gain.p),
        ("effect", mean(&over_subjects(&|i| cross[[i, i]] - (cross.row(i).sum() - cross[[i, i]]) / 5.0))),
        ("rank", mean(&over_subjects(&rank))),
        ("identified", mean(&over_subjects(&|i| f64::from(rank(i) == 1.0)))),
    ];
    for (column, value) in expected {
        assert_close(cell(&e, "direct", column), value, 1e-9);
    }
    let row = |fc: &Fc| fc.matrix().row(0).iter().skip(1).copied().collect::<Vec<_>>();
    let error = mean(&over_subjects(&|i| (1.0 - pearson(&row(measured(i)), &row(&predicted(i)))).ln()));
    assert_close(e.regional_error("direct").unwrap()[0], error, 1e-9);
}

#[test]
fn with_folds_the_group_mean_has_no_effect_and_the_gain_can_be_tested_over_folds() {
    let gain_test = connectolab::analysis::GainTest::Folds;
    let e =
        run(&[Direct {}.into()], &demo(20), EvaluateOptions { repeats: 2, gain_test, ..Default::default() });
    let own =
        ["effect", "effect_p", "rank", "identified", "gain"].map(|column| cell(&e, "group_mean", column));
    assert_all_close(&own, &[0.0, 1.0, 2.5, 0.25, f64::NAN], 1e-12);

    let gains = e.subjects.numbers("gain").unwrap().to_vec();
    let by_fold = Vec::from_iter(gains[40..80].chunks(4).map(mean));
    // 2.262157 is the 97.5% point of t with 9 degrees of freedom.
    let margin = 2.262_157 * ((1.0 / 10.0 + 4.0 / 16.0) * variance(&by_fold)).sqrt();
    assert_close(cell(&e, "direct", "gain_high"), mean(&by_fold) + margin, 1e-7);
    assert_close(
        e.compare("direct", "group_mean").unwrap().numbers("p").unwrap()[0],
        cell(&e, "direct", "gain_p"),
        0.0,
    );
    assert!(
        e.verdict().starts_with("On this synthetic cohort, direct loses to the group mean"),
        "{}",
        e.verdict()
    );
}

#[test]
fn changing_a_held_out_fc_changes_no_prediction_for_that_subject() {
    use connectolab::models::{Mkl, Residual, diffusion, spectral};
    let cohort = demo(15);
    let tampered = rebuilt(&cohort, |index, scan| match index {
        4 => Scan { fc: Some(Fc::new(-&scan.fc().unwrap().matrix(), FcScale::R).unwrap()), ..scan },
        _ => scan,
    });
    let models: [AnyModel; 6] = [
        Direct {}.into(),
        Riemannian::default().into(),
        diffusion().into(),
        spectral().into(),
        Mkl::default().into(),
        Residual::default().into(),
    ];
    for remove_covariates in [false, true] {
        let options = EvaluateOptions { folds: Some(3), remove_covariates, ..Default::default() };
        let [before, after] = [&cohort, &tampered].map(|cohort| run(&models, cohort, options.clone()));
        for model in before.models() {
            let [before, after] = [&before, &after].map(|e| e.predictions(model).unwrap());
            assert_eq!(before.fc(4).unwrap(), after.fc(4).unwrap(), "{model}");
            assert_ne!(before.scans(), after.scans(), "{model} learns from that subject in the other folds");
        }
    }
}

#[test]
fn effect_p_is_calibrated_on_shuffled_pairings() {
    const DRAWS: usize = 400;
    let cohort = demo(40);
    for (folds, train) in [(Some(5), None), (None, Some(20))] {
        let p = (0..DRAWS).into_par_iter().map(|draw| {
            let order = rng::permutation(cohort.len(), &mut rng::stream(0, "shuffled pairs", draw));
            let shuffled =
                rebuilt(&cohort, |index, scan| Scan { sc: cohort.scans()[order[index]].sc.clone(), ..scan });
            let options =
                EvaluateOptions { folds, train, permutations: 199, seed: draw as u64, ..Default::default() };
            let e = run(&[unshrunk()], &shuffled, options);
            assert!(cell(&e, "unshrunk", "gain") < -0.01, "the model must not shrink to the mean");
            ["effect_p", "adjusted_effect_p"].map(|column| cell(&e, "unshrunk", column))
        });
        let p: Vec<[f64; 2]> = p.collect();
        for column in 0..2 {
            let rate = p.iter().filter(|p| p[column] <= 0.05).count() as f64 / DRAWS as f64;
            assert!(
                (0.02..=0.08).contains(&rate),
                "{rate} false positives with {folds:?} folds, column {column}"
            );
        }
    }
    assert!(cell(&run(&[unshrunk()], &cohort, Default::default()), "unshrunk", "effect_p") < 0.01);
}

#[test]
fn an_effect_that_runs_through_age_does_not_survive_its_removal() {
    let (subjects, n) = (80, 12);
    let age = random_matrix(subjects, 1, 0).column(0).to_owned();
    let matrix = |pattern: u64, subject: usize| {
        let [usual, ageing, own] = [pattern, pattern + 1, 100 * pattern + subject as u64]
            .map(|seed| random_matrix(1, pair_count(n), seed).row(0).to_owned());
        from_upper_triangle(n, (usual + 0.5 * age[subject] * ageing + 0.5 * own).view())
    };
    let scan = |subject: usize| Scan {
        id: subject.to_string(),
        sc: Some(Sc::new(matrix(10, subject) + 20.0).unwrap()),
        fc: Some(Fc::new(0.1 * matrix(20, subject), FcScale::R).unwrap()),
        ..Default::default()
    };
    let cohort = Cohort::new((0..subjects).map(scan).collect(), Atlas::unnamed(n).unwrap()).unwrap();
    let cohort = cohort.with_participants(&Table::new([("age", age.clone().into())]).unwrap()).unwrap();

    let e = run(&[unshrunk()], &cohort, Default::default());
    assert!(cell(&e, "covariates_only", "gain_low") > 0.0 && cell(&e, "unshrunk", "effect_p") < 0.01);
    assert!(e.individuality().ends_with("does not survive the removal of age."), "{}", e.individuality());
    let removed =
        run(&[unshrunk()], &cohort, EvaluateOptions { remove_covariates: true, ..Default::default() });
    assert!(cell(&removed, "unshrunk", "effect_p") > 0.05);
}

#[test]
fn families_share_a_fold_and_strata_are_spread() {
    let cohort = demo(30);
    let families: Column = (0..30_usize).map(|subject| subject / 3).collect();
    let cohort = cohort
        .clone()
        .with_participants(&cohort.participants().with_column("family", families).unwrap())
        .unwrap();
    let folds = |options| {
        let table = run(&[], &cohort, options).subjects;
        let rows = table.text("participant_id").unwrap().into_iter().zip(table.numbers("fold").unwrap());
        Vec::from_iter(std::collections::BTreeMap::from_iter(rows).into_values())
    };
    let grouped = folds(EvaluateOptions { groups: Some("family".into()), ..Default::default() });
    assert!(grouped.chunks(3).all(|family| family.iter().all(|&fold| fold == family[0])));
    // Every third subject is a patient.
    let stratified = folds(EvaluateOptions { stratify: Some("group".into()), ..Default::default() });
    for fold in 0..5 {
        assert_eq!(stratified.iter().skip(2).step_by(3).filter(|&&own| own == f64::from(fold)).count(), 2);
    }
    let parted = EvaluateOptions { groups: Some("family".into()), train: Some(4), ..Default::default() };
    let error = evaluate(&[], &cohort, &parted, &Progress::default()).unwrap_err();
    assert!(error.message().contains("sub-005"), "{error}");
}

#[test]
fn a_grouped_cohort_needs_no_option_groups() {
    use connectolab::analysis::{PhenotypeOptions, predict_phenotype};
    let (cohort, family) = (demo(18), Some("family".to_owned()));
    let families: Column = (0..18_usize).map(|subject| subject / 3).collect();
    let table = cohort.participants().with_column("family", families).unwrap();
    let cohort = cohort.with_participants(&table).unwrap();
    let grouped = cohort.clone().grouped_by("family").unwrap();

    let whole_families = |training: &Cohort| {
        assert_eq!(training.groups()?.into_iter().max(), Some(training.len() / 3 - 1));
        training.mean_fc()
    };
    let spy = [custom("spy", whole_families, |mean, _| Ok(mean.matrix().to_owned())).into()];
    for remove_covariates in [false, true] {
        let options = EvaluateOptions { remove_covariates, permutations: 9, ..Default::default() };
        let told = run(&spy, &cohort, EvaluateOptions { groups: family.clone(), ..options.clone() });
        let untold = run(&spy, &grouped, options);
        assert_eq!(untold.design(), told.design());
    }

    let folds = |cohort, groups| {
        let options = PhenotypeOptions { groups, permutations: 0, ..Default::default() };
        let prediction = predict_phenotype(cohort, "age", &options, &Progress::default()).unwrap();
        prediction.subjects.numbers("fold").unwrap()
    };
    assert_eq!(folds(&grouped, None), folds(&cohort, family));
    assert_ne!(folds(&grouped, None), folds(&cohort, None));
}

#[test]
fn inner_splits_keep_twins_together() {
    let cohort = demo(20);
    let twin = |copy: usize| {
        cohort.scans().iter().map(move |scan| Scan { id: format!("{}-{copy}", scan.id), ..scan.clone() })
    };
    let families = Table::new([("family", (0..40_usize).map(|scan| scan % 20).collect())]).unwrap();
    let twins = Cohort::new(twin(0).chain(twin(1)).collect(), cohort.atlas().clone()).unwrap();
    let options = EvaluateOptions { groups: Some("family".into()), ..Default::default() };
    let model = connectolab::models::Residual::default();
    let e = run(&[model.into()], &twins.with_participants(&families).unwrap(), options);
    assert!(cell(&e, "residual", "gain") > -0.005, "{e}");
}

#[test]
fn what_would_mislead_is_refused_or_left_untested() {
    let (cohort, quiet) = (demo(12), Progress::default());
    let refusal = |cohort: &Cohort, options| evaluate(&[], cohort, &options, &quiet).unwrap_err().to_string();
    assert!(
        refusal(&cohort, EvaluateOptions { test: cohort.clone().into(), ..Default::default() })
            .contains("not held out")
    );

    let ages: Column = (0..12).map(|age| if age == 5 { "89+".to_owned() } else { age.to_string() }).collect();
    let capped = cohort.clone().with_participants(&Table::new([("age", ages)]).unwrap()).unwrap();
    assert!(refusal(&capped, Default::default()).contains("`89+`"));

    let e = run(
        &[Direct {}.into()],
        &cohort,
        EvaluateOptions { groups: Some("group".into()), ..Default::default() },
    );
    assert!(cell(&e, "direct", "effect_p").is_nan() && e.individuality().contains("not tested"));
}

#[test]
fn the_training_people_are_never_called_held_out() {
    let (cohort, quiet) = (crate::support::models::demo(8, 20), Progress::default());
    let testing = |test: Cohort| EvaluateOptions { test: test.into(), ..Default::default() };
    let [first, second] = cohort.halves(&Default::default(), &quiet).unwrap();
    for (training, test) in [(&cohort, cohort.session("2").unwrap()), (&first, second)] {
        let error = evaluate(&[], training, &testing(test), &quiet).unwrap_err();
        assert!(error.message().contains("same SC"), "{error}");
        assert!(error.help().unwrap().contains("evaluate_individual"));
    }

    // Rebuilt cohorts are not marked as synthetic, so they get the verdict of real data.
    let training = rebuilt(&cohort.select(&[0, 1, 2, 3, 4]).unwrap(), |_, scan| scan);
    let rescanned = cohort.session("2").unwrap().map_sc(|sc| Sc::new(1.1 * &sc.matrix())).unwrap();
    let verdict = |scans: &[usize]| {
        let test = rebuilt(&rescanned.select(scans).unwrap(), |_, scan| scan);
        run(&[Direct {}.into()], &training, testing(test)).verdict()
    };
    assert!(verdict(&[5, 6, 7]).starts_with("On held-out subjects, "));
    let doubt = "On test subjects who may not be held out (the training cohort has 2 of their IDs), ";
    assert!(verdict(&[3, 4, 5, 6]).starts_with(doubt));
}

#[test]
fn a_new_table_of_participants_pairs_by_id() {
    let cohort = demo(6);
    let reversed = cohort.participants().take(&[5, 4, 3, 2, 1, 0]).unwrap();
    assert_eq!(cohort.clone().with_participants(&reversed).unwrap().participants(), cohort.participants());
    assert!(
        cohort.with_participants(&reversed.take(&[0, 1]).unwrap()).unwrap_err().message().contains("sub-001")
    );
}

#[test]
fn a_second_cohort_equals_a_fixed_split_and_leave_one_out_has_no_effect() {
    let (cohort, models) = (demo(12), [AnyModel::from(Direct {})]);
    let [first, second] = [0..7, 7..12].map(|range| cohort.select(&Vec::from_iter(range)).unwrap());
    let split = run(&models, &cohort, EvaluateOptions { train: Some(7), ..Default::default() });
    assert_eq!(
        run(&models, &first, EvaluateOptions { test: second.into(), ..Default::default() }).summary,
        split.summary
    );

    let e = run(&models, &cohort, EvaluateOptions { leave_one_out: true, ..Default::default() });
    let others = cohort.select(&Vec::from_iter(1..12)).unwrap().mean_fc().unwrap();
    assert_close(
        e.scores("group_mean").unwrap()[0],
        pearson(&others.edges(), &cohort.fc(0).unwrap().edges()),
        1e-12,
    );
    assert!(cell(&e, "direct", "effect").is_nan() && cell(&e, "direct", "gain_p") < 0.05);
}

#[test]
fn an_isolated_region_gives_no_nan() {
    let isolate = |sc: &Sc| {
        Sc::new(Array2::from_shape_fn(
            (20, 20),
            |(i, j)| if i == 3 || j == 3 { 0.0 } else { sc.matrix()[[i, j]] },
        ))
    };
    let e = run(
        &[Direct {}.into(), Riemannian::default().into()],
        &demo(15).map_sc(isolate).unwrap(),
        Default::default(),
    );
    for (table, column) in
        [(&e.summary, "r"), (&e.summary, "effect_p"), (&e.regions, "error"), (&e.networks, "error")]
    {
        assert!(table.numbers(column).unwrap().iter().all(|x| x.is_finite()), "{column}");
    }
}

#[test]
fn a_models_result_does_not_depend_on_the_threads_or_on_the_other_models() {
    let subjects = |threads, models: &[AnyModel]| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let e = pool.install(|| run(models, &demo(20), Default::default()));
        (e.scores("riemannian").unwrap(), cell(&e, "riemannian", "effect_p"))
    };
    let model = AnyModel::from(Riemannian::default());
    assert_eq!(subjects(1, std::slice::from_ref(&model)), subjects(3, &[Direct {}.into(), model]));
}

#[test]
fn a_sweep_has_the_scores_of_its_models() {
    let (cohort, quiet) = (demo(12), Progress::default());
    let options = EvaluateOptions { train: Some(8), ..Default::default() };
    let warm = |walks| Riemannian { walks, warm_start: true, ..Default::default() };
    let build = |choice: serde_json::Value| Ok(warm(choice["walks"].as_u64().unwrap() as usize));
    let general = sweep(build, &json!({ "walks": [1, 2, 3] }), &cohort, &options, &quiet).unwrap();
    assert_eq!(general.table, sweep_walks(&warm(3), &cohort, &options, &quiet).unwrap().table);
    assert_close(
        general.table.numbers("r").unwrap()[1],
        cell(&run(&[warm(2).into()], &cohort, options), "riemannian", "r"),
        0.0,
    );
}

#[test]
fn the_affine_invariant_distance_has_its_closed_form() {
    let fc = |r: f64| Fc::new(array![[0.0, r], [r, 0.0]], FcScale::R).unwrap();
    // Both have the same eigenvectors, and after shrinkage the eigenvalues 1 ± 0.9 r.
    let expected = (1.45_f64 / 0.82).ln().hypot((0.55_f64 / 1.18).ln());
    assert_close(affine_invariant_distance(&fc(0.5), &fc(-0.2)).unwrap(), expected, 1e-12);
}

#[test]
fn merging_names_missing_duplicate_and_mismatched_shards() {
    let quiet = Progress::default();
    let shard = |index, seed| {
        let plan = Plan::new(
            &[Direct {}.into()],
            &demo(10),
            &EvaluateOptions { seed, ..Default::default() },
            &quiet,
        );
        plan.unwrap().run_shard(Shard::new(index, 3).unwrap(), None, &quiet).unwrap()
    };
    let refusal = |shards| Evaluation::merge(shards, &quiet).unwrap_err().message().to_owned();
    assert_eq!(refusal(vec![shard(2, 0)]), "missing shards: 1/3, 3/3");
    assert_eq!(
        refusal(vec![shard(1, 0), shard(2, 0), shard(2, 0)]),
        "shard 2/3 and shard 2/3 are duplicates"
    );
    assert!(refusal(vec![shard(1, 0), shard(2, 0), shard(3, 1)]).ends_with("they differ in `options`"));
}

#[test]
fn shards_of_version_1_still_merge_and_a_mix_of_machines_is_noted() {
    let notes = std::sync::Arc::new(std::sync::Mutex::new(String::new()));
    let sink = notes.clone();
    let progress = Progress::new(move |event| *sink.lock().unwrap() += &format!("{event:?}"));
    let merged = Evaluation::merge(ShardFile::load_all(&[fixture("shards/v1")]).unwrap(), &progress).unwrap();
    let expected = io::read_table(fixture("shards/v1/summary.tsv")).unwrap();
    for column in ["r", "gain_p", "effect_p"] {
        assert_all_close(&merged.summary.numbers(column).unwrap(), &expected.numbers(column).unwrap(), 1e-9);
    }
    assert!(notes.lock().unwrap().contains("with lapack"));
}

#[test]
#[ignore = "needs the real data"]
fn the_riemannian_model_reaches_its_authors_accuracy_on_nki() {
    let cohort = io::cohort(real_data("cohorts/nki"), &Progress::default()).unwrap();
    let e = run(
        &[Direct {}.into(), Riemannian::default().into()],
        &cohort,
        EvaluateOptions { train: Some(50), ..Default::default() },
    );
    assert_close(cell(&e, "group_mean", "r"), 0.5737, 1e-4);
    // NumPy gives this for the training subjects' line held within ±1, and 0.1775 for SC itself.
    assert_close(cell(&e, "direct", "r"), 0.17781, 1e-5);
    assert!(cell(&e, "riemannian", "r") >= 0.534, "{e}");
}

#[test]
fn figures_by_network_count_the_regions_without_one() {
    let cohort = demo(6);
    let notes = |left_out: usize| {
        let networks: Column =
            (0..20).map(|region| (region >= left_out).then(|| format!("n{}", region % 2))).collect();
        let atlas = Atlas::new(cohort.atlas().regions().with_column("network", networks).unwrap()).unwrap();
        let evaluation =
            run(&[Direct::default().into()], &cohort.clone().with_atlas(atlas).unwrap(), Default::default());
        evaluation.plot_networks(with!()).unwrap().svg()
    };
    assert!(notes(3).contains("synthetic data · left out: 3 regions without a network"));
    assert!(!notes(0).contains("left out"));
}

#[test]
fn figures_show_the_chosen_models_under_their_names_at_the_width_asked_for() {
    let models = [Direct::default().into(), AnyModel::from(Direct::default()).named("twin"), unshrunk()];
    let evaluation = run(&models, &demo(8), EvaluateOptions::default());
    let (chosen, names) = (["unshrunk", "direct"], ["Kernel", "Wiring"]);
    for (panels, width) in [("both", 183.0), ("both", 89.0), ("r", 89.0), ("gain", 70.0)] {
        let options =
            with!("models": chosen, "names": names, "panels": panels, "width": width, "title": "Accuracy");
        let figure = evaluation.plot_models(options).unwrap();
        let svg = figure.svg();
        assert_close(figure.size().0, width, 1e-9);
        assert_eq!(
            (svg.contains("Held-out r"), svg.contains("Gain in r")),
            (panels != "gain", panels != "r")
        );
        assert!(svg.find("Kernel").unwrap() < svg.find("Wiring").unwrap() && !svg.contains("twin"));
        assert!(figure.title() == "Accuracy" && svg.contains("group mean") && svg.contains("synthetic data"));
        assert_legible("models", &figure);
    }

    // A model's points are its own, wherever it stands in the summary.
    let alone = run(&[unshrunk()], &demo(8), EvaluateOptions::default());
    let networks =
        |of: &Evaluation| of.plot_networks(with!("models": ["unshrunk"], "names": ["Kernel"])).unwrap();
    let both = |of: &Evaluation| of.plot_models(with!("models": ["unshrunk"])).unwrap();
    assert_eq!((networks(&evaluation), both(&evaluation)), (networks(&alone), both(&alone)));

    let single = [
        evaluation.plot_fc(Some("direct"), with!("title": "Mine", "width": 100)),
        evaluation.plot_regions(None, with!("title": "Mine", "width": 100)),
        evaluation.plot_gradient(None, with!("title": "Mine", "width": 100), &Progress::default()),
    ];
    for figure in single.map(Result::unwrap) {
        assert_eq!((figure.title(), figure.size().0.round()), ("Mine", 100.0));
    }
    let refusal = |options: &_| evaluation.plot_models(options).unwrap_err().to_string();
    assert!(refusal(with!("models": ["direkt"])).contains("did you mean `direct`?"));
    assert!(refusal(with!("models": chosen, "names": ["One"])).contains("each of unshrunk, direct"));
    assert!(refusal(with!("models": ["group_mean"], "panels": "gain")).contains("no gain"));
}

#[test]
fn a_large_loss_does_not_hide_the_interval_of_the_best_gain() {
    let models = [Direct::default().into(), connectolab::models::Residual::default().into()];
    let evaluation = run(&models, &demo(40), EvaluateOptions::default());
    let loss = format!("−{:.3}", -cell(&evaluation, "direct", "gain"));
    let has_arrow =
        |options: &_| evaluation.plot_models(options).unwrap().svg().contains(&loss[..loss.len() - 1]);
    assert!(has_arrow(with!("panels": "gain")));
    assert!(!has_arrow(with!("panels": "gain", "gain_limits": [-1.0, 1.0])));
}

#[test]
fn a_sweeps_figure_takes_options_whether_or_not_its_values_are_numbers() {
    for grid in [json!({ "x": [1, 2] }), json!({ "x": ["a", "b"] })] {
        let build =
            |choice: serde_json::Value| Ok(AnyModel::from(Direct::default()).named(&choice.to_string()));
        let swept = sweep(build, &grid, &demo(6), &EvaluateOptions::default(), &Progress::default()).unwrap();
        let figure = swept.plot(with!("title": "Mine", "x_label": "Setting", "width": 100)).unwrap();
        assert_eq!((figure.title(), figure.size().0.round()), ("Mine", 100.0));
        assert!(figure.svg().contains("Setting") && figure.svg().contains("group mean"));
    }
}
