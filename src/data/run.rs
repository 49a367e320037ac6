//! What a session has run and read, for the `run.json` of the pages that it saves.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

/// A record that its clones share, so that a page also knows what was read after its last change.
#[derive(Debug, Clone, Default)]
pub(crate) struct Run(Arc<Mutex<Record>>);

#[derive(Debug, Default, Clone)]
struct Record {
    /// Each script, cell or line at the prompt, from the first.
    scripts: Vec<Script>,
    imports: Vec<Script>,
    settings: Map<String, Value>,
    cohorts: Vec<Value>,
    /// Each file, and when it had last been changed as it was read. Only a record that is saved needs its checksum.
    files: BTreeSet<(PathBuf, Option<SystemTime>)>,
}

/// A name and its code.
type Script = (Arc<str>, Arc<str>);

impl PartialEq for Run {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Run {
    pub fn add_script(&self, name: &Arc<str>, text: &Arc<str>) {
        self.record().scripts.push((Arc::clone(name), Arc::clone(text)));
    }

    pub fn add_import(&self, name: &Arc<str>, text: &Arc<str>) {
        let (mut record, import) = (self.record(), (Arc::clone(name), Arc::clone(text)));
        if !record.imports.contains(&import) {
            record.imports.push(import);
        }
    }

    pub fn add_setting(&self, key: &str, value: Value) {
        self.record().settings.insert(key.to_owned(), value);
    }

    /// Adds the description of a cohort that came from a call of `function`.
    pub fn add_cohort(&self, function: &str, path: Option<&Path>, mut input: Value) {
        input["function"] = function.into();
        input["path"] = path.map(|path| path.to_string_lossy()).into();
        let mut record = self.record();
        if !record.cohorts.contains(&input) {
            record.cohorts.push(input);
        }
    }

    /// Adds a file, a folder or a name that was read.
    pub fn add_file(&self, path: &Path) {
        self.record().files.insert((path.to_owned(), last_change(path)));
    }

    /// The entries of `run.json`: the script, what ran before it, its imports, its settings and its inputs.
    pub fn to_json(&self) -> Value {
        let Record { mut scripts, imports, settings, mut cohorts, files } = self.record().clone();
        let script = |(name, text): &Script| json!({ "name": &**name, "sha256": format!("{:x}", Sha256::digest(text.as_bytes())), "text": &**text });
        cohorts.extend(files.iter().map(|(path, read)| {
            let checksum = (last_change(path) == *read).then(|| file_checksum(path).ok()).flatten();
            json!({ "path": path.to_string_lossy(), "sha256": checksum })
        }));
        let last = scripts.pop();
        json!({
            "script": last.as_ref().map(script),
            "earlier_scripts": Vec::from_iter(scripts.iter().map(script)),
            "imports": Vec::from_iter(imports.iter().map(script)),
            "settings": settings,
            "inputs": cohorts,
        })
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn last_change(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

fn file_checksum(path: &Path) -> io::Result<String> {
    // A pipe cannot be read a second time.
    if !path.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let mut hasher = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}
