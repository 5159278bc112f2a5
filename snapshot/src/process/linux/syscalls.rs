//! The system calls that a confined process may make. Any other fails as if the kernel lacked it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use libc::*;
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCondition, SeccompFilter, SeccompRule,
};

/// These touch only the process itself, or files that Landlock guards.
#[rustfmt::skip]
const ALLOWED: &[c_long] = &[
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev, SYS_lseek, SYS_close,
    SYS_dup, SYS_dup3, SYS_pipe2, SYS_fsync, SYS_fdatasync, SYS_ftruncate, SYS_copy_file_range, SYS_getdents64,
    SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat, SYS_faccessat2, SYS_readlinkat,
    SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_umask, SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_linkat, SYS_symlinkat,
    SYS_mmap, SYS_munmap, SYS_mprotect, SYS_mremap, SYS_madvise, SYS_brk, SYS_membarrier,
    SYS_pkey_alloc, SYS_pkey_free, SYS_pkey_mprotect,
    SYS_futex, SYS_set_robust_list, SYS_set_tid_address, SYS_rseq, SYS_sched_yield, SYS_sched_getaffinity,
    SYS_sched_getparam, SYS_sched_getscheduler, SYS_getpriority, SYS_getcpu,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack, SYS_restart_syscall,
    SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_eventfd2, SYS_ppoll, SYS_pselect6,
    SYS_inotify_init1, SYS_inotify_add_watch, SYS_inotify_rm_watch,
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday, SYS_times,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid, SYS_getgroups, SYS_capget,
    SYS_getrusage, SYS_getrandom, SYS_sysinfo, SYS_uname, SYS_exit, SYS_exit_group,
    // The filters are in place before Node starts. Landlock lets nothing else of note be executed.
    SYS_execve,
];

/// Older forms of the above.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
const LEGACY: &[c_long] = &[
    SYS_access, SYS_stat, SYS_lstat, SYS_readlink, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename, SYS_renameat, SYS_link,
    SYS_symlink, SYS_pipe, SYS_dup2, SYS_poll, SYS_epoll_wait, SYS_time, SYS_arch_prctl, SYS_sendfile,
];
/// `renameat` and `sendfile`, which the libc crate does not name on every ARM target.
#[cfg(not(target_arch = "x86_64"))]
const LEGACY: &[c_long] = &[38, 71];

/// Landlock does not guard a file's mode, owner or times. Copying a file sets them, so these succeed and do nothing.
const IGNORED: &[c_long] = &[SYS_fchmod, SYS_fchown, SYS_utimensat];

/// These fail with "permission denied", which libraries expect and explain better.
const DENIED: &[c_long] = &[SYS_socket, SYS_socketpair, SYS_kill];

pub fn filters() -> Result<&'static [BpfProgram], String> {
    static FILTERS: LazyLock<Result<Vec<BpfProgram>, String>> = LazyLock::new(|| {
        // SAFETY: this call takes only integers.
        if unsafe { prctl(PR_GET_SECCOMP) } < 0 {
            return Err("the kernel lacks seccomp".into());
        }
        build().map_err(|error| format!("seccomp failed: {error}"))
    });
    FILTERS.as_deref().map_err(String::clone)
}

/// When several filters refuse a call, the kernel takes the error of the last one installed. The list of allowed
/// calls must come last, for it forbids installing more, so it lets through what the others answer.
fn build() -> Result<Vec<BpfProgram>, BackendError> {
    let always = |calls: &[c_long]| calls.iter().map(|&call| (call, Vec::new())).collect::<BTreeMap<_, _>>();
    let mut allowed = always(&[ALLOWED, LEGACY, IGNORED, DENIED].concat());
    allowed.extend(conditional()?);
    let architecture = std::env::consts::ARCH.try_into()?;
    let errno = |code: c_int| SeccompAction::Errno(code as u32);
    [
        (always(IGNORED), SeccompAction::Allow, errno(0)),
        (always(DENIED), SeccompAction::Allow, errno(EACCES)),
        (allowed, errno(ENOSYS), SeccompAction::Allow),
    ]
    .into_iter()
    .map(|(calls, otherwise, matched)| SeccompFilter::new(calls, otherwise, matched, architecture)?.try_into())
    .collect()
}

/// Calls that are allowed with some arguments only.
fn conditional() -> Result<Vec<(c_long, Vec<SeccompRule>)>, BackendError> {
    let test = |index, operator: SeccompCmpOp, value: u64| {
        SeccompCondition::new(index, SeccompCmpArgLen::Dword, operator, value)
    };
    let one_of = |index, values: &[u64]| -> Result<Vec<_>, _> {
        values.iter().map(|&value| SeccompRule::new(vec![test(index, Eq, value)?])).collect()
    };
    let masked =
        |index, mask: c_int, value: c_int| SeccompRule::new(vec![test(index, MaskedEq(mask as u64), value as u64)?]);
    // Before Linux 6.2, Landlock lets a file be truncated by opening it for reading.
    let open = |flags| -> Result<Vec<_>, BackendError> {
        Ok(vec![masked(flags, O_TRUNC, 0)?, masked(flags, O_ACCMODE, O_WRONLY)?, masked(flags, O_ACCMODE, O_RDWR)?])
    };
    let no_new_limit = SeccompCondition::new(2, SeccompCmpArgLen::Qword, Eq, 0)?;
    let own_open_files = vec![test(0, Eq, 0)?, test(1, Eq, RLIMIT_NOFILE as u64)?];
    Ok(vec![
        // Threads, but no processes.
        (SYS_clone, vec![masked(0, CLONE_THREAD, CLONE_THREAD)?]),
        (SYS_openat, open(2)?),
        #[cfg(target_arch = "x86_64")]
        (SYS_open, open(1)?),
        // Not F_SETOWN, which aims signals at another process.
        (SYS_fcntl, one_of(1, &[F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_DUPFD, F_DUPFD_CLOEXEC].map(|it| it as u64))?),
        (
            SYS_ioctl,
            one_of(1, &[FIONBIO, FIONREAD, FIOCLEX, TCGETS].map(u64::try_from).map(Result::unwrap_or_default))?,
        ),
        // Not PR_SET_PDEATHSIG, which would let the process outlive the run.
        (SYS_prctl, one_of(0, &[PR_SET_NAME, PR_GET_NAME].map(|it| it as u64))?),
        (SYS_prlimit64, vec![SeccompRule::new(vec![no_new_limit])?, SeccompRule::new(own_open_files)?]),
    ])
}
