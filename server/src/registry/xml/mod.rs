//! Reads XML as a stream, in any encoding that people have it in, within fixed limits.
//! It knows nothing of MIND.

mod parser;
mod plain;
mod source;

pub use parser::{Visitor, parse};

/// The most that one tag, comment or text may take, and so the most that the reader holds.
pub const MAX_PIECE_BYTES: usize = 1 << 20;
pub const MAX_DEPTH: usize = 32;
pub const MAX_NAME_BYTES: usize = 256;
const MAX_ATTRIBUTES: usize = 64;

/// Why a file could not be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("Zeile {line}: {cause}")]
pub struct Unreadable {
    pub line: u64,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("Die Datei lässt sich nicht lesen: {0}")]
    Io(String),
    #[error("Die Datei enthält kein XML-Element.")]
    NoElement,
    #[error("Das ist keine XML-Datei, sondern {0}. Bitte die XML-Datei selbst prüfen.")]
    OtherFormat(&'static str),
    #[error("Die Zeichenkodierung „{0}“ ist unbekannt. Bitte als UTF-8 speichern.")]
    UnknownEncoding(String),
    #[error("Hier stehen Bytes, die es in {0} nicht gibt. Die Datei mischt Kodierungen oder ist beschädigt.")]
    BadBytes(&'static str),
    #[error("Das Steuerzeichen U+{0:04X} ist in XML nicht erlaubt.")]
    ControlCharacter(u32),
    #[error("Die Datei endet, bevor <{0}> geschlossen ist. Wurde sie abgeschnitten?")]
    Truncated(String),
    #[error("{0} wird nicht geschlossen.")]
    Unclosed(&'static str),
    #[error("Erwartet wird </{expected}>, aber hier steht </{found}>.")]
    WrongEndTag { expected: String, found: String },
    #[error("Zu </{0}> gibt es kein öffnendes Element.")]
    StrayEndTag(String),
    #[error("„{0}“ ist kein gültiger Elementname. Ein „<“ im Text wird als &lt; geschrieben.")]
    BadName(String),
    #[error("Ein Attribut von <{0}> ist fehlerhaft oder doppelt. Die Form ist name=\"wert\".")]
    BadAttribute(String),
    #[error("Ein „&“ im Text wird als &amp; geschrieben.")]
    BareAmpersand,
    #[error("Die Entität &{0}; wird nicht aufgelöst. Bitte das Zeichen selbst schreiben.")]
    Entity(String),
    #[error("Außerhalb des Wurzelelements steht Text. Ist das eine XML-Datei?")]
    TextOutsideRoot,
    #[error("Mit <{0}> beginnt ein zweites Wurzelelement. Wurden zwei Dateien aneinandergehängt?")]
    SecondRoot(String),
    #[error("Die XML-Deklaration darf nur ganz am Anfang der Datei stehen.")]
    MisplacedDeclaration,
    #[error("Das XML ist nicht wohlgeformt: {0}.")]
    Malformed(String),
    #[error("Die Elemente sind tiefer als {MAX_DEPTH} Ebenen verschachtelt.")]
    TooDeep,
    #[error("Ein Tag, Text oder Kommentar ist länger als {} MiB.", MAX_PIECE_BYTES >> 20)]
    PieceTooLong,
    #[error("Die Grenze von {limit} {what} ist überschritten.")]
    OverLimit { limit: usize, what: &'static str },
}

/// Text from a file, made fit for a message: short, and with nothing that steers a terminal.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let shown =
        text.chars().take(LENGTH).map(|character| if character.is_control() { ' ' } else { character });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}
