//! One linear model for every edge, every region, or one value a person.

mod checks;
mod curves;
mod design;
mod inference;
mod networks;
mod options;
mod outcomes;
mod result;
mod sample;

use std::sync::Arc;

pub(crate) use self::curves::FittedCurve;
use self::design::Design;
pub(crate) use self::design::Observations;
use self::inference::Inference;
pub use self::options::{GlmOptions, Names, RepeatedScans};
pub use self::outcomes::GlmValues;
pub(crate) use self::outcomes::Layout;
pub(super) use self::outcomes::Outcomes;
pub(crate) use self::result::ALPHA;
pub use self::result::Glm;
use crate::data::{Cohort, Table};
use crate::linalg::pairs;
use crate::stats::{Edges, Formula};
use crate::{Progress, Result};

/// Fits `formula`, whose variables are columns of the participants, to each of `values`, and tests some of its terms.
///
/// ```
/// use connectolab::Progress;
/// use connectolab::analysis::{DemoOptions, GlmOptions, demo_cohort, glm};
///
/// let progress = Progress::default();
/// let cohort = demo_cohort(&DemoOptions { subjects: 20, regions: 30, ..Default::default() }, &progress)?;
/// let options = GlmOptions { test: "group".into(), threshold: Some(3.1), ..Default::default() };
/// let found = glm(&cohort, "fc", "group + age + sex", &options, &progress)?;
/// println!("{found}\n{}", found.components);
/// # Ok::<(), connectolab::Error>(())
/// ```
pub fn glm<'a>(
    cohort: &Cohort,
    values: impl Into<GlmValues<'a>>,
    formula: &str,
    options: &GlmOptions,
    progress: &Progress,
) -> Result<Glm> {
    fit(cohort, values.into(), formula, options, progress)
}

fn fit(
    all: &Cohort,
    values: GlmValues,
    text: &str,
    options: &GlmOptions,
    progress: &Progress,
) -> Result<Glm> {
    options.check()?;
    let formula = Formula::parse(text)?;
    let progress = &progress.scoped();

    let mut outcomes = Outcomes::new(all, values)?;
    let (cohort, variables) = sample::complete_scans(all, &formula, &mut outcomes, options, progress)?;
    checks::check_cohort(&cohort, values, &formula, options, progress)?;
    let design = Design::new(&cohort, &formula, variables, options, progress)?;
    checks::check_design(&cohort, &design, options, progress)?;
    checks::check_harmonised(&cohort, values, &design, progress);
    checks::check_options(&outcomes, options, progress);

    let inference = Inference::new(&cohort, &design, options, progress)?;
    let nodes = cohort.n_regions();
    let edges = (outcomes.layout == Layout::Edges).then(|| Edges { nodes, ends: pairs(nodes).collect() });
    let findings = inference.test(outcomes.values.view(), edges.as_ref(), progress)?;
    checks::check_untested(&outcomes, &findings.heights, progress)?;
    let networks = networks::by_network(&outcomes, &findings, &inference, progress)?;

    Ok(Glm {
        table: Table::new(outcomes.keys().into_iter().chain(findings.columns))?,
        components: findings.components,
        networks,
        critical_size: findings.critical_size,
        formula: text.trim().to_owned(),
        df: design.model.df,
        n: cohort.len(),
        left_out: all.len() - cohort.len(),
        notes: progress.notes(),
        history: all.history().clone(),
        synthetic: cohort.is_synthetic(),
        options: options.clone(),
        has_relatives: inference.has_relatives,
        outcomes: Arc::new(outcomes),
        design: Arc::new(design),
    })
}
