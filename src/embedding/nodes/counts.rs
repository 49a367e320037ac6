//! The co-occurrences that the biased walk gives on average, computed without walking.
//!
//! The walk remembers one step, so it is a Markov chain on directed edges. With Z(u, v) = Σₓ α(u, x) P(v, x),
//! it goes from the edge (u, v) to (v, x) with the probability α(u, x) P(v, x) / Z(u, v).

use ndarray::{Array2, Axis, Zip};

use super::EmbedOptions;
use super::walk::Walk;
use crate::data::Sc;
use crate::linalg::matmul;
use crate::{Progress, Result};

/// How often each region is expected in each other's context, for one walk from every connected region.
/// As in word2vec, whose window shrinks at random, a context d steps away counts (window − d + 1) / window.
pub fn expected_cooccurrences(sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Array2<f64>> {
    cooccurrences(&Walk::new(sc, options)?, options, progress)
}

pub(super) fn cooccurrences(walk: &Walk, options: &EmbedOptions, progress: &Progress) -> Result<Array2<f64>> {
    let totals = matmul(walk.bias.view(), walk.transitions.t());
    let chain = Chain { walk, scales: totals.mapv_into(|z| if z > 0.0 { z.recip() } else { 0.0 }) };
    let departures = chain.departures(options, progress)?;
    let forward = match departures.as_slice() {
        [one] => one.clone(),
        [one, two] => chain.after_two(two) + one,
        [one, two, three] => chain.after_three(three, progress)? + chain.after_two(two) + one,
        _ => chain.after_any(&departures, progress)?,
    };
    Ok(&forward + &forward.t())
}

struct Chain<'a> {
    walk: &'a Walk,
    /// 1 / Z(u, v).
    scales: Array2<f64>,
}

impl Chain<'_> {
    /// Moves a mass on directed edges one step on.
    fn step(&self, mass: &Array2<f64>) -> Array2<f64> {
        matmul((mass * &self.scales).t(), self.walk.bias.view()) * &self.walk.transitions
    }

    /// For each lag d from 1, the weighted number of times that an edge begins d steps which fit in the walk.
    fn departures(&self, options: &EmbedOptions, progress: &Progress) -> Result<Vec<Array2<f64>>> {
        let mut mass = self.walk.transitions.clone();
        let mut so_far = mass.clone();
        let mut departures = Vec::new();
        for lag in (1..options.length).rev() {
            progress.check()?;
            if lag <= options.window {
                departures.push(&so_far * ((options.window - lag + 1) as f64 / options.window as f64));
            }
            if lag > 1 {
                mass = self.step(&mass);
                so_far += &mass;
            }
        }
        departures.reverse();
        Ok(departures)
    }

    /// From u to x by u → v → x.
    fn after_two(&self, departures: &Array2<f64>) -> Array2<f64> {
        matmul((departures * &self.scales).view(), self.walk.transitions.view()) * &self.walk.bias
    }

    /// From u to y by u → v → x → y. For each v, both u and x are its neighbours, so the sum over x is a small product.
    /// These products are most of the work on a large atlas, so they are in single precision.
    fn after_three(&self, departures: &Array2<f64>, progress: &Progress) -> Result<Array2<f64>> {
        let Walk { transitions, bias, connected } = self.walk;
        let [moves, biases] = [transitions, bias].map(|matrix| matrix.mapv(|x| x as f32));
        let mut counts = Array2::<f64>::zeros(transitions.dim());
        for &v in connected {
            progress.check()?;
            let linked = |&u: &usize| transitions[[v, u]] > 0.0 || transitions[[u, v]] > 0.0;
            let near: Vec<usize> = (0..transitions.nrows()).filter(linked).collect();
            let leaving =
                Vec::from_iter(near.iter().map(|&x| (transitions[[v, x]] * self.scales[[v, x]]) as f32));
            let mut through = Array2::zeros((near.len(), near.len()));
            for (mut row, &u) in through.outer_iter_mut().zip(&near) {
                let bias = biases.row(u);
                Zip::from(&mut row)
                    .and(&near)
                    .and(&leaving)
                    .for_each(|to, &x, leaving| *to = bias[x] * leaving);
            }
            let onward = matmul(through.view(), moves.select(Axis(0), &near).view());
            for (row, &u) in onward.outer_iter().zip(&near) {
                let arriving = departures[[u, v]] * self.scales[[u, v]];
                Zip::from(counts.row_mut(u))
                    .and(row)
                    .and(biases.row(v))
                    .for_each(|count, mass, bias| *count += arriving * f64::from(mass * bias));
            }
        }
        Ok(counts)
    }

    /// All lags at once, by Horner's rule, for one first region at a time.
    fn after_any(&self, departures: &[Array2<f64>], progress: &Progress) -> Result<Array2<f64>> {
        let mut counts = Array2::zeros(self.scales.dim());
        for &u in &self.walk.connected {
            let mut mass = Array2::zeros(self.scales.dim());
            for (index, departures) in departures.iter().rev().enumerate() {
                progress.check()?;
                if index > 0 {
                    mass = self.step(&mass);
                }
                mass.row_mut(u).scaled_add(1.0, &departures.row(u));
            }
            counts.row_mut(u).assign(&mass.sum_axis(Axis(0)));
        }
        Ok(counts)
    }
}
