//! The language: values, closures, errors, limits, help and completion.

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Column, Table};
use connectolab::models::AnyModel;
use connectolab::progress::Event;
use connectolab::script::{Session, Source, syntax};
use connectolab::{ErrorKind, Progress};
use ndarray::{Array2, array};
use proptest::prelude::*;

/// A session in which `c` is a small synthetic cohort.
fn session_with(progress: Progress) -> Session {
    let options = DemoOptions { subjects: 4, regions: 16, volumes: 40, ..DemoOptions::default() };
    let mut session = Session::with_progress(progress);
    session.set("c", demo_cohort(&options, &Progress::default()).unwrap()).unwrap();
    session
}

fn session() -> Session {
    session_with(Progress::default())
}

#[test]
fn a_mask_selects_regions_and_a_null_test_saves_as_a_table() {
    let (mut session, folder) = (session(), tempfile::tempdir().unwrap());
    session.set("path", folder.path().join("test.tsv").to_str().unwrap().to_owned()).unwrap();
    let code = r#"
        let left = c.select_regions(c.atlas.regions.hemisphere == "L").n_regions;
        let test = network_means(c.sc(0).strength(), spins(c.atlas, #{ n: 19 }));
        test.save(path);
        assert_close(read_table(path)["p"], test.summary["p"]);"#;
    session.eval(code).unwrap();
    assert_eq!(session.get::<usize>("left").unwrap(), 8);
}

#[test]
fn values_pass_to_and_from_rust() {
    let mut session = session();
    session.set("m", array![[0.0, 2.0], [2.0, 0.0]]).unwrap();
    session.eval("let s = sc(m); let first = c.select(0..2); let n = 3;").unwrap();
    assert_eq!(session.get::<Array2<f64>>("s").unwrap(), array![[0.0, 2.0], [2.0, 0.0]]);
    assert_eq!(session.get::<Cohort>("first").unwrap().len(), 2);
    assert_eq!(session.get::<f64>("n").unwrap(), 3.0);
    assert_eq!(
        session.get::<Cohort>("n").unwrap_err().message(),
        "`n`: expected a Cohort, and found an integer"
    );
}

#[test]
fn a_closure_may_read_the_value_whose_method_calls_it() {
    let mut session = session();
    let code = "let d = c.map_sc(|s| c.atlas.distances()); assert_close(d.sc(3), c.atlas.distances());
        let inner = |s| c.sc(0); assert_close(c.select(1..3).map_sc(|s| inner.call(s)).sc(1), c.sc(0));";
    session.eval(code).unwrap();
}

#[test]
fn a_stored_closure_keeps_its_round_of_a_loop_and_runs_on_any_thread_after_its_session() {
    let mut session = session();
    let cohort: Cohort = session.get("c").unwrap();
    let code = r#"let models = [];
        for k in [0.1, 0.2] { models.push(custom("flat", |training| c.len, |n, s| { sleep(0.1); s * 0 + k * n })); }
        models"#;
    let models: Vec<AnyModel> = session.eval(code).unwrap().get().unwrap();
    drop(session);
    let predict = |model: &AnyModel| model.fit(&cohort, &Progress::default())?.predict(cohort.sc(0)?);
    std::thread::scope(|scope| {
        let runs = [0, 1, 0, 1].map(|index| {
            (
                index,
                scope.spawn({
                    let model = &models[index];
                    move || predict(model)
                }),
            )
        });
        for (index, run) in runs {
            assert_eq!(run.join().unwrap().unwrap().matrix()[[0, 1]], [0.4, 0.8][index]);
        }
    });
}

#[test]
fn rhais_own_closures_still_change_what_they_assign_to() {
    let mut session = session();
    let code = "let d = c; [3, 2].for_each(|| d = d.select(0..this)); d.len";
    assert_eq!(session.eval(code).unwrap().get::<usize>().unwrap(), 2);
}

#[test]
fn a_filter_tells_of_rows_with_a_missing_value() {
    let (sender, notes) = std::sync::mpsc::channel();
    let mut session = session_with(Progress::new(move |event| {
        if let Event::Note(line) = event {
            sender.send(line.to_owned()).unwrap();
        }
    }));
    let sex = vec![Some("F".to_owned()), None, None, Some("M".to_owned())];
    let people =
        Table::new([("age", Column::from(vec![30.0, f64::NAN, 10.0, 18.0])), ("sex", sex.into())]).unwrap();
    session.set("c", session.get::<Cohort>("c").unwrap().with_participants(&people).unwrap()).unwrap();
    for (condition, kept, dropped) in
        [("p.age >= 18", 2, 1), ("18.5 > p.age", 2, 1), ("p.sex == \"F\"", 1, 2)]
    {
        assert_eq!(
            session.eval(&format!("c.filter(|p| {condition}).len")).unwrap().get::<usize>().unwrap(),
            kept
        );
        assert_eq!(notes.try_recv().unwrap(), format!("dropped {dropped} of 4 rows for a missing value"));
    }
}

#[test]
fn errors_speak_the_users_language() {
    let mut session = session();
    let cases = [
        ("demo_cohrt()", "did you mean `demo_cohort`?"),
        ("let alpha = 1; alpah", "did you mean `alpha`?"),
        ("demo_cohort(#{ subject: 3 })", "did you mean `subjects`?"),
        ("demo_cohort(#{ subjects: 2.5 })", "the option `subjects`: expected a whole number"),
        ("fc([[0, 1], [1, 0]], \"t\")", "choose from r, z"),
        ("residual(#{ repeats: 3 })", "`residual`: there is no option `repeats`"),
        ("c.mean_fcc()", "did you mean `.mean_fc()`?"),
        ("c.atlass", "did you mean `.atlas`?"),
        ("c.mean_fc", "it is a method"),
        ("c.len = 3", "cannot be"),
        ("c.sc([1])", "sc(cohort: Cohort, subject: index or ID) -> Sc"),
        ("c.mean_fc(1, 2, 3, 4)", "mean_fc(cohort: Cohort) -> Fc"),
        ("c.sc(-1)", "the argument `subject`: expected 0 or more"),
        ("c > 3", "there is no `Cohort > integer`"),
        ("\"20\" > 18", "a string cannot be compared with an integer"),
        ("c.filter(|p| p.agee > 18)", "did you mean `age`?"),
        ("c.filter(|p| p.age > 200)", "the filter keeps none of the 4 subjects"),
        ("c.filter(c.participants.age > 200)", "the filter keeps none of the 4 subjects"),
        ("c.select_regions(|r| r.hemisphere == \"left\")", "keeps none of the 16 regions"),
        ("evaluate([direct(), \"residual\"], c)", "without quotes: `residual()`"),
        ("evaluate(\"direct()\", c, #{ folds: 2 })", "without quotes: `direct()`"),
        ("\"residual\".fit(c)", "\"residual\" is a string, and not a model"),
        ("for x in c { x }", "`for` cannot run over a Cohort"),
        ("if c {}", "expected a bool"),
        ("[1].push()", "`push` cannot take (array)"),
        ("demo_cohort(subjects=3)", "#{ subjects: … }"),
        ("let m = c.sc(0).matrix; m[0, 1]", "`m[i][j]`"),
        ("let v = [1, 2]; v[0:1]", "`v[1..3]`"),
        ("let v = [1, 2]; v(1)", "index it with brackets"),
        ("10 ^ 4", "`x ** 2`"),
        ("fresh = 1", "`let fresh = …`"),
        ("fn size() { c.len } size()", "a `fn` sees no outer variables"),
        ("let f = |x| x; f(1)", "`f.call(…)`"),
        ("cohort('study')", "double quotes"),
        ("let yes = True", "`true`"),
        ("# a remark", "`//`"),
        ("def f(x): x", "`fn name(x) { … }`"),
        ("for i in 0..3: print(i)", "in braces"),
        ("let one = 1\nlet two = 2", "needs a `;`"),
        ("let n = 0; c.map_sc(|s| { n += 1; s })", "changes the outer variable `n`"),
        ("c.map_sc(|s| 3)", "expected an Sc, and found an integer"),
        ("assert_close([1, 2], [1, 3])", "2.0 is not within 1e-9 of 3.0 at [1]"),
    ];
    let wrong = cases.into_iter().filter_map(|(code, expected)| {
        let said =
            session.eval(code).map_or_else(|error| error.to_string(), |value| format!("no error: {value}"));
        let leaks = ["i64", "f64", "usize", "Dynamic", "Immutable", "::", "Object"]
            .iter()
            .any(|name| said.contains(name));
        (leaks || !said.contains(expected) || !said.contains("at input:"))
            .then(|| format!("{code}\n{said}\n"))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn an_error_points_into_the_input_or_file_where_its_function_was_written() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tools.rhai"), "\n\nfn fail() { [][0] }").unwrap();
    let mut session = session();
    let name = folder.path().join("first");
    let first = "import \"tools\" as tools;\nfn free(s) { s }";
    session
        .eval_source(&Source::new(name.to_str().unwrap(), &format!("{first}\nfn bad(s) {{ \"é\"; s.nope }}")))
        .unwrap();
    for (code, file, place, word) in [
        ("c.map_sc(|s| bad(free(s)))", "first", (3, 20), "nope"),
        ("tools::fail()", "tools.rhai", (3, 16), "0"),
    ] {
        let error = session.eval(code).unwrap_err();
        let (source, span) = error.place().unwrap();
        assert!(source.name.ends_with(file), "{error}");
        assert_eq!((error.line_and_column().unwrap(), &source.text[span]), (place, word), "{error}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused_and_the_session_lives() {
    let mut session = session();
    let deep = format!("{}1{}", "[".repeat(10_000), "]".repeat(10_000));
    let codes = [
        "[].pad(1000000000000, 0)",
        "blob(1000000000000)",
        "let s = \"x\"; loop { s += s }",
        "let a = [1]; loop { a += a }",
        "c.select(0..1000000000000)",
        "fn f() { f() } f()",
        "fn g(c) { c.map_sc(|s| g(c)) } g(c)",
        "let a = []; loop { a = [a] }",
        "let m = #{}; loop { m = #{ m: m } }",
        &deep,
    ];
    for code in codes {
        let error = session.eval(code).unwrap_err();
        assert_eq!(error.error().kind(), ErrorKind::Limit, "{error}");
    }
    assert_eq!(session.get::<Cohort>("c").unwrap().len(), 4);
}

#[test]
fn a_script_that_imports_itself_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("again.rhai");
    std::fs::write(&path, "import \"again\" as again;").unwrap();
    assert!(Session::new().eval_file(path).unwrap_err().to_string().contains("in a circle"));
}

#[test]
fn users_text_stays_text_in_html() {
    let mut session = session();
    let name = "<script>alert(1)</script>\nEVCXR_END_CONTENT";
    let atlas = Atlas::new(Table::new([("name", Column::from_iter([name, "b"]))]).unwrap()).unwrap();
    session.set("a", atlas.named(name)).unwrap();
    session.set("name", name).unwrap();
    for code in ["a", "a.regions", "c.named(name)"] {
        let html = session.eval(code).unwrap().html().unwrap();
        assert!(
            html.contains("&lt;script&gt;") && !html.contains("<script") && !html.contains("\nEVCXR"),
            "{html}"
        );
    }
    assert_eq!(session.eval("a.names[0]").unwrap().get::<String>().unwrap(), name);
}

#[test]
fn help_gives_signature_options_example_and_paper() {
    let session = session();
    let page = session.help("demo_cohort").unwrap().to_string();
    for part in
        ["demo_cohort(options?) -> Cohort", "subjects: 60", "The number of people.", "    demo_cohort(#{"]
    {
        assert!(page.contains(part), "{page}");
    }
    assert!(session.help("riemannian").unwrap().to_string().contains("Benkarim"));
    assert!(session.help("c").unwrap().to_string().contains("Cohort.participants -> Table"));
    assert!(session.help("push").unwrap().to_string().contains("push(array: array"));
    assert!(session.search("fibre millimetres").to_string().contains("lengths"));
    assert_eq!(session.help("demo_cohrt").unwrap_err().help(), Some("did you mean `?demo_cohort`?"));
}

#[test]
fn completion_follows_types_without_running_code() {
    let mut session = session();
    session.eval("let settings = #{ folds: 5 }; let people = c.participants;").unwrap();
    let completer = session.completer();
    let cases = [
        ("1 + demo_coh", "demo_cohort"),
        ("sett", "settings"),
        ("c.partic", "participants"),
        ("c.select(0..2).sc(0).dens", "density"),
        ("demo_cohort().atlas.dista", "distances"),
        ("c.ids.reve", "reverse"),
        ("settings.fo", "folds"),
        ("people[\"participant", "participant_id"),
        ("demo_cohort(#{ seed: 1, co", "coupling"),
        ("riemannian(#{ rotations: \"sh", "shared"),
    ];
    for (code, expected) in cases {
        let found = completer.complete(code);
        assert_eq!(Vec::from_iter(found.candidates.keys()), [expected], "{code}");
        assert!(expected.starts_with(&code[found.start..]));
    }
    assert!(!completer.complete("c.").candidates.contains_key("density"));
}

proptest! {
    #![proptest_config(crate::support::seeded(3))]

    #[test]
    fn no_text_breaks_the_scanner_the_completer_or_an_error(
        texts in prop::collection::vec("(c|sc|let |fn |[.(){}\\[\\]#\"'`\\\\/*,:;=|^ é»\n\r1$?]){0,14}", 200)
    ) {
        let mut session = session();
        for text in texts {
            let scanned: String = syntax::scan(&text).into_iter().map(|(_, span)| &text[span]).collect();
            prop_assert_eq!(&scanned, &text);
            session.completer().complete(&text);
            syntax::topics_at(&text, text.len());
            connectolab::script::transcript(&[(text.clone(), true), ("ans".into(), true)]);
            let _ = session.help(&text);
            let _ = session.eval(&session.with_semicolons(&text)).map_err(|error| error.to_string());
        }
    }
}
