//! Graph measures against bctpy, igraph and closed forms.

use connectolab::analysis::{
    GlmOptions, GraphMeasure, GraphMeasureOptions, GraphSource, glm, graph_measures,
};
use connectolab::data::{Sc, Scan};
use connectolab::graph::{
    CommunityOptions, Graph, ModularityOptions, PathOptions, RichClubOptions, assortativity, betweenness,
    clustering, communities, global_efficiency, local_efficiency, modularity, participation, rich_club,
    shortest_paths,
};
use connectolab::progress::Event;
use connectolab::script::Session;
use connectolab::{ErrorKind, Progress};
use ndarray::Array2;

use crate::support::networks::{demo, graph, on_threads, quiet};
use crate::support::{assert_all_close, assert_close, fixture, random_sc, with_notes};

const GRAPHS: [&str; 5] = ["weighted", "disconnected", "binary", "signed", "counts"];

/// What `tests/peers/graphs.py` wrote of one graph.
struct Peer(serde_json::Value);

impl Peer {
    fn of(name: &str) -> Self {
        let text = std::fs::read_to_string(fixture("graphs/peers.json")).unwrap();
        Self(serde_json::from_str::<serde_json::Value>(&text).unwrap()[name].take())
    }

    fn values(&self, key: &str) -> Vec<f64> {
        self.0[key].as_array().unwrap().iter().map(|x| x.as_f64().unwrap_or(f64::NAN)).collect()
    }

    fn weights(&self) -> Array2<f64> {
        let weights = self.values("weights");
        Array2::from_shape_vec((weights.len().isqrt(), weights.len().isqrt()), weights).unwrap()
    }

    fn graph(&self) -> Graph {
        Graph::new(self.weights()).unwrap()
    }
}

fn paths() -> PathOptions {
    PathOptions::default()
}

fn run(code: &str) -> Result<String, String> {
    let outcome = Session::with_progress(quiet()).eval(code);
    outcome.map(|value| value.to_string()).map_err(|failure| failure.error().message().to_owned())
}

#[test]
fn every_measure_equals_the_peers() {
    for peer in GRAPHS.map(Peer::of) {
        let (g, quiet) = (&peer.graph(), &quiet());
        let labels = Vec::from_iter(peer.values("labels").into_iter().map(|label| label as usize));
        let found = [
            ("clustering", clustering(g, quiet).to_vec()),
            ("global_efficiency", vec![global_efficiency(g, &paths(), quiet).unwrap()]),
            ("local_efficiency", local_efficiency(g, quiet).unwrap().to_vec()),
            ("igraph_betweenness", betweenness(g, &paths(), quiet).unwrap().to_vec()),
            ("rich_club", rich_club(g, &RichClubOptions::default(), quiet).unwrap().to_vec()),
            ("assortativity", vec![assortativity(g, quiet)]),
            ("modularity", vec![modularity(g, &labels, &ModularityOptions { resolution: 1.3 }).unwrap()]),
            ("participation", participation(g, &labels, quiet).unwrap().to_vec()),
        ];
        for (measure, values) in found {
            println!("{measure}");
            assert_all_close(&values, &peer.values(measure), 1e-10);
        }
    }
}

#[test]
fn betweenness_differs_from_bctpy_only_where_rounding_hides_a_tie() {
    for (name, peer) in GRAPHS.map(|name| (name, Peer::of(name))) {
        let found = betweenness(peer.graph(), &paths(), &quiet()).unwrap();
        let agrees = found.iter().zip(peer.values("bctpy_betweenness")).all(|(a, b)| (a - b).abs() < 1e-9);
        assert_eq!(agrees, name != "counts", "{name}");
    }
    let triangle = ndarray::array![[0.0, 10.0, 6.0], [10.0, 0.0, 15.0], [6.0, 15.0, 0.0]];
    let found = betweenness(Graph::new(triangle).unwrap(), &paths(), &quiet()).unwrap();
    assert_all_close(&found, &[0.0, 1.0, 0.0], 1e-12);
}

#[test]
fn the_unit_and_the_diagonal_change_only_what_has_a_unit() {
    let (peer, quiet) = (Peer::of("counts"), &quiet());
    for unit in [1e-12, 1e9] {
        let g = &Graph::new(peer.weights() * unit + Array2::<f64>::eye(36)).unwrap();
        assert_all_close(&clustering(g, quiet), &peer.values("clustering"), 1e-10);
        assert_all_close(&betweenness(g, &paths(), quiet).unwrap(), &peer.values("igraph_betweenness"), 1e-9);
        assert_all_close(
            &(local_efficiency(g, quiet).unwrap() / unit),
            &peer.values("local_efficiency"),
            1e-10,
        );
        assert!(
            communities(g, &CommunityOptions::default(), quiet).unwrap().q
                >= peer.values("median_q")[0] - 1e-12
        );
    }
}

