//! Tables: their verbs, their display and their charts.

use std::sync::{Arc, Mutex};

use connectolab::Progress;
use connectolab::data::{Cell, Column, Table};
use connectolab::plot::Figure;
use connectolab::progress::Event;
use connectolab::script::Session;
use proptest::prelude::*;

use crate::arrays::{assert_numbers, assert_refused};

const NAN: f64 = f64::NAN;

/// A session with a table `t`, and the notes that it gives.
fn session() -> (Session, Arc<Mutex<Vec<String>>>) {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&notes);
    let mut session = Session::with_progress(Progress::new(move |event| {
        if let Event::Note(note) = event {
            sink.lock().unwrap().push(note.to_owned());
        }
    }));
    let columns = r#"id: 0..5, sex: ["M", "F", "M", (), "F"], iq: [100, 90, 120, 110, ()]"#;
    session.eval(&format!("let t = table(#{{ {columns} }});")).unwrap();
    (session, notes)
}

#[test]
fn a_filter_counts_the_rows_that_it_drops_for_a_missing_value() {
    let (mut session, notes) = session();
    let filters = ["t.filter(t.iq > 95).id", "t[t.iq > 95].id", "t.filter(|row| row.iq > 95).id"];
    assert_numbers(&mut session, &filters.map(|code| (code, &[0.0, 2.0, 3.0][..])));
    assert_eq!(*notes.lock().unwrap(), ["dropped 1 of 5 rows for a missing value"; 3]);

    let table: Table = session.get("t").unwrap();
    let is_male = |row: &Vec<(String, Cell)>| row[2].1.clone().into_text().map(|sex| sex == "M");
    assert_eq!(table.filter_rows(is_male, &Progress::default()).unwrap(), table.take(&[0, 2]).unwrap());
}

