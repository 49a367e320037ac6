//! Tables of regions as FreeSurfer, MRtrix, BrainNet Viewer and others write them.

use connectolab::io;
use serde_json::json;

use super::*;

/// The names that `table` gives to a matrix of six regions, and the notes.
fn names_from(table: &str) -> (Vec<String>, String) {
    let folder = Scratch::new();
    let files =
        json!({ "sc": folder.write("sc.csv", csv(&sc(0))), "regions": folder.write("lut.txt", table) });
    let (cohort, notes) = noted(|progress| io::cohort_with(&options(files), progress));
    (cohort.unwrap().atlas().names().to_vec(), notes)
}

fn lines(line: impl Fn(usize, &str) -> String) -> String {
    (1..).zip(NAMES).map(|(index, name)| line(index, name) + "\n").collect()
}

#[test]
fn the_background_and_second_names_of_an_index_are_no_regions() {
    let freesurfer = lines(|index, name| format!("{index:<4}{name:<9}120 18 {index} 0"));
    let mrtrix = lines(|index, name| format!("{index} S{index} {name} 120 18 {index} 255"));
    let bids = lines(|index, name| format!("{index}\t{name}"));
    for table in [
        format!("# a table\n0   Unknown  0 0 0 0\n\n{freesurfer}"),
        format!("0 ??? Unknown 0 0 0 0\n{mrtrix}6 S6 R_c-Proper 120 18 6 255\n"),
        format!("index\tname\n0\tBackground\n{bids}"),
        format!("index\tname\n0\toutside\n{bids}"),
        "roi,label\n1,medial_wall\n2,L_a\n3,L_b\n4,L_c\n5,medial_wall\n6,R_a\n7,R_b\n8,R_c\n".to_owned(),
    ] {
        let (names, notes) = names_from(&table);
        assert_eq!(names, NAMES, "{table}");
        assert_says(&notes, &["not regions of their own"]);
    }
}

#[test]
fn a_background_that_the_matrices_have_a_row_for_stays() {
    assert_eq!(names_from("index,name\n0,Unknown\n1,a\n2,b\n3,c\n4,d\n5,e\n").0[..2], ["Unknown", "a"]);
}

#[test]
fn names_that_repeat_are_numbered() {
    let (names, notes) = names_from("Left Area\nRight Area\nLeft Area\nRight Area\nLeft Pole\nRight Pole\n");
    assert_eq!(
        names,
        ["Left Area_1", "Right Area_1", "Left Area_2", "Right Area_2", "Left Pole", "Right Pole"]
    );
    assert_says(&notes, &["names repeat, such as `Left Area`"]);
}

#[test]
fn coordinates_without_a_header_are_found_and_colours_are_not_taken_for_them() {
    let (folder, quiet) = (Scratch::new(), Progress::default());
    let atlas = |text: String| io::atlas(folder.write("regions.txt", text), &quiet).unwrap();
    let point = |index: usize| format!("-{index}.5 {} 7", 2 * index);
    let expected =
        Array2::from_shape_fn((6, 3), |(i, axis)| [-1.5 - i as f64, 2.0 + 2.0 * i as f64, 7.0][axis]);
    for (text, is_named) in [
        (lines(|index, name| format!("{name} {}", point(index))), true),
        (lines(|index, name| format!("{index} {name} {}", point(index))), true),
        (lines(|index, name| format!("{} 1 2 {name}", point(index))), true),
        (lines(|index, _| format!("{} 1 2 -", point(index))), false),
        (lines(|index, _| format!("{index} {}", point(index))), false),
        (lines(|index, _| point(index)), false),
    ] {
        let atlas = atlas(text.clone());
        assert_eq!(atlas.coordinates().unwrap(), expected, "{text}");
        assert_eq!(atlas.names() == NAMES, is_named, "{text}");
    }
    assert!(atlas(lines(|index, name| format!("{index} {name} 120 18 {index}"))).coordinates().is_err());
}
