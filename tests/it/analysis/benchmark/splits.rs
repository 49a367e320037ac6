//! Splits go out as a table, and come back in any common layout.

use connectolab::analysis::{EvaluateOptions, Evaluation, GivenSplits, SplitOptions, evaluate, splits};
use connectolab::data::Cohort;
use connectolab::stats::{TTest, pearson};
use connectolab::{NoteKind, Result};

use super::{assert_says, direct, in_families, score, warnings, with_sessions, words};
use crate::support::assert_close;
use crate::support::networks::{demo, quiet};

/// Evaluates on a file with this text.
fn on_text(cohort: &Cohort, text: &str) -> Result<Evaluation> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("splits.csv");
    std::fs::write(&path, text).unwrap();
    let splits = Some(GivenSplits::File(path));
    evaluate(
        &[direct()],
        cohort,
        &EvaluateOptions { splits, permutations: 19, ..Default::default() },
        &quiet(),
    )
}

/// A header, and a line for each of six people in each of `splits`.
fn lines(header: &str, splits: usize, line: impl Fn(usize, usize) -> String) -> String {
    let rows = (0..splits).flat_map(|split| (1..=6).map(move |person| (split, person)));
    rows.fold(header.to_owned(), |text, (split, person)| format!("{text}\n{}", line(split, person)))
}

fn role(split: usize, person: usize) -> &'static str {
    if person % 3 == split { "test" } else { "train" }
}

#[test]
fn our_table_gives_the_evaluation_that_its_options_give() {
    let cohort = in_families(demo(12, 16), 2);
    let groups = Some("family".to_owned());
    let cases = [
        SplitOptions { folds: Some(3), repeats: 2, groups, seed: 4, ..Default::default() },
        SplitOptions { folds: Some(4), stratify: Some("sex".into()), ..Default::default() },
        SplitOptions { train: Some(8), ..Default::default() },
    ];
    for options in cases {
        let table = splits(&cohort, &options, &quiet()).unwrap();
        assert_eq!(table.columns(), ["split", "participant_id", "role"]);
        let SplitOptions { folds, repeats, train, groups, stratify, seed, .. } = options;
        let shared = EvaluateOptions { groups, seed, permutations: 19, ..Default::default() };
        let drawn = EvaluateOptions { folds, repeats, train, stratify, ..shared.clone() };
        let given = EvaluateOptions { splits: Some(table.into()), ..shared };
        let [drawn, given] =
            [drawn, given].map(|options| evaluate(&[direct()], &cohort, &options, &quiet()).unwrap());
        assert_eq!((&drawn.summary, &drawn.subjects), (&given.summary, &given.subjects));
    }
}

#[test]
fn tables_as_people_save_them_give_one_result() {
    let cohort = demo(6, 16);
    let plain = lines("split,participant_id,role", 3, |s, p| format!("{s},sub-00{p},{}", role(s, p)));
    let expected = on_text(&cohort, &plain).unwrap();
    assert_eq!(words(&expected.subjects, "participant_id")[..2], ["sub-003", "sub-006"]);
    let upper = |s, p| role(s, p).to_uppercase();
    let layouts = [
        lines("\u{feff}Subject;Set;Fold\r", 3, |s, p| format!("{p};{};fold_{}\r", upper(s, p), s + 9)),
        lines(",fold,id,split", 3, |s, p| format!("{},{},00{p},{}", 6 * s + p, 2 - s, role(2 - s, p))),
        lines("participant_id,fold", 1, |_, p| format!("sub-00{p},{}", p % 3)),
        lines("participant_id,a,b,c", 1, |_, p| {
            format!("sub-00{p},{},{},{}", role(0, p), role(1, p), role(2, p))
        }),
        plain.replace("test", "val"),
        format!("{plain}\n0,sub-001,train"),
    ];
    for text in layouts {
        assert_eq!(on_text(&cohort, &text).unwrap().subjects, expected.subjects, "{text}");
    }
}

#[test]
fn repeats_are_told_apart_in_any_order() {
    let fold = |repeat: usize, person: usize| if repeat == 0 { person % 2 } else { person / 4 };
    let by_columns = lines("subject,repeat,fold", 2, |r, p| format!("sub-00{p},{r},{}", fold(r, p)));
    let interleaved = lines("split,subject,role", 4, |s, p| {
        format!("{s},sub-00{p},{}", if fold(s % 2, p) == s / 2 { "test" } else { "train" })
    });
    let [first, second] = [by_columns, interleaved].map(|text| on_text(&demo(6, 16), &text).unwrap());
    assert_eq!(first.subjects, second.subjects);
    assert_eq!(words(&first.subjects, "repeat")[..12].concat(), "000000111111");
}

