//! Figures. Set `CONNECTOLAB_TEST_FIGURES` to a folder to keep the drawings and look at them.

use connectolab::plot::*;
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;
use resvg::{tiny_skia, usvg};

use crate::support::random_matrix;

const NETWORKS: [&str; 7] =
    ["Visual", "Somatomotor", "DorsAttn", "SalVentAttn", "Limbic", "Control", "Default"];

fn noise(count: usize, seed: u64) -> Array1<f64> {
    random_matrix(count, 1, seed).column(0).to_owned()
}

fn names(count: usize, name: impl Fn(usize) -> String) -> Vec<String> {
    (0..count).map(name).collect()
}

/// Options from JSON, as a script gives them.
macro_rules! with {
    ($($json:tt)*) => { &serde_json::from_value(serde_json::json!({ $($json)* })).unwrap() };
}

pub(crate) use with;

fn ordinary() -> Vec<Figure> {
    let (x, many) = (noise(140, 1), noise(30_000, 2));
    let walks = Array1::range(1.0, 11.0, 1.0);
    let curve = |name: &str, top: f64| {
        Series::new(name, &walks, &walks.mapv(|k| top - 0.1 / k)).with_error(&Array1::from_elem(10, 0.008))
    };
    let by_network = |name: &str, seed| {
        Estimates::new(name, &(noise(7, seed) * 0.03 + 0.2)).with_error(&Array1::from_elem(7, 0.02))
    };
    let regions = random_matrix(100, 20, 3);
    let fc = connectolab::stats::correlation_matrix(regions.t());
    let networks = names(100, |i| NETWORKS[if i < 3 { 4 } else { [0, 1, 2, 3, 5, 6][i % 6] }].into());
    let samples = Vec::from_iter((0..4).map(|k| (format!("fold {k}"), noise(60, k) + k as f64)));
    let figures = [
        scatter(
            &x,
            &(&x * 0.5 + noise(140, 4)),
            with!("fit": true, "x_label": "Principal gradient", "y_label": "Error", "annotation": "r = 0.42, p = 0.003", "title": "Error follows the gradient", "note": "synthetic data", "groups": names(140, |i| NETWORKS[i % 7].into())),
        ),
        scatter(
            &many,
            &(&many * 0.6 + noise(30_000, 5) * 0.5),
            with!("identity": true, "fit": true, "x_label": "Measured FC", "y_label": "Predicted FC"),
        ),
        scatter(
            &noise(10, 6),
            &noise(10, 7),
            with!("labels": names(10, |k| format!("walk {k}")), "x_label": "MDS 1", "y_label": "MDS 2"),
        ),
        line(
            &[curve("riemannian", 0.6), curve("shared", 0.55)],
            with!("reference": 0.57, "reference_label": "group mean", "x_label": "Walk length", "y_label": "Held-out r"),
        ),
        histogram(&(noise(1000, 8) * 0.1), with!("observed": 0.41, "label": "spins", "x_label": "r")),
        triangles(
            fc.view(),
            (&fc * 0.5).view(),
            with!("networks": networks, "label": "FC (r)", "lower_label": "Measured", "upper_label": "Predicted"),
        ),
        heatmap(
            random_matrix(4, 4, 9).view(),
            with!("numbers": true, "row_labels": NETWORKS[..4], "column_labels": NETWORKS[..4], "limits": [-1, 1], "label": "z"),
        ),
        boxplot(&samples, with!("y_label": "Gain", "reference": 0)),
        bar(
            &NETWORKS,
            &[by_network("group mean", 1), by_network("riemannian", 2)],
            with!("y_label": "Error"),
        ),
        intervals(
            &NETWORKS,
            &[by_network("", 1)],
            with!("y_label": "Held-out r", "reference": 0.2, "reference_label": "group mean"),
        ),
        bar(
            &["a", "b", "c"],
            &[Estimates::new("", &[1.0, -2.0, 3.0])],
            with!("x_label": "Mapping", "y_label": "Gain"),
        ),
        heatmap(
            fc.mapv(|r| (9.0 * r).exp() - 0.5).view(),
            with!("log": true, "label": "Streamlines", "x_label": "Region", "y_label": "Region"),
        ),
    ];
    figures.into_iter().map(Result::unwrap).collect()
}

