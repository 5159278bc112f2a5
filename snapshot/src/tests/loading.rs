//! The ways in which a library loads, or fails to.

use std::time::Duration;

use super::functions::place;
use super::*;

fn in_browser(launch: Launch, cache: &Path) -> Launch {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    assert!(root.join("node_modules/jsdom").is_dir(), "run `npm run deps` first");
    Launch { environment: Environment::Browser { jsdom: root.into() }, cache: Some(cache.into()), ..launch }
}

fn failure(source: &str) -> Error {
    let package = Package::new(&[("lib.js", source)]);
    load(&package.module()).err().expect("it loaded")
}

#[test]
fn a_files_looks_outrank_its_package() {
    for manifest in ["{}", r#"{"type":"module"}"#, r#"{"type":"commonjs"}"#] {
        for (source, format) in
            [("exports.a = 'import'", Format::CommonJs), ("export const a = 'import'", Format::EsModule)]
        {
            let runner = load(&Package::new(&[("package.json", manifest), ("lib.js", source)]).module()).unwrap();
            assert_eq!((runner.only().format, runner.export("a")), (format, text("import")), "{manifest}");
        }
    }
}

#[test]
fn require_and_import_give_what_node_gives() {
    let package = Package::new(&[("lib.js", "module.exports = () => {}")]);
    let required = load(&package.launch(Load::Require(package.path("lib.js")))).unwrap();
    assert!(required.object(required.exports()).function_kind().is_some());
    let imported = load(&package.launch(Load::Import(package.path("lib.js")))).unwrap();
    assert_eq!(imported.object(imported.exports()).kind, Kind::Module);
    assert!(imported.described("default").function_kind().is_some());
}

