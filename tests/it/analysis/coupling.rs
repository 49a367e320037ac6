//! The communication model, coupling and the comparison of groups.

use connectolab::analysis::{CouplingOptions, CouplingPairs, GroupOptions, compare_groups, coupling};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Scan, Table};
use connectolab::graph::{Measure, communicability};
use connectolab::io::Archive;
use connectolab::models::{Communication, CommunicationFit, Mapping, Model, Restore};
use connectolab::plot::BrainOptions;
use connectolab::report::SignificanceOptions;
use connectolab::stats::{dominance, mean, sd};
use ndarray::{Array1, Array2, Axis, concatenate};

use crate::support::networks::*;
use crate::support::*;

/// People without measurements, of whom every third is a patient.
fn people(count: usize, regions: usize, covariates: Vec<(&str, Array1<f64>)>) -> Cohort {
    let scans = (0..count).map(|id| Scan { id: id.to_string(), ..Scan::default() }).collect();
    let group: Column = (0..count).map(|id| if id % 3 == 0 { "patient" } else { "control" }).collect();
    let table =
        Table::new(covariates.into_iter().map(|(name, x)| (name, x.into())).chain([("group", group)]));
    Cohort::new(scans, Atlas::unnamed(regions).unwrap()).unwrap().with_participants(&table.unwrap()).unwrap()
}

fn adjusting(covariates: &[&str], n: usize) -> GroupOptions {
    GroupOptions {
        covariates: covariates.iter().map(|&name| name.into()).collect(),
        n,
        ..GroupOptions::default()
    }
}

#[test]
fn dominance_agrees_with_netneurotools() {
    let data = concatenate![Axis(1), peer("regression", "x"), peer("regression", "y").t()];
    let centred = &data - data.mean_axis(Axis(0)).unwrap();
    assert_all_close(
        &dominance(centred.t().dot(&centred).view(), 30).unwrap(),
        &peer("regression", "dominance"),
        1e-7,
    );
}

#[test]
fn the_communication_model_recovers_a_planted_measure() {
    let cohort = demo(4, 40).map_scans(|scan| {
        let walks = Fc::new(communicability(scan.sc()?)?, FcScale::R)?;
        let planted = 0.2 + 0.1 * (&walks.matrix() - mean(&walks.edges())) / sd(&walks.edges());
        Ok(Scan { fc: Some(Fc::new(planted, FcScale::R)?), ..scan.clone() })
    });
    let cohort = cohort.unwrap();
    for regional in [false, true] {
        let measures = vec![Measure::Distance, Measure::Communicability, Measure::SearchInformation];
        let model = Communication { measures, regional, ..Communication::default() };
        let fitted = model.fit(&cohort.select(&[0, 1, 2]).unwrap(), &quiet()).unwrap();
        assert_eq!(fitted.coefficients.nrows(), if regional { 40 } else { 1 });
        for (coefficients, shares) in fitted.coefficients.rows().into_iter().zip(fitted.dominance.rows()) {
            assert_all_close(coefficients, &[0.0, 0.1, 0.0, 0.2], 1e-8);
            assert_close(shares.sum(), 1.0, 1e-8);
            assert!(shares[1] > shares[0].max(shares[2]));
        }
        let held_out = cohort.scan(3).unwrap();
        assert_all_close(
            fitted.predict(held_out.sc().unwrap()).unwrap().matrix(),
            held_out.fc().unwrap().matrix(),
            1e-8,
        );
    }
}

#[test]
fn a_stored_communication_model_predicts_the_same_even_for_an_isolated_region() {
    let cohort = demo(3, 30).map_sc(|sc| {
        let kept = Array1::from_shape_fn(30, |region| f64::from(region != 4));
        connectolab::data::Sc::new(&sc.matrix() * &kept * kept.view().insert_axis(Axis(1)))
    });
    let cohort = cohort.unwrap();
    let fitted = Communication { regional: true, ..Communication::default() }.fit(&cohort, &quiet()).unwrap();
    let mut archive = Archive::default();
    fitted.store(&mut archive).unwrap();
    let sc = cohort.sc(0).unwrap();
    assert_eq!(
        CommunicationFit::restore(&archive, 30).unwrap().apply(sc).unwrap(),
        fitted.apply(sc).unwrap()
    );
    assert!(fitted.predict(sc).unwrap().matrix().iter().all(|r| r.abs() < 2.0));
    assert!(CommunicationFit::restore(&archive, 31).is_err());
}

