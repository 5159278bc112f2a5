//! Scripts and a declaration file, named one by one.

use std::path::{Path, PathBuf};

use super::{Choice, Code, Entry, Target, readable};
use crate::FileHost;
use crate::error::Error;
use crate::paths::real;
use crate::resolve::{Manifest, TsConfig, TypeResolver, bounds, is_declaration};

pub fn target(code: &[PathBuf], types: &Path, choice: &Choice) -> Result<Target, Error> {
    if let Some(subpath) = choice.subpaths.iter().find(|subpath| !super::is_match(subpath, ".")) {
        return Err(Error::Package(format!("a pair of files has no entry {subpath}. Its only entry is `.`")));
    }
    let code = code.iter().map(|file| existing(file, "library")).collect::<Result<Vec<_>, _>>()?;
    let draft = code.last().filter(|_| choice.ignores_types).map(|file| file.with_file_name(super::DRAFT));
    if draft.is_none() && types.metadata().is_ok_and(|file| file.is_file() && file.len() == 0) {
        return Err(Error::Package(format!("{} is empty, so there is nothing to check", types.display())));
    }
    let types = draft.map_or_else(|| existing(types, "declaration"), Ok)?;
    let package = code.last().and_then(|file| Manifest::enclosing(file));
    let types_are_esm = TypeResolver::default().format(&types) == tscore::ImportMode::Import;
    let config = TsConfig::beside(&types)?;
    Ok(Target {
        readable: readable::for_scripts(&code).into(),
        strict_null: config.strict_null(),
        notices: config.notices,
        readme: package.and_then(|package| super::package::readme(&package.folder)),
        names: choice.context.names(),
        files: FileHost::around(choice.context, &types, &code).into(),
        entries: vec![Entry::new(".", Code::Pair(code), types, types_are_esm)],
        ..Target::default()
    })
}

fn existing(file: &Path, role: &str) -> Result<PathBuf, Error> {
    let shown = file.display();
    match file.metadata() {
        Ok(_) if file.is_symlink() && !is_code(&real(file)) => {
            Err(Error::Package(format!("{shown} is a link to no {role} file")))
        }
        Ok(metadata) if metadata.is_file() => Ok(real(file)),
        Ok(_) => Err(Error::Package(format!("{shown} is not a regular file"))),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(Error::Package(format!(
            "the {role} file {shown} does not exist. Name the library and then its declarations: tscheck lib.js lib.d.ts"
        ))),
        Err(error) => Err(Error::file("read", file)(error)),
    }
}

fn is_code(file: &Path) -> bool {
    (readable::is_script(file) || is_declaration(file)) && !file.file_name().is_some_and(bounds::is_hidden)
}
