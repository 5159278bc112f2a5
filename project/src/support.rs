//! The npm packages that tscheck itself needs, found or installed on first use.

use std::path::{Path, PathBuf};

use snapshot::Environment;

use crate::context::Context;
use crate::error::Error;
use crate::{cache, npm, paths};

const MANIFEST: &str = include_str!("../../support/package.json");
const LOCKFILE: &str = include_str!("../../support/package-lock.json");

/// How a user sets [`Context::support`]. The npm launcher sets it to its own folder.
pub const VARIABLE: &str = "TSCHECK_SUPPORT";

/// The major versions of Node whose types are installed under the alias `node-types-N`, newest first.
const NEWER_NODES: [u32; 3] = [26, 24, 22];

/// The folder of TypeScript's `lib.*.d.ts` files.
pub fn typescript_lib(context: &Context) -> Result<PathBuf, Error> {
    Ok(package(context, "typescript")?.join("lib"))
}

/// The folder of the running Node's types, or an older one's, for projects that have no copy of their own.
pub fn node_types(context: &Context) -> Result<PathBuf, Error> {
    let running = context.node().ok().and_then(|node| node.major_version());
    let mut fitting = NEWER_NODES.into_iter().filter(|major| Some(*major) <= running);
    let newer = fitting.find_map(|major| package(context, &format!("node-types-{major}")).ok());
    newer.map_or_else(|| package(context, "@types/node"), Ok)
}

/// The environment of libraries that need a page.
pub fn browser(context: &Context) -> Result<Environment, Error> {
    Ok(Environment::Browser { jsdom: package(context, "jsdom").and(folder(context))? })
}

fn package(context: &Context, name: &str) -> Result<PathBuf, Error> {
    let folder = folder(context)?;
    let package = folder.join("node_modules").join(name);
    if package.join("package.json").is_file() {
        return Ok(paths::real(&package));
    }
    let remedy = if context.support.is_some() {
        format!("install it there, or unset {VARIABLE}")
    } else {
        "delete that folder and run `tscheck setup`".into()
    };
    Err(Error::Support(format!("tscheck needs {name}, which is missing from {}; {remedy}", folder.display())))
}

/// The folder whose `node_modules` holds them all.
pub fn folder(context: &Context) -> Result<PathBuf, Error> {
    let name = || format!("support-{}", source::digest([LOCKFILE]));
    let installed = || cache::filled(&name(), &inspect, |folder| install(context, folder));
    context.support.clone().map_or_else(|| context.installed_support.get_or_init(installed).clone(), Ok)
}

fn inspect(folder: &Path) -> Result<(), Error> {
    npm::inspect(folder)?;
    let standard_library = folder.join("node_modules/typescript/lib/lib.es5.d.ts");
    standard_library.metadata().map(drop).map_err(Error::file("read", &standard_library))
}

fn install(context: &Context, folder: &Path) -> Result<(), Error> {
    let cache = folder.parent().unwrap_or(folder).display();
    context.tell(&format!("Installing typescript, @types/node, jsdom and dprint into {cache} (needed once)"));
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
