//! What differs by system, for Unix.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// The agent's descriptors for requests and replies: far from any that a library would write to or close.
pub const CHANNEL: [i32; 2] = [229, 230];

pub fn check(result: i32) -> io::Result<i32> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Hands the channel to the command, and detaches it from the terminal.
pub fn prepare(command: &mut Command, requests: PipeReader, replies: PipeWriter) {
    let connect = move || {
        // SAFETY: these calls take only integers.
        unsafe {
            check(libc::setsid())?;
            // Either end may be sitting where the other is going, so both move out of the way first.
            let aside = |end: i32| check(libc::fcntl(end, libc::F_DUPFD_CLOEXEC, CHANNEL[1] + 1));
            for (end, place) in [aside(requests.as_raw_fd())?, aside(replies.as_raw_fd())?].into_iter().zip(CHANNEL) {
                check(libc::dup2(end, place))?;
            }
        }
        Ok(())
    };
    // SAFETY: the closure only makes system calls; it neither allocates nor locks.
    unsafe { command.pre_exec(connect) };
}

/// Asks the agent to abandon the current request. False if the system has no way to.
pub fn interrupt(child: &Child) -> bool {
    // SAFETY: this call takes only integers.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) == 0 }
}

/// Starts a process that waits for ours to end, however it does, and then kills Node and removes its folder.
pub fn janitor(folder: &Path, node: u32) -> Option<Child> {
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", r#"read -r _; kill -9 "$2"; rm -rf -- "$1""#, "tscheck-janitor"])
        .arg(folder)
        .arg(node.to_string());
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0).spawn().ok()
}
