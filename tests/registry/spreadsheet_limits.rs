//! Small files that stand for a great deal, and what the server's process takes for them.

use std::io::{Cursor, Read, Write};

use rendezvous_server::spreadsheet::{self, SheetError};
use rendezvous_tests::{Launch, saved_file};
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

/// The archive with one part replaced.
fn with_part(file: &str, name: &str, content: &str) -> Vec<u8> {
    let mut old = ZipArchive::new(Cursor::new(saved_file(file))).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let replaced = old.index_for_name(name).unwrap();
    for index in (0..old.len()).filter(|&index| index != replaced) {
        new.raw_copy_file(old.by_index_raw(index).unwrap()).unwrap();
    }
    new.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
        .unwrap();
    new.write_all(content.as_bytes()).unwrap();
    new.finish().unwrap().into_inner()
}

fn ods(rows: usize, columns: usize, text: &str) -> Vec<u8> {
    let content = format!(
        "<spreadsheet><table name='A'><table-row number-rows-repeated='{rows}'>\
         <table-cell number-columns-repeated='{columns}'><p>{text}</p></table-cell></table-row></table></spreadsheet>"
    );
    with_part("workbook.ods", "content.xml", &content)
}

fn xls(stream: &str, records: &[Vec<u8>]) -> Vec<u8> {
    let mut container = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    container.create_stream(stream).unwrap().write_all(&records.concat()).unwrap();
    container.into_inner().into_inner()
}

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

/// One shared text of 8,000 characters, in each cell of a column.
fn xls_that_repeats_a_text(rows: u16) -> Vec<u8> {
    let (begin, end) = (record(0x809, &[0, 6, 5, 0]), record(0xA, &[]));
    let texts = record(0xFC, &[&[0; 8][..], &8000u16.to_le_bytes(), &[0], &[b'x'; 8000]].concat());
    let sheet =
        |start: usize| record(0x85, &[&(start as u32).to_le_bytes()[..], &[0, 0, 1, 0, b'A']].concat());
    let sheet = sheet(begin.len() + sheet(0).len() + texts.len() + end.len());
    let cells = (0..rows).flat_map(|row| record(0xFD, &[&row.to_le_bytes()[..], &[0; 8]].concat())).collect();
    xls("Workbook", &[begin.clone(), sheet, texts, end.clone(), begin, cells, end])
}

fn peak_mebibytes(pid: u32) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    peak.parse::<usize>().unwrap() >> 10
}

#[tokio::test]
#[cfg_attr(not(target_os = "linux"), ignore = "reads /proc")]
async fn no_file_takes_the_server_over_300_mebibytes() {
    let long = "x".repeat(30_000);
    let xlsx = |part: &str, content: String| with_part("workbook.xlsx", &format!("xl/{part}.xml"), &content);
    let font = format!("<fonts><font><name val='{long}'/></font></fonts>");
    let far_cells = "<row><c r='ALL@'><v>1</v></c></row>";
    let far_cells: String = (1..30_000).map(|row| far_cells.replace('@', &row.to_string())).collect();
    let merged = format!(
        "<row><c t='inlineStr'><is><t>{long}</t></is></c></row>{}",
        "<row><c/><c><v>1</v></c></row>".repeat(20_000)
    );
    let too_large = [
        ("400 MiB behind ZIP64 sizes", saved_file("zip64-bomb.xlsx")),
        (
            "styles",
            xlsx(
                "styles",
                format!(
                    "<styleSheet>{font}<cellXfs>{}</cellXfs></styleSheet>",
                    "<xf fontId='0'/>".repeat(20_000)
                ),
            ),
        ),
        (
            "far cells",
            xlsx("worksheets/sheet2", format!("<worksheet><sheetData>{far_cells}</sheetData></worksheet>")),
        ),
        (
            "a merged text",
            xlsx(
                "worksheets/sheet2",
                format!(
                    "<worksheet><sheetData>{merged}</sheetData><mergeCells><mergeCell ref='A1:A99999'/></mergeCells></worksheet>"
                ),
            ),
        ),
        ("open elements", xlsx("worksheets/sheet2", "<a>".repeat(20_000))),
        ("repeated rows", ods(1_000_000, 1000, &long)),
        ("a shared text", xls_that_repeats_a_text(60_000)),
        ("one wide row", format!("a{}b", ";".repeat(15 << 20)).into_bytes()),
    ];
    let permitted = [("many cells", ods(10_000, 100, "x")), ("a shared text", xls_that_repeats_a_text(1500))];
    let codes = format!("Code;Bezeichnung\n{}", format!("{};{long}\n", "1101 ".repeat(4000)).repeat(5));

    let hospitals = |said| move |case| (case, "hospitals", said);
    let cases = too_large.map(hospitals("zu groß")).into_iter().chain(permitted.map(hospitals("Kopfzeile")));
    for ((what, file), list, said) in
        cases.chain([(("many codes", codes.into_bytes()), "code-lists", "5000 Codes")])
    {
        let server = Launch::demo_on_sqlite().start();
        let answer = server.client("office").send("POST", &format!("/registry/{list}/previews"), file).await;
        assert!(answer.status == 400 && answer.text.contains(said), "{what}: {:.300}", answer.text);
        assert!(peak_mebibytes(server.pid()) < 300, "{what}: {} MiB", peak_mebibytes(server.pid()));
    }
}

#[test]
fn a_password_or_another_kind_of_file_is_named() {
    let error = |file: Vec<u8>| spreadsheet::read(&file).unwrap_err();
    let manifest = "<manifest><file-entry><encryption-data></encryption-data></file-entry></manifest>";
    for file in [
        xls("Workbook", &[record(0x809, &[0, 6, 5, 0]), record(0x2F, &[0; 6])]),
        xls("EncryptedPackage", &[]),
        with_part("workbook.ods", "META-INF/manifest.xml", manifest),
    ] {
        assert!(error(file).to_string().contains("Kennwort"));
    }
    assert!(matches!(error(xls("WordDocument", &[])), SheetError::NotATable));
    assert!(matches!(error(with_part("workbook.ods", "content.xml", "<text/>")), SheetError::NotATable));
    assert!(matches!(
        error(with_part("workbook.ods", "content.xml", "<spreadsheet><table>")),
        SheetError::Damaged(_)
    ));
}

#[test]
fn a_damaged_xls_is_read_or_refused_and_never_ends_the_program() {
    let mut container = cfb::CompoundFile::open(Cursor::new(saved_file("workbook.xls"))).unwrap();
    let mut sound = Vec::new();
    container.open_stream("Workbook").unwrap().read_to_end(&mut sound).unwrap();
    let refused = (0..100).filter(|&seed| {
        let (mut random, mut stream) = (fastrand::Rng::with_seed(seed), sound.clone());
        (0..20).for_each(|_| stream[random.usize(..sound.len())] = random.u8(..));
        spreadsheet::read(&xls("Workbook", &[stream])).is_err()
    });
    assert!((1..100).contains(&refused.count()));
}
