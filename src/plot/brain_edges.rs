//! Edges as straight lines through a transparent brain.

use ndarray::{Array1, Array2, ArrayView2, Axis, aview1, aview2};

use super::canvas::Area;
use super::colour::{self, INK, WHITE};
use super::edges::EdgeChart;
use super::projections::Projections;
use super::scatter::draw_labels;
use super::{EdgeOptions, Figure};
use crate::data::Atlas;
use crate::{Error, Result};

/// Coordinates that lie farther than this from the surfaces' own centroids, in millimetres on average, are in another
/// space.
const SAME_SPACE: f64 = 15.0;

/// Draws the edges of a symmetric matrix between the regions' centroids, from the side, from behind and from above.
/// A region has its network's colour, and grows with its number of edges. Zeros and missing values are no edges.
pub fn brain_edges(matrix: ArrayView2<f64>, atlas: &Atlas, options: &EdgeOptions) -> Result<Figure> {
    let mut chart = EdgeChart::new(matrix, atlas, options)?;
    let (points, cortex) = anatomy(atlas)?;
    let area = chart.begin();
    let projections = Projections::new(points.view(), &cortex, area);
    let order = chart.by_degree();
    let most = order.first().map_or(1, |&region| chart.nodes[region].degree.max(1)) as f64;
    let largest = (0.8 * projections.dot_radius()).max(2.2);

    let canvas = &mut chart.sheet.canvas;
    let mut dots = Vec::new();
    for view in projections.views() {
        dots = projections.draw_outline(canvas, view, largest + 2.0);
        let (linked, alone): (Vec<usize>, Vec<usize>) =
            order.iter().partition(|&&region| chart.nodes[region].degree > 0);
        for region in alone {
            canvas.disc(dots[region], 0.7, colour::mix(chart.nodes[region].colour, WHITE, 0.45), 1.0);
        }
        for edge in &chart.edges {
            edge.draw(canvas, edge.ends.map(|region| dots[region]));
        }
        for &region in linked.iter().rev() {
            let node = chart.nodes[region];
            let radius = largest * (0.35 + 0.65 * (node.degree as f64 / most).sqrt());
            canvas.disc(dots[region], radius + 0.25, INK, 1.0);
            canvas.disc(dots[region], radius, node.colour, 1.0);
        }
    }
    // The names go on the last view, that from above, where the regions hide each other least.
    if options.labels == Some(true) {
        let linked = order.iter().filter(|&&region| chart.nodes[region].degree > 0);
        let (places, names): (Vec<_>, Vec<_>) =
            linked.map(|&region| (dots[region], atlas.names()[region].clone())).unzip();
        draw_labels(canvas, Area { height: projections.bottom - area.top, ..area }, &places, &names);
    }
    chart.finish("edges in the brain", projections.bottom)
}

/// The regions' places, and the vertices of each hemisphere's cortex if those are in the same space.
fn anatomy(atlas: &Atlas) -> Result<(Array2<f64>, Vec<ArrayView2<'_, f64>>)> {
    let centroids = surface_centroids(atlas);
    let cortex = atlas.surfaces().iter().filter(|part| !part.subcortical && !part.labels.is_empty());
    let cortex = Vec::from_iter(cortex.map(|part| aview2(part.surface.vertices())));
    match atlas.coordinates() {
        Ok(points) => {
            let offsets = (&points - &centroids).map_axis(Axis(1), |offset| offset.dot(&offset).sqrt());
            let offsets = Array1::from_iter(offsets.into_iter().filter(|offset| !offset.is_nan()));
            let agrees = offsets.mean().is_some_and(|mean| mean < SAME_SPACE);
            Ok((points, if agrees { cortex } else { Vec::new() }))
        }
        Err(_) if centroids.iter().all(|x| x.is_finite()) => Ok((centroids, cortex)),
        Err(_) => Err(Error::data("the atlas has neither coordinates nor surfaces for some or all regions")
            .with_help("give its table of regions the columns x, y and z, or use `connectogram`, which needs neither")),
    }
}

/// The mean of each region's vertices. A region that is on no surface has NaN.
fn surface_centroids(atlas: &Atlas) -> Array2<f64> {
    let (mut sums, mut counts) =
        (Array2::<f64>::zeros((atlas.len(), 3)), Array2::<f64>::zeros((atlas.len(), 1)));
    for part in atlas.surfaces() {
        for (vertex, label) in part.surface.vertices().iter().zip(&part.labels) {
            if let Some(region) = *label {
                sums.row_mut(region).scaled_add(1.0, &aview1(vertex));
                counts[[region, 0]] += 1.0;
            }
        }
    }
    sums / counts
}
