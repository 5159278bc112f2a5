//! The script that runs inside Node, embedded in the binary.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::system::CHANNEL;
use crate::Error;
use crate::launch::Files;

macro_rules! sources {
    ($($name:literal),*) => {
        json!({ $(concat!("./", $name, ".js"): include_str!(concat!("../../agent/", $name, ".js"))),* })
    };
}

/// Writes the agent and its instructions into a folder, and returns the file for Node to run.
pub fn install(folder: &Path, files: &Files, token: &str, seed: u32, block_network: bool) -> Result<PathBuf, Error> {
    let mut launch = files.to_json()?;
    launch["sources"] = sources!(
        "browser",
        "chance",
        "channel",
        "clock",
        "describe",
        "functions",
        "guard",
        "inspector",
        "intrinsics",
        "load",
        "precompiled",
        "serve",
        "settle",
        "sources",
        "values"
    );
    launch["token"] = json!(token);
    launch["channel"] = json!(CHANNEL);
    launch["seed"] = json!(seed);
    launch["blockNetwork"] = json!(block_network);
    std::fs::write(folder.join("launch.json"), launch.to_string())?;
    let boot = folder.join("boot.cjs");
    std::fs::write(&boot, include_str!("../../agent/boot.js"))?;
    Ok(boot)
}
