//! The two catalogues in `data/dispatch`. They are compiled in, so a fault in them fails every test.

use std::sync::LazyLock;

use serde::Deserialize;

use super::catalogue::{Catalogue, GlossaryTerm, Keyword, KeywordGroup, PhysicianSent, ResponseOrder};

pub(super) const TIROL: &str = "tirol";
pub(super) const MPDS: &str = "mpds";

pub fn shipped_catalogues() -> &'static [Catalogue] {
    static SHIPPED: LazyLock<[Catalogue; 2]> = LazyLock::new(|| [tirol(), mpds()]);
    &*SHIPPED
}

#[derive(Deserialize)]
struct TirolFile {
    name: String,
    origin: String,
    orders: Vec<TirolOrder>,
    categories: Vec<TirolCategory>,
    glossary: Vec<GlossaryTerm>,
}

#[derive(Deserialize)]
struct TirolOrder {
    #[serde(flatten)]
    order: ResponseOrder,
    #[serde(rename = "EinsatzArt")]
    einsatz_art: Option<String>,
    transfer: Option<String>,
}

#[derive(Deserialize)]
struct TirolCategory {
    #[serde(flatten)]
    group: KeywordGroup,
    #[serde(default)]
    transfer: bool,
}

fn tirol() -> Catalogue {
    let file: TirolFile =
        toml::from_str(include_str!("../../data/dispatch/tirol.toml")).expect("tirol.toml is well formed");
    let combine =
        |TirolOrder { order, einsatz_art, transfer }: &TirolOrder, category: &TirolCategory| Keyword {
            code: format!("{}-{}", order.code, category.group.code),
            label: category.group.label.clone(),
            response: Some(order.code.clone()),
            group: Some(category.group.code.clone()),
            physician: order.physician,
            einsatz_art: if category.transfer { transfer.clone() } else { einsatz_art.clone() },
            ..Keyword::default()
        };
    let keywords = file
        .categories
        .iter()
        .flat_map(|category| file.orders.iter().map(move |order| combine(order, category)))
        .collect();
    Catalogue {
        id: TIROL.to_owned(),
        name: file.name,
        origin: file.origin,
        orders: file.orders.into_iter().map(|row| row.order).collect(),
        groups: file.categories.into_iter().map(|row| row.group).collect(),
        glossary: file.glossary,
        keywords,
    }
}

#[derive(Deserialize)]
struct MpdsFile {
    name: String,
    origin: String,
    responses: Vec<MpdsResponse>,
    #[serde(rename = "protocols")]
    cards: Vec<MpdsCard>,
}

#[derive(Deserialize)]
struct MpdsResponse {
    code: String,
    physician: PhysicianSent,
}

#[derive(Deserialize)]
struct MpdsCard {
    #[serde(flatten)]
    group: KeywordGroup,
    #[serde(rename = "EinsatzArt")]
    einsatz_art: Option<String>,
}

fn mpds() -> Catalogue {
    let file: MpdsFile =
        toml::from_str(include_str!("../../data/dispatch/mpds.toml")).expect("mpds.toml is well formed");
    let keywords = include_str!("../../data/dispatch/mpds.tsv")
        .lines()
        .skip(1)
        .map(|line| mpds_keyword(&file, line).unwrap_or_else(|| panic!("mpds.tsv has a bad line: {line}")))
        .collect();
    Catalogue {
        id: MPDS.to_owned(),
        name: file.name,
        origin: file.origin,
        orders: Vec::new(),
        groups: file.cards.into_iter().map(|row| row.group).collect(),
        glossary: Vec::new(),
        keywords,
    }
}

fn mpds_keyword(file: &MpdsFile, line: &str) -> Option<Keyword> {
    let [code, card, level, suffix, label, response] = line.split('\t').collect::<Vec<_>>()[..] else {
        return None;
    };
    Some(Keyword {
        code: code.to_owned(),
        label: label.to_owned(),
        response: Some(response.to_owned()),
        group: Some(card.to_owned()),
        level: Some(level.to_owned()),
        suffix: (!suffix.is_empty()).then(|| suffix.to_owned()),
        physician: file.responses.iter().find(|class| class.code == response)?.physician,
        einsatz_art: file.cards.iter().find(|row| row.group.code == card)?.einsatz_art.clone(),
    })
}
