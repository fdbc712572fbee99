//! Adds to quick-xml the checks for well-formedness that it leaves to its caller.

use std::io::{BufRead, Read};

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::plain::{PlainElement, begins_name, is_name_byte};
use super::source::Source;
use super::{Cause, MAX_ATTRIBUTES, MAX_DEPTH, MAX_NAME_BYTES, Unreadable, excerpt};

/// Receives a document's elements and text in order. An error ends the reading.
pub trait Visitor {
    /// `name` comes without its namespace prefix.
    fn open(&mut self, name: &str, line: u64) -> Result<(), Cause>;
    /// Comes before the root is opened. `name` is without its prefix, and `value` as it is written.
    fn root_attribute(&mut self, name: &str, value: &str);
    /// An element's text may come in pieces. White space before the first is left out.
    fn text(&mut self, text: &str) -> Result<(), Cause>;
    fn close(&mut self) -> Result<(), Cause>;
}

/// Reads the whole input. A DOCTYPE is skipped, and so its entities are unknown ones.
/// Returns a remark if the file misstates its encoding.
pub fn parse(input: impl Read, visitor: &mut impl Visitor) -> Result<Option<String>, Unreadable> {
    let mut reader = Reader::from_reader(Source::new(input));
    reader.config_mut().check_comments = true;
    let mut parser =
        Parser { reader, visitor, depth: 0, root: None, in_text: false, after_tag: false, at_start: true };
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match parser.step(&mut buffer) {
            Ok(true) => {}
            Ok(false) => return Ok(parser.reader.get_ref().encoding_remark()),
            Err(cause) => {
                // Name the line on which the piece began: an unclosed one runs to the file's end.
                let spanned = match cause {
                    Cause::Io(_) | Cause::BadBytes(_) | Cause::ControlCharacter(_) => 0,
                    _ => buffer.iter().filter(|&&byte| byte == b'\n').count() as u64,
                };
                let line = parser.reader.get_mut().line().saturating_sub(spanned).max(1);
                return Err(Unreadable { line, cause });
            }
        }
    }
}

struct Parser<'a, R, V> {
    reader: Reader<Source<R>>,
    visitor: &'a mut V,
    depth: usize,
    root: Option<String>,
    in_text: bool,
    after_tag: bool,
    at_start: bool,
}

