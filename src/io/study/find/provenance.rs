//! The record of which tools wrote a cohort's files, and which of their outputs were chosen.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::entities::{requested, side};
use super::question::Choice;
use crate::data::Step;
use crate::io::formats::modality::Modality;
use crate::io::names::excerpt;
use crate::io::study::pipelines::output::Output;
use crate::io::{CohortOptions, Runs};
use crate::text::listed;

/// The entities that a reader of the results needs, even if there was no other value.
const ALWAYS: [&str; 4] = ["atlas", "recon", "weight", "task"];

/// The step for the structural and the functional outputs that are read, unless there is nothing to tell.
pub(super) fn step(
    sides: &[Vec<Output>; 2],
    choices: &[Choice],
    runs: Option<Runs>,
    options: &CohortOptions,
) -> Option<Step> {
    let (mut tools, mut labels, mut sentences, mut record) = (Vec::new(), Vec::new(), Vec::new(), json!({}));
    for outputs in sides {
        let Some(modality) = outputs.first().map(|output| output.modality) else { continue };
        let own = Vec::from_iter(BTreeSet::from_iter(outputs.iter().filter_map(|output| output.pipeline)));
        let chosen = chosen(outputs, modality, choices, options);
        let phrases = Vec::from_iter(chosen.iter().map(|(key, value)| format!("{key} {value}")));
        let source =
            if own.is_empty() { "files".to_owned() } else { format!("the output of {}", listed(&own)) };
        let details = if phrases.is_empty() { String::new() } else { format!(" ({})", phrases.join(", ")) };
        sentences.push(format!("The {} came from {source}{details}.", modality.label()));
        record[side(modality)] = json!({ "pipelines": own, "entities": chosen });
        extend_distinct(&mut tools, own);
        extend_distinct(&mut labels, phrases);
    }
    if let Some(runs) = runs {
        let (label, sentence) = match runs {
            Runs::Average => ("runs averaged", "FC was averaged over each session's runs, in Fisher z."),
            Runs::Separate => ("runs apart", "Each run was kept as a scan of its own."),
            Runs::Concatenated => ("runs concatenated", "The concatenation of each session's runs was used."),
        };
        labels.push(label.to_owned());
        sentences.push(sentence.to_owned());
        record["runs"] = json!(runs);
    }
    let summary = match (listed(&tools), labels.join(", ")) {
        _ if tools.is_empty() && choices.is_empty() && runs.is_none() => return None,
        (tools, labels) if tools.is_empty() || labels.is_empty() => [tools, labels].concat(),
        (tools, labels) => format!("{tools} ({labels})"),
    };
    Some(Step::source(&summary, sentences.join(" "), record))
}

/// The values of the entities that were chosen, by the user or for them.
fn chosen(
    outputs: &[Output],
    modality: Modality,
    choices: &[Choice],
    options: &CohortOptions,
) -> BTreeMap<String, String> {
    let keys = (ALWAYS.map(str::to_owned).into_iter())
        .chain(choices.iter().map(|choice| choice.key.clone()))
        .chain(requested(modality, options).into_iter().map(|(key, _)| key));
    let with_values = |key: String| {
        let values =
            BTreeSet::from_iter(outputs.iter().filter_map(|output| output.entity(&key)).map(excerpt));
        (!values.is_empty()).then(|| (key, Vec::from_iter(values).join("|")))
    };
    keys.filter(|key| key != "pipeline").filter_map(with_values).collect()
}

fn extend_distinct<T: PartialEq>(list: &mut Vec<T>, items: Vec<T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}
