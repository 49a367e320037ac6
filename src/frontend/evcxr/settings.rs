//! The files that make evcxr start with the library loaded.

use std::fs;
use std::io::Write;
use std::path::Path;

use serde_json::json;

use super::text_of;
use crate::io::{require_writable_folder, write_atomically};
use crate::{Error, Result};

/// The file that shows a folder to be ours.
const MARK: &str = "connectolab-rust.txt";
const MARK_TEXT: &str =
    "`connectolab kernel install-rust` wrote this folder, and rewrites it when it is run again.\n";

/// The last file of settings that evcxr runs at its start.
const PRELUDE: &str = "prelude.rs";

/// Takes a folder that is new, empty or ours already.
pub(super) fn claim(folder: &Path) -> Result<()> {
    let refused =
        |reason| Err(Error::argument(reason).in_file(folder).with_help("choose another with `--folder`"));
    // evcxr passes the path of each compiled cell in a line that it splits at spaces.
    if text_of(folder)?.contains(char::is_whitespace) {
        return refused("evcxr cannot work in a folder whose path has a space");
    }
    require_writable_folder(folder)?;
    if !folder.join(MARK).exists() && fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return refused("the kernel needs a folder of its own, and this one holds other files");
    }
    write_atomically(folder.join(MARK), |file| file.write_all(MARK_TEXT.as_bytes()))
}

/// Writes the settings for the library whose code is in `source`.
pub(super) fn write(folder: &Path, source: &Path) -> Result<()> {
    // evcxr starts with an empty crate, for which Cargo empties Cargo.lock. Without this first step, any new release
    // of any dependency would have the library compiled again, against versions that nobody has tested.
    let restore_versions = format!(
        "std::fs::read({:?})\n    \
         .and_then(|versions| std::fs::write(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/Cargo.lock\"), versions))\n    \
         .expect(\"Connectolab's Cargo.lock should be copied\");\n",
        text_of(&source.join("Cargo.lock"))?
    );
    // A string of JSON is one of TOML too.
    let path = json!(text_of(source)?);
    let load = format!(":opt 0\n:dep connectolab = {{ path = {path}, default-features = false }}\n");
    [
        (".cargo/config.toml", include_str!("profiles.toml")),
        ("init.evcxr", &restore_versions),
        (PRELUDE, &load),
    ]
    .into_iter()
    .try_for_each(|(name, text)| write_atomically(folder.join(name), |file| file.write_all(text.as_bytes())))
}

/// Fails if the settings have gone, as when the user's caches were cleared.
pub(super) fn require(folder: &Path) -> Result<()> {
    let path = folder.join(PRELUDE);
    path.metadata().map(drop).map_err(|cause| Error::io("read", path, cause))
}
