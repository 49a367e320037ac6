//! Node embeddings: the walk, both methods, alignment and saved files.

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Cohort, Sc};
use connectolab::embedding::{
    AlignmentOptions, Architecture, EmbedMethod, EmbedOptions, Embedding, Embeddings, embed, embed_cohort,
    embed_shard, expected_cooccurrences, merge_embeddings, random_walks, test_alignment,
};
use connectolab::io::{Shard, ShardFile};
use connectolab::linalg::{matmul, pairs, pinv, upper_triangle};
use connectolab::stats::{mean, pearson};
use connectolab::{ErrorKind, Progress};
use ndarray::{Array2, Axis, array};
use proptest::prelude::*;

use crate::support::{assert_all_close, assert_close, fixture, random_matrix, random_sc, real_data, seeded};

pub fn small_cohort(subjects: usize, regions: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions, extras: false, ..Default::default() }, &Progress::default())
        .unwrap()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn exact() -> EmbedOptions {
    EmbedOptions { dimensions: 8, ..Default::default() }
}

fn sampled(seed: u64) -> EmbedOptions {
    EmbedOptions { method: EmbedMethod::Sampled, walks: 200, subsample: 0.0, seed, ..exact() }
}

fn embedded(sc: &Sc, options: &EmbedOptions) -> Embedding {
    embed(sc, options, &Progress::default()).unwrap()
}

fn cosine_agreement(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    pearson(&upper_triangle(a.view()), &upper_triangle(b.view()))
}

#[test]
fn expected_counts_match_long_sampled_walks() {
    let sc = random_sc(12, 0.4, 3);
    // The last two settings reject nearly every proposal somewhere, and the windows take every route of the count.
    for (p, q, window) in
        [(0.1, 1.6, 3), (1.0, 1.0, 1), (4.0, 0.25, 2), (0.5, 3.0, 5), (1e3, 1e4, 3), (1.0, 1e-3, 3)]
    {
        let options = EmbedOptions { p, q, window, length: 10, walks: 20_000, ..exact() };
        let mut counted = Array2::<f64>::zeros((12, 12));
        for walk in random_walks(&sc, &options, &Progress::default()).unwrap().outer_iter() {
            for (from, to) in pairs(options.length).filter(|(from, to)| to - from <= window) {
                let weight = (window + 1 - (to - from)) as f64 / window as f64;
                counted[[walk[from].into(), walk[to].into()]] += weight / options.walks as f64;
            }
        }
        let expected = expected_cooccurrences(&sc, &options, &Progress::default()).unwrap();
        let counted = &counted + &counted.t();
        assert_close(counted.sum(), expected.sum(), 1e-3);
        let error = (&counted - &expected).abs().sum() / expected.sum();
        assert!(error < 0.01, "p {p}, q {q}, window {window}: off by {error}");
    }
}

#[test]
fn a_step_follows_the_weights_and_the_bias() {
    // From 0 by way of 1, the walk returns with 1/p, goes to 0's neighbour 2 with 2, and on to 3 with 4/q.
    let sc = Sc::new(array![[0., 1., 1., 0.], [1., 0., 2., 4.], [1., 2., 0., 0.], [0., 4., 0., 0.]]).unwrap();
    let options = EmbedOptions { p: 0.2, q: 4.0, length: 3, window: 1, walks: 100_000, ..exact() };
    let walks = random_walks(&sc, &options, &Progress::default()).unwrap();
    let ends =
        Vec::from_iter(walks.outer_iter().filter(|walk| (walk[0], walk[1]) == (0, 1)).map(|walk| walk[2]));
    let shares =
        [0, 2, 3].map(|end| ends.iter().filter(|&&own| own == end).count() as f64 / ends.len() as f64);
    assert_all_close(&shares, &[5.0 / 8.0, 2.0 / 8.0, 1.0 / 8.0], 0.01);
}

