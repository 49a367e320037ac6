//! An option acts, or says that it does not; and a help line names options that exist where it appears.

use std::path::Path;
use std::sync::{Arc, Mutex};

use connectolab::analysis::{DemoOptions, EvaluateOptions, demo_cohort, evaluate};
use connectolab::embedding::{GradientMethod, GradientOptions, gradients};
use connectolab::models::{Eigenmode, diffusion};
use connectolab::script::Session;
use connectolab::{Error, NoteKind, Progress};
use tempfile::TempDir;

use crate::support::fixture;

/// The options that `work` says it ignored, in alphabetical order.
fn ignored_by(work: impl FnOnce(Progress)) -> Vec<String> {
    let names = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&names);
    work(Progress::default().on_note(move |note| {
        if note.kind == NoteKind::IgnoredOption {
            heard.lock().unwrap().push(note.text.split('`').nth(1).unwrap().to_owned());
        }
    }));
    let mut names = names.lock().unwrap().clone();
    names.sort();
    names
}

/// A folder with a small synthetic cohort as plain files and as a saved cohort, and with workbooks.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(fixture("io/people.xlsx"), folder.path().join("book.xlsx")).unwrap();
    let code = r#"c.save(dir + "saved"); c.sc(0).save(dir + "sc.csv"); c.sc(0).save(dir + "sc.npy");
        c.participants.save(dir + "people.csv"); c.atlas.save(dir + "regions.tsv");"#;
    run(folder.path(), code, Progress::default()).unwrap();
    folder
}

fn run(folder: &Path, code: &str, progress: Progress) -> Result<String, Error> {
    let dir = format!("{}/", folder.display());
    let code = format!(
        "let dir = {dir:?}; let c = demo_cohort(#{{ subjects: 10, regions: 16, volumes: 60 }}); {code}"
    );
    Session::with_progress(progress)
        .eval(&code)
        .map(|value| value.to_string())
        .map_err(|found| found.error().clone())
}

