//! Excel's workbooks. A sheet becomes tab-separated text, so that it is read by the same rules as any other.

use std::path::Path;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::array_file::{ArrayFile, Notes, Purpose};
use super::bytes::{COPY_AGAIN, damaged, open_file};
use super::npz::Zip;
use super::text;
use crate::data::Table;
use crate::error::ensure;
use crate::io::limits::MAX_COLUMNS;
use crate::io::names::{excerpt, listed};
use crate::io::{ReadOptions, TableOptions};
use crate::{Error, Result};

/// The most bytes of a workbook once unzipped, and of its sheets as text.
pub(super) const MAX_BYTES: u64 = 512 << 20;

pub(super) fn is_workbook(zip: &Zip) -> bool {
    zip.names.iter().any(|name| name == "xl/workbook.xml")
}

fn broken(cause: XlsxError) -> Error {
    Error::format(format!("the workbook is damaged: {}", excerpt(&cause.to_string()))).with_help(COPY_AGAIN)
}

/// The name and the text of each sheet that is not empty.
fn sheets(path: &Path, mut zip: Zip) -> Result<Vec<(String, String)>> {
    let mut total = 0;
    for index in 0..zip.names.len() {
        zip.read(index, |reader, size| {
            total += size;
            ensure!(
                total <= MAX_BYTES,
                limit,
                "the workbook passes the limit of {} MiB once unzipped",
                MAX_BYTES >> 20
            );
            let found = std::io::copy(reader, &mut std::io::sink()).map_err(damaged)?;
            ensure!(found <= size, format, "the workbook is damaged: a member is larger than it claims");
            Ok(())
        })?;
    }
    let mut workbook = Xlsx::new(open_file(path)?.0).map_err(broken)?;
    let (mut sheets, mut written) = (Vec::new(), 0);
    for name in workbook.sheet_names() {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            cells => cells.map_err(broken)?,
        };
        let mut filled = Vec::new();
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            if let Some(field) = field(cell.get_value()) {
                written += field.len() as u64;
                require_room(written)?;
                filled.push((cell.get_position(), field));
            }
        }
        if !filled.is_empty() {
            sheets.push((name, laid_out(filled, &mut written)?));
        }
    }
    Ok(sheets)
}

fn require_room(bytes: u64) -> Result<()> {
    ensure!(bytes <= MAX_BYTES, limit, "the sheets pass the limit of {} MiB as text", MAX_BYTES >> 20);
    Ok(())
}

fn field(value: &DataRef) -> Option<String> {
    let quoted =
        |text: &str| (!text.trim().is_empty()).then(|| format!("\"{}\"", text.trim().replace('"', "\"\"")));
    match value {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(value.to_string()),
        DataRef::Float(value) => Some(value.to_string()),
        DataRef::Bool(value) => Some(value.to_string()),
        DataRef::Error(_) => Some("n/a".to_owned()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        // The last day that Excel knows is 31 December 9999.
        DataRef::DateTime(time) if time.is_datetime() && (1.0..2_958_466.0).contains(&time.as_f64()) => {
            Some(match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                }
            })
        }
        DataRef::DateTime(time) => Some(time.as_f64().to_string()),
    }
}

/// The cells as lines of equal width, from the first column that is used. A line keeps its row's number.
fn laid_out(mut cells: Vec<((u32, u32), String)>, written: &mut u64) -> Result<String> {
    cells.sort_by_key(|&(position, _)| position);
    let columns = || cells.iter().map(|&((_, column), _)| column as usize);
    let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    ensure!(last - first < MAX_COLUMNS, limit, "the sheet has too many columns; the limit is {MAX_COLUMNS}");
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let number = row[0].0.0 as usize;
        *written += (number - line + last - first) as u64;
        require_room(*written)?;
        text.extend(std::iter::repeat_n('\n', number - line));
        let mut fields = vec![""; last - first + 1];
        row.iter().for_each(|((_, column), field)| fields[*column as usize - first] = field);
        text.push_str(&fields.join("\t"));
        line = number;
    }
    Ok(text + "\n")
}

/// A variable for each sheet that holds a matrix.
pub(super) fn open(path: &Path, zip: Zip, options: &ReadOptions, purpose: Purpose) -> Result<ArrayFile> {
    let options =
        ReadOptions { separator: Some('\t'), decimal: options.decimal.or(Some('.')), ..options.clone() };
    let mut sheets = sheets(path, zip)?;
    if sheets.len() == 1 || options.sheet.is_some() {
        let at = position(&sheets, options.sheet.as_deref())?;
        return text::read_numbers(sheets.remove(at).1.into_bytes(), &options, purpose);
    }
    let mut contents = ArrayFile::default();
    for (name, sheet) in sheets {
        match text::read_numbers(sheet.into_bytes(), &options, purpose) {
            Ok(found) => {
                for mut variable in found.variables {
                    variable.name = if variable.name.is_empty() {
                        name.clone()
                    } else {
                        format!("{name}.{}", variable.name)
                    };
                    variable.notes.clone_from(&found.notes);
                    contents.variables.push(variable);
                }
            }
            Err(error) => contents.refused.push((name, error)),
        }
    }
    Ok(contents)
}

/// The place of the sheet that is wanted, or of the only one.
fn position(sheets: &[(String, String)], wanted: Option<&str>) -> Result<usize> {
    let names = || sheets.iter().map(|(name, _)| name);
    match wanted {
        Some(wanted) => names()
            .position(|name| name.eq_ignore_ascii_case(wanted))
            .ok_or_else(|| Error::unknown("sheet", wanted, names())),
        None if sheets.len() == 1 => Ok(0),
        None if sheets.is_empty() => Err(Error::format("the workbook is empty")),
        None => Err(Error::data(format!("the workbook has several sheets: {}", listed(names(), 30)))
            .with_help("name one with the option `sheet`")),
    }
}

pub(super) fn table(path: &Path, zip: Zip, options: &TableOptions, notes: &mut Notes) -> Result<Table> {
    let mut sheets = sheets(path, zip)?;
    let at = position(&sheets, options.sheet.as_deref())?;
    text::read_table(
        sheets.swap_remove(at).1.into_bytes(),
        &TableOptions { separator: Some('\t'), ..options.clone() },
        notes,
    )
}
