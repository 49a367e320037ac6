//! The general eigenmode form F̂ = Σₙ g(λₙ) h(uₙ) + C, and the published mappings as its settings.

mod eigenvectors;
mod figures;
mod fit;
mod projection;
mod shared;
mod training;
mod weights;

pub use self::fit::EigenmodeFit;
use self::projection::OwnProjections;
use super::Model;
use super::training_set::BATCH;
use crate::citations;
use crate::data::{Cohort, Decomposition, Prepared};
use crate::error::ensure;
use crate::options::{choices, options};
use crate::{Error, Progress, Result};

const MAX_ORDER: usize = 30;
const MAX_ROUNDS: usize = 10_000;

choices! {
    /// The matrix whose eigenmodes are mapped.
    pub enum Operator {
        /// The SC itself.
        Sc,
        /// Its symmetric normalised Laplacian.
        Laplacian,
    }
}

choices! {
    /// The function g of the eigenvalues.
    pub enum ModeWeights {
        /// No eigenmode counts.
        Zero,
        /// g(λ) = λ.
        Identity,
        /// g(λ) = exp(−tλ), with the t of the best training r.
        Decay,
        /// g(λ) = a exp(−tλ), by least squares.
        Exponential,
        /// A polynomial, by least squares.
        Polynomial,
    }
}

choices! {
    /// The function h of the eigenvectors.
    pub enum Modes {
        /// h(u) = u uᵀ: each subject's own.
        Own,
        /// h(u) = R u uᵀ Rᵀ, with one learned rotation R.
        Rotated,
        /// h(uₙ) = qₙ qₙᵀ: the same learned vectors for everyone.
        Shared,
    }
}

choices! {
    /// The constant matrix C.
    pub enum Constant {
        /// None.
        Zero,
        /// A multiple of the identity, which absorbs the diagonal of FC.
        Identity,
        /// Any symmetric matrix, by least squares.
        Free,
        /// The training subjects' mean FC.
        Mean,
    }
}

options! {
    /// Maps the eigenvalues and eigenvectors of SC to FC. [`eigenmode`] gives the published settings.
    pub struct Eigenmode {
        /// The matrix to decompose: "sc" or "laplacian".
        pub operator: Operator = Operator::Sc
            => only "in a mapping that uses the SC" if |o| o.weights != ModeWeights::Zero,
        /// The function g of the eigenvalues: "zero", "identity", "decay", "exponential" or "polynomial".
        pub weights: ModeWeights = ModeWeights::Polynomial,
        /// The function h of the eigenvectors: "own", "rotated" or "shared".
        pub modes: Modes = Modes::Own
            => only "in a mapping that uses the SC" if |o| o.weights != ModeWeights::Zero,
        /// The constant C: "zero", "identity", "free" or "mean".
        pub constant: Constant = Constant::Zero,
        /// The order of the polynomial: the longest walk that counts.
        pub order: usize = 7
            => only "in a mapping whose weights are a polynomial" if |o| o.weights == ModeWeights::Polynomial,
        /// How many eigenmodes to keep, from the smoothest. All by default.
        pub rank: Option<usize> = None
            => only "in a mapping that uses the SC" if |o| o.weights != ModeWeights::Zero,
        /// Whether to divide each subject's eigenvalues of SC by their largest, which removes their total weight.
        pub normalise: bool = true
            => only "on the eigenvalues of the SC, and not of its Laplacian" if |o| o.operator == Operator::Sc,
        /// How many times rotated or shared modes are refined in turn with the weights.
        pub rounds: usize = 3
            => only "in a mapping with rotated or shared modes" if |o| o.learns_modes(),
    }
}

/// Mapping `number` of Deslauriers-Gauthier et al., from 0 to 9. Fitted to one scan, mapping 6 is the
/// individual mapping of Becker et al., in closed form.
pub fn eigenmode(number: usize) -> Result<Eigenmode> {
    (published().into_iter().nth(number))
        .ok_or_else(|| Error::argument(format!("there is no mapping {number}: they run from 0 to 9")))
}

/// Mapping 2: one heat kernel of the Laplacian.
pub fn diffusion() -> Eigenmode {
    Eigenmode { operator: Operator::Laplacian, weights: ModeWeights::Decay, ..Eigenmode::default() }
}

/// Mapping 4: a polynomial in the SC.
pub fn series() -> Eigenmode {
    Eigenmode { normalise: false, ..Eigenmode::default() }
}

/// Mapping 7, the group mapping of Becker et al.: a polynomial of the eigenvalues, on shared eigenvectors.
pub fn spectral() -> Eigenmode {
    Eigenmode { modes: Modes::Shared, ..Eigenmode::default() }
}

fn published() -> [Eigenmode; 10] {
    let rotated = Eigenmode { modes: Modes::Rotated, ..Eigenmode::default() };
    [
        Eigenmode { weights: ModeWeights::Zero, constant: Constant::Mean, ..series() },
        Eigenmode { weights: ModeWeights::Identity, ..series() },
        diffusion(),
        Eigenmode { weights: ModeWeights::Exponential, constant: Constant::Identity, ..diffusion() },
        series(),
        Eigenmode { constant: Constant::Free, ..series() },
        rotated.clone(),
        spectral(),
        Eigenmode { constant: Constant::Mean, ..rotated },
        Eigenmode { constant: Constant::Mean, ..spectral() },
    ]
}

