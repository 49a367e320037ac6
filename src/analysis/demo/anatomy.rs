//! The synthetic brain: two mirrored hemispheres, seven networks and a few subcortical nuclei.
//!
//! Shapes are written for the left hemisphere, whose medial side is +x. The front is +y and the top +z.

use std::collections::HashMap;

use super::mesh::{self, Point, distance, unit};
use crate::Result;
use crate::data::{Atlas, Column, Hemisphere, ParcellatedSurface, Surface, Table};

/// The part of the sphere beyond this x is the medial wall.
const MEDIAL_WALL: f64 = 0.88;

pub struct Network {
    pub name: &'static str,
    /// Its place from unimodal (0) to transmodal (1).
    rank: f64,
    /// The centres of its patches, as directions.
    patches: &'static [Point],
}

pub const NETWORKS: [Network; 7] = [
    Network { name: "Vis", rank: 0.0, patches: &[[-0.3, -1.0, -0.2], [0.5, -0.9, -0.2]] },
    Network { name: "SomMot", rank: 0.1, patches: &[[-0.7, 0.0, 0.7], [0.2, -0.1, 1.0]] },
    Network { name: "DorsAttn", rank: 0.35, patches: &[[-0.3, -0.6, 0.8], [-0.8, -0.5, -0.4]] },
    Network { name: "SalVentAttn", rank: 0.5, patches: &[[-1.0, 0.15, 0.0], [0.7, 0.3, 0.7]] },
    Network { name: "Limbic", rank: 0.65, patches: &[[0.3, 0.3, -0.9]] },
    Network { name: "Cont", rank: 0.8, patches: &[[-0.6, 0.7, 0.4], [-0.5, 0.8, -0.3]] },
    Network {
        name: "Default",
        rank: 1.0,
        patches: &[[0.3, 1.0, 0.2], [-0.8, -0.55, 0.25], [-0.7, 0.0, -0.7], [0.8, -0.5, 0.4]],
    },
];

/// Each nucleus's name, centre and radii in millimetres.
const NUCLEI: [(&str, Point, Point); 4] = [
    ("Thalamus", [-11.0, -20.0, 7.0], [8.0, 14.0, 9.0]),
    ("Putamen", [-26.0, 3.0, 0.0], [5.0, 15.0, 9.0]),
    ("Hippocampus", [-27.0, -22.0, -16.0], [6.0, 18.0, 6.0]),
    ("Caudate", [-12.0, 12.0, 13.0], [5.0, 13.0, 7.0]),
];

pub struct Region {
    pub hemisphere: Hemisphere,
    /// An index into [`NETWORKS`]. A nucleus has none.
    pub network: Option<usize>,
    /// The place from unimodal (0) to transmodal (1).
    pub axis: f64,
    /// The centroid, as if in the left hemisphere.
    pub left_position: Point,
    /// Cubic millimetres.
    pub volume: f64,
    /// The direction on the left hemisphere's sphere, for a cortical region.
    direction: Option<Point>,
    label: &'static str,
}

impl Region {
    pub fn position(&self) -> Point {
        on_side(self.hemisphere, self.left_position)
    }

    pub fn is_in(&self, network: &str) -> bool {
        self.label == network
    }
}

pub struct Anatomy {
    pub regions: Vec<Region>,
}

impl Anatomy {
    pub fn new(count: usize) -> Self {
        let nuclei = (count / 25).clamp(1, NUCLEI.len());
        let sides = [(Hemisphere::Left, count.div_ceil(2)), (Hemisphere::Right, count / 2)];
        let mut regions: Vec<Region> =
            sides.iter().flat_map(|&(side, size)| parcels(side, size - nuclei)).collect();
        for (hemisphere, _) in sides {
            regions.extend(NUCLEI[..nuclei].iter().map(|&(label, left_position, radii)| Region {
                hemisphere,
                network: None,
                axis: 0.5,
                left_position,
                volume: 4.0 / 3.0 * std::f64::consts::PI * radii.iter().product::<f64>(),
                direction: None,
                label,
            }));
        }
        Self { regions }
    }

    pub fn atlas(&self) -> Result<Atlas> {
        let column = |value: &dyn Fn(&Region) -> f64| self.regions.iter().map(value).collect::<Column>();
        let sphere =
            |region: &Region| region.direction.map_or([f64::NAN; 3], |at| on_side(region.hemisphere, at));
        let rounded = |x: f64| (10.0 * x).round() / 10.0;
        let mut counts = HashMap::new();
        let names = self.regions.iter().map(|region| {
            let name = format!("{}H_{}", letter(region.hemisphere), region.label);
            let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if region.network.is_some() { format!("{name}_{count}") } else { name }
        });
        let table = Table::new([
            ("name", names.collect()),
            ("hemisphere", self.regions.iter().map(|region| letter(region.hemisphere)).collect()),
            ("network", self.regions.iter().map(|r| r.network.map_or("Subcortex", |_| r.label)).collect()),
            ("x", column(&|region| rounded(region.position()[0]))),
            ("y", column(&|region| rounded(region.position()[1]))),
            ("z", column(&|region| rounded(region.position()[2]))),
            ("volume", column(&|region| region.volume.round())),
            ("axis", column(&|region| region.axis)),
            ("sphere_x", column(&|region| sphere(region)[0])),
            ("sphere_y", column(&|region| sphere(region)[1])),
            ("sphere_z", column(&|region| sphere(region)[2])),
        ])?;
        let sides = [Hemisphere::Left, Hemisphere::Right];
        let surfaces =
            sides.map(|side| self.cortex(side)).into_iter().chain(sides.map(|side| self.subcortex(side)));
        Atlas::new(table)?.named("synthetic").with_surfaces(surfaces.collect::<Result<_>>()?)
    }

