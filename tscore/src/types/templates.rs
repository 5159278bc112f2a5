//! Template-literal types, and the intrinsic types that change a string's case.

use super::sets::product;
use super::{Term, Unit};
use crate::budget::TOO_COMPLEX;
use crate::limits::MAX_TEXT_BYTES;
use crate::syntax::{Intrinsic, Name};
use crate::{Answer, Core, Literal, TypeId};

impl Intrinsic {
    pub fn changes_case(self) -> bool {
        !matches!(self, Self::NoInfer | Self::Defined)
    }

    pub fn change_case(self, text: &str) -> String {
        let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
        match self {
            Self::Uppercase => text.to_uppercase(),
            Self::Lowercase => text.to_lowercase(),
            Self::Capitalize => first.to_uppercase() + rest,
            Self::Uncapitalize => first.to_lowercase() + rest,
            Self::NoInfer | Self::Defined => text.into(),
        }
    }
}

/// Cuts a string into the parts for a template's holes, as the compiler does: each as short as it can be.
pub fn split_by_template<'a>(text: &'a str, texts: &[Name]) -> Option<Vec<&'a str>> {
    let [first, between @ .., last] = texts else { return None };
    let mut rest = text.strip_prefix(&**first)?.strip_suffix(&**last)?;
    let mut parts = Vec::new();
    for delimiter in between {
        let end = if delimiter.is_empty() { rest.chars().next()?.len_utf8() } else { rest.find(&**delimiter)? };
        parts.push(&rest[..end]);
        rest = &rest[end + delimiter.len()..];
    }
    parts.push(rest);
    Some(parts)
}

impl Core {
    pub(super) fn normal_template(&self, texts: &[Name], holes: &[TypeId]) -> TypeId {
        let choices: Vec<Vec<TypeId>> = holes.iter().map(|&hole| self.cases(self.resolve(hole))).collect();
        let Some(combinations) = product(&choices) else { return self.unresolved(TOO_COMPLEX) };
        self.union(&combinations.iter().map(|holes| self.fill_template(texts, holes)).collect::<Vec<_>>())
    }

    fn fill_template(&self, texts: &[Name], holes: &[TypeId]) -> TypeId {
        let (mut done, mut open): (Vec<Name>, Vec<TypeId>) = (Vec::new(), Vec::new());
        let mut current = texts[0].to_string();
        for (&hole, after) in holes.iter().zip(&texts[1..]) {
            match (self.literal_of(hole), self.term(hole)) {
                (Some(literal), _) => current.push_str(&literal.text()),
                (_, Term::Keyword(name @ ("null" | "undefined"))) => current.push_str(name),
                (_, Term::Unresolved(_)) => return hole,
                (_, Term::Template(inner_texts, inner_holes)) => {
                    current.push_str(&inner_texts[0]);
                    for text in &inner_texts[1..] {
                        done.push(std::mem::replace(&mut current, text.to_string()).into());
                    }
                    open.extend(inner_holes.iter());
                }
                _ => {
                    done.push(std::mem::take(&mut current).into());
                    open.push(hole);
                }
            }
            current.push_str(after);
        }
        if current.len() + open.len() > MAX_TEXT_BYTES {
            return self.unresolved(TOO_COMPLEX);
        }
        if open.is_empty() {
            return self.string_literal(&current);
        }
        done.push(current.into());
        if done.iter().all(|text| text.is_empty()) && open.iter().all(|&hole| hole == TypeId::STRING) {
            return TypeId::STRING;
        }
        self.intern(Term::Template(done.into(), open.into()))
    }

    pub(super) fn apply_intrinsic(&self, intrinsic: Intrinsic, operand: TypeId) -> TypeId {
        let apply = |case: TypeId| match self.literal_of(case) {
            _ if intrinsic == Intrinsic::Defined && case == TypeId::UNDEFINED => TypeId::NEVER,
            _ if self.is_generic(case) => self.intern(Term::Intrinsic(intrinsic, case)),
            _ if !intrinsic.changes_case() || self.is_unresolved(case) => case,
            Some(Literal::String(text)) => self.string_literal(&intrinsic.change_case(&text)),
            _ => self.intern(Term::Intrinsic(intrinsic, case)),
        };
        let cases = if intrinsic.changes_case() { self.cases(operand) } else { self.union_members(operand) };
        self.union(&cases.into_iter().map(apply).collect::<Vec<_>>())
    }

    /// Whether a string is among the values of a type in normal form, standing in a template's hole or alone.
    pub fn text_fits(&self, text: &str, ty: TypeId) -> Answer {
        match self.term(ty) {
            Term::Keyword("string" | "any") => Answer::Yes,
            Term::Keyword("number") => match text.trim().parse::<f64>() {
                Ok(number) => number.is_finite().into(),
                // JavaScript also reads blanks and other bases as numbers.
                Err(_) if !text.is_empty() && text.trim().is_empty() => Answer::Yes,
                Err(_) if matches!(text.trim().as_bytes(), [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', _, ..]) => {
                    Answer::Maybe
                }
                Err(_) => Answer::No,
            },
            Term::Keyword("bigint") => text.parse::<i128>().map_or(Answer::Maybe, |_| Answer::Yes),
            Term::Literal(Unit(literal)) => (&*literal.text() == text).into(),
            Term::Template(texts, holes) => match split_by_template(text, &texts) {
                Some(parts) => Answer::all(parts.iter().zip(holes.iter()), |(part, &hole)| self.text_fits(part, hole)),
                None => Answer::No,
            },
            Term::Intrinsic(intrinsic, TypeId::STRING) => (intrinsic.change_case(text) == text).into(),
            Term::Intersection(parts) => {
                Answer::all(parts.iter().filter(|&&part| !self.is_empty_literal(part)), |&part| {
                    self.text_fits(text, part)
                })
            }
            _ => Answer::Maybe,
        }
    }
}
