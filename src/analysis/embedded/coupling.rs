//! Spearman's ρ with FC over connected, unconnected and all pairs.

use std::fmt;

use ndarray::{Array1, ArrayView2, Zip};
use rayon::prelude::*;

use crate::Options as _;
use crate::data::{Cohort, Column, Fc, Sc, Table, Usage};
use crate::embedding::{EmbedOptions, embed_scans, learn, reference_sc};
use crate::error::ensure;
use crate::linalg::upper_triangle;
use crate::models::Fitted;
use crate::stats::{TTest, mean, sd, spearman};
use crate::{Progress, Result};

/// Spearman's ρ between a matrix and FC.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PairCoupling {
    /// Over the pairs that the SC connects.
    pub direct: f64,
    /// Over the pairs that it does not.
    pub indirect: f64,
    /// Over all pairs.
    pub all: f64,
}

/// Correlates a measure of each pair of regions, such as the cosine of their vectors, with FC. `sc` says which
/// pairs are connected. Missing values are left out.
pub fn pair_coupling(measure: ArrayView2<f64>, sc: &Sc, fc: &Fc) -> Result<PairCoupling> {
    require_same_regions(measure, sc, fc)?;
    let (measure, weights, fc) = (upper_triangle(measure), sc.edges(), fc.edges());
    let among = |connected: bool| {
        let kept = Zip::from(&measure)
            .and(&weights)
            .map_collect(|&x, &w| if (w > 0.0) == connected { x } else { f64::NAN });
        spearman(&kept, &fc)
    };
    Ok(PairCoupling { direct: among(true), indirect: among(false), all: spearman(&measure, &fc) })
}

pub(super) fn require_same_regions(measure: ArrayView2<f64>, sc: &Sc, fc: &Fc) -> Result<()> {
    let ((rows, columns), n, other) = (measure.dim(), sc.n_regions(), fc.n_regions());
    let same = [rows, columns, other] == [n; 3];
    ensure!(same, data, "the matrix is {rows} × {columns}, the SC has {n} regions and the FC {other}");
    Ok(())
}

impl fmt::Display for PairCoupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Spearman's ρ with FC: direct {:.3} · indirect {:.3} · all {:.3}",
            self.direct, self.indirect, self.all
        )
    }
}

/// The coupling to FC of the SC, of the embedding's cosines, and of any models' predictions.
#[derive(Debug, Clone, PartialEq)]
pub struct EmbeddingCoupling {
    /// A row for each `measure`: the subjects' mean ρ over `direct`, `indirect` and `all` pairs, `direct_sd`, and the
    /// paired `t` and `p` of its direct pairs against the SC's. The test counts people, or their groups, and not scans.
    pub summary: Table,
    /// The same ρ for the consensus SC and the mean FC.
    pub group: Table,
    /// The same ρ for each scan.
    pub subjects: Table,
    /// A row for each pair at the group level: whether it is a `direct_pair`, its `fc`, and a column for each measure.
    pub pairs: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Measures coupling in each scan and in the group. `models` should have been fitted to other people.
pub fn embedding_coupling(
    cohort: &Cohort,
    models: &[Fitted],
    options: &EmbedOptions,
    progress: &Progress,
) -> Result<EmbeddingCoupling> {
    options.tell_ignored(progress);
    cohort.require_sound(&Usage::SC_AND_FC, progress)?;
    let mut labels = vec!["sc", "cosine"];
    for label in models.iter().map(|model| model.provenance().label.as_str()) {
        let free = !labels.contains(&label) && !["direct_pair", "fc"].contains(&label);
        ensure!(
            free,
            argument,
            "two measures are called `{label}`: give the model another label with `named`"
        );
        labels.push(label);
    }
    let (consensus, mean_fc) = (reference_sc(cohort, progress)?, cohort.mean_fc()?);
    let measures = |sc: &Sc, cosine| -> Result<Vec<_>> {
        let predictions = models.iter().map(|model| Ok(model.predict(sc)?.dense().into_owned()));
        [Ok(sc.dense().into_owned()), Ok(cosine)].into_iter().chain(predictions).collect()
    };
    let couplings = |matrices: &[ndarray::Array2<f64>], sc, fc| -> Result<Vec<PairCoupling>> {
        matrices.iter().map(|matrix| pair_coupling(matrix.view(), sc, fc)).collect()
    };

    let embeddings = embed_scans(cohort.scans(), options, progress)?;
    let task = progress.task("Measuring coupling", cohort.len());
    let each = cohort.scans().par_iter().zip(&embeddings).map(|(scan, embedding)| {
        task.step()?;
        couplings(&measures(scan.sc()?, embedding.cosine())?, scan.sc()?, scan.fc()?)
    });
    let each: Vec<Vec<PairCoupling>> = each.collect::<Result<_>>()?;
    let matrices = measures(&consensus, learn(&consensus, options, true, &progress.nested())?.cosine())?;

    let of = |measure: usize, part: fn(&PairCoupling) -> f64| {
        Array1::from_iter(each.iter().map(|own| part(&own[measure])))
    };
    let direct = |measure| of(measure, |rho| rho.direct);
    let means = (0..labels.len()).map(|measure| PairCoupling {
        direct: mean(&direct(measure)),
        indirect: mean(&of(measure, |rho| rho.indirect)),
        all: mean(&of(measure, |rho| rho.all)),
    });
    let groups = cohort.groups_by(None)?;
    let tests = Vec::from_iter(
        (1..labels.len()).map(|measure| TTest::grouped(&(direct(measure) - direct(0)), &groups)),
    );
    let tested =
        |part: fn(&TTest) -> f64| [f64::NAN].into_iter().chain(tests.iter().map(part)).collect::<Column>();
    let summary = Table::new(columns(&labels, &Vec::from_iter(means)))?
        .with_column("direct_sd", Vec::from_iter((0..labels.len()).map(|measure| sd(&direct(measure)))))?
        .with_column("t", tested(|test| test.t))?
        .with_column("p", tested(|test| test.p))?;

    let ids = cohort.ids().into_iter().flat_map(|id| vec![id; labels.len()]).collect();
    let subjects =
        [("participant_id", ids)].into_iter().chain(columns(&labels.repeat(cohort.len()), &each.concat()));
    let known = [
        ("direct_pair", consensus.edges().iter().map(|&weight| weight > 0.0).collect()),
        ("fc", mean_fc.edges().into()),
    ];
    let values =
        labels.iter().zip(&matrices).map(|(&label, matrix)| (label, upper_triangle(matrix.view()).into()));
    Ok(EmbeddingCoupling {
        summary,
        group: Table::new(columns(&labels, &couplings(&matrices, &consensus, &mean_fc)?))?,
        subjects: Table::new(subjects)?,
        pairs: Table::new(known.into_iter().chain(values))?,
        synthetic: cohort.is_synthetic(),
    })
}

fn columns(labels: &[&str], rows: &[PairCoupling]) -> [(&'static str, Column); 4] {
    [
        ("measure", labels.iter().copied().collect()),
        ("direct", rows.iter().map(|rho| rho.direct).collect()),
        ("indirect", rows.iter().map(|rho| rho.indirect).collect()),
        ("all", rows.iter().map(|rho| rho.all).collect()),
    ]
}
