//! Compares our labels with the registry's. Only sameness is decided here; likeness is a suggestion.

use crate::spreadsheet::fold;

/// Below this, two labels are not worth showing side by side.
const LIKELY: f64 = 0.6;
const GENERAL_WORDS: [&str; 6] = ["medik", "infus", "gabe", "gegeben", "therapie", "verabreicht"];

/// A label's words, folded and sorted, so that "Blutung, vaginale" is "vaginale Blutung".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    joined: String,
    words: Vec<String>,
}

impl Label {
    pub fn new(text: &str) -> Label {
        // "< 3 m" and "> 3 m" are different things.
        let text = text.replace(['<', '≤'], " unter ").replace(['>', '≥'], " über ");
        let words = text.split(|character: char| !character.is_alphanumeric()).map(fold);
        let mut words: Vec<String> = words.filter(|word| !word.is_empty()).collect();
        let joined = words.concat();
        words.sort();
        Label { joined, words }
    }

    pub fn is_same(&self, other: &Label) -> bool {
        !self.joined.is_empty() && (self.joined == other.joined || self.words == other.words)
    }

    /// "keine", "kein Medikament", "keine Infusion gegeben", but not "keine Angabe".
    pub fn means_none(&self) -> bool {
        let is_no = |word: &String| matches!(word.as_str(), "kein" | "keine");
        let is_general = |word: &String| GENERAL_WORDS.iter().any(|start| word.starts_with(start));
        self.words.iter().any(is_no) && self.words.iter().all(|word| is_no(word) || is_general(word))
    }

    pub fn means_other(&self) -> bool {
        self.words.iter().any(|word| word.starts_with("sonstig"))
    }

    /// From 0 to 1 if the two may mean the same: by spelling, or because one's words are in the other.
    pub fn likeness(&self, other: &Label) -> Option<f64> {
        let spelling = strsim::sorensen_dice(&self.joined, &other.joined);
        let within = |part: &Label, whole: &Label| {
            part.joined.len() >= 3 && part.words.iter().all(|word| whole.words.contains(word))
        };
        let likeness = if within(self, other) || within(other, self) {
            LIKELY + spelling * (1.0 - LIKELY)
        } else {
            spelling
        };
        (likeness >= LIKELY).then_some(likeness)
    }
}

/// The name that `typed` is most likely a slip for.
pub fn nearest<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = fold(typed);
    let scored = names.map(|name| (strsim::jaro_winkler(&typed, &fold(name)), name));
    scored.filter(|(score, _)| *score > 0.85).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}
