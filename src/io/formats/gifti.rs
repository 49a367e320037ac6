//! GIFTI 1.0: surfaces, labels and values on vertices.

use std::io::Write;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use flate2::read::{GzDecoder, ZlibDecoder};
use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::array_file::{ArrayFile, Notes, Variable, map_position};
use super::binary::{Number, Packing};
use super::bytes::{damaged, open_file, skip};
use super::xml::Element;
use crate::data::{Hemisphere, Surface};
use crate::error::ensure;
use crate::io::limits::{DEFLATE_RATIO, count_values};
use crate::io::names::{excerpt, some_of};
use crate::io::{VertexLabels, write_atomically};
use crate::{Error, Note, NoteKind, Result};

/// A data array's values, with a row for each vertex or triangle.
fn values(array: &Element, path: &Path) -> Result<Array2<f64>> {
    let rank: usize = array.required("Dimensionality")?;
    ensure!((1..=6).contains(&rank), format, "a data array has {rank} dimensions");
    let mut shape =
        (0..rank).map(|axis| array.required(&format!("Dim{axis}"))).collect::<Result<Vec<usize>>>()?;
    shape.resize(rank.max(2), 1);
    let number = match array.required::<String>("DataType")?.trim_start_matches("NIFTI_TYPE_") {
        "UINT8" => Number::U8,
        "INT8" => Number::I8,
        "INT16" => Number::I16,
        "UINT16" => Number::U16,
        "INT32" => Number::I32,
        "UINT32" => Number::U32,
        "INT64" => Number::I64,
        "FLOAT32" => Number::F32,
        "FLOAT64" => Number::F64,
        other => {
            return Err(Error::format(format!("a data array has the unknown type `{}`", excerpt(other))));
        }
    };
    let big_endian = array.attribute("Endian") == Some("BigEndian");
    let column_major = array.attribute("ArrayIndexingOrder") == Some("ColumnMajorOrder");
    let packing = Packing { shape, number, big_endian, column_major };
    let text = || array.child("Data").map(|data| data.text.as_str());
    let bytes = || {
        let digits: Vec<u8> =
            text()?.bytes().filter(|&byte| !byte.is_ascii_whitespace() && byte != b'=').collect();
        STANDARD_NO_PAD
            .decode(digits)
            .map_err(|cause| Error::format(format!("a data array is damaged: {cause}")))
    };
    let is_external = array.attribute("Encoding") == Some("ExternalFileBinary");
    let read = |packing: &Packing, reader: &mut dyn std::io::Read, size: u64| {
        packing.require_within(size)?;
        let matrix = packing.read(reader, None)?.pop().unwrap_or_default();
        // Reading past the end also compares the checksum of compressed data.
        let ends = is_external || reader.read(&mut [0]).map_err(damaged)? == 0;
        ensure!(ends, format, "a data array's shape does not fit its data");
        Ok(matrix)
    };
    match array.required::<String>("Encoding")?.as_str() {
        "ASCII" => {
            let numbers =
                text()?.split_ascii_whitespace().map(|word| word.parse().map(f64::to_le_bytes).ok());
            let bytes = numbers
                .collect::<Option<Vec<_>>>()
                .ok_or_else(|| Error::format("a data array holds text that is not a number"))?;
            ensure!(
                bytes.len() == count_values(&packing.shape)?,
                format,
                "a data array's shape does not fit its data"
            );
            read(
                &Packing { number: Number::F64, big_endian: false, ..packing },
                &mut bytes.as_flattened(),
                u64::MAX,
            )
        }
        "Base64Binary" => bytes().and_then(|bytes| read(&packing, &mut &bytes[..], bytes.len() as u64)),
        // The name says gzip, and nearly every writer uses zlib.
        "GZipBase64Binary" => match bytes()? {
            bytes if bytes.starts_with(b"\x1f\x8b") => {
                read(&packing, &mut GzDecoder::new(&bytes[..]), bytes.len() as u64 * DEFLATE_RATIO)
            }
            bytes => read(&packing, &mut ZlibDecoder::new(&bytes[..]), bytes.len() as u64 * DEFLATE_RATIO),
        },
        "ExternalFileBinary" => {
            let name: String = array.required("ExternalFileName")?;
            ensure!(
                Path::new(&name).file_name() == Some(name.as_ref()),
                format,
                "the external data must be in the same folder"
            );
            let (mut file, size) = open_file(&path.with_file_name(name))?;
            skip(&mut file, array.required("ExternalFileOffset").unwrap_or(0))?;
            read(&packing, &mut file, size)
        }
        other => Err(Error::format(format!("a data array has the unknown encoding `{}`", excerpt(other)))),
    }
}

fn with_intent<'a>(root: &'a Element, intent: &'a str) -> impl Iterator<Item = &'a Element> {
    root.children("DataArray").filter(move |array| {
        array.attribute("Intent").and_then(|name| name.strip_prefix("NIFTI_INTENT_")) == Some(intent)
    })
}

