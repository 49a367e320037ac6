//! From embeddings to function: coupling, contributions, the two models, and age.

use connectolab::Progress;
use connectolab::analysis::{
    AgeCouplingOptions, PqSweepOptions, age_coupling, edge_contributions, embedding_coupling, pair_coupling,
    pq_sweep,
};
use connectolab::data::{Cohort, Fc, FcScale, Sc, Scan, Table};
use connectolab::embedding::{EmbedOptions, embed};
use connectolab::linalg::{from_upper_triangle, pairs, upper_triangle};
use connectolab::models::{EmbeddingCosine, EmbeddingMlp, Level, Model};
use connectolab::optim::Perceptron;
use connectolab::rng;
use connectolab::stats::{TTest, mean, pearson, spearman, spearman_contributions};
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;

use crate::embedding::nodes::{on_threads, small_cohort};
use crate::support::{assert_all_close, assert_close, random_matrix, real_data, seeded};

fn small() -> EmbedOptions {
    EmbedOptions { dimensions: 8, ..Default::default() }
}

fn cosine(sc: &Sc) -> Array2<f64> {
    embed(sc, &small(), &Progress::default()).unwrap().cosine()
}

/// The cohort with each FC replaced by a function of the scan's index and its cosines.
fn with_fc(cohort: &Cohort, fc: impl Fn(usize, Array1<f64>) -> Array1<f64>) -> Cohort {
    let replace = |scan: &Scan| {
        let edges = fc(cohort.index_of(&scan.id)?, upper_triangle(cosine(scan.sc()?).view()));
        Ok(Scan {
            fc: Some(Fc::new(from_upper_triangle(cohort.n_regions(), edges.view()), FcScale::R)?),
            ..scan.clone()
        })
    };
    cohort.map_scans(replace).unwrap()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn contributions_equal_a_fresh_spearman_without_each_pair(values in prop::collection::vec((0..7, 0..12), 0..40)) {
        // Few distinct values make many ties, and 0 stands for a missing one.
        let number = |value: i32| if value == 0 { f64::NAN } else { f64::from(value) };
        let (x, y): (Vec<f64>, Vec<f64>) = values.iter().map(|&(x, y)| (number(x), number(y))).unzip();
        let expected = Vec::from_iter((0..x.len()).map(|k| {
            let mut rest = x.clone();
            rest[k] = f64::NAN;
            if (x[k] + y[k]).is_nan() { f64::NAN } else { spearman(&x, &y) - spearman(&rest, &y) }
        }));
        assert_all_close(&spearman_contributions(&x, &y), &expected, 1e-12);
    }
}

#[test]
fn steigers_test_is_calibrated_and_detects_a_difference() {
    let rejections = |extra: f64| {
        let rejected = (0..2000).map(|seed| {
            let draws = random_matrix(4, 40, seed);
            let [x, shared, a, b] = [0, 1, 2, 3].map(|row| draws.row(row).to_owned());
            let (y, z) = (&x * (1.0 + extra) + &shared + a, &x + &shared + b);
            f64::from(TTest::steiger(pearson(&x, &y), pearson(&x, &z), pearson(&y, &z), 40).p < 0.05)
        });
        mean(&Vec::from_iter(rejected))
    };
    assert_close(rejections(0.0), 0.05, 0.015);
    assert!(rejections(1.5) > 0.7);
}

#[test]
fn coupling_tells_direct_from_indirect_pairs() {
    let of = |edges: Array1<f64>| from_upper_triangle(4, edges.view());
    let sc = Sc::new(of(array![1., 1., 1., 0., 0., 0.])).unwrap();
    let fc = Fc::new(of(array![0.1, 0.2, 0.3, 0.6, 0.5, 0.4]), FcScale::R).unwrap();
    let rho = pair_coupling(of(array![1., 2., 3., 4., 5., 6.]).view(), &sc, &fc).unwrap();
    assert_all_close(&[rho.direct, rho.indirect, rho.all], &[1.0, -1.0, 1.0 - 6.0 * 8.0 / 210.0], 1e-12);
    assert!(pair_coupling(Array2::eye(3).view(), &sc, &fc).is_err());
}

