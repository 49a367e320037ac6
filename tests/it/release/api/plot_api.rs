//! What the release has in `connectolab::plot`.

use super::*;

calls! {
    Columns::new => (x: &str, y: &str) -> Columns;
    Estimates::new => ['a] (name: impl Into<String>, values: impl AsArray<'a, f64>) -> Estimates;
    Estimates::with_interval => ['a, 'b] (this: Estimates, low: impl AsArray<'a, f64>, high: impl AsArray<'b,
        f64>) -> Estimates;
    Estimates::with_error => ['a] (this: Estimates, error: impl AsArray<'a, f64>) -> Estimates;
    Figure::png => (this: &Figure) -> Result<Vec<u8>>;
    Figure::png_at => (this: &Figure, dpi: f64) -> Result<Vec<u8>>;
    Figure::pdf => (this: &Figure) -> Result<Vec<u8>>;
    Figure::save => (this: &Figure, path: impl AsRef<Path>) -> Result<()>;
    Figure::save_with => (this: &Figure, path: impl AsRef<Path>, options: &SaveOptions) -> Result<()>;
    Figure::title => (this: &Figure) -> &str;
    Figure::size => (this: &Figure) -> (f64, f64);
    Figure::svg => (this: &Figure) -> String;
    Figure::screen_svg => (this: &Figure) -> String;
    Figure::html => (this: &Figure) -> String;
    Figure::evcxr_display => (this: &Figure);
    HeatmapOptions::ordered_by => (this: HeatmapOptions, atlas: &Atlas) -> HeatmapOptions;
    Series::new => ['a, 'b] (name: impl Into<String>, x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) ->
        Series;
    Series::with_interval => ['a, 'b] (this: Series, low: impl AsArray<'a, f64>, high: impl AsArray<'b, f64>)
        -> Series;
    Series::with_error => ['a] (this: Series, error: impl AsArray<'a, f64>) -> Series;
    plot::bar => (categories: &[impl AsRef<str>], series: &[Estimates], options: &BarOptions) ->
        Result<Figure>;
    plot::boxplot => (samples: &[(impl AsRef<str>, Array1<f64>)], options: &BoxOptions) -> Result<Figure>;
    plot::brain => ['a] (values: impl AsArray<'a, f64>, atlas: &Atlas, options: &BrainOptions) ->
        Result<Figure>;
    plot::grid => (panels: &[Figure], options: &GridOptions) -> Result<Figure>;
    plot::heatmap => (matrix: ArrayView2<'_, f64>, options: &HeatmapOptions) -> Result<Figure>;
    plot::histogram => ['a] (values: impl AsArray<'a, f64>, options: &HistogramOptions) -> Result<Figure>;
    plot::intervals => (categories: &[impl AsRef<str>], series: &[Estimates], options: &BarOptions) ->
        Result<Figure>;
    plot::line => (series: &[Series], options: &LineOptions) -> Result<Figure>;
    plot::scatter => ['a, 'b] (x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>, options: &ScatterOptions)
        -> Result<Figure>;
    plot::triangles => (lower: ArrayView2<'_, f64>, upper: ArrayView2<'_, f64>, options: &HeatmapOptions) ->
        Result<Figure>;
}

options! {
    BarOptions { horizontal: Option<bool>, x_label: String, y_label: String, y_limits: Option<[f64; 2]>,
        y_log: bool, reference: Option<f64>, reference_label: String, annotation: String, title: String, note:
        String, width: Option<f64>, height: Option<f64> }
    BoxOptions { points: bool, horizontal: Option<bool>, x_label: String, y_label: String, y_limits:
        Option<[f64; 2]>, y_log: bool, reference: Option<f64>, reference_label: String, annotation: String,
        title: String, note: String, width: Option<f64>, height: Option<f64> }
    BrainOptions { label: String, palette: Palette, limits: Option<[f64; 2]>, log: bool, layout: BrainLayout,
        inflate: bool, outlines: bool, marked: Vec<usize>, missing_label: String, title: String, note: String,
        width: Option<f64>, height: Option<f64> }
    GridOptions { columns: Option<usize>, width: Option<f64>, letters: bool, title: String, note: String }
    HeatmapOptions { label: String, palette: Palette, limits: Option<[f64; 2]>, log: bool, networks:
        Vec<String>, row_labels: Vec<String>, column_labels: Vec<String>, numbers: bool, lower_label: String,
        upper_label: String, x_label: String, y_label: String, title: String, note: String, width:
        Option<f64>, height: Option<f64> }
    HistogramOptions { bins: Option<usize>, observed: Option<f64>, observed_label: String, label: String,
        x_limits: Option<[f64; 2]>, x_log: bool, x_label: String, y_label: String, y_limits: Option<[f64; 2]>,
        y_log: bool, reference: Option<f64>, reference_label: String, annotation: String, title: String, note:
        String, width: Option<f64>, height: Option<f64> }
    LineOptions { error_bars: bool, markers: Option<bool>, x_limits: Option<[f64; 2]>, x_log: bool, x_label:
        String, y_label: String, y_limits: Option<[f64; 2]>, y_log: bool, reference: Option<f64>,
        reference_label: String, annotation: String, title: String, note: String, width: Option<f64>, height:
        Option<f64> }
    SaveOptions { dpi: f64 }
    ScatterOptions { groups: Vec<String>, labels: Vec<String>, fit: bool, curve: Vec<[f64; 2]>, curve_label:
        String, identity: bool, x_limits: Option<[f64; 2]>, x_log: bool, x_label: String, y_label: String,
        y_limits: Option<[f64; 2]>, y_log: bool, reference: Option<f64>, reference_label: String, annotation:
        String, title: String, note: String, width: Option<f64>, height: Option<f64> }
}

closed_structs! {
    Columns { x: String, y: Vec<String>, by: Option<String>, interval: Option<[String; 2]>, error:
        Option<String> }
    Estimates { name: String, values: Array1<f64>, interval: Option<[Array1<f64>; 2]> }
    Series { x: Array1<f64>, y: Estimates }
}

closed_enums! {
    BrainLayout { Grid, Row, Projections }
    Palette { Auto, Sequential, Diverging, Heat }
}

implements! {
    BrainLayout => [Choice];
    Columns => [Plain + Default + PartialEq];
    Estimates => [Plain + PartialEq];
    Figure => [Plain + Display + IntoScript + PartialEq];
    Palette => [Choice];
    Series => [Plain + PartialEq];
}
