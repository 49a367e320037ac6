//! How coupling changes with age: in the whole connectome, pair by pair, and between networks.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

use super::kinds::{network_blocks, within_hemisphere, within_network, within_or_between};
use super::pair_coupling;
use super::threshold_tests::{DRAWS_AT_ONCE, ExceedanceTest, test_exceedances};
use crate::Options as _;
use crate::data::{Atlas, Cohort, Relatives, Table, Usage};
use crate::embedding::{EmbedOptions, embed_scans};
use crate::error::ensure;
use crate::linalg::{from_upper_triangle, matmul, pair_count, upper_triangle};
use crate::options::options;
use crate::stats::{TTest, fdr, items_by_code, mean, pearson, spearman_contributions, unit_deviations};
use crate::{Note, NoteKind, Progress, Result, memory, rng};

options! {
    /// Options of [`age_coupling`].
    pub struct AgeCouplingOptions {
        /// The numeric column of the participants' table.
        pub column: String = "age".to_owned(),
        /// A pair counts as related to age where |r| exceeds a threshold. Each is analysed in turn.
        pub thresholds: Vec<f64> = vec![0.25, 0.3, 0.35, 0.4],
        /// Permutations of the ages, for the p-values of `contingency` and `hemispheres`.
        pub permutations: usize = 10_000,
        /// A column, such as a family ID, whose members are permuted together. By default it is the column that the
        /// cohort is `grouped_by`.
        pub groups: Option<String> = None,
        /// The options of `embed`.
        pub embedding: EmbedOptions = EmbedOptions::default(),
        /// The seed of the permutations.
        pub seed: u64 = 0,
    }
}