#[test]
fn a_region_that_was_isolated_in_training_gets_a_sane_prediction_once_connected() {
    let cohort = demo(16, 40);
    let training = cohort.select(&Vec::from_iter(0..12)).unwrap().map_sc(|sc| {
        let kept = Array1::from_shape_fn(40, |region| f64::from(region != 4));
        connectolab::data::Sc::new(&sc.matrix() * &kept * kept.view().insert_axis(Axis(1)))
    });
    let model = Communication { regional: true, ..Communication::default() };
    let fitted = model.fit(&training.unwrap(), &quiet()).unwrap();
    for scan in &cohort.scans()[12..] {
        let prediction = fitted.predict(scan.sc().unwrap()).unwrap();
        let [predicted, measured] = [&prediction, scan.fc().unwrap()].map(|fc| fc.matrix().row(4).to_owned());
        assert!(predicted.iter().all(|r| r.abs() < 1.0), "{predicted}");
        assert!((&predicted - &measured).pow2().sum() < measured.pow2().sum(), "worse than predicting zero");
    }
}

#[test]
fn coupling_is_one_where_fc_rises_with_sc() {
    let sc = random_sc(30, 0.4, 0);
    // Unconnected pairs get the highest FC, which only the coupling over all pairs sees.
    let fc = Fc::new(sc.matrix().mapv(|w| if w > 0.0 { w / (1.0 + w) } else { 1.0 }), FcScale::R).unwrap();
    let found = coupling(&sc, &fc, &CouplingOptions::default(), &quiet()).unwrap();
    assert_all_close(found.regional.iter().chain(&found.overall), &[1.0; 31], 1e-12);
    let over = |pairs| {
        coupling(&sc, &fc, &CouplingOptions { pairs: Some(pairs), ..CouplingOptions::default() }, &quiet())
    };
    assert!(over(CouplingPairs::All).unwrap().overall[0] < 0.0);
    assert!(over(CouplingPairs::Unconnected).unwrap_err().message().contains("constant"));
}

#[test]
fn the_group_difference_agrees_with_statsmodels() {
    let (x, y) = (peer("regression", "x"), peer("regression", "y"));
    let cohort = people(30, 5, vec![("a", x.column(0).to_owned()), ("b", x.column(1).to_owned())]);
    let found = compare_groups(&cohort, y.t(), "group", &adjusting(&["a", "b"], 10), &quiet()).unwrap();
    let test = found.overall;
    assert_all_close(
        &[test.estimate, test.low, test.high, test.t, test.p],
        &peer("regression", "contrast"),
        1e-6,
    );
    assert_eq!((found.sizes, found.regions.len()), ([20, 10], 0));
}

#[test]
fn a_planted_region_differs_and_a_confounded_one_does_not() {
    let patient = Array1::from_shape_fn(60, |id| f64::from(id % 3 == 0));
    let age = &patient * 2.0 + random_matrix(60, 1, 1).column(0);
    let mut values = random_matrix(60, 20, 0);
    values.column_mut(3).scaled_add(2.5, &patient);
    values.column_mut(8).scaled_add(2.0, &age);
    (values[[0, 3]], values[[1, 5]]) = (f64::NAN, f64::NAN);
    let cohort = people(60, 20, vec![("age", age)]);
    let differing = |covariates: &[&str]| {
        let found =
            compare_groups(&cohort, values.view(), "group", &adjusting(covariates, 999), &quiet()).unwrap();
        let t = found.significant(0.01).unwrap();
        Vec::from_iter((0..20).filter(|&region| !t[region].is_nan()))
    };
    assert_eq!((differing(&[]), differing(&["age"])), (vec![3, 8], vec![3]));
}

#[test]
fn the_map_of_a_comparison_marks_the_planted_region_or_says_that_there_is_none() {
    let cohort = people(60, 20, Vec::new()).with_atlas(atlas_at(random_matrix(20, 3, 2).view())).unwrap();
    let compare = |effect: f64| {
        let mut values = random_matrix(60, 20, 0);
        values.column_mut(3).scaled_add(effect, &Array1::from_shape_fn(60, |id| f64::from(id % 3 == 0)));
        compare_groups(&cohort, values.view(), "group", &adjusting(&[], 999), &quiet()).unwrap()
    };
    let draw = |effect, alpha, threshold| {
        let options = BrainOptions { width: Some(183.0), ..Default::default() };
        compare(effect)
            .plot_regions(&SignificanceOptions { alpha, threshold }, &options)
            .map(|figure| figure.svg())
    };
    let outlined = draw(2.5, 0.01, false).unwrap();
    assert!(outlined.contains("outlined: 1 region with corrected p &lt; 0.01") && !outlined.contains("grey"));
    assert!(draw(2.5, 0.01, true).unwrap().contains("grey: 19 regions without a significant difference"));
    assert!(draw(0.0, 0.01, false).unwrap().contains("no region has corrected p &lt; 0.01"));
    assert!(draw(2.5, 5.0, false).unwrap_err().message().contains("`alpha`"));
}

