//! What is saved beside a page: the numbers of its sentences, and the record of the run.

use std::fs;
use std::path::Path;

use connectolab::report::Page;
use connectolab::script::{Session, Source};
use serde_json::{Value, json};

const COHORT: &str = "let c = demo_cohort(#{ subjects: 22, regions: 30 });";

/// Runs a script in which `out` names a folder, and returns the page and the record that it saves there.
fn saved(code: &str, folder: &Path) -> (String, Value) {
    let mut session = Session::new();
    session.set_arg("out", folder.to_str().unwrap());
    session.set_arg("seed", "7");
    session.eval_source(&Source::new("study.rhai", code)).unwrap();
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    (read("report.html"), serde_json::from_str(&read("run.json")).unwrap())
}

/// The paragraphs, captions and listed notes above the references.
fn sentences(html: &str) -> Vec<String> {
    let body = html.split("<h2>References").next().unwrap();
    let contents =
        [("<p>", "</p>"), ("<p class", "</p>"), ("<figcaption>", "</figcaption>"), ("<li>", "</li>")];
    let texts = contents.into_iter().flat_map(|(open, close)| {
        body.split(open)
            .skip(1)
            .map(move |rest| rest.split(close).next().unwrap().rsplit('>').next().unwrap())
    });
    texts.map(|text| text.replace("&#39;", "'").replace("&lt;", "<").replace('−', "-")).collect()
}

/// The numbers of a text as they are spelt, but not the digits in words.
fn numbers(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c));
    let words = words.map(|word| word.trim_end_matches('.').trim_end_matches("-fold"));
    words.filter(|word| word.parse::<f64>().is_ok_and(f64::is_finite)).collect()
}

/// The numbers in a page's sentences that no value in its TSV files rounds to. Tables with a row for each subject,
/// region or edge are passed over, since they hold nearly every number by chance.
fn unfounded(html: &str, folder: &Path) -> Vec<String> {
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let tables = files.filter(|path| path.extension().is_some_and(|extension| extension == "tsv"));
    let tables =
        tables.map(|path| (path.to_string_lossy().contains("report_"), fs::read_to_string(path).unwrap()));
    let text = String::from_iter(
        tables.filter(|(own, text)| *own || text.lines().count() < 25).map(|table| table.1),
    );
    let values = Vec::from_iter(numbers(&text).into_iter().map(|word| word.parse::<f64>().unwrap()));
    let is_found = |word: &str| {
        let (digits, exponent) = word.split_once('e').unwrap_or((word, "0"));
        let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        let step = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
        let slack = if digits.contains('.') { 0.5001 * step } else { 1e-9 };
        values.iter().any(|value| (value.abs() - word.parse::<f64>().unwrap().abs()).abs() <= slack)
    };
    let mut missing = Vec::new();
    for sentence in sentences(html) {
        // A bound, a root in a formula and the year of a citation are not values.
        let years = (1950..2050).flat_map(|year| [format!(", {year})"), format!(", {year};")]);
        let others = years.chain(["p < 0.001", "√2"].map(String::from));
        let sentence = others.fold(sentence, |text, other| text.replace(&other, " "));
        missing.extend(
            numbers(&sentence)
                .into_iter()
                .filter(|word| !is_found(word))
                .map(|word| format!("{word} in: {sentence}")),
        );
    }
    missing
}

