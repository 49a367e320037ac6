//! From a connectome to its embedding, by either method.

use ndarray::Array2;
use rayon::prelude::*;

use super::counts::cooccurrences;
use super::factorise::factorise;
use super::walk::{Sampler, Walk};
use super::word2vec::word2vec;
use super::{EmbedMethod, EmbedOptions, Embedding};
use crate::Options as _;
use crate::data::{Cohort, Sc, Scan, edges_checksum};
use crate::graph::ConsensusOptions;
use crate::{Note, NoteKind, Progress, Result, memory, rng};

/// Fits that are held at once, before they join the average.
const FITS_AT_ONCE: usize = 256;

/// Embeds the regions of one connectome.
///
/// The random numbers of a sampled fit depend on the seed, the fit's index and the weights. So a connectome
/// gets the same embedding alone, in any cohort and in any shard, and different people get independent ones.
pub fn embed(sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Embedding> {
    options.tell_ignored(progress);
    options.check()?;
    memory::require(options.working_bytes(sc.n_regions()), "the embedding")?;
    let embedding = learn(sc, options, true, progress)?;
    let missing = embedding.missing();
    if let Some(first) = missing.first() {
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!(
                "isolated regions have no embedding: {} missing, the first being region {first}",
                missing.len()
            ),
        ));
    }
    Ok(embedding)
}

/// Like [`embed`], but silent, and remembered by the connectome: all folds, models and analyses share one fit.
pub(crate) fn embed_once(sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Embedding> {
    sc.memo().get(options, || learn(sc, options, false, &progress.nested()))
}

/// [`embed_once`] for each scan, in parallel, with one note on isolated regions.
pub(crate) fn embed_scans(
    scans: &[Scan],
    options: &EmbedOptions,
    progress: &Progress,
) -> Result<Vec<Embedding>> {
    options.check()?;
    let regions = scans.first().map_or(Ok(0), |scan| scan.sc().map(Sc::n_regions))?;
    let results = 2 * scans.len() as u64 * options.result_bytes(regions);
    memory::require(results.saturating_add(options.working_bytes(regions)), "embedding the cohort")?;

    let (task, quiet) = (progress.task("Embedding connectomes", scans.len()), progress.nested());
    // A failure shows again below, where the first one in the cohort's order is reported.
    let _ = scans.par_iter().try_for_each(|scan| {
        let sc = scan.sc()?;
        sc.memo().prepare(options, || learn(sc, options, false, &quiet))?;
        task.step()
    });
    progress.check()?;
    let embed =
        |scan: &Scan| embed_once(scan.sc()?, options, progress).map_err(|error| error.about(scan.label()));
    let embeddings: Vec<Embedding> = scans.iter().map(embed).collect::<Result<_>>()?;
    let mut incomplete =
        scans.iter().zip(&embeddings).filter(|(_, embedding)| !embedding.missing().is_empty());
    if let Some((first, _)) = incomplete.next() {
        let (count, first) = (1 + incomplete.count(), first.label());
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!(
                "isolated regions have no embedding: they are missing in {count} scans, first in {first}"
            ),
        ));
    }
    Ok(embeddings)
}

/// The consensus that embeddings are aligned to: the connections that a quarter of the subjects have.
pub(crate) fn reference_sc(cohort: &Cohort, progress: &Progress) -> Result<Sc> {
    cohort.consensus_sc(&ConsensusOptions { threshold: Some(0.25), ..Default::default() }, progress)
}

/// The embedding of [`reference_sc`].
pub(crate) fn embed_reference(
    cohort: &Cohort,
    options: &EmbedOptions,
    progress: &Progress,
) -> Result<Embedding> {
    learn(&reference_sc(cohort, progress)?, options, true, &progress.nested())
        .map_err(|error| error.about("the consensus SC"))
}

/// Without `parallel` it stays on the calling thread, as work behind a lock must.
pub(crate) fn learn(
    sc: &Sc,
    options: &EmbedOptions,
    parallel: bool,
    progress: &Progress,
) -> Result<Embedding> {
    let walk = Walk::new(sc, options)?;
    let finish = |[mut input, mut output]: [Array2<f64>; 2]| {
        for isolated in (0..sc.n_regions()).filter(|region| walk.connected.binary_search(region).is_err()) {
            input.row_mut(isolated).fill(f64::NAN);
            output.row_mut(isolated).fill(f64::NAN);
        }
        Embedding::new(input, output, options)
    };
    if options.method == EmbedMethod::Exact {
        return finish(factorise(cooccurrences(&walk, options, progress)?, options, progress)?);
    }

    let sampler = Sampler::new(&walk, options);
    let purpose = format!("embedding {}", edges_checksum([sc.triangle()]));
    let task = progress.task("Fitting embeddings", options.fits);
    let fit = |index: usize| {
        let mut rng = rng::stream(options.seed, &purpose, index);
        let walks = sampler.sample(options, &mut rng, progress)?;
        let fit = finish(word2vec(walks.view(), sc.n_regions(), options, &mut rng, progress)?);
        task.step().and(fit)
    };
    let mut average: Option<(Embedding, Array2<f64>)> = None;
    for start in (0..options.fits).step_by(FITS_AT_ONCE) {
        let indices = start..options.fits.min(start + FITS_AT_ONCE);
        let fits: Result<Vec<Embedding>> =
            if parallel { indices.into_par_iter().map(fit).collect() } else { indices.map(fit).collect() };
        for fit in fits? {
            match &mut average {
                Some((first, sum)) => *sum += &fit.align(first)?.vectors(),
                None => average = Some((fit.clone(), fit.vectors().to_owned())),
            }
        }
    }
    let (first, sum) = average.expect("there is at least one fit");
    Embedding::new(sum / options.fits as f64, first.output().to_owned(), options)
}
