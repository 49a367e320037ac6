//! Minimises Σₖ ‖Vₖ diag(gₖ) Vₖᵀ + C − Fₖ‖², with ones on the diagonal of F.
//!
//! Given the modes V, the loss depends on g only through dₖ = diag(Vₖᵀ Tₖ Vₖ), where the target T is F less
//! what C takes. So g and C have a closed form, and only V needs iterating.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::eigenvectors::{Frame, damped_angles, facing};
use super::projection::{OwnProjections, Projection};
use super::shared::Targets;
use super::weights::{Basis, Spectrum, best_rate, compose};
use super::{Constant, Eigenmode, EigenmodeFit, ModeWeights, Modes, Operator};
use crate::data::{Cohort, Fc};
use crate::linalg::{eigh, matmul, symmetric_product, upper_triangle};
use crate::models::training_set::{fold_in_order, map_in_order};
use crate::models::{Mapping, calibrate};
use crate::{Progress, Result};

/// How often a step is shortened before the modes count as converged.
const ATTEMPTS: usize = 8;

pub(super) fn train(model: &Eigenmode, training: &Cohort, progress: &Progress) -> Result<EigenmodeFit> {
    let mean = training.mean_fc()?.with_unit_diagonal();
    if model.weights == ModeWeights::Zero {
        return Ok(EigenmodeFit::constant(model, model.removes_mean().then_some(mean)));
    }
    let spectra = map_in_order(&training.scs()?, progress, |&sc| Spectrum::new(model, sc))?;
    let basis = Basis::spanning(&spectra);
    let subjects = spectra.into_iter().zip(training.fcs()?).collect();
    let problem = Problem { model, training, subjects, mean, basis, progress };

    let mut best = problem.start()?;
    if model.learns_modes() {
        best = problem.refine(best)?;
    }
    let Solution { frame, basis, mut coefficients, constant, .. } = best;
    let scale_free =
        matches!(model.weights, ModeWeights::Identity | ModeWeights::Decay) && constant.is_none();
    if scale_free {
        coefficients.fill(1.0);
    }
    let mut fit = EigenmodeFit::new(model, basis, coefficients, &frame, constant);
    if scale_free {
        let line = calibrate(training, progress, |sc| Ok(upper_triangle(fit.apply(sc)?.view())))?;
        fit = fit.calibrated(line);
    }
    Ok(fit)
}

type Subject<'a> = (Spectrum<'a>, &'a Fc);

struct Problem<'a> {
    model: &'a Eigenmode,
    training: &'a Cohort,
    subjects: Vec<Subject<'a>>,
    mean: Array2<f64>,
    basis: Basis,
    progress: &'a Progress,
}

/// The best g and C for one frame.
struct Solution {
    frame: Frame,
    basis: Basis,
    coefficients: Array1<f64>,
    constant: Option<Array2<f64>>,
    /// The fall in the loss that the modes bring.
    explained: f64,
}

