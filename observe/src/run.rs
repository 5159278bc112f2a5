//! Runs the user's command, and rewrites the files that its processes ask for.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde::{Deserialize, Serialize};

use crate::imports::{Resolve, reached_from};
use crate::instrument::{File, Table, rewrite};
use crate::limits::POLL;
use crate::records::{Config, LibraryFiles, Records};

/// A library to watch, by real paths.
pub struct Library {
    pub entries: Vec<PathBuf>,
    /// Its folder, if that holds nothing of the user's.
    pub folder: Option<PathBuf>,
}

/// A command that has run, and where its records are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recording {
    pub command: String,
    /// `None` if a signal ended it.
    pub exit_code: Option<i32>,
    pub records: Records,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    file: PathBuf,
    owner: i32,
    is_wrapped: bool,
    text: String,
}

/// Runs `command` in `working`, unconfined, with its output on standard error. `folder` is empty, and gets the records.
/// `expects_es_modules`: the user's own files may be such. `resolve` finds what a file imports.
pub fn record(
    command: &str,
    (working, folder): (&Path, &Path),
    libraries: &[Library],
    expects_es_modules: bool,
    resolve: Resolve,
) -> io::Result<Recording> {
    let mut config = Config { libraries: Vec::new(), has_es_modules: expects_es_modules, contained: None };
    for Library { entries, folder } in libraries {
        let reached = reached_from(entries, resolve);
        config.has_es_modules |= reached.has_es_modules;
        config.libraries.push(LibraryFiles { entries: entries.clone(), files: reached.files, folder: folder.clone() });
    }
    let records = Records::start(folder)?;
    records.configure(&config)?;
    let preload = folder.join("preload.cjs").to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
    let options = format!("--require \"{preload}\" {}", env::var("NODE_OPTIONS").unwrap_or_default());
    let mut child = shell(command)
        .current_dir(working)
        .env("NODE_OPTIONS", options)
        .stdin(Stdio::null())
        .stdout(io::stderr())
        .spawn()?;
    let mut table = Table::of(&libraries.iter().map(|it| it.entries.clone()).collect::<Vec<_>>());
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        let requests: Vec<_> = fs::read_dir(folder.join("requests"))?.collect::<Result<_, _>>()?;
        requests.iter().try_for_each(|request| answer(&request.path(), folder, &mut table))?;
        if requests.is_empty() {
            std::thread::sleep(POLL);
        }
    };
    // This tells a process that has outlived the command not to wait.
    fs::rename(folder.join("requests"), folder.join("unanswered"))?;
    records.finish(&table)?;
    Ok(Recording { command: command.to_owned(), exit_code: status.code(), records })
}

#[cfg(unix)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", command]);
    shell
}

#[cfg(windows)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd.exe");
    std::os::windows::process::CommandExt::raw_arg(&mut shell, format!("/d /s /c \"{command}\""));
    shell
}

fn answer(path: &Path, folder: &Path, table: &mut Table) -> io::Result<()> {
    let reply = folder.join("replies").join(path.file_name().unwrap_or_default());
    let Request { file, owner, is_wrapped, text } = serde_json::from_slice(&fs::read(path)?)?;
    fs::remove_file(path)?;
    if reply.exists() {
        return Ok(());
    }
    let is_as_saved = source::read(&file).is_ok_and(|it| it.text() == text);
    let rewritten = rewrite(File { path: file, owner, is_as_saved }, &text, is_wrapped, table);
    fs::write(folder.join("reply"), rewritten.unwrap_or(text))?;
    fs::rename(folder.join("reply"), reply)
}
