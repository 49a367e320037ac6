//! Adam (Kingma and Ba, 2015), in single precision.

const MEAN_DECAY: f32 = 0.9;
const EPSILON: f32 = 1e-8;

/// A moment below this moves nothing, and would go on decaying into slow denormal numbers.
const NEGLIGIBLE: f32 = 1e-30;

/// Running moments of a gradient, which give each parameter a step size of its own.
#[derive(Debug, Clone)]
pub struct Adam {
    means: Vec<f32>,
    squares: Vec<f32>,
    square_decay: f32,
    steps: i32,
}

impl Adam {
    /// For so many parameters. The squared gradient is averaged with the decay β₂, usually 0.999, and the
    /// gradient with β₁ = 0.9.
    pub fn new(parameters: usize, square_decay: f32) -> Self {
        Self { means: vec![0.0; parameters], squares: vec![0.0; parameters], square_decay, steps: 0 }
    }

    /// One step: θ ← θ − rate · m̂ / (√v̂ + ε), where m̂ and v̂ are the moments freed of their bias toward zero.
    pub fn step(&mut self, parameters: &mut [f32], gradient: &[f32], rate: f32) {
        self.steps = self.steps.saturating_add(1);
        let square_decay = self.square_decay;
        let root_bias = (1.0 - square_decay.powi(self.steps)).sqrt();
        let rate = rate * root_bias / (1.0 - MEAN_DECAY.powi(self.steps));
        let epsilon = EPSILON * root_bias;
        let moments = self.means.iter_mut().zip(&mut self.squares);
        let flushed = |x: f32| if x.abs() < NEGLIGIBLE { 0.0 } else { x };
        pulp::Arch::new().dispatch(
            #[inline(always)]
            move || {
                for ((parameter, &g), (m, v)) in parameters.iter_mut().zip(gradient).zip(moments) {
                    *m = flushed(MEAN_DECAY * *m + (1.0 - MEAN_DECAY) * g);
                    *v = flushed(square_decay * *v + (1.0 - square_decay) * g * g);
                    *parameter -= rate * *m / (v.sqrt() + epsilon);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::Adam;

    #[test]
    fn adam_moves_by_its_rate_under_a_steady_gradient_of_any_size() {
        let (mut adam, mut parameters) = (Adam::new(3, 0.999), [0.0_f32; 3]);
        (0..10).for_each(|_| adam.step(&mut parameters, &[1e-3, -50.0, 0.0], 0.01));
        for (found, expected) in parameters.into_iter().zip([-0.1, 0.1, 0.0]) {
            assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
        }
    }
}
