//! A software renderer of parcellated surfaces: parallel projection, a depth buffer and smooth shading.

use plotters::style::RGBColor;

use super::colour::{INK, MISSING, Paint, WHITE};
use super::raster::Raster;
use crate::data::{Hemisphere, ParcellatedSurface};

type Vector = [f64; 3];

/// Samples along each side of a pixel.
const SAMPLES: usize = 2;
/// The steps, in samples, at which a marked region's outline looks for the other side of the border.
const BOLD: [(isize, isize); 8] = [(4, 0), (3, 3), (0, 4), (-3, 3), (-4, 0), (-3, -3), (0, -4), (3, -3)];
/// What a sample shows, if not a region.
const BACKGROUND: u32 = u32::MAX;
const UNLABELLED: u32 = u32::MAX - 1;

/// Surfaces joined into one mesh, ready to be seen from either side.
#[derive(Default)]
pub(super) struct Mesh {
    vertices: Vec<Vector>,
    normals: Vec<Vector>,
    triangles: Vec<[usize; 3]>,
    labels: Vec<u32>,
    /// For each vertex, the other two corners of every triangle that it is in.
    neighbours: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
struct Sample {
    nearness: f32,
    light: f32,
    label: u32,
}

impl Mesh {
    pub fn new<'a>(parts: impl Iterator<Item = &'a ParcellatedSurface>, inflate: bool) -> Self {
        let mut mesh = Self::default();
        for ParcellatedSurface { surface, labels, .. } in parts {
            let offset = mesh.vertices.len();
            mesh.triangles.extend(surface.triangles().iter().map(|corners| corners.map(|v| v + offset)));
            mesh.vertices.extend(surface.vertices());
            mesh.labels.extend(labels.iter().map(|label| label.map_or(UNLABELLED, |region| region as u32)));
        }
        mesh.neighbours = vec![Vec::new(); mesh.vertices.len()];
        for &[a, b, c] in &mesh.triangles {
            for (vertex, others) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
                mesh.neighbours[vertex].extend(others);
            }
        }
        // Smoothing spreads by the square root of its steps, and edges shorten by that of the vertex count.
        let steps = if inflate { (mesh.vertices.len() / 300).min(200) } else { 0 };
        for _ in 0..steps {
            mesh.vertices = mesh.smoothed(&mesh.vertices);
        }
        let mut normals = vec![[0.0; 3]; mesh.vertices.len()];
        for corners in &mesh.triangles {
            let [a, b, c] = corners.map(|vertex| mesh.vertices[vertex]);
            let normal = cross([0, 1, 2].map(|k| b[k] - a[k]), [0, 1, 2].map(|k| c[k] - a[k]));
            corners.iter().for_each(|&vertex| normals[vertex] = add(normals[vertex], normal));
        }
        mesh.normals = mesh.smoothed(&normals).into_iter().map(unit).collect();
        mesh
    }

    /// The mesh's length from back to front, and its height.
    pub fn extent(&self) -> (f64, f64) {
        let [[back, front], [bottom, top]] = self.bounds();
        (front - back, top - bottom)
    }

    /// The mesh as seen from one side of the head, centred in an image with `zoom` pixels to the millimetre.
    pub fn render(
        &self,
        from: Hemisphere,
        (width, height): (usize, usize),
        zoom: f64,
        Paint { colours, marked }: &Paint,
        outlines: bool,
    ) -> Raster {
        let (columns, rows) = (width * SAMPLES, height * SAMPLES);
        let samples = self.sample(from, (columns, rows), zoom * SAMPLES as f64);
        let reach = 2;
        let is_marked = |column: usize, row: usize| {
            let label = samples[row.min(rows - 1) * columns + column.min(columns - 1)].label;
            marked.get(label as usize) == Some(&true)
        };
        let has_marks = marked.contains(&true);
        let is_bold = |column: usize, row: usize| {
            let around = |&(x, y): &(isize, isize)| {
                is_marked(column.saturating_add_signed(x), row.saturating_add_signed(y))
            };
            has_marks && BOLD.iter().map(around).any(|other| other != is_marked(column, row))
        };
        let paint = |column: usize, row: usize| -> [f32; 3] {
            let Sample { light, label, .. } = samples[row * columns + column];
            let beyond = [(row, (column + reach).min(columns - 1)), ((row + reach).min(rows - 1), column)];
            let mut others = beyond.iter().map(|(row, column)| samples[row * columns + column].label);
            let is_edge = others.any(|other| other != label && (outlines || other.max(label) == BACKGROUND));
            let RGBColor(red, green, blue) = match label {
                _ if is_bold(column, row) => INK,
                BACKGROUND => WHITE,
                _ => colours.get(label as usize).copied().unwrap_or(MISSING),
            };
            [red, green, blue].map(|channel| f32::from(channel) * light * if is_edge { 0.62 } else { 1.0 })
        };
        Raster::from_fn(width, height, |x, y| {
            let mut sum = [0.0; 3];
            for index in 0..SAMPLES * SAMPLES {
                let colour = paint(x * SAMPLES + index % SAMPLES, y * SAMPLES + index / SAMPLES);
                sum = [sum[0] + colour[0], sum[1] + colour[1], sum[2] + colour[2]];
            }
            let [red, green, blue] = sum.map(|channel| (channel / (SAMPLES * SAMPLES) as f32 + 0.5) as u8);
            RGBColor(red, green, blue)
        })
    }

    /// The nearest surface at each point of a grid.
    fn sample(&self, from: Hemisphere, (columns, rows): (usize, usize), zoom: f64) -> Vec<Sample> {
        // From the right, the front of the head (+y) is on the right of the image, and +x is nearest.
        let side = if from == Hemisphere::Right { 1.0 } else { -1.0 };
        let [y_centre, z_centre] = self.bounds().map(|[low, high]| low.midpoint(high));
        let project = |&[x, y, z]: &Vector| {
            [
                columns as f64 / 2.0 + side * (y - y_centre) * zoom,
                rows as f64 / 2.0 - (z - z_centre) * zoom,
                side * x,
            ]
        };
        // The lamp is a little above the viewer. A face that turns to it has the colour bar's own colour.
        let lamp = unit([side, 0.0, 0.25]);
        let light =
            |normal: &Vector| 0.5 + 0.5 * (0..3).map(|k| normal[k] * lamp[k]).sum::<f64>().abs().powf(0.8);
        let (points, lights) = (
            Vec::from_iter(self.vertices.iter().map(project)),
            Vec::from_iter(self.normals.iter().map(light)),
        );

        let mut samples =
            vec![Sample { nearness: f32::NEG_INFINITY, light: 1.0, label: BACKGROUND }; columns * rows];
        for corners in &self.triangles {
            let ([a, b, c], lights) =
                (corners.map(|vertex| points[vertex]), corners.map(|vertex| lights[vertex]));
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            let span = |k: usize, size: usize| {
                (a[k].min(b[k]).min(c[k]) - 0.5).ceil() as usize
                    ..((a[k].max(b[k]).max(c[k]) + 0.5) as usize).min(size)
            };
            let labels = corners.map(|vertex| self.labels[vertex]);
            let is_border = labels[0] != labels[1] || labels[0] != labels[2];
            let claims =
                is_border.then(|| labels.map(|label| corners.map(|vertex| self.claim(label, vertex))));
            for row in span(1, rows) {
                for column in span(0, columns) {
                    let (x, y) = (column as f64 + 0.5, row as f64 + 0.5);
                    let weight =
                        |p: Vector, q: Vector| ((p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x)) / area;
                    let (u, v, w) = (weight(b, c), weight(c, a), weight(a, b));
                    let blend = |values: Vector| u * values[0] + v * values[1] + w * values[2];
                    let (nearness, sample) =
                        (blend([a[2], b[2], c[2]]) as f32, &mut samples[row * columns + column]);
                    if u >= -1e-9 && v >= -1e-9 && w >= -1e-9 && nearness > sample.nearness {
                        let scores = claims.map_or([0.0; 3], |claims| claims.map(blend));
                        let best = (1..3).fold(0, |best, k| if scores[k] > scores[best] { k } else { best });
                        *sample = Sample { nearness, light: blend(lights) as f32, label: labels[best] };
                    }
                }
            }
        }
        samples
    }

    /// How strongly a region holds a vertex. Counting its neighbours too straightens the borders, which would
    /// otherwise zigzag along the triangles.
    fn claim(&self, label: u32, vertex: usize) -> f64 {
        let around = self.neighbours[vertex].iter().take(32);
        let count = around.len() as f64;
        let held = around.filter(|&&other| self.labels[other] == label).count() as f64;
        held / count + 0.35 * f64::from(self.labels[vertex] == label)
    }

    /// Each vertex's value, averaged with those of its neighbours.
    fn smoothed(&self, values: &[Vector]) -> Vec<Vector> {
        let mean = |(own, around): (&Vector, &Vec<usize>)| {
            let sum = around.iter().fold(add(*own, *own), |sum, &other| add(sum, values[other]));
            sum.map(|x| x / (around.len() + 2) as f64)
        };
        values.iter().zip(&self.neighbours).map(mean).collect()
    }

    /// The ranges of y and z.
    fn bounds(&self) -> [[f64; 2]; 2] {
        let widen = |[low, high]: [f64; 2], x: f64| [low.min(x), high.max(x)];
        [1, 2].map(|k| self.vertices.iter().map(|vertex| vertex[k]).fold([f64::MAX, f64::MIN], widen))
    }
}

fn add(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(vector: Vector) -> Vector {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    if length > 0.0 { vector.map(|x| x / length) } else { vector }
}
