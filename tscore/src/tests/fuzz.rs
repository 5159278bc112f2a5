//! Seeded property tests: generated types obey the laws of assignability, and damaged text never panics.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use super::*;
use crate::{Answer, FileCache, Host, ImportMode, Options};

const PRELUDE: &str = "export interface Box<T = 1> { value: T; map<U>(f: (a: T) => U): Box<U>; self(): this }
    export class Shut { private a; static b: 1 } export enum E { A = 1, B = 'b' } export type Loop = Loop[] | { next?: Loop };
    export type Each<T> = T extends unknown ? [T] : never; export namespace n { const c: unique symbol; import d = n.c }";

fn type_text() -> impl Strategy<Value = String> {
    let leaves = "any unknown never void null undefined string number boolean object 1 'a' true 1n {} [] Box Shut E E.A Loop Nowhere Date";
    let forms = "(@ | #);(@ & #);(@)[];[@, (#)?];readonly [@, ...(#)[]];[...Extract<@, unknown[]>, #];{ a: @, b?: # };\
        { [key: string]: @ };((a: @) => #);(new (...a: (@)[]) => #);(<T extends @>(a: T) => T | #);(keyof (@));(@)['a'];\
        ((@) extends (#) ? 1 : 2);((@) extends { a: infer I } ? I : #);((@) extends [infer H, ...infer R] ? R : #);\
        { [K in keyof (@)]?: # };Partial<@>;Required<@>;Box<@>;Each<@>;Awaited<@>;Exclude<@, #>;Record<(@) & string, #>;`x${(@) & string}`";
    select(leaves.split(' ').collect::<Vec<_>>()).prop_map(String::from).prop_recursive(4, 24, 2, move |inner| {
        (select(forms.split(';').collect::<Vec<_>>()), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

/// Keeps the standard library parsed from case to case. Each case's own file has a name of its own.
struct Cached(MemoryHost);

impl Host for Cached {
    fn read(&self, path: &Path) -> Result<Arc<source::SourceFile>, String> {
        self.0.read(path)
    }

    fn resolve_module(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<std::path::PathBuf> {
        self.0.resolve_module(specifier, from, mode)
    }

    fn resolve_types(&self, name: &str, from: &Path) -> Option<std::path::PathBuf> {
        self.0.resolve_types(name, from)
    }

    fn resolve_lib(&self, name: &str) -> Option<std::path::PathBuf> {
        self.0.resolve_lib(name)
    }

    fn cache(&self) -> Option<&FileCache> {
        static CACHE: LazyLock<FileCache> = LazyLock::new(FileCache::default);
        Some(&CACHE)
    }
}

fn load_text(text: &str) -> Result<Core, crate::Error> {
    let name = format!("{:x}.d.ts", std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, text));
    Core::load(Path::new(&name), Arc::new(Cached(MemoryHost::new(&[(&name, text)]))), &Options::default())
}

/// `PROPTEST_CASES` asks for a longer run.
fn run<S: Strategy + 'static>(strategy: fn() -> S, test: fn(S::Value) -> Result<(), TestCaseError>) {
    on_large_stack(move || {
        let config =
            ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() };
        TestRunner::new(config).run(&strategy(), test).unwrap_or_else(|failure| panic!("{failure}"));
    });
}

#[test]
fn generated_types_obey_the_laws_of_assignability() {
    run(
        || (type_text(), type_text()),
        |(a, b)| {
            let core = load_text(&format!("{PRELUDE} export const a: {a}, again: {a}, b: {b};")).unwrap();
            prop_assert_eq!(core.syntax_errors(), [""; 0]);
            let [a, again, b] = ["a", "again", "b"].map(|name| at(&core, name));
            prop_assert_eq!(core.resolve(core.resolve(a)), core.resolve(a));
            prop_assert_ne!(core.assignable(a, again), Answer::No);
            prop_assert_ne!(core.assignable(a, core.union(&[b, again])), Answer::No);
            prop_assert_ne!(core.assignable(core.array(a), core.array(again)), Answer::No);
            Ok(())
        },
    );
}

#[test]
fn a_spelt_type_accepts_the_values_of_the_original() {
    run(type_text, |ty| {
        let text = format!("{PRELUDE} export const a: {ty};");
        let core = load_text(&text).unwrap();
        if let Some(spelt) = core.spell(at(&core, "a"), "lib") {
            let core = load_text(&format!("{text} export const b: {};", spelt.replace("lib.", ""))).unwrap();
            prop_assert_ne!(core.assignable(at(&core, "a"), at(&core, "b")), Answer::No, "spelt {}", spelt);
        }
        Ok(())
    });
}

#[test]
fn damaged_text_is_refused_or_read_and_always_the_same_way() {
    let damage = || {
        let pieces = "{ } ( ) < > [ ] ; , . ` ${ ' /* // \n é = => ? : * export default declare module global import infer class enum";
        (
            type_text(),
            prop::collection::vec((any::<Index>(), 0..12usize, select(pieces.split(' ').collect::<Vec<_>>())), 1..4),
        )
    };
    run(damage, |(ty, edits)| {
        let mut text = format!(
            "{PRELUDE} export function f<T>(a: T): {ty}; declare module 'm' {{ export = f }} export {{ f as g }};"
        );
        for (place, length, piece) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), &format!(" {piece} "));
        }
        let describe =
            || load_text(&text).map(|core| core.to_json(&|_| String::new())).map_err(|error| error.to_string());
        prop_assert_eq!(describe(), describe());
        Ok(())
    });
}