#[track_caller]
fn assert_ignored(cases: &[(&str, &[&str])]) {
    let folder = folder();
    let is_wrong = |&(code, expected): &(&str, &[&str])| {
        let found = ignored_by(|progress| {
            drop(run(folder.path(), code, progress).unwrap_or_else(|e| panic!("{code}: {e}")))
        });
        (found != expected).then(|| format!("{code}: {found:?}"))
    };
    let wrong = Vec::from_iter(cases.iter().filter_map(is_wrong));
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_method_names_each_option_that_it_ignores_once() {
    assert_ignored(&[
        (
            r#"gradients(c.mean_fc(), #{ method: "pca", alpha: 0.5, gamma: 2, keep: 0.5 })"#,
            &["alpha", "gamma"],
        ),
        (r#"gradients(c.mean_fc(), #{ kernel: "gaussian", alpha: 1, gamma: 0.1, keep: 0.5 })"#, &[]),
        ("embed(c.sc(0), #{ walks: 800, steps: 5, dimensions: 4 })", &["walks"]),
        ("rewire(c.sc(0), #{ bins: 3, steps: 10 })", &["bins", "steps"]),
        (r#"c.coupling(#{ time: 2, transform: "inverse" })"#, &["time", "transform"]),
        ("c.prepare_sc(#{ width: 20 })", &["width"]),
        ("c.sc(0).prepare(#{ lengths: c.sc(1) })", &["lengths"]),
        (r#"c.clean(#{ order: 4, wavelet: "haar", scrub: 0.2 })"#, &["order", "scrub", "wavelet"]),
        ("c.halves(#{ seed: 1 })", &["seed"]),
        (
            "pq_sweep(c, #{ p: [1], subjects: 1, embedding: #{ fits: 2, q: 2, steps: 5, dimensions: 4 } })",
            &["embedding.fits", "embedding.q"],
        ),
        (
            r#"histogram(random(20), #{ reference_label: "chance" }).save(dir + "h.svg", #{ dpi: 600 })"#,
            &["dpi", "reference_label"],
        ),
    ]);
}

#[test]
fn a_model_tells_once_when_it_is_fitted_or_evaluated() {
    assert_ignored(&[
        ("diffusion(#{ order: 3 })", &[]),
        ("diffusion(#{ order: 3, rounds: 1 }).fit(c)", &["order", "rounds"]),
        ("evaluate(diffusion(#{ order: 3 }), c, #{ folds: 2, permutations: 9 })", &["order"]),
        ("evaluate(direct(), c, #{ leave_one_out: true, permutations: 9 })", &["permutations"]),
        ("mkl(#{ penalty: 1, folds: 4, kernels: 2 }).fit(c)", &["folds"]),
        (
            "riemannian(#{ walks: 1, steps: 1, components: 4, early_stopping: false, patience: 9, mu2: 1 }).fit(c)",
            &["mu2", "patience"],
        ),
        ("for number in 0..10 { eigenmode(number).fit(c); }", &[]),
    ]);
}

#[test]
fn rust_callers_are_told_too() {
    let size = DemoOptions { subjects: 10, regions: 16, volumes: 60, ..DemoOptions::default() };
    let cohort = demo_cohort(&size, &Progress::default()).unwrap();
    let found = ignored_by(|progress| {
        let options =
            GradientOptions { method: GradientMethod::Pca, time: 2, keep: 0.5, ..GradientOptions::default() };
        gradients(&cohort.mean_fc().unwrap(), &options, &progress).unwrap();
        let options = EvaluateOptions { folds: Some(2), permutations: 9, ..EvaluateOptions::default() };
        evaluate(&[Eigenmode { order: 3, ..diffusion() }.into()], &cohort, &options, &progress).unwrap();
    });
    assert_eq!(found, ["order", "time"]);
}

#[test]
fn a_reader_names_the_options_that_its_file_ignores() {
    assert_ignored(&[
        (
            r#"read_table(dir + "people.csv", #{ sheet: "a", text: ["agee"], separator: "," })"#,
            &["sheet", "text"],
        ),
        (r#"read_table(dir + "book.xlsx", #{ sheet: "people", separator: ";" })"#, &["separator"]),
        (
            r#"read_sc(dir + "sc.csv", #{ variable: "sc", separator: ",", scale: "z", triangle: "upper" })"#,
            &["scale", "triangle", "variable"],
        ),
        (
            r#"read_sc(dir + "sc.npy", #{ separator: ",", header: true, asymmetry: "mean", tr: 2 })"#,
            &["header", "separator", "tr"],
        ),
        (r#"read_matrix(dir + "sc.npy", #{ asymmetry: "mean" })"#, &["asymmetry"]),
        (r#"atlas(dir + "regions.tsv", #{ sheet: "fine" })"#, &["sheet"]),
        (r#"cohort(dir + "saved", #{ asymmetry: "mean", exclude: [c.ids[0]] })"#, &["asymmetry"]),
        (r#"cohort(dir + "saved", #{ exclude: ["nobody"] })"#, &["exclude"]),
        (
            r#"cohort(#{ sc: dir + "sc.npy", fc_variable: "f", sheet: "a", scale: "z", negative: "zero" })"#,
            &["fc_variable", "scale", "sheet"],
        ),
    ]);
}

/// The options that a help line names: with a value, or after a word such as "option", alone or in a list.
fn named_in(help: &str) -> Vec<&str> {
    let (pieces, mut names, mut in_list) = (Vec::from_iter(help.split('`')), Vec::new(), false);
    for &[prose, code] in pieces.as_chunks::<2>().0 {
        let name = code.split(": ").next().unwrap();
        let is_name = !name.is_empty() && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
        let words = ["option ", "options ", "set ", "raise ", "lower ", "fewer "];
        let is_announced = words.iter().any(|word| prose.ends_with(word))
            || (in_list && [", ", " or ", " and "].contains(&prose));
        in_list = is_name && (is_announced || name != code);
        names.extend(in_list.then_some(name));
    }
    names
}

/// The lines of code under `folder` that quote a name, outside comments.
fn quoting_lines(folder: &Path, lines: &mut Vec<String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            quoting_lines(&path, lines);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            let quoting =
                source.lines().filter(|line| line.contains('`') && !line.trim_start().starts_with("//"));
            lines.extend(quoting.map(str::to_owned));
        }
    }
}

#[test]
fn every_option_that_any_message_names_exists() {
    let (reference, mut lines) = (connectolab::script::reference(), Vec::new());
    quoting_lines(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut lines);
    let named = lines.iter().flat_map(|line| named_in(line));
    let (known, unknown): (Vec<_>, Vec<_>) =
        named.partition(|name| reference.contains(&format!("\n- `{name}: ")));
    assert!(known.len() > 30, "the search found only {known:?}");
    assert!(unknown.is_empty(), "no function takes {unknown:?}");
}

#[test]
fn every_reader_takes_the_options_that_its_help_names() {
    let folder = folder();
    let files = [
        ("ragged.csv", "id,a\n1,2\n2,3,4\n3,4\n"),
        ("marks.tsv", "id\ta\n1\t1,234\n2\t2,345\n"),
        ("mixed.tsv", "id\ta\n1\t1,5\n2\t2.5\n"),
        ("short.txt", "1 2 3\n4 5\n6 7 8\n"),
        ("wide.csv", "1,2,3,4,5\n6,7,8,9,10\n"),
        ("directed.csv", "0,1,2\n5,0,1\n7,9,0\n"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let calls = [
        "read_matrix(FILE, #{ })",
        "read_vector(FILE, #{ })",
        "read_sc(FILE, #{ })",
        "read_fc(FILE, #{ })",
        "read_timeseries(FILE, #{ })",
        "read_table(FILE, #{ })",
        "read_confounds(FILE, #{ })",
        "atlas(FILE, #{ })",
        "cohort(#{ sc: FILE })",
        "cohort(#{ sc: SC, participants: FILE })",
        "cohort(#{ sc: SC, regions: FILE })",
        "cohort(#{ sc: SC, atlas: FILE })",
    ];
    let (mut session, mut count) = (Session::with_progress(Progress::default()), 0);
    let quoted = |name: &str| format!("{:?}", folder.path().join(name));
    for (file, call) in
        files.iter().map(|file| file.0).chain(["book.xlsx"]).flat_map(|file| calls.map(|call| (file, call)))
    {
        let Err(found) = session.eval(&call.replace("SC", &quoted("sc.npy")).replace("FILE", &quoted(file)))
        else {
            continue;
        };
        let manual = session.help(call.split('(').next().unwrap()).unwrap().to_string();
        for name in named_in(found.error().help().unwrap_or_default()) {
            assert!(
                manual.contains(&format!("\n  {name}: ")),
                "{call} on {file} lacks `{name}`: {}",
                found.error()
            );
            count += 1;
        }
    }
    assert!(count > 30, "only {count} options were named");
}

#[test]
fn following_the_help_about_a_table_works() {
    let folder = folder();
    let run = |code: &str| run(folder.path(), code, Progress::default());
    let help = |code: &str| run(code).unwrap_err().help().unwrap().to_owned();
    assert!(help(r#"atlas(dir + "book.xlsx")"#).contains("`sheet`"));
    let sheet = r#"#{ sheet: "people" }"#;
    let same = format!(
        r#"atlas(dir + "book.xlsx", {sheet}).regions.len == read_table(dir + "book.xlsx", {sheet}).len"#
    );
    assert_eq!(run(&same).unwrap(), "true");
    assert!(
        help(r#"cohort(#{ sc: dir + "sc.npy", regions: dir + "book.xlsx" })"#).contains("`regions_sheet`")
    );

    std::fs::write(folder.path().join("one.tsv"), "participant_id\tincome\nsub-01\t1,234\n").unwrap();
    let read =
        |more: &str| format!(r#"cohort(#{{ sc: dir + "sc.npy", participants: dir + "one.tsv", {more} }})"#);
    assert!(help(&read("")).contains("`participants_decimal`"));
    let income = read(r#"participants_decimal: ",""#) + r#".participants["income"][0]"#;
    assert_eq!(run(&income).unwrap(), "1.234");
}

#[cfg(feature = "frontend")]
#[test]
fn a_command_takes_the_option_that_its_help_names() {
    let folder = folder();
    std::fs::create_dir(folder.path().join("study")).unwrap();
    std::fs::write(folder.path().join("study/sc.csv"), "0,1,2,4\n5,0,1,3\n7,9,0,1\n1,2,3,0\n").unwrap();
    std::fs::write(folder.path().join("study/fc.csv"), "1,.1,.2,.4\n.1,1,.3,-.2\n.2,.3,1,.5\n.4,-.2,.5,1\n")
        .unwrap();
    let fit = |more: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_connectolab"));
        command.args(["fit", "study", "--model", "direct", "--out", "model.npz"]).args(more);
        command.current_dir(folder.path()).output().unwrap()
    };
    assert!(String::from_utf8_lossy(&fit(&[]).stderr).contains("--set asymmetry="));
    let followed = fit(&["--set", "asymmetry=mean"]);
    assert!(followed.status.success(), "{}", String::from_utf8_lossy(&followed.stderr));
}
