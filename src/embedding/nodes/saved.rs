//! Embeddings as `.npz` files.

use std::path::Path;

use ndarray::{Array3, ArrayView2, Axis, Ix3};

use super::cohort::Roster;
use super::{EmbedOptions, Embedding, Embeddings};
use crate::Result;
use crate::io::{Archive, write_matrix, write_stack};

/// The layout that is written. Every earlier one stays readable.
const VERSION: u32 = 1;

const ONE: &str = "embedding";
const MANY: &str = "cohort embeddings";

impl Embedding {
    /// Writes the arrays `input` and `output` and the options to an `.npz`. Any other matrix format, such as
    /// `.csv`, gets the node vectors alone.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        if !is_archive(path.as_ref()) {
            return write_matrix(path, self.vectors());
        }
        let mut archive = Archive::default();
        self.store(&mut archive, "")?;
        archive.save(path, ONE, VERSION)
    }

    /// Reads what [`Embedding::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), ONE, |archive| Self::restore(archive, ""))
    }

    /// Adds this embedding to an archive, under names that begin with `prefix`.
    pub(crate) fn store(&self, archive: &mut Archive, prefix: &str) -> Result<()> {
        archive.put_array(&format!("{prefix}input"), self.vectors());
        archive.put_array(&format!("{prefix}output"), self.output());
        archive.put(&format!("{prefix}options"), self.options())
    }

    pub(crate) fn restore(archive: &Archive, prefix: &str) -> Result<Self> {
        let options: EmbedOptions = archive.get(&format!("{prefix}options"))?;
        options.check()?;
        Self::new(
            archive.array(&format!("{prefix}input"))?,
            archive.array(&format!("{prefix}output"))?,
            &options,
        )
    }
}

impl Embeddings {
    /// Writes an `.npz`: the `aligned` vectors, the `input` and `output` weights as they were learned (each
    /// scans × regions × dimensions), and the reference. An `.npy` or a `.mat` gets the aligned vectors alone.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        if !is_archive(path.as_ref()) {
            return write_stack(path, self.aligned.iter().map(Embedding::vectors));
        }
        let mut archive = Archive::default();
        archive.put("scans", &*self.roster)?;
        archive.put("options", self.unaligned[0].options())?;
        archive.put_array("aligned", stacked(&self.aligned, Embedding::vectors).view());
        archive.put_array("input", stacked(&self.unaligned, Embedding::vectors).view());
        archive.put_array("output", stacked(&self.unaligned, Embedding::output).view());
        self.reference.store(&mut archive, "reference_")?;
        archive.save(path, MANY, VERSION)
    }

    /// Reads what [`Embeddings::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), MANY, |archive| {
            let (roster, options): (Roster, EmbedOptions) = (archive.get("scans")?, archive.get("options")?);
            options.check()?;
            let shape = Ix3(roster.ids.len(), roster.regions.len(), options.dimensions);
            let (input, output) =
                (archive.array_of_shape("input", shape)?, archive.array_of_shape("output", shape)?);
            let unaligned = (input.outer_iter().zip(output.outer_iter()))
                .map(|(input, output)| Embedding::new(input.to_owned(), output.to_owned(), &options));
            Self::new(
                roster.into(),
                unaligned.collect::<Result<_>>()?,
                Embedding::restore(archive, "reference_")?,
            )
        })
    }
}

fn is_archive(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npz"))
}

fn stacked(embeddings: &[Embedding], part: fn(&Embedding) -> ArrayView2<'_, f64>) -> Array3<f64> {
    ndarray::stack(Axis(0), &Vec::from_iter(embeddings.iter().map(part)))
        .expect("a cohort's embeddings have one shape")
}

fn read<T>(path: &Path, format: &str, restore: impl FnOnce(&Archive) -> Result<T>) -> Result<T> {
    let (archive, _) = Archive::load(path, format, VERSION)?;
    restore(&archive).map_err(|error| error.in_file(path))
}
