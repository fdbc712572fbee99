//! Recognises `<Name>text</Name>` in its plainest spelling. Most of a large file is that, and
//! reading it in one step is much quicker than as three of quick-xml's events.

use super::MAX_NAME_BYTES;

/// The lengths of an element's parts, in bytes.
pub(super) struct PlainElement {
    pub indent: usize,
    name: usize,
    text: usize,
}

impl PlainElement {
    /// `None` for anything else, or for an element that is cut off. That is left to quick-xml.
    pub fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let (indent, rest) = split_run(bytes, |byte| matches!(byte, b' ' | b'\n' | b'\r' | b'\t'));
        let (name, rest) = split_run(rest.strip_prefix(b"<")?, is_name_byte);
        let (text, rest) =
            split_run(rest.strip_prefix(b">")?, |byte| byte > b' ' && !matches!(byte, b'<' | b'>' | b'&'));
        let is_closed = rest.strip_prefix(b"</")?.strip_prefix(name)?.starts_with(b">");
        let is_plain =
            is_closed && begins_name(*name.first()?) && name.len() <= MAX_NAME_BYTES && !text.is_empty();
        is_plain.then_some(Self { indent: indent.len(), name: name.len(), text: text.len() })
    }

    /// Without the indent.
    pub fn length(&self) -> usize {
        2 * self.name + self.text + "<></>".len()
    }

    pub fn name_and_text<'a>(&self, element: &'a str) -> (&'a str, &'a str) {
        let text_start = self.name + "<>".len();
        (&element[1..=self.name], &element[text_start..text_start + self.text])
    }
}

fn split_run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len()))
}

/// Every character beyond ASCII passes as a letter.
pub(super) const fn begins_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte >= 0x80
}

/// By a table, because most of a file's bytes are in names.
pub(super) fn is_name_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut index) = ([false; 256], 0);
        while index < table.len() {
            table[index] = begins_name(index as u8) || matches!(index as u8, b'0'..=b'9' | b'-' | b'.');
            index += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
