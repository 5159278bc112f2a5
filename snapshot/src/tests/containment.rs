//! What a library cannot do, under the kernel's confinement and under the fallback alike.

use std::net::TcpListener;

use super::*;
use crate::process::Means;

/// A runner for each means of confinement. Its library exports `require`.
fn confined() -> Vec<Runner> {
    let package = Package::new(&[("lib.js", "exports.require = require")]);
    let start = |kernel| Starting::with(&package.module(), Means { kernel, needs_inspector: false })?.ready();
    [true, false].map(|kernel| start(kernel).unwrap()).into()
}

/// Whether a statement about `path` throws.
fn is_refused(runner: &Runner, statement: &str, path: &Path) -> bool {
    let source = format!("({{ require }}, path) => {{ const fs = require('fs'); {statement} }}");
    match runner.evaluate(&source, &[runner.only().exports.clone(), text(path.to_str().unwrap())]) {
        Outcome::Threw { name, .. } => name == "Error",
        _ => false,
    }
}

#[test]
fn files_outside_cannot_be_read_or_changed() {
    let outside = Package::new(&[("secret", "kept")]);
    let secret = outside.path("secret");
    let permissions = secret.metadata().unwrap().permissions();
    let attempts = [
        "fs.readFileSync(path)",
        "fs.readdirSync(require('path').dirname(path))",
        "fs.writeFileSync(path, 'lost')",
        "fs.writeFileSync(path + '.new', '')",
        "fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_TRUNC)",
        "fs.unlinkSync(path)",
        "fs.renameSync(path, 'mine')",
        "fs.chmodSync(path, 0o777)",
        "fs.linkSync(path, 'hard'); fs.readFileSync('hard')",
        "fs.symlinkSync(path, 'soft'); fs.readFileSync('soft')",
    ];
    for runner in confined() {
        for attempt in attempts {
            assert!(is_refused(&runner, attempt, &secret), "{attempt}: {}", runner.containment());
        }
    }
    assert_eq!(std::fs::read_to_string(&secret).unwrap(), "kept");
    assert_eq!(
        (secret.metadata().unwrap().permissions(), outside.0.path().read_dir().unwrap().count()),
        (permissions, 1)
    );
}

#[test]
fn the_package_is_read_only() {
    let package = Package::new(&[("lib.js", "exports.require = require")]);
    let runner = Starting::for_calls(&package.module()).unwrap().ready().unwrap();
    assert!(!is_refused(&runner, "fs.readFileSync(path)", &package.path("lib.js")));
    assert!(is_refused(&runner, "fs.appendFileSync(path, ' ')", &package.path("lib.js")));
}

#[test]
fn the_scratch_folder_is_writable_and_goes_with_the_runner() {
    for runner in confined() {
        runner.value("(fs => { fs.writeFileSync('a', 'b'); fs.copyFileSync('a', 'c'); fs.mkdirSync('shut', 0) })(lib.require('fs'))");
        // The folder's real name reaches us only in pieces.
        let Value::String(spaced) = runner.value("[...process.cwd()].join('|')") else { panic!("no folder") };
        let folder = PathBuf::from(spaced.replace('|', ""));
        assert_eq!(std::fs::read_to_string(folder.join("c")).unwrap(), "b");
        drop(runner);
        assert!(!folder.parent().unwrap().exists());
    }
}

#[test]
fn no_process_can_be_started() {
    for runner in confined() {
        assert!(is_refused(
            &runner,
            "require('child_process').execFileSync(process.execPath, ['-v'], { stdio: 'ignore' })",
            Path::new("")
        ));
    }
}

#[test]
fn the_callers_environment_is_hidden() {
    assert!(std::env::var_os("CARGO_MANIFEST_DIR").is_some());
    let callers = PathBuf::from(format!("/proc/{}/environ", std::process::id()));
    for runner in confined() {
        assert_eq!(runner.value("process.env.CARGO_MANIFEST_DIR"), Value::Undefined);
        assert!(is_refused(&runner, "fs.readFileSync(path)", &callers));
    }
}

