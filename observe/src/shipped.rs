//! Runs the tests and examples that a package ships, inside the containment. They know inputs that no trial can guess.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use check::Occasion;
use serde::Serialize;
use snapshot::Processes;
use source::SourceFile;

use crate::imports::{Resolve, reached_from, required_packages};
use crate::instrument::{File, Table, USER, rewrite};
use crate::limits::{
    CALLS_FOR_EXAMPLES, CALLS_FOR_TESTS, EXAMPLE_ROUTES, FEW_TESTS, MAX_SHIPPED_BYTES, SHIPPED_DEPTH,
    SHIPPED_FILES_READ, SHIPPED_PROGRAMS,
};
use crate::records::{Config, Contained, LibraryFiles, Records};

/// The only library of such a run.
const LIBRARY: i32 = 1;

pub struct Package<'a> {
    pub name: &'a str,
    /// Both by their real paths.
    pub folder: &'a Path,
    pub entry: &'a Path,
    pub readme: Option<(&'a Path, &'a str)>,
    pub resolve: Resolve<'a>,
    /// Whether a contained file could load a package.
    pub can_load: &'a dyn Fn(&Path, &str) -> bool,
    /// Whether a file's code has a word.
    pub names: &'a dyn Fn(&Arc<SourceFile>, &str) -> bool,
}

pub struct Program {
    file: Arc<SourceFile>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
enum Kind {
    Script,
    Module,
    Examples,
}

impl Package<'_> {
    /// The few programs that are likeliest to show what is `unseen`, by the words that lead to each.
    pub fn programs(&self, unseen: &[Option<Arc<str>>]) -> Vec<Program> {
        let (paths, few) = (self.tests(), self.few_programs());
        let covered = |program: &Program| -> Vec<_> {
            (0..unseen.len()).filter(|at| unseen[*at].iter().all(|word| (self.names)(&program.file, word))).collect()
        };
        if let Some(few) = few {
            return if few.iter().all(|it| covered(it).is_empty()) { Vec::new() } else { few };
        }
        let mut open: Vec<_> = self
            .programs_with(&paths)
            .map(|it| (covered(&it), it))
            .filter(|(covered, _)| !covered.is_empty())
            .collect();
        let (mut times, mut chosen) = (vec![0; unseen.len()], Vec::new());
        // What one chosen program may show already counts a quarter as much in the next.
        let gain = |covered: &[usize], times: &[u32]| {
            covered.iter().map(|at| 1u64 << (2 * (16 - times[*at].min(16)))).sum::<u64>()
        };
        while chosen.len() < SHIPPED_PROGRAMS
            && let Some(best) = (0..open.len()).rev().max_by_key(|at| gain(&open[*at].0, &times))
        {
            let (covered, program) = open.remove(best);
            covered.iter().for_each(|at| times[*at] += 1);
            chosen.push(program);
        }
        chosen
    }

    /// All its programs, if they are so few that they run together or not at all. Then they can start early.
    pub fn few_programs(&self) -> Option<Vec<Program>> {
        let paths = self.tests();
        (paths.len() <= FEW_TESTS).then(|| self.programs_with(&paths).collect())
    }

    fn tests(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        find_tests(self.folder, false, SHIPPED_DEPTH, &mut paths);
        paths
    }

    fn programs_with(&self, tests: &[PathBuf]) -> impl Iterator<Item = Program> {
        let examples = self.readme.and_then(|(path, text)| {
            Some(Program { file: SourceFile::new(path, crate::examples::program(text)?), kind: Kind::Examples })
        });
        examples.into_iter().chain(tests.iter().filter_map(|path| self.test_at(path)))
    }

    fn test_at(&self, path: &Path) -> Option<Program> {
        let file = source::read(path).ok()?;
        let syntax = source::parse_javascript(&file)?;
        let can_start = required_packages(&syntax).iter().all(|name| (self.can_load)(path, name));
        can_start.then_some(Program { file, kind: if syntax.is_module() { Kind::Module } else { Kind::Script } })
    }

