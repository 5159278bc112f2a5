//! The few options of a `tsconfig.json` that change what declarations mean.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::error::Error;
use crate::resolve::{self, split_specifier};

/// Enough for any real chain of `extends`, and the end of a circular one.
const MAX_FILES: usize = 16;

#[derive(Default)]
pub struct TsConfig {
    options: Map<String, Value>,
    /// The folder of the file that set each option, which its paths start from.
    folders: HashMap<String, PathBuf>,
    /// What its own `files` lists.
    pub files: Vec<PathBuf>,
    /// The files that it extends and that were not found, or that came with an installed package and do not parse.
    pub notices: Vec<String>,
}

impl TsConfig {
    pub fn beside(types: &Path) -> Result<Self, Error> {
        Self::read(&types.with_file_name("tsconfig.json"))
    }

    /// A file that is absent sets no options.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut config = Self::default();
        // No one can mend what a package was published with, and its bases were only development dependencies.
        let is_published = path.iter().any(|part| part == "node_modules");
        let mut pending: Vec<_> = path.exists().then(|| path.to_owned()).into_iter().collect();
        for _ in 0..MAX_FILES {
            let Some(path) = pending.pop() else { break };
            let mut file = match parse(&path) {
                Err(cause) if is_published => {
                    config.notices.push(format!("{cause}, so its options are not used"));
                    continue;
                }
                parsed => parsed?,
            };
            if let Some(Value::Object(options)) = file.remove("compilerOptions") {
                for (key, value) in options {
                    config.folders.entry(key.clone()).or_insert_with(|| path.with_file_name(""));
                    config.options.entry(key).or_insert(value);
                }
            }
            let listed = file.get("files").and_then(Value::as_array).filter(|_| config.files.is_empty());
            config.files.extend(
                listed
                    .into_iter()
                    .flatten()
                    .filter_map(|it| Some(source::normalize(&path.parent()?.join(it.as_str()?)))),
            );
            let bases = match file.remove("extends") {
                Some(Value::Array(bases)) => bases,
                other => other.into_iter().collect(),
            };
            for base in bases.iter().filter_map(Value::as_str) {
                match path.parent().and_then(|folder| base_file(base, folder)) {
                    Some(file) => pending.push(file),
                    None if is_published => {}
                    None => config.notices.push(format!("{} extends {base:?}, which was not found", path.display())),
                }
            }
        }
        if !pending.is_empty() && !is_published {
            return Err(Error::Package(format!("{} extends itself, or more than {MAX_FILES} files", path.display())));
        }
        Ok(config)
    }

    /// The files that `paths` put in place of a specifier. Of several patterns, the one with the longest start wins.
    pub fn mapped(&self, specifier: &str) -> Option<Vec<PathBuf>> {
        let patterns = self.options.get("paths")?.as_object()?;
        let fitting = patterns.iter().filter_map(|(pattern, targets)| match pattern.split_once('*') {
            Some((start, end)) => Some((start.len(), specifier.strip_prefix(start)?.strip_suffix(end)?, targets)),
            None => (pattern == specifier).then_some((usize::MAX, "", targets)),
        });
        let (_, star, targets) = fitting.min_by_key(|(length, ..)| std::cmp::Reverse(*length))?;
        let base = match self.options.get("baseUrl").and_then(Value::as_str) {
            Some(base) => self.folders["baseUrl"].join(base),
            None => self.folders["paths"].clone(),
        };
        let file = |target: &Value| Some(source::normalize(&base.join(target.as_str()?.replacen('*', star, 1))));
        Some(targets.as_array()?.iter().filter_map(file).collect())
    }

    pub fn libs(&self) -> Option<Vec<String>> {
        let libs: Vec<String> = serde_json::from_value(self.options.get("lib")?.clone()).ok()?;
        Some(libs.iter().map(|lib| lib.to_ascii_lowercase()).collect())
    }

    /// Users compile with `--strict`, so only a file that turns the checks off in so many words counts.
    pub fn strict_null(&self) -> bool {
        ["strictNullChecks", "strict"].iter().find_map(|key| self.options.get(*key)?.as_bool()).unwrap_or(true)
    }
}

fn parse(path: &Path) -> Result<Map<String, Value>, Error> {
    let text = resolve::read_commented_json(path)?;
    let problem = match serde_json::from_str(&text) {
        _ if text.trim().is_empty() => return Ok(Map::new()),
        Ok(Value::Object(fields)) => return Ok(fields),
        // The parser's own words for this would quote the file, which `extends` can name from anywhere.
        Ok(_) => "it holds no object".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(Error::json(path, problem))
}

fn base_file(specifier: &str, folder: &Path) -> Option<PathBuf> {
    let path = match split_specifier(specifier) {
        Some((name, subpath)) => resolve::installed(name, folder)?.join(subpath),
        None => folder.join(specifier),
    };
    [path.clone(), path.with_added_extension("json"), path.join("tsconfig.json")]
        .into_iter()
        .find(|path| path.is_file())
}