/// The relation of structure–function coupling to age.
#[derive(Debug, Clone, PartialEq)]
pub struct AgeCoupling {
    /// The column that stood for age.
    pub column: String,
    /// Pearson's `r` between age and coupling over connected pairs, with its `t` and `p`, for the `measure` sc and
    /// cosine. The last row is their difference, by Steiger's test. Where scans share a person or a group, all
    /// three are tested by a jackknife of Fisher's z over the groups.
    pub summary: Table,
    /// Each scan's `age`, and its coupling by `sc` and by `cosine`.
    pub subjects: Table,
    /// Pearson's r between age and each pair's contribution to the cosines' coupling, regions × regions.
    pub matrix: Array2<f64>,
    /// For each `threshold` and two networks: how many of their `pairs` are `positive` and `negative` beyond it,
    /// how many are `expected` by chance, the permutation `p` of that count, and its FDR-adjusted `q`.
    pub contingency: Table,
    /// For each `threshold`, the pairs beyond it by `network` and `hemisphere` (within or between): their number,
    /// their `mean` r, and the two-sided permutation `p` of that mean times √`pairs`.
    pub hemispheres: Table,
    /// The number of scans left out for a missing age.
    pub left_out: usize,
    /// The regions.
    pub atlas: Atlas,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Relates coupling to age, with the network contingency analysis of Sripada et al. (2014).
pub fn age_coupling(
    cohort: &Cohort,
    options: &AgeCouplingOptions,
    progress: &Progress,
) -> Result<AgeCoupling> {
    options.tell_ignored(progress);
    let AgeCouplingOptions { column, thresholds, .. } = options;
    let valid = (1..=100).contains(&thresholds.len()) && thresholds.iter().all(|r| (0.0..1.0).contains(r));
    ensure!(valid, argument, "`thresholds` lists 1 to 100 correlations, each at least 0 and below 1");
    ensure!(
        (1..=1_000_000).contains(&options.permutations),
        argument,
        "`permutations` must be from 1 to 1,000,000"
    );
    let ages = cohort.participants().finite_numbers(column)?;
    let known = Vec::from_iter((0..cohort.len()).filter(|&scan| ages[scan].is_finite()));
    let (count, left_out) = (known.len(), cohort.len() - known.len());
    ensure!(count >= 5, data, "{count} subjects have `{column}`, and at least 5 are needed");
    if left_out > 0 {
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!("left out {left_out} of {} subjects, who lack `{column}`", cohort.len()),
        ));
    }
    let (cohort, ages) = (cohort.select(&known)?, ages.select(Axis(0), &known));
    let unit_ages = unit_deviations(&ages);
    ensure!(!unit_ages[0].is_nan(), data, "`{column}` is the same for everyone");
    let relatives = Relatives::new(&cohort, options.groups.as_deref())?;
    cohort.require_sound(&Usage::SC_AND_FC.columns([column]).independent(&relatives.codes), progress)?;
    cohort.fcs()?;
    let (atlas, pairs) = (cohort.atlas(), pair_count(cohort.n_regions()));
    let held = count + DRAWS_AT_ONCE * rayon::current_num_threads();
    memory::require(8 * pairs as u64 * held as u64, "the contributions of every pair in every subject")?;

    let embeddings = embed_scans(cohort.scans(), &options.embedding, progress)?;
    let mut contributions = Array2::zeros((count, pairs));
    let rows = Vec::from_iter(contributions.outer_iter_mut());
    let couplings =
        rows.into_par_iter().zip(cohort.scans()).zip(&embeddings).map(|((mut row, scan), embedding)| {
            progress.check()?;
            let (sc, fc, cosine) = (scan.sc()?, scan.fc()?, embedding.cosine());
            row.assign(&spearman_contributions(&upper_triangle(cosine.view()), &fc.edges()));
            Ok((
                pair_coupling(sc.dense().view(), sc, fc)?.direct,
                pair_coupling(cosine.view(), sc, fc)?.direct,
            ))
        });
    let (by_sc, by_cosine): (Vec<f64>, Vec<f64>) = couplings.collect::<Result<_>>()?;
    for mut pair in contributions.columns_mut() {
        let centre = mean(&pair);
        let filled = pair.mapv(|x| if x.is_nan() { centre } else { x });
        pair.assign(&unit_deviations(&filled));
    }
    let effects = matmul(unit_ages.view().insert_axis(Axis(0)), contributions.view()).remove_axis(Axis(0));

    let tests = test_correlations([ages.view(), (&by_sc).into(), (&by_cosine).into()], &relatives);
    let shuffled = |draw| {
        unit_ages
            .select(Axis(0), &relatives.permutation(&mut rng::stream(options.seed, "age permutation", draw)))
    };
    let blocks = pairs_by(network_blocks(atlas));
    let kinds = within_network(atlas).into_iter().zip(within_hemisphere(atlas));
    let kinds = pairs_by(kinds.map(|(network, hemisphere)| network.zip(hemisphere).map(Reverse)));
    if blocks.is_empty() {
        progress.tell(Note::new(
            NoteKind::LeftOut,
            "the atlas has no networks, so there is no contingency analysis",
        ));
    }
    let sets = Vec::from_iter(blocks.values().chain(kinds.values()).map(Vec::as_slice));
    let draws = options.permutations;
    let cells =
        test_exceedances(contributions.view(), effects.view(), thresholds, &sets, draws, shuffled, progress)?;
    let (by_block, by_kind) = cells.view().split_at(Axis(1), blocks.len());
    Ok(AgeCoupling {
        column: column.clone(),
        summary: Table::new([
            ("measure", ["sc", "cosine", "cosine - sc"].into_iter().collect()),
            ("r", tests.iter().map(|test| test.estimate).collect()),
            ("t", tests.iter().map(|test| test.t).collect()),
            ("p", tests.iter().map(|test| test.p).collect()),
        ])?,
        matrix: from_upper_triangle(atlas.len(), effects.view()),
        contingency: contingency(by_block, thresholds, &blocks, atlas)?,
        hemispheres: hemispheres(by_kind, thresholds, &kinds)?,
        subjects: Table::new([
            ("participant_id", cohort.ids().into_iter().collect()),
            ("age", ages.into()),
            ("sc", by_sc.into()),
            ("cosine", by_cosine.into()),
        ])?,
        left_out,
        atlas: atlas.clone(),
        synthetic: cohort.is_synthetic(),
    })
}

