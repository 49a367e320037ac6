//! What the options of reading did to a cohort's people and values, for its methods paragraph.

use serde_json::json;

use crate::data::Step;
use crate::io::{Asymmetry, CohortOptions, InvalidSubjects, MissingValues, NegativeWeights, Unpaired};
use crate::text::some_of;

/// The step of reading a cohort from files, unless the options take the files as they are.
pub(crate) fn reading_step(options: &CohortOptions) -> Option<Step> {
    let CohortOptions { exclude, session, invalid, unpaired, asymmetry, negative, missing, .. } = options;
    let sentences = [
        (!exclude.is_empty()).then(|| format!("These subjects were excluded: {}.", some_of(exclude))),
        session.as_ref().map(|session| format!("The scans of session {session} were used.")),
        (*invalid == InvalidSubjects::Drop).then(|| "Subjects with unusable files were left out.".to_owned()),
        (*unpaired == Unpaired::Drop).then(|| "Subjects with incomplete data were left out.".to_owned()),
        (*asymmetry != Asymmetry::Error)
            .then(|| format!("Asymmetric matrices were made symmetric by the rule \"{asymmetry}\".")),
        options.sc_rows.as_ref().map(|rows| format!("Of the stored SC, these rows were used: {rows}.")),
        options.fc_rows.as_ref().map(|rows| format!("Of the stored FC, these rows were used: {rows}.")),
        options.z_factor.map(|factor| format!("The z statistics were divided by {factor} to give Fisher z.")),
        match negative {
            NegativeWeights::Error => None,
            NegativeWeights::Zero => Some("Negative SC weights were set to zero.".to_owned()),
            NegativeWeights::Abs => {
                Some("Negative SC weights were replaced by their absolute values.".to_owned())
            }
        },
        match missing {
            MissingValues::Error => None,
            MissingValues::Zero => Some("Missing connections were set to zero.".to_owned()),
            MissingValues::DropRegions => {
                Some("Regions with missing values were left out for everyone.".to_owned())
            }
        },
    ];
    let description = Vec::from_iter(sentences.into_iter().flatten()).join(" ");
    let options = json!({
        "exclude": exclude, "session": session, "invalid": invalid, "unpaired": unpaired,
        "asymmetry": asymmetry, "negative": negative, "missing": missing,
    });
    (!description.is_empty()).then(|| Step::new("cohort", description).with_options(&options))
}
