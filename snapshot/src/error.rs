//! Why a library could not be loaded, and what to try.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{}; install Node 20 or newer, or name it with --node", match explicit {
        Some(path) => format!("{} is not an executable", path.display()),
        None => "there is no `node` on PATH".into(),
    })]
    NoNode { explicit: Option<PathBuf> },
    #[error("{} does not behave like Node; name Node 20 or newer with --node", path.display())]
    NotNode { path: PathBuf },
    #[error("Node {version} is too old; install Node 20 or newer, or name it with --node")]
    OldNode { version: String },
    #[error("cannot start Node: {0}")]
    Start(Arc<std::io::Error>),
    #[error(transparent)]
    Read(Arc<source::ReadError>),
    #[error("{} is hidden or lies outside its package, so it is not loaded", shown(file))]
    OutOfReach { file: PathBuf },
    #[error("the library cannot be confined here ({reason}), and --require-containment forbids running it unconfined")]
    Unconfined { reason: String },
    #[error("{} failed to load: {cause}{}; {advice}", shown(file), place.as_ref().map(|at| format!(" (at {at})")).unwrap_or_default())]
    Threw { file: PathBuf, cause: String, place: Option<String>, advice: &'static str, wants_browser: bool },
    #[error("{} was still loading after {limit:?}; if it is slow and not stuck, raise --load-timeout", shown(file))]
    TimedOut { file: PathBuf, limit: Duration },
    #[error("{} needed more than {limit_mib} MiB of memory to load; if it should, raise --memory", shown(file))]
    OutOfMemory { file: PathBuf, limit_mib: u64 },
    #[error("Node ended while loading {} ({how}); check that the file loads in plain Node", shown(file))]
    Ended { file: PathBuf, how: String },
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Start(error.into())
    }
}

impl From<source::ReadError> for Error {
    fn from(error: source::ReadError) -> Self {
        Self::Read(error.into())
    }
}

const NEEDS_ADDON: &str =
    "it needs a native add-on that is not built. An install script would build it, and tscheck runs none";

/// Globals whose absence says that a library was written for a page.
const PAGE_GLOBALS: &[&str] = &[
    "window",
    "document",
    "navigator",
    "self",
    "location",
    "history",
    "screen",
    "top",
    "parent",
    "Element",
    "Node",
    "NodeList",
    "Document",
    "Window",
    "Image",
    "Audio",
    "Option",
    "XMLHttpRequest",
    "DOMParser",
    "MutationObserver",
    "customElements",
    "localStorage",
    "sessionStorage",
    "getComputedStyle",
    "requestAnimationFrame",
    "addEventListener",
    "FileReader",
    "WebSocket",
];

/// What the library threw, as the agent reports it.
#[derive(Debug, serde::Deserialize)]
pub(crate) struct Thrown {
    name: String,
    message: String,
    code: String,
    stack: String,
}

impl Error {
    pub fn needs_addon(&self) -> bool {
        matches!(self, Self::Threw { advice: NEEDS_ADDON, .. })
    }

    /// Whether it lies with the library, and not with the machine or its load.
    pub fn will_recur(&self) -> bool {
        matches!(self, Self::Threw { .. } | Self::OutOfReach { .. } | Self::Read(_))
    }

    /// Whether loading might succeed with a browser's globals.
    pub fn wants_browser(&self) -> bool {
        matches!(self, Self::Threw { wants_browser: true, .. })
    }

    /// The specifier that the library asked for in vain.
    pub fn missing_module(&self) -> Option<&str> {
        let Self::Threw { cause, .. } = self else { return None };
        let rest = ["Error: Cannot find module '", "Error: Cannot find package '"]
            .iter()
            .find_map(|start| cause.strip_prefix(start))?;
        Some(rest.split_once('\'')?.0)
    }

    pub(crate) fn threw(file: PathBuf, thrown: &Thrown, in_browser: bool, may_need_page: bool) -> Self {
        let message = thrown.message.lines().next().unwrap_or_default();
        let place = place_in(&thrown.stack);
        let is_in_style_sheet = place
            .as_ref()
            .is_some_and(|place| [".css:", ".less:", ".sass:", ".scss:"].iter().any(|it| place.contains(it)));
        let is_syntax = thrown.name == "SyntaxError" && !is_in_style_sheet;
        let wants_browser = !in_browser
            && !is_syntax
            && !names_an_addon(&thrown.message)
            && (may_need_page || is_in_style_sheet || names_a_page(message));
        let advice = match thrown.code.as_str() {
            code if code != "ERR_DLOPEN_DISABLED" && names_an_addon(&thrown.message) => NEEDS_ADDON,
            "MODULE_NOT_FOUND" | "ERR_MODULE_NOT_FOUND" => "install the library's dependencies, peers included",
            "EACCES" | "ERR_ACCESS_DENIED" => {
                "a library may read only its package and its dependencies, and no hidden file"
            }
            "ERR_DLOPEN_DISABLED" => "native add-ons run only where the kernel can confine them, which takes Linux",
            _ if is_syntax => "check that the file is JavaScript that this Node can parse",
            _ if wants_browser => "it seems to need a browser, so try --env browser",
            _ if message.ends_with(" is not defined") => "load what defines that name first, or in a set-up script",
            _ => "check that it loads in plain Node, or prepare what it needs in a set-up script",
        };
        let message: String = message.chars().take(300).collect();
        let cause = match (thrown.name.as_str(), message.as_str()) {
            ("", "") => "it threw a value that is not an error".into(),
            ("", _) => message,
            (name, _) => format!("{name}: {message}"),
        };
        Self::Threw { file, cause, place, advice, wants_browser }
    }
}

/// Loaders of add-ons list the `.node` files that they looked for, or say that no build fits.
fn names_an_addon(message: &str) -> bool {
    let is_addon = |word: &str| word.ends_with(".node") && word.contains(['/', '\\']);
    message.split(|c: char| c.is_whitespace() || c == '\'').any(is_addon)
        || message.contains("No native build was found")
}

fn names_a_page(message: &str) -> bool {
    if let Some(name) = message.strip_suffix(" is not defined") {
        let is_interface =
            ["HTML", "SVG", "CSS"].iter().any(|prefix| name.starts_with(prefix)) || name.ends_with("Event");
        return is_interface || PAGE_GLOBALS.contains(&name);
    }
    const SIGNS: &[&str] = &[
        "window",
        "document",
        "navigator",
        "browser",
        "DOM",
        "createElement",
        "userAgent",
        "addEventListener",
        "location",
    ];
    !message.contains(['/', '\\']) && message.split(|c: char| !c.is_alphanumeric()).any(|word| SIGNS.contains(&word))
}

/// The first position in a stack trace that lies in a file. A syntax error's comes before the message.
fn place_in(stack: &str) -> Option<String> {
    stack.lines().find_map(|line| {
        let frame = line.trim().strip_prefix("at ").unwrap_or(line);
        let frame = frame.strip_suffix(')').and_then(|it| it.split_once(" (")).map_or(frame, |(_, place)| place);
        let is_place = Path::new(frame).is_absolute() && frame.ends_with(|c: char| c.is_ascii_digit());
        (is_place && !frame.contains(crate::process::SCRATCH_ALIAS)).then(|| shown(Path::new(frame)))
    })
}

fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
