//! Finds the data sets in a stream of XML, and passes on what they hold in batches.

use std::{ops::Range, sync::mpsc::SyncSender};

use crate::{
    export::{Layout, Part},
    registry::xml::{Cause, Visitor, excerpt},
    spreadsheet::{compose_umlauts, fold},
};

const MAX_VALUE_BYTES: usize = 4096;
const MAX_ELEMENTS: usize = 2000;
const BATCH_ITEMS: usize = 4096;
const BATCH_TEXT_BYTES: usize = 1 << 20;

/// Texts are ranges of one string, so that a value costs no allocation.
#[derive(Default)]
pub(super) struct Batch {
    pub text: String,
    pub items: Vec<(u64, Item)>,
}

pub(super) enum Item {
    Begin,
    Section(usize),
    Value(usize, Range<usize>),
    /// The name of an element that does not belong in this place.
    Stray(Range<usize>, Place),
    /// Text where only elements belong.
    LooseText(Place),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// Not in a data set. The number counts the layout's containers that were entered.
    Outside(usize),
    /// In an unknown element outside the data sets. It may still hold some.
    Unknown,
    DataSet,
    Section(usize),
    Field(usize),
    /// A field that holds one child for each code.
    List(usize),
    Skipped,
}

pub(super) struct Reader<'a> {
    layout: &'a Layout,
    batches: SyncSender<Batch>,
    batch: Batch,
    /// The open elements, each with its line.
    open: Vec<(Place, u64)>,
    value: String,
    /// What the data set has held so far. All of it is in memory until the data set ends.
    parts: usize,
    has_loose_text: bool,
    /// The version that the root declares.
    pub version: Option<String>,
}

impl<'a> Reader<'a> {
    pub fn new(layout: &'a Layout, batches: SyncSender<Batch>) -> Self {
        let (batch, open, value) = Default::default();
        Self { layout, batches, batch, open, value, parts: 0, has_loose_text: false, version: None }
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        let next = Batch {
            text: String::with_capacity(self.batch.text.len()),
            items: Vec::with_capacity(BATCH_ITEMS + 8),
        };
        let sent = self.batches.send(std::mem::replace(&mut self.batch, next));
        sent.map_err(|_| Cause::Io("die Prüfung wurde abgebrochen".into()))
    }

    fn enter(&mut self, outer: Option<Place>, name: &str, line: u64) -> Place {
        let file = &self.layout.file;
        let section = match outer {
            None | Some(Place::Outside(_) | Place::Unknown) if name == file.data_set => {
                self.batch.items.push((line, Item::Begin));
                return Place::DataSet;
            }
            None => return Place::Outside(0),
            Some(Place::Outside(depth)) if file.containers.get(depth).is_some_and(|next| next == name) => {
                return Place::Outside(depth + 1);
            }
            Some(place @ Place::Outside(_)) => {
                self.stray(name, place, line);
                return Place::Unknown;
            }
            Some(place @ (Place::Unknown | Place::Skipped)) => return place,
            Some(Place::List(field)) if file.repeats.item.as_deref() == Some(name) => {
                return Place::Field(field);
            }
            Some(place @ (Place::Field(_) | Place::List(_))) => return self.stray(name, place, line),
            Some(Place::DataSet) => None,
            Some(Place::Section(section)) => Some(section),
        };
        match self.layout.child(section, name).or_else(|| self.layout.child(section, &compose_umlauts(name)))
        {
            Some(Part::Section(index)) => {
                self.batch.items.push((line, Item::Section(index)));
                Place::Section(index)
            }
            Some(Part::Field(index)) if file.repeats.item.is_some() && self.layout.fields[index].repeats => {
                Place::List(index)
            }
            Some(Part::Field(index)) => Place::Field(index),
            None => self.stray(name, section.map_or(Place::DataSet, Place::Section), line),
        }
    }

    fn stray(&mut self, name: &str, place: Place, line: u64) -> Place {
        let name = self.batch.keep(name);
        self.batch.items.push((line, Item::Stray(name, place)));
        Place::Skipped
    }

    fn end_value(&mut self, field: usize, line: u64) {
        let mut push = |text: &str| {
            let text = self.batch.keep(text);
            self.batch.items.push((line, Item::Value(field, text)));
        };
        match &self.layout.file.repeats.separator {
            Some(separator) if self.layout.fields[field].repeats => {
                self.value.trim().split(separator).for_each(push);
                self.parts += self.value.trim().matches(separator).count();
            }
            _ => push(&self.value),
        }
        self.value.clear();
    }
}

impl Batch {
    fn keep(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }
}

impl Visitor for Reader<'_> {
    fn root_attribute(&mut self, name: &str, value: &str) {
        if ["version", "mindversion"].contains(&fold(name).as_str()) {
            self.version = Some(excerpt(value.trim()));
        }
    }

    fn open(&mut self, name: &str, line: u64) -> Result<(), Cause> {
        let place = self.enter(self.open.last().map(|(place, _)| *place), name, line);
        self.parts = if matches!(place, Place::DataSet | Place::Outside(_) | Place::Unknown) {
            0
        } else {
            self.parts + 1
        };
        if self.parts > MAX_ELEMENTS {
            return Err(Cause::OverLimit { limit: MAX_ELEMENTS, what: "Elementen je Datensatz" });
        }
        self.open.push((place, line));
        self.has_loose_text = false;
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Cause> {
        match self.open.last() {
            Some((Place::Field(_), _)) if self.value.len() + text.len() > MAX_VALUE_BYTES => {
                return Err(Cause::OverLimit { limit: MAX_VALUE_BYTES, what: "Bytes je Wert" });
            }
            Some((Place::Field(_), _)) => self.value.push_str(text),
            None | Some((Place::Skipped | Place::Unknown, _)) => {}
            Some(_) if self.has_loose_text || text.trim().is_empty() => {}
            Some(&(place, line)) => {
                self.has_loose_text = true;
                self.batch.items.push((line, Item::LooseText(place)));
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), Cause> {
        match self.open.pop() {
            Some((Place::Field(field), line)) => self.end_value(field, line),
            Some((Place::DataSet, line)) => self.batch.items.push((line, Item::End)),
            _ => {}
        }
        self.has_loose_text = false;
        if self.batch.items.len() >= BATCH_ITEMS || self.batch.text.len() >= BATCH_TEXT_BYTES {
            self.flush()?;
        }
        Ok(())
    }
}
