//! The few questions that `--changed-since` asks git. Only a partial clone is written to, when it fetches files.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use project::{Error, paths};

pub struct Repository {
    pub root: PathBuf,
}

impl Repository {
    pub fn around(folder: &Path) -> Result<Self, Error> {
        let root = Self { root: folder.into() }.line(&["rev-parse", "--show-toplevel"]);
        let root = root.map_err(|error| Error::Git(format!("--changed-since needs a git repository: {error}")))?;
        Ok(Self { root: paths::real(Path::new(&root)) })
    }

    /// The commit where this branch left `reference`, so that later work there counts neither for nor against it.
    pub fn fork_point(&self, reference: &str) -> Result<String, Error> {
        let Some(commit) = self.commit(reference) else {
            return Err(Error::Git(format!("git knows no commit named {reference}. {}", self.how_to_fetch(reference))));
        };
        match self.line(&["merge-base", &commit, "HEAD"]) {
            Err(_) if self.is_shallow() => Err(Error::Git(format!(
                "git cannot tell where this branch left {reference}. {}",
                self.how_to_fetch(reference)
            ))),
            found => Ok(found.unwrap_or(commit)),
        }
    }

    fn commit(&self, reference: &str) -> Option<String> {
        self.line(&["rev-parse", "--verify", "--end-of-options", &format!("{reference}^{{commit}}")]).ok()
    }

    fn is_shallow(&self) -> bool {
        self.line(&["rev-parse", "--is-shallow-repository"]).is_ok_and(|answer| answer == "true")
    }

    /// A clone of a single branch fetches no other unless it is named.
    fn how_to_fetch(&self, reference: &str) -> String {
        let remotes = self.line(&["remote"]).unwrap_or_default();
        let mut on_remotes = remotes.lines().map(|remote| format!("{remote}/{reference}"));
        let is_plain = !reference.contains(['~', '^', '@']);
        if let Some(meant) =
            on_remotes.find(|name| is_plain && self.commit(name).is_some() && self.commit(reference).is_none())
        {
            return format!("Did you mean {meant}?");
        }
        let branch =
            reference.split_once('/').filter(|(remote, _)| is_plain && remotes.lines().any(|it| it == *remote));
        let wanted = branch.map(|(remote, branch)| format!(" {remote} {branch}:refs/remotes/{reference}"));
        match (self.is_shallow(), wanted) {
            (true, wanted) => format!(
                "This clone is shallow. Run `git fetch --unshallow{}`, or in GitHub Actions give actions/checkout `fetch-depth: 0`",
                wanted.unwrap_or_default()
            ),
            (false, Some(wanted)) => format!("Check the name, or run `git fetch{wanted}`"),
            (false, None) => "Check the name, or fetch it first".to_owned(),
        }
    }

