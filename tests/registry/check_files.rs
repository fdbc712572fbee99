//! Files as people really have them, and files that are broken or hostile.

use std::io::Read;

use rendezvous_server::registry::check::{CheckReport, Checker};

use crate::{
    sample::{data_set, file, file_of, line_of},
    steps::{LAYOUT, check, fixture, found, rules},
};

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

/// Everything of a result but the lines.
fn result(report: &CheckReport) -> (usize, Vec<String>) {
    assert!(report.files[0].unreadable.is_none(), "{:?}", report.files[0].unreadable);
    let findings = report
        .findings
        .iter()
        .map(|each| format!("{:?} {} {}", each.key, each.finding.rule, each.finding.field));
    let mut findings: Vec<String> = findings.collect();
    findings.sort();
    (report.summary.data_sets, findings)
}

#[test]
fn every_way_of_saving_gives_the_clean_files_result() {
    let clean = String::from_utf8(fixture("sqr-bw.xml")).unwrap();
    let declared = |encoding: &str| clean.replace("UTF-8", encoding);
    let undeclared = clean.split_once('\n').unwrap().1;
    let each_value = |change: fn(&str) -> String| {
        let line = |line: &str| match line
            .split_once('>')
            .and_then(|(open, rest)| Some((open, rest.split_once("</")?)))
        {
            Some((open, (value, close))) => format!("{open}>{}</{close}\n", change(value)),
            None => format!("{line}\n"),
        };
        clean.lines().map(line).collect::<String>().into_bytes()
    };
    let prefixed = undeclared
        .replace('<', "<m:")
        .replace("<m:/", "</m:")
        .replace("<m:MIND", "<m:MIND xmlns:m=\"urn:x\"");
    let variants: Vec<(&str, Vec<u8>)> = vec![
        ("UTF-8 with BOM", format!("\u{FEFF}{clean}").into()),
        ("UTF-16LE with BOM", utf16(&format!("\u{FEFF}{}", declared("UTF-16")), u16::to_le_bytes)),
        ("UTF-16BE with BOM", utf16(&format!("\u{FEFF}{}", declared("UTF-16")), u16::to_be_bytes)),
        ("UTF-16 without BOM", utf16(&declared("UTF-16"), u16::to_le_bytes)),
        ("UTF-16 that declares UTF-8", utf16(&format!("\u{FEFF}{clean}"), u16::to_le_bytes)),
        ("UTF-8 that declares UTF-16", declared("utf-16").into()),
        ("UTF-8 that declares ISO-8859-1", declared("ISO-8859-1").into()),
        ("ISO-8859-1", latin1(&declared("ISO-8859-1"))),
        ("undeclared Windows-1252", [b"<!-- \x80 \x84Test\x93 -->", &latin1(undeclared)[..]].concat()),
        ("Windows-1252 that declares UTF-8", latin1(&clean)),
        ("the first umlaut comes late", latin1(&format!("<!--{}-->{undeclared}", " ".repeat(200_000)))),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("one line", clean.lines().map(str::trim).collect::<String>().into()),
        ("comments", each_value(|value| format!("<!-- <a> -->{}<!---->{}", &value[..1], &value[1..]))),
        ("CDATA", each_value(|value| format!(" <![CDATA[{value}]]> "))),
        ("padded values", each_value(|value| format!("\n\t {value}\u{A0}\n"))),
        ("character references", each_value(|value| value.replace('0', "&#48;").replace('1', "&#x31;"))),
        ("a default namespace", clean.replace("<MIND", "<MIND xmlns=\"urn:x\"").into()),
        ("a prefix", prefixed.into()),
        ("another root", clean.replace("MIND", "Export").into()),
        (
            "a DOCTYPE and an instruction",
            format!("<!DOCTYPE MIND SYSTEM \"mind.dtd\"><?style x?>{undeclared}").into(),
        ),
        ("ASCII names", clean.replace('ü', "ue").replace('ä', "ae").replace('ß', "ss").into()),
        ("decomposed umlauts", clean.replace('ü', "u\u{308}").replace('ä', "a\u{308}").into()),
        ("misprinted names", clean.replace("Protokolltyp", "Protkolltyp").replace("MNACA", "M-NACA").into()),
        ("unpadded numbers", clean.replace("Scale1>0", "Scale1>").replace("gung1>0", "gung1>").into()),
        ("a decimal point", clean.replace("-1,0", "-1.0").into()),
        (
            "other dates",
            clean.replace(">2026-06-21<", ">21.06.2026<").replace("01-10-1955", "1955-10-01").into(),
        ),
    ];
    let expected = result(&check("sqr-bw", &clean));
    assert_eq!(expected.0, 60);
    for (name, bytes) in variants {
        assert_ne!(bytes, clean.as_bytes(), "{name} changes nothing");
        assert_eq!(result(&check("sqr-bw", bytes)), expected, "{name}");
    }
}

