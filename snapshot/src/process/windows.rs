//! What differs by system, for Windows.

use std::io::{PipeReader, PipeWriter};
use std::path::Path;
use std::process::{Child, Command};

/// A child inherits only its standard streams, so replies share one with the library's output. Their token tells
/// them apart.
pub const CHANNEL: [i32; 2] = [0, 1];

pub fn prepare(command: &mut Command, requests: PipeReader, replies: PipeWriter) {
    command.stdin(requests).stdout(replies);
    // Node cannot seed its random numbers without it.
    command.envs(std::env::var_os("SystemRoot").map(|root| ("SystemRoot", root)));
}

pub fn interrupt(_child: &Child) -> bool {
    false
}

/// There is none: an idle agent ends when its channel closes, and its folder is left to the system.
pub fn janitor(_folder: &Path, _node: u32) -> Option<Child> {
    None
}
