// Deslauriers-Gauthier et al. (2020): ten structure–function mappings as one form, and their glass ceiling.
//
//     connectolab run deslauriers2020 --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions.
// The paper leaves one subject out at a time, which is `folds=0` here.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 50), regions: arg("regions", 68) };
let raw = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "deslauriers2020");
let folds = arg("folds", 5);
let seed = arg("seed", 0);
assert(raw.len >= 3, "comparing mappings across people needs at least three subjects");

let report = page("Mappings based on eigenmodes (Deslauriers-Gauthier et al., 2020)").subtitle(`${raw}`);
report.reference("Deslauriers-Gauthier S, et al. (2020). Medical Image Analysis 66, 101799.");
let note = if raw.is_synthetic { "synthetic data" } else { "" };
let numbers = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
let mappings = numbers.map(|k| eigenmode(k).named(`mapping ${k}`));
let design = #{ covariates: [] };
if folds == 0 || folds >= raw.len { design.leave_one_out = true } else { design += #{ folds: folds, seed: seed } }

// As in the paper, each SC sums to 1, and anticorrelations are set to zero.
let normalised = raw.prepare_sc(#{ normalise: true });
let c = normalised.zero_negatives();
let weightings = #{ count: c };
if c.has_lengths {
    weightings.length = c.prepare_sc(#{ weights: "inverse_length", normalise: true });
} else {
    report.note("The cohort has no fibre lengths, so the length connectome is left out.");
}
if c.atlas.regions.has("volume") {
    weightings.density = c.prepare_sc(#{ weights: "density", normalise: true });
} else {
    report.note("The atlas has no volumes, so the density connectome is left out.");
}

report.heading("Direct correlations");
let alike = similarity(c);
report.figure("similarity", alike.plot_matrices(),
    "Correlations between every two subjects' SC (a), FC (b), and FC and SC (c). If FC followed a person's own SC, (c) \
     would have a bright diagonal.");
report.table("similarity", alike.summary, "The same correlations, within and between people.");

report.heading("Eigenvalues");
for name in weightings.keys() {
    report.figure(`eigenvalues_${name}`, spectra(weightings[name]).plot_mapping(),
        `The eigenvalues of FC against those of the ${name} connectome (a) and of its Laplacian (b), for all subjects. `
            + `Those of FC below 0.0001 of its largest are not drawn.`);
}

report.heading("The mappings");
report.paragraph("Each mapping is Σ g(λ) h(u) + C, over the eigenvalues λ and eigenvectors u of the SC or its \
                  Laplacian.");
let forms = mappings.map(|m| {
    #{ mapping: m.label, degrees_of_freedom: m.degrees_of_freedom(c.n_regions), form: m.description }
});
report.table("mappings", table(forms, ["mapping", "degrees_of_freedom"]),
    `The ten mappings on ${c.n_regions} regions.`);

report.heading("Single-subject mappings");
// Mappings 0, 8 and 9 hold the mean FC, which for one person is their own.
let own = mappings.extract(1..8);
let single = if c.sessions.len() < 2 && c.has_timeseries {
    // Halving computes FC anew, so each half has its own anticorrelations to set to zero.
    report.paragraph("The two measurements are the first and the second half of each time series.");
    let parts = normalised.halves().map(|half| half.zero_negatives());
    evaluate_individual(own, parts[0], #{ test: parts[1] })
} else {
    evaluate_individual(own, c)
};
report.paragraph(single.verdict);
if !single.held_out {
    report.note("The cohort has neither a second session nor time series, so the held-out single-subject scores are \
                 left out.");
}
let panels = ["nmse", "r"].map(|score| single.plot(#{ score: score }));
report.figure("single_subject", grid(panels),
    "Mappings fitted to one person, by NMSE (a) and r (b): means with 95% intervals.");
report.table("single_subject", single.summary, "Mappings fitted to one person.");

report.heading("Multi-subject mappings");
let summaries = [];
let scores = [];
for name in weightings.keys() {
    let e = evaluate(mappings.extract(1), weightings[name], design);
    summaries.push(e.headline.with_column("weights", name));
    scores.push(e.subjects.with_column("weights", name));
    report.paragraph(`With ${name} weights: ${e.verdict}`);
    if name == "count" {
        report.verdict(e.verdict);
        print(e.verdict);
    }
}
let axes = #{ x_label: "Model", by: "weights", note: note };
let panels = [
    concat(scores).intervals("model", "nmse", axes + #{ y_label: "NMSE" }),
    concat(scores).intervals("model", "r", axes + #{ y_label: "r with measured FC" }),
];
report.figure("multi_subject", grid(panels),
    "Mappings on held-out people, by NMSE (a) and r (b): means with 95% intervals. The group mean is mapping 0.");
report.table("multi_subject", concat(summaries), "Mappings on held-out people, and their gain over mapping 0.");

report.heading("A cohort whose SCs differ");
report.paragraph("Mapping 8 is fitted to everyone. Each SC's entries are then permuted, and its FC is replaced by that \
                  mapping's prediction, so that FC follows each person's own SC exactly. The rotations get 20 rounds \
                  here, since there is no noise to overfit.");
let patient = numbers.extract(1).map(|k| {
    eigenmode(k, if k >= 6 { #{ rounds: 20 } } else { #{} }).named(`mapping ${k}`)
});
let simulated = simulate(eigenmode(8, #{ rounds: 20 }).fit(c), c, #{ seed: seed });
let e = evaluate(patient, simulated, #{ train: c.len * 4 / 5, seed: seed });
report.paragraph(e.verdict);
let axes = #{ x_label: "Model", note: "synthetic data" };
let panels = [
    e.subjects.intervals("model", "nmse", axes + #{ y_label: "NMSE", y_log: true }),
    e.subjects.intervals("model", "r", axes + #{ y_label: "r with simulated FC" }),
];
report.figure("simulation", grid(panels), "Mappings on the last fifth of the simulated cohort, by NMSE (a) and r (b).");
report.table("simulation", e.headline, "Mappings on the simulated cohort.");

report.save(out);
print(`The report is ${out}/report.html`);
