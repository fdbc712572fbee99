//! The rows below the headers of all sheets that fit.

use std::collections::BTreeMap;

use super::{
    Column, Row, Sheet, SheetError, Workbook,
    header::Header,
    shortened,
    survey::{self, SurveyedHeading, SurveyedSheet, TableMapping, TableSurvey, UnknownWords},
};

/// For each column. More than this is a wrong column, and the answers would not fit into a request.
const MOST_UNKNOWN_WORDS: usize = 100;

/// The rows below a header.
#[derive(Debug, Clone, Default)]
pub struct Table {
    parts: Vec<Part>,
    words: BTreeMap<String, BTreeMap<String, String>>,
    pub(crate) survey: TableSurvey,
}

/// One sheet's share.
#[derive(Debug, Clone)]
struct Part {
    sheet: String,
    headings: Vec<String>,
    positions: Vec<(&'static str, usize)>,
    rows: Vec<Row>,
}

/// Why there is no table. With the survey, the user may be able to map one.
#[derive(Debug)]
pub(crate) struct Unfit {
    pub error: SheetError,
    pub survey: Box<TableSurvey>,
}

impl From<SheetError> for Unfit {
    fn from(error: SheetError) -> Self {
        Self { error, survey: Box::default() }
    }
}

impl Table {
    /// Reads an xlsx, xls, ods or CSV file, and takes every visible sheet that has the required columns.
    pub fn read(bytes: &[u8], columns: &[Column]) -> Result<Table, SheetError> {
        Table::read_as(bytes, columns, &TableMapping::default()).map_err(|unfit| unfit.error)
    }

    pub(crate) fn read_as(bytes: &[u8], columns: &[Column], mapping: &TableMapping) -> Result<Table, Unfit> {
        Table::of(Workbook::read(bytes)?, columns, mapping)
    }

    /// The header is the row that has all required columns and the most others, so a title that
    /// happens to be a column's name is passed over.
    pub fn find(sheet: &Sheet, columns: &[Column]) -> Result<Option<Table>, SheetError> {
        let workbook = Workbook { sheets: vec![sheet.clone()], hidden: Vec::new() };
        match Table::of(workbook, columns, &TableMapping::default()) {
            Ok(table) => Ok(Some(table)),
            Err(Unfit { error: SheetError::NoHeader { .. }, .. }) => Ok(None),
            Err(unfit) => Err(unfit.error),
        }
    }

    fn of(workbook: Workbook, columns: &[Column], mapping: &TableMapping) -> Result<Table, Unfit> {
        let mut table = Table { words: mapping.words.clone(), ..Table::default() };
        table.survey.columns = columns.iter().map(Column::name).collect();
        table.survey.note_hidden(&workbook.hidden);
        let (is_alone, mut repeated) = (workbook.sheets.len() == 1, None);
        for sheet in workbook.sheets {
            let Some(header) = Header::find(&sheet, columns, mapping) else { continue };
            let surveyed = survey_sheet(&sheet, &header);
            if mapping.skip_sheets.contains(&sheet.name) {
                table.survey.note_sheet(&sheet.name, "Es ist abgewählt.");
            } else if !header.missing.is_empty() {
                let why = format!("{} nicht gefunden.", survey::columns(&header.missing));
                table.survey.note_sheet(&sheet.name, &why);
            } else if let Some(column) = header.repeated() {
                let (line, column) = (sheet.rows[header.index].number, column.to_owned());
                repeated.get_or_insert(SheetError::RepeatedColumn { line, column });
            } else if !header.positions.is_empty() {
                let unused = surveyed.headings.iter().filter(|heading| heading.column.is_none());
                let unused: Vec<&str> = unused.map(|heading| heading.text.as_str()).collect();
                table.survey.note_columns((!is_alone).then_some(&sheet.name), &unused);
                table.parts.push(Part::new(sheet, header));
            }
            table.survey.sheets.push(surveyed);
        }
        let no_header = || {
            let required: Vec<_> =
                columns.iter().filter(|column| column.required).map(Column::name).collect();
            SheetError::NoHeader { expected: survey::quoted(&required) }
        };
        match repeated.or_else(|| table.parts.is_empty().then(no_header)) {
            Some(error) => Err(Unfit { error, survey: table.survey.into() }),
            None => Ok(table),
        }
    }

