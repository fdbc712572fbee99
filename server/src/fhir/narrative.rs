//! What a person reads in the document: the sections' text, and the sections that have nothing else.

use quick_xml::escape::partial_escape;
use rendezvous_client_core::record::{Event, texts_of};
use serde_json::{Value as Json, json};

use super::{
    document::{Document, Section},
    mapping::{MAPPING, word},
    observations, treatment,
};

/// One paragraph for each line. Whatever people typed stays text.
pub(super) fn text(lines: &[String]) -> Json {
    let paragraphs: String = lines
        .iter()
        .map(|line| format!("<p>{}</p>", partial_escape(line.as_str()).replace('\n', "<br/>")))
        .collect();
    json!({ "status": "additional", "div": format!("<div xmlns=\"http://www.w3.org/1999/xhtml\" lang=\"de\">{paragraphs}</div>") })
}

/// A section for each topic, allergies first.
pub(super) fn notes(document: &Document) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    for event in document.record.timeline() {
        let Event::Note { text, topic } = &event.event else { continue };
        let title =
            topic.as_ref().and_then(|topic| MAPPING.note_topics.get(topic)).map_or("Notizen", String::as_str);
        let line = document.line(event, text);
        match sections.iter_mut().find(|section| section.title == title) {
            Some(section) => section.lines.push(line),
            None => sections.push(Section { lines: vec![line], ..Section::new(title) }),
        }
    }
    sections.sort_by_key(|section| section.title != word(&MAPPING.note_topics, "allergies"));
    sections
}

/// What is in no resource because people disagree about it, or because its time is unreadable.
pub(super) fn unsettled(document: &Document) -> Section {
    let record = document.record;
    let line = |path: &String| {
        let versions = record.current(path).into_iter().map(|entry| {
            format!("{} ({})", value_in_words(document, path, &entry.value), document.name_of(&entry.unit))
        });
        let reason = if record.is_disputed(path) { "Umstritten" } else { "Ohne Uhrzeit" };
        format!("{reason}: {}{}", subject(document, path), versions.collect::<Vec<_>>().join(" oder "))
    };
    Section {
        lines: record.conflicts().iter().chain(record.untimed()).map(line).collect(),
        ..Section::new("Ungeklärt")
    }
}

fn last_segment(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn subject(document: &Document, path: &str) -> String {
    if path.starts_with("event/") {
        return String::new();
    }
    let (rulebook, name) = (document.rules.rulebook, last_segment(path));
    let label =
        rulebook.field(name).map(|field| &field.label).or(rulebook.term(name).map(|term| &term.label));
    format!("{}: ", label.map_or(word(&MAPPING.paths, name), String::as_str))
}

fn value_in_words(document: &Document, path: &str, value: &Json) -> String {
    let rulebook = document.rules.rulebook;
    match (value, Event::read(value)) {
        (Json::Null, _) => "zurückgenommen".into(),
        (Json::Bool(ticked), _) => if *ticked { "ja" } else { "nein" }.into(),
        (_, Some((event, at))) => {
            let words = match &event {
                Event::Findings { values } => observations::in_words(document, values),
                Event::Note { text, .. } => text.clone(),
                other => treatment::in_words(document, other),
            };
            at.map_or(words.clone(), |at| format!("{words}, {}", document.local_words(at)))
        }
        (Json::Object(_), _) => value["statement"].as_str().map_or_else(|| value.to_string(), str::to_owned),
        _ => {
            let field = rulebook.field(last_segment(path));
            let label = |text: &String| {
                let known = field
                    .and_then(|field| field.label_of(text))
                    .or(rulebook.term(text).map(|term| term.label.as_str()));
                known.unwrap_or(text).to_owned()
            };
            texts_of(value).iter().map(label).collect::<Vec<_>>().join(", ")
        }
    }
}
