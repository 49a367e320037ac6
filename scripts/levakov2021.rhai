// Levakov, Faskowitz, Avidan and Sporns (2021): connectome embedding, from structure to function and behaviour.
//
//     connectolab run levakov2021 --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions.
// `permutations` (999) and the perceptrons' most `epochs` (100) set the running time.

// Each person's Spearman's ρ between one measure and FC, over connected pairs.
fn direct(coupling, measure) {
    coupling.subjects.filter(|row| row.measure == measure).group_by("participant_id").mean()["direct"]
}

// Each person's gain in that ρ from the SC's weights to the cosines of its embedding.
fn gain(coupling) {
    direct(coupling, "cosine") - direct(coupling, "sc")
}

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "levakov2021");
let permutations = arg("permutations", 999);
let seed = arg("seed", 0);
let schedule = #{ epochs: arg("epochs", 100), seed: seed };
let people = c.participants.group_by("participant_id").keys["participant_id"];
let can_train = people.len >= 6;

let report = page("Connectome embedding (Levakov et al., 2021)").subtitle(`${c}`);
report.reference("Levakov G, Faskowitz J, Avidan G, Sporns O (2021). NeuroImage 242, 118469.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };
let main = #{ main: true, claim: "the cosines of an SC's embedding follow a person's FC better than the SC does" };
let verdict = "";
if !can_train {
    report.note("The cohort has fewer than six people, so the perceptrons, age and IQ are left out.");
}

if c.len >= 2 {
    report.heading("Alignment");
    let few = c.select(0..min(c.len, 20));
    report.paragraph(`Each of ${few.len} subjects is embedded twice by word2vec on independently sampled walks, and `
        + `aligned to the embedding of their consensus SC.`);
    report.attach("design", table([#{ people: people.len, aligned: few.len, permutations: permutations }]));
    let alignment = test_alignment(
        embed(few, #{ method: "sampled", seed: 2 * seed }),
        embed(few, #{ method: "sampled", seed: 2 * seed + 1 })
    );
    let rank = alignment.summary.filter(|row| row.test == "rank")[0];
    report.finding(#{
        claim: "alignment makes different people's embeddings comparable",
        measure: "The share of regions that are among the two nearest to themselves in another person",
        paper: 0.86,
        here: rank.aligned,
        seen: rank.aligned > rank.unaligned,
        against: "without alignment",
        control: rank.unaligned,
        control_p: rank.p,
    });
    report.table("alignment", alignment.summary,
        "Cosines within a person (node, displacement), and the share of answers among the two nearest regions of \
         another person (rank, analogy).");
    report.figure("alignment", alignment.plot(),
        "The four tests without and with alignment: mean and standard deviation.");
    report.figure("alignment_ranks", alignment.plot_ranks(), "The rank of the right region in another person.");
} else {
    report.note("The cohort has one subject, so the tests of alignment are left out.");
}

if c.has_fc {
    report.heading("Structure to function");
    let cut = if can_train { 2 * people.len / 3 } else { 0 };
    let training = if can_train { c.select(people.extract(0..cut)) } else { c };
    let test = c.select(people.extract(cut));
    let fits = [];
    if can_train {
        report.paragraph("From here on the embeddings are exact. The perceptrons train on the first two thirds of the \
                          people, and everything is scored on the rest. Each pair of regions is predicted by the \
                          perceptron that did not train on its fold of pairs.");
        fits = [
            embedding_mlp(schedule + #{ level: "group" }).named("group_mlp").fit(training),
            embedding_mlp(schedule).named("individual_mlp").fit(training),
            group_mean().fit(training),
        ];
    }
    let coupling = embedding_coupling(test, fits);

    let controls = [#{ kind: "rewired", wiring: "rewired SCs" }];
    if test.ids.some(|id, scan| test.sc(scan).density > 0.9) {
        report.note("The SCs connect nearly all pairs of regions, so rewiring is left out. Their weights are scrambled \
                     instead, and little or nothing can be said of unconnected pairs.");
        controls = [#{ kind: "pairs", wiring: "scrambled weights" }];
    }
    if c.atlas.regions.has("x") {
        controls.push(#{ kind: "within_distance", wiring: "random wiring of the same lengths" });
    } else {
        report.note("The atlas has no coordinates, so the control that keeps the connections' lengths is left out.");
    }
    let row_of = |wiring, own| #{
        wiring: wiring,
        sc: mean(direct(own, "sc")),
        cosine: mean(direct(own, "cosine")),
        gain: mean(gain(own)),
        p: paired_t_test(gain(coupling), gain(own)).p,
    };
    let rows = controls.map(|control| {
        row_of.call(control.wiring, embedding_coupling(scramble(test, #{ kind: control.kind, seed: seed })))
    });
    let real = row_of.call("real SCs", coupling) + #{ p: missing() };
    // The finding must beat every control, so the one that comes closest stands beside it.
    let closest = rows[argmax(rows.map(|row| if row.gain < real.gain { row.p } else { 1 + row.gain }).fill_missing(0))];
    let p = coupling.summary["p"][1];
    verdict = report.finding(main + #{
        measure: "Over connected pairs, the gain in Spearman's ρ from the SC to the cosines",
        paper: 0.031,
        here: real.gain,
        p: p,
        seen: real.gain > 0 && !(p >= 0.05),
        against: `with ${closest.wiring}`,
        control: closest.gain,
        control_p: closest.p,
        decimals: 3,
    });
    let gains = rows.map(|row| ` With ${row.wiring}, the gain is ${format_number(row.gain, 3)}.`);
    report.paragraph(`Over connected pairs, FC correlates at ρ = ${format_number(real.sc, 3)} with the SC, and at `
        + `${format_number(real.cosine, 3)} with the cosines.${gains.reduce(|all, next| all + next, "")}`);
    report.table("coupling_controls", table([real] + rows, ["wiring", "sc", "cosine", "gain", "p"]),
        "Each test subject's ρ with FC over the pairs that their SC connects, on average. The p is that of the \
         difference from the real gain.");
    if can_train {
        let perceptron = direct(coupling, "individual_mlp");
        let lead = paired_t_test(perceptron, direct(coupling, "cosine"));
        report.finding(#{
            claim: "a perceptron on the aligned vectors predicts a person's FC better still",
            measure: "Its ρ over connected pairs",
            paper: 0.397,
            here: mean(perceptron),
            seen: lead.estimate > 0 && lead.p < 0.05,
            against: "for other people's mean FC, which ignores SC",
            control: mean(direct(coupling, "group_mean")),
            control_p: paired_t_test(perceptron, direct(coupling, "group_mean")).p,
            decimals: 3,
        });
    }
    report.table("coupling_group", coupling.group,
        "Spearman's ρ between the test subjects' mean FC and measures of their consensus SC. group_mean is the \
         training subjects' mean FC, which uses no SC.");
    report.figure("coupling_group", coupling.plot_group(), "Each pair of regions at the group level.");
    report.table("coupling", coupling.summary,
        "The same in each test subject, with a paired test of the direct pairs against the SC's.");
    report.figure("coupling", coupling.plot(), "Coupling in each test subject.");

    let consensus = test.consensus_sc(#{ threshold: 0.25 });
    let edges = edge_contributions(embed(consensus).cosine(), consensus, test.mean_fc(), c.atlas);
    report.table("contributions", edges.summary,
        "The mean leave-one-out contribution of each kind of pair to the group's coupling.");
    report.attach("contributions_by_network", edges.networks).attach("contribution_correlations", edges.correlations);
    report.figure("contributions", grid([edges.plot(), edges.plot_splits()], origin),
        "Each pair's contribution, and the mean by kind of pair.");

    report.heading("From local to global walks");
    let walks = pq_sweep(training, #{ seed: seed });
    report.attach("pq_sweep", walks.summary);
    report.figure("pq_sweep", walks.plot(),
        "Coupling as the walk goes from local (a small p and a large q) to global, in a sample of the subjects.");
} else {
    verdict = report.finding(main);
    report.note("The cohort has no FC, so coupling, the perceptrons, the sweep of p and q, and age and coupling are \
                 left out.");
}

let has_networks = c.atlas.networks.len() > 0;
if !has_networks {
    report.note("The atlas has no networks, so the splits by network and the contingency analysis are left out, and \
                 the perceptrons' folds are of single pairs.");
}

if can_train && c.has_fc && c.participants.has("age") {
    report.heading("Age and coupling");
    let ageing = age_coupling(c, #{ permutations: 10 * permutations, seed: seed });
    // The rows are the SC, the cosines, and their difference. A larger fall speaks for the finding.
    let falls = -ageing.summary["r"];
    report.finding(#{
        claim: "coupling falls with age, and the cosines show that better than the SC does",
        measure: "The correlation of age with the cosines' coupling, with its sign turned,",
        paper: 0.49,
        here: falls[1],
        p: ageing.summary["p"][1],
        seen: falls[1] > 0 && ageing.summary["p"][1] < 0.05,
        against: "for the SC's own coupling",
        control: falls[0],
        control_p: ageing.summary["p"][2],
    });
    report.table("age_coupling", ageing.summary,
        "The correlation of age with coupling over connected pairs, and Steiger's test of the difference.");
    report.figure("age_coupling", ageing.plot(), "Each person's coupling against their age.");
    let maps = if has_networks { [ageing.plot_edges(), ageing.plot_contingency()] } else { [ageing.plot_edges()] };
    report.figure("age_edges", grid(maps),
        "The correlation of each pair's contribution with age, and the pairs of networks with more such pairs than \
         chance gives.");
    report.attach("age_contingency", ageing.contingency).attach("age_hemispheres", ageing.hemispheres);
}

let features = if c.has_fc {
    ["embedding", "cosine", "raw_sc", "sc", "fc"]
} else {
    ["embedding", "cosine", "raw_sc", "sc"]
};
for target in if can_train { ["age", "iq"] } else { [] } {
    if !c.participants.has(target) {
        report.note(`The participants' table has no column ${target}, so the analyses of ${target} are left out.`);
        continue;
    }
    let name = if target == "iq" { "IQ" } else { target };
    report.heading(`Predicting ${name}`);
    let known = c.participants.columns;
    let covariates = ["sex", "age"].filter(|name| name != target && name in known);
    let methods = ["nodal_mean", "nodal_ensemble", "ridge"];
    let options = #{
        features: features,
        method: methods,
        covariates: covariates,
        permutations: permutations,
        seed: seed,
    };
    let prediction = ();
    try {
        prediction = predict_phenotype(c, target, options);
    } catch (error) {
        report.note(`The prediction of ${name} is left out: ${error.message}.`);
        continue;
    }
    let overall = |kind, method| prediction.summary.filter(|row| row.features == kind && row.method == method)[0];
    let is_predicted = overall.call("embedding", "nodal_mean").p < 0.05;
    for rival in ["raw_sc", "fc"].filter(|rival| rival in features) {
        let contest = prediction.comparison.filter(|row| row.first == "embedding" && row.second == rival)[0];
        let words = if rival == "fc" { "FC" } else { "SC" };
        report.finding(#{
            claim: `a region's vector predicts ${name} better than its row of the ${words} does`,
            measure: `The regions' mean r between predicted and observed ${name}`,
            paper: if target == "age" { 0.465 } else { 0.093 },
            here: contest.r_first,
            seen: is_predicted && contest.r_first > contest.r_second,
            against: `from the ${words}`,
            control: contest.r_second,
            control_p: contest.q,
        });
    }
    report.paragraph(`Those are the paper's regressions without a penalty, which suit short vectors better than long `
        + `rows. With one ridge regression on the whole brain, r is `
        + `${format_number(overall.call("embedding", "ridge").r, 2)} from the vectors and `
        + `${format_number(overall.call("raw_sc", "ridge").r, 2)} from the SC. ${prediction.verdict}`);
    let corrected = prediction.summary.with_column("p_holm", holm(prediction.summary["p"]));
    report.attach(`${target}_sample`, table([#{ left_out: prediction.left_out }]));
    report.table(target, corrected,
        `Five-fold prediction, with ${prediction.left_out} people left out for missing values. The paper has the two `
            + `nodal methods, and raw_sc as its SC.`);
    report.table(`${target}_comparison`, prediction.comparison,
        "The regions' mean accuracy, compared between kinds of features by a bootstrap over people that allows for the \
         folds' shared training sets. The paper tests over regions, which are not independent samples.");
    report.attach(`${target}_regions`, prediction.regions);
    report.figure(target, prediction.plot("embedding"), `Predicted against observed ${target}, from the embeddings.`);
    report.figure(`${target}_networks`, prediction.plot_networks(), "Each region's own accuracy, by network.");
    if c.atlas.regions.has("x") {
        report.figure(`${target}_brain`, prediction.plot_brain("embedding"),
            "Each region's own accuracy from its vector.");
    } else {
        report.note("The atlas has no coordinates, so the map of the brain is left out.");
    }
}

report.save(out);
print(verdict);
print(`The report is ${out}/report.html`);
