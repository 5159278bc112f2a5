//! The code in a library's README compiles against its draft.

use crate::drafts::{compile, has, package};

/// `example` stands in the README, and is compiled as it is.
fn drafted_for(code: &str, example: &str) -> String {
    let project = package(code);
    project.write("node_modules/pad/README.md", format!("# Use\n```js\n{example}\n```\n"));
    let text = project.run("pad --draft").exits(0).never_says("could not correct").stdout.clone();
    project.write("node_modules/pad/index.d.ts", &text).write("example.js", example).run("pad").exits(0);
    compile(&project, &["--checkJs", "--allowJs", "--noImplicitAny", "false", "example.js"]);
    text
}

#[test]
fn a_call_is_followed_through_variables_and_results() {
    let text = drafted_for(
        "class Pen { put(bytes, end) { this.all = [bytes.length, end]; } }
         class Pencil { put(mark) { this.mark = mark; } }
         exports.pen = () => new Pen();
         exports.pencil = () => new Pencil();",
        "const { pen, pencil } = require('pad');\nconst out = pen();\nout.put('text');\npencil().put(/x/);",
    );
    has(&text, &["put(bytes: string, end?: ", "put(mark: RegExp)"]);
}

#[test]
fn a_callback_in_place_of_the_options_gets_a_signature_of_its_own() {
    let text = drafted_for(
        "module.exports = function (options, visit, finish) {
           if (typeof options === 'function') return module.exports({}, options, visit);
           visit(options.deep ? 2 : 1); if (finish) finish();
         };",
        "const pad = require('pad');\npad((level) => level.toFixed());\npad({ deep: true }, () => {}, () => {});",
    );
    has(&text, &["function pad(visit: (level: number) => void, finish?: "]);
}

#[test]
fn a_class_may_be_called_and_a_function_may_get_new() {
    let text = drafted_for(
        "function Box(size) { if (!(this instanceof Box)) return new Box(size); this.size = size * 1; }
         Box.prototype.area = function () { return this.size ** 2; };
         exports.Box = Box;
         exports.square = function (size) { return new Box(size); };
         exports.tally = function () { const own = this; own.count = 0; };",
        "const pad = require('pad');\npad.Box(2).area();\nnew pad.square(2).area();\nnew pad.tally();",
    );
    has(&text, &["export function Box(size: number): Box;", "new(size: number): Box;", "export class tally"]);
}

#[test]
fn a_setting_that_users_assign_is_no_constant() {
    let text = drafted_for(
        "exports.width = 1; exports.show = (text) => text.padEnd(exports.width, exports.filler);",
        "const pad = require('pad');\npad.width = 2;\npad.filler = '.';",
    );
    has(&text, &["export let width: number;", "export let filler: string | undefined;"]);
}

#[test]
fn the_members_that_an_example_uses_tell_the_class_of_what_no_call_shows() {
    let text = drafted_for(
        "exports.Reply = class Reply { text() { return 'a'; } };
         exports.get = (url) => new Promise((done) => require('http').get(url).on('response', (it) => done(it.own)));",
        "require('pad').get('page').then((reply) => reply.text());",
    );
    has(&text, &["Promise<Reply>"]);
}

#[test]
fn brackets_and_calls_that_throw_give_no_types() {
    let project = package("exports.cut = (text, options) => text.trim().slice(options?.start);");
    let readme = "```js\npad.cut(text, [options]);\nassert.throws(() => pad.cut(/x/));\n```";
    let text = project.write("node_modules/pad/README.md", readme).run("pad --draft").exits(0).stdout.clone();
    has(&text, &["cut(text: string, options?: CutOptions)"]);
}

#[test]
fn examples_that_feed_on_themselves_end() {
    let doubling: String = (1..60).map(|n| format!("const a{n} = [a{0}, a{0}];\n", n - 1)).collect();
    let readme = format!(
        "```js\n{doubling}pad.each(a59);\nfunction again() {{ pad.each(again); pad.each(again); }}\npad.each(again);\n```"
    );
    package("exports.each = (it) => {};").write("node_modules/pad/README.md", readme).run("pad --draft").exits(0);
}

#[test]
fn one_example_is_no_type_for_what_takes_anything() {
    let text = drafted_for(
        "exports.Bag = class { constructor() { this._all = []; } push(thing) { this._all.push(thing); } };",
        "const { Bag } = require('pad');\nnew Bag().push('apple');",
    );
    has(&text, &["push(thing: unknown): void;"]);
}

#[test]
fn what_cannot_work_or_is_not_the_librarys_changes_nothing() {
    let code = "function Box(size) { this.size = size * 1; }
                Box.prototype.area = function () { return this.size ** 2; };
                Object.defineProperty(Box.prototype, 'side', { get() { return this.size; } });
                exports.Box = Box;
                exports.log = function (text) { text.trim(); };
                exports.count = () => 1;";
    let readme = "```js\nconst pad = require('pad');\npad.Box(2);\nnew pad.log('a');\nnew pad.Box(1).side = 'a';\n\
                  const make = pad.count;\nif (make) { const make = pad.log; }\nmake();\n\
                  class Own { constructor(count) { count('x'); } }\n```\n```python\ncount(str, 3)\n```";
    let text = package(code).write("node_modules/pad/README.md", readme).run("pad --draft").exits(0).stdout.clone();
    has(
        &text,
        &["constructor(size: number);", "side: number;", "function log(text: string): void;", "count(): number;"],
    );
    assert!(!text.contains("function Box"), "{text}");
}
