//! The training mean, plus a ridge prediction of a person's deviation from it.

mod features;
mod figures;
mod importance;
mod landmarks;
mod ridge;

use ndarray::{Array1, Array2, Axis, Ix1, Ix2};
use rayon::prelude::*;

pub use self::features::ResidualFeature;
pub use self::importance::Importance;
use self::landmarks::{BLOCK, Landmarks};
use self::ridge::{Components, Deviations, STRIP};
use super::training_set::{inner_groups, map_in_order};
use super::{Mapping, Model, Restore};
use crate::data::{Cohort, Sc};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::{from_upper_triangle, matmul, pair_count};
use crate::options::options;
use crate::options::{ignored_if_set, tell_all};
use crate::stats::{items_by_code, ridge_penalties, shrinkage};
use crate::{Note, NoteKind, Progress, Result, rng};

/// With fewer people, leave-one-out has nothing to fit a slope to.
const FEWEST_PEOPLE: usize = 3;

options! {
    /// Predicts how a person's FC deviates from the training mean, from how their SC deviates.
    pub struct Residual {
        /// The families of features, which share the kernel equally: any of "edges", "walks" and "strength".
        pub features: Vec<ResidualFeature> =
            vec![ResidualFeature::Edges, ResidualFeature::Walks, ResidualFeature::Strength],
        /// The ridge penalty, for a kernel whose diagonal has the mean 1. By default leave-one-out chooses among
        /// quarter-decades from 0.01 to 1,000, and the mean alone.
        pub penalty: Option<f64> = None,
        /// The most training subjects whose features span the kernel. All subjects' FC is used in any case.
        pub landmarks: usize = 1000,
        /// The seed that picks the landmarks from a larger cohort.
        pub seed: u64 = 0,
    }
}

/// A fitted [`Residual`].
#[derive(Debug, Clone)]
pub struct ResidualFit {
    /// The prediction for an average SC, above the diagonal.
    base: Array1<f64>,
    deviation: Option<Regression>,
}

#[derive(Debug, Clone)]
struct Regression {
    penalty: f64,
    landmarks: Landmarks,
    /// Landmarks × pairs.
    coefficients: Array2<f32>,
}

impl ResidualFit {
    /// The penalty in use. None if the model fell back to the mean.
    pub fn penalty(&self) -> Option<f64> {
        self.deviation.as_ref().map(|regression| regression.penalty)
    }
}

impl Model for Residual {
    type Fit = ResidualFit;

    fn name(&self) -> String {
        "residual".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let features = Vec::from_iter(self.features.iter().map(ToString::to_string)).join(", ");
        let penalty = self.penalty.map_or("chosen by leave-one-out".to_owned(), |p| format!("of {p}"));
        format!(
            "the training subjects' mean FC plus a ridge regression of the deviation from it on features of the \
             SC ({features}), with a penalty {penalty}"
        )
    }