#[test]
fn an_fc_made_of_cosines_is_fully_coupled_and_fully_predicted() {
    let (cohort, progress) =
        (with_fc(&small_cohort(6, 30), |_, cosines| cosines * 0.5 - 0.1), Progress::default());
    let fit = EmbeddingCosine(small()).fit(&cohort, &progress).unwrap();
    assert_all_close(&[fit.line.slope, fit.line.intercept], &[0.5, -0.1], 1e-9);

    let coupling = embedding_coupling(&cohort, &[fit.erased()], &small(), &progress).unwrap();
    let direct = coupling.summary.numbers("direct").unwrap();
    assert!(direct[0] < 0.95 && direct[1] > 0.9999 && direct[2] > 0.9999, "{coupling}");
    assert!(coupling.summary.numbers("p").unwrap()[1] < 0.01);
    assert!(coupling.summary.numbers("indirect").unwrap()[0].is_nan());

    let options =
        PqSweepOptions { p: vec![0.001, 0.1, 1.0], embedding: small(), subjects: 4, ..Default::default() };
    let sweep = pq_sweep(&cohort, &options, &progress).unwrap();
    assert_all_close(&sweep.summary.numbers("q").unwrap(), &[4.096, 1.6, 1.0], 1e-9);
    let all = sweep.summary.numbers("all").unwrap();
    assert!(all[1] > 0.9999 && all[0] < 0.99 && all[2] < 0.99, "{sweep}");
}

#[test]
fn contributions_are_split_where_they_were_planted() {
    let (cohort, progress) = (small_cohort(1, 60), Progress::default());
    let (sc, noise) = (cohort.sc(0).unwrap(), random_matrix(2, 1770, 0));
    // The measure agrees with FC on connected pairs, and opposes it elsewhere.
    let signs = sc.edges().mapv(|weight| if weight > 0.0 { 1.0 } else { -1.0 });
    let fc = Fc::new(from_upper_triangle(60, (signs * noise.row(0)).view()), FcScale::Z).unwrap();
    let measure = from_upper_triangle(60, noise.row(0));
    let result = edge_contributions(measure.view(), sc, &fc, cohort.atlas(), &progress).unwrap();
    let (means, counts) = (result.summary.numbers("mean").unwrap(), result.summary.numbers("pairs").unwrap());
    assert!(means[0] > 0.0 && means[1] < 0.0 && result.summary.numbers("t").unwrap()[0] > 10.0, "{result}");
    assert_eq!((counts[0], counts[0] + counts[1]), (sc.degree().sum() / 2.0, 1770.0));
    assert_eq!(result.summary.len(), 13);
}

#[test]
fn the_perceptrons_gradient_matches_finite_differences() {
    let mut network = Perceptron::<f64>::random(5, &[7, 6, 4], &mut rng::stream(0, "test", 0));
    let jitter = random_matrix(1, network.parameters().len(), 3);
    network
        .parameters_mut()
        .iter_mut()
        .zip(&jitter)
        .for_each(|(parameter, jitter)| *parameter += 0.1 * jitter);
    let (inputs, targets) = (random_matrix(9, 5, 1), random_matrix(1, 9, 2).row(0).to_owned());
    let loss =
        |network: &Perceptron<f64>| (network.predict(inputs.view()) - &targets).pow2().mean().unwrap() / 2.0;
    let mut workspace = network.workspace(16);
    assert_close(network.gradient(inputs.view(), &targets.to_vec(), &mut workspace), loss(&network), 1e-12);
    let differences = Vec::from_iter((0..network.parameters().len()).map(|index| {
        let [above, below] = [1e-6, -1e-6].map(|step| {
            let mut moved = network.clone();
            moved.parameters_mut()[index] += step;
            loss(&moved)
        });
        (above - below) / 2e-6
    }));
    assert_all_close(&workspace.gradient, &differences, 1e-7);
}

fn quick_mlp() -> EmbeddingMlp {
    EmbeddingMlp {
        embedding: small(),
        hidden: vec![32, 32],
        epochs: 30,
        samples: 3000,
        batch: 64,
        rate: 0.003,
        ..Default::default()
    }
}

