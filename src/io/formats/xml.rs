//! An XML document as a tree. No entity is expanded but XML's own five, and nothing is fetched.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::bytes::truncated;
use crate::error::ensure;
use crate::io::limits::{MAX_NESTING, require_values};
use crate::io::names::excerpt;
use crate::{Error, Result};

#[derive(Debug, Default)]
pub(super) struct Element {
    /// Without its namespace.
    pub name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
    pub text: String,
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::format(format!("the XML is damaged or truncated: {}", excerpt(&cause.to_string())))
}

impl Element {
    /// The root of a document.
    pub fn parse(text: &str) -> Result<Self> {
        // An element takes about as much room as twenty numbers.
        require_values(20 * text.matches('<').count(), "the XML")?;
        let (mut reader, mut open) = (Reader::from_str(text), Vec::<Self>::new());
        loop {
            let finished = match (reader.read_event().map_err(malformed)?, open.last_mut()) {
                (Event::Start(start), _) => {
                    ensure!(
                        open.len() < MAX_NESTING,
                        limit,
                        "XML elements are nested more than {MAX_NESTING} deep"
                    );
                    open.push(Self::begun(&start)?);
                    None
                }
                (Event::Empty(start), _) => Some(Self::begun(&start)?),
                (Event::End(_), _) => open.pop(),
                (Event::Eof, _) => return Err(truncated()),
                (event, Some(element)) => {
                    element.append(&event)?;
                    None
                }
                _ => None,
            };
            match (finished, open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (Some(root), None) => {
                    let rest = text.get(reader.buffer_position() as usize..).unwrap_or_default();
                    ensure!(
                        !rest.contains(&format!("<{}", root.name)),
                        format,
                        "the file holds several XML documents"
                    );
                    return Ok(root);
                }
                (None, _) => {}
            }
        }
    }

    fn begun(start: &BytesStart) -> Result<Self> {
        let mut element = Self { name: start.local_name().as_ref().to_owned(), ..Self::default() };
        // The check for repeated attributes is quadratic.
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            element.attributes.push((attribute.key.as_ref().to_owned(), value.into_owned()));
        }
        Ok(element)
    }

    fn append(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Text(text) => self.text.push_str(text),
            Event::CData(text) => self.text.push_str(text),
            Event::GeneralRef(name) => {
                self.text
                    .push_str(&quick_xml::escape::unescape(&format!("&{};", &**name)).map_err(malformed)?);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// An attribute that the format requires, as a number or as text.
    pub fn required<T: std::str::FromStr>(&self, name: &str) -> Result<T> {
        let value = self.attribute(name).and_then(|value| value.trim().parse().ok());
        value.ok_or_else(|| Error::format(format!("a `{}` lacks a valid `{name}`", excerpt(&self.name))))
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// A child that the format requires.
    pub fn child<'a>(&'a self, name: &'a str) -> Result<&'a Self> {
        self.children(name)
            .next()
            .ok_or_else(|| Error::format(format!("a `{}` lacks its `{name}`", excerpt(&self.name))))
    }
}
