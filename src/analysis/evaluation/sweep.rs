//! One model at several values of an option, on the same splits.

use serde_json::Value;

use super::tasks::Estimator;
use super::{EvaluateOptions, Evaluation, Plan};
use crate::data::{Cohort, Column, Table};
use crate::models::AnyModel;
use crate::options::tell_all;
use crate::{Error, Progress, Result};

/// The scores at each value of an option. Reporting the best of them would tune on the test subjects: to choose
/// a value, use `tune`.
#[derive(Debug, Clone)]
pub struct Sweep {
    /// The option's name.
    pub option: String,
    /// A row for each value: the option's column, and then the summary's.
    pub table: Table,
    /// The evaluation behind it.
    pub evaluation: Evaluation,
}

impl Sweep {
    fn new(option: &str, values: &[Value], evaluation: Evaluation) -> Result<Self> {
        let integers: Option<Vec<i64>> = values.iter().map(Value::as_i64).collect();
        let numbers: Option<Vec<f64>> = values.iter().map(Value::as_f64).collect();
        let words = || values.iter().map(|value| value.to_string().replace('"', "")).collect();
        let values = integers.map(Column::from).or(numbers.map(Column::from)).unwrap_or_else(words);
        let rows = evaluation.summary.take(&Vec::from_iter(evaluation.design().requested_models()))?;
        let mut table = Table::new([(option, values)])?;
        for name in rows.columns() {
            table = table.with_column(name, rows.column(name)?)?;
        }
        Ok(Self { option: option.to_owned(), table, evaluation })
    }
}

/// Evaluates the model that `build` makes from each choice of `grid`, which lists the values of one option:
/// `{"order": [3, 5]}` gives the choices `{"order": 3}` and `{"order": 5}`.
pub fn sweep<M: Into<AnyModel>>(
    build: impl Fn(Value) -> Result<M>,
    grid: &Value,
    cohort: &Cohort,
    options: &EvaluateOptions,
    progress: &Progress,
) -> Result<Sweep> {
    let (option, values) = match Vec::from_iter(grid.as_object().into_iter().flatten()).as_slice() {
        &[(option, Value::Array(values))] if !values.is_empty() => (option, values),
        _ => {
            return Err(Error::argument("a sweep takes one option and a list of its values")
                .with_help("write it as in #{ order: [3, 5, 7] }"));
        }
    };
    let estimator = |value: &Value| {
        let model: AnyModel = build(serde_json::json!({ option: value }))?.into();
        let label = format!("{}({option}: {value})", model.label()).replace('"', "");
        Ok(Estimator::Model(model.named(&label)))
    };
    let estimators = values.iter().map(estimator).collect::<Result<_>>()?;
    Sweep::new(option, values, Plan::of(estimators, cohort, options, progress)?.run(progress)?)
}

/// Evaluates each [stage](crate::models::Model::stages) of a warm-started fit. The stages differ in `option`.
pub fn sweep_stages(
    model: AnyModel,
    option: &str,
    cohort: &Cohort,
    options: &EvaluateOptions,
    progress: &Progress,
) -> Result<Sweep> {
    model.check()?;
    tell_all(model.ignored_options().into_iter().map(|note| note.about(model.name())), progress);
    let values = Vec::from_iter(model.stages().iter().map(|stage| stage.options()[option].clone()));
    Sweep::new(
        option,
        &values,
        Plan::of(vec![Estimator::Stages(model)], cohort, options, progress)?.run(progress)?,
    )
}
