//! Summaries, tables by network, figures and pages.

use connectolab::analysis::GlmOptions;
use connectolab::data::{Atlas, Cohort};
use connectolab::plot::TermPlotOptions;
use ndarray::{Array1, Axis};

use super::{column, fit, labels, study, testing};
use crate::support::{assert_close, random_matrix};

/// Six regions, of which the first three are one network.
fn cohort() -> Cohort {
    let age = Array1::from_shape_fn(20, |row| (20 + row * 7 % 20) as f64);
    let cohort = study(20, 1, 6, vec![("group", labels(20, |row| row % 2)), ("age", age.into())]);
    let regions = cohort.atlas().regions().with_column("network", labels(6, |region| region / 3)).unwrap();
    cohort.with_atlas(Atlas::new(regions).unwrap()).unwrap()
}

#[test]
fn the_summary_names_the_reference_level() {
    let summary =
        |formula| fit(&cohort(), &random_matrix(20, 15, 0), formula, &testing("group", 0)).to_string();
    assert!(summary("group").contains("b − a; a positive t means higher values than in the reference, a"));
    assert!(
        summary("factor(group, b)")
            .contains("a − b; a positive t means higher values than in the reference, b")
    );
}

#[test]
fn a_pair_of_networks_is_tested_by_the_mean_of_its_edges() {
    let values = random_matrix(20, 15, 0);
    let found = fit(&cohort(), &values, "group + age", &testing("group", 0));
    assert_eq!(found.networks.numbers("edges").unwrap().to_vec(), [3.0, 9.0, 3.0]);
    let within_first = values.select(Axis(1), &[0, 1, 5]).mean_axis(Axis(1)).unwrap();
    let expected = fit(&cohort(), &within_first, "group + age", &testing("group", 0));
    assert_close(found.networks.numbers("beta").unwrap()[0], column(&expected, "beta")[0], 1e-12);
}

#[test]
fn every_kind_of_outcome_and_test_has_a_page() {
    for outcomes in [1, 4, 6, 15] {
        for term in ["group", "age", "1"] {
            let options = GlmOptions { threshold: Some(1.0), tfce: true, ..testing(term, 20) };
            let found = fit(&cohort(), &random_matrix(20, outcomes, 0), "group * poly(age, 2)", &options);
            let html = found.page().unwrap().html();
            assert!(html.contains("<svg") && html.contains("Methods"));
            assert_eq!(html.contains("TFCE used the exponents E = 0.5 and H = 2"), outcomes == 15);
        }
    }
}

#[test]
fn the_curves_of_a_term_are_the_planted_ones_and_their_band_is_the_textbook_one() {
    let (cohort, noise) = (cohort(), random_matrix(20, 1, 0).remove_axis(Axis(1)));
    let age = cohort.participants().numbers("age").unwrap();
    let truth = |age: f64, second: bool| if second { 0.1 * (age - 30.0).powi(2) } else { age };
    let values = Array1::from_shape_fn(20, |row| truth(age[row], row % 2 == 1) + 1e-3 * noise[row]);
    let found = fit(&cohort, &values, "group * poly(age, 2)", &testing("group:age", 0));
    let curves = found.curve("age", &[], None).unwrap();
    let (groups, [x, fitted]) =
        (curves.text("curve").unwrap(), ["age", "fit"].map(|name| curves.numbers(name).unwrap()));
    for row in 0..curves.len() {
        assert_close(fitted[row], truth(x[row], groups[row].as_deref() == Some("b")), 5e-3);
    }
    assert!(found.plot_term("agee", &TermPlotOptions::default()).is_err());

    // A line's standard error at x is that of its slope times √(variance + (x − mean)²).
    let line = fit(&cohort, &noise, "age", &testing("age", 0));
    let band = line.curve("age", &[], None).unwrap();
    let error = column(&line, "se")[0] * (age.var(0.0) + 9.5_f64.powi(2)).sqrt();
    assert_close(band.numbers("high").unwrap()[0] - band.numbers("fit").unwrap()[0], 2.100_922 * error, 1e-5);
}
