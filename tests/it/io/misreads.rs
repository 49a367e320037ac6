//! Files that could pass for something else give the right value, or a message that names the cause.

use connectolab::data::{FcScale, TimeSeries};
use connectolab::io;
use ndarray::{Array1, array};
use serde_json::{Value, json};

use super::*;

/// Twelve volumes of eight regions, with no whole number among them.
fn signals() -> Array2<f64> {
    Array2::from_shape_fn((12, 8), |(volume, region)| {
        ((volume * volume + 3) * (region + 2) % 13) as f64 + 0.25
    })
}

fn read_series(text: &str, given: Value) -> (Result<TimeSeries>, String) {
    let folder = Scratch::new();
    noted(|progress| io::read_timeseries(folder.write("a.csv", text), &options(given), progress))
}

/// The scale and the notes of FC, which must be the same alone and as a cohort.
fn scale_of(matrix: &Array2<f64>, given: Value) -> (FcScale, String) {
    let folder = Scratch::new();
    let path = folder.write("fc/sub-01.csv", csv(matrix));
    let (alone, notes) = noted(|progress| io::read_fc_with(&path, &options(given.clone()), progress));
    let reading = io::CohortOptions { path: Some(folder.root().to_owned()), ..options(given) };
    let (cohort, cohort_notes) = noted(|progress| io::cohort_with(&reading, progress));
    assert_says(&cohort_notes, &Vec::from_iter(notes.lines().map(|line| &line["sub-01.csv: ".len()..])));
    let scale = alone.unwrap().scale();
    assert_eq!(cohort.unwrap().fc_scale().unwrap(), scale);
    (scale, notes)
}

fn with_diagonal(mut matrix: Array2<f64>, diagonal: [f64; 6]) -> Array2<f64> {
    matrix.diag_mut().assign(&Array1::from(diagonal.to_vec()));
    matrix
}

#[test]
fn numbered_volumes_in_the_header_mean_that_time_runs_across() {
    let header = Vec::from_iter((0..12).map(|volume| format!("timepoint_{volume}"))).join(",");
    let across = signals().t().to_owned();
    let named = spelt(&across, ",", |i, j, x| if j == 0 { format!("Area{i},{x}") } else { x.to_string() });
    for text in [format!("label_name,{header}\n{named}"), format!("{header}\n{}", csv(&across))] {
        assert_eq!(read_series(&text, json!({})).0.unwrap().matrix(), signals());
    }
    let unclear = format!("label,{}\n{named}", header.replace("timepoint", "c"));
    assert_fails(read_series(&unclear, json!({})).0, &["either axis"]);
}

#[test]
fn codes_above_or_beside_a_time_series_are_not_signals() {
    for codes in ["2001,2002,2101,2102,2111,2112,2201,2202", "1,2,3,5,6,7,8,9", "49,10,50,11,51,12,52,13"] {
        let (series, notes) = read_series(&format!("{codes}\n{}", csv(&signals())), json!({}));
        assert_eq!(series.unwrap().matrix(), signals());
        assert_says(&notes, &["read as labels"]);
    }
    let cell = |i: usize, j, x: f64| if j == 0 { format!("{},{x}", 2001 + i * i) } else { x.to_string() };
    let (series, _) =
        read_series(&spelt(&signals().t().to_owned(), ",", cell), json!({ "time_axis": "last" }));
    assert_eq!(series.unwrap().matrix(), signals());

    let whole = format!("1,2,3,5,6,7,8,9\n{}", csv(&signals().floor()));
    assert_fails(read_series(&whole, json!({})).0, &["labels, or signals"]);
    assert_eq!(read_series(&whole, json!({ "header": true })).0.unwrap().matrix(), signals().floor());
    assert_eq!(read_series(&whole, json!({ "header": false })).0.unwrap().n_volumes(), 13);
}

#[test]
fn a_clock_among_the_signals_gets_a_warning_whose_advice_works() {
    let clock =
        |i: usize, j, x: f64| if j == 0 { format!("{:.1},{x}", 0.72 * i as f64) } else { x.to_string() };
    let text = format!("time,a,b,c,d,e,f,g,h\n{}", spelt(&signals(), ",", clock));
    assert_says(&read_series(&text, json!({})).1, &["region 0 (time)", "clock", "`index`"]);
    let (series, notes) = read_series(&text, json!({ "index": true }));
    assert_eq!((series.unwrap().matrix(), notes.as_str()), (signals().view(), ""));
}

#[test]
fn the_diagonal_of_artanh_1_means_fisher_z() {
    let rounded = [f64::INFINITY, 18.7, f64::NAN, 18.4, f64::INFINITY, 18.7];
    for diagonal in [[f64::INFINITY; 6], rounded, [0.999_f64.atanh(); 6]] {
        let (scale, notes) = scale_of(&with_diagonal(fc(0), diagonal), json!({}));
        assert_eq!(scale, FcScale::Z);
        assert_says(&notes, &["artanh 1"]);
    }
    for diagonal in [0.0, 1.0, f64::NAN] {
        assert_eq!(scale_of(&with_diagonal(fc(0), [diagonal; 6]), json!({})).0, FcScale::R);
    }
}

