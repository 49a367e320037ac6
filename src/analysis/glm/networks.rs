//! A model's results by network, or by pair of networks.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::inference::{Findings, Inference};
use super::outcomes::{Layout, Outcomes};
use super::result::ALPHA;
use crate::data::{Column, Table};
use crate::linalg::pairs;
use crate::{Progress, Result};

/// For each network or pair of them, the counts of its findings, and the model fitted to the mean of its outcomes.
pub(super) fn by_network(
    outcomes: &Outcomes,
    findings: &Findings,
    inference: &Inference,
    progress: &Progress,
) -> Result<Table> {
    let labels = outcomes.atlas.regions().text("network").unwrap_or_default();
    let (keys, unit, owners): (&[&str], _, Vec<Vec<usize>>) = match outcomes.layout {
        Layout::Edges => {
            (&["network_a", "network_b"], "edges", pairs(labels.len()).map(|(i, j)| vec![i, j]).collect())
        }
        Layout::Regions => (&["network"], "regions", (0..labels.len()).map(|region| vec![region]).collect()),
        Layout::Named(_) => return Ok(Table::default()),
    };
    let mut blocks = BTreeMap::<Vec<&str>, Vec<usize>>::new();
    for (outcome, regions) in owners.iter().enumerate().filter(|&(i, _)| !findings.heights[i].is_nan()) {
        if let Some(mut networks) = regions.iter().map(|&i| labels[i].as_deref()).collect::<Option<Vec<_>>>()
        {
            networks.sort_unstable();
            blocks.entry(networks).or_default().push(outcome);
        }
    }
    if blocks.is_empty() {
        return Ok(Table::default());
    }
    let members = Vec::from_iter(blocks.values());
    let means = Array2::from_shape_fn((outcomes.values.nrows(), members.len()), |(scan, block)| {
        let scan = outcomes.values.row(scan);
        members[block].iter().map(|&outcome| scan[outcome]).sum::<f64>() / members[block].len() as f64
    });
    let found = |sign: f64| -> Column {
        let is_found = |&&i: &&usize| findings.q[i] < ALPHA && sign * findings.heights[i] > 0.0;
        members.iter().map(|own| own.iter().filter(is_found).count()).collect()
    };
    let name =
        |(end, key): (usize, &&str)| (key.to_string(), blocks.keys().map(|names| names[end]).collect());
    let mut columns: Vec<(String, Column)> = keys.iter().enumerate().map(name).collect();
    columns.push((unit.into(), members.iter().map(|own| own.len()).collect()));
    columns.extend([("positive".into(), found(1.0)), ("negative".into(), found(-1.0))]);
    columns.extend(inference.test(means.view(), None, progress)?.columns);
    Table::new(columns)
}