fn awkward() -> Vec<Figure> {
    let long = "A label that goes on and on, far longer than any axis or legend could ever hold in one line";
    let holes = array![1.0, f64::NAN, 3.0, 2.0, f64::INFINITY, 0.0, 5.0];
    let steps = Array1::range(0.0, 7.0, 1.0);
    let lines =
        Vec::from_iter((0..10).map(|k| Series::new(format!("walk {k}"), &steps, &(&steps * k as f64))));
    let time = Array1::range(0.0, 50_000.0, 1.0);
    let mut holed = random_matrix(30, 5, 1);
    holed.row_mut(3).fill(f64::NAN);
    let figures = [
        scatter(
            &[2.5],
            &[0.0],
            with!("fit": true, "title": long, "x_label": long, "y_label": long, "note": long, "annotation": long),
        ),
        scatter(&[-1e308, 0.0, 1e308], &[1e-300, 2e-300, 3e-300], with!()),
        scatter(&[1e-9, 1.0, 1e12, -1.0], &[1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0, 1e9], with!("x_log": true)),
        line(
            &[Series::new(long, &steps, &holes).with_error(&steps)],
            with!("y_limits": [0, 4], "error_bars": true),
        ),
        line(&lines, with!("y_log": true)),
        line(&[Series::new("", &time, &noise(50_000, 1))], with!("x_label": "Volume")),
        histogram(&[3.0; 20], with!()),
        histogram(&noise(5000, 1).mapv(|x| (3.0 * x).exp()), with!("x_log": true, "y_log": true)),
        heatmap(Array2::ones((1, 1)).view(), with!("numbers": true)),
        heatmap(holed.view(), with!("row_labels": names(30, |i| format!("{long} {i}")), "label": long)),
        boxplot(&[("one", array![1.0]), ("none", array![f64::NAN]), (long, holes)], with!()),
        intervals(
            &names(25, |i| format!("7Networks_LH_Default_pCunPCC_{i}")),
            &[Estimates::new("", &noise(25, 1))],
            with!(),
        ),
    ];
    figures.into_iter().map(Result::unwrap).collect()
}

/// Where each piece of text lies, as the renderer sets it, and the size of the sheet.
fn texts(figure: &Figure) -> (Vec<(String, usvg::Rect)>, usvg::Size) {
    fn collect(group: &usvg::Group, found: &mut Vec<(String, usvg::Rect)>) {
        for node in group.children() {
            match node {
                usvg::Node::Group(group) => collect(group, found),
                usvg::Node::Text(text) => {
                    let ink = text.flattened().bounding_box().transform(text.abs_transform()).unwrap();
                    found.push((text.chunks().iter().map(|chunk| chunk.text()).collect(), ink));
                }
                _ => {}
            }
        }
    }
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    let tree = usvg::Tree::from_str(&figure.svg(), &options).unwrap();
    let mut found = Vec::new();
    collect(tree.root(), &mut found);
    (found, tree.size())
}

/// Checks that no text leaves the sheet or touches other text.
#[track_caller]
pub fn assert_legible(name: &str, figure: &Figure) {
    if let Some(folder) = std::env::var_os("CONNECTOLAB_TEST_FIGURES") {
        figure
            .save_with(std::path::Path::new(&folder).join(format!("{name}.png")), with!("dpi": 170))
            .unwrap();
    }
    let (texts, sheet) = texts(figure);
    assert!(!texts.is_empty());
    for (index, (text, ink)) in texts.iter().enumerate() {
        let inside = ink.left() >= 0.0
            && ink.top() >= 0.0
            && ink.right() <= sheet.width()
            && ink.bottom() <= sheet.height();
        assert!(inside, "{name}: `{text}` leaves the sheet");
        for (other, place) in &texts[..index] {
            assert!(ink.intersect(place).is_none(), "{name}: `{text}` overlaps `{other}`");
        }
    }
}

pub fn pixels(figure: &Figure) -> tiny_skia::Pixmap {
    tiny_skia::Pixmap::decode_png(&figure.png_at(100.0).unwrap()).unwrap()
}

/// The number of pixels that pass a test of their red, green and blue, and their mean place as shares of the sheet.
pub fn find_colour(image: &tiny_skia::Pixmap, test: impl Fn([u8; 3]) -> bool) -> (usize, f64, f64) {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let passing = image.pixels().iter().enumerate().filter(|(_, p)| test([p.red(), p.green(), p.blue()]));
    let (count, x, y) =
        passing.fold((0, 0, 0), |(count, x, y), (at, _)| (count + 1, x + at % width, y + at / width));
    (count, x as f64 / (count * width) as f64, y as f64 / (count * height) as f64)
}