impl Eigenmode {
    /// The number of the published mapping with this g, h and C, if there is one.
    pub fn number(&self) -> Option<usize> {
        let form = |model: &Self| (model.operator, model.weights, model.modes, model.constant);
        published().iter().position(|model| form(model) == form(self))
    }

    /// The number of free parameters on an atlas of `regions`, as the paper counts them: the slope and
    /// intercept of a mapping without a scale are left out.
    pub fn degrees_of_freedom(&self, regions: usize) -> usize {
        let rank = self.kept_modes(regions);
        let weights = match self.weights {
            ModeWeights::Zero | ModeWeights::Identity => 0,
            ModeWeights::Decay => 1,
            ModeWeights::Exponential => 2,
            ModeWeights::Polynomial => self.order.saturating_add(1),
        };
        let modes = if self.learns_modes() { regions * rank - rank * (rank + 1) / 2 } else { 0 };
        let constant = match self.constant {
            Constant::Zero => 0,
            Constant::Identity => 1,
            Constant::Free | Constant::Mean => regions * (regions + 1) / 2,
        };
        weights.saturating_add(modes + constant)
    }

    fn kept_modes(&self, regions: usize) -> usize {
        self.rank.map_or(regions, |rank| rank.min(regions))
    }

    fn learns_modes(&self) -> bool {
        self.modes != Modes::Own && self.weights != ModeWeights::Zero
    }

    /// Whether C takes the mean FC, and leaves the modes only each subject's deviation from it.
    fn removes_mean(&self) -> bool {
        matches!(self.constant, Constant::Free | Constant::Mean)
    }

    /// The number of functions of which g is a weighted sum.
    fn terms(&self) -> usize {
        if self.weights == ModeWeights::Polynomial { self.order + 1 } else { 1 }
    }
}

impl Model for Eigenmode {
    type Fit = EigenmodeFit;

    fn name(&self) -> String {
        match self.number() {
            Some(2) => "diffusion".into(),
            Some(4) => "series".into(),
            Some(7) => "spectral".into(),
            Some(number) => format!("eigenmode_{number}"),
            None => "eigenmode".into(),
        }
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let weights = match self.weights {
            ModeWeights::Zero => "no function".to_owned(),
            ModeWeights::Identity => "a multiple".to_owned(),
            ModeWeights::Decay => "a heat kernel".to_owned(),
            ModeWeights::Exponential => "a scaled heat kernel".to_owned(),
            ModeWeights::Polynomial => format!("a polynomial of order {}", self.order),
        };
        let operator = match self.operator {
            Operator::Sc => "SC",
            Operator::Laplacian => "normalised Laplacian",
        };
        let modes = match self.modes {
            Modes::Own => "",
            Modes::Rotated => ", with its eigenvectors rotated",
            Modes::Shared => ", on eigenvectors that all subjects share",
        };
        let rank = self.rank.map(|rank| format!(", of rank {rank}")).unwrap_or_default();
        let constant = match self.constant {
            Constant::Zero => "",
            Constant::Identity => ", plus a multiple of the identity",
            Constant::Free => ", plus a fitted constant matrix",
            Constant::Mean => ", plus the mean FC",
        };
        let source = match self.number() {
            Some(number @ (6 | 7)) => format!("Becker et al., 2018; mapping {number} of"),
            Some(number) => format!("mapping {number} of"),
            None => "in the general form of".to_owned(),
        };
        format!(
            "{weights} of the {operator}{modes}{rank}{constant} ({source} Deslauriers-Gauthier et al., 2020)"
        )
    }

    fn citations(&self) -> Vec<&'static str> {
        let becker = matches!(self.number(), Some(6 | 7)).then_some(citations::BECKER_2018);
        becker.into_iter().chain([citations::DESLAURIERS_GAUTHIER_2020]).collect()
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        crate::Options::ignored(self)
    }

    fn hyperparameters(&self) -> Vec<String> {
        let has_rate = matches!(self.weights, ModeWeights::Decay | ModeWeights::Exponential);
        Vec::from_iter(has_rate.then(|| "rate".to_owned()))
    }

    fn check(&self) -> Result<()> {
        ensure!((1..=MAX_ORDER).contains(&self.order), argument, "`order` must be from 1 to {MAX_ORDER}");
        ensure!(self.rank != Some(0), argument, "`rank` must be at least 1");
        ensure!(self.rounds <= MAX_ROUNDS, argument, "`rounds` must be at most {MAX_ROUNDS}");
        Ok(())
    }

    fn decompositions(&self) -> Vec<Decomposition> {
        match self.operator {
            _ if self.weights == ModeWeights::Zero || self.modes == Modes::Shared => Vec::new(),
            Operator::Sc => vec![Decomposition::Weights],
            Operator::Laplacian => vec![Decomposition::Normalised],
        }
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        let cached =
            if self.weights == ModeWeights::Zero || self.modes == Modes::Shared { 0 } else { subjects };
        let held = if self.constant == Constant::Free { self.order.min(MAX_ORDER) + 5 } else { 5 };
        8 * (regions * regions) as u64 * (cached + (BATCH + 2) * held) as u64
    }

    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, progress: &Progress) -> Result<()> {
        OwnProjections::prepare(self, cohort, prepared, progress)
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<EigenmodeFit> {
        training::train(self, training, progress)
    }
}