    /// Whether any of its sheets has the column.
    pub fn has(&self, column: &str) -> bool {
        self.parts.iter().any(|part| part.position(column).is_some())
    }

    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> {
        self.parts
            .iter()
            .flat_map(move |part| part.rows.iter().map(move |row| TableRow { table: self, part, row }))
    }

    /// Puts the column's words that are not known into the survey, to be mapped to one of `choices`.
    pub(crate) fn ask_about(
        &mut self,
        column: &'static str,
        choices: Vec<String>,
        is_known: impl Fn(&str) -> bool,
    ) {
        let mut words = Vec::<String>::new();
        for word in self.rows().map(|row| row.written(column)) {
            if words.len() < MOST_UNKNOWN_WORDS && !word.is_empty() && !is_known(word) {
                words.extend(Some(shortened(word)).filter(|word| !words.contains(word)));
            }
        }
        if !words.is_empty() {
            self.survey.unknown.push(UnknownWords { column, words, choices });
        }
    }
}

fn survey_sheet(sheet: &Sheet, header: &Header) -> SurveyedSheet {
    let mut examples = vec![""; header.headings.len()];
    for row in &sheet.rows[header.index + 1..] {
        for (example, cell) in examples.iter_mut().zip(&row.cells).filter(|(example, _)| example.is_empty()) {
            *example = cell;
        }
    }
    let own = &sheet.rows[header.index];
    let headings =
        examples.into_iter().enumerate().filter(|&(at, example)| [example, own.cell(at)] != [""; 2]);
    let headings = headings.map(|(at, example)| SurveyedHeading {
        text: header.headings[at].clone(),
        example: shortened(example),
        column: header.column_at(at),
    });
    SurveyedSheet { name: sheet.name.clone(), headings: headings.collect() }
}

impl Part {
    fn new(Sheet { name, mut rows }: Sheet, Header { index, headings, positions, .. }: Header) -> Self {
        let header = rows.drain(..=index).next_back().expect("the header is one of the rows");
        // Printed lists repeat their header on every page, and a header of two rows has merged cells.
        rows.retain(|row| positions.iter().any(|&(_, at)| row.cell(at) != header.cell(at)));
        Self { sheet: name, headings, positions, rows }
    }

    fn position(&self, column: &str) -> Option<usize> {
        self.positions.iter().find(|(name, _)| *name == column).map(|&(_, at)| at)
    }
}

#[derive(Clone, Copy)]
pub struct TableRow<'a> {
    table: &'a Table,
    part: &'a Part,
    row: &'a Row,
}

impl std::fmt::Debug for TableRow<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.row.fmt(formatter)
    }
}

impl<'a> TableRow<'a> {
    /// The row's number in its sheet, from 1.
    pub fn number(&self) -> usize {
        self.row.number
    }

    /// The cell under the column with this first name; empty if the sheet lacks the column.
    pub fn get(&self, column: &str) -> &'a str {
        let written = self.written(column);
        let mapped = self.table.words.get(column).and_then(|words| words.get(&shortened(written)));
        mapped.map_or(written, String::as_str)
    }

    fn written(&self, column: &str) -> &'a str {
        self.part.position(column).map_or("", |at| self.row.cell(at))
    }

    /// What the file calls the column.
    pub(crate) fn heading(&self, column: &str) -> &'a str {
        self.part.position(column).map_or("", |at| &self.part.headings[at])
    }

    pub(crate) fn sheet(&self) -> &'a str {
        &self.part.sheet
    }

    /// The sheet's name, if the row's number alone does not say where it is.
    pub(crate) fn sheet_among_several(&self) -> Option<&'a str> {
        (self.table.parts.len() > 1).then_some(self.sheet())
    }

    /// For messages: `Zeile 3`, or `Zeile 3 im Blatt „Nord“`.
    pub(crate) fn place(&self) -> String {
        let sheet = self.sheet_among_several().map(|name| format!(" im Blatt „{name}“"));
        format!("Zeile {}{}", self.number(), sheet.unwrap_or_default())
    }
}
