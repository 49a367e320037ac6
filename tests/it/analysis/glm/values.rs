//! Statistics against peers, closed forms and cases worked by hand.

use std::collections::BTreeSet;

use connectolab::analysis::{DemoOptions, GlmOptions, demo_cohort};
use connectolab::data::{Cohort, Column, Table};
use connectolab::stats::{PermutationScheme, TTest, fdr};
use connectolab::{Progress, io};
use ndarray::{Array1, Array2, Axis, s};
use serde_json::{Value, from_value};

use super::{column, fit, labels, study, testing};
use crate::support::{assert_all_close, assert_close, fixture, random_matrix, real_data};

fn peers() -> (Value, Cohort, Array2<f64>) {
    let peers: Value = serde_json::from_slice(&std::fs::read(fixture("glm/peers.json")).unwrap()).unwrap();
    let numbers = |name: &str| from_value::<Vec<f64>>(peers[name].clone()).unwrap();
    let group = Column::from(from_value::<Vec<String>>(peers["group"].clone()).unwrap());
    let columns = vec![("group", group), ("age", numbers("age").into()), ("site", numbers("site").into())];
    let edges = Array2::from_shape_vec((30, 66), numbers("edges")).unwrap();
    (peers, study(30, 1, 12, columns), edges)
}

#[test]
fn t_and_f_equal_those_of_statsmodels() {
    let (peers, cohort, edges) = peers();
    for case in peers["tests"].as_array().unwrap() {
        let options = testing(case["test"].as_str().unwrap(), 0);
        let found = fit(&cohort, &edges, case["formula"].as_str().unwrap(), &options);
        for (name, expected) in case["expected"].as_object().unwrap() {
            assert_all_close(
                &column(&found, name)[..3],
                &from_value::<Vec<f64>>(expected.clone()).unwrap(),
                1e-7,
            );
        }
        assert_all_close(&column(&found, "q"), &fdr(&column(&found, "p")), 0.0);
    }
}

#[test]
fn the_components_of_each_sign_are_those_of_bctpy() {
    let (peers, cohort, edges) = peers();
    let found = fit(&cohort, &edges, "group", &GlmOptions { threshold: Some(1.5), ..testing("group", 20) });
    let numbers = column(&found, "component");
    for sign in ["positive", "negative"] {
        let signs = found.components.text("sign").unwrap();
        let rows = (0..signs.len()).filter(|&row| signs[row].as_deref() == Some(sign));
        let ours = rows.map(|row| Vec::from_iter((0..66).filter(|&edge| numbers[edge] == (row + 1) as f64)));
        assert_eq!(
            BTreeSet::from_iter(ours),
            from_value::<BTreeSet<Vec<usize>>>(peers[sign].clone()).unwrap()
        );
    }
}

#[test]
fn tfce_equals_a_case_worked_by_hand() {
    // The edges 01, 02, 03, 12, 13 and 23. Four values m ± √3 have a standard error of 1, and so t = m.
    let t = [3.5, 0.2, -2.5, 1.5, 0.0, 2.5];
    let values = Array2::from_shape_fn((4, 6), |(row, edge)| t[edge] + [-1.0, 1.0][row % 2] * 3_f64.sqrt());
    let options = GlmOptions { tfce: true, tfce_step: 1.0, ..testing("1", 0) };
    let found = fit(&study(4, 1, 4, Vec::new()), &values, "1", &options);
    // At h = 1, the edges 01, 12 and 23 are one component of 3. Above it, and below zero, each edge is alone.
    let joined = 3_f64.sqrt();
    assert_all_close(
        &column(&found, "tfce"),
        &[joined + 4.0 + 9.0, 0.0, -5.0, joined, 0.0, joined + 4.0],
        1e-12,
    );
    assert_close(found.t().unwrap()[[3, 0]], -2.5, 1e-12);
}

#[test]
fn sessions_are_paired_and_groups_of_people_are_compared_by_their_means() {
    let cohort = study(12, 2, 5, vec![("group", labels(24, |scan| scan / 2 % 2))]);
    let values = random_matrix(24, 5, 0);
    let (first, second) = (values.slice(s![..;2, ..]), values.slice(s![1..;2, ..]));
    let (change, mean) = (&second - &first, (&second + &first) / 2.0);
    let paired = change.map_axis(Axis(0), |change| TTest::one_sample(change).t);
    for formula in ["session", "session + group", "session + participant_id"] {
        let found = fit(&cohort, &values, formula, &testing("session", 10));
        assert_all_close(&column(&found, "t"), &paired, 1e-10);
        assert_eq!(found.df, 11);
        assert!(found.notes[0].text.contains("paired"));
    }
    let people = study(12, 1, 5, vec![("group", labels(12, |person| person % 2))]);
    for (term, per_person) in [("group", mean), ("group:session", change)] {
        let found = fit(&cohort, &values, "group * session", &testing(term, 10));
        let expected = fit(&people, &per_person, "group", &testing("group", 0));
        assert_all_close(&column(&found, "p"), &column(&expected, "p"), 1e-10);
    }
}

