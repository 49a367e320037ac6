//! A fully connected network with ReLU units and one linear output, and the gradient of its squared error.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, s};
use rand::RngExt;

use crate::Result;
use crate::error::ensure;
use crate::linalg::{Real, matmul_into};
use crate::rng::Rng;

/// Rows that [`Perceptron::predict`] passes through the layers together, so that they stay in the cache.
const BLOCK: usize = 256;

/// A multilayer perceptron for regression.
#[derive(Debug, Clone, PartialEq)]
pub struct Perceptron<T> {
    /// The number of units in each layer, from the inputs to the single output.
    sizes: Vec<usize>,
    /// For each layer, its weights (inputs × outputs, row by row) and then its biases.
    parameters: Vec<T>,
}

/// The memory that [`Perceptron::gradient`] reuses from one batch to the next.
#[derive(Debug, Clone)]
pub struct Workspace<T> {
    activations: Vec<Array2<T>>,
    errors: Vec<Array2<T>>,
    /// The gradient of the last batch, in the order of [`Perceptron::parameters`].
    pub gradient: Vec<T>,
}

impl<T: Real> Perceptron<T> {
    /// A network with Glorot's uniform weights and no biases yet.
    pub fn random(inputs: usize, hidden: &[usize], rng: &mut Rng) -> Self {
        let sizes = [&[inputs], hidden, &[1]].concat();
        let mut parameters = Vec::new();
        for layer in sizes.windows(2) {
            let bound = (6.0 / (layer[0] + layer[1]) as f64).sqrt();
            let weights = (0..layer[0] * layer[1]).map(|_| bound * rng.random_range(-1.0..1.0));
            parameters.extend(weights.map(|weight| T::from(weight).unwrap_or_else(T::zero)));
            parameters.extend(vec![T::zero(); layer[1]]);
        }
        Self { sizes, parameters }
    }

    /// The network with these [parameters](Perceptron::parameters).
    pub fn with_parameters(inputs: usize, hidden: &[usize], parameters: Vec<T>) -> Result<Self> {
        let sizes = [&[inputs], hidden, &[1]].concat();
        let needed: f64 = sizes.windows(2).map(|layer| (layer[0] as f64 + 1.0) * layer[1] as f64).sum();
        let fits = needed == parameters.len() as f64 && !sizes.contains(&0);
        ensure!(fits, format, "{} parameters do not fit layers of {sizes:?} units", parameters.len());
        Ok(Self { sizes, parameters })
    }

    /// The numbers of hidden units.
    pub fn hidden(&self) -> &[usize] {
        &self.sizes[1..self.sizes.len() - 1]
    }

    /// Each layer's weights (inputs × outputs, row by row) and then its biases.
    pub fn parameters(&self) -> &[T] {
        &self.parameters
    }

    /// The parameters, for an optimiser to change.
    pub fn parameters_mut(&mut self) -> &mut [T] {
        &mut self.parameters
    }

    /// Room for batches of up to `rows` examples.
    pub fn workspace(&self, rows: usize) -> Workspace<T> {
        let gradient = vec![T::zero(); self.parameters.len()];
        Workspace { activations: self.buffers(rows), errors: self.buffers(rows), gradient }
    }

    /// The output for each row of `inputs`.
    pub fn predict(&self, inputs: ArrayView2<T>) -> Array1<T> {
        let mut activations = self.buffers(BLOCK);
        let mut outputs = Vec::with_capacity(inputs.nrows());
        for block in inputs.axis_chunks_iter(ndarray::Axis(0), BLOCK) {
            self.forward(block, &mut activations);
            outputs.extend(activations[activations.len() - 1].iter().take(block.nrows()));
        }
        Array1::from_vec(outputs)
    }

