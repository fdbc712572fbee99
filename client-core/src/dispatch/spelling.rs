//! What counts as the same spelling of a code, whichever radio, pager or keyboard produced it.

const DIAERESIS: char = '\u{308}';

/// The text with plain spaces, plain line breaks and nothing invisible.
pub(super) fn tidy(text: &str) -> String {
    let visible = |c: &char| !matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    let plain = |c: char| match c {
        '\n' | '\r' | '\u{2028}' | '\u{2029}' => '\n',
        c if c.is_whitespace() || c.is_control() => ' ',
        c => c,
    };
    let text: String = text.chars().filter(visible).map(plain).collect();
    let lines = text.split('\n').map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

pub(super) fn is_dash(c: char) -> bool {
    matches!(
        c,
        '-' | '\u{2010}'
            ..='\u{2015}'
                | '\u{2043}'
                | '\u{2212}'
                | '\u{2e3a}'
                | '\u{2e3b}'
                | '\u{fe58}'
                | '\u{fe63}'
                | '\u{ff0d}'
    )
}

/// What may stand between the parts of any code.
pub(super) fn is_gap(c: char) -> bool {
    c == ' ' || c == '_' || is_dash(c)
}

/// The plus belongs to words because catalogues tell `RD 1` from `RD 1+`.
pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == DIAERESIS || c == '+'
}

/// The index of the first character from `start` on that `belongs` refuses.
pub(super) fn run_end(text: &[char], start: usize, belongs: impl Fn(char) -> bool) -> usize {
    (start..text.len()).find(|&at| !belongs(text[at])).unwrap_or(text.len())
}

pub(super) fn upper(text: &[char]) -> String {
    text.iter().flat_map(|c| c.to_uppercase()).collect()
}

/// Equal for two spellings of one code: case, separators, umlauts and zero for O make no difference.
pub fn spelling_key(code: &str) -> String {
    let mut key = String::new();
    for c in code.chars().filter(|&c| is_word(c)).flat_map(char::to_uppercase) {
        match c {
            'O' => key.push('0'),
            'Ä' => key.push_str("AE"),
            'Ö' => key.push_str("0E"),
            'Ü' => key.push_str("UE"),
            DIAERESIS => key.push('E'),
            c => key.push(c),
        }
    }
    key
}

/// The keys of the code's beginnings after which a gap may stand: `RD-26A12` may be written
/// `RD 26 A 12`, but `RD-26A1 2` is another code and a number.
pub(super) fn joints(code: &str) -> Vec<String> {
    let code: Vec<char> = code.chars().collect();
    (1..code.len())
        .filter(|&at| !is_word(code[at]) || code[at].is_ascii_digit() != code[at - 1].is_ascii_digit())
        .map(|at| spelling_key(&String::from_iter(&code[..at])))
        .collect()
}
