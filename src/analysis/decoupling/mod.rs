//! The structural-decoupling index (Preti and Van De Ville, 2019): how much of each region's activity is not
//! smooth on the SC.

mod harmonics;

use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;
use statrs::distribution::{Binomial, DiscreteCDF};

use self::harmonics::{Harmonics, Parts, median_split, z_scored};
use crate::data::{Atlas, Cohort, Column, Sc, Scan, Table, Usage};
use crate::error::ensure;
use crate::options::{choices, options};
use crate::stats::{TTest, bonferroni, correlation_matrix, fdr, items_by_code, mean, varies};
use crate::text::some_of;
use crate::{Error, Note, NoteKind, Progress, Result, rng};

choices! {
    /// How the index is tested against surrogates, whose harmonics have random signs.
    #[non_exhaustive]
    pub enum DecouplingTest {
        /// Surrogates are z-scored as the data are, and the difference from them gets a t-test over people.
        Matched,
        /// The paper's: a binomial test of how many scans lie beyond all their surrogates, which are not z-scored.
        Published,
    }
}

options! {
    /// Options of [`decoupling`].
    pub struct DecouplingOptions {
        /// The number of harmonics that count as coupled. By default, those that hold half of the energy.
        pub cutoff: Option<usize> = None,
        /// The number of surrogates of each scan.
        pub surrogates: usize = 19,
        /// "matched", or "published" for the paper's own test, whose p is too small.
        pub test: DecouplingTest = DecouplingTest::Matched,
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// Each region's structural-decoupling index, and its test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decoupling {
    /// log₂ of each region's decoupled activity over its coupled activity, both averaged over the scans.
    pub index: Array1<f64>,
    /// The same in each scan: scans × regions.
    pub scans: Array2<f64>,
    /// A row for each region: `name`, `coupled`, `decoupled`, `index`, `surrogate_index`, `excess`, `p`,
    /// `p_bonferroni` and `p_fdr`.
    pub table: Table,
    /// A row for each harmonic: `harmonic`, `eigenvalue`, `energy`, and whether it is `coupled`.
    pub spectrum: Table,
    /// The number of harmonics that count as coupled.
    pub cutoff: usize,
    pub(crate) options: DecouplingOptions,
    pub(crate) atlas: Atlas,
    pub(crate) synthetic: bool,
}

/// One scan's activity, beside that of its surrogates.
struct Compared {
    observed: Parts,
    /// The mean of the surrogates' parts.
    expected: Parts,
    /// The surrogates' indices: surrogates × regions.
    nulls: Array2<f64>,
}

/// Splits each scan's z-scored time series into a part that is smooth on the cohort's mean SC and the rest, and
/// tests each region's ratio of the two against surrogates.
pub fn decoupling(cohort: &Cohort, options: &DecouplingOptions, progress: &Progress) -> Result<Decoupling> {
    let groups = cohort.groups()?;
    cohort.require_sound(&Usage::SC.independent(&groups), progress)?;
    require_signals(cohort)?;
    let (scans, regions, surrogates) = (cohort.scans(), cohort.n_regions(), options.surrogates);
    ensure!(regions >= 3, data, "the decoupling index needs at least 3 regions");
    ensure!((1..=10_000).contains(&surrogates), argument, "`surrogates` must be from 1 to 10,000");
    let is_valid = options.cutoff.is_none_or(|cutoff| (1..regions).contains(&cutoff));
    ensure!(is_valid, argument, "`cutoff` must be from 1 to {}", regions - 1);
    crate::memory::require(8 * (scans.len() * surrogates * regions) as u64, "holding the surrogates")?;

    let sc = mean_sc(cohort)?;
    let modes = sc.normalised_spectrum()?;
    let harmonics = Harmonics(modes.vectors.view());
    let energy_of = |scan: &Scan| -> Result<Array1<f64>> {
        progress.check()?;
        Ok(harmonics.energy(correlations(scan)?.view()))
    };
    let energies: Vec<Array1<f64>> = scans.par_iter().map(energy_of).collect::<Result<_>>()?;
    let energy = average(energies.iter(), regions);
    let cutoff = options.cutoff.unwrap_or_else(|| median_split(energy.view()));

    let task = progress.task("decoupling", scans.len());
    let one = |(at, scan): (usize, &Scan)| -> Result<Compared> {
        let compared = compare(correlations(scan)?, at, harmonics, cutoff, options, progress)?;
        task.step().map(|()| compared)
    };
    let compared: Vec<Compared> = scans.par_iter().enumerate().map(one).collect::<Result<_>>()?;

    let observed = average_parts(compared.iter().map(|scan| &scan.observed), regions);
    let expected = average_parts(compared.iter().map(|scan| &scan.expected), regions);
    let own = Vec::from_iter(compared.iter().map(|scan| scan.observed.index()));
    let shape = (scans.len(), regions);
    let indices = Array2::from_shape_fn(shape, |(scan, region)| own[scan][region]);
    let excess =
        Array2::from_shape_fn(shape, |(scan, at)| own[scan][at] - mean(compared[scan].nulls.column(at)));
    let p = match options.test {
        DecouplingTest::Matched => test_over_people(&excess, &groups, progress),
        DecouplingTest::Published => test_by_counting(&indices, &compared, surrogates, progress)?,
    };
    let index = observed.index();
    let table = Table::new([
        ("name", Column::from(cohort.atlas().names().to_vec())),
        ("coupled", observed.coupled.into()),
        ("decoupled", observed.decoupled.into()),
        ("index", index.clone().into()),
        ("surrogate_index", expected.index().into()),
        ("excess", (excess.sum_axis(Axis(0)) / scans.len() as f64).into()),
        ("p", p.clone().into()),
        ("p_bonferroni", bonferroni(&p).into()),
        ("p_fdr", fdr(&p).into()),
    ])?;
    let spectrum = Table::new([
        ("harmonic", (1..=regions).collect::<Column>()),
        ("eigenvalue", modes.values.mapv(|value| (1.0 - value).max(0.0)).into()),
        ("energy", energy.into()),
        ("coupled", (0..regions).map(|harmonic| harmonic < cutoff).collect()),
    ])?;
    Ok(Decoupling {
        index,
        scans: indices,
        table,
        spectrum,
        cutoff,
        options: options.clone(),
        atlas: cohort.atlas().clone(),
        synthetic: cohort.is_synthetic(),
    })
}

impl Decoupling {
    /// The regions whose index differs from the surrogates' at 5%, after Bonferroni's correction.
    pub(crate) fn significant(&self) -> Vec<usize> {
        let p = self.table.numbers("p_bonferroni").unwrap_or_default();
        Vec::from_iter((0..p.len()).filter(|&region| p[region] < 0.05))
    }
}

fn require_signals(cohort: &Cohort) -> Result<()> {
    for scan in cohort.scans() {
        let signals =
            scan.timeseries().map_err(|error| error.about("the decoupling index needs time series"))?;
        let signals = signals.matrix();
        if let Some(region) = (0..signals.ncols()).find(|&region| !varies(signals.column(region))) {
            let (name, label) = (&cohort.atlas().names()[region], scan.label());
            return Err(Error::data(format!("the signal of region `{name}` is constant in {label}"))
                .with_help("leave out that region with `select_regions`, or that scan with `select`"));
        }
    }
    Ok(())
}

fn mean_sc(cohort: &Cohort) -> Result<Sc> {
    let mut sum = Array2::<f64>::zeros((cohort.n_regions(), cohort.n_regions()));
    for sc in cohort.scs()? {
        sum += &sc.dense();
    }
    let sc = Sc::new(sum / cohort.len() as f64)?;
    let mut pieces = items_by_code(&sc.components());
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
    if pieces.len() > 1 {
        let apart = some_of(pieces[1..].iter().flatten().map(|&region| &cohort.atlas().names()[region]));
        return Err(Error::data(format!("the mean SC does not connect these regions to the rest: {apart}"))
            .with_help("harmonics need a connected SC; leave them out with `select_regions`"));
    }
    Ok(sc)
}

/// The covariance of a scan's z-scored signals.
fn correlations(scan: &Scan) -> Result<Array2<f64>> {
    let mut correlations = correlation_matrix(scan.timeseries()?.matrix());
    correlations.diag_mut().fill(1.0);
    Ok(correlations)
}

fn compare(
    correlations: Array2<f64>,
    scan: usize,
    harmonics: Harmonics,
    cutoff: usize,
    options: &DecouplingOptions,
    progress: &Progress,
) -> Result<Compared> {
    let (observed, regions) = (harmonics.split(correlations.view(), cutoff), correlations.nrows());
    let is_matched = options.test == DecouplingTest::Matched;
    let source =
        if is_matched { harmonics.with_implied_variances(correlations.view()) } else { correlations };
    let transformed = harmonics.transform(source.view());
    let mut rng = rng::stream(options.seed, "decoupling", scan);
    let surrogate = |_| -> Result<Parts> {
        progress.check()?;
        let flipped = harmonics.with_random_signs(transformed.view(), &mut rng);
        let flipped = if is_matched { z_scored(flipped.view()) } else { flipped };
        Ok(harmonics.split(flipped.view(), cutoff))
    };
    let surrogates: Vec<Parts> = (0..options.surrogates).map(surrogate).collect::<Result<_>>()?;
    let indices = Vec::from_iter(surrogates.iter().map(Parts::index));
    let nulls = Array2::from_shape_fn((indices.len(), regions), |(draw, region)| indices[draw][region]);
    Ok(Compared { observed, expected: average_parts(surrogates.iter(), regions), nulls })
}

/// Each region's two-sided t-test of `excess`, scans × regions, with a group's scans averaged first.
fn test_over_people(excess: &Array2<f64>, groups: &[usize], progress: &Progress) -> Array1<f64> {
    const FEWEST_PEOPLE: usize = 3;
    let groups = items_by_code(groups);
    if groups.len() < FEWEST_PEOPLE {
        let text =
            format!("the test against surrogates needs {FEWEST_PEOPLE} unrelated people, so p is missing");
        progress.tell(Note::new(NoteKind::LeftOut, text));
        return Array1::from_elem(excess.ncols(), f64::NAN);
    }
    excess.map_axis(Axis(0), |region| {
        let means = Array1::from_iter(groups.iter().map(|scans| mean(&region.select(Axis(0), scans))));
        TTest::one_sample(&means).p
    })
}

/// Each region's two-sided binomial test of the number of scans above all their surrogates, or below them all.
fn test_by_counting(
    indices: &Array2<f64>,
    scans: &[Compared],
    surrogates: usize,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let text = "the published test finds regions even in signals that follow the SC fully, because its surrogates \
                are not z-scored; the default test corrects that";
    progress.tell(Note::warning(NoteKind::Caveat, text));
    let chance = Binomial::new(1.0 / (surrogates + 1) as f64, scans.len() as u64)
        .map_err(|cause| Error::numerical(cause.to_string()))?;
    Ok(Array1::from_shape_fn(indices.ncols(), |region| {
        let beyond = |sign: f64| {
            let is_beyond = |&scan: &usize| {
                scans[scan]
                    .nulls
                    .column(region)
                    .iter()
                    .all(|null| sign * (indices[[scan, region]] - null) > 0.0)
            };
            (0..scans.len()).filter(is_beyond).count() as u64
        };
        beyond(1.0).max(beyond(-1.0)).checked_sub(1).map_or(1.0, |fewer| (2.0 * chance.sf(fewer)).min(1.0))
    }))
}

fn average<'a>(vectors: impl ExactSizeIterator<Item = &'a Array1<f64>>, length: usize) -> Array1<f64> {
    let count = vectors.len() as f64;
    vectors.fold(Array1::<f64>::zeros(length), |sum, vector| sum + vector) / count
}

fn average_parts<'a>(parts: impl ExactSizeIterator<Item = &'a Parts> + Clone, regions: usize) -> Parts {
    Parts {
        coupled: average(parts.clone().map(|parts| &parts.coupled), regions),
        decoupled: average(parts.map(|parts| &parts.decoupled), regions),
    }
}
