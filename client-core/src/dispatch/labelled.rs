//! An alarm that names its fields: `Nr: 417 Straße: Lindenweg 7 Ort: Probedorf Stichwort: RD 2`.

use super::spelling::{is_dash, run_end, upper};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Keyword,
    Number,
    Object,
    Street,
    HouseNumber,
    Postcode,
    Town,
    Destination,
    Text,
    /// Without a label.
    Loose,
}

/// In capitals, and with their letters only.
const LABELS: [(Field, &[&str]); 9] = [
    (Field::Keyword, &["STICHWORT", "EINSATZSTICHWORT", "ALARMSTICHWORT", "STW"]),
    (Field::Number, &["NR", "ENR", "EINSATZNR", "EINSATZNUMMER"]),
    (Field::Object, &["OBJEKT"]),
    (Field::Street, &["STRASSE", "STR", "ADRESSE"]),
    (Field::HouseNumber, &["HAUSNR", "HAUSNUMMER", "HNR"]),
    (Field::Postcode, &["PLZ"]),
    (Field::Town, &["ORT", "EINSATZORT", "ORTSTEIL", "GEMEINDE"]),
    (Field::Destination, &["ZIEL", "ZIELORT", "TRANSPORTZIEL"]),
    (Field::Text, &["SCHLAGWORT", "MELDEBILD", "MELDUNG", "BEMERKUNG", "HINWEIS", "INFO", "TEXT"]),
];

pub(super) struct Labelled(Vec<(Field, String)>);

impl Labelled {
    /// `None` unless a label names a place or a number.
    pub fn read(lines: &[&str]) -> Option<Self> {
        let mut fields = Self(Vec::new());
        lines.iter().for_each(|line| fields.add_line(&line.chars().collect::<Vec<_>>()));
        let is_detail = |field: Field| !matches!(field, Field::Keyword | Field::Text | Field::Loose);
        fields.0.iter().any(|(field, _)| is_detail(*field)).then_some(fields)
    }

    fn add_line(&mut self, line: &[char]) {
        let (mut field, mut start) = (Field::Loose, 0);
        for at in (0..line.len()).filter(|&at| at == 0 || " ,;|".contains(line[at - 1])) {
            if let Some((next, value_start)) = label_at(line, at).filter(|_| at >= start) {
                self.add(field, &line[start..at]);
                (field, start) = (next, value_start);
            }
        }
        self.add(field, &line[start..]);
    }

    fn add(&mut self, field: Field, value: &[char]) {
        let value = String::from_iter(value).trim_matches([' ', ',', ';', '|']).to_owned();
        let follows_street = self.0.last().is_some_and(|(last, _)| *last == Field::Street);
        let is_house = field == Field::Number && follows_street && value.chars().count() <= 4;
        if !value.is_empty() {
            self.0.push((if is_house { Field::HouseNumber } else { field }, value));
        }
    }

    fn values(&self, wanted: &[Field]) -> Vec<&str> {
        self.0.iter().filter(|(field, _)| wanted.contains(field)).map(|(_, value)| value.as_str()).collect()
    }

    pub fn names_keyword(&self) -> bool {
        !self.values(&[Field::Keyword]).is_empty()
    }

    /// Where the keyword may be, and the remaining text. A road or a number is never among them.
    pub fn keyword_and_text(&self) -> (Vec<&str>, Vec<&str>) {
        if self.names_keyword() {
            (self.values(&[Field::Keyword]), self.values(&[Field::Text, Field::Loose]))
        } else {
            (self.values(&[Field::Loose, Field::Text]), Vec::new())
        }
    }

    pub fn event_number(&self) -> Option<String> {
        joined(&self.values(&[Field::Number]), ", ")
    }

    pub fn destination(&self) -> Option<String> {
        joined(&self.values(&[Field::Destination]), ", ")
    }

    pub fn address(&self) -> Option<String> {
        let part = |first, second| joined(&[self.values(&[first]), self.values(&[second])].concat(), " ");
        let object = joined(&self.values(&[Field::Object]), ", ");
        let parts = [object, part(Field::Street, Field::HouseNumber), part(Field::Postcode, Field::Town)];
        joined(&parts.iter().filter_map(Option::as_deref).collect::<Vec<_>>(), ", ")
    }
}

fn joined(parts: &[&str], joint: &str) -> Option<String> {
    (!parts.is_empty()).then(|| parts.join(joint))
}

/// The field, and where its value starts. One that we don't know is text, together with its label.
fn label_at(line: &[char], at: usize) -> Option<(Field, usize)> {
    let end = run_end(line, at, |c| c.is_alphabetic() || c == '.' || is_dash(c));
    let colon = run_end(line, end, |c| c == ' ');
    if line.get(colon) != Some(&':') {
        return None;
    }
    let letters: Vec<char> = line[at..end].iter().copied().filter(|c| c.is_alphabetic()).collect();
    let name = upper(&letters);
    match LABELS.iter().find(|(_, names)| names.contains(&name.as_str())) {
        Some((field, _)) => Some((*field, colon + 1)),
        // A word in capitals may be the end of a keyword.
        None => letters.iter().any(|c| c.is_lowercase()).then_some((Field::Text, at)),
    }
}
