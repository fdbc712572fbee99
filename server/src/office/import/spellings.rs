//! From what a cell says to a MIND code. Nothing is guessed: a word is known, or the row is refused.

use super::Mistake;
use crate::{
    Context,
    office::input::codes,
    spreadsheet::{fold, padded_digits},
};

/// Field, code, and the names that staff lists use beside the rulebook's label, folded.
const OTHER_NAMES: &[(&str, &str, &[&str])] = &[
    ("StatusPersonal", "01", &["arztinweiterbildung", "assistenzarzt", "aiw"]),
    ("StatusPersonal", "02", &["gebietsfacharzt", "facharzt", "fa", "fae"]),
    ("StatusPersonal", "04", &["rettungsassistent", "rettass", "ra"]),
    ("StatusPersonal", "05", &["rettungssanitaeter", "rettsan", "rs"]),
    ("StatusPersonal", "06", &["intensivpflege", "intensivpfleger", "intensivpflegekraft"]),
    ("StatusPersonal", "07", &["notfallsanitaeter", "notsan", "nfs"]),
    ("Notarzt", "01", &["innere", "inneremedizin", "internist"]),
    ("Notarzt", "02", &["chirurg", "unfallchirurgie"]),
    ("Notarzt", "03", &["anaesthesiologie", "anaesthesist"]),
    ("Notarzt", "04", &["kinderheilkunde", "kinderundjugendmedizin"]),
    ("Notarzt", "06", &["neurologie", "neurologe"]),
    ("NotarztHerkunft", "01", &["klinik", "krankenhaus"]),
    ("NotarztHerkunft", "02", &["praxis", "arztpraxis"]),
    ("NotarztHerkunft", "04", &["freelancer", "honorararzt", "freiberuflich"]),
    ("Rettungsmittel", "01", &["nef", "notarzteinsatzfahrzeug"]),
    ("Rettungsmittel", "02", &["rtw", "rettungswagen", "rettungstransportwagen"]),
    ("Rettungsmittel", "03", &["ktw", "krankenwagen", "krankentransportwagen"]),
    ("Rettungsmittel", "04", &["naw", "notarztwagen"]),
    ("Rettungsmittel", "05", &["rth", "rettungshubschrauber"]),
    ("Rettungsmittel", "06", &["ith", "intensivtransporthubschrauber"]),
    ("Rettungsmittel", "07", &["itw", "intensivtransportwagen"]),
];

/// Makes "Fachärztin", "Notfallsanitäter/in" and "… (m/w/d)" equal to the form in the code list.
fn stem(text: &str) -> String {
    let folded = fold(text).replace("aerztin", "arzt");
    let word = folded.strip_suffix("mwd").unwrap_or(&folded);
    word.strip_suffix("in").unwrap_or(word).to_owned()
}

/// `None` for an empty cell or a dash.
pub fn code_of(cx: &Context, mind_field: &str, column: &str, cell: &str) -> Result<Option<String>, Mistake> {
    if fold(cell).is_empty() {
        return Ok(None);
    }
    let (known, wanted, digits) = (codes(cx, mind_field), stem(cell), padded_digits(cell, 2));
    let is_other_name = |code: &str| {
        let mut lists = OTHER_NAMES.iter().filter(|(field, other, _)| (*field, *other) == (mind_field, code));
        lists.any(|(_, _, names)| names.iter().any(|name| stem(name) == wanted))
    };
    let found = known.iter().find(|code| {
        digits.as_ref() == Some(&code.code) || stem(&code.label) == wanted || is_other_name(&code.code)
    });
    found.map(|code| Some(code.code.clone())).ok_or_else(|| {
        let labels: Vec<_> = known.iter().map(|code| code.label.as_str()).collect();
        format!("{column} „{cell}“ ist unbekannt. Möglich: {}.", labels.join(", "))
    })
}

pub fn required_code(cx: &Context, mind_field: &str, column: &str, cell: &str) -> Result<String, Mistake> {
    code_of(cx, mind_field, column, cell)?.ok_or_else(|| format!("{column} fehlt."))
}

pub fn label_of(cx: &Context, mind_field: &str, code: Option<&str>) -> String {
    let found = codes(cx, mind_field).iter().find(|known| Some(known.code.as_str()) == code);
    found.map(|known| known.label.clone()).unwrap_or_default()
}
