//! Ridge regression of the deviations from the mean FC on the kernel's principal components, with each
//! person's leave-one-out error in closed form.

use ndarray::{Array1, Array2, Axis, s};
use rayon::prelude::*;

use super::landmarks::BLOCK;
use crate::data::Fc;
use crate::linalg::{Eigen, matmul, matmul_into, solve};
use crate::models::training_set::map_in_order;
use crate::stats::{Hat, principal_components};
use crate::{Progress, Result};

/// Components below this share of the largest are rounding in the single-precision kernel.
const ROUNDING: f64 = 1e-6;

/// Wide matrices are shared among threads in strips of this many columns.
pub(super) const STRIP: usize = 2048;

/// The principal components of the training subjects in the kernel's space.
pub(super) struct Components {
    /// The subjects' scores, with orthonormal columns: subjects × components.
    pub scores: Array2<f64>,
    /// Each component's sum of squares.
    pub values: Array1<f64>,
    /// From a subject's kernel row, less `centre`, to their scores: landmarks × components.
    pub loadings: Array2<f64>,
    /// The training subjects' mean kernel row.
    pub centre: Array1<f64>,
}

impl Components {
    /// From the kernel among the landmarks, and that between all subjects and the landmarks if they differ.
    /// None if the SCs do not vary.
    pub fn new(among: &Array2<f64>, everyone: Option<Array2<f64>>) -> Result<Option<Self>> {
        let leading = |gram: &Array2<f64>| {
            principal_components(gram.view(), ROUNDING)
                .map(|eigen| (!eigen.values.is_empty()).then_some(eigen))
        };
        let Some(Eigen { values, vectors }) = leading(among)? else { return Ok(None) };
        let Some(mut rows) = everyone else {
            let centre = Array1::zeros(among.nrows());
            return Ok(Some(Self { loadings: &vectors / &values, scores: vectors, values, centre }));
        };
        let centre = rows.sum_axis(Axis(0)) / rows.nrows() as f64;
        rows -= &centre;
        let whitening = vectors / values.sqrt();
        let coordinates = matmul(rows.view(), whitening.view());
        let scatter = matmul(coordinates.t(), coordinates.view());
        Ok(leading(&scatter)?.map(|Eigen { values, vectors }| {
            let loadings = matmul(whitening.view(), (vectors / values.sqrt()).view());
            Self { scores: matmul(rows.view(), loadings.view()), values, loadings, centre }
        }))
    }
}

/// The training subjects' deviations from their mean FC, made a block at a time.
pub(super) struct Deviations<'a> {
    pub fcs: Vec<&'a Fc>,
    pub mean: &'a Array1<f64>,
}

impl Deviations<'_> {
    /// Subjects × pairs.
    fn rows(&self, subjects: impl ExactSizeIterator<Item = usize>) -> Array2<f64> {
        let mut rows = Array2::zeros((subjects.len(), self.mean.len()));
        for (mut row, subject) in rows.rows_mut().into_iter().zip(subjects) {
            row.assign(&(self.fcs[subject].edges() - self.mean));
        }
        rows
    }

    /// The least-squares map of each component: components × pairs.
    pub fn regress(&self, components: &Components, progress: &Progress) -> Result<Array2<f64>> {
        let mut maps = Array2::zeros((components.values.len(), self.mean.len()));
        for (index, scores) in components.scores.axis_chunks_iter(Axis(0), BLOCK).enumerate() {
            progress.check()?;
            let rows = self.rows(index * BLOCK..index * BLOCK + scores.nrows());
            let strips = maps.axis_chunks_iter_mut(Axis(1), STRIP).zip(rows.axis_chunks_iter(Axis(1), STRIP));
            (Vec::from_iter(strips).into_par_iter())
                .for_each(|(maps, rows)| matmul_into(maps, true, scores.t(), rows));
        }
        Ok(maps)
    }

    /// The summed squared error at each penalty when each person is predicted from all the others. A subject's
    /// mean over the pairs is left out of the error, as r ignores it.
    ///
    /// With R the residuals, a person's held-out residuals are (I − H_pp)⁻¹ R_p, where the mean is the [`Hat`]
    /// matrix's one term without a penalty. R_p R_pᵀ needs only inner products among deviations and maps.
    pub fn held_out_errors(
        &self,
        components: &Components,
        maps: &Array2<f64>,
        people: &[Vec<usize>],
        penalties: &[f64],
        progress: &Progress,
    ) -> Result<Array1<f64>> {
        let pairs = self.mean.len() as f64;
        let sums = maps.sum_axis(Axis(1)).insert_axis(Axis(1));
        let map_products = matmul(maps.view(), maps.t()) - matmul(sums.view(), sums.t()) / pairs;
        let level = (self.fcs.len() as f64).sqrt().recip();
        let blocks = Vec::from_iter(people.chunks(BLOCK));
        let errors = map_in_order(&blocks, progress, |block| {
            let subjects = block.concat();
            let mut rows = self.rows(subjects.iter().copied());
            rows -= &(rows.sum_axis(Axis(1)) / pairs).insert_axis(Axis(1));
            let (own, with_maps) = (matmul(rows.view(), rows.t()), matmul(rows.view(), maps.t()));
            let scores = components.scores.select(Axis(0), &subjects);
            let intercept = Array2::from_elem((subjects.len(), 1), level);
            let error = |&penalty: &f64| -> Result<f64> {
                progress.check()?;
                let hat = Hat::new(&intercept, &scores, &components.values, penalty);
                let half = matmul(hat.shrunk.view(), map_products.view()) / 2.0 - &with_maps;
                let (mut total, mut from) = (0.0, 0);
                for person in block.iter() {
                    let span = from..from + person.len();
                    from = span.end;
                    let (rows, square) = (s![span.clone(), ..], s![span.clone(), span.clone()]);
                    let cross = hat.shrunk.slice(rows).dot(&half.slice(rows).t());
                    let residuals = &own.slice(square) + &cross + cross.t();
                    let rest = hat.complement(&Vec::from_iter(span));
                    total += solve(rest.view(), solve(rest.view(), residuals.view())?.t())?.diag().sum();
                }
                Ok(total)
            };
            penalties.iter().map(error).collect::<Result<Array1<f64>>>()
        })?;
        Ok(errors.iter().fold(Array1::zeros(penalties.len()), |sum, errors| sum + errors))
    }
}
