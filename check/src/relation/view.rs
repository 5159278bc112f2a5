//! What a type demands of a value, said once. A view answers for its own kind of value: the real ones of a process
//! give every mismatch, and the abstract ones of the analysis say whether they may fit.

use tscore::{Core, Enum, Member, TupleElement, Type, TypeId};

use crate::{Test, is_claim};

pub trait View {
    type Value;
    type Verdict;

    fn holds(&self) -> Self::Verdict;
    /// `ty` is the type that asks for the test, here and below.
    fn passes(&mut self, value: &Self::Value, ty: TypeId, test: Test) -> Self::Verdict;
    fn fits_void(&mut self, value: &Self::Value, ty: TypeId) -> Self::Verdict;
    fn fits_enum(&mut self, value: &Self::Value, ty: TypeId, declared: &Enum) -> Self::Verdict;
    fn fits_constraint(&mut self, value: &Self::Value, constraint: TypeId) -> Self::Verdict;
    fn fits_union(&mut self, value: &Self::Value, ty: TypeId, members: &[TypeId]) -> Self::Verdict;
    fn fits_intersection(&mut self, value: &Self::Value, ty: TypeId, parts: &[TypeId]) -> Self::Verdict;
    fn fits_array(&mut self, value: &Self::Value, ty: TypeId, element: TypeId) -> Self::Verdict;
    fn fits_tuple(&mut self, value: &Self::Value, ty: TypeId, elements: &[TupleElement]) -> Self::Verdict;
    fn fits_object(&mut self, value: &Self::Value, ty: TypeId) -> Self::Verdict;
}

pub fn relate<V: View>(view: &mut V, core: &Core, value: &V::Value, ty: TypeId) -> V::Verdict {
    let test = match core.get(ty) {
        // `never` marks brands and impossible overloads far more often than it describes a value.
        Type::Any | Type::Unknown | Type::Never | Type::Deferred | Type::Unresolved(_) => return view.holds(),
        Type::Parameter(parameter) => {
            return match parameter.constraint {
                Some(constraint) => view.fits_constraint(value, constraint),
                None => view.holds(),
            };
        }
        Type::Void => return view.fits_void(value, ty),
        Type::Enum(declared) => return view.fits_enum(value, ty, &declared),
        Type::Union(members) => return view.fits_union(value, ty, &members),
        Type::Intersection(parts) => return view.fits_intersection(value, ty, &parts),
        Type::Array { element, .. } => return view.fits_array(value, ty, element),
        Type::Tuple(elements) => return view.fits_tuple(value, ty, &elements),
        Type::Object => return view.fits_object(value, ty),
        Type::Undefined => Test::Undefined,
        Type::Null => Test::Null,
        Type::Boolean => Test::TypeOf("boolean"),
        Type::Number => Test::TypeOf("number"),
        Type::String => Test::TypeOf("string"),
        Type::BigInt => Test::TypeOf("bigint"),
        Type::Symbol | Type::UniqueSymbol => Test::TypeOf("symbol"),
        Type::NonPrimitive => Test::Object,
        Type::Literal(literal) => Test::Is(literal),
        // What fills the holes is given the benefit of the doubt.
        Type::Template(template) => {
            let [start, end] =
                [template.texts.first(), template.texts.last()].map(|it| it.cloned().unwrap_or_default());
            Test::Affixes(start, end)
        }
    };
    view.passes(value, ty, test)
}

pub enum Lookup<T> {
    Unknown,
    Absent,
    Present(T),
}

/// One object, or several abstract ones, whose members are being judged.
pub trait MemberView {
    type Value;

    fn look_up(&mut self, member: &Member) -> Lookup<Self::Value>;
    fn judge_present(&mut self, member: &Member, value: Self::Value);
    fn judge_absent(&mut self, member: &Member);
    /// The member need not be there, and is not.
    fn excuse(&mut self, _member: &Member) {}
}

pub fn walk_members<'m>(view: &mut impl MemberView, members: impl IntoIterator<Item = &'m Member>) {
    for member in members.into_iter().filter(|member| is_claim(member)) {
        match view.look_up(member) {
            Lookup::Unknown => {}
            Lookup::Absent if member.optional || member.is_abstract => view.excuse(member),
            Lookup::Absent => view.judge_absent(member),
            Lookup::Present(value) => view.judge_present(member, value),
        }
    }
}
