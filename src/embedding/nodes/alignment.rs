//! The tests of alignment of Levakov et al. (2021): do a region's vectors agree within a person, and between people?

use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

use super::{Embedding, Embeddings};
use crate::data::{Column, Table};
use crate::error::ensure;
use crate::linalg::{matmul, pairs};
use crate::options::options;
use crate::stats::{TTest, label_codes, mean, sd};
use crate::{Progress, Result, rng};

/// A rank test is passed when the right region is among so many nearest ones.
const TOP: usize = 2;

/// The ranks that [`AlignmentTests::ranks`] lists.
const LISTED_RANKS: usize = 20;

options! {
    /// Options of [`test_alignment`].
    pub struct AlignmentOptions {
        /// The largest number of ordered pairs of people to compare. Where there are more, they are drawn at random.
        pub pairs: usize = 200,
        /// The seed of that draw.
        pub seed: u64 = 0,
    }
}

/// How well vectors agree with and without alignment.
#[derive(Debug, Clone, PartialEq)]
pub struct AlignmentTests {
    /// A row for each test: `test`, `n`, the mean and sd of `unaligned` and `aligned`, and their paired `t` and `p`, by
    /// a jackknife over people. `node` and `displacement` are cosines within a person. `rank` and `analogy` are the
    /// shares of answers among the two nearest regions of another person.
    pub summary: Table,
    /// The scores behind the summary: `test`, `first`, `second`, `unaligned`, `aligned`.
    pub scores: Table,
    /// The share of answers at each `rank` from 0, by `test`: `unaligned` and `aligned`.
    pub ranks: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// One test's scores, without and with alignment, for pairs of scans.
struct Outcome<'a> {
    test: &'static str,
    compared: &'a [(usize, usize)],
    scores: [Vec<f64>; 2],
}

/// Compares aligned with unaligned embeddings between people. With `repeat`, an independent embedding of the
/// same scans (another seed, or another session), it also compares them within each person.
pub fn test_alignment(
    embeddings: &Embeddings,
    repeat: Option<&Embeddings>,
    options: &AlignmentOptions,
    progress: &Progress,
) -> Result<AlignmentTests> {
    ensure!((1..=1_000_000).contains(&options.pairs), argument, "`pairs` must be from 1 to 1,000,000");
    let ids = embeddings.ids();
    let (selves, others) =
        (Vec::from_iter((0..ids.len()).map(|scan| (scan, scan))), pairs_of_people(ids, options));
    ensure!(
        repeat.is_some() || !others.is_empty(),
        data,
        "the tests between people need at least two people"
    );
    let conditions = [&embeddings.unaligned, &embeddings.aligned];
    let mut outcomes = Vec::new();

    if let Some(repeat) = repeat {
        ensure!(
            repeat.ids() == ids,
            data,
            "the repeated embeddings are not of the same people in the same order"
        );
        let sizes = [embeddings, repeat].map(|set| set.unaligned[0].options().dimensions);
        ensure!(
            sizes[0] == sizes[1],
            data,
            "the embeddings have {} dimensions, and the repeat has {}",
            sizes[0],
            sizes[1]
        );
        let repeat = repeat.align(embeddings.reference())?;
        let within = |own: &[Embedding], again: &[Embedding]| -> Result<(Vec<f64>, Vec<f64>)> {
            own.par_iter().zip(again).map(|(a, b)| progress.check().map(|()| similarities(a, b))).collect()
        };
        let (before, after) =
            (within(conditions[0], &repeat.unaligned)?, within(conditions[1], &repeat.aligned)?);
        outcomes.push(Outcome { test: "node", compared: &selves, scores: [before.0, after.0] });
        outcomes.push(Outcome { test: "displacement", compared: &selves, scores: [before.1, after.1] });
    }

    let task = progress.task("Testing the alignment", 2 * others.len());
    let between = |set: &[Embedding]| -> Result<Vec<[Array1<f64>; 2]>> {
        let compare =
            |&(a, b): &(usize, usize)| task.step().and_then(|()| rank_shares(&set[a], &set[b], progress));
        others.par_iter().map(compare).collect()
    };
    let shares = [between(conditions[0])?, between(conditions[1])?];
    let mut ranks: Vec<(&str, usize, [f64; 2])> = Vec::new();
    for (index, test) in ["rank", "analogy"].into_iter().enumerate().filter(|_| !others.is_empty()) {
        let each = |score: &dyn Fn(&Array1<f64>) -> f64| {
            shares
                .each_ref()
                .map(|condition| Vec::from_iter(condition.iter().map(|pair| score(&pair[index]))))
        };
        outcomes.push(Outcome {
            test,
            compared: &others,
            scores: each(&|shares| shares.iter().take(TOP).sum()),
        });
        ranks.extend(
            (0..LISTED_RANKS).map(|rank| (test, rank, each(&|shares| shares[rank]).map(|all| mean(&all)))),
        );
    }
    let ranks = Table::new([
        ("test", ranks.iter().map(|row| row.0).collect()),
        ("rank", ranks.iter().map(|row| row.1).collect()),
        ("unaligned", ranks.iter().map(|row| row.2[0]).collect()),
        ("aligned", ranks.iter().map(|row| row.2[1]).collect()),
    ])?;
    Ok(AlignmentTests {
        summary: summary(&outcomes, &label_codes(ids))?,
        scores: scores(&outcomes, ids)?,
        ranks,
        synthetic: embeddings.roster.synthetic,
    })
}

