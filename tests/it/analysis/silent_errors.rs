//! Ordinary slips in a script that would give a wrong answer get a warning or a refusal, and the same script without
//! the slip stays quiet.

use connectolab::script::{Session, Value};
use connectolab::{Result, Severity};
use tempfile::TempDir;

use crate::support::fixture;

/// Runs `code` with a clean cohort `c`, the same cohort `d` with its regions reversed, and a `file` to write.
fn run(code: &str) -> Result<Value> {
    let (folder, mut session) = (TempDir::new().unwrap(), Session::new());
    session.set("file", folder.path().join("file.csv").display().to_string()).unwrap();
    let cohorts = "let c = demo_cohort(#{ subjects: 12, regions: 30, extras: false });
        let back = []; for i in 0..30 { back.push(29 - i) }
        let d = c.select_regions(back);";
    session.eval(&format!("{cohorts} {code}")).map_err(|failure| failure.error().clone())
}

fn warnings(code: &str) -> Vec<String> {
    let history = run(code).unwrap().history();
    history.notes().filter(|note| note.severity == Severity::Warning).map(ToString::to_string).collect()
}

/// `code` warns with `slip` in the place of its `$`, and is quiet with `right` there.
#[track_caller]
fn assert_caught(code: &str, slip: &str, right: &str, words: &str) {
    let told = warnings(&code.replace('$', slip));
    assert!(told.iter().any(|warning| warning.contains(words)), "{code}: {told:?}");
    assert_eq!(warnings(&code.replace('$', right)), [""; 0], "{code}");
}

#[test]
fn values_in_two_orders_of_regions_are_not_paired_in_silence() {
    for code in [
        "coupling(c.sc(0), $.fc(0))",
        "group_mean().fit(c).predict($.sc(0))",
        "gradients($.mean_fc()).align(gradients(c.mean_fc()))",
        "sgfc($.consensus_sc(), $.mean_fc(), c.atlas)",
        "c.fc(0).edges() - 2 * $.fc(1).edges()",
        "brain(gradients($.mean_fc()).maps.column(0), c.atlas)",
        "direct().fit(c).predict(d).fc(0).matrix - $.fc(0).matrix",
        r#"$.atlas.regions.select(["name", "y"]).save(file);
           compare_maps(read_vector(file), c.sc(0).strength(), moran(c.atlas, #{ n: 9 }))"#,
    ] {
        assert_caught(code, "d", "c", "different orders");
    }
}

#[test]
fn a_matrix_remembers_the_order_of_its_file() {
    let code = r#"let saved = table(#{ name: $.atlas.names });
        for i in 0..30 { saved = saved.with_column($.atlas.names[i], $.sc(0).matrix.column(i)) }
        saved.save(file);
        direct().fit(c).predict(read_sc(file))"#;
    assert_caught(code, "d", "c", "different orders");
}

#[test]
fn values_that_were_reordered_by_hand_or_by_name_are_left_alone() {
    for code in [
        "c.sc(0).strength() - d.sc(0).strength()[back]",
        "coupling(c.sc(0), d.fc(0).select_regions(back))",
        "direct().fit(c).score(d) - direct().fit(d).score(d)",
        "c.sc(0).strength().sort() - d.sc(0).strength().sort()",
    ] {
        assert_eq!(warnings(code), [""; 0], "{code}");
    }
}

#[test]
fn averages_name_the_subject_whose_matrix_is_empty() {
    let scaled = |kind| {
        format!(
            "let first = c.{kind}(0).matrix; c.map_{kind}(|m| m.matrix * if all(m.matrix == first) {{ $ }} else {{ 1 }})"
        )
    };
    for average in ["mean_fc()", "mean_fc_in(\"z\")", "shuffles()"] {
        assert_caught(&format!("{}.{average}", scaled("fc")), "0", "1", "sub-001 is all zero");
    }
    assert_caught(&format!("{}.consensus_sc()", scaled("sc")), "0", "1", "sub-001");
}

#[test]
fn shuffles_refuse_copies_of_one_fc() {
    let error = run("let first = c.fc(0); shuffles(c.map_fc(|fc| first))").unwrap_err();
    assert!(error.message().contains("duplicate subjects"), "{error}");
}

#[test]
fn codes_for_a_missing_value_are_quoted_in_covariates_and_in_plain_values() {
    for test in [
        r#"compare_groups(c, random(12), "sex", #{ covariates: ["age"], n: 9 })"#,
        r#"compare_groups(c, age, "sex", #{ n: 9 })"#,
        r#"glm(c, age, "sex", #{ permutations: 9 })"#,
        r#"glm(c, c.participants.select(["participant_id", "age"]), "sex", #{ permutations: 9 })"#,
    ] {
        let code = format!(
            r#"let age = c.participants.age; age[2] = $;
               c = c.with_participants(c.participants.with_column("age", age)); {test}"#
        );
        assert_caught(&code, "-999", "40", "is -999 for sub-003");
    }
    let map = "let map = random(30); map[0] = $; map.save(file); read_map(file, c.atlas)";
    assert_caught(map, "-999", "0", "is -999 for LH_Vis_1");
}

#[test]
fn scrubbing_after_a_filter_is_too_late() {
    for steps in [
        "bandpass(0.01, 0.1).scrub(moved)",
        "modwt(2).detrend().scrub(moved)",
        "clean(#{ band: [0.01, 0.1] }).clean(#{ displacement: moved })",
    ] {
        let code = format!("let moved = zeros(400); moved[50] = $; timeseries(random(400, 5), 0.8).{steps}");
        assert_caught(&code, "2", "0", "filtered before they were scrubbed");
    }
    let at_once = "let moved = zeros(400); moved[50] = 2;
        timeseries(random(400, 5), 0.8).detrend().clean(#{ band: [0.01, 0.1], displacement: moved })";
    assert_eq!(warnings(at_once), [""; 0]);
}

#[test]
fn cohorts_of_predictions_keep_their_preparation_and_say_that_they_are_predicted() {
    for predicted in [
        "direct().fit(c).predict(c)",
        "simulate(direct().fit(c), c)",
        r#"evaluate(direct(), c, #{ folds: 3, predictions: true }).predictions("direct")"#,
    ] {
        let methods =
            run(&format!("c = c.prepare_sc(#{{ keep: 0.2 }}); {predicted}")).unwrap().history().methods();
        assert!(
            methods.contains("strongest 20%") && methods.contains("prediction of the model direct"),
            "{methods}"
        );
    }
}

#[test]
fn the_ids_of_an_hdf5_stack_are_used_or_said_to_be_unreadable() {
    let read = |name: &str, code: &str| {
        let path = fixture(&format!("io/ids_{name}.h5"));
        run(&format!(r#"let stack = cohort(#{{ sc: {path:?}, unpaired: "keep" }}); {code}"#))
    };
    let weights = read("attribute", r#"["anna", "ben", "carl"].map(|id| max(stack.sc(id).edges()))"#);
    assert_eq!(weights.unwrap().get::<Vec<f64>>().unwrap(), [1.0, 2.0, 3.0]);
    for name in ["opaque", "string_object"] {
        let history = read(name, "stack").unwrap().history();
        assert!(
            history.notes().any(|note| note.text.contains("the IDs in `subjects` cannot be read")),
            "{history:?}"
        );
    }
}
