//! What the figures of edges share: which edges are drawn, their colours, and the keys above and below them.

use ndarray::ArrayView2;

use super::canvas::{Area, Canvas, Point};
use super::chart::{Key, Legend, Mark, require_count};
use super::colour::{Colour, ColourScale, MUTED};
use super::font::LINE;
use super::grouping::Grouping;
use super::sheet::{MARGIN, Sheet, figure_options};
use super::{Colours, Figure, Palette};
use crate::data::Atlas;
use crate::error::ensure;
use crate::linalg::pairs;
use crate::text::{counted, number};
use crate::{Error, Result};

/// The number of edges that are drawn unless the options choose.
const USUAL_EDGES: usize = 300;
/// The most edges in a figure.
const MAX_EDGES: usize = 20_000;

figure_options! {
    /// Options of [`connectogram`](super::connectogram()) and [`brain_edges`](super::brain_edges()).
    pub struct EdgeOptions {
        /// How many edges to draw, those with the largest absolute values, and any that tie with the last. Unless this
        /// or `threshold` is given, 300 edges of a matrix are drawn, and 2,000 of a linear model.
        pub strongest: Option<usize> = None,
        /// Only edges with at least this absolute value are drawn.
        pub threshold: Option<f64> = None,
        /// The colour bar's label.
        pub label: String = String::new(),
        /// The edges' colours: "auto", "sequential", "diverging" or "heat".
        pub palette: Palette = Palette::Auto,
        /// The values at the colour bar's ends, which also fix the lines' widths. By default it spans the edges that
        /// are drawn.
        pub limits: Option<[f64; 2]> = None,
        /// Whether the colours follow the logarithm. Edges that are not above 0 are then grey.
        pub log: bool = false,
        /// Each region's network, in place of the atlas's. An empty name is "other".
        pub networks: Vec<String> = Vec::new(),
        /// The networks' colours by name, such as `#{ Default: "red", Vis: "#5e2b97" }`.
        pub colours: Colours = Colours::default(),
        /// Whether regions are named where there is room, those with the most edges first. By default they are in a
        /// connectogram that has no networks.
        pub labels: Option<bool> = None,
    }
}

/// An edge as it is drawn.
pub(super) struct Edge {
    pub ends: [usize; 2],
    colour: Colour,
    width: f64,
}

impl Edge {
    pub fn draw(&self, canvas: &mut Canvas, path: impl Into<Vec<Point>>) {
        canvas.line(path, self.colour, self.width);
    }
}

/// A region as it is drawn.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// Its network's place in the legend.
    pub network: usize,
    pub colour: Colour,
    /// How many of the drawn edges it has.
    pub degree: usize,
}

/// A figure of edges, with everything but their places.
pub(super) struct EdgeChart<'a> {
    pub sheet: Sheet,
    /// The weakest first, so that the strongest lie on top.
    pub edges: Vec<Edge>,
    pub nodes: Vec<Node>,
    pub has_networks: bool,
    legend: Legend,
    scale: Option<ColourScale>,
    label: &'a str,
}

impl<'a> EdgeChart<'a> {
    pub fn new(matrix: ArrayView2<f64>, atlas: &Atlas, options: &'a EdgeOptions) -> Result<Self> {
        let mut sheet = options.sheet()?;
        let mut chosen = present_edges(matrix, atlas)?;
        if let Some(remark) = keep_strongest(&mut chosen, options)? {
            sheet.remark(remark);
        }
        let values = chosen.iter().map(|&(_, value)| value);
        let scale = (!chosen.is_empty())
            .then(|| ColourScale::new(values.clone(), options.palette, options.limits, options.log))
            .transpose()?
            .map(ColourScale::for_lines);
        // Lines get finer as they get more.
        let widest = (1.8 * (chosen.len() as f64 / 30.0).max(1.0).powf(-0.25)).max(0.5);
        let edge = |scale: &ColourScale, &(ends, value): &([usize; 2], f64)| {
            let [low, high] = scale.scale.range();
            let weight = (value.abs() / low.abs().max(high.abs())).min(1.0);
            Edge { ends, colour: scale.of(value), width: widest * (0.35 + 0.65 * weight) }
        };
        let edges = Vec::from_iter(chosen.iter().rev().filter_map(|one| Some(edge(scale.as_ref()?, one))));

        let networks =
            if options.networks.is_empty() { atlas.network_labels() } else { options.networks.clone() };
        let has_networks = !networks.is_empty();
        if has_networks {
            require_count("`networks`", networks.len(), "regions", atlas.len())?;
        }
        let (mut nodes, mut keys) =
            (vec![Node { network: 0, colour: MUTED, degree: 0 }; atlas.len()], Vec::new());
        for (network, (name, colour, members)) in
            Grouping::new(&networks, &options.colours)?.entries().enumerate()
        {
            members.iter().for_each(|&region| nodes[region] = Node { network, colour, degree: 0 });
            keys.push(Key::new(name, Mark::Block, colour));
        }
        edges.iter().flat_map(|edge| edge.ends).for_each(|region| nodes[region].degree += 1);
        let legend = Legend { keys, annotation: String::new() };
        Ok(Self { sheet, edges, nodes, has_networks, legend, scale, label: &options.label })
    }

