//! Help pages and the reference manual, made from the bindings' doc comments.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::help::{Block, Help};
use crate::error::nearest;
use crate::script::call::{Attribute, Binding, Declaration, Form, Topic};
use crate::script::engine::Interpreter;
use crate::script::syntax::is_word;
use crate::script::value::{plain_type_name, type_name};
use crate::{Error, Result};

/// A binding with a doc comment, and the overloads after it that share the comment.
#[derive(Clone, Copy)]
pub(crate) struct Entry(&'static [Binding]);

/// The entries of one topic.
fn entries_of(bindings: &'static [Binding]) -> impl Iterator<Item = Entry> {
    let shares = |before: &Binding, next: &Binding| {
        next.doc().is_empty() && (next.name() == before.name() || next.form() > Form::Property)
    };
    bindings.chunk_by(shares).map(Entry)
}

fn entries(topics: &[Topic]) -> impl Iterator<Item = Entry> {
    topics.iter().flat_map(|topic| entries_of(topic.1))
}

impl Declaration {
    fn doc(&self) -> Vec<&'static str> {
        let lines = self.attributes.iter().filter_map(|attribute| match attribute {
            Attribute::Doc(line) => Some(line.strip_prefix(' ').unwrap_or(line)),
            _ => None,
        });
        lines.collect()
    }

    /// The doc comment's first sentence.
    pub(crate) fn summary(&self) -> String {
        let paragraph = Vec::from_iter(self.doc().into_iter().take_while(|line| !line.is_empty())).join(" ");
        let ends = paragraph.match_indices(". ").map(|(end, _)| end);
        match ends.into_iter().find(|&end| !paragraph[..end].ends_with("et al")) {
            Some(end) => paragraph[..=end].to_owned(),
            None => paragraph,
        }
    }

    /// Each option as `name: default`, with its description.
    pub(crate) fn option_rows(&self) -> Vec<(String, String)> {
        let mut rows = Vec::new();
        if let Some(schema) = self.schema() {
            let defaults = (schema.defaults)();
            for &(key, doc) in
                schema.fields.iter().filter(|field| self.extras().all(|extra| extra.0 != field.0))
            {
                let mut choices =
                    Vec::from_iter(schema.choices(key).iter().map(|choice| format!("\"{choice}\"")));
                if choices.iter().all(|choice| doc.contains(choice.as_str())) {
                    choices.clear();
                }
                let choices = if choices.is_empty() {
                    String::new()
                } else {
                    format!(" One of {}.", choices.join(", "))
                };
                rows.push((
                    format!("{key}: {}", literal(&defaults[key])),
                    format!("{}{choices}", unlinked(doc.trim())),
                ));
            }
        }
        rows.extend(self.extras().map(|(key, doc)| (format!("{key}: ()"), doc.to_owned())));
        rows
    }
}

/// A default, as a script would write it.
fn literal(value: &Json) -> String {
    let listed = |items: Vec<String>| items.join(", ");
    match value {
        Json::Null => "()".to_owned(),
        Json::Array(items) => format!("[{}]", listed(items.iter().map(literal).collect())),
        Json::Object(map) => {
            format!("#{{{}}}", listed(map.iter().map(|(k, v)| format!("{k}: {}", literal(v))).collect()))
        }
        plain => plain.to_string(),
    }
}

/// Prose without the brackets of rustdoc's links.
fn unlinked(text: &str) -> String {
    let mut pieces = text.split("[`");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| format!("{text}`{}", piece.replacen("`]", "`", 1)))
}

impl Entry {
    fn form(self) -> Form {
        self.0[0].form()
    }

    fn names(self) -> Vec<&'static str> {
        let mut seen = BTreeSet::new();
        self.0.iter().map(|binding| binding.name()).filter(|name| seen.insert(*name)).collect()
    }

    /// The types of the first parameters.
    fn owners(self) -> Vec<String> {
        self.0.iter().filter_map(|binding| binding.owner()).collect()
    }

    /// The paragraphs, and each example with whether it can run anywhere.
    fn parts(self) -> (Vec<String>, Vec<(String, bool)>) {
        let doc = self.0[0].doc().join("\n");
        let (mut paragraphs, mut examples) = (Vec::new(), Vec::new());
        for (index, part) in doc.split("```").enumerate() {
            match part.split_once('\n').filter(|_| index % 2 == 1) {
                Some((info, code)) => examples.push((code.trim_end().to_owned(), info == "rhai")),
                None => {
                    let texts = part.split("\n\n").flat_map(|text| text.split("\n- ")).map(str::trim);
                    paragraphs.extend(
                        texts.filter(|text| !text.is_empty()).map(|text| unlinked(&text.replace('\n', " "))),
                    );
                }
            }
        }
        (paragraphs, examples)
    }

    fn blocks(self) -> Vec<Block> {
        let (paragraphs, examples) = self.parts();
        let mut blocks = vec![Block::Signatures(self.0.iter().map(|binding| binding.signature()).collect())];
        blocks.extend(paragraphs.into_iter().map(Block::Text));
        let mut seen = BTreeSet::new();
        let options =
            self.0.iter().flat_map(|binding| binding.option_rows()).filter(|row| seen.insert(row.0.clone()));
        let options: Vec<_> = options.collect();
        blocks.extend((!options.is_empty()).then_some(Block::List(options)));
        blocks.extend(examples.into_iter().map(|(code, _)| Block::Example(code)));
        blocks.extend(self.0[0].attributes.iter().filter_map(|attribute| match attribute {
            Attribute::Cite(reference) | Attribute::CiteIf { reference, .. } => {
                Some(Block::Text(format!("Reference: {reference}")))
            }
            _ => None,
        }));
        blocks
    }

    /// A line for lists.
    fn row(self) -> (String, String) {
        let name = match self.form() {
            Form::Function => self.0[0].name().to_owned(),
            Form::Property => self.0[0].signature(),
            _ => self.names().join(" "),
        };
        (name, self.0[0].summary())
    }
}

