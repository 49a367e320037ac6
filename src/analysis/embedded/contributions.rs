//! What each pair of regions contributes to the coupling.

use ndarray::{Array1, Array2, ArrayView2};

use super::coupling::require_same_regions;
use super::kinds::{network_blocks, within_hemisphere, within_network, within_or_between};
use crate::data::{Atlas, Column, Fc, Sc, Table};
use crate::error::ensure;
use crate::linalg::{from_upper_triangle, pairs, upper_triangle};
use crate::stats::{TTest, mean, quantile, spearman, spearman_contributions};
use crate::{Note, NoteKind, Progress, Result};

/// Each pair's leave-one-out contribution to Spearman's ρ between a measure and FC.
#[derive(Debug, Clone, PartialEq)]
pub struct EdgeContributions {
    /// ρ over all pairs.
    pub rho: f64,
    /// ρ with the pair minus ρ without it, regions × regions.
    pub matrix: Array2<f64>,
    /// A row for each pair: `first`, `second`, `contribution`, its `connection` (direct or indirect), its `network` and
    /// `hemisphere` (within or between), and its `distance`.
    pub pairs: Table,
    /// A row for each `group` of each `split`: the number of `pairs`, their `mean` contribution, and its
    /// `t` and `p` against the split's other pairs, by a jackknife over regions.
    pub summary: Table,
    /// The number of `pairs` and the `mean` contribution between every two networks.
    pub networks: Table,
    /// Spearman's `rho` between the contributions and the measure, the FC and the distance.
    pub correlations: Table,
    /// The regions.
    pub atlas: Atlas,
}

/// Finds each pair's contribution, and splits them by connection, network, hemisphere and distance as far as
/// the atlas allows. `measure` is usually an embedding's cosines, and `sc` says which pairs are connected.
pub fn edge_contributions(
    measure: ArrayView2<f64>,
    sc: &Sc,
    fc: &Fc,
    atlas: &Atlas,
    progress: &Progress,
) -> Result<EdgeContributions> {
    require_same_regions(measure, sc, fc)?;
    let n = sc.n_regions();
    ensure!(atlas.len() == n, data, "the atlas has {} regions, and the SC has {n}", atlas.len());
    let (measure, fc) = (upper_triangle(measure), fc.edges());
    let values = spearman_contributions(&measure, &fc);
    let distance = atlas
        .distances()
        .map_or_else(|_| Array1::from_elem(values.len(), f64::NAN), |d| upper_triangle(d.view()));

    let sided = |within: Vec<Option<bool>>| {
        Vec::from_iter(within.into_iter().map(|within| within.map(within_or_between)))
    };
    let connection = Vec::from_iter(
        sc.edges().iter().map(|&weight| Some(if weight > 0.0 { "direct" } else { "indirect" })),
    );
    let (network, hemisphere) = (sided(within_network(atlas)), sided(within_hemisphere(atlas)));
    let network_of = |kind| {
        Vec::from_iter(
            network.iter().zip(&connection).map(|(label, own)| label.filter(|_| *own == Some(kind))),
        )
    };
    let cuts = [1.0, 2.0].map(|third| quantile(&distance, third / 3.0));
    let reach = |d: &f64| (!d.is_nan()).then(|| REACHES[cuts.iter().filter(|&cut| d > cut).count()]);
    const SIDES: &[&str] = &["within", "between"];
    const REACHES: &[&str] = &["short", "middle", "long"];
    let splits = [
        ("connection", &["direct", "indirect"][..], connection.clone()),
        ("network", SIDES, network.clone()),
        ("network, direct pairs", SIDES, network_of("direct")),
        ("network, indirect pairs", SIDES, network_of("indirect")),
        ("hemisphere", SIDES, hemisphere.clone()),
        ("distance", REACHES, distance.iter().map(reach).collect()),
    ];
    let mut rows = Vec::new();
    for (split, groups, labels) in &splits {
        if labels.iter().all(Option::is_none) && !split.contains(',') {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("the atlas lacks the columns that are needed to split the contributions by {split}"),
            ));
        }
        for group in *groups {
            let of = |inside: bool| {
                let kept = |((&x, label), (i, j)): ((&f64, &Option<&str>), (usize, usize))| {
                    (!x.is_nan() && ((*label)? == *group) == inside).then_some((x, [i, j]))
                };
                Vec::from_iter(values.iter().zip(labels).zip(pairs(n)).filter_map(kept))
            };
            let own = of(true);
            if !own.is_empty() {
                let average = mean(&Vec::from_iter(own.iter().map(|pair| pair.0)));
                rows.push((*split, *group, own.len(), average, TTest::dyadic_difference(&own, &of(false))));
            }
        }
    }

    let text =
        |labels: &[Option<&str>]| labels.iter().map(|label| label.map(str::to_owned)).collect::<Column>();
    let others = [("measure", &measure), ("fc", &fc), ("distance", &distance)];
    Ok(EdgeContributions {
        rho: spearman(&measure, &fc),
        matrix: from_upper_triangle(n, values.view()),
        summary: Table::new([
            ("split", rows.iter().map(|row| row.0).collect()),
            ("group", rows.iter().map(|row| row.1).collect()),
            ("pairs", rows.iter().map(|row| row.2).collect()),
            ("mean", rows.iter().map(|row| row.3).collect()),
            ("t", rows.iter().map(|row| row.4.t).collect()),
            ("p", rows.iter().map(|row| row.4.p).collect()),
        ])?,
        networks: by_networks(&values, atlas)?,
        correlations: Table::new([
            ("variable", others.iter().map(|other| other.0).collect()),
            ("rho", others.iter().map(|other| spearman(&values, other.1)).collect()),
        ])?,
        pairs: Table::new([
            ("first", pairs(n).map(|(i, _)| atlas.names()[i].as_str()).collect()),
            ("second", pairs(n).map(|(_, j)| atlas.names()[j].as_str()).collect()),
            ("contribution", values.into()),
            ("connection", text(&connection)),
            ("network", text(&network)),
            ("hemisphere", text(&hemisphere)),
            ("distance", distance.into()),
        ])?,
        atlas: atlas.clone(),
    })
}

fn by_networks(values: &Array1<f64>, atlas: &Atlas) -> Result<Table> {
    let mut blocks = std::collections::BTreeMap::<(usize, usize), Vec<f64>>::new();
    for (block, &value) in network_blocks(atlas).into_iter().zip(values) {
        if let Some(block) = block.filter(|_| !value.is_nan()) {
            blocks.entry(block).or_default().push(value);
        }
    }
    let networks = atlas.networks();
    Table::new([
        ("first", blocks.keys().map(|block| networks[block.0].0.as_str()).collect()),
        ("second", blocks.keys().map(|block| networks[block.1].0.as_str()).collect()),
        ("pairs", blocks.values().map(Vec::len).collect()),
        ("mean", blocks.values().map(mean).collect()),
    ])
}
