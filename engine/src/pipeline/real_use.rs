//! Has the records of real use judged for one entry: those of the user's command, or of the package's own programs.

use std::io;
use std::path::Path;
use std::sync::Arc;

use check::{Checked, Receiver};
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

    /// Runs those of the package's tests and examples that may show what the trials have not seen.
    pub fn follow_shipped(&self, unseen: &[Option<Arc<str>>], processes: &Processes) -> io::Result<Followed> {
        let is_wanted = self.member.position == 0 && !unseen.is_empty();
        let Some((entry, _)) = self.script().filter(|(_, format)| is_wanted && *format != Format::Script) else {
            return Ok(Followed::default());
        };
        let records = self.run.run_shipped(&entry, unseen, processes)?;
        records.map_or_else(|| Ok(Followed::default()), |records| self.follow(&records))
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
        let target = self.target;
        let (Some(name), Some(folder)) = (&target.package_name, &target.library_folder) else { return Ok(None) };
        let (resolver, readme) = (CodeResolver::for_node(), target.readme.as_deref().map(paths::real));
        let package = observe::Package {
            name,
            folder: &paths::real(folder),
            entry,
            readme: readme.as_deref().map(|path| (path, self.readme_text())),
            resolve: &|file, specifier| resolver.beside(file, specifier).map(|it| paths::real(&it)),
            can_load: &|file, specifier| {
                resolver.leads_to(file, specifier, |found: &Path| target.readable.allows(&paths::real(found)))
            },
            names: &|file, word| file.mentions(word) && self.vocabularies.of(file).names(word),
        };
        match &package.programs(unseen)[..] {
            [] => Ok(None),
            programs => package.run(programs, processes, &target.context().scratch.folder()?).map(Some),
        }
    }
}
