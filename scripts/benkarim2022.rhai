// Benkarim et al. (2022): a Riemannian approach to predicting brain function from the structural connectome.
//
//     connectolab run benkarim2022 --set cohort=study/ --set out=results/
//
// Several cohorts, separated by commas, are compared as parcellations; the first gets every analysis. Without
// `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions. The first `train` subjects
// train (half, up to the paper's 50), and the rest are held out.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let cohorts = if source == "" { [demo_cohort(size)] } else { source.split(",").map(|path| cohort(path)) };
let c = cohorts[0];
let out = arg("out", "benkarim2022");
let walks = arg("walks", 10);
let train = arg("train", min(c.len / 2, 50));
let split = #{ train: train, covariates: [] };

let report = page("The Riemannian model (Benkarim et al., 2022)").subtitle(`${c}`);
report.reference("Benkarim O, et al. (2022). NeuroImage 257, 119299.");
let note = if c.is_synthetic { "synthetic data" } else { "" };
let against_walks = #{ x_label: "Longest walk", note: note };
let has_networks = c.atlas.networks.len() > 0;

report.heading("Accuracy against walk length");
let model = riemannian(#{ walks: walks });
let by_walk = sweep_walks(model, c, split);
let stages = by_walk.table.select(["model", "walks"]);
let is_stage = |row| row.model != "group_mean";
report.figure("walks", by_walk.plot(),
    "Held-out r with walks up to each length. Each fit starts from the shorter one.");
report.attach("walks", by_walk.table);

report.heading("Against other models");
let single_length = riemannian(#{ walks: walks, single_length: true }).named("single_length");
let shared_rotation = riemannian(#{ walks: walks, rotations: "shared" }).named("shared_rotation");
let e = evaluate([diffusion(), series(), mkl(), spectral(), single_length, shared_rotation, model], c, split);
report.table("comparison", e.headline,
    "The paper's comparison, with the group mean that it lacks. Its SDK is diffusion, and its NLSA series.");
report.figure("comparison", e.plot_models(), "Each held-out subject's r, and the gain over the group mean.");
report.figure("fc", e.plot_fc("riemannian"), "One held-out subject's measured and predicted FC.");

report.heading("Weightings of the SC");
let weightings = [by_walk.table.with_column("weights", "count")];
for weights in if c.has_lengths { ["binary", "length_rbf"] } else { ["binary"] } {
    weightings.push(
        sweep_walks(model, c.prepare_sc(#{ weights: weights }), split).table.with_column("weights", weights)
    );
}
let weightings = concat(weightings);
report.figure("weightings", line(weightings, "walks", "r", against_walks + #{ by: "weights", y_label: "Held-out r" }),
    "Accuracy with each weighting.");
report.attach("weightings", weightings);
if !c.has_lengths { report.note("The cohort has no fibre lengths, so the length-based SC is left out."); }

report.heading("What the model learned");
let fit = model.fit(c.select(0..train));
report.figure("parameters", grid([fit.plot_weights(), fit.plot_rotations()]),
    "The kernels' weights (a), and the rotations by multidimensional scaling of their geodesic distances (b).");

report.heading("Regions, networks and the gradient");
if has_networks {
    let errors = by_walk.evaluation.networks.filter(is_stage).join(stages, "model");
    let options = #{
        by: "network",
        low: "error_low",
        high: "error_high",
        error_bars: true,
        y_label: "Regional error, log(1 − r)",
    };
    report.figure("networks", line(errors, "walks", "error", against_walks + options),
        "Each network's error, with its 95% interval over subjects.");
    report.attach("networks", errors);
} else {
    report.note("The atlas has no networks, so their errors are left out.");
}
if c.atlas.regions.has("x") {
    let shown = stages.filter(|stage| stage.walks <= 3 || stage.walks == walks)["model"];
    let errors = by_walk.evaluation.regions.filter(is_stage)["error"];
    let limits = [quantile(errors, 0.01), quantile(errors, 0.99)];
    let maps = shown.map(|label| {
        brain(by_walk.evaluation.regional_error(label), c.atlas, #{ title: label, limits: limits, label: "log(1 − r)" })
    });
    report.figure("regions", grid(maps, #{ note: note }), "Regional error, averaged over the held-out subjects.");
    let tests = stages["model"].map(|label| by_walk.evaluation.error_gradient(label));
    let gradient = stages.with_column("r", tests.map(|test| test.r)).with_column("p", tests.map(|test| test.p));
    report.figure(
        "gradient",
        line(gradient, "walks", "r", against_walks + #{ y_label: "r of error with the gradient", reference: 0 }),
        "The regional error's correlation with the principal FC gradient."
    );
    report.table("gradient", gradient.without("model"), "The same correlations, with their p against spatial nulls.");
} else {
    report.note("The atlas has no coordinates, so the error maps and their test against the gradient are left out.");
}

report.heading("Perturbed connectomes");
let held_out = c.select(train..c.len);
let curves = [];
for kind in ["weights", "connections"] {
    for tenths in 0..10 {
        let scores = fit.score(held_out.perturb(#{ kind: kind, share: tenths / 10.0 }));
        curves.push(#{ kind: kind, share: tenths / 10.0, r: mean(scores), sd: sd(scores) });
    }
}
let curves = table(curves, ["kind", "share", "r"]);
let options = #{
    by: "kind",
    error: "sd",
    x_label: "Share of connections perturbed",
    y_label: "Held-out r",
    note: note,
};
report.figure("perturbation", line(curves, "share", "r", options),
    "The model fitted to intact SCs, on perturbed ones: mean and standard deviation over subjects.");
report.attach("perturbation", curves);

report.heading("Subcortex and parcellations");
let variants = cohorts.map(|each| each.named(`${each.name}, ${each.n_regions} regions`));
let cortex = if has_networks {
    c.select_regions(|region| region.network != () && region.network != "Subcortex")
} else {
    c
};
if cortex.n_regions < c.n_regions {
    variants.push(cortex.named(`${c.name}, the ${cortex.n_regions} regions of the cortical networks`));
} else {
    report.note("No region lies outside the cortical networks, so the comparison without the subcortex is left out.");
}
if cohorts.len() == 1 { report.note("One cohort was given, so the comparison of parcellations is left out."); }
let scores = variants.map(|each| evaluate(model, each, split).headline.with_column("cohort", each.name));
report.table("parcellations", concat(scores).select(["cohort", "model", "r", "gain", "gain_p"]),
    "Accuracy on each set of regions. Each r is over its own pairs.");

report.verdict(e.verdict).heading("Methods").paragraph(e.methods).save(out);
print(e.verdict);
print(`The report is ${out}/report.html`);
