//! A temporary folder to run tscheck in, and what came of a run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tscheck");

/// Each project has an empty cache, and all share one install of the packages that tscheck itself needs.
static SUPPORT: LazyLock<PathBuf> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    assert!(root.join("node_modules/typescript").is_dir(), "run `npm install` first, or test with `npm test`");
    root.into()
});

pub struct Project {
    folder: TempDir,
    pub root: PathBuf,
    pub variables: Vec<(&'static str, String)>,
}

impl Project {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        // Every test doubles as one of awkward paths.
        let root = folder.path().canonicalize().unwrap().join("my pröject #1 100%");
        for inside in [&root, &folder.path().join("tmp")] {
            fs::create_dir(inside).unwrap();
        }
        Self { folder, root, variables: Vec::new() }
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn json(&self, path: &str, value: Value) -> &Self {
        self.write(path, value.to_string())
    }

    /// `target` is named from the project's root.
    pub fn link(&self, path: &str, target: &str) -> &Self {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(self.root.join(target), path).unwrap();
        self
    }

    /// Runs `test` as the system confines a library, and then as on macOS and Windows.
    pub fn in_both_containments(&mut self, test: impl Fn(&Self)) {
        test(self);
        self.variables.push(("TSCHECK_KERNEL_CONTAINMENT", "off".into()));
        test(self);
        self.variables.pop();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root.join(path)).unwrap()
    }

    /// A package that exports the number `real`, and declares it and a number for each of `absent`.
    pub fn package(&self, folder: &str, absent: &[&str]) -> &Self {
        let name = if folder == "." { "own" } else { folder.rsplit('/').next().unwrap() };
        self.json(&format!("{folder}/package.json"), json!({ "name": name, "version": "1.0.0" }));
        self.write(&format!("{folder}/index.js"), CODE).write(&format!("{folder}/index.d.ts"), declaring(absent))
    }

    /// The folder for tscheck's temporary files.
    pub fn temporary(&self) -> PathBuf {
        self.folder.path().join("tmp")
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.root).env("TMPDIR", self.temporary()).env("TSCHECK_SUPPORT", &*SUPPORT);
        command.env("TSCHECK_CACHE", self.folder.path().join("cache")).env_remove("GITHUB_WORKSPACE");
        command.env("GIT_CONFIG_GLOBAL", "/dev/null").envs(self.variables.iter().cloned());
        command
    }

    /// Runs tscheck with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_in(".", arguments)
    }

    pub fn run_in(&self, folder: &str, arguments: &str) -> Run {
        let mut command = self.command(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.root.join(folder)).output().unwrap().into()
    }

    pub fn check(&self, arguments: &str) -> Run {
        self.run(&format!("{arguments} --format json"))
    }

    pub fn git(&self, arguments: &str) -> String {
        let mut command = self.command("git");
        command.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]).args(arguments.split(' '));
        let run = Run::from(command.output().unwrap());
        run.exits(0).stdout.clone()
    }

    /// Commits everything, to the branch `main` of a new repository if there is none yet.
    pub fn commit(&self) -> &Self {
        for arguments in ["init -q -b main", "add -A", "commit -q -m change"] {
            self.git(arguments);
        }
        self
    }
}

pub const CODE: &str = "exports.real = 1;\n";

/// `real` is on line 1, and each of `absent` on a line after it.
pub fn declaring(absent: &[&str]) -> String {
    ["real"].iter().chain(absent).map(|name| format!("export declare const {name}: number;\n")).collect()
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in {}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn report(&self) -> report::Report {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }

    #[track_caller]
    pub fn target(&self) -> report::Target {
        let [target] = self.report().targets.try_into().unwrap();
        target
    }

    #[track_caller]
    pub fn names(&self) -> Vec<String> {
        self.report().targets.into_iter().map(|target| target.name).collect()
    }

    #[track_caller]
    pub fn ids(&self) -> Vec<String> {
        self.target().findings.into_iter().map(|finding| finding.id).collect()
    }

    #[track_caller]
    pub fn never_says(&self, text: &str) -> &Self {
        assert!(!self.stdout.contains(text) && !self.stderr.contains(text), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Each finding that counts, as its path and the place of its declaration.
    #[track_caller]
    pub fn findings(&self) -> Vec<String> {
        let findings = self.report().targets.into_iter().flat_map(|target| target.findings);
        findings.map(|it| format!("{} {}:{}", it.path, it.declaration.file, it.declaration.line)).collect()
    }
}

/// A project with `lib.js` and `lib.d.ts`.
pub fn pair(code: &str, types: &str) -> Project {
    let project = Project::new();
    project.write("lib.js", code).write("lib.d.ts", types);
    project
}