/// Ordered pairs of scans of different people.
fn pairs_of_people(ids: &[String], options: &AlignmentOptions) -> Vec<(usize, usize)> {
    let n = ids.len();
    // A pair of one person's scans is useless, so draw as many more as there are of those.
    let own_pairs: usize = ids.iter().map(|id| ids.iter().filter(|other| *other == id).count()).sum();
    let mut rng = rng::stream(options.seed, "alignment pairs", 0);
    let drawn = rand::seq::index::sample(&mut rng, n * n, (options.pairs + own_pairs).min(n * n));
    let different = drawn.into_iter().map(|code| (code / n, code % n)).filter(|&(a, b)| ids[a] != ids[b]);
    let mut chosen = Vec::from_iter(different.take(options.pairs));
    chosen.sort_unstable();
    chosen
}

/// The unit vectors of the regions that both have.
fn shared_units(a: &Embedding, b: &Embedding) -> [Array2<f64>; 2] {
    let (a, b) = (a.unit_vectors(), b.unit_vectors());
    let shared = Vec::from_iter((0..a.nrows()).filter(|&region| !a.row(region).dot(&b.row(region)).is_nan()));
    [a.select(Axis(0), &shared), b.select(Axis(0), &shared)]
}

/// The mean cosine between a region's two vectors, and between the two displacements of a pair of regions.
fn similarities(a: &Embedding, b: &Embedding) -> (f64, f64) {
    let [a, b] = shared_units(a, b);
    let [aa, ab, bb] = [(&a, &a), (&a, &b), (&b, &b)].map(|(x, y)| matmul(x.view(), y.t()));
    let displacement = |(i, j): (usize, usize)| {
        let product = |gram: &Array2<f64>| gram[[i, i]] + gram[[j, j]] - gram[[i, j]] - gram[[j, i]];
        let lengths = product(&aa) * product(&bb);
        if lengths > 1e-18 { product(&ab) / lengths.sqrt() } else { f64::NAN }
    };
    (mean(ab.diag()), mean(&Vec::from_iter(pairs(a.nrows()).map(displacement))))
}

/// The shares of answers at each listed rank, in the two tests between people. The rank test asks which of b's
/// regions are nearest to aᵢ, and the analogy test which are nearest to aᵢ − aⱼ + bⱼ. The answer should be i.
fn rank_shares(a: &Embedding, b: &Embedding, progress: &Progress) -> Result<[Array1<f64>; 2]> {
    let [a, b] = shared_units(a, b).map(|unit| unit.mapv(|x| x as f32));
    let n = a.nrows();
    let nearness = matmul(a.view(), b.t());
    let shifts = matmul(b.view(), b.t()) - &nearness;
    let (mut plain, mut analogies) = (Array1::zeros(LISTED_RANKS + 1), Array1::zeros(LISTED_RANKS + 1));
    let no_shift = Array2::zeros((1, n));
    for (i, scores) in nearness.outer_iter().enumerate() {
        progress.check()?;
        let scores = scores.to_vec();
        plain[ranks_after(&scores, no_shift.view(), i)[0].min(LISTED_RANKS)] += 1.0 / n as f64;
        for (_, rank) in
            ranks_after(&scores, shifts.view(), i).into_iter().enumerate().filter(|&(j, _)| j != i)
        {
            analogies[rank.min(LISTED_RANKS)] += 1.0 / (n * (n - 1)) as f64;
        }
    }
    Ok([plain, analogies])
}

