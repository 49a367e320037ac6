// Benkarim et al. (2022): a Riemannian approach to predicting brain function from the structural connectome.
//
//     connectolab run benkarim2022 --set cohort=study/ --set out=results/
//
// Several cohorts, separated by commas, are compared as parcellations; the first gets every analysis. Without
// `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions. The first `train` people
// train (half, up to the paper's 50), and the rest are held out. The cross-validation is among those who train.

// The paired test of two scores of each held-out scan. It counts people, and not their scans.
fn paired(ids, first, second) {
    t_test(table(#{ id: ids, lead: first - second }).group_by("id").mean()["lead"])
}

// The predicted and the measured FC of one held-out scan.
fn fc_of(evaluation, model, held_out, scan, options) {
    let labels = #{ lower_label: "predicted", upper_label: "measured", label: "FC", limits: [-1, 1] };
    let predicted = evaluation.predictions(model).fc(scan);
    triangles(predicted.matrix, held_out.fc(scan).matrix, held_out.atlas, labels + options)
}

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let cohorts = if source == "" { [demo_cohort(size)] } else { source.split(",").map(|path| cohort(path)) };
let c = cohorts[0];
let out = arg("out", "benkarim2022");
let walks = arg("walks", 10);
let people = c.participants.group_by("participant_id").keys["participant_id"];
let train = arg("train", min(max(people.len, 2) / 2, 50));
let seed = arg("seed", 0);
let split = #{ train: train, covariates: [], predictions: true };

let report = page("The Riemannian model (Benkarim et al., 2022)").subtitle(`${c}`);
report.reference("Benkarim O, et al. (2022). NeuroImage 257, 119299.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };
let against_walks = origin + #{ x_label: "Longest walk" };
let accuracy = against_walks + #{ y_label: "Held-out r" };
let has_networks = c.atlas.networks.len() > 0;
let has_coordinates = c.atlas.regions.has("x");
let main = #{ main: true, claim: "longer walks on a person's SC predict their FC better, up to about three steps" };

if people.len < 2 {
    print(report.finding(main));
    report.note("The cohort is one person or one group average. Nobody can be held out, so all is left out.").save(out);
    return;
}
let training = c.select(people.extract(0..train));
let held_out = c.select(c.ids.map(|id, scan| scan).filter(|scan| c.ids[scan] !in training.ids));
let ids = held_out.ids;
// Only as many connections can move as there are unconnected pairs, and binary weights need some of those too.
let densest = max(vector(c.ids.map(|id, scan| c.sc(scan).density)));
let is_dense = densest > 0.9;
report.attach("design", table([#{ people: people.len, train: train, walks: walks, largest_density: densest }]));

report.heading("Accuracy against walk length");
report.paragraph("The control is scrambled wiring: the pairs of regions trade their weights, in one way for everyone. \
                  The model is fitted again to those SCs, which say nothing about how the brain is wired.");
let model = riemannian(#{ walks: walks });
let scrambled = scramble(c, #{ seed: seed });
let by_walk = sweep_walks(model, c, split);
let by_walk_scrambled = sweep_walks(model, scrambled, split);
let stages = by_walk.table.select(["model", "walks"]);
let labels = stages["model"];
let is_stage = |row| row.model != "group_mean";
let scores_of = |sweep| sweep.evaluation.subjects.filter(is_stage).join(stages, "model");

let rise = |sweep| sweep.evaluation.scores(labels[min(walks, 3) - 1]) - sweep.evaluation.scores(labels[0]);
let real_rise = paired(ids, rise.call(by_walk), 0);
let verdict = report.finding(if walks == 1 { main } else {
    main + #{
        measure: `The rise in held-out r from one step to ${min(walks, 3)}`,
        paper: 0.165,
        here: mean(rise.call(by_walk)),
        p: real_rise.p,
        seen: real_rise.estimate > 0 && real_rise.p < 0.05,
        against: "with scrambled wiring",
        control: mean(rise.call(by_walk_scrambled)),
        control_p: paired(ids, rise.call(by_walk), rise.call(by_walk_scrambled)).p,
        decimals: 3,
    }
});
let wirings = concat([
    scores_of.call(by_walk).with_column("wiring", "real wiring"),
    scores_of.call(by_walk_scrambled).with_column("wiring", "scrambled wiring"),
]);
let mean_fc = #{ reference: by_walk.evaluation.summary["r"][0], reference_label: "group mean" };
let panels = [line(wirings, "walks", "r", accuracy + mean_fc + #{ by: "wiring", title: "Held-out people" })];
let three_folds = #{ folds: 3, seed: seed, covariates: [] };
let can_fold = train >= 3;
if can_fold {
    let folded = sweep_walks(model, training, three_folds);
    panels.push(folded.plot(#{ x_label: "Longest walk", title: "Three-fold cross-validation" }));
    report.attach("walks_cross_validation", folded.table);
} else {
    report.note("Fewer than three people train, so the cross-validation is left out.");
}
report.figure("walks", grid(panels),
    "Accuracy with walks up to each length, with 95% intervals. Each fit starts from the shorter one.");
report.attach("walks", by_walk.table).attach("walks_scrambled", by_walk_scrambled.table);

let longest = by_walk.evaluation.scores(labels[-1]);
let typical = argsort(longest)[(longest.len - 1) / 2];
let shown = stages.filter(|stage| stage.walks <= 3 || stage.walks == walks);
let panels = [heatmap(held_out.sc(typical), c.atlas, #{ title: "SC" })];
for stage in shown.filter(|stage| stage.walks != 2).rows {
    let title = #{ title: `Walks up to ${stage.walks}` };
    panels.push(fc_of(by_walk.evaluation, stage.model, held_out, typical, title));
}
report.figure("walks_fc", grid(panels, origin),
    "The SC of the held-out person with the median accuracy, and their FC as walks of each length predict it.");

report.heading("Against other models");
let single_length = riemannian(#{ walks: walks, single_length: true }).named("single_length");
let shared_rotation = riemannian(#{ walks: walks, rotations: "shared" }).named("shared_rotation");
let models = [diffusion(), series(), mkl(), spectral(), single_length, shared_rotation, model];
let e = evaluate(models, c, split);
report.finding(#{
    claim: "its model predicts FC better than the other models do",
    measure: "Its held-out r",
    paper: 0.776,
    here: e.summary["r"][-1],
    seen: e.best == "riemannian",
    against: "for the group mean, which ignores SC",
    control: e.summary["r"][0],
    control_p: e.summary["gain_p"][-1],
    decimals: 3,
});
report.paragraph(e.verdict).attach("comparison_summary", e.summary);
report.table("comparison", e.headline,
    "The paper's comparison, with the group mean that it lacks. Its SDK is diffusion, and its NLSA series.");
if can_fold {
    report.table("comparison_cross_validation", evaluate(models, training, three_folds).headline,
        "The same by three-fold cross-validation among the people who train.");
}
report.figure("comparison", e.plot_models(), "Each held-out subject's r, and the gain over the group mean.");
report.figure("fc", e.plot_fc("riemannian"), "One held-out subject's measured and predicted FC.");

report.heading("Weightings of the SC");
let kinds = ["count"];
if is_dense {
    report.note("Nearly all pairs of regions are connected, so binary weights would say nothing, and are left out.");
} else {
    kinds.push("binary");
}
if c.has_lengths {
    kinds.push("length_rbf");
} else {
    report.note("The cohort has no fibre lengths, so the length-based SC is left out.");
}
let summaries = [];
let scores = [];
let examples = [heatmap(held_out.sc(typical), c.atlas, #{ title: "SC" })];
let fits = [];
for weights in kinds {
    let weighted = if weights == "count" { c } else { c.prepare_sc(#{ weights: weights }) };
    let sweep = if weights == "count" { by_walk } else { sweep_walks(model, weighted, split) };
    summaries.push(sweep.table.with_column("weights", weights));
    scores.push(scores_of.call(sweep).with_column("weights", weights));
    examples.push(fc_of(sweep.evaluation, labels[-1], held_out, typical, #{ title: weights }));
    fits.push(model.fit(weighted.select(people.extract(0..train))));
    if weights == "binary" {
        let lead = paired(ids, longest, sweep.evaluation.scores(labels[-1]));
        report.finding(#{
            claim: "with long walks, streamline counts predict FC better than binary weights do",
            measure: "The lead of the counts in held-out r",
            here: lead.estimate,
            p: lead.p,
            seen: lead.estimate > 0 && lead.p < 0.05,
            decimals: 3,
        });
    }
}
report.figure("weightings", line(concat(scores), "walks", "r", accuracy + mean_fc + #{ by: "weights" }),
    "Accuracy with each weighting, with its 95% interval over subjects.");
report.attach("weightings", concat(summaries));
report.figure("weightings_fc", grid(examples, origin),
    "The same person's SC, and their FC as each weighting predicts it with the longest walks.");

report.heading("What the model learned");
let panels = [];
for (fit, index) in fits {
    let title = origin + #{ title: kinds[index] };
    let points = fit.rotation_mds();
    let lengths = fit.lengths.map(|length| `${length}`);
    let axes = #{ x_label: "Dimension 1", y_label: "Dimension 2", labels: lengths };
    panels.push(bar(lengths, fit.weights, title + #{ x_label: "Walk length", y_label: "Weight α" }));
    panels.push(scatter(points.column(0), points.column(1), title + axes));
}
report.figure("parameters", grid(panels, #{ columns: 2 }),
    "For each weighting, the kernels' weights, and the rotations by multidimensional scaling of their geodesic \
     distances.");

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
    report.attach("networks_group_mean", by_walk.evaluation.networks.filter(|row| row.model == "group_mean"));
} else {
    report.note("The atlas has no networks, so their errors are left out.");
}
let claim = #{ claim: "with walks of one step, regions higher in the cortical hierarchy are predicted worse" };
if has_coordinates {
    let errors = by_walk.evaluation.regions.filter(is_stage)["error"];
    let scale = #{ limits: [quantile(errors, 0.01), quantile(errors, 0.99)], label: "log(1 − r)" };
    let error_of = |label| by_walk.evaluation.regional_error(label);
    let map_of = |label, title| brain(error_of.call(label), c.atlas, scale + #{ title: title });
    let maps = shown.rows.map(|stage| map_of.call(stage.model, `Walks up to ${stage.walks}`));
    maps.push(map_of.call("group_mean", "Group mean"));
    report.figure("regions", grid(maps, origin), "Regional error, averaged over the held-out subjects.");

    let hierarchy = gradients(by_walk.evaluation.mean_measured()).hierarchy(c.atlas);
    report.figure("hierarchy", brain(hierarchy, c.atlas, origin + #{ label: "FC gradient" }),
        "The gradient of the held-out subjects' mean FC that stands for the cortical hierarchy.");
    let nulls = null_maps(c.atlas, #{ seed: seed }).surrogates(hierarchy);
    let test_of = |error| compare_maps(nulls, error, #{ method: "spearman" });
    let tests = labels.map(|label| test_of.call(error_of.call(label)));
    let scrambled_error_of = |label| by_walk_scrambled.evaluation.regional_error(label);
    let scrambled_r = labels.map(|label| test_of.call(scrambled_error_of.call(label)).r);
    let of_mean = test_of.call(error_of.call("group_mean")).r;
    // How often a null map follows the first error more closely than the second by as much as the hierarchy does.
    let p_of_lead = |first, second| null_test(nulls, |map| spearman(map, first) - spearman(map, second)).p;
    if c.atlas.networks.keys().some(|name| name.starts_with("Default")) {
        // The finding must beat both controls, so the one that comes closer stands beside it.
        let control = if of_mean > scrambled_r[0] {
            #{ against: "for the error of the group mean", error: error_of.call("group_mean") }
        } else {
            #{ against: "with scrambled wiring", error: scrambled_error_of.call(labels[0]) }
        };
        report.finding(claim + #{
            measure: "Spearman's ρ between the error and the gradient",
            paper: 0.835,
            here: tests[0].r,
            p: tests[0].p,
            seen: tests[0].r > 0 && tests[0].p < 0.05,
            against: control.against,
            control: max(of_mean, scrambled_r[0]),
            control_p: p_of_lead.call(error_of.call(labels[0]), control.error),
        });
        report.paragraph(`The error of the group mean, which ignores SC, follows the gradient at `
            + `ρ = ${format_number(of_mean, 2)}.`);
        if walks >= 4 {
            let p = p_of_lead.call(error_of.call(labels[0]), error_of.call(labels[3]));
            let fall = |map, error| spearman(map, error.call(labels[0])) - spearman(map, error.call(labels[3]));
            report.finding(#{
                claim: "longer walks loosen that link",
                measure: "The fall in ρ from one step to four",
                paper: 0.497,
                here: tests[0].r - tests[3].r,
                p: p,
                seen: tests[0].r > tests[3].r && p < 0.05,
                against: "with scrambled wiring",
                control: scrambled_r[0] - scrambled_r[3],
                control_p: null_test(nulls, |map| fall.call(map, error_of) - fall.call(map, scrambled_error_of)).p,
            });
        }
    } else {
        report.finding(claim);
        report.note("The atlas has no default network by which to tell the hierarchy, so that verdict is left out.");
    }
    let gradient = stages.without("model")
        .with_column("r", tests.map(|test| test.r))
        .with_column("p", tests.map(|test| test.p))
        .with_column("r_scrambled", scrambled_r)
        .with_column("r_group_mean", of_mean);
    let options = #{
        names: ["real wiring", "scrambled wiring"],
        y_label: "ρ of error with the gradient",
        reference: of_mean,
        reference_label: "group mean",
    };
    report.figure("gradient", line(gradient["walks"], [gradient["r"], scrambled_r], against_walks + options),
        "Spearman's correlation of the regional error with that gradient.");
    report.table("gradient", gradient, "The same correlations, and the p of the first against spatial nulls.");
} else {
    report.finding(claim);
    report.note("The atlas has no coordinates, so the error maps and their test against the gradient are left out.");
}

report.heading("Perturbed connectomes");
let can_move = |share| share * densest < 1 - densest || share == 0;
let curves = [];
for kind in if is_dense { ["weights"] } else { ["weights", "connections"] } {
    for share in linspace(0, 0.9, 10).round(1).to_array().filter(|share| kind == "weights" || can_move.call(share)) {
        let scores = fits[0].score(held_out.perturb(#{ kind: kind, share: share, seed: seed }));
        curves.push(#{ kind: kind, share: share, r: mean(scores), sd: sd(scores) });
    }
}
let claim = #{ claim: "moving connections harms the prediction more than shuffling their weights does" };
if can_move.call(0.2) {
    let excess = |fit, cohort| {
        let score = |kind| fit.score(cohort.perturb(#{ kind: kind, share: 0.2, seed: seed }));
        score.call("weights") - score.call("connections")
    };
    let real = excess.call(fits[0], held_out);
    let fit = model.fit(scrambled.select(people.extract(0..train)));
    let control = excess.call(fit, scramble(held_out, #{ seed: seed }));
    let test = paired(ids, real, 0);
    report.finding(claim + #{
        measure: "With a fifth of the connections perturbed, the difference in held-out r",
        paper: 0.123,
        here: mean(real),
        p: test.p,
        seen: test.estimate > 0 && test.p < 0.05,
        against: "with scrambled wiring",
        control: mean(control),
        control_p: paired(ids, real, control).p,
        decimals: 3,
    });
} else {
    report.finding(claim);
}
if !can_move.call(0.9) {
    report.note("The SCs have too few unconnected pairs to take all the moved connections, so the shares that do not \
                 fit are left out.");
}
let curves = table(curves, ["kind", "share", "r"]);
let options = #{ by: "kind", error: "sd", x_label: "Share of connections perturbed" };
report.figure("perturbation", line(curves, "share", "r", accuracy + options),
    "The model fitted to intact SCs, on perturbed ones: mean and standard deviation over subjects.");
report.attach("perturbation", curves);

report.heading("Subcortex and parcellations");
let variants = cohorts.map(|each| each.named(`${each.name}, ${each.n_regions} regions`));
let cortical = c.atlas.networks.keys().filter(|name| name != "Subcortex");
let regions = cortical.reduce(|all, name| all + c.atlas.networks[name], []);
regions.sort();
let cortex = if regions.len > 0 { c.select_regions(regions) } else { c };
if cortex.n_regions < c.n_regions {
    variants.push(cortex.named(`${c.name}, the ${cortex.n_regions} regions of the cortical networks`));
} else {
    report.note("No region is known to lie outside the cortex, so the comparison without the subcortex is left out.");
}
if cohorts.len() == 1 { report.note("One cohort was given, so the comparison of parcellations is left out."); }
let scores = variants.map(|each| evaluate(model, each, split).headline.with_column("cohort", each.name));
report.table("parcellations", concat(scores).select(["cohort", "model", "r", "gain", "gain_p"]),
    "Accuracy on each set of regions. Each r is over its own pairs, so compare the gains over the group mean.");

report.heading("Methods").paragraph(e.methods).save(out);
print(verdict);
print(e.verdict);
print(`The report is ${out}/report.html`);
