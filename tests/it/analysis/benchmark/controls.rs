//! Each control costs a model just what it takes away.

use connectolab::analysis::{Control, ControlOptions, Controls, controls};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan};
use connectolab::io;
use connectolab::linalg::{from_upper_triangle, pair_count};
use connectolab::models::{AnyModel, Residual, custom, diffusion};
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::{direct, in_families, warnings, words};
use crate::support::networks::{atlas_at, demo, on_threads, quiet};
use crate::support::{random_matrix, random_sc, real_data};

const REGIONS: usize = 14;

fn atlas() -> Atlas {
    atlas_at(random_matrix(REGIONS, 3, 0).view())
}

/// Synthetic people whose FC is a `signal`, which may depend on their SC, plus noise.
fn planted(people: u64, seed: u64, density: f64, signal: impl Fn(&Sc) -> Array2<f64>) -> Cohort {
    let scan = |person: u64| {
        let own = 1000 * seed + person;
        let sc = random_sc(REGIONS, density, own);
        let noise = 0.05 * random_matrix(1, pair_count(REGIONS), own).remove_axis(Axis(0));
        let fc = Fc::new(signal(&sc) + from_upper_triangle(REGIONS, noise.view()), FcScale::R).unwrap();
        Scan { id: format!("p{person}"), sc: Some(sc), fc: Some(fc), ..Scan::default() }
    };
    Cohort::new((0..people).map(scan).collect(), atlas()).unwrap()
}

fn own_wiring(sc: &Sc) -> Array2<f64> {
    sc.matrix().mapv(|weight| 0.5 * weight.tanh())
}

fn run(model: impl Into<AnyModel>, cohort: &Cohort) -> Controls {
    controls(&model.into(), cohort, &ControlOptions::default(), &quiet()).unwrap()
}

/// The controls that are shown to lower the accuracy.
fn costly(result: &Controls) -> Vec<String> {
    let [cost, p] = ["cost", "cost_p_holm"].map(|name| result.table.numbers(name).unwrap());
    let rows = words(&result.table, "control").into_iter().enumerate();
    rows.filter(|&(row, _)| cost[row] > 0.0 && p[row] < 0.05).map(|(_, name)| name).collect()
}

#[test]
fn a_model_of_each_persons_wiring_loses_to_every_control() {
    let cohort = planted(20, 0, 0.4, own_wiring);
    let result = on_threads(1, || run(direct(), &cohort));
    assert_eq!(costly(&result), ["swapped", "relabelled", "rewired", "distance"]);
    assert!(result.verdict().contains("direct uses each person's own SC"), "{}", result.verdict());
    assert_eq!(result.table, on_threads(3, || run(direct(), &cohort)).table);
}

#[test]
fn a_model_that_learns_each_edge_does_not_need_the_labels() {
    let result = run(Residual::default(), &planted(40, 0, 0.4, own_wiring));
    assert_eq!(costly(&result), ["swapped", "rewired", "distance"]);
    assert!(result.verdict().contains("not shown to use which region"), "{}", result.verdict());
}

#[test]
fn rewiring_costs_nothing_to_a_model_of_the_degrees() {
    let by_degree = |sc: &Sc| {
        let degree = sc.degree();
        Array2::from_shape_fn((REGIONS, REGIONS), |(i, j)| (degree[i] + degree[j]) / 40.0)
    };
    let model = custom("degrees", |_| Ok(()), move |(), sc| Ok(by_degree(sc)));
    let result = run(model, &planted(20, 0, 0.4, by_degree));
    assert_eq!(costly(&result), ["swapped", "relabelled", "distance"]);
    assert_eq!(result.table.numbers("cost").unwrap()[3], 0.0);
}

#[test]
fn distance_wins_where_fc_follows_distance_alone() {
    let nearness = atlas().distances().unwrap().mapv(|distance| 0.8 * (-distance).exp());
    let result = run(direct(), &planted(20, 0, 0.4, |_| nearness.clone()));
    assert!(result.table.numbers("cost_high").unwrap()[4] < -0.3);
    assert!(
        result.verdict().contains("better than from the real SCs with “distance”"),
        "{}",
        result.verdict()
    );
}

#[test]
fn an_impossible_control_is_left_out_with_its_reason() {
    let complete = planted(10, 0, 1.0, own_wiring).with_atlas(Atlas::unnamed(REGIONS).unwrap()).unwrap();
    let shared = complete.map_sc(|_| Ok(complete.sc(0)?.clone())).unwrap();
    let result = run(direct(), &shared);
    assert_eq!(words(&result.table, "control"), ["real", "relabelled"]);
    let page = result.page().html();
    for reason in ["everyone has the same SC", "cannot be rewired", "lacks coordinates"] {
        assert!(page.contains(reason) && result.notes().any(|note| note.text.contains(reason)), "{reason}");
    }
}

#[test]
fn scrambled_scs_set_off_no_warning() {
    let progress = quiet();
    let result = controls(&diffusion().into(), &demo(15, 30), &ControlOptions::default(), &progress).unwrap();
    assert_eq!(result.table.len(), 5);
    assert_eq!(warnings(progress.notes().iter().chain(result.notes())), [""; 0]);
}

#[test]
fn a_cost_is_found_in_at_most_5_percent_of_cohorts_where_sc_says_nothing() {
    const DRAWS: u64 = 120;
    let p_values = |seed: u64| {
        let cohort = in_families(planted(18, seed, 0.4, |_| Array2::zeros((REGIONS, REGIONS))), 2);
        let groups = (seed % 2 == 1).then(|| "family".to_owned());
        let options = ControlOptions { folds: Some(3), groups, seed, ..Default::default() };
        controls(&direct(), &cohort, &options, &quiet()).unwrap().table.numbers("cost_p").unwrap()
    };
    let p: Vec<_> = (0..DRAWS).into_par_iter().map(p_values).collect();
    let margin = 3.0 * (0.05 * 0.95 / DRAWS as f64).sqrt();
    for control in 1..=4 {
        assert!(p.iter().all(|p| (0.0..=1.0).contains(&p[control])));
        let rate = p.iter().filter(|p| p[control] <= 0.05).count() as f64 / DRAWS as f64;
        println!("{control}: {rate:.3}");
        assert!(rate <= 0.05 + margin, "{control}: {rate}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn diffusion_falls_to_nothing_on_relabelled_nki() {
    let cohort = io::cohort(real_data("cohorts/nki"), &quiet()).unwrap();
    let options =
        ControlOptions { train: Some(50), controls: vec![Control::Relabelled], ..Default::default() };
    let r = controls(&diffusion().into(), &cohort, &options, &quiet()).unwrap().table.numbers("r").unwrap();
    assert!((r[0] - 0.231).abs() < 0.005 && r[1].abs() < 0.03, "{r}");
}
