//! Connectograms, edges in the brain, and the colours that figures share.

use connectolab::data::{Atlas, Cohort};
use connectolab::plot::*;
use connectolab::script::Session;
use ndarray::{Array2, ArrayView2, array};

use crate::plot::figures::{assert_legible, find_colour, pixels, with};

type Draw = fn(ArrayView2<f64>, &Atlas, &EdgeOptions) -> connectolab::Result<Figure>;
const BOTH: [Draw; 2] = [connectogram, brain_edges];
const DARK_RED: &str = "stroke=\"#67001F\"";
const DARK_BLUE: &str = "stroke=\"#053061\"";

fn session() -> Session {
    let mut session = Session::new();
    session.eval("let c = demo_cohort(#{ subjects: 20, regions: 30 });").unwrap();
    session
}

fn cohort() -> Cohort {
    session().get("c").unwrap()
}

fn svg(session: &mut Session, code: &str) -> String {
    session.eval(code).unwrap().get::<Figure>().unwrap().svg()
}

fn edges(list: &[(usize, usize, f64)]) -> Array2<f64> {
    let mut matrix = Array2::zeros((30, 30));
    for &(i, j, value) in list {
        (matrix[[i, j]], matrix[[j, i]]) = (value, value);
    }
    matrix
}

/// The number of curves in a connectogram, each of which has 25 points.
fn curves(svg: &str) -> usize {
    svg.lines().filter(|line| line.contains("<polyline") && line.matches(',').count() == 25).count()
}

#[test]
fn an_edge_lies_on_the_side_of_its_regions() {
    let atlas = cohort().atlas().clone();
    let sides = atlas.regions().text("hemisphere").unwrap();
    let of = |side: &str| Vec::from_iter((0..30).filter(|&region| sides[region].as_deref() == Some(side)));
    let (left, right) = (of("L"), of("R"));
    let matrix = edges(&[(left[0], left[6], 1.0), (right[0], right[6], -1.0)]);
    // The mean x of the last line in a colour, which in the brain is in the view from above.
    let place = |svg: &str, colour: &str| {
        let line = svg.lines().rfind(|line| line.contains(colour)).unwrap();
        let points = line.split("points=\"").nth(1).unwrap().split(' ');
        let xs = Vec::from_iter(points.filter_map(|point| point.split_once(',')?.0.parse::<f64>().ok()));
        xs.iter().sum::<f64>() / xs.len() as f64
    };
    for (draw, views) in BOTH.into_iter().zip([1, 3]) {
        let svg = draw(matrix.view(), &atlas, with!()).unwrap().svg();
        assert_eq!([svg.matches(DARK_RED).count(), svg.matches(DARK_BLUE).count()], [views; 2]);
        assert!(place(&svg, DARK_RED) + 100.0 < place(&svg, DARK_BLUE));
    }
}

#[test]
fn an_atlas_may_lack_networks_hemispheres_surfaces_or_coordinates() {
    let cohort = cohort();
    let (whole, fc) = (cohort.atlas(), cohort.mean_fc().unwrap());
    let without = |columns: &[&str]| Atlas::new(whole.regions().without(columns).unwrap()).unwrap();
    let only_surfaces = without(&["x", "y", "z"]).with_surfaces(whole.surfaces().to_vec()).unwrap();
    let atlases = [whole.clone(), without(&["network"]), without(&["hemisphere"]), only_surfaces];
    for (index, atlas) in atlases.iter().enumerate() {
        for draw in BOTH {
            let figure = draw(fc.matrix(), atlas, with!("labels": false, "label": "r")).unwrap();
            assert_legible(&format!("edges-{index}"), &figure);
            assert_eq!(figure.size().0.round(), 89.0);
        }
    }
    let bare = Atlas::unnamed(30).unwrap();
    assert!(connectogram(fc.matrix(), &bare, with!()).unwrap().svg().contains("\n29\n"));
    assert!(brain_edges(fc.matrix(), &bare, with!()).unwrap_err().help().unwrap().contains("connectogram"));
}

#[test]
fn the_strongest_edges_are_drawn_with_their_ties_and_counted() {
    let atlas = cohort().atlas().clone();
    let matrix = edges(&[(0, 1, 4.0), (0, 2, -3.0), (0, 3, 3.0), (0, 4, 1.0), (0, 5, f64::NAN)]);
    let draw = |options: &EdgeOptions| connectogram(matrix.view(), &atlas, options).unwrap().svg();
    let counts = [
        with!(),
        with!("strongest": 1),
        with!("strongest": 2),
        with!("threshold": 3.5),
        with!("threshold": 9),
    ];
    assert_eq!(counts.map(|options| curves(&draw(options))), [4, 1, 3, 1, 0]);
    assert!(draw(with!("strongest": 2)).contains("the strongest 3 of 4 edges"));
    assert!(draw(with!("threshold": 9)).contains("no edges"));
}

