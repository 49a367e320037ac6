//! Sparse and old binary files, files of several maps, and text with more around its numbers than labels.

use connectolab::io::{self, ReadOptions, SurfaceFiles};
use serde_json::json;

use super::*;

fn matrix(path: &Path, variable: &str) -> Result<Array2<f64>> {
    io::read_matrix_with(path, &options(json!({ "variable": variable })), &Progress::default())
}

/// One matrix of a version 4 MAT-file. `code` is its type without the byte order.
pub(super) fn version4(name: &str, code: u32, shape: [usize; 2], data: &[u8], big_endian: bool) -> Vec<u8> {
    let words =
        [code + 1000 * u32::from(big_endian), shape[0] as u32, shape[1] as u32, 0, name.len() as u32 + 1];
    let header = words.map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes });
    [header.as_flattened(), name.as_bytes(), &[0], data].concat()
}

#[test]
fn every_sparse_format_of_scipy_gives_the_dense_matrix() {
    for format in ["csr", "csc", "coo", "bsr", "dia"] {
        assert_eq!(io::read_matrix(fixture(&format!("sparse_{format}.npz"))).unwrap(), grid(), "{format}");
    }
}

#[test]
fn version_4_gives_dense_and_sparse_matrices_and_text() {
    let path = fixture("version4.mat");
    assert_eq!(matrix(&path, "grid").unwrap(), grid());
    assert_eq!(matrix(&path, "sparse").unwrap(), grid());
    assert_fails(matrix(&path, "complex"), &["version4.mat", "complex numbers"]);
    let cohort = io::cohort(&path, &Progress::default()).unwrap();
    assert_eq!(cohort.atlas().names(), NAMES);
    assert_eq!(io::read_sc(&path).unwrap().matrix(), sc(0));
}

#[test]
fn version_4_is_read_in_the_other_byte_order_and_refused_when_cut() {
    let doubles = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|x| x.to_be_bytes()));
    let bytes = [
        version4("dense", 0, [3, 4], &doubles(&Vec::from_iter(grid().t().iter().copied())), true),
        version4("sparse", 2, [2, 3], &doubles(&[2.0, 2.0, 1.0, 3.0, 7.5, 0.0]), true),
    ]
    .concat();
    let folder = Scratch::new();
    let path = folder.write("big.mat", &bytes);
    assert_eq!(matrix(&path, "dense").unwrap(), grid());
    assert_eq!(matrix(&path, "sparse").unwrap(), ndarray::array![[0.0, 0.0, 0.0], [7.5, 0.0, 0.0]]);
    for length in [10, 60, 130, bytes.len() - 1] {
        assert_fails(matrix(&folder.write("cut.mat", &bytes[..length]), "dense"), &["cut.mat", "truncated"]);
    }
}

#[test]
fn hdf5_is_read_through_lzf() {
    let tiled = Array2::from_shape_fn((60, 20), |(i, j)| grid()[[i % 3, j % 4]]);
    assert_eq!(io::read_matrix(fixture("lzf.h5")).unwrap(), tiled);
}

#[test]
fn a_map_of_a_cifti_scalar_file_is_chosen_by_name_or_number() {
    let (path, folder, quiet) = (fixture("maps.pscalar.nii"), Scratch::new(), Progress::default());
    let called = |name: &str| options::<ReadOptions>(json!({ "variable": name }));
    assert_fails(io::read_vector(&path), &["several maps: myelin, thickness", "`variable`"]);
    assert_eq!(io::read_vector_with(&path, &called("3"), &quiet).unwrap(), grid().row(2));
    assert_fails(io::read_vector_with(&path, &called("thicknes"), &quiet), &["thickness"]);
    let reversed = io::atlas(folder.write("names.txt", "R_a\nL_c\nL_b\nL_a\n"), &quiet).unwrap();
    let map = io::read_map(&path, &reversed, &called("thickness"), &quiet).unwrap();
    assert_eq!(map.to_vec(), [13.0, 12.0, 11.0, 10.0]);
    assert_eq!(io::read_matrix(&path).unwrap(), grid());
}

#[test]
fn several_maps_of_labels_get_a_warning_until_one_is_chosen() {
    let files = |label_map: Option<&str>| SurfaceFiles {
        surfaces: vec![fixture("right.surf.gii"); 2],
        labels: vec![fixture("two_maps.label.gii"); 2],
        label_map: label_map.map(str::to_owned),
        ..SurfaceFiles::default()
    };
    let (first, notes) = noted(|progress| io::atlas_from_surfaces_with(&files(None), progress));
    assert_eq!(first.unwrap().names(), ["L_front", "L_back", "R_front", "R_back"]);
    assert_says(&notes, &["two_maps.label.gii", "fine, coarse", "`label_map`"]);
    let (chosen, notes) = noted(|progress| io::atlas_from_surfaces_with(&files(Some("coarse")), progress));
    assert_eq!((chosen.unwrap().names().join(" "), notes), ("L_whole R_whole".to_owned(), String::new()));
}

