// Levakov, Faskowitz, Avidan and Sporns (2021): connectome embedding, from structure to function and behaviour.
//
//     connectolab run levakov2021 --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, of `subjects` people and `regions` regions.
// `permutations` (999) and the perceptrons' most `epochs` (100) set the running time.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 60), regions: arg("regions", 100) };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "levakov2021");
let permutations = arg("permutations", 999);
assert(c.len >= 6, "the analysis needs at least 6 subjects: two thirds to train on, and a third to test");

let report = page("Connectome embedding (Levakov et al., 2021)").subtitle(`${c}`);
report.reference("Levakov G, Faskowitz J, Avidan G, Sporns O (2021). NeuroImage 242, 118469.");
let origin = #{ note: if c.is_synthetic { "synthetic data" } else { "" } };
let findings = [];

report.heading("Alignment");
report.paragraph("Up to 20 people are embedded twice by word2vec on independently sampled walks, and aligned to the \
                  embedding of their consensus SC.");
let few = c.select(0..min(c.len, 20));
let alignment = test_alignment(
    embed(few, #{ method: "sampled", seed: 0 }),
    embed(few, #{ method: "sampled", seed: 1 })
);
report.table("alignment", alignment.summary,
    "Cosines within a person (node, displacement), and the share of answers among the two nearest regions of another \
     person (rank, analogy).");
report.figure("alignment", alignment.plot(), "The four tests without and with alignment: mean and standard deviation.");
report.figure("alignment_ranks", alignment.plot_ranks(), "The rank of the right region in another person.");

if c.has_fc {
    report.heading("Structure to function");
    report.paragraph("From here on the embeddings are exact. The perceptrons train on the first two thirds of the \
                      people, and everything is scored on the rest. Each pair of regions is predicted by the \
                      perceptron that did not train on its fold of pairs.");
    let people = c.participants.group_by("participant_id").keys["participant_id"];
    let cut = 2 * people.len / 3;
    let training = c.select(people.extract(0..cut));
    let test = c.select(people.extract(cut));
    let schedule = #{ epochs: arg("epochs", 100) };
    let perceptrons = [
        embedding_mlp(schedule + #{ level: "group" }).named("group_mlp").fit(training),
        embedding_mlp(schedule).named("individual_mlp").fit(training),
    ];
    let coupling = embedding_coupling(test, perceptrons + [group_mean().fit(training)]);
    report.table("coupling_group", coupling.group,
        "Spearman's ρ between the test subjects' mean FC and measures of their consensus SC. group_mean is the \
         training subjects' mean FC, which uses no SC.");
    report.figure("coupling_group", coupling.plot_group(), "Each pair of regions at the group level.");
    report.table("coupling", coupling.summary,
        "The same in each test subject, with a paired test of the direct pairs against the SC's.");
    report.figure("coupling", coupling.plot(), "Coupling in each test subject.");
    let direct = coupling.summary["direct"];
    findings.push(`Over connected pairs, FC correlates at ρ = ${format_number(direct[0], 2)} with SC, `
        + `${format_number(direct[1], 2)} with the cosines, ${format_number(direct[3], 2)} with the perceptron's `
        + `prediction and ${format_number(direct[4], 2)} with other people's mean FC.`);

    let consensus = test.consensus_sc(#{ threshold: 0.25 });
    let edges = edge_contributions(embed(consensus).cosine(), consensus, test.mean_fc(), c.atlas);
    report.table("contributions", edges.summary,
        "The mean leave-one-out contribution of each kind of pair to the group's coupling.");
    report.attach("contributions_by_network", edges.networks).attach("contribution_correlations", edges.correlations);
    report.figure("contributions", grid([edges.plot(), edges.plot_splits()], origin),
        "Each pair's contribution, and the mean by kind of pair.");

    report.heading("From local to global walks");
    let walks = pq_sweep(training);
    report.attach("pq_sweep", walks.summary);
    report.figure("pq_sweep", walks.plot(),
        "Coupling as the walk goes from local (p = 0.001, q = 4.096) to global (p = 1,000, q = 0.244), in up to 25 \
         training subjects.");
} else {
    report.note("The cohort has no FC, so coupling, the perceptrons, the sweep of p and q, and age and coupling are \
                 left out.");
}

let has_networks = c.atlas.networks.len() > 0;
if !has_networks {
    report.note("The atlas has no networks, so the splits by network and the contingency analysis are left out, and \
                 the perceptrons' folds are of single pairs.");
}

if c.has_fc && c.participants.has("age") {
    report.heading("Age and coupling");
    let ageing = age_coupling(c, #{ permutations: 10 * permutations });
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
for target in ["age", "iq"] {
    if !c.participants.has(target) {
        report.note(`The participants' table has no column ${target}, so the analyses of ${target} are left out.`);
        continue;
    }
    report.heading(`Predicting ${target}`);
    let known = c.participants.columns;
    let covariates = ["sex", "age"].filter(|name| name != target && name in known);
    let methods = ["nodal_mean", "nodal_ensemble", "ridge"];
    let prediction = predict_phenotype(c, target, #{
        features: features,
        method: methods,
        covariates: covariates,
        permutations: permutations,
    });
    report.paragraph(prediction.verdict);
    report.table(target, prediction.summary,
        `Five-fold prediction, with ${prediction.left_out} people left out for missing values. The paper has the two `
            + `nodal methods, and raw_sc as its SC.`);
    report.table(`${target}_comparison`, prediction.comparison,
        "The regions' mean accuracy, compared between kinds of features by a bootstrap over people. The paper's t is \
         over regions, and so is much larger.");
    report.attach(`${target}_regions`, prediction.regions);
    report.figure(target, prediction.plot("embedding"), `Predicted against observed ${target}, from the embeddings.`);
    report.figure(`${target}_networks`, prediction.plot_networks(), "Each region's own accuracy, by network.");
    if c.atlas.regions.has("x") {
        report.figure(`${target}_brain`, prediction.plot_brain("embedding"),
            "Each region's own accuracy from its vector.");
    } else {
        report.note("The atlas has no coordinates, so the map of the brain is left out.");
    }
    findings.push(prediction.verdict);
}

let verdict = findings.reduce(|all, next| `${all}${next} `, "");
report.verdict(verdict).save(out);
print(verdict);
print(`The report is ${out}/report.html`);
