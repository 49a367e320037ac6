//! The counted cells of this run of the kernel, and the three ways to ask for them.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::{Value as Json, json};

/// The number of this run. Earlier runs are not kept.
const SESSION: i64 = 1;

#[derive(Deserialize, Default)]
#[serde(default)]
pub(super) struct Query {
    hist_access_type: Access,
    output: bool,
    /// 0 is this run, and a negative number counts back from it.
    session: i64,
    /// A negative count is from the end, as in IPython.
    start: i64,
    stop: Option<i64>,
    n: Option<usize>,
    pattern: Option<String>,
    unique: bool,
}

#[derive(Deserialize, Default)]
#[serde(rename_all = "snake_case")]
enum Access {
    #[default]
    Range,
    Tail,
    Search,
}

/// Each cell's code, and the text of its value.
#[derive(Default)]
pub(super) struct History(Vec<(String, Option<String>)>);

impl History {
    /// The execution count.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, code: &str) {
        self.0.push((code.to_owned(), None));
    }

    /// Gives the last cell its value.
    pub fn set_output(&mut self, text: Option<&str>) {
        if let Some((_, output)) = self.0.last_mut() {
            *output = text.map(str::to_owned);
        }
    }

    /// The cells that were asked for, oldest first, as (run, count, code) or (run, count, (code, value)).
    pub fn recall(&self, query: &Query) -> Vec<Json> {
        let end = self.count() as i64 + 1;
        let newest_first = (1..end).rev().zip(self.0.iter().rev());
        let most = query.n.unwrap_or(usize::MAX);
        let found: Vec<_> = match query.hist_access_type {
            Access::Range if ![0, SESSION].contains(&query.session) => Vec::new(),
            Access::Range => {
                let from_start = |count: i64| if count < 0 { end + count } else { count };
                let counts = from_start(query.start)..query.stop.map_or(end, from_start);
                newest_first.filter(|(count, _)| counts.contains(count)).collect()
            }
            Access::Tail => newest_first.take(most).collect(),
            Access::Search => {
                let (pattern, mut seen) = (query.pattern.as_deref().unwrap_or("*"), HashSet::new());
                newest_first
                    .filter(|&(_, (code, _))| fits(pattern, code) && (!query.unique || seen.insert(code)))
                    .take(most)
                    .collect()
            }
        };
        let entry = |(count, cell): (i64, &(String, Option<String>))| {
            if query.output { json!([SESSION, count, cell]) } else { json!([SESSION, count, cell.0]) }
        };
        found.into_iter().rev().map(entry).collect()
    }
}

/// Whether the whole text fits a pattern in which `?` stands for any character, and `*` for any number of them.
fn fits(pattern: &str, text: &str) -> bool {
    let text = Vec::from_iter(text.chars());
    // The lengths of the text's beginnings that fit the pattern so far, ascending.
    let mut lengths = vec![0];
    for symbol in pattern.chars() {
        let goes_on = |&at: &usize| text.get(at).is_some_and(|&next| symbol == '?' || symbol == next);
        lengths = match (symbol, lengths.first()) {
            ('*', Some(&shortest)) => (shortest..=text.len()).collect(),
            _ => lengths.into_iter().filter(goes_on).map(|at| at + 1).collect(),
        };
    }
    lengths.last() == Some(&text.len())
}
