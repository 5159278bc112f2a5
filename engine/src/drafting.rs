//! Drafts the declarations of a target's entries, and corrects each by checking it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use draft::Printed;
use project::target::{Choice, Entry, Target, Untyped};
use project::{Error, resolve};
use source::SourceFile;
use triage::Severity;

use crate::limits::{DRAFT_CHECKS, ENTRIES_INFERRED};
use crate::own_files::Edited;
use crate::pipeline::{self, EntryResult};
use crate::task::Task;

pub struct Draft {
    /// What users import it as. A script has no such name.
    pub package: Option<String>,
    pub manifest: Option<resolve::Manifest>,
    pub files: Vec<DraftFile>,
}

pub struct DraftFile {
    pub subpath: String,
    /// From the folder that is to hold the declarations.
    pub path: String,
    pub is_es_module: bool,
    pub printed: Printed,
    /// What the last check found and the draft could not take in.
    pub unsettled: Vec<String>,
    /// Where the module's own function is written.
    definition: Option<source::Span>,
}

impl Task<'_> {
    /// `has_all_entries`: also those that the package's `exports` name.
    pub fn draft(&self, has_all_entries: bool) -> Result<Draft, Error> {
        let find = |subpath: &str| {
            let choice =
                Choice { subpaths: &[subpath.to_owned()], ignores_types: true, ..Choice::everything(self.context) };
            Target::find(&self.job.request, &choice)
        };
        let named = &self.job.settings.entries;
        let first = find(named.first().map_or(".", String::as_str))?;
        let (package, manifest) =
            (first.package_name.clone(), first.library_folder.as_deref().map(resolve::Manifest::read_or_empty));
        let exported = manifest
            .iter()
            .filter(|_| named.is_empty())
            .flat_map(|it| it.exported_subpaths())
            .filter(|it| *it != "." && !it.ends_with(".json"));
        let others: Vec<_> =
            exported.chain(named.iter().skip(1).map(String::as_str)).filter(|_| has_all_entries).collect();
        let mut files = vec![self.draft_entry(first)?];
        for subpath in others {
            match find(subpath).and_then(|target| self.draft_entry(target)) {
                Ok(file) => files.push(file),
                Err(error) => files[0].unsettled.push(format!("the entry {subpath} has no draft: {error}")),
            }
        }
        Ok(Draft { package, manifest, files })
    }

    fn draft_entry(&self, mut target: Target) -> Result<DraftFile, Error> {
        target.entries.truncate(1);
        let (mut options, Entry { subpath, types, .. }) = (self.options(&target), target.entries[0].clone());
        let with_text = |target: &mut Target, text: &str| {
            let texts = [(types.clone(), SourceFile::new(&types, text))].into();
            target.edited = Some(Arc::new(Edited::new(target, &texts)));
        };
        with_text(&mut target, "/// <reference types=\"node\" />\nexport {};\n");
        let stem = stem_of(&target.entries[0]);
        let api = pipeline::infer(&target, &target.entries[0], &mut options, &name_of(&target, &target.entries[0]))?;
        let mut api = if options.calls { api } else { api.unchecked() };
        let is_es_module = api.is_es_module();
        target.entries[0].types_are_esm = is_es_module;
        let mut unsettled = indexmap::IndexSet::new();
        let mut printed = api.print();
        for round in 0..if options.calls { DRAFT_CHECKS } else { 0 } {
            let questions = (round == 0).then(|| api.open_questions());
            let checked = questions.as_ref().unwrap_or(&printed);
            with_text(&mut target, &checked.text);
            let (settled, left) = take_in(&mut api, checked, &pipeline::check(&target, &options)?);
            unsettled.extend(left);
            api.close_questions();
            let corrected = api.print();
            if corrected.text == printed.text {
                unsettled.extend(settled);
                break;
            }
            options.only = Some(changed_lines(&printed.text, &corrected.text));
            printed = corrected;
        }
        let base = match &subpath[1..] {
            "" if target.package_name.is_none() => stem,
            "" => "index".to_owned(),
            inside => inside[1..].trim_end_matches(".js").to_owned(),
        };
        Ok(DraftFile {
            path: format!("{base}.d.ts"),
            subpath,
            is_es_module,
            printed,
            unsettled: unsettled.into_iter().collect(),
            definition: api.definition().cloned(),
        })
    }

    /// The files for the modules that a release has added. `repaired` has what the other fixes declare.
    pub fn draft_new_modules(
        &self,
        target: &Target,
        repaired: &[report::Finding],
    ) -> Vec<(PathBuf, Result<String, Error>)> {
        let draft = |module: Untyped| {
            let file = module.declarations?;
            let choice =
                Choice { subpaths: &[module.subpath], ignores_types: true, ..Choice::everything(self.context) };
            let drafted = Target::find(&self.job.request, &choice).and_then(|it| self.draft_entry(it));
            let text = drafted.map(|it| reexport(target, &file, &it, repaired).unwrap_or(it.printed.text));
            Some((file, text))
        };
        target.untyped_modules().into_iter().take(ENTRIES_INFERRED).filter_map(draft).collect()
    }
}

