//! Linear algebra and statistics, against closed forms and published examples.

use connectolab::linalg::{self, matmul};
use connectolab::rng;
use connectolab::stats::{self, TTest, Tail};
use ndarray::{Array2, array};
use proptest::prelude::*;

use crate::support::{assert_all_close, assert_close, random_matrix, seeded};

#[test]
fn linalg_finds_the_spectrum_of_a_path() {
    let n = 9;
    let path = Array2::from_shape_fn((n, n), |(i, j)| f64::from(i.abs_diff(j) == 1));
    let eigen = linalg::eigh(path.view()).unwrap();
    let expected = Vec::from_iter((1..=n).map(|k| 2.0 * (std::f64::consts::PI * k as f64 / 10.0).cos()));
    assert_all_close(&eigen.values, &expected, 1e-12);
    assert_all_close(&eigen.map(|value| value), &path, 1e-12);
}

#[test]
fn linalg_refuses_what_it_cannot_do() {
    assert!(linalg::eigh(array![[1.0, f64::NAN], [f64::NAN, 1.0]].view()).is_err());
    assert!(linalg::solve(Array2::zeros((2, 2)).view(), Array2::eye(2).view()).is_err());
    assert!(linalg::solve_positive(array![[1.0, 2.0], [2.0, 1.0]].view(), Array2::eye(2).view()).is_err());
}

#[test]
fn linalg_gives_a_reflection_a_negative_determinant() {
    assert_eq!(linalg::determinant_sign(array![[0.0, 1.0], [1.0, 0.0]].view()).unwrap(), -1.0);
}

#[test]
fn linalg_finds_dominant_eigenpairs_even_among_equal_eigenvalues() {
    let n = 60;
    let graph = |joined: fn(usize, usize) -> bool| {
        Array2::from_shape_fn((n, n), |(i, j)| f64::from(i != j && joined(i, j)))
    };
    let noise = random_matrix(n, n, 0);
    let matrices = [
        &noise + &noise.t(),
        graph(|_, _| false),
        graph(|_, _| true),
        graph(|i, j| i / 6 == j / 6),
        graph(|i, j| i == 0 || j == 0),
        graph(|i, j| [1, 59].contains(&i.abs_diff(j))),
    ];
    for (matrix, count) in matrices.iter().flat_map(|matrix| [1, 7, 30].map(|count| (matrix, count))) {
        let part = linalg::eigh_dominant(matrix.view(), count).unwrap();
        let mut magnitudes = linalg::eigh(matrix.view()).unwrap().values.abs().to_vec();
        magnitudes.sort_by(|a, b| b.total_cmp(a));
        assert_all_close(&part.values.abs(), &magnitudes[..count], 1e-10);
        assert_all_close(&matrix.dot(&part.vectors), &(&part.vectors * &part.values), 1e-9);
        assert_all_close(&part.vectors.t().dot(&part.vectors), &Array2::eye(count), 1e-9);
    }
}

#[test]
fn the_t_test_gives_students_result_on_the_sleep_data() {
    let test = TTest::one_sample(&[1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]);
    assert_all_close(&[test.t, test.p, test.low, test.high], &[4.0621, 0.002833, 0.7001, 2.4599], 1e-4);
}

#[test]
fn corrections_follow_their_definitions_and_skip_missing_values() {
    let (p, nan) = ([0.04, 0.01, f64::NAN, 0.03], f64::NAN);
    assert_all_close(&stats::bonferroni(&p), &[0.12, 0.03, nan, 0.09], 1e-12);
    assert_all_close(&stats::holm(&p), &[0.06, 0.03, nan, 0.06], 1e-12);
    assert_all_close(&stats::fdr(&p), &[0.04, 0.03, nan, 0.04], 1e-12);
}

#[test]
fn a_permutation_p_is_never_zero() {
    assert_close(stats::permutation_p(5.0, [1.0, 2.0, -7.0], Tail::Greater), 0.25, 0.0);
    assert_close(stats::permutation_p(5.0, [1.0, 2.0, -7.0], Tail::TwoSided), 0.5, 0.0);
}

#[test]
fn a_rank_counts_the_smaller_values_however_little_they_differ() {
    let special = [0.0, -0.0, 5e-324, -5e-324, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 2.0, -2.0];
    let near =
        (0..40).map(|k| (1.0 + f64::from(k * 7 % 11) * f64::EPSILON) * if k % 2 == 0 { 1.0 } else { -1.0 });
    let values =
        Vec::from_iter(special.into_iter().chain(near).chain(special).chain(random_matrix(1, 70, 3)));
    for length in 0..=values.len() {
        let values = &values[..length];
        let rank = |&x: &f64| {
            let (below, tied) = (values.iter().filter(|&&y| y < x), values.iter().filter(|&&y| y == x));
            if x.is_nan() { x } else { below.count() as f64 + (tied.count() + 1) as f64 / 2.0 }
        };
        assert_all_close(&stats::ranks(values), &Vec::from_iter(values.iter().map(rank)), 0.0);
    }
}