#[test]
fn values_that_are_neither_r_nor_fisher_z_get_a_warning() {
    let covariance = with_diagonal(fc(0), [1.5, 2.0, 0.9, 1.1, 3.0, 1.2]);
    assert_says(&scale_of(&covariance, json!({})).1, &["covariance"]);
    assert!(!scale_of(&covariance, json!({ "scale": "r" })).1.contains("covariance"));
    assert_says(&scale_of(&(fc(0) * 10.6), json!({})).1, &["z statistics"]);
    assert_eq!(scale_of(&(fc(0) * 2.0), json!({})).1.lines().count(), 1);
    assert_says(&scale_of(&(fc(0) * 2.0), json!({ "scale": "r" })).1, &["pass ±1"]);
}

fn graph(kind: &str, weight: &str) -> String {
    format!(
        r#"<graphml><key id="w" for="edge" attr.name="n" attr.type="{kind}"/><graph><node id="a"/><node id="b"/>
        <edge source="a" target="b"><data key="w">{weight}</data></edge></graph></graphml>"#
    )
}

#[test]
fn a_graph_gives_its_weights_or_is_refused() {
    let folder = Scratch::new();
    let read = |text: String| io::read_matrix(folder.write("a.graphml", text));
    for (spelling, weight) in [("0x1.8000000000000p+3", 12.0), ("-0X1P-2", -0.25), ("0x0.0p+0", 0.0)] {
        assert_eq!(read(graph("double", spelling)).unwrap()[[0, 1]], weight);
    }
    assert_fails(read(graph("double", "[3.]")), &["`[3.]`", "not a number"]);
    assert_eq!(read(graph("string", "red")).unwrap()[[0, 1]], 1.0);
    assert_fails(read(graph("int", "3").repeat(2)), &["several XML documents"]);
    assert_fails(read(graph("int", "3").replace("<edge", "<hyperedge/><edge")), &["hyperedges"]);
}

#[test]
fn what_follows_the_first_array_of_an_npy_file_gets_a_warning() {
    let folder = Scratch::new();
    io::write_matrix(folder.path("one.npy"), grid().view()).unwrap();
    io::write_matrix(folder.path("one.npy.gz"), grid().view()).unwrap();
    let read = |bytes: &[u8]| {
        let (matrix, notes) = noted(|progress| {
            io::read_matrix_with(folder.write("a.npy", bytes), &Default::default(), progress)
        });
        assert_eq!(matrix.unwrap(), grid());
        notes
    };
    let [plain, zipped] = ["one.npy", "one.npy.gz"].map(|name| std::fs::read(folder.path(name)).unwrap());
    for bytes in [&plain, &zipped] {
        assert_eq!(read(bytes), "");
        assert_says(&read(&bytes.repeat(3)), &["several arrays", "only the first"]);
    }
    assert_says(&read(&[plain, vec![0; 32]].concat()), &["left out"]);
}

#[test]
fn a_workbench_label_list_has_a_region_for_every_two_lines() {
    let text = String::from_iter((1..).zip(NAMES).map(|(key, name)| format!("{name}\n{key} 10 20 30 255\n")));
    let folder = Scratch::new();
    let path = folder.write("labels.txt", format!("???\n0 0 0 0 0\n{text}"));
    assert_eq!(io::atlas(path, &Progress::default()).unwrap().names(), NAMES);
}

#[test]
fn a_column_of_numbers_is_read_beside_columns_of_text() {
    let folder = Scratch::new();
    let path =
        folder.write("stats.csv", "contrast,structure,d,se\nab,L_a,0.5,0.1\nab,L_b,-1,0.1\nab,L_c,2,0.1\n");
    let read =
        |name| io::read_vector_with(&path, &options(json!({ "variable": name })), &Progress::default());
    assert_eq!(read("d").unwrap(), array![0.5, -1.0, 2.0]);
    assert_fails(read("effect"), &["column", "effect"]);
}

#[test]
fn a_row_that_looks_like_a_comment_gets_a_note() {
    let folder = Scratch::new();
    let notes = |text: &str| {
        noted(|progress| io::read_table_with(folder.write("a.csv", text), &Default::default(), progress)).1
    };
    assert_says(&notes("id,age\nA1,30\n#2,40\nA3,50\n"), &["line 3", "comment"]);
    assert_eq!(notes("# exported, by hand\nid,age\nA1,30\n# a remark\n\"#2\",40\n"), "");
}

#[test]
fn a_node_in_two_spellings_and_a_row_of_totals_get_warnings() {
    let folder = Scratch::new();
    let edges = folder.write("a.csv", "source,target,weight\nLa,Lb,1\nla,Ra,2\n");
    assert_says(
        &noted(|progress| io::read_sc_with(edges, &Default::default(), progress)).1,
        &["`La` and `la`"],
    );
    let sums = folder.write("b.csv", ",a,b\nc,1,2\nd,3,4\nTotal,4,6\n");
    assert_says(&noted(|progress| io::read_matrix_with(sums, &Default::default(), progress)).1, &["`Total`"]);
}
