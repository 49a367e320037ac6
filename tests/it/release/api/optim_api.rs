//! What the release has in `connectolab::optim`.

use super::*;

calls! {
    Adam::new => (parameters: usize, square_decay: f32) -> Adam;
    Adam::step => (this: &mut Adam, parameters: &mut [f32], gradient: &[f32], rate: f32);
    <ConjugateGradient<M>>::new => [M: Manifold] (manifold: M, point: Array3<f64>, problem: &mut impl Problem)
        -> Result<ConjugateGradient<M>>;
    <ConjugateGradient<M>>::point => [M: Manifold] (this: &ConjugateGradient<M>) -> &Array3<f64>;
    <ConjugateGradient<M>>::cost => [M: Manifold] (this: &ConjugateGradient<M>) -> f64;
    <ConjugateGradient<M>>::restart => [M: Manifold] (this: &mut ConjugateGradient<M>, problem: &mut impl
        Problem) -> Result<()>;
    <ConjugateGradient<M>>::adjust_cost => [M: Manifold] (this: &mut ConjugateGradient<M>, change: f64);
    <ConjugateGradient<M>>::step => [M: Manifold] (this: &mut ConjugateGradient<M>, problem: &mut impl
        Problem) -> Result<Option<Stop>>;
    <U as Manifold>::retract => [U: Manifold] (this: &U, point: &Array3<f64>, direction: &Array3<f64>, step:
        f64) -> Result<Array3<f64>>;
    <Perceptron<T>>::random => [T: Real] (inputs: usize, hidden: &[usize], rng: &mut Rng) -> Perceptron<T>;
    <Perceptron<T>>::with_parameters => [T: Real] (inputs: usize, hidden: &[usize], parameters: Vec<T>) ->
        Result<Perceptron<T>>;
    <Perceptron<T>>::hidden => [T: Real] (this: &Perceptron<T>) -> &[usize];
    <Perceptron<T>>::parameters => [T: Real] (this: &Perceptron<T>) -> &[T];
    <Perceptron<T>>::parameters_mut => [T: Real] (this: &mut Perceptron<T>) -> &mut [T];
    <Perceptron<T>>::workspace => [T: Real] (this: &Perceptron<T>, rows: usize) -> Workspace<T>;
    <Perceptron<T>>::predict => [T: Real] (this: &Perceptron<T>, inputs: ArrayView2<'_, T>) -> Array1<T>;
    <Perceptron<T>>::gradient => [T: Real] (this: &Perceptron<T>, inputs: ArrayView2<'_, T>, targets: &[T],
        workspace: &mut Workspace<T>) -> T;
    <U as Problem>::evaluate => [U: Problem] (this: &mut U, point: &Array3<f64>) -> Result<(f64,
        Array3<f64>)>;
    <U as Problem>::precondition => [U: Problem] (this: &U, gradient: &Array3<f64>) -> Array3<f64>;
    Rotations::project => (rotation: ArrayView2<'_, f64>, gradient: ArrayView2<'_, f64>) -> Array2<f64>;
    optim::cheapest_assignment => (costs: ArrayView2<'_, f64>) -> Result<Vec<usize>>;
    optim::geodesic_distance => (a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<f64>;
    optim::nnls => (gram: ArrayView2<'_, f64>, moment: ArrayView1<'_, f64>) -> Result<Array1<f64>>;
    optim::rotation_between => (from: ArrayView2<'_, f64>, to: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    optim::rotation_log => (a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
}

closed_structs! {
    Rotations {}
}

open_structs! {
    Workspace<f64> { gradient: Vec<f64> }
}

closed_enums! {
    Stop { StepLimit, EarlyStopping, Converged, NoDescent }
}

implements! {
    Adam => [Plain];
    dyn Manifold => [Manifold];
    dyn Problem => [Problem];
    Rotations => [Plain + Copy + Manifold];
    Stop => [Choice];
}

impl<T> Manifold for Theirs<T> {
    fn retract(&self, _: &Array3<f64>, _: &Array3<f64>, _: f64) -> Result<Array3<f64>> {
        any()
    }
}

impl<T> Problem for Theirs<T> {
    fn evaluate(&mut self, _: &Array3<f64>) -> Result<(f64, Array3<f64>)> {
        any()
    }
}