    /// Draws the title and the legend, and returns the room between them and the colour bar.
    pub fn begin(&mut self) -> Area {
        let heading = self.sheet.heading();
        let top = self.legend.draw(&mut self.sheet, MARGIN, heading) + 2.0;
        let bar = 26.0 + if self.label.is_empty() { 0.0 } else { LINE };
        let below = self.sheet.footing() + if self.scale.is_some() { bar } else { 0.0 };
        let height = self.sheet.height.map_or(f64::INFINITY, |height| (height - top - below).max(60.0));
        Area { left: MARGIN, top, width: self.sheet.width - 2.0 * MARGIN, height }
    }

    /// The regions, those with the most edges first.
    pub fn by_degree(&self) -> Vec<usize> {
        let mut regions = Vec::from_iter(0..self.nodes.len());
        regions.sort_by_key(|&region| std::cmp::Reverse(self.nodes[region].degree));
        regions
    }

    /// Draws the colour bar below content that ends at `bottom`.
    pub fn finish(mut self, kind: &'static str, mut bottom: f64) -> Result<Figure> {
        if let Some(scale) = &self.scale {
            let length = (0.55 * (self.sheet.width - 2.0 * MARGIN)).min(150.0);
            let corner = ((self.sheet.width - length) / 2.0, bottom + 5.0);
            bottom = scale.draw_level(&mut self.sheet.canvas, self.label, corner, length);
        }
        self.sheet.finish(kind, bottom)
    }
}

/// The edges that are neither 0 nor missing, of a symmetric matrix or of one that fills only a triangle.
fn present_edges(matrix: ArrayView2<f64>, atlas: &Atlas) -> Result<Vec<([usize; 2], f64)>> {
    let ((rows, columns), regions) = (matrix.dim(), atlas.len());
    ensure!(
        (rows, columns) == (regions, regions),
        argument,
        "the matrix is {rows} × {columns}, and the atlas has {}",
        counted(regions, "region")
    );
    let value = |i: usize, j: usize| Some(matrix[[i, j]]).filter(|x| x.is_finite()).unwrap_or(0.0);
    let has_upper = pairs(regions).any(|(i, j)| value(i, j) != 0.0);
    let has_lower = pairs(regions).any(|(i, j)| value(j, i) != 0.0);
    let largest = pairs(regions).fold(0.0, |largest: f64, (i, j)| largest.max(value(i, j).abs()));
    let differs = |&(i, j): &(usize, usize)| (value(i, j) - value(j, i)).abs() > 1e-5 * largest;
    if let Some((i, j)) = pairs(regions).find(differs).filter(|_| has_upper && has_lower) {
        let (there, back) = (number(matrix[[i, j]]), number(matrix[[j, i]]));
        return Err(Error::data(format!(
            "the matrix is not symmetric: [{i}, {j}] is {there}, and [{j}, {i}] is {back}"
        ))
        .with_help("edges are drawn without a direction, so average the matrix with its transpose"));
    }
    let edges = pairs(regions).map(|(i, j)| ([i, j], if has_upper { value(i, j) } else { value(j, i) }));
    Ok(edges.filter(|&(_, value)| value != 0.0).collect())
}

/// Keeps the edges that the options ask for, the strongest first, and says so if some are left out.
fn keep_strongest(edges: &mut Vec<([usize; 2], f64)>, options: &EdgeOptions) -> Result<Option<String>> {
    ensure!(options.strongest != Some(0), argument, "`strongest` must be at least 1");
    let threshold = options.threshold.unwrap_or(0.0);
    ensure!(threshold >= 0.0, argument, "`threshold` is an absolute value, so it cannot be {threshold}");
    let present = edges.len();
    edges.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let count = options.strongest.or(options.threshold.is_none().then_some(USUAL_EDGES));
    let last = count.and_then(|count| edges.get(count - 1)).map_or(0.0, |edge| edge.1.abs());
    edges.retain(|edge| edge.1.abs() >= last.max(threshold));
    if edges.len() > MAX_EDGES {
        return Err(Error::limit(format!("a figure draws at most {MAX_EDGES} edges, not {}", edges.len()))
            .with_help("choose fewer with the option `threshold`, or draw the matrix with `heatmap`"));
    }
    Ok(match edges.len() {
        0 => Some("no edges".to_owned()),
        kept if kept < present => Some(format!("the strongest {kept} of {present} edges")),
        _ => None,
    })
}