/// The example of a function, for the test that runs them all.
#[derive(Debug, Clone)]
pub struct Example {
    /// The function's first signature.
    pub signature: String,
    /// The code, which is empty if the function's help has none.
    pub code: String,
    /// Whether it runs anywhere, with neither a download nor the user's files.
    pub is_portable: bool,
}

/// The examples of all functions.
pub(crate) fn examples(topics: &[Topic]) -> Vec<Example> {
    let of_entry = |entry: Entry| {
        let mut examples = entry.parts().1;
        // An overload that only extends a function of another topic needs no help of its own.
        let has_help = |other: Entry| other.names() == entry.names() && !other.parts().1.is_empty();
        let extends = entry.0[0].doc().is_empty() && entries(topics).any(has_help);
        if examples.is_empty() && entry.form() == Form::Function && !extends {
            examples.push((String::new(), true));
        }
        let signature = entry.0[0].signature();
        examples.into_iter().map(move |(code, is_portable)| Example {
            signature: signature.clone(),
            code,
            is_portable,
        })
    };
    entries(topics).flat_map(of_entry).collect()
}

/// The reference manual, as Markdown.
pub(crate) fn reference(topics: &[Topic]) -> String {
    let mut page = "# Reference\n\n\
        Every function and property of the scripting language, as `?name` shows them. `f(x, y)` is also `x.f(y)`.\n\
        A `?` marks an argument that may be left out. `options` is a map, listed with its defaults, in which `()` is no value.\n\n\
        This page is generated from the bindings: `CONNECTOLAB_REWRITE=1 cargo test reference_manual` rewrites it.\n\n"
        .to_owned();
    for (title, _) in topics {
        let anchor =
            title.to_lowercase().replace(|c: char| !is_word(c) && c != ' ' && c != '-', "").replace(' ', "-");
        page += &format!("- [{title}](#{anchor})\n");
    }
    for (title, bindings) in topics {
        let (properties, others): (Vec<_>, Vec<_>) =
            entries_of(bindings).partition(|e| e.form() == Form::Property);
        let mut blocks = Vec::new();
        for entry in others {
            blocks.push(Block::Heading(format!("`{}`", entry.names().join("` `"))));
            blocks.extend(entry.blocks());
        }
        if !properties.is_empty() {
            let row = |entry: Entry| (entry.0[0].signature(), entry.parts().0.join(" "));
            blocks.extend([
                Block::Heading("Properties".into()),
                Block::List(properties.into_iter().map(row).collect()),
            ]);
        }
        page += &format!("\n## {title}\n\n{}\n", Help(blocks).to_markdown().trim_end());
    }
    page
}

/// The properties and methods of a type.
fn about_type(topics: &[Topic], name: &str) -> Vec<Block> {
    let of_form = |form| {
        entries(topics).filter(move |entry| entry.form() == form && entry.owners().iter().any(|o| o == name))
    };
    let names =
        |entries: Vec<Entry>| Vec::from_iter(entries.iter().flat_map(|e| e.names()).collect::<BTreeSet<_>>());
    let makes =
        |entry: &Entry| entry.form() == Form::Function && entry.0.iter().any(|b| (b.returns)() == name);
    let lists = [
        ("Methods", names(of_form(Form::Function).collect())),
        (
            "Operators",
            names([Form::Operator, Form::Index, Form::IndexSet].into_iter().flat_map(of_form).collect()),
        ),
        ("It comes from", names(entries(topics).filter(makes).collect())),
    ];
    let properties: Vec<_> = of_form(Form::Property).map(Entry::row).collect();
    let mut blocks = Vec::from_iter((!properties.is_empty()).then_some(Block::List(properties)));
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    blocks.extend(lists.map(|(title, names)| Block::Text(format!("{title}: {}.", names.join(", ")))));
    blocks
}

