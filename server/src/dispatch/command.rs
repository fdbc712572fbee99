use std::{
    io::{self, BufRead, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Context, Result};
use rendezvous_client_core::dispatch::{AlarmReader, Catalogue, shipped_catalogues};
use serde_json::json;

use super::{catalogue_file, catalogues};
use crate::{
    app::StoreArgs,
    spreadsheet::{self, TableMapping, decode_text},
    store::audit::Actor,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read one alarm text per line from standard input, and print one JSON object per line
    #[command(
        after_help = "Example:  echo 'A2-VERKEHR 4711: Zirl, Bahnhofstraße / kritisch' | rendezvous dispatch parse"
    )]
    Parse {
        /// Also read the keywords in this spreadsheet
        #[arg(long, value_name = "FILE")]
        catalogue: Option<PathBuf>,
    },
    /// Print the shipped catalogues as JSON, or the one in a file as it would be imported
    Catalogues {
        /// A spreadsheet
        file: Option<PathBuf>,
    },
    /// Import a catalogue. One of the same name is replaced
    Import {
        /// A spreadsheet with the columns Code and Bezeichnung
        file: PathBuf,
        /// What crews see it as
        #[arg(long)]
        name: String,
        /// Who published it, and when
        #[arg(long)]
        origin: String,
        #[command(flatten)]
        store: Box<StoreArgs>,
    },
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let printed = match self {
            Self::Parse { catalogue } => {
                let reader = AlarmReader::new(catalogue.as_deref().map(read_file).transpose()?);
                parse(&reader, io::stdin().lock(), io::stdout().lock())
            }
            Self::Catalogues { file: None } => writeln!(io::stdout(), "{}", json!(shipped_catalogues())),
            Self::Catalogues { file: Some(file) } => writeln!(io::stdout(), "{}", json!([read_file(&file)?])),
            Self::Import { file, name, origin, store } => {
                let keywords = read_file(&file)?.keywords;
                let count = keywords.len();
                let imported = store.open()?.write_blocking(|tx, cx| {
                    catalogues::import(tx, cx, &Actor::operator(), &name, &origin, keywords)
                })?;
                writeln!(io::stdout(), "Imported {count} keywords as `{}`.", imported.id)
            }
        };
        match printed {
            // The reader has seen enough, as `head` does.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(ExitCode::SUCCESS),
            printed => Ok(printed.map(|()| ExitCode::SUCCESS)?),
        }
    }
}

fn read_file(path: &Path) -> Result<Catalogue> {
    let cannot_read = || format!("cannot read {}", path.display());
    let file = spreadsheet::load(path).with_context(cannot_read)?;
    let plan = catalogue_file::read(&file, &TableMapping::default()).with_context(cannot_read)?;
    plan.survey.print_unused(&mut io::stderr())?;
    Ok(catalogues::of_keywords("imported".to_owned(), "imported", "", plan.keywords))
}

/// Answers each line as it comes, so that a pager's output can be piped in.
fn parse(reader: &AlarmReader, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let mut answer = |line: &str| match reader.read(line) {
        Ok(alarm) => writeln!(output, "{}", serde_json::to_string(&alarm)?),
        Err(error) => writeln!(output, "{}", json!({ "error": error.to_string() })),
    };
    // UTF-16 cannot be cut into lines before it is decoded.
    if matches!(
        input.fill_buf()?,
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..]
    ) {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        return decode_text(&bytes).lines().try_for_each(answer);
    }
    for line in input.split(b'\n') {
        decode_text(&line?).trim_end_matches('\r').split('\r').try_for_each(&mut answer)?;
    }
    Ok(())
}
