//! Functions: their kinds, positions and captured variables.

use super::*;

/// The name of a function's file, and the text from its position to the end of the line.
pub fn place(runner: &Runner, name: &str) -> (String, String) {
    let [Code::Source(span)] = &runner.code(&[runner.id(name)])[..] else { panic!("{name} has no source") };
    let rest = span.file.text()[span.start as usize..].lines().next().unwrap();
    (span.file.path().file_name().unwrap().display().to_string(), rest.to_owned())
}

#[test]
fn kinds_tell_what_can_be_constructed() {
    let runner =
        module("module.exports = { A: class {}, b: function () {}, classy() {}, d: async () => {}, *e() {} };");
    runner.value("Object.assign(lib, { Bound: lib.A.bind(), max: Math.max, dressed: Object.assign(() => {}, { prototype: {} }) })");
    let kind = |name| {
        let kind = runner.described(name).function_kind().unwrap();
        [kind.is_class, kind.is_constructor, kind.is_async, kind.is_generator].map(u8::from)
    };
    assert_eq!(["Bound", "max", "dressed"].map(kind), [[0, 1, 0, 0], [0; 4], [0; 4]]);
    assert_eq!(
        ["A", "b", "classy", "d", "e"].map(kind),
        [[1, 1, 0, 0], [0, 1, 0, 0], [0; 4], [0, 0, 1, 0], [0, 0, 0, 1]]
    );
}

#[test]
fn positions_are_those_that_the_model_promises() {
    let runner = module(
        "/* é😀 */ exports.plain = function name(a) {}
         exports.arrow = async (b) => {}
         exports.Built = class { constructor(c) {} }
         exports.Bare = class Bare {}",
    );
    let rests = ["plain", "arrow", "Built", "Bare"].map(|name| place(&runner, name).1);
    assert_eq!(rests, ["(a) {}", "async (b) => {}", "(c) {} }", "class Bare {}"]);
}

#[test]
fn functions_of_imported_and_required_files_name_those_files() {
    let package = Package::new(&[
        ("lib.js", "export { a } from './a #.mjs'; export { b } from './b.cjs';".replace(" #", "%20%23")),
        ("a #.mjs", "\u{feff}export function a(x) {}".into()),
        ("b.cjs", "\u{feff}\nexports.b = function (y) {}".into()),
    ]);
    let runner = load(&package.module()).unwrap();
    assert_eq!(place(&runner, "a"), ("a #.mjs".into(), "(x) {}".into()));
    assert_eq!(place(&runner, "b"), ("b.cjs".into(), "(y) {}".into()));
    let mut loaded: Vec<_> =
        runner.files().unwrap().iter().map(|file| file.path().file_name().unwrap().to_owned()).collect();
    loaded.sort();
    assert_eq!(loaded, ["a #.mjs", "b.cjs", "lib.js"]);
}

#[test]
fn bound_functions_lead_to_their_targets_and_built_ins_are_opaque() {
    let runner = module(
        "exports.target = function () {}; exports.bound = exports.target.bind(null, 'first');
         exports.opaque = [Math.max, require('path').join, new Function('return 1'), new Proxy(exports.target, {})];",
    );
    let [Code::Bound { target, this, arguments }] = &runner.code(&[runner.id("bound")])[..] else {
        panic!("not bound")
    };
    assert_eq!((*target, this, &arguments[..]), (runner.id("target"), &Value::Null, &[text("first")][..]));
    let opaque = (0..4).map(|index| runner.value(&format!("lib.opaque[{index}]")).as_object().unwrap());
    assert!(runner.code(&opaque.collect::<Vec<_>>()).iter().all(|code| matches!(code, Code::Opaque)));
}

#[test]
fn each_closure_has_its_own_current_variables() {
    let runner = module(
        "const shared = exports.shared = {}, count = 'outer';
         const counter = (count) => () => [count++, shared, Math];
         exports.one = counter(1); exports.ten = counter(10); exports.outer = () => count;",
    );
    runner.value("lib.one()");
    let captured = |name| runner.captured(runner.id(name), &["count", "shared", "Math"]);
    assert_eq!(captured("one"), [Some(Value::Number(2.0)), Some(runner.export("shared")), None]);
    assert_eq!(captured("ten")[0], Some(Value::Number(10.0)));
}

#[test]
fn the_library_cannot_use_the_syntax_that_locates_functions() {
    let runner = module("exports.f = () => {}");
    place(&runner, "f");
    assert!(
        matches!(runner.attempt("%FunctionGetScriptId(lib.f)"), Outcome::Threw { name, .. } if name == "SyntaxError")
    );
}

#[test]
fn a_library_that_replaces_the_way_to_nodes_native_parts_still_loads_and_shows_its_source() {
    let runner = module("process.binding = () => ({}); exports.f = function f() {};");
    assert!(matches!(runner.code(&[runner.id("f")])[..], [Code::Source(_)]));
}
