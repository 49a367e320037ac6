//! The tuned swaps and the grid of nearest regions, each beside a plain version.

use std::collections::HashSet;
use std::f64::consts::FRAC_1_SQRT_2;

use connectolab::data::{Atlas, Column, Sc, Table};
use connectolab::nulls::*;
use connectolab::rng;
use ndarray::{Array2, ArrayView2, arr2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::networks::*;
use crate::support::*;

type Edge = (usize, usize);

/// Makes up to `wanted` swaps, one attempt at a time, and returns how many.
fn plain_swaps(edges: &mut [Edge], wanted: usize, budget: &mut usize, rng: &mut Xoshiro256PlusPlus) -> usize {
    let both_ways = |(i, j): Edge| [(i, j), (j, i)];
    let (mut present, mut made) = (HashSet::<Edge>::from_iter(edges.iter().copied().flat_map(both_ways)), 0);
    while made < wanted && *budget > 0 {
        *budget -= 1;
        let bits: u64 = rng.random();
        let [first, second] =
            [bits >> 32, bits & 0xffff_fffe].map(|x| ((x * edges.len() as u64) >> 32) as usize);
        let ((a, b), (c, d)) = (edges[first], both_ways(edges[second])[bits as usize & 1]);
        if a != d && c != b && !present.contains(&(a, d)) && !present.contains(&(c, b)) {
            [(a, b), (c, d)].into_iter().flat_map(both_ways).for_each(|pair| _ = present.remove(&pair));
            present.extend([(a, d), (c, b)].into_iter().flat_map(both_ways));
            (edges[first], edges[second]) = ((d, a), (b, c));
            made += 1;
        }
    }
    made
}

/// The degree null, and its number of swaps.
fn plain_rewiring(sc: &Sc, options: &RewireOptions) -> (Sc, usize) {
    let n = sc.n_regions();
    let original = Vec::from_iter(connectolab::linalg::pairs(n).filter(|&pair| sc.matrix()[pair] > 0.0));
    let mut rng = Xoshiro256PlusPlus::from_rng(&mut rng::stream(options.seed, "rewire", 0));
    let wanted = (options.swaps * original.len() as f64).round() as usize;
    let (mut edges, mut done, mut window, mut budget) =
        (original.clone(), 0, original.len(), 200 * wanted.max(100));
    let pieces = |edges: &[Edge]| graph(n, edges.iter().copied()).n_components();
    while done < wanted && budget > 0 {
        let mut tried = edges.clone();
        let made = plain_swaps(&mut tried, window.min(wanted - done), &mut budget, &mut rng);
        if options.connected && pieces(&tried) > pieces(&edges) {
            window = made.div_ceil(2);
        } else {
            (edges, done, window) = (tried, done + made, (window + window.div_ceil(2)).min(wanted));
        }
    }
    let mut weights = Array2::zeros((n, n));
    for (&(i, j), &was) in edges.iter().zip(&original) {
        (weights[[i, j]], weights[[j, i]]) = (sc.matrix()[was], sc.matrix()[was]);
    }
    (Sc::new(weights).unwrap(), done)
}

#[test]
fn the_tuned_swaps_are_the_plain_ones() {
    let ring = graph(30, (0..30).map(|i| (i, (i + 1) % 30)));
    // Sizes around the primes 29 and 31; graphs in pieces; and one so dense that the attempts run out.
    let random = [(28, 0.2), (29, 0.5), (30, 0.06), (31, 0.3), (70, 0.15), (20, 0.96)];
    let graphs = random.map(|(regions, density)| random_sc(regions, density, 1));
    let mut fell_short = false;
    for (sc, seed) in graphs.iter().chain([&ring, &graph(4, [(0, 1), (2, 3)])]).zip(0..) {
        for connected in [true, false] {
            let options = RewireOptions { swaps: 3.0, connected, seed, ..RewireOptions::default() };
            let null = rewire(sc, None, &options, &quiet()).unwrap();
            assert_eq!(null.components, null.sc.n_components());
            fell_short |= (null.swaps as f64) < 1.5 * sc.degree().sum();
            assert!((null.sc, null.swaps) == plain_rewiring(sc, &options), "graph {seed}, {connected}");
        }
    }
    assert!(fell_short);
}

/// An atlas of one hemisphere, with these places on its sphere.
fn on_sphere(points: ArrayView2<f64>) -> Atlas {
    let names: Column = (0..points.nrows()).map(|region| format!("r{region}")).collect();
    let sides = vec!["L"; points.nrows()].into_iter().collect();
    let axes = ["sphere_x", "sphere_y", "sphere_z"].into_iter().zip(points.columns());
    let axes = axes.map(|(name, values)| (name, values.to_vec().into()));
    Atlas::new(Table::new([("name", names), ("hemisphere", sides)].into_iter().chain(axes)).unwrap()).unwrap()
}

/// For each point, all the turned points that are nearest to it.
fn plain_nearest(points: ArrayView2<f64>, rotation: ArrayView2<f64>) -> Vec<Vec<usize>> {
    let dot = |[x, y, z]: [f64; 3], [a, b, c]: [f64; 3]| x * a + y * b + z * c;
    let units = Vec::from_iter(points.rows().into_iter().map(|p| [0, 1, 2].map(|k| p[k] / p.dot(&p).sqrt())));
    let turned =
        Vec::from_iter(units.iter().map(|&p| [0, 1, 2].map(|k| dot(p, [0, 1, 2].map(|i| rotation[[i, k]])))));
    let nearest = |&place: &[f64; 3]| {
        let cosines = Vec::from_iter(turned.iter().map(|&point| dot(place, point)));
        let largest = cosines.iter().copied().fold(f64::MIN, f64::max);
        Vec::from_iter((0..cosines.len()).filter(|&point| cosines[point] == largest))
    };
    units.iter().map(nearest).collect()
}

#[test]
fn the_grid_finds_the_nearest_region_and_the_first_of_equals() {
    // A lattice lies on the corners, edges and middles of the cube's faces, and has several points on one ray.
    let lattice =
        (0..125).filter(|&code| code != 62).map(|code| [1, 5, 25].map(|unit| f64::from(code / unit % 5 - 2)));
    let mut circle = random_matrix(40, 3, 1);
    circle.column_mut(2).fill(0.0);
    let clouds = [
        Array2::from(Vec::from_iter(lattice)),
        random_matrix(150, 3, 0),
        random_matrix(60, 3, 2) * 1e-3 + 1.0,
        random_matrix(1, 3, 3),
        random_matrix(3, 3, 4),
        Array2::ones((50, 3)),
        circle,
    ];
    let h = FRAC_1_SQRT_2;
    let mut rotations = vec![
        Array2::eye(3),
        arr2(&[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]),
        arr2(&[[h, -h, 0.0], [h, h, 0.0], [0.0, 0.0, 1.0]]),
        arr2(&[[-1.0, 0.0, 0.0], [0.0, h, h], [0.0, h, -h]]),
    ];
    rotations.extend((0..12).map(|seed| {
        let matrix = random_matrix(3, 3, seed);
        connectolab::linalg::eigh((&matrix + &matrix.t()).view()).unwrap().vectors
    }));
    let mut ties = 0;
    for (cloud, points) in clouds.iter().enumerate() {
        let atlas = on_sphere(points.view());
        for rotation in &rotations {
            let nearest = plain_nearest(points.view(), rotation.view());
            ties += nearest.iter().filter(|equals| cloud == 0 && equals.len() > 2).count();
            let found = rotate_regions(&atlas, rotation.view(), SpinMethod::Nearest).unwrap();
            assert_eq!(
                found,
                Vec::from_iter(nearest.iter().map(|equals| Some(equals[0]))),
                "{cloud}: {rotation}"
            );
        }
    }
    assert!(ties > 0);
}