#[test]
fn a_capped_age_is_a_number_among_numbers_and_text_among_bands() {
    let folder = Scratch::new();
    let path = folder.write("people.tsv", "participant_id\tage\na\t31.5\nb\t89+\nc\tn/a\n");
    let (table, notes) = noted(|progress| io::read_table_with(&path, &Default::default(), progress));
    assert_eq!(table.unwrap().numbers("age").unwrap().to_vec()[..2], [31.5, 89.0]);
    assert_says(&notes, &["`89+` as 89"]);
    let bands = io::read_table(folder.write("hcp.csv", "Subject,Age\na,22-25\nb,36+\n")).unwrap();
    assert_eq!(bands.text("Age").unwrap()[1].as_deref(), Some("36+"));
}

#[test]
fn a_sheet_is_named_wherever_a_table_is_read() {
    let (path, quiet) = (fixture("people.xlsx"), Progress::default());
    let unknown = json!({ "sheet": "absent" });
    assert_fails(io::read_vector_with(&path, &options(unknown.clone()), &quiet), &["sheet", "absent"]);
    assert_fails(io::read_confounds(&path, &options(unknown), &quiet), &["sheet", "absent"]);
    let path = fixture("two_sheets.xlsx");
    let column = io::read_vector_with(&path, &options(json!({ "sheet": "fine", "variable": "d" })), &quiet);
    assert_eq!(column.unwrap().to_vec(), [0.5, 1.5, 2.5]);
    let chosen = json!({ "sheet": "fine", "motion": 0, "tissue": false, "columns": ["d"] });
    assert_eq!(
        io::read_confounds(&path, &options(chosen), &quiet).unwrap().matrix.column(0).to_vec(),
        [0.5, 1.5, 2.5]
    );
}

#[test]
fn a_number_a_second_header_or_more_labels_beside_a_matrix_are_passed_over() {
    let folder = Scratch::new();
    let networks: String = labelled(&sc(0), &NAMES, &[0, 1, 2, 3, 4, 5])
        .lines()
        .map(|line| format!("visual,{line}\n"))
        .collect();
    for (text, note) in [
        (format!("119\n{}", csv(&sc(0))), "skipped `119`"),
        (format!("6,6\n{}", csv(&sc(0))), "skipped `6,6`"),
        (format!("{}\n1,2,3,5,8,9\n{}", NAMES.join(","), csv(&sc(0))), "a second header"),
        (networks, "1 column of text"),
    ] {
        let path = folder.write("sc.csv", &text);
        let (found, notes) = noted(|progress| io::read_sc_with(&path, &ReadOptions::default(), progress));
        assert_eq!(found.unwrap().matrix(), sc(0), "{text}");
        assert_says(&notes, &[note]);
    }
}

/// A `.netcc` or `.grid` file of AFNI's.
pub(super) fn afni_matrices(matrices: &[(&str, Array2<f64>)]) -> String {
    let head = format!(
        "# 6  # Number of network ROIs\n# {}  # Number of netcc matrices\n# WITH_ROI_LABELS\n  {}\n 1 \t 2 \t 3 \t 11 \t 12 \t 13\n",
        matrices.len(),
        NAMES.join(" \t ")
    );
    let block = |(name, matrix): &(&str, Array2<f64>)| {
        format!("# {name}\n{}", spelt(matrix, "\t", |_, _, x| format!("{x:12.5}")))
    };
    [head].into_iter().chain(matrices.iter().map(block)).collect()
}

#[test]
fn afni_names_its_matrices_and_says_how_many_there_are() {
    let (folder, text) = (Scratch::new(), afni_matrices(&[("CC", fc(0)), ("FZ", fc(1))]));
    assert_eq!(matrix(&folder.write("a.netcc", &text), "FZ").unwrap(), fc(1));
    assert_eq!(matrix(&folder.write("mac.netcc", text.replace('\n', "\r\t\r")), "FZ").unwrap(), fc(1));
    let cut = |at: usize| io::read_fc(folder.write("cut.netcc", &text[..at]));
    assert_fails(cut(text.find("# FZ").unwrap()), &["cut.netcc", "1 of 2 matrices"]);
    assert_fails(cut(text.trim_end().rfind('\n').unwrap()), &["cut.netcc", "`FZ` is 5 × 6"]);
}

#[test]
fn the_table_of_3droistats_has_time_down_its_rows() {
    let signals = series().slice(ndarray::s![..4, ..]).to_owned();
    let header = String::from_iter((1..=6).map(|region| format!("\tMean_{region}  \tNZcount_{region}")));
    let rows =
        spelt(
            &signals,
            "\t",
            |i, j, x| if j == 0 { format!("bold.nii\t{i}[?]\t{x}\t9") } else { format!("{x}\t9") },
        );
    let folder = Scratch::new();
    let path = folder.write("stats.1D", format!("File\tSub-brick{header}\n{rows}"));
    let found = io::read_timeseries(&path, &options(json!({ "variable": "Mean" })), &Progress::default());
    assert_eq!(found.unwrap().matrix(), signals);
}