#[test]
fn no_text_overlaps_in_ordinary_figures() {
    assert_legible("ordinary", &grid(&ordinary(), with!("columns": 3, "title": "Synthetic data")).unwrap());
}

#[test]
fn no_text_overlaps_with_awkward_data() {
    assert_legible("awkward", &grid(&awkward(), with!("columns": 3)).unwrap());
}

#[test]
fn every_format_has_the_same_bytes_each_time() {
    let draw = || grid(&ordinary()[2..7], with!()).unwrap();
    let (first, second) = (draw(), draw());
    assert!(first.svg() == second.svg() && first.png_at(60.0).unwrap() == second.png_at(60.0).unwrap());
    let pdf = first.pdf().unwrap();
    assert!(pdf.starts_with(b"%PDF") && pdf == second.pdf().unwrap());
}

#[test]
fn a_grid_scales_to_a_width_and_keeps_its_proportions() {
    let [free, fitted] =
        [with!(), with!("width": 89)].map(|options| grid(&ordinary()[..3], options).unwrap().size());
    assert_eq!((fitted.0.round(), fitted.1.round()), (89.0, (free.1 * 89.0 / free.0).round()));
}

#[test]
fn a_grid_within_a_grid_is_lettered_once() {
    let panel = histogram(&[1.0], with!()).unwrap();
    let pair = grid(&[panel.clone(), panel.clone()], with!()).unwrap();
    let texts = texts(&grid(&[panel, pair], with!()).unwrap()).0.into_iter().map(|(text, _)| text);
    assert_eq!(String::from_iter(texts.filter(|text| text.chars().all(char::is_lowercase))), "abc");
}

#[test]
fn a_lone_panel_has_no_letter() {
    let lone = grid(&[histogram(&[1.0], with!()).unwrap()], with!()).unwrap();
    assert!(texts(&lone).0.iter().all(|(text, _)| text != "a"));
}

#[test]
fn an_estimate_beyond_the_limits_is_given_as_a_number() {
    let estimates = [Estimates::new("", &[-37.5, 0.5, 81.25]).with_error(&[1.0, 0.1, 1.0])];
    for horizontal in [true, false] {
        let options = with!("y_limits": [0, 1], "horizontal": horizontal);
        let figure = intervals(&["below", "within", "above"], &estimates, options).unwrap();
        let shown = Vec::from_iter(texts(&figure).0.into_iter().map(|(text, _)| text));
        assert!(
            ["−37.5", "81.25"].iter().all(|&number| shown.iter().any(|text| text == number)),
            "{shown:?}"
        );
        assert_legible("beyond", &figure);
    }
}

#[test]
fn the_gallery_shows_what_its_script_draws_and_all_of_it_is_legible() {
    let (root, scratch) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let mut session = connectolab::script::Session::new();
    for (key, value) in [("subjects", "24"), ("regions", "40"), ("dpi", "20")] {
        session.set_arg(key, value);
    }
    session.set_arg("out", scratch.path().to_str().unwrap());
    session.eval_file(root.join("scripts/gallery.rhai")).unwrap();
    let page = std::fs::read_to_string(root.join("docs/gallery.md")).unwrap();
    let shown = Vec::from_iter(page.split("](images/").skip(1).map(|rest| rest.split_once(')').unwrap().0));
    let figures: Vec<Figure> = session.get("figures").unwrap();
    assert_eq!(shown.len(), figures.len());
    for name in shown {
        assert!(
            scratch.path().join(name).is_file() && root.join("docs/images").join(name).is_file(),
            "{name}"
        );
    }
    for (index, figure) in figures.iter().enumerate() {
        assert_legible(&format!("gallery-{index}"), figure);
    }
}

#[test]
fn a_figure_has_the_size_asked_for() {
    let figure = scatter(&[1.0, 2.0], &[1.0, 2.0], with!("width": 127, "height": 50.8)).unwrap();
    let image = pixels(&figure);
    assert_eq!((image.width(), image.height()), (500, 200));
    assert_eq!(figure.to_string(), "Figure: scatter plot · 127 × 51 mm");
}

#[test]
fn many_points_make_a_small_file() {
    let figure = scatter(&noise(80_000, 1), &noise(80_000, 2), with!()).unwrap();
    assert!(figure.svg().len() < 500_000, "{} bytes", figure.svg().len());
}

