//! Confinement by the Linux kernel: Landlock for files, seccomp for the rest, and resource limits.

mod files;
mod syscalls;

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::system::check;
use crate::Launch;
use crate::limits::{MAX_WRITTEN_FILE_BYTES, UNTOUCHED_MIB};

/// Arranges for the command to run confined, or says why it cannot.
pub fn confine(command: &mut Command, launch: &Launch, supporting: &[PathBuf], scratch: &Path) -> Result<(), String> {
    let ruleset = files::ruleset(launch.node.path(), launch.readable.for_kernel(), supporting, scratch)?;
    let filters = syscalls::filters()?;
    // The watchdog enforces the memory limit. This one stops what grows faster than it looks.
    let data_bytes = launch.limits.memory_mib.saturating_mul(2).saturating_add(UNTOUCHED_MIB).saturating_mul(1 << 20);
    let confine_self = move || {
        for (resource, value) in
            [(libc::RLIMIT_CORE, 0), (libc::RLIMIT_FSIZE, MAX_WRITTEN_FILE_BYTES), (libc::RLIMIT_DATA, data_bytes)]
        {
            // SAFETY: the pointer is to a live value. The call fails only if the limit is lower already.
            unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: value as _, rlim_max: value as _ }) };
        }
        // SAFETY: these calls take only integers.
        unsafe {
            check(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL))?;
            check(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))?;
            check(libc::syscall(libc::SYS_landlock_restrict_self, ruleset.as_raw_fd(), 0) as i32)?;
        }
        filters.iter().try_for_each(|filter| seccompiler::apply_filter(filter).map_err(|_| io::Error::last_os_error()))
    };
    // SAFETY: the closure only makes system calls; it neither allocates nor locks.
    unsafe { command.pre_exec(confine_self) };
    Ok(())
}

/// The processor time and resident bytes of a process.
pub fn usage(pid: u32) -> Option<(Duration, u64)> {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    // The process chooses its name, the second field, so count from its end.
    let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
    let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
    // SAFETY: sysconf takes only an integer.
    let (ticks_per_second, page) = unsafe { (libc::sysconf(libc::_SC_CLK_TCK), libc::sysconf(libc::_SC_PAGESIZE)) };
    Some((Duration::from_millis((field(14)? + field(15)?) * 1000 / ticks_per_second as u64), field(24)? * page as u64))
}