/// Each array's name, or else its number from 1.
fn map_names<'a>(arrays: impl Iterator<Item = &'a Element>) -> Vec<String> {
    let name = |array: &Element| {
        let mut entries = array.children("MetaData").flat_map(|data| data.children("MD"));
        let entry = entries.find(|entry| entry.child("Name").is_ok_and(|key| key.text.trim() == "Name"))?;
        Some(entry.child("Value").ok()?.text.trim().to_owned()).filter(|name| !name.is_empty())
    };
    arrays.zip(1_usize..).map(|(array, number)| name(array).unwrap_or_else(|| number.to_string())).collect()
}

/// The arrays as numbers. Several of one column, the volumes of a time series or a set of maps, are the rows of
/// one matrix.
pub(super) fn arrays(root: &Element, path: &Path) -> Result<ArrayFile> {
    let mut arrays =
        root.children("DataArray").map(|array| values(array, path)).collect::<Result<Vec<_>>>()?;
    if arrays.len() == 1 {
        return Ok(ArrayFile::of(Variable::matrix("", arrays.remove(0))));
    }
    if let Ok(stacked) = ndarray::concatenate(Axis(0), &Vec::from_iter(arrays.iter().map(|array| array.t())))
        && stacked.nrows() == arrays.len()
    {
        let maps = map_names(root.children("DataArray"));
        return Ok(ArrayFile { maps, ..ArrayFile::of(Variable::matrix("", stacked)) });
    }
    let variables =
        arrays.into_iter().enumerate().map(|(at, array)| Variable::matrix(&format!("array{at}"), array));
    Ok(ArrayFile { variables: variables.collect(), ..ArrayFile::default() })
}

pub(super) fn surface(root: &Element, path: &Path) -> Result<Surface> {
    let triples =
        |intent| match with_intent(root, intent).next().map(|array| values(array, path)).transpose()? {
            Some(array) if array.ncols() == 3 => {
                Ok(Vec::from_iter(array.rows().into_iter().map(|row| [row[0], row[1], row[2]])))
            }
            _ => Err(Error::format("the file holds no surface: it lacks vertices or triangles")),
        };
    let index = |vertex: f64| if vertex >= 0.0 { vertex as usize } else { usize::MAX };
    Surface::new(
        triples("POINTSET")?,
        triples("TRIANGLE")?.into_iter().map(|corners| corners.map(index)).collect(),
    )
}

/// The labels, if the file has a table of their names. Of several maps, it is the `wanted` one or else the first.
pub(super) fn labels(
    root: &Element,
    path: &Path,
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<Option<VertexLabels>> {
    let table = root.children("LabelTable").flat_map(|table| table.children("Label"));
    // Early files say Index for Key.
    let entry = |label: &Element| {
        Ok((label.required("Key").or_else(|_| label.required("Index"))?, label.text.trim().to_owned()))
    };
    let table = table.map(entry).collect::<Result<Vec<(i64, String)>>>()?;
    let arrays = Vec::from_iter(with_intent(root, "LABEL"));
    if table.is_empty() || arrays.is_empty() {
        return Ok(None);
    }
    let names = map_names(arrays.iter().copied());
    if wanted.is_none() && names.len() > 1 {
        let text = format!(
            "the file holds several maps of labels ({}), and the first was taken; `label_map` chooses one for an atlas",
            some_of(&names)
        );
        notes.push(Note::warning(NoteKind::Assumed, text));
    }
    let keys = values(arrays[wanted.map_or(Ok(0), |wanted| map_position(&names, wanted))?], path)?;
    Ok(Some(VertexLabels::new(table, keys.column(0).iter().map(|&key| key as i64))))
}

/// Writes each column as a map in single precision, the only real type that GIFTI allows.
pub(crate) fn write(path: &Path, maps: ArrayView2<f64>, hemisphere: Option<Hemisphere>) -> Result<()> {
    let encoded = |map: ArrayView1<f64>| {
        STANDARD.encode(Vec::from_iter(map.iter().flat_map(|&x| (x as f32).to_le_bytes())))
    };
    write_atomically(path, |out| {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<GIFTI Version="1.0" NumberOfDataArrays="{}">"#, maps.ncols())?;
        if let Some(side) = hemisphere {
            writeln!(
                out,
                "<MetaData><MD><Name>AnatomicalStructurePrimary</Name><Value>Cortex{side:?}</Value></MD></MetaData>"
            )?;
        }
        for map in maps.columns() {
            writeln!(
                out,
                "<DataArray Intent=\"NIFTI_INTENT_NONE\" DataType=\"NIFTI_TYPE_FLOAT32\" \
                 ArrayIndexingOrder=\"RowMajorOrder\" Dimensionality=\"1\" Dim0=\"{}\" Encoding=\"Base64Binary\" \
                 Endian=\"LittleEndian\" ExternalFileName=\"\" ExternalFileOffset=\"0\">\n<Data>{}</Data>\n</DataArray>",
                map.len(),
                encoded(map)
            )?;
        }
        writeln!(out, "</GIFTI>")
    })
}
