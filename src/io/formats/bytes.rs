//! Files as bytes: bounded reading, gzip, and bytes as text.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::io::limits::{DEFLATE_RATIO, MAX_FILE_BYTES, require_bytes};
use crate::io::paths::file_name;
use crate::{Error, ErrorKind, Note, NoteKind, Result};

const GZIP: &[u8] = b"\x1f\x8b";

/// Opens a regular file, and gives its size. A pipe or a device could block for ever.
pub(crate) fn open_file(path: &Path) -> Result<(BufReader<File>, u64)> {
    let metadata = fs::metadata(path).map_err(|cause| missing(path, cause))?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(Error::io("read", path, what));
    }
    let file = File::open(path).map_err(|cause| Error::io("read", path, cause))?;
    Ok((BufReader::with_capacity(1 << 16, file), metadata.len()))
}

/// The error for a path that cannot be looked at, with the nearest name in its folder.
pub(crate) fn missing(path: &Path, cause: io::Error) -> Error {
    if cause.kind() != io::ErrorKind::NotFound {
        return Error::io("read", path, cause);
    }
    if path.is_symlink() {
        return Error::new(ErrorKind::Io, "this is a link whose target is absent").in_file(path).with_help(
            "in a DataLad data set, run `datalad get`; otherwise mend the link or mount its disk",
        );
    }
    let error = Error::new(ErrorKind::Io, "there is no such file or folder").in_file(path);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    match crate::error::nearest(&file_name(path), names.iter().map(String::as_str)) {
        Some(near) => error.with_help(format!("did you mean `{near}`?")),
        None => error,
    }
}

/// The contents as a stream, unzipped if they are gzipped, and the most bytes that it can give.
pub(crate) fn open_stream(path: &Path) -> Result<(Box<dyn Read>, u64)> {
    let (mut file, size) = open_file(path)?;
    Ok(if file.fill_buf().map_err(damaged)?.starts_with(GZIP) {
        (Box::new(BufReader::new(MultiGzDecoder::new(file))), size.saturating_mul(DEFLATE_RATIO))
    } else {
        (Box::new(file), size)
    })
}

/// Whether the contents are gzipped.
pub(crate) fn is_gzipped(path: &Path) -> Result<bool> {
    Ok(open_file(path)?.0.fill_buf().map_err(damaged)?.starts_with(GZIP))
}

/// The contents from `offset` on.
pub(crate) fn open_stream_at(path: &Path, offset: u64) -> Result<Box<dyn Read>> {
    let (mut file, _) = open_file(path)?;
    if file.fill_buf().map_err(damaged)?.starts_with(GZIP) {
        let (mut stream, _) = open_stream(path)?;
        return skip(&mut stream, offset).map(|()| stream);
    }
    file.seek(SeekFrom::Start(offset)).map_err(damaged)?;
    Ok(Box::new(file))
}

/// The first bytes of the contents, by which formats are told apart.
pub(crate) fn read_head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    open_stream(path)?.0.take(1024).read_to_end(&mut head).map_err(damaged)?;
    Ok(head)
}

/// The whole contents, unzipped if they are gzipped.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let (mut file, size) = open_file(path)?;
    require_bytes(size)?;
    if file.fill_buf().map_err(damaged)?.starts_with(GZIP) {
        return unpack(size, || Ok(open_stream(path)?.0));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(size).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// The bytes as text, in the encoding that `chardetng` finds.
pub(crate) fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<Note>) -> Result<Cow<'a, str>> {
    /// A domain stands for a region. This one makes Latin-1 the likeliest of the old encodings.
    const WESTERN: &[u8] = b"fr";
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slow, and learns nothing from a matrix's digits.
    for chunk in bytes.chunks(256).filter(|chunk| !chunk.is_ascii()) {
        detector.feed(chunk, false);
    }
    detector.feed(&[], true);
    let (text, encoding, is_malformed) = detector.guess(Some(WESTERN), Utf8Detection::Allow).decode(bytes);
    if is_malformed || text.contains('\0') {
        return Err(Error::format("the file is neither text nor in a known binary format").with_help(
            "if it is text, save it as UTF-8, since UTF-16 is read only with its byte-order mark",
        ));
    }
    if encoding.output_encoding() != UTF_8 {
        let name = if encoding == WINDOWS_1252 { "Latin-1" } else { encoding.name() };
        notes.push(Note::new(NoteKind::Assumed, format!("the text is not UTF-8, and was read as {name}")));
    }
    Ok(text)
}

/// Decompresses `packed` bytes. What expands far more than data do is first measured without being kept, so
/// that a bomb takes no memory.
pub(crate) fn unpack<R: Read>(packed: u64, open: impl Fn() -> Result<R>) -> Result<Vec<u8>> {
    let plausible = packed.saturating_mul(16).clamp(16 << 20, 256 << 20);
    let (mut stream, mut bytes) = (open()?, Vec::new());
    stream.by_ref().take(plausible).read_to_end(&mut bytes).map_err(damaged)?;
    if (bytes.len() as u64) < plausible {
        return Ok(bytes);
    }
    let size = io::copy(&mut open()?.take(MAX_FILE_BYTES + 1), &mut io::sink()).map_err(damaged)?;
    require_bytes(size)?;
    bytes.reserve_exact((size.saturating_sub(plausible)) as usize);
    stream.take(size).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// The error for contents that end early or do not decompress.
pub(crate) fn damaged(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => truncated(),
        _ => Error::format(format!("the file is damaged or truncated: {cause}")).with_help(COPY_AGAIN),
    }
}

pub(crate) fn truncated() -> Error {
    Error::format("the file is truncated: it ends before its data do").with_help(COPY_AGAIN)
}

pub(crate) const COPY_AGAIN: &str = "copy or export the file again";

/// Passes over `count` bytes.
pub(crate) fn skip(reader: &mut dyn Read, count: u64) -> Result<()> {
    let skipped = io::copy(&mut reader.take(count), &mut io::sink()).map_err(damaged)?;
    if skipped == count { Ok(()) } else { Err(truncated()) }
}

/// The next `N` bytes.
pub(crate) fn next_bytes<const N: usize>(reader: &mut dyn Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// The next `count` bytes. Memory grows as they arrive, so a false count costs nothing.
pub(crate) fn next_block(reader: &mut dyn Read, count: u64) -> Result<Vec<u8>> {
    require_bytes(count)?;
    let mut bytes = Vec::new();
    reader.take(count).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 == count { Ok(bytes) } else { Err(truncated()) }
}
