//! Downloads each file once, from a pinned address, and keeps it only if its SHA-256 is the expected one.

use std::env;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use sha2::{Digest, Sha256};
use ureq::tls::{TlsConfig, TlsProvider};

use super::CatalogueEntry;
use super::catalogue::downloadable;
use crate::data::{Column, Table};
use crate::io::paths::user_caches;
use crate::io::write_atomically;
use crate::{Error, ErrorKind, Progress, Result};

/// Each file's place in the cache, its size, its SHA-256 and its address.
const DOWNLOADS: &str = include_str!("downloads.tsv");

#[derive(Clone, Copy)]
struct Pin {
    file: &'static str,
    bytes: u64,
    sha256: &'static str,
    address: &'static str,
}

impl Pin {
    fn of(wanted: &str) -> Result<Self> {
        let pin = |line: &'static str| {
            let [file, bytes, sha256, address] = Vec::from_iter(line.split('\t'))[..] else { return None };
            Some(Self { file, bytes: bytes.parse().ok()?, sha256, address })
        };
        let found = DOWNLOADS.lines().filter_map(pin).find(|pin| pin.file == wanted);
        found.ok_or_else(|| Error::argument(format!("there is no address for {wanted}")))
    }

    fn fits(&self, bytes: &[u8]) -> bool {
        format!("{:x}", Sha256::digest(bytes)) == self.sha256
    }
}

/// Where the named data are kept, and where they come from.
#[derive(Debug, Clone, PartialEq)]
pub struct DataCache {
    /// The folder. It may be read-only if it has the files.
    pub folder: PathBuf,
    /// An address that replaces the scheme and host of the pinned ones. It may also serve a copy of a cache.
    pub mirror: Option<String>,
    /// Never download.
    pub offline: bool,
}

