//! Runs the user's command once for all jobs, and says what came of it for each.

use std::path::Path;
use std::sync::Arc;

use observe::{Library, Recording};
use project::resolve::{CodeResolver, Manifest};
use project::target::{Choice, Target};
use project::{Context, Error, paths};

use crate::job::Job;

/// A target that cannot be found is left out here, and its own check says why.
pub fn record<'a>(
    command: &str,
    working: &Path,
    requests: impl Iterator<Item = (&'a Job, &'a project::target::Request)>,
    context: &Arc<Context>,
) -> Result<Recording, Error> {
    let library = |(job, request): (&Job, _)| {
        let target = Target::find(
            request,
            &Choice { subpaths: &job.settings.entries, ignores_types: job.is_draft, ..Choice::everything(context) },
        )
        .ok()?;
        let entries =
            target.entries.iter().filter_map(|entry| entry.scripts().last()).map(|file| paths::real(file)).collect();
        let is_installed = |folder: &std::path::PathBuf| folder.iter().any(|part| part == "node_modules");
        Some(Library { entries, folder: target.library_folder.as_deref().map(paths::real).filter(is_installed) })
    };
    let libraries: Vec<_> = requests.filter_map(library).collect();
    let manifest = Manifest::enclosing(&working.join("package.json"));
    let expects_es_modules = manifest.is_some_and(|it| it.field("type").is_some_and(|kind| kind == "module"));
    let resolver = CodeResolver::for_node();
    let resolve = |file: &Path, specifier: &str| resolver.beside(file, specifier).map(|it| paths::real(&it));
    let run = |folder: std::path::PathBuf| {
        observe::record(command, (working, &paths::real(&folder)), &libraries, expects_es_modules, &resolve)
    };
    context
        .scratch
        .folder()
        .and_then(run)
        .map_err(|error| Error::Usage(format!("cannot run `{command}` for --observe: {error}")))
}

/// What the report on one target says of the run.
pub fn describe(recording: &Recording, calls: usize, report: &mut report::Target) {
    let Recording { command, exit_code, .. } = recording;
    report.notices.extend(match exit_code {
        Some(0) => None,
        Some(code) => Some(format!("`{command}` ended with status {code}. What was seen until then still counts")),
        None => Some(format!("a signal ended `{command}`. What was seen until then still counts")),
    });
    if calls == 0 && report.status == report::Status::Checked {
        report.notices.push(format!("`{command}` made no call of its declared functions. The command must load this very copy, in Node, with NODE_OPTIONS kept"));
    }
    report.observed = Some(report::Observed { command: command.clone(), exit_code: *exit_code, calls });
}
