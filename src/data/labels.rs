//! Matching regions by their labels, which are names or numbers. Reading, scoring, predicting and maps all decide
//! the order of regions with [`align`].

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Atlas, Cohort};
use crate::text::{excerpt, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

/// A vector or a matrix, and the labels that its file gave its regions.
#[derive(Debug)]
pub(crate) struct Labelled<T> {
    pub value: T,
    pub labels: Option<Arc<[String]>>,
}

/// How a list of labels lies against the list that is wanted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Alignment {
    /// The same regions in the same order.
    Same,
    /// The same regions: for each that is wanted, its index in the list.
    Reordered(Vec<usize>),
    /// One side only counts its regions, so nothing but their position can pair them.
    ByPosition,
}

impl Alignment {
    /// For each of the `count` regions that are wanted, its index in the list.
    pub fn into_order(self, count: usize) -> Vec<usize> {
        match self {
            Self::Reordered(order) => order,
            Self::Same | Self::ByPosition => (0..count).collect(),
        }
    }
}

/// Pairs `labels` with `wanted`, which come from `source`, or refuses them if they are of other regions.
pub(crate) fn align(labels: &[String], wanted: &[String], source: &str) -> Result<Alignment> {
    if labels == wanted {
        return Ok(Alignment::Same);
    }
    let comparable = |labels: &[String]| Vec::from_iter(labels.iter().map(|label| comparable(label)));
    let alike = |labels: &[String], wanted: &[String]| permutation(&comparable(labels), &comparable(wanted));
    let order = permutation(labels, wanted)
        .or_else(|| alike(labels, wanted))
        .or_else(|| alike(&without_atlas(labels)?, wanted))
        .or_else(|| alike(labels, &without_atlas(wanted)?));
    match order {
        Some(order) if order.is_sorted() => Ok(Alignment::Same),
        Some(order) => Ok(Alignment::Reordered(order)),
        None if labels.len() == wanted.len()
            && (only_count(labels, wanted) || only_count(wanted, labels)) =>
        {
            Ok(Alignment::ByPosition)
        }
        None => Err(mismatch(labels, wanted, source)),
    }
}

/// The labels without the name of their atlas, if all begin with one, as CONN's do: `atlas.FP r`.
fn without_atlas(labels: &[String]) -> Option<Vec<String>> {
    let atlas = labels.first()?.split_once('.')?.0;
    let is_name = atlas.starts_with(char::is_alphabetic) && side_and_core(atlas).0.is_none();
    let rest = |label: &String| Some(label.strip_prefix(atlas)?.strip_prefix('.')?.to_owned());
    is_name.then(|| labels.iter().map(rest).collect()).flatten()
}

/// Whether the two lists label the same regions, in any order.
pub(crate) fn same_labels(labels: &[String], others: &[String]) -> bool {
    matches!(align(labels, others, ""), Ok(Alignment::Same | Alignment::Reordered(_)))
}

/// For each of `labels`, its index in `others`, where the two may hold only some of each other's regions. No index is
/// given twice, and a label that is spelt alike has the first claim.
pub(crate) fn positions_among(labels: &[String], others: &[String]) -> Vec<Option<usize>> {
    let mut alike: HashMap<&String, usize> = others.iter().zip(0..).collect();
    let exact = Vec::from_iter(labels.iter().map(|label| alike.remove(label)));
    let free = others.iter().filter_map(|other| Some((comparable(other), *alike.get(other)?)));
    let mut free: HashMap<String, usize> = free.collect();
    labels.iter().zip(exact).map(|(label, exact)| exact.or_else(|| free.remove(&comparable(label)))).collect()
}

/// For each of `wanted`, its index in `labels`, if the two hold the same distinct labels.
fn permutation(labels: &[String], wanted: &[String]) -> Option<Vec<usize>> {
    let mut index: HashMap<&String, usize> = labels.iter().zip(0..).collect();
    let same_size = index.len() == labels.len() && labels.len() == wanted.len();
    wanted.iter().map(|label| index.remove(label)).collect::<Option<_>>().filter(|_| same_size)
}

