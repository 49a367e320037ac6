//! `check` finds planted faults, and none where there are none.

use std::process::Command;

use connectolab::data::{Cohort, Fc, Sc, Scan};
use connectolab::io::{self, Check};
use rand::seq::SliceRandom;

use super::saving::small_cohort;
use super::*;

fn check(cohort: &Cohort) -> Check {
    let folder = Scratch::new();
    cohort.save(folder.root()).unwrap();
    io::check(folder.root(), &Progress::default()).unwrap()
}

#[test]
fn all_problems_are_listed_at_once_and_the_command_fails() {
    let folder = super::cohorts::study();
    let run = |settings: &[&str]| {
        Command::new(env!("CARGO_BIN_EXE_connectolab"))
            .arg("check")
            .arg(folder.root())
            .args(settings)
            .output()
            .unwrap()
    };
    assert_eq!(run(&[]).status.code(), Some(0));
    folder.write("sc/sub-2.csv", csv(&-sc(0)));
    folder.write("fc/sub-10.csv", csv(&fc(2)).replacen("0.125", "nan", 1));
    folder.write("sc/sub-3.csv", csv(&sc(0)));
    let output = run(&[]);
    assert_eq!(output.status.code(), Some(1));
    let expected = [
        "SC of sub-2: a negative",
        "FC of sub-10: NaN",
        "sub-3 has SC but no FC",
        "SC density",
        "3 problems",
    ];
    assert_says(&String::from_utf8_lossy(&output.stdout), &expected);
    assert_eq!(
        run(&["--set", "negative=abs", "--set", "missing=zero", "--set", "exclude=3,10"]).status.code(),
        Some(0)
    );
    assert_eq!(run(&["--set", "negativ=abs"]).status.code(), Some(2));
}

#[test]
fn outliers_duplicates_and_isolated_regions_are_warned_of() {
    let clean = small_cohort(12);
    let found = check(&clean);
    assert!(found.is_usable() && found.warnings.is_empty(), "{found}");

    let mut scans = clean.scans().to_vec();
    scans[3].fc = scans[8].fc.clone();
    let noise = crate::support::random_matrix(30, 30, 0) * 0.1;
    scans[5].fc = Some(Fc::new(&noise + &noise.t(), clean.fc_scale().unwrap()).unwrap());
    let mut weights = scans[1].sc().unwrap().matrix().to_owned();
    weights.row_mut(7).fill(0.0);
    weights.column_mut(7).fill(0.0);
    scans[1].sc = Some(Sc::new(weights).unwrap());
    let found = check(&Cohort::new(scans, clean.atlas().clone()).unwrap());
    let ids = clean.ids();
    let warning = |start: &str| {
        found.warnings.iter().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{found}"))
    };
    assert_says(warning("duplicate"), &["FC", ids[3], ids[8]]);
    assert_says(warning("outlying FC"), &[ids[5]]);
    assert_says(warning("isolated"), &[&clean.atlas().names()[7], ids[1]]);
    assert_eq!(found.subjects.numbers("isolated").unwrap().sum(), 1.0);
    assert!(found.is_usable());
}

#[test]
fn regions_in_different_orders_are_warned_of() {
    let cohort = small_cohort(6);
    let mut shuffled = Vec::from_iter(0..30);
    shuffled.shuffle(&mut connectolab::rng::stream(0, "test order", 0));
    for order in [shuffled, Vec::from_iter((0..30).map(|at| at / 2 + 15 * (at % 2)))] {
        let reorder = |scan: &Scan| {
            Ok(Scan { fc: scan.fc.as_ref().map(|fc| fc.select_regions(&order)).transpose()?, ..scan.clone() })
        };
        assert_says(&check(&cohort.map_scans(reorder).unwrap()).to_string(), &["different orders"]);
    }
}

#[test]
fn a_cohort_without_sc_gets_a_note_and_no_warning() {
    let found = check(&small_cohort(6).map_scans(|scan| Ok(Scan { sc: None, ..scan.clone() })).unwrap());
    assert_says(&found.notes.join("\n"), &["the cohort has no SC"]);
    assert!(found.warnings.iter().all(|warning| !warning.contains("no SC")), "{found}");
}

#[test]
fn a_single_file_is_described_as_what_it_is() {
    let folder = Scratch::new();
    let text = csv(&sc(0));
    let cases = [
        (fixture("people.csv"), "Table: 3 rows", true),
        (
            folder.write("narrow.csv", "participant_id,sex,age\na,F,20\nb,M,30\nc,F,44\nd,M,51\n"),
            "Table: 4 rows",
            true,
        ),
        (folder.write("sides.csv", "name,hemisphere\na,L\nb,R\nc,L\nd,R\n"), "Table: 4 rows", true),
        (fixture("lh.pial"), "Surface: 6 vertices", true),
        (fixture("right.label.gii"), "Labels: 2 regions", true),
        (fixture("cells.mat"), "3 subjects × 6 regions", true),
        (fixture("version3.npy"), "Numbers: 3 × 4", true),
        (fixture("pandas_names.csv"), "hold SC", true),
        (fixture("fc.pconn.nii"), "hold FC", true),
        (fixture("pickled.npy"), "pickled", false),
        (folder.write("cut.csv", &text[..text.len() - 5]), "truncated", false),
        (folder.write("short.csv", Vec::from_iter(text.lines().take(4)).join("\n")), "truncated", false),
        (folder.path("absent.csv"), "no such file", false),
    ];
    for (path, expected, is_usable) in cases {
        let found = io::check(&path, &Progress::default()).unwrap();
        assert_says(&found.to_string(), &[expected]);
        assert_eq!(found.is_usable(), is_usable, "{found}");
    }
}

#[test]
fn codes_for_missing_values_are_warned_of_and_fair_values_are_not() {
    let folder = Scratch::new();
    let text = "participant_id,age,iq,sex,side,score,motion\n\
        sub-001,-999,99,1,-1,-1,0.1\n\
        sub-002,34,104,2,1,12,0.3\n\
        sub-003,-999,88,99,1,20,-1\n\
        sub-004,77,121,1,-1,3,-0.4\n\
        sub-005,58,999,2,1,7,0.6\n";
    let path = folder.write("people.csv", text);
    let cohort = small_cohort(5).with_participants(&io::read_table(&path).unwrap()).unwrap();
    for found in [io::check(&path, &Progress::default()).unwrap(), check(&cohort)] {
        let starts =
            Vec::from_iter(found.warnings.iter().map(|line| line.split(", and counts").next().unwrap()));
        let expected = [
            "`age` is -999 for sub-001, sub-003",
            "`iq` is 999 for sub-005",
            "`sex` is 99 for sub-003",
            "`score` is -1 for sub-001",
        ];
        assert_eq!(starts, expected);
        assert!(found.is_usable());
    }
}
