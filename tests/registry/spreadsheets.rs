use rendezvous_server::spreadsheet::{self, Cell, Column, CsvWriter, SheetError, Table, padded_digits};

use rendezvous_tests::saved_file;

use crate::steps::fixture;

const COLUMNS: [Column; 2] = [Column::required(&["Name", "Nachname"]), Column::optional(&["Straße"])];

fn rows(file: impl AsRef<[u8]>) -> Vec<(usize, String, String)> {
    let table = Table::read(file.as_ref(), &COLUMNS).unwrap();
    table.rows().map(|row| (row.number(), row.get("Name").to_owned(), row.get("Straße").to_owned())).collect()
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    let text = "Name;Straße\nMüller, Jörg;\"Weg 1;\nHof\"\nÖz;\n";
    let cells =
        |file: &[u8]| rows(file).into_iter().map(|(_, name, street)| [name, street]).collect::<Vec<_>>();
    for file in [
        text.into(),
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("sep=;\n{text}").into(),
        format!("Name\nStand: März, 2026;\n;\n\n{text};\n").into(),
        "STRASSE,Nr,nachname\n\"Weg 1;\nHof\",1,\" Mu\u{308}ller, Jörg\u{A0}\"\n,2,Öz".into(),
    ] {
        assert_eq!(
            cells(&file),
            [["Müller, Jörg", "Weg 1;\nHof"], ["Öz", ""]],
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn rows_keep_their_number_in_the_file() {
    let numbers: Vec<usize> =
        rows("Titel\n\nName;Straße\nA;x\n\n\nB;y\n").into_iter().map(|(number, ..)| number).collect();
    assert_eq!(numbers, [4, 7]);
    let sheets = spreadsheet::read(&fixture("codes.xlsx")).unwrap();
    let row = &sheets[1].rows[3];
    assert_eq!(
        (sheets[1].name.as_str(), row.number, row.cells.join("|")),
        ("Codes", 5, "Einsatzort|1|Wohnung".to_owned())
    );
}

#[test]
fn what_is_no_table_is_refused_with_its_cause() {
    let error = |file: &[u8]| Table::read(file, &COLUMNS).unwrap_err();
    assert!(matches!(error(b"\n;;\n"), SheetError::Empty));
    assert!(matches!(error(b"Vorname;Ort\nA;B"), SheetError::NoHeader { .. }));
    assert!(matches!(error(b"Name;name\nA;B"), SheetError::RepeatedColumn { line: 1, .. }));
    assert!(matches!(error(b"Name;Ort\nA;B\n\"C;D\nE;F\n"), SheetError::OpenQuote { line: 3 }));
    assert!(matches!(error(b"Name\nM\xC3\xBCller\nJ\xF6rg"), SheetError::BadCharacter { line: 3 }));
    assert!(matches!(error(b"\xD0\xCF\x11\xE0\xA1\xB1"), SheetError::OldExcel));
    assert!(matches!(error(b"<!DOCTYPE html><table><tr><td>Name"), SheetError::NotATable));
    assert!(matches!(
        error(&[b"Name\n\"A\n", &b"B\n".repeat(600_000)[..]].concat()),
        SheetError::OpenQuote { line: 2 }
    ));
    assert!(matches!(error(&fixture("codes.xlsx")[..900]), SheetError::Damaged(_)));
    assert!(matches!(error(&vec![b'x'; spreadsheet::MAX_FILE_BYTES + 1]), SheetError::TooLarge));
}

#[test]
fn lost_zeros_come_back_but_nothing_is_guessed() {
    let padded =
        ["7", "7,0", "1.234", "0007", "12345", "1,5", "2,6E+08", ""].map(|cell| padded_digits(cell, 4));
    assert_eq!(
        padded.each_ref().map(Option::as_deref),
        [Some("0007"), Some("0007"), Some("1234"), Some("0007"), None, None, None, None]
    );
}

#[test]
fn written_text_stays_text_and_reads_back() {
    let texts = ["007", "1-2", "=1+1", "@SUM(A1)", "-5 kg", "a;\"b\"\nc", "Jörg"];
    let mut writer = CsvWriter::new(["Name", "Zahl"]);
    texts.iter().for_each(|text| writer.row([Cell::from(*text), Cell::Decimal(-1.5, 1)]));
    let csv = String::from_utf8(writer.finish()).unwrap();
    assert!(csv.starts_with("\u{FEFF}Name;Zahl\r\n\"=\"\"007\"\"\";-1,5\r\n"), "{csv}");
    assert!(csv.contains("\r\n'=1+1;") && csv.contains("\r\n'@SUM(A1);"));
    assert_eq!(rows(csv).into_iter().map(|(_, name, _)| name).collect::<Vec<_>>(), texts);
}

#[test]
fn another_code_page_is_refused_and_not_read_as_windows_1252() {
    let dos: [&[u8]; 3] = [b"M\x81ller", b"J\x94rg", b"Sch\x84fer"];
    let mac: [&[u8]; 3] = [b"M\x9Fller", b"Sch\x8Afer", b"Stra\xA7e"];
    let gbk: [&[u8]; 2] = [b"M\xA8\xB9ller", b"\xD5\xC5\xCE\xB0"];
    for name in dos.into_iter().chain(mac).chain(gbk) {
        let outcome = Table::read(&[b"Name\nMeier\n", name].concat(), &COLUMNS);
        assert!(matches!(outcome, Err(SheetError::OtherEncoding { line: 3 })), "{outcome:?}");
    }
    let western = b"Name\n\x84S\xFC\xDF\x93 \xA7 2 D\x92Alen\xE7on \x8Aari Ku\x9Aar KU\x8AAR \xE4\xF6\xFC\xDF 5\xA0\xB5g \xABS\xFC\xDF\xBB";
    assert_eq!(rows(western)[0].1, "„Süß“ § 2 D’Alençon Šari Kušar KUŠAR äöüß 5 µg «Süß»");
}

#[test]
fn numbers_dates_formulas_and_merged_cells_read_alike_in_each_format() {
    let sheets = spreadsheet::read(&saved_file("workbook.xlsx")).unwrap();
    let rows: Vec<_> =
        sheets[0].rows.iter().map(|row| format!("{} {}", row.number, row.cells.join("|"))).collect();
    let expected = [
        "1 Personal, Stand März",
        "3 Wache|Name|Qualifikation|Eintritt|Pers.-Nr.|Aktiv",
        "4 Notarztstandort Musterstadt|Dr. Änne Groß & Klein|Facharzt für Chirurgie|2020-03-01|17|WAHR",
        "5 Notarztstandort Musterstadt|Dr. Łukasz  Probe|Facharzt für Chirurgie|2021-04-02 08:30:00|18|FALSCH",
        "6 Rettungswache Musterstadt|Cem Test|7||19.5||nur nachts\nund am Wochenende",
    ];
    assert_eq!(rows, expected);
    for file in ["workbook.xls", "workbook.ods"] {
        assert_eq!(spreadsheet::read(&saved_file(file)).unwrap(), sheets, "{file}");
    }
}

#[test]
fn no_control_character_reaches_a_csv_file() {
    let mut writer = CsvWriter::new(["Name"]);
    ["a\0b\u{1B}[2Jc\u{85}d\u{202E}e\tf", "eins\r\nzwei\rdrei", "\u{8}=1+1"]
        .into_iter()
        .for_each(|text| writer.row([Cell::from(text)]));
    let expected = "\u{FEFF}Name\r\na b [2Jc d e f\r\n\"eins\nzwei\ndrei\"\r\n' =1+1\r\n";
    assert_eq!(String::from_utf8(writer.finish()).unwrap(), expected);
}
