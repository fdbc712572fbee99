//! What a transaction promises on either database, although PostgreSQL gets its statements in batches.

use jiff::Timestamp;
use rendezvous_client_core::DocumentId;
use rendezvous_server::store::{
    Store, StoreError, Tx,
    audit::{Actor, AuditAction},
    changes::ChangeRow,
};
use rendezvous_tests::shared_database;
use serde_json::json;

fn store() -> Store {
    shared_database().map_or_else(Store::in_memory, |url| Store::postgres(&url, None)).unwrap()
}

fn log(tx: &mut Tx, rows: usize) -> Result<(), StoreError> {
    (0..rows).try_for_each(|index| {
        tx.audit(Timestamp::now(), &Actor::server(), AuditAction::Read, None, json!(index)).map(drop)
    })
}

#[test]
fn a_transaction_reads_all_that_it_has_written() {
    let rows = store().write(|tx| log(tx, 2500).and_then(|()| tx.audit_after(0, 9999))).unwrap();
    assert_eq!(rows.len(), 2500);
    assert!(rows.windows(2).all(|pair| pair[1].hash == pair[1].chained_hash(&pair[0].hash)));
}

#[test]
fn a_failed_statement_names_its_cause_and_takes_the_whole_transaction_with_it() {
    let store = store();
    let row = ChangeRow { position: 0, device: None, unit: None, at: Timestamp::now(), bytes: vec![1] };
    for (before, after) in [(0, 0), (3, 0), (3, 3), (40, 2500)] {
        let outcome = store.write(|tx| {
            log(tx, before)?;
            tx.add_changes(DocumentId::from_bytes([7; 16]), &row)?;
            log(tx, after)
        });
        let error = outcome.unwrap_err().to_string();
        assert!(error.to_lowercase().contains("foreign key"), "{error}");
    }
    store.write(|tx| log(tx, 1)).unwrap();
    assert_eq!(store.read(|tx| tx.audit_end()).unwrap().0, 1);
}

#[test]
fn work_that_gives_up_leaves_nothing_for_the_next_transaction() {
    let store = store();
    assert!(store.write(|tx| log(tx, 3).and(Err::<(), _>(StoreError::NotEmpty))).is_err());
    store.write(|tx| log(tx, 1)).unwrap();
    assert_eq!(store.read(|tx| tx.audit_after(0, 9)).unwrap().len(), 1);
}
