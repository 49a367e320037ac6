//! The rate of the Riemannian objective and gradient beside that of plain f32 matrix products, on one thread.

use std::hint::black_box;
use std::time::{Duration, Instant};

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::linalg::{instruction_set, matmul_into};
use connectolab::models::Riemannian;
use connectolab::models::riemannian::{Objective, plain};
use connectolab::optim::Problem;
use connectolab::{Progress, Result};
use ndarray::Array2;

/// The median rate over two seconds of calls, in GFLOP/s.
fn rate(flops: usize, mut work: impl FnMut()) -> f64 {
    let (began, mut times) = (Instant::now(), Vec::new());
    while began.elapsed() < Duration::from_secs(2) {
        let started = Instant::now();
        work();
        times.push(started.elapsed().as_secs_f64());
    }
    flops as f64 / connectolab::stats::median(&times) / 1e9
}

fn product_rate([rows, depth, columns]: [usize; 3]) -> f64 {
    let (a, b) = (Array2::from_elem((rows, depth), 0.5_f32), Array2::from_elem((depth, columns), 0.25));
    let mut product = Array2::zeros((rows, columns));
    rate(2 * rows * depth * columns, || matmul_into(black_box(product.view_mut()), false, a.view(), b.view()))
}

/// The rate by 7 n² p flops a subject and walk, and the share of those p components that the walks keep.
fn objective_rate(regions: usize, subjects: usize) -> Result<(f64, f64)> {
    let (model, quiet) = (Riemannian::default(), Progress::default());
    let cohort =
        demo_cohort(&DemoOptions { subjects, regions, extras: false, ..Default::default() }, &quiet)?;
    let point = connectolab::models::Model::fit(&model, &cohort, &quiet)?.rotations().clone();
    let mut objective = Objective::new(&model, &cohort, &quiet)?;
    let flops = 7 * regions * regions * model.components * model.walks * subjects;
    let mut kept = 0;
    for sc in cohort.scs()? {
        for length in 1..=model.walks {
            kept += plain::diffusion_map(sc, model.components, length)?.ncols();
        }
    }
    Ok((
        rate(flops, || drop(black_box(objective.evaluate(&point)))),
        (7 * regions * regions * kept) as f64 / flops as f64,
    ))
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let products =
        [[50, 200, 200], [256, 256, 256], [1024, 1024, 1024]].map(|shape| (shape, product_rate(shape)));
    let best = products.iter().map(|(_, rate)| *rate).fold(0.0, f64::max);
    let (objective, kept) = objective_rate(200, 50)?;

    println!("| One thread, {} | GFLOP/s | Share of the best product |\n|---|--:|--:|", instruction_set());
    for ([rows, depth, columns], rate) in products {
        println!("| f32 product, {rows} × {depth} × {columns} | {rate:.0} | {:.0}% |", 100.0 * rate / best);
    }
    for (counting, rate) in [("p = 50", objective), ("only the components kept", kept * objective)] {
        println!(
            "| Objective and gradient, 7n²p with {counting} | {rate:.0} | {:.0}% |",
            100.0 * rate / best
        );
    }
    Ok(())
}
