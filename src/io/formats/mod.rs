//! Bytes to arrays and back, a module a format. A file's first bytes say which it is, whatever its extension.

pub(super) mod array_file;
pub(super) mod binary;
pub(super) mod bytes;
mod cifti;
pub(super) mod column_names;
mod freesurfer;
pub(super) mod gifti;
mod graphml;
mod lookup_table;
mod lzf;
pub(super) mod matlab;
pub(super) mod modality;
pub(super) mod npy;
pub(super) mod npz;
pub(super) mod region_table;
mod scipy_sparse;
pub(super) mod slice;
mod sparse;
mod table_warnings;
pub(super) mod text;
pub(super) mod tvb;
pub(super) mod vertex_labels;
mod xlsx;
mod xml;

use std::path::Path;

use self::array_file::{ArrayFile, Notes, Purpose};
use self::bytes::{COPY_AGAIN, read_bytes, read_head, truncated};
use self::npz::Zip;
use self::table_warnings::table_warnings;
use self::xml::Element;
use super::names::excerpt;
use super::paths::extension;
use super::{ReadOptions, TableOptions, VertexLabels};
use crate::data::{Surface, Table};
use crate::error::ensure;
use crate::{Error, Result};

/// A family of formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Npy,
    /// An `.npz`, a workbook or a TVB archive.
    Zip,
    Matlab4,
    Matlab5,
    Hdf5,
    Cifti,
    /// GIFTI or GraphML.
    Xml,
    FreeSurferSurface,
    FreeSurferValues,
    Annotation,
    Text,
}

pub(super) fn detect(path: &Path) -> Result<Format> {
    let head = read_head(path)?;
    let text = String::from_utf8_lossy(&head);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let extension = extension(path).0;
    Ok(match head {
        _ if head.starts_with(npy::MAGIC) => Format::Npy,
        _ if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") => Format::Zip,
        _ if matlab::v73::is_header(&head) => Format::Hdf5,
        _ if matlab::v5::is_header(&head) => Format::Matlab5,
        _ if cifti::is_header(&head) => Format::Cifti,
        _ if head.starts_with(freesurfer::SURFACE) => Format::FreeSurferSurface,
        _ if head.starts_with(freesurfer::VALUES) => Format::FreeSurferValues,
        _ if cifti::is_volume(&head) => return Err(cifti::not_parcellated()),
        _ if matches!(head[..], [0x80, 2..=5, ..]) => return Err(npy::pickled()),
        _ if text.starts_with("MATLAB ") && text.contains("MAT-file") => return Err(truncated()),
        _ if head.starts_with(b"\xd0\xcf\x11\xe0") => {
            return Err(
                Error::format("this is an old or encrypted Excel file").with_help("save it as .xlsx or .csv")
            );
        }
        _ if text.starts_with("version https://git-lfs") || text.starts_with("/annex/objects/") => {
            return Err(Error::format("this is a placeholder for a file that was not fetched")
                .with_help("run `git lfs pull` or `datalad get`"));
        }
        _ if matlab::v4::is_header(&head) => Format::Matlab4,
        _ if extension == "mat" && head.iter().take(4).any(|&byte| byte == 0) => {
            return Err(Error::format("the MAT-file is damaged or truncated").with_help(COPY_AGAIN));
        }
        _ if freesurfer::is_annotation(&head) => Format::Annotation,
        _ if ["<?xml", "<GIFTI", "<graphml", "<!"].iter().any(|start| text.starts_with(start)) => Format::Xml,
        _ if ["npy", "npz", "xlsx", "nii", "zip"].contains(&extension.as_str()) && head.len() < 8 => {
            return Err(truncated());
        }
        _ => Format::Text,
    })
}

pub(super) fn is_workbook(path: &Path) -> bool {
    Zip::open(path).is_ok_and(|zip| xlsx::is_workbook(&zip))
}

fn read_xml(path: &Path) -> Result<Element> {
    let root = Element::parse(&bytes::decode(&read_bytes(path)?, &mut Notes::new())?)?;
    ensure!(
        ["GIFTI", "graphml"].contains(&root.name.as_str()),
        format,
        "this XML is a `{}`, neither GIFTI nor GraphML",
        excerpt(&root.name)
    );
    Ok(root)
}

/// Lists the arrays in a file.
pub(super) fn open(path: &Path, options: &ReadOptions, purpose: Purpose) -> Result<ArrayFile> {
    let open = || match detect(path)? {
        Format::Npy => npy::open(path),
        Format::Zip => match Zip::open(path)? {
            zip if xlsx::is_workbook(&zip) => xlsx::open(path, zip, options, purpose),
            zip if tvb::is_archive(&zip) => tvb::open(zip),
            zip => npz::open(path, zip).and_then(scipy_sparse::assembled),
        },
        Format::Matlab4 => matlab::v4::open(path),
        Format::Matlab5 => matlab::v5::open(path),
        Format::Hdf5 => matlab::v73::open(path),
        Format::Cifti => cifti::open(path),
        Format::Xml => match read_xml(path)? {
            root if root.name == "GIFTI" => gifti::arrays(&root, path),
            root => graphml::arrays(&root),
        },
        Format::FreeSurferValues => freesurfer::values(&read_bytes(path)?),
        Format::FreeSurferSurface | Format::Annotation => {
            Err(Error::data("this is a surface or its labels, not a matrix")
                .with_help("`atlas` builds an atlas from them"))
        }
        Format::Text => text::read_numbers(read_bytes(path)?, options, purpose),
    };
    open().map_err(|error| error.in_file(path))
}

/// Reads the table in a file. That of a graph or a TVB archive is its regions.
pub(super) fn open_table(path: &Path, options: &TableOptions, notes: &mut Notes) -> Result<Table> {
    let mut read = || {
        let format = detect(path)?;
        match (format == Format::Zip).then(|| Zip::open(path)).transpose()? {
            Some(zip) if xlsx::is_workbook(&zip) => xlsx::table(path, zip, options, notes),
            _ if format == Format::Text => text::read_table(read_bytes(path)?, options, notes),
            _ => (open(path, &ReadOptions::default(), Purpose::Numbers)?.regions).ok_or_else(|| {
                Error::data("the file holds no table").with_help("a table is delimited text or .xlsx")
            }),
        }
    };
    let table = read().map_err(|error| error.in_file(path))?;
    notes.extend(table_warnings(&table));
    Ok(table)
}

pub(super) fn open_surface(path: &Path) -> Result<Surface> {
    let open = || match detect(path)? {
        Format::FreeSurferSurface => freesurfer::surface(&read_bytes(path)?),
        Format::Xml => gifti::surface(&read_xml(path)?, path),
        _ => Err(Error::format("this is neither a GIFTI nor a FreeSurfer surface")),
    };
    open().map_err(|error| error.in_file(path))
}

/// The labels in a file, if it names them. Of several maps, `map` chooses one.
pub(super) fn open_labels(path: &Path, map: Option<&str>, notes: &mut Notes) -> Result<Option<VertexLabels>> {
    let mut open = || match detect(path)? {
        Format::Annotation => freesurfer::annotation(&read_bytes(path)?).map(Some),
        Format::Xml => gifti::labels(&read_xml(path)?, path, map, notes),
        _ => Ok(None),
    };
    open().map_err(|error| error.in_file(path))
}

fn complex() -> Error {
    Error::data("the array holds complex numbers").with_help("save their real part or their magnitude")
}
