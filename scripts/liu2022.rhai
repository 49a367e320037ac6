// Liu, Betzel and Misic (2022): functional connectivity benchmarked by the brain's structure and geometry.
//
//     connectolab run liu2022 --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions. A bin of
// distance needs `min_connected` connected pairs; 10 tames the extreme z-scores that a sparse SC gives.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "liu2022");
let seed = arg("seed", 0);
let binning = #{ min_connected: arg("min_connected", 2) };

let report = page("Structure- and geometry-informed FC (Liu et al., 2022)").subtitle(`${c}`);
report.reference("Liu Z-Q, Betzel RF, Misic B (2022). Network Neuroscience 6(4), 937–949.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };

if !c.atlas.regions.has("x") {
    let reason = "The atlas has no coordinates. Every analysis needs distances, so all are left out.";
    report.note(reason).save(out);
    print(reason);
    return;
}

report.heading("FC against distance");
let s = sgfc(c, binning);
report.paragraph(`The group has a distance-dependent consensus SC, ${format_number(100 * s.sc.density, 1)}% dense, and `
    + `its mean FC. The FC of each unconnected pair becomes a z-score among the connected pairs in its bin of `
    + `distance, averaged over bin counts within 25% of ${s.bins}.`);
report.figure("distance", grid([s.plot_distance(), s.plot()]), "FC (a) and sgFC (b) against Euclidean distance.");
report.figure("weights", grid([s.plot_fc(), s.plot_sensitivity()]),
    "sgFC against FC (a), and its sensitivity to the number of bins (b).");
let pairs = s.pairs.drop_missing("sgfc");
let ranges = pairs.with_column("over_125_mm", pairs["distance"] > 125).group_by("over_125_mm");
report.table("distance", ranges.aggregate(#{ fc: "mean", sgfc: ["mean", "sd"] }),
    "Unconnected pairs on either side of the paper's 125 mm.");
report.attach("pairs", s.pairs).attach("sensitivity", s.sensitivity);

let has_networks = c.atlas.networks.len() > 0;
if has_networks {
    report.heading("Intrinsic networks");
    report.paragraph("For comparison, the same pairs' FC is standardised by all connected pairs, whatever their \
                      distance.");
    report.figure("networks", grid([s.plot_matrix(), s.plot_networks()]),
        "Both measures by network (a), and their mean positive values within and between all networks, and within each \
         (b).");
    report.table("networks", s.networks, "The mean positive values, and the ratio of sgFC to standardised FC.");
} else {
    report.note("The atlas has no networks, so the means by network are left out.");
}

report.heading("The cortical hierarchy");
let axes = gradients(s.fc, #{ components: 3 });
let k = 0;
if "Default" in c.atlas.networks {
    // In some samples the first gradient runs from visual to motor cortex, and the hierarchy comes second.
    let apex = choose(c.atlas.regions["network"].is_in(["Default"]), 1, 0);
    axes = axes.towards(apex);
    k = argmax([0, 1, 2].map(|component| pearson(axes.maps.column(component), apex)));
    report.paragraph(`Of the mean FC's first three gradients, gradient ${k + 1} best sets the default network apart, `
        + `and stands for the hierarchy.`);
} else {
    report.note("No network is called Default, so the first gradient stands for the hierarchy, with an arbitrary \
                 sign.");
}
let gradient = axes.maps.column(k);
let axis = `gradient ${k + 1}`;
let nulls = null_maps(c.atlas, #{ n: arg("nulls", 5000), seed: seed });
if !c.atlas.regions.has("sphere_x") {
    report.note("The atlas has no sphere, so spins are left out, and Moran null maps take their place.");
}
let hierarchy = compare_maps(gradient, s.residuals, nulls);
report.paragraph(`Each region's positive sgFC strength is fitted as an exponential of its positive FC strength. The `
    + `residuals are set against the gradient, and tested against ${nulls.len} ${nulls.model}.`);
let maps = [
    brain(gradient, c.atlas, origin + #{ label: axis }),
    brain(s.residuals, c.atlas, origin + #{ label: "residual strength" }),
];
report.figure("maps", grid(maps), "The gradient (a) and the residuals (b).");
let against = hierarchy.plot(origin + #{ x_label: axis, y_label: "residual strength" });
report.figure("hierarchy", grid([s.plot_strength(), against]),
    "The exponential fit (a), and its residuals against the gradient (b).");
report.table(
    "hierarchy",
    table([#{ r2: s.r2, gradient: k + 1, r: hierarchy.r, p: hierarchy.p }], ["r2", "gradient", "r", "p"]),
    "The fit's R², and the residuals' correlation with the gradient."
);
report.attach("regions", s.regions.with_column("gradient", gradient));
if has_networks {
    let means = network_means(s.residuals, nulls);
    report.figure("residual_networks", means.plot(origin + #{ y_label: "mean residual" }),
        "Each network's mean residual, beside those of the null maps.");
    report.table("residual_networks", means.summary, "The same, with corrected p-values.");
}

let people = unique(c.ids);
if people.len >= 2 {
    report.heading("Replication");
    let shuffled = people.pick(permutation(people.len, #{ seed: seed }));
    let halves = [c.select(shuffled.extract(0..people.len / 2)), c.select(shuffled.extract(people.len / 2))];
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

let verdict = `Regions' sgFC strength beyond their FC strength correlates with ${axis} at r = `
    + `${format_number(hierarchy.r, 2)} (p = ${format_number(hierarchy.p, 4)} against ${nulls.model}).`;
report.verdict(verdict).save(out);
print(verdict);
print(`The report is ${out}/report.html`);
