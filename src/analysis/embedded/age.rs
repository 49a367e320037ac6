//! How coupling changes with age: in the whole connectome, pair by pair, and between networks.

use std::collections::BTreeMap;
use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

use super::kinds::{network_blocks, within_hemisphere, within_network, within_or_between};
use super::pair_coupling;
use crate::data::{Atlas, Cohort, Relatives, Table};
use crate::embedding::{EmbedOptions, embed_scans};
use crate::error::ensure;
use crate::linalg::{from_upper_triangle, matmul, pair_count, upper_triangle};
use crate::options::options;
use crate::stats::{TTest, fdr, mean, pearson, spearman_contributions, unit_deviations};
use crate::{Progress, Result, memory, rng};

/// Permutations that share one matrix product.
const DRAWS_AT_ONCE: usize = 64;

options! {
    /// Options of [`age_coupling`].
    pub struct AgeCouplingOptions {
        /// The numeric column of the participants' table.
        pub column: String = "age".to_owned(),
        /// A pair counts as related to age where |r| exceeds a threshold. Each is analysed in turn.
        pub thresholds: Vec<f64> = vec![0.25, 0.3, 0.35, 0.4],
        /// Permutations of the ages, for the network contingency analysis.
        pub permutations: usize = 10_000,
        /// A column, such as a family ID, whose members are permuted together.
        /// Unset, it is the column that the cohort is `grouped_by`.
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
    /// cosine. The last row is their difference, by Steiger's test.
    pub summary: Table,
    /// Each scan's `age`, and its coupling by `sc` and by `cosine`.
    pub subjects: Table,
    /// Pearson's r between age and each pair's contribution to the cosines' coupling, regions × regions.
    pub matrix: Array2<f64>,
    /// For each `threshold` and two networks: how many of their `pairs` are `positive` and `negative` beyond it,
    /// how many are `expected` by chance, the permutation `p` of that count, and its FDR-adjusted `q`.
    pub contingency: Table,
    /// For each `threshold`, the pairs beyond it by `network` and `hemisphere` (within or between): their number,
    /// their `mean` r, and its `t` and `p` against zero.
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
    let AgeCouplingOptions { column, thresholds, .. } = options;
    let valid = (1..=100).contains(&thresholds.len()) && thresholds.iter().all(|r| (0.0..1.0).contains(r));
    ensure!(valid, argument, "`thresholds` lists 1 to 100 correlations, each at least 0 and below 1");
    ensure!(
        (1..=1_000_000).contains(&options.permutations),
        argument,
        "`permutations` must be from 1 to 1,000,000"
    );
    let ages = cohort.participants().numbers(column)?;
    let known = Vec::from_iter((0..cohort.len()).filter(|&scan| ages[scan].is_finite()));
    let (count, left_out) = (known.len(), cohort.len() - known.len());
    ensure!(count >= 5, data, "{count} subjects have `{column}`, and at least 5 are needed");
    if left_out > 0 {
        progress.note(format!("left out {left_out} of {} subjects, who lack `{column}`", cohort.len()));
    }
    let (cohort, ages) = (cohort.select(&known)?, ages.select(Axis(0), &known));
    let unit_ages = unit_deviations(&ages);
    ensure!(!unit_ages[0].is_nan(), data, "`{column}` is the same for everyone");
    let relatives = Relatives::new(&cohort, options.groups.as_deref())?;
    if relatives.codes.iter().all(|&group| group + 1 < count) {
        progress.note(
            "scans share a person or a group: only the permutation tests allow for that, not the t-tests",
        );
    }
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
            Ok((pair_coupling(sc.matrix(), sc, fc)?.direct, pair_coupling(cosine.view(), sc, fc)?.direct))
        });
    let (by_sc, by_cosine): (Vec<f64>, Vec<f64>) = couplings.collect::<Result<_>>()?;
    for mut pair in contributions.columns_mut() {
        let centre = mean(&pair);
        let filled = pair.mapv(|x| if x.is_nan() { centre } else { x });
        pair.assign(&unit_deviations(&filled));
    }
    let effects = matmul(unit_ages.view().insert_axis(Axis(0)), contributions.view()).remove_axis(Axis(0));

    let (with_sc, with_cosine) = (pearson(&ages, &by_sc), pearson(&ages, &by_cosine));
    let difference = TTest::steiger(with_cosine, with_sc, pearson(&by_sc, &by_cosine), count);
    let tests = [TTest::correlation(with_sc, count), TTest::correlation(with_cosine, count), difference];
    let shuffled = |draw| {
        unit_ages
            .select(Axis(0), &relatives.permutation(&mut rng::stream(options.seed, "age permutation", draw)))
    };
    Ok(AgeCoupling {
        column: column.clone(),
        summary: Table::new([
            ("measure", ["sc", "cosine", "cosine - sc"].into_iter().collect()),
            ("r", tests.iter().map(|test| test.estimate).collect()),
            ("t", tests.iter().map(|test| test.t).collect()),
            ("p", tests.iter().map(|test| test.p).collect()),
        ])?,
        matrix: from_upper_triangle(atlas.len(), effects.view()),
        contingency: contingency(&contributions, effects.view(), &shuffled, atlas, options, progress)?,
        hemispheres: hemispheres(effects.view(), atlas, thresholds)?,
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

/// `contributions` and the `shuffled` ages are unit deviations, so their products are correlations.
fn contingency(
    contributions: &Array2<f64>,
    effects: ArrayView1<f64>,
    shuffled: &(impl Fn(usize) -> Array1<f64> + Sync),
    atlas: &Atlas,
    options: &AgeCouplingOptions,
    progress: &Progress,
) -> Result<Table> {
    let mut blocks = BTreeMap::<(usize, usize), Vec<usize>>::new();
    for (pair, block) in network_blocks(atlas).into_iter().enumerate() {
        if let Some(block) = block {
            blocks.entry(block).or_default().push(pair);
        }
    }
    if blocks.is_empty() {
        progress.note("the atlas has no networks, so there is no contingency analysis");
    }
    let cells = Vec::from_iter(
        options
            .thresholds
            .iter()
            .flat_map(|&bar| blocks.iter().map(move |(block, pairs)| (bar, block, pairs))),
    );
    let signed = |sign: f64| {
        Vec::from_iter(
            cells
                .iter()
                .map(|(bar, _, pairs)| pairs.iter().filter(|&&pair| sign * effects[pair] > *bar).count()),
        )
    };
    let (positive, negative) = (signed(1.0), signed(-1.0));

    // For each cell, the draws that reach its count, and the sum of their counts.
    let draws = if blocks.is_empty() { 0 } else { options.permutations };
    let task = progress.task("Permuting ages", draws.div_ceil(DRAWS_AT_ONCE));
    let tallies = (0..draws).into_par_iter().step_by(DRAWS_AT_ONCE).map(|first| {
        task.step()?;
        let mut ages = Array2::zeros((DRAWS_AT_ONCE.min(draws - first), contributions.nrows()));
        ages.outer_iter_mut().zip(first..).for_each(|(mut row, draw)| row.assign(&shuffled(draw)));
        let mut tally = Array2::<usize>::zeros((cells.len(), 2));
        let lowest = options.thresholds.iter().copied().fold(1.0, f64::min);
        for null in matmul(ages.view(), contributions.view()).outer_iter() {
            for (block, pairs) in blocks.values().enumerate() {
                let large =
                    Vec::from_iter(pairs.iter().map(|&pair| null[pair].abs()).filter(|&r| r > lowest));
                for cell in (block..cells.len()).step_by(blocks.len()) {
                    let count = large.iter().filter(|&&r| r > cells[cell].0).count();
                    tally[[cell, 0]] += usize::from(count >= positive[cell] + negative[cell]);
                    tally[[cell, 1]] += count;
                }
            }
        }
        Result::<_>::Ok(tally)
    });
    let tally = tallies.try_reduce(|| Array2::zeros((cells.len(), 2)), |a, b| Ok(a + b))?;
    let p = Vec::from_iter(tally.column(0).iter().map(|&hits| (1 + hits) as f64 / (1 + draws) as f64));
    let networks = atlas.networks();
    Table::new([
        ("threshold", cells.iter().map(|cell| cell.0).collect()),
        ("first", cells.iter().map(|cell| networks[cell.1.0].0.as_str()).collect()),
        ("second", cells.iter().map(|cell| networks[cell.1.1].0.as_str()).collect()),
        ("pairs", cells.iter().map(|cell| cell.2.len()).collect()),
        ("positive", positive.into()),
        ("negative", negative.into()),
        ("expected", tally.column(1).iter().map(|&sum| sum as f64 / draws as f64).collect()),
        ("p", p.clone().into()),
        ("q", p.chunks(blocks.len().max(1)).flat_map(fdr).collect()),
    ])
}

fn hemispheres(effects: ArrayView1<f64>, atlas: &Atlas, thresholds: &[f64]) -> Result<Table> {
    let kinds = Vec::from_iter(
        within_network(atlas).into_iter().zip(within_hemisphere(atlas)).map(|(a, b)| a.zip(b)),
    );
    let mut rows = Vec::new();
    for &bar in thresholds {
        for kind in [(true, true), (true, false), (false, true), (false, false)]
            .into_iter()
            .filter(|&kind| kinds.contains(&Some(kind)))
        {
            let beyond = effects.iter().zip(&kinds).filter(|(r, own)| **own == Some(kind) && r.abs() > bar);
            let beyond = Vec::from_iter(beyond.map(|(&r, _)| r));
            rows.push((bar, kind, beyond.len(), TTest::one_sample(&beyond)));
        }
    }
    Table::new([
        ("threshold", rows.iter().map(|row| row.0).collect()),
        ("network", rows.iter().map(|row| within_or_between(row.1.0)).collect()),
        ("hemisphere", rows.iter().map(|row| within_or_between(row.1.1)).collect()),
        ("pairs", rows.iter().map(|row| row.2).collect()),
        ("mean", rows.iter().map(|row| row.3.estimate).collect()),
        ("t", rows.iter().map(|row| row.3.t).collect()),
        ("p", rows.iter().map(|row| row.3.p).collect()),
    ])
}

impl fmt::Display for AgeCoupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Coupling against {} in {} subjects\n{}", self.column, self.subjects.len(), self.summary)
    }
}
