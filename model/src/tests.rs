use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tscore::Literal;

use crate::{FindingId, Record, Shape};

fn record(members: &[(&str, Shape)]) -> Shape {
    let members = members.iter().map(|(name, shape)| ((*name).into(), shape.clone())).collect();
    Shape::Record(Record { members, has_more: false, is_plain: true })
}

fn shapes() -> impl Strategy<Value = Shape> {
    let literals = [Literal::Boolean(true), Literal::Boolean(false), Literal::Number(1.0), Literal::Number(2.0)];
    let plain = [Shape::Never, Shape::Null, Shape::Boolean, Shape::Number, Shape::String, Shape::Unknown];
    prop::sample::select([&literals.map(Shape::Literal)[..], &plain].concat()).prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            inner.clone().prop_map(Shape::list),
            inner.clone().prop_map(|it| record(&[("a", it)])),
            prop::collection::vec(inner, 2..4).prop_map(Shape::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_join_covers_both_sides(one in shapes(), other in shapes()) {
        let both = one.clone().join(other.clone());
        prop_assert_eq!(&both.clone().join(one), &both);
        prop_assert_eq!(&both.clone().join(other), &both);
    }
}

#[test]
fn joined_shapes_read_as_a_person_would_write_them() {
    let joined = |all: &[Shape]| all.iter().cloned().collect::<Shape>().written().unwrap();
    let truth = |value| Shape::Literal(Literal::Boolean(value));
    assert_eq!(joined(&[truth(true), Shape::Null, truth(false)]), "boolean | null");
    assert_eq!(joined(&[Shape::list(Shape::Never), Shape::list(Shape::String)]), "string[]");
    assert_eq!(
        joined(&[record(&[("a-b", Shape::Number)]), record(&[("a-b", Shape::Null)])]),
        r#"{ "a-b": number | null }"#
    );
    assert_eq!(joined(&[Shape::Declared("() => void".into()), Shape::Null]), "(() => void) | null");
}

#[test]
fn what_was_not_read_has_an_outline_and_no_type() {
    let shape = Shape::list(record(&[("size", Shape::Unread)]));
    assert_eq!((shape.outline(), shape.written()), ("{ size }[]".to_owned(), None));
}

#[test]
fn an_id_is_written_as_it_was_read() {
    for text in ["return-type:pop()", "return-type:./fp:map()#3f2a~2", "member-type:a.#b#~twin2", "module-shape:"] {
        assert_eq!(FindingId::read(text).to_string(), text);
    }
    let id = FindingId::read("member-type:./fp:open().size#3f2a");
    assert_eq!((id.rule, id.entry, id.path, id.suffix), ("member-type", "./fp", "open().size", "3f2a"));
}
