//! The npm packages that tscheck itself needs, found or installed on first use.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use snapshot::{Environment, Node};

use crate::error::Error;
use crate::{cache, npm, output, resolve};

const MANIFEST: &str = include_str!("../../support/package.json");
const LOCKFILE: &str = include_str!("../../support/package-lock.json");

/// Names a folder whose `node_modules` holds the packages. The npm launcher sets it to its own.
const VARIABLE: &str = "TSCHECK_SUPPORT";

/// The folder of TypeScript's `lib.*.d.ts` files.
pub fn typescript_lib() -> Result<PathBuf, Error> {
    Ok(package("typescript")?.join("lib"))
}

/// The major versions of Node whose types are installed under the alias `node-types-N`, newest first.
const NEWER_NODES: [u32; 3] = [26, 24, 22];

static NODE: OnceLock<Option<PathBuf>> = OnceLock::new();

/// Says which Node this process checks with, if that is not the one on `PATH`.
pub fn use_node(node: Option<PathBuf>) {
    NODE.get_or_init(|| node);
}

/// The Node that this process checks with.
pub fn node() -> Result<Node, snapshot::Error> {
    static FOUND: OnceLock<Result<Node, snapshot::Error>> = OnceLock::new();
    FOUND.get_or_init(|| Node::find(NODE.get().and_then(Option::as_deref))).clone()
}

/// The folder of the running Node's types, or an older one's, for projects that have no copy of their own.
pub fn node_types() -> Result<PathBuf, Error> {
    static MAJOR: LazyLock<Option<u32>> = LazyLock::new(|| node().ok()?.major_version());
    let mut fitting = NEWER_NODES.into_iter().filter(|major| Some(*major) <= *MAJOR);
    fitting.find_map(|major| package(&format!("node-types-{major}")).ok()).map_or_else(|| package("@types/node"), Ok)
}

/// The environment of libraries that need a page.
pub fn browser() -> Result<Environment, Error> {
    Ok(Environment::Browser { jsdom: package("jsdom").and(folder())? })
}

fn package(name: &str) -> Result<PathBuf, Error> {
    let folder = folder()?;
    let package = folder.join("node_modules").join(name);
    if package.join("package.json").is_file() {
        return Ok(resolve::real(&package));
    }
    let remedy = if named_folder().is_some() {
        format!("install it there, or unset {VARIABLE}")
    } else {
        "delete that folder and run `tscheck setup`".into()
    };
    Err(Error::Support(format!("tscheck needs {name}, which is missing from {}; {remedy}", folder.display())))
}

/// The folder whose `node_modules` holds them all.
pub fn folder() -> Result<PathBuf, Error> {
    static FOLDER: LazyLock<Result<PathBuf, Error>> = LazyLock::new(|| match named_folder() {
        Some(folder) => Ok(folder),
        None => cache::filled(&format!("support-{}", report::digest([LOCKFILE])), &inspect, install),
    });
    FOLDER.clone()
}

fn named_folder() -> Option<PathBuf> {
    std::env::var_os(VARIABLE).filter(|value| !value.is_empty()).map(|folder| resolve::real(Path::new(&folder)))
}

fn inspect(folder: &Path) -> Result<(), Error> {
    npm::inspect(folder)?;
    let standard_library = folder.join("node_modules/typescript/lib/lib.es5.d.ts");
    standard_library.metadata().map(drop).map_err(Error::file("read", &standard_library))
}

fn install(folder: &Path) -> Result<(), Error> {
    let cache = folder.parent().unwrap_or(folder).display();
    output::log(&format!("Installing typescript, @types/node and jsdom into {cache} (needed once)"));
    let write = |name, text| std::fs::write(folder.join(name), text).map_err(Error::file("write to", folder));
    write("package.json", MANIFEST)
        .and_then(|()| write("package-lock.json", LOCKFILE))
        .and_then(|()| npm::run(folder, &["ci", "--prefer-offline"]).map(drop))
        .map_err(|cause| {
            Error::Support(format!(
                "cannot install the packages that tscheck needs: {cause}. Run `tscheck setup` where npm's registry can be reached, or set {VARIABLE}"
            ))
        })
}
