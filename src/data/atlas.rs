//! What is known about the regions.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView1};

use super::{Column, Hemisphere, ParcellatedSurface, Table};
use crate::error::ensure;
use crate::{Error, Result};

/// The regions of a parcellation: a table with distinct names, and perhaps surfaces.
///
/// Besides `name`, these columns have a meaning: `hemisphere`, `network`, the centroid `x`, `y`, `z` in
/// millimetres, `volume`, and the centroid on the unit sphere `sphere_x`, `sphere_y`, `sphere_z`.
#[derive(Debug, Clone, PartialEq)]
pub struct Atlas {
    name: Option<Arc<str>>,
    names: Arc<[String]>,
    regions: Table,
    surfaces: Arc<[ParcellatedSurface]>,
}

impl Atlas {
    /// An atlas from a table with a `name` column.
    pub fn new(regions: Table) -> Result<Self> {
        let names: Option<Vec<String>> = regions.text("name")?.into_iter().collect();
        let names = names.ok_or_else(|| Error::data("a region has no name"))?;
        let mut seen = HashSet::new();
        if let Some(twice) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(Error::data(format!("two regions are called `{twice}`")));
        }
        let regions = regions.with_column("name", names.clone())?;
        Ok(Self { name: None, names: names.into(), regions, surfaces: Arc::default() })
    }

    /// An atlas that knows only how many regions there are. Their names are their indices.
    pub fn unnamed(n_regions: usize) -> Result<Self> {
        Self::new(Table::new([("name", (0..n_regions).map(|index| index.to_string()).collect::<Column>())])?)
    }

    /// This atlas under a name of its own.
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// This atlas with surfaces to draw on.
    pub fn with_surfaces(self, surfaces: Vec<ParcellatedSurface>) -> Result<Self> {
        for ParcellatedSurface { surface, labels, .. } in &surfaces {
            let (found, vertices) = (labels.len(), surface.vertices().len());
            ensure!(found == vertices, data, "there are {found} labels for a surface of {vertices} vertices");
            ensure!(
                labels.iter().flatten().all(|&region| region < self.len()),
                data,
                "a label is not a region"
            );
        }
        Ok(Self { surfaces: surfaces.into(), ..self })
    }

    /// The atlas's own name, such as `schaefer200`.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The number of regions.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are no regions.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The regions' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the regions have real names, unlike those of [`Atlas::unnamed`].
    pub fn has_names(&self) -> bool {
        self.names.iter().enumerate().any(|(index, name)| name.parse() != Ok(index))
    }

    /// The index of the region called `name`.
    pub fn index_of(&self, name: &str) -> Result<usize> {
        self.names
            .iter()
            .position(|known| known == name)
            .ok_or_else(|| Error::unknown("region", name, self.names()))
    }

    /// The table, a row for each region.
    pub fn regions(&self) -> &Table {
        &self.regions
    }

    /// The surfaces, if any.
    pub fn surfaces(&self) -> &[ParcellatedSurface] {
        &self.surfaces
    }

    /// Each region's side, where it has one.
    pub fn hemispheres(&self) -> Vec<Option<Hemisphere>> {
        let side = |label: String| match label.to_lowercase().as_str() {
            "l" | "lh" | "left" => Some(Hemisphere::Left),
            "r" | "rh" | "right" => Some(Hemisphere::Right),
            _ => None,
        };
        self.labels("hemisphere").into_iter().map(|label| label.and_then(side)).collect()
    }

    /// Each network's name and regions, in alphabetical order. A region may be in none.
    pub fn networks(&self) -> Vec<(String, Vec<usize>)> {
        let mut networks = std::collections::BTreeMap::<String, Vec<usize>>::new();
        for (region, network) in self.labels("network").into_iter().enumerate() {
            if let Some(network) = network {
                networks.entry(network).or_default().push(region);
            }
        }
        networks.into_iter().collect()
    }

    /// The centroids, regions × 3, in millimetres.
    pub fn coordinates(&self) -> Result<Array2<f64>> {
        (self.points(["x", "y", "z"]).filter(|points| points.iter().all(|x| x.is_finite()))).ok_or_else(
            || {
                Error::data("the atlas lacks coordinates for some or all regions")
                    .with_help("give its table of regions the columns x, y and z, or use a named atlas")
            },
        )
    }

    /// The centroids on the unit sphere, regions × 3. A region off the cortex has NaN.
    pub fn sphere(&self) -> Option<Array2<f64>> {
        self.points(["sphere_x", "sphere_y", "sphere_z"])
    }

    /// Euclidean distances between the centroids.
    pub fn distances(&self) -> Result<Array2<f64>> {
        let points = self.coordinates()?;
        let distance =
            |a: ArrayView1<f64>, b| a.iter().zip(b).map(|(a, b)| f64::powi(a - b, 2)).sum::<f64>().sqrt();
        Ok(Array2::from_shape_fn((self.len(), self.len()), |(i, j)| distance(points.row(i), points.row(j))))
    }

    /// The atlas of the regions at `indices`, in that order.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        if indices.is_empty() {
            return Err(Error::data(format!("the selection keeps none of the {} regions", self.len())));
        }
        let selected = Self::new(self.regions.take(indices)?)?;
        let mut renumbered = vec![None; self.len()];
        for (new, &old) in indices.iter().enumerate() {
            renumbered[old] = Some(new);
        }
        let relabel = |part: &ParcellatedSurface| ParcellatedSurface {
            labels: part.labels.iter().map(|label| label.and_then(|old| renumbered[old])).collect(),
            ..part.clone()
        };
        Ok(Self {
            name: self.name.clone(),
            surfaces: self.surfaces.iter().map(relabel).collect(),
            ..selected
        })
    }

    fn labels(&self, column: &str) -> Vec<Option<String>> {
        self.regions.text(column).unwrap_or_else(|_| vec![None; self.len()])
    }

    fn points(&self, axes: [&str; 3]) -> Option<Array2<f64>> {
        let [x, y, z] = axes.map(|axis| self.regions.numbers(axis).ok());
        ndarray::stack(ndarray::Axis(1), &[x?.view(), y?.view(), z?.view()]).ok()
    }
}

impl fmt::Display for Atlas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name().map(|name| format!(" {name}")).unwrap_or_default();
        write!(f, "Atlas{name}: {} regions", self.len())?;
        match self.networks().len() {
            0 => {}
            count => write!(f, " · {count} networks")?,
        }
        let parts = [
            (self.coordinates().is_ok(), "coordinates"),
            (self.sphere().is_some(), "sphere"),
            (!self.surfaces.is_empty(), "surfaces"),
        ];
        parts.iter().filter(|(present, _)| *present).try_for_each(|(_, part)| write!(f, " · {part}"))
    }
}
