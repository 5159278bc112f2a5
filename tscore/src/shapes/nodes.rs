//! From the place that a finding names to the whole of what is written there.

use source::Span;

use super::signatures::doc_before;
use crate::syntax::{Block, Body, DeclarationKind, Kind, MemberForm, MemberValue, Parsed, Range, SignatureNode, Ty};
use crate::{Core, Node};

struct Found {
    whole: Range,
    ty: Option<Range>,
    container: Option<Range>,
}

/// A search for the node of one place.
struct Search<'a> {
    text: &'a str,
    place: Range,
}

impl Core {
    /// The innermost declaration, member or parameter that a place names, lies in or gives the type of.
    pub fn node_at(&self, place: &Span) -> Option<Node> {
        let syntax = {
            let names = self.names.borrow();
            names.file_ids.get(place.file.path()).map(|&file| names.file(file).syntax.clone())
        };
        // A fork may have read the file, and this core not.
        let host = &*self.shared.host;
        let read = || host.cache().unwrap_or(&self.shared.files).read(host, place.file.path(), false).ok();
        let file = syntax.or_else(|| (place.start < place.end).then(read)?)?;
        let search = Search { text: file.source.text(), place: Range { start: place.start, end: place.end } };
        let Found { whole, ty, container } = search.block(&file.block, None).filter(|_| place.start < place.end)?;
        // A type that is left out is placed at its name.
        let ty = ty.filter(|ty| search.text[..ty.start as usize].trim_end().ends_with([':', '>', '=']));
        let whole = file.span(whole);
        let doc = doc_before(&whole, whole.start);
        Some(Node { whole, ty: ty.map(|ty| file.span(ty)), doc, container: container.map(|it| file.span(it)) })
    }
}

impl Search<'_> {
    /// Among items in the order written. A declaration and its export can share a range.
    fn around<'i, T>(&self, items: &'i [T], range: impl Fn(&T) -> Range) -> Option<&'i T> {
        let end = items.partition_point(|item| range(item).start <= self.place.start);
        items[end.saturating_sub(2)..end].iter().find(|item| range(item).contains(self.place))
    }

    fn block(&self, block: &Block, container: Option<Range>) -> Option<Found> {
        let declaration = self.around(&block.declarations, |declaration| declaration.range)?;
        let start = match declaration.kind {
            DeclarationKind::Variable { statement_start, .. } => statement_start,
            _ => declaration.range.start,
        };
        let whole = Range { start, ..declaration.range };
        let itself = |ty: Option<&Ty>| Some(Found { whole, ty: ty.map(|ty| ty.range), container });
        match (declaration.block(self.text), declaration.parsed(self.text)) {
            (Some(inner), _) => self.block(inner, Some(whole)).or_else(|| itself(None)),
            (_, Some(Parsed::Object { body, .. })) => self.body(body, whole).or_else(|| itself(None)),
            (_, Some(Parsed::Alias { ty, .. } | Parsed::Variable(ty))) => self.ty(ty).or_else(|| itself(Some(ty))),
            (_, Some(Parsed::Function(signature))) => self.signature(signature, whole, container),
            (_, Some(Parsed::Enum(members))) => match self.around(members, |member| member.range) {
                Some(member) => Some(Found { whole: member.range, ty: None, container: Some(whole) }),
                None => itself(None),
            },
            _ => itself(None),
        }
    }

    fn body(&self, body: &Body, container: Range) -> Option<Found> {
        let member = self.around(&body.members, |member| member.range)?;
        let (whole, container) = (member.range, Some(container));
        let typed = |ty: &Ty| self.ty(ty).or(Some(Found { whole, ty: Some(ty.range), container }));
        match &member.form {
            MemberForm::Call(signature) | MemberForm::Construct(signature) => {
                self.signature(signature, whole, container)
            }
            MemberForm::Index { value, .. } => typed(value),
            MemberForm::Named(named) => match &named.value {
                MemberValue::Type(ty) => typed(ty),
                MemberValue::Method(signature) => self.signature(signature, whole, container),
            },
        }
    }

    fn signature(&self, signature: &SignatureNode, whole: Range, container: Option<Range>) -> Option<Found> {
        if let Some(parameter) = self.around(&signature.parameters, |parameter| parameter.range) {
            let itself = Found { whole: parameter.range, ty: Some(parameter.ty.range), container: Some(whole) };
            return self.ty(&parameter.ty).or(Some(itself));
        }
        // The function's name stands for the function, whose type is not its result's.
        let result = signature.result.as_ref().filter(|result| result.range.contains(self.place));
        let inside = result.filter(|result| result.range != self.place).and_then(|result| self.ty(result));
        inside.or(Some(Found { whole, ty: result.map(|result| result.range), container }))
    }

    fn ty(&self, ty: &Ty) -> Option<Found> {
        if !ty.range.contains(self.place) {
            return None;
        }
        let among = |types: &[&Ty]| types.iter().find_map(|ty| self.ty(ty));
        match &ty.kind {
            Kind::Object(body, _) => self.body(body, ty.range),
            Kind::Reference(_, types)
            | Kind::Query(_, types)
            | Kind::Union(types)
            | Kind::Intersection(types)
            | Kind::Template(_, types) => self.ty(self.around(types, |ty| ty.range)?),
            Kind::Tuple { elements, .. } => self.ty(&self.around(elements, |(ty, _)| ty.range)?.0),
            Kind::Array { element: inner, .. } | Kind::Keyof(inner) | Kind::Intrinsic(_, inner) => self.ty(inner),
            Kind::Index(object, key) => among(&[object, key]),
            Kind::Mapped(mapped) => among(&[&mapped.keys, &mapped.value]),
            Kind::Conditional(it) => among(&[&it.check, &it.extends, &it.then, &it.otherwise]),
            Kind::Fixed(_) | Kind::Unresolved(_) | Kind::Literal(_) | Kind::UniqueSymbol(_) | Kind::Slot(_) => None,
        }
    }
}
