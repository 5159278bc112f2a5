//! The files of a draft, and around them those that DefinitelyTyped wants of a package.

use std::path::Path;

use project::resolve::types_folder_name;
use serde_json::{Value, json};

use crate::drafting::{Draft, DraftFile};

impl Draft {
    /// Each file's name and text. In a folder under `types`, they make a whole package.
    pub fn folder(&self, folder: &Path, context: &project::Context) -> Result<Vec<(String, String)>, project::Error> {
        let mut files: Vec<_> = self.files.iter().map(|it| (it.path.clone(), it.printed.text.clone())).collect();
        let (Some(name), true) = (&self.package, folder.parent().is_some_and(|it| it.ends_with("types"))) else {
            return Ok(files);
        };
        let tests = format!("{}-tests.ts", types_folder_name(name));
        let options = json!({
            "module": "node16", "lib": ["es2022", "dom"], "noImplicitAny": true, "noImplicitThis": true, "strictFunctionTypes": true,
            "strictNullChecks": true, "types": [], "noEmit": true, "forceConsistentCasingInFileNames": true,
        });
        let config = json!({ "compilerOptions": options, "files": ["index.d.ts", tests] });
        files.extend([
            ("package.json".to_owned(), indented(&self.manifest_for_types(name))),
            ("tsconfig.json".to_owned(), indented(&config)),
            (".npmignore".to_owned(), "*\n!**/*.d.ts\n!**/*.d.cts\n!**/*.d.mts\n!**/*.d.*.ts\n".to_owned()),
            (
                tests,
                self.files
                    .iter()
                    .enumerate()
                    .map(|(number, file)| uses(name, number, file))
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
        ]);
        let mut sources: Vec<_> = files.iter_mut().filter(|it| it.0.ends_with(".ts")).collect();
        let texts: Vec<_> = sources.iter().map(|(name, text)| (Path::new(name), &**text)).collect();
        let formatted = crate::format::formatted(context, &context.working().join(folder), &texts)?;
        sources.iter_mut().zip(formatted).for_each(|(file, text)| file.1 = text.unwrap_or_else(|| file.1.clone()));
        Ok(files)
    }

    /// Its `owners` are left for the person who sends it.
    fn manifest_for_types(&self, name: &str) -> Value {
        let (own, library) = (format!("@types/{}", types_folder_name(name)), self.manifest.as_ref());
        let version =
            library.and_then(|it| it.version()).map_or("0.0".to_owned(), |it| format!("{}.{}", it.major, it.minor));
        let mut manifest = json!({ "private": true, "name": own, "version": format!("{version}.9999") });
        manifest["projects"] = json!(Vec::from_iter(library.and_then(|it| it.project_page())));
        if self.files[0].is_es_module {
            manifest["type"] = json!("module");
        }
        if self.files.len() > 1 {
            manifest["exports"] =
                self.files.iter().map(|it| (it.subpath.clone(), json!(format!("./{}", it.path)))).collect();
        }
        if self.files.iter().any(|it| it.printed.needs_node) {
            manifest["dependencies"] = json!({ "@types/node": "*" });
        }
        manifest["devDependencies"] = json!({ own: "workspace:." });
        manifest["owners"] = json!([]);
        manifest
    }
}

/// The start of a test: the import, and a mention of each export.
fn uses(package: &str, number: usize, file: &DraftFile) -> String {
    let (name, specifier) = (
        if number == 0 { "lib".to_owned() } else { format!("entry{number}") },
        source::quote(&format!("{package}{}", &file.subpath[1..])),
    );
    let import = if file.is_es_module {
        format!("import * as {name} from {specifier};")
    } else {
        format!("import {name} = require({specifier});")
    };
    let mentions: String = file.printed.exports.iter().map(|it| format!("{name}.{it};\n")).collect();
    format!("{import}\n\n{}", if mentions.is_empty() { format!("{name};\n") } else { mentions })
}

fn indented(value: &Value) -> String {
    let doubled = |line: &str| format!("{}{line}\n", &line[..line.len() - line.trim_start().len()]);
    format!("{value:#}").lines().map(doubled).collect()
}
