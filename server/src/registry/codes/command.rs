//! `rendezvous codes`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::{Context, Result, bail};

use super::{
    CodeImport, CodePlan, CodePreview, import,
    import::{CodeAssignment, ImportedCode},
    plan::{PlannedCode, PlannedTerm},
    preview, rerender, status,
};
use crate::{
    App,
    app::StoreArgs,
    registry::command::{print_skipped, read_sheet},
    spreadsheet::padded_digits,
    store::audit::Actor,
};

#[derive(clap::Subcommand)]
pub enum CodesCommand {
    /// Match the registry's "Codes" sheet to our terms. Changes nothing without --apply
    Import(ImportArgs),
    /// Show how many terms and exports still have provisional codes
    Status(StoreArgs),
    /// Give exports with provisional codes a new revision. Nobody has to sign again
    Rerender(StoreArgs),
}

#[derive(clap::Args)]
pub struct ImportArgs {
    /// The sheet, as xlsx, xls, ods or CSV
    file: PathBuf,
    /// The list of rows for which the sheet names none: Diagnose, Medikament or Infusion
    #[arg(long, value_name = "FIELD")]
    field: Option<String>,
    /// Give a term this code; with no code, leave it as it is. May be repeated
    #[arg(long, value_name = "[FIELD/]TERM=CODE")]
    assign: Vec<String>,
    /// Ask about each term for which the sheet has similar rows
    #[arg(long)]
    ask: bool,
    /// Give the remaining terms the "Sonstige" code of their group, where the sheet has one
    #[arg(long)]
    use_group_codes: bool,
    /// Do not add this row as a new term. May be repeated
    #[arg(long, value_name = "[FIELD/]CODE")]
    no_term: Vec<String>,
    /// Forget what earlier imports brought for these lists
    #[arg(long)]
    replace: bool,
    /// Store the result
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    store: StoreArgs,
}

impl CodesCommand {
    pub fn run(self, out: &mut impl Write) -> Result<()> {
        match self {
            Self::Import(args) => args.run(out),
            Self::Status(store) => print_status(&store.open()?, out),
            Self::Rerender(store) => {
                let app = store.open()?;
                let (mut revised, mut unchanged, mut cursor) = (0, 0, None);
                loop {
                    let batch = app.write_blocking(|tx, cx| rerender(tx, cx, None, cursor))?;
                    (revised, unchanged, cursor) =
                        (revised + batch.revised, unchanged + batch.unchanged, batch.next);
                    if cursor.is_none() {
                        writeln!(out, "New revisions: {revised}. Unchanged: {unchanged}.")?;
                        return print_status(&app, out);
                    }
                }
            }
        }
    }
}

fn print_status(app: &App, out: &mut impl Write) -> Result<()> {
    let status = app.read_blocking(|tx, cx| status(tx, cx, None))?;
    for list in status.lists {
        let (field, codes) = (list.field, list.official_codes);
        writeln!(
            out,
            "{field}: {codes} imported codes; {} of {} terms are provisional",
            list.provisional_terms, list.terms
        )?;
    }
    Ok(writeln!(out, "Exports with provisional codes: {}", status.provisional_exports)?)
}

/// Whether `[FIELD/]NAME` means this item.
fn means(typed: &str, field: &str, name: &str) -> bool {
    typed == name || typed.split_once('/') == Some((field, name))
}

impl ImportArgs {
    fn run(self, out: &mut impl Write) -> Result<()> {
        let (app, file) = (self.store.open()?, read_sheet(&self.file)?);
        let CodePreview { mut plan, survey } =
            app.read_blocking(|_, cx| preview(&cx.rulebook, &file, self.field.as_deref()))?;
        self.decide(&mut plan, out)?;
        let is_declined = |typed: &String, code: &PlannedCode| means(typed, &code.field, &code.code);
        if let Some(typed) =
            self.no_term.iter().find(|typed| !plan.codes.iter().any(|code| is_declined(typed, code)))
        {
            bail!("--no-term {typed}: the sheet has no such code");
        }
        let codes = plan.codes.iter().enumerate().map(|(index, planned)| {
            let PlannedCode { field, code, label, group, .. } = planned;
            let add_term = plan.terms.iter().all(|term| term.matched != Some(index))
                && !self.no_term.iter().any(|typed| is_declined(typed, planned));
            ImportedCode {
                field: field.clone(),
                code: code.clone(),
                label: label.clone(),
                group: group.clone(),
                add_term,
            }
        });
        let assignments = plan.terms.iter().filter_map(|term| {
            let code = plan.codes[term.matched?].code.clone();
            Some(CodeAssignment { field: term.field.clone(), term: term.term.clone(), code })
        });
        let decided =
            CodeImport { codes: codes.collect(), assignments: assignments.collect(), replace: self.replace };
        survey.print_unused(out)?;
        print_plan(&plan, &decided, out)?;
        if !self.apply {
            writeln!(
                out,
                "Nothing was stored. Decide with --ask, --assign or --use-group-codes, and store with --apply."
            )?;
            return Ok(());
        }
        app.write_blocking(|tx, cx| import(tx, cx, &Actor::operator(), decided))?;
        writeln!(
            out,
            "Stored. Devices get the lists at their next sync; `rendezvous codes rerender` renews the exports."
        )?;
        print_status(&app, out)
    }

