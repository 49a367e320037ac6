//! What each observation contributes to Spearman's ρ.

use ndarray::{Array1, AsArray};

/// Spearman's ρ of all complete pairs, minus that without each pair in turn. Ties are handled exactly, and an
/// incomplete pair gets NaN. It takes two sorts in all.
///
/// A centred rank is aᵢ = ½ Σⱼ sᵢⱼ with sᵢⱼ = sign(xᵢ − xⱼ), and likewise b and t for y. Without k it becomes
/// aᵢ − sᵢₖ / 2, so Σ aᵢ bᵢ changes by −aₖ bₖ − ½ Σ bᵢ sᵢₖ − ½ Σ aᵢ tᵢₖ + ¼ Σ sᵢₖ tᵢₖ. The middle sums are running
/// totals in sorted order, and the last is k's concordance, which a Fenwick tree counts.
pub fn spearman_contributions<'a, 'b>(x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Array1<f64> {
    let (x, y) = (x.into(), y.into());
    let complete = Vec::from_iter((0..x.len().min(y.len())).filter(|&i| !x[i].is_nan() && !y[i].is_nan()));
    let a = Ranking::new(complete.iter().map(|&i| x[i]));
    let b = Ranking::new(complete.iter().map(|&i| y[i]));
    let product: f64 = a.centred.iter().zip(&b.centred).map(|(a, b)| a * b).sum();
    let rho = product / (a.squares * b.squares).sqrt();
    let (b_by_s, a_by_t, concordance) =
        (a.signed_sums(&b.centred), b.signed_sums(&a.centred), concordance(&a, &b));

    let mut contributions = Array1::from_elem(x.len(), f64::NAN);
    for (k, &position) in complete.iter().enumerate() {
        let rest =
            product - a.centred[k] * b.centred[k] - (b_by_s[k] + a_by_t[k]) / 2.0 + concordance[k] / 4.0;
        let spread = a.squares_without(k) * b.squares_without(k);
        if spread > 0.0 {
            contributions[position] = rho - rest / spread.sqrt();
        }
    }
    contributions
}

struct Ranking {
    /// The observations from the smallest to the largest.
    order: Vec<usize>,
    /// Each observation's place among the distinct values.
    levels: Vec<usize>,
    /// How many observations each distinct value has.
    ties: Vec<usize>,
    centred: Vec<f64>,
    /// The sum of the squared centred ranks, (n³ − Σ ties³) / 12.
    squares: f64,
}

impl Ranking {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut sorted: Vec<(f64, usize)> = values.zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let n = sorted.len();
        let (mut levels, mut centred, mut ties) = (vec![0; n], vec![0.0; n], Vec::new());
        let mut before = 0;
        for tie in sorted.chunk_by(|a, b| a.0 == b.0) {
            for &(_, index) in tie {
                levels[index] = ties.len();
                centred[index] = ((2 * before + tie.len()) as f64 - n as f64) / 2.0;
            }
            ties.push(tie.len());
            before += tie.len();
        }
        let squares = centred.iter().map(|rank| rank * rank).sum();
        Self { order: sorted.into_iter().map(|(_, index)| index).collect(), levels, ties, centred, squares }
    }

    fn groups(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&a, &b| self.levels[a] == self.levels[b])
    }

    fn squares_without(&self, k: usize) -> f64 {
        let (n, tie) = (self.order.len() as f64, self.ties[self.levels[k]] as f64);
        self.squares - (n * (n - 1.0) - tie * (tie - 1.0)) / 4.0
    }

    /// For each k, Σᵢ wᵢ sign(xᵢ − xₖ), for weights that sum to zero.
    fn signed_sums(&self, weights: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; weights.len()];
        let mut below = 0.0;
        for group in self.groups() {
            let own: f64 = group.iter().map(|&i| weights[i]).sum();
            group.iter().for_each(|&k| sums[k] = -2.0 * below - own);
            below += own;
        }
        sums
    }
}

/// For each k, Σᵢ sign(xᵢ − xₖ) sign(yᵢ − yₖ).
fn concordance(x: &Ranking, y: &Ranking) -> Vec<f64> {
    let mut seen = Tally { tree: vec![0; y.ties.len() + 1], at: vec![0; y.ties.len()], total: 0 };
    // Σᵢ sign(yᵢ − yₖ) is −2 bₖ over all i. Take from it the sums over xᵢ < xₖ and over xᵢ ≤ xₖ.
    let mut sums = Vec::from_iter(y.centred.iter().map(|rank| -2.0 * rank));
    for group in x.groups() {
        group.iter().for_each(|&k| sums[k] -= seen.above_less_below(y.levels[k]));
        group.iter().for_each(|&k| seen.add(y.levels[k]));
        group.iter().for_each(|&k| sums[k] -= seen.above_less_below(y.levels[k]));
    }
    sums
}

/// Counts of levels, with a Fenwick tree for their running totals.
struct Tally {
    tree: Vec<usize>,
    at: Vec<usize>,
    total: usize,
}

impl Tally {
    fn add(&mut self, level: usize) {
        self.at[level] += 1;
        self.total += 1;
        let mut node = level + 1;
        while node < self.tree.len() {
            self.tree[node] += 1;
            node += node & node.wrapping_neg();
        }
    }

    fn above_less_below(&self, level: usize) -> f64 {
        let (mut below, mut node) = (0, level);
        while node > 0 {
            below += self.tree[node];
            node &= node - 1;
        }
        (self.total - self.at[level]) as f64 - 2.0 * below as f64
    }
}