#[test]
fn one_triangle_is_enough_and_a_directed_matrix_is_refused() {
    let (atlas, mut matrix) = (cohort().atlas().clone(), edges(&[(0, 1, 2.0)]));
    for draw in BOTH {
        let whole = draw(edges(&[(0, 1, 2.0)]).view(), &atlas, with!()).unwrap();
        matrix[[1, 0]] = 0.0;
        assert!(
            [matrix.view(), matrix.t()]
                .iter()
                .all(|half| draw(half.view(), &atlas, with!()).unwrap() == whole)
        );
        matrix[[1, 0]] = 1.0;
        assert!(draw(matrix.view(), &atlas, with!()).unwrap_err().message().contains("not symmetric"));
        assert!(draw(Array2::eye(3).view(), &atlas, with!()).unwrap_err().message().contains("30 regions"));
    }
}

#[test]
fn limits_give_a_value_one_colour_in_every_panel() {
    let atlas = cohort().atlas().clone();
    for other in [0.5, 7.0] {
        let matrix = edges(&[(0, 1, -2.0), (2, 3, other)]);
        let svg = connectogram(matrix.view(), &atlas, with!("limits": [-2, 2])).unwrap().svg();
        assert_eq!(svg.matches(DARK_BLUE).count(), 1);
    }
}

#[test]
fn a_linear_model_draws_its_significant_edges_or_one_component() {
    let mut session = session();
    session.eval(r#"let g = glm(c, "fc", "age", #{ threshold: 2.0, permutations: 99 });"#).unwrap();
    let table: connectolab::data::Table = session.eval("g.table").unwrap().get().unwrap();
    let count = |column: &str, test: fn(f64) -> bool| {
        table.numbers(column).unwrap().iter().filter(|&&x| test(x)).count()
    };
    let cases = [
        ("connectogram(g)", count("p_component", |p| p < 0.05)),
        (r#"connectogram(g, c.atlas, #{ column: "p", alpha: 0.1 })"#, count("p", |p| p < 0.1)),
        ("connectogram(g, #{ component: 1 })", count("component", |number| number == 1.0)),
    ];
    assert!(cases[1].1 > 0 && cases[2].1 > 0);
    for (code, expected) in cases {
        assert_eq!(curves(&svg(&mut session, code)), expected, "{code}");
    }
    assert!(svg(&mut session, "brain_edges(g, #{ component: 1 })").contains("component 1, p = "));
    for code in ["brain_edges(g, #{ component: 0 })", r#"connectogram(glm(c, "iq", "age"))"#] {
        assert!(session.eval(code).is_err(), "{code}");
    }
}

#[test]
fn a_network_keeps_its_colour_whatever_else_is_shown() {
    let mut session = session();
    let figures = [
        "connectogram(c.sc(0), c.atlas, OPTIONS)",
        "brain_edges(c.sc(0), c.atlas, OPTIONS)",
        "heatmap(c.fc(0), c.atlas, OPTIONS)",
        r#"scatter([1, 2], [1, 2], #{ by: ["Vis", "Zeta"] } + OPTIONS)"#,
        "line([1, 2], #{ Alpha: [1, 2], Vis: [2, 1] }, OPTIONS)",
        r#"bar(["Default", "Vis"], [1, 2], OPTIONS)"#,
        r#"boxplot(c.atlas.regions, "network", "x", OPTIONS)"#,
    ];
    for code in figures {
        let usual = svg(&mut session, &code.replace("OPTIONS", "#{}"));
        let chosen = svg(&mut session, &code.replace("OPTIONS", r##"#{ colours: #{ Vis: "#123" } }"##));
        assert!(
            usual.contains("#5E2B97") && chosen.contains("#112233") && !chosen.contains("#5E2B97"),
            "{code}"
        );
    }
}

#[test]
fn a_model_keeps_its_colour_in_any_order_and_under_any_name() {
    let mut session = session();
    session
        .eval(r#"let e = evaluate([direct(), direct().named("mine")], c, #{ folds: 2, permutations: 9 });"#)
        .unwrap();
    let alone = svg(&mut session, r#"e.plot_networks(#{ models: ["mine"] })"#);
    let mine = &alone.split("<circle").nth(1).unwrap().split("fill=\"").nth(1).unwrap()[..7];
    for plot in ["plot_models", "plot_networks"] {
        let renamed =
            svg(&mut session, &format!(r#"e.{plot}(#{{ models: ["mine", "direct"], names: ["A", "B"] }})"#));
        assert!(renamed.contains(mine) && renamed.contains("#56B4E9") && mine != "#56B4E9", "{plot}");
        let chosen = svg(&mut session, &format!(r#"e.{plot}(#{{ colours: #{{ direct: "black" }} }})"#));
        assert!(chosen.contains(mine) && !chosen.contains("#56B4E9"), "{plot}");
    }
}

#[test]
fn a_chosen_colour_is_painted_and_not_given_to_another_series() {
    let series = ["a", "b"].map(|name| Estimates::new(name, &array![1.0]));
    let image = pixels(&bar(&["x"], &series, with!("colours": { "b": "blue" })).unwrap());
    let (blue, orange) =
        (find_colour(&image, |c| c == [0, 0x72, 0xb2]), find_colour(&image, |c| c == [0xe6, 0x9f, 0]));
    assert!(orange.0 > 100 && blue.0 > 100 && orange.1 < blue.1);
    let error = Session::new().eval(r#"histogram([1, 2], #{ colour: "bleu" })"#).unwrap_err();
    assert!(error.to_string().contains("`bleu` is not a colour"), "{error}");
}
