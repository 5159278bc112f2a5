//! Scripts and a declaration file, named one by one.

use std::path::{Path, PathBuf};

use super::tsconfig::TsConfig;
use super::{Code, Entry, Target, readable};
use crate::resolve::{Manifest, TypeResolver, real};

pub fn target(code: &[PathBuf], types: &Path, subpaths: &[String]) -> Result<Target, String> {
    if let Some(subpath) = subpaths.iter().find(|subpath| *subpath != ".") {
        return Err(format!("a pair of files has no entry {subpath}. Its only entry is `.`"));
    }
    let code = code.iter().map(|file| existing(file, "library")).collect::<Result<Vec<_>, _>>()?;
    if types.metadata().is_ok_and(|file| file.is_file() && file.len() == 0) {
        return Err(format!("{} is empty, so there is nothing to check", types.display()));
    }
    let types = existing(types, "declaration")?;
    let package = code.last().and_then(|file| Manifest::enclosing(file));
    let types_are_esm = TypeResolver::default().format(&types) == tscore::ImportMode::Import;
    Ok(Target {
        readable: readable::for_scripts(&code),
        strict_null: TsConfig::beside(&types).strict_null(),
        readme: package.and_then(|package| super::package::readme(&package.folder)),
        entries: vec![Entry { subpath: ".".into(), code: Code::Pair(code), types, types_are_esm }],
        ..Target::default()
    })
}

fn existing(file: &Path, role: &str) -> Result<PathBuf, String> {
    let shown = file.display();
    match file.metadata() {
        Ok(metadata) if metadata.is_file() => Ok(real(file)),
        Ok(_) => Err(format!("{shown} is not a regular file")),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(format!(
            "the {role} file {shown} does not exist. Name the library and then its declarations: tscheck lib.js lib.d.ts"
        )),
        Err(error) => Err(format!("cannot read {shown}: {error}")),
    }
}
