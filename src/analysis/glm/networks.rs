//! A model's results by network, or by pair of networks.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::inference::{Findings, Inference};
use super::outcomes::{Layout, Outcomes};
use super::result::ALPHA;
use crate::data::{Column, Table};
use crate::linalg::pairs;
use crate::{Progress, Result};

/// The outcomes of each network, or of each pair of networks.
type Blocks = BTreeMap<Vec<String>, Vec<usize>>;

impl Outcomes {
    /// The `wanted` edges by their pair of networks, or regions by their network. Other outcomes are in none.
    pub fn network_blocks(&self, wanted: impl Fn(usize) -> bool) -> Blocks {
        let labels = self.atlas.regions().text("network").unwrap_or_default();
        let owners: Vec<Vec<usize>> = match self.layout {
            Layout::Edges => pairs(labels.len()).map(|(i, j)| vec![i, j]).collect(),
            Layout::Regions => (0..labels.len()).map(|region| vec![region]).collect(),
            Layout::Named(_) => Vec::new(),
        };
        let mut blocks = Blocks::new();
        for (outcome, regions) in owners.iter().enumerate().filter(|&(outcome, _)| wanted(outcome)) {
            if let Some(mut networks) = regions.iter().map(|&i| labels[i].clone()).collect::<Option<Vec<_>>>()
            {
                networks.sort_unstable();
                blocks.entry(networks).or_default().push(outcome);
            }
        }
        blocks
    }

    /// Scans × blocks.
    pub fn block_means(&self, blocks: &Blocks) -> Array2<f64> {
        let members = Vec::from_iter(blocks.values());
        Array2::from_shape_fn((self.values.nrows(), members.len()), |(scan, block)| {
            let scan = self.values.row(scan);
            members[block].iter().map(|&outcome| scan[outcome]).sum::<f64>() / members[block].len() as f64
        })
    }
}

/// For each network or pair of them, the counts of its findings, and the model fitted to the mean of its outcomes.
pub(super) fn by_network(
    outcomes: &Outcomes,
    findings: &Findings,
    inference: &Inference,
    progress: &Progress,
) -> Result<Table> {
    let blocks = outcomes.network_blocks(|outcome| !findings.heights[outcome].is_nan());
    if blocks.is_empty() {
        return Ok(Table::default());
    }
    let (keys, unit): (&[&str], _) = match outcomes.layout {
        Layout::Edges => (&["network_a", "network_b"], "edges"),
        _ => (&["network"], "regions"),
    };
    let (members, means) = (Vec::from_iter(blocks.values()), outcomes.block_means(&blocks));
    let found = |sign: f64| -> Column {
        let is_found = |&&i: &&usize| findings.q[i] < ALPHA && sign * findings.heights[i] > 0.0;
        members.iter().map(|own| own.iter().filter(is_found).count()).collect()
    };
    let name = |(end, key): (usize, &&str)| {
        (key.to_string(), blocks.keys().map(|names| names[end].as_str()).collect())
    };
    let mut columns: Vec<(String, Column)> = keys.iter().enumerate().map(name).collect();
    columns.push((unit.into(), members.iter().map(|own| own.len()).collect()));
    columns.extend([("positive".into(), found(1.0)), ("negative".into(), found(-1.0))]);
    columns.extend(inference.test(means.view(), None, progress)?.columns);
    Table::new(columns)
}
