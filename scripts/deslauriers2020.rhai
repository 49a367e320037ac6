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
let people = unique(raw.ids).len;

let report = page("Mappings based on eigenmodes (Deslauriers-Gauthier et al., 2020)").subtitle(`${raw}`);
report.reference("Deslauriers-Gauthier S, et al. (2020). Medical Image Analysis 66, 101799.");
let note = if raw.is_synthetic { "synthetic data" } else { "" };
let numbers = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
let mappings = numbers.map(|k| eigenmode(k).named(`mapping ${k}`));
let design = #{ covariates: [] };
if folds == 0 || folds >= people { design.leave_one_out = true } else { design += #{ folds: folds, seed: seed } }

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

report.heading("Mappings against the group mean");
report.paragraph("The paper's reference, mapping 0, is a control: it predicts the training subjects' mean FC for \
                  everyone, and ignores SC. A mapping has learned something about a person only if it does better.");
let main = #{
    main: true,
    negative: true,
    claim: "no mapping from SC predicts a new person's FC better than the mean FC of other people does",
};
let verdict = "";
if people >= 3 {
    let summaries = [];
    let scores = [];
    for name in weightings.keys() {
        let e = evaluate(mappings.extract(1), weightings[name], design);
        summaries.push(e.headline.with_column("gain_p_holm", e.summary["gain_p_holm"]).with_column("weights", name));
        scores.push(e.subjects.with_column("weights", name));
        report.paragraph(`With ${name} weights: ${e.verdict}`);
        if name != "count" { continue; }
        // A mapping that is shown to beat the mean decides the verdict, even if another scores higher.
        let rows = e.summary.tail(9).sort("r", #{ descending: true }).rows;
        let best = rows.find(|row| row.gain > 0 && (row.gain_p_holm ?? 1) < 0.05) ?? rows[0];
        verdict = report.finding(main + #{
            measure: "The held-out r of the best mapping",
            paper: 0.77,
            here: best.r,
            against: "for the mean FC, which ignores SC",
            control: e.summary["r"][0],
            control_p: best.gain_p_holm,
            decimals: 3,
        });
    }
    let axes = #{ x_label: "Model", by: "weights", note: note };
    let mean_fc = #{ reference: summaries[0]["r"][0], reference_label: "group mean" };
    let panels = [
        concat(scores).intervals("model", "nmse", axes + #{ y_label: "NMSE" }),
        concat(scores).intervals("model", "r", axes + mean_fc + #{ y_label: "r with measured FC" }),
    ];
    report.figure("multi_subject", grid(panels),
        "Mappings on held-out people, by NMSE (a) and r (b): means with 95% intervals. The group mean is mapping 0.");
    report.table("multi_subject", concat(summaries), "Mappings on held-out people, and their gain over mapping 0.");
} else {
    verdict = report.finding(main);
    report.note("The cohort has fewer than three people, so the mappings across people and the simulation are \
                 left out.");
}

report.heading("The mappings");
report.paragraph("Each mapping is Σ g(λ) h(u) + C, over the eigenvalues λ and eigenvectors u of the SC or its \
                  Laplacian.");
let forms = mappings.map(|m| {
    #{ mapping: m.label, degrees_of_freedom: m.degrees_of_freedom(c.n_regions), form: m.description }
});
report.table("mappings", table(forms, ["mapping", "degrees_of_freedom"]),
    "The ten mappings.");

report.heading("Direct correlations");
if c.len >= 2 {
    let alike = similarity(c);
    report.figure("similarity", alike.plot_matrices(),
        "Correlations between every two subjects' SC (a), FC (b), and FC and SC (c). If FC followed a person's own SC, \
         (c) would have a bright diagonal.");
    report.table("similarity", alike.summary, "The same correlations, within and between people.");
} else {
    report.note("The cohort has one subject, so the correlations between people are left out.");
}

report.heading("Eigenvalues");
for name in weightings.keys() {
    report.figure(`eigenvalues_${name}`, spectra(weightings[name]).plot_mapping(),
        `The eigenvalues of FC against those of the ${name} connectome (a) and of its Laplacian (b), for all subjects. `
            + `Those of FC that are zero but for rounding are not drawn.`);
}

report.heading("Single-subject mappings");
// Mappings 0, 8 and 9 hold the mean FC, which for one person is their own.
let own = mappings.extract(1..8);
let by_halves = c.sessions.len() < 2 && c.has_timeseries;
if by_halves { report.paragraph("The two measurements are the first and the second half of each time series."); }
let singly = |cohort| {
    if !by_halves { return evaluate_individual(own, cohort.zero_negatives()); }
    // Halving computes FC anew, so each half has its own anticorrelations to set to zero.
    let parts = cohort.halves().map(|half| half.zero_negatives());
    evaluate_individual(own, parts[0], #{ test: parts[1] })
};
let single = singly.call(normalised);
let scrambled = singly.call(scramble(normalised, #{ seed: seed }));
let score = if single.held_out { "r" } else { "r_train" };
let scores_of = |each, model| each.subjects.filter(|row| row.model == model).group_by("participant_id").mean()[score];
let real = scores_of.call(single, "mapping 6");
let control = #{ against: "with scrambled wiring", scores: scores_of.call(scrambled, "mapping 6") };
// A mapping that beats scrambled wiring must also beat the FC that it was fitted to.
if single.held_out && mean(real) > mean(control.scores) && paired_t_test(real, control.scores).p < 0.05 {
    control = #{ against: "for the training FC, which ignores SC", scores: scores_of.call(single, "training_fc") };
}
report.finding(#{
    claim: "a mapping that also turns the eigenvectors of a person's SC gives their FC almost perfectly",
    measure: `The ${if single.held_out { "held-out" } else { "in-sample" }} r of mapping 6`,
    paper: if !single.held_out { 0.98 },
    here: mean(real),
    seen: mean(real) > mean(scores_of.call(single, "mapping 4")),
    against: control.against,
    control: mean(control.scores),
    control_p: if single.held_out { paired_t_test(real, control.scores).p },
    decimals: 3,
});
report.paragraph(single.verdict);
if single.held_out {
    report.attach("ceiling", table([#{ ceiling: single.ceiling }]));
} else {
    report.note("The cohort has neither a second session nor time series, so the held-out single-subject scores are \
                 left out. In-sample scores test nothing, since a mapping can store the FC that they are taken on.");
}
let panels = ["nmse", "r"].map(|score| single.plot(#{ score: score }));
report.figure("single_subject", grid(panels),
    "Mappings fitted to one person, by NMSE (a) and r (b): means with 95% intervals.");
report.table("single_subject", single.summary.with_column(`${score}_scrambled`, scrambled.summary[score]),
    "Mappings fitted to one person. In the last column, the pairs of regions have traded their weights at random.");

if people >= 3 {
    report.heading("A cohort whose SCs differ");
    report.paragraph("Mapping 8 is fitted to everyone. Each SC's entries are then permuted, and its FC is replaced by \
                      that mapping's prediction, so that FC follows each person's own SC exactly. The rotations get \
                      more rounds here, since there is no noise to overfit.");
    let patient = numbers.extract(1).map(|k| {
        eigenmode(k, if k >= 6 { #{ rounds: 20 } } else { #{} }).named(`mapping ${k}`)
    });
    let simulated = simulate(eigenmode(8, #{ rounds: 20 }).fit(c), c, #{ seed: seed });
    let e = evaluate(patient, simulated, #{ train: people * 4 / 5, seed: seed });
    report.finding(#{
        claim: "a mapping does beat the mean FC in a synthetic cohort whose SCs differ more",
        measure: "The held-out r of mapping 8",
        paper: 0.93,
        here: e.summary["r"][8],
        seen: e.summary["gain"][8] > 0,
        against: "for the mean FC",
        control: e.summary["r"][0],
        control_p: e.summary["gain_p_holm"][8],
        decimals: 3,
    });
    let axes = #{ x_label: "Model", note: "synthetic data" };
    let panels = [
        e.subjects.intervals("model", "nmse", axes + #{ y_label: "NMSE", y_log: true }),
        e.subjects.intervals("model", "r", axes + #{ y_label: "r with simulated FC" }),
    ];
    report.figure("simulation", grid(panels),
        "Mappings on the last fifth of the simulated cohort, by NMSE (a) and r (b).");
    report.table("simulation", e.headline, "Mappings on the simulated cohort.");
}

report.save(out);
print(verdict);
print(`The report is ${out}/report.html`);
