//! The brain from the side, from behind and from above, with the regions as dots at their centroids.

use std::f64::consts::TAU;

use ndarray::{ArrayView1, ArrayView2};

use super::canvas::{Align, Area, Canvas, Label, Point};
use super::colour::{self, FAINT, INK, MUTED, Paint, WHITE};
use super::font::{LINE, SMALL};
use crate::stats::median;

/// The room around each view's dots, in points, for its outline and its letters.
const BORDER: f64 = 14.0;

/// One of the three views.
#[derive(Clone, Copy)]
pub(super) struct View {
    /// The axes that run across and up.
    axes: [usize; 2],
    /// As a share of the brain's longest side.
    width: f64,
    letters: [&'static str; 2],
    centre: Point,
}

/// The sagittal view above the coronal one, and the axial view beside them.
pub(super) struct Projections {
    /// Coordinates as shares of the longest side, from the centre.
    regions: Vec<[f64; 3]>,
    cortex: Vec<Vec<[f64; 3]>>,
    /// The points that the longest side takes.
    zoom: f64,
    views: [View; 3],
    /// The lower edge.
    pub bottom: f64,
}

impl Projections {
    /// From the regions' centroids, and the vertices of the parts of the `cortex` that are to be outlined.
    pub fn new(points: ArrayView2<f64>, cortex: &[ArrayView2<f64>], area: Area) -> Self {
        let bounds = [0, 1, 2].map(|axis| {
            let widen = |(low, high): (f64, f64), &x: &f64| (low.min(x), high.max(x));
            let of_regions = points.column(axis).fold((f64::MAX, f64::MIN), widen);
            cortex.iter().fold(of_regions, |range, part| part.column(axis).fold(range, widen))
        });
        // Halves cannot overflow.
        let halves = bounds.map(|(low, high)| high / 2.0 - low / 2.0);
        let longest = halves.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let [x, y, z] = halves.map(|half| (half / longest).max(0.3));
        let shares = |points: ArrayView2<f64>| {
            let share = |row: usize, axis: usize| {
                (points[[row, axis]] / 2.0 - bounds[axis].0.midpoint(bounds[axis].1) / 2.0) / longest
            };
            Vec::from_iter((0..points.nrows()).map(|row| [0, 1, 2].map(|axis| share(row, axis))))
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
        Self {
            regions: shares(points.view()),
            cortex: cortex.iter().map(|part| shares(part.view())).collect(),
            zoom,
            views: views.map(|(axes, width, letters, centre)| View { axes, width, letters, centre }),
            bottom: area.top + height,
        }
    }

    pub fn views(&self) -> [View; 3] {
        self.views
    }

    /// The radius at which the regions' dots fill a view without hiding each other much.
    pub fn dot_radius(&self) -> f64 {
        (0.42 * self.zoom / (self.regions.len() as f64).sqrt()).clamp(0.8, 4.0)
    }

    /// Draws a view's letters and its outline, which without a cortex lies at a `distance` around the regions.
    /// Returns the regions' places.
    pub fn draw_outline(&self, canvas: &mut Canvas, view: View, distance: f64) -> Vec<Point> {
        let View { axes: [across, up], width, letters, centre: (x, y) } = view;
        let project = |points: &[[f64; 3]]| {
            Vec::from_iter(
                points.iter().map(|point| (x + self.zoom * point[across], y - self.zoom * point[up])),
            )
        };
        let dots = project(&self.regions);
        let outlines = match &self.cortex[..] {
            [] => vec![envelope(&dots, distance)],
            // From the side, one hemisphere hides the other.
            parts if across == 1 => vec![envelope(&project(&parts.concat()), 0.0)],
            parts => parts.iter().map(|part| envelope(&project(part), 0.0)).collect(),
        };
        for outline in &outlines {
            canvas.polygon(outline.clone(), colour::mix(FAINT, WHITE, 0.5), 1.0);
        }
        for outline in outlines {
            canvas.line(outline, colour::mix(MUTED, WHITE, 0.5), 0.5);
        }
        for (side, letter) in [-1.0, 1.0].into_iter().zip(letters) {
            let at = (x + side * (width * self.zoom / 2.0 + BORDER - 4.0), y);
            canvas.text(Label::new(letter, at, Align::Middle).size(SMALL).colour(MUTED));
        }
        dots
    }
}

/// Draws a map as a coloured dot for each region, and returns the lower edge.
pub(super) fn draw_projections(
    canvas: &mut Canvas,
    points: ArrayView2<f64>,
    values: ArrayView1<f64>,
    Paint { colours, marked }: &Paint,
    area: Area,
) -> f64 {
    let projections = Projections::new(points, &[], area);
    let radius = projections.dot_radius();
    // The marked regions and the most unusual values are drawn last, so that the others do not hide them.
    let centre = median(values);
    let mut order = Vec::from_iter(0..values.len());
    let rarity = |region: &usize| (values[*region] - centre).abs().max(-1.0);
    order.sort_by(|a, b| marked[*a].cmp(&marked[*b]).then(rarity(a).total_cmp(&rarity(b))));

    for view in projections.views() {
        let dots = projections.draw_outline(canvas, view, radius + 2.0);
        for &region in &order {
            let (rim, ink) =
                if marked[region] { (1.1, INK) } else { (0.25, colour::mix(colours[region], INK, 0.55)) };
            canvas.disc(dots[region], radius + rim, ink, 1.0);
            canvas.disc(dots[region], radius, colours[region], 1.0);
        }
    }
    projections.bottom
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
