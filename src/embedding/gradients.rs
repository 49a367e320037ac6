//! Gradients: the few axes along which the regions' connectivity profiles differ most.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::affinity::{Affinity, strongest_per_row};
use crate::Options as _;
use crate::data::{Column, Fc, Table};
use crate::error::ensure;
use crate::graph::component_count;
use crate::linalg::{Eigen, eigh, matmul, pairs, peak, svd};
use crate::options::{choices, options};
use crate::stats::{mean, pearson, variance, varies};
use crate::{Error, Note, NoteKind, Progress, Result};

/// An affinity below this share of the largest is lost in rounding.
const NEGLIGIBLE: f64 = 1e-12;

const ALL_BUT_DISCONNECTED: &str = "the affinity is nearly disconnected; raise `keep` or lower `gamma`";

choices! {
    /// How an affinity matrix becomes gradients.
    pub enum GradientMethod {
        /// Diffusion maps (Coifman and Lafon, 2006).
        Diffusion,
        /// Laplacian eigenmaps (Belkin and Niyogi, 2003).
        Laplacian,
        /// Principal components.
        Pca,
    }
}

options! {
    /// Options of [`gradients`].
    pub struct GradientOptions {
        /// "diffusion", "laplacian" or "pca".
        pub method: GradientMethod = GradientMethod::Diffusion,
        /// The affinity: "normalised_angle", "cosine", "pearson", "spearman", "gaussian" or "none".
        pub kernel: Affinity = Affinity::NormalisedAngle,
        /// The largest number of gradients to return.
        pub components: usize = 10,
        /// The share of each row that is kept, from its largest value down.
        pub keep: f64 = 0.1,
        /// How far a diffusion map corrects for the density of regions, from 0 to 1.
        pub alpha: f64 = 0.5
            => only "with the `method` \"diffusion\"" if |o| o.method == GradientMethod::Diffusion,
        /// The steps of a diffusion map. 0 sums over all of them.
        pub time: u16 = 0
            => only "with the `method` \"diffusion\"" if |o| o.method == GradientMethod::Diffusion,
        /// γ of the Gaussian kernel. By default it is 1 / regions.
        pub gamma: Option<f64> = None
            => only "with the `kernel` \"gaussian\"" if |o| o.kernel == Affinity::Gaussian,
    }
}

/// The gradients of one matrix.
#[derive(Debug, Clone, PartialEq)]
pub struct Gradients {
    /// Regions × components, each signed so that its longer tail is positive. A region whose row of the matrix is
    /// zero is missing.
    pub maps: Array2<f64>,
    /// Each component's eigenvalue: λ / (1 − λ) or λᵗ for a diffusion map, that of the normalised Laplacian, or
    /// the variance of a principal component.
    pub values: Array1<f64>,
    /// Each component's share of the whole spectrum.
    pub explained: Array1<f64>,
    /// The method.
    pub method: GradientMethod,
}

/// The gradients of an FC.
pub fn gradients(fc: &Fc, options: &GradientOptions, progress: &Progress) -> Result<Gradients> {
    options.tell_ignored(progress);
    let GradientOptions { method, kernel, components, keep, alpha, time, gamma } = *options;
    ensure!(components > 0, argument, "`components` must be at least 1");
    ensure!(keep > 0.0 && keep <= 1.0, argument, "`keep` is a share above 0 and up to 1, not {keep}");
    ensure!((0.0..=1.0).contains(&alpha), argument, "`alpha` runs from 0 to 1, and is {alpha}");
    ensure!(gamma.is_none_or(|gamma| gamma > 0.0 && gamma.is_finite()), argument, "`gamma` must be positive");

    let all = fc.n_regions();
    let present: Vec<usize> = (0..all).filter(|&i| (0..all).any(|j| fc.triangle()[(i, j)] != 0.0)).collect();
    let n = present.len();
    ensure!(n >= 3, data, "gradients need at least 3 regions with any FC, and there are {n}");
    let edges = fc.edges();
    ensure!(varies(&edges), data, "the FC is constant, so it has no gradients");
    if n < all {
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!("{} regions have no FC, and so no gradients", all - n),
        ));
    }
    let kept = ((keep * n as f64).round() as usize).clamp(2, n - 1);
    let profiles = strongest_per_row(fc.select_regions(&present)?.dense().view(), kept);
    if let Some(empty) = profiles.rows().into_iter().position(|row| row.iter().all(|&x| x == 0.0)) {
        return Err(Error::data(format!("the {kept} largest values of region {} are all 0", present[empty])));
    }
    let affinity = kernel.between(profiles, gamma.unwrap_or(1.0 / n as f64));
    progress.check()?;

    let (spectrum, shares) = match method {
        GradientMethod::Diffusion => diffusion_map(affinity, alpha, time)?,
        GradientMethod::Laplacian => laplacian_eigenmap(affinity)?,
        GradientMethod::Pca => principal_components(affinity, progress)?,
    };
    let count = components.min(n - 1);
    note_ties(shares.view(), count, progress);
    let mut maps = Array2::from_elem((all, count), f64::NAN);
    for (mut map, vector) in maps.columns_mut().into_iter().zip(spectrum.vectors.columns()) {
        let centre = vector.sum() / n as f64;
        let skew: f64 = vector.iter().map(|x| (x - centre).powi(3)).sum();
        present.iter().zip(vector).for_each(|(&region, x)| map[region] = x * skew.signum());
    }
    let shares = shares.mapv(|share| share.max(0.0));
    let explained = &shares.slice(s![..count]) / shares.sum().max(f64::MIN_POSITIVE);
    Ok(Gradients { maps, values: spectrum.values.slice(s![..count]).to_owned(), explained, method })
}

