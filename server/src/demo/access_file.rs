//! `access.json`, and the links made from it.

use std::{collections::BTreeMap, fs, io::Write, path::Path};

use anyhow::Context as _;
use data_encoding::BASE64URL_NOPAD;
use serde::{Deserialize, Serialize};

use super::master_data::{PIN, UNITS, unit_id};
use crate::{
    Context,
    access::{Caller, devices, tokens},
    problem::Result,
    store::{Tx, tokens::TokenKind},
};

const FILE: &str = "access.json";

#[derive(Clone, Serialize, Deserialize)]
pub struct Access {
    pub units: BTreeMap<String, UnitAccess>,
    pub office: String,
    pub dispatch: String,
    pub hospital: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct UnitAccess {
    pub token: String,
    pub staff: String,
    pub pin: String,
}

impl Access {
    pub fn issue(tx: &mut Tx, cx: &Context) -> Result<Self> {
        let mut units = BTreeMap::new();
        for (id, name, _, _, staff) in UNITS {
            let (_, token) = devices::add(tx, cx, &unit_id(id), &format!("Tablet {name}"))?;
            units.insert(id.to_owned(), UnitAccess { token, staff: staff.to_owned(), pin: PIN.to_owned() });
        }
        let mut token_of = |account| tokens::issue(tx, cx, TokenKind::Api, account, "Demo");
        Ok(Self {
            units,
            office: token_of("office")?,
            dispatch: token_of("dispatch")?,
            hospital: token_of("hospital")?,
        })
    }

    /// Whether the file belongs to this store. What was revoked in the demo stays revoked.
    pub fn is_valid(&self, tx: &mut Tx, cx: &Context) -> bool {
        Caller::of_token(tx, cx, &self.office).is_ok()
    }

    /// A missing or damaged file only means that new tokens are issued.
    pub fn load(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(FILE)).ok()?).ok()
    }

    pub fn save(&self, folder: &Path) -> anyhow::Result<()> {
        let write = || {
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            writeln!(file, "{:#}", serde_json::json!(self))?;
            file.as_file().sync_all()?;
            file.persist(folder.join(FILE)).map_err(std::io::Error::from)
        };
        write().map(drop).with_context(|| format!("cannot write {}", folder.join(FILE).display()))
    }

    pub fn links(&self, url: &str) -> String {
        let everything = BASE64URL_NOPAD.encode(serde_json::json!(self).to_string().as_bytes());
        let mut links = vec![("Start page", format!("/demo/#{everything}"))];
        links.extend(self.units.iter().map(|(id, UnitAccess { token, staff, pin })| {
            (id.as_str(), format!("/?device={id}#token={token}&staff={staff}&pin={pin}"))
        }));
        links.push(("Office", format!("/office/#token={}", self.office)));
        links.push(("Dispatch", format!("/dispatch/#token={}", self.dispatch)));
        links.push(("Hospital", format!("/hospital/#token={}", self.hospital)));
        let lines: String =
            links.iter().map(|(role, link)| format!("\n  {role:<11} {url}{link}\n")).collect();
        format!("This is a demo with invented data. Every PIN is {PIN}.\n{lines}")
    }
}