/// Takes a check's answers and corrections. Gives a remark for each error that was corrected, and for each that was not.
fn take_in(api: &mut draft::Api, printed: &Printed, tally: &pipeline::Tally) -> (Vec<String>, Vec<String>) {
    let (mut settled, mut left) = (Vec::new(), Vec::new());
    for result in tally.entries.values() {
        let EntryResult::Checked { faults: triage::Merged { faults, set_aside }, .. } = result else { continue };
        for fault in faults {
            let made = if fault.moved.is_empty() { std::slice::from_ref(&fault.observation) } else { &fault.moved };
            for observation in made {
                if api.is_answer(printed, observation) {
                    let seen = observation.seen.iter().chain(fault.also_seen.iter().filter(|_| fault.moved.is_empty()));
                    api.take_answer(printed, observation, &seen.map(|it| it.shape.clone()).collect());
                } else if fault.severity == Severity::Error {
                    let remarks = if api.correct(printed, observation) { &mut settled } else { &mut left };
                    remarks.push(format!("a check finds a fault at {}", observation.claim.path));
                }
            }
        }
        // An object counts as badly made if one of its fields is a question.
        for triage::SetAside { observation, .. } in set_aside.iter().filter(|it| it.reason == triage::Reason::BadInput)
        {
            match api.is_answer(printed, observation) {
                true => {
                    api.take_answer(printed, observation, &observation.seen.iter().map(|it| it.shape.clone()).collect())
                }
                false => _ = api.correct(printed, observation),
            }
        }
    }
    (settled, left)
}

/// A module that is only one function of the package's root takes its type from there.
fn reexport(target: &Target, file: &Path, drafted: &DraftFile, repaired: &[report::Finding]) -> Option<String> {
    let (definition, root) = (drafted.definition.as_ref()?, target.entries.first()?);
    let is_it = |it: &&report::Finding| {
        let span = it.implementation.as_ref().and_then(|it| it.span.as_ref());
        let is_within = span.is_some_and(|it| {
            it.file.path() == definition.file.path() && (definition.start..definition.end).contains(&it.start)
        });
        is_within && it.entry == "." && source::is_identifier(&it.path)
    };
    let (name, library) = (&repaired.iter().find(is_it)?.path, name_of(target, root));
    let from = source::quote(&repair::specifier(file, &root.types, Some(&String::new()))?);
    Some(format!("import {library} = require({from});\n\nexport = {library}.{name};\n"))
}

/// Where the new text has lines that the old one has not.
fn changed_lines(old: &str, new: &str) -> Vec<std::ops::Range<u32>> {
    let (diff, mut end, mut changed) = (similar::TextDiff::from_lines(old, new), 0, Vec::new());
    for change in diff.iter_all_changes().filter(|it| it.tag() != similar::ChangeTag::Delete) {
        let start = end;
        end += change.value().len() as u32;
        changed.extend((change.tag() == similar::ChangeTag::Insert).then_some(start..end));
    }
    changed
}

fn stem_of(entry: &Entry) -> String {
    entry.scripts().last().and_then(|it| it.file_stem()).unwrap_or_default().to_string_lossy().into_owned()
}

/// What to call an entry's own value.
pub fn name_of(target: &Target, entry: &Entry) -> Arc<str> {
    let own = if entry.subpath == "." { target.package_name.clone() } else { Some(entry.subpath.clone()) };
    variable_name(&own.unwrap_or_else(|| stem_of(entry)))
}

/// `@scope/parse-args.js` gives `parseArgs`.
pub fn variable_name(name: &str) -> Arc<str> {
    let last = name.rsplit('/').next().unwrap_or(name).trim_end_matches(".js");
    let mut words = last.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
    let first = words.next().unwrap_or("library");
    format!("{first}{}", words.map(draft::capitalised).collect::<String>()).into()
}
