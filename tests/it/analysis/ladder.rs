//! The ladder: its kernel ridge regressions against refitting by the recipe, its columns and its verdict.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, Evaluation, evaluate};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table};
use connectolab::linalg::{from_upper_triangle, pair_count, solve, upper_triangle};
use connectolab::models::{AnyModel, Direct, Model, Residual, Subject};
use connectolab::stats::{mean, median, pearson};
use ndarray::{Array1, Array2, Axis};

use crate::support::{assert_all_close, assert_close, fixture, random_matrix};

const REGIONS: usize = 10;

/// A synthetic cohort whose FC follows age, site and a trait that only SC shows, each by its weight. SC follows age too.
pub fn planted(people: usize, [by_age, by_site, by_wiring]: [f64; 3]) -> Cohort {
    let pattern = |seed: usize| random_matrix(1, pair_count(REGIONS), seed as u64).remove_axis(Axis(0));
    let traits = random_matrix(people, 2, 0);
    let scan = |person: usize| {
        let (age, wiring, site) = (traits[[person, 0]], traits[[person, 1]], f64::from(person % 3 == 1));
        let sc = (0.3 * (age * pattern(1) + wiring * pattern(2) + pattern(1000 + person))).exp();
        let own =
            by_age * age.tanh() * pattern(4) + by_site * site * pattern(5) + by_wiring * wiring * pattern(6);
        let fc = 0.05 * (2.0 * pattern(3) + own + pattern(2000 + person));
        Scan {
            id: format!("p{person:03}"),
            sc: Some(Sc::new(from_upper_triangle(REGIONS, sc.view())).unwrap()),
            fc: Some(Fc::new(from_upper_triangle(REGIONS, fc.view()), FcScale::R).unwrap()),
            ..Scan::default()
        }
    };
    let sites: Column = (0..people).map(|person| ["a", "b", "c"][person % 3]).collect();
    let table =
        Table::new([("age", Column::from(40.0 + 10.0 * &traits.column(0))), ("site", sites)]).unwrap();
    let cohort = Cohort::new((0..people).map(scan).collect(), Atlas::unnamed(REGIONS).unwrap()).unwrap();
    cohort.with_participants(&table).unwrap()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn with(covariates: &[&str]) -> AnyModel {
    Residual { covariates: names(covariates), ..Residual::default() }.named("both")
}

fn run(models: &[AnyModel], cohort: &Cohort, covariates: &[&str], train: Option<usize>) -> Evaluation {
    let options =
        EvaluateOptions { covariates: Some(names(covariates)), train, permutations: 9, ..Default::default() };
    evaluate(models, cohort, &options, &Progress::default()).unwrap()
}

fn cell(evaluation: &Evaluation, model: &str, column: &str) -> f64 {
    evaluation.summary.numbers(column).unwrap()
        [evaluation.models().iter().position(|&own| own == model).unwrap()]
}

/// The recipe, with whole kernels and a refit for each person left out. The first `train` people train.
struct Recipe {
    fcs: Array2<f64>,
    train: usize,
}

impl Recipe {
    fn centred(kernel: &Array2<f64>, train: &[usize]) -> Array2<f64> {
        let means = kernel.select(Axis(1), train).mean_axis(Axis(1)).unwrap();
        let level = mean(&means.select(Axis(0), train));
        Array2::from_shape_fn(kernel.dim(), |(i, j)| kernel[[i, j]] - means[i] - means[j] + level)
    }

    fn kernel(&self, entry: impl Fn(usize, usize) -> f64) -> Array2<f64> {
        let raw = Array2::from_shape_fn([self.fcs.nrows(); 2], |(i, j)| entry(i, j));
        let centred = Self::centred(&raw, &Vec::from_iter(0..self.train));
        &centred / (centred.diag().iter().take(self.train).sum::<f64>() / self.train as f64)
    }

    fn predict(&self, kernel: &Array2<f64>, penalty: f64, train: &[usize], person: usize) -> Array1<f64> {
        let (kernel, fcs) =
            (Self::centred(kernel, train).select(Axis(1), train), self.fcs.select(Axis(0), train));
        let system = kernel.select(Axis(0), train) + penalty * Array2::<f64>::eye(train.len());
        let average = fcs.mean_axis(Axis(0)).unwrap();
        kernel.row(person).dot(&solve(system.view(), (fcs - &average).view()).unwrap()) + average
    }

    /// The share of `further` beside `first` and the penalty that do best, and the last person's prediction.
    fn fit(&self, first: &Array2<f64>, further: &Array2<f64>) -> ([f64; 2], Array1<f64>) {
        let error = |[share, penalty]: [f64; 2]| {
            let kernel = first + &(share * further);
            let left_out = |person: usize| {
                let others = Vec::from_iter((0..self.train).filter(|&other| other != person));
                (self.predict(&kernel, penalty, &others, person) - self.fcs.row(person)).var(0.0)
            };
            (0..self.train).map(left_out).sum::<f64>()
        };
        let penalties =
            |share: f64| (-8..=12).map(move |quarter| [share, 10_f64.powf(f64::from(quarter) / 4.0)]);
        let tried =
            [0.0, 0.03, 0.1, 0.3, 1.0].into_iter().flat_map(penalties).map(|choice| (error(choice), choice));
        let [share, penalty] = tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
        let (kernel, everyone) = (first + &(share * further), Vec::from_iter(0..self.train));
        ([share, penalty], self.predict(&kernel, penalty, &everyone, self.fcs.nrows() - 1))
    }
}

#[test]
fn the_rungs_are_the_kernel_ridge_regressions_of_the_recipe() {
    let (cohort, train) = (planted(20, [2.0, 1.5, 1.0]), 18);
    let mut ages = cohort.participants().numbers("age").unwrap();
    ages[3] = f64::NAN;
    let table = cohort.participants().with_column("age", ages.clone()).unwrap();
    let cohort = cohort.with_participants(&table).unwrap();

    let known = Vec::from_iter(ages.iter().take(train).copied().filter(|age| !age.is_nan()));
    let squares = known.iter().flat_map(|a| known.iter().map(move |b| (a - b).powi(2)));
    let width = 4.0 * median(&Vec::from_iter(squares.filter(|&square| square > 0.0)));
    ages[3] = mean(&known);
    let edges = Vec::from_iter(cohort.fcs().unwrap().iter().map(|fc| fc.edges()));
    let recipe =
        Recipe { fcs: Array2::from_shape_fn((20, pair_count(REGIONS)), |(i, j)| edges[i][j]), train };
    let features = |person| upper_triangle(cohort.sc(person).unwrap().normalised().view()).sqrt();
    let sc = recipe.kernel(|i, j| features(i).dot(&features(j)));
    let age = recipe.kernel(|i, j| (-(ages[i] - ages[j]).powi(2) / width).exp());
    let site = recipe.kernel(|i, j| f64::from(i % 3 == j % 3));

    let e = run(&[with(&["age"])], &cohort, &["site", "age"], Some(train));
    let rungs = [
        ("both", "share_age", recipe.fit(&sc, &age)),
        ("covariates_only", "share_site", recipe.fit(&age, &site)),
    ];
    for (row, (model, share, (choice, prediction))) in rungs.into_iter().enumerate() {
        assert!(choice[0] > 0.0, "{model} must use both kernels");
        assert_all_close(&[share, "penalty"].map(|name| e.tuning.numbers(name).unwrap()[row]), &choice, 1e-9);
        assert_all_close(&e.predictions(model).unwrap().fc(1).unwrap().edges(), &prediction, 1e-6);
    }
}

/// Each SC strengthens another connection of one complete graph, so most eigenvalues of their kernel are tied.
#[test]
fn tied_eigenvalues_and_few_features_give_the_choice_of_the_recipe() {
    let (cohort, train, mut person) = (planted(16, [0.0, 1.5, 0.0]), 15, 0);
    let wired = |scan: &Scan| {
        let edges = Array1::from_shape_fn(pair_count(REGIONS), |edge| 1.0 + f64::from(edge == person));
        person += 1;
        let sc = Sc::new(from_upper_triangle(REGIONS, edges.view()))?;
        let fc = Fc::new(2.0 * sc.normalised() + scan.fc()?.matrix(), FcScale::R)?;
        Ok(Scan { sc: Some(sc), fc: Some(fc), ..scan.clone() })
    };
    let cohort = cohort.map_scans(wired).unwrap();
    let edges = Vec::from_iter(cohort.fcs().unwrap().iter().map(|fc| fc.edges()));
    let recipe =
        Recipe { fcs: Array2::from_shape_fn((16, pair_count(REGIONS)), |(i, j)| edges[i][j]), train };
    let features = |person| upper_triangle(cohort.sc(person).unwrap().normalised().view()).sqrt();
    let (sc, site) = (
        recipe.kernel(|i, j| features(i).dot(&features(j))),
        recipe.kernel(|i, j| f64::from(i % 3 == j % 3)),
    );

    let e = run(&[with(&["site"])], &cohort, &["site"], Some(train));
    let rungs = [("both", recipe.fit(&sc, &site)), ("covariates_only", recipe.fit(&site, &(0.0 * &site)))];
    for (row, (model, ([_, penalty], prediction))) in rungs.into_iter().enumerate() {
        assert_close(e.tuning.numbers("penalty").unwrap()[row], penalty, 1e-9);
        assert_all_close(&e.predictions(model).unwrap().fc(0).unwrap().edges(), &prediction, 1e-6);
    }
}

#[test]
fn a_third_of_the_people_as_landmarks_keep_nearly_all_of_the_exact_gain() {
    let covariates = names(&["age"]);
    let low_rank = Residual { covariates, landmarks: 30, ..Residual::default() }.named("low_rank");
    let e = run(&[with(&["age"]), low_rank], &planted(130, [1.0, 0.0, 1.0]), &["age"], Some(90));
    let [exact, low_rank] = ["both", "low_rank"].map(|model| cell(&e, model, "added"));
    assert!(exact > 0.01 && low_rank > 0.95 * exact, "{low_rank} against {exact}");
}

#[test]
fn shared_gram_matrices_and_batches_give_the_predictions_of_a_lone_fit() {
    let (cohort, progress) = (planted(80, [1.0, 1.0, 1.0]), Progress::default());
    let families: Column = (0..80_usize).map(|person| person / 3).collect();
    let table = cohort.participants().with_column("family", families).unwrap();
    let cohort = cohort.with_participants(&table).unwrap().grouped_by("family").unwrap();
    let covariates = names(&["age", "site"]);
    let few_landmarks = Residual { covariates, landmarks: 15, ..Residual::default() }.named("few");
    let models = [Residual::default().into(), with(&["age", "site"]), few_landmarks];
    let options = EvaluateOptions { folds: Some(2), permutations: 9, ..Default::default() };
    let e = evaluate(&models, &cohort, &options, &progress).unwrap();
    let size = e.subjects.numbers("fold").unwrap().iter().take(80).filter(|&&fold| fold == 0.0).count();
    let ids = Vec::from_iter(e.subjects.text("participant_id").unwrap().into_iter().flatten());
    let [test, training] = [&ids[..size], &ids[size..80]].map(|ids| cohort.select_ids(ids).unwrap());
    for model in models {
        let alone = model.fit(&training, &progress).unwrap().predict_cohort(&test, &progress).unwrap();
        let shared = e.predictions(model.label()).unwrap().select_ids(&ids[..size]).unwrap();
        for scan in 0..size {
            assert_all_close(shared.fc(scan).unwrap().matrix(), alone.fc(scan).unwrap().matrix(), 1e-6);
        }
        assert!(cell(&e, model.label(), "gain_low") > 0.0, "{e}");
    }
}

#[test]
fn a_held_out_persons_sc_and_age_change_nothing_for_the_others_of_their_fold() {
    let cohort = planted(30, [1.0, 0.0, 1.0]);
    let before = run(&[with(&["age"])], &cohort, &["age"], None);
    let fold = Vec::from_iter(before.subjects.text("participant_id").unwrap().into_iter().flatten().take(6));
    let (changed, mut ages) =
        (cohort.index_of(&fold[0]).unwrap(), cohort.participants().numbers("age").unwrap());
    ages[changed] = 95.0;
    let squared = |scan: &Scan| match scan.id == fold[0] {
        true => Ok(Scan { sc: Some(Sc::new(scan.sc()?.matrix().pow2())?), ..scan.clone() }),
        false => Ok(scan.clone()),
    };
    let table = cohort.participants().with_column("age", ages).unwrap();
    let tampered = cohort.map_scans(squared).unwrap().with_participants(&table).unwrap();
    let after = run(&[with(&["age"])], &tampered, &["age"], None);
    for model in ["both", "covariates_only"] {
        let [before, after] =
            [&before, &after].map(|e| e.predictions(model).unwrap().select_ids(&fold).unwrap());
        assert_ne!(before.scans()[0], after.scans()[0]);
        assert_eq!(before.scans()[1..], after.scans()[1..], "{model}");
    }
}

#[test]
fn only_a_model_with_the_same_covariates_shows_that_sc_adds_to_them() {
    let wired = planted(60, [1.0, 0.0, 1.0]);
    let e = run(&[Residual::default().into(), with(&["age"])], &wired, &["age"], None);
    assert!(e.verdict().contains("SC adds to the prediction beyond age: both differs"), "{e}");
    let compared = e.compare("both", "covariates_only").unwrap();
    for (column, same) in
        [("added", "difference"), ("added_low", "low"), ("added_high", "high"), ("added_p", "p")]
    {
        assert_eq!(cell(&e, "both", column), compared.numbers(same).unwrap()[0]);
    }
    let rungs = Vec::from_iter(e.ladder().unwrap().text("model").unwrap().into_iter().flatten());
    assert_eq!(rungs, ["group_mean", "covariates_only", "residual", "both"]);

    for other in [Residual::default().into(), with(&["age", "site"]), with(&["site"])] {
        let verdict = run(&[other], &wired, &["age"], None).verdict();
        assert!(
            verdict.contains("The covariates (age) are beaten by") && !verdict.contains("SC adds"),
            "{verdict}"
        );
    }
    assert!(
        run(&[Direct {}.into()], &wired, &["age"], None)
            .verdict()
            .contains("No model is shown to beat the cov")
    );
    let bare = run(&[Direct {}.into()], &wired, &[], None);
    assert!(bare.ladder().is_err() && !bare.summary.has("added") && !bare.verdict().contains("covariates"));

    // Here SC predicts FC, but only through age.
    let e = run(&[with(&["age"])], &planted(60, [1.0, 0.0, 0.0]), &["age"], None);
    assert!(
        cell(&e, "both", "gain_low") > 0.0
            && e.verdict().contains("SC is not shown to add anything beyond age"),
        "{e}"
    );
}

#[test]
fn one_sc_for_everyone_adds_exactly_nothing() {
    let cohort = planted(30, [1.0, 1.0, 0.0]);
    let shared = cohort.map_sc(|_| cohort.sc(0).cloned()).unwrap();
    let e = run(&[with(&["site", "age"])], &shared, &["age", "site"], None);
    assert!(cell(&e, "both", "gain") > 0.0);
    assert_eq!(["added", "added_p"].map(|column| cell(&e, "both", column)), [0.0, 1.0]);
}

#[test]
fn demeaned_r_follows_its_definition() {
    let cohort = planted(26, [1.0, 0.0, 1.0]);
    let e = run(&[Residual::default().into()], &cohort, &[], Some(20));
    let average = cohort.select(&Vec::from_iter(0..20)).unwrap().mean_fc().unwrap().edges();
    let predictions = e.predictions("residual").unwrap();
    let cross = Array2::from_shape_fn((6, 6), |(i, j)| {
        pearson(
            &(cohort.fc(20 + i).unwrap().edges() - &average),
            &(predictions.fc(j).unwrap().edges() - &average),
        )
    });
    assert_close(cell(&e, "residual", "demeaned_r"), mean(cross.diag()), 1e-9);
    assert_close(cell(&e, "residual", "demeaned_r_others"), (cross.sum() - cross.diag().sum()) / 30.0, 1e-9);
    assert_eq!(cell(&e, "group_mean", "demeaned_r"), 0.0);
}

#[test]
fn a_penalty_at_an_end_of_its_range_is_noted() {
    let noted = |cohort: &Cohort| {
        let e = run(&[Residual::default().into()], cohort, &[], None);
        let notes = e.notes().map(ToString::to_string).filter(|note| note.contains("end of its range"));
        let marked = e.tuning.text("note").unwrap().into_iter().zip(e.tuning.numbers("penalty").unwrap());
        assert!(
            marked
                .into_iter()
                .all(|(note, penalty)| note.is_some() == (penalty <= 0.01 || penalty >= 1000.0))
        );
        assert_eq!(e.tuning.len(), 5);
        Vec::from_iter(notes).concat()
    };
    assert_eq!(noted(&planted(40, [1.0, 0.0, 1.0])), "");
    assert!(
        noted(&planted(40, [0.0; 3]))
            .starts_with("residual: the penalty was at the upper end of its range in")
    );
    let noiseless = |scan: &Scan| {
        Ok(Scan { fc: Some(Fc::new(scan.sc()?.normalised().sqrt(), FcScale::R)?), ..scan.clone() })
    };
    let exact = planted(100, [0.0; 3]).map_scans(noiseless).unwrap();
    assert!(noted(&exact).contains("lower end of its range in 5 of 5 splits"));
}

#[test]
fn a_fit_with_covariates_says_so_when_it_lacks_them() {
    let (cohort, progress) = (planted(20, [1.0; 3]), Progress::default());
    let fit = with(&["age", "site"]).fit(&cohort, &progress).unwrap();
    assert!(
        fit.predict(cohort.sc(0).unwrap()).unwrap_err().message().contains("predicts from age and site too")
    );
    let ages = cohort.clone().with_participants(&cohort.participants().select(&["age"]).unwrap()).unwrap();
    assert!(fit.score(&ages, &progress).unwrap_err().message().contains("no column `site`"));
    let unknown =
        Table::new([("age", vec![f64::NAN; 20].into()), ("site", Column::from_iter(["new"; 20]))]).unwrap();
    fit.predict_subject(&Subject::of(&cohort.clone().with_participants(&unknown).unwrap(), 0).unwrap())
        .unwrap();
    assert!(with(&["aeg"]).fit(&cohort, &progress).unwrap_err().to_string().contains("`age`"));
    assert!(with(&["age", "age"]).check().is_err());
}

/// The fixture is synthetic, and was written by `evaluate --folds 2 --shard 1/1` and then compressed. It is never written again.
#[test]
fn a_shard_of_the_second_layout_merges_to_its_ladder_and_tuning() {
    let shards = connectolab::io::ShardFile::load_all(&[fixture("shards/v2")]).unwrap();
    let e = Evaluation::merge(shards, &Progress::default()).unwrap();
    let columns =
        [("summary", &e.summary, ["added_p", "demeaned_r"]), ("tuning", &e.tuning, ["penalty", "share_age"])];
    for (name, found, columns) in columns {
        let expected = connectolab::io::read_table(fixture(&format!("shards/v2/{name}.tsv"))).unwrap();
        for column in columns {
            let [found, expected] =
                [found, &expected].map(|table| table.numbers(column).unwrap().mapv(f64::atan));
            assert_all_close(&found, &expected, 1e-9);
        }
    }
}
