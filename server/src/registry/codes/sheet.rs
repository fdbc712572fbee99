//! Finds the codes in the registry's "Codes" sheet. We have never seen that sheet, so this reads
//! the shapes that such lists take: a field column, headings, or lists side by side.

use std::collections::{BTreeMap, BTreeSet};

use super::{cell, import::MAX_CODES};
use crate::{
    registry::SkippedRow,
    spreadsheet::{Row, Sheet, TableSurvey, Workbook, fold, headings, shortened},
};

const CODE_HEADERS: &[&str] = &[
    "code",
    "codes",
    "kode",
    "mindcode",
    "mind31",
    "mind31code",
    "schluessel",
    "wert",
    "werte",
    "werteliste",
];
const LABEL_HEADERS: &[&str] = &[
    "bezeichnung",
    "label",
    "klartext",
    "text",
    "auspraegung",
    "bedeutung",
    "beschreibung",
    "wirkstoff",
    "name",
];
const GROUP_HEADERS: &[&str] =
    &["gruppe", "group", "kategorie", "wirkstoffgruppe", "diagnosegruppe", "hauptgruppe"];
const FIELD_HEADERS: &[&str] = &["feld", "feldname", "xmlfeldname", "xmlfeld", "field", "liste", "merkmal"];

/// A code as the sheet has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SheetCode {
    pub row: usize,
    /// `None` if nothing in the sheet says which list it belongs to.
    pub field: Option<String>,
    pub code: String,
    pub label: String,
    pub group: String,
}

/// The names by which a sheet says whose codes follow.
pub struct FieldNames<'a> {
    /// The fields whose lists are imported.
    pub lists: Vec<&'a str>,
    /// All other fields, folded. Their codes are passed over.
    pub others: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Owner<'a> {
    List(&'a str),
    OtherField,
}

impl<'a> FieldNames<'a> {
    /// Also takes a plural, and "Diagnosecode".
    fn list_named(&self, word: &str) -> Option<&'a str> {
        let word = fold(word);
        let is_ending = |rest: &str| {
            let rest =
                ["codes", "code", "liste"].iter().find_map(|end| rest.strip_suffix(end)).unwrap_or(rest);
            matches!(rest, "" | "n" | "e" | "en" | "s")
        };
        self.lists.iter().copied().find(|list| word.strip_prefix(&fold(list)).is_some_and(is_ending))
    }

    fn owner(&self, cell: &str) -> Option<Owner<'a>> {
        let is_other = || self.others.contains(&fold(cell));
        self.list_named(cell).map(Owner::List).or_else(|| is_other().then_some(Owner::OtherField))
    }

    /// The one list that a title such as "Codes für Diagnosen" speaks of.
    fn list_in_title(&self, title: &str) -> Option<&'a str> {
        let mut lists = title
            .split(|character: char| !character.is_alphanumeric())
            .filter_map(|word| self.list_named(word));
        let first = lists.next()?;
        lists.all(|list| list == first).then_some(first)
    }
}

#[derive(Default)]
struct Header {
    /// Each code column, with its label column if it has one.
    codes: Vec<(usize, Option<usize>)>,
    group: Option<usize>,
    field: Option<usize>,
}

impl Header {
    fn of(row: &Row, names: &FieldNames) -> Option<Header> {
        let folded: Vec<String> = row.cells.iter().map(|cell| fold(cell)).collect();
        // In the order of `headers`, which puts the likelier name first.
        let all = |headers: &[&str]| {
            let columns = |header: &&str| {
                (0..folded.len()).filter(|&index| folded[index] == **header).collect::<Vec<_>>()
            };
            headers.iter().map(columns).find(|columns| !columns.is_empty()).unwrap_or_default()
        };
        let codes = all(CODE_HEADERS);
        if codes.is_empty() || row.cells.iter().any(|cell| cell::bare_codes(cell).is_some()) {
            return None;
        }
        let mut labels = all(LABEL_HEADERS);
        if labels.len() != codes.len() {
            labels = (0..folded.len()).filter(|&index| names.owner(row.cell(index)).is_some()).collect();
        }
        let label = |index: usize| labels.get(index).copied().filter(|_| labels.len() == codes.len());
        Some(Header {
            codes: codes.iter().enumerate().map(|(index, &column)| (column, label(index))).collect(),
            group: all(GROUP_HEADERS).first().copied(),
            field: all(FIELD_HEADERS).first().copied(),
        })
    }
}

