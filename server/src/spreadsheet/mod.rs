//! Tables as people save them: xlsx and CSV in, CSV for German Excel out.

mod csv_reader;
mod csv_writer;
mod table;
mod xlsx_reader;

pub use csv_reader::{decode_text, is_mostly_utf8};
pub use csv_writer::{Cell, CsvWriter};
pub use table::{Column, Table, TableRow, fold};

pub const MAX_FILE_BYTES: usize = 16 << 20;
const MAX_CELLS: usize = 2_000_000;
const MAX_COLUMNS: usize = 1_000;

/// One worksheet. A CSV file is a single sheet without a name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sheet {
    pub name: String,
    /// Only the rows that hold something.
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// As the spreadsheet program shows it, from 1.
    pub number: usize,
    /// Trimmed, without empty cells at the end.
    pub cells: Vec<String>,
}

impl Row {
    fn new(number: usize, mut cells: Vec<String>) -> Option<Row> {
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        (!cells.is_empty()).then_some(Row { number, cells })
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The messages are German because they are shown to whoever chose the file.
#[derive(Debug, thiserror::Error)]
pub enum SheetError {
    #[error("Die Datei ist leer.")]
    Empty,
    #[error(
        "Die Tabelle ist zu groß. Erlaubt sind {} MiB, {MAX_COLUMNS} Spalten und {MAX_CELLS} Zellen.",
        MAX_FILE_BYTES >> 20
    )]
    TooLarge,
    #[error(
        "Die Datei ist im alten Excel-Format (xls) oder mit einem Kennwort geschützt. \
         Bitte ohne Kennwort als xlsx oder CSV speichern."
    )]
    OldExcel,
    #[error("Die Datei ist keine Tabelle. Bitte als xlsx oder CSV speichern.")]
    NotATable,
    #[error("Die Datei lässt sich nicht als xlsx lesen ({0}). Bitte neu als xlsx oder CSV speichern.")]
    Damaged(String),
    #[error("Zeile {line}: Ein Anführungszeichen wird nicht geschlossen.")]
    OpenQuote { line: usize },
    #[error(
        "Zeile {line}: Ein Zeichen ist beschädigt oder anders kodiert als der Rest. Bitte dort neu tippen."
    )]
    BadCharacter { line: usize },
    #[error(
        "Zeile {line}: Die Datei ist weder in UTF-8 noch in Windows-1252 kodiert. \
         Bitte als xlsx oder „CSV UTF-8“ speichern."
    )]
    OtherEncoding { line: usize },
    #[error("Die Kopfzeile wurde nicht gefunden. Erwartet werden die Spalten {expected}.")]
    NoHeader { expected: String },
    #[error("Zeile {line}: Die Spalte „{column}“ kommt zweimal vor. Bitte eine davon umbenennen.")]
    RepeatedColumn { line: usize, column: String },
}

/// Reads every sheet of an xlsx or CSV file. The content decides which it is, not the name.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, SheetError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(SheetError::TooLarge);
    }
    let mut sheets = match bytes {
        [b'P', b'K', 3, 4, ..] => xlsx_reader::read(bytes)?,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => return Err(SheetError::OldExcel),
        [b'%', b'P', b'D', b'F', ..] => return Err(SheetError::NotATable),
        _ => vec![csv_reader::read(bytes)?],
    };
    sheets.retain(|sheet| !sheet.rows.is_empty());
    if sheets.is_empty() { Err(SheetError::Empty) } else { Ok(sheets) }
}

/// Puts back the leading zeros that a spreadsheet drops from a code: `7` becomes `0007`. Also
/// takes the `7,0` and `1.234` that number formats make of it. `None` if it is not such a number.
pub fn padded_digits(cell: &str, width: usize) -> Option<String> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = [",0", ".0", ",00", ".00"].iter().find_map(|end| cell.strip_suffix(end)).unwrap_or(cell);
    let mut groups = whole.split(['.', ',', ' ', '\'']);
    let mut digits = groups.next().filter(|first| is_digits(first))?.to_owned();
    for group in groups {
        if group.len() != 3 || !is_digits(group) {
            return None;
        }
        digits.push_str(group);
    }
    (digits.len() <= width).then(|| format!("{digits:0>width$}"))
}

/// Trims a cell and removes what pasting leaves in it unseen.
fn clean(cell: &str) -> String {
    let mut cleaned = String::with_capacity(cell.len());
    for character in compose_umlauts(cell).replace("\r\n", "\n").chars() {
        match character {
            '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}' | '\u{AD}' | '\u{1A}' => {}
            '\u{A0}' | '\u{202F}' => cleaned.push(' '),
            '\r' | '\n' => cleaned.push('\n'),
            _ if character.is_control() => cleaned.push(' '),
            _ => cleaned.push(character),
        }
    }
    cleaned.trim().to_owned()
}

/// macOS writes an umlaut as a letter and a combining diaeresis.
pub fn compose_umlauts(text: &str) -> String {
    let mut composed = String::with_capacity(text.len());
    for character in text.chars() {
        let mut umlauts = "aouAOU".chars().zip("äöüÄÖÜ".chars());
        match umlauts.find(|(base, _)| character == '\u{308}' && composed.ends_with(*base)) {
            Some((_, umlaut)) => {
                composed.pop();
                composed.push(umlaut);
            }
            None => composed.push(character),
        }
    }
    composed
}
