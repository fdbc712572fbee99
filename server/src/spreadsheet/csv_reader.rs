use std::{
    collections::BTreeMap,
    io::{Read, Take},
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Sheet, SheetError, budget::Budget, clean, grid::Grid};

/// In order of preference: German Excel writes semicolons, and commas also occur in labels.
const DELIMITERS: [u8; 4] = *b";\t,|";
const SNIFFED_ROWS: usize = 200;
/// The parser holds a row whole, at up to 16 times its size.
const ROW_BYTES: u64 = 1 << 20;
/// How a web page or an XML file begins. Some programs export those under the name `.xls`.
const MARKUP: [&str; 4] = ["<?xml", "<!doctype", "<html", "<table"];

/// Decodes a text file: by its byte-order mark, else as UTF-8 if it is that, else as Windows-1252.
/// Bytes that don't fit become U+FFFD.
pub fn decode_text(bytes: &[u8]) -> String {
    encoding_of(bytes).decode_with_bom_removal(bytes).0.into_owned()
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=255, 0, _, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, 0, _, ..]) => UTF_16BE,
        (None, _) if is_mostly_utf8(bytes) => UTF_8,
        (None, _) => WINDOWS_1252,
    }
}

/// Windows-1252 is only a guess, and any bytes fit it. This finds what no Western text holds, and
/// what other code pages turn into.
fn is_misread(line: &str) -> bool {
    let line: Vec<char> = line.chars().take(ROW_BYTES as usize).collect();
    // The five bytes that it does not define. One is the ü of DOS.
    let is_undefined = |character: &char| ('\u{80}'..='\u{9F}').contains(character);
    // The ä and ö of DOS, and the ä, ü and ß of the classic Mac.
    let breaks_word =
        |three: &[char]| three[0].is_alphabetic() && "„”ŠŸ§".contains(three[1]) && three[2].is_lowercase();
    // The accented letters of GBK.
    let is_loose_accent = |two: &[char]| two[0] == '¨' && !two[1].is_ascii();
    // Any script but Latin.
    let is_other_script = |four: &[char]| {
        four.iter().all(|&character| ('¡'..='ÿ').contains(&character))
            && four.iter().filter(|&&character| !"äöüÄÖÜß«»".contains(character)).count() > 2
            && four.iter().any(|character| character.is_alphabetic())
    };
    line.iter().any(is_undefined)
        || line.windows(2).any(is_loose_accent)
        || line.windows(3).any(breaks_word)
        || line.windows(4).any(is_other_script)
}

/// One stray byte must not outvote the umlauts around it.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for run in bytes.utf8_chunks() {
        sound += run.valid().chars().filter(|character| !character.is_ascii()).count();
        stray += usize::from(!run.invalid().is_empty());
    }
    sound >= stray
}

pub(super) fn read(bytes: &[u8], budget: &mut Budget) -> Result<Sheet, SheetError> {
    let mut text = decode_text(bytes);
    budget.spend(3 * text.len())?;
    text = text.replace("\r\n", "\n");
    text = text.replace('\r', "\n");
    let opening = text.trim_start().chars().take(10).collect::<String>().to_lowercase();
    if text.contains('\0') || MARKUP.iter().any(|markup| opening.starts_with(markup)) {
        return Err(SheetError::NotATable);
    }
    if let Some((before, _)) = text.split_once(char::REPLACEMENT_CHARACTER) {
        return Err(SheetError::BadCharacter { line: before.matches('\n').count() + 1 });
    }
    if encoding_of(bytes) == WINDOWS_1252
        && let Some(index) = text.lines().position(is_misread)
    {
        return Err(SheetError::OtherEncoding { line: index + 1 });
    }
    let (delimiter, text) = match text.as_bytes() {
        // Excel's own hint, which it doesn't show as a row.
        [b's', b'e', b'p', b'=', delimiter, b'\n', ..] => (*delimiter, &text[6..]),
        _ => (sniff_delimiter(&text), text.as_str()),
    };
    // A final line end makes an unclosed quote recognisable: only then does the last cell hold it.
    let text = format!("{text}\n\0");
    let (mut grid, mut reader, mut record) =
        (Grid::new(budget), reader(&text, delimiter), csv::StringRecord::new());
    let (mut line, mut counted_to) = (1, 0);
    while reader.read_record(&mut record).map_err(|_| SheetError::TooLarge)? {
        let position = record.position().map_or(counted_to, |position| position.byte() as usize);
        let start = position + text[position..].bytes().take_while(|&byte| byte == b'\n').count();
        line += text[counted_to..start].matches('\n').count();
        counted_to = start;
        let is_cut_off = reader.get_ref().limit() == 0;
        match record.iter().next_back() {
            Some("\0") => return grid.finish(String::new(), cell_text),
            Some(last) if last.ends_with('\0') || is_cut_off && last.contains('\n') => {
                return Err(SheetError::OpenQuote { line });
            }
            _ if is_cut_off => break,
            _ => {}
        }
        record.iter().enumerate().try_for_each(|(column, cell)| grid.put(line - 1, column, cell))?;
        reader.get_mut().set_limit(ROW_BYTES);
    }
    Err(SheetError::TooLarge)
}

/// It reads [`ROW_BYTES`], unless it is given more.
fn reader(text: &str, delimiter: u8) -> csv::Reader<Take<&[u8]>> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes().take(ROW_BYTES))
}

/// The delimiter that splits the most rows into one and the same number of cells.
fn sniff_delimiter(text: &str) -> u8 {
    let agreeing_rows = |delimiter: u8| {
        let mut rows_by_width = BTreeMap::<usize, usize>::new();
        for record in reader(text, delimiter).records().take(SNIFFED_ROWS).flatten() {
            if record.len() > 1 {
                *rows_by_width.entry(record.len()).or_default() += 1;
            }
        }
        rows_by_width.into_values().max().unwrap_or(0)
    };
    // `max_by_key` keeps the last of equals.
    DELIMITERS.into_iter().rev().max_by_key(|&delimiter| agreeing_rows(delimiter)).unwrap_or(b';')
}

/// Undoes the two guards with which a CSV file keeps text as text: `="007"` and `'=text`.
fn cell_text(cell: &str) -> String {
    let cell = clean(cell);
    if let Some(quoted) = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')) {
        return quoted.to_owned();
    }
    match cell.strip_prefix('\'') {
        Some(rest) if rest.starts_with(|next: char| "=+-@".contains(next) || next.is_ascii_digit()) => {
            rest.to_owned()
        }
        _ => cell,
    }
}
