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
    // One that has data must still open, for its backup.
    if found == 0 {
        tx.require_unicode()?;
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

    pub(crate) fn require_unicode(&mut self) -> Result<()> {
        let Some(sql) = self.connection.narrow_encoding_check() else { return Ok(()) };
        self.value::<String>(sql, args![])?.map_or(Ok(()), |encoding| {
            Err(StoreError::Unavailable(format!(
                "its encoding is {encoding}, which cannot hold every name; make one with `createdb --encoding UTF8 \
                 --locale C --template template0`, and bring any records over with `backup` and `restore`"
            )))
        })
    }

    pub fn format(&mut self) -> Result<i64> {
        self.number("SELECT MAX(number) FROM migrations", args![])
    }
}
