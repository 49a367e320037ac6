//! The named data sets.

use super::catalogue::{BECKER_FILE, Source};
use super::{CatalogueEntry, DataCache};
use crate::data::{Cohort, FcScale, Sc, Scan};
use crate::io::study::atlas::read_regions;
use crate::io::{
    CohortOptions, MatchOptions, ReadOptions, cohort_with, match_atlas, read_fc_with, read_matrix,
};
use crate::{Note, NoteKind, Progress, Result};

impl DataCache {
    /// A named data set. Its credit and licence come as a note.
    pub fn dataset(&self, name: &str, progress: &Progress) -> Result<Cohort> {
        let entry = CatalogueEntry::find(name, "data set", |entry| entry.subjects > 0)?;
        self.get(entry.name, progress)?;
        progress.tell(
            Note::new(NoteKind::Remark, format!("{}; {}", entry.credit(), entry.licence)).about(entry.name),
        );
        let Source::Enigma(parcellation) = entry.source else {
            let options = CohortOptions {
                path: Some(self.folder.join(BECKER_FILE)),
                sc_variable: Some("Ss".to_owned()),
                fc_variable: Some("Fs".to_owned()),
                ..CohortOptions::default()
            };
            return Ok(cohort_with(&options, progress)?.named(entry.name));
        };
        let [sc, fc, names] = parcellation.matrices().map(|file| self.folder.join(file));
        let weights = read_matrix(sc)?;
        let negative = weights.iter().filter(|&&weight| weight < 0.0).count() / 2;
        if negative > 0 {
            let text = format!("set {negative} negative SC weights to zero");
            progress.tell(Note::new(NoteKind::Changed, text).about(entry.name));
        }
        let as_z = ReadOptions { scale: Some(FcScale::Z), ..ReadOptions::default() };
        let group = Scan {
            id: "group".to_owned(),
            sc: Some(Sc::new(weights.mapv_into(|weight| weight.max(0.0)))?),
            fc: Some(read_fc_with(fc, &as_z, &Progress::default())?),
            ..Scan::default()
        };
        let cohort = Cohort::new(vec![group], read_regions(&names, &Progress::default())?)?.named(entry.name);
        match_atlas(&cohort, &self.parcellation(entry, progress)?, &MatchOptions::default(), progress)
    }
}
