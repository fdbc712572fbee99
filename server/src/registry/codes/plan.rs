//! Matches a code sheet to our terms. Only an equal label decides; the rest is the operator's to say.

use std::collections::{BTreeSet, HashSet};

use rendezvous_client_core::rulebook::{Rulebook, Term, TermBasis};
use serde::{Deserialize, Serialize};

use super::{
    import::{MAX_CODES, MAX_LABEL_LENGTH},
    in_force::{coded_terms, list_fields},
    sheet::{FieldNames, Found, SheetCode, TooMany, find_codes},
};
use crate::app::NONE_TERM;
use crate::{
    problem::{INVALID, Result},
    registry::{SkippedRow, bad_sheet, labels::Label, refusal},
    spreadsheet::{TableSurvey, Workbook, fold},
};

const SUGGESTIONS: usize = 3;

/// What an import could do. Nothing is stored for it.
#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodePlan {
    pub codes: Vec<PlannedCode>,
    /// Our terms in the lists that the sheet has.
    pub terms: Vec<PlannedTerm>,
    pub skipped: Vec<SkippedRow>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct PlannedCode {
    pub row: usize,
    pub field: String,
    pub code: String,
    pub label: String,
    pub group: String,
}

/// The numbers are positions in the plan's `codes`.
#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct PlannedTerm {
    pub field: String,
    pub term: String,
    pub label: String,
    pub group: String,
    /// The code that it has now.
    pub code: String,
    pub provisional: bool,
    pub matched: Option<usize>,
    /// Rows with a similar label, likeliest first.
    pub suggestions: Vec<usize>,
    /// The row for "other" in the term's group.
    pub group_code: Option<usize>,
}

/// A plan, and what of the file was not used for it.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(crate) struct CodePreview {
    #[serde(flatten)]
    pub plan: CodePlan,
    pub survey: TableSurvey,
}

/// `field` is the list of rows for which the sheet names none.
pub fn plan(rulebook: &Rulebook, file: &[u8], field: Option<&str>) -> Result<CodePlan> {
    Ok(preview(rulebook, file, field)?.plan)
}

pub(crate) fn preview(rulebook: &Rulebook, file: &[u8], field: Option<&str>) -> Result<CodePreview> {
    let lists: Vec<&str> = list_fields(rulebook).map(|field| field.name.as_str()).collect();
    if let Some(unknown) = field.filter(|field| !lists.contains(field)) {
        return Err(refusal(INVALID, format!("„{unknown}“ ist keine der Listen {}.", lists.join(", "))));
    }
    let others = rulebook.fields.iter().map(|field| fold(&field.name));
    let others = others.chain(rulebook.fields.iter().filter_map(|field| field.finding.as_deref().map(fold)));
    let names = FieldNames { lists, others: others.collect() };
    let Found { codes: found, mut skipped, survey } =
        find_codes(Workbook::read(file).map_err(bad_sheet)?, &names)
            .map_err(|TooMany| refusal(INVALID, format!("Die Datei hat mehr als {MAX_CODES} Codes.")))?;

    let terms = coded_terms(rulebook);
    let codes = assign_lists(found, field, &terms, &mut skipped);
    if codes.is_empty() {
        let hint = match skipped.first() {
            Some(row) => format!("Zeile {}: {}", row.row, row.reason),
            None => "Erwartet werden Zeilen mit Code und Bezeichnung, oder Zellen wie „1216 = Bezeichnung“."
                .to_owned(),
        };
        return Err(refusal(
            INVALID,
            format!("Die Datei enthält keine Codes für {}. {hint}", names.lists.join(", ")),
        ));
    }
    skipped.sort_by_key(|row| row.row);

    let rows: Vec<Row> = codes.iter().enumerate().map(|(index, code)| Row::new(index, code)).collect();
    let in_sheet = terms.into_iter().filter(|term| codes.iter().any(|code| code.field == term.field));
    let mut terms: Vec<PlannedTerm> = in_sheet.map(|term| match_term(rulebook, term, &rows)).collect();
    find_group_codes(&mut terms, &rows);
    Ok(CodePreview { plan: CodePlan { codes, terms, skipped }, survey })
}

