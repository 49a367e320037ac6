// Liu, Betzel and Misic (2022): functional connectivity benchmarked by the brain's structure and geometry.
//
//     connectolab run liu2022 --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions. A bin of
// distance needs `min_connected` connected pairs; 10 tames the extreme z-scores that a sparse SC gives.
// The findings are tested against `nulls` null maps and `wirings` random SCs. Of an SC that connects nearly all
// pairs, the strongest share `keep` is taken.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "liu2022");
let seed = arg("seed", 0);
let binning = #{ min_connected: arg("min_connected", 2) };
let design = binning + #{ nulls: arg("nulls", 5000), wirings: arg("wirings", 999), keep: arg("keep", 0.2) };
// The paper's long distance in millimetres, and the connected pairs that a bin needs for a steady z-score.
design += #{ far: 125, enough_connected: 10 };

let report = page("Structure- and geometry-informed FC (Liu et al., 2022)").subtitle(`${c}`);
report.reference("Liu Z-Q, Betzel RF, Misic B (2022). Network Neuroscience 6(4), 937–949.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };
let main = #{
    main: true,
    claim: "regions higher in the cortical hierarchy have more FC than their wiring and their distances predict",
};

if !c.atlas.regions.has("x") {
    let reason = "The atlas has no coordinates. Every analysis needs distances, so all are left out.";
    print(`${report.finding(main)} ${reason}`);
    report.note(reason).save(out);
    return;
}
if c.ids.some(|id, scan| c.sc(scan).density > 0.9) {
    report.note(`sgFC describes unconnected pairs, and these SCs have almost none. So each keeps only its strongest `
        + `${format_number(100 * design.keep)}% of all pairs, and the weaker connections are left out.`);
    c = c.prepare_sc(#{ keep: design.keep });
}

let s = sgfc(c, binning);
let has_networks = c.atlas.networks.len() > 0;
let has_sphere = c.atlas.regions.has("sphere_x");
let axes = gradients(s.fc, #{ components: 3 });
let gradient = axes.hierarchy(c.atlas);
// Spins leave out the regions that are not on the sphere, so the test against random wiring does too.
let tested = if has_sphere { choose(is_missing(c.atlas.regions["sphere_x"]), missing(), gradient) } else { gradient };
let wiring = test_sgfc(s.sc, s.fc, c.atlas, tested, #{ n: design.wirings, far: design.far, sgfc: binning, seed: seed });
let row_of = |name| wiring.summary["statistic"].index_of(|statistic| statistic == name);
// Thin bins give a few random SCs huge z-scores, which would swamp a mean.
let statistics = wiring.summary.with_column("null_median", wiring.nulls.median("columns"));
let against = #{ against: "with random wiring" };
let beside_wiring = |name| {
    let row = statistics[row_of.call(name)];
    against + #{ here: row.observed, control: row.null_median, control_p: row.p }
};

report.heading("FC against distance");
report.attach("design", table([design + #{ density: s.sc.density, bins: s.bins, smoothing: 0.25 }]));
report.paragraph(`The group has a distance-dependent consensus SC, ${format_number(100 * s.sc.density, 1)}% dense, and `
    + `its mean FC. The FC of each unconnected pair becomes a z-score, its sgFC, among the connected pairs in its bin `
    + `of distance, averaged over bin counts within 25% of ${s.bins}.`);
report.paragraph(`The control is random wiring: ${design.wirings} SCs that have the real number of connections at each `
    + `distance, between pairs of regions drawn at random. Its numbers are medians over those SCs, and the p of a `
    + `difference is small where the real SC gives more.`);
let far = beside_wiring.call("far");
report.finding(far + #{
    claim: "unconnected regions that lie far apart have unexpectedly strong FC",
    measure: `The mean sgFC beyond ${design.far} mm`,
    seen: (far.here ?? 0) > 0,
});
let bins = s.by_distance;
let thin = bins.filter((bins["connected"] < design.enough_connected) & (bins["unconnected"] > 0));
let is_far = s.pairs["distance"] > design.far;
let counts = #{
    thin_bins: thin.len,
    unconnected_in_thin_bins: sum(thin["unconnected"]).to_int(),
    far_connected: count(is_far & s.pairs["connected"]),
    far_pairs: count(is_far),
};
if thin.len > 0 {
    // Neighbouring bins make one stretch of distance.
    let stretches = [];
    for bin in thin.rows {
        if stretches.len > 0 && stretches[-1].to == bin.from { stretches[-1].to = bin.to } else { stretches.push(bin) }
    }
    let spans = stretches.map(|bins| `from ${format_number(bins.from, 0)} to ${format_number(bins.to, 0)} mm`);
    let places = spans.extract(1).reduce(|all, span| `${all}, and ${span}`, spans[0]);
    report.note(`Too few pairs are connected for sgFC to mean much ${places}. Each bin there has fewer than `
        + `${design.enough_connected} connected pairs, and those bins hold ${counts.unconnected_in_thin_bins} `
        + `unconnected ones. Of the ${counts.far_pairs} pairs beyond ${design.far} mm, the SC connects `
        + `${counts.far_connected}.`);
}
report.figure("distance", grid([s.plot_distance(), s.plot()]), "FC (a) and sgFC (b) against Euclidean distance.");
let middles = (bins["from"] + bins["to"]) / 2;
let along = origin + #{ x_label: "distance (mm)" };
let enough = #{ reference: design.enough_connected, reference_label: "enough for a steady z-score" };
let counted = along + enough + #{ y_label: "connected pairs", y_log: true };
let panels = [
    line(middles, bins["fc_mean"], along + #{ error: bins["fc_sd"], y_label: "FC of connected pairs" }),
    line(middles, choose(bins["connected"] > 0, bins["connected"], missing()), counted),
];
report.figure("bins", grid(panels),
    "The reference in each bin of distance: the mean and standard deviation of the connected pairs' FC (a), and their \
     number (b).");
let spread = histogram(s.edges(), origin + #{ x_label: "sgFC (z)" });
report.figure("weights", grid([s.plot_fc(), s.plot_sensitivity(), spread]),
    "sgFC against FC (a), its sensitivity to the number of bins (b), and its distribution (c).");
let pairs = s.pairs.drop_missing("sgfc");
let ranges = pairs.with_column("over_125_mm", pairs["distance"] > design.far).group_by("over_125_mm");
report.table("distance", ranges.aggregate(#{ fc: "mean", sgfc: ["mean", "sd"] }),
    `Unconnected pairs on either side of the paper's ${design.far} mm.`);
report.attach("pairs", s.pairs).attach("sensitivity", s.sensitivity).attach("bins", bins);
report.attach("thin_bins", table([counts]));

let networks = c.atlas.networks.keys();
let apex = networks.find(|name| name.starts_with("Default"));
let visual = networks.find(|name| name.starts_with("Vis"));
if has_networks {
    report.heading("Intrinsic networks");
    report.paragraph("For comparison, the same pairs' FC is standardised by all connected pairs, whatever their \
                      distance.");
    let within = beside_wiring.call("within");
    report.finding(within + #{
        claim: "allowing for distance strengthens the FC within networks",
        measure: "The ratio of the mean positive sgFC to that of the standardised FC",
        paper: 1.7,
        seen: (within.here ?? 0) > 1,
    });
    if apex != () && visual != () {
        let rows = [apex, visual].map(|name| row_of.call(`within ${name}`));
        let lead = wiring.observed[rows[0]] - wiring.observed[rows[1]];
        let leads = wiring.nulls.column(rows[0]) - wiring.nulls.column(rows[1]);
        report.finding(against + #{
            claim: "it does so more in the default network than in the visual one",
            measure: "The difference between their ratios",
            paper: 1.01,
            here: lead,
            seen: lead > 0,
            control: median(leads),
            control_p: permutation_p(lead, leads, "greater"),
        });
    }
    report.figure("networks", grid([s.plot_matrix(), s.plot_networks()]),
        "Both measures by network (a), and their mean positive values within and between all networks, and within each \
         (b).");
    report.table("networks", s.networks, "The mean positive values, and the ratio of sgFC to standardised FC.");
} else {
    report.note("The atlas has no networks, so the means by network are left out.");
}

report.heading("The cortical hierarchy");
let nulls = null_maps(c.atlas, #{ n: design.nulls, seed: seed });
if !has_sphere { report.note("The atlas has no sphere, so spins are left out, and Moran null maps take their place."); }
let hierarchy = compare_maps(gradient, s.residuals, nulls);
let verdict = report.finding(if apex == () { main } else {
    main + beside_wiring.call("map") + #{
        measure: "The correlation of that excess with the hierarchy",
        paper: 0.34,
        p: hierarchy.p,
        seen: hierarchy.r > 0 && hierarchy.p < 0.05,
    }
});
if apex == () {
    report.note("The atlas has no default network by which to tell the hierarchy, so the verdict on it is left out. \
                 The figures use the first gradient, whose sign is arbitrary.");
}
report.paragraph(`Each region's positive sgFC strength is fitted as an exponential of its positive FC strength. The `
    + `residuals are the excess. They are set against the gradient of the mean FC that stands for the hierarchy, and `
    + `tested against ${nulls.len} ${nulls.model}.`);
if thin.len > 0 && any(bins["connected"] >= design.enough_connected) {
    let steady = sgfc(s.sc, s.fc, c.atlas, #{ min_connected: max(design.enough_connected, binning.min_connected) });
    let test = compare_maps(gradient, steady.residuals, nulls);
    report.attach("hierarchy_steady", table([#{ r2: steady.r2, r: test.r, p: test.p }], ["r2", "r", "p"]));
    let is_fragile = hierarchy.r > 0 && hierarchy.p < 0.05 && !(test.r > 0 && test.p < 0.05);
    let text = `Without the bins of distance that have fewer than ${design.enough_connected} connected pairs, the `
        + `correlation is ${format_number(test.r, 2)} (p = ${format_number(test.p, 3)}).`;
    if is_fragile && apex != () {
        verdict += ` Do not rely on it, though: it rests on distances with too few connections. ${text}`;
        report.verdict(verdict);
    } else {
        report.paragraph(text);
    }
}
let maps = [
    brain(gradient, c.atlas, origin + #{ label: "hierarchy" }),
    brain(s.residuals, c.atlas, origin + #{ label: "residual strength" }),
];
report.figure("maps", grid(maps), "The gradient (a) and the residuals (b).");
let panels = [s.plot_strength(), hierarchy.plot(origin + #{ x_label: "hierarchy", y_label: "residual strength" })];
if count(wiring.nulls.column(0)) > 0 {
    panels.push(wiring.plot_nulls(0, origin + #{ x_label: "r with the hierarchy", label: "random wiring" }));
}
report.figure("hierarchy", grid(panels),
    "The exponential fit (a), its residuals against the gradient (b), and that correlation beside random wiring (c).");
let number = 1 + argmax(axes.maps.transpose().to_array().map(|map| abs(pearson(map, gradient))));
report.table(
    "hierarchy",
    table([#{ r2: s.r2, gradient: number, r: hierarchy.r, p: hierarchy.p }], ["r2", "gradient", "r", "p"]),
    "The fit's R², which gradient stands for the hierarchy, and the residuals' correlation with it."
);
report.attach("regions", s.regions.with_column("gradient", gradient));
if has_networks {
    let means = network_means(s.residuals, nulls);
    for name in networks.filter(|name| name == apex || name.starts_with("Cont")) {
        let row = means.summary.filter(|row| row.network == name)[0];
        report.finding(beside_wiring.call(`residual ${name}`) + #{
            claim: `the excess is large in the ${if name == apex { "default" } else { "frontoparietal" }} network`,
            measure: `The mean residual of ${name}`,
            p: row.p_bonferroni,
            seen: (row.z ?? 0) > 0 && (row.p_bonferroni ?? 1) < 0.05,
        });
    }
    report.figure("residual_networks", means.plot(origin + #{ y_label: "mean residual" }),
        "Each network's mean residual, beside those of the null maps.");
    report.table("residual_networks", means.summary, "The same, with corrected p-values.");
}
report.table("random_wiring", statistics.select(["statistic", "observed", "null_median", "p"]),
    "Each statistic beside random wiring: the residuals' r with the hierarchy (map), the mean sgFC of far pairs, the \
     fit's R², and the networks' ratios and mean residuals. The p is small where the real SC gives more.");

let people = unique(c.ids);
if people.len >= 2 {
    report.heading("Replication");
    let shuffled = people.pick(permutation(people.len, #{ seed: seed }));
    let halves_of = |cohort| [shuffled.extract(0..people.len / 2), shuffled.extract(people.len / 2)].map(|ids| {
        cohort.select(ids)
    });
    let halves = halves_of.call(c);
    let names = ["discovery", "validation"];
    if c.has_timeseries {
        halves += halves.map(|half| half.clean(#{ global_signal: true }));
        names += ["discovery, GSR", "validation, GSR"];
    } else {
        report.note("The cohort has no time series, so global signal regression (GSR) is left out.");
    }
    let repeats = halves.map(|half| sgfc(half, binning));
    let weights = correlation_matrix(stack(repeats.map(|half| half.edges())).transpose());
    let strengths = correlation_matrix(stack(repeats.map(|half| half.strength)).transpose());
    let cells = origin + #{ row_labels: names, column_labels: names, numbers: true, limits: [0, 1], label: "r" };
    let random = halves_of.call(scramble(c, #{ kind: "within_distance", seed: seed })).map(|half| sgfc(half, binning));
    let agreement = #{ real: weights[0][1], random: pearson(random[0].edges(), random[1].edges()) };
    report.attach("replication_random_wiring", table([agreement]));
    report.paragraph(`The paper's two halves of its people agree on sgFC. Here they do so at `
        + `r = ${format_number(agreement.real, 2)}, and with one random wiring at `
        + `r = ${format_number(agreement.random, 2)}.`);
    report.figure("replication", grid([heatmap(weights, cells), heatmap(strengths, cells)]),
        "Agreement of sgFC weights (a) and of positive strengths (b) between random halves of the people.");
    let agreement = #{
        sample: names,
        weights: weights[0],
        strengths: strengths[0],
        gradient: repeats.map(|half| pearson(half.residuals, gradient)),
    };
    report.table("replication", table(agreement, ["sample", "weights", "strengths"]),
        "Each sample's r with the discovery half, and that of its residuals with the gradient.");

    // One person has fewer long connections than a consensus, so their thinnest bins are left out.
    let fuller = #{ min_connected: max(binning.min_connected, 5) };
    let rows = [];
    for i in 0..c.len {
        let own = sgfc(c.sc(i), c.fc(i), c.atlas, fuller);
        rows.push(#{
            participant_id: c.ids[i],
            weights: pearson(own.edges(), s.edges()),
            gradient: pearson(own.residuals, gradient),
        });
    }
    report.table("individuals_summary", table(rows).without("participant_id").describe(),
        "Each person's own sgFC: its r with the group's, and that of its residuals with the gradient.");
    report.attach("individuals", table(rows, "participant_id"));
} else {
    report.note("The cohort is one person or one group average, so the halves, global signal regression and the \
                 individuals are left out.");
}

report.save(out);
print(verdict);
print(`The report is ${out}/report.html`);