impl<R: Read, V: Visitor> Parser<'_, R, V> {
    /// Reads one piece, and tells whether more may follow.
    fn step(&mut self, buffer: &mut Vec<u8>) -> Result<bool, Cause> {
        if self.after_tag && (1..MAX_DEPTH).contains(&self.depth) {
            self.plain_elements()?;
        }
        let source = self.reader.get_mut();
        source.begin_piece();
        // A failure to fill comes again when the piece is read.
        let may_declare =
            std::mem::take(&mut self.at_start) && source.fill_buf().is_ok_and(|text| text.starts_with(b"<"));
        self.reader.config_mut().trim_text_start = !self.in_text;
        let event = match self.reader.read_event_into(buffer) {
            Ok(event) => event,
            Err(error) => return Err(self.cause_of(error)),
        };
        self.after_tag = matches!(event, Event::Start(_) | Event::End(_));
        match event {
            Event::Start(tag) => self.open(&tag)?,
            Event::End(_) => self.close()?,
            Event::Empty(tag) => self.open(&tag).and_then(|()| self.close())?,
            Event::Text(text) if text.contains('>') && text.contains("]]>") => {
                return Err(Cause::Malformed("„]]>“ steht außerhalb eines CDATA-Abschnitts".into()));
            }
            Event::Text(text) => self.text(&text)?,
            Event::CData(text) => self.text(&text)?,
            Event::GeneralRef(reference) => self.reference(&reference)?,
            Event::Decl(_) if !may_declare => return Err(Cause::MisplacedDeclaration),
            Event::Decl(declaration) => drop(declaration.version().map_err(|error| self.cause_of(error))?),
            Event::DocType(_) if self.root.is_some() => {
                return Err(Cause::Malformed("DOCTYPE steht nach dem Beginn des Wurzelelements".into()));
            }
            Event::DocType(_) | Event::Comment(_) | Event::PI(_) => {}
            Event::Eof => {
                return match &self.root {
                    None => Err(Cause::NoElement),
                    Some(root) if self.depth > 0 => Err(Cause::Truncated(excerpt(root))),
                    Some(_) => Ok(false),
                };
            }
        }
        Ok(true)
    }

    /// After a tag quick-xml has nothing half read, so it does not miss whole elements.
    fn plain_elements(&mut self) -> Result<(), Cause> {
        let source = self.reader.get_mut();
        while let Some(element) = PlainElement::at_start_of(source.unread()) {
            source.consume(element.indent);
            let line = source.line();
            let (name, text) = element.name_and_text(source.take_within_line(element.length()));
            self.visitor.open(name, line)?;
            self.visitor.text(text)?;
            self.visitor.close()?;
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart) -> Result<(), Cause> {
        let name = tag.name().into_inner();
        let local_name = local_name(name)?;
        if name.len() < tag.len() {
            check_attributes(tag, name)?;
        }
        if self.depth == 0 && self.root.replace(name.to_owned()).is_some() {
            return Err(Cause::SecondRoot(excerpt(name)));
        }
        if self.depth == 0 {
            for attribute in tag.attributes().flatten().filter(|it| it.key.as_namespace_binding().is_none()) {
                self.visitor.root_attribute(attribute.key.local_name().into_inner(), &attribute.value);
            }
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Cause::TooDeep);
        }
        self.in_text = false;
        self.visitor.open(local_name, self.reader.get_mut().line())
    }

    fn close(&mut self) -> Result<(), Cause> {
        self.depth -= 1;
        self.in_text = false;
        self.visitor.close()
    }

    fn text(&mut self, text: &str) -> Result<(), Cause> {
        if text.is_empty() {
            return Ok(());
        }
        if self.depth == 0 {
            return Err(Cause::TextOutsideRoot);
        }
        self.in_text = true;
        self.visitor.text(text)
    }

    fn reference(&mut self, reference: &BytesRef) -> Result<(), Cause> {
        match (reference.resolve_char_ref(), resolve_xml_entity(reference)) {
            (Ok(Some(character)), _) if character < ' ' && !matches!(character, '\t' | '\n' | '\r') => {
                Err(Cause::ControlCharacter(character.into()))
            }
            (Ok(Some(character)), _) => self.text(character.encode_utf8(&mut [0; 4])),
            (Ok(None), Some(text)) => self.text(text),
            _ if reference.contains(char::is_whitespace) => Err(Cause::BareAmpersand),
            _ => Err(Cause::Entity(excerpt(reference))),
        }
    }

    fn cause_of(&mut self, error: Error) -> Cause {
        match error {
            Error::Io(error) => self.reader.get_mut().take_failure().unwrap_or(Cause::Io(error.to_string())),
            Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
                Cause::WrongEndTag { expected: excerpt(&expected), found: excerpt(&found) }
            }
            Error::IllFormed(IllFormedError::UnmatchedEndTag(name)) => Cause::StrayEndTag(excerpt(&name)),
            Error::IllFormed(IllFormedError::UnclosedReference) => Cause::BareAmpersand,
            Error::IllFormed(IllFormedError::DoubleHyphenInComment) => {
                Cause::Malformed("in einem Kommentar steht „--“".into())
            }
            Error::IllFormed(IllFormedError::MissingDeclVersion(_)) => {
                Cause::Malformed("die XML-Deklaration beginnt nicht mit version=\"1.0\"".into())
            }
            Error::Syntax(SyntaxError::InvalidBangMarkup) => {
                Cause::Malformed("auf „<!“ folgt weder Kommentar noch CDATA noch DOCTYPE".into())
            }
            Error::Syntax(error) => Cause::Unclosed(match error {
                SyntaxError::UnclosedComment => "Ein Kommentar",
                SyntaxError::UnclosedCData => "Ein CDATA-Abschnitt",
                SyntaxError::UnclosedDoctype => "Die DOCTYPE-Angabe",
                SyntaxError::UnclosedPI | SyntaxError::UnclosedXmlDecl => "Eine Anweisung „<?“",
                SyntaxError::UnclosedTag => "Ein Tag",
                _ => "Ein Anführungszeichen in einem Tag",
            }),
            other => Cause::Malformed(excerpt(&other.to_string())),
        }
    }
}

/// Checks a name and drops its prefix.
fn local_name(name: &str) -> Result<&str, Cause> {
    if name.len() > MAX_NAME_BYTES {
        return Err(Cause::OverLimit { limit: MAX_NAME_BYTES, what: "Bytes je Elementname" });
    }
    let is_name = |name: &str| name.bytes().next().is_some_and(begins_name) && name.bytes().all(is_name_byte);
    if is_name(name) {
        return Ok(name);
    }
    match name.split_once(':') {
        Some((prefix, local)) if is_name(prefix) && is_name(local) => Ok(local),
        _ => Err(Cause::BadName(excerpt(name))),
    }
}

fn check_attributes(tag: &BytesStart, name: &str) -> Result<(), Cause> {
    for (index, attribute) in tag.attributes().enumerate() {
        if index == MAX_ATTRIBUTES {
            return Err(Cause::OverLimit { limit: MAX_ATTRIBUTES, what: "Attributen je Element" });
        }
        let is_sound = attribute.is_ok_and(|attribute| {
            local_name(attribute.key.into_inner()).is_ok()
                && !attribute.value.contains('<')
                && unescape(&attribute.value).is_ok()
        });
        if !is_sound {
            return Err(Cause::BadAttribute(excerpt(name)));
        }
    }
    Ok(())
}
