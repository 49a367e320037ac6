//! One markup for each result, as text, as HTML and on a page.

use std::fs;
use std::path::Path;

use connectolab::prelude::*;
use connectolab::{Note, NoteKind};

fn code_in(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| code_in(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

/// The compiler asks for `Show`. Only `summaries.rs` also gives a type the method that evcxr looks for.
#[test]
fn every_type_that_scripts_can_hold_shows_itself_in_a_rust_notebook() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (script, summaries) = (code_in(&source.join("script")), code_in(&source.join("report/summaries.rs")));
    let words = Vec::from_iter(summaries.split(|c: char| !c.is_alphanumeric()));
    let types = script.split("\nscript_type!(").skip(1).map(|rest| rest.split(',').next().unwrap().trim());
    let types = Vec::from_iter(types);
    assert!(types.len() > 40, "the check sees only {types:?}");
    for name in types {
        let is_private = script.contains(&format!("impl Show for {name} "));
        assert!(words.contains(&name) || is_private || name.starts_with("Array"), "{name}");
    }
}

fn every_block(text: &str) -> Markup {
    let table = Table::new([(text, Column::from_iter([text]))]).unwrap();
    let options = HistogramOptions { title: text.into(), ..Default::default() };
    Markup::new()
        .paragraph(text)
        .preformatted(text)
        .table(&table)
        .figure(&histogram(ndarray::array![1.0, 2.0].view(), &options).unwrap())
        .notes([&Note::warning(NoteKind::Suspect, text)])
        .details(text, table.markup())
}

#[test]
fn users_text_stays_text_in_every_block() {
    let markup = every_block("<script>\nEVCXR_END_CONTENT");
    for html in [markup.to_html(), Page::new("A study").add(&markup).html()] {
        assert!(html.matches("&lt;script&gt;").count() >= 9, "{html}");
        assert!(!html.contains("<script") && !html.contains("\nEVCXR"), "{html}");
    }
}

#[test]
fn the_text_leaves_out_notes_and_details() {
    let note = Note::new(NoteKind::Assumed, "told already");
    let markup = Markup::new().paragraph("a").notes([&note]).details("more", every_block("b")).paragraph("c");
    assert_eq!(markup.to_string(), "a\nc");
    assert!(
        markup.to_html().contains("told already") && markup.to_html().contains("<summary>more</summary>")
    );
}

#[test]
fn a_page_numbers_and_saves_a_results_tables_and_shows_its_notes_once() {
    let (folder, markup) = (tempfile::tempdir().unwrap(), every_block("odd"));
    Page::new("A study").add(&markup).add(&markup).save(folder.path()).unwrap();
    let html = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(html.contains("Table 2.") && html.contains("Figure 2.") && !html.contains("Table 3."));
    assert_eq!(html.matches("<b>warning:</b> odd").count(), 1);
    assert!(
        ["table.tsv", "table-2.tsv", "figures/figure-2.png"].iter().all(|x| folder.path().join(x).exists())
    );
}

#[test]
fn a_script_shows_a_result_as_rust_does_and_adds_it_to_a_page() {
    let (mut session, folder) = (Session::new(), tempfile::tempdir().unwrap());
    let value = session.eval("let s = similarity(demo_cohort(#{ subjects: 6, regions: 30 })); s").unwrap();
    let result: analysis::Similarity = value.get().unwrap();
    let text = format!("Similarity of 6 synthetic subjects\n{}", result.summary);
    assert_eq!([value.to_string(), result.to_string()], [text.clone(), text]);
    assert!(value.html().unwrap().contains(&result.summary.to_html()));
    assert_eq!(session.eval("s.summary.len").unwrap().html(), None);

    let path = folder.path().join("page.html");
    session.eval(r#"let p = page("A study"); p.add(s).add(p).add("a < b")"#).unwrap().save(&path).unwrap();
    let html = fs::read_to_string(path).unwrap();
    assert!(html.contains(&result.summary.to_html()) && html.contains("a &lt; b"));
}
