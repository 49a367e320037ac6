//! Where plain Rhai gives a wrong answer in silence, a script gets the right one, an error or a warning.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use connectolab::script::{self, Session};
use connectolab::{Note, NoteKind, Progress, Severity};

/// What the code gives, or its error; and its warnings.
fn run(code: &str) -> (String, Vec<String>) {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&notes);
    let progress = Progress::default().on_note(move |note: &Note| {
        if (note.kind, note.severity) == (NoteKind::Script, Severity::Warning) {
            heard.lock().unwrap().push(note.to_string());
        }
    });
    let outcome = Session::with_progress(progress).eval(code);
    let notes = notes.lock().unwrap().clone();
    (
        outcome.map_or_else(
            |failure| format!("error: {}", failure.error().message()),
            |value| value.to_string(),
        ),
        notes,
    )
}

#[track_caller]
fn assert_all_hold(claims: &[&str]) {
    for claim in claims {
        let code = format!("let nan = 0.0 / 0.0; let far = 1.0 / 0.0; {claim}");
        assert_eq!(run(&code), ("true".to_owned(), vec![]), "{claim}");
    }
}

#[test]
fn an_answer_that_is_no_bool_gets_a_warning_from_every_function_that_asks() {
    for name in ["all", "some", "find", "index_of", "filter", "retain", "drain"] {
        let (_, warnings) = run(&format!("let a = [1, 2]; a.{name}(|x| x % 2);"));
        assert!(
            matches!(&warnings[..], [one] if one.contains(name) && one.contains("an integer")),
            "{warnings:?}"
        );
    }
    assert_all_hold(&[
        "[1, 2].all(|x| x > 0) && ![1, 2].all(|x| x > 1) && [].all(|x| false)",
        "[1, \"never compared\"].some(|x| x > 0) && ![1, 2].some(|| this > 2)",
        "[4, 5, 6].find(|x, i| i == 1) == 5 && [4].find(|x| x > 4) == ()",
        "[4, 5].index_of(|x| x == 5) == 1 && [4].index_of(|x| x == 5) == -1",
        "let a = [1, 2, 3]; let gone = a.retain(|x| x > 1); [a, gone] == [[2, 3], [1]]",
        "let a = [1, 2, 3]; let gone = a.drain(|x, i| i > 0); [a, gone] == [[1], [2, 3]]",
        "let a = [1, 2, 3, 7]; a.dedup(|x, y| y - x < 2); a == [1, 3, 7]",
        "let failed = false; try { [1, 2].dedup(|x, y| x.age == y); } catch { failed = true } failed",
        "const A = [1, 2]; A.filter(|x| x > 1) == [2]",
    ]);
}

#[test]
fn floats_compare_as_they_do_in_rust() {
    let values = [f64::NEG_INFINITY, -1e-20, -0.0, 0.0, 5e-324, 0.3, 0.1 + 0.2, 1.0, f64::INFINITY, f64::NAN];
    let mut session = Session::new();
    for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
        session.set("a", a).unwrap();
        session.set("b", b).unwrap();
        let found: Vec<bool> =
            session.eval("[a < b, a <= b, a > b, a >= b, a == b, a != b]").unwrap().get().unwrap();
        assert_eq!(found, [a < b, a <= b, a > b, a >= b, a == b, a != b], "{a} and {b}");
    }
}

#[test]
fn all_that_compares_numbers_is_exact() {
    assert_all_hold(&[
        "1e-20 > 0 && 0 < 1e-20 && far > 1 && 2 == 2.0 && nan != 0 && !(nan >= 0)",
        "9007199254740993 > 9007199254740992.0",
        "!(1e-20 in [0.0, 0]) && [0.0, 1e-20].index_of(1e-20) == 1 && [1e-20] != [0.0] && #{ p: 1e-20 } != #{ p: 0 }",
        "let p = [0.0, 1e-20, 1e-20]; p.dedup(); p.len == 2",
        "max(nan, 1.0).is_nan() && min(1, nan).is_nan() && max(0, 1e-20) == 1e-20 && min(far, 2) == 2",
        "let n = 0; for x in range(0.0, 1.0, 0.1) { n += 1 } n == 10",
        "let last = 0; for x in range(1.3, 1.0, -0.1) { last = x } abs(last - 1.1) < 1e-9",
        "switch vector([1, 2])[1] { 1 => false, 2 => true, _ => false }",
        "switch 1 + 1 { 0.5 | 2.0 => true, _ => false }",
        "switch -0.0 { 0.0 => switch 2.5 { 2 => false, 2.5 => true }, _ => false }",
        "switch -2.0 { -2 if far > 0 => true, 0..5 => false }",
        r#"switch "a" { 1 => false, "a" => true }"#,
    ]);
}

#[test]
fn arrays_sort_by_any_numbers() {
    assert_all_hold(&[
        "let r = [0.5, 0.01, 0.2]; r.sort(|a, b| a - b); r == [0.01, 0.2, 0.5]",
        "[0.5, 0.01, 0.2].order_by(|a, b| b - a) == [0.5, 0.2, 0.01]",
        "[3, 1, 2].order(|a, b| a < b) == [1, 2, 3]",
        "[21, 12, 11, 22].order(|a, b| a / 10 - b / 10) == [12, 11, 21, 22]",
        "let r = [3, 1.5, 2]; r.sort(); r == [1.5, 2, 3]",
        "let r = [1.0, nan, 0.5, far]; r.sort_desc(); r.pop().is_nan() && r == [far, 1, 0.5]",
        r#"["b", (), "a"].order() == ["a", "b", ()]"#,
        "[5, 6, 7].filter(|x, i| i != 1) == [5, 7] && [5, 6].filter(|| this > 5) == [6]",
    ]);
}

