//! Doses as exact decimals. Floating point would make 0,1 mg + 0,2 mg a little more than 0,3 mg.

use super::line::{joined, say};
use crate::{
    record::{Dose, Event},
    vocabulary::Vocabulary,
};

const DECIMALS: u32 = 12;

#[derive(Clone, Copy)]
pub(super) struct Amount<'a> {
    /// Amounts can be added and compared if this is the same: "mass", or else the unit itself.
    pub dimension: &'a str,
    unit: &'a str,
    /// The unit as a power of ten of the dimension's smallest.
    power: u32,
    /// In 10^-12 of that smallest unit.
    pub size: u128,
}

/// The app never stores `5.000`, which may be 5 or 5000.
fn parts(amount: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = amount.split_once(['.', ',']).unwrap_or((amount, "0"));
    let is_digits =
        |part: &str| (1..=12).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_thousands = amount.contains('.')
        && whole.len() <= 3
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.ends_with('0');
    (is_digits(whole) && is_digits(fraction) && !may_be_thousands).then_some((whole, fraction))
}

/// A running infusion's rate, which says nothing about how much went in.
pub(super) fn is_rate(event: &Event) -> bool {
    matches!(event, Event::Drug { dose, .. } if dose.unit.contains('/'))
}

pub(super) fn plain_amount(event: &Event) -> Option<String> {
    let Event::Drug { dose, .. } = event else { return None };
    Amount::of(event).map(|_| dose.amount.replace(',', "."))
}

/// `0,5 mg`
pub(super) fn amount_text(Dose { amount, unit }: &Dose) -> String {
    match parts(amount) {
        _ if amount.is_empty() => say!("no-dose"),
        Some(_) => joined([amount.replace('.', ","), unit.clone()], " "),
        None => say!("unclear-dose", amount, unit),
    }
}

impl<'a> Amount<'a> {
    /// Nothing if the dose or its unit is missing or unreadable.
    pub fn of(event: &'a Event) -> Option<Self> {
        let Event::Drug { dose: Dose { amount, unit }, .. } = event else { return None };
        let (whole, fraction) = parts(amount).filter(|_| !unit.is_empty())?;
        let mass = Vocabulary::shipped().dose_unit(unit).and_then(|known| known.mass);
        let power = mass.unwrap_or(0);
        let size = format!("{whole}{fraction:0<width$}", width = (DECIMALS + power) as usize).parse().ok()?;
        Some(Self { dimension: if mass.is_some() { "mass" } else { unit }, unit, power, size })
    }
}

/// `350 µg`, or `500 ml + 2 g`: each sum in the largest unit that was used and leaves it at least 1, else the smallest.
pub(super) fn sum_text(amounts: &[Amount]) -> String {
    let dimensions = super::line::distinct(amounts.iter().map(|amount| amount.dimension.to_owned()));
    let sum = |dimension: String| {
        let mut own: Vec<_> = amounts.iter().filter(|amount| amount.dimension == dimension).collect();
        let size: u128 = own.iter().map(|amount| amount.size).sum();
        own.sort_by_key(|amount| amount.power);
        let one = |amount: &Amount| 10_u128.pow(DECIMALS + amount.power);
        let shown = own.iter().rfind(|amount| size >= one(amount)).unwrap_or(&own[0]);
        let fraction = format!("{:0>width$}", size % one(shown), width = (DECIMALS + shown.power) as usize);
        let number =
            joined([(size / one(shown)).to_string(), fraction.trim_end_matches('0').to_owned()], ",");
        format!("{number} {}", shown.unit)
    };
    joined(dimensions.into_iter().map(sum), " + ")
}
