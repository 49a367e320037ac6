//! QSIRecon, and the reconstruction workflows of QSIPrep from which it grew.
//!
//! A scan's `dwi/*_connectivity.mat` holds every atlas and weighting, as `atlas_<atlas>_<weight>_connectivity`,
//! beside each atlas's `_region_ids` and `_region_labels`. Before version 1.0 the names lack `atlas_`, and QSIPrep
//! named the file after its workflow: `*_msmtconnectome.mat`, `*_gqinetwork.mat`.

use std::cmp::Reverse;
use std::path::Path;

use super::Pipeline;
use super::output::Output;
use crate::io::formats::array_file::{ArrayFile, Purpose};
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::{ReadOptions, formats};

pub(super) struct QsiRecon;

impl Pipeline for QsiRecon {
    fn name(&self) -> &'static str {
        "QSIRecon"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        let is_by_product = ["weights.csv", "_mu.txt"].iter().any(|ending| name.ends_with(ending));
        is_network(&name) || (is_by_product && name.starts_with("sub-") && name.contains("_space-"))
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        if !is_network(&file_name(path)) {
            return Vec::new();
        }
        let recon =
            path.ancestors().skip(1).take(4).map(file_name).find(|name| name.starts_with("qsirecon-"));
        let output = |modality| match &recon {
            Some(folder) => Output::new(modality, path).with("recon", &folder["qsirecon-".len()..]),
            None => Output::new(modality, path),
        };
        // A damaged file stays its subject's, so that reading it gives the cause.
        let Ok(arrays) = formats::open(path, &ReadOptions::default(), Purpose::Connectivity) else {
            return vec![output(Modality::Sc), output(Modality::Lengths)];
        };
        let (lengths, weights): (Vec<_>, Vec<_>) =
            networks(&arrays).partition(|network| network.weight.contains("length"));
        if weights.is_empty() {
            return vec![output(Modality::Sc)];
        }
        let of = |modality, stored: &Network, sc: &Network| {
            Output { variable: Some(stored.variable.to_owned()), ..output(modality) }
                .with("atlas", sc.atlas)
                .with("weight", sc.weight)
        };
        let with_lengths = |sc| {
            let lengths = lengths_of(sc, &lengths).map(|lengths| of(Modality::Lengths, lengths, sc));
            [of(Modality::Sc, sc, sc)].into_iter().chain(lengths)
        };
        weights.iter().flat_map(with_lengths).collect()
    }
}

/// Other tools' files of this name say which atlas they hold.
fn is_network(name: &str) -> bool {
    ["connectivity.mat", "connectome.mat", "network.mat"].iter().any(|ending| name.ends_with(ending))
        && name.starts_with("sub-")
        && name.contains("_space-")
        && !name.contains("_atlas-")
        && !name.contains("_task-")
}

/// A matrix in the file.
struct Network<'a> {
    variable: &'a str,
    atlas: &'a str,
    weight: &'a str,
}

/// An atlas's name may have underscores, so its lists of regions tell where that name ends.
fn networks(arrays: &ArrayFile) -> impl Iterator<Item = Network<'_>> {
    let variables = || arrays.variables.iter().map(|variable| variable.name.as_str());
    let lists = variables().chain(arrays.texts.iter().map(|(name, _)| name.as_str()));
    let prefixes = Vec::from_iter(
        lists.filter_map(|name| name.strip_suffix("_region_ids").or(name.strip_suffix("_region_labels"))),
    );
    variables().filter_map(move |variable| {
        let name = variable.strip_suffix("_connectivity")?;
        let splits = prefixes
            .iter()
            .filter_map(|&prefix| Some((prefix, name.strip_prefix(prefix)?.strip_prefix('_')?)));
        let (prefix, weight) = splits.max_by_key(|(prefix, _)| prefix.len())?;
        Some(Network { variable, atlas: prefix.strip_prefix("atlas_").unwrap_or(prefix), weight })
    })
}

/// The lengths of the streamlines that `sc` counts: `mean_length_end` goes with `count_end`, not `count_pass`.
fn lengths_of<'a>(sc: &Network, lengths: &'a [Network<'a>]) -> Option<&'a Network<'a>> {
    lengths.iter().filter(|lengths| lengths.atlas == sc.atlas).min_by_key(|lengths| {
        let (shared, own): (Vec<_>, Vec<_>) =
            lengths.weight.split('_').partition(|&word| sc.weight.split('_').any(|other| other == word));
        (own.len(), Reverse(shared.len()))
    })
}
