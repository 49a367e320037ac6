// Becker et al. (2018): spectral mapping of functional connectivity from diffusion imaging.
//
//     connectolab run becker2018 --set cohort=becker --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions.
// `scale` is the wavelet scale of the time series: the paper's 0.06–0.125 Hz is scale 2 at a TR of 2 s.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "becker2018");
let scale = arg("scale", 2);
let seed = arg("seed", 0);

let report = page("Spectral mapping (Becker et al., 2018)").subtitle(`${c}`);
report.reference("Becker CO, et al. (2018). Scientific Reports 8, 1411.");
let orders = [1, 2, 3, 4, 5, 6, 7];
let ranks = [1, 2, 4, 8, 16, 32, 64].filter(|rank| rank < c.n_regions) + [c.n_regions];

// The paper correlates wavelet coefficients, and deals the volumes at random into a training and a test half.
let signals = c;
let retest = #{};
if c.has_timeseries {
    signals = c.map_timeseries(|series, scan| series.modwt(scale));
    retest = #{ split: "random", seed: seed };
}

report.heading("Individual mappings");
report.paragraph("Each person has their own mapping R p(S) Rᵀ. The polynomial p takes the eigenvalues of their SC to \
                  those of their FC, and R turns the one's eigenvectors onto the other's.");
let by_order = evaluate_individual(orders.map(|k| eigenmode(6, #{ order: k }).named(`${k}`)), signals, retest);
let by_rank = evaluate_individual(ranks.map(|k| eigenmode(6, #{ rank: k }).named(`${k}`)), signals, retest);
if by_order.held_out {
    report.paragraph(by_order.verdict);
} else {
    report.note("The cohort has neither time series nor a second session, so the held-out scores of individual \
                 mappings are left out.");
}
let curves = [by_order.plot(#{ x_label: "Order of the polynomial" }), by_rank.plot(#{ x_label: "Rank, at order 7" })];
report.figure("individual", grid(curves),
    "Individual mappings against their order (a) and the number of eigenmodes kept (b): means with 95% intervals.");
report.table("individual_orders", by_order.summary.rename("model", "order"), "Individual mappings by order.");
report.table("individual_ranks", by_rank.summary.rename("model", "rank"), "Individual mappings by rank.");

// Stored in R, a person's FC can be rebuilt from anyone's eigenvalues. This control is not in the paper.
let template = c.sc(0);
let control = evaluate_individual(eigenmode(6).named("7"), signals.map_sc(|sc| template), retest);
report.table("one_sc", control.summary.rename("model", "order"),
    "The mapping of order 7 when everyone is given the first subject's SC. If it does as well, a person's own SC adds \
     nothing to the fit.");

report.heading("The group mapping");
if c.len >= 4 {
    report.paragraph("One polynomial and one set of eigenvectors are fitted to half of the people, and tested on the \
                      other half, over five random divisions.");
    let group = sweep(|o| spectral(o), #{ order: orders }, c, #{ folds: 2, repeats: 5, seed: seed, covariates: [] });
    report.verdict(group.evaluation.verdict);
    report.figure("group", group.plot(),
        "The group mapping on held-out people, beside the training half's mean FC, which the paper does not report.");
    report.table(
        "group_orders",
        group.table.select(["order", "r", "gain", "gain_low", "gain_high", "effect", "effect_p"]),
        "The group mapping by order."
    );
    print(group.evaluation.verdict);
} else {
    report.note("The cohort has fewer than four subjects, so the test of the group mapping is left out.");
}

report.heading("Functional eigenmodes");
let universal = spectral().fit(c);
let modes = table(universal.modes.column(0..4), ["mode_1", "mode_2", "mode_3", "mode_4"]);
report.attach("modes", modes.with_column("name", c.atlas.names));
let centrality = pearson(modes["mode_1"], c.mean_fc().matrix.sum("rows"));
report.paragraph(`The first eigenmode of the group mapping has r = ${format_number(centrality, 2)} with the regions' `
    + `strength in the mean FC.`);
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
    let swaps = swap_mappings(eigenmode(6, #{ order: 8 }), c, #{ seed: seed });
    report.figure("nulls", grid([matrices.plot(), swaps.plot()]),
        "Correlations between matrices (a), and between a person's mapping of an SC and an FC (b).");
    report.table("matrices", matrices.summary, "Correlations between matrices.");
    report.table("swaps", swaps.summary,
        "Individual mappings on their own and on others' SC. The first row is in-sample.");
} else {
    report.note("The cohort has one subject, so the comparisons across people are left out.");
}

report.save(out);
print(`The report is ${out}/report.html`);
