use std::borrow::Cow;

use jiff::civil::{Date, DateTime};

/// A value for [`CsvWriter`]. Strings, integers, dates and options of them convert with `into`.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell<'a> {
    Empty,
    /// Stays text in Excel, even if it looks like a formula, a number or a date.
    Text(Cow<'a, str>),
    Integer(i64),
    /// A number and how many decimals to write.
    Decimal(f64, usize),
    Date(Date),
    /// Local time.
    DateTime(DateTime),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Cell::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Cell::Text(text.into())
    }
}

impl From<i64> for Cell<'_> {
    fn from(number: i64) -> Self {
        Cell::Integer(number)
    }
}

impl From<Date> for Cell<'_> {
    fn from(date: Date) -> Self {
        Cell::Date(date)
    }
}

impl From<DateTime> for Cell<'_> {
    fn from(time: DateTime) -> Self {
        Cell::DateTime(time)
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Cell::Empty, Into::into)
    }
}

/// CSV that German Excel opens with a double click: UTF-8 with a byte-order mark, semicolons,
/// CRLF and decimal commas.
#[derive(Debug)]
pub struct CsvWriter {
    text: String,
}

impl CsvWriter {
    pub const CONTENT_TYPE: &str = "text/csv; charset=utf-8";

    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> CsvWriter {
        let mut writer = CsvWriter { text: "\u{FEFF}".to_owned() };
        writer.row(header.into_iter().map(Cell::from));
        writer
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        let cells: Vec<String> = cells.into_iter().map(written).collect();
        self.text.push_str(&cells.join(";"));
        self.text.push_str("\r\n");
    }

    pub fn finish(self) -> Vec<u8> {
        self.text.into_bytes()
    }
}

fn written(cell: Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => quoted(&guarded(&printable(&text))),
        Cell::Integer(number) => number.to_string(),
        Cell::Decimal(number, _) if !number.is_finite() => String::new(),
        Cell::Decimal(number, decimals) => format!("{number:.decimals$}").replace('.', ","),
        Cell::Date(date) => date.strftime("%d.%m.%Y").to_string(),
        Cell::DateTime(time) => time.strftime("%d.%m.%Y %H:%M:%S").to_string(),
    }
}

/// A line break stays one. All else that steers a terminal, ends a text or turns it around becomes a space.
fn printable(text: &str) -> String {
    let plain = |character| match character {
        '\n' | '\r' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => ' ',
        _ if character.is_control() => ' ',
        _ => character,
    };
    text.replace("\r\n", "\n").chars().map(plain).collect()
}

fn guarded(text: &str) -> Cow<'_, str> {
    let looks_numeric = text.starts_with(|first: char| first.is_ascii_digit())
        && text.len() < 250
        && text.chars().all(|character| character.is_ascii_digit() || " .,:/-+%eE".contains(character));
    if looks_numeric {
        // The only spelling in which Excel keeps `007` or `1-2`. It holds no letter to call anything by.
        format!("=\"{text}\"").into()
    } else if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

fn quoted(text: &str) -> String {
    // Commas too: an Excel with other regional settings splits on them.
    if text.contains([';', ',', '"', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}
