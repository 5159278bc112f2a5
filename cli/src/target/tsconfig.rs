//! The few options of a `tsconfig.json` that change what declarations mean.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::resolve::{self, split_specifier};

/// Enough for any real chain of `extends`, and the end of a circular one.
const MAX_FILES: usize = 16;

#[derive(Default)]
pub struct TsConfig {
    options: Map<String, Value>,
}

impl TsConfig {
    pub fn beside(types: &Path) -> Self {
        Self::read(&types.with_file_name("tsconfig.json"))
    }

    /// A file that is absent or broken sets no options.
    pub fn read(path: &Path) -> Self {
        let mut config = Self::default();
        let mut pending = vec![path.to_owned()];
        for _ in 0..MAX_FILES {
            let Some(path) = pending.pop() else { break };
            let Some(mut file) = parse(&path) else { continue };
            if let Some(Value::Object(options)) = file.remove("compilerOptions") {
                for (key, value) in options {
                    config.options.entry(key).or_insert(value);
                }
            }
            let bases = match file.remove("extends") {
                Some(Value::Array(bases)) => bases,
                other => other.into_iter().collect(),
            };
            pending.extend(bases.iter().filter_map(|base| base_file(base.as_str()?, path.parent()?)));
        }
        config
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

fn parse(path: &Path) -> Option<Map<String, Value>> {
    serde_json::from_str(&resolve::read_commented_json(path).ok()?).ok()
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