#[test]
fn at_full_rank_the_exact_scores_are_the_log_odds_of_the_counts() {
    let (sc, options) = (random_sc(8, 1.0, 1), EmbedOptions { penalty: 0.0, steps: 3000, ..exact() });
    let counts = expected_cooccurrences(&sc, &options, &Progress::default()).unwrap();
    let totals = counts.sum_axis(Axis(1));
    let noise = totals.powf(0.75) / totals.powf(0.75).sum();
    let odds = Array2::from_shape_fn((8, 8), |(i, j)| (counts[[i, j]] / (5.0 * totals[i] * noise[j])).ln());
    let embedding = embedded(&sc, &options);
    assert_all_close(&matmul(embedding.vectors(), embedding.output().t()), &odds, 0.01);
}

#[test]
fn every_method_finds_planted_communities() {
    let mut weights = random_sc(36, 0.6, 2).matrix().to_owned();
    weights.indexed_iter_mut().filter(|((i, j), _)| i / 12 != j / 12).for_each(|(_, weight)| *weight *= 0.02);
    let sc = Sc::new(weights).unwrap();
    let skip_gram = EmbedOptions { architecture: Architecture::SkipGram, ..sampled(0) };
    let wide = [20, 70].map(|dimensions| EmbedOptions { dimensions, ..sampled(0) });
    for options in [exact(), sampled(0), skip_gram].iter().chain(&wide) {
        let cosine = embedded(&sc, options).cosine();
        let of = |same| {
            mean(&Vec::from_iter(
                pairs(36).filter(|(i, j)| (i / 12 == j / 12) == same).map(|pair| cosine[pair]),
            ))
        };
        assert!(of(true) > of(false) + 0.2, "{options:?}: {} within and {} between", of(true), of(false));
    }
}

#[test]
fn averaging_independent_fits_lowers_the_noise_at_any_thread_count() {
    let cohort = small_cohort(1, 40);
    let fit = |fits, seed| embedded(cohort.sc(0).unwrap(), &EmbedOptions { fits, ..sampled(seed) });
    let noise = |fits| 1.0 - cosine_agreement(&fit(fits, 1).cosine(), &fit(fits, 2).cosine());
    assert!(noise(1) > 0.0 && noise(12) < noise(1) / 2.0, "{} against {}", noise(12), noise(1));
    assert_eq!(on_threads(1, || fit(5, 0)), on_threads(3, || fit(5, 0)));
}

#[test]
fn an_isolated_region_is_missing_with_a_note_and_changes_no_other() {
    let whole = random_sc(20, 0.5, 4);
    let mut weights = whole.matrix().to_owned();
    weights.row_mut(19).fill(0.0);
    weights.column_mut(19).fill(0.0);
    let sc = Sc::new(weights).unwrap();
    for options in [exact(), sampled(0)] {
        let (sender, notes) = std::sync::mpsc::channel();
        let progress = Progress::new(move |event| {
            if let connectolab::progress::Event::Note(note) = event {
                sender.send(note.to_owned()).unwrap();
            }
        });
        let embedding = embed(&sc, &options, &progress).unwrap();
        assert!(notes.try_recv().unwrap().contains("region 19"));
        assert_eq!(embedding.missing(), [19]);
        assert_eq!(embedding.cosine().iter().filter(|x| x.is_nan()).count(), 39);
        assert_eq!(embedding.align(&embedded(&whole, &options)).unwrap().missing(), [19]);
    }
    let without = embedded(&sc.select_regions(&Vec::from_iter(0..19)).unwrap(), &exact()).cosine();
    assert_all_close(embedded(&sc, &exact()).cosine().slice(ndarray::s![..19, ..19]), &without, 0.01);
}

