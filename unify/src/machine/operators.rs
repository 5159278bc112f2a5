//! The language's operators on abstract values.

use snapshot::Kind;
use swc_ecma_ast::{BinaryOp, UnaryOp};
use tscore::Answer;

use super::{Machine, Presence};
use crate::limits::MAX_FOLDED_BYTES;
use crate::value::{Kinds, Name, Part, Val};

const TYPE_NAMES: [(&str, Kinds); 8] = [
    ("undefined", Kinds::UNDEFINED),
    ("object", Kinds::OBJECT.with(Kinds::NULL)),
    ("boolean", Kinds::BOOLEAN),
    ("number", Kinds::NUMBER),
    ("string", Kinds::STRING),
    ("bigint", Kinds::BIGINT),
    ("symbol", Kinds::SYMBOL),
    ("function", Kinds::FUNCTION),
];

/// The kinds for which `typeof` gives this name.
pub fn kinds_named(name: &str) -> Option<Kinds> {
    TYPE_NAMES.iter().find(|(known, _)| *known == name).map(|&(_, kinds)| kinds)
}

impl From<Answer> for Val {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Yes => Self::boolean(true),
            Answer::No => Self::boolean(false),
            Answer::Maybe => Self::of(Kinds::BOOLEAN).vague_if(true),
        }
    }
}

impl Machine<'_> {
    /// The one kind that a part has, or `UNKNOWN`.
    pub fn kinds(&mut self, part: &Part) -> Kinds {
        let reference = |is_callable| if is_callable { Kinds::FUNCTION } else { Kinds::OBJECT };
        match part {
            Part::Kind(kind) => *kind,
            Part::Number(_) | Part::Text(_) | Part::Symbol(_) => part.primitive_kind().unwrap_or(Kinds::UNKNOWN),
            Part::Atom(atom) => reference(self.store.get(*atom).is_callable()),
            Part::Heap(id) if self.world.program.is_known_function(*id) => Kinds::FUNCTION,
            Part::Heap(id) => match self.world.object(*id).object.kind {
                Kind::Unreadable => Kinds::UNKNOWN,
                kind => reference(matches!(kind, Kind::Function(_))),
            },
            Part::Instance(_) => Kinds::OBJECT,
            Part::Typed(ty) => self.world.facts(*ty).kind,
            Part::Callback(_) | Part::Native(_) => Kinds::FUNCTION,
        }
    }

    /// Joins a result for each possibility of a value.
    pub fn each_part(&mut self, value: &Val, mut result: impl FnMut(&mut Self, &Part) -> Val) -> Val {
        if let Some(part) = value.single() {
            return result(self, part).vague_if(value.is_vague);
        }
        value.parts().fold(Val::never().vague_if(value.is_vague), |all, part| all.or(&result(self, &part)))
    }

    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &Val) -> Val {
        match (operator, operand.as_number()) {
            (UnaryOp::TypeOf, _) => self.each_part(operand, |this, part| {
                let kind = this.kinds(part);
                let name = TYPE_NAMES.iter().find(|(_, kinds)| kinds.has(kind));
                name.map_or(Val::of(Kinds::STRING).vague_if(true), |(name, _)| Val::text(*name))
            }),
            (UnaryOp::Bang, _) => {
                let (truthy, falsy) = (self.truthy(operand), self.falsy(operand));
                let result = |value: &Val, kind| if value.is_never() { Kinds::NONE } else { kind };
                Val::of(result(&truthy, Kinds::FALSE) | result(&falsy, Kinds::TRUE))
                    .vague_if(truthy.is_doubtful() || falsy.is_doubtful())
            }
            (UnaryOp::Delete, _) => Answer::Maybe.into(),
            (UnaryOp::Void, _) => Val::undefined(),
            (UnaryOp::Minus, Some(number)) => Val::number(0.0 - number),
            (UnaryOp::Plus, Some(number)) => Val::number(number),
            (UnaryOp::Tilde, Some(number)) => Val::number(f64::from(!int32(number))),
            (UnaryOp::Plus, None) => Val::of(Kinds::NUMBER).vague_if(operand.is_doubtful()),
            (UnaryOp::Minus | UnaryOp::Tilde, None) => numeric(operand, operand),
        }
    }

    pub(super) fn binary(&mut self, operator: BinaryOp, left: &Val, right: &Val) -> Val {
        use BinaryOp::{Add, EqEq, EqEqEq, In, InstanceOf, NotEq, NotEqEq};
        match operator {
            EqEq | EqEqEq | NotEq | NotEqEq => {
                let is_strict = matches!(operator, EqEqEq | NotEqEq);
                let equal = self.each_part(left, |this, left| {
                    this.each_part(right, |this, right| this.equal(left, right, is_strict))
                });
                if matches!(operator, EqEq | EqEqEq) { equal } else { self.unary(UnaryOp::Bang, &equal) }
            }
            InstanceOf => self.each_part(left, |this, part| this.is_instance(part, right).into()),
            In => self.each_part(right, |this, part| match left.as_text().map(|name| this.presence(part, name)) {
                Some(Presence::Must) => Answer::Yes.into(),
                Some(Presence::Absent) => Answer::No.into(),
                _ => Answer::Maybe.into(),
            }),
            Add => self.add(left, right),
            _ => match left.as_number().zip(right.as_number()).and_then(|(left, right)| fold(operator, left, right)) {
                Some(folded) => folded.vague_if(left.is_vague || right.is_vague),
                None if crate::syntax::is_comparison(operator) => {
                    Val::of(Kinds::BOOLEAN).vague_if(left.is_doubtful() || right.is_doubtful())
                }
                None => numeric(left, right),
            },
        }
    }

    fn equal(&mut self, left: &Part, right: &Part, is_strict: bool) -> Val {
        if let (Part::Heap(left), Part::Heap(right)) = (left, right) {
            return Val::boolean(left == right);
        }
        let (ours, theirs) = (self.kinds(left), self.kinds(right));
        let is_literal = |part: &Part| matches!(part, Part::Number(_) | Part::Text(_) | Part::Symbol(_));
        if (ours | theirs).has(Kinds::UNKNOWN) {
            Answer::Maybe.into()
        } else if !is_strict && (ours | theirs).has(Kinds::NULLISH) {
            Val::boolean(ours.has(Kinds::NULLISH) && theirs.has(Kinds::NULLISH))
        } else if ours != theirs {
            if is_strict { Answer::No } else { Answer::Maybe }.into()
        } else if ours.has(Kinds::NULLISH | Kinds::BOOLEAN) || is_literal(left) && is_literal(right) {
            Val::boolean(left == right)
        } else if ours.has(Kinds::REFERENCE) {
            match (left, right) {
                (Part::Atom(_), Part::Heap(_)) | (Part::Heap(_), Part::Atom(_)) => Answer::No.into(),
                (Part::Atom(left), Part::Atom(right)) => self.store.is_same(*left, *right).into(),
                _ => Answer::Maybe.into(),
            }
        } else {
            Val::of(Kinds::BOOLEAN)
        }
    }

    fn add(&mut self, left: &Val, right: &Val) -> Val {
        let is_vague = left.is_doubtful() || right.is_doubtful();
        if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
            return Val::number(left + right).vague_if(is_vague);
        }
        if let (Some(left), Some(right)) = (left.as_text(), right.as_text())
            && left.len() + right.len() <= MAX_FOLDED_BYTES
        {
            return Val::text(Name::from([&**left, &**right].concat())).vague_if(is_vague);
        }
        if left.is_only(Kinds::STRING) || right.is_only(Kinds::STRING) {
            return Val::of(Kinds::STRING).vague_if(true);
        }
        let mut kinds = |value: &Val| value.parts().fold(Kinds::NONE, |all, part| all | self.kinds(&part));
        let (ours, theirs) = (kinds(left), kinds(right));
        let countable = Kinds::NUMBER | Kinds::BOOLEAN | Kinds::NULLISH;
        let mut sum = Kinds::NONE;
        if ours.has(countable) && theirs.has(countable) && (ours | theirs).has(Kinds::NUMBER | Kinds::BOOLEAN) {
            sum |= Kinds::NUMBER;
        }
        if (ours | theirs).has(Kinds::STRING) {
            // A string on one side does not make a string of the sums that leave it out.
            let may_count = |kinds: Kinds| kinds.has(countable | Kinds::UNKNOWN);
            sum |= if may_count(ours) && may_count(theirs) { Kinds::STRING | Kinds::NUMBER } else { Kinds::STRING };
        }
        if (ours & theirs).has(Kinds::BIGINT) {
            sum |= Kinds::BIGINT;
        }
        if sum.is_empty() {
            sum = Kinds::NUMBER | Kinds::STRING;
        } else if (ours | theirs).has(Kinds::REFERENCE | Kinds::UNKNOWN) {
            sum |= Kinds::UNKNOWN;
        }
        Val::of(sum).vague_if(is_vague)
    }
}

