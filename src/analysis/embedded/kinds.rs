//! The kinds of pairs of regions. Each function lists the pairs in the order of the upper triangle.

use crate::data::Atlas;
use crate::linalg::pairs;

/// Each pair's two networks, as indices into [`Atlas::networks`] with the lower first, if both regions have one.
pub fn network_blocks(atlas: &Atlas) -> Vec<Option<(usize, usize)>> {
    let mut network = vec![None; atlas.len()];
    for (index, (_, regions)) in atlas.networks().iter().enumerate() {
        regions.iter().for_each(|&region| network[region] = Some(index));
    }
    pairs(atlas.len()).map(|(i, j)| network[i].zip(network[j]).map(|(a, b)| (a.min(b), a.max(b)))).collect()
}

/// Whether each pair lies within one network, where that is known.
pub fn within_network(atlas: &Atlas) -> Vec<Option<bool>> {
    network_blocks(atlas).into_iter().map(|block| block.map(|(a, b)| a == b)).collect()
}

/// Whether each pair lies within one hemisphere, where that is known.
pub fn within_hemisphere(atlas: &Atlas) -> Vec<Option<bool>> {
    let sides = atlas.hemispheres();
    pairs(atlas.len()).map(|(i, j)| sides[i].zip(sides[j]).map(|(a, b)| a == b)).collect()
}

pub fn within_or_between(within: bool) -> &'static str {
    if within { "within" } else { "between" }
}