#[track_caller]
fn assert_founded(results: &[&str]) {
    for result in results {
        let scratch = tempfile::tempdir().unwrap();
        let (html, record) = saved(&format!(r#"{COHORT} {result}.save(arg("out"));"#), scratch.path());
        assert!(sentences(&html).iter().flat_map(|sentence| numbers(sentence)).count() >= 6, "{result}");
        assert_eq!(unfounded(&html, scratch.path()), [""; 0], "{result}");
        assert_eq!(record["script"]["name"], "study.rhai", "{result}");
    }
}

#[test]
fn every_number_on_an_evaluations_page_is_in_a_table() {
    assert_founded(&[
        r#"evaluate([direct(), diffusion()], c, #{ folds: 3, repeats: 2, permutations: 77, seed: 41 })"#,
        "evaluate(riemannian(#{ walks: 3 }), c.prepare_sc(#{ keep: 0.23 }), #{ train: 15 }).page()",
    ]);
}

#[test]
fn every_number_on_a_linear_models_page_is_in_a_table() {
    assert_founded(&[
        r#"glm(c, "fc", "age + sex", #{ threshold: 2.3, tfce: true, permutations: 83, seed: 41 }).page()"#,
        r#"glm(c, "iq", "poly(age, 2) + sex", #{ permutations: 83 }).page()"#,
        r#"glm(c, "iq", "age", #{ permutations: 83 }).page()"#,
    ]);
}

#[test]
fn every_number_on_the_page_of_a_models_study_is_in_a_table() {
    assert_founded(&["learning_curve(direct(), c, #{ folds: 3 })", "controls(direct(), c, #{ folds: 3 })"]);
}

#[test]
fn a_number_that_no_table_holds_is_noticed() {
    let scratch = tempfile::tempdir().unwrap();
    let code = r#"page("A").verdict("r = −0.53, not 0.54 or 12.").attach("r", table(#{ r: [-0.5312] })).save(arg("out"))"#;
    assert_eq!(unfounded(&saved(code, scratch.path()).0, scratch.path()).len(), 2);
}

#[test]
fn a_page_records_its_script_its_settings_and_its_inputs() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("values.txt");
    fs::write(&file, "1\n2\n3\n").unwrap();
    let code = format!(
        r#"let c = demo_cohort(#{{ subjects: arg("subjects", 6), regions: 30, seed: arg("seed", 0) }});
        let p = page("A").paragraph(`${{sum(read_vector({file:?}))}}`).table("people", c.prepare_sc(#{{ keep: 0.2 }}).participants);
        p.save(arg("out"));"#
    );
    let folder = scratch.path().join("page");
    let (_, record) = saved(&code, &folder);
    assert_eq!(record["script"]["text"], code);
    assert_eq!(record["settings"], json!({ "subjects": 6, "seed": 7, "out": folder }));
    assert_eq!(record["preparation"][0]["name"], "prepare_sc");
    // As `sha256sum` gives it.
    assert_eq!(
        record["inputs"][1]["sha256"],
        "14c5e74c4b96ccef41cd94db73a9ec3348038ac094feca4fd897cecffa07cdae"
    );

    let checksum = |record: &Value| record["inputs"][0]["checksums"]["fc"].as_str().unwrap().to_owned();
    assert_eq!(checksum(&record), checksum(&saved(&code, &folder).1));
    assert_ne!(checksum(&record), checksum(&saved(&code.replace(r#"arg("seed", 0)"#, "8"), &folder).1));
}

#[test]
fn a_page_cites_what_its_results_used_and_nothing_else() {
    let scratch = tempfile::tempdir().unwrap();
    let code = format!(
        r#"{COHORT} let unused = sgfc(c);
        let p = page("A").reference("Winkler AM, et al. (2014). NeuroImage.");
        p.paragraph(`${{global_efficiency(c.sc(0))}}`).table("iq", glm(c, "iq", "age", #{{ permutations: 9 }}).table);
        p.save(arg("out"));"#
    );
    let (html, record) = saved(&code, scratch.path());
    let methods = html.split("<h2>Methods</h2>").nth(1).unwrap();
    assert!(
        methods.contains("glm (Winkler et al., 2014) and global_efficiency (Rubinov and Sporns, 2010)"),
        "{methods}"
    );
    assert_eq!(record["references"].as_array().unwrap().len(), 2, "{methods}");
}

#[test]
fn a_page_made_in_rust_records_the_cohorts_that_it_is_given() {
    let (scratch, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    session.eval(COHORT).unwrap();
    let cohort: connectolab::data::Cohort = session.get("c").unwrap();
    Page::new("A").input(&cohort).save(scratch.path()).unwrap();
    let record: Value = serde_json::from_slice(&fs::read(scratch.path().join("run.json")).unwrap()).unwrap();
    let scs = cohort.scs().unwrap();
    assert_eq!(
        record["inputs"][0]["checksums"]["sc"],
        connectolab::data::checksum(scs.iter().map(|sc| sc.matrix()))
    );
    assert!(record["script"].is_null());
}