/// Components of one size can be mixed at will, so which mixture comes first depends on the order of the regions.
fn note_ties(shares: ArrayView1<f64>, count: usize, progress: &Progress) {
    let tolerance = 1e-9 * shares[0];
    let ties = |&k: &usize| shares[k] > tolerance && (shares[k] - shares[k + 1]).abs() < tolerance;
    if let Some(k) = (0..count.min(shares.len() - 1)).find(ties) {
        let text = format!(
            "components {k} and {} have the same eigenvalue, so their maps are arbitrary mixtures",
            k + 1
        );
        progress.tell(Note::warning(NoteKind::Caveat, text));
    }
}

/// The components of a method, and what each adds to the whole.
type Components = (Eigen, Array1<f64>);

fn diffusion_map(affinity: Array2<f64>, alpha: f64, time: u16) -> Result<Components> {
    require_connected(&affinity)?;
    let Eigen { values, vectors } = random_walk_modes(scaled_by_degree(affinity, alpha))?;
    let values = values.mapv(|value| if time == 0 { value / (1.0 - value) } else { value.powi(time.into()) });
    let rms = vectors.map_axis(Axis(0), |vector| (vector.dot(&vector) / vector.len() as f64).sqrt());
    Ok((Eigen { vectors: vectors * (&values / rms), values: values.clone() }, values))
}

fn laplacian_eigenmap(mut affinity: Array2<f64>) -> Result<Components> {
    require_connected(&affinity)?;
    affinity.diag_mut().fill(0.0);
    let Eigen { values, vectors } = random_walk_modes(affinity)?;
    Ok((Eigen { values: 1.0 - &values, vectors }, values))
}

fn principal_components(affinity: Array2<f64>, progress: &Progress) -> Result<Components> {
    // Principal components can tell a few pieces apart. Where most regions stand alone, they are noise.
    match pieces(&affinity, NEGLIGIBLE * peak(affinity.view())) {
        1 => {}
        many if 2 * many > affinity.nrows() => {
            require_connected(&affinity)?;
            return Err(Error::numerical(ALL_BUT_DISCONNECTED));
        }
        few => {
            let text =
                format!("the affinity falls into {few} pieces, which no gradient can span; raise `keep`");
            progress.tell(Note::warning(NoteKind::Caveat, text));
        }
    }
    let n = affinity.nrows() as f64;
    let centred = &affinity - affinity.sum_axis(Axis(0)) / n;
    let Eigen { values, vectors } = eigh(matmul(centred.view(), centred.t()).view())?;
    let variances = values.mapv(|value| value.max(0.0) / (n - 1.0));
    let vectors = vectors * values.mapv(|value| value.max(0.0).sqrt());
    Ok((Eigen { values: variances.clone(), vectors }, variances))
}

/// Aᵢⱼ / (dᵢ dⱼ)^power, with d the row sums.
fn scaled_by_degree(affinity: Array2<f64>, power: f64) -> Array2<f64> {
    let scale = affinity.sum_axis(Axis(1)).mapv(|degree| degree.powf(-power));
    affinity * &scale * scale.view().insert_axis(Axis(1))
}

/// The right eigenvectors of D⁻¹A but the constant one, by way of the symmetric D^−½ A D^−½.
fn random_walk_modes(affinity: Array2<f64>) -> Result<Eigen> {
    let root = affinity.sum_axis(Axis(1)).mapv(f64::sqrt);
    let Eigen { values, vectors } = eigh(scaled_by_degree(affinity, 0.5).view())?;
    ensure!(values[1] < 1.0 - NEGLIGIBLE, numerical, "{ALL_BUT_DISCONNECTED}");
    Ok(Eigen {
        values: values.slice(s![1..]).to_owned(),
        vectors: &vectors.slice(s![.., 1..]) / &root.insert_axis(Axis(1)),
    })
}