#[test]
fn ties_share_their_rank_and_a_constant_has_no_correlation() {
    assert_all_close(&stats::ranks(&[3.0, 1.0, f64::NAN, 3.0]), &[2.5, 1.0, f64::NAN, 2.5], 0.0);
    assert_close(stats::spearman(&[1.0, 2.0, 3.0, 4.0], &[1.0, 9.0, 4.0, 16.0]), 0.8, 1e-12);
    assert!(stats::pearson(&[0.1, 0.1, 0.1], &[1.0, 2.0, 3.0]).is_nan());
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn linalg_factors_multiply_back(seed in 0..10_000_u64, rows in 1..12_usize, columns in 1..12_usize) {
        let a = random_matrix(rows, columns, seed);
        let svd = linalg::svd(a.view()).unwrap();
        assert_all_close(&(&svd.u * &svd.values).dot(&svd.v.t()), &a, 1e-10);
        assert_all_close(&a.dot(&linalg::pinv(a.view()).unwrap()).dot(&a), &a, 1e-8);
        let q = linalg::orthonormalise(random_matrix(rows + columns, columns, seed).view()).unwrap();
        assert_all_close(&matmul(q.t(), q.view()), &Array2::eye(columns), 1e-10);

        let positive = a.dot(&a.t()) + Array2::<f64>::eye(rows);
        assert_all_close(&positive.dot(&linalg::solve_positive(positive.view(), a.view()).unwrap()), &a, 1e-9);
        let square = random_matrix(rows, rows, seed + 1);
        assert_all_close(&square.dot(&linalg::solve(square.view(), a.view()).unwrap()), &a, 1e-6);
    }

    #[test]
    fn folds_hold_out_everyone_once_and_keep_groups_whole(labels in prop::collection::vec(0..30_u8, 40..80), k in 2..6_usize) {
        let groups = stats::label_codes(labels);
        let splits = stats::k_folds(k, &groups, None, &mut rng::stream(0, "test", 0)).unwrap();
        let mut held_out = Vec::from_iter(splits.iter().flat_map(|split| split.test.clone()));
        held_out.sort_unstable();
        prop_assert_eq!(held_out, Vec::from_iter(0..groups.len()));
        for split in splits {
            prop_assert!(split.test.iter().all(|&a| split.train.iter().all(|&b| groups[a] != groups[b])));
        }
    }
}

#[test]
fn a_correlation_test_has_its_closed_form() {
    // Each has a sum of squares of 10, and their products sum to 8. The last pair is incomplete.
    let (x, y) = (array![1.0, 2.0, 3.0, 4.0, 5.0, f64::NAN], array![2.0, 1.0, 4.0, 3.0, 5.0, 9.0]);
    let test = stats::correlation_test(x.view(), y.view(), None, &Default::default()).unwrap();
    // Student's distribution with 3 degrees of freedom has a closed form in t / √3, which is 4/3 here.
    let p = 1.0 - std::f64::consts::FRAC_2_PI * (12.0 / 25.0 + (4.0_f64 / 3.0).atan());
    let [low, high] = [-1.0, 1.0].map(|side| (3_f64.ln() + side * 1.959_964 / 2_f64.sqrt()).tanh());
    assert_all_close(&[test.r, test.low, test.high, test.df, test.p], &[0.8, low, high, 3.0, p], 1e-6);
    assert_eq!(test.n, 5);

    let by_rank = stats::CorrelationOptions { method: stats::Correlation::Spearman };
    let ranked = stats::correlation_test(x.exp().view(), (-y).view(), None, &by_rank).unwrap();
    assert_all_close(&[ranked.r, ranked.p], &[-0.8, p], 1e-9);
    assert!(ranked.high > -low);
}

#[test]
fn a_partial_correlation_follows_from_the_three_plain_ones() {
    let z = random_matrix(40, 1, 0);
    let [x, y] = [1, 2].map(|seed| &random_matrix(40, 1, seed).column(0) + 2.0 * &z.column(0));
    let [xy, xz, yz] = [(x.view(), y.view()), (x.view(), z.column(0)), (y.view(), z.column(0))]
        .map(|(a, b)| stats::pearson(a, b));
    let test = stats::correlation_test(x.view(), y.view(), Some(z.view()), &Default::default()).unwrap();
    assert_close(test.r, (xy - xz * yz) / ((1.0 - xz * xz) * (1.0 - yz * yz)).sqrt(), 1e-12);
    assert_all_close(&[test.df, test.p], &[37.0, TTest::correlation(test.r, 39).p], 1e-9);
}

#[test]
fn scripts_test_a_correlation_with_any_kind_of_covariates() {
    let mut session = connectolab::script::Session::new();
    let setup = r#"let x = [1, 2, 3, 1, 2, 3]; let y = [1, 3, 2, 11, 13, 12];
        let site = [0, 0, 0, 1, 1, 1]; let sites = table(#{ site: ["a", "a", "a", "b", "b", "b"] });"#;
    session.eval(setup).unwrap();
    crate::arrays::assert_numbers(
        &mut session,
        &[
            ("correlation_test(x, y, #{ covariates: site }).r", &[0.5]),
            ("correlation_test(x, y, #{ covariates: sites }).r", &[0.5]),
            ("correlation_test(x, y, #{ covariates: site.map(|s| [s, 2 * s]) }).df", &[3.0]),
            ("correlation_test(x, x).low", &[1.0]),
        ],
    );
    crate::arrays::assert_refused(
        &mut session,
        &[
            ("correlation_test(x, [1, 2])", "6 and 2 values"),
            ("correlation_test([], [])", "needs 4 complete"),
            ("correlation_test(x, zeros(6))", "constant"),
            ("correlation_test(x, y, #{ covariates: x })", "explain all"),
            ("correlation_test(x, y, #{ covariates: [1] })", "1 row for 6"),
        ],
    );
}
