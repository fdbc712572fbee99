//! Notes by topic, the four alerts among them.

use super::{
    EventState, LineTone, SummaryLine,
    course::{Item, Version},
    facts::line_of,
    line::{distinct, joined, say},
    signs::Signs,
    view::View,
};
use crate::{
    record::Event,
    vocabulary::{Rank, Topic, Vocabulary},
};

fn words_of(text: &str) -> Vec<String> {
    let lower = text.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether a text only says "none", or that nobody knows.
fn is_negation(text: &str) -> bool {
    let (negation, words) = (&Vocabulary::shipped().negation, words_of(text));
    let among = |list: &[String], word: &str| list.iter().any(|known| known == word);
    let mut telling = words.iter().filter(|word| !among(&negation.fillers, word)).peekable();
    (words.is_empty() || telling.peek().is_some())
        && telling.all(|word| among(&negation.denials, word) || among(&negation.unknown, word))
}

/// Whether a note says "none". That nobody knows, as in "keine Angabe", is not that.
pub fn says_none(text: &str) -> bool {
    let (negation, lower) = (&Vocabulary::shipped().negation, text.to_lowercase());
    let has = |list: &[String]| {
        lower.split(|c: char| !c.is_alphanumeric()).any(|word| list.iter().any(|known| known == word))
    };
    is_negation(text) && has(&negation.denials) && !has(&negation.unknown)
}

/// The text, and the topic if we know it.
fn note_in<'a>(version: &'a Version) -> Option<(&'a String, Option<&'static Topic>)> {
    let Event::Note { text, topic } = &version.event else { return None };
    Some((text, topic.as_deref().and_then(|topic| Vocabulary::shipped().topic(topic))))
}

impl View<'_> {
    /// With the section of each.
    pub fn note_lines(&self, signs: &Signs) -> Vec<(&'static str, SummaryLine)> {
        let topics = Vocabulary::shipped().topics.iter().map(Some).chain([None]);
        let section = |topic: Option<&'static Topic>| topic.map_or("history", |topic| &topic.section);
        topics
            .flat_map(|topic| self.lines_on(topic, signs).into_iter().map(move |line| (section(topic), line)))
            .collect()
    }

    fn lines_on(&self, topic: Option<&Topic>, signs: &Signs) -> Vec<SummaryLine> {
        let (key, label) =
            topic.map_or(("note", say!("note-event")), |topic| (&topic.name, topic.label.clone()));
        let (is_alert, is_negatable) = topic.map_or((false, false), |topic| (topic.alert, topic.negatable));
        let (mut stated, mut quoted, mut negated) = (Vec::new(), Vec::new(), Vec::<SummaryLine>::new());
        for item in &self.course {
            let notes: Vec<_> = item.versions.iter().filter_map(note_in).collect();
            let is_own = |on: Option<&Topic>| on.map(|on| &on.name) == topic.map(|topic| &topic.name);
            let mentions = |text: &str| {
                let text = text.to_lowercase();
                topic.is_some_and(|topic| topic.mentions.iter().any(|word| text.contains(word)))
            };
            let line = |first: Option<String>| self.note_line(item, key, &label, first);
            if !notes.iter().any(|(_, on)| is_own(*on)) {
                let found = notes.iter().find(|(text, on)| !on.is_some_and(|on| on.alert) && mentions(text));
                let from = |on: Option<&Topic>| on.map_or_else(|| say!("note-event"), |on| on.label.clone());
                quoted.extend(found.map(|(text, on)| {
                    let denials = &Vocabulary::shipped().negation.denials;
                    let is_danger = topic.is_some_and(|topic| topic.mention_alerts)
                        && !words_of(text).iter().any(|word| denials.contains(word));
                    let line = line(Some(say!("from-topic", from(*on))));
                    if is_danger { line.toned(LineTone::Alert) } else { line }
                }));
            } else if is_negatable && notes.iter().all(|(text, _)| is_negation(text)) {
                negated.push(line(None));
            } else {
                let is_timed = !is_negatable && key != "history";
                let line = line(is_timed.then(|| self.time_or_none(item.shown.at)));
                stated.push(if is_alert { line.toned(LineTone::Alert) } else { line });
            }
        }
        let mut given = Vec::new();
        for sign in topic.into_iter().flat_map(|topic| &topic.also).filter(|sign| signs.contains(*sign)) {
            let (is_by_crew, line) = self.sign_line(sign, key, &label);
            if is_by_crew { &mut given } else { &mut stated }.push(line.toned(LineTone::Alert));
        }
        let texts = distinct(negated.iter().map(|line| line.value.clone()));
        let negated =
            texts.iter().filter_map(|text| negated.iter().find(|line| line.value == *text)).map(|line| {
                let notes = vec![say!("overtaken"), line.note.clone()];
                let overtaken = SummaryLine::new(key, &label, line.value.clone(), notes, line.paths.clone());
                if stated.is_empty() { line.clone() } else { overtaken.toned(LineTone::Overtaken) }
            });
        let negated: Vec<_> = negated.collect();
        let is_missing = is_alert && stated.is_empty() && quoted.is_empty() && negated.is_empty();
        let missing = is_missing.then(|| SummaryLine::missing(key, &label));
        let all = stated.into_iter().chain(quoted).chain(negated).chain(missing).chain(given);
        all.map(|line| SummaryLine { rank: if is_alert { Rank::Vital } else { Rank::Usual }, ..line })
            .collect()
    }

    fn note_line(&self, item: &Item, key: &str, label: &str, first: Option<String>) -> SummaryLine {
        let is_disputed = item.state == EventState::Disputed;
        let texts = item.versions.iter().filter_map(note_in).map(|(text, _)| text.clone());
        let notes = [first, is_disputed.then(|| say!("disputed")), self.event_correction(item, None)];
        let (value, paths) = (joined(distinct(texts), &say!("or")), vec![item.path.to_owned()]);
        SummaryLine::new(key, label, value, notes.into_iter().flatten().collect(), paths)
            .toned(super::line::tone(is_disputed, false))
    }

    /// Also whether it is a drug that a crew gave, which says nothing of the time before.
    fn sign_line(&self, sign: &str, key: &str, label: &str) -> (bool, SummaryLine) {
        let (name, value) = sign.split_once('=').unwrap_or_default();
        if name != "drug" {
            let is_tick = Vocabulary::shipped().fact(name).is_some_and(|fact| fact.ticks);
            let told = if is_tick { Some(self.told_tick(name, value)) } else { self.told_of_patient(name) };
            let mut line = line_of(key, label, told.into_iter().collect(), " ");
            if !is_tick {
                let value = format!("{} {}", self.name_label(name), line.value);
                line = SummaryLine::new(key, label, value, vec![line.note], line.paths);
            }
            return (false, line);
        }
        let is_it = |version: &&Version| matches!(&version.event, Event::Drug { term, .. } if term == value);
        let doses: Vec<_> =
            self.course.iter().filter_map(|item| Some((item, item.versions.iter().find(is_it)?))).collect();
        let names = joined(distinct(doses.iter().map(|(_, version)| self.event_words(version).0)), ", ");
        let is_by_crew = !Vocabulary::shipped().drugs.taken_before.iter().any(|term| term == value);
        let is_disputed = doses.iter().all(|(item, _)| !item.is_valid());
        let (value, notes) = (
            if is_by_crew { say!("given-by-crew", names) } else { names },
            is_disputed.then(|| say!("disputed")),
        );
        let paths = doses.iter().map(|(item, _)| item.path.to_owned()).collect();
        (is_by_crew, SummaryLine::new(key, label, value, notes.into_iter().collect(), paths))
    }
}
