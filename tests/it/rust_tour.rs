//! The code of `notebooks/tour_rust.ipynb` compiles, and each value that ends a cell can display itself.

#[expect(dead_code, reason = "it is here to be compiled; `.ci/evcxr` runs the notebook")]
fn tour() -> Result<(), Box<dyn std::error::Error>> {
    use connectolab::prelude::*;

    let progress = Progress::printing();
    let cohort: Cohort = demo_cohort(&DemoOptions::default(), &progress)?;
    cohort.evcxr_display();

    cohort.atlas().distances()?.evcxr_display();

    let training: Cohort = cohort.select(&Vec::from_iter(0..50))?;
    let fit = Riemannian::default().fit(&training, &progress)?;
    fit.evcxr_display();

    triangles(
        cohort.fc(55)?.matrix(),
        fit.predict(cohort.sc(55)?)?.matrix(),
        &HeatmapOptions {
            lower_label: "Measured".into(),
            upper_label: "Predicted".into(),
            ..Default::default()
        }
        .ordered_by(cohort.atlas()),
    )?
    .evcxr_display();

    let evaluation: Evaluation = evaluate(
        &[Direct::default().into(), Riemannian::default().into()],
        &cohort,
        &EvaluateOptions::default(),
        &progress,
    )?;
    evaluation.evcxr_display();

    evaluation.plot_models(&Default::default())?.evcxr_display();

    let mut session = Session::new();
    session.set("c", &cohort)?;
    session.set("e", &evaluation)?;
    session.eval(r#"fn gains(e) { e.scores("riemannian") - e.scores("group_mean") }"#)?;

    session.eval(r#"
    let gain = gains(e);
    scatter(c.participants["age"], gain, #{ x_label: "Age (years)", y_label: "Gain in r over the group mean" })
"#)?.evcxr_display();

    let gain: Array1<f64> = session.get("gain")?;
    println!(
        "The model beats the group mean in {} of {} people.",
        gain.iter().filter(|&&g| g > 0.0).count(),
        gain.len()
    );
    drop(session);

    Ok(())
}

#[test]
fn every_cell_of_the_rust_tour_is_compiled_here() {
    // The layout and its trailing commas are rustfmt's.
    let bare = |code: &str| code.replace(|c: char| c.is_whitespace() || c == ',', "");
    let notebook = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/notebooks/tour_rust.ipynb"));
    let notebook: serde_json::Value = serde_json::from_str(notebook).unwrap();
    let mut code = String::new();
    for cell in notebook["cells"].as_array().unwrap().iter().filter(|cell| cell["cell_type"] == "code") {
        let lines = cell["source"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
        code.extend(lines.map(bare));
        code += if code.ends_with(';') { "" } else { ".evcxr_display();" };
    }
    assert!(code.starts_with("useconnectolab::prelude::*;let"), "the tour opens with one `use`");
    assert!(bare(include_str!("rust_tour.rs")).contains(&code), "copy the notebook's cells into `tour`");
}
