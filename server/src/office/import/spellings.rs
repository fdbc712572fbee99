//! From what a cell says to a MIND code. Nothing is guessed: a word is known, or the user says what it is.

use super::Mistake;
use crate::{
    Context,
    office::input::codes,
    spreadsheet::{Table, TableRow, fold, padded_digits, shortened},
};

/// Field, code, and the names that staff lists use beside the rulebook's label, folded.
const OTHER_NAMES: &[(&str, &str, &[&str])] = &[
    ("StatusPersonal", "01", &["arztinweiterbildung", "assistenzarzt", "aiw", "weiterbildungsassistent"]),
    ("StatusPersonal", "02", &["gebietsfacharzt", "facharzt", "fa", "fae"]),
    ("StatusPersonal", "04", &["rettungsassistent", "rettass", "ra", "lehrrettungsassistent", "lra"]),
    ("StatusPersonal", "05", &["rettungssanitaeter", "rettsan", "rs"]),
    ("StatusPersonal", "06", &["intensivpflege", "intensivpfleger", "intensivpflegekraft"]),
    ("StatusPersonal", "07", &["notfallsanitaeter", "notsan", "nfs"]),
    ("StatusPersonal", "98", &["rettungshelfer", "retthelf", "rh"]),
    ("Notarzt", "01", &["innere", "inneremedizin", "internist"]),
    ("Notarzt", "02", &["chirurg", "unfallchirurgie"]),
    ("Notarzt", "03", &["anaesthesiologie", "anaesthesist"]),
    ("Notarzt", "04", &["kinderheilkunde", "kinderundjugendmedizin"]),
    ("Notarzt", "06", &["neurologie", "neurologe"]),
    ("NotarztHerkunft", "01", &["klinik", "krankenhaus"]),
    ("NotarztHerkunft", "02", &["praxis", "arztpraxis"]),
    ("NotarztHerkunft", "04", &["freelancer", "honorararzt", "freiberuflich"]),
    ("Rettungsmittel", "01", &["nef", "notarzteinsatzfahrzeug"]),
    ("Rettungsmittel", "02", &["rtw", "rettungswagen", "rettungstransportwagen", "srtw", "schwerlastrtw"]),
    (
        "Rettungsmittel",
        "03",
        &[
            "ktw",
            "krankenwagen",
            "krankentransportwagen",
            "nktw",
            "notfallktw",
            "notfallkrankenwagen",
            "ktwa",
            "ktwb",
        ],
    ),
    ("Rettungsmittel", "04", &["naw", "notarztwagen"]),
    ("Rettungsmittel", "05", &["rth", "rettungshubschrauber"]),
    ("Rettungsmittel", "06", &["ith", "intensivtransporthubschrauber"]),
    ("Rettungsmittel", "07", &["itw", "intensivtransportwagen"]),
];

/// Duties that lists note beside a qualification, and that do not change it.
const DUTIES: [&str; 5] = ["pa", "praxisanleiter", "wachleiter", "orgl", "desinfektor"];

/// Makes "Fachärztin", "Notfallsanitäter/in" and "… (m/w/d)" equal to the form in the code list.
fn stem(text: &str) -> String {
    let folded = fold(text).replace("aerztin", "arzt");
    let word = folded.strip_suffix("mwd").unwrap_or(&folded);
    word.strip_suffix("in").unwrap_or(word).to_owned()
}

/// "Facharzt" and "Anästhesiologie" of "Facharzt für Anästhesiologie".
pub fn title_and_subject(cell: &str) -> Option<(&str, &str)> {
    [" für ", " fuer ", " f. "].into_iter().find_map(|joint| cell.split_once(joint))
}

/// "NotSan" of "NotSan/PA" or "NotSan (Praxisanleiterin)".
fn without_duty(cell: &str) -> Option<&str> {
    let (rest, last) = cell.rsplit_once(['/', ',', '(', '+', ' '])?;
    DUTIES.contains(&stem(last).as_str()).then_some(rest)
}

/// A column that holds the codes of a MIND field.
pub struct Coded {
    pub column: &'static str,
    pub mind_field: &'static str,
}

impl Coded {
    /// `None` for an empty cell or a dash.
    pub fn optional(&self, cx: &Context, row: TableRow) -> Result<Option<String>, Mistake> {
        let cell = row.get(self.column);
        if fold(cell).is_empty() {
            return Ok(None);
        }
        let unknown = || format!("{} „{}“ ist unbekannt. Bitte zuordnen.", self.column, shortened(cell));
        self.code_of(cx, cell).map(Some).ok_or_else(unknown)
    }

    pub fn required(&self, cx: &Context, row: TableRow) -> Result<String, Mistake> {
        self.optional(cx, row)?.ok_or_else(|| format!("{} fehlt.", self.column))
    }

    pub fn code_of(&self, cx: &Context, cell: &str) -> Option<String> {
        let title = title_and_subject(cell).map(|(title, _)| title);
        [Some(cell), without_duty(cell), title].into_iter().flatten().find_map(|word| self.exactly(cx, word))
    }

    fn exactly(&self, cx: &Context, word: &str) -> Option<String> {
        let (wanted, digits) = (stem(word), padded_digits(word, 2));
        let is_other_name = |code: &str| {
            let mut lists =
                OTHER_NAMES.iter().filter(|(field, other, _)| (*field, *other) == (self.mind_field, code));
            lists.any(|(_, _, names)| names.iter().any(|name| stem(name) == wanted))
        };
        let found = codes(cx, self.mind_field).iter().find(|code| {
            digits.as_ref() == Some(&code.code) || stem(&code.label) == wanted || is_other_name(&code.code)
        });
        found.map(|code| code.code.clone())
    }

    pub fn ask_about(&self, cx: &Context, table: &mut Table) {
        let labels = codes(cx, self.mind_field).iter().map(|code| code.label.clone()).collect();
        table
            .ask_about(self.column, labels, |cell| fold(cell).is_empty() || self.code_of(cx, cell).is_some());
    }

    pub fn label_of(&self, cx: &Context, code: Option<&str>) -> String {
        let found = codes(cx, self.mind_field).iter().find(|known| Some(known.code.as_str()) == code);
        found.map(|known| known.label.clone()).unwrap_or_default()
    }
}
