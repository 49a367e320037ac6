//! Each scan's mean by network, or by pair of networks.

use super::glm::{GlmValues, Layout, Outcomes};
use crate::data::{Cohort, Table};
use crate::error::ensure;
use crate::text::counted;
use crate::{Note, NoteKind, Progress, Result};

impl Cohort {
    /// A row for each scan, with its ID and session, and the mean of its `values` over each pair of networks, in
    /// columns such as `Default_Default` and `Default_Vis`. `"fc"` is averaged and given as Fisher z, and the mean of
    /// `"sc"` includes absent edges. A matrix with a column for each region gives a column for each network.
    pub fn network_means<'a>(&self, values: impl Into<GlmValues<'a>>, progress: &Progress) -> Result<Table> {
        let (values, networks) = (values.into(), self.atlas().networks());
        ensure!(!networks.is_empty(), data, "means by network need an atlas with a column `network`");
        let outcomes = Outcomes::new(self, values)?;
        let is_placed = !matches!(outcomes.layout, Layout::Named(_));
        ensure!(is_placed, argument, "means by network need a value for each edge or each region");
        self.require_sound(&values.usage(), progress)?;
        let outside = self.n_regions() - networks.iter().map(|(_, regions)| regions.len()).sum::<usize>();
        if outside > 0 {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("left out {} without a network", counted(outside, "region")),
            ));
        }

        let mut identity = vec!["participant_id", "session"];
        identity.retain(|name| self.participants().has(name));
        let blocks = outcomes.network_blocks(|_| true);
        let means = outcomes.block_means(&blocks);
        let mut table = self.participants().select(&identity)?;
        for (names, means) in blocks.keys().zip(means.columns()) {
            let name = names.join("_");
            ensure!(!table.has(&name), data, "the networks' names give two columns called `{name}`");
            table = table.with_column(&name, means.to_owned())?;
        }
        Ok(table)
    }
}
