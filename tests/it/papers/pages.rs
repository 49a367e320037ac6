//! What the pages of all five papers promise, on every kind of cohort.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Sc, Scan};
use connectolab::io::read_table;
use tempfile::TempDir;

use crate::support::networks::quiet;

/// Each script, with the settings that make it quick.
const SCRIPTS: [(&str, &[&str]); 5] = [
    ("becker2018", &["splits=2"]),
    ("benkarim2022", &["walks=4"]),
    ("deslauriers2020", &[]),
    ("levakov2021", &["permutations=19", "epochs=1"]),
    ("liu2022", &["nulls=99", "wirings=39"]),
];

fn demo(subjects: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions: 30, volumes: 200, ..Default::default() }, &quiet()).unwrap()
}

/// Only SC and FC, with every pair of regions connected, as by probabilistic tractography.
fn dense(cohort: &Cohort, atlas: Atlas) -> Cohort {
    let faint = cohort.atlas().distances().unwrap().mapv(|d| if d > 0.0 { (-d / 30.0).exp() } else { 0.0 });
    let filled = |scan: &Scan| Scan {
        id: scan.id.clone(),
        sc: Some(Sc::new(&scan.sc().unwrap().matrix() + &faint).unwrap()),
        fc: scan.fc.clone(),
        ..Scan::default()
    };
    Cohort::new(cohort.scans().iter().map(filled).collect(), atlas).unwrap()
}

struct Report {
    folder: TempDir,
    html: String,
    terminal: String,
}

impl Report {
    fn of(script: &str, cohort: &Cohort) -> Self {
        let folder = TempDir::new().unwrap();
        cohort.save(folder.path().join("study")).unwrap();
        let quick = SCRIPTS.iter().find(|(name, _)| *name == script).unwrap().1;
        let output = Command::new(env!("CARGO_BIN_EXE_connectolab"))
            .current_dir(folder.path())
            .arg("run")
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scripts/{script}.rhai")))
            .args(quick.iter().chain(&["cohort=study", "out=out"]).flat_map(|setting| ["--set", setting]))
            .output()
            .unwrap();
        let terminal = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(output.status.success(), "{script}: {terminal}");
        let html = fs::read_to_string(folder.path().join("out/report.html")).unwrap();
        Self { folder, html, terminal }
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join("out").join(name)
    }

    /// The verdict, the paragraphs, the remarks and the captions, up to the methods, which give settings and years.
    fn sentences(&self) -> Vec<String> {
        let body = self.html.split_once("class=\"verdict\"").unwrap().1;
        let ends = [">Methods</h2>", ">How the data were prepared</h2>", ">Notes</h2>", ">References</h2>"];
        let results = &body[..ends.iter().filter_map(|end| body.find(end)).min().unwrap()];
        let text_before = |closing: &'static str, opening: &'static str| {
            let mut pieces = Vec::from_iter(results.split(closing));
            pieces.pop();
            pieces.into_iter().map(move |piece| without_tags(&piece[piece.rfind(opening).unwrap_or(0)..]))
        };
        let captions =
            text_before("</figcaption>", "<figcaption").chain(text_before("</caption>", "<caption"));
        text_before("</p>", "<p").chain(captions).collect()
    }

    /// Every cell of the TSV files that is a number. A number inside a cell of text does not count.
    fn saved_numbers(&self) -> Vec<f64> {
        let files = fs::read_dir(self.file("")).unwrap().map(|entry| entry.unwrap().path());
        let tables = files.filter(|path| path.extension().is_some_and(|extension| extension == "tsv"));
        // The tables of every pair and region hold nearly any number by chance.
        let texts =
            tables.map(|path| fs::read_to_string(path).unwrap()).filter(|text| text.lines().count() < 100);
        let cells =
            |text: String| Vec::from_iter(text.split(['\t', '\n']).filter_map(|cell| cell.parse().ok()));
        texts.flat_map(cells).collect()
    }

    fn unsaved_numbers(&self) -> Vec<(String, String)> {
        let saved = self.saved_numbers();
        let in_sentence = |sentence: String| {
            let unsaved =
                numbers_in(&sentence).into_iter().filter(|spelt| !saved.iter().any(|&x| rounds_to(x, spelt)));
            Vec::from_iter(unsaved.map(|spelt| (spelt, sentence.clone())))
        };
        self.sentences().into_iter().flat_map(in_sentence).collect()
    }
}

fn without_tags(html: &str) -> String {
    let after_tags = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    String::from_iter(after_tags).replace("&#39;", "'").replace("&lt;", "<").replace('−', "-")
}

