//! Each guide runs as a reader would run it, on the synthetic study of the first guide, and draws the figures that it
//! shows.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use connectolab::prelude::*;
use rayon::prelude::*;
use tempfile::TempDir;

use super::pages::{Page, guides, root};
use super::{is_rewriting, run};
use crate::support::assert_all_close;

/// Runs shell commands in `folder`, with the program under test first on the path.
fn shell(commands: &str, folder: &Path) -> Result<(), String> {
    let ours = Path::new(env!("CARGO_BIN_EXE_connectolab")).parent().unwrap().to_owned();
    let others = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([ours].into_iter().chain(env::split_paths(&others))).unwrap();
    run(Command::new("sh").args(["-ec", commands]).env("PATH", path), folder)
}

fn folder_with_study() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    shell(Page::read("docs/guides/load.md").blocks("sh")[0], folder.path()).unwrap();
    folder
}

fn find(name: &OsStr, folder: &Path) -> Option<PathBuf> {
    let mut paths = fs::read_dir(folder).ok()?.map(|entry| entry.unwrap().path());
    paths.find_map(|path| if path.ends_with(name) { Some(path) } else { find(name, &path) })
}

fn follow(guide: &Page) -> Result<(), String> {
    let folder = folder_with_study();
    shell(&guide.blocks("sh").concat(), folder.path())?;
    fs::write(folder.path().join("guide.rhai"), guide.blocks("rhai").concat()).unwrap();
    shell("connectolab run guide.rhai", folder.path())?;

    let mut figures = guide.links();
    figures.retain(|(file, _)| file.extension().is_some_and(|extension| extension == "png"));
    if figures.is_empty() {
        return Err("it shows no figure".into());
    }
    for (shown, _) in figures {
        let name = shown.file_name().unwrap();
        let drawn = find(name, folder.path()).ok_or(format!("it does not draw {}", name.display()))?;
        if is_rewriting() {
            fs::copy(drawn, shown).unwrap();
        }
    }
    Ok(())
}

#[test]
fn every_guide_runs_and_draws_the_figures_that_it_shows() {
    let check = |guide: Page| Some(format!("\n{}\n{}", guide.path.display(), follow(&guide).err()?));
    let failures: String = guides().into_par_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{failures}");
    if is_rewriting() {
        shell("connectolab run scripts/gallery.rhai --set out=docs/images", root()).unwrap();
    }
}

#[expect(dead_code, reason = "its `main` reads the working folder, so it is only compiled")]
mod own_model {
    include!("own_model.rs");

    pub fn model() -> AnyModel {
        mine()
    }
}

#[test]
fn the_guides_model_in_rust_predicts_what_its_model_in_rhai_does() {
    let guide = Page::read("docs/guides/own-model.md");
    assert_eq!(guide.blocks("rust"), [include_str!("own_model.rs")]);

    let script = guide.blocks("rhai")[0];
    let definition = &script[script.find("let mine").unwrap()..script.find("let e =").unwrap()];
    let mut session = Session::new();
    session.eval("let c = demo_cohort(#{ subjects: 6, regions: 20 });").unwrap();
    session.eval(&format!("{definition} let expected = mine.fit(c).predict(c.sc(0));")).unwrap();
    let (cohort, expected): (Cohort, Fc) = (session.get("c").unwrap(), session.get("expected").unwrap());

    let fit = own_model::model().fit(&cohort, &Progress::default()).unwrap();
    assert_all_close(&fit.predict(cohort.sc(0).unwrap()).unwrap().edges(), &expected.edges(), 1e-12);
}

#[test]
#[ignore = "needs Python with NumPy"]
fn the_guides_model_in_python_is_scored() {
    let (guide, folder) = (Page::read("docs/guides/own-model.md"), folder_with_study());
    fs::write(folder.path().join("my_model.py"), guide.blocks("python").concat()).unwrap();
    shell(&guide.blocks("sh,ignore").concat(), folder.path()).unwrap();
    assert!(fs::read_to_string(folder.path().join("my_results/summary.tsv")).unwrap().contains("\nmine\t"));
}
