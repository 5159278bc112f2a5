//! Seeded properties of the relation, over random data and the types that describe it.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use snapshot::{Kind, MemoryHeap, Value};
use tscore::{MemberKey, MemoryHost};

use crate::{Bindings, Mismatch, Relation, Route};

#[derive(Clone, Debug)]
enum Data {
    Null,
    Boolean(bool),
    Number(u8),
    String(String),
    List(Vec<Data>),
    Record(Vec<Data>),
}

fn data() -> impl Strategy<Value = Data> {
    let leaf = prop_oneof![
        Just(Data::Null),
        any::<bool>().prop_map(Data::Boolean),
        (0..3u8).prop_map(Data::Number),
        "[ab]{0,2}".prop_map(Data::String),
    ];
    leaf.prop_recursive(3, 16, 3, |inner| {
        let several = || prop::collection::vec(inner.clone(), 1..4);
        prop_oneof![several().prop_map(Data::List), several().prop_map(Data::Record)]
    })
}

impl Data {
    fn store(&self, heap: &mut MemoryHeap) -> Value {
        let (kind, prefix, items) = match self {
            Self::Null => return Value::Null,
            Self::Boolean(value) => return Value::Boolean(*value),
            Self::Number(value) => return Value::Number((*value).into()),
            Self::String(value) => return Value::String(value.as_str().into()),
            Self::List(items) => (Kind::Array, "", items),
            Self::Record(items) => (Kind::Plain, "p", items),
        };
        let id = heap.add(kind, &[]);
        for (index, item) in items.iter().enumerate() {
            let value = item.store(heap);
            heap.set(id, &format!("{prefix}{index}"), value);
        }
        Value::Object(id)
    }

    /// A type that the data has: the narrowest, or the one with literals and tuples widened.
    fn ty(&self, is_exact: bool) -> String {
        let types = |items: &[Data]| items.iter().map(|item| item.ty(is_exact)).collect::<Vec<_>>();
        match (self, is_exact) {
            (Self::Null, _) => "null".into(),
            (Self::Boolean(value), true) => value.to_string(),
            (Self::Number(value), true) => value.to_string(),
            (Self::String(value), true) => format!("{value:?}"),
            (Self::Boolean(_), false) => "boolean".into(),
            (Self::Number(_), false) => "number".into(),
            (Self::String(_), false) => "string".into(),
            (Self::List(items), true) => format!("[{}]", types(items).join(", ")),
            (Self::List(items), false) => format!("({})[]", types(items).join(" | ")),
            (Self::Record(items), _) => {
                let members = types(items).into_iter().enumerate().map(|(index, ty)| format!("p{index}: {ty};"));
                format!("{{ {} }}", members.collect::<String>())
            }
        }
    }

    /// An independent statement of when data has the exact type of other data.
    fn fits(&self, model: &Data) -> bool {
        match (self, model) {
            (Self::Null, Self::Null) => true,
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::String(a), Self::String(b)) => a == b,
            (Self::List(a), Self::List(b)) | (Self::Record(a), Self::Record(b)) => {
                a.len() >= b.len() && a.iter().zip(b).all(|(item, model)| item.fits(model))
            }
            _ => false,
        }
    }
}

/// Judges the data, and checks on the way that each mismatch's route leads to the value that it blames.
fn judge(data: &Data, ty: &str) -> Vec<Mismatch> {
    let core = MemoryHost::core(&format!("declare const value: {ty};"));
    let ty = core.member(core.module().globals, &MemberKey::Name("value".into())).unwrap().ty;
    let mut heap = MemoryHeap::new();
    for wrapper in ["Boolean", "Number", "String"] {
        let prototype = Value::Object(heap.add(Kind::Plain, &[]));
        let class = Value::Object(heap.add(Kind::Plain, &[("prototype", prototype)]));
        heap.set(snapshot::Heap::global(&heap), wrapper, class);
    }
    let (value, bindings) = (data.store(&mut heap), Bindings::default());
    let mismatches = Relation::new(&core, &heap, &bindings, Value::Undefined, true).judge(&value, ty);
    for mismatch in &mismatches {
        let reached = Route::new(crate::Root::Exports).join(&mismatch.moves).follow(&heap, &value);
        assert_eq!(reached.unwrap_or(Value::Undefined), mismatch.found);
    }
    mismatches
}

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn data_has_its_own_types(data in data(), is_exact: bool) {
        prop_assert!(judge(&data, &data.ty(is_exact)).is_empty());
    }

    #[test]
    fn the_relation_agrees_with_a_plain_model(data in data(), model in data()) {
        prop_assert_eq!(judge(&data, &model.ty(true)).is_empty(), data.fits(&model));
    }

    #[test]
    fn a_union_holds_when_a_member_does(data in data(), left in data(), right in data()) {
        let (left, right) = (left.ty(false), right.ty(false));
        let either = judge(&data, &left).is_empty() || judge(&data, &right).is_empty();
        prop_assert_eq!(judge(&data, &format!("{left} | {right}")).is_empty(), either);
    }

    #[test]
    fn a_wrong_leaf_is_found_at_any_depth(data in data()) {
        let ty = data.ty(false);
        let wrong = ty.replace("number", "symbol");
        prop_assert_eq!(judge(&data, &wrong).is_empty(), wrong == ty);
    }
}

/// Judges a record of very many properties, `p0` and so on. Comparing each with every declared name would take minutes.
fn judge_wide(item: impl Fn(usize) -> Data, ty: &str) -> Vec<Mismatch> {
    judge(&Data::Record((0..WIDE).map(item).collect()), ty)
}

fn listed(item: impl Fn(usize) -> String) -> String {
    (0..WIDE).map(item).collect()
}

const WIDE: usize = 20_000;

#[test]
fn many_missing_members_are_each_reported() {
    let members = listed(|index| format!("q{}: null; p{index}: null;", index + WIDE));
    assert_eq!(judge_wide(|_| Data::Null, &format!("{{ {members} }}")).len(), WIDE);
}

#[test]
fn many_members_stand_beside_an_index_signature() {
    let members = listed(|index| format!("p{index}: null;"));
    assert!(judge_wide(|_| Data::Null, &format!("{{ [key: string]: string; {members} }}")).is_empty());
}

#[test]
fn many_values_are_judged_by_a_large_enum() {
    let ty = format!("Record<string, E>; declare enum E {{ {} }}", listed(|index| format!("k{index} = 'k{index}',")));
    assert!(judge_wide(|index| Data::String(format!("k{index}")), &ty).is_empty());
    assert_eq!(judge_wide(|index| Data::String(format!("x{index}")), &ty).len(), 1);
}
