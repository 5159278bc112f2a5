//! Describing and reading objects.

use super::*;

#[test]
fn primitives_survive_the_trip_both_ways() {
    let runner = module("");
    let expressions = [
        "undefined",
        "null",
        "true",
        "-0",
        "NaN",
        "-Infinity",
        "1e-7",
        "2**53",
        "-12n",
        "'é😀\\n'",
        "Symbol.iterator",
        "Symbol.for('a')",
    ];
    for expression in expressions {
        let same = runner.evaluate(&format!("value => Object.is(value, {expression})"), &[runner.value(expression)]);
        assert_eq!(same, Outcome::Returned(Value::Boolean(true)), "{expression}");
    }
    assert_eq!(runner.value("'\\ud800'"), text("\u{fffd}"));
    assert!(matches!(runner.value("'x'.repeat(1e6)"), Value::LongString(start) if start.len() < 10_000));
}

#[test]
fn kinds_come_from_internal_slots_and_not_from_prototypes() {
    let runner = module("");
    let kinds = [
        ("Object.create(Map.prototype)", Kind::Plain),
        ("Object.setPrototypeOf([], null)", Kind::Array),
        ("(function () { return arguments })()", Kind::Arguments),
        ("Buffer.alloc(1e7)", Kind::TypedArray),
        ("new DataView(new ArrayBuffer(1))", Kind::TypedArray),
        ("new ArrayBuffer(1)", Kind::ArrayBuffer),
        ("new (class extends Date {})", Kind::Date),
        ("/a/", Kind::RegExp),
        ("new TypeError()", Kind::Error),
        ("new Map", Kind::Map),
        ("new WeakSet", Kind::WeakSet),
        ("Promise.resolve()", Kind::Promise),
        ("(function* () {})()", Kind::Generator),
        ("new String('x'.repeat(1e7))", Kind::Boxed),
    ];
    for (expression, kind) in kinds {
        assert_eq!(runner.object(runner.value(expression).as_object().unwrap()).kind, kind, "{expression}");
    }
}

#[test]
fn properties_keep_their_keys_accessors_and_enumerability() {
    let runner = module(
        "let runs = 0;
         exports.runs = () => runs;
         exports.it = { get lazy() { return ++runs }, get broken() { throw 1 }, [Symbol.iterator]: 1, nothing: undefined };
         Object.defineProperty(exports.it, 'hidden', { value: exports.it });",
    );
    let (id, object) = (runner.id("it"), runner.described("it"));
    assert!(matches!(object.own(&"lazy".into()).unwrap().slot, Slot::Accessor { getter: Some(_), setter: None }));
    assert!(!object.own(&"hidden".into()).unwrap().enumerable);
    assert!(object.own(&Key::Symbol(Symbol::WellKnown("iterator".into()))).is_some());
    assert_eq!(runner.value("lib.runs()"), Value::Number(0.0));

    let read = |name: &str| runner.read(id, &name.into());
    assert_eq!([read("lazy"), read("lazy")], [1.0; 2].map(|once| Read::Value(Value::Number(once))));
    assert_eq!(read("hidden"), Read::Value(Value::Object(id)));
    assert_eq!(
        [read("broken"), read("nothing"), read("other")],
        [Read::Unknown, Read::Value(Value::Undefined), Read::Absent]
    );
}

#[test]
fn huge_collections_are_abridged_but_still_readable() {
    let runner = module("exports.list = Array(3e6).fill(7); exports.set = new Set(Array(1000).keys());");
    let list = runner.described("list");
    assert!(list.is_truncated && list.properties.len() < 1000);
    assert!(list.own(&"200".into()).is_some_and(|element| element.key == "200".into()));
    assert_eq!(runner.read(runner.id("list"), &"2999999".into()), Read::Value(Value::Number(7.0)));
    assert_eq!(runner.described("set").entries[1], (Value::Number(1.0), Value::Number(1.0)));
}

#[test]
fn proxies_are_ordinary_however_they_behave() {
    let runner = module(
        "exports.magic = new Proxy({}, { get: (_, key) => key === 'yes' ? 1 : undefined });
         const revocable = Proxy.revocable({}, {}); revocable.revoke(); exports.revoked = revocable.proxy;
         exports.circle = new Proxy({}, { getPrototypeOf: () => exports.circle });
         const endless = () => new Proxy({}, { getPrototypeOf: endless }); exports.endless = endless();",
    );
    assert!(runner.described("magic").is_proxy);
    assert_eq!(runner.read(runner.id("magic"), &"yes".into()), Read::Value(Value::Number(1.0)));
    assert_eq!(runner.read(runner.id("magic"), &"no".into()), Read::Absent);
    assert_eq!(runner.described("revoked").kind, Kind::Unreadable);
    for name in ["circle", "endless"] {
        let chain = std::iter::successors(Some(runner.id(name)), |&id| runner.object(id).prototype);
        assert!(chain.take(1000).count() < 1000, "{name}");
    }
}

#[test]
fn the_environments_objects_are_named_and_the_librarys_are_not() {
    let runner = module("Array.prototype.added = () => {}; globalThis.fresh = new TextEncoder();");
    let name = |expression| runner.object(runner.value(expression).as_object().unwrap()).intrinsic.clone();
    for path in [
        "Math",
        "Date",
        "Date.prototype",
        "Array.prototype.slice",
        "Intl.Collator.prototype",
        "TextEncoder.prototype",
        "Buffer",
    ] {
        assert_eq!(name(path).as_deref(), Some(path));
    }
    assert_eq!(name("[].added"), None);
    assert_eq!(runner.only().new_globals, ["fresh".into()]);
}

#[test]
fn a_library_that_wrecks_the_built_ins_is_still_read() {
    let runner = module(
        "const secret = 4; exports.list = [new Map([[1, 2]])]; exports.get = () => secret;
         const wreck = () => { throw 'wrecked' };
         Object.prototype.toJSON = Array.prototype.toJSON = wreck;
         JSON.stringify = JSON.parse = Object.keys = Reflect.ownKeys = Object.getOwnPropertyDescriptor = wreck;
         Array.prototype.map = Array.prototype.push = Array.prototype.includes = Array.prototype[Symbol.iterator] = wreck;
         Map.prototype.get = Map.prototype.entries = String.prototype.slice = Function.prototype.toString = wreck;",
    );
    let Read::Value(Value::Object(map)) = runner.read(runner.id("list"), &"0".into()) else { panic!("no map") };
    assert_eq!(runner.object(map).entries, [(Value::Number(1.0), Value::Number(2.0))]);
    assert!(runner.settles());
    assert_eq!(runner.value("lib.get()"), Value::Number(4.0));
}

#[test]
fn the_dump_numbers_objects_as_it_meets_them() {
    let runner = module("const step = 2;\nexports.next = (n) => n + step; exports.self = exports;");
    let dump = dump(&runner, runner.only(), 10, &|path| path.file_name().unwrap().display().to_string());
    assert_eq!(dump["objects"][0]["properties"][1]["value"], serde_json::json!({ "object": 0 }));
    assert_eq!(dump["objects"][1]["source"], serde_json::json!({ "file": "lib.js", "line": 2, "column": 16 }));
    assert_eq!(dump["objects"][1]["captured"], serde_json::json!({ "step": 2 }));
    assert_eq!(crate::dump(&runner, runner.only(), 1, &|_| String::new())["truncated"], true);
}