#[test]
fn an_umlaut_across_two_chunks_is_still_utf8() {
    let xml = file("");
    let (declaration, rest) = xml.split_once('\n').unwrap();
    for shift in 0..4 {
        let padding = " ".repeat((64 << 10) - xml.find('ä').unwrap() - shift);
        assert_eq!(found(&check("sqr-bw", format!("{declaration}{padding}\n{rest}"))), []);
    }
}

#[test]
fn a_misstated_encoding_is_remarked_on() {
    assert!(check("sqr-bw", latin1(&file(""))).files[0].remark.as_ref().unwrap().contains("windows-1252"));
    assert_eq!(check("sqr-bw", latin1(&file("").replace("UTF-8", "ISO-8859-1"))).files[0].remark, None);
}

#[test]
fn a_finding_has_the_line_of_its_value_or_of_what_should_hold_it() {
    let xml = file("Atmung1=01+77+78 -Geschlecht -Scores Rettungsmittel=01 StatusPersonal=07");
    let expected = ["<Datensatz>", "<StatusPersonal>", "<Patientendaten>", ">77<", ">78<"]
        .map(|text| line_of(&xml, text));
    for saved in [xml.clone().into(), xml.replace('\n', "\r\n").into(), utf16(&xml, u16::to_le_bytes)] {
        let report = check("sqr-bw", saved);
        assert_eq!(report.findings.iter().map(|each| each.line).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn an_empty_element_is_an_error_and_a_slip_gets_a_suggestion() {
    let empty = file("").replace("<Alter>064:10</Alter>", "<Alter/>");
    assert_eq!(found(&check("sqr-bw", empty)), [("malformed", "Alter")]);
    let report = check("sqr-bw", file("").replace("Geburtsdatum", "Geburtsdatun"));
    assert_eq!(found(&report), [("unknown-element", "Geburtsdatun")]);
    assert!(report.findings[0].finding.remedy.contains("<Geburtsdatum>"));
}

#[test]
fn a_misnamed_data_set_beside_good_ones_is_not_passed_over() {
    let xml = file_of(&(data_set("") + &data_set("Primärschlüssel=K2").replace("Datensatz", "Datensaz")));
    assert_eq!(found(&check("sqr-bw", xml)), [("unknown-element", "Datensaz")]);
}

#[track_caller]
fn unreadable(file: impl AsRef<[u8]>) -> (u64, String) {
    let failure = check("sqr-bw", file).files.remove(0).unreadable.expect("the file is refused");
    (failure.line, failure.message)
}

#[test]
fn malformed_xml_gets_its_line_and_cause() {
    let xml = file("");
    let line = line_of(&xml, "<Leitstelle>");
    for (instead, cause) in [
        ("<Leitstelle>S</Leitstele>", "Erwartet wird </Leitstelle>"),
        ("<Leitstelle>S & Co</Leitstelle>", "&amp;"),
        ("<Leitstelle>S < T</Leitstelle>", "&lt;"),
        ("<Leitstelle>&auml;</Leitstelle>", "&auml;"),
        ("<Leitstelle>S\u{1}</Leitstelle>", "U+0001"),
        ("<Leitstelle>S]]></Leitstelle>", "]]>"),
        ("<Leitstelle a=1>S</Leitstelle>", "Attribut"),
        ("<Leitstelle a='1' a='2'>S</Leitstelle>", "Attribut"),
        ("<!-- offen <Leitstelle>S</Leitstelle>", "Kommentar wird nicht geschlossen"),
        ("<?xml version=\"1.0\"?>", "Deklaration"),
    ] {
        let (at, message) = unreadable(xml.replace("<Leitstelle>S</Leitstelle>", instead));
        assert!(at == line && message.contains(cause), "{instead}: line {at}: {message}");
    }
    let mixed = [xml.split_once("ttigung1>").unwrap().0.as_bytes(), b"\xE4"].concat();
    for (file, cause) in [
        (xml.split_once("<Scores>").unwrap().0.as_bytes(), "abgeschnitten"),
        (format!("{xml}<MIND/>").as_bytes(), "zweites Wurzelelement"),
        (&[&mixed[..], b"ttigung1>"].concat(), "mischt Kodierungen"),
        (&[b"<!-- \xE4 -->", xml.split_once('\n').unwrap().1.as_bytes()].concat(), "mischt Kodierungen"),
        (xml.replace("UTF-8", "EBCDIC-X").as_bytes(), "EBCDIC-X"),
        (b"", "kein XML-Element"),
        (b"Name;Wert\n", "Ist das eine XML-Datei?"),
        (&fixture("codes.xlsx"), "Office-Datei"),
    ] {
        let (_, message) = unreadable(file);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn no_entity_is_expanded_or_fetched() {
    let mut secret = tempfile::NamedTempFile::new().unwrap();
    std::io::Write::write_all(&mut secret, b"geheim").unwrap();
    let external = format!("<!ENTITY e SYSTEM \"file://{}\">", secret.path().display());
    let nested: String =
        (1..30).map(|level| format!("<!ENTITY e{level} \"&e{0};&e{0};&e{0};\">", level - 1)).collect();
    for declarations in [external, format!("<!ENTITY e0 \"S\">{nested}<!ENTITY e \"&e29;\">")] {
        let body = data_set("").replace(">S<", ">&e;<");
        let (_, message) = unreadable(format!("<!DOCTYPE MIND [{declarations}]><MIND>{body}</MIND>"));
        assert!(message.contains("&e; wird nicht aufgelöst"), "{message}");
    }
}

/// Repeats a text for ever, and counts.
struct Endless(&'static [u8], usize);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        for byte in buffer.iter_mut() {
            *byte = self.0[self.1 % self.0.len()];
            self.1 += 1;
        }
        Ok(buffer.len())
    }
}

#[test]
fn a_file_beyond_a_limit_is_refused_without_reading_on() {
    for (start, repeated, cause) in [
        ("", "<a>", "32 Ebenen"),
        ("<MIND><!--", "x", "1 MiB"),
        ("<MIND><", "a", "1 MiB"),
        ("<MIND>", " ", "1 MiB"),
        ("<MIND><Datensatz>", "<a/>", "2000 Elementen"),
        ("<MIND><Datensatz><Strukturdaten><Leitstelle>", "x<!---->", "4096 Bytes"),
    ] {
        let mut endless = Endless(repeated.as_bytes(), 0);
        let input = start.as_bytes().chain(&mut endless);
        let file =
            Checker::new(&LAYOUT, rules("sqr-bw"), &[]).check_file("endless", input, |_| Ok(())).unwrap();
        let message = file.unreadable.unwrap().message;
        assert!(message.contains(cause) && endless.1 < 2 << 20, "{repeated}: {message}, {} bytes", endless.1);
    }
}

#[test]
fn a_file_that_declares_another_version_is_told_what_it_was_checked_as() {
    let file = String::from_utf8(rendezvous_tests::saved_file("mind-version-4.xml")).unwrap();
    let remark =
        |root: &str| check("sqr-bw", file.replace(r#"<MIND version="4.0">"#, root)).files.remove(0).remark;
    for root in [r#"<MIND version="4.0">"#, "<MIND xmlns:m='x' m:Version=' 4.0 '>"] {
        assert!(remark(root).unwrap().contains("Version 4.0 an, wurde aber als MIND3.1 geprüft"), "{root}");
    }
    for root in ["<MIND>", "<MIND version='3.1'>", "<MIND version='MIND 3.1.0'>"] {
        assert_eq!(remark(root), None, "{root}");
    }
}
