//! Tables as people save them: xlsx, xls, ods and CSV in, CSV for German Excel out.

mod archive;
mod budget;
mod csv_reader;
mod csv_writer;
mod excel;
mod grid;
mod header;
mod ods_reader;
mod survey;
mod table;
mod xls_reader;
mod xlsx_reader;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use archive::Archive;
use budget::Budget;
pub use csv_reader::{decode_text, is_mostly_utf8};
pub use csv_writer::{Cell, CsvWriter};
pub(crate) use header::headings;
pub use header::{Column, fold};
pub(crate) use survey::{MappingQuery, TableMapping, TableSurvey};
pub(crate) use table::Unfit;
pub use table::{Table, TableRow};

pub const MAX_FILE_BYTES: usize = 16 << 20;
const MAX_UNPACKED_BYTES: u64 = 128 << 20;
const MAX_COLUMNS: usize = 1_000;
/// Excel allows 32,767 characters.
const MAX_CELL_BYTES: usize = 64 << 10;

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
        "Die Tabelle ist zu groß. Erlaubt sind {} MiB (entpackt {}), {MAX_COLUMNS} Spalten, {} KiB je Zelle und \
         insgesamt etwa eine Million kurzer Zellen. Bitte nur das nötige Blatt als CSV speichern.",
        MAX_FILE_BYTES >> 20,
        MAX_UNPACKED_BYTES >> 20,
        MAX_CELL_BYTES >> 10
    )]
    TooLarge,
    /// A password on any format, or an xls file whose container does not open.
    #[error(
        "Die Datei ist mit einem Kennwort geschützt oder unvollständig. Bitte ohne Kennwort neu speichern."
    )]
    OldExcel,
    #[error(
        "Die Datei ist keine Tabelle in einem lesbaren Format. Bitte als xlsx, xls, ods oder CSV speichern."
    )]
    NotATable,
    #[error("Die Datei ist beschädigt ({0}). Bitte neu als xlsx oder CSV speichern.")]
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

impl SheetError {
    fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(shortened(&cause.to_string()))
    }
}

/// Reads every visible sheet of an xlsx, xls, ods or CSV file. The content decides which it is, not the name.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, SheetError> {
    Ok(Workbook::read(bytes)?.sheets)
}

#[derive(Default)]
pub(crate) struct Workbook {
    /// The visible ones that hold something.
    pub sheets: Vec<Sheet>,
    /// By name. They hold old lists and helpers that whoever chose the file does not see.
    pub hidden: Vec<String>,
}

impl Workbook {
    pub fn read(bytes: &[u8]) -> Result<Self, SheetError> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(SheetError::TooLarge);
        }
        // calamine panics on some damaged files.
        let read = std::panic::catch_unwind(|| Self::read_by_content(bytes, &mut Budget::for_file()));
        let mut workbook = read.unwrap_or_else(|_| Err(SheetError::damaged("its structure is broken")))?;
        workbook.sheets.retain(|sheet| !sheet.rows.is_empty());
        workbook.sheets.iter_mut().for_each(|sheet| sheet.name = shortened(&sheet.name));
        if workbook.sheets.is_empty() { Err(SheetError::Empty) } else { Ok(workbook) }
    }

    fn read_by_content(bytes: &[u8], budget: &mut Budget) -> Result<Self, SheetError> {
        match bytes {
            [b'P', b'K', 3, 4, ..] => {
                let archive = Archive::open(bytes, budget)?;
                let has = |name| archive.find(name).is_some();
                if has("mimetype") || has("content.xml") {
                    ods_reader::read(archive, budget)
                } else if !has("_rels/.rels") || has("word/document.xml") || has("xl/workbook.bin") {
                    Err(SheetError::NotATable)
                } else {
                    xlsx_reader::read(bytes, archive, budget)
                }
            }
            [0xD0, 0xCF, 0x11, 0xE0, ..] => xls_reader::read(bytes, budget),
            [b'%', b'P', b'D', b'F', ..] => Err(SheetError::NotATable),
            _ => Ok(Self { sheets: vec![csv_reader::read(bytes, budget)?], hidden: Vec::new() }),
        }
    }

    fn hide(&mut self, name: &str, budget: &mut Budget) -> Result<(), SheetError> {
        self.hidden.push(shortened(name));
        budget.spend(grid::SHEET_BYTES)
    }
}

/// Reads one byte more than a file may have, which is enough to refuse it.
pub(crate) fn load(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A cell's text on one line, and short enough for a message.
pub(crate) fn shortened(text: &str) -> String {
    const LENGTH: usize = 120;
    let shown = text.chars().take(LENGTH).map(|letter| if letter.is_control() { ' ' } else { letter });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}

/// As German Excel shows it.
fn truth(flag: bool) -> &'static str {
    if flag { "WAHR" } else { "FALSCH" }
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
    if cell.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return cell.trim().to_owned();
    }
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
