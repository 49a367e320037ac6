//! Which gradient is the cortical hierarchy.

use ndarray::Array1;

use super::Gradients;
use crate::data::Atlas;
use crate::error::ensure;
use crate::stats::pearson;
use crate::{Note, NoteKind, Progress, Result};

/// The hierarchy is looked for among this many leading gradients.
const CANDIDATES: usize = 3;

impl Gradients {
    /// The gradient that runs from sensory and motor cortex up to association cortex.
    ///
    /// In some cohorts it is not the first. So this is whichever of the first three best sets the atlas's default
    /// network apart, rising towards it. Without such a network it is the first, and a note says so.
    pub fn hierarchy(&self, atlas: &Atlas, progress: &Progress) -> Result<Array1<f64>> {
        let (regions, named) = (self.maps.nrows(), atlas.len());
        ensure!(regions == named, data, "the gradients have {regions} regions, and the atlas {named}");
        let assume = |text: String| progress.tell(Note::new(NoteKind::Assumed, text));
        let Some((component, map)) = self.towards_default_network(atlas) else {
            assume(
                "the atlas has no default network, so the first gradient stands for the hierarchy, with an \
                 arbitrary sign"
                    .into(),
            );
            return Ok(self.principal());
        };
        if component > 0 {
            let number = component + 1;
            assume(format!(
                "took FC gradient {number}, which sets the default network apart better than the first"
            ));
        }
        Ok(map)
    }

    /// The index and the signed map of the hierarchy, if the atlas has a default network to find it by.
    pub(crate) fn towards_default_network(&self, atlas: &Atlas) -> Option<(usize, Array1<f64>)> {
        let is_default =
            |name: &str| ["default", "dmn"].iter().any(|start| name.to_lowercase().starts_with(start));
        let apex = Array1::from_iter(atlas.network_labels().iter().map(|name| f64::from(is_default(name))));
        if apex.is_empty() {
            return None;
        }
        let agreements = self.maps.columns().into_iter().take(CANDIDATES).map(|map| pearson(map, &apex));
        let (component, r) = (agreements.enumerate().filter(|(_, r)| !r.is_nan()))
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some((component, r.signum() * &self.maps.column(component)))
    }
}
