//! dprint, as a DefinitelyTyped checkout runs it.

use std::path::Path;

use project::{Context, Error, resolve, support};
use serde_json::{Map, Value, json};

const SETTINGS: [&str; 5] = ["indentWidth", "lineWidth", "useTabs", "newLineKind", "typescript"];

/// Each text as dprint would leave it, or `None` if it cannot read it. `folder` is that of a package.
pub fn formatted(context: &Context, folder: &Path, files: &[(&Path, &str)]) -> Result<Vec<Option<String>>, Error> {
    let names = [".dprint.jsonc", ".dprint.json", "dprint.jsonc", "dprint.json"];
    let config = folder.ancestors().flat_map(|it| names.map(|name| it.join(name))).find(|it| it.is_file());
    let mut settings = match config {
        Some(file) => serde_json::from_str::<Map<String, Value>>(&resolve::read_commented_json(&file)?)
            .map_err(|error| Error::json(&file, error.to_string()))?,
        None => Map::from_iter([("indentWidth".to_owned(), json!(4)), ("lineWidth".to_owned(), json!(120))]),
    };
    settings.retain(|key, _| SETTINGS.contains(&&**key));
    let request =
        json!({ "support": support::folder(context)?.join("package.json"), "settings": settings, "files": files });
    crate::script::ask(context, "the formatter", include_str!("format.cjs"), &request)
}
