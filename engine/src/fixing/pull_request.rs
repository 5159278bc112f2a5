//! What else DefinitelyTyped wants changed with a declaration: the copies for older compilers, its list of packages
//! that fail attw, and the formatting.

use std::path::{Path, PathBuf};

use project::Error;
use project::resolve::Manifest;
use project::target::{Target, definitely_typed};
use report::rules::{missing_module, module_shape};
use similar::{DiffTag, TextDiff};

use super::Rewrite;
use crate::own_files::Texts;

/// Gives notices.
pub fn complete(
    target: &Target,
    after: &report::Target,
    texts: &Texts,
    rewrites: &mut Vec<Rewrite>,
) -> Result<Vec<String>, Error> {
    let Some(folder) = target.types_folder.as_deref().filter(|_| target.release.is_some() && !rewrites.is_empty())
    else {
        return Ok(Vec::new());
    };
    format(target, folder, rewrites)?;
    let (copies, misfits): (Vec<_>, Vec<_>) =
        for_older_compilers(folder, rewrites).into_iter().partition(Result::is_ok);
    rewrites.extend(copies.into_iter().flatten());
    rewrites.extend(off_the_failing_list(folder, after, texts));
    let notice =
        |copy: PathBuf| format!("{} differs where the fixes go, and needs them made by hand", target.names.file(&copy));
    Ok(misfits.into_iter().filter_map(Result::err).map(notice).collect())
}

/// A file that dprint would have changed before is not its business.
fn format(target: &Target, folder: &Path, rewrites: &mut [Rewrite]) -> Result<(), Error> {
    let mut sources: Vec<_> = rewrites.iter_mut().filter(|it| project::resolve::is_declaration(&it.path)).collect();
    let texts: Vec<_> = sources
        .iter()
        .flat_map(|it| [it.before.as_deref().unwrap_or_default(), &it.after].map(|text| (&*it.path, text)))
        .collect();
    let formatted = crate::format::formatted(target.context(), folder, &texts)?;
    for (rewrite, [before, after]) in sources.iter_mut().zip(formatted.as_chunks().0) {
        if let Some(after) = after.as_ref().filter(|_| rewrite.before.is_none() || rewrite.before == *before) {
            rewrite.after.clone_from(after);
        }
    }
    Ok(())
}

/// The same edits for the files in folders such as `ts5.0`, or the path of one that they do not fit.
fn for_older_compilers(folder: &Path, rewrites: &[Rewrite]) -> Vec<Result<Rewrite, PathBuf>> {
    let is_copy = |it: &std::fs::DirEntry| {
        let name = it.file_name().to_string_lossy().into_owned();
        let is_version =
            name.strip_prefix("ts").is_some_and(|it| it.split('.').all(|part| part.parse::<u32>().is_ok()));
        is_version && it.file_type().is_ok_and(|it| it.is_dir())
    };
    let mut copies: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().filter(is_copy).map(|it| it.path()).collect();
    copies.sort();
    let edit = |copy: &PathBuf, rewrite: &Rewrite| {
        let path = copy.join(rewrite.path.strip_prefix(folder).ok()?);
        let is_own = !path.is_symlink() && rewrites.iter().all(|it| it.path != path);
        let before = source::read(&path).ok().filter(|_| is_own)?.text().to_owned();
        let after = transferred(rewrite.before.as_deref()?, &rewrite.after, &before);
        Some(after.map(|after| Rewrite { path: path.clone(), before: Some(before), after }).ok_or(path))
    };
    copies.iter().flat_map(|copy| rewrites.iter().filter_map(|it| edit(copy, it))).collect()
}

/// Makes in `copy` the changes that lead from `old` to `new`, if it has the lines that they touch.
fn transferred(old: &str, new: &str, copy: &str) -> Option<String> {
    let (changes, likeness) = (TextDiff::from_lines(old, new), TextDiff::from_lines(old, copy));
    let in_copy = |line: usize| {
        let same = likeness.ops().iter().find(|it| it.tag() == DiffTag::Equal && it.old_range().contains(&line))?;
        Some(same.new_range().start + line - same.old_range().start)
    };
    let (new, mut lines): (Vec<_>, Vec<_>) =
        (new.split_inclusive('\n').collect(), copy.split_inclusive('\n').collect());
    for change in changes.ops().iter().rev().filter(|it| it.tag() != DiffTag::Equal) {
        let gone = change.old_range();
        let start = match gone.is_empty() {
            true => gone.start.checked_sub(1).and_then(in_copy).map(|it| it + 1).or_else(|| in_copy(gone.start))?,
            false => in_copy(gone.start)
                .filter(|start| gone.clone().all(|it| in_copy(it) == Some(start + it - gone.start)))?,
        };
        lines.get(start..start + gone.len())?;
        lines.splice(start..start + gone.len(), new.get(change.new_range())?.iter().copied());
    }
    Some(lines.concat())
}

/// attw finds what the rules on modules do. A package that passes it may not stay on the list.
fn off_the_failing_list(folder: &Path, after: &report::Target, texts: &Texts) -> Option<Rewrite> {
    let is_of_modules =
        |it: &report::Finding| [module_shape::RULE.name, missing_module::RULE.name].contains(&&*it.rule);
    let has_others = after.all_findings().any(is_of_modules)
        || after.set_aside.iter().any(|it| it.reason == triage::Reason::LibraryExports.name());
    (after.repaired.iter().any(is_of_modules) && !has_others).then_some(())?;
    let path = failing_list(folder)?;
    let name = project::paths::with_slashes(folder.strip_prefix(path.with_file_name("types")).ok()?);
    let before = texts.get(&path).cloned().or_else(|| source::read(&path).ok())?.text().to_owned();
    let list = before.find("\"failingPackages\"")?;
    let start = list + before[list..].find(&source::quote(&name))?;
    let (head, tail) = (&before[..start], &before[start + source::quote(&name).len()..]);
    let after = match tail.trim_start().strip_prefix(',') {
        Some(rest) => format!("{head}{}", rest.trim_start()),
        None => format!("{}{tail}", head.trim_end().trim_end_matches(',')),
    };
    Some(Rewrite { path, before: Some(before), after })
}

fn failing_list(folder: &Path) -> Option<PathBuf> {
    let path = definitely_typed::collection(&Manifest::read_or_empty(folder))?.with_file_name("attw.json");
    (path.is_file() && !path.is_symlink()).then_some(path)
}

#[test]
fn a_change_goes_to_a_copy_that_has_its_lines() {
    assert_eq!(transferred("a\nb\nc\n", "a\nB\nc\nd\n", "x\na\nb\nc\n").unwrap(), "x\na\nB\nc\nd\n");
    assert_eq!(transferred("a\nb\nc\n", "a\nB\nc\n", "a\nother\nc\n"), None);
}
