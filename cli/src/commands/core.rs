//! `tscheck core`: prints what a declaration file claims, as JSON.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use project::{Error, FileHost, paths};
use tscore::{Core, Options};

use crate::process;

#[derive(clap::Args)]
pub struct Arguments {
    /// The declaration file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The `declare module` block to describe, where the file has several
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let file = paths::real(&arguments.file);
    let context = process::context(None, Vec::new());
    let host = Arc::new(FileHost::around(&context, &file, &[]));
    let options = Options { module_name: arguments.module.clone(), ..Options::default() };
    let core = Core::load(&file, host.clone(), &options)
        .map_err(|error| host.support_error().cloned().unwrap_or_else(|| Error::Declarations(error.into())))?;
    let names = context.names();
    process::print(&format!("{:#}\n", core.to_json(&|file: &Path| names.file(file))))
}
