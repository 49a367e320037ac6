//! What a command or a script has read, and therefore must not overwrite.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::CohortOptions;
use super::store::{listed_files, overwrites};
use super::study::cohort::files;
use super::study::predictions::prediction_files;
use crate::Result;

/// Files and folders that were read, under any spelling of their paths.
#[derive(Debug, Default)]
pub(crate) struct Inputs {
    /// With links resolved.
    paths: HashSet<PathBuf>,
    /// As they were named, but for cohorts' folders.
    named: BTreeSet<PathBuf>,
    /// Their files are looked for only once something is about to be overwritten.
    cohorts: Vec<CohortOptions>,
    released: HashSet<PathBuf>,
}

impl Inputs {
    /// Adds a file, or a folder without its contents.
    pub fn add(&mut self, path: &Path) {
        self.paths.extend(path.canonicalize());
        self.named.insert(path.to_owned());
    }

    /// Adds a cohort's folder, and the files from which it is read.
    pub fn add_cohort(&mut self, options: CohortOptions) {
        let places = [&options.path, &options.sc, &options.fc, &options.lengths, &options.timeseries];
        self.paths.extend(places.into_iter().flatten().flat_map(|place| place.canonicalize()));
        self.cohorts.push(options);
    }

    /// Adds a folder of precomputed predictions, with all that it holds.
    pub fn add_predictions(&mut self, path: &Path) {
        self.add(path);
        prediction_files(path).iter().for_each(|file| self.add(file));
    }

    /// Every file, as it was named. A cohort's are those that it would be read from now.
    #[cfg(feature = "frontend")]
    pub fn files(&self) -> BTreeSet<PathBuf> {
        let within = |path: &PathBuf| if path.is_dir() { prediction_files(path) } else { vec![path.clone()] };
        let all = self.named.iter().flat_map(within).chain(self.cohorts.iter().flat_map(files));
        all.filter(|path| path.is_file()).collect()
    }

    /// Lets this file, or this folder and what it holds, be overwritten after all.
    pub fn release(&mut self, path: &Path) {
        self.released.extend(path.canonicalize());
    }

    /// Refuses an `output` that is an input, or a folder whose results, which a save would replace, include one.
    pub fn require_spared(&mut self, output: &Path) -> Result<()> {
        let Ok(place) = output.canonicalize() else { return Ok(()) };
        for file in std::mem::take(&mut self.cohorts).iter().flat_map(files) {
            self.add(&file);
        }
        if place.ancestors().any(|place| self.released.contains(place)) {
            return Ok(());
        }
        if self.paths.contains(&place) {
            return Err(overwrites(output));
        }
        listed_files(output)
            .iter()
            .filter(|file| !file.is_dir())
            .try_for_each(|file| self.require_spared(file))
    }
}