#[test]
fn a_loopback_listener_cannot_be_reached() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    for runner in confined() {
        runner.value(&format!(
            "new Promise((resolve, reject) => lib.require('net').connect({port}, '127.0.0.1', resolve).on('error', reject))
               .then(() => 'reached', () => 'refused').then((end) => lib.end = end)"
        ));
        assert!(runner.settles());
        assert_eq!(runner.export("end"), text("refused"));
    }
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_refusal_is_noticed_once() {
    let attempts = [
        "require('net').createServer().listen(0, '127.0.0.1')",
        "require('child_process').spawnSync(process.execPath, ['-v'], { stdio: 'ignore' })",
    ];
    for runner in confined() {
        assert!(!runner.met_containment());
        for attempt in attempts {
            runner.attempt(&format!("lib.{attempt}"));
            runner.settles();
            assert_eq!([runner.met_containment(), runner.met_containment()], [true, false], "{attempt}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_signal_reaches_another_process() {
    let mut bystander = std::process::Command::new("sleep").arg("60").spawn().unwrap();
    // A worker has a `process.kill` that the agent has not replaced, so this is the kernel's refusal.
    let runner = module(&format!(
        "import {{ Worker }} from 'worker_threads';
         const worker = new Worker('process.kill({})', {{ eval: true }});
         export const code = await new Promise((resolve) => worker.on('error', (error) => resolve(error.code)).on('exit', resolve));",
        bystander.id()
    ));
    let survived = bystander.try_wait().unwrap().is_none();
    bystander.kill().and_then(|()| bystander.wait()).unwrap();
    assert_eq!((runner.export("code"), survived), (text("EACCES"), true));
}

#[test]
fn the_librarys_output_does_not_disturb_the_protocol() {
    let runner = module(
        "exports.noise = () => {
           console.log('x'.repeat(1e6)); console.error('[]'); process.stdout.write('no end of line');
           for (let fd = 1; fd < 3; fd++) require('fs').writeSync(fd, '\\n0 0 null\\n');
           return 'heard';
         }; exports.noise();",
    );
    assert_eq!(runner.value("lib.noise()"), text("heard"));
}

#[test]
fn requiring_containment_refuses_the_fallback() {
    let package = Package::new(&[("lib.js", "")]);
    let launch = Launch { require_containment: true, ..package.module() };
    assert!(matches!(
        Starting::with(&launch, Means { kernel: false, needs_inspector: false }),
        Err(Error::Unconfined { .. })
    ));
}

#[test]
fn the_fallback_still_locates_functions() {
    let package = Package::new(&[("lib.js", "exports.f = (a) => {}")]);
    let runner =
        Starting::with(&package.module(), Means { kernel: false, needs_inspector: false }).unwrap().ready().unwrap();
    assert!(matches!(runner.containment(), Containment::Permissions { .. }));
    assert_eq!(super::functions::place(&runner, "f").1, "(a) => {}");
}

/// Node 20 lacks the flag, and 24 has it. `TSCHECK_TEST_NODE` chooses.
#[test]
fn the_reader_is_confined_too_where_node_can_keep_its_inspector() {
    let outside = Package::new(&[("secret", "kept")]);
    let package =
        Package::new(&[("lib.js", "const step = 2; exports.next = (n) => n + step; exports.require = require")]);
    let launch = package.module();
    let runner = Starting::with(&launch, Means { kernel: false, needs_inspector: true }).unwrap().ready().unwrap();
    let can_keep_it = launch.node.permission_flags().unwrap().inspector.is_some();
    assert_eq!(matches!(runner.containment(), Containment::Permissions { .. }), can_keep_it);
    assert_eq!(is_refused(&runner, "fs.readFileSync(path)", &outside.path("secret")), can_keep_it);
    assert_eq!(runner.captured(runner.id("next"), &["step"]), [Some(Value::Number(2.0))]);
}

#[cfg(unix)]
#[test]
fn hidden_files_and_outward_links_are_withheld_from_a_crowded_folder() {
    let outside = Package::new(&[("secret", "kept")]);
    let package = Package::new(&[("lib.js", "exports.require = require"), (".env", "kept")]);
    std::fs::create_dir_all(package.path("deep/er")).unwrap();
    let open = (0..100).map(|number| format!("{}{number}", ["a", "d", "L"][number % 3])).chain(["deep/er/a".into()]);
    open.clone().chain(["deep/er/.env".into()]).for_each(|name| std::fs::write(package.path(&name), "").unwrap());
    std::os::unix::fs::symlink(outside.path("secret"), package.path("link")).unwrap();
    for kernel in [true, false] {
        let runner =
            Starting::with(&package.module(), Means { kernel, needs_inspector: false }).unwrap().ready().unwrap();
        let is_withheld = |name: &str| is_refused(&runner, "fs.readFileSync(path)", &package.path(name));
        assert!([".env", "deep/er/.env", "deep/../.env", "link"].into_iter().all(is_withheld), "{kernel}");
        assert_eq!(open.clone().find(|name| is_withheld(name)), None);
    }
}
