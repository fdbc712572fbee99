use super::{
    definitions::IndicatorDescription,
    report::{QualityCase, QualityFigures, QualityReport},
};
use crate::{
    extract::Download,
    spreadsheet::{Cell, CsvWriter},
};

fn decimal(number: Option<f64>) -> Cell<'static> {
    number.map_or(Cell::Empty, |number| Cell::Decimal(number, 1))
}

fn download(name: String, writer: CsvWriter) -> Download {
    Download { name, content_type: CsvWriter::CONTENT_TYPE, bytes: writer.finish() }
}

/// A row for each indicator, station and month, and one for the whole period.
pub(super) fn figures(report: &QualityReport) -> Download {
    let mut writer = CsvWriter::new([
        "Indikator (eigene Definition)",
        "Wache",
        "Monat",
        "Zähler",
        "Nenner",
        "Anteil in %",
        "Median",
        "95. Perzentil",
        "Einheit",
    ]);
    for indicator in &report.indicators {
        let IndicatorDescription { title, unit, .. } = &indicator.description;
        for series in [&indicator.total].into_iter().chain(&indicator.stations) {
            let months = report.months.iter().map(String::as_str).zip(&series.months);
            for (month, figures) in months.chain([("Zeitraum", &series.period)]) {
                let QualityFigures { numerator, denominator, median, p95 } = *figures;
                let share = (denominator > 0).then(|| 100.0 * numerator as f64 / denominator as f64);
                let names = [title.as_str(), &series.name, month].map(Cell::from);
                let counts = [numerator, denominator].map(|count| Cell::Integer(count as i64));
                writer.row(
                    names
                        .into_iter()
                        .chain(counts)
                        .chain([share, median, p95].map(decimal))
                        .chain([unit.as_deref().into()]),
                );
            }
        }
    }
    let ends = [report.months.first(), report.months.last()].map(|month| month.map_or("", String::as_str));
    download(format!("Qualitaet_{}.csv", ends.join("_")), writer)
}

pub(super) fn cases(indicator: &IndicatorDescription, cases: &[QualityCase]) -> Download {
    let mut writer =
        CsvWriter::new(["Datum", "Wachen", "Auftragsnummern", "Im Zähler", "Wert", "Einheit", "Protokoll"]);
    for case in cases {
        writer.row([
            case.date.into(),
            case.stations.join(", ").into(),
            case.order_numbers.join(", ").into(),
            if case.met { "ja" } else { "nein" }.into(),
            decimal(case.value),
            indicator.unit.as_deref().into(),
            case.record.to_string().into(),
        ]);
    }
    download(format!("Qualitaet_{}.csv", indicator.id), writer)
}