    fn decide(&self, plan: &mut CodePlan, out: &mut impl Write) -> Result<()> {
        let CodePlan { codes, terms, .. } = plan;
        let mut decided = Vec::new();
        for assignment in &self.assign {
            let (typed, code) = assignment.split_once('=').context("--assign takes TERM=CODE")?;
            let named: Vec<usize> = (0..terms.len())
                .filter(|&index| means(typed, &terms[index].field, &terms[index].term))
                .collect();
            let [index] = named[..] else {
                bail!(
                    "--assign {assignment}: `{typed}` must name one term of the sheet's lists, as the preview prints it"
                );
            };
            let row = || {
                find_code(codes, &terms[index], code)
                    .with_context(|| format!("--assign {assignment}: the sheet has no such code"))
            };
            terms[index].matched = (!code.is_empty()).then(row).transpose()?;
            decided.push(index);
        }
        for (index, term) in terms.iter_mut().enumerate() {
            if decided.contains(&index) || term.matched.is_some() || !term.provisional {
                continue;
            }
            if self.ask && !term.suggestions.is_empty() {
                term.matched = ask(codes, term, out)?;
            }
            term.matched = term.matched.or(term.group_code.filter(|_| self.use_group_codes));
        }
        Ok(())
    }
}

fn find_code(codes: &[PlannedCode], term: &PlannedTerm, typed: &str) -> Option<usize> {
    let code = padded_digits(typed.trim(), term.code.len())?;
    let fits = |index: &usize| codes[*index].field == term.field && codes[*index].code == code;
    term.suggestions.iter().copied().find(fits).or_else(|| (0..codes.len()).find(fits))
}

fn ask(codes: &[PlannedCode], term: &PlannedTerm, out: &mut impl Write) -> Result<Option<usize>> {
    writeln!(out, "\n{} ({}, {})", term.label, term.field, term.group)?;
    for &index in term.suggestions.iter().chain(&term.group_code) {
        writeln!(out, "    {} {}", codes[index].code, codes[index].label)?;
    }
    loop {
        write!(out, "Its code, or Enter to leave it open: ")?;
        out.flush()?;
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        match find_code(codes, term, &answer) {
            None if !answer.trim().is_empty() => writeln!(out, "The list {} has no such code.", term.field)?,
            found => return Ok(found),
        }
    }
}

fn print_plan(plan: &CodePlan, decided: &CodeImport, out: &mut impl Write) -> Result<()> {
    let row = |index: usize| format!("{} {}", plan.codes[index].code, plan.codes[index].label);
    let open: Vec<_> = plan.terms.iter().filter(|term| term.matched.is_none() && term.provisional).collect();
    let new: Vec<_> = decided.codes.iter().filter(|code| code.add_term).collect();
    for term in &plan.terms {
        let Some(index) = term.matched else { continue };
        let is_correction = !term.provisional && plan.codes[index].code != term.code;
        let was = if is_correction { format!(" (was {})", term.code) } else { String::new() };
        writeln!(out, "matched   {}/{} = {}{was}", term.field, term.term, row(index))?;
    }
    for term in &open {
        let hints: Vec<String> =
            term.suggestions.iter().chain(&term.group_code).map(|&index| row(index)).collect();
        let hints = if hints.is_empty() { String::new() } else { format!("; perhaps {}", hints.join(" | ")) };
        writeln!(out, "open      {}/{} \"{}\"{hints}", term.field, term.term, term.label)?;
    }
    for code in &new {
        writeln!(out, "new term  {}/{} {}", code.field, code.code, code.label)?;
    }
    print_skipped(&plan.skipped, out)?;
    let (codes, matched, skipped) = (plan.codes.len(), decided.assignments.len(), plan.skipped.len());
    let (open, new) = (open.len(), new.len());
    Ok(writeln!(
        out,
        "\nCodes read: {codes}. Terms matched: {matched}, still provisional: {open}, new: {new}. Rows skipped: {skipped}."
    )?)
}
