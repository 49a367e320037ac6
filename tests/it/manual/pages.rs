//! The manual's Markdown, as far as the tests read it.

use std::fs;
use std::path::{Path, PathBuf};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a folder of the repository that have this extension.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

pub fn guides() -> Vec<Page> {
    files("docs/guides", "md").into_iter().map(Page::read).collect()
}

/// The README, and the pages for looking things up.
pub fn other_pages() -> Vec<Page> {
    files("docs", "md").into_iter().chain(["README.md".into()]).map(Page::read).collect()
}

pub struct Page {
    pub path: PathBuf,
    text: String,
}

impl Page {
    pub fn read(path: impl AsRef<Path>) -> Self {
        let path = root().join(path);
        Self { text: fs::read_to_string(&path).unwrap(), path }
    }

    /// The code of each fenced block that is marked as `language`.
    pub fn blocks(&self, language: &str) -> Vec<&str> {
        let fenced = self.text.split("```").skip(1).step_by(2);
        fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
    }

    fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split("```").step_by(2)
    }

    /// The file and the anchor of each link or image within the repository. The anchor may be empty.
    pub fn links(&self) -> Vec<(PathBuf, &str)> {
        let targets = self.prose().flat_map(|text| text.split("](").skip(1));
        let targets = targets.filter_map(|rest| Some(rest.split_once(')')?.0));
        let resolve = |target| match str::split_once(target, '#').unwrap_or((target, "")) {
            ("", anchor) => (self.path.clone(), anchor),
            (file, anchor) => (self.path.with_file_name(file), anchor),
        };
        targets.filter(|target| !target.starts_with("https://")).map(resolve).collect()
    }

    /// Whether GitHub gives one of the headings this anchor.
    pub fn has_anchor(&self, anchor: &str) -> bool {
        let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
        let mut headings = self.prose().flat_map(str::lines).filter(|line| line.starts_with('#'));
        headings.any(|line| line.replace(is_dropped, "").trim().to_lowercase().replace(' ', "-") == anchor)
    }
}