/// The numbers of a sentence as they are spelt, without those that name something, or state a level or a bound.
fn numbers_in(sentence: &str) -> Vec<String> {
    let words = Vec::from_iter(
        sentence.split_whitespace().map(|word| word.trim_matches(['(', ')', ',', '.', ';', ':'])),
    );
    let is_label = |at: usize| {
        let before = at.checked_sub(1).map_or("", |at| words[at]).to_lowercase();
        ["figure", "table", "mapping", "order", "sessions", "<"].contains(&before.as_str())
            || words[at] == "95%"
            || (at >= 3 && words[at - 3] == "sessions")
    };
    let is_number = |word: &str| word.trim_end_matches('%').parse::<f64>().is_ok_and(f64::is_finite);
    (0..words.len())
        .filter(|&at| is_number(words[at]) && !is_label(at))
        .map(|at| words[at].to_owned())
        .collect()
}

fn rounds_to(x: f64, spelt: &str) -> bool {
    let (x, spelt) = spelt.strip_suffix('%').map_or((x, spelt), |percent| (100.0 * x, percent));
    let (digits, exponent) = spelt.split_once('e').unwrap_or((spelt, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    (x - spelt.parse::<f64>().unwrap()).abs()
        <= 0.5001 * 10_f64.powi(exponent.parse::<i32>().unwrap() - decimals)
}

/// Runs a script, checks what every page promises, and that this one names each of `lacks`.
fn check(script: &str, cohort: &Cohort, lacks: &[&str]) {
    let report = Report::of(script, cohort);
    let sentences = report.sentences();
    assert!(sentences[0].starts_with("The paper's main finding is that"), "{}", sentences[0]);
    assert_eq!(report.unsaved_numbers(), []);
    for lack in lacks {
        assert!(sentences.iter().any(|text| text.contains(lack) && text.contains("left out")), "{lack}");
    }

    let findings = read_table(report.file("findings.tsv")).unwrap();
    let is_beaten = |row: &usize| {
        let value = |name| findings.numbers(name).map_or(f64::NAN, |column| column[*row]);
        value("here") > value("control") && value("control_p") < 0.05
    };
    let verdicts = findings.text("verdict").unwrap();
    let holding =
        Vec::from_iter((0..findings.len()).filter(|&row| verdicts[row].as_deref() == Some("holds")));
    assert!(holding.iter().all(is_beaten), "{findings}");
    assert_eq!(sentences.iter().filter(|text| text.contains("holds")).count(), holding.len());

    // The cohorts are sound, so any such note would be about a control.
    for alarm in ["different orders", "the same SC", "outlying SC"] {
        assert!(!report.terminal.contains(alarm) && !report.html.contains(alarm), "{}", report.terminal);
    }
    let notes = Vec::from_iter(report.terminal.lines().filter(|line| line.starts_with("note")));
    assert!((1..notes.len()).all(|at| !notes[..at].contains(&notes[at])), "{}", report.terminal);
}

#[test]
fn a_number_is_found_only_to_the_precision_that_it_is_spelt_with() {
    let sentence = "Figure 2. Of 95% intervals, r = -0.25 (p = 1.2e-5) in 12 people, 5.9% dense, p < 0.001.";
    assert_eq!(numbers_in(sentence), ["-0.25", "1.2e-5", "12", "5.9%"]);
    assert!(rounds_to(-0.2549, "-0.25") && rounds_to(1.24e-5, "1.2e-5") && rounds_to(0.0591, "5.9%"));
    assert!(!rounds_to(0.25, "-0.25") && !rounds_to(-0.256, "-0.25") && !rounds_to(1.3e-5, "1.2e-5"));
}

/// For each script, what it must say that it left out on each cohort that lacks something.
macro_rules! papers {
    ($($script:ident: dense $dense:expr, bare $bare:expr, alone $alone:expr;)*) => {$(
        mod $script {
            use super::*;

            #[test]
            fn on_a_whole_cohort() {
                check(stringify!($script), &demo(8), &[]);
            }

            #[test]
            fn on_dense_scs() {
                let cohort = demo(8);
                check(stringify!($script), &dense(&cohort, cohort.atlas().clone()), &$dense);
            }

            #[test]
            fn on_dense_scs_without_an_atlas() {
                check(stringify!($script), &dense(&demo(8), Atlas::unnamed(30).unwrap()), &$bare);
            }

            #[test]
            fn on_one_person() {
                check(stringify!($script), &demo(1), &$alone);
            }
        }
    )*};
}

papers! {
    becker2018: dense ["no time series"], bare ["no coordinates"], alone ["fewer than four people"];
    benkarim2022: dense ["binary weights", "moved connections"], bare ["no networks"], alone ["one person"];
    deslauriers2020: dense ["no fibre lengths"], bare ["no volumes"], alone ["fewer than three people"];
    levakov2021: dense ["rewiring"], bare ["no coordinates"], alone ["fewer than six people"];
    liu2022: dense ["weaker connections"], bare ["no coordinates"], alone ["one person"];
}
