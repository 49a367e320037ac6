//! Vectors, matrices and masks, as scripts use them.

use connectolab::arrays::{self, Comparison, Selection};
use connectolab::script::Session;
use ndarray::{Array1, arr0};
use proptest::prelude::*;

use crate::support::assert_all_close;

const NAN: f64 = f64::NAN;

/// Checks the numbers that each piece of code gives, row by row.
#[track_caller]
pub fn assert_numbers(session: &mut Session, cases: &[(&str, &[f64])]) {
    for (code, expected) in cases {
        let value = session.eval(&format!("vector({{ {code} }})")).unwrap_or_else(|e| panic!("{code}: {e}"));
        println!("{code}");
        assert_all_close(&value.get::<Vec<f64>>().unwrap(), *expected, 1e-4);
    }
}

/// Checks that each piece of code fails, with these words in its message or hint.
#[track_caller]
pub fn assert_refused(session: &mut Session, cases: &[(&str, &str)]) {
    for (code, words) in cases {
        let message = session.eval(code).expect_err(code).error().to_string();
        assert!(message.contains(words), "{code}: {message}");
    }
}

fn session() -> Session {
    let mut session = Session::new();
    session.eval("let v = vector([3, 1, (), 2]); let m = matrix([[1, 2, 3], [4, 5, 6]]);").unwrap();
    session
}

#[test]
fn arithmetic_takes_integers_and_floats_on_either_side() {
    assert_numbers(
        &mut session(),
        &[
            ("1 - v", &[-2.0, 0.0, NAN, -1.0]),
            ("6.0 / v + v * 2", &[8.0, 8.0, NAN, 7.0]),
            ("2 ** v - v ** 0", &[7.0, 1.0, NAN, 3.0]),
            ("-m + [10, 20, 30]", &[9.0, 18.0, 27.0, 6.0, 15.0, 24.0]),
            ("let w = v; w += 1; w", &[4.0, 2.0, NAN, 3.0]),
            ("max(v, 2)", &[3.0, 2.0, NAN, 2.0]),
            ("sqrt(abs(-m[1] * m[1]))", &[4.0, 5.0, 6.0]),
        ],
    );
}

#[test]
fn a_comparison_with_a_missing_value_selects_nothing_either_way() {
    assert_numbers(
        &mut session(),
        &[
            ("v[v > 1]", &[3.0, 2.0]),
            ("v[1.0 < v]", &[3.0, 2.0]),
            ("v[!(v > 1)]", &[1.0]),
            ("v[v != 1]", &[3.0, 2.0]),
            ("v[(2 >= v) & (v >= 1.5)]", &[2.0]),
            ("indices((v == 1) | is_missing(v))", &[1.0, 2.0]),
            ("choose(v > 1, v, 0)", &[3.0, 0.0, NAN, 2.0]),
            ("[mean(v > 1), count(v > 1), count(v)]", &[2.0 / 3.0, 2.0, 3.0]),
        ],
    );
}

