//! The ways in which one cell of a code sheet holds codes.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::import::MAX_LABEL_LENGTH;
use crate::spreadsheet::padded_digits;

pub const CODE_DIGITS: usize = 4;

/// A code that begins a "code = label" pair. After a plain space only four digits and "=" count,
/// because labels hold numbers too.
static PAIR_START: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:^|[\n;|])\s*(?:(\d{1,4})\s*=|(\d{4})(?:\s*:|\s+[-–]|[ \t]))|[\s,](\d{4})\s*=")
        .expect("the pattern is valid")
});

/// The codes of a cell that holds nothing else: `1216`, `0`, `2601, 2602 oder 2603`.
pub fn bare_codes(cell: &str) -> Option<Vec<String>> {
    if let Some(code) = padded_digits(cell, CODE_DIGITS) {
        return Some(vec![code]);
    }
    let parts = cell.split(|character: char| character.is_whitespace() || ",;/|".contains(character));
    let parts = parts.filter(|part| !matches!(*part, "" | "oder" | "und" | "od"));
    let full_code = |part: &str| padded_digits(part, CODE_DIGITS).filter(|code| code == part);
    parts.map(full_code).collect::<Option<Vec<_>>>().filter(|codes| !codes.is_empty())
}

/// Gives each of a cell's codes its label: its own line or part if there are as many, else the whole.
pub fn labelled(codes: Vec<String>, label: &str) -> Vec<(String, String)> {
    let split =
        |separator| label.split(separator).map(tidy).filter(|part| !part.is_empty()).collect::<Vec<_>>();
    let parts = ['\n', ';', ',', '/']
        .into_iter()
        .map(split)
        .find(|parts| codes.len() > 1 && parts.len() == codes.len());
    let labels = parts.unwrap_or_else(|| vec![tidy(label); codes.len()]);
    codes.into_iter().zip(labels).collect()
}

/// The codes and labels of a cell such as `1101 = Schlaganfall 1102 = Krampfanfall`.
pub fn pairs(cell: &str) -> Vec<(String, String)> {
    let starts: Vec<_> = PAIR_START.captures_iter(cell).collect();
    let span = |index: usize| starts.get(index).and_then(|start| start.get(0)).map(|whole| whole.range());
    let pair = |index: usize| {
        let digits = starts[index].iter().skip(1).flatten().next()?.as_str();
        let label = &cell[span(index)?.end..span(index + 1).map_or(cell.len(), |next| next.start)];
        Some((format!("{digits:0>CODE_DIGITS$}"), tidy(label)))
    };
    (0..starts.len()).filter_map(pair).collect()
}

/// One line, without the separators left over from splitting or a footnote's star. One that is too long
/// stays so, but no longer than is needed to tell: each of a cell's codes may get a copy.
pub fn tidy(label: &str) -> String {
    let words: Vec<&str> = label.split_whitespace().collect();
    words.join(" ").trim_matches([';', ',', '*', '|', ' ']).chars().take(MAX_LABEL_LENGTH + 1).collect()
}
