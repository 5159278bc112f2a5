//! Whatever a file's layout, an edit changes its own bytes and no others.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use source::SourceFile;

use crate::fixes::widen;
use crate::parse::parse;
use crate::tree::{Kind, Node};
use crate::{Edit, Patch};

const GAPS: [&str; 7] = ["", " ", "\t", " /* é😀 */ ", "\n", "\n\n  ", " // note\n"];
const DOCS: [&str; 3] = ["", "/** Doc. */ ", "/**\n * Doc.\n */\n"];
const TYPES: [&str; 6] =
    ["string", "'é' | \"😀\"", "() => void", "Array<{ a: 1; b: 2 }>", "\n| 1\n| 2", "string extends 1 ? 2 : 3"];
const ENDS: [&str; 3] = [";", ",", "\n"];

/// An interface with the members `m0`, `m1` and so on, between two other statements.
fn declarations() -> impl Strategy<Value = String> {
    let pick = |all: &'static [&'static str]| prop::sample::select(all);
    let member = (pick(&GAPS), pick(&DOCS), pick(&GAPS), pick(&TYPES), pick(&ENDS), pick(&GAPS));
    (prop::collection::vec(member, 1..6), pick(&["\n", "\r\n", "\r"])).prop_map(|(members, newline)| {
        let written = members.iter().enumerate().map(|(number, (before, doc, inside, ty, end, after))| {
            format!("{before}{doc}m{number}:{inside}{ty}{end}{after}")
        });
        let members: String = written.collect();
        format!("// ü\ntype First = 1;\ninterface Box {{{members}}}\ntype Last = 2 // end").replace('\n', newline)
    })
}

fn interface(text: &str) -> Node {
    let root = parse(&SourceFile::new("a.d.ts", text.to_owned())).unwrap_or_else(|| panic!("{text:?} does not parse"));
    root.all(Kind::Interface).remove(0)
}

fn members(interface: &Node) -> Vec<String> {
    interface.body().iter().map(|member| member.text().to_owned()).collect()
}

fn applied(edits: &[Edit]) -> String {
    let mut patch = Patch::default();
    assert!(edits.iter().all(|edit| patch.add(std::slice::from_ref(edit))));
    patch.texts().next().unwrap().1
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() })]

    #[test]
    fn widening_changes_only_the_bytes_inside_the_edits(text in declarations(), chosen in 1u8..32) {
        let before = interface(&text);
        let is_chosen = |at: usize| at == 0 || chosen & (1 << at) != 0;
        let types = before.body().into_iter().enumerate().filter(|(at, _)| is_chosen(*at)).map(|(_, it)| it.ty().unwrap());
        let edits: Vec<_> = types.flat_map(|ty| widen(&ty, &["null".to_owned()], true).edits).collect();

        let mut expected = text.clone();
        for Edit { span, text } in edits.iter().rev() {
            expected.replace_range(span.start as usize..span.end as usize, text);
        }
        prop_assert_eq!(applied(&edits), expected.as_str());
        for (at, (old, new)) in before.body().iter().zip(interface(&expected).body()).enumerate() {
            let is_nullable = new.ty().unwrap().cases().last().unwrap().text() == "null";
            prop_assert_eq!((is_nullable, old.text() != new.text()), (is_chosen(at), is_chosen(at)));
        }
    }

    #[test]
    fn removing_a_member_keeps_the_others_and_their_doc_comments(text in declarations(), at in any::<prop::sample::Index>()) {
        let before = interface(&text);
        let (at, mut expected) = (at.index(before.body().len()), members(&before));
        let edit = before.body()[at].remove();
        expected.remove(at);

        let after = applied(std::slice::from_ref(&edit));
        prop_assert_eq!(&after, &[&text[..edit.span.start as usize], &text[edit.span.end as usize..]].concat());
        prop_assert_eq!(members(&interface(&after)), expected);
        prop_assert!(text.matches("Doc.").count() - after.matches("Doc.").count() <= 1);
    }

    #[test]
    fn adding_a_member_keeps_every_byte_and_the_line_endings(text in declarations()) {
        let before = interface(&text);
        let edit = before.append("added: number");
        prop_assert_eq!(edit.span.start, edit.span.end);

        let after = applied(&[edit]);
        prop_assert_eq!(members(&interface(&after)), [members(&before), vec!["added: number".to_owned()]].concat());
        let newline = before.style().newline;
        prop_assert!(!after.replace(newline, "").contains(['\r', '\n']));
    }
}