    /// The old and the new path of each tracked file that was moved since `commit`.
    pub fn renamed(&self, commit: &str) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
        let arguments =
            ["diff", "--name-status", "-z", "--find-renames", "--diff-filter=R", "--no-relative", commit, "--"];
        let fields = self.paths(self.git(&arguments))?;
        Ok(fields.as_chunks().0.iter().map(|[_, old, new]| (self.root.join(old), self.root.join(new))).collect())
    }

    /// The text that a file had at a commit.
    pub fn text_at(&self, commit: &str, file: &Path) -> Option<String> {
        let file = project::paths::with_slashes(file.strip_prefix(&self.root).ok()?);
        run(self.git(&["cat-file", "blob", &format!("{commit}:{file}")])).ok()
    }

    /// The files that differ from `commit`, whether or not the change is committed or the file is tracked.
    pub fn changed(&self, commit: &str) -> Result<Vec<PathBuf>, Error> {
        let tracked =
            self.paths(self.git(&["diff", "--name-only", "-z", "--no-renames", "--no-relative", commit, "--"]))?;
        Ok([tracked, self.paths(self.git(&["ls-files", "-z", "--others", "--exclude-standard"]))?].concat())
    }

    /// The outermost files and folders that git ignores.
    pub fn ignored(&self) -> Result<Vec<PathBuf>, Error> {
        self.paths(self.git(&["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"]))
    }

    /// Reads the list of a commit's files into an index of our own.
    pub fn tree(&self, commit: &str, index: PathBuf) -> Result<Tree<'_>, Error> {
        let mut tree = Tree { repository: self, index, files: Vec::new(), absent: self.absent_blobs(commit)? };
        run(tree.git(&["read-tree", commit]))?;
        tree.files = self.paths(tree.git(&["ls-files", "-z"]))?;
        Ok(tree)
    }

    /// In a partial clone: the remote that has the rest, and the commit's files that only it has, with their objects.
    fn absent_blobs(&self, commit: &str) -> Result<Option<Absent>, Error> {
        let promisors = self.line(&["config", "--get-regexp", r"^remote\..*\.promisor$", "true"]).unwrap_or_default();
        let remote = promisors.lines().find_map(|it| it.strip_prefix("remote.")?.rsplit_once(".promisor"));
        let Some((remote, _)) = remote else { return Ok(None) };
        let objects =
            run(self.git(&["rev-list", "--objects", "--no-walk", "--no-object-names", "--missing=print", commit]))?;
        let missing: std::collections::HashSet<_> = objects.lines().filter_map(|it| it.strip_prefix('?')).collect();
        let listing = run(self.git(&["ls-tree", "-r", "-z", "--full-tree", commit]))?;
        let files = listing.split_terminator('\0').filter_map(|entry| {
            let (details, path) = entry.split_once('\t')?;
            Some((PathBuf::from(path), details.rsplit(' ').next().filter(|it| missing.contains(it))?.to_owned()))
        });
        Ok(Some(Absent { remote: remote.to_owned(), files: files.collect() }))
    }

    fn git(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("git");
        for setting in ["core.splitIndex=false", "core.sparseCheckout=false", "core.fsmonitor=false"] {
            command.args(["-c", setting]);
        }
        command.args(arguments).current_dir(&self.root).env("GIT_OPTIONAL_LOCKS", "0");
        command
    }

    fn line(&self, arguments: &[&str]) -> Result<String, Error> {
        Ok(run(self.git(arguments))?.trim_end_matches(['\r', '\n']).to_owned())
    }

    /// Relative to the root.
    fn paths(&self, command: Command) -> Result<Vec<PathBuf>, Error> {
        Ok(run(command)?.split_terminator('\0').map(PathBuf::from).collect())
    }
}

/// The files of one commit.
pub struct Tree<'a> {
    repository: &'a Repository,
    index: PathBuf,
    files: Vec<PathBuf>,
    absent: Option<Absent>,
}

struct Absent {
    remote: String,
    files: Vec<(PathBuf, String)>,
}

impl Tree<'_> {
    /// Writes the files that `wanted` picks below `folder`.
    pub fn export(&self, folder: &Path, wanted: impl Fn(&Path) -> bool) -> Result<(), Error> {
        // Left to itself, git would fetch each absent file on its own.
        if let Some(Absent { remote, files }) =
            self.absent.as_ref().filter(|it| it.files.iter().any(|it| wanted(&it.0)))
        {
            let flags = [
                "--no-tags",
                "--no-write-fetch-head",
                "--no-auto-gc",
                "--recurse-submodules=no",
                "--filter=blob:none",
                "--stdin",
            ];
            let mut command = self.repository.git(&["-c", "fetch.negotiationAlgorithm=noop", "fetch"]);
            let objects = files.iter().filter(|it| wanted(&it.0)).flat_map(|it| [&it.1, "\n"]);
            command.args(flags).args(["--", remote]).stdin(as_input(&objects.collect::<String>())?);
            run(command)?;
        }
        let names = self.files.iter().filter(|file| wanted(file)).filter_map(|file| file.to_str());
        let whole = names.filter(|name| !name.contains(char::REPLACEMENT_CHARACTER));
        let prefix = format!("--prefix={}/", folder.display());
        let mut command = self.git(&["checkout-index", "--force", "-z", "--stdin", &prefix]);
        command.stdin(as_input(&whole.flat_map(|name| [name, "\0"]).collect::<String>())?);
        run(command).map(drop)
    }

    fn git(&self, arguments: &[&str]) -> Command {
        let mut command = self.repository.git(arguments);
        command.env("GIT_INDEX_FILE", &self.index);
        command
    }
}

fn as_input(text: &str) -> Result<std::fs::File, Error> {
    let write = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(text.as_bytes())?;
        file.rewind().map(|()| file)
    };
    write().map_err(Error::system("write a temporary file"))
}

fn run(mut command: Command) -> Result<String, Error> {
    let output = command.output().map_err(Error::system("run git"))?;
    if !output.status.success() {
        return Err(Error::Git(format!("git says: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
