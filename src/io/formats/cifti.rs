//! Parcellated CIFTI-2: a NIfTI-2 file whose extension of code 32 describes the axes in XML.

use std::io::Read;
use std::path::Path;

use super::array_file::{ArrayFile, Variable};
use super::binary::{Number, Packing};
use super::bytes::{next_block, next_bytes, open_stream, skip};
use super::xml::Element;
use crate::error::ensure;
use crate::{Error, Result};

/// The header, with the four bytes that announce extensions.
const HEADER_BYTES: usize = 544;

pub(super) fn is_header(head: &[u8]) -> bool {
    head.get(4..8) == Some(b"n+2\0")
}

pub(super) fn is_volume(head: &[u8]) -> bool {
    head.get(344..348) == Some(b"n+1\0")
}

pub(super) fn not_parcellated() -> Error {
    Error::data("this is a NIfTI volume or a dense CIFTI file, with a value for each voxel or vertex")
        .with_help("average it over regions first, for example with `wb_command -cifti-parcellate`")
}

pub(super) fn open(path: &Path) -> Result<ArrayFile> {
    let (mut stream, size) = open_stream(path)?;
    let header: [u8; HEADER_BYTES] = next_bytes(&mut stream)?;
    // The first field is the header's size, 540.
    let big_endian = header[0] == 0;
    let decode = |number: Number, bytes: &[u8]| {
        let mut values = Vec::new();
        number.decode(bytes, big_endian, &mut values);
        values
    };
    let field = |number: Number, at: usize| decode(number, &header[at..at + number.size()])[0];
    let lengths: Vec<usize> =
        decode(Number::I64, &header[16..80]).into_iter().map(|length| length as usize).collect();
    let (offset, slope, intercept) =
        (field(Number::I64, 168) as u64, field(Number::F64, 176), field(Number::F64, 184));
    ensure!(
        (HEADER_BYTES as u64..=size).contains(&offset),
        format,
        "the file is truncated, or its header is damaged"
    );

    let mut extensions = stream.take(offset - HEADER_BYTES as u64);
    let xml = loop {
        if extensions.limit() < 8 {
            return Err(not_parcellated());
        }
        let size_and_code = decode(Number::I32, &next_bytes::<8>(&mut extensions)?);
        ensure!(size_and_code[0] >= 8.0, format, "the header's extensions are damaged");
        let data = next_block(&mut extensions, size_and_code[0] as u64 - 8)?;
        if size_and_code[1] == 32.0 {
            break Element::parse(String::from_utf8_lossy(&data).trim_end_matches('\0'))?;
        }
    };
    if xml.required::<f64>("Version")? < 2.0 {
        return Err(Error::format("this is CIFTI-1")
            .with_help("convert it: `wb_command -file-convert -cifti-version-convert`"));
    }
    // The first four axes are space and time, which CIFTI leaves at 1.
    ensure!(lengths[0] == 6, format, "the CIFTI matrix does not have two dimensions");
    let packing = Packing {
        shape: lengths[5..7].to_vec(),
        number: number(field(Number::I16, 12) as i16)?,
        big_endian,
        column_major: true,
    };
    packing.require_within(size - offset)?;

    let (mut names, mut maps, mut tr) = ([None, None], Vec::new(), None);
    for map in xml.child("Matrix")?.children("MatrixIndicesMap") {
        for axis in map.required::<String>("AppliesToMatrixDimension")?.split(',') {
            let axis = usize::from(axis.trim() != "0");
            match map.required::<String>("IndicesMapToDataType")?.as_str() {
                "CIFTI_INDEX_TYPE_BRAIN_MODELS" => return Err(not_parcellated()),
                "CIFTI_INDEX_TYPE_PARCELS" => {
                    let parcels = map
                        .children("Parcel")
                        .map(|parcel| parcel.required("Name"))
                        .collect::<Result<Vec<String>>>()?;
                    let (found, expected) = (parcels.len(), packing.shape[axis]);
                    ensure!(
                        found == expected,
                        format,
                        "the file names {found} parcels, and has values for {expected}"
                    );
                    names[axis] = Some(parcels);
                }
                "CIFTI_INDEX_TYPE_SERIES" if axis == 0 && map.attribute("SeriesUnit") == Some("SECOND") => {
                    tr = Some(
                        map.required::<f64>("SeriesStep")? * 10_f64.powi(map.required("SeriesExponent")?),
                    );
                }
                "CIFTI_INDEX_TYPE_SCALARS" if axis == 0 => {
                    let name = |map: &Element| Ok(map.child("MapName")?.text.trim().to_owned());
                    maps = map.children("NamedMap").map(name).collect::<Result<Vec<_>>>().unwrap_or_default();
                }
                _ => {}
            }
        }
    }
    let maps = if maps.len() == packing.shape[0] { maps } else { Vec::new() };
    let path = path.to_owned();
    let mut variable = Variable::deferred("", packing.shape.clone(), move |axis| {
        let (mut stream, _) = open_stream(&path)?;
        skip(&mut stream, offset)?;
        let mut matrices = packing.read(&mut stream, axis)?;
        // A slope of 0 means that the values are not scaled.
        if slope != 0.0 && slope.is_finite() && intercept.is_finite() {
            matrices.iter_mut().for_each(|matrix| matrix.mapv_inplace(|x| slope * x + intercept));
        }
        Ok(matrices)
    });
    [variable.row_names, variable.column_names] = names;
    Ok(ArrayFile { maps, tr, ..ArrayFile::of(variable) })
}

fn number(datatype: i16) -> Result<Number> {
    Ok(match datatype {
        2 => Number::U8,
        4 => Number::I16,
        8 => Number::I32,
        16 => Number::F32,
        64 => Number::F64,
        256 => Number::I8,
        512 => Number::U16,
        768 => Number::U32,
        1024 => Number::I64,
        1280 => Number::U64,
        _ => return Err(Error::format(format!("NIfTI's data type {datatype} is not a real number"))),
    })
}
