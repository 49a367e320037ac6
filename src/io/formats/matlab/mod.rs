//! MATLAB's files. Version 4 is a list of matrices. Versions 5 to 7 and version 7.3 give the same tree, which
//! is then flattened to named arrays.

pub(super) mod v4;
pub(super) mod v5;
pub(super) mod v73;
pub(crate) mod writing;

use ndarray::Array2;

use super::array_file::{ArrayFile, Variable};
use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, MAX_NESTING, count_values, require_values};
use crate::{Error, Result};

/// A value in a file, with its numbers not yet read.
enum Node<A> {
    Array(Vec<usize>, A),
    Text(Vec<String>),
    /// The cells in column-major order, and how many rows they fill.
    Cell(Vec<Node<A>>, usize),
    /// Each field, with its value in each element of the struct.
    Struct(Vec<(String, Vec<Node<A>>)>),
    Refused(Error),
}

/// Where an array's numbers are.
trait Stored: Sized + Send + 'static {
    /// Reads arrays that follow each other in a file: each as one matrix, or in slices along `axis`.
    fn load(arrays: Vec<Self>, axis: Option<usize>) -> Result<Vec<Array2<f64>>>;
}

/// Counts the values met, so that neither nesting nor shared references can make a small file endless.
#[derive(Default)]
struct Budget(usize);

impl Budget {
    fn spend(&mut self, depth: usize) -> Result<()> {
        self.0 += 1;
        ensure!(depth <= MAX_NESTING, limit, "cells or structs are nested more than {MAX_NESTING} deep");
        ensure!(self.0 <= MAX_ITEMS, limit, "the file holds more than {MAX_ITEMS} values");
        Ok(())
    }
}

fn flatten<A: Stored>(name: &str, node: Node<A>, contents: &mut ArrayFile) {
    match node {
        Node::Array(shape, stored) => {
            contents.variables.push(Variable::deferred(name, shape, |axis| A::load(vec![stored], axis)));
        }
        Node::Text(texts) => contents.texts.push((name.to_owned(), texts)),
        Node::Refused(error) => contents.refused.push((name.to_owned(), error)),
        Node::Struct(fields) => {
            for (field, values) in fields {
                flatten_list(&format!("{name}.{field}"), values, contents);
            }
        }
        // Subjects × sessions, say: each column is a list of its own.
        Node::Cell(mut cells, rows) if rows > 1 && cells.len() > rows => {
            let columns: Vec<Vec<_>> =
                (0..cells.len() / rows).rev().map(|column| cells.split_off(column * rows)).collect();
            for (column, cells) in columns.into_iter().rev().enumerate() {
                flatten_list(&format!("{name}{{:,{}}}", column + 1), cells, contents);
            }
        }
        Node::Cell(cells, _) => flatten_list(name, cells, contents),
    }
}

/// Values of one kind become one list. Others go by their index, from 1 as in MATLAB.
fn flatten_list<A: Stored>(name: &str, mut nodes: Vec<Node<A>>, contents: &mut ArrayFile) {
    let fields_of = |node: &Node<A>| match node {
        Node::Struct(fields) if fields.iter().all(|(_, values)| values.len() == 1) => {
            Some(Vec::from_iter(fields.iter().map(|(field, _)| field.clone())))
        }
        _ => None,
    };
    if nodes.len() <= 1 {
        nodes.pop().into_iter().for_each(|node| flatten(name, node, contents));
    } else if nodes.iter().all(|node| matches!(node, Node::Array(shape, _) if shape.len() == 2)) {
        let count = nodes.len();
        let arrays = nodes.into_iter().filter_map(|node| {
            if let Node::Array(shape, stored) = node { Some((shape, stored)) } else { None }
        });
        let (shapes, arrays): (Vec<_>, Vec<_>) = arrays.unzip();
        let largest =
            shapes.into_iter().max_by_key(|shape| shape[0].saturating_mul(shape[1])).unwrap_or_default();
        let shape = [vec![count], largest].concat();
        let size = count_values(&shape);
        let mut list = Variable::deferred(name, shape, move |_| {
            require_values(size?, "the list of matrices")?;
            A::load(arrays, None)
        });
        list.is_list = true;
        contents.variables.push(list);
    } else if nodes.iter().all(|node| matches!(node, Node::Text(texts) if texts.len() == 1)) {
        let texts =
            nodes.into_iter().flat_map(|node| if let Node::Text(texts) = node { texts } else { Vec::new() });
        contents.texts.push((name.to_owned(), texts.collect()));
    } else if let Some(fields) =
        fields_of(&nodes[0]).filter(|first| nodes.iter().all(|node| fields_of(node).as_ref() == Some(first)))
    {
        let mut merged: Vec<(String, Vec<Node<A>>)> =
            fields.into_iter().map(|field| (field, Vec::new())).collect();
        for node in nodes {
            let Node::Struct(fields) = node else { continue };
            merged.iter_mut().zip(fields).for_each(|((_, all), (_, values))| all.extend(values));
        }
        flatten(name, Node::Struct(merged), contents);
    } else {
        for (at, node) in nodes.into_iter().enumerate() {
            flatten(&format!("{name}{{{}}}", at + 1), node, contents);
        }
    }
}

/// The rows of a character matrix, which is stored column by column and padded with blanks.
fn text_rows(characters: &[char], rows: usize) -> Result<Vec<String>> {
    let rows = rows.clamp(1, characters.len().max(1));
    ensure!(rows <= MAX_ITEMS, limit, "the text has too many rows");
    let row = |row| {
        String::from_iter(characters.iter().skip(row).step_by(rows)).trim_end_matches([' ', '\0']).to_owned()
    };
    Ok((0..rows).map(row).collect())
}

fn text<A>(characters: &[char], rows: usize) -> Node<A> {
    text_rows(characters, rows).map_or_else(Node::Refused, Node::Text)
}

fn characters(codes: &[f64]) -> Vec<char> {
    codes.iter().map(|&code| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn an_object<A>() -> Node<A> {
    Node::Refused(
        Error::data("this is a MATLAB object, such as a table or a string array, which only MATLAB can read")
            .with_help("convert it with table2array or cellstr, and save again"),
    )
}
