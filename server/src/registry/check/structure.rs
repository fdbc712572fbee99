//! The findings about a file's elements, as opposed to their values.

use rendezvous_client_core::rulebook::{Finding, FindingLevel};

use super::reader::Place;
use crate::{
    export::{Layout, Part},
    registry::{labels, xml::excerpt},
};

/// The errors that need a file or master data, and so are not in the rulebook: id and meaning.
pub const FILE_RULES: [(&str, &str); 7] = [
    ("no-data-set", "The file holds no data set."),
    ("unknown-element", "An element is not in the layout."),
    ("misplaced-element", "A section or field stands in the wrong place."),
    ("section-twice", "A section occurs twice in one data set."),
    ("loose-text", "Text stands where only elements belong."),
    ("projekt-id-leitstelle", "The master data has the ProjektID under another Leitstelle."),
    ("projekt-id-protokolltyp", "The master data has the ProjektID under the other Protokolltyp."),
];

pub(super) fn error(rule: &str, element: &str, message: String, remedy: String) -> Finding {
    let (rule, field) = (rule.to_owned(), excerpt(element));
    Finding { level: FindingLevel::Error, rule, name: field.clone(), field, message, remedy, path: None }
}

pub(super) fn no_data_set(layout: &Layout) -> Finding {
    let tag = &layout.file.data_set;
    let remedy = format!(
        "Die Datei neu exportieren. Heißt <{tag}> dort anders, mit --layout ein passendes Layout angeben."
    );
    error("no-data-set", tag, "Die Datei enthält keinen Datensatz.".to_owned(), remedy)
}

pub(super) fn section_twice(element: &str) -> Finding {
    let message = format!("Der Abschnitt {element} kommt zweimal vor. Geprüft wurde nur der erste.");
    error("section-twice", element, message, "Beide zu einem Abschnitt zusammenführen.".to_owned())
}

pub(super) fn loose_text(layout: &Layout, place: Place) -> Finding {
    let tag = tag_of(layout, place);
    let message = format!("In <{tag}> steht Text, der zu keinem Feld gehört.");
    error("loose-text", tag, message, "Den Text entfernen oder in sein Feld setzen.".to_owned())
}

pub(super) fn stray(layout: &Layout, name: &str, place: Place) -> Finding {
    let (shown, here) = (excerpt(name), tag_of(layout, place));
    if let Some(element) = layout.anywhere(name).map(|part| layout.element(part)) {
        let home = tag_of(layout, element.parent.map_or(Place::DataSet, Place::Section));
        let message = format!("<{shown}> steht in <{here}>, gehört aber in <{home}>.");
        return error(
            "misplaced-element",
            &element.tag,
            message,
            format!("Das Element nach <{home}> verschieben."),
        );
    }
    let remedy = match nearest(layout, name, place) {
        Some(tag) => format!("Ist <{tag}> gemeint? Sonst das Element entfernen."),
        None => "Das Element entfernen.".to_owned(),
    };
    error("unknown-element", name, format!("Ein Element <{shown}> gibt es in <{here}> nicht."), remedy)
}

fn tag_of(layout: &Layout, place: Place) -> &str {
    match place {
        Place::Section(index) => &layout.element(Part::Section(index)).tag,
        Place::Field(index) | Place::List(index) => &layout.element(Part::Field(index)).tag,
        Place::DataSet => &layout.file.data_set,
        Place::Outside(depth @ 1..) => &layout.file.containers[depth - 1],
        Place::Outside(0) | Place::Unknown | Place::Skipped => &layout.file.root,
    }
}

fn nearest<'a>(layout: &'a Layout, name: &str, place: Place) -> Option<&'a str> {
    let parent = match place {
        Place::Outside(_) => return labels::nearest(name, [layout.file.data_set.as_str()].into_iter()),
        Place::DataSet => None,
        Place::Section(index) => Some(index),
        _ => return None,
    };
    let siblings = layout.parts().map(|part| layout.element(part)).filter(|element| element.parent == parent);
    labels::nearest(name, siblings.map(|element| element.tag.as_str()))
}