#[test]
fn global_efficiency_agrees_with_dijkstra_at_every_size() {
    for regions in 2..36 {
        let sc = random_sc(regions, 0.2, regions as u64);
        let lengths = shortest_paths(&sc, &paths(), &quiet()).unwrap();
        let total: f64 = lengths.iter().filter(|&&length| length > 0.0).map(|length| length.recip()).sum();
        let expected = total / (regions * (regions - 1)) as f64;
        assert_close(global_efficiency(&sc, &paths(), &quiet()).unwrap(), expected, 1e-12);
    }
}

#[test]
fn communities_reach_the_median_of_bctpy_at_every_seed() {
    for (name, peer) in GRAPHS.map(|name| (name, Peer::of(name))) {
        let g = &peer.graph();
        for seed in 0..20 {
            let found = communities(g, &CommunityOptions { seed, ..Default::default() }, &quiet()).unwrap();
            assert!(found.q >= peer.values("median_q")[0] - 1e-12, "{name}, seed {seed}: {found}");
            assert_close(
                found.q,
                modularity(g, &found.labels, &ModularityOptions::default()).unwrap(),
                1e-12,
            );
        }
    }
}

#[test]
fn communities_are_the_planted_cliques_and_an_isolated_region_is_alone() {
    let cliques = connectolab::linalg::pairs(20).filter(|(i, j)| i / 5 == j / 5);
    let sc = graph(21, cliques.chain([(0, 5), (6, 10), (11, 15)]));
    let found = communities(&sc, &CommunityOptions::default(), &quiet()).unwrap();
    assert_eq!(found.labels, Vec::from_iter((0..21).map(|region| region / 5)));
}

#[test]
fn the_search_ends_where_every_move_ties_and_follows_its_seed() {
    let ring = graph(60, (0..60).map(|i| (i, (i + 1) % 60)));
    let complete = graph(30, connectolab::linalg::pairs(30));
    let search = |sc: &Sc, resolution, seed| {
        communities(sc, &CommunityOptions { resolution, seed, ..Default::default() }, &quiet()).unwrap()
    };
    assert_eq!(search(&ring, 1.0, 1), search(&ring, 1.0, 1));
    assert_ne!(search(&ring, 1.0, 1).labels, search(&ring, 1.0, 2).labels);
    assert_close(search(&complete, 1.0, 0).q, 0.0, 1e-12);
    assert_eq!([0.0, 1e300].map(|resolution| search(&ring, resolution, 0).count()), [1, 60]);
    assert!(assortativity(&ring, &quiet()).is_nan());
}

#[test]
fn a_graph_without_connections_gives_zeros_or_missing_values() {
    let (g, quiet) = (&graph(3, []), &quiet());
    let regional = [
        clustering(g, quiet),
        local_efficiency(g, quiet).unwrap(),
        betweenness(g, &paths(), quiet).unwrap(),
        participation(g, &["a", "a", "b"], quiet).unwrap(),
    ];
    assert_all_close(regional.iter().flatten(), &[0.0; 12], 0.0);
    assert_eq!(global_efficiency(g, &paths(), quiet).unwrap(), 0.0);
    assert_all_close(
        &rich_club(g, &RichClubOptions { levels: Some(2) }, quiet).unwrap(),
        &[f64::NAN; 2],
        0.0,
    );
    let found = communities(g, &CommunityOptions::default(), quiet).unwrap();
    assert!(found.q.is_nan() && found.count() == 3 && assortativity(g, quiet).is_nan());
}

#[test]
fn dropped_negative_weights_get_a_note() {
    let notes = |name| with_notes(|progress| clustering(Peer::of(name).graph(), progress)).1;
    assert_eq!(notes("signed"), ["clustering: negative weights count as absent connections"]);
    assert!(notes("disconnected").is_empty());
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (code, cause) in [
        ("clustering([[0, 1], [2, 0]])", "not symmetric"),
        ("betweenness([[0, 1, 1], [1, 0, 1]])", "must be square"),
        ("modularity([[0, 1], [1, 0]], [1, 2, 3])", "3 labels for 2 regions"),
        ("participation([[0, 1], [1, 0]], [\"a\", ()])", "region 1 belongs to no community"),
        ("communities([[0, 1], [1, 0]], #{ resolution: -1.0 })", "`resolution`"),
        ("communities([[0, 1], [1, 0]], #{ restarts: 0 })", "`restarts`"),
        ("rich_club([[0, 1], [1, 0]], #{ levels: 1000000000000 })", "`levels`"),
    ] {
        let message = run(code).unwrap_err();
        assert!(message.contains(cause), "{code}: {message}");
    }
}

#[test]
fn a_cohort_has_a_row_for_each_scan_at_any_thread_count_and_glm_takes_it() {
    let (cohort, quiet) = (demo(12, 30), &quiet());
    let measure = || graph_measures(&cohort, &GraphMeasureOptions::default(), quiet).unwrap();
    let (table, again) = (on_threads(1, measure), on_threads(3, measure));
    assert_eq!(table, again);
    let sc = cohort.sc(7).unwrap();
    let found = communities(sc, &CommunityOptions::default(), quiet).unwrap();
    for (column, expected) in [
        ("density", sc.density()),
        ("strength", sc.strength().mean().unwrap()),
        ("clustering", clustering(sc, quiet).mean().unwrap()),
        ("global_efficiency", global_efficiency(sc, &paths(), quiet).unwrap()),
        ("local_efficiency", local_efficiency(sc, quiet).unwrap().mean().unwrap()),
        ("betweenness", betweenness(sc, &paths(), quiet).unwrap().mean().unwrap()),
        ("assortativity", assortativity(sc, quiet)),
        ("modularity", found.q),
        ("communities", found.count() as f64),
        ("participation", participation(sc, &found.labels, quiet).unwrap().mean().unwrap()),
    ] {
        assert_close(table.numbers(column).unwrap()[7], expected, 1e-9);
    }
    assert_eq!(glm(&cohort, &table, "age", &GlmOptions::default(), quiet).unwrap().table.len(), 10);
}