#[test]
fn someone_in_neither_role_neither_trains_nor_tests() {
    let cohort = demo(6, 16);
    let text = "subject,split\nsub-001,train\nsub-002,validation\nsub-003,\nsub-005,test\nsub-006,test";
    let evaluation = on_text(&cohort, text).unwrap();
    let mean = cohort.select(&[0, 1]).unwrap().mean_fc().unwrap().edges();
    let baseline = evaluation.scores("group_mean").unwrap();
    assert_close(baseline[0], pearson(&mean, &cohort.fc(4).unwrap().edges()), 1e-12);
    let paired = TTest::one_sample(&(evaluation.scores("direct").unwrap() - baseline));
    assert_close(evaluation.summary.numbers("gain_p").unwrap()[1], paired.p, 1e-9);
    assert!(
        evaluation
            .notes()
            .any(|note| note.kind == NoteKind::LeftOut && note.text.contains("sub-003, sub-004"))
    );
}

#[test]
fn splits_may_test_some_people_often_and_others_never() {
    let tests = [[1, 2], [2, 3], [1, 3], [4, 5]];
    let text = lines("split,subject,role", 4, |s, p| {
        format!("{s},sub-00{p},{}", if tests[s].contains(&p) { "test" } else { "train" })
    });
    let evaluation = on_text(&demo(6, 16), &text).unwrap();
    assert_eq!(evaluation.held_out().unwrap().len(), 5);
    assert!(evaluation.summary.numbers("gain_low").unwrap()[1].is_finite());
    assert!(evaluation.page(&quiet()).unwrap().html().contains("4 given splits, which test 5 subjects"));
}

#[test]
fn a_row_names_one_session_or_all_of_a_person() {
    let cohort = with_sessions(4);
    let table = splits(&cohort, &SplitOptions { folds: Some(2), ..Default::default() }, &quiet()).unwrap();
    assert_eq!(table.columns(), ["split", "participant_id", "session", "role"]);
    let by_person = table.select(&["split", "participant_id", "role"]).unwrap();
    let [first, second] = [table, by_person].map(|table| score(direct(), &cohort, &table).unwrap());
    assert_eq!(first.subjects, second.subjects);

    let text = "subject,ses,role\nsub-0,,train\nsub-1,1,train\nsub-2,ses-02,test";
    assert_eq!(words(&on_text(&cohort, text).unwrap().held_out().unwrap(), "session"), ["2"]);
    assert_says(on_text(&cohort, &format!("{text}\nsub-1,2,test")).unwrap_err(), &["both roles", "sub-1"]);
    assert_says(on_text(&cohort, &format!("{text}\nsub-1,3,train")).unwrap_err(), &["sub-1 (session 3)"]);
}

#[test]
fn an_unfit_table_is_refused_with_its_fault() {
    let cases: [(&str, &[&str]); 6] = [
        (
            "split,subject,role\na,sub-001,train\na,sub-001,test",
            &["both roles", "sub-001", "`a`", "splits.csv"],
        ),
        ("split,subject,role\na,sub-001,train\na,sub-099,test", &["unknown ID", "sub-099"]),
        ("split,subject,role\na,sub-001,train\na,sub-002,tset", &["row 2", "`tset`"]),
        ("split,subject,role\na,sub-001,train\nb,sub-002,test", &["nobody is tested", "`a`"]),
        ("split,person,role\na,sub-001,train\na,sub-002,test", &["IDs", "participant_id"]),
        ("subject,age\nsub-001,20\nsub-002,30", &["who trains"]),
    ];
    for (text, parts) in cases {
        assert_says(on_text(&demo(6, 16), text).unwrap_err(), parts);
    }
}

#[test]
fn relatives_on_both_sides_get_a_warning() {
    let cohort = in_families(demo(6, 16), 2);
    let warned = |fold: fn(usize) -> usize| {
        let text = lines("subject,fold", 1, |_, p| format!("sub-00{p},{}", fold(p - 1)));
        warnings(on_text(&cohort, &text).unwrap().notes()).iter().any(|text| text.contains("relatives"))
    };
    assert!(warned(|person| person % 2) && !warned(|person| person / 2));
}
