//! A fitted eigenmode mapping.

use ndarray::{Array1, Array2, ArrayView1, Ix1, Ix2, s};

use super::eigenvectors::Frame;
use super::weights::{Basis, Spectrum, compose};
use super::{Eigenmode, ModeWeights, Modes};
use crate::data::Sc;
use crate::io::Archive;
use crate::linalg::matmul;
use crate::models::{Fitted, Hyperparameter, Mapping, Model, Restore};
use crate::stats::Line;
use crate::{Error, Result};

/// A fitted [`Eigenmode`].
#[derive(Debug, Clone)]
pub struct EigenmodeFit {
    model: Eigenmode,
    basis: Basis,
    coefficients: Array1<f64>,
    orthogonal: Option<Array2<f64>>,
    constant: Option<Array2<f64>>,
    intercept: f64,
}

impl EigenmodeFit {
    pub(super) fn new(
        model: &Eigenmode,
        basis: Basis,
        coefficients: Array1<f64>,
        frame: &Frame,
        constant: Option<Array2<f64>>,
    ) -> Self {
        let orthogonal = frame.matrix().cloned();
        Self { model: model.clone(), basis, coefficients, orthogonal, constant, intercept: 0.0 }
    }

    pub(super) fn constant(model: &Eigenmode, constant: Option<Array2<f64>>) -> Self {
        Self::new(model, Basis::UNUSED, Array1::zeros(1), &Frame::Own, constant)
    }

    pub(super) fn calibrated(self, line: Line) -> Self {
        Self { coefficients: self.coefficients * line.slope, intercept: line.intercept, ..self }
    }

    /// g at these eigenvalues. Those of SC are shares of the largest, unless `normalise` was off.
    pub fn weights(&self, eigenvalues: ArrayView1<f64>) -> Array1<f64> {
        self.basis.at(&self.model, eigenvalues).dot(&self.coefficients)
    }

    /// The t of exp(−tλ), if g has that form.
    pub fn rate(&self) -> Option<f64> {
        matches!(self.model.weights, ModeWeights::Decay | ModeWeights::Exponential).then_some(self.basis.rate)
    }

    /// The rotation R, or the shared eigenvectors Q as columns, if the mapping has either.
    pub fn orthogonal(&self) -> Option<&Array2<f64>> {
        self.orthogonal.as_ref()
    }
}

impl Fitted {
    /// The eigenvectors that a `spectral` fit gives everyone, as columns. The first belongs to the largest
    /// eigenvalue of SC.
    pub fn modes(&self) -> Result<&Array2<f64>> {
        let fit = self.chosen().downcast::<EigenmodeFit>().filter(|fit| fit.model.modes == Modes::Shared);
        fit.and_then(EigenmodeFit::orthogonal).ok_or_else(|| {
            Error::argument(format!("`{}` has no shared eigenmodes", self.provenance().label))
                .with_help("`spectral` and `eigenmode(9)` have")
        })
    }
}

impl Mapping for EigenmodeFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let mut prediction = self.constant.clone().unwrap_or_else(|| Array2::zeros([sc.n_regions(); 2]));
        if self.model.weights != ModeWeights::Zero {
            let Spectrum { values, vectors } = Spectrum::new(&self.model, sc)?;
            let weights = self.weights(values.view());
            prediction += &match (&self.orthogonal, self.model.modes) {
                (Some(shared), Modes::Shared) => {
                    compose(shared.slice(s![.., ..values.len()]), weights.view())
                }
                (Some(rotation), _) => compose(matmul(rotation.view(), vectors).view(), weights.view()),
                (None, _) => compose(vectors, weights.view()),
            };
        }
        Ok(prediction + self.intercept)
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("form", &self.model)?;
        archive.put("basis", self.basis)?;
        archive.put("intercept", self.intercept)?;
        archive.put_array("coefficients", self.coefficients.view());
        for (name, matrix) in [("orthogonal", &self.orthogonal), ("constant", &self.constant)] {
            if let Some(matrix) = matrix {
                archive.put_array(name, matrix.view());
            }
        }
        Ok(Self::KIND)
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        Vec::from_iter(self.rate().map(|rate| Hyperparameter::new("rate", rate)))
    }

    fn summary(&self) -> Option<String> {
        self.rate().map(|rate| format!("diffusion time {rate:.2}"))
    }
}

impl Restore for EigenmodeFit {
    const KIND: &'static str = "eigenmode";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let model: Eigenmode = archive.get("form")?;
        model.check()?;
        let square = |name| archive.array_of_shape(name, Ix2(regions, regions));
        Ok(Self {
            basis: archive.get("basis")?,
            coefficients: archive.array_of_shape("coefficients", Ix1(model.terms()))?,
            orthogonal: model.learns_modes().then(|| square("orthogonal")).transpose()?,
            constant: model.removes_mean().then(|| square("constant")).transpose()?,
            intercept: archive.get("intercept")?,
            model,
        })
    }
}
