//! MAT-files of version 7.3, which are HDF5 with MATLAB's conventions, and plain HDF5.

use std::collections::HashMap;
use std::path::Path;

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, FilterRegistry, Hdf5File, OpenOptions};
use ndarray::Array2;

use super::{Budget, Node, Stored, an_object, characters, flatten, text};
use crate::error::ensure;
use crate::io::formats::array_file::{ArrayFile, split};
use crate::io::formats::binary::{Number, Packing};
use crate::io::formats::bytes::{COPY_AGAIN, truncated};
use crate::io::formats::{complex, lzf, sparse};
use crate::io::limits::{DEFLATE_RATIO, MAX_ITEMS, count_values, require_values};
use crate::{Error, Result};

/// Whether a file has HDF5's signature, at its start or after MATLAB's header.
pub(in crate::io::formats) fn is_header(head: &[u8]) -> bool {
    [0, 512].into_iter().any(|at| head.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n"))
}

fn broken(cause: Hdf5Error) -> Error {
    let mut root = &cause;
    while let Hdf5Error::Context { source, .. } = root {
        root = source;
    }
    if let Hdf5Error::UnsupportedFilter(filter) = root {
        return Error::format(format!(
            "the data use a compression that cannot be read, such as Blosc ({filter})"
        ))
        .with_help("save them again with `compression=\"gzip\"`, or with none");
    }
    Error::format(format!("the HDF5 file is damaged or truncated: {cause}")).with_help(COPY_AGAIN)
}

fn with_lzf() -> OpenOptions {
    let (mut filters, options) = (FilterRegistry::new(), OpenOptions::default());
    let most = options.max_chunk_bytes;
    let damaged = || Hdf5Error::DecompressionError("a block of LZF is damaged".to_owned());
    filters.register(
        lzf::FILTER,
        Box::new(move |_, packed, _| lzf::decompress(packed, most).ok_or_else(damaged)),
    );
    OpenOptions { filter_registry: Some(filters), ..options }
}

/// A dataset of numbers.
struct Numbers(Dataset, Packing);

impl Numbers {
    fn bytes(&self) -> Result<Vec<u8>> {
        // The stored bytes and the decoded numbers are both held for a moment.
        require_values(2 * count_values(&self.1.shape)?, "the variable")?;
        self.0.read_raw_bytes().map_err(broken)
    }

    fn flat(&self) -> Result<Vec<f64>> {
        self.1.read_flat(&mut &self.bytes()?[..])
    }
}

enum Array {
    Empty,
    Dense(Box<Numbers>),
    /// The number of rows, and `jc`, `ir` and `data`. A matrix of zeros has only the first.
    Sparse(usize, Vec<Numbers>),
}

impl Stored for Array {
    fn load(arrays: Vec<Self>, axis: Option<usize>) -> Result<Vec<Array2<f64>>> {
        let mut matrices = Vec::new();
        for array in arrays {
            matrices.extend(match array {
                Self::Empty => vec![Array2::zeros((0, 0))],
                Self::Dense(numbers) => numbers.1.read(&mut &numbers.bytes()?[..], axis)?,
                Self::Sparse(rows, parts) => {
                    let part = |at: usize| parts.get(at).map_or(Ok(Vec::new()), Numbers::flat);
                    split(sparse::from_columns(rows, &part(0)?, &part(1)?, &part(2)?)?.into_dyn(), axis)?
                }
            });
        }
        Ok(matrices)
    }
}

pub(in crate::io::formats) fn open(path: &Path) -> Result<ArrayFile> {
    let file = Hdf5File::open_with_options(path, with_lzf()).map_err(broken)?;
    let root = file.root_group().map_err(broken)?;
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    if size < file.superblock().eof_address {
        return Err(truncated());
    }
    let mut parser = Parser {
        referred: HashMap::new(),
        budget: Budget::default(),
        most_bytes: size.saturating_mul(DEFLATE_RATIO),
    };
    // Cells and arrays of structs refer, by address, to values in this group.
    if let Ok(references) = root.group("#refs#") {
        parser.referred =
            members(&references)?.into_iter().map(|(_, object)| (object.address(), object)).collect();
    }
    let mut contents = ArrayFile::default();
    for (name, object) in members(&root)?.into_iter().filter(|(name, _)| !name.starts_with('#')) {
        flatten(&name, parser.value(&object, 0)?, &mut contents);
        if let Object::Dataset(dataset) = &object {
            contents.texts.extend(lists_among(dataset.attributes()));
        }
    }
    contents.texts.extend(lists_among(root.attributes().unwrap_or_default()));
    Ok(contents)
}

/// The lists of text among attributes, where h5py's users often keep the IDs and the regions' names.
fn lists_among(attributes: Vec<Attribute>) -> impl Iterator<Item = (String, Vec<String>)> {
    attributes.into_iter().filter_map(|attribute| {
        let texts = attribute.decoded_strings.clone().or_else(|| attribute.read_strings().ok())?;
        (texts.len() > 1 && !attribute.name.starts_with("MATLAB_")).then_some((attribute.name, texts))
    })
}

#[derive(Clone)]
enum Object {
    Group(Group),
    Dataset(Box<Dataset>),
}

impl Object {
    fn address(&self) -> u64 {
        match self {
            Self::Group(group) => group.address(),
            Self::Dataset(dataset) => dataset.address(),
        }
    }

    fn attribute(&self, name: &str) -> Option<Attribute> {
        match self {
            Self::Group(group) => group.attribute(name).ok(),
            Self::Dataset(dataset) => dataset.attribute(name).ok(),
        }
    }

    fn class(&self) -> Option<String> {
        self.attribute("MATLAB_class")?.read_string().ok()
    }
}

fn members(group: &Group) -> Result<Vec<(String, Object)>> {
    let (groups, datasets) = group.members().map_err(broken)?;
    let groups = groups.into_iter().map(|group| (group.name().to_owned(), Object::Group(group)));
    let datasets =
        datasets.into_iter().map(|dataset| (dataset.name().to_owned(), Object::Dataset(Box::new(dataset))));
    Ok(groups.chain(datasets).collect())
}

struct Parser {
    referred: HashMap<u64, Object>,
    budget: Budget,
    /// The most that the file could expand to.
    most_bytes: u64,
}

impl Parser {
    fn value(&mut self, object: &Object, depth: usize) -> Result<Node<Array>> {
        self.budget.spend(depth)?;
        if object.attribute("MATLAB_object_decode").is_some() {
            return Ok(an_object());
        }
        let dataset = match (object, object.attribute("MATLAB_sparse")) {
            (Object::Group(group), Some(rows)) => {
                return Ok(self
                    .sparse(group, rows.read_as_f64().map_err(broken)? as usize)
                    .unwrap_or_else(Node::Refused));
            }
            (Object::Group(group), None) => return self.structure(group, depth),
            (Object::Dataset(dataset), _) => dataset,
        };
        let class = object.class();
        let rows = dataset.shape().last().map_or(1, |&rows| rows as usize);
        Ok(match (class.as_deref(), dataset.dtype()) {
            (Some("char"), _) if object.attribute("MATLAB_empty").is_some() => {
                Node::Text(vec![String::new()])
            }
            _ if object.attribute("MATLAB_empty").is_some() => Node::Array(vec![0, 0], Array::Empty),
            (_, Datatype::Reference { .. }) => Node::Cell(self.referred_by(dataset, depth)?, rows),
            (_, Datatype::String { .. } | Datatype::VarLen { .. }) => {
                self.count(dataset, MAX_ITEMS)?;
                dataset.read_strings().map_or_else(|cause| Node::Refused(broken(cause)), Node::Text)
            }
            (Some("char"), _) => {
                // Text is read at once, and the same text may be referred to many times.
                self.budget.0 += self.count(dataset, 64 * MAX_ITEMS)? / 64;
                text(&characters(&self.numbers(dataset, true)?.flat()?), rows)
            }
            _ => match self.numbers(dataset, class.is_some()) {
                Ok(numbers) => Node::Array(numbers.1.shape.clone(), Array::Dense(Box::new(numbers))),
                Err(error) => Node::Refused(error),
            },
        })
    }

    fn count(&self, dataset: &Dataset, most: usize) -> Result<usize> {
        let count = count_values(&Vec::from_iter(dataset.shape().iter().map(|&length| length as usize)))?;
        ensure!(count <= most, limit, "a list in the file has {count} values; the limit is {most}");
        Ok(count)
    }

    /// MATLAB stores its column-major arrays with the axes reversed.
    fn numbers(&self, dataset: &Dataset, from_matlab: bool) -> Result<Numbers> {
        let mut shape: Vec<usize> = dataset.shape().iter().map(|&length| length as usize).collect();
        if from_matlab {
            shape.reverse();
        }
        let (number, order) = number(dataset.dtype())?;
        let packing =
            Packing { shape, number, big_endian: order == ByteOrder::BigEndian, column_major: from_matlab };
        packing.require_within(self.most_bytes)?;
        Ok(Numbers(dataset.clone(), packing.squeezed()))
    }

    fn sparse(&self, group: &Group, rows: usize) -> Result<Node<Array>> {
        let parts = ["jc", "ir", "data"].into_iter().map_while(|name| group.dataset(name).ok());
        let parts = parts.map(|part| self.numbers(&part, false)).collect::<Result<Vec<_>>>()?;
        let columns =
            parts.first().map_or(0, |starts| starts.1.shape.iter().product::<usize>().saturating_sub(1));
        count_values(&[rows, columns])?;
        Ok(Node::Array(vec![rows, columns], Array::Sparse(rows, parts)))
    }

    fn structure(&mut self, group: &Group, depth: usize) -> Result<Node<Array>> {
        let mut fields = Vec::new();
        for (name, object) in members(group)? {
            // In an array of structs, a field is a bare list of references, one for each element.
            let values = match &object {
                Object::Dataset(list)
                    if object.class().is_none() && matches!(list.dtype(), Datatype::Reference { .. }) =>
                {
                    self.referred_by(list, depth)?
                }
                _ => vec![self.value(&object, depth + 1)?],
            };
            fields.push((name, values));
        }
        Ok(Node::Struct(fields))
    }

    fn referred_by(&mut self, list: &Dataset, depth: usize) -> Result<Vec<Node<Array>>> {
        self.count(list, MAX_ITEMS)?;
        let bytes = list.read_raw_bytes().map_err(broken)?;
        let value = |address: &[u8; 8]| match self.referred.get(&u64::from_le_bytes(*address)).cloned() {
            Some(object) => self.value(&object, depth + 1),
            None => self
                .budget
                .spend(depth)
                .map(|()| Node::Refused(Error::format("the file is damaged: a reference leads nowhere"))),
        };
        bytes.as_chunks().0.iter().map(value).collect()
    }
}

fn number(datatype: &Datatype) -> Result<(Number, ByteOrder)> {
    let unknown = || Error::data("the values are not numbers of a known type");
    match datatype {
        Datatype::FloatingPoint { size, byte_order } => {
            let number = [Number::F16, Number::F32, Number::F64]
                .into_iter()
                .find(|number| number.size() == usize::from(*size));
            Ok((number.ok_or_else(unknown)?, *byte_order))
        }
        Datatype::FixedPoint { size, signed, byte_order } => {
            let numbers = if *signed {
                [Number::I8, Number::I16, Number::I32, Number::I64]
            } else {
                [Number::U8, Number::U16, Number::U32, Number::U64]
            };
            Ok((
                numbers.into_iter().find(|number| number.size() == usize::from(*size)).ok_or_else(unknown)?,
                *byte_order,
            ))
        }
        // h5py stores booleans so.
        Datatype::Enum { base, .. } => number(base),
        Datatype::Compound { fields, .. } if fields.len() == 2 => Err(complex()),
        _ => Err(unknown()),
    }
}