    fn check(&self) -> Result<()> {
        check_families(&self.features)?;
        let positive = self.penalty.is_none_or(|penalty| penalty > 0.0 && penalty.is_finite());
        ensure!(positive, argument, "`penalty` must be a positive number");
        ensure!((2..=20_000).contains(&self.landmarks), argument, "`landmarks` must be from 2 to 20,000");
        Ok(())
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        let width: usize = self.features.iter().map(|family| family.len(regions)).sum();
        let [subjects, pairs, width] = [subjects, pair_count(regions), width].map(|count| count as u64);
        let landmarks = subjects.min(self.landmarks as u64);
        let in_blocks = subjects.min((BLOCK * rayon::current_num_threads()) as u64);
        // Features and coefficients in single precision, the components' maps, the kernel, and the open blocks.
        landmarks * (4 * width + 12 * pairs)
            + 8 * landmarks * (3 * subjects + 4 * landmarks)
            + in_blocks * (4 * width + 8 * pairs)
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<ResidualFit> {
        if training.len() <= self.landmarks {
            let notes =
                ignored_if_set(self, &["seed"], "it acts only with more training subjects than `landmarks`");
            tell_all(notes.into_iter().map(|note| note.about(self.name())), progress);
        }
        let (scs, mean) = (training.scs()?, training.mean_fc()?.edges());
        let people = match self.penalty {
            Some(_) => Vec::new(),
            None => items_by_code(&inner_groups(training, FEWEST_PEOPLE, progress)?),
        };
        if self.penalty.is_none() && people.len() < FEWEST_PEOPLE {
            progress.tell(Note::new(
                NoteKind::Caveat,
                format!(
                    "residual: choosing a penalty takes {FEWEST_PEOPLE} people, so it predicts the mean alone"
                ),
            ));
            return Ok(ResidualFit { base: mean, deviation: None });
        }
        let (landmarks, components) = self.components(&scs, progress)?;
        let Some(components) = components else { return Ok(ResidualFit { base: mean, deviation: None }) };
        let deviations = Deviations { fcs: training.fcs()?, mean: &mean };
        let maps = deviations.regress(&components, progress)?;
        let penalty = match self.penalty {
            Some(penalty) => penalty,
            None => {
                // From the mean alone downwards, so that a tie goes to the simpler model.
                let penalties = Vec::from_iter([f64::INFINITY].into_iter().chain(ridge_penalties().rev()));
                let errors = deviations.held_out_errors(&components, &maps, &people, &penalties, progress)?;
                penalties[(0..penalties.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0)]
            }
        };
        if penalty.is_infinite() {
            return Ok(ResidualFit { base: mean, deviation: None });
        }

        let loadings = &components.loadings * &shrinkage(&components.values, penalty);
        let mut coefficients = Array2::<f32>::zeros((loadings.nrows(), mean.len()));
        let strips =
            coefficients.axis_chunks_iter_mut(Axis(1), STRIP).zip(maps.axis_chunks_iter(Axis(1), STRIP));
        Vec::from_iter(strips).into_par_iter().try_for_each(|(mut strip, maps)| {
            strip.zip_mut_with(&matmul(loadings.view(), maps), |stored, &x| *stored = x as f32);
            progress.check()
        })?;
        let offset = matmul(components.centre.dot(&loadings).insert_axis(Axis(0)).view(), maps.view());
        let deviation = Some(Regression { penalty, landmarks, coefficients });
        Ok(ResidualFit { base: &mean - &offset.row(0), deviation })
    }
}

impl Residual {
    fn components(&self, scs: &[&Sc], progress: &Progress) -> Result<(Landmarks, Option<Components>)> {
        let mut chosen = rng::permutation(scs.len(), &mut rng::stream(self.seed, "landmarks", 0));
        chosen.truncate(self.landmarks);
        chosen.sort_unstable();
        let landmarks = Landmarks::new(
            &self.features,
            &Vec::from_iter(chosen.iter().map(|&index| scs[index])),
            progress,
        )?;
        let among = landmarks.kernel(progress)?;
        let mut everyone = None;
        if chosen.len() < scs.len() {
            let blocks = Vec::from_iter(scs.chunks(BLOCK));
            let parts = map_in_order(&blocks, progress, |block| landmarks.kernel_with(block, progress))?;
            let entry = |(row, column): (usize, usize)| parts[row / BLOCK][[row % BLOCK, column]];
            everyone = Some(Array2::from_shape_fn((scs.len(), chosen.len()), entry));
        }
        Ok((landmarks, Components::new(&among, everyone)?))
    }
}

fn check_families(families: &[ResidualFeature]) -> Result<()> {
    ensure!(!families.is_empty(), argument, "`features` needs at least one of edges, walks and strength");
    let repeated = (1..families.len()).any(|index| families[..index].contains(&families[index]));
    ensure!(!repeated, argument, "`features` names a family twice");
    Ok(())
}

impl Mapping for ResidualFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let mut edges = self.base.clone();
        if let Some(Regression { landmarks, coefficients, .. }) = &self.deviation {
            for (row, similarity) in coefficients.rows().into_iter().zip(landmarks.similarities(sc)) {
                edges.zip_mut_with(&row, |edge, &x| *edge += similarity * f64::from(x));
            }
        }
        Ok(from_upper_triangle(sc.n_regions(), edges.view()))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put_array("base", self.base.view());
        archive.put("penalty", self.penalty())?;
        if let Some(Regression { landmarks, coefficients, .. }) = &self.deviation {
            archive.put("features", &landmarks.families)?;
            archive.put_array("centre", landmarks.centre.view());
            archive.put_array("scales", landmarks.scales.view());
            archive.put_array("landmarks", landmarks.rows.mapv(f64::from).view());
            archive.put_array("coefficients", coefficients.mapv(f64::from).view());
        }
        Ok(Self::KIND)
    }

    fn summary(&self) -> Option<String> {
        Some(match self.penalty() {
            Some(penalty) => format!("penalty {penalty:.2}"),
            None => "the mean alone, as SC was not shown to add anything".to_owned(),
        })
    }
}

impl Restore for ResidualFit {
    const KIND: &'static str = "residual";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let base = archive.array_of_shape("base", Ix1(pair_count(regions)))?;
        let Some(penalty) = archive.get("penalty")? else { return Ok(Self { base, deviation: None }) };
        let families: Vec<ResidualFeature> = archive.get("features")?;
        check_families(&families)?;
        let width = families.iter().map(|family| family.len(regions)).sum();
        let coefficients = archive.array::<Ix2>("coefficients")?.mapv(|x| x as f32);
        let (count, pairs) = coefficients.dim();
        let sound = count > 0 && pairs == base.len();
        ensure!(sound, format, "the stored `coefficients` has the wrong shape, [{count}, {pairs}]");
        let landmarks = Landmarks {
            centre: archive.array_of_shape("centre", Ix1(width))?,
            scales: archive.array_of_shape("scales", Ix1(families.len()))?,
            rows: archive.array_of_shape("landmarks", Ix2(count, width))?.mapv(|x| x as f32),
            families,
        };
        Ok(Self { base, deviation: Some(Regression { penalty, landmarks, coefficients }) })
    }
}
