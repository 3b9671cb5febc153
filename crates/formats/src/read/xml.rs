//! XML within limits, and its elements without their namespaces.

use parsched_text::Fault;
use roxmltree::{Document, Error, Node, ParsingOptions};

use super::draft::Field;

pub(super) const MAX_NESTING: usize = 200;
const MAX_NODES: u32 = 8_000_000;
/// The parser compares each attribute with all others of its element.
const MAX_ATTRIBUTES: usize = 200;

pub(super) fn parse(text: &str) -> Result<Document<'_>, Fault> {
    let refuse = |offset, message: &str| Err(Fault::new(message).at_offset(text, offset));
    let content = text.trim_start();
    if content.is_empty() {
        return Err(Fault::new("the file is empty"));
    }
    if !content.starts_with('<') {
        let message = "this is not XML, so it is neither PNML nor a GreatSPN project (.PNPRO)";
        return refuse(text.len() - content.len(), message);
    }
    // Entities can expand without limit, and default attributes would go unseen.
    if let Some(start) = text.find("<!DOCTYPE")
        && let Some(offset) = ["<!ENTITY", "<!ATTLIST"].iter().find_map(|w| text[start..].find(w))
    {
        let message = "a DTD that defines entities or attributes is not supported";
        return refuse(start + offset, message);
    }
    if let Some((offset, message)) = passed_limit(text) {
        return refuse(offset, &message);
    }
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..Default::default() };
    Document::parse_with_options(text, options).map_err(|error| malformed(text, &error))
}

/// Looks at the tags before the parser does, to refuse quickly.
fn passed_limit(text: &str) -> Option<(usize, String)> {
    let (mut offset, mut depth) = (0, 0_usize);
    while let Some(distance) = text[offset..].find('<') {
        let (start, rest) = (offset + distance, &text[offset + distance..]);
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        if let Some((_, end)) = skipped.iter().find(|(opening, _)| rest.starts_with(opening)) {
            offset = start + rest.find(end)?;
            continue;
        }
        let (length, attributes) = measure_tag(rest);
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest[..length].ends_with('/') {
            depth += 1;
        }
        if depth > MAX_NESTING {
            return Some((start, format!("the XML is nested more than {MAX_NESTING} deep")));
        }
        if attributes > MAX_ATTRIBUTES {
            return Some((start, format!("an element has more than {MAX_ATTRIBUTES} attributes")));
        }
        offset = start + length;
    }
    None
}

/// The length of a tag without its `>`, and the number of its attributes.
fn measure_tag(tag: &str) -> (usize, usize) {
    let (mut quote, mut attributes) = (None, 0);
    for (index, byte) in tag.bytes().enumerate().skip(1) {
        match (quote, byte) {
            (None, b'>') | (_, b'<') => return (index, attributes),
            (None, b'"' | b'\'') => (quote, attributes) = (Some(byte), attributes + 1),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    (tag.len(), attributes)
}

fn malformed(text: &str, error: &Error) -> Fault {
    let position = error.pos();
    let cause = match error {
        Error::UnknownToken(_) => "text cannot stand here".to_owned(),
        // The parser would show only the first byte of the character.
        Error::InvalidChar(_, byte, _) | Error::InvalidChar2(_, byte, _) if !byte.is_ascii() => {
            "a character here, perhaps a no-break space or a curly quote, cannot stand in a tag"
                .to_owned()
        }
        _ => error.to_string().replace(&format!(" at {position}"), ""),
    };
    match error {
        Error::NodesLimitReached => {
            Fault::new(format!("the XML has more than the limit of {MAX_NODES} nodes"))
        }
        Error::UnexpectedEndOfStream | Error::UnclosedRootNode | Error::NoRootNode => {
            Fault::new("the XML ends too early; the file may be cut off")
                .at_offset(text, text.len())
        }
        _ => Fault::new(format!("the XML is malformed: {cause}"))
            .at(position.row as usize, position.col as usize),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(Node<'a, 'a>);

impl<'a> Element<'a> {
    pub(super) fn root(document: &'a Document<'a>) -> Self {
        Self(document.root_element())
    }

    pub(super) fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    /// The offset of its start in the text.
    pub(super) fn at(self) -> usize {
        self.0.range().start
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    pub(super) fn children_called(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    pub(super) fn child(self, tag: &'static str) -> Option<Self> {
        self.children_called(tag).next()
    }

    /// The element itself and all within it.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        self.0.descendants().filter(Node::is_element).map(Self)
    }

    /// The attributes that are not blank, trimmed.
    pub(super) fn attributes(self) -> impl Iterator<Item = (&'a str, Field)> {
        self.0.attributes().filter_map(|attribute| {
            Some((attribute.name(), Field::filled(attribute.value(), attribute.range().start)?))
        })
    }

    /// The trimmed value of an attribute, unless it is blank.
    pub(super) fn attribute(self, name: &str) -> Option<Field> {
        let attribute = self.0.attributes().find(|attribute| attribute.name() == name)?;
        Field::filled(attribute.value(), attribute.range().start)
    }

    /// Text that parsched wrote, exactly as it was.
    pub(super) fn extension_text(self, name: &str) -> Option<String> {
        self.0.attribute(name).map(crate::extension::unescape)
    }

    /// The trimmed text directly within the element, unless it is blank.
    pub(super) fn text(self) -> Option<Field> {
        let pieces = self.0.children().filter(Node::is_text).filter_map(|piece| piece.text());
        Field::filled(&pieces.collect::<String>(), self.at())
    }
}