impl Problem<'_> {
    /// Shared modes start as the eigenvectors of the mean FC. A rotation starts by turning the eigenvectors of
    /// the mean operator onto those, which is the optimum for one subject; or at the identity, if C takes the mean.
    fn start(&self) -> Result<Solution> {
        self.solve(match self.model.modes {
            Modes::Own => Frame::Own,
            Modes::Shared => Frame::Shared(eigh(self.mean.view())?.vectors),
            Modes::Rotated => {
                let from = self.mean_operator_modes()?;
                let to = match self.model.removes_mean() {
                    true => from.clone(),
                    false => facing(eigh(self.mean.view())?.vectors, &from),
                };
                Frame::rotated(to, from)
            }
        })
    }

    fn mean_operator_modes(&self) -> Result<Array2<f64>> {
        let mut sum = Array2::zeros(self.mean.dim());
        for sc in self.training.scs()? {
            match self.model.operator {
                // One subject's decomposition is cached.
                Operator::Sc if self.subjects.len() == 1 => return Ok(sc.spectrum()?.vectors.clone()),
                Operator::Sc => sum += &sc.dense(),
                Operator::Laplacian => sum += &sc.normalised(),
            }
        }
        Ok(eigh(sum.view())?.vectors)
    }

    fn refine(&self, mut best: Solution) -> Result<Solution> {
        // One subject's start is a stationary point.
        let rounds = if self.subjects.len() == 1 { 0 } else { self.model.rounds };
        let task = self.progress.task("Refining the eigenvectors", rounds);
        let mut length: f64 = 1.0;
        'rounds: for _ in 0..rounds {
            task.step()?;
            let angles = self.angles(&best)?;
            for _ in 0..ATTEMPTS {
                let candidate = self.solve(best.frame.turned((&angles * length).view())?)?;
                if candidate.explained > best.explained {
                    (best, length) = (candidate, (1.5 * length).min(2.0));
                    continue 'rounds;
                }
                length /= 3.0;
            }
            break;
        }
        Ok(best)
    }

    fn target(&self, fc: &Fc) -> Array2<f64> {
        let full = fc.with_unit_diagonal();
        if self.model.removes_mean() { full - &self.mean } else { full }
    }

    fn solve(&self, frame: Frame) -> Result<Solution> {
        let (basis, projections) = self.project(&frame)?;
        let terms = self.model.terms();
        let (mut gram, mut right) = (Array2::<f64>::zeros((terms, terms)), Array1::<f64>::zeros(terms));
        let mut totals = Array1::<f64>::zeros(terms);
        for ((spectrum, _), projection) in self.subjects.iter().zip(&projections) {
            let values = basis.at(self.model, spectrum.values.view());
            gram += &matmul(values.t(), values.view());
            right += &projection.dot(&values);
            totals += &values.sum_axis(Axis(0));
        }
        let floor = 1e-12 * gram.diag().sum();

        // Whatever C can fit is projected out of the terms.
        let count = self.subjects.len() as f64;
        let mut means = Vec::new();
        match self.model.constant {
            Constant::Zero | Constant::Mean => {}
            Constant::Identity => {
                let entries = count * self.mean.nrows() as f64;
                gram.indexed_iter_mut().for_each(|((a, b), x)| *x -= totals[a] * totals[b] / entries);
                right -= &totals;
            }
            Constant::Free => {
                means = self.mean_terms(&frame, &basis)?;
                gram.indexed_iter_mut().for_each(|((a, b), x)| *x -= count * (&means[a] * &means[b]).sum());
            }
        }
        let inverse = eigh(gram.view())?.map(|value| if value > floor { value.recip() } else { 0.0 });
        let coefficients = inverse.dot(&right);
        let constant = self.model.removes_mean().then(|| {
            means.iter().zip(&coefficients).fold(self.mean.clone(), |rest, (term, &c)| rest - term * c)
        });
        Ok(Solution { explained: coefficients.dot(&right), frame, basis, coefficients, constant })
    }

    fn projections(&self, frame: &Frame) -> Result<Vec<Projection>> {
        let model = self.model;
        if let Some(prepared) = OwnProjections::find(model, self.training, self.training.prepared()) {
            return Ok(prepared);
        }
        if let Frame::Shared(modes) = frame
            && model.weights != ModeWeights::Decay
        {
            let targets =
                Targets { fcs: self.training.fcs()?, common: model.removes_mean().then_some(&self.mean) };
            let rows = targets.projections(self.kept(modes), self.progress)?;
            return Ok(rows
                .outer_iter()
                .map(|row| Projection { diagonal: row.to_owned(), scores: None })
                .collect());
        }
        map_in_order(&self.subjects, self.progress, |(spectrum, fc)| {
            Ok(Projection::new(
                model,
                &self.basis,
                spectrum,
                frame.modes(spectrum).view(),
                self.target(fc).view(),
            ))
        })
    }

    fn kept<'m>(&self, modes: &'m Array2<f64>) -> ArrayView2<'m, f64> {
        modes.slice(s![.., ..self.model.kept_modes(modes.ncols())])
    }

    /// Each subject's d = diag(Vᵀ T V), and the basis with its best rate.
    fn project(&self, frame: &Frame) -> Result<(Basis, Vec<Array1<f64>>)> {
        let (projections, scores): (Vec<_>, Vec<_>) =
            self.projections(frame)?.into_iter().map(|own| (own.diagonal, own.scores)).unzip();
        let scores = match self.model.weights {
            ModeWeights::Exponential => Some(self.explained_by_rate(&projections)),
            _ => scores.into_iter().flatten().reduce(|sum, scores| sum + scores),
        };
        let mut basis = self.basis;
        basis.rate = scores.map_or(0.0, |scores| best_rate(scores.view()));
        Ok((basis, projections))
    }

    /// The fall in the loss that a exp(−tλ) brings, for each candidate t.
    fn explained_by_rate(&self, projections: &[Array1<f64>]) -> Array1<f64> {
        let sums = self.subjects.iter().zip(projections).map(|((spectrum, _), projection)| {
            let decays = self.basis.decays(self.model, spectrum.values.view());
            [projection.dot(&decays), decays.pow2().sum_axis(Axis(0)), decays.sum_axis(Axis(0))]
        });
        let [mut right, mut gram, totals] =
            sums.reduce(|[a, b, c], [x, y, z]| [a + x, b + y, c + z]).unwrap_or_default();
        if self.model.constant == Constant::Identity {
            gram -= &(totals.pow2() / (self.subjects.len() * self.mean.nrows()) as f64);
            right -= &totals;
        }
        right.pow2() / gram
    }

    /// The mean over subjects of V diag(φ(λ)) Vᵀ, for each term φ of g.
    fn mean_terms(&self, frame: &Frame, basis: &Basis) -> Result<Vec<Array2<f64>>> {
        let mut means = vec![Array2::zeros(self.mean.dim()); self.model.terms()];
        let share = (self.subjects.len() as f64).recip();
        let terms = |(spectrum, _): &Subject| {
            let modes = frame.modes(spectrum);
            let values = basis.at(self.model, spectrum.values.view());
            Ok(Vec::from_iter(values.columns().into_iter().map(|term| compose(modes.view(), term))))
        };
        fold_in_order(&self.subjects, self.progress, terms, |terms| {
            means.iter_mut().zip(&terms).for_each(|(mean, term)| mean.scaled_add(share, term));
        })?;
        Ok(means)
    }

    /// The step for the frame. With Wₖ = Ûₖ diag(gₖ) Ûₖᵀ a subject's prediction in the frame's coordinates and
    /// Aₖ their target there, the gradient is Σₖ (Aₖ Wₖ − Wₖ Aₖ), and the curvature in the plane (i, j) is about
    /// Σₖ (Wₖ²)ᵢᵢ + (Wₖ²)ⱼⱼ − 2 (Wₖ)ᵢᵢ (Wₖ)ⱼⱼ.
    fn angles(&self, at: &Solution) -> Result<Array2<f64>> {
        let n = self.mean.nrows();
        let weights =
            |spectrum: &Spectrum| at.basis.at(self.model, spectrum.values.view()).dot(&at.coefficients);
        // Each subject's diagonal of W, and the sum of the diagonals of W².
        let (mut diagonals, mut squares) = (Array2::zeros((self.subjects.len(), n)), Array1::<f64>::zeros(n));
        let mut pull = Array2::<f64>::zeros((n, n));
        let to = match &at.frame {
            Frame::Own => return Ok(pull),
            Frame::Rotated { to, from, .. } => {
                let parts = |(spectrum, fc): &Subject| {
                    let target =
                        at.constant.iter().fold(fc.with_unit_diagonal(), |full, constant| full - constant);
                    let (g, own) = (weights(spectrum), matmul(from.t(), spectrum.vectors));
                    let (pull, shares) =
                        (matmul(target.view(), at.frame.modes(spectrum).view()) * &g, own.pow2());
                    Ok((matmul(pull.view(), own.t()), shares.dot(&g), shares.dot(&g.pow2())))
                };
                let mut rows = diagonals.outer_iter_mut();
                fold_in_order(&self.subjects, self.progress, parts, |(part, diagonal, own_squares)| {
                    pull += &part;
                    squares += &own_squares;
                    rows.next().into_iter().for_each(|mut row| row.assign(&diagonal));
                })?;
                to
            }
            Frame::Shared(to) => {
                let (modes, targets) =
                    (self.kept(to), Targets { fcs: self.training.fcs()?, common: at.constant.as_ref() });
                let mut g = diagonals.slice_mut(s![.., ..modes.ncols()]);
                g.outer_iter_mut()
                    .zip(&self.subjects)
                    .for_each(|(mut row, (own, _))| row.assign(&weights(own)));
                pull.slice_mut(s![.., ..modes.ncols()]).assign(&targets.pull(
                    modes,
                    g.view(),
                    self.progress,
                )?);
                squares = diagonals.pow2().sum_axis(Axis(0));
                to
            }
        };
        let curvature = -2.0 * symmetric_product(diagonals.t(), diagonals.view())
            + &squares
            + squares.view().insert_axis(Axis(1));
        let pull = matmul(to.t(), pull.view());
        Ok(damped_angles(&(&pull - &pull.t()), &curvature))
    }
}
