//! The choices that a folder leaves open, as one error with the options that settle them all.

use std::collections::BTreeSet;

use crate::error::Cause;
use crate::io::CohortOptions;
use crate::io::names::listed as at_most;
use crate::text::{listed, printable};
use crate::{Error, Result};

/// An entity in which a scan's outputs differ.
pub(super) struct Choice {
    pub key: String,
    /// `sc` or `fc`, if the other has the entity too and is not concerned.
    pub side: Option<&'static str>,
    /// The values that could be used, from the likeliest. If there is one, the choice is made.
    pub values: Vec<String>,
    /// The values that SC and FC do not share.
    pub others: Vec<String>,
}

impl Choice {
    /// Its key in the option `entities`.
    fn option(&self) -> String {
        self.side.map_or(self.key.clone(), |side| format!("{side}_{}", self.key))
    }
}

/// The cause of an error that is such a question. Its help has the command line's form already.
#[derive(Debug)]
pub(crate) struct OpenChoice;

impl Cause for OpenChoice {}

pub(super) struct Question<'a> {
    pub choices: &'a [Choice],
    /// The runs of the scans that have several. `None` is their concatenation.
    pub runs: BTreeSet<Option<String>>,
}

impl Question<'_> {
    pub fn require_answered(&self, options: &CohortOptions) -> Result<()> {
        let open = Vec::from_iter(self.choices.iter().filter(|choice| choice.values.len() > 1));
        let mut found = Vec::from_iter(
            open.iter().map(|choice| format!("`{}` ({})", choice.option(), at_most(&choice.values, 30))),
        );
        let mut advice = Vec::new();
        if !open.is_empty() {
            let mut entities = options.entities.clone();
            entities.extend(open.iter().map(|choice| (choice.option(), choice.values[0].clone())));
            let in_script = Vec::from_iter(entities.iter().map(|(key, value)| format!("{key}: {value:?}")));
            let in_shell =
                Vec::from_iter(entities.iter().map(|(key, value)| format!("{key}-{value}"))).join(",");
            advice.push(format!(
                "choose, for example, with `entities: #{{ {} }}`, which on the command line is --set {}",
                in_script.join(", "),
                shell_word(&format!("entities={in_shell}"))
            ));
        }
        if let Some(run) = self.runs.iter().flatten().next() {
            let has_concatenation = self.runs.contains(&None);
            let runs = self.runs.iter().flatten().map(String::as_str);
            let runs = runs.chain(has_concatenation.then_some("their concatenation"));
            found.push(format!("runs ({})", at_most(runs, 30)));
            let pairs = run.split('_').filter_map(|pair| pair.split_once('-'));
            let one = Vec::from_iter(pairs.map(|(key, value)| format!("fc_{key}: {value:?}"))).join(", ");
            let whole =
                if has_concatenation { ", `runs: \"concatenated\"` takes their concatenation" } else { "" };
            advice.push(format!(
                "`runs: \"average\"` averages the runs in Fisher z, `runs: \"separate\"` keeps them apart{whole}, and \
                 `entities: #{{ {one} }}` takes one (on the command line, --set runs=average)"
            ));
        }
        if found.is_empty() {
            return Ok(());
        }
        let error = Error::data(printable(&format!("the files offer a choice of {}", listed(&found))));
        Err(options
            .path
            .iter()
            .fold(error.with_help(printable(&advice.join("; "))).caused_by(OpenChoice), Error::in_file))
    }
}

/// The text as one word of a shell's command.
fn shell_word(text: &str) -> String {
    match text.chars().all(|c| c.is_alphanumeric() || "=-_,./+".contains(c)) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
