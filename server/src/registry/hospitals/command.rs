//! `rendezvous hospitals`.

use std::{io::Write, path::PathBuf};

use anyhow::{Context, Result};

use super::{HospitalImport, HospitalPreview, ImportedHospital, import, preview};
use crate::{
    app::StoreArgs,
    registry::command::{print_skipped, read_sheet},
    spreadsheet::{TableMapping, padded_digits},
    store::audit::Actor,
};

#[derive(clap::Subcommand)]
pub enum HospitalsCommand {
    /// Match the registry's hospital directory to our hospitals. Changes nothing without --apply
    Import(ImportArgs),
}

#[derive(clap::Args)]
pub struct ImportArgs {
    /// The directory as xlsx, xls, ods or CSV, with the columns Nummer and Klinik, and optionally Ort
    file: PathBuf,
    /// Take the column with this heading as Nummer, Klinik or Ort, or with nothing after `=` leave it out
    #[arg(long, value_name = "HEADING=COLUMN")]
    column: Vec<String>,
    /// Leave out the sheet with this name
    #[arg(long, value_name = "NAME")]
    skip_sheet: Vec<String>,
    /// Say that one of our hospitals, by the id in the preview, is the row with this number
    #[arg(long, value_name = "ID=NUMBER")]
    assign: Vec<String>,
    /// Add no hospital; only give ours their numbers
    #[arg(long)]
    only_known: bool,
    /// Stop offering our hospitals that the directory lacks
    #[arg(long)]
    retire_absent: bool,
    /// Store the result
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    store: StoreArgs,
}

impl HospitalsCommand {
    pub fn run(self, out: &mut impl Write) -> Result<()> {
        let Self::Import(args) = self;
        let (app, file) = (args.store.open()?, read_sheet(&args.file)?);
        let mut mapping = TableMapping { skip_sheets: args.skip_sheet, ..TableMapping::default() };
        for typed in &args.column {
            let (heading, column) = typed.rsplit_once('=').context("--column takes HEADING=COLUMN")?;
            mapping.columns.insert(heading.to_owned(), column.to_owned());
        }
        let HospitalPreview { mut plan, survey } =
            app.read_blocking(|tx, cx| preview(tx, cx, &file, mapping))?;
        for assignment in &args.assign {
            let (id, number) = assignment.split_once('=').context("--assign takes ID=NUMBER")?;
            let fault = |what| format!("--assign {assignment}: {what}");
            plan.hospitals
                .iter()
                .find(|hospital| hospital.id == id)
                .with_context(|| fault("no hospital has this id"))?;
            plan.rows
                .iter_mut()
                .filter(|row| row.matched.as_deref() == Some(id))
                .for_each(|row| row.matched = None);
            let row = plan
                .rows
                .iter_mut()
                .find(|row| padded_digits(number, row.nummer_zk.len()).as_ref() == Some(&row.nummer_zk));
            row.with_context(|| fault("no row has this number"))?.matched = Some(id.to_owned());
        }
        plan.rows.retain(|row| row.matched.is_some() || !args.only_known);

        for row in &plan.rows {
            let (number, name) = (&row.nummer_zk, &row.name);
            match plan.hospitals.iter().find(|hospital| row.matched.as_ref() == Some(&hospital.id)) {
                Some(ours) if ours.nummer_zk == *number => {
                    writeln!(out, "matched   {number} {name} = {}", ours.id)?
                }
                Some(ours) => {
                    writeln!(out, "matched   {number} {name} = {} (was {})", ours.id, ours.nummer_zk)?
                }
                None if row.suggestions.is_empty() => writeln!(out, "new       {number} {name}")?,
                None => writeln!(out, "new       {number} {name}; perhaps {}", row.suggestions.join(" | "))?,
            }
        }
        plan.hospitals.retain(|ours| {
            !ours.retired && plan.rows.iter().all(|row| row.matched.as_ref() != Some(&ours.id))
        });
        for ours in &plan.hospitals {
            writeln!(out, "absent    {} {} = {}", ours.nummer_zk, ours.name, ours.id)?;
        }
        print_skipped(&plan.skipped, out)?;
        survey.print_unused(out)?;
        if !args.apply {
            return Ok(writeln!(out, "\nNothing was stored. Decide with --assign, and store with --apply.")?);
        }
        let rows = plan.rows.into_iter().map(|row| ImportedHospital {
            name: row.name,
            nummer_zk: row.nummer_zk,
            hospital: row.matched,
        });
        let retire = plan.hospitals.into_iter().map(|ours| ours.id).filter(|_| args.retire_absent);
        let decided = HospitalImport { rows: rows.collect(), retire: retire.collect() };
        let result = app.write_blocking(|tx, cx| import(tx, cx, &Actor::operator(), decided))?;
        Ok(writeln!(
            out,
            "\nStored. Added: {}. Updated: {}. Retired: {}.",
            result.added, result.updated, result.retired
        )?)
    }
}
