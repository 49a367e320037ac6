//! Untidy text gives the result of the clean file, or an error that says where and what to do.

use connectolab::data::{Column, FcScale, Table};
use connectolab::io;
use ndarray::{Array2, array};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::support::seeded;

fn read_fc(contents: impl AsRef<[u8]>, given: Value) -> (Result<Array2<f64>>, String) {
    let folder = Scratch::new();
    let path = folder.write("fc.csv", contents);
    noted(|progress| Ok(io::read_fc_with(path, &options(given), progress)?.matrix().to_owned()))
}

fn read_sc(contents: impl AsRef<[u8]>, given: Value) -> Result<Array2<f64>> {
    let folder = Scratch::new();
    Ok(io::read_sc_with(folder.write("sc.csv", contents), &options(given), &Progress::default())?
        .matrix()
        .to_owned())
}

fn read_table(contents: impl AsRef<[u8]>) -> Result<Table> {
    io::read_table(Scratch::new().write("table.csv", contents))
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(at, line)| change(at, line) + "\n").collect()
}

#[test]
fn every_spelling_of_a_matrix_reads_as_the_clean_one() {
    let (truth, clean) = (fc(0), csv(&fc(0)));
    let cells = |cell: &dyn Fn(usize, usize, f64) -> String| spelt(&truth, ",", cell);
    let where_else = |keep: fn(usize, usize) -> bool, other: &str| {
        cells(&|i, j, x| if keep(i, j) { x.to_string() } else { other.to_owned() })
    };
    let named = labelled(&truth, &NAMES, &[0, 1, 2, 3, 4, 5]);
    let spellings = [
        (clean.replace(',', "\t"), ""),
        (clean.replace(',', "   "), ""),
        (clean.replace(',', ";"), ""),
        (clean.replace(',', ", "), ""),
        (clean.replace(',', ";").replace('.', ","), "decimal"),
        (clean.replace(',', " ").replace('.', ","), "decimal"),
        (cells(&|_, _, x| format!("\"{}\"", x.to_string().replace('.', ","))), "decimal"),
        (format!("\u{feff}{clean}"), ""),
        (clean.replace('\n', "\r\n"), ""),
        (clean.replace('\n', "\r"), ""),
        (clean.replace('\n', ",\n"), ""),
        (clean.trim_end().to_owned(), ""),
        (format!("# made, by; a tool\n\n{}% the end\n,,,,,\n", clean.replace('\n', "\n\n")), ""),
        (format!("Connectivity of subject 12\nrest,,,,,\n{clean}"), "skipped 2 lines"),
        (format!("Subject 12\n{}", clean.replace(',', " ")), "skipped 1 line"),
        (cells(&|_, _, x| format!("\"{x}\"")), ""),
        (cells(&|_, _, x| format!("{x:.8e}").replace('-', "−").replace("e−", "e-")), ""),
        (named.clone(), ""),
        (named.replacen(',', "", 1), ""),
        (named.replacen(',', "region,", 1).replace(',', " "), ""),
        (format!("{}\n{clean}", NAMES.join(",")), ""),
        (each_line(&clean, |at, line| format!("{},{line}", NAMES[at])), ""),
        (labelled(&truth, &["0", "1", "2", "3", "4", "5"], &[0, 1, 2, 3, 4, 5]), ""),
        (labelled(&truth, &["11", "12", "17", "50", "51", "53"], &[0, 1, 2, 3, 4, 5]), ""),
        (format!("0,1,2,3,4,5\n{clean}"), ""),
        (each_line(&clean, |at, line| format!("{at},{line}")), "row numbers"),
        (where_else(|i, j| i < j, "0"), "upper triangle"),
        (where_else(|i, j| i > j, "NaN"), "lower triangle"),
        (where_else(|i, j| i < j, ""), "upper triangle"),
        (where_else(|i, j| i > j, ""), "lower triangle"),
        (where_else(|i, j| i >= j, ""), "lower triangle"),
        (
            each_line(&where_else(|i, j| i >= j, ""), |_, line| line.trim_end_matches(',').to_owned()),
            "lower triangle",
        ),
        (
            each_line(&where_else(|i, j| i <= j, ""), |_, line| line.trim_start_matches(',').to_owned()),
            "upper triangle",
        ),
        (where_else(|i, j| i != j, "1"), ""),
        (where_else(|i, j| i != j, "Inf"), "diagonal"),
        (where_else(|i, j| i != j, "n/a"), "diagonal"),
        (where_else(|i, j| i != j, ""), "diagonal"),
    ];
    let mut failures = Vec::new();
    for (text, note) in spellings {
        let (found, notes) = read_fc(&text, json!({}));
        if !found.as_ref().is_ok_and(|found| *found == truth) || !notes.contains(note) {
            failures.push(format!("{text}\n{found:?}\n{notes}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));

    let accented = named.replace("_a", "_é");
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let latin1 = Vec::from_iter(accented.chars().map(|c| c as u8));
    for bytes in [
        utf16(u16::to_le_bytes, &format!("\u{feff}{accented}")),
        utf16(u16::to_be_bytes, &format!("\u{feff}{clean}")),
        latin1,
    ] {
        assert_eq!(read_fc(bytes, json!({})).0.unwrap(), truth);
    }
    assert_fails(read_fc(utf16(u16::to_be_bytes, &clean), json!({})).0, &["UTF-16", "byte-order mark"]);
    assert_eq!(read_fc(format!("{clean}\u{1a}"), json!({})).0.unwrap(), truth);
}

#[test]
fn a_lone_accented_word_keeps_its_letters_in_latin_1_and_utf_8() {
    let folder = Scratch::new();
    let words =
        ["Genève", "Größe", "São Paulo", "Umeå", "Tromsø", "Coruña", "µm", "37°", "é", "ÅÄÖ", "Forlì", "£5"];
    for (word, rows) in words.into_iter().flat_map(|word| [(word, 0), (word, 62), (word, 200)]) {
        let text = format!("n,site\n{}2,{word}", "1,x\n".repeat(rows));
        for bytes in [Vec::from_iter(text.chars().map(|c| c as u8)), text.into_bytes()] {
            let table = connectolab::io::read_table(folder.write("sites.csv", bytes)).unwrap();
            assert_eq!(table.text("site").unwrap()[rows].as_deref(), Some(word));
        }
    }
}

#[test]
fn rounding_is_averaged_and_real_asymmetry_needs_an_option() {
    let (rounded, notes) =
        read_fc("0,0.1235,0.5\n0.1234,0,0.2\n0.5,0.2,1\n".replace("0.5", "0.9"), json!({}));
    crate::support::assert_close(rounded.unwrap()[[1, 0]], 0.12345, 1e-12);
    assert_says(&notes, &["rounding"]);
    let directed = "0,4,1\n2,0,5\n1,5,0\n";
    assert_fails(
        read_sc(directed, json!({})),
        &["not symmetric", "regions 0 and 1", "sc.csv", "`asymmetry`"],
    );
    for (choice, expected) in [("mean", 3.0), ("max", 4.0), ("sum", 6.0), ("upper", 4.0), ("lower", 2.0)] {
        assert_eq!(read_sc(directed, json!({ "asymmetry": choice })).unwrap()[[1, 0]], expected);
    }
}

#[test]
fn negative_and_missing_weights_need_an_option() {
    let negative = "0,-4,1\n-4,0,5\n1,5,0\n";
    assert_fails(read_sc(negative, json!({})), &["negative weight, -4", "regions 0 and 1", "`negative`"]);
    assert_eq!(read_sc(negative, json!({ "negative": "zero" })).unwrap()[[1, 0]], 0.0);
    assert_eq!(read_sc(negative, json!({ "negative": "abs" })).unwrap()[[1, 0]], 4.0);
    let gaps = "a,b,c\n0,NA,1\nNA,0,NA\n1,NA,0\n";
    assert_fails(read_sc(gaps, json!({})), &["NaN between regions 0 (a) and 1 (b)", "`missing`"]);
    assert_eq!(read_sc(gaps, json!({ "missing": "zero" })).unwrap().sum(), 2.0);
    assert_eq!(read_sc(gaps, json!({ "missing": "drop_regions" })).unwrap(), array![[0.0, 1.0], [1.0, 0.0]]);
}

#[test]
fn fisher_z_is_detected_or_declared() {
    let folder = Scratch::new();
    let scale = |matrix: Array2<f64>, given| {
        io::read_fc_with(folder.write("fc.csv", csv(&matrix)), &options(given), &Progress::default())
            .map(|fc| fc.scale())
    };
    assert_eq!(scale(fc(0), json!({})).unwrap(), FcScale::R);
    assert_eq!(scale(fc(0) * 2.0, json!({})).unwrap(), FcScale::Z);
    assert_eq!(scale(fc(0), json!({ "scale": "z" })).unwrap(), FcScale::Z);
    assert_fails(scale(sc(0), json!({})), &["neither r nor Fisher z", "`scale`"]);
}

#[test]
fn damaged_and_ambiguous_text_is_refused_with_its_place() {
    let clean = csv(&sc(0));
    assert_fails(read_sc(&clean[..clean.len() - 6], json!({})), &["truncated", "line 6"]);
    assert_fails(
        read_sc(each_line(&clean, |at, line| if at < 4 { line.into() } else { "".into() }), json!({})),
        &["4 × 6", "truncated"],
    );
    assert_fails(read_sc(clean.replacen("15", "1x5", 1), json!({})), &["line 3, column 5", "`1x5`"]);
    assert_fails(read_sc(clean.replacen('2', "two", 1), json!({})), &["line 1, column 2"]);
    assert_fails(read_sc("", json!({})), &["empty"]);
    let grouped = "0\t1,234\n1,234\t0\n";
    assert_fails(read_sc(grouped, json!({})), &["line 1", "`1,234`", "`decimal`"]);
    assert_eq!(read_sc(grouped, json!({ "decimal": "." })).unwrap()[[0, 1]], 1234.0);
    assert_eq!(read_sc(grouped, json!({ "decimal": "," })).unwrap()[[0, 1]], 1.234);
}

#[test]
fn empty_cells_never_shift_or_drop_a_region() {
    let folder = Scratch::new();
    let map = io::read_vector(folder.write("map.csv", "value\n1.5\n\"\"\n#N/A\n4\n")).unwrap();
    crate::support::assert_all_close(&map, &[1.5, f64::NAN, f64::NAN, 4.0], 0.0);
    assert_fails(read_sc("0,5,\n5,0,\n,,\n", json!({})), &["NaN between regions 0 and 2"]);
    let no_corner = ",9,4\n9,0,7\n4,7,0\n";
    assert_fails(read_sc(no_corner, json!({})), &["`header`"]);
    assert_eq!(read_sc(no_corner, json!({ "header": false })).unwrap().nrows(), 3);
    assert_eq!(read_table("x;volume\n0,5;1.200\n").unwrap().numbers("volume").unwrap()[0], 1200.0);
}

#[test]
fn an_edge_list_keeps_nodes_without_edges() {
    let expected = array![[0.0, 0.0, 2.5], [0.0, 0.0, 0.0], [2.5, 0.0, 0.0]];
    assert_eq!(read_sc("source,target,weight\n1,3,2.5\n", json!({})).unwrap(), expected);
    assert_eq!(read_sc("0 2 2.5\n2 0 2.5\n", json!({ "edges": true })).unwrap(), expected);
    assert_fails(read_sc("from,to,weight\na,b,1\na,b,2\n", json!({})), &["from a to b is listed twice"]);
}

#[test]
fn every_spelling_of_a_table_reads_as_the_clean_one() {
    let clean = "participant_id,age,sex,iq\n007,41.5,M,109\n12,9.25,F,n/a\n3,30,n/a,98\n";
    let truth = Table::new([
        ("participant_id", Column::from_iter(["007", "12", "3"])),
        ("age", vec![41.5, 9.25, 30.0].into()),
        ("sex", vec![Some("M".to_owned()), Some("F".to_owned()), None].into()),
        ("iq", Column::Integers(vec![Some(109), None, Some(98)])),
    ]);
    let spellings = [
        clean.to_owned(),
        clean.replace(',', "\t").replace("n/a", ""),
        clean.replace(',', " ").replace("n/a", "NA"),
        clean.replace(',', ";").replace('.', ","),
        clean.replace(',', " , ").replace('\n', ",\r\n"),
        format!("\u{feff}Study of 2024,,,\n\n# a remark\n{clean},,,\n"),
        each_line(clean, |_, line| format!("\"{}\"", line.replace(',', "\",\""))),
    ];
    for text in spellings {
        assert_eq!(read_table(&text).unwrap(), *truth.as_ref().unwrap(), "{text}");
    }
    assert_fails(read_table("id,age\n1,2\n3,4,5\n6,7\n"), &["line 3 has 3 fields"]);
    assert_fails(read_table("id,age,sex\n1,2,M\n3,4,F\n5,6"), &["truncated", "line 4"]);
}

#[test]
fn regions_may_go_by_synonyms_or_be_a_bare_list() {
    let folder = Scratch::new();
    let atlas = |text: &str| io::atlas(folder.write("regions.txt", text), &Progress::default()).unwrap();
    let schaefer = atlas("ROI Label,ROI Name,R,A,S,Hemi\n1,Vis_1,-26,-34,-17,lh\n2,Vis_2,26,-77,-14,rh\n");
    assert_eq!(schaefer.names(), ["Vis_1", "Vis_2"]);
    assert_eq!(schaefer.coordinates().unwrap().row(1), array![26.0, -77.0, -14.0]);
    assert!(schaefer.hemispheres().iter().all(Option::is_some));
    for list in ["Left insula\nRight insula\nLeft pons\n", "Left insula,Right insula,Left pons\n"] {
        assert_eq!(atlas(list).names(), ["Left insula", "Right insula", "Left pons"], "{list}");
    }
}

fn awkward_text() -> impl Strategy<Value = String> {
    let known = [
        "<script>", "=SUM(A1)", "../x", "n/a", "", "007", "1.50", "-1", "'", "'=1", "#x", " a ", "true",
        "a\r\nb",
    ];
    prop_oneof![
        proptest::sample::select(known.to_vec()).prop_map(str::to_owned),
        "[-=+@'\"#%/,;|\t\n .01aé]{0,5}"
    ]
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn any_matrix_reads_back_bit_for_bit(
        (rows, columns) in (1..7_usize, 1..7_usize),
        values in proptest::collection::vec(prop_oneof![any::<f64>(), (0..4).prop_map(f64::from), Just(f64::NAN), Just(f64::INFINITY)], 36),
        whole in any::<bool>(),
        name in proptest::sample::select(vec!["m.csv", "m.tsv", "m.txt", "m.csv.gz", "m.npy", "m.npz", "m.mat"]),
    ) {
        let matrix = Array2::from_shape_fn((rows, columns), |(i, j)| if whole { (i * columns + j) as f64 } else { values[6 * i + j] });
        let folder = Scratch::new();
        io::write_matrix(folder.path(name), matrix.view()).unwrap();
        let read = io::read_matrix(folder.path(name)).unwrap();
        prop_assert_eq!(read.mapv(f64::to_bits), matrix.mapv(f64::to_bits));
    }

    #[test]
    fn users_text_reads_back_unchanged_and_is_never_a_formula(
        texts in proptest::collection::vec(proptest::option::weighted(0.9, awkward_text()), 1..6),
        header in proptest::sample::select(vec!["name", "note", "=x", "a b", "a,b"]),
        alone in any::<bool>(),
        name in proptest::sample::select(vec!["t.csv", "t.tsv"]),
    ) {
        let mut table = Table::new([(header, Column::from(texts.clone()))]).unwrap();
        if !alone {
            table = table.with_column("value", vec![-1.5; texts.len()]).unwrap();
        }
        let folder = Scratch::new();
        table.save(folder.path(name)).unwrap();
        let written = std::fs::read_to_string(folder.path(name)).unwrap();
        let read = io::read_table(folder.path(name)).unwrap();
        prop_assert_eq!(read.text(header).ok(), Some(texts.clone()), "{}", written);
        let first = texts[0].as_deref().unwrap_or("");
        let cell = written.split_once('\n').unwrap().1.trim_start_matches('"');
        prop_assert!(!first.starts_with(['=', '+', '-', '@']) || cell.starts_with('\''), "{}", written);
    }

    #[test]
    fn safe_file_names_are_distinct_and_stay_in_their_folder(a in awkward_text(), b in ".{0,300}") {
        for name in [io::safe_file_name(&a), io::safe_file_name(&b)] {
            prop_assert!((1..=100).contains(&name.len()) && !name.starts_with(['.', '-']));
            prop_assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || "%-_.~".contains(c)));
        }
        prop_assert_eq!(a == b, io::safe_file_name(&a) == io::safe_file_name(&b));
    }
}

#[test]
fn a_label_in_two_spellings_and_a_row_of_totals_are_noted() {
    let notes = |last: &str| {
        let folder = Scratch::new();
        let path = folder
            .write("people.csv", format!("id,group,blood,age\na,control,A+,30\nb,patient,A-,41\n{last}\n"));
        let (table, notes) = noted(|progress| io::read_table_with(&path, &Default::default(), progress));
        assert_eq!(table.unwrap().len(), 3);
        notes
    };
    assert_eq!(notes("c,control,A+,52"), "");
    for spelling in ["Control", "control.", "ｃｏｎｔｒｏｌ"] {
        assert_says(
            &notes(&format!("c,{spelling},A+,52")),
            &[&format!("`group` has both `control` and `{spelling}`")],
        );
    }
    let accents = Scratch::new();
    let path = accents.write("sites.csv", "id,site\na,Li\u{e8}ge\nb,Lie\u{300}ge\n");
    let (_, accented) = noted(|progress| io::read_table_with(&path, &Default::default(), progress));
    assert_says(&accented, &["`site` has both"]);
    assert_says(&notes("Total,,,71"), &["the last row, `Total`"]);
}
