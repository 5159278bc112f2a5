//! Where reports, witnesses and logs go.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice};
use project::Error;
use project::files::{create_parent, write_file};
use report::{Context, Format, Report};

use crate::attachments::{write_patches, write_witnesses};
use crate::process::{log, print};

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct OutputArgs {
    /// The form of the report [default: pretty]
    #[arg(long)]
    format: Option<Format>,
    /// Write the report to FILE instead of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write each error's witness program into DIR
    #[arg(long, value_name = "DIR")]
    pub witness_dir: Option<PathBuf>,
    /// Write each target's part of the patch of --diff into DIR
    #[arg(long, value_name = "DIR")]
    patch_dir: Option<PathBuf>,
    /// Let warnings fail the run too
    #[arg(long)]
    pub deny_warnings: bool,
    /// When to colour the report; `auto` follows the terminal and NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

impl OutputArgs {
    /// Fails now if the report could not be written later, so that no work is lost to a mistyped path.
    pub fn prepare(&self) -> Result<(), Error> {
        if let Some(file) = self.output.as_ref().filter(|file| file.is_dir()) {
            return Err(Error::Usage(format!("{} is a folder. --output names a file", file.display())));
        }
        self.output.as_deref().map_or(Ok(()), create_parent)?;
        let mut folders = self.witness_dir.iter().chain(&self.patch_dir);
        folders.try_for_each(|folder| std::fs::create_dir_all(folder).map_err(Error::file("write", folder)))
    }

    pub fn check_patch(&self, is_made: bool) -> Result<(), Error> {
        let flag = match self.format {
            Some(Format::Patch) => Some("--format patch shows"),
            _ => self.patch_dir.as_ref().map(|_| "--patch-dir gets"),
        };
        let unmade =
            |flag| Err(Error::Usage(format!("{flag} the fixes that --diff has proved. Add --diff to the check")));
        flag.filter(|_| !is_made).map_or(Ok(()), unmade)
    }

    /// Under `--diff` the patch is what is written, unless another format is asked for.
    pub fn expect_patch(&mut self, is_made: bool) -> Result<(), Error> {
        self.check_patch(is_made)?;
        self.format = self.format.or(is_made.then_some(Format::Patch));
        Ok(())
    }

    pub fn has_patch(&self, report: &Report) -> bool {
        self.format == Some(Format::Patch) && report.targets.iter().any(|target| !target.repaired.is_empty())
    }

    pub fn write(&self, report: &Report) -> Result<(), Error> {
        let text = report::render(report, self.format.unwrap_or(Format::Pretty), &self.context());
        match &self.output {
            Some(file) => {
                write_file(file, &text)?;
                log(&self.summary(report));
                if let Some(format) = format_by_extension(file).filter(|_| self.format.is_none()) {
                    log(&format!(
                        "{} holds plain text. For what its name suggests, add --format {format}",
                        file.display()
                    ));
                }
            }
            None if self.format == Some(Format::Patch) => {
                // A file or a pipe gets every byte, so that the patch applies.
                print(&if io::stdout().is_terminal() && !text.is_empty() {
                    report::for_terminal(&text) + "\n"
                } else {
                    text
                })?;
                log(&self.summary(report));
            }
            None => print(&text)?,
        }
        self.patch_dir.as_ref().map_or(Ok(()), |folder| write_patches(report, folder))?;
        self.witness_dir.as_ref().map_or(Ok(()), |folder| write_witnesses(report, folder))
    }

    fn summary(&self, report: &Report) -> String {
        if self.format == Some(Format::Patch) { report.patch_summary() } else { report.summary() }
    }

    fn context(&self) -> Context {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let coloured = match self.color {
            ColorChoice::Auto => self.output.is_none() && io::stdout().is_terminal() && !is_set("NO_COLOR") && !is_dumb,
            choice => choice == ColorChoice::Always,
        };
        let checkout = std::env::var_os("GITHUB_WORKSPACE").map(|folder| project::paths::real(Path::new(&folder)));
        let working = project::paths::real(Path::new("."));
        let inside = checkout.and_then(|checkout| working.strip_prefix(checkout).ok());
        let subfolder = inside.filter(|inside| inside.file_name().is_some()).map(project::paths::with_slashes);
        Context { coloured, subfolder }
    }
}

fn format_by_extension(file: &Path) -> Option<&str> {
    match file.extension()?.to_str()? {
        "md" => Some("markdown"),
        extension => ["html", "json", "sarif"].contains(&extension).then_some(extension),
    }
}
