//! GraphML: a matrix for each numeric attribute of the edges, and a table of the nodes.

use std::collections::HashMap;

use super::array_file::{ArrayFile, Notes};
use super::modality::Modality;
use super::text::{from_edges, parse_float, typed};
use super::xml::Element;
use crate::data::{MAX_REGIONS, Table};
use crate::error::ensure;
use crate::io::limits::MAX_ATTRIBUTES;
use crate::io::names::excerpt;
use crate::{Error, Note, NoteKind, Result};

/// A declared attribute.
struct Key<'a> {
    id: &'a str,
    name: &'a str,
    default: Option<&'a str>,
    is_numeric: bool,
}

impl<'a> Key<'a> {
    fn all(root: &'a Element, domain: &str) -> Result<Vec<Self>> {
        let keys = root
            .children("key")
            .filter(|key| key.attribute("for").is_none_or(|owner| owner == domain || owner == "all"));
        let key = |key: &'a Element| {
            let id = key.attribute("id")?;
            let default = key.children("default").next().map(|default| default.text.trim());
            let is_numeric = matches!(key.attribute("attr.type"), Some("int" | "long" | "float" | "double"));
            Some(Self { id, name: key.attribute("attr.name").unwrap_or(id), default, is_numeric })
        };
        let keys: Vec<Self> = keys.filter_map(key).collect();
        ensure!(
            keys.len() <= MAX_ATTRIBUTES,
            limit,
            "a {domain} has {} attributes; the limit is {MAX_ATTRIBUTES}",
            keys.len()
        );
        Ok(keys)
    }

    fn value(&self, owner: &'a Element) -> Option<&'a str> {
        owner
            .children("data")
            .find(|data| data.attribute("key") == Some(self.id))
            .map(|data| data.text.trim())
            .or(self.default)
    }
}

/// NetworkX declares an attribute once for each type that its values have, so keys of one name go together.
fn by_name<'a, 'b>(keys: &'b [Key<'a>]) -> Vec<(&'a str, Vec<&'b Key<'a>>)> {
    let is_first = |&(at, key): &(usize, &Key)| keys[..at].iter().all(|earlier| earlier.name != key.name);
    let group = |(_, key): (usize, &'b Key<'a>)| {
        (key.name, keys.iter().filter(|other| other.name == key.name).collect())
    };
    keys.iter().enumerate().filter(is_first).map(group).collect()
}

pub(super) fn arrays(root: &Element) -> Result<ArrayFile> {
    ensure!(root.children("graph").count() == 1, data, "the file must hold exactly one graph");
    let graph = root.child("graph")?;
    let is_flat =
        graph.children("node").all(|node| node.child("graph").is_err()) && graph.child("hyperedge").is_err();
    ensure!(is_flat, data, "the graph has nested graphs or hyperedges, which a matrix cannot hold");
    let nodes: Vec<&Element> = graph.children("node").collect();
    ensure!(
        nodes.len() <= MAX_REGIONS,
        limit,
        "the graph has {} nodes; the limit is {MAX_REGIONS}",
        nodes.len()
    );
    let ids = nodes.iter().map(|node| node.required("id")).collect::<Result<Vec<String>>>()?;
    let index: HashMap<&str, usize> = ids.iter().map(String::as_str).zip(0..).collect();
    ensure!(index.len() == ids.len(), format, "two nodes have the same ID");
    let end = |edge: &Element, name| {
        let id: String = edge.required(name)?;
        index
            .get(id.as_str())
            .copied()
            .ok_or_else(|| Error::format(format!("an edge ends at `{}`, which is not a node", excerpt(&id))))
    };
    let edges = graph
        .children("edge")
        .map(|edge| Ok((end(edge, "source")?, end(edge, "target")?, edge)))
        .collect::<Result<Vec<_>>>()?;

    let regions = node_table(root, &nodes, &ids)?;
    let atlas = super::region_table::from_table(&regions, &mut Notes::new()).ok();
    let names = atlas.as_ref().map_or(ids.clone(), |atlas| atlas.names().to_vec());
    let mut contents =
        ArrayFile { regions: atlas.map(|atlas| atlas.regions().clone()), ..ArrayFile::default() };
    for (name, keys) in by_name(&Key::all(root, "edge")?) {
        let value = |edge| keys.iter().find_map(|key| key.value(edge));
        // An edge that lacks the attribute has a missing value there.
        let weighted = |&(from, to, edge)| Some((from, to, value(edge).map_or(Some(f64::NAN), parse_float)?));
        let word =
            edges.iter().filter_map(|&(.., edge)| value(edge)).find(|text| parse_float(text).is_none());
        // Passing over such an attribute would let another, or a count of 1, stand in for the weights.
        if let Some(word) = word
            && (keys.iter().any(|key| key.is_numeric) || Modality::announced_by(name).is_some())
        {
            return Err(Error::format(format!(
                "an edge's `{}` is `{}`, which is not a number",
                excerpt(name),
                excerpt(word)
            )));
        }
        let weights = edges.iter().map(weighted).collect::<Option<Vec<_>>>();
        if let Some(weights) =
            weights.filter(|weights| weights.iter().any(|(.., weight): &(_, _, f64)| !weight.is_nan()))
        {
            contents.variables.push(from_edges(name, names.clone(), weights));
        }
    }
    if contents.variables.is_empty() {
        contents.notes.push(Note::new(NoteKind::Assumed, "the edges have no weights, so each counts 1"));
        contents.variables.push(from_edges(
            "",
            names,
            edges.iter().map(|&(from, to, _)| (from, to, 1.0)).collect(),
        ));
    }
    if graph.attribute("edgedefault") == Some("directed") {
        contents.notes.push(Note::new(
            NoteKind::Changed,
            "the graph is directed; an edge in one direction only was taken for both",
        ));
    }
    Ok(contents)
}

/// The nodes' attributes, and their IDs as `node`.
fn node_table(root: &Element, nodes: &[&Element], ids: &[String]) -> Result<Table> {
    let mut columns = Vec::new();
    let keys = Key::all(root, "node")?;
    for (name, keys) in by_name(&keys).into_iter().filter(|(name, _)| *name != "node") {
        let cells: Vec<_> =
            nodes.iter().map(|node| (0, keys.iter().find_map(|key| key.value(node)).unwrap_or(""))).collect();
        columns.push((name, typed(name, cells.iter().copied(), Some('.'), ',', &mut Notes::new())?));
    }
    // igraph and yEd write node 3 as `n3`.
    let is_numbered =
        ids.iter().all(|id| id.strip_prefix('n').is_some_and(|rest| rest.parse::<u64>().is_ok()));
    let ids = ids.iter().map(|id| (0, &id[usize::from(is_numbered)..]));
    columns.push(("node", typed("node", ids, Some('.'), ',', &mut Notes::new())?));
    Table::new(columns)
}