/// Whether `labels` say nothing beside `others`. 1 to 11 say nothing beside names or FreeSurfer's codes, but beside
/// 1 to 10 and 12 they are an atlas's numbers, of which each side lacks another.
fn only_count(labels: &[String], others: &[String]) -> bool {
    let numbers =
        |labels: &[String]| HashSet::<u64>::from_iter(labels.iter().filter_map(|l| label_number(l)));
    let (ours, theirs) = (numbers(labels), numbers(others));
    let is_one_numbering =
        2 * ours.intersection(&theirs).count() > labels.len() && ours.contains(&0) == theirs.contains(&0);
    is_counting(labels) && (is_counting(others) || !is_one_numbering)
}

/// Whether the labels only count, from 0 or 1, as those that pandas, R and MATLAB make up.
pub(crate) fn is_counting<S: AsRef<str>>(labels: &[S]) -> bool {
    let counts = |prefix: &str, first: usize| {
        (first..)
            .zip(labels)
            .all(|(at, label)| label.as_ref().strip_prefix(prefix).is_some_and(|rest| rest.parse() == Ok(at)))
    };
    ["", "V", "X", "Var"].into_iter().any(|prefix| counts(prefix, 0) || counts(prefix, 1))
}

/// The whole number that a label is. `7`, `07` and `7.0` are one.
pub(crate) fn label_number(label: &str) -> Option<u64> {
    label.strip_suffix(".0").unwrap_or(label).parse().ok()
}

/// A name's hemisphere, `L` or `R`, and the rest of it in lower case without punctuation. `ctx-lh-insula`,
/// `L_insula` and `Insula_L` give the same.
pub(crate) fn side_and_core(name: &str) -> (Option<char>, String) {
    let lower = name.to_lowercase();
    let mut words: Vec<&str> = lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !["", "ctx", "roi"].contains(word))
        .collect();
    let side = |word: &str| match word {
        "l" | "lh" | "left" => Some('L'),
        "r" | "rh" | "right" => Some('R'),
        _ => None,
    };
    let side = words.iter().position(|word| side(word).is_some()).and_then(|at| side(words.remove(at)));
    (side, words.concat())
}

/// What stays the same among the spellings of a label.
fn comparable(label: &str) -> String {
    // ENIGMA's short names for FreeSurfer's subcortical structures.
    const SHORT: [(&str, &[&str]); 7] = [
        ("accumb", &["accumbens", "accumbensarea"]),
        ("amyg", &["amygdala"]),
        ("caud", &["caudate"]),
        ("hippo", &["hippocampus"]),
        ("pal", &["pallidum"]),
        ("put", &["putamen"]),
        ("thal", &["thalamus", "thalamusproper"]),
    ];
    if let Some(number) = label_number(label) {
        return number.to_string();
    }
    let (side, core) = side_and_core(label);
    let short = SHORT.iter().find(|(_, long)| long.contains(&core.as_str())).map(|&(short, _)| short);
    let side = String::from_iter(side.map(|side| side.to_ascii_lowercase()));
    side + short.unwrap_or(&core)
}

fn mismatch(labels: &[String], wanted: &[String], source: &str) -> Error {
    let absent = |these: &[String], among: &[String]| {
        let known = HashSet::<String>::from_iter(among.iter().map(|label| comparable(label)));
        Vec::from_iter(these.iter().filter(|label| !known.contains(&comparable(label))).cloned())
    };
    let (strangers, lacking, count) = (absent(labels, wanted), absent(wanted, labels), labels.len());
    let mut message = match strangers.len() {
        _ if count != wanted.len() => format!("there are {count} regions, and {source} has {}", wanted.len()),
        0 => format!("the {count} region names do not match those of {source} one to one"),
        found => format!("{found} of {count} region names are not in {source}: {}", some_of(&strangers)),
    };
    if !lacking.is_empty() && lacking.len() < wanted.len() && !is_counting(labels) {
        message += &format!(" (missing: {})", some_of(&lacking));
    }
    let family = |labels: &[String]| Some(excerpt(labels.first()?.split_once("Networks_")?.0));
    Error::data(message).with_help(match (family(labels), family(wanted)) {
        (Some(ours), Some(theirs)) if ours != theirs => format!(
            "these are Schaefer's {ours}-network names, and those are the {theirs}-network names: the parcels are the \
             same, but named and ordered differently, so they cannot be matched; use the atlas with {ours} networks \
             (`schaefer200` has 7, and `schaefer200_17` has 17)"
        ),
        _ => "use the atlas that the matrices were made with; if only the spelling differs and the order is the same, \
              set `match_names: false`"
            .to_owned(),
    })
}

