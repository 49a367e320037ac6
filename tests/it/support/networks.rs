//! What the tests of networks and maps share.

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Column, Sc, Table};
use ndarray::{Array1, Array2, ArrayView2};

use crate::support::fixture;

/// An array that `tests/peers/networks.py` wrote.
pub fn peer(file: &str, key: &str) -> Array2<f64> {
    let text = std::fs::read_to_string(fixture(&format!("networks/{file}.json"))).unwrap();
    let rows = serde_json::from_str::<serde_json::Value>(&text).unwrap()[key].take();
    let rows: Vec<Vec<Option<f64>>> = serde_json::from_value(rows).unwrap();
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, j)| rows[i][j].unwrap_or(f64::INFINITY))
}

pub fn peer_row(file: &str, key: &str) -> Array1<f64> {
    peer(file, key).row(0).to_owned()
}

/// An atlas with these centroids, whose hemispheres follow the sign of x.
pub fn atlas_at(points: ArrayView2<f64>) -> Atlas {
    let names: Column = (0..points.nrows()).map(|region| format!("r{region}")).collect();
    let sides = points.column(0).iter().map(|&x| if x < 0.0 { "L" } else { "R" }).collect();
    let axes = ["x", "y", "z"].into_iter().zip(points.columns()).map(|(name, x)| (name, x.to_vec().into()));
    Atlas::new(Table::new([("name", names), ("hemisphere", sides)].into_iter().chain(axes)).unwrap()).unwrap()
}

/// The graph with these edges, each of weight 1.
pub fn graph(regions: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Sc {
    let mut weights = Array2::zeros((regions, regions));
    for (i, j) in edges {
        (weights[[i, j]], weights[[j, i]]) = (1.0, 1.0);
    }
    Sc::new(weights).unwrap()
}

pub fn demo(subjects: usize, regions: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions, extras: false, ..DemoOptions::default() }, &quiet())
        .unwrap()
}

pub fn quiet() -> Progress {
    Progress::default()
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// What `work` returns on a pool of this many threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