#[test]
fn a_few_rescanned_people_do_not_make_a_test_of_age_paired() {
    let all = study(12, 2, 5, vec![("age", (0..24_u8).map(f64::from).collect())]);
    let cohort = all.select(&Vec::from_iter((0..24).filter(|scan| scan % 2 == 0 || *scan < 6))).unwrap();
    let found = fit(&cohort, &random_matrix(15, 5, 0), "age", &testing("age", 0));
    assert_eq!(found.df, 10);
    assert!(found.notes[0].text.contains("averaged"));
}

#[test]
fn ties_count_so_that_small_samples_get_their_exact_p() {
    // Of the 20 ways to split six people in half, two are as extreme as the data; of 64 sign flips, two are.
    let cohort = study(6, 1, 4, vec![("group", labels(6, |person| person / 3))]);
    let edges =
        Array2::from_shape_fn((6, 6), |(row, edge)| [0.1, 0.3, 0.2, 1.1, 1.4, 1.2][row] * (edge + 1) as f64);
    for scheme in [PermutationScheme::Smith, PermutationScheme::FreedmanLane] {
        let options = |term| GlmOptions { scheme, tfce: true, threshold: Some(4.0), ..testing(term, 4000) };
        let found = fit(&cohort, &edges, "group", &options("group"));
        for name in ["p_max", "p_tfce", "p_component"] {
            assert_close(column(&found, name)[0], 0.1, 0.015);
        }
        assert_close(column(&fit(&cohort, &edges, "1", &options("1")), "p_max")[0], 1.0 / 32.0, 0.009);
    }
}

#[test]
fn fc_is_tested_as_fisher_z_and_a_table_is_paired_by_id() {
    let options = DemoOptions { subjects: 10, regions: 16, volumes: 50, extras: false, ..Default::default() };
    let cohort = demo_cohort(&options, &Progress::default()).unwrap();
    let edge = Array1::from_iter(cohort.fcs().unwrap().iter().map(|fc| fc.matrix()[[2, 5]].atanh()));
    let table =
        Table::new([("participant_id", cohort.ids().into_iter().collect()), ("z", Column::from(edge))]);
    let reversed = table.unwrap().take(&Vec::from_iter((0..10).rev())).unwrap();
    let expected = column(&fit(&cohort, &reversed, "age", &testing("age", 0)), "t")[0];
    assert_close(fit(&cohort, "fc", "age", &testing("age", 0)).t().unwrap()[[5, 2]], expected, 1e-10);
}

#[test]
fn a_planted_network_is_found_with_any_number_of_threads() {
    let cohort = study(40, 1, 10, vec![("group", labels(40, |person| person % 2))]);
    let mut values = random_matrix(40, 45, 0);
    values.slice_mut(s![1..;2, ..9]).mapv_inplace(|x| x - 2.0);
    let options = GlmOptions { threshold: Some(3.0), tfce: true, ..testing("group", 999) };
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(&cohort, &values, "group", &options))
    });
    assert_eq!(one.table, three.table);
    for name in ["p_max", "p_component", "p_tfce"] {
        assert!(column(&one, name)[..9].iter().all(|&p| p < 0.02), "{name}");
    }
    assert_eq!(one.components.text("sign").unwrap()[0].as_deref(), Some("negative"));
}

#[test]
#[ignore = "needs real data"]
fn abide_has_the_known_differences() {
    let cohort = io::cohort(real_data("cohorts/abide"), &Progress::default()).unwrap();
    let options = GlmOptions { threshold: Some(3.1), ..testing("group", 10_000) };
    let found = fit(&cohort, "fc", "factor(group, control) + age + sex + mean_fd + site", &options);
    let passing = |name| column(&found, name).iter().filter(|&&p| p < 0.05).count();
    assert_eq!((found.df, passing("q")), (826, 1269));
    let range = [f64::min, f64::max].map(|pick| column(&found, "t").into_iter().fold(0.0, pick));
    assert_all_close(&range, &[-6.58, 4.38], 0.005);
    assert_close(passing("p_max") as f64, 125.0, 20.0);
    let (signs, sizes) = (found.components.text("sign").unwrap(), found.components.numbers("edges").unwrap());
    let largest = |sign| sizes[signs.iter().position(|own| own.as_deref() == Some(sign)).unwrap()];
    assert_eq!([largest("negative"), largest("positive")], [665.0, 22.0]);
    // NumPy gives 44 from 20,000 permutations. The null has a long tail, so sets of 1,000 give from 30 to 58.
    assert_close(found.critical_size.unwrap() as f64, 44.0, 7.0);
}
