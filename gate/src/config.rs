//! `tscheck.json`, or the key `tscheck` in `package.json`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use project::resolve::{self, Manifest};
use project::target::Request;
use project::{Context, Error, paths};
use serde::Deserialize;

use crate::{EnvironmentChoice, Levels, Settings, target_keys};

const VERSION: u32 = 1;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase", expecting = "an object of settings")]
pub struct Config {
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    version: Option<u32>,
    rules: Levels,
    env: Option<EnvironmentChoice>,
    entries: Vec<String>,
    setup: Option<PathBuf>,
    strict_null: Option<bool>,
    /// The reason for not checking.
    skip: Option<String>,
    pub baseline: Option<PathBuf>,
    /// Settings for single targets, by name.
    targets: BTreeMap<String, Config>,
    #[serde(skip)]
    folder: Option<PathBuf>,
}

/// What the flags and the configuration come to for one target.
pub struct Terms {
    pub settings: Settings,
    pub levels: Levels,
    /// Why the target is not to be checked.
    pub refusal: Option<Error>,
}

impl Config {
    /// The named file, or else the nearest configuration from the working directory up to the repository's root.
    pub fn find(named: Option<&Path>, context: &Context) -> Result<Self, Error> {
        if let Some(file) = named {
            return Self::read(&paths::real(&context.working().join(file)), context);
        }
        for folder in context.working().ancestors() {
            if let Some(config) = Self::in_folder(folder, context)? {
                return Ok(config);
            }
            if folder.join(".git").exists() {
                break;
            }
        }
        Ok(Self::default())
    }

    fn in_folder(folder: &Path, context: &Context) -> Result<Option<Self>, Error> {
        // What a dependency says about itself is not this project's decision.
        if folder.components().any(|part| part.as_os_str() == "node_modules") {
            return Ok(None);
        }
        let file = folder.join("tscheck.json");
        match (file.exists(), Manifest::read_or_empty(folder).field("tscheck").is_some()) {
            (true, true) => Err(Error::Settings(format!(
                "{} and the package.json beside it both configure tscheck. Keep one",
                context.shown(&file)
            ))),
            (true, false) => Self::read(&file, context).map(Some),
            (false, true) => Self::read(&folder.join("package.json"), context).map(Some),
            (false, false) => Ok(None),
        }
    }

    fn read(file: &Path, context: &Context) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Package {
            tscheck: Config,
        }
        let text = resolve::read_commented_json(file)
            .map_err(|error| Error::Settings(context.names().in_text(&error.to_string())))?;
        let parsed = if file.ends_with("package.json") {
            serde_json::from_str(&text).map(|package: Package| package.tscheck)
        } else {
            serde_json::from_str(&text)
        };
        let folder = file.parent().unwrap_or(file);
        let checked = parsed
            .map_err(|error| Error::Settings(error.to_string()))
            .and_then(|config: Self| config.validated(folder));
        checked.map_err(|error| Error::Settings(format!("{}: {error}", context.shown(file))))
    }

    fn validated(mut self, folder: &Path) -> Result<Self, Error> {
        if let Some(version) = self.version.filter(|&version| version != VERSION) {
            return Err(Error::Settings(format!(
                "this tscheck reads version {VERSION} of the configuration, not {version}"
            )));
        }
        self.rules.validate()?;
        self.entries = self
            .entries
            .iter()
            .map(|entry| project::target::subpath(entry).map_err(Error::Settings))
            .collect::<Result<_, _>>()?;
        if let Some(setup) = self.setup.as_ref().filter(|setup| !folder.join(setup).is_file()) {
            return Err(Error::Settings(format!("the set-up script {} does not exist", setup.display())));
        }
        for path in [&mut self.setup, &mut self.baseline].into_iter().flatten() {
            *path = source::normalize(&folder.join(&path));
        }
        for (name, config) in &mut self.targets {
            if config.baseline.is_some() || !config.targets.is_empty() {
                return Err(Error::Settings(format!(
                    "`baseline` and `targets` belong at the top level, not under the target {name}"
                )));
            }
            *config = std::mem::take(config).validated(folder)?;
        }
        self.folder = Some(folder.into());
        Ok(self)
    }

    /// Flags come first, then a target folder's own configuration, then this one's for the target, then the rest.
    pub fn terms(&self, request: &Request, mut settings: Settings, context: &Context) -> Terms {
        let own = match request {
            Request::Folder(folder) => Some(paths::real(folder)).filter(|folder| Some(folder) != self.folder.as_ref()),
            _ => None,
        };
        let own = own.map_or(Ok(None), |folder| Self::in_folder(&folder, context));
        let mut refusal = own.as_ref().err().cloned();
        let mut keys =
            self.folder.iter().flat_map(|folder| target_keys::of(request, &request.name(context), folder, context));
        let listed = keys.find_map(|key| self.targets.get(&key));
        let mut levels = Levels::default();
        let mut strict_null = None;
        for layer in [own.ok().flatten().as_ref(), listed, Some(self)].into_iter().flatten() {
            settings.env = settings.env.or(layer.env);
            settings.setup = settings.setup.or_else(|| layer.setup.clone());
            if settings.entries.is_empty() {
                settings.entries.clone_from(&layer.entries);
            }
            strict_null = strict_null.or(layer.strict_null);
            levels.fall_back_on(&layer.rules);
            refusal = refusal.or_else(|| layer.skip.clone().map(Error::Skipped));
        }
        settings.no_strict_null |= strict_null == Some(false);
        settings.missing |= report::rules::UNDER_MISSING.iter().any(|rule| levels.is_on(rule));
        Terms { settings, levels, refusal }
    }

    /// A notice for each key of `targets` that names nothing.
    pub fn unused_keys(&self, requests: &[Request], context: &Context) -> Vec<String> {
        let unused = self
            .folder
            .iter()
            .flat_map(|folder| target_keys::unmatched(self.targets.keys(), requests, folder, context));
        unused.map(|key| format!("The configuration has settings for {key}, but no target has that name.")).collect()
    }
}
