//! Settings from a TOML file. Its keys are the flags' names, and flags and environment win.

use std::{env, fs, path::PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Command;

/// The file has to be known before the command line can be parsed with its defaults.
fn named_file() -> Option<PathBuf> {
    let mut args = env::args_os();
    while let Some(arg) = args.next() {
        if arg == "--config" {
            return args.next().map(PathBuf::from);
        }
        if let Some(path) = arg.to_str().and_then(|arg| arg.strip_prefix("--config=")) {
            return Some(path.into());
        }
    }
    env::var_os("RENDEZVOUS_CONFIG").map(PathBuf::from)
}

pub fn apply(mut command: Command) -> Result<Command> {
    let Some(path) = named_file() else { return Ok(command) };
    let text =
        fs::read(&path).with_context(|| format!("cannot read the settings file {}", path.display()))?;
    let text = String::from_utf8(text).with_context(|| format!("save {} as UTF-8", path.display()))?;
    // The parser's own report quotes the line, which may hold the database's password.
    let settings: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = before.filter(|byte| *byte == b'\n').count() + 1;
        anyhow!("{} is not valid TOML: line {line}: {}", path.display(), error.message())
    })?;
    for (name, value) in settings {
        let flag = name.replace('_', "-");
        if !has_setting(&command, &flag) {
            bail!("{}: there is no setting `{name}`; `rendezvous serve --help` lists them", path.display());
        }
        let values = match value {
            toml::Value::Array(values) => values.iter().map(as_argument).collect(),
            value => vec![as_argument(&value)],
        };
        command = with_default(command, &flag, &values);
    }
    Ok(command)
}

fn as_argument(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// A setting is a flag that also has an environment variable.
fn is_setting(arg: &clap::Arg, flag: &str) -> bool {
    arg.get_long() == Some(flag) && arg.get_env().is_some()
}

fn has_setting(command: &Command, flag: &str) -> bool {
    command.get_arguments().any(|arg| is_setting(arg, flag))
        || command.get_subcommands().any(|command| has_setting(command, flag))
}

fn with_default(command: Command, flag: &str, values: &[String]) -> Command {
    // Hidden from `--help`, because a database URL holds a password.
    let set = |arg: clap::Arg| arg.default_values(values.to_vec()).hide_default_value(true);
    command
        .mut_args(|arg| if is_setting(&arg, flag) { set(arg) } else { arg })
        .mut_subcommands(|command| with_default(command, flag, values))
}