#[test]
fn parts_are_read_and_written_without_changing_copies() {
    assert_numbers(
        &mut session(),
        &[
            ("[m[1][0], m[-1][-1], v[-4]]", &[4.0, 6.0, 3.0]),
            ("concat([v[..2], v[3..], v[0..=1], v[[3, 0]]])", &[3.0, 1.0, 2.0, 3.0, 1.0, 2.0, 3.0]),
            ("m.column(1)", &[2.0, 5.0]),
            ("m.submatrix([1], 1..3)", &[5.0, 6.0]),
            ("m[m % 2 == 0]", &[2.0, 4.0, 6.0]),
            ("let c = m; c[0][1] = 9; c[1][2] += 1; c[c < 2] = 0; c", &[0.0, 9.0, 3.0, 4.0, 5.0, 7.0]),
            (
                "let c = m; c[0] = 7; c[c == 7] = [1, 2, 3]; c[1..2] = [0, 0, 1]; c",
                &[1.0, 2.0, 3.0, 0.0, 0.0, 1.0],
            ),
            ("m", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
            ("m[0..0]", &[]),
        ],
    );
}

#[test]
fn summaries_and_algebra_match_their_closed_forms() {
    assert_numbers(
        &mut session(),
        &[
            ("[sum(v), mean(v), median(v), sd(v), min(v), argmax(v)]", &[6.0, 2.0, 2.0, 1.0, 1.0, 0.0]),
            (r#"concat([sum(m, "rows"), mean(m, "columns")])"#, &[6.0, 15.0, 2.5, 3.5, 4.5]),
            ("argsort(v, #{ descending: true })", &[0.0, 3.0, 1.0, 2.0]),
            ("mean([m, 3 * m])[0]", &[2.0, 4.0, 6.0]),
            ("m.matmul(m.transpose())", &[14.0, 32.0, 32.0, 77.0]),
            ("concat([matmul([1, 1], m), matmul(m[0], m[1])])", &[5.0, 7.0, 9.0, 32.0]),
            ("eigen([[2, 1], [1, 2]]).values", &[3.0, 1.0]),
            ("let t = t_test([1, 2, 3], [2, 4, 6, 8]); [t.t, t.df]", &[-3.0 / 2_f64.sqrt(), 216.0 / 53.0]),
            ("paired_t_test([2, 4, 6], [1, 2, 3]).t", &[2.0 * 3_f64.sqrt()]),
        ],
    );
}

#[test]
fn a_connectome_is_summarised_by_its_edges() {
    assert_numbers(
        &mut session(),
        &[
            (
                r#"let s = sc(from_edges([1, 2, 6])); concat([mean(s), min(s, "rows")])"#,
                &[3.0, 1.0, 1.0, 2.0],
            ),
            ("pearson(sc(from_edges([1, 2, 3])), from_edges([6, 5, 4]))", &[-1.0]),
        ],
    );
}

#[test]
fn wrong_shapes_and_sizes_are_refused() {
    assert_refused(
        &mut session(),
        &[
            ("v + m", "a vector of 4 and a 2 × 3 matrix"),
            ("v > 1 && v < 3", "combine masks"),
            ("v + [1]", "shapes differ"),
            ("pearson(v, [1, 2])", "shapes differ"),
            ("m.matmul(m)", "cannot be multiplied"),
            ("v[4]", "no index 4"),
            ("v[2..9]", "does not lie in"),
            ("v[m[0] > 1]", "the mask is of a vector of 3"),
            ("v[0..2] = [1, 2, 3]", "cannot replace"),
            ("eigen([[1, 2], [3, 4]])", "not symmetric"),
            ("zeros(1000000, 1000000)", "limit"),
            ("zeros(9000000000000000000, 0)", "limit"),
            ("outer(zeros(100000), zeros(100000))", "limit"),
            ("fdr([2])", "outside 0 to 1"),
            (r#"mean(m, "row")"#, "did you mean `rows`"),
        ],
    );
}

#[test]
fn large_values_print_in_a_few_lines() {
    let shown = |code| session().eval(code).unwrap().to_string();
    assert_eq!(shown("v"), "Vector of 4: [3, 1, n/a, 2]");
    assert_eq!(shown("vector(0..101)"), "Vector of 101: [0, 1, 2, …, 99, 100] · mean 50 · from 0 to 100");
    assert_eq!(shown("m"), "Matrix: 2 × 3\n  1  2  3\n  4  5  6");
    assert_eq!(shown("random(400, 400)").lines().count(), 7);
}

proptest! {
    #![proptest_config(crate::support::seeded(200))]

    #[test]
    fn a_mask_its_negation_and_the_unknown_make_up_the_whole(
        values in prop::collection::vec(prop::num::f64::ANY, 0..20),
        bar: f64,
    ) {
        let values = Array1::from(values).into_dyn();
        let mask = arrays::compare(values.view(), Comparison::Less, arr0(bar).into_dyn().view()).unwrap();
        prop_assert_eq!(mask.unknown(), values.iter().filter(|x| x.is_nan()).count());
        prop_assert_eq!(mask.count() + mask.negated().count() + mask.unknown(), values.len());
        let kept = arrays::select(values.view(), &Selection::Mask(mask)).unwrap();
        prop_assert!(kept.iter().eq(values.iter().filter(|&&x| x < bar)));
    }

    #[test]
    fn what_is_written_is_read_back(rows in 0..4_usize, columns in 0..4_usize, start in -5..5_i64, end in -5..5_i64) {
        let mut values = arrays::filled(&[rows, columns], 0.0).unwrap();
        for selection in [Selection::One(start), Selection::Range(start, Some(end)), Selection::Indices(vec![start, end])] {
            let written = arrays::assign(values.view_mut(), &selection, arr0(1.0).into_dyn().view());
            let read = arrays::select(values.view(), &selection);
            prop_assert_eq!(written.is_ok(), read.is_ok());
            prop_assert!(read.iter().flatten().all(|&x| x == 1.0));
        }
    }
}