#[derive(Default)]
pub struct Found {
    pub codes: Vec<SheetCode>,
    pub skipped: Vec<SkippedRow>,
    pub survey: TableSurvey,
}

/// The search ends early, because one cell can hold thousands of codes.
pub struct TooMany;

const MAX_SKIPPED: usize = 10 * MAX_CODES;

pub fn find_codes(workbook: Workbook, names: &FieldNames) -> Result<Found, TooMany> {
    let mut found = Found::default();
    found.survey.note_hidden(&workbook.hidden);
    for sheet in &workbook.sheets {
        let owners =
            names.list_in_title(&sheet.name).map(|list| (0, Owner::List(list))).into_iter().collect();
        let mut scan = Scan {
            names,
            header: None,
            owners,
            side_by_side: false,
            group: String::new(),
            used: BTreeSet::new(),
            found: &mut found,
        };
        // Title rows hold numbers too, so nothing above the first header counts as a code.
        let first_header = sheet.rows.iter().take(20).position(|row| Header::of(row, names).is_some());
        let before = scan.found.codes.len();
        for (index, row) in sheet.rows.iter().enumerate() {
            scan.row(row, first_header.is_some_and(|header| index < header))?;
            if scan.found.codes.len() > MAX_CODES || scan.found.skipped.len() > MAX_SKIPPED {
                return Err(TooMany);
            }
        }
        let used = scan.used;
        if found.codes.len() == before {
            found.survey.note_sheet(&sheet.name, "Es enthält keine Codes dieser Listen.");
        } else {
            let unused = unused_columns(sheet, first_header, &used);
            let unused: Vec<&str> = unused.iter().map(String::as_str).collect();
            found.survey.note_columns((workbook.sheets.len() > 1).then_some(&sheet.name), &unused);
        }
    }
    Ok(found)
}

fn unused_columns(sheet: &Sheet, header: Option<usize>, used: &BTreeSet<usize>) -> Vec<String> {
    let rows = &sheet.rows[header.unwrap_or(0)..];
    let filled: BTreeSet<usize> =
        rows.iter().flat_map(|row| (0..row.cells.len()).filter(|&at| !row.cell(at).is_empty())).collect();
    let none = Row { number: 0, cells: Vec::new() };
    let headings = headings(header.map_or(&none, |_| &rows[0]), filled.last().map_or(0, |last| last + 1));
    filled.difference(used).map(|&at| headings[at].clone()).collect()
}

/// What the rows above have established.
struct Scan<'a> {
    names: &'a FieldNames<'a>,
    header: Option<Header>,
    /// Whose codes stand in and to the right of a column.
    owners: BTreeMap<usize, Owner<'a>>,
    side_by_side: bool,
    group: String,
    /// The columns that have told something.
    used: BTreeSet<usize>,
    found: &'a mut Found,
}

/// The codes of one cell, and where their label stands.
struct Entry {
    code_column: usize,
    label_column: usize,
    pairs: Vec<(String, String)>,
}

impl<'a> Scan<'a> {
    fn row(&mut self, row: &Row, is_title: bool) -> Result<(), TooMany> {
        if let Some(header) = Header::of(row, self.names) {
            self.header = None;
            self.note_owners(row, &[]);
            self.used.extend(header.group.into_iter().chain(header.field));
            self.header = Some(header);
            self.group.clear();
            return Ok(());
        }
        let entries = if is_title { Vec::new() } else { self.entries(row)? };
        self.note_owners(row, &entries);
        let group_column = self.header.as_ref().and_then(|header| header.group);
        if let Some(group) = group_column.map(|column| row.cell(column)).filter(|group| !group.is_empty()) {
            self.group = cell::tidy(group);
        }
        if entries.is_empty() {
            self.row_without_code(row, is_title);
        }
        for Entry { code_column, label_column, pairs } in entries {
            let field = match self.owner_at(label_column) {
                Some(Owner::OtherField) => continue,
                Some(Owner::List(list)) => Some(list),
                None => None,
            };
            self.used.extend([code_column, label_column]);
            for (code, label) in pairs {
                if label.is_empty() {
                    self.found.skipped.push(SkippedRow::new(
                        row.number,
                        &code,
                        "Der Code hat keine Bezeichnung.",
                    ));
                } else {
                    let (field, group) = (field.map(str::to_owned), self.group.clone());
                    self.found.codes.push(SheetCode { row: row.number, field, code, label, group });
                }
            }
        }
        Ok(())
    }

