//! Zip archives, and NumPy's `.npz` among them.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::array_file::{ArrayFile, Variable};
use super::binary::Packing;
use super::bytes::{COPY_AGAIN, damaged, next_block, open_file, skip};
use super::npy::{self, Header};
use crate::error::ensure;
use crate::io::limits::{DEFLATE_RATIO, MAX_ITEMS};
use crate::io::store::{write_atomically, write_deferring_errors};
use crate::{Error, Result};

/// A zip archive, open for reading.
pub(crate) struct Zip {
    archive: ZipArchive<BufReader<File>>,
    size: u64,
    /// The members, in the order of their indices.
    pub names: Vec<String>,
}

impl Zip {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, size) = open_file(path)?;
        let mut archive = ZipArchive::new(file).map_err(broken)?;
        ensure!(archive.len() <= MAX_ITEMS, limit, "the archive has more than {MAX_ITEMS} members");
        // Members that share their bytes would let a small file expand without bound.
        ensure!(!archive.has_overlapping_entries().map_err(broken)?, format, "the archive's members overlap");
        let names =
            archive.file_names().map(|name| name.map(String::from).map_err(broken)).collect::<Result<_>>()?;
        Ok(Self { archive, size, names })
    }

    /// Lets `read` have a member's contents, and the most bytes that they can have.
    pub fn read<T>(&mut self, index: usize, read: impl FnOnce(&mut dyn Read, u64) -> Result<T>) -> Result<T> {
        let member = self.archive.by_index(index).map_err(broken)?;
        let size = member.size().min(member.compressed_size().min(self.size).saturating_mul(DEFLATE_RATIO));
        read(&mut BufReader::new(member.take(size + 1)), size)
    }

    /// A member's whole contents.
    pub fn bytes(&mut self, index: usize) -> Result<Vec<u8>> {
        self.read(index, |reader, size| {
            let bytes = next_block(reader, size)?;
            verify(reader).map(|()| bytes)
        })
    }
}

/// Reads to the end of a member, which is where its checksum is compared.
pub(crate) fn verify(reader: &mut dyn Read) -> Result<()> {
    std::io::copy(reader, &mut std::io::sink()).map(drop).map_err(damaged)
}

fn broken(cause: zip::result::ZipError) -> Error {
    Error::format(format!("the archive is damaged or truncated: {cause}")).with_help(COPY_AGAIN)
}

pub(super) fn open(path: &Path, mut zip: Zip) -> Result<ArrayFile> {
    let mut contents = ArrayFile::default();
    for (index, member) in zip.names.clone().iter().enumerate() {
        let Some(name) = member.strip_suffix(".npy").filter(|name| !name.starts_with("__MACOSX")) else {
            continue;
        };
        let outcome = zip.read(index, |reader, size| {
            match npy::read_header(reader, size)? {
                Header::Numbers { packing, offset } => {
                    contents.variables.push(member_array(path, index, name, packing.squeezed(), offset));
                }
                Header::Strings { count, width, unit, big_endian } => {
                    let packing =
                        Packing { shape: vec![count, width], number: unit, big_endian, column_major: false };
                    let codes = packing.read_flat(reader)?;
                    let text = |codes: &[f64]| {
                        codes
                            .iter()
                            .take_while(|&&code| code > 0.0)
                            .filter_map(|&code| char::from_u32(code as u32))
                            .collect()
                    };
                    contents.texts.push((name.to_owned(), codes.chunks(width.max(1)).map(text).collect()));
                }
            }
            Ok(())
        });
        contents.refused.extend(outcome.err().map(|error| (name.to_owned(), error)));
    }
    Ok(contents)
}

fn member_array(path: &Path, index: usize, name: &str, packing: Packing, offset: u64) -> Variable {
    let path = path.to_owned();
    Variable::deferred(name, packing.shape.clone(), move |axis| {
        Zip::open(&path)?.read(index, |reader, _| {
            skip(reader, offset)?;
            let matrices = packing.read(reader, axis)?;
            verify(reader).map(|()| matrices)
        })
    })
}

/// Writes one member's bytes.
pub(crate) type Member<'a> = Box<dyn FnOnce(&mut dyn Write) -> std::io::Result<()> + 'a>;

/// Writes an archive, uncompressed and without times, so that the same members give the same bytes.
pub(crate) fn write<'a>(path: &Path, members: impl IntoIterator<Item = (String, Member<'a>)>) -> Result<()> {
    let options = SimpleFileOptions::DEFAULT
        .compression_method(CompressionMethod::Stored)
        .system(zip::System::Unix)
        .large_file(true);
    write_atomically(path, |out| {
        write_deferring_errors(out, |out| {
            let mut zip = ZipWriter::new(out);
            for (name, write) in members {
                zip.start_file(name, options)?;
                write(&mut zip)?;
            }
            zip.finish()?;
            Ok(())
        })
    })
}
