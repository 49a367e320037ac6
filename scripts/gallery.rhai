// Draws the pictures of docs/gallery.md, all from the synthetic cohort.
//
//     connectolab run scripts/gallery.rhai --set out=docs/images

let c = demo_cohort(#{ subjects: arg("subjects", 60), regions: arg("regions", 100) });
let atlas = c.atlas;
let people = c.participants;
let note = "synthetic data";
let pictures = #{};

// Models against the group mean.
let e = evaluate([diffusion(), spectral(), riemannian(), residual()], c, #{ train: 2 * c.len / 3 });
pictures.models = [e.plot_models()];
pictures.prediction = [e.plot_fc("riemannian"), e.plot_gradient("riemannian")];
pictures.network_errors = [e.plot_networks()];
let fit = riemannian().fit(c);
pictures.riemannian = [fit.plot_loss()];
pictures.walks = [sweep_walks(riemannian(), c, #{ train: 2 * c.len / 3 }).plot(), fit.plot_weights()];
pictures.eigenmodes = [spectral().fit(c).plot_modes(atlas, 2)];

// Maps, and their null models.
let g = gradients(c.mean_fc());
pictures.gradients = [
    g.plot(#{ groups: atlas.regions.network, note: note }),
    brain(g.principal, atlas, #{ label: "Principal gradient", note: note }),
];
let regional = coupling(c);
let spun = compare_maps(g.principal, regional.map, spins(atlas));
pictures.nulls = [
    spun.plot(#{ x_label: "Principal gradient", y_label: "Coupling", note: note }),
    spun.plot_nulls(#{ note: note }),
];
let s = sgfc(c);
pictures.sgfc = [s.plot_distance(), s.plot_matrix()];
let patients = compare_groups(regional, "group", #{ n: 500 });
pictures.groups = [patients.plot(), patients.plot_regions()];

// Edges.
pictures.edges = [
    connectogram(c.mean_fc(), atlas, #{ note: note }),
    brain_edges(c.sc(0), atlas, #{ strongest: 100, note: note }),
];
let ageing = glm(c, "fc", "age + sex", #{ threshold: 3.1, permutations: 500 });
pictures.components = [connectogram(ageing), brain_edges(ageing)];

// Embeddings and people.
pictures.embedding = [test_alignment(embed(c)).plot(), embedding_coupling(c).plot()];
let age = predict_phenotype(c, "age", #{ permutations: 99 });
pictures.age = [age.plot(), age.plot_networks()];

// The general plots.
let noted = #{ note: note };
pictures.connectomes = [c.sc(0).plot(noted), c.mean_fc().plot(atlas, noted)];
let edges = #{ x_label: "Mean FC (r)", y_label: "One person's FC (r)", identity: true, note: note };
pictures.scatter = [
    scatter(people, "age", "iq", #{ by: "sex", fit: true, x_label: "Age (years)", y_label: "IQ", note: note }),
    scatter(c.mean_fc(), c.fc(0), edges),
];
let regions = atlas.regions.with_column("degree", c.sc(0).degree());
pictures.categories = [
    boxplot(regions, "network", "degree", noted),
    bar(regions, "network", "degree", #{ by: "hemisphere", note: note }),
];
let signals = c.timeseries(0).matrix.submatrix(0..120, 0..2);
pictures.series = [
    line(0..120, signals, #{ names: pick(atlas.names, 0..2), x_label: "Volume", y_label: "Signal", note: note }),
    histogram(c.mean_fc(), #{ x_label: "Mean FC (r)", note: note }),
];
let strength = #{ label: "Strength", palette: "heat", note: note };
pictures.brains = [
    brain(c.sc(0).strength(), atlas, strength),
    brain(c.sc(0).strength(), atlas, strength + #{ layout: "projections" }),
];

let out = arg("out", "gallery");
let figures = [];
for name in pictures.keys() {
    let panels = pictures[name];
    let figure = if panels.len == 1 { panels[0] } else { grid(panels) };
    figure.save(`${out}/${name}.png`, #{ dpi: arg("dpi", 120) });
    figures.push(figure);
}
print(`${figures.len} pictures in ${out}`);
