//! Matches regions by name, across the ways in which tools spell a hemisphere.

use std::collections::HashSet;

use crate::io::clean::permutation;
use crate::io::names::{excerpt, some_of};
use crate::{Error, Result};

/// A name's hemisphere, `L` or `R`, and the rest of it in lower case without punctuation. `ctx-lh-insula`,
/// `L_insula` and `Insula_L` give the same.
pub(super) fn side_and_core(name: &str) -> (Option<char>, String) {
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

fn comparable(names: &[String]) -> Vec<String> {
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
    let key = |name: &String| {
        let (side, core) = side_and_core(name);
        let core = SHORT
            .iter()
            .find(|(_, long)| long.contains(&core.as_str()))
            .map_or(core.as_str(), |(short, _)| short);
        format!("{}{core}", side.map(|side| side.to_ascii_lowercase().to_string()).unwrap_or_default())
    };
    names.iter().map(key).collect()
}

/// For each of `wanted`, the index of the same region in `names`. `source` says where `wanted` come from.
pub(in crate::io) fn order_of(names: &[String], wanted: &[String], source: &str) -> Result<Vec<usize>> {
    if let Some(order) = permutation(names, wanted) {
        return Ok(order);
    }
    if names == wanted {
        return Ok((0..names.len()).collect());
    }
    let (keys, wanted_keys) = (comparable(names), comparable(wanted));
    if let Some(order) = permutation(&keys, &wanted_keys) {
        return Ok(order);
    }
    let known: HashSet<&String> = wanted_keys.iter().collect();
    let strangers: Vec<&String> =
        names.iter().zip(&keys).filter(|(_, key)| !known.contains(key)).map(|(name, _)| name).collect();
    let family = |names: &[String]| Some(names.first()?.split_once("Networks_")?.0.to_owned());
    let help = match (family(names), family(wanted)) {
        (Some(ours), Some(theirs)) if ours != theirs => format!(
            "these are Schaefer's {}-network names, and those are the {}-network names: the parcels are the same, but \
             named and ordered differently, so they cannot be matched; give a table of your own regions",
            excerpt(&ours),
            excerpt(&theirs)
        ),
        _ => "use the atlas that the matrices were made with; if only the spelling differs and the order is the same, \
              set `match_names: false`"
            .to_owned(),
    };
    let message = match strangers.len() {
        0 => format!("{} region names do not match the {} of {source} one to one", names.len(), wanted.len()),
        count => {
            format!("{count} of {} region names are not in {source}: {}", names.len(), some_of(strangers))
        }
    };
    Err(Error::data(message).with_help(help))
}
