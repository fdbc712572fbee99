//! Builds the web app into `OUT_DIR`, from where it is embedded.
//!
//! `RENDEZVOUS_WEB_DIST` names a finished build to embed instead. A debug build does not follow edits
//! under `web/`, so that they recompile no Rust: `./dev` and `tests/run` serve the web app from a folder.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

const OLDEST_NODE: (u32, u32) = (20, 19);
const INSTALL_NODE: &str = "Rendezvous builds its web app with Node.js 20.19 or newer and npm. \
    Install both (Debian 13: `apt install nodejs npm`; macOS: `brew install node`; \
    otherwise see nodejs.org), then run this command again.";

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            println!("cargo::error={error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../migrations");
    println!("cargo::rerun-if-env-changed=RENDEZVOUS_WEB_DIST");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let dist = out.join("dist");
    if let Some(finished) = env::var_os("RENDEZVOUS_WEB_DIST") {
        println!("cargo::rerun-if-changed={}", finished.display());
        return mirror(Path::new(&finished), &dist);
    }
    check_node()?;

    // A copy is built, because the sources may be read-only, as under `cargo install --git`.
    let (sources, copy) = (Path::new("../web"), out.join("web"));
    fs::create_dir_all(&copy)?;
    for entry in fs::read_dir(&copy)? {
        let entry = entry?;
        if entry.file_name() != "node_modules" {
            remove(&entry.path())?;
        }
    }
    for entry in fs::read_dir(sources)? {
        let entry = entry?;
        if entry.file_name() != "node_modules" && entry.file_name() != "dist" {
            if env::var("PROFILE").is_ok_and(|profile| profile == "release") {
                println!("cargo::rerun-if-changed={}", entry.path().display());
            }
            mirror(&entry.path(), &copy.join(entry.file_name()))?;
        }
    }

    let lock = fs::read(copy.join("package-lock.json"))?;
    let installed = copy.join("node_modules/.installed-lock");
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(&copy, &["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"])?;
        fs::write(installed, lock)?;
    }
    npm(&copy, &["run", "build"])?;
    mirror(&copy.join("dist"), &dist)
}

fn check_node() -> io::Result<()> {
    let output = Command::new("node").arg("--version").output();
    let output = output.map_err(|_| io::Error::other(format!("Node.js was not found. {INSTALL_NODE}")))?;
    let version = String::from_utf8_lossy(&output.stdout);
    let mut numbers = version.trim().trim_start_matches('v').split('.').map(|part| part.parse().unwrap_or(0));
    if (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)) < OLDEST_NODE {
        return Err(io::Error::other(format!("Node.js {} is too old. {INSTALL_NODE}", version.trim())));
    }
    Ok(())
}

fn npm(folder: &Path, args: &[&str]) -> io::Result<()> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let status = Command::new(program).args(args).current_dir(folder).stdout(io::stderr()).status();
    match status.map_err(|_| io::Error::other(format!("npm was not found. {INSTALL_NODE}")))? {
        status if status.success() => Ok(()),
        status => {
            Err(io::Error::other(format!("`npm {}` failed ({status}); see its output.", args.join(" "))))
        }
    }
}

fn mirror(from: &Path, to: &Path) -> io::Result<()> {
    remove(to)?;
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        mirror(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}

fn remove(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
