//! One measurement that a file offers, described well enough to choose it without reading it.

use std::collections::BTreeMap;
use std::path::Path;

use crate::io::formats::modality::Modality;
use crate::io::study::find::ids::{ScanKey, entities};
use crate::io::study::find::pattern::Match;

/// A matrix of one scan, or a stack of everyone's.
#[derive(Debug, Clone)]
pub(crate) struct Output {
    pub modality: Modality,
    /// The file, with its ID and session if they are not its `sub-` and `ses-` entities.
    pub file: Match,
    /// The array, in a file that holds several.
    pub variable: Option<String>,
    /// What sets it apart from the scan's other outputs, such as `atlas`, `weight`, `task` and `run`. The option
    /// `entities` chooses by these.
    pub entities: BTreeMap<String, String>,
    /// The file holds all subjects.
    pub is_stack: bool,
    /// Of the same data in several formats, the lowest rank is read.
    pub rank: u8,
    /// It is read only if `entities` asks for it, or there is nothing else.
    pub is_on_request: bool,
    /// The tool that wrote it. The search fills this in.
    pub pipeline: Option<&'static str>,
    /// Whose it is. The search fills this in.
    pub key: ScanKey,
}

impl Output {
    /// A scan's only matrix in `path`, with the entities of the file's name.
    pub fn new(modality: Modality, path: &Path) -> Self {
        Self {
            modality,
            file: Match { path: path.to_owned(), ..Match::default() },
            variable: None,
            entities: entities(path),
            is_stack: false,
            rank: 0,
            is_on_request: false,
            pipeline: None,
            key: ScanKey::default(),
        }
    }

    /// With one more entity.
    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.entities.insert(key.to_owned(), value.to_owned());
        self
    }

    pub fn path(&self) -> &Path {
        &self.file.path
    }

    pub fn entity(&self, key: &str) -> Option<&str> {
        self.entities.get(key).map(String::as_str)
    }

    /// The person and the session, as they are compared.
    pub fn scan(&self) -> (&str, Option<&str>) {
        (self.key.person(), self.key.session.as_deref())
    }
}

/// Each scan's outputs.
pub(crate) fn by_scan(outputs: &[Output]) -> BTreeMap<(&str, Option<&str>), Vec<&Output>> {
    let mut scans = BTreeMap::<_, Vec<_>>::new();
    outputs.iter().for_each(|output| scans.entry(output.scan()).or_default().push(output));
    scans
}

/// Keeps the outputs that pass `test`, which also sees all the outputs of the same scan.
pub(crate) fn retain_by_scan(outputs: &mut Vec<Output>, test: impl Fn(&Output, &[&Output]) -> bool) {
    let scans = by_scan(outputs);
    let mut verdicts =
        Vec::from_iter(outputs.iter().map(|output| test(output, &scans[&output.scan()]))).into_iter();
    outputs.retain(|_| verdicts.next() == Some(true));
}