/// The r of age with the coupling by SC and by cosine, and the second less the first.
fn test_correlations(columns: [ArrayView1<f64>; 3], relatives: &Relatives) -> [TTest; 3] {
    let [ages, by_sc, by_cosine] = columns;
    let (with_sc, with_cosine) = (pearson(ages, by_sc), pearson(ages, by_cosine));
    if !relatives.share_groups() {
        let count = columns.iter().map(|x| x.iter().filter(|x| !x.is_nan()).count()).min().unwrap_or(0);
        let difference = TTest::steiger(with_cosine, with_sc, pearson(by_sc, by_cosine), count);
        return [TTest::correlation(with_sc, count), TTest::correlation(with_cosine, count), difference];
    }
    let fisher_z = |ages: ArrayView1<f64>| {
        let [sc, cosine] = [by_sc, by_cosine].map(|coupling| pearson(ages, coupling).atanh());
        [sc, cosine, cosine - sc]
    };
    let left_out = Vec::from_iter(items_by_code(&relatives.codes).into_iter().map(|group| {
        let mut others = ages.to_owned();
        group.into_iter().for_each(|scan| others[scan] = f64::NAN);
        fisher_z(others.view())
    }));
    let (whole, estimates) = (fisher_z(ages), [with_sc, with_cosine, with_cosine - with_sc]);
    std::array::from_fn(|row| TTest {
        estimate: estimates[row],
        ..TTest::jackknife(whole[row], &Vec::from_iter(left_out.iter().map(|z| z[row])))
    })
}

/// The indices of the pairs that have each key.
type Sets<K> = BTreeMap<K, Vec<usize>>;

fn pairs_by<K: Ord>(keys: impl IntoIterator<Item = Option<K>>) -> Sets<K> {
    let mut sets = Sets::new();
    for (pair, key) in keys.into_iter().enumerate() {
        if let Some(key) = key {
            sets.entry(key).or_default().push(pair);
        }
    }
    sets
}

fn contingency(
    tests: ArrayView2<ExceedanceTest>,
    thresholds: &[f64],
    blocks: &Sets<(usize, usize)>,
    atlas: &Atlas,
) -> Result<Table> {
    let rows =
        || thresholds.iter().flat_map(|&bar| blocks.iter().map(move |(block, pairs)| (bar, block, pairs)));
    let (networks, p) = (atlas.networks(), tests.map(|test| test.count_p));
    Table::new([
        ("threshold", rows().map(|row| row.0).collect()),
        ("first", rows().map(|(_, block, _)| networks[block.0].0.as_str()).collect()),
        ("second", rows().map(|(_, block, _)| networks[block.1].0.as_str()).collect()),
        ("pairs", rows().map(|(.., pairs)| pairs.len()).collect()),
        ("positive", tests.iter().map(|test| test.observed.positive).collect()),
        ("negative", tests.iter().map(|test| test.observed.negative).collect()),
        ("expected", tests.iter().map(|test| test.expected).collect()),
        ("p", p.iter().copied().collect()),
        ("q", p.outer_iter().flat_map(fdr).collect()),
    ])
}

/// A kind is whether a pair lies within a network, and within a hemisphere. Those within come first.
fn hemispheres(
    tests: ArrayView2<ExceedanceTest>,
    thresholds: &[f64],
    kinds: &Sets<Reverse<(bool, bool)>>,
) -> Result<Table> {
    let rows = || thresholds.iter().flat_map(|&bar| kinds.keys().map(move |kind| (bar, kind.0)));
    Table::new([
        ("threshold", rows().map(|row| row.0).collect()),
        ("network", rows().map(|(_, kind)| within_or_between(kind.0)).collect()),
        ("hemisphere", rows().map(|(_, kind)| within_or_between(kind.1)).collect()),
        ("pairs", tests.iter().map(|test| test.observed.count()).collect()),
        ("mean", tests.iter().map(|test| test.observed.sum / test.observed.count() as f64).collect()),
        ("p", tests.iter().map(|test| test.lean_p).collect()),
    ])
}
