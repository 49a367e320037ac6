//! Keeps help lines true where they appear: each option that one names belongs to the function that was called, or
//! the line says whose it is.

use std::collections::BTreeSet;

use super::declaration::Declaration;
use super::registry::Registry;
use crate::Error;

impl Declaration {
    fn takes_option(&self, name: &str) -> bool {
        let fields = self.schema().map_or(&[][..], |schema| schema.fields);
        fields.iter().copied().chain(self.extras()).any(|(key, _)| key == name)
    }
}

impl Registry {
    /// The functions that take the option `name`.
    fn takers_of(&self, name: &str) -> BTreeSet<&'static str> {
        let takes = |overloads: &[&Declaration]| overloads.iter().any(|binding| binding.takes_option(name));
        self.iter().filter(|entry| takes(entry.2)).map(|entry| entry.1).collect()
    }

    /// `error` as a call of `binding` shows it.
    pub fn with_option_owners(&self, binding: &Declaration, error: Error) -> Error {
        const LISTED: usize = 4;
        let help = error.help().unwrap_or_default();
        let owners = |name: &str| {
            let takers = self.takers_of(name);
            let is_named =
                |taker: &&str| help.contains(&format!("`{taker}`")) || help.contains(&format!("{taker}("));
            let quoted = Vec::from_iter(takers.iter().take(LISTED).map(|taker| format!("`{taker}`")));
            (!takers.is_empty() && !takers.iter().any(is_named))
                .then(|| format!("`{name}` belongs to {}", quoted.join(", ")))
        };
        let foreign = error.suggested_options().into_iter().filter(|name| !binding.takes_option(name));
        let remarks = Vec::from_iter(foreign.filter_map(owners));
        remarks.iter().fold(error, |error, remark| error.with_more_help(remark))
    }
}
