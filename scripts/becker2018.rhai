// Becker et al. (2018): spectral mapping of functional connectivity from diffusion imaging.
//
//     connectolab run becker2018 --set cohort=becker --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions.
// `scale` is the wavelet scale of the time series: the paper's 0.06–0.125 Hz is scale 2 at a TR of 2 s.
// The volumes, and the people, are divided at random `splits` times.

// Each person's mean of a column, over the rows of one model.
fn scores_of(evaluation, model, column) {
    evaluation.subjects.filter(|row| row.model == model).group_by("participant_id").mean()[column]
}

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "becker2018");
let scale = arg("scale", 2);
let splits = arg("splits", 10);
let seed = arg("seed", 0);

let report = page("Spectral mapping (Becker et al., 2018)").subtitle(`${c}`);
report.reference("Becker CO, et al. (2018). Scientific Reports 8, 1411.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };
let people = unique(c.ids);
let unwired = scramble(c, #{ seed: seed });
let orders = [1, 2, 3, 4, 5, 6, 7];
let ranks = [1, 2, 4, 8, 16, 32, 64].filter(|rank| rank < c.n_regions) + [c.n_regions];
report.attach("design", table([#{ people: people.len, splits: splits, scale: scale }]));

// The paper correlates wavelet coefficients, and deals the volumes at random into a training and a test half.
let signals = c;
let retest = #{};
if c.has_timeseries {
    signals = c.map_timeseries(|series, scan| series.modwt(scale));
    retest = #{ split: "random", repeats: splits, seed: seed };
}

report.heading("Individual mappings");
report.paragraph("Each person has their own mapping R p(S) Rᵀ. The polynomial p takes the eigenvalues of their SC to \
                  those of their FC, and R turns the one's eigenvectors onto the other's. The control is scrambled \
                  wiring: the pairs of regions trade their weights, and the mappings are fitted again.");
let mappings = orders.map(|k| eigenmode(6, #{ order: k }).named(`${k}`));
let by_order = evaluate_individual(mappings, signals, retest);
let scrambled = evaluate_individual(mappings, scramble(signals, #{ seed: seed }), retest);
let by_rank = evaluate_individual(ranks.map(|k| eigenmode(6, #{ rank: k }).named(`${k}`)), signals, retest);
let score = if by_order.held_out { "r" } else { "r_train" };
let real = scores_of(by_order, "5", score);
let control = #{ against: "with scrambled wiring", scores: scores_of(scrambled, "5", score) };
// A mapping that beats scrambled wiring must also beat the FC that it was fitted to.
if by_order.held_out && mean(real) > mean(control.scores) && paired_t_test(real, control.scores).p < 0.05 {
    control = #{ against: "for the training FC, which ignores SC", scores: scores_of(by_order, "training_fc", "r") };
}
let verdict = report.finding(#{
    main: true,
    claim: "a person's FC follows closely from their structural paths of up to five steps",
    measure: `The ${if by_order.held_out { "held-out" } else { "in-sample" }} r of a person's own mapping`,
    paper: if by_order.held_out { 0.79 } else { 0.99 },
    here: mean(real),
    seen: mean(real) > mean(scores_of(by_order, "1", score)),
    against: control.against,
    control: mean(control.scores),
    control_p: if by_order.held_out { paired_t_test(real, control.scores).p },
    decimals: 3,
});
if by_order.held_out {
    report.paragraph(by_order.verdict);
} else {
    report.note("The cohort has neither time series nor a second session, so the held-out scores of individual \
                 mappings are left out. In-sample scores test nothing, since R stores the FC that they are taken on.");
}
let is_mapping = |row| row.model != "training_fc";
let wirings = concat([
    by_order.subjects.filter(is_mapping).with_column("wiring", "real wiring"),
    scrambled.subjects.filter(is_mapping).with_column("wiring", "scrambled wiring"),
]);
let axes = origin + #{
    x_label: "Order of the polynomial",
    y_label: if by_order.held_out { "Held-out r" } else { "In-sample r" },
};
let curves = [
    by_order.plot(#{ x_label: axes.x_label }),
    by_rank.plot(#{ x_label: "Rank, at order 7" }),
    intervals(wirings, "model", score, axes + #{ by: "wiring" }),
];
report.figure("individual", grid(curves),
    "Individual mappings against their order (a) and the number of eigenmodes kept (b), and beside scrambled wiring \
     (c): means with 95% intervals.");
report.table("individual_orders", by_order.summary.rename("model", "order"), "Individual mappings by order.");
report.attach("individual_scrambled", scrambled.summary.rename("model", "order"));
report.table("individual_ranks", by_rank.summary.rename("model", "rank"), "Individual mappings by rank.");

// Stored in R, a person's FC can be rebuilt from anyone's eigenvalues. This control is not in the paper.
let one_sc = evaluate_individual(mappings[-1], scramble(signals, #{ kind: "one_sc" }), retest);
report.table("one_sc", one_sc.summary.rename("model", "order"),
    "The mapping of order 7 when everyone is given the first subject's SC. If it does as well, a person's own SC adds \
     nothing to the fit.");

let ceilings = [#{ halves: if c.has_timeseries { "random" } else { "sessions" }, ceiling: by_order.ceiling }];
if c.has_timeseries {
    report.heading("Random and contiguous halves");
    report.paragraph(`Each person's scores above are means over ${splits} random divisions of the volumes. `
        + `Neighbouring volumes are alike, so random halves share much of their noise, and the test half is not new. `
        + `The first and the second half of a scan share far less.`);
    let contiguous = evaluate_individual(mappings, signals, #{ split: "contiguous" });
    ceilings.push(#{ halves: "contiguous", ceiling: contiguous.ceiling });
    report.paragraph(`The mapping of order 5 has a held-out r of ${format_number(by_order.summary["r"][5], 3)} with `
        + `random halves, and of ${format_number(contiguous.summary["r"][5], 3)} with contiguous ones. `
        + contiguous.verdict);
    let halves = concat([
        by_order.subjects.filter(is_mapping).with_column("halves", "random halves"),
        contiguous.subjects.filter(is_mapping).with_column("halves", "contiguous halves"),
    ]);

    let fifth = by_order.subjects.filter(|row| row.model == "5");
    let typical = signals.select([argsort(fifth["r"])[(fifth.len - 1) / 2]]).halves(#{ split: "random", seed: seed });
    let predicted = mappings[4].fit(typical[0]).predict(typical[0].sc(0)).edges();
    let edges = scatter(concat([typical[1].fc(0).edges(), typical[0].fc(0).edges()]), concat([predicted, predicted]),
        origin + #{
            groups: predicted.map(|edge| "test half") + predicted.map(|edge| "training half"),
            x_label: "Measured FC",
            y_label: "Predicted FC",
            identity: true,
        });
    report.figure("halves", grid([intervals(halves, "model", "r", axes + #{ by: "halves" }), edges]),
        "Held-out accuracy with each kind of halves (a), and each pair of regions at order 5 in the person with the \
         median accuracy, with random halves (b).");
    report.table("individual_contiguous", contiguous.summary.rename("model", "order"),
        "Individual mappings by order, with contiguous halves.");
} else {
    report.note("The cohort has no time series, so the comparison of random and contiguous halves is left out.");
}
if by_order.held_out { report.attach("ceilings", table(ceilings, "halves")); }

report.heading("The group mapping");
let claim = #{ claim: "one mapping for everyone predicts much of a new person's FC from their SC" };
if people.len >= 4 {
    report.paragraph(`One polynomial and one set of eigenvectors are fitted to half of the people, and tested on the `
        + `other half, over ${splits} random divisions.`);
    let design = #{ folds: 2, repeats: splits, seed: seed, covariates: [] };
    let group = sweep(|o| spectral(o), #{ order: orders }, c, design);
    let baseline = group.evaluation.summary["r"][0];
    report.finding(claim + #{
        measure: "The held-out r at order 7",
        paper: 0.62,
        here: group.table["r"][-1],
        seen: group.table["r"][-1] > group.table["r"][0],
        against: "for the training half's mean FC, which ignores SC",
        control: baseline,
        control_p: group.table["gain_p"][-1],
        decimals: 3,
    });
    report.paragraph(group.evaluation.verdict).attach("group_summary", group.evaluation.summary);
    let half = c.select(people.pick(permutation(people.len, #{ seed: seed })).extract(0..people.len / 2));
    let rows = group.table.select(["order", "r", "gain", "gain_low", "gain_high", "effect", "effect_p"])
        .with_column("r_scrambled", sweep(|o| spectral(o), #{ order: orders }, unwired, design).table["r"])
        .with_column("r_train", orders.map(|k| mean(spectral(#{ order: k }).fit(half).score(half))));
    let options = #{
        y_label: "r with measured FC",
        reference: baseline,
        reference_label: "group mean, held out",
    };
    let names = #{ names: ["held out", "held out, scrambled wiring", "in-sample, in one half"] };
    let beside = line(orders, [rows["r"], rows["r_scrambled"], rows["r_train"]], axes + names + options);
    report.figure("group", grid([group.plot(), beside]),
        "The group mapping on held-out people, beside the training half's mean FC, which the paper does not report \
         (a). The same beside scrambled wiring, and on the people who trained it (b).");
    report.table("group_orders", rows,
        "The group mapping by order. The effect is how much better it fits a person from their own SC than from other \
         people's.");
} else {
    report.finding(claim);
    report.note("The cohort has fewer than four people, so the test of the group mapping is left out.");
}

report.heading("Functional eigenmodes");
let universal = spectral().fit(c);
let modes = table(universal.modes.column(0..4), ["mode_1", "mode_2", "mode_3", "mode_4"]);
report.attach("modes", modes.with_column("name", c.atlas.names));
let strength = c.mean_fc().matrix.sum("rows");
let centrality = |fit| abs(pearson(fit.modes.column(0), strength));
let first_mode = #{ real: centrality.call(universal), scrambled: centrality.call(spectral().fit(unwired)) };
report.attach("centrality", table([first_mode]));
report.paragraph(`The paper reads the group mapping's first eigenmode as centrality. Here it has `
    + `r = ${format_number(first_mode.real, 2)} with the regions' strength in the mean FC, and `
    + `r = ${format_number(first_mode.scrambled, 2)} with scrambled wiring. The modes start from the mean FC's.`);
if c.atlas.regions.has("x") {
    report.figure("modes", universal.plot_modes(c.atlas, 4),
        "The first four eigenmodes of the group mapping, fitted to everyone.");
} else {
    report.note("The atlas has no coordinates, so the maps of the eigenmodes are left out.");
}

if c.len >= 2 {
    report.heading("Spectral similarity across people");
    let alike = spectra(c);
    report.figure("spectra", alike.plot(),
        "The eigenvalues of SC (a) and FC (b), as medians with quartiles across people, and the agreement of two \
         people's leading eigenvectors (c).");
    report.table("spectra", alike.summary, "|r| between two people's eigenvectors.");

    report.heading("Null comparisons");
    report.paragraph("First the matrices themselves are compared within and between people. Then each person's \
                      mapping, of order 8, is applied to other people's SC.");
    let matrices = similarity(c);
    let swaps_in = |cohort| swap_mappings(eigenmode(6, #{ order: 8 }), cohort, #{ seed: seed });
    let swaps = swaps_in.call(c);
    report.figure("nulls", grid([matrices.plot(), swaps.plot()]),
        "Correlations between matrices (a), and between a person's mapping of an SC and an FC (b).");
    report.table("matrices", matrices.summary, "Correlations between matrices.");
    let control = swaps_in.call(unwired).summary["mean"];
    report.table("swaps", swaps.summary.with_column("mean_scrambled", control),
        "Individual mappings on their own and on others' SC, and the same with scrambled wiring. The first row is \
         in-sample.");
} else {
    report.note("The cohort has one subject, so the comparisons across people are left out.");
}

report.save(out);
print(verdict);
print(`The report is ${out}/report.html`);