#[test]
fn bad_options_an_empty_graph_and_cancellation_are_errors() {
    let (sc, progress) = (random_sc(10, 0.5, 0), Progress::default());
    let wrong = [
        EmbedOptions { p: 0.0, ..exact() },
        EmbedOptions { q: f64::NAN, ..exact() },
        EmbedOptions { dimensions: 0, ..exact() },
        EmbedOptions { length: 3, ..exact() },
        EmbedOptions { fits: 0, ..sampled(0) },
    ];
    for options in wrong {
        assert_eq!(embed(&sc, &options, &progress).unwrap_err().kind(), ErrorKind::Argument);
    }
    let endless = EmbedOptions { walks: 1_000_000, length: 1000, ..sampled(0) };
    assert_eq!(embed(&sc, &endless, &progress).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(embed(&random_sc(5, 0.0, 0), &exact(), &progress).unwrap_err().kind(), ErrorKind::Data);

    // A cancelled embedding is not remembered as a failure.
    let cohort = small_cohort(3, 20);
    progress.cancel();
    assert_eq!(embed_cohort(&cohort, &exact(), &progress).unwrap_err().kind(), ErrorKind::Cancelled);
    progress.resume();
    assert_eq!(embed_cohort(&cohort, &exact(), &progress).unwrap().len(), 3);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn alignment_undoes_any_change_of_basis(seed in 0..1000_u64) {
        let (input, output) = (random_matrix(30, 8, seed), random_matrix(30, 8, seed + 1000));
        let basis = random_matrix(8, 8, seed + 2000) + Array2::<f64>::eye(8) * 6.0;
        let dual = pinv(basis.t()).unwrap();
        let moved = Embedding::new(input.dot(&basis), output.dot(&dual), &exact()).unwrap();
        let reference = Embedding::new(input, output, &exact()).unwrap();
        assert_all_close(moved.align(&reference).unwrap().vectors(), reference.vectors(), 1e-9);
    }

    #[test]
    fn the_exact_cosines_ignore_the_order_of_regions_and_the_unit_of_weight(seed in 0..1000_u64) {
        let sc = random_sc(24, 0.5, seed);
        let order = Vec::from_iter((0..24).map(|region| (7 * region + 3) % 24));
        let moved = Sc::new(&sc.select_regions(&order).unwrap().matrix() * 1e9).unwrap();
        let expected = embedded(&sc, &exact()).cosine().select(Axis(0), &order).select(Axis(1), &order);
        assert_all_close(&embedded(&moved, &exact()).cosine(), &expected, 0.02);
    }
}

#[test]
fn alignment_raises_similarity_within_and_between_people() {
    let (cohort, progress) = (small_cohort(6, 40), Progress::default());
    let [first, second] = [0, 1].map(|seed| embed_cohort(&cohort, &sampled(seed), &progress).unwrap());
    assert_eq!(first.unaligned(2).unwrap(), &embedded(cohort.sc(2).unwrap(), &sampled(0)));
    let tests = test_alignment(&first, Some(&second), &AlignmentOptions::default(), &progress).unwrap();
    assert_eq!(tests.summary.numbers("n").unwrap(), array![6.0, 6.0, 30.0, 30.0]);
    let [before, after] = ["unaligned", "aligned"].map(|column| tests.summary.numbers(column).unwrap());
    assert!(after[0] > 0.7 && after[1] > 0.7 && (&after - &before).iter().all(|&gain| gain > 0.2), "{tests}");

    // The first pair's two tests, straight from their definitions.
    let [a, b] = [0, 1].map(|scan| first.get(scan).unwrap().unit_vectors());
    let in_top_two = |query: ndarray::Array1<f64>, answer: usize| {
        let scores = b.dot(&query);
        f64::from(scores.iter().filter(|&&score| score > scores[answer]).count() < 2)
    };
    let ranks = Vec::from_iter((0..40).map(|i| in_top_two(a.row(i).to_owned(), i)));
    let ordered = pairs(40).flat_map(|(i, j)| [(i, j), (j, i)]);
    let analogies = Vec::from_iter(ordered.map(|(i, j)| in_top_two(&a.row(i) - &a.row(j) + b.row(j), i)));
    let scores = tests.scores.numbers("aligned").unwrap();
    assert_all_close([&scores[12], &scores[42]], &[mean(&ranks), mean(&analogies)], 0.002);
}

#[test]
fn embeddings_save_and_load() {
    let folder = tempfile::tempdir().unwrap();
    let (one, many) = (folder.path().join("one.npz"), folder.path().join("many.npz"));
    let embeddings = embed_cohort(&small_cohort(3, 20), &sampled(5), &Progress::default()).unwrap();
    embeddings.save(&many).unwrap();
    embeddings.reference().save(&one).unwrap();
    assert_eq!(Embeddings::load(&many).unwrap(), embeddings);
    assert_eq!(&Embedding::load(&one).unwrap(), embeddings.reference());
    embeddings.reference().save(one.with_extension("csv")).unwrap();
    assert_all_close(&read(one.with_extension("csv")), embeddings.reference().vectors(), 1e-12);
    assert_eq!(Embedding::load(&many).unwrap_err().kind(), ErrorKind::Format);
}

#[test]
fn shards_merge_to_the_bytes_of_one_run() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let bytes = |embeddings: Embeddings| {
        embeddings.save(folder.path().join("whole.npz")).unwrap();
        std::fs::read(folder.path().join("whole.npz")).unwrap()
    };
    // Each run makes its cohort anew, so that it remembers no embedding.
    let part = |options: &EmbedOptions, index, count| {
        let (shard, path) = (Shard::new(index, count).unwrap(), folder.path().join("part.npz"));
        embed_shard(&small_cohort(4, 20), options, shard, None, &progress).unwrap().save(&path).unwrap();
        ShardFile::load(path).unwrap()
    };
    for options in [exact(), EmbedOptions { fits: 2, ..sampled(3) }] {
        let whole = bytes(embed_cohort(&small_cohort(4, 20), &options, &progress).unwrap());
        for count in [1, 3, 7] {
            let parts = (1..=count).rev().map(|index| part(&options, index, count)).collect();
            assert!(bytes(merge_embeddings(parts, &progress).unwrap()) == whole, "{count} shards");
        }
    }
    let refusal = |parts| merge_embeddings(parts, &progress).unwrap_err().to_string();
    assert!(refusal(vec![part(&exact(), 1, 2)]).contains("2/2"));
    assert!(refusal(vec![part(&sampled(0), 1, 2), part(&sampled(1), 2, 2)]).contains("options"));
}

