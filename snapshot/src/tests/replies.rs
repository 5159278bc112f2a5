//! Properties of the reader of replies, which a library can forge.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

use crate::cache::Cache;
use crate::scripts::Script;
use crate::wire::*;
use crate::{ObjectId, Value};

fn any_json() -> impl Strategy<Value = Json> {
    let word = prop::sample::select(vec!["u", "n", "l", "b", "w", "s", "1", "-", "Function", "Plain", "Script", ""]);
    let leaf = prop_oneof![
        Just(Json::Null),
        any::<bool>().prop_map(Json::from),
        (-1..5).prop_map(Json::from),
        any::<u64>().prop_map(Json::from),
        word.prop_map(Json::from)
    ];
    leaf.prop_recursive(4, 64, 7, |inner| {
        let variant = prop::sample::select(vec!["Loaded", "Threw", "Source", "Bound"]);
        prop_oneof![4 => prop::collection::vec(inner.clone(), 0..8).prop_map(Json::from), 1 => (variant, inner).prop_map(|(name, parts)| json!({ name: parts }))]
    })
}

fn read_as_every_reply(bytes: &[u8]) -> usize {
    let accepted = [
        serde_json::from_slice::<LoadReply>(bytes).is_ok(),
        serde_json::from_slice::<ReadReply>(bytes).is_ok(),
        serde_json::from_slice::<CapturedReply>(bytes).is_ok(),
        serde_json::from_slice::<EvaluateReply>(bytes).is_ok(),
        serde_json::from_slice::<SettleReply>(bytes).is_ok(),
        serde_json::from_slice::<CodeReply>(bytes).is_ok(),
        serde_json::from_slice::<Vec<Described>>(bytes).is_ok(),
    ];
    accepted.into_iter().filter(|&is_ok| is_ok).count()
}

#[test]
fn deep_nesting_is_refused_without_recursion() {
    assert_eq!(read_as_every_reply("[".repeat(1_000_000).as_bytes()), 0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_json_is_read_or_refused_and_what_is_cut_short_is_refused(parts in prop::collection::vec(any_json(), 0..4), cut in any::<prop::sample::Index>()) {
        let bytes = Json::from(parts).to_string().into_bytes();
        read_as_every_reply(&bytes);
        prop_assert_eq!(read_as_every_reply(&bytes[..cut.index(bytes.len())]), 0);
    }

    #[test]
    fn numbers_keep_every_bit(number in prop::num::f64::ANY) {
        let Wire(back) = serde_json::from_value(json!(Wire(Value::Number(number)))).unwrap();
        prop_assert!(matches!(back, Value::Number(back) if back.to_bits() == number.to_bits() || back.is_nan() && number.is_nan()));
    }

    #[test]
    fn every_prototype_chain_ends(links in prop::collection::vec((0..6u32, 0..6u32, any::<bool>(), any::<bool>()), 0..24)) {
        let mut cache = Cache::default();
        for (id, prototype, is_stable, is_after_a_call) in links {
            if is_after_a_call {
                cache.invalidate();
            }
            let flags = u8::from(is_stable) * 4;
            cache.add(serde_json::from_value(json!([[id, "Plain", flags, prototype, null, [], []]])).unwrap());
            let chain = std::iter::successors(Some(ObjectId(id)), |&link| cache.get(link)?.prototype);
            prop_assert!(chain.take(10).count() < 10);
        }
    }

    #[test]
    fn every_offset_gives_a_whole_character_or_nothing(text in ".{0,12}", offset in 0..30u32) {
        if let Some(span) = Script::new("a.js".into(), text.clone()).span_at(offset) {
            prop_assert_eq!(text[..span.start as usize].encode_utf16().count(), offset as usize);
            prop_assert_eq!(span.text().chars().count(), 1);
        }
    }
}