#[test]
fn the_mlp_learns_what_a_line_on_cosines_cannot() {
    let progress = Progress::default();
    let cohort = with_fc(&small_cohort(8, 60), |_, cosines| (&cosines - mean(&cosines)).abs());
    let training = cohort.select(&[0, 1, 2, 3, 4, 5, 6]).unwrap();
    let score = |fc: Fc| pearson(&fc.edges(), &cohort.fc(7).unwrap().edges());
    let mlp = score(quick_mlp().fit(&training, &progress).unwrap().predict(cohort.sc(7).unwrap()).unwrap());
    let line = score(
        EmbeddingCosine(small()).fit(&training, &progress).unwrap().predict(cohort.sc(7).unwrap()).unwrap(),
    );
    assert!(mlp > 0.7 && mlp > line + 0.15, "{mlp} against {line}");
}

#[test]
fn each_pair_is_predicted_by_a_network_that_never_saw_its_fold() {
    let (cohort, progress) = (small_cohort(4, 40), Progress::default());
    let networks = cohort.atlas().regions().codes("network").unwrap();
    for level in [Level::Individual, Level::Group] {
        let model = EmbeddingMlp { level, epochs: 3, ..quick_mlp() };
        let fit = on_threads(1, || model.fit(&cohort, &progress).unwrap());
        let mut fold_of_block = std::collections::HashMap::new();
        for ((i, j), &fold) in pairs(40).zip(&fit.edge_folds) {
            let block = (networks[i].min(networks[j]), networks[i].max(networks[j]));
            assert_eq!(*fold_of_block.entry(block).or_insert(fold), fold);
        }
        let first_fold = Array1::from_iter(fit.edge_folds.iter().map(|&fold| f64::from(fold == 0)));
        let spoil = |fc: &Fc| Fc::new(from_upper_triangle(40, (fc.edges() - &first_fold).view()), FcScale::R);
        let spoilt = on_threads(3, || model.fit(&cohort.map_fc(spoil).unwrap(), &progress).unwrap());
        let [before, after] = [&fit, &spoilt].map(|fit| fit.predict(cohort.sc(0).unwrap()).unwrap().edges());
        assert_eq!(Array1::from_iter(before.iter().zip(&after).map(|(a, b)| f64::from(a == b))), first_fold);
    }
}

#[test]
fn early_stopping_ends_training_on_noise() {
    let cohort =
        with_fc(&small_cohort(2, 40), |scan, _| random_matrix(1, 780, scan as u64).row(0).to_owned());
    let fit = EmbeddingMlp { epochs: 500, ..quick_mlp() }.fit(&cohort, &Progress::default()).unwrap();
    assert!(fit.networks.iter().all(|network| network.epochs < 30), "{fit}");
}

#[test]
fn both_models_predict_an_sc_with_an_isolated_region() {
    let (cohort, progress) = (small_cohort(3, 30), Progress::default());
    let mut weights = cohort.sc(0).unwrap().matrix().to_owned();
    weights.row_mut(4).fill(0.0);
    weights.column_mut(4).fill(0.0);
    let sc = Sc::new(weights).unwrap();
    EmbeddingCosine(small()).fit(&cohort, &progress).unwrap().predict(&sc).unwrap();
    EmbeddingMlp { epochs: 1, ..quick_mlp() }.fit(&cohort, &progress).unwrap().predict(&sc).unwrap();
}

