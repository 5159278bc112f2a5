//! Gathers what a draft of one entry needs, in the environment where the library loads.

use std::sync::{Arc, OnceLock};

use draft::{Api, Drafter, Library};
use project::target::{Code, Entry, Target};
use project::{Error, paths};
use snapshot::{Footprint, Format, Heap, Launch, Load, Processes, Runner};
use tscore::Core;
use unify::Program;
use witness::Examples;

use super::{EnvironmentChoice, Options, Run, load, owners};

/// The entry's declarations must be readable and may be empty.
/// It settles on the environment in `options`, if the library turns out to need a page.
pub fn infer(target: &Target, entry: &Entry, options: &mut Options, name: &Arc<str>) -> Result<Api, Error> {
    loop {
        match infer_here(target, entry, options, name.clone())? {
            Some(api) => return Ok(api),
            None => options.environment = EnvironmentChoice::Browser,
        }
    }
}

fn infer_here(target: &Target, entry: &Entry, options: &Options, name: Arc<str>) -> Result<Option<Api>, Error> {
    let (node, owners) = (target.context().node()?, owners::Owners::new(target));
    let run = Run {
        target,
        options,
        node,
        readme: OnceLock::new(),
        examples: OnceLock::new(),
        manual: OnceLock::new(),
        owners,
        vocabularies: Arc::default(),
    };
    let (load, (processes, reader)) = match (&entry.code, load::way_in(target, entry, None)) {
        (Code::Pair(files), _) => run.open_scripts(files)?,
        (_, Some(load)) => (load.clone(), run.open(&load)?),
        (_, None) => return Err(Error::Package(format!("its entry {} has no script", entry.subpath))),
    };
    let core = Core::load(&entry.types, target.host(), &tscore::Options::default())
        .map_err(|error| Error::Support(error.to_string()))?;
    let (program, readme) = (Program::new(&reader), Examples::read(run.readme_text()));
    if options.calls {
        processes.prepare_calls(vec![load.clone()]);
    }
    let loaded = reader.loaded(&load)?;
    let specifier = target.package_name.as_ref().map(|name| format!("{name}{}", &entry.subpath[1..]));
    let mut drafter = Drafter::new(Library {
        name,
        specifier: specifier.as_deref(),
        readme_text: run.readme_text(),
        load: &load,
        loaded,
        reader: &reader,
        processes: &processes,
        program: &program,
        core: &core,
        readme: &readme,
        manual: run.manual(),
    });
    if options.environment == EnvironmentChoice::Auto && drafter.needs_page() {
        return Ok(None);
    }
    let script = entry.scripts().last().map(|it| paths::real(it)).unwrap_or_default();
    let unreadable = Error::system("record the library's use");
    if options.calls {
        drafter.construct()?;
    }
    let shipped = (options.calls && options.recording.is_none()).then(|| run.run_shipped(&script, &[None], &processes));
    let records = shipped.transpose().map_err(unreadable)?.flatten().or(options.recording.clone().map(|it| it.records));
    records.iter().try_for_each(|records| drafter.read_records(records, &script)).map_err(unreadable)?;
    if options.calls {
        drafter.call()?;
    }
    Ok(Some(drafter.finish()))
}

impl Run<'_> {
    fn open(&self, load: &Load) -> Result<(Processes, Runner), Error> {
        let open = |launch: Launch| {
            let processes = Processes::new(launch);
            let reader = processes.start_reader()?.ready()?;
            Ok::<_, snapshot::Error>((processes, reader))
        };
        let launch = self.launch(vec![load.clone()], Footprint::Roomy)?;
        let in_browser =
            || Ok(open(Launch { environment: project::support::browser(self.target.context())?, ..launch.clone() })?);
        match open(launch.clone()) {
            Err(error) if error.wants_browser() && self.options.environment == EnvironmentChoice::Auto => in_browser(),
            Ok((_, reader))
                if self.options.environment == EnvironmentChoice::Auto
                    && super::page::is_factory_for_page(&reader, load) =>
            {
                in_browser()
            }
            opened => Ok(opened?),
        }
    }

    /// A global script, run as CommonJS, keeps its variables to itself.
    fn open_scripts(&self, files: &[std::path::PathBuf]) -> Result<(Load, (Processes, Runner)), Error> {
        let (file, before) = files.split_last().ok_or_else(|| Error::Usage("name a script".to_owned()))?;
        let module = Load::Module { before: before.to_vec(), file: file.clone() };
        let opened = self.open(&module)?;
        let loaded = opened.1.loaded(&module)?;
        let exports = loaded.exports.as_object().map(|id| opened.1.object(id));
        if loaded.format == Format::CommonJs
            && exports.is_some_and(|it| it.properties.is_empty() && it.kind == snapshot::Kind::Plain)
        {
            let scripts = Load::Scripts(files.to_vec());
            return Ok((scripts.clone(), self.open(&scripts)?));
        }
        Ok((module, opened))
    }
}