impl DataCache {
    /// The cache that `CONNECTOLAB_DATA`, `CONNECTOLAB_MIRROR` and `CONNECTOLAB_OFFLINE` describe. The default
    /// folder is `connectolab` among the user's caches.
    pub fn from_env() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        Self {
            folder: variable("CONNECTOLAB_DATA")
                .map_or_else(|| user_caches().join("connectolab"), PathBuf::from),
            mirror: variable("CONNECTOLAB_MIRROR").map(|mirror| mirror.to_string_lossy().into_owned()),
            offline: variable("CONNECTOLAB_OFFLINE").is_some_and(|value| value != "0"),
        }
    }

    /// A row for each named data set and atlas, and one for the reference maps, with its size and whether its files are here.
    pub fn list(&self) -> Result<Table> {
        let pins = |entry: &CatalogueEntry| {
            Vec::from_iter(entry.files().iter().filter_map(|file| Pin::of(file).ok()))
        };
        let is_here = |pin: &Pin| {
            self.folder.join(pin.file).metadata().is_ok_and(|metadata| metadata.len() == pin.bytes)
        };
        let megabytes =
            |entry| (pins(entry).iter().map(|pin| pin.bytes).sum::<u64>() as f64 / 1e5).round() / 10.0;
        let entries = downloadable;
        Table::new([
            ("name", entries().map(|entry| entry.name).collect::<Column>()),
            ("kind", entries().map(CatalogueEntry::kind).collect()),
            (
                "subjects",
                Column::Integers(
                    entries().map(|entry| (entry.subjects > 0).then_some(entry.subjects as i64)).collect(),
                ),
            ),
            (
                "regions",
                Column::Integers(
                    entries().map(|entry| (entry.regions > 0).then_some(entry.regions as i64)).collect(),
                ),
            ),
            ("megabytes", entries().map(megabytes).collect()),
            ("cached", entries().map(|entry| pins(entry).iter().all(is_here)).collect()),
            ("licence", entries().map(|entry| entry.licence).collect()),
            ("description", entries().map(CatalogueEntry::description).collect()),
            ("credit", entries().map(CatalogueEntry::credit).collect()),
        ])
    }

    /// Makes sure that the files of a data set or an atlas are here and intact, downloading those that are not.
    pub fn get(&self, name: &str, progress: &Progress) -> Result<&'static CatalogueEntry> {
        let entry = CatalogueEntry::find(name, "data set or atlas", |_| true)?;
        self.get_files(entry.name, &entry.files(), progress).map(|()| entry)
    }

    /// The same for some of the files of the entry called `name`.
    pub(super) fn get_files(&self, name: &str, files: &[String], progress: &Progress) -> Result<()> {
        let mut wanted = files.iter().map(|file| Pin::of(file)).collect::<Result<Vec<_>>>()?;
        let is_intact = |pin: &Pin| {
            let path = self.folder.join(pin.file);
            path.metadata().is_ok_and(|metadata| metadata.len() == pin.bytes)
                && std::fs::read(path).is_ok_and(|bytes| pin.fits(&bytes))
        };
        wanted.retain(|pin| !is_intact(pin));
        if wanted.is_empty() {
            return Ok(());
        }
        let task = progress.task(&format!("downloading {name}"), wanted.len());
        for pin in wanted {
            let path = self.folder.join(pin.file);
            let state = if path.exists() { "is damaged" } else { "is not in the cache" };
            let stored = self
                .download(pin, progress)
                .and_then(|bytes| write_atomically(&path, |out| out.write_all(&bytes)));
            stored.map_err(|error| {
                error.about(format!("{} {state}", pin.file)).in_file(&path).with_help(format!(
                    "without a network: run `connectolab data get {name}` on a machine that has one, copy its cache here, \
                     and set CONNECTOLAB_DATA to that folder"
                ))
            })?;
            task.step()?;
        }
        Ok(())
    }

    /// The verified bytes. They are fetched on a thread of their own, so that a silent server cannot delay Ctrl-C.
    fn download(&self, pin: Pin, progress: &Progress) -> Result<Vec<u8>> {
        let failed = |message: String| Error::new(ErrorKind::Io, message);
        if self.offline {
            return Err(failed("downloads are turned off".to_owned()));
        }
        let addresses = match self.mirror.as_deref().map(|mirror| mirror.trim_end_matches('/')) {
            Some(mirror) => Vec::from(
                [pin.address.splitn(4, '/').last().unwrap_or_default(), pin.file]
                    .map(|path| format!("{mirror}/{path}")),
            ),
            None => vec![pin.address.to_owned()],
        };
        let (sender, receiver) = channel();
        let source = addresses[0].clone();
        let work = move || {
            let mut outcomes = addresses.iter().map(|address| fetch(address, pin.bytes));
            let found = outcomes.find(|outcome| !matches!(outcome, Err(ureq::Error::StatusCode(404))));
            let _ = sender.send(found.unwrap_or(Err(ureq::Error::StatusCode(404))));
        };
        std::thread::Builder::new().spawn(work).map_err(|cause| failed(cause.to_string()))?;
        let fault = loop {
            progress.check()?;
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Ok(Ok(bytes)) if pin.fits(&bytes) => return Ok(bytes),
                Ok(Ok(bytes)) if (bytes.len() as u64) < pin.bytes => {
                    break format!("it was cut off after {} of {} bytes", bytes.len(), pin.bytes);
                }
                Ok(Ok(_)) => break "what arrived has the wrong checksum".to_owned(),
                Ok(Err(cause)) => break cause.to_string(),
                Err(RecvTimeoutError::Disconnected) => break "it stopped".to_owned(),
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        Err(failed(format!("the download from {source} failed: {fault}")))
    }
}

/// At most one byte more than is `expected`.
fn fetch(address: &str, expected: u64) -> Result<Vec<u8>, ureq::Error> {
    const PATIENCE: Option<Duration> = Some(Duration::from_secs(20));
    #[allow(deprecated, reason = "the other provider is a long C build, and the checksums are what we trust")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder()
        .provider(TlsProvider::Rustls)
        .unversioned_rustls_crypto_provider(cryptography)
        .build();
    let is_local = ["//127.0.0.1", "//localhost", "//[::1]"].iter().any(|host| address.contains(host));
    let agent = ureq::Agent::config_builder()
        .tls_config(tls)
        .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
        .timeout_resolve(PATIENCE)
        .timeout_connect(PATIENCE)
        .timeout_per_read(PATIENCE)
        .timeout_global(Some(Duration::from_secs(600)))
        .build()
        .new_agent();
    let mut bytes = Vec::new();
    match agent.get(address).call()?.into_body().into_reader().take(expected + 1).read_to_end(&mut bytes) {
        Err(cause) if cause.kind() != std::io::ErrorKind::UnexpectedEof => Err(cause.into()),
        _ => Ok(bytes),
    }
}
