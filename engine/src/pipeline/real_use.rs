//! Has the records of real use judged for one entry: those of the user's command, or of the package's own programs.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use check::{Checked, Coverage, Receiver};
use observe::{Followed, Records};
use project::paths;
use project::resolve::CodeResolver;
use snapshot::{Code, Format, Heap, Processes, Runner};
use source::Span;
use unify::Program;

use super::Run;
use super::declarations::Member;

pub struct RealUse<'a> {
    pub run: &'a Run<'a>,
    pub member: &'a Member<'a>,
    pub checked: &'a Checked,
    pub reader: &'a Runner,
    pub program: &'a Program<'a>,
}

impl RealUse<'_> {
    fn script(&self) -> Option<(std::path::PathBuf, Format)> {
        Some((paths::real(self.member.entry.scripts().last()?), self.reader.loaded(&self.member.load).ok()?.format))
    }

    pub fn follow(&self, records: &Records) -> io::Result<Followed> {
        let Some((script, format)) = self.script() else { return Ok(Followed::default()) };
        records.judge(&observe::Entry {
            core: self.member.core(),
            script: &script,
            format,
            layout: &self.checked.layout,
            bindings: &self.checked.bindings,
            functions: &|| self.functions(),
            strict_null: self.run.options.strict_null,
            missing: self.run.options.missing,
            names: &|word| self.program.names(word),
        })
    }

    fn functions(&self) -> Vec<(Span, check::Claim)> {
        let claims = self.checked.claims.iter();
        let claims: Vec<_> =
            claims.filter(|it| !it.is_getter && !matches!(it.receiver, Receiver::Instance { .. })).collect();
        let codes = self.reader.code(&claims.iter().map(|it| it.function).collect::<Vec<_>>());
        let placed = |(code, claim)| if let Code::Source(place) = code { Some((place, claim)) } else { None };
        codes.into_iter().zip(claims.into_iter().cloned()).filter_map(placed).collect()
    }

    /// The entry's script, if the package's own programs can be run for it.
    fn shipped_entry(&self) -> Option<std::path::PathBuf> {
        let (entry, format) = self.script().filter(|_| self.member.position == 0)?;
        (format != Format::Script && self.run.options.recording.is_none()).then_some(entry)
    }

    /// Runs those of the package's tests and examples that may show what the trials have not seen.
    pub fn follow_shipped(
        &self,
        unseen: &[Option<Arc<str>>],
        processes: &Processes,
        early: Early,
    ) -> io::Result<Followed> {
        let Some(entry) = self.shipped_entry().filter(|_| !unseen.is_empty()) else { return Ok(Followed::default()) };
        let run = |package: &observe::Package| match package.programs(unseen) {
            programs if programs.is_empty() => Ok(None),
            programs => early.finish().map_or_else(|| self.run.play(package, &programs, processes), Ok).map(Some),
        };
        self.run.as_package(&entry, run)?.map_or_else(|| Ok(Followed::default()), |records| self.follow(&records))
    }
}

/// A package's few programs, which run beside the trials in case they will be wanted. Dropping this stops them.
pub struct Early<'s> {
    thread: Option<ScopedJoinHandle<'s, io::Result<Option<Records>>>>,
    processes: &'s Processes,
}

impl<'s> Early<'s> {
    pub fn start(
        scope: &'s Scope<'s, '_>,
        real_use: &RealUse<'s>,
        processes: &'s Processes,
        coverage: &Coverage,
    ) -> Self {
        let (run, has_room) = (real_use.run, processes.may_overlap() && rayon::current_num_threads() > 1);
        let expects_deliveries = || {
            let mut expected = Coverage::default();
            expected.expect_deliveries(real_use.member.core(), &coverage.functions());
            !expected.unseen().is_empty()
        };
        let entry = real_use.shipped_entry().filter(|_| run.options.calls && expects_deliveries() && has_room);
        let play = move |package: &observe::Package| {
            let programs = package.few_programs().filter(|it| !it.is_empty());
            programs.map(|it| run.play(package, &it, processes)).transpose()
        };
        let start = |entry: std::path::PathBuf| {
            Builder::new()
                .stack_size(source::STACK_BYTES)
                .spawn_scoped(scope, move || run.as_package(&entry, play))
                .ok()
        };
        Self { thread: entry.and_then(start), processes }
    }

    /// `None` if they did not run. If they failed, they will again, and are reported then.
    fn finish(mut self) -> Option<Records> {
        self.thread.take()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).ok()?
    }
}

impl Drop for Early<'_> {
    fn drop(&mut self) {
        self.thread.iter().for_each(|_| self.processes.stop_playing());
    }
}

impl Run<'_> {
    /// `None` if the package ships nothing that is worth running.
    pub(super) fn run_shipped(
        &self,
        entry: &Path,
        unseen: &[Option<Arc<str>>],
        processes: &Processes,
    ) -> io::Result<Option<Records>> {
        self.as_package(entry, |package| match &package.programs(unseen)[..] {
            [] => Ok(None),
            programs => self.play(package, programs, processes).map(Some),
        })
    }

    fn play(
        &self,
        package: &observe::Package,
        programs: &[observe::Program],
        processes: &Processes,
    ) -> io::Result<Records> {
        package.run(programs, processes, &self.target.context().scratch.folder()?)
    }

    fn as_package(
        &self,
        entry: &Path,
        work: impl FnOnce(&observe::Package) -> io::Result<Option<Records>>,
    ) -> io::Result<Option<Records>> {
        let (run, target) = (self, self.target);
        let (Some(name), Some(folder)) = (&target.package_name, &target.library_folder) else { return Ok(None) };
        let (resolver, readme) = (CodeResolver::for_node(), target.readme.as_deref().map(paths::real));
        let package = observe::Package {
            name,
            folder: &paths::real(folder),
            entry,
            readme: readme.as_deref().map(|path| (path, run.readme_text())),
            resolve: &|file, specifier| resolver.beside(file, specifier).map(|it| paths::real(&it)),
            can_load: &|file, specifier| {
                resolver.leads_to(file, specifier, |found: &Path| target.readable.allows(&paths::real(found)))
            },
            names: &|file, word| file.mentions(word) && run.vocabularies.of(file).names(word),
        };
        work(&package)
    }
}