#[test]
fn what_has_no_answer_is_an_error() {
    for (code, cause) in [
        ("[#{ a: 1 }, #{ a: 2 }].order(|x, y| x.b - y.b)", "`b`"),
        ("[1.0, 0.0 / 0.0].order(|a, b| a - b)", "gave NaN"),
        (r#"[1, "a"].order()"#, "an integer and a string cannot be put in order"),
        ("const A = [2, 1]; A.sort(); A", "constant"),
        ("to_int(0.0 / 0.0)", "NaN cannot be an integer"),
        (r#""a" < true"#, "cannot be compared"),
    ] {
        let (outcome, _) = run(code);
        assert!(outcome.starts_with("error") && outcome.contains(cause), "{code}: {outcome}");
    }
}

#[test]
fn a_negated_base_keeps_its_value_and_shows_both_bracketings() {
    let (value, warnings) = run("let d = 3;\nlet x = 0; for i in 0..3 { x = -d ** 2 + 1 } x");
    let expected =
        "input:2:32: `-d ** 2` means `(-d) ** 2` here, and not `-(d ** 2)`: write the one that you mean";
    assert_eq!((value, warnings), ("10".to_owned(), vec![expected.to_owned()]));
}

#[test]
fn each_pitfall_gets_one_warning() {
    for (code, words) in [
        ("-2 ** 2", "`-(2 ** 2)`"),
        ("`${-0.5 ** 2}`", "`-(0.5 ** 2)`"),
        ("exp(-(v - 1) ** abs(2) / 2)", "`-((v - 1) ** abs(2))`"),
        (r#"let short = s.replace("sub-", "");"#, "`replace` changes its value in place"),
        ("`${s.trim()}`", "`trim`"),
        ("a = a.push(4)", "`push`"),
        ("let b = [a]; let c = b[0].reverse();", "`reverse`"),
        ("for i in 0..2 { let b = a.sort(); }", "`sort`"),
        ("let b = sort(a);", "`sort`"),
        (r#"[s, s].map(|id| id.replace("sub-", ""))"#, "`replace`"),
        ("fn short(id) { id.trim() } short(s)", "`trim`"),
        ("v.sort(); v", "`sort` gives a changed copy"),
        (r#"let t = table(#{ x: a }); t.sort("x"); t"#, "`sort` gives a changed copy"),
        ("s.to_upper(); s", "`to_upper`"),
        (r#""r is ${s}""#, "backticks"),
        ("for x in a { x *= 2 }", "`x` is a copy"),
        ("for i in a.len..0 {}", "only counts upwards"),
        ("log(100.0)", "base 10"),
        ("a.filter(|x| x % 2)", "gave an integer"),
        (r#"for i in 0..2 { true == "true" }"#, "never equal"),
        ("a.set(7, 1)", "does nothing"),
        ("1 / 2", "both are integers"),
        ("let x = 1; x /= 2; x", "both are integers"),
    ] {
        let (outcome, warnings) =
            run(&format!("let s = \"sub-01\"; let a = [3, 1, 2]; let v = vector(a);\n{code}"));
        assert!(!outcome.starts_with("error"), "{code}: {outcome}");
        let is_right = |warning: &String| warning.starts_with("input:2:") && warning.contains(words);
        assert!(matches!(&warnings[..], [warning] if is_right(warning)), "{code}: {warnings:?}");
    }
}

#[test]
fn code_that_means_what_it_says_is_quiet() {
    assert_all_hold(&[
        "let d = 3; (-d) ** 2 == 9 && -(d ** 2) == -9 && 1 - d ** 2 == -8 && -d ** 3 == -27 && (-2) ** 2 == 4",
        "let a = [2]; a.push(1); if true { a.sort() } [0].for_each(|| a.push(3)); a.set(-1, 4); a == [1, 2, 4]",
        "let a = [[]]; switch 1 { 1 => a[0].push(1) } a == [[1]]",
        "let v = vector([2, 1]).sort(); v[0] == 1",
        "fn grow() { this.push(1) } let a = []; a.grow(); a == [1]",
        "fn trim(x) { x + 1 } let y = trim(1); y == 2",
        "let x = 8; x /= 2; x == 4",
    ]);
}

#[test]
fn the_manual_and_the_bundled_scripts_have_no_pitfall() {
    let mut codes = Vec::from_iter(script::examples().into_iter().map(|example| example.code));
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for entry in ["docs", "docs/guides", "scripts"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(root.join(folder)).unwrap())
    {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap_or_default();
        let blocks =
            text.split("```rhai").skip(1).filter_map(|rest| rest.split_once('\n')?.1.split_once("```"));
        codes.extend(blocks.filter(|_| !path.ends_with("reference.md")).map(|(code, _)| code.to_owned()));
        codes.extend(path.extension().is_some_and(|extension| extension == "rhai").then(|| text.clone()));
    }
    assert!(codes.len() > 100);
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&warnings);
    let mut session = Session::with_progress(
        Progress::default().on_note(move |note| heard.lock().unwrap().push(note.to_string())),
    );
    for code in codes {
        // The code is compiled, and does not run.
        session.eval(&format!("return; {}", script::Source::new("", &code).text)).unwrap();
        let warnings = std::mem::take(&mut *warnings.lock().unwrap());
        assert!(warnings.is_empty(), "{code}\n{warnings:?}");
    }
}