impl Atlas {
    /// The columns by which a file could label these regions, the names first.
    pub(crate) fn labellings(&self) -> Vec<Vec<String>> {
        let others = self.regions().columns().into_iter().filter(|&name| name != "name");
        let others = others.filter_map(|name| self.regions().text(name).ok()?.into_iter().collect());
        self.has_names().then(|| self.names().to_vec()).into_iter().chain(others).collect()
    }

    /// How these regions lie against those of `wanted`, which belongs to `source`. An atlas without names takes any
    /// regions by position, unless they are its own indices in another order.
    pub(crate) fn align_to(&self, wanted: &Self, source: &str) -> Result<Alignment> {
        match align(self.names(), wanted.names(), source) {
            Err(_) if self.len() == wanted.len() && !(self.has_names() && wanted.has_names()) => {
                Ok(Alignment::ByPosition)
            }
            outcome => outcome,
        }
    }
}

impl Cohort {
    /// The cohort with its regions in the order of `wanted`, which belongs to `source`, such as "the model". A note
    /// says if they moved, or if only one side names them.
    pub(crate) fn aligned_to(&self, wanted: &Atlas, source: &str, progress: &Progress) -> Result<Self> {
        let alignment = self.atlas().align_to(wanted, source).map_err(|error| {
            error.with_help(format!(
                "{source} applies only to the atlas that it was made with; if only the names differ, give both \
                 cohorts one atlas: `with_atlas(atlas, #{{ match_names: false }})`"
            ))
        })?;
        match alignment {
            Alignment::Same => {}
            Alignment::Reordered(order) => {
                let text = format!("put the regions in {source}'s order, by name");
                progress.tell(Note::new(NoteKind::Changed, text));
                return self.select_regions(&order);
            }
            Alignment::ByPosition => {
                let text =
                    format!("only one side names its regions, so they were taken to be in {source}'s order");
                progress.tell(Note::new(NoteKind::Assumed, text));
            }
        }
        Ok(self.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::Alignment::{ByPosition, Reordered, Same};
    use super::*;

    fn aligned(labels: &str, wanted: &str) -> Option<Alignment> {
        let list = |text: &str| Vec::from_iter(text.split(' ').map(str::to_owned));
        align(&list(labels), &list(wanted), "the atlas").ok()
    }

    #[test]
    fn names_and_numbers_match_in_any_order_and_spelling() {
        assert_eq!(aligned("L_a R_a L_b", "ctx-lh-a A_R b_left"), Some(Same));
        assert_eq!(aligned("c a b", "a b c"), Some(Reordered(vec![1, 2, 0])));
        assert_eq!(aligned("10.0 01 2", "1 2 10"), Some(Reordered(vec![1, 2, 0])));
    }

    #[test]
    fn position_decides_only_where_one_side_merely_counts() {
        for wanted in ["a b c d", "1001 1002 2001 2002", "0 1 2 3", "V1 V2 V3 V4"] {
            assert_eq!(aligned("1 2 3 4", wanted), Some(ByPosition), "{wanted}");
        }
        assert_eq!(aligned("0 1 2 3", "1 2 3 5"), Some(ByPosition));
        for (labels, wanted) in [
            ("1 2 3 4", "1 2 3 5"),
            ("2 3 4 5", "1 2 3 4"),
            ("0 1 2 4", "0 1 2 3"),
            ("a b c", "a b d"),
            ("a a b", "a b a"),
            ("1 2 3", "a b c d"),
        ] {
            assert_eq!(aligned(labels, wanted), None, "{labels} and {wanted}");
        }
    }
}
