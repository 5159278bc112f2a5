//! `--draft`: prints a declaration file, or writes a folder of them.

use std::path::Path;
use std::sync::Arc;

use engine::{Draft, Job, Session};
use project::files::{create_parent, write_file};
use project::{Context, Error};

use crate::process::{log, print};

pub fn run(jobs: &[Job], folder: Option<&Path>, context: &Arc<Context>) -> Result<u8, Error> {
    let [job] = jobs else { return Err(Error::Usage(format!("--draft takes one target, and got {}", jobs.len()))) };
    let draft = Session::new(context.clone()).draft(job, folder.is_some())?;
    match folder {
        Some(folder) => write(&draft, folder, context)?,
        None => print(&draft.files[0].printed.text)?,
    }
    for file in &draft.files {
        file.unsettled.iter().for_each(|remark| log(&format!("{}: {remark}", file.path)));
        log(&format!("{}: types that are still unknown: {}", file.path, file.printed.unknowns));
    }
    Ok(0)
}

fn write(draft: &Draft, folder: &Path, context: &Context) -> Result<(), Error> {
    let files: Vec<_> =
        draft.folder(folder, context)?.into_iter().map(|(name, text)| (folder.join(name), text)).collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::Usage(format!("{} exists, and a draft overwrites nothing", path.display())));
    }
    files.iter().try_for_each(|(path, text)| create_parent(path).and_then(|()| write_file(path, text)))
}