#[test]
fn the_max_statistic_holds_the_family_wise_error() {
    let cohort = people(24, 15, vec![("age", random_matrix(24, 1, 0).remove_axis(Axis(1)))]);
    let any_region_passes = |&seed: &u64| {
        let values = random_matrix(24, 15, seed) + 3.0 * random_matrix(24, 1, 0);
        let found =
            compare_groups(&cohort, values.view(), "group", &adjusting(&["age"], 99), &quiet()).unwrap();
        found.regions.numbers("p_max").unwrap().iter().any(|&p| p <= 0.05)
    };
    assert_close((1..=400).filter(any_region_passes).count() as f64 / 400.0, 0.05, 0.035);
}

#[test]
fn thin_regions_do_not_hide_a_difference_elsewhere() {
    let cohort = people(36, 30, Vec::new());
    let mut values = random_matrix(36, 30, 0);
    values.column_mut(0).scaled_add(2.0, &Array1::from_shape_fn(36, |id| f64::from(id % 3 == 0)));
    // Twenty regions keep three people each. Half of them have ties, as ρ over a few pairs has.
    for region in 10..30 {
        let mut column = values.column_mut(region);
        let kept = if region < 20 { [column[0], column[1], column[2]] } else { [1.0, 1.0, -0.5] };
        column.fill(f64::NAN);
        (0..3).for_each(|place| column[region + place] = kept[place]);
    }
    let found = compare_groups(&cohort, values.view(), "group", &adjusting(&[], 999), &quiet()).unwrap();
    assert_eq!(found.regions.numbers("n").unwrap().to_vec(), [vec![36.0; 10], vec![3.0; 20]].concat());
    let p_max = found.regions.numbers("p_max").unwrap();
    assert!(p_max[0] < 0.01 && p_max.iter().skip(1).all(|&p| p > 0.05), "{}", found.regions);
}

#[test]
fn permuting_whole_families_holds_the_error_among_relatives() {
    // Families of four share a diagnosis, and most of their values.
    let family = |id: usize| id % 12;
    let cohort = people(48, 3, vec![("family", Array1::from_shape_fn(48, |id| family(id) as f64))]);
    let false_positives = |groups: Option<&str>| {
        let options = GroupOptions { groups: groups.map(str::to_owned), ..adjusting(&[], 39) };
        let passes = |seed: u64| {
            let shared = random_matrix(12, 3, seed).select(Axis(0), &Vec::from_iter((0..48).map(family)));
            let values = shared + 0.3 * random_matrix(48, 3, 1000 + seed);
            let found = compare_groups(
                &cohort,
                values.view(),
                "group",
                &GroupOptions { seed, ..options.clone() },
                &quiet(),
            )
            .unwrap();
            let least = found.regions.numbers("p_max").unwrap().fold(1.0, |least: f64, &p| least.min(p));
            ndarray::array![found.overall.p, least].mapv(|p| f64::from(p <= 0.05))
        };
        (0..200).map(passes).fold(Array1::<f64>::zeros(2), |sum, passed| sum + passed) / 200.0
    };
    assert!(false_positives(None).iter().all(|&rate| rate > 0.2));
    assert_all_close(&false_positives(Some("family")), &[0.05, 0.05], 0.04);
}

#[test]
fn unfit_groups_are_refused() {
    let cohort = people(12, 3, vec![("twin", Array1::from_shape_fn(12, |id| f64::from(id % 3 == 0)))]);
    let message = |values: Array2<f64>, column, covariates: &[&str]| {
        compare_groups(&cohort, values.view(), column, &adjusting(covariates, 9), &quiet())
            .unwrap_err()
            .to_string()
    };
    assert!(message(random_matrix(12, 3, 0), "participant_id", &[]).contains("12 different values"));
    assert!(message(random_matrix(12, 3, 0), "group", &["twin"]).contains("cannot be told"));
    assert!(message(random_matrix(11, 3, 0), "group", &[]).contains("11 × 3"));
}
