//! Triangle meshes, and their division into regions.

use std::sync::Arc;

use super::Hemisphere;
use crate::Result;
use crate::error::ensure;

/// A triangle mesh with finite vertices, in RAS millimetres.
#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    vertices: Arc<[[f64; 3]]>,
    triangles: Arc<[[usize; 3]]>,
}

impl Surface {
    /// Checks that every triangle names vertices that exist.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[usize; 3]>) -> Result<Self> {
        ensure!(vertices.as_flattened().iter().all(|x| x.is_finite()), data, "a vertex is not finite");
        let count = vertices.len();
        ensure!(
            triangles.as_flattened().iter().all(|&vertex| vertex < count),
            data,
            "a triangle names a vertex beyond the surface's {count}"
        );
        Ok(Self { vertices: vertices.into(), triangles: triangles.into() })
    }

    /// The vertices' positions.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// Each triangle's three vertices.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }
}

/// One hemisphere's cortex or subcortex, with the region of each vertex.
#[derive(Debug, Clone, PartialEq)]
pub struct ParcellatedSurface {
    /// The side of the brain.
    pub hemisphere: Hemisphere,
    /// Whether the mesh shows subcortical structures, not the cortex.
    pub subcortical: bool,
    /// The mesh.
    pub surface: Surface,
    /// Each vertex's region, as an index into the atlas. The medial wall has none.
    pub labels: Vec<Option<usize>>,
}
