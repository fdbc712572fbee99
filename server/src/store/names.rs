//! What people, vehicles and places are called, now and at an earlier time.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Result, Tx, fleet::Hospital, value::Json};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Bearer {
    /// The installation has one, whose id is empty.
    Service,
    Station,
    Vehicle,
    Staff,
    /// By its login, which is what the office's entries and signatures name.
    Account,
    Hospital,
}

stored_as_text!(Bearer);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub name: String,
    /// A hospital's number.
    pub detail: Option<String>,
}

from_row!(Name { name, detail });

const SERVICE: &str = "service-name";

impl Tx<'_> {
    pub(crate) fn present_name(&mut self, bearer: Bearer, id: &str) -> Result<Option<Name>> {
        let plain = |name| Name { name, detail: None };
        let sql = match bearer {
            Bearer::Service => {
                let stored = self.value("SELECT value FROM installation WHERE name = $1", args![SERVICE])?;
                return Ok(stored.map(|Json(name)| plain(name)));
            }
            Bearer::Station => "SELECT name, CAST(NULL AS TEXT) FROM stations WHERE id = $1",
            Bearer::Vehicle => "SELECT name, CAST(NULL AS TEXT) FROM units WHERE id = $1",
            Bearer::Staff => "SELECT name, CAST(NULL AS TEXT) FROM staff WHERE id = $1",
            Bearer::Account => "SELECT name, CAST(NULL AS TEXT) FROM accounts WHERE login = $1",
            Bearer::Hospital => "SELECT name, nummer_zk FROM hospitals WHERE id = $1",
        };
        self.row(sql, args![id])
    }

    /// The present name, unless it has changed since `at`.
    pub(crate) fn name_at(
        &mut self,
        bearer: Bearer,
        id: &str,
        at: Option<Timestamp>,
    ) -> Result<Option<Name>> {
        let sql = "SELECT name, detail FROM former_names
            WHERE kind = $1 AND id = $2 AND changed_at > $3 AND name IS NOT NULL ORDER BY changed_at LIMIT 1";
        let former = at.map(|at| self.row(sql, args![bearer, id, at])).transpose()?.flatten();
        former.map_or_else(|| self.present_name(bearer, id), |name| Ok(Some(name)))
    }

    /// With the names and numbers of that time. One that was added since is left out if its number was in use.
    pub(crate) fn hospitals_at(&mut self, at: Option<Timestamp>) -> Result<Vec<Hospital>> {
        let mut hospitals = self.hospitals()?;
        let Some(at) = at else { return Ok(hospitals) };
        let newest_first: Vec<(String, Option<String>, Option<String>)> = self.rows(
            "SELECT id, name, detail FROM former_names WHERE kind = $1 AND changed_at > $2 ORDER BY changed_at DESC",
            args![Bearer::Hospital, at],
        )?;
        let mut added = Vec::new();
        for (id, name, number) in newest_first {
            match (hospitals.iter_mut().find(|hospital| hospital.id == id), name.zip(number)) {
                (Some(hospital), Some(former)) => (hospital.name, hospital.nummer_zk) = former,
                _ => added.push(id),
            }
        }
        let (mut later, mut of_the_time): (Vec<_>, Vec<_>) =
            hospitals.into_iter().partition(|hospital| added.contains(&hospital.id));
        later.retain(|new| of_the_time.iter().all(|old| old.nummer_zk != new.nummer_zk));
        of_the_time.extend(later);
        Ok(of_the_time)
    }

    /// Whatever saves master data calls this first, so no route, import or command can forget it.
    pub(super) fn keep_former_name(
        &mut self,
        bearer: Bearer,
        id: &str,
        name: &str,
        detail: Option<&str>,
    ) -> Result<()> {
        let (name, detail) = match self.present_name(bearer, id)? {
            Some(old) if old.name == name && old.detail.as_deref() == detail => return Ok(()),
            Some(old) => (Some(old.name), old.detail),
            None if matches!(bearer, Bearer::Hospital) => (None, None),
            None => return Ok(()),
        };
        // The released `save_` functions are given no time.
        self.run(
            "INSERT INTO former_names (kind, id, changed_at, name, detail) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT DO NOTHING",
            args![bearer, id, Timestamp::now(), name, detail],
        )
    }

    pub(crate) fn service_name(&mut self) -> Result<Option<String>> {
        Ok(self.present_name(Bearer::Service, "")?.map(|service| service.name))
    }

    pub(crate) fn save_service_name(&mut self, name: &str) -> Result<()> {
        self.keep_former_name(Bearer::Service, "", name, None)?;
        self.set_named_fact(SERVICE, &name)
    }
}
