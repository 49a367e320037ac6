//! Maps on the brain.

use connectolab::Progress;
use connectolab::analysis::demo_cohort;
use connectolab::data::Atlas;
use connectolab::plot::{Figure, brain, grid};
use ndarray::Array1;

use crate::plot::figures::{assert_legible, find_colour, pixels, with};

fn demo_atlas() -> Atlas {
    demo_cohort(with!("subjects": 4, "regions": 100), &Progress::default()).unwrap().atlas().clone()
}

fn without_surfaces(atlas: &Atlas) -> Atlas {
    atlas.clone().with_surfaces(Vec::new()).unwrap()
}

/// The mean place of the yellow that the top of the sequential palette has.
fn yellow(figure: &Figure) -> (f64, f64) {
    let (count, x, y) =
        find_colour(&pixels(figure), |[red, green, blue]| red > 150 && red > green && blue < 60);
    assert!(count > 100, "only {count} pixels are yellow");
    (x, y)
}

#[test]
fn a_region_is_drawn_where_it_lies() {
    let atlas = demo_atlas();
    let points = atlas.coordinates().unwrap();
    let draw = |test: fn(f64, f64) -> bool| {
        let values =
            Array1::from_iter(points.rows().into_iter().map(|point| f64::from(test(point[0], point[1]))));
        yellow(&brain(&values, &atlas, with!("layout": "row")).unwrap()).0
    };
    let (left, right) = (draw(|x, _| x < 0.0), draw(|x, _| x > 0.0));
    assert!(left < 0.3 && right > 0.7, "{left}, {right}");
    // Seen from its own side, the left hemisphere faces left. Its lateral view is the first of four.
    let (front, back) = (draw(|x, y| x < -45.0 && y > -15.0), draw(|x, y| x < -45.0 && y < -15.0));
    assert!(front < back && back < 0.3, "{front}, {back}");
}

#[test]
fn projections_put_the_top_of_the_head_up() {
    let atlas = without_surfaces(&demo_atlas());
    let height = atlas.coordinates().unwrap().column(2).mapv(|z| f64::from(z > 20.0));
    let (upper, lower) =
        (brain(&height, &atlas, with!()).unwrap(), brain(&(1.0 - height), &atlas, with!()).unwrap());
    assert!(yellow(&upper).1 < yellow(&lower).1);
}

#[test]
fn an_atlas_needs_surfaces_or_coordinates() {
    let atlas = Atlas::unnamed(2).unwrap();
    assert!(
        brain(&[1.0, 2.0], &atlas, with!())
            .unwrap_err()
            .message()
            .contains("neither surfaces nor coordinates")
    );
    assert!(brain(&[1.0], &atlas, with!()).unwrap_err().message().contains("1 value, for 2 regions"));
}

#[test]
fn every_layout_is_legible() {
    let atlas = demo_atlas();
    let front = atlas.coordinates().unwrap().column(1).to_owned();
    let figures = [
        brain(&front, &atlas, with!("label": "y (mm)", "note": "synthetic data", "title": "Back to front")),
        brain(&front.abs(), &without_surfaces(&atlas), with!("label": "y (mm)", "limits": [10, 50])),
        brain(
            &front.mapv(|y| if y > 0.0 { y } else { f64::NAN }),
            &atlas,
            with!("layout": "row", "palette": "heat"),
        ),
        brain(&(&front * f64::NAN), &atlas, with!("height": 50)),
    ];
    assert_legible("brain", &grid(&figures.map(Result::unwrap), with!()).unwrap());
}

#[test]
fn a_marked_region_is_outlined_where_it_lies() {
    let atlas = demo_atlas();
    let right =
        Vec::from_iter((0..atlas.len()).filter(|&region| atlas.coordinates().unwrap()[[region, 0]] > 0.0));
    let values = Array1::linspace(0.8, 1.0, atlas.len());
    for layout in ["row", "projections"] {
        let ink = |marked: &[usize]| {
            let figure = brain(&values, &atlas, with!("marked": marked, "layout": layout, "limits": [0, 1]));
            find_colour(&pixels(&figure.unwrap()), |colour| colour.iter().all(|&channel| channel < 45))
        };
        let (plain, marked) = (ink(&[]), ink(&right));
        assert!(marked.0 > plain.0 + 500, "{layout}: {plain:?}, {marked:?}");
        assert!(layout != "row" || marked.1 > 0.65, "{marked:?}");
    }
    assert!(brain(&values, &atlas, with!("marked": [100])).unwrap_err().message().contains("no region 100"));
}
