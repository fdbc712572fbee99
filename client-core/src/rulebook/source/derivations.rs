use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    Result, Source,
    conditions::{Vocabulary, key_of, ranges_of, step},
    fail, within,
};
use crate::rulebook::{
    Condition, CprPart, Derivation, DerivationMethod, Field, FieldFormat, ImpliedMeasure, KeyFields,
    ProjectionRules,
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProjectionSource {
    contact: Option<String>,
    handover: Option<String>,
    first_minutes: u16,
    handover_minutes: u16,
    after_handover_minutes: u16,
    no_patient: Option<String>,
    seen_without_patient: Vec<String>,
    exported_first: Option<String>,
    also_exported: BTreeMap<String, String>,
    identity: Option<KeySource>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeySource {
    key: String,
    scope: String,
    date: String,
}

#[derive(Deserialize)]
pub(super) struct DerivationSource {
    fields: Vec<String>,
    when: Option<String>,
    #[serde(default)]
    overrides_entry: bool,
    otherwise: Option<String>,
    #[serde(flatten)]
    method: MethodSource,
}

#[derive(Deserialize)]
#[serde(tag = "from", rename_all = "kebab-case", deny_unknown_fields)]
enum MethodSource {
    FirstFinding {},
    HandoverFinding {},
    LatestFinding {},
    Measures {
        #[serde(default)]
        implied: Vec<ImpliedMeasure>,
    },
    Drugs {},
    FirstDrug {
        of: String,
        codes: String,
    },
    TickedTerms {
        leading: String,
    },
    TickedCodes {},
    Cpr {
        step: String,
        #[serde(default)]
        last: bool,
        take: CprPart,
    },
    EarlierUnit {
        unit: String,
        time: String,
        yes: String,
        no: String,
    },
    OtherUnit {
        prefer: String,
    },
    LocalDate {
        of: String,
    },
    Age {
        born: String,
        on: String,
    },
    Cases {
        cases: Vec<Case>,
    },
    Score {
        parts: BTreeMap<String, Vec<Band>>,
        least: u16,
        unknown: String,
    },
    Difference {
        of: String,
        minus: String,
        unknown: String,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    when: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Band {
    when: String,
    points: Option<u16>,
}

/// A field that is picked from the timeline appears there under its name without the 1 or 2.
pub(super) fn name_findings(source: &Source, fields: &mut [Field]) {
    use MethodSource::{FirstFinding, HandoverFinding, LatestFinding};
    for given in &source.derivations {
        if matches!(given.method, FirstFinding {} | HandoverFinding {} | LatestFinding {}) {
            let listed = |field: &&mut Field| {
                given.fields.contains(&field.name) || given.fields.contains(&field.element)
            };
            for field in fields.iter_mut().filter(listed) {
                field.finding = Some(field.name.trim_end_matches(['1', '2']).to_owned());
            }
        }
    }
}

pub(super) fn compile(source: &Source, vocabulary: &Vocabulary<'_>) -> Result<ProjectionRules> {
    let none = ProjectionSource::default();
    let given = source.projection.as_ref().unwrap_or(&none);
    let instant = |name: &Option<String>| {
        name.as_ref().map(|name| typed(vocabulary, name, &[FieldFormat::Instant])).transpose()
    };
    let condition =
        |text: &Option<String>| text.as_ref().map_or(Ok(Condition::NEVER), |text| vocabulary.condition(text));
    let also_exported =
        |(name, when): (&String, &String)| Ok((vocabulary.section(name)?, vocabulary.condition(when)?));
    let identity = |given: &KeySource| {
        let text = |name| typed(vocabulary, name, &[FieldFormat::Text]);
        let date = typed(vocabulary, &given.date, &[FieldFormat::Date])?;
        Ok(KeyFields { key: text(&given.key)?, scope: text(&given.scope)?, date })
    };
    let derivations = source.derivations.iter().flat_map(|given| {
        given.fields.iter().map(move |name| derivation(vocabulary, given, name).map_err(within(name)))
    });
    Ok(ProjectionRules {
        contact: instant(&given.contact)?,
        handover: instant(&given.handover)?,
        first_minutes: given.first_minutes,
        handover_minutes: given.handover_minutes,
        after_handover_minutes: given.after_handover_minutes,
        no_patient: condition(&given.no_patient)?,
        seen_without_patient: given
            .seen_without_patient
            .iter()
            .map(|name| vocabulary.field(name))
            .collect::<Result<_>>()?,
        exported_first: condition(&given.exported_first)?,
        also_exported: given.also_exported.iter().map(also_exported).collect::<Result<_>>()?,
        identity: given.identity.as_ref().map(identity).transpose()?,
        derivations: derivations.collect::<Result<_>>()?,
    })
}

fn typed(vocabulary: &Vocabulary<'_>, name: &str, formats: &[FieldFormat]) -> Result<usize> {
    let index = vocabulary.field(name)?;
    match formats.contains(&vocabulary.fields[index].format) {
        true => Ok(index),
        false => fail(format!("{name} must have one of the formats {formats:?}")),
    }
}

fn derivation(vocabulary: &Vocabulary<'_>, given: &DerivationSource, name: &str) -> Result<Derivation> {
    use {DerivationMethod as Method, FieldFormat as Format, MethodSource as Given};
    let field = vocabulary.field(name)?;
    let condition = |text: &str| vocabulary.condition(&vocabulary.about(field, text));
    let value = |text: &String| key_of(&vocabulary.fields[field], text).map(|_| text.clone());
    let instant = |name: &str| typed(vocabulary, name, &[Format::Instant]);
    let date = |name: &str| typed(vocabulary, name, &[Format::Date, Format::BirthMonth]);
    let method = match &given.method {
        Given::FirstFinding {} => Method::FirstFinding,
        Given::HandoverFinding {} => Method::HandoverFinding,
        Given::LatestFinding {} => Method::LatestFinding,
        Given::Measures { implied } => {
            for measure in implied {
                [&measure.code]
                    .into_iter()
                    .chain(&measure.unless)
                    .try_for_each(|code| value(code).map(drop))?;
                if vocabulary.fields.iter().all(|field| field.finding.as_ref() != Some(&measure.finding)) {
                    return fail(format!("there is no finding {:?}", measure.finding));
                }
            }
            Method::Measures { implied: implied.clone() }
        }
        Given::Drugs {} => Method::Drugs,
        Given::FirstDrug { of, codes } => {
            instant(name)?;
            let list = vocabulary.field(of)?;
            Method::FirstDrug { field: list, ranges: ranges_of(&vocabulary.fields[list], codes)? }
        }
        Given::TickedTerms { leading } => Method::TickedTerms { leading: leading.clone() },
        Given::TickedCodes {} => Method::TickedCodes,
        Given::Cpr { step: given, last, take } => {
            match take {
                CprPart::At => instant(name).map(drop)?,
                CprPart::Code(code) => value(code).map(drop)?,
                CprPart::By => {}
            }
            Method::Cpr { step: step(given)?, last: *last, take: take.clone() }
        }
        Given::EarlierUnit { unit, time, yes, no } => Method::EarlierUnit {
            unit: condition(unit)?,
            time: instant(time)?,
            yes: value(yes)?,
            no: value(no)?,
        },
        Given::OtherUnit { prefer } => Method::OtherUnit { prefer: condition(prefer)? },
        Given::LocalDate { of } => Method::LocalDate { of: instant(of)? },
        Given::Age { born, on } => {
            typed(vocabulary, name, &[Format::Age])?;
            Method::Age { born: date(born)?, on: date(on)? }
        }
        Given::Cases { cases } => {
            let case = |case: &Case| Ok((condition(&case.when)?, value(&case.value)?));
            Method::Cases { cases: cases.iter().map(case).collect::<Result<_>>()? }
        }
        Given::Score { parts, least, unknown } => {
            let part = |bands: &Vec<Band>| {
                bands.iter().map(|band| Ok((condition(&band.when)?, band.points))).collect()
            };
            Method::Score {
                parts: parts.values().map(part).collect::<Result<_>>()?,
                least: *least,
                unknown: value(unknown)?,
            }
        }
        Given::Difference { of, minus, unknown } => Method::Difference {
            of: vocabulary.field(of)?,
            minus: vocabulary.field(minus)?,
            unknown: value(unknown)?,
        },
    };
    Ok(Derivation {
        field,
        when: given.when.as_deref().map_or(Ok(Condition::ALWAYS), condition)?,
        overrides_entry: given.overrides_entry,
        method,
        otherwise: given.otherwise.as_ref().map(value).transpose()?,
    })
}
