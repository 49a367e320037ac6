//! The container of everything that users store: named arrays and named JSON values.

use std::collections::BTreeMap;
use std::path::Path;

use ndarray::{Array, ArrayD, ArrayView, Dimension, IxDyn, ShapeBuilder};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::error::ensure;
use crate::io::formats::bytes::read_head;
use crate::io::formats::npy::{self, Header};
use crate::io::formats::npz::{self, Member, Zip};
use crate::io::names::excerpt;
use crate::{Error, Result};

/// The member that holds the format, its version and the values.
const METADATA: &str = "metadata.json";

#[derive(Serialize, serde::Deserialize)]
struct Metadata {
    format: String,
    version: u32,
    #[serde(default)]
    values: Map<String, Value>,
}

/// Named arrays and values, stored as an `.npz` that NumPy opens.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Archive {
    values: Map<String, Value>,
    arrays: BTreeMap<String, ArrayD<f64>>,
}

impl Archive {
    /// Adds a small value, kept as JSON. Numbers that may be missing belong in an array.
    pub fn put(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        let value =
            serde_json::to_value(value).map_err(|cause| Error::format(cause.to_string()).about(name))?;
        self.values.insert(name.to_owned(), value);
        Ok(())
    }

    /// Adds an array.
    pub fn put_array<D: Dimension>(&mut self, name: &str, array: ArrayView<f64, D>) {
        self.arrays.insert(name.to_owned(), array.as_standard_layout().into_owned().into_dyn());
    }

    /// The value called `name`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let value = self.values.get(name).ok_or_else(|| lacks(name))?;
        T::deserialize(value)
            .map_err(|cause| Error::format(format!("the stored `{name}` is damaged: {cause}")))
    }

    /// The array called `name`, which must have the number of axes asked for.
    pub fn array<D: Dimension>(&self, name: &str) -> Result<Array<f64, D>> {
        let array = self.arrays.get(name).ok_or_else(|| lacks(name))?;
        array.clone().into_dimensionality().map_err(|_| misshapen(name, array.shape()))
    }

    /// The array called `name`, which must have this shape.
    pub fn array_of_shape<D: Dimension>(&self, name: &str, shape: D) -> Result<Array<f64, D>> {
        let array = self.array::<D>(name)?;
        if array.raw_dim() == shape { Ok(array) } else { Err(misshapen(name, array.shape())) }
    }

    /// Whether there is a value or an array called `name`.
    pub fn has(&self, name: &str) -> bool {
        self.values.contains_key(name) || self.arrays.contains_key(name)
    }

    /// Writes an `.npz` with a member for each array, and `metadata.json` with the name of the `format`, its
    /// `version` and the values. Equal archives give equal bytes.
    pub fn save(&self, path: impl AsRef<Path>, format: &str, version: u32) -> Result<()> {
        let metadata = Metadata { format: format.to_owned(), version, values: self.values.clone() };
        let json: Member = Box::new(|out| Ok(serde_json::to_writer_pretty(out, &metadata)?));
        let arrays = self.arrays.iter().map(|(name, array)| {
            (
                format!("{name}.npy"),
                Box::new(|out: &mut dyn std::io::Write| npy::write(out, array.shape(), array.iter()))
                    as Member,
            )
        });
        npz::write(path.as_ref(), [(METADATA.to_owned(), json)].into_iter().chain(arrays))
    }

    /// Reads what [`Archive::save`] wrote in this `format`, and its version, which is at most `newest_version`.
    pub fn load(path: impl AsRef<Path>, format: &str, newest_version: u32) -> Result<(Self, u32)> {
        let path = path.as_ref();
        Self::read(path, format, newest_version).map_err(|error| error.in_file(path))
    }

    fn read(path: &Path, format: &str, newest_version: u32) -> Result<(Self, u32)> {
        let foreign = || Error::format(format!("this is not a saved `{format}`"));
        if !read_head(path)?.starts_with(b"PK") {
            return Err(foreign());
        }
        let mut zip = Zip::open(path)?;
        let index = zip.names.iter().position(|name| name == METADATA).ok_or_else(foreign)?;
        let metadata: Metadata = serde_json::from_slice(&zip.bytes(index)?)
            .map_err(|cause| Error::format(format!("`{METADATA}` is damaged: {cause}")))?;
        require_version((&metadata.format, metadata.version), (format, newest_version))?;
        let mut arrays = BTreeMap::new();
        for (index, member) in zip.names.clone().iter().enumerate() {
            if let Some(name) = member.strip_suffix(".npy") {
                let array = zip.read(index, read_array).map_err(|error| error.about(excerpt(member)))?;
                arrays.insert(name.to_owned(), array);
            }
        }
        Ok((Self { values: metadata.values, arrays }, metadata.version))
    }
}

fn read_array(reader: &mut dyn std::io::Read, size: u64) -> Result<ArrayD<f64>> {
    let Header::Numbers { packing, .. } = npy::read_header(reader, size)? else {
        return Err(Error::format("the array holds text, not numbers"));
    };
    let values = packing.read_flat(reader)?;
    npz::verify(reader)?;
    let array = ArrayD::from_shape_vec(IxDyn(&packing.shape).set_f(packing.column_major), values)
        .map_err(|cause| Error::format(cause.to_string()))?;
    Ok(if array.is_standard_layout() { array } else { array.as_standard_layout().into_owned() })
}

/// Checks that a stored format and version are the expected format, in a version that is known.
pub(crate) fn require_version((found, version): (&str, u32), (format, newest): (&str, u32)) -> Result<()> {
    ensure!(found == format, format, "this is a saved `{}`, not a `{format}`", excerpt(found));
    if version > newest {
        return Err(Error::format(format!(
            "this `{format}` is in version {version} of its format; this Connectolab reads up to version {newest}"
        ))
        .with_help("a newer Connectolab wrote it: update yours"));
    }
    Ok(())
}

fn lacks(name: &str) -> Error {
    Error::format(format!("the file lacks its member `{name}`"))
}

fn misshapen(name: &str, shape: &[usize]) -> Error {
    Error::format(format!("the stored `{name}` has the wrong shape, {shape:?}"))
}