    fn of_side(&self, hemisphere: Hemisphere) -> impl Iterator<Item = (usize, &Region)> {
        self.regions.iter().enumerate().filter(move |(_, region)| region.hemisphere == hemisphere)
    }

    fn cortex(&self, hemisphere: Hemisphere) -> Result<ParcellatedSurface> {
        let (directions, triangles) = mesh::sphere(if self.regions.len() > 500 { 6 } else { 5 });
        let nearest = |vertex: Point| {
            let parcels =
                self.of_side(hemisphere).filter_map(|(i, r)| Some((i, distance(vertex, r.direction?))));
            parcels.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
        };
        let labels =
            directions.iter().map(|&at| if at[0] > MEDIAL_WALL { None } else { nearest(at) }).collect();
        let surface =
            sided_surface(hemisphere, directions.into_iter().map(cortical_position).collect(), triangles)?;
        Ok(ParcellatedSurface { hemisphere, subcortical: false, surface, labels })
    }

    fn subcortex(&self, hemisphere: Hemisphere) -> Result<ParcellatedSurface> {
        let (ball, faces) = mesh::sphere(3);
        let (mut vertices, mut triangles, mut labels) = (Vec::new(), Vec::new(), Vec::new());
        let nuclei = self.of_side(hemisphere).filter(|(_, region)| region.network.is_none());
        for ((index, _), (_, centre, radii)) in nuclei.zip(NUCLEI) {
            triangles.extend(faces.iter().map(|face| face.map(|vertex| vertex + vertices.len())));
            vertices
                .extend(ball.iter().map(|at| [0, 1, 2].map(|axis| centre[axis] + radii[axis] * at[axis])));
            labels.resize(vertices.len(), Some(index));
        }
        let surface = sided_surface(hemisphere, vertices, triangles)?;
        Ok(ParcellatedSurface { hemisphere, subcortical: true, surface, labels })
    }
}

/// One hemisphere's cortical regions, sorted by network.
fn parcels(hemisphere: Hemisphere, count: usize) -> Vec<Region> {
    let directions: Vec<Point> = mesh::spiral(count, MEDIAL_WALL).collect();
    let reach = |at: Point, network: &Network| {
        network.patches.iter().map(|&patch| distance(at, unit(patch))).fold(f64::INFINITY, f64::min)
    };
    // Each network first takes its nearest free region, so that even a small atlas has all seven.
    let mut networks = vec![None; count];
    for (index, network) in NETWORKS.iter().enumerate() {
        let free = (0..count).filter(|&region| networks[region].is_none());
        if let Some(region) =
            free.min_by(|&a, &b| reach(directions[a], network).total_cmp(&reach(directions[b], network)))
        {
            networks[region] = Some(index);
        }
    }
    let parcel = |(&at, taken): (&Point, Option<usize>)| {
        let pull = NETWORKS.each_ref().map(|network| (-(reach(at, network) / 0.35).powi(2)).exp());
        let network =
            taken.or_else(|| (0..pull.len()).max_by(|&a, &b| pull[a].total_cmp(&pull[b]))).unwrap_or(0);
        let ranks: f64 = pull.iter().zip(&NETWORKS).map(|(pull, network)| pull * network.rank).sum();
        Region {
            hemisphere,
            network: Some(network),
            axis: ranks / pull.iter().sum::<f64>(),
            left_position: cortical_position(at),
            volume: 250_000.0 / count as f64 * (1.0 + 0.3 * (7.0 * at[1] + 5.0 * at[2]).sin()),
            direction: Some(at),
            label: NETWORKS[network].name,
        }
    };
    let mut regions: Vec<Region> = directions.iter().zip(networks).map(parcel).collect();
    regions.sort_by_key(|region| region.network);
    regions
}

/// Where a direction on the sphere lies on the cortex: an ellipsoid that is flat towards the midline,
/// narrower at the front, and has a temporal lobe below.
fn cortical_position([x, y, z]: Point) -> Point {
    let temporal = (-(distance([x, y, z], unit([-0.5, 0.15, -0.85])) / 0.55).powi(2)).exp();
    let width = (31.0 - 14.0 * (2.0 * x).tanh()) * (1.0 - 0.12 * y);
    let height = 43.0 + 11.0 * (2.0 * z).tanh() + 26.0 * temporal;
    [-20.0 + width * x, -17.0 + 85.0 * y + 8.0 * temporal, 14.0 + height * z + 5.0 * y]
}

fn on_side(hemisphere: Hemisphere, [x, y, z]: Point) -> Point {
    if hemisphere == Hemisphere::Left { [x, y, z] } else { [-x, y, z] }
}

fn sided_surface(
    hemisphere: Hemisphere,
    vertices: Vec<Point>,
    mut triangles: Vec<[usize; 3]>,
) -> Result<Surface> {
    if hemisphere == Hemisphere::Right {
        // A mirror turns each triangle inside out.
        triangles.iter_mut().for_each(|triangle| triangle.reverse());
    }
    Surface::new(vertices.into_iter().map(|vertex| on_side(hemisphere, vertex)).collect(), triangles)
}

fn letter(hemisphere: Hemisphere) -> &'static str {
    if hemisphere == Hemisphere::Left { "L" } else { "R" }
}
