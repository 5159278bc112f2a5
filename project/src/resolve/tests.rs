//! The resolver of types on small trees of packages. The expectations are those of `tsc --module nodenext`.

use std::fs;

use tscore::ImportMode::{self, Import, Require};

use super::*;

/// Resolves an import in `main.d.ts`. A file is `path` or `path=contents`.
fn resolve(files: &[&str], specifier: &str, mode: ImportMode) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let root = real(folder.path());
    for file in files {
        let (path, text) = file.split_once('=').unwrap_or((file, ""));
        let path = root.join(path.replace('~', "node_modules"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let found = TypeResolver::default().import(specifier, &root.join("main.d.ts"), Some(mode))?;
    Some(crate::paths::with_slashes(found.strip_prefix(root).unwrap()).replace("node_modules", "~"))
}

#[test]
fn relative_imports_find_the_declarations_of_their_file() {
    let files = ["a.d.ts", "a.d.mts", "a.d.cts", "a/index.d.ts", "b.min.d.ts", "c.js", "d#e.d.ts"];
    let cases = [("./a", "a.d.ts"), ("./a.js", "a.d.ts"), ("./a.mjs", "a.d.mts"), ("./a.cjs", "a.d.cts")];
    for (specifier, file) in
        cases.into_iter().chain([("./a/", "a/index.d.ts"), ("./b.min", "b.min.d.ts"), ("./d#e", "d#e.d.ts")])
    {
        assert_eq!(resolve(&files, specifier, Require).as_deref(), Some(file));
    }
    assert_eq!(resolve(&files, "./c.js", Require), None);
}

#[test]
fn own_types_win_over_those_in_types() {
    let files = [r#"~/@s/a/package.json={"main":"lib/a.js"}"#, "~/@types/s__a/index.d.ts", "~/@s/a/lib/a.d.ts"];
    assert_eq!(resolve(&files, "@s/a", Require).unwrap(), "~/@s/a/lib/a.d.ts");
    assert_eq!(resolve(&files[..2], "@s/a", Require).unwrap(), "~/@types/s__a/index.d.ts");
}

#[test]
fn exports_are_read_by_condition_and_pattern() {
    let manifest = r#"~/a/package.json={"types":"old.d.ts","exports":{
        ".":{"types@<=5.0":"./old.d.ts","browser":"./old.js","import":"./a.mjs","require":["./none.cjs","./a.cjs"]},
        "./*":"./lib/*.js","./private/*":null}}"#;
    let files = [manifest, "~/a/old.d.ts", "~/a/a.d.mts", "~/a/a.d.cts", "~/a/lib/b.d.ts", "~/a/lib/private/c.d.ts"];
    assert_eq!(resolve(&files, "a", Import).unwrap(), "~/a/a.d.mts");
    assert_eq!(resolve(&files, "a", Require).unwrap(), "~/a/a.d.cts");
    assert_eq!(resolve(&files, "a/b", Require).unwrap(), "~/a/lib/b.d.ts");
    assert_eq!(resolve(&files, "a/private/c", Require), None);
}

#[test]
fn types_versions_for_old_compilers_are_passed_over() {
    let manifest = r#"~/a/package.json={"types":"./index.d.ts",
        "typesVersions":{"<=5.6":{"*":["ts5.6/*"]},">=5.7":{"*":["new/*"]}}}"#;
    let files = [manifest, "~/a/index.d.ts", "~/a/ts5.6/index.d.ts", "~/a/new/index.d.ts", "~/a/new/b.d.ts"];
    assert_eq!(resolve(&files, "a", Require).unwrap(), "~/a/new/index.d.ts");
    assert_eq!(resolve(&files, "a/b", Require).unwrap(), "~/a/new/b.d.ts");
}

#[test]
fn a_package_reaches_itself_by_its_name_and_its_imports() {
    let files = [
        r##"package.json={"name":"a","exports":"./a.js","imports":{"#b":"./b.js","#c":"c"}}"##,
        "a.d.ts",
        "b.d.ts",
        "~/c/index.d.ts",
    ];
    let found = ["a", "#b", "#c"].map(|specifier| resolve(&files, specifier, Import).unwrap());
    assert_eq!(found, ["a.d.ts", "b.d.ts", "~/c/index.d.ts"]);
}
