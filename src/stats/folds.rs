//! Cross-validation folds that keep groups together and strata balanced.

use std::collections::HashMap;
use std::hash::Hash;

use rand::seq::SliceRandom;

use crate::Result;
use crate::error::ensure;
use crate::rng::Rng;

/// One division of a sample, as ascending indices.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Split {
    /// What is learned from.
    pub train: Vec<usize>,
    /// What is held out.
    pub test: Vec<usize>,
}

/// Numbers the distinct labels from 0, in order of first appearance.
pub fn label_codes<T: Eq + Hash>(labels: impl IntoIterator<Item = T>) -> Vec<usize> {
    let mut codes = HashMap::new();
    let mut code = |label| {
        let next = codes.len();
        *codes.entry(label).or_insert(next)
    };
    labels.into_iter().map(&mut code).collect()
}

/// The number of labels that these [codes](label_codes) stand for.
pub(crate) fn code_count(codes: &[usize]) -> usize {
    codes.iter().max().map_or(0, |last| last + 1)
}

/// For each [code](label_codes), the indices of the items that have it.
pub(crate) fn items_by_code(codes: &[usize]) -> Vec<Vec<usize>> {
    let mut items = vec![Vec::new(); code_count(codes)];
    for (item, &code) in codes.iter().enumerate() {
        items[code].push(item);
    }
    items
}

/// Divides a sample into `k` random folds of about equal size. `groups` holds each item's [code](label_codes),
/// and the items of a group share a fold. With `strata`, each stratum is spread evenly too; a group counts
/// in the stratum of its first item.
pub fn k_folds(k: usize, groups: &[usize], strata: Option<&[usize]>, rng: &mut Rng) -> Result<Vec<Split>> {
    let mut members = items_by_code(groups);
    members.retain(|group| !group.is_empty());
    ensure!(k >= 2, argument, "cross-validation needs at least 2 folds, not {k}");
    ensure!(k <= members.len(), data, "cannot make {k} folds from {} independent subjects", members.len());

    // Large groups go first, each to the fold that has least of its stratum, and then least in all.
    let stratum = |group: &[usize]| strata.map_or(0, |strata| strata[group[0]]);
    members.shuffle(rng);
    members.sort_by_key(|group| (stratum(group), std::cmp::Reverse(group.len())));
    let mut fold_of = vec![0; groups.len()];
    let mut sizes = vec![0; k];
    for stratum in members.chunk_by(|a, b| stratum(a) == stratum(b)) {
        let mut shares = vec![0; k];
        for group in stratum {
            let fold = (0..k).min_by_key(|&fold| (shares[fold], sizes[fold])).unwrap_or(0);
            shares[fold] += group.len();
            sizes[fold] += group.len();
            group.iter().for_each(|&item| fold_of[item] = fold);
        }
    }
    let split = |fold| {
        let (test, train) = (0..groups.len()).partition(|&item| fold_of[item] == fold);
        Split { train, test }
    };
    Ok((0..k).map(split).collect())
}
