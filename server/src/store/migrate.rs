//! Numbered migrations. A store's format is the number of the last one applied.

use include_dir::Dir;

use super::{Result, StoreError, Tx};

pub fn run(tx: &mut Tx, migrations: &Dir) -> Result<()> {
    let mut files: Vec<_> = migrations.files().collect();
    files.sort_by_key(|file| file.path());
    tx.connection.script("CREATE TABLE IF NOT EXISTS migrations (number BIGINT PRIMARY KEY)")?;
    let (found, known) = (tx.format()?, files.len() as i64);
    if found > known {
        return Err(StoreError::TooNew { found, known });
    }
    for (number, file) in (1_i64..).zip(files).filter(|(number, _)| *number > found) {
        tx.connection.script(file.contents_utf8().expect("migrations are UTF-8"))?;
        tx.run("INSERT INTO migrations (number) VALUES ($1)", args![number])?;
    }
    Ok(())
}

impl Tx<'_> {
    pub fn integrity_faults(&mut self) -> Result<Vec<String>> {
        self.connection.integrity_check().map_or(Ok(Vec::new()), |sql| self.values(sql, args![]))
    }

    pub fn format(&mut self) -> Result<i64> {
        self.number("SELECT MAX(number) FROM migrations", args![])
    }
}