#[test]
fn files_load_however_they_were_saved() {
    for exported in ["exports.f =", "export const f ="] {
        let source = format!("#!/usr/bin/env node\r\n/* é */ {exported} (café) => 'é';\r\n");
        let utf16 = [0xfeff].into_iter().chain(source.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        let windows_1252 = source.chars().map(|character| character as u8).collect();
        for bytes in [format!("\u{feff}{source}").into_bytes(), utf16, windows_1252] {
            let runner = load(&Package::new(&[("lib.js", bytes)]).module()).unwrap();
            assert_eq!((runner.value("lib.f()"), place(&runner, "f").1), (text("é"), "(café) => 'é';".into()));
        }
    }
}

#[test]
fn scripts_share_globals_of_every_kind() {
    let package = Package::new(&[
        ("base.js", "var a = 1; const b = 2; if (typeof module === 'undefined') this.umd = 3;"),
        ("lib.js", "function c() {} var sum = a + b; module.exports = c;"),
    ]);
    let runner = load(&package.launch(Load::Scripts(vec![package.path("base.js"), package.path("lib.js")]))).unwrap();
    let mut globals = runner.only().new_globals.clone();
    globals.sort();
    assert_eq!(globals, ["a", "b", "c", "sum", "umd"].map(Arc::from));
    assert_eq!([runner.export("b"), runner.export("sum")], [2.0, 3.0].map(Value::Number));
    assert_eq!(runner.read(runner.global(), &"module".into()), Read::Absent);
}

#[test]
fn work_left_pending_by_the_top_level_is_done_first() {
    assert_eq!(module("Promise.resolve().then(() => { exports.late = true })").export("late"), Value::Boolean(true));
    let waits = module("export const late = await new Promise((resolve) => setTimeout(resolve, 5000, true));");
    assert_eq!(waits.export("late"), Value::Boolean(true));
}

#[test]
fn a_set_up_script_runs_first_and_its_globals_are_not_the_librarys() {
    let package = Package::new(&[("setup.js", "globalThis.host = 'ready'"), ("lib.js", "exports.host = host")]);
    let runner = load(&Launch { setup: Some(package.path("setup.js")), ..package.module() }).unwrap();
    assert_eq!((runner.export("host"), runner.only().new_globals.len()), (text("ready"), 0));
}

#[test]
fn a_script_for_a_page_asks_for_a_browser_and_finds_one() {
    let source =
        "window.Widget = { pen: document.createElement('canvas').getContext('2d').measureText('a').width + 1 };
        window.addEventListener('load', () => {}); Widget.element = document.body;";
    let package = Package::new(&[("lib.js", source)]);
    let launch = package.launch(Load::Scripts(vec![package.path("lib.js")]));
    assert!(load(&launch).err().unwrap().wants_browser());
    let cache = tempfile::tempdir().unwrap();
    let runner = load(&in_browser(launch, cache.path())).unwrap();
    assert_eq!(cache.path().read_dir().unwrap().count(), 2);
    assert_eq!(runner.only().new_globals, ["Widget".into()]);
    let body = runner.object(runner.value("Widget.element").as_object().unwrap());
    assert_eq!(runner.object(body.prototype.unwrap()).intrinsic.as_deref(), Some("HTMLBodyElement.prototype"));
}

#[test]
fn failures_name_the_cause_the_place_and_what_to_try() {
    let cases = [
        ("\nthrow new TypeError('no luck')", ["TypeError: no luck", "lib.js:2", "plain Node"]),
        ("\n\nvar = 1", ["SyntaxError", "lib.js:3", "can parse"]),
        ("require('absent')", ["Cannot find module 'absent'", "lib.js:1", "dependencies"]),
        ("process.exit(0)", ["process.exit()", "lib.js:1", "plain Node"]),
        ("window.a = 1", ["window is not defined", "lib.js:1", "--env browser"]),
        ("throw null", ["null", "lib.js", "plain Node"]),
        ("export {}; await new Promise(() => {})", ["await never finished", "lib.js", "plain Node"]),
        ("\nexport const a = missing;", ["missing is not defined", "lib.js:2", "set-up script"]),
        ("export {};\nvar = 1", ["SyntaxError", "lib.js:2", "can parse"]),
    ];
    for (source, parts) in cases {
        let error = failure(source);
        assert!(parts.iter().all(|part| error.to_string().contains(part)), "{source}: {error}");
        assert_eq!(error.wants_browser(), source.starts_with("window"));
    }
}

#[test]
fn a_load_that_another_thread_awaits_can_be_stopped() {
    let package = Package::new(&[("lib.js", "for (;;);")]);
    let starting = crate::Starting::for_calls(&package.module()).unwrap();
    let stop = starting.stop_on_drop();
    let waiting = std::thread::spawn(|| starting.ready().err());
    drop(stop);
    assert!(matches!(waiting.join().unwrap(), Some(Error::Ended { .. })));
}

#[test]
fn a_library_that_loops_or_eats_memory_is_stopped() {
    let package = Package::new(&[("lib.js", "for (;;);")]);
    let limits = Limits { load_time: Duration::from_millis(200), ..Limits::default() };
    assert!(matches!(load(&Launch { limits, ..package.module() }), Err(Error::TimedOut { .. })));

    let package = Package::new(&[("lib.js", "for (const all = []; ; ) all.push(Array(1e6).fill(1.5));")]);
    let limits = Limits { memory_mib: 128, ..Limits::default() };
    assert!(matches!(load(&Launch { limits, ..package.module() }), Err(Error::OutOfMemory { .. })));
}

#[test]
fn a_missing_or_false_node_is_named() {
    assert!(matches!(Node::find(Some(Path::new("no/such/node"))), Err(Error::NoNode { .. })));
    #[cfg(unix)]
    assert!(matches!(Node::find(Some(Path::new("true"))), Err(Error::NotNode { .. })));
}

#[test]
fn a_load_that_throws_or_ends_the_process_costs_the_others_nothing() {
    let files = [
        ("a.js", "exports.a = 1"),
        ("b.js", "throw new Error('no')"),
        ("c.js", "for (;;);"),
        ("d.js", "exports.d = 1"),
    ];
    let package = Package::new(&files);
    let loads = files.map(|(name, _)| Load::Require(package.path(name)));
    let mut launch = package.module().of(loads.clone());
    launch.limits.load_time = std::time::Duration::from_secs(3);
    let runner = load(&launch).unwrap();
    let outcomes = loads.each_ref().map(|load| runner.loaded(load));
    assert!(matches!(outcomes, [Ok(_), Err(Error::Threw { .. }), Err(Error::TimedOut { .. }), Ok(_)]), "{outcomes:?}");
}

#[test]
fn harmless_questions_about_the_machine_get_made_up_answers() {
    let asked = "[os.networkInterfaces().lo[0].address, os.userInfo().username, process.memoryUsage().rss]";
    let runner = module(&format!("const os = require('os'); exports.answers = {asked}.join();"));
    assert_eq!(runner.export("answers"), text("127.0.0.1,user,67108864"));
}

#[test]
fn a_host_is_not_found_at_the_same_point_in_every_run() {
    let runner = module(
        "const steps = [];
        try { require('dns').lookup('localhost', (error) => steps.push(error ? 'failed' : 'found')); }
        catch { steps.push('failed'); }
        setImmediate(() => { exports.steps = [...steps, 'next'].join(); });",
    );
    assert_eq!(runner.export("steps"), text("failed,next"));
}

#[test]
fn a_library_that_keeps_looking_for_a_host_still_loads() {
    let runner =
        module("const retry = () => require('dns').lookup('localhost', retry); setTimeout(retry); exports.a = 'b';");
    assert_eq!(runner.export("a"), text("b"));
}

#[test]
fn a_page_has_storage_and_takes_style_sheets_and_node_has_neither() {
    let source = "require('./a.css'); localStorage.setItem('a', 'b'); exports.a = localStorage.getItem('a');";
    let (package, cache) = (Package::new(&[("lib.js", source), ("a.css", ".a {}")]), tempfile::tempdir().unwrap());
    assert!(load(&package.module()).err().unwrap().wants_browser());
    assert!(failure("localStorage.getItem('a')").wants_browser());
    assert_eq!(load(&in_browser(package.module(), cache.path())).unwrap().export("a"), text("b"));
}

#[test]
fn temporal_reads_the_virtual_clock_where_node_has_it() {
    let runner = module(
        "exports.day = globalThis.Temporal?.Now.plainDateISO().toString() ?? new Date().toISOString().slice(0, 10);",
    );
    assert_eq!(runner.export("day"), text("2024-01-15"));
}

#[test]
fn an_add_on_that_is_not_built_is_named_as_the_cause() {
    assert!(failure("require('./build/Release/a.node')").to_string().contains("a native add-on that is not built"));
}

#[test]
fn the_agent_is_compiled_once_and_does_without_a_pack_that_is_spoilt() {
    let (package, cache) = (Package::new(&[("lib.js", "exports.a = 'b'")]), tempfile::tempdir().unwrap());
    let launch = Launch { cache: Some(cache.path().into()), ..package.module() };
    for _ in 0..2 {
        assert_eq!(load(&launch).unwrap().export("a"), text("b"));
        let [pack] = &cache.path().read_dir().unwrap().flatten().collect::<Vec<_>>()[..] else {
            panic!("not one pack")
        };
        std::fs::write(pack.path(), "badly_made").unwrap();
    }
}

#[test]
fn launches_that_find_the_cache_empty_at_once_all_start() {
    let (package, cache) = (Package::new(&[("lib.js", "exports.a = 'b'")]), tempfile::tempdir().unwrap());
    let launch = Launch { cache: Some(cache.path().into()), ..package.module() };
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| assert_eq!(load(&launch).unwrap().export("a"), text("b")));
        }
    });
}