/// For each row of `shifts` added to `scores`, how many entries exceed the one at `answer`.
fn ranks_after(scores: &[f32], shifts: ArrayView2<f32>, answer: usize) -> Vec<usize> {
    let rank = |shift: &[f32]| {
        let bar = scores[answer] + shift[answer];
        scores.iter().zip(shift).map(|(score, shift)| u32::from(score + shift > bar)).sum::<u32>() as usize
    };
    shifts.as_slice().expect("products are contiguous").chunks_exact(scores.len()).map(rank).collect()
}

/// `people` holds the person of each scan.
fn summary(outcomes: &[Outcome], people: &[usize]) -> Result<Table> {
    let each =
        |value: &dyn Fn(&[Vec<f64>; 2]) -> f64| outcomes.iter().map(|o| value(&o.scores)).collect::<Column>();
    let paired = |outcome: &Outcome| {
        let [before, after] = &outcome.scores;
        // Two exact fits are identical, and their difference is rounding.
        let gains = after.iter().zip(before).map(|(a, b)| if (a - b).abs() < 1e-12 { 0.0 } else { a - b });
        TTest::dyadic(&Vec::from_iter(
            gains.zip(outcome.compared.iter().map(|&(a, b)| [people[a], people[b]])),
        ))
    };
    let tests = Vec::from_iter(outcomes.iter().map(paired));
    Table::new([
        ("test", outcomes.iter().map(|outcome| outcome.test).collect()),
        ("n", outcomes.iter().map(|outcome| outcome.compared.len()).collect()),
        ("unaligned", each(&|scores| mean(&scores[0]))),
        ("unaligned_sd", each(&|scores| sd(&scores[0]))),
        ("aligned", each(&|scores| mean(&scores[1]))),
        ("aligned_sd", each(&|scores| sd(&scores[1]))),
        ("t", tests.iter().map(|test| test.t).collect()),
        ("p", tests.iter().map(|test| test.p).collect()),
    ])
}

fn scores(outcomes: &[Outcome], ids: &[String]) -> Result<Table> {
    let rows =
        || outcomes.iter().flat_map(|outcome| outcome.compared.iter().map(move |pair| (outcome.test, pair)));
    let condition =
        |index: usize| outcomes.iter().flat_map(|outcome| outcome.scores[index].clone()).collect();
    Table::new([
        ("test", rows().map(|(test, _)| test).collect()),
        ("first", rows().map(|(_, pair)| ids[pair.0].as_str()).collect()),
        ("second", rows().map(|(_, pair)| ids[pair.1].as_str()).collect()),
        ("unaligned", condition(0)),
        ("aligned", condition(1)),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_that_belong_to_people_and_not_to_alignment_pass_at_the_nominal_rate() {
        let people = Vec::from_iter(0..15);
        let selves = Vec::from_iter(people.iter().map(|&person| (person, person)));
        let others = Vec::from_iter(pairs(people.len()).flat_map(|(a, b)| [(a, b), (b, a)]));
        let mut hits = Array1::<f64>::zeros(2);
        for seed in 0..1000 {
            let mut rng = rng::stream(seed, "test gains", 0);
            let luck = Vec::from_iter(people.iter().map(|_| rng::normal(&mut rng)));
            let outcomes = [&selves, &others].map(|compared| {
                let gains = compared.iter().map(|&(a, b)| luck[a] + luck[b] + rng::normal(&mut rng));
                Outcome { test: "null", compared, scores: [vec![0.0; compared.len()], gains.collect()] }
            });
            hits +=
                &summary(&outcomes, &people).unwrap().numbers("p").unwrap().mapv(|p| f64::from(p <= 0.05));
        }
        assert!(hits.iter().all(|hits| (25.0..=70.0).contains(hits)), "{hits}");
    }
}