#[test]
fn the_verbs_give_what_is_worked_out_by_hand() {
    assert_numbers(
        &mut session().0,
        &[
            (r#"t.sort("iq", #{ descending: true }).id"#, &[2.0, 3.0, 0.0, 1.0, 4.0]),
            (r#"t.sort(["sex", "iq"]).id"#, &[1.0, 4.0, 0.0, 2.0, 3.0]),
            (r#"t.sort("sex").group_by("sex").mean().iq"#, &[90.0, 110.0, 110.0]),
            (r#"t.group_by("sex").mean().iq"#, &[110.0, 90.0, 110.0]),
            (r#"t.group_by("sex").count()["count"]"#, &[2.0, 2.0, 1.0]),
            (r#"t.sort("id").group_by(["id", "sex"]).len + t.head(0).group_by("sex").mean().len"#, &[5.0]),
            (
                r#"t.group_by("sex").aggregate(#{ iq: ["count", "max"] }).without("sex").to_matrix()"#,
                &[2.0, 120.0, 1.0, 90.0, 1.0, 110.0],
            ),
            (r#"t.join(table(#{ sex: ["F", "F", ()], k: [7, 8, 9] }), "sex").k"#, &[7.0, 8.0, 7.0, 8.0]),
            (
                r#"t.join(table(#{ id: [3.0], iq: [1] }), "id", #{ how: "left" }).iq_right"#,
                &[NAN, NAN, NAN, 1.0, NAN],
            ),
            (r#"let d = t.describe()[1]; [d.missing, d.mean, d.median, d.q25]"#, &[1.0, 105.0, 105.0, 97.5]),
            ("concat([t.tail(1), table([#{ id: 0.5 }])]).id", &[4.0, 0.5]),
            ("t.drop_missing().id", &[0.0, 1.0, 2.0]),
            (r#"t[t.sex.is_in(["F"])].id"#, &[1.0, 4.0]),
            (r#"concat([t[t.sex == "F"], t["F" != t.sex]]).id"#, &[1.0, 4.0, 0.0, 2.0]),
            (
                r#"let u = t; u["twice"] = 2 * t.id; u.with_column("k", |row| row.twice + 1)[1..3].k"#,
                &[3.0, 5.0],
            ),
        ],
    );
}

#[test]
fn a_slip_in_a_table_is_explained() {
    assert_refused(
        &mut session().0,
        &[
            (r#"t.sort("sexx")"#, "did you mean `sex`"),
            (r#"t.group_by("sex").aggregate(#{ iq: "maen" })"#, "did you mean `mean`"),
            (r#"table(#{ a: [1, "x"] })"#, "cannot mix"),
            ("table(#{ a: [1], b: [1, 2] })", "has 2 values"),
            (r#"let a = table(#{ k: zeros(10000) }); a.join(a, "k")"#, "limit"),
            (r#"bar(t, "sex", "iq", #{ error: "id" })"#, "several rows share"),
        ],
    );
}

#[test]
fn a_chart_of_a_table_equals_the_chart_of_its_numbers() {
    let mut session = session().0;
    session
        .eval(r#"let u = table(#{ k: [2, 1, 1], g: ["a", "a", "b"], r: [5, 4, 6], e: [1, 2, 3] });"#)
        .unwrap();
    let labels = r#"x_label: "k", y_label: "r""#;
    for (long, plain) in [
        (
            r#"line(u[0..2], "k", "r", #{ error: "e" })"#,
            format!("line([1, 2], [4, 5], #{{ error: [2, 1], {labels} }})"),
        ),
        (
            r#"bar(u, "k", "r", #{ by: "g" })"#,
            format!("bar([2, 1], #{{ a: [5, 4], b: [(), 6] }}, #{{ {labels} }})"),
        ),
        // The mean of 4 and 6 has a standard error of 1, and t(1) has its 97.5th percentile at 12.7062.
        (
            r#"intervals(u, "k", "r")"#,
            format!(
                r#"intervals([2, 1], [5, 5], #{{ error: [(), 12.7062047], note: "mean and 95% interval", {labels} }})"#
            ),
        ),
    ] {
        let mut figure = |code: &str| session.eval(code).unwrap().get::<Figure>().unwrap();
        assert!(figure(long) == figure(&plain), "{long}");
    }
}

#[test]
fn a_page_in_a_script_keeps_what_is_added_to_it() {
    let code = r#"fn add(p, t) { p.table("people", t); } let p = page("A"); add(p, t); p.figure("iq", histogram(t.iq)); p"#;
    assert_eq!(session().0.eval(code).unwrap().to_string(), "Page “A”: 1 table · 1 figure");
}

#[test]
fn a_table_is_aligned_and_keeps_small_p_values() {
    let table = Table::new([
        ("model", Column::from_iter(["group_mean", "a\u{1b}[2J"])),
        ("r", vec![0.53412, -0.5].into()),
        ("age", vec![7.5, 85.0].into()),
        ("p", vec![NAN, 3.21e-7].into()),
    ]);
    let expected = "\
model             r   age       p
──────────  ───────  ────  ──────
group_mean   0.5341   7.5     n/a
a�[2J       -0.5000  85.0  3.2e-7";
    assert_eq!(table.unwrap().to_string(), expected);
}

proptest! {
    #![proptest_config(crate::support::seeded(50))]

    #[test]
    fn text_fits_any_width_and_html_holds_no_markup_of_the_user(
        name in "[a-z<>&\"\n]{0,80}",
        number in prop::num::f64::ANY,
        (rows, columns, width) in (0..200_usize, 1..12_usize, 20..150_usize),
    ) {
        let column = |k: usize| if k.is_multiple_of(2) { Column::from(vec![format!("<b>{name}"); rows]) } else { vec![number; rows].into() };
        let table = Table::new((0..columns).map(|k| (format!("<b>{name}{k}"), column(k)))).unwrap();
        let text = table.to_text(width);
        prop_assert!(text.lines().count() < 140 && text.lines().all(|line| line.chars().count() <= width), "{text}");
        prop_assert!(!table.to_html().contains("<b>"));
    }
}

#[test]
fn a_method_on_a_tables_property_adds_no_column() {
    let mut session = connectolab::script::Session::new();
    let code =
        r#"let t = table(#{ a: [1, 2], b: [3, 4] }); t.columns.filter(|name| name == "a"); t.columns.len()"#;
    assert_eq!(session.eval(code).unwrap().get::<usize>().unwrap(), 2);
}

#[test]
fn a_wide_table_finds_every_column_and_leaves_its_clones_alone() {
    let name = |place: usize| format!("c{}", place * 37 % 200);
    let mut stages = vec![Table::default()];
    for place in 0..200 {
        stages.push(stages[place].with_column(&name(place), vec![place, 0]).unwrap());
    }
    for (width, table) in stages.iter().enumerate().filter(|(width, _)| matches!(width % 64, 0 | 1 | 8 | 63))
    {
        assert_eq!(table.columns(), Vec::from_iter((0..width).map(name)));
        assert!((0..200).all(|place| table.has(&name(place)) == (place < width)));
    }
    let wide = &stages[200];
    let negated = (0..200).fold(wide.clone(), |table, place| {
        table.with_column(&name(place), -table.numbers(&name(place)).unwrap()).unwrap()
    });
    assert_eq!(wide.to_matrix().unwrap().row(0).to_vec(), Vec::from_iter((0..200).map(f64::from)));
    assert_eq!(negated.to_matrix().unwrap(), -wide.to_matrix().unwrap());
    assert_eq!(wide.with_first(&[name(130)]).unwrap().columns()[..2], [name(130), name(0)]);
    assert_eq!(wide.without(&wide.columns()).unwrap().len(), 2);

    let stacked = Table::concat(&[stages[70].clone(), wide.clone()]).unwrap();
    assert_eq!(stacked.column(&name(150)).unwrap(), Column::Integers(vec![None, None, Some(150), Some(0)]));
    let twice = (0..100).chain([3]).map(|place| (name(place), Column::from(vec![1.0])));
    assert!(Table::new(twice).unwrap_err().message().contains("two columns"));
}

#[test]
fn a_code_for_a_missing_value_is_told_where_it_counts() {
    let (mut session, notes) = session();
    let columns =
        "age: [31, -999, 12, 45, 16, 27], iq: [100, 90, 120, 95, -999, 104], score: [3, 1, 4, 1, 5, 9]";
    session.eval(&format!("let u = table(#{{ {columns} }}); let name = \"age\";")).unwrap();
    let cases = [
        ("u.filter(|row| row.age < 18 && row.score > 0)", Some("`age` is -999 for row 2")),
        ("u.filter(|row| row[name] < 18)", Some("`age` is -999 for row 2")),
        ("u.filter(u.age < 18)", Some("`age` is -999 for row 2")),
        ("u[u.iq < 100]", Some("`iq` is -999 for row 5")),
        ("correlation_test(u.score, u.age)", Some("`y` is -999 for row 2")),
        (
            "correlation_test(u.score, 0..6, #{ covariates: u.select(\"iq\") })",
            Some("`iq` is -999 for row 5"),
        ),
        ("t_test(u.iq, u.score)", Some("`a` is -999 for row 5")),
        ("paired_t_test(u.score, u.iq)", Some("`b` is -999 for row 5")),
        ("fit_line(u.age, u.score)", Some("`x` is -999 for row 2")),
        ("u.filter(|row| row.age >= 18)", None),
        ("u.filter(|row| row.score < 6)", None),
        ("u.filter(u.score < 6)", None),
        ("t_test([97, 99, 104, 92])", None),
    ];
    for (code, expected) in cases {
        session.eval(code).unwrap();
        let told = std::mem::take(&mut *notes.lock().unwrap());
        assert_eq!(told.len(), usize::from(expected.is_some()), "{code}: {told:?}");
        assert!(expected.is_none_or(|words| told[0].contains(words)), "{code}: {told:?}");
    }
}

#[test]
fn a_filter_without_an_answer_is_refused_though_other_columns_have_gaps() {
    let (mut session, _) = session();
    session.eval("let u = table(#{ a: [1, 2], b: [(), true], c: [1, ()] });").unwrap();
    let cases =
        [("u.filter(|row| if row.a > 1 { true })", "true or false"), ("u.filter(|row| row.a)", "a bool")];
    assert_refused(&mut session, &cases);
    assert_numbers(&mut session, &[("u.filter(|row| row.b).a", &[2.0][..])]);
}

#[test]
fn a_small_number_keeps_its_digits_beside_a_large_one() {
    let text = Table::new([("mean", vec![104.25, 0.137].into())]).unwrap().to_string();
    assert!(text.contains("104.2") && text.contains("0.137"), "{text}");
}
