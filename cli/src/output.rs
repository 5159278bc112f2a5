//! Where reports, witnesses and logs go.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice};
use report::{Context, Format, Report};

use crate::error::Error;

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct OutputArgs {
    /// The form of the report [default: pretty]
    #[arg(long)]
    format: Option<Format>,
    /// Write the report to FILE instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write each error's witness program into DIR
    #[arg(long, value_name = "DIR")]
    pub witness_dir: Option<PathBuf>,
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
        self.witness_dir
            .iter()
            .try_for_each(|folder| std::fs::create_dir_all(folder).map_err(Error::file("write", folder)))
    }

    pub fn check_patch(&self, is_made: bool) -> Result<(), Error> {
        if self.format == Some(Format::Patch) && !is_made {
            return Err(Error::Usage(
                "--format patch shows the fixes that --diff has proved. Add --diff to the check".to_owned(),
            ));
        }
        Ok(())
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
        self.witness_dir.as_ref().map_or(Ok(()), |folder| crate::witnesses::write(report, folder))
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
        let checkout = std::env::var_os("GITHUB_WORKSPACE").map(|folder| crate::resolve::real(Path::new(&folder)));
        let inside = checkout.and_then(|checkout| crate::paths::working().strip_prefix(checkout).ok());
        let subfolder = inside.filter(|inside| inside.file_name().is_some()).map(crate::paths::with_slashes);
        Context { coloured, subfolder }
    }
}

fn format_by_extension(file: &Path) -> Option<&str> {
    match file.extension()?.to_str()? {
        "md" => Some("markdown"),
        extension => ["html", "json", "sarif"].contains(&extension).then_some(extension),
    }
}

/// Replaces a file in one step, so that no reader sees half of it and a failure leaves the old one.
pub fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    // Devices and pipes, such as /dev/stdout, cannot be replaced.
    if path.metadata().is_ok_and(|file| !file.is_file()) || path.starts_with("/dev") {
        return std::fs::write(path, text).map_err(Error::file("write", path));
    }
    Replacement::prepare(path, text.as_bytes())?.commit()
}

/// A file's new contents, written beside it with its mode and its owner.
pub struct Replacement {
    file: tempfile::NamedTempFile,
    path: PathBuf,
    /// Only a privileged user can give a file away. Others write through the old one, which keeps its owner.
    has_same_owner: bool,
}

impl Replacement {
    pub fn prepare(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let real = crate::resolve::real(path);
        let write = || {
            let create = |name: &Path| std::fs::File::create_new(name);
            let mut file = tempfile::Builder::new().make_in(real.parent().unwrap_or(&real), create)?;
            file.write_all(bytes)?;
            let existing = real.metadata().ok();
            let has_same_owner = existing.as_ref().is_none_or(|existing| copy_owner(existing, file.as_file()));
            existing.iter().try_for_each(|existing| file.as_file().set_permissions(existing.permissions()))?;
            Ok(Self { file, path: path.to_owned(), has_same_owner })
        };
        write().map_err(Error::file("write", path))
    }

    pub fn commit(self) -> Result<(), Error> {
        let done = match self.has_same_owner {
            true => self.file.persist(crate::resolve::real(&self.path)).map(drop).map_err(|failure| failure.error),
            false => std::fs::read(self.file.path()).and_then(|bytes| std::fs::write(&self.path, bytes)),
        };
        done.map_err(Error::file("write", &self.path))
    }
}

#[cfg(unix)]
fn copy_owner(from: &std::fs::Metadata, to: &std::fs::File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(to, Some(from.uid()), Some(from.gid())).is_ok()
}

#[cfg(not(unix))]
fn copy_owner(_: &std::fs::Metadata, _: &std::fs::File) -> bool {
    true
}

/// Waits until no other run is replacing a file. The file itself cannot carry the lock, since each run writes a new one.
pub fn lock_beside(file: &Path) -> Result<std::fs::File, Error> {
    let lock = match cfg!(unix) {
        true => std::fs::File::open(crate::resolve::real(file).with_file_name("")),
        false => std::fs::File::create(std::env::temp_dir().join("tscheck-baseline.lock")),
    };
    lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(Error::file("lock", file))
}

pub fn create_parent(file: &Path) -> Result<(), Error> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Error::file("write", file))
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::system("write the output")(error)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn log(message: &str) {
    let _ = writeln!(io::stderr(), "{}", report::for_terminal(message));
}
