//! The Virtual Brain's connectivity archives: a zip of text files, each perhaps compressed with bzip2.

use bzip2::read::MultiBzDecoder;

use super::array_file::{ArrayFile, Purpose};
use super::bytes::{decode, unpack};
use super::npz::Zip;
use super::text::read_numbers;
use crate::data::{Column, Table};
use crate::io::ReadOptions;
use crate::{Error, Result};

fn position(zip: &Zip, wanted: &str) -> Option<usize> {
    let is_wanted = |name: &String| {
        name.rsplit('/').next().is_some_and(|name| name.trim_end_matches(".bz2") == format!("{wanted}.txt"))
    };
    zip.names.iter().position(is_wanted)
}

pub(super) fn is_archive(zip: &Zip) -> bool {
    position(zip, "weights").is_some()
}

fn member(zip: &mut Zip, name: &str) -> Result<Option<Vec<u8>>> {
    let unpacked = |bytes: Vec<u8>| match bytes.starts_with(b"BZh") {
        true => unpack(bytes.len() as u64, || Ok(MultiBzDecoder::new(&bytes[..]))),
        false => Ok(bytes),
    };
    position(zip, name)
        .map(|index| zip.bytes(index).and_then(unpacked).map_err(|error| error.about(name)))
        .transpose()
}

pub(super) fn open(mut zip: Zip) -> Result<ArrayFile> {
    let centres =
        member(&mut zip, "centres")?.map_or_else(|| member(&mut zip, "centers"), |bytes| Ok(Some(bytes)))?;
    let mut contents = ArrayFile { regions: centres.map(regions).transpose()?, ..ArrayFile::default() };
    let names = contents.regions.as_ref().map(|table| table.text("name")).transpose()?;
    let names: Option<Vec<String>> = names.map(|names| names.into_iter().flatten().collect());
    let plain = ReadOptions { header: Some(false), index: Some(false), ..ReadOptions::default() };
    for name in ["weights", "tract_lengths"] {
        let Some(bytes) = member(&mut zip, name)? else { continue };
        let found = read_numbers(bytes, &plain, Purpose::Numbers).map_err(|error| error.about(name))?;
        for mut variable in found.variables {
            variable.notes.clone_from(&found.notes);
            name.clone_into(&mut variable.name);
            variable.row_names = names.clone().filter(|names| names.len() == variable.shape[0]);
            contents.variables.push(variable);
        }
    }
    Ok(contents)
}

/// A line for each region: its name and three coordinates. The axes are not always those of RAS.
pub(crate) fn regions(bytes: Vec<u8>) -> Result<Table> {
    let text = decode(&bytes, &mut Vec::new())?;
    let (mut names, mut points) = (Vec::new(), Vec::new());
    for (number, line) in
        (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let mut words = line.split_whitespace();
        names.extend(words.next());
        let point: Vec<f64> = words.take(3).map_while(|word| word.parse().ok()).collect();
        let malformed =
            |_| Error::format(format!("centres, line {number}: expected a name and three coordinates"));
        points.push(<[f64; 3]>::try_from(point).map_err(malformed)?);
    }
    let axis = |axis: usize| Column::from_iter(points.iter().map(|point| point[axis]));
    Table::new([("name", Column::from_iter(names)), ("x", axis(0)), ("y", axis(1)), ("z", axis(2))])
}
