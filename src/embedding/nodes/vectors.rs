//! The embedding of one connectome, and its alignment to another.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};

use super::EmbedOptions;
use crate::error::ensure;
use crate::linalg::{Svd, matmul, svd};
use crate::{Error, Result};

/// The pseudo-inverse ignores a direction whose singular value is below this share of the largest. There are
/// such directions only when the dimensions are about as many as the regions, and they hold noise.
const WEAKEST_DIRECTION: f64 = 0.01;

/// A vector for each region, learned from walks on a connectome. An isolated region's vectors are missing.
#[derive(Debug, Clone)]
pub struct Embedding {
    input: Arc<Array2<f64>>,
    output: Arc<Array2<f64>>,
    options: Arc<EmbedOptions>,
}

impl Embedding {
    /// An embedding from its input and output weights, both regions × `options.dimensions`.
    pub fn new(input: Array2<f64>, output: Array2<f64>, options: &EmbedOptions) -> Result<Self> {
        let (shape, other, dimensions) = (input.dim(), output.dim(), options.dimensions);
        let fits = shape == other && shape.1 == dimensions && !input.is_empty();
        ensure!(fits, data, "the weights are {shape:?} and {other:?}; both must be regions × {dimensions}");
        let limit = crate::data::MAX_REGIONS;
        ensure!(shape.0 <= limit, limit, "the embedding has {} regions; the limit is {limit}", shape.0);
        ensure!(!input.iter().chain(&output).any(|x| x.is_infinite()), data, "a weight is infinite");
        Ok(Self { input: Arc::new(input), output: Arc::new(output), options: Arc::new(options.clone()) })
    }

    /// The node vectors: the input weights W, regions × dimensions.
    pub fn vectors(&self) -> ArrayView2<'_, f64> {
        self.input.view()
    }

    /// The output weights V, regions × dimensions. W Vᵀ scores each region as each other's context.
    pub fn output(&self) -> ArrayView2<'_, f64> {
        self.output.view()
    }

    /// The options that it was learned with.
    pub fn options(&self) -> &EmbedOptions {
        &self.options
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.input.nrows()
    }

    /// The regions that have no vector.
    pub fn missing(&self) -> Vec<usize> {
        (0..self.n_regions()).filter(|&region| self.input.row(region).sum().is_nan()).collect()
    }

    /// The node vectors scaled to length 1.
    pub fn unit_vectors(&self) -> Array2<f64> {
        let lengths = self.input.map_axis(Axis(1), |vector| vector.dot(&vector).sqrt());
        &*self.input / &lengths.insert_axis(Axis(1))
    }

    /// The cosine between every two regions' vectors.
    pub fn cosine(&self) -> Array2<f64> {
        let unit = self.unit_vectors();
        matmul(unit.view(), unit.t()).mapv_into(|cosine| cosine.clamp(-1.0, 1.0))
    }

    /// This embedding in the space of `reference`: W Vᵀ (V_refᵀ)⁺, the vectors that give the nearest scores
    /// under the reference's output weights, which it takes over. Only regions present in both decide the map.
    pub fn align(&self, reference: &Self) -> Result<Self> {
        let input = matmul(self.vectors(), self.map_to(reference)?.view());
        let options = EmbedOptions { dimensions: input.ncols(), ..self.options().clone() };
        Ok(Self { input: Arc::new(input), output: Arc::clone(&reference.output), options: Arc::new(options) })
    }

    /// The matrix Vᵀ (V_refᵀ)⁺ by which [`Embedding::align`] multiplies the vectors.
    pub(crate) fn map_to(&self, reference: &Self) -> Result<Array2<f64>> {
        let (own, other) = (self.n_regions(), reference.n_regions());
        ensure!(own == other, data, "the embedding has {own} regions, and the reference has {other}");
        let present =
            |&region: &usize| !(self.output.row(region).sum() + reference.output.row(region).sum()).is_nan();
        let common: Vec<usize> = (0..own).filter(present).collect();
        if common.is_empty() {
            return Err(Error::data("no region is connected in both the embedding and the reference"));
        }
        let Svd { u, values, v } = svd(reference.output.select(Axis(0), &common).view())?;
        let inverse = values.mapv(|s| if s > WEAKEST_DIRECTION * values[0] { s.recip() } else { 0.0 });
        let shared = matmul(self.output.select(Axis(0), &common).t(), u.view()) * inverse;
        Ok(matmul(shared.view(), v.t()))
    }
}

/// Missing values count as equal.
impl PartialEq for Embedding {
    fn eq(&self, other: &Self) -> bool {
        let same = |a: &Array2<f64>, b: &Array2<f64>| {
            a.dim() == b.dim() && a.iter().zip(b).all(|(a, b)| a == b || (a.is_nan() && b.is_nan()))
        };
        self.options == other.options && same(&self.input, &other.input) && same(&self.output, &other.output)
    }
}

impl fmt::Display for Embedding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EmbedOptions { method, dimensions, p, q, .. } = self.options();
        write!(
            f,
            "Embedding: {} regions × {dimensions} dimensions · {method} · p = {p}, q = {q}",
            self.n_regions()
        )?;
        match self.missing().len() {
            0 => Ok(()),
            count => write!(f, " · {count} missing"),
        }
    }
}
