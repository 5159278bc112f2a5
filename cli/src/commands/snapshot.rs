//! `tscheck snapshot`: prints a library's heap as JSON.

use std::path::PathBuf;

use gate::EnvironmentChoice;
use project::{Error, paths, support, target};
use snapshot::{Environment, Format, Heap, Launch, Limits, Load, Loaded, Runner, Starting};

use crate::process;

#[derive(clap::Args)]
pub struct Arguments {
    /// The library, after any global scripts that it builds on
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Run the last file as a global script too, even if it could be a module
    #[arg(long)]
    script: bool,
    /// Where the library loads
    #[arg(long, default_value = "auto")]
    env: EnvironmentChoice,
    /// The Node to use, 20 or newer [default: `node` on PATH]
    #[arg(long, value_name = "FILE")]
    node: Option<PathBuf>,
    /// The most objects to list, nearest to the exports first
    #[arg(long, value_name = "COUNT", default_value = "20000")]
    max_objects: usize,
    /// Refuse to run a library where the system cannot confine it
    #[arg(long)]
    require_containment: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let context = &process::context(arguments.node.clone(), Vec::new());
    let files: Vec<_> = arguments.files.iter().map(|file| paths::real(file)).collect();
    let as_scripts = || load(context, arguments, &files, Load::Scripts(files.clone()));
    let (runner, loaded) = match files.split_last().filter(|_| !arguments.script) {
        None => as_scripts()?,
        Some((file, before)) => {
            match load(context, arguments, &files, Load::Module { before: before.into(), file: file.clone() })? {
                module if exports_nothing(&module.0, &module.1) => as_scripts().unwrap_or(module),
                module => module,
            }
        }
    };
    if !runner.containment().is_full() {
        process::log(&format!("note: {}", runner.containment()));
    }
    let names = context.names();
    process::print(&format!(
        "{:#}\n",
        snapshot::dump(&runner, &loaded, arguments.max_objects, &|path| names.file(path))
    ))
}

fn load(
    context: &project::Context,
    arguments: &Arguments,
    files: &[PathBuf],
    load: Load,
) -> Result<(Runner, Loaded), Error> {
    let launch = Launch {
        node: context.node()?,
        loads: vec![load.clone()],
        environment: if arguments.env == EnvironmentChoice::Browser {
            support::browser(context)?
        } else {
            Environment::Node
        },
        cache: project::cache::root(),
        setup: None,
        readable: target::readable::for_scripts(files).into(),
        limits: Limits::default(),
        require_containment: arguments.require_containment,
        seed: 1,
        lent: None,
        is_page: false,
        is_metered: false,
        footprint: snapshot::Footprint::Roomy,
        may_need_page: engine::names_a_page(&load),
    };
    let start = |launch: &Launch| Starting::for_reading(launch)?.ready();
    let runner = match start(&launch) {
        Err(error) if error.wants_browser() && arguments.env == EnvironmentChoice::Auto => {
            start(&Launch { environment: support::browser(context)?, ..launch })
        }
        runner => runner,
    };
    runner
        .and_then(|runner| Ok((runner.loaded(&load)?.clone(), runner)))
        .map(|(loaded, runner)| (runner, loaded))
        .map_err(Error::from)
}

/// A global script, run as CommonJS, keeps its variables to itself.
fn exports_nothing(runner: &Runner, loaded: &Loaded) -> bool {
    let exports = loaded.exports.as_object().map(|id| runner.object(id));
    loaded.format == Format::CommonJs
        && exports.is_some_and(|object| object.properties.is_empty() && object.kind == snapshot::Kind::Plain)
}
