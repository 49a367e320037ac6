//! The saved-model format: an `.npz` of the learned arrays, with the provenance in its JSON member.

use std::path::Path;

use super::{BUILT_IN, Fitted, Mapping, Provenance};
use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::io::Archive;
use crate::{Error, Result};

const FORMAT: &str = "model";

/// Raise it when an older reader would misread a new file, and keep reading the older versions.
const VERSION: u32 = 1;

impl<M: Mapping + ?Sized> Fitted<M> {
    /// Writes the fit to an `.npz` file, which [`load_model`] reads and NumPy opens.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        check_model_path(path)?;
        let mut archive = Archive::default();
        let kind = self.store_with_provenance(&mut archive)?;
        archive.put("kind", kind)?;
        archive.save(path, FORMAT, VERSION)
    }

    /// The provenance goes in first, so that a mapping which wraps another fit can replace it with that one's.
    pub(super) fn store_with_provenance(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("provenance", self.provenance())?;
        self.store(archive)
    }
}

/// Checks that a model can be saved under this name, before the work of fitting it.
pub(crate) fn check_model_path(path: &Path) -> Result<()> {
    match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npz")) {
        true => Ok(()),
        false => Err(Error::argument("a model's file name must end in .npz").in_file(path)),
    }
}

/// Reads a model that [`Fitted::save`] wrote.
pub fn load_model(path: impl AsRef<Path>) -> Result<Fitted> {
    let (archive, _version) = Archive::load(&path, FORMAT, VERSION)?;
    restore(&archive).map_err(|error| error.in_file(path))
}

fn restore(archive: &Archive) -> Result<Fitted> {
    let (provenance, kind): (Provenance, String) = (archive.get("provenance")?, archive.get("kind")?);
    let regions = provenance.regions.len();
    ensure!((2..=MAX_REGIONS).contains(&regions), format, "the stored model has {regions} regions");
    let model = BUILT_IN.iter().find(|model| (model.reads)(&kind)).ok_or_else(|| {
        Error::format(format!("the kind of model `{kind}` is unknown"))
            .with_help("a newer Connectolab may have written it: update yours")
    })?;
    (model.restore)(archive, provenance)
}

impl super::AnyModel {
    /// Writes the model's name, label and options as JSON. What it learns is saved by [`Fitted::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if path.extension().is_none_or(|extension| extension != "json") {
            return Err(Error::argument(
                "a model that is not fitted has only its options, which go in a .json file",
            )
            .with_help("to keep what it learns, write `model.fit(cohort).save(\"model.npz\")`"));
        }
        let record =
            serde_json::json!({ "model": self.name(), "label": self.label(), "options": self.options() });
        crate::io::write_atomically(path, |file| Ok(serde_json::to_writer_pretty(file, &record)?))
    }
}
