//! The figure of a fit's shared eigenvectors.

use crate::Result;
use crate::data::Atlas;
use crate::error::ensure;
use crate::models::Fitted;
use crate::plot::{self, BrainOptions, Figure, GridOptions};

const MOST_MODES: usize = 16;

impl Fitted {
    /// The first `count` shared eigenvectors of a `spectral` fit, on the brain.
    pub fn plot_modes(&self, atlas: &Atlas, count: usize) -> Result<Figure> {
        self.check_regions(atlas)?;
        let modes = self.modes()?;
        let most = modes.ncols().min(MOST_MODES);
        ensure!((1..=most).contains(&count), argument, "the number of modes must be from 1 to {most}");
        let panel = |mode: usize| {
            let options = BrainOptions {
                title: format!("Mode {}", mode + 1),
                label: "Loading".into(),
                ..Default::default()
            };
            plot::brain(modes.column(mode), atlas, &options)
        };
        let note = self.provenance().figure_note();
        plot::grid(
            &(0..count).map(panel).collect::<Result<Vec<_>>>()?,
            &GridOptions { note, ..Default::default() },
        )
    }
}
