//! Each model's row of the summary.

use super::Design;
use super::leakage::Leak;
use super::outcomes::Outcomes;
use super::scoring::Score;
use crate::stats::TTest;

/// The level at which the verdict calls a difference shown.
pub const ALPHA: f64 = 0.05;

/// One row of the summary.
#[derive(Debug, Clone)]
pub struct Row {
    pub label: String,
    pub r: f64,
    pub gain: TTest,
    pub gain_p_holm: f64,
    /// The gain over the covariates-only row.
    pub added: TTest,
    pub added_p_holm: f64,
    /// Whether the model is that row with SC added.
    pub nested: bool,
    pub effect: (f64, f64),
    pub effect_p_holm: f64,
    pub adjusted_effect: (f64, f64),
    pub leak: Option<Leak>,
}

impl Row {
    /// Whether the model is shown to score above the group mean, and by more than rounding.
    pub fn wins(&self) -> bool {
        self.gain.estimate > 1e-12 && self.gain_p_holm < ALPHA
    }

    /// Likewise for the covariates-only row.
    pub fn beats_covariates(&self) -> bool {
        self.added.estimate > 1e-12 && self.added_p_holm < ALPHA
    }
}

/// A row for each model. Holm's correction runs over the models that were asked for, not over the baselines.
pub fn rows(design: &Design, models: &[Outcomes<'_>]) -> Vec<Row> {
    let untested = TTest::new(f64::NAN, f64::NAN, f64::NAN);
    let row = |(index, (record, outcomes)): (usize, (&super::ModelRecord, &Outcomes<'_>))| Row {
        label: record.label.clone(),
        r: outcomes.mean(Score::R),
        gain: if index == 0 { untested } else { outcomes.difference(&models[0]) },
        gain_p_holm: f64::NAN,
        added: match design.covariates_row() {
            Some(baseline) if design.requested_models().contains(&index) => {
                outcomes.difference(&models[baseline])
            }
            _ => untested,
        },
        added_p_holm: f64::NAN,
        nested: design.is_nested(record),
        effect: outcomes.effect(false),
        effect_p_holm: f64::NAN,
        adjusted_effect: outcomes.effect(true),
        leak: None,
    };
    let mut rows: Vec<Row> = design.models.iter().zip(models).enumerate().map(row).collect();
    let requested = &mut rows[design.requested_models()];
    let gains = crate::stats::holm(&Vec::from_iter(requested.iter().map(|row| row.gain.p)));
    let effects = crate::stats::holm(&Vec::from_iter(requested.iter().map(|row| row.effect.1)));
    for (index, row) in requested.iter_mut().enumerate() {
        (row.gain_p_holm, row.effect_p_holm) = (gains[index], effects[index]);
    }
    // Whether SC adds anything, and whether a model beats the covariates, are two families of tests.
    for nested in [true, false] {
        let family = Vec::from_iter(requested.iter_mut().filter(|row| row.nested == nested));
        let adjusted = crate::stats::holm(&Vec::from_iter(family.iter().map(|row| row.added.p)));
        family.into_iter().zip(adjusted).for_each(|(row, p)| row.added_p_holm = p);
    }
    for index in design.requested_models() {
        rows[index].leak = Leak::of(&design.models[index], &models[index], &models[0], rows[index].wins());
    }
    rows
}