/// The help on a function, a property, a type or a variable. With no name, it lists all functions.
pub(crate) fn help(topics: &[Topic], interpreter: &Interpreter, name: &str) -> Result<Help> {
    let name = name.trim().trim_end_matches("()");
    let (receiver, name) = name.rsplit_once('.').unwrap_or(("", name));
    if name.is_empty() {
        return Ok(overview(topics));
    }
    let mut found: Vec<Entry> = entries(topics).filter(|entry| entry.names().contains(&name)).collect();
    let owner = interpreter.scope.get(receiver).map_or(receiver, |value| type_name(value));
    let is_own = |entry: &Entry| entry.owners().iter().any(|other| other == owner);
    if found.iter().any(is_own) {
        found.retain(is_own);
    }
    let mut blocks = Vec::new();
    if let Some(value) = interpreter.scope.get(name).filter(|_| receiver.is_empty()) {
        blocks.push(Block::Heading(format!("{name}: {}", type_name(value))));
        blocks.extend(about_type(topics, type_name(value)));
    }
    let (properties, others): (Vec<Entry>, _) = found.into_iter().partition(|e| e.form() == Form::Property);
    blocks.extend(others.into_iter().flat_map(Entry::blocks));
    blocks.extend(
        (!properties.is_empty()).then(|| Block::List(properties.into_iter().map(Entry::row).collect())),
    );
    blocks.extend(
        about_others(interpreter, name)
            .into_iter()
            .filter(|_| receiver.is_empty() || !entries(topics).any(|e| is_own(&e))),
    );
    if blocks.is_empty() {
        blocks = about_type(topics, name);
        blocks.splice(0..0, (!blocks.is_empty()).then(|| Block::Heading(name.to_owned())));
    }
    if blocks.is_empty() {
        let mut known = interpreter.runtime.function_names();
        known.extend(entries(topics).flat_map(Entry::owners));
        let hint = nearest(name, known.iter().map(String::as_str)).map_or_else(
            || format!("`??{name}` searches the help"),
            |near| format!("did you mean `?{near}`?"),
        );
        return Err(Error::argument(format!("there is no help on `{name}`")).with_help(hint));
    }
    Ok(Help(blocks))
}

/// The user's and Rhai's own functions of this name.
fn about_others(interpreter: &Interpreter, name: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    for function in interpreter.functions.iter_functions().filter(|function| function.name == name) {
        blocks.push(Block::Signatures(vec![format!("fn {function}")]));
        let lines = function.comments.iter().flat_map(|comment| comment.lines());
        let doc = Vec::from_iter(lines.map(|line| line.trim().trim_matches(['/', '*']).trim())).join(" ");
        blocks.extend((!doc.is_empty()).then_some(Block::Text(doc)));
    }
    let signature = |info: rhai::FuncInfo| {
        let parameters = info.metadata.params_info.iter().take(info.metadata.num_params).map(|parameter| {
            let (label, kind) = parameter.split_once(':').unwrap_or(("_", parameter));
            let kind = kind.trim().trim_start_matches("&mut ");
            let label = label.trim_start_matches("mut ");
            (kind == "Dynamic" || plain_type_name(kind) != "value")
                .then(|| format!("{label}: {}", plain_type_name(kind)))
        });
        let is_described = info.metadata.name == name && !info.metadata.params_info.is_empty();
        Some(format!("{name}({})", is_described.then(|| parameters.collect::<Option<Vec<_>>>())??.join(", ")))
    };
    let own: BTreeSet<String> =
        interpreter.engine.collect_fn_metadata(None, signature, true).into_iter().collect();
    if !own.is_empty() {
        blocks.extend([
            Block::Text("From Rhai's standard library:".into()),
            Block::Signatures(Vec::from_iter(own)),
        ]);
    }
    blocks
}

/// The functions and properties whose help has all of these words, those that have them in the name first.
pub(crate) fn search(topics: &[Topic], words: &str) -> Help {
    let words = words.to_lowercase();
    let has_all = |text: String| words.split_whitespace().all(|word| text.to_lowercase().contains(word));
    let mut found: Vec<Entry> =
        entries(topics).filter(|entry| has_all(Help(entry.prose()).to_string())).collect();
    found.sort_by_key(|entry| {
        (!has_all(entry.names().join(" ")), !has_all(entry.0[0].summary()), entry.form())
    });
    Help(vec![match found.is_empty() {
        true => Block::Text(format!("Nothing in the help mentions `{}`.", words.trim())),
        false => Block::List(found.into_iter().map(Entry::row).collect()),
    }])
}

impl Entry {
    /// What a search reads: all but the examples, which mention much else.
    fn prose(self) -> Vec<Block> {
        self.blocks().into_iter().filter(|block| !matches!(block, Block::Example(_))).collect()
    }
}

fn overview(topics: &[Topic]) -> Help {
    let topic = |&(title, bindings): &(&str, &'static [Binding])| {
        let names: BTreeSet<&str> =
            bindings.iter().filter(|b| b.form() == Form::Function).map(|binding| binding.name()).collect();
        [Block::Heading(title.to_owned()), Block::Text(Vec::from_iter(names).join(", "))]
    };
    Help(topics.iter().flat_map(topic).collect())
}