    fn entries(&self, row: &Row) -> Result<Vec<Entry>, TooMany> {
        let columns: Vec<(usize, Option<usize>)> = match &self.header {
            Some(header) => header.codes.clone(),
            None => (0..row.cells.len()).map(|column| (column, None)).collect(),
        };
        let mut entries: Vec<Entry> = Vec::new();
        for (code_column, label_column) in columns {
            if entries.iter().any(|entry| entry.label_column == code_column) {
                continue;
            }
            let entry = match cell::bare_codes(row.cell(code_column)) {
                Some(codes) => {
                    label_column.or_else(|| self.label_beside(row, code_column)).map(|label_column| {
                        let label = row.cell(label_column);
                        let repeats_code = cell::pairs(label).iter().map(|(code, _)| code).eq(&codes);
                        let pairs =
                            if repeats_code { cell::pairs(label) } else { cell::labelled(codes, label) };
                        Entry { code_column, label_column, pairs }
                    })
                }
                None => Some(Entry {
                    code_column,
                    label_column: code_column,
                    pairs: cell::pairs(row.cell(code_column)),
                }),
            };
            entries.extend(entry.filter(|entry| !entry.pairs.is_empty()));
            if entries.iter().map(|entry| entry.pairs.len()).sum::<usize>() > MAX_CODES {
                return Err(TooMany);
            }
        }
        Ok(entries)
    }

    /// `None` for a running number that stands before the code.
    fn label_beside(&self, row: &Row, column: usize) -> Option<usize> {
        let right = row.cell(column + 1);
        if cell::bare_codes(right).is_some() {
            return None;
        }
        let is_label = |left: &usize| right.is_empty() && self.names.owner(row.cell(*left)).is_none();
        Some(column.checked_sub(1).filter(is_label).unwrap_or(column + 1))
    }

    fn note_owners(&mut self, row: &Row, entries: &[Entry]) {
        let field_column = self.header.as_ref().and_then(|header| header.field);
        let owner = |column: usize| match row.cell(column) {
            "" => None,
            // A field that we don't know must not inherit the list above it.
            cell if field_column == Some(column) => {
                let list = self.names.list_in_title(cell).map(Owner::List);
                self.names.owner(cell).or(list).or(Some(Owner::OtherField))
            }
            _ if field_column.is_some() && !entries.is_empty() => None,
            _ if self.header.as_ref().is_some_and(|header| header.group == Some(column))
                && !entries.is_empty() =>
            {
                None
            }
            _ if entries.iter().any(|entry| [entry.code_column, entry.label_column].contains(&column)) => {
                None
            }
            cell => self.names.owner(cell),
        };
        let named: Vec<_> =
            (0..row.cells.len()).filter_map(|column| Some((column, owner(column)?))).collect();
        self.side_by_side |= named.len() > 1;
        if named.iter().any(|(column, owner)| self.owners.get(column) != Some(owner)) {
            self.group.clear();
            if !self.side_by_side {
                self.owners.clear();
            }
        }
        self.used.extend(named.iter().map(|(column, _)| column));
        self.owners.extend(named);
    }

    fn owner_at(&self, column: usize) -> Option<Owner<'a>> {
        let left = self.owners.range(..=column).next_back();
        left.or_else(|| self.owners.first_key_value()).map(|(_, owner)| *owner)
    }

    /// A heading, a title, or a row whose code can't be read.
    fn row_without_code(&mut self, row: &Row, is_title: bool) {
        let mut filled = row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        if let (Some((column, heading)), None) = (filled.next(), filled.next()) {
            if self.names.owner(heading).is_some() || self.side_by_side {
                return;
            }
            if let Some(list) = self.names.list_in_title(heading) {
                self.owners = BTreeMap::from([(column, Owner::List(list))]);
            }
            if !is_title && self.owner_at(column).is_some() {
                self.used.insert(column);
                self.group = cell::tidy(heading);
            }
            return;
        }
        for &(column, _) in self.header.iter().flat_map(|header| &header.codes) {
            if !row.cell(column).is_empty() && self.owner_at(column) != Some(Owner::OtherField) {
                let reason = "Das ist kein vierstelliger Code.";
                let cells: Vec<String> = row.cells.iter().take(30).map(|cell| shortened(cell)).collect();
                self.found.skipped.push(SkippedRow::new(row.number, &cells.join(" | "), reason));
            }
        }
    }
}
