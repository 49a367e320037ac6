//! A writer that keeps its failure to itself, for encoders that would print it on standard error.

use std::io::{self, Seek, SeekFrom, Write};

/// Lets `encode` write to `out`, which must be empty, as if no write could fail. The first failure is returned.
pub(crate) fn write_deferring_errors<W: Write + Seek>(
    out: W,
    encode: impl FnOnce(&mut DeferredError<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut deferring = DeferredError { out: Ok(out), position: 0, length: 0 };
    let encoded = encode(&mut deferring);
    deferring.out.and(encoded)
}

/// After a failure it only counts the bytes.
pub(crate) struct DeferredError<W> {
    out: io::Result<W>,
    position: u64,
    length: u64,
}

impl<W> DeferredError<W> {
    fn attempt<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) {
        if let Ok(Err(cause)) = self.out.as_mut().map(action) {
            self.out = Err(cause);
        }
    }
}

impl<W: Write> Write for DeferredError<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes));
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush);
        Ok(())
    }
}

impl<W: Seek> Seek for DeferredError<W> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.attempt(|out| out.seek(target));
        self.position = match target {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.length.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}
