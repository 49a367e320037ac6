//! A writer that keeps its failure to itself, for encoders that would print it on standard error.

use std::io::{self, Seek, SeekFrom, Write};

/// Lets `encode` write to `out`, which must be empty, as if no write could fail. The first failure is returned.
pub(in crate::io) fn write_seamlessly<W: Write + Seek>(
    out: W,
    encode: impl FnOnce(&mut Seamless<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut seamless = Seamless { out: Ok(out), position: 0, length: 0 };
    let encoded = encode(&mut seamless);
    seamless.out.and(encoded)
}

/// After a failure it only counts the bytes.
pub(in crate::io) struct Seamless<W> {
    out: io::Result<W>,
    position: u64,
    length: u64,
}

impl<W> Seamless<W> {
    fn attempt<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) {
        if let Ok(Err(cause)) = self.out.as_mut().map(action) {
            self.out = Err(cause);
        }
    }
}

impl<W: Write> Write for Seamless<W> {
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

impl<W: Seek> Seek for Seamless<W> {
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
