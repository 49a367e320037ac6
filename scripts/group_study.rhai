// A case-control study across sites: which functional connections differ between groups?
//
//     connectolab run group_study --set cohort=study/ --set out=results/
//
// Without `cohort` it runs on the synthetic cohort, with synthetic sites. `group` and `site` name columns of the
// participants, and `reference` is the group that the others are compared with. The model allows for `covariates`,
// written as "age + sex"; by default they are whichever of age, sex and mean_fd the cohort has.

let source = arg("cohort", "");
let size = #{ subjects: arg("subjects", 120), regions: arg("regions", 100), sites: 4, extras: false };
let c = if source == "" { demo_cohort(size) } else { cohort(source) };
let out = arg("out", "group_study");
let group = arg("group", "group");
let site = arg("site", "site");
let reference = arg("reference", "control");
let usual = ["age", "sex", "mean_fd"].filter(|name| c.participants.has(name) && name != group);
let covariates = arg("covariates", usual.reduce(|terms, name| `${terms} + ${name}`, "1"));
let threshold = arg("threshold", 3.1);
let permutations = arg("permutations", 5000);
let seed = arg("seed", 0);

// Fit each edge's Fisher z by group, the covariates and site. The site is a term of the model, and the FC is not
// harmonised first, since testing an effect that ComBat has kept inflates false positives. Correct for the number of
// edges by the false discovery rate, the maximum statistic and the network-based statistic, permuting within sites.
c = c.categorical(site);
let formula = `factor(${group}, '${reference}') + ${covariates} + ${site}`;
formula.replace(" + 1 + ", " + ");
let inference = #{ test: group, threshold: threshold, permutations: permutations, within: site, seed: seed };
let edges = glm(c, "fc", formula, inference);
let report = edges.page();

// Describe the sample, since groups that are unbalanced across sites are what makes the site matter.
report.heading("Sites");
if source == "" {
    report.note("The people and the sites are synthetic.");
}
let sample = c.participants.group_by([site, group]).count().sort([site, group]);
report.table("sample", sample, "The number of scans in each group at each site.");

// Show how much the sites differ, and how much of that ComBat removes while it keeps the covariates' effects. It takes
// the people without missing values, at the sites that have at least two of them.
let complete = c.participants.drop_missing(usual + [group, site]);
let sizes = complete.group_by([site, "participant_id"]).count().group_by(site).count();
let usable = complete.filter(complete[site].is_in(sizes.filter(sizes["count"] >= 2)[site]));
let combat = harmonise(c.select(unique(usable.participant_id)), site, #{ keep: usual });
let affected = combat.affected.map(|share| format_number(100 * share, 0));
report.paragraph("The results above are from the original FC. ComBat and its exclusions concern only this section.");
print("ComBat is applied to a copy of the cohort. A warning that follows is about that copy, not the main result.");
report.paragraph(`The sites differ in ${affected[0]}% of the edges, and after ComBat in ${affected[1]}%.`);
report.figure("sites", combat.plot(), "Each scan's mean FC by site, before (a) and after (b) ComBat.");
report.reference("Fortin J-P, et al. (2018). NeuroImage 167, 104–120.");

// Check that the findings do not rest on how the sites were handled: fit the model again to the harmonised FC.
// ComBat was not told the groups, so it cannot have added a difference between them.
let again = glm(combat.cohort, "fc", formula, #{ test: group, permutations: 0 });
let statistic = if edges.table.has("t") { "t" } else { "f" };
let agreement = format_number(pearson(edges.table[statistic], again.table[statistic]), 3);
let axes = #{
    x_label: `${statistic}, original FC`, y_label: `${statistic}, harmonised FC`, annotation: `r = ${agreement}`,
    identity: true, note: if c.is_synthetic { "synthetic data" } else { "" },
};
let comparison = scatter(edges.table[statistic], again.table[statistic], axes);
report.figure("harmonised", comparison, "Each edge's statistic without and with ComBat. Both models include the site.");

report.save(out);
print(edges);
print(`The report is ${out}/report.html`);
