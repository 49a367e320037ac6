//! Report pages.

use connectolab::data::{Column, Table};
use connectolab::plot::{self, HistogramOptions};
use connectolab::report::Page;

const MARKUP: &str = "<script>alert('x')</script>";

fn page() -> Page {
    let table = Table::new([(MARKUP, Column::from_iter([MARKUP]))]).unwrap();
    let options = HistogramOptions { title: MARKUP.into(), x_limits: Some([0.0, 3.0]), ..Default::default() };
    let figure = plot::histogram(&[1.0, 2.0], &options).unwrap();
    let mut page = Page::new(MARKUP);
    page.subtitle(MARKUP).heading(MARKUP).paragraph(MARKUP).note(MARKUP).reference(MARKUP).reference(MARKUP);
    page.table("summary", &table, MARKUP).attach("Summary", &table);
    page.figure("null", &figure, MARKUP).figure("../../null", &figure, "").verdict("It works.");
    page
}

#[test]
fn a_page_is_inert_and_self_contained() {
    let html = page().html();
    for forbidden in ["<script", " id=", "http", "src="] {
        assert!(!html.contains(forbidden), "the page holds {forbidden}");
    }
    assert_eq!(html.matches("<li>&lt;script&gt;").count(), 1);
    assert!(html.contains("Figure 2.") && html.contains("Table 1.") && !html.contains("Table 2."));
    assert!(html.find("It works.") < html.find("<h2>"));
}

#[test]
fn a_folder_holds_every_table_and_figure_whatever_their_names() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("results");
    page().save(&folder).unwrap();
    let count = |folder: &std::path::Path| std::fs::read_dir(folder).unwrap().count();
    assert_eq!([count(scratch.path()), count(&folder), count(&folder.join("figures"))], [1, 6, 6]);
    for file in
        ["report.html", "summary.tsv", "Summary-2.tsv", "figures/null.pdf", ".connectolab-report.json"]
    {
        assert!(folder.join(file).is_file(), "{file} is missing");
    }
}
