//! Runs the user's command, and rewrites the files that its processes ask for.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde::{Deserialize, Serialize};

use crate::imports::reached_from;
use crate::instrument::{File, Table, USER, rewrite};
use crate::limits::{MAX_FUNCTIONS, POLL};

const SCRIPTS: [(&str, &str); 5] = [
    ("preload.cjs", include_str!("../recorder/preload.cjs")),
    ("files.cjs", include_str!("../recorder/files.cjs")),
    ("describe.cjs", include_str!("../recorder/describe.cjs")),
    ("record.cjs", include_str!("../recorder/record.cjs")),
    ("hooks.mjs", include_str!("../recorder/hooks.mjs")),
];
const TABLE: &str = "table.json";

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
    folder: PathBuf,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Config<'a> {
    libraries: Vec<LibraryFiles<'a>>,
    has_es_modules: bool,
}

#[derive(Serialize)]
struct LibraryFiles<'a> {
    files: std::collections::BTreeSet<PathBuf>,
    folder: &'a Option<PathBuf>,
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
    resolve: &dyn Fn(&Path, &str) -> Option<PathBuf>,
) -> io::Result<Recording> {
    let mut config = Config { libraries: Vec::new(), has_es_modules: expects_es_modules };
    for Library { entries, folder } in libraries {
        let reached = reached_from(entries, resolve);
        config.has_es_modules |= reached.has_es_modules;
        config.libraries.push(LibraryFiles { files: reached.files, folder });
    }
    ["requests", "replies", "traces"].iter().try_for_each(|name| fs::create_dir(folder.join(name)))?;
    SCRIPTS.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
    fs::write(folder.join("config.json"), serde_json::to_vec(&config)?)?;
    let preload = folder.join(SCRIPTS[0].0).to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
    let options = format!("--require \"{preload}\" {}", env::var("NODE_OPTIONS").unwrap_or_default());
    let mut child = shell(command)
        .current_dir(working)
        .env("NODE_OPTIONS", options)
        .stdin(Stdio::null())
        .stdout(io::stderr())
        .spawn()?;
    let mut table = Table::default();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        let requests: Vec<_> = fs::read_dir(folder.join("requests"))?.collect::<Result<_, _>>()?;
        requests.iter().try_for_each(|request| answer(&request.path(), folder, libraries, &mut table))?;
        if requests.is_empty() {
            std::thread::sleep(POLL);
        }
    };
    // This tells a process that has outlived the command not to wait.
    fs::rename(folder.join("requests"), folder.join("unanswered"))?;
    fs::write(folder.join(TABLE), serde_json::to_vec(&table)?)?;
    Ok(Recording { command: command.to_owned(), exit_code: status.code(), folder: folder.to_owned() })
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

fn answer(path: &Path, folder: &Path, libraries: &[Library], table: &mut Table) -> io::Result<()> {
    let reply = folder.join("replies").join(path.file_name().unwrap_or_default());
    let Request { file, owner, is_wrapped, text } = serde_json::from_slice(&fs::read(path)?)?;
    fs::remove_file(path)?;
    if reply.exists() {
        return Ok(());
    }
    let saved = source::read(&file).ok();
    let is_entry = libraries.iter().any(|library| library.entries.contains(&file));
    let entry =
        is_entry.then(|| saved.as_ref().and_then(|it| source::parse_javascript(it)).is_some_and(|it| it.is_module()));
    let about = File { path: file.clone(), owner, is_as_saved: saved.is_some_and(|it| it.text() == text) };
    // A function takes two characters at least.
    let has_room = table.functions.len() + text.len() / 2 < MAX_FUNCTIONS;
    let rewritten = has_room.then(|| rewrite(about, &text, is_wrapped, entry, table)).flatten();
    table.skipped.extend((rewritten.is_none() && owner != USER).then_some(file));
    fs::write(folder.join("reply"), rewritten.unwrap_or(text))?;
    fs::rename(folder.join("reply"), reply)
}

impl Recording {
    pub(crate) fn table(&self) -> io::Result<Table> {
        Ok(serde_json::from_slice(&fs::read(self.folder.join(TABLE))?)?)
    }

    /// One for each process or thread, the earliest first.
    pub(crate) fn traces(&self) -> io::Result<Vec<PathBuf>> {
        let mut all: Vec<_> =
            fs::read_dir(self.folder.join("traces"))?.map(|it| Ok(it?.path())).collect::<io::Result<_>>()?;
        all.sort();
        Ok(all)
    }
}