/// Arithmetic gives a `bigint` only from two of them.
fn numeric(left: &Val, right: &Val) -> Val {
    let is_vague = left.is_doubtful() || right.is_doubtful();
    if left.is_only(Kinds::BIGINT) || right.is_only(Kinds::BIGINT) {
        return Val::of(Kinds::BIGINT).vague_if(is_vague);
    }
    let may_be_big = (left.kinds | right.kinds).has(Kinds::BIGINT);
    Val::of(if may_be_big { Kinds::NUMBER | Kinds::BIGINT } else { Kinds::NUMBER }).vague_if(is_vague)
}

fn int32(number: f64) -> i32 {
    if number.is_finite() { (number % 4_294_967_296.0) as i64 as i32 } else { 0 }
}

/// Folds the operators that counters and bit flags use.
fn fold(operator: BinaryOp, left: f64, right: f64) -> Option<Val> {
    Some(match operator {
        BinaryOp::Lt => Val::boolean(left < right),
        BinaryOp::LtEq => Val::boolean(left <= right),
        BinaryOp::Gt => Val::boolean(left > right),
        BinaryOp::GtEq => Val::boolean(left >= right),
        BinaryOp::Sub => Val::number(left - right),
        BinaryOp::BitAnd => Val::number(f64::from(int32(left) & int32(right))),
        BinaryOp::BitOr => Val::number(f64::from(int32(left) | int32(right))),
        _ => return None,
    })
}
