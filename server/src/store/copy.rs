//! Copying a whole store, between any two databases: backups, restores and moves.

use sha2::{Digest, Sha256};

use super::{Result, Store, StoreError, Tx, value::Value};

/// A table's number of rows, and a checksum of them that ignores their order.
#[derive(Debug, PartialEq, Eq)]
pub struct TableDigest {
    pub table: String,
    pub rows: u64,
    checksum: u128,
}

struct Table {
    name: String,
    columns: Vec<String>,
}

impl Table {
    fn select(&self) -> String {
        format!("SELECT {} FROM {}", self.columns.join(", "), self.name)
    }

    fn insert(&self) -> String {
        let parameters: Vec<_> = (1..=self.columns.len()).map(|number| format!("${number}")).collect();
        format!("INSERT INTO {} ({}) VALUES ({})", self.name, self.columns.join(", "), parameters.join(", "))
    }

    fn digest(&self, tx: &mut Tx, mut also: impl FnMut(&[Value]) -> Result<()>) -> Result<TableDigest> {
        let mut digest = TableDigest { table: self.name.clone(), rows: 0, checksum: 0 };
        tx.connection.query(&self.select(), &[], &mut |row| {
            digest.rows += 1;
            digest.checksum = digest.checksum.wrapping_add(checksum(row));
            also(row)
        })?;
        Ok(digest)
    }
}

fn checksum(row: &[Value]) -> u128 {
    let mut hash = Sha256::new();
    let mut add = |kind: u8, bytes: &[u8]| {
        hash.update([kind]);
        hash.update(bytes.len().to_be_bytes());
        hash.update(bytes);
    };
    for value in row {
        match value {
            Value::Null => add(0, &[]),
            Value::Int(number) => add(1, &number.to_be_bytes()),
            Value::Text(text) => add(2, text.as_bytes()),
            Value::Blob(bytes) => add(3, bytes),
        }
    }
    hash.finalize().iter().take(16).fold(0, |sum, byte| sum << 8 | u128::from(*byte))
}

/// The schema's tables, each after those that it refers to. Both databases have the same.
fn tables() -> Result<&'static [Table]> {
    static TABLES: std::sync::OnceLock<Vec<Table>> = std::sync::OnceLock::new();
    if let Some(tables) = TABLES.get() {
        return Ok(tables);
    }
    let tables = Store::in_memory()?.read(|tx| {
        let listing =
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> 'migrations' ORDER BY rowid";
        let mut tables = Vec::new();
        for name in tx.values::<String>(listing, args![])? {
            let columns = tx.values("SELECT name FROM pragma_table_info($1)", args![name])?;
            tables.push(Table { name, columns });
        }
        Ok::<_, StoreError>(tables)
    })?;
    Ok(TABLES.get_or_init(|| tables))
}

impl Tx<'_> {
    /// Copies this snapshot into an empty store, and reads it back to compare.
    pub fn copy_to(&mut self, target: &mut Tx) -> Result<Vec<TableDigest>> {
        let mut digests = Vec::new();
        for table in tables()? {
            if target.exists(&format!("SELECT 1 FROM {} LIMIT 1", table.name), args![])? {
                return Err(StoreError::NotEmpty);
            }
        }
        for table in tables()? {
            let insert = table.insert();
            let digest = table.digest(self, |row| target.run(&insert, row))?;
            if table.digest(target, |_| Ok(()))? != digest {
                return Err(StoreError::Damaged(format!("the copy of table {} differs", table.name)));
            }
            digests.push(digest);
        }
        Ok(digests)
    }
}
