//! Keeps help lines true where they appear: each option that one names belongs to the function that was called, or
//! the line says whose it is.

use std::collections::BTreeSet;

use super::registry::{Binding, Registry};
use crate::Error;

impl Binding {
    fn takes_option(&self, name: &str) -> bool {
        let fields = self.schema().map_or(&[][..], |schema| schema.fields);
        fields.iter().copied().chain(self.extras()).any(|(key, _)| key == name)
    }
}

impl Registry {
    /// The functions that take the option `name`.
    fn takers_of(&self, name: &str) -> BTreeSet<&'static str> {
        let takes = |overloads: &[&Binding]| overloads.iter().any(|binding| binding.takes_option(name));
        self.iter().filter(|entry| takes(entry.2)).map(|entry| entry.1).collect()
    }

    /// `error` as a call of `binding` shows it.
    pub fn with_option_owners(&self, binding: &Binding, error: Error) -> Error {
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

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::super::registry::Form;
    use super::*;
    use crate::error::options_named;

    /// The lines of code under `folder` that hold text, outside comments and tests.
    fn lines_with_text(folder: &Path, lines: &mut Vec<(String, String)>) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                lines_with_text(&path, lines);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let source = std::fs::read_to_string(&path).unwrap();
                let code = source.lines().take_while(|line| *line != "#[cfg(test)]");
                let texts = code.filter(|line| line.contains('`') && !line.trim_start().starts_with("//"));
                lines.extend(texts.map(|line| (path.display().to_string(), line.to_owned())));
            }
        }
    }

    #[test]
    fn every_option_that_any_message_names_exists() {
        let (registry, mut lines) = (Registry::new(), Vec::new());
        lines_with_text(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut lines);
        let named = lines
            .iter()
            .flat_map(|(file, line)| options_named(line).into_iter().map(move |name| (file, name)));
        let (known, unknown): (Vec<_>, Vec<_>) =
            named.partition(|(_, name)| !registry.takers_of(name).is_empty());
        assert!(known.len() > 30, "the search found only {known:?}");
        assert!(unknown.is_empty(), "no function takes {unknown:?}");
    }

    #[test]
    fn a_help_line_says_whose_option_it_names() {
        let registry = Registry::new();
        let shown = |function: &str| {
            let error = Error::data("it diverged").with_help("lower `rate`");
            registry.with_option_owners(registry.overloads(Form::Function, function)[0], error)
        };
        assert_eq!(shown("embedding_mlp").help(), Some("lower `rate`"));
        assert_eq!(shown("fit").help(), Some("lower `rate`; `rate` belongs to `embedding_mlp`"));
    }

    #[test]
    fn advice_is_renamed_or_left_out() {
        let error = Error::data("it is ragged").with_help(
            "rename the `sheet` column; set the options `separator` and `decimal`; or set `edges: true`",
        );
        assert_eq!(error.suggested_options(), ["separator", "decimal", "edges"]);
        let fitted = error.with_options_called(|name| (name != "edges").then(|| format!("regions_{name}")));
        let expected = "rename the `sheet` column; set the options `regions_separator` and `regions_decimal`";
        assert_eq!(fitted.help(), Some(expected));
    }
}