/// `tests/peers/embedding.py` wrote these files with NumPy.
#[test]
fn files_of_version_1_stay_readable() {
    let one = Embedding::load(fixture("embedding/one_v1.npz")).unwrap();
    assert_eq!((one.options().p, one.missing()), (0.5, vec![3]));
    assert_close(one.cosine()[[0, 2]], 0.6, 1e-12);
    let many = Embeddings::load(fixture("embedding/many_v1.npz")).unwrap();
    assert_eq!(many.ids(), ["a", "b"]);
    assert_all_close(many.get(1).unwrap().vectors(), one.vectors(), 1e-12);
}

/// Two of gensim's own CBOW fits to this graph agree at r = 0.97.
#[test]
fn sampled_cosines_agree_with_pecanpy_and_gensim() {
    let read = |name: &str| read(fixture(&format!("embedding/{name}.npy")));
    let sc = Sc::new(read("sc")).unwrap();
    for architecture in [Architecture::Cbow, Architecture::SkipGram] {
        let ours =
            embedded(&sc, &EmbedOptions { method: EmbedMethod::Sampled, architecture, ..Default::default() })
                .cosine();
        let theirs = read(&format!("gensim_{architecture}"));
        assert!(
            cosine_agreement(&ours, &theirs) > 0.95,
            "{architecture}: {}",
            cosine_agreement(&ours, &theirs)
        );
        assert_close(ours.mean().unwrap(), theirs.mean().unwrap(), 0.03);
    }
}

#[test]
#[ignore = "needs the real data"]
fn both_methods_agree_with_cepy() {
    let sc = Sc::new(read(real_data("reference/cepy_subject_sc.npy"))).unwrap();
    let theirs = read(real_data("reference/cepy_subject_cosine.npy"));
    for method in [EmbedMethod::Exact, EmbedMethod::Sampled] {
        let r = cosine_agreement(
            &embedded(&sc, &EmbedOptions { method, ..Default::default() }).cosine(),
            &theirs,
        );
        println!("{method}: r = {r:.3}");
        assert!(r >= 0.90);
    }
}

fn read(path: std::path::PathBuf) -> Array2<f64> {
    connectolab::io::read_matrix(path).unwrap()
}
