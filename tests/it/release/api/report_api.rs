//! What the release has in `connectolab::report`.

use super::*;

calls! {
    <U as ArrayDisplay>::to_html => [U: ArrayDisplay] (this: &U) -> String;
    <U as ArrayDisplay>::evcxr_display => [U: ArrayDisplay] (this: &U);
    Page::new => (title: impl Into<String>) -> Page;
    Page::subtitle => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::verdict => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::heading => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::paragraph => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::note => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::table => ['s] (this: &'s mut Page, name: &str, table: &Table, caption: impl Into<String>) -> &'s mut
        Page;
    Page::attach => ['s] (this: &'s mut Page, name: &str, table: &Table) -> &'s mut Page;
    Page::figure => ['s] (this: &'s mut Page, name: &str, figure: &Figure, caption: impl Into<String>) -> &'s
        mut Page;
    Page::reference => (this: &mut Page, text: impl Into<String>) -> &mut Page;
    Page::html => (this: &Page) -> String;
    Page::save => (this: &Page, path: impl AsRef<Path>) -> Result<()>;
    Page::save_folder => (this: &Page, folder: impl AsRef<Path>) -> Result<()>;
}

options! {
    IndividualPlotOptions { score: IndividualScore, x_label: String }
    ModelPlotOptions { models: Vec<String>, names: Vec<String>, panels: ModelPanels, r_label: String,
        r_limits: Option<[f64; 2]>, gain_label: String, gain_limits: Option<[f64; 2]>, points: bool,
        horizontal: bool, title: String, note: String, width: Option<f64>, height: Option<f64> }
    NetworkPlotOptions { models: Vec<String>, names: Vec<String>, x_label: String, y_label: String, y_limits:
        Option<[f64; 2]>, horizontal: bool, title: String, note: String, width: Option<f64>, height:
        Option<f64> }
    SignificanceOptions { alpha: f64, threshold: bool }
}

closed_enums! {
    IndividualScore { R, Nmse }
    ModelPanels { Both, R, Gain }
}

implements! {
    dyn ArrayDisplay => [ArrayDisplay];
    IndividualScore => [Choice];
    ModelPanels => [Choice];
    Page => [Plain + Default + Display + PartialEq];
}

impl<T> ArrayDisplay for Theirs<T> {
    fn to_html(&self) -> String {
        any()
    }
}