/// The number of sets of regions between which no affinity passes `floor`.
fn pieces(affinity: &Array2<f64>, floor: f64) -> usize {
    let n = affinity.nrows();
    component_count(n, pairs(n).filter(|&(i, j)| affinity[[i, j]] > floor))
}

fn require_connected(affinity: &Array2<f64>) -> Result<()> {
    match pieces(affinity, 0.0) {
        1 => Ok(()),
        pieces => {
            Err(Error::data(format!("the affinity falls into {pieces} pieces, which no gradient can span"))
                .with_help("raise `keep`, or use the kernel \"normalised_angle\""))
        }
    }
}

impl Gradients {
    /// The first gradient.
    pub fn principal(&self) -> Array1<f64> {
        self.maps.column(0).to_owned()
    }

    /// A row for each component: `component` (from 0), `value` and `explained`.
    pub fn summary(&self) -> Result<Table> {
        Table::new([
            ("component", (0..self.values.len()).collect::<Column>()),
            ("value", self.values.clone().into()),
            ("explained", self.explained.clone().into()),
        ])
    }

    /// These gradients, each with the sign that correlates positively with `reference`.
    pub fn towards(&self, reference: ArrayView1<f64>) -> Result<Self> {
        let (found, regions) = (reference.len(), self.maps.nrows());
        ensure!(found == regions, data, "the reference has {found} values, for {regions} regions");
        ensure!(varies(reference), data, "the reference is constant or infinite, so it has no direction");
        let signs = self.maps.map_axis(Axis(0), |map| if pearson(map, reference) < 0.0 { -1.0 } else { 1.0 });
        Ok(Self { maps: &self.maps * &signs, ..self.clone() })
    }

    /// These gradients, turned and mirrored to lie closest to `reference` (orthogonal Procrustes). That mixes the
    /// components, so `values` and `explained` are those of the mixtures, and need no longer descend.
    pub fn align(&self, reference: ArrayView2<f64>) -> Result<Self> {
        let (ours, theirs) = (self.maps.dim(), reference.dim());
        ensure!(ours == theirs, data, "the gradients have the shape {ours:?}, and the reference {theirs:?}");
        ensure!(!reference.iter().any(|x| x.is_infinite()), data, "the reference has an infinite value");
        let [maps, reference] =
            [self.maps.view(), reference.view()].map(|m| m.mapv(|x| if x.is_nan() { 0.0 } else { x }));
        let overlap = svd(matmul(maps.t(), reference.view()).view())?;
        let turn = matmul(overlap.u.view(), overlap.v.t());
        Ok(self.turned(&turn))
    }

    /// These gradients times an orthogonal matrix. Together they explain as much as before.
    fn turned(&self, turn: &Array2<f64>) -> Self {
        let maps = matmul(self.maps.view(), turn.view());
        let mixed = |own: &Array1<f64>| own.dot(&turn.pow2());
        let values = match self.method {
            GradientMethod::Pca => maps.map_axis(Axis(0), variance),
            // A map's root mean square is the size of its eigenvalue.
            GradientMethod::Diffusion => {
                maps.pow2().map_axis(Axis(0), mean).sqrt() * mixed(&self.values).signum()
            }
            // All maps have one length, so a mixture's Rayleigh quotient is the weighted mean of the eigenvalues.
            GradientMethod::Laplacian => mixed(&self.values),
        };
        let shares = match self.method {
            GradientMethod::Laplacian => mixed(&self.explained),
            _ => values.mapv(|value| value.max(0.0)),
        };
        let explained = &shares * (self.explained.sum() / shares.sum().max(f64::MIN_POSITIVE));
        Self { maps, values, explained, method: self.method }
    }
}

/// Aligns several sets of gradients to their common mean (generalised Procrustes), starting from the first.
pub fn align_gradients(sets: &[Gradients]) -> Result<Vec<Gradients>> {
    const ROUNDS: usize = 10;
    ensure!(!sets.is_empty(), argument, "there are no gradients to align");
    let mut reference = sets[0].maps.clone();
    let mut aligned = Vec::new();
    for _ in 0..ROUNDS {
        aligned = sets.iter().map(|set| set.align(reference.view())).collect::<Result<_>>()?;
        reference = aligned.iter().fold(Array2::zeros(reference.dim()), |sum, set| sum + &set.maps)
            / sets.len() as f64;
    }
    Ok(aligned)
}

impl fmt::Display for Gradients {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (regions, components) = self.maps.dim();
        let shares =
            Vec::from_iter(self.explained.iter().take(3).map(|share| format!("{:.0}%", 100.0 * share)));
        let method = self.method;
        write!(
            f,
            "Gradients ({method}): {regions} regions × {components} · the first explain {}",
            shares.join(", ")
        )
    }
}
