//! The script that runs inside Node, embedded in the binary.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::system::CHANNEL;
use crate::launch::Files;
use crate::{Error, Launch};

macro_rules! bundle {
    ($($name:literal),*) => {
        concat!("({", $("'./", $name, ".js'(module, require) {", include_str!(concat!("../../agent/", $name, ".js")), "},",)* "})")
    };
}

/// The agent's files as one script, which gives a function for each.
pub const AGENT: &str = bundle!(
    "browser",
    "calls",
    "chance",
    "channel",
    "clock",
    "describe",
    "engine",
    "functions",
    "guard",
    "inspector",
    "intrinsics",
    "load",
    "machine",
    "meter",
    "precompiled",
    "serve",
    "settle",
    "sources",
    "values"
);

/// Writes the agent and its instructions into a folder, and returns the file for Node to run.
pub fn install(
    folder: &Path,
    launch: &Launch,
    files: &Files,
    token: &str,
    block_network: bool,
) -> Result<PathBuf, Error> {
    let (seed, turns, is_page) = (launch.seed, launch.turn_limit(), launch.is_page);
    let is_frugal = launch.footprint == crate::Footprint::Frugal;
    let mut launch = files.to_json()?;

    launch["isFrugal"] = json!(is_frugal);

    launch["token"] = json!(token);
    launch["channel"] = json!(CHANNEL);
    launch["seed"] = json!(seed);
    launch["isPage"] = json!(is_page);
    launch["turns"] = json!(turns);
    launch["blockNetwork"] = json!(block_network);
    std::fs::write(folder.join("launch.json"), launch.to_string())?;
    std::fs::write(folder.join("agent.js"), AGENT)?;
    let boot = folder.join("boot.cjs");
    std::fs::write(&boot, include_str!("../../agent/boot.js"))?;
    Ok(boot)
}
