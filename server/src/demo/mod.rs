//! The demo: an invented service, with a token for every role.

mod access_file;
mod master_data;
pub mod year;

use std::path::Path;

use anyhow::{Result, bail};

use crate::{App, store::installation::Fact};
pub use access_file::{Access, UnitAccess};
pub use master_data::install;
pub use year::routes;

/// Fills an empty store, or recognises one that a demo filled.
pub fn prepare(app: &App, folder: &Path) -> Result<Access> {
    let known = Access::load(folder);
    let access = app.write_blocking(|tx, cx| {
        if !tx.is_demo()? {
            if tx.fact::<String>(Fact::Id)?.is_some() {
                return Ok(None);
            }
            install(tx, true)?;
        }
        match known {
            Some(access) if access.is_valid(tx, cx) => Ok(Some(access)),
            _ => Access::issue(tx, cx).map(Some),
        }
    })?;
    let Some(access) = access else {
        bail!("this store is not a demo's, and may hold real records; name another folder with --data");
    };
    access.save(folder)?;
    Ok(access)
}