    /// Returns half the mean squared error of a batch, and leaves its gradient in the workspace.
    ///
    /// # Panics
    /// If the batch does not fit the network or the workspace.
    pub fn gradient(&self, inputs: ArrayView2<T>, targets: &[T], workspace: &mut Workspace<T>) -> T {
        let Workspace { activations, errors, gradient } = workspace;
        let (rows, last) = (inputs.nrows(), activations.len() - 1);
        let count = T::from(rows).unwrap_or_else(T::one);
        self.forward(inputs, activations);
        let mut loss = T::zero();
        for ((error, &output), &target) in errors[last].iter_mut().zip(&activations[last]).zip(targets) {
            *error = (output - target) / count;
            loss += *error * (output - target);
        }
        for layer in (0..=last).rev() {
            let (earlier, own) = errors.split_at_mut(layer);
            let error = own[0].slice(s![..rows, ..]);
            let below = if layer == 0 { inputs.view() } else { activations[layer - 1].slice(s![..rows, ..]) };
            let (shape, start) = self.place(layer);
            let (weights, rest) = gradient[start..].split_at_mut(shape.0 * shape.1);
            let weights = ArrayViewMut2::from_shape(shape, weights).expect("the layer's shape");
            matmul_into(weights, false, below.t(), error);
            sum_rows(leading(&own[0], rows), &mut rest[..shape.1]);
            if let Some(passed) = earlier.last_mut() {
                matmul_into(passed.slice_mut(s![..rows, ..]), false, error, self.layer(layer).0.t());
                pass_active(leading_mut(passed, rows), leading(&activations[layer - 1], rows));
            }
        }
        loss / (T::one() + T::one())
    }

    fn forward(&self, inputs: ArrayView2<T>, activations: &mut [Array2<T>]) {
        let (rows, last) = (inputs.nrows(), activations.len() - 1);
        for layer in 0..=last {
            let (earlier, own) = activations.split_at_mut(layer);
            let below = earlier.last().map_or(inputs.view(), |below| below.slice(s![..rows, ..]));
            let (weights, biases) = self.layer(layer);
            matmul_into(own[0].slice_mut(s![..rows, ..]), false, below, weights);
            let floor = if layer == last { T::neg_infinity() } else { T::zero() };
            add_and_clip(leading_mut(&mut own[0], rows), biases, floor);
        }
    }

    fn buffers(&self, rows: usize) -> Vec<Array2<T>> {
        self.sizes[1..].iter().map(|&units| Array2::zeros((rows, units))).collect()
    }

    /// The shape of a layer's weights, and where they start among the parameters.
    fn place(&self, layer: usize) -> ((usize, usize), usize) {
        let start = self.sizes.windows(2).take(layer).map(|pair| (pair[0] + 1) * pair[1]).sum();
        ((self.sizes[layer], self.sizes[layer + 1]), start)
    }

    fn layer(&self, layer: usize) -> (ArrayView2<'_, T>, &[T]) {
        let (shape, start) = self.place(layer);
        let (weights, rest) = self.parameters[start..].split_at(shape.0 * shape.1);
        (ArrayView2::from_shape(shape, weights).expect("the layer's shape"), &rest[..shape.1])
    }
}

fn leading<T>(buffer: &Array2<T>, rows: usize) -> &[T] {
    &buffer.as_slice().expect("buffers are contiguous")[..rows * buffer.ncols()]
}

fn leading_mut<T>(buffer: &mut Array2<T>, rows: usize) -> &mut [T] {
    let length = rows * buffer.ncols();
    &mut buffer.as_slice_mut().expect("buffers are contiguous")[..length]
}

/// x ← max(x + bias, floor), row by row.
fn add_and_clip<T: Real>(rows: &mut [T], biases: &[T], floor: T) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        move || {
            for row in rows.chunks_exact_mut(biases.len()) {
                for (x, &bias) in row.iter_mut().zip(biases) {
                    *x = if *x + bias < floor { floor } else { *x + bias };
                }
            }
        },
    );
}

/// The derivative of ReLU: an error passes only through an active unit.
fn pass_active<T: Real>(errors: &mut [T], activations: &[T]) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        move || {
            for (error, &activation) in errors.iter_mut().zip(activations) {
                *error = if activation > T::zero() { *error } else { T::zero() };
            }
        },
    );
}

fn sum_rows<T: Real>(rows: &[T], sums: &mut [T]) {
    sums.fill(T::zero());
    pulp::Arch::new().dispatch(
        #[inline(always)]
        move || {
            for row in rows.chunks_exact(sums.len()) {
                for (sum, &x) in sums.iter_mut().zip(row) {
                    *sum += x;
                }
            }
        },
    );
}
