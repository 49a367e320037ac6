//! Ensembles of null networks.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, array};
use rayon::prelude::*;

use super::rewire::Rewirer;
use super::{Ensemble, NullPlan, RewireOptions, Rewired};
use crate::data::{Column, Sc, Table};
use crate::error::ensure;
use crate::io::Shard;
use crate::options::options;
use crate::{Error, Progress, Result};

/// What [`NullNetworks::summary`] tells of each network.
const QUALITIES: [&str; 7] =
    ["swaps", "changed", "degree_error", "strength_r", "strength_error", "length_error", "components"];

options! {
    /// The size of an ensemble of null networks, and where it is kept.
    pub struct EnsembleOptions {
        /// The number of nulls.
        pub n: usize = 1000,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
        /// A folder to keep the networks in. They are then made at once, or read if they are there already.
        pub out: Option<PathBuf> = None,
    }
}

/// Null networks of one SC. Each is made when it is asked for, unless they were read from files.
#[derive(Clone)]
pub struct NullNetworks {
    pub(super) sc: Sc,
    pub(super) plan: NullPlan,
    pub(super) source: Arc<Source>,
}

pub(super) enum Source {
    Rewiring(Box<Rewirer>),
    /// Each network's edge list and its qualities.
    Stored(Vec<[Array2<f64>; 2]>),
}

/// An ensemble of [rewired](super::rewire) networks. Its first is the one that `rewire` gives.
pub fn null_networks(
    sc: &Sc,
    distances: Option<ArrayView2<f64>>,
    options: &RewireOptions,
    size: &EnsembleOptions,
    progress: &Progress,
) -> Result<NullNetworks> {
    let model = format!("null networks that keep {}", options.preserve);
    let plan = NullPlan::new(&model, size.n, size.shard, 0, serde_json::json!(options))?
        .depending_on("sc", sc.matrix())
        .depending_on("distances", distances.into_iter().flatten());
    let rewirer = Rewirer::new(sc, distances, options, progress)?;
    // One trial tells now, and once, whether the graph can be rewired.
    rewirer.note_shortfall(rewirer.trial(progress)?, progress);
    let networks =
        NullNetworks { sc: sc.clone(), plan, source: Arc::new(Source::Rewiring(Box::new(rewirer))) };
    match &size.out {
        Some(folder) => networks.kept_in(folder, progress),
        None => Ok(networks),
    }
}

impl Ensemble for NullNetworks {
    type Member = Sc;

    fn plan(&self) -> &NullPlan {
        &self.plan
    }

    fn original(&self) -> Sc {
        self.sc.clone()
    }

    fn member(&self, place: usize, progress: &Progress) -> Result<Sc> {
        let index = self.plan.index(place)?;
        match &*self.source {
            Source::Rewiring(rewirer) => Ok(rewirer.draw(index, progress)?.sc),
            Source::Stored(networks) => from_edge_list(self.sc.n_regions(), networks[place][0].view()),
        }
    }
}

impl NullNetworks {
    /// A row a network: its number as `null`, and the measures of [`Rewired`].
    pub fn summary(&self, progress: &Progress) -> Result<Table> {
        let rows = self.each(progress, |[_, qualities]| qualities.clone(), qualities)?;
        let column = |(k, name)| (name, rows.iter().map(|row| row[[0, k]]).collect());
        let numbers = ("null", Column::from(self.plan.indices().to_vec()));
        Table::new([numbers].into_iter().chain(QUALITIES.into_iter().enumerate().map(column)))
    }

    /// Each network's edge list and qualities.
    pub(super) fn packed(&self, progress: &Progress) -> Result<Vec<[Array2<f64>; 2]>> {
        self.each(progress, Clone::clone, |network| [edge_list(&network.sc), qualities(network)])
    }

    /// Something of each network, whether it is stored or made now, on all cores.
    fn each<T: Send>(
        &self,
        progress: &Progress,
        of_stored: impl Fn(&[Array2<f64>; 2]) -> T,
        of_new: impl Fn(&Rewired) -> T + Sync,
    ) -> Result<Vec<T>> {
        let rewirer = match &*self.source {
            Source::Stored(networks) => return Ok(networks.iter().map(of_stored).collect()),
            Source::Rewiring(rewirer) => rewirer,
        };
        let task = progress.task(self.plan.model(), self.plan.count());
        let make = |&index: &usize| {
            let network = rewirer.draw(index, progress)?;
            task.step().map(|()| of_new(&network))
        };
        self.plan.indices().par_iter().map(make).collect()
    }
}

fn qualities(network: &Rewired) -> Array2<f64> {
    let &Rewired {
        swaps, changed, degree_error, strength_r, strength_error, length_error, components, ..
    } = network;
    array![[swaps as f64, changed, degree_error, strength_r, strength_error, length_error, components as f64]]
}

/// Checks a network as it was read from a file.
pub(super) fn checked(matrices: Vec<Array2<f64>>) -> Result<[Array2<f64>; 2]> {
    let damaged = || Error::format("a stored null network is damaged");
    let network: [Array2<f64>; 2] = matrices.try_into().map_err(|_| damaged())?;
    (network[0].ncols() == 3 && network[1].dim() == (1, QUALITIES.len()))
        .then_some(network)
        .ok_or_else(damaged)
}

/// A row a connection: its two regions and its weight.
fn edge_list(sc: &Sc) -> Array2<f64> {
    Vec::from_iter(sc.connections().map(|(i, j)| [i as f64, j as f64, sc.matrix()[[i, j]]])).into()
}

fn from_edge_list(regions: usize, edges: ArrayView2<f64>) -> Result<Sc> {
    let mut weights = Array2::zeros((regions, regions));
    for edge in edges.rows() {
        let (i, j) = (edge[0] as usize, edge[1] as usize);
        ensure!(i.max(j) < regions, format, "a stored null network names a region that does not exist");
        (weights[[i, j]], weights[[j, i]]) = (edge[2], edge[2]);
    }
    Sc::new(weights)
}

impl fmt::Display for NullNetworks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ensemble: {} · {} regions", self.plan, self.sc.n_regions())
    }
}

impl fmt::Debug for NullNetworks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
