//! Cubic splines through the volumes that scrubbing keeps.

use ndarray::{Array2, ArrayView2, Axis, s};

/// The signals from the first of the `kept` volumes to the last, with each volume in between that is not kept
/// replaced by the not-a-knot cubic spline through those that are. `kept` ascends, and has at least 3 volumes.
pub(super) fn interpolated(signals: ArrayView2<f64>, kept: &[usize]) -> Array2<f64> {
    let (first, last) = (kept[0], kept[kept.len() - 1]);
    let mut filled = signals.slice(s![first..=last, ..]).to_owned();
    let values = signals.select(Axis(0), kept);
    let slopes = slopes(values.view(), kept);
    for (knot, ends) in kept.windows(2).enumerate() {
        let width = (ends[1] - ends[0]) as f64;
        for volume in ends[0] + 1..ends[1] {
            // Hermite's form, with t from 0 to 1 across the gap.
            let t = (volume - ends[0]) as f64 / width;
            let rise = (&values.row(knot + 1) - &values.row(knot)) * (t * t * (3.0 - 2.0 * t));
            let bend = (&slopes.row(knot) * (1.0 - t) - &slopes.row(knot + 1) * t) * (width * t * (1.0 - t));
            filled.row_mut(volume - first).assign(&(rise + bend + values.row(knot)));
        }
    }
    filled
}

/// The spline's slope at each knot. The second derivative is continuous at every inner knot, and the third at the
/// two outermost of them, which makes a tridiagonal system.
fn slopes(values: ArrayView2<f64>, knots: &[usize]) -> Array2<f64> {
    let last = knots.len() - 1;
    let widths = Vec::from_iter(knots.windows(2).map(|ends| (ends[1] - ends[0]) as f64));
    let secant = |gap: usize| (&values.row(gap + 1) - &values.row(gap)) / widths[gap];
    // The equation at one end: the weights of its own slope and of its neighbour's, and the right-hand side.
    let end = |outer: usize, inner: usize| {
        let (h, k) = (widths[outer], widths[inner]);
        if last == 2 {
            // Three knots leave a parabola.
            return (1.0, 1.0, secant(outer) * 2.0);
        }
        (k, h + k, (secant(outer) * (k * (3.0 * h + 2.0 * k)) + secant(inner) * (h * h)) / (h + k))
    };

    // Thomas's algorithm: eliminate downwards, then substitute upwards.
    let (mut slopes, mut uppers) = (Array2::<f64>::zeros(values.dim()), vec![0.0; last + 1]);
    let (own, next, right) = end(0, 1);
    uppers[0] = next / own;
    slopes.row_mut(0).assign(&(right / own));
    for knot in 1..=last {
        let (lower, diagonal, upper, right) = if knot == last {
            let (own, previous, right) = end(last - 1, last - 2);
            (previous, own, 0.0, right)
        } else {
            let (h, k) = (widths[knot - 1], widths[knot]);
            (k, 2.0 * (h + k), h, (secant(knot - 1) * k + secant(knot) * h) * 3.0)
        };
        let pivot = diagonal - lower * uppers[knot - 1];
        uppers[knot] = upper / pivot;
        let reduced = (right - &slopes.row(knot - 1) * lower) / pivot;
        slopes.row_mut(knot).assign(&reduced);
    }
    for knot in (0..last).rev() {
        let next = slopes.row(knot + 1).to_owned();
        slopes.row_mut(knot).scaled_add(-uppers[knot], &next);
    }
    slopes
}