/// A row without a list belongs to that of the term with its label, else to that of such rows
/// with a code of the same hundred, else to that of all such rows.
fn assign_lists(
    found: Vec<SheetCode>,
    given: Option<&str>,
    terms: &[Term],
    skipped: &mut Vec<SkippedRow>,
) -> Vec<PlannedCode> {
    let labels: Vec<(Label, &str)> =
        terms.iter().map(|term| (Label::new(&term.label), term.field.as_str())).collect();
    let by_label = |code: &SheetCode| {
        let label = Label::new(&code.label);
        only(labels.iter().filter(|(own, _)| own.is_same(&label)).map(|(_, field)| *field))
    };
    let unnamed = found.iter().filter(|code| code.field.is_none());
    let known: BTreeSet<(String, &str)> =
        unnamed.filter_map(|code| Some((code.code[..2].to_owned(), by_label(code)?))).collect();

    let (mut codes, mut seen) = (Vec::new(), HashSet::new());
    for code in found {
        let same_hundred =
            known.iter().filter(|(hundred, _)| code.code.starts_with(hundred)).map(|(_, field)| *field);
        let guess = || {
            by_label(&code)
                .or_else(|| only(same_hundred))
                .or_else(|| only(known.iter().map(|(_, field)| *field)))
        };
        let field = code.field.clone().or_else(|| given.or_else(guess).map(String::from));
        let SheetCode { row, code, label, group, .. } = code;
        let mut skip =
            |reason: String| skipped.push(SkippedRow::new(row, &format!("{code} {label}"), reason));
        match field {
            None => {
                skip("Es ist unklar, zu welcher Liste die Zeile gehört. Bitte das Feld angeben.".to_owned())
            }
            Some(_) if label.chars().count() > MAX_LABEL_LENGTH => {
                skip(format!("Die Bezeichnung hat über {MAX_LABEL_LENGTH} Zeichen."))
            }
            Some(field) if seen.insert((field.clone(), code.clone(), label.clone())) => {
                codes.push(PlannedCode {
                    row,
                    field,
                    code,
                    label,
                    group: group.chars().take(MAX_LABEL_LENGTH).collect(),
                });
            }
            Some(_) => {}
        }
    }
    codes
}

/// The value, if all are the same one.
fn only<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}

struct Row<'a> {
    index: usize,
    code: &'a PlannedCode,
    label: Label,
    /// For a row such as "leicht" under the heading "SHT".
    with_group: Label,
    group: Label,
}

impl<'a> Row<'a> {
    fn new(index: usize, code: &'a PlannedCode) -> Self {
        let with_group = Label::new(&format!("{} {}", code.group, code.label));
        Self { index, code, label: Label::new(&code.label), with_group, group: Label::new(&code.group) }
    }
}

fn match_term(rulebook: &Rulebook, term: Term, rows: &[Row]) -> PlannedTerm {
    let (label, group) = (Label::new(&term.label), Label::new(&term.group));
    let rows = || rows.iter().filter(|row| row.code.field == term.field);
    let is_same = |row: &&Row| match term.term.as_str() {
        NONE_TERM => row.label.means_none(),
        _ => row.label.is_same(&label) || row.with_group.is_same(&label),
    };
    let same: Vec<&Row> = rows().filter(is_same).collect();
    // One label under two codes is settled by the group, or else by the operator.
    let in_group = same.iter().filter(|row| row.group.is_same(&group));
    let code =
        only(same.iter().map(|row| &row.code.code)).or_else(|| only(in_group.map(|row| &row.code.code)));
    let by_label = same.iter().copied().find(|row| Some(&row.code.code) == code);

    // A code that the sources state holds whatever its label, and an earlier decision while its row is unchanged.
    let earlier_label =
        rulebook.field(&term.field).and_then(|field| field.label_of(&term.code)).map(Label::new);
    let still_holds = |row: &&Row| match term.basis {
        _ if row.code.code != term.code => false,
        TermBasis::Stated => true,
        TermBasis::Imported => earlier_label.as_ref().is_some_and(|earlier| earlier.is_same(&row.label)),
        TermBasis::Assumed | TermBasis::Group => false,
    };
    let matched = by_label.or_else(|| rows().find(still_holds)).map(|row| row.index);

    let likeness = |row: &Row| match () {
        () if is_same(&row) => Some(2.0),
        () if term.basis == TermBasis::Assumed && row.code.code == term.code => {
            Some(row.label.likeness(&label).unwrap_or(0.0) + 0.7)
        }
        () => row.label.likeness(&label),
    };
    let mut similar: Vec<(f64, usize)> = match matched {
        Some(_) => Vec::new(),
        None => rows().filter_map(|row| Some((likeness(row)?, row.index))).collect(),
    };
    similar.sort_by(|a, b| b.0.total_cmp(&a.0));
    let suggestions = similar.into_iter().map(|(_, index)| index).take(SUGGESTIONS.max(same.len())).collect();
    let Term { term, label, group, field, code, basis } = term;
    PlannedTerm {
        field,
        term,
        label,
        group,
        code,
        provisional: basis.is_provisional(),
        matched,
        suggestions,
        group_code: None,
    }
}

/// The row that says "sonstige" and shares its hundred with the matched terms of a group. The
/// term's present code is no evidence: it is our own guess.
fn find_group_codes(terms: &mut [PlannedTerm], rows: &[Row]) {
    for index in 0..terms.len() {
        let term = &terms[index];
        if term.matched.is_some() || term.term == NONE_TERM {
            continue;
        }
        let siblings = || terms.iter().filter(|other| other.field == term.field && other.group == term.group);
        let is_other = |row: &&Row| row.code.field == term.field && row.label.means_other();
        let matched_rows = || siblings().filter_map(|other| rows.get(other.matched?));
        let group = Label::new(&term.group);
        let in_group = |row: &&Row| {
            row.group.is_same(&group)
                || matched_rows().any(|matched| matched.code.code[..2] == row.code.code[..2])
        };
        let candidates: Vec<&Row> = rows.iter().filter(is_other).filter(in_group).collect();
        // Of several, only the group's own "nn99" is a safe stand-in.
        let own = candidates.iter().find(|row| row.code.code == term.code).map(|row| row.index);
        terms[index].group_code = own.or_else(|| only(candidates.iter().map(|row| row.index)));
    }
}