    /// `folder` is empty, and gets the records. A contained process may only read it, so all is rewritten beforehand.
    pub fn run(&self, programs: &[Program], processes: &Processes, folder: &Path) -> io::Result<Records> {
        let records = Records::start(folder)?;
        let own = reached_from(&[self.entry.to_owned()], self.resolve).files;
        let tests: Vec<_> =
            programs.iter().filter(|it| it.kind != Kind::Examples).map(|it| it.file.path().to_owned()).collect();
        let reached = reached_from(&tests, self.resolve).files.into_iter().chain(own.iter().cloned());
        let is_script = |path: &PathBuf| path.extension().is_none_or(|it| it != "json" && it != "node");
        let readable = reached.filter(|path| is_script(path) && processes.launch().readable.allows(path));
        let files: BTreeMap<_, _> =
            readable.filter_map(|path| Some((path.clone(), source::read(&path).ok()?))).collect();
        let (mut table, mut prepared, mut routes) =
            (Table::of(&[vec![self.entry.to_owned()]]), BTreeMap::new(), Vec::new());
        let examples = programs.iter().filter(|it| it.kind == Kind::Examples).map(|it| (&it.file, true));
        for (file, is_wrapped) in examples.chain(files.values().map(|file| (file, false))) {
            let (path, owner) = (file.path().to_owned(), if own.contains(file.path()) { LIBRARY } else { USER });
            let about = File { path: path.clone(), owner, is_as_saved: !is_wrapped };
            let text = rewrite(about, file.text(), is_wrapped, &mut table);
            fs::write(folder.join("replies").join(prepared.len().to_string()), text.as_deref().unwrap_or(file.text()))?;
            prepared.insert(path, (owner, prepared.len()));
            if is_wrapped {
                let is_route = |it: &&String| it.starts_with('/') && it.bytes().all(|it| it.is_ascii_graphic());
                routes.extend(
                    table.literals.iter().filter(is_route).take(EXAMPLE_ROUTES).cloned().chain(["/".to_owned()]),
                );
            }
        }
        let contained = Contained { name: self.name, folder: self.folder, entry: self.entry, prepared, routes };
        let library = LibraryFiles { files: own, folder: None, entries: vec![self.entry.to_owned()] };
        records.configure(&Config { libraries: vec![library], has_es_modules: false, contained: Some(contained) })?;
        records.finish(&table)?;
        let numbered: Vec<_> = programs.iter().enumerate().collect();
        let each = processes.each(&numbered, |(number, program)| {
            let time = if program.kind == Kind::Examples { CALLS_FOR_EXAMPLES } else { CALLS_FOR_TESTS };
            let played = processes.play(&folder.join("contained.cjs"), &(program.file.path(), program.kind), time);
            let played = played.map_err(io::Error::other)?;
            let occasion = match (program.kind, played.met_containment) {
                (Kind::Examples, _) => Occasion::Example,
                (_, true) => Occasion::Hindered,
                (_, false) => Occasion::ShippedTest,
            };
            records.add_trace(*number, occasion, &played.output)
        });
        each.into_iter().collect::<io::Result<()>>().map(|()| records)
    }
}

/// The files that Node's runner and mocha take for tests. Links are not followed.
fn find_tests(folder: &Path, is_of_tests: bool, depth: usize, found: &mut Vec<PathBuf>) {
    const WORDS: [&str; 4] = ["test", "tests", "spec", "__tests__"];
    let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
    entries.sort_by_key(fs::DirEntry::file_name);
    let (files, folders): (Vec<_>, Vec<_>) = entries.iter().partition(|it| it.file_type().is_ok_and(|it| it.is_file()));
    for file in files {
        let name = file.file_name().to_string_lossy().into_owned();
        let Some((stem, "js" | "cjs" | "mjs")) = name.rsplit_once('.') else { continue };
        let is_test = is_of_tests || stem.split(['.', '-', '_']).any(|word| WORDS.contains(&word));
        let is_small = || file.metadata().is_ok_and(|it| it.len() <= MAX_SHIPPED_BYTES as u64);
        found.extend((is_test && found.len() < SHIPPED_FILES_READ && is_small()).then(|| file.path()));
    }
    for inner in folders.iter().filter(|it| depth > 0 && it.file_type().is_ok_and(|it| it.is_dir())) {
        let name = inner.file_name().to_string_lossy().into_owned();
        if name != "node_modules" && !name.starts_with('.') && (is_of_tests || WORDS.contains(&&*name)) {
            find_tests(&inner.path(), true, depth - 1, found);
        }
    }
}