#[test]
fn a_decline_of_coupling_is_found_in_the_network_where_it_was_planted() {
    let (cohort, progress) = (small_cohort(60, 50), Progress::default());
    let ages = cohort.participants().numbers("age").unwrap();
    let (name, members) =
        cohort.atlas().networks().into_iter().max_by_key(|network| network.1.len()).unwrap();
    let inside =
        Array1::from_iter(pairs(50).map(|(i, j)| f64::from(members.contains(&i) && members.contains(&j))));
    let planted = with_fc(&cohort, |scan, cosines| {
        let loss = &inside * (ages[scan] - 18.0) / 62.0;
        (&cosines - mean(&cosines)) * (1.0 - 2.0 * loss) + 0.3 * &random_matrix(1, 1225, scan as u64).row(0)
    });
    let options = AgeCouplingOptions {
        embedding: small(),
        thresholds: vec![0.3, 0.5],
        permutations: 499,
        ..Default::default()
    };
    let result = on_threads(1, || age_coupling(&planted, &options, &progress).unwrap());
    assert!(result.summary.numbers("r").unwrap()[1] < -0.5, "{result}");
    let cells = &result.contingency;
    let (first, second) = (cells.text("first").unwrap(), cells.text("second").unwrap());
    let row = (0..cells.len())
        .find(|&row| first[row].as_ref() == Some(&name) && second[row] == first[row])
        .unwrap();
    let at = |column| cells.numbers(column).unwrap()[row];
    assert!(at("p") == 1.0 / 500.0 && at("negative") > 5.0 * (at("positive") + at("expected")), "{cells}");
    // The first two rows are the pairs within a network, in one hemisphere and across the two.
    let [means, p] = ["mean", "p"].map(|column| result.hemispheres.numbers(column).unwrap());
    assert!((0..2).all(|row| means[row] < 0.0 && p[row] < 0.01), "{}", result.hemispheres);
    assert_eq!(on_threads(3, || age_coupling(&planted, &options, &progress).unwrap()).contingency, *cells);

    // An unrelated column: about 2% of correlations among 60 people pass 0.3, and no cell stands out.
    let unrelated = Table::new([("age", random_matrix(1, 60, 99).row(0).to_owned().into())]).unwrap();
    let null = age_coupling(&planted.with_participants(&unrelated).unwrap(), &options, &progress)
        .unwrap()
        .contingency;
    let lower = null.take(&Vec::from_iter(0..null.len() / 2)).unwrap();
    assert_close(
        lower.numbers("expected").unwrap().sum() / lower.numbers("pairs").unwrap().sum(),
        0.02,
        0.004,
    );
    assert!(null.numbers("q").unwrap().iter().all(|&q| q > 0.05));
}

#[test]
fn the_p_of_the_hemispheres_is_calibrated_for_pairs_that_vary_together() {
    const DRAWS: u64 = 150;
    // Each person's coupling has a strength of its own, which moves all their pairs at once.
    let strength = random_matrix(1, 24, 1000).row(0).to_owned();
    let cohort = with_fc(&small_cohort(24, 20), |scan, cosines| {
        (&cosines - mean(&cosines)) * strength[scan] + 0.1 * &random_matrix(1, 190, scan as u64).row(0)
    });
    let mut hits = Array1::<f64>::zeros(4);
    for seed in 0..DRAWS {
        let ages = Table::new([("age", random_matrix(1, 24, 2000 + seed).row(0).to_owned().into())]).unwrap();
        let options = AgeCouplingOptions {
            embedding: small(),
            thresholds: vec![0.25],
            permutations: 39,
            seed,
            ..Default::default()
        };
        let result =
            age_coupling(&cohort.clone().with_participants(&ages).unwrap(), &options, &Progress::default());
        hits += &result.unwrap().hemispheres.numbers("p").unwrap().mapv(|p| f64::from(p <= 0.05));
    }
    let rates = hits / DRAWS as f64;
    assert!(rates.iter().all(|&rate| rate <= 0.1) && mean(&rates) >= 0.02, "{rates}");
}

#[test]
#[ignore = "needs the real data"]
fn cosines_couple_to_fc_more_than_sc_does_in_the_papers_two_subjects() {
    let progress = Progress::default();
    let cohort = connectolab::io::cohort(real_data("cohorts/enki_schaefer200"), &progress).unwrap();
    let coupling = embedding_coupling(&cohort, &[], &EmbedOptions::default(), &progress).unwrap();
    let direct = coupling.subjects.numbers("direct").unwrap();
    assert_all_close([&direct[0], &direct[2]], &[0.213, 0.249], 0.001);
    assert_all_close([&direct[1], &direct[3]], &[0.23, 0.30], 0.025);
}
