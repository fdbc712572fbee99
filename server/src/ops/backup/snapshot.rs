//! Making a backup: copy, verify, drop what was erased meanwhile, write.

use std::{
    fs::File,
    io::Seek,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use jiff::Timestamp;
use rendezvous_client_core::ids::DocumentId;
use serde_json::json;

use super::{
    encryption::Recipients,
    files::{Unpublished, folder_of, scratch_in},
};
use crate::{
    App,
    ops::verify::{Report, verify},
    records,
    store::{
        Tx,
        audit::{Actor, AuditAction},
        installation::{Fact, Note},
    },
};

const PAGE: usize = 1000;
/// Erasures that never end must not prevent the backup.
const MOST_ROUNDS: usize = 3;

pub struct Snapshot {
    pub report: Report,
    copy: App,
    file: File,
    folder: PathBuf,
    taken_at: Timestamp,
    /// The audit log's last row in the copy.
    row: i64,
    /// The last one that has been searched for erasures.
    followed: i64,
}

impl Snapshot {
    pub fn take(app: &App, folder: &Path) -> Result<Self> {
        let (store, file) = scratch_in(folder)?.open()?;
        let (copy, taken_at) = (App::new(store, (*app.settings).clone()), Timestamp::now());
        let copied = app.store.read(|source| copy.store.write(|target| source.copy_to(target)));
        copied.with_context(|| format!("cannot copy the store into {}", folder.display()))?;
        let (report, (row, _)) = (verify(&copy)?, copy.store.read(|tx| tx.audit_end())?);
        Ok(Self { report, copy, file, folder: folder.to_owned(), taken_at, row, followed: row })
    }

    pub fn save(mut self, app: &App, actor: &Actor, path: &Path, recipients: &Recipients) -> Result<Report> {
        let mut erased = self.erased_meanwhile(app)?;
        for round in 1..=MOST_ROUNDS {
            if !self.copy.write_blocking(|tx, cx| erase_whole_records(tx, cx.now, &erased))? {
                self = Self::take(app, &self.folder)?;
            }
            let mut written = Unpublished::in_folder(folder_of(path))?;
            self.file.rewind()?;
            let copied = recipients.copy(&mut self.file, &mut written.file);
            copied
                .and_then(|()| Ok(written.file.sync_all()?))
                .with_context(|| format!("cannot write {}", path.display()))?;
            erased = self.erased_meanwhile(app)?;
            if erased.is_empty() || round == MOST_ROUNDS {
                written.publish(path)?;
                break;
            }
        }
        if self.report.faults.is_empty() {
            let noted = app.write_blocking(|tx, cx| {
                tx.set_fact(Fact::BackedUpTo, &self.taken_at)?;
                tx.set_note(Note::BackedUpToRow, &self.row)?;
                let detail = json!({ "records": self.report.records });
                Ok(tx.audit(cx.now, actor, AuditAction::Backup, None, detail)?)
            });
            noted.with_context(|| {
                format!("{} is written and in order, but the store cannot note that", path.display())
            })?;
        }
        Ok(self.report)
    }

    fn erased_meanwhile(&mut self, app: &App) -> Result<Vec<DocumentId>> {
        let mut erased = Vec::new();
        loop {
            let rows = app.store.read(|tx| tx.audit_after(self.followed, PAGE))?;
            self.followed = rows.last().map_or(self.followed, |last| last.seq);
            erased.extend(
                rows.iter().filter(|row| row.action == AuditAction::Erase).filter_map(|row| row.document),
            );
            if rows.len() < PAGE {
                return Ok(erased);
            }
        }
    }
}

/// Answers false if that would take a record apart, because a link in the copy has since been taken back.
fn erase_whole_records(tx: &mut Tx, now: Timestamp, erased: &[DocumentId]) -> crate::problem::Result<bool> {
    for &id in erased {
        if !tx.linked_documents(id)?.iter().all(|document| erased.contains(&document.id)) {
            return Ok(false);
        }
        // A row of the copy's own would fork the audit chain.
        records::erase_unlogged(tx, now, id)?;
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use rendezvous_client_core::ids::JoinCode;

    use super::*;
    use crate::{
        access::{Device, sessions},
        demo,
        ops::backup::read_backup,
        settings::Settings,
        store::Store,
        sync::write_entries,
    };

    #[test]
    fn a_record_that_is_erased_after_the_snapshot_is_not_in_the_file() {
        for was_linked in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let app = App::new(Store::in_memory().unwrap(), Settings::default());
            let prepare = app.write_blocking(|tx, cx| {
                demo::install(tx, false)?;
                tx.set_fact(Fact::Id, &"store-1")?;
                let device = Device { id: "tablet".into(), unit: "rtw-1".parse().unwrap() };
                let ids = [(1, "Unverwechselbar"), (2, "Bleibtbestehen")].map(|(seed, name)| {
                    let id =
                        records::join(tx, cx, &device, &JoinCode::from_random([seed; 10]), None).unwrap().id;
                    write_entries(tx, cx.now, id, &[("a", json!(name).to_string())], &device.actor())
                        .unwrap();
                    id
                });
                if was_linked {
                    tx.move_document(ids[1], ids[0])?;
                }
                Ok((ids, sessions::add_administrator(tx, "chef", "")?))
            });
            let ([erased, kept], office) = prepare.unwrap();

            let snapshot = Snapshot::take(&app, folder.path()).unwrap();
            let erase = app.write_blocking(|tx, cx| {
                tx.move_document(kept, kept)?;
                records::erase(tx, cx, &office, erased, &records::Reason::new(Some("Übung"))?)
            });
            erase.unwrap();
            let path = folder.path().join("backup");
            snapshot.save(&app, &Actor::operator(), &path, &Recipients::default()).unwrap();

            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            assert!(!text.contains("Unverwechselbar") && text.contains("Bleibtbestehen"), "{was_linked}");
            let backup = App::new(read_backup(&path, None, folder.path()).unwrap(), Settings::default());
            let report = verify(&backup).unwrap();
            assert_eq!((report.records, report.faults), (1, Vec::new()));
        }
    }
}