#[test]
fn each_triangle_shows_its_own_matrix() {
    let ones = Array2::<f64>::ones((9, 9));
    let image = pixels(&triangles((-&ones).view(), ones.view(), with!()).unwrap());
    let (_, blue_x, blue_y) = find_colour(&image, |pixel| pixel == [0x05, 0x30, 0x61]);
    let (_, red_x, red_y) = find_colour(&image, |pixel| pixel == [0x67, 0x00, 0x1f]);
    assert!(blue_x + 0.2 < red_x && blue_y > red_y + 0.2);
}

#[test]
fn ordering_by_network_equals_drawing_the_ordered_matrix() {
    let matrix = random_matrix(4, 4, 1);
    let order = [1, 3, 2, 0];
    let ordered = Array2::from_shape_fn((4, 4), |(i, j)| matrix[[order[i], order[j]]]);
    assert_eq!(
        heatmap(matrix.view(), with!("networks": ["", "a", "b", "a"])).unwrap(),
        heatmap(ordered.view(), with!("networks": ["a", "a", "b", ""])).unwrap()
    );
}

#[test]
fn bars_and_bins_are_in_proportion() {
    // The heights of the bars, which are the coloured rectangles.
    let heights = |figure: Figure| -> Vec<f64> {
        let svg = figure.svg();
        let bars = svg.lines().filter(|line| line.starts_with("<rect x="));
        bars.map(|bar| bar.split("height=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap())
            .collect()
    };
    let bars = heights(bar(&["a", "b"], &[Estimates::new("", &[1.0, 3.0])], with!()).unwrap());
    let bins = heights(histogram(&[0.0, 1.0, 1.5, 2.0, f64::NAN], with!("bins": 2)).unwrap());
    for pair in [bars, bins] {
        assert!(pair.len() == 2 && (pair[1] / pair[0] - 3.0).abs() < 0.02, "{pair:?}");
    }
}

#[test]
fn markup_in_a_label_stays_text() {
    let name = "<script>\"a\" & opacity=\"1\"";
    let figure = bar(&[name], &[Estimates::new("\u{0}\u{1b}", &[1.0])], with!("title": name)).unwrap();
    assert!(!figure.svg().contains("<script"));
    assert_eq!(texts(&figure).0.iter().filter(|(text, _)| text == name).count(), 2);
}

#[test]
fn unfit_input_is_explained() {
    let message = |outcome: connectolab::Result<Figure>| outcome.unwrap_err().to_string();
    assert!(message(scatter(&[1.0], &[1.0, 2.0], with!())).contains("y has 2 values"));
    assert!(message(histogram(&[f64::NAN], with!())).contains("nothing to draw"));
    assert!(message(histogram(&[-1.0], with!("x_log": true))).contains("above 0"));
    assert!(message(histogram(&[1.0], with!("x_limits": [2, 1]))).contains("lower one first"));
    assert!(message(histogram(&[1.0], with!("width": 1e9))).contains("millimetres"));
    let refusal = histogram(&[1.0], with!()).unwrap().save("figure.jpg").unwrap_err();
    assert!(refusal.help().unwrap().contains(".pdf"));
}

proptest! {
    #![proptest_config(crate::support::seeded(60))]

    #[test]
    fn any_numbers_give_a_figure_or_an_error(
        values in prop::collection::vec(prop::num::f64::ANY | prop::num::f64::ZERO, 0..6),
        log: bool,
    ) {
        let (x, labels) = (Array1::from(values.clone()), names(values.len(), |i| i.to_string()));
        let figures = [
            scatter(&x, &x.mapv(f64::abs), with!("fit": true, "identity": true, "y_log": log)),
            line(&[Series::new("", &x, &x).with_error(&x)], with!("x_log": log)),
            histogram(&x, with!("x_log": log)),
            bar(&labels, &[Estimates::new("", &x).with_error(&x)], with!("y_log": log)),
            boxplot(&[("a", x.clone())], with!("y_log": log)),
            heatmap(x.view().insert_axis(ndarray::Axis(0)), with!("log": log, "numbers": true)),
        ];
        for figure in figures.into_iter().flatten() {
            let svg = figure.svg();
            prop_assert!(svg.len() < 100_000 && !svg.contains("NaN<") && !svg.contains("2147483647"));
        }
    }
}
