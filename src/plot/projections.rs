//! Regions as dots at their centroids, for an atlas without surfaces.

use std::f64::consts::TAU;

use ndarray::{ArrayView1, ArrayView2};

use super::canvas::{Align, Area, Canvas, Label, Point};
use super::colour::{self, FAINT, INK, MUTED, Paint, WHITE};
use super::font::{LINE, SMALL};
use crate::stats::median;

/// The room around each view's dots, in points, for its outline and its letters.
const BORDER: f64 = 14.0;

/// Draws the sagittal view above the coronal one, and the axial view beside them. Returns the lower edge.
pub(super) fn draw_projections(
    canvas: &mut Canvas,
    points: ArrayView2<f64>,
    values: ArrayView1<f64>,
    Paint { colours, marked }: &Paint,
    area: Area,
) -> f64 {
    let bounds = [0, 1, 2].map(|axis| {
        points.column(axis).fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)))
    });
    // Coordinates as shares of the longest side, from the centre. Halves cannot overflow.
    let halves = bounds.map(|(low, high)| high / 2.0 - low / 2.0);
    let longest = halves.into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let [x, y, z] = halves.map(|half| (half / longest).max(0.3));
    let position = |region: usize, axis: usize| {
        (points[[region, axis]] / 2.0 - bounds[axis].0.midpoint(bounds[axis].1) / 2.0) / longest
    };
    let tall = (2.0 * z).max(y);
    let zoom =
        ((area.width - 4.0 * BORDER) / (x.max(y) + x)).min((area.height - 4.0 * BORDER) / tall).max(5.0);
    let (first, second) = (x.max(y) * zoom + 2.0 * BORDER, x * zoom + 2.0 * BORDER);
    let (left, height) = (area.centre().0 - (first + second) / 2.0, tall * zoom + 2.0 * (BORDER + LINE));
    let views = [
        ([1, 2], y, ["P", "A"], (left + first / 2.0, area.top + height / 4.0)),
        ([0, 2], x, ["L", "R"], (left + first / 2.0, area.top + 3.0 * height / 4.0)),
        ([0, 1], x, ["L", "R"], (left + first + second / 2.0, area.top + height / 2.0)),
    ];
    let radius = (0.42 * zoom / (values.len() as f64).sqrt()).clamp(0.8, 4.0);
    // The marked regions and the most unusual values are drawn last, so that the others do not hide them.
    let centre = median(values);
    let mut order = Vec::from_iter(0..values.len());
    let rarity = |region: &usize| (values[*region] - centre).abs().max(-1.0);
    order.sort_by(|a, b| marked[*a].cmp(&marked[*b]).then(rarity(a).total_cmp(&rarity(b))));

    for ([across, up], width, letters, (x, y)) in views {
        let dots = (0..values.len())
            .map(|region| (x + zoom * position(region, across), y - zoom * position(region, up)));
        let dots = Vec::from_iter(dots);
        let outline = envelope(&dots, radius + 2.0);
        canvas.polygon(outline.clone(), colour::mix(FAINT, WHITE, 0.5), 1.0);
        canvas.line(outline, colour::mix(MUTED, WHITE, 0.5), 0.5);
        for &region in &order {
            let (rim, ink) =
                if marked[region] { (1.1, INK) } else { (0.25, colour::mix(colours[region], INK, 0.55)) };
            canvas.disc(dots[region], radius + rim, ink, 1.0);
            canvas.disc(dots[region], radius, colours[region], 1.0);
        }
        for (side, letter) in [-1.0, 1.0].into_iter().zip(letters) {
            let at = (x + side * (width * zoom / 2.0 + BORDER - 4.0), y);
            canvas.text(Label::new(letter, at, Align::Middle).size(SMALL).colour(MUTED));
        }
    }
    area.top + height
}

/// A closed, rounded, convex outline at a distance around the dots.
fn envelope(dots: &[Point], distance: f64) -> Vec<Point> {
    const STEPS: usize = 72;
    let farthest = |step: usize| {
        let (dy, dx) = (TAU * step as f64 / STEPS as f64).sin_cos();
        let reach = |(x, y): &&Point| x * dx + y * dy;
        let (x, y) = dots.iter().max_by(|a, b| reach(a).total_cmp(&reach(b))).copied().unwrap_or_default();
        (x + distance * dx, y + distance * dy)
    };
    (0..=STEPS).map(farthest).collect()
}
