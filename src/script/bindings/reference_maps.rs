//! Published maps and classes of the cortex.

use super::prelude::*;
use crate::io;

bindings!(
    /// A published map on the regions of an atlas: "fc_gradient1", "fc_gradient2", "myelin", "thickness" or
    /// "microstructure". It is downloaded once.
    ///
    /// The regions are those of a named atlas, in any order or selection. Regions off the cortex are missing.
    ///
    /// "fc_gradient1" rises from sensory to association cortex. "myelin" is the T1w/T2w ratio, "thickness" is in
    /// millimetres, and "microstructure" is the first gradient of microstructural profile covariance. A region's value
    /// is the mean over its vertices on the conte69 surface, where `R_H` of "glasser" and one parcel of "schaefer1000"
    /// have no values.
    ///
    /// ```rhai,ignore
    /// let a = atlas("schaefer200");
    /// compare_maps(reference_map("myelin", a), reference_map("fc_gradient1", a), spins(a))
    /// ```
    #[cite(citations::VOS_DE_WAEL_2020)]
    fn reference_map(name: &str, atlas: &Atlas, progress: &Progress) -> Result<Vector> {
        io::reference_map(name, atlas, progress)
    }

    /// The atlas with the classes of "mesulam" (laminar differentiation) or "economo" (cytoarchitecture) as its
    /// networks, so that tests and figures by network are by class. They are downloaded once.
    ///
    /// Each region gets the class that has most of its vertices. The column `network_overlap` gives that share, and
    /// `original_network` keeps the earlier networks.
    ///
    /// ```rhai,ignore
    /// let a = atlas("schaefer200").with_classes("mesulam");
    /// network_means(reference_map("myelin", a), spins(a)).summary
    /// ```
    fn with_classes(atlas: &Atlas, name: &str, progress: &Progress) -> Result<Atlas> {
        atlas.with_classes(name, progress)
    }
);
