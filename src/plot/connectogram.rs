//! Regions on a circle, with their edges as curves inside it.

use std::f64::consts::{PI, TAU};

use ndarray::ArrayView2;

use super::canvas::{Align, Canvas, Label, Point};
use super::colour::MUTED;
use super::edges::{EdgeChart, Node};
use super::font::{self, SMALL};
use super::sheet::MARGIN;
use super::{EdgeOptions, Figure};
use crate::Result;
use crate::data::{Atlas, Hemisphere};

/// The thickness of the ring of regions, and the widest that a region's name may be, in points.
const RING: f64 = 5.0;
const NAME_ROOM: f64 = 75.0;

/// Draws the edges of a symmetric matrix inside a ring of the atlas's regions. The hemispheres mirror each other,
/// each ordered by network from the top, and regions of neither lie at the bottom. Zeros and missing values are no
/// edges.
pub fn connectogram(matrix: ArrayView2<f64>, atlas: &Atlas, options: &EdgeOptions) -> Result<Figure> {
    let mut chart = EdgeChart::new(matrix, atlas, options)?;
    let is_labelled = options.labels.unwrap_or(!chart.has_networks);
    let widest = atlas.names().iter().map(|name| font::width(name, SMALL)).fold(0.0, f64::max);
    let name_room = if is_labelled { widest.min(NAME_ROOM) + 2.0 } else { 0.0 };
    chart.sheet.widen(2.0 * (MARGIN + name_room + 85.0));
    let area = chart.begin();
    let half = area.width.min(area.height) / 2.0;
    let name_room = name_room.min(0.5 * half);
    let circle = Circle { centre: (area.centre().0, area.top + half), radius: half - name_room - RING };

    let sides = atlas.hemispheres();
    let (angles, step) = angles(&chart.nodes, &sides);
    let by_degree = chart.by_degree();
    let canvas = &mut chart.sheet.canvas;
    for edge in &chart.edges {
        edge.draw(canvas, circle.chord(edge.ends.map(|region| angles[region])));
    }
    // Regions are parted by a hairline where they are wide enough, and otherwise overlap to leave no seam.
    let reach = if step * circle.radius > 3.0 { 0.45 * step } else { 0.55 * step };
    for (node, angle) in chart.nodes.iter().zip(&angles) {
        canvas.polygon(circle.sector(angle - reach, angle + reach), node.colour, 1.0);
    }
    if is_labelled {
        let names = by_degree.iter().map(|&region| (atlas.names()[region].as_str(), angles[region]));
        circle.draw_names(canvas, names, name_room - 2.0);
    }
    for (side, letter, sign) in [(Hemisphere::Left, "L", -1.0), (Hemisphere::Right, "R", 1.0)] {
        if has_both(&sides) && sides.contains(&Some(side)) {
            let at = (circle.centre.0 + sign * 0.88 * half, area.top + 0.12 * half);
            canvas.text(Label::new(letter, at, Align::Middle).colour(MUTED));
        }
    }
    chart.finish("connectogram", area.top + 2.0 * half)
}

fn has_both(sides: &[Option<Hemisphere>]) -> bool {
    sides.contains(&Some(Hemisphere::Left)) && sides.contains(&Some(Hemisphere::Right))
}

/// Each region's angle, clockwise from the top, and the angle that one region takes.
fn angles(nodes: &[Node], sides: &[Option<Hemisphere>]) -> (Vec<f64>, f64) {
    let is_mirrored = has_both(sides);
    let place = |region: usize| {
        let (network, index) = (nodes[region].network as isize, region as isize);
        match sides[region].filter(|_| is_mirrored) {
            Some(Hemisphere::Right) => (0, network, index),
            None => (1, network, index),
            Some(Hemisphere::Left) => (2, -network, -index),
        }
    };
    let mut order = Vec::from_iter(0..nodes.len());
    order.sort_by_key(|&region| place(region));

    // Gaps are counted in regions.
    let (between_sides, between_networks) = (0.02 * nodes.len() as f64, 0.004 * nodes.len() as f64);
    let (mut positions, mut position) = (vec![0.0; nodes.len()], between_sides / 2.0);
    for (rank, &region) in order.iter().enumerate() {
        positions[region] = position + 0.5;
        let (own, next) = (place(region), order.get(rank + 1).map(|&next| place(next)));
        position += 1.0
            + match next {
                None => between_sides / 2.0,
                Some(next) if next.0 != own.0 => between_sides,
                Some(next) if next.1 != own.1 => between_networks,
                Some(_) => 0.0,
            };
    }
    let step = TAU / position;
    (positions.into_iter().map(|position| position * step).collect(), step)
}

/// The inner edge of the ring.
struct Circle {
    centre: Point,
    radius: f64,
}

impl Circle {
    fn at(&self, angle: f64, radius: f64) -> Point {
        (self.centre.0 + radius * angle.sin(), self.centre.1 - radius * angle.cos())
    }

    /// A cubic Bézier curve that leaves both ends towards the centre, and dips deeper the farther apart they are.
    fn chord(&self, [from, to]: [f64; 2]) -> Vec<Point> {
        const STEPS: usize = 24;
        let (outer, apart) = (self.radius - 1.0, ((to - from) / 2.0).sin().abs());
        let inner = outer * (0.9 - 0.6 * apart.sqrt());
        let controls = [self.at(from, outer), self.at(from, inner), self.at(to, inner), self.at(to, outer)];
        let point = |step: usize| {
            let t = step as f64 / STEPS as f64;
            let weights =
                [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
            controls.iter().zip(weights).fold((0.0, 0.0), |sum, ((x, y), w)| (sum.0 + w * x, sum.1 + w * y))
        };
        (0..=STEPS).map(point).collect()
    }

    /// The part of the ring between two angles.
    fn sector(&self, from: f64, to: f64) -> Vec<Point> {
        let steps = ((to - from) / 0.05).ceil() as usize;
        let arc = |radius: f64| {
            (0..=steps).map(move |step| self.at(from + (to - from) * step as f64 / steps as f64, radius))
        };
        arc(self.radius).chain(arc(self.radius + RING).rev()).collect()
    }

    /// Writes each name outwards at its angle, unless it would touch an earlier one.
    fn draw_names<'a>(&self, canvas: &mut Canvas, names: impl Iterator<Item = (&'a str, f64)>, room: f64) {
        let radius = self.radius + RING + 2.0;
        let mut taken = Vec::<f64>::new();
        for (name, angle) in names {
            let distance = |other: &f64| 2.0 * radius * ((angle - other) / 2.0).sin().abs();
            if taken.iter().all(|other| distance(other) >= SMALL) {
                let (turn, align) = if angle < PI { (-90.0, Align::Start) } else { (90.0, Align::End) };
                let at = self.at(angle, radius);
                let turned = canvas.turn(angle.to_degrees() + turn, at);
                canvas.text(Label::new(font::elide(name, SMALL, room), at, align).size(SMALL));
                canvas.end_group(turned);
                taken.push(angle);
            }
        }
    }
}