#[test]
fn a_cohort_without_sc_is_measured_on_its_fc_which_can_be_thresholded() {
    let cohort = demo(6, 30).map_scans(|scan| Ok(Scan { sc: None, lengths: None, ..scan.clone() })).unwrap();
    let measures = Some(vec![GraphMeasure::Density, GraphMeasure::Modularity]);
    let whole = GraphMeasureOptions { measures, ..Default::default() };
    let (table, notes) = with_notes(|progress| graph_measures(&cohort, &whole, progress).unwrap());
    let signed = communities(cohort.fc(2).unwrap(), &CommunityOptions::default(), &quiet()).unwrap();
    assert_eq!(table.numbers("modularity").unwrap()[2], signed.q);
    assert_eq!(notes.iter().filter(|note| note.contains("negative weights")).count(), 1, "{notes:?}");

    let sparse =
        graph_measures(&cohort, &GraphMeasureOptions { keep: 0.2, ..whole.clone() }, &quiet()).unwrap();
    assert_all_close(&sparse.numbers("density").unwrap(), &[0.2; 6], 1e-12);
    let too_many = GraphMeasureOptions { keep: 0.9999, ..whole.clone() };
    let (_, notes) = with_notes(|progress| graph_measures(&cohort, &too_many, progress).unwrap());
    assert!(notes.iter().any(|note| note.contains("densities still differ")), "{notes:?}");
    let absent = GraphMeasureOptions { matrix: Some(GraphSource::Sc), ..whole };
    assert!(graph_measures(&cohort, &absent, &quiet()).is_err());
}

#[test]
fn a_cohorts_measures_report_each_scan_and_can_be_stopped() {
    let (cohort, options) = (demo(6, 30), GraphMeasureOptions::default());
    let (sender, steps) = std::sync::mpsc::channel();
    let progress = Progress::new(move |event| {
        if let Event::Advanced { done, .. } = event {
            sender.send(done).unwrap();
        }
    });
    // The cohort's checks report steps of their own, the first time only.
    graph_measures(&cohort, &options, &quiet()).unwrap();
    graph_measures(&cohort, &options, &progress).unwrap();
    assert_eq!(steps.try_iter().count(), 6);
    progress.cancel();
    assert_eq!(graph_measures(&cohort, &options, &progress).unwrap_err().kind(), ErrorKind::Cancelled);
}

/// A script that begins with `sc` and its null networks.
fn with_nulls(sc: &Sc, code: &str) {
    let rows = Vec::from_iter(sc.matrix().rows().into_iter().map(|row| row.to_vec()));
    run(&format!("let sc = sc({rows:?}); let nulls = null_networks(sc, #{{ n: 39 }}); {code}")).unwrap();
}

#[test]
fn a_lattice_with_shortcuts_is_a_small_world_and_a_random_graph_is_not() {
    let index = "let index = null_test(nulls, |g| clustering(g).mean() * global_efficiency(g)).ratio;";
    let lattice = (0..60).flat_map(|i| (1..=3).map(move |step| (i, (i + step) % 60)));
    let shortcuts = (0..30).step_by(3).map(|i| (i, i + 30));
    with_nulls(&graph(60, lattice.chain(shortcuts)), &format!("{index} assert(index > 3.0)"));
    with_nulls(&random_sc(60, 0.3, 0), &format!("{index} assert(index > 0.85 && index < 1.15)"));
}

#[test]
fn a_planted_rich_club_beats_its_null_networks() {
    let mut weights = random_sc(60, 0.1, 0).matrix().to_owned();
    weights.slice_mut(ndarray::s![..12, ..12]).fill(20.0);
    let code = "let club = null_test(nulls, |g| rich_club(g), #{ tail: \"greater\" });
        assert(club.ratio[11] > 1.2 && club.p[11] < 0.05)";
    with_nulls(&Sc::new(weights).unwrap(), code);
}

#[test]
fn every_measure_works_inside_a_null_test() {
    let code = "let halves = []; for i in 0..20 { halves.push(i / 10); }
        let test = null_test(nulls, |g| [
            clustering(g).mean(), global_efficiency(g), local_efficiency(g).mean(), betweenness(g).max(),
            assortativity(g), modularity(g, halves), communities(g).q, participation(g, communities(g)).mean(),
        ]);
        assert(test.summary.null_sd.count() == 8 && test.summary.null_sd.min() > 0.0)";
    with_nulls(&random_sc(20, 0.3, 0), code);
}
