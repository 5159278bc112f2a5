//! Call and construct signatures: their instantiation, and the order in which overloads are tried.

use std::cmp::Reverse;
use std::sync::Arc;

use source::Span;

use super::layout::Layer;
use super::table::OverloadNode;
use super::{Layout, Listed, Overloads, nowhere};
use crate::syntax::{Arity, Kind, THIS_SLOT};
use crate::types::{Element, Env, Site, Term};
use crate::{Core, Parameter, Signature, TypeId, TypeParameter};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Invocation {
    Call,
    Construct,
}

#[derive(Clone)]
pub struct Overload {
    pub signature: Arc<Signature>,
    /// It has a parameter of literal type, so the compiler tries it before the others.
    pub(super) is_specialised: bool,
    /// Which type in the line of inheritance it comes from, and which of that type's declarations.
    pub(super) place: (usize, Reverse<usize>),
}

impl Overload {
    pub(super) fn only(signature: Arc<Signature>) -> Self {
        Self { signature, is_specialised: false, place: (0, Reverse(0)) }
    }
}

/// The `/** .. */` that ends just before `offset`.
pub(super) fn doc_before(whole: &Span, offset: u32) -> Option<Span> {
    let before = whole.file.text().get(..offset as usize)?.trim_end();
    let start = memchr::memmem::rfind(before.strip_suffix("*/")?.as_bytes(), b"/*")?;
    // A comment's text may itself hold `/*`, as in a glob.
    let start = if before[start..].starts_with("/**") {
        start
    } else {
        memchr::memmem::rfind(&before.as_bytes()[..start], b"/**")?
    };
    (!before[start..before.len() - 2].contains("*/")).then(|| Span::new(&whole.file, start as u32, before.len() as u32))
}

impl Core {
    /// A type's signatures in the order declared, which is the order that inference goes by.
    pub(crate) fn signatures(&self, ty: TypeId, invocation: Invocation) -> Arc<[Overload]> {
        let ty = self.resolve(ty);
        let gather = || self.gather_signatures(&self.layout(ty), ty, invocation).into();
        self.budget.cached(&self.caches.signatures, (ty, invocation), gather).unwrap_or_default()
    }

    /// Those with literal parameters come first, then those of later declarations before earlier ones.
    pub(super) fn signatures_as_tried(&self, ty: TypeId, invocation: Invocation) -> Vec<Arc<Signature>> {
        let mut overloads = self.signatures(ty, invocation).to_vec();
        overloads.sort_by_key(|overload| (!overload.is_specialised).then_some(overload.place));
        overloads.into_iter().map(|overload| overload.signature).collect()
    }

    pub(crate) fn is_callable(&self, ty: TypeId) -> bool {
        [Invocation::Call, Invocation::Construct]
            .into_iter()
            .any(|invocation| !self.signatures(ty, invocation).is_empty())
    }

    fn gather_signatures(&self, layout: &Layout, this: TypeId, invocation: Invocation) -> Vec<Overload> {
        let is_call = invocation == Invocation::Call;
        let of_table = |table: &super::Table, env: &Env| {
            self.overloads(if is_call { &table.calls } else { &table.constructs }, env)
        };
        let mut found: Vec<Overload> = Vec::new();
        let mut add = |more: Vec<Overload>| {
            let before = found.len();
            found.extend(
                more.into_iter()
                    .map(|overload| Overload { place: (before + overload.place.0, overload.place.1), ..overload }),
            );
        };
        if let (Term::Intersection(parts), false) = (self.term(this), is_call)
            && let Some(mixed) = self.mixed_constructors(&parts)
        {
            return mixed;
        }
        for layer in layout.own_layers() {
            match layer {
                Layer::Declared(_, table, arguments) => add(of_table(table, &Env::of(this, arguments))),
                Layer::Literal(table, env) => add(of_table(table, env)),
                Layer::Methods(overloads, env) if is_call => add(self.overloads(overloads, env)),
                Layer::Constructors(class) if !is_call => {
                    let mut constructors = self.constructors(*class);
                    if self.is_abstract(*class) {
                        constructors
                            .iter_mut()
                            .for_each(|overload| Arc::make_mut(&mut overload.signature).is_accessible = false);
                    }
                    add(constructors);
                }
                Layer::Listed(listed) => {
                    add((if is_call { &listed.calls } else { &listed.constructs })
                        .iter()
                        .cloned()
                        .map(Overload::only)
                        .collect());
                }
                _ => {}
            }
        }
        found
    }

    /// A mixin, whose one constructor is `new (...args: any[])`, passes its arguments on. So beside another
    /// constructor it only adds to the result.
    fn mixed_constructors(&self, parts: &[TypeId]) -> Option<Vec<Overload>> {
        let takes_anything = |parameter: &Parameter| {
            let item = if let Term::Array { element, .. } = self.term(self.resolve(parameter.ty)) {
                element
            } else {
                parameter.ty
            };
            parameter.rest && self.resolve(item) == TypeId::ANY
        };
        let is_mixin = |overloads: &Arc<[Overload]>| match &overloads[..] {
            [only] => {
                only.signature.type_parameters.is_empty()
                    && matches!(&only.signature.parameters[..], [all] if takes_anything(all))
            }
            _ => false,
        };
        let all = parts.iter().map(|&part| self.signatures(part, Invocation::Construct)).filter(|it| !it.is_empty());
        let (mut mixins, mut bases): (Vec<_>, Vec<_>) = all.partition(is_mixin);
        if bases.is_empty() && !mixins.is_empty() {
            bases.push(mixins.remove(0));
        }
        let mix = |overload: &Overload| {
            let added = mixins.iter().map(|mixin| mixin[0].signature.result);
            let result = self.intersection(&added.chain([overload.signature.result]).collect::<Vec<_>>());
            Overload {
                signature: Arc::new(Signature { result, ..Signature::clone(&overload.signature) }),
                ..overload.clone()
            }
        };
        (!mixins.is_empty()).then(|| bases.iter().flat_map(|overloads| overloads.iter()).map(mix).collect())
    }

    pub(super) fn overloads(&self, overloads: &Overloads, env: &Env) -> Vec<Overload> {
        let overload = |item: &OverloadNode| Overload {
            signature: Arc::new(self.signature(item, env)),
            is_specialised: (item.node.parameters.iter())
                .any(|parameter| matches!(parameter.ty.kind, Kind::Literal(_) | Kind::Fixed(TypeId::NULL))),
            place: (0, Reverse(item.group)),
        };
        overloads.items.iter().map(overload).collect()
    }

    fn signature(&self, &OverloadNode { ref node, scope, .. }: &OverloadNode, env: &Env) -> Signature {
        let mut site = Site { scope, env: env.keep(node.free) };
        let mut type_parameters = Vec::new();
        if let Some(list) = &node.type_parameters {
            let types = self.parameter_types(list, &site);
            type_parameters.extend(types.iter().filter_map(|&ty| self.type_parameter(ty)));
            site = site.with(list.first_slot, &types);
        }
        let whole = self.span(scope, node.range);
        let span = |range: crate::syntax::Range| Span::new(&whole.file, range.start, range.end);
        let lower = |ty| self.lower(ty, &site);
        let parameters = node.parameters.iter().map(|parameter| Parameter {
            name: parameter.name.clone(),
            ty: lower(&parameter.ty),
            optional: parameter.optional,
            rest: parameter.rest,
            is_generic: !parameter.ty.free.is_empty(),
            is_keyword: matches!(parameter.ty.kind, Kind::Fixed(_)),
            span: span(parameter.range),
        });
        Signature {
            type_parameters,
            this: node.this.as_ref().map(|ty| Parameter {
                name: "this".into(),
                ty: lower(ty),
                optional: false,
                rest: false,
                is_generic: !ty.free.is_empty(),
                is_keyword: matches!(ty.kind, Kind::Fixed(_)),
                span: span(ty.range),
            }),
            parameters: self.spread_rest(parameters.collect()),
            result: node.result.as_ref().map_or(TypeId::ANY, lower),
            predicate: node.predicate.as_ref().map(lower),
            is_assertion: node.is_assertion,
            is_method: node.is_method,
            returns_this: node.result.as_ref().is_some_and(|result| matches!(result.kind, Kind::Slot(THIS_SLOT))),
            is_accessible: node.is_accessible,
            is_implicit: false,
            is_standard: self.is_standard(scope),
            result_span: node.result.as_ref().map(|result| span(result.range)),
            doc: doc_before(&whole, node.holder_start),
            span: whole.clone(),
        }
    }

    /// Turns `...args: [A, B?, ...C[]]` into three parameters.
    fn spread_rest(&self, mut parameters: Vec<Parameter>) -> Vec<Parameter> {
        let Some(rest) = parameters.last().filter(|last| last.rest).cloned() else { return parameters };
        let Term::Tuple { elements, .. } = self.term(self.resolve(rest.ty)) else { return parameters };
        parameters.pop();
        for (index, element) in elements.iter().enumerate() {
            if matches!(element.arity, Arity::Rest | Arity::Spread) {
                let ty = if let [Element { ty, arity: Arity::Spread }] = elements[index..] {
                    ty
                } else {
                    self.tuple_of(&elements[index..], false)
                };
                parameters.push(Parameter { ty, ..rest });
                break;
            }
            let (name, optional) = (format!("{}_{index}", rest.name).into(), element.arity == Arity::Optional);
            parameters.push(Parameter { name, ty: element.ty, optional, rest: false, ..rest.clone() });
        }
        parameters
    }

    /// Whether a type would be another with another argument for this type parameter.
    pub fn depends_on(&self, ty: TypeId, parameter: &TypeParameter) -> bool {
        self.substitute(ty, &[(parameter.ty, TypeId::UNRESOLVED)]) != ty
    }

    /// A signature's parameters as the elements of a tuple.
    pub(crate) fn parameter_elements(&self, signature: &Signature) -> Vec<Element> {
        let arity = |parameter: &Parameter| match (parameter.rest, parameter.optional) {
            (true, _) => Arity::Spread,
            (_, true) => Arity::Optional,
            _ => Arity::Required,
        };
        signature.parameters.iter().map(|parameter| Element { ty: parameter.ty, arity: arity(parameter) }).collect()
    }

    /// The signature with its type parameters replaced. One without an argument takes its default or its constraint.
    pub fn instantiate(&self, signature: &Signature, arguments: &[TypeId]) -> Arc<Signature> {
        let mut pairs = Vec::with_capacity(signature.type_parameters.len());
        for (index, parameter) in signature.type_parameters.iter().enumerate() {
            let fallback = || {
                let is_own = |ty| signature.type_parameters.iter().any(|parameter| parameter.ty == ty);
                let written =
                    self.substitute(parameter.default.or(parameter.constraint).unwrap_or(TypeId::UNKNOWN), &pairs);
                self.replace_parameters(written, &|ty| {
                    if is_own(ty) && !arguments.contains(&ty) { TypeId::ANY } else { ty }
                })
            };
            let argument = arguments.get(index).copied().unwrap_or_else(fallback);
            pairs.push((parameter.ty, argument));
        }
        let replace = |ty| self.substitute(ty, &pairs);
        let parameters =
            signature.parameters.iter().map(|parameter| Parameter { ty: replace(parameter.ty), ..parameter.clone() });
        Arc::new(Signature {
            type_parameters: Vec::new(),
            this: signature.this.as_ref().map(|this| Parameter { ty: replace(this.ty), ..this.clone() }),
            parameters: self.spread_rest(parameters.collect()),
            result: replace(signature.result),
            predicate: signature.predicate.map(replace),
            span: signature.span.clone(),
            result_span: signature.result_span.clone(),
            doc: signature.doc.clone(),
            ..*signature
        })
    }

    /// The signatures of `typeof f<Arguments>`.
    pub(super) fn applied_signatures(&self, value: TypeId, arguments: &[TypeId]) -> Listed {
        let apply = |invocation| {
            let all = self.signatures_as_tried(value, invocation);
            let fitting = all.iter().filter(|signature| signature.type_parameters.len() >= arguments.len());
            fitting.map(|signature| self.instantiate(signature, arguments)).collect()
        };
        Listed { calls: apply(Invocation::Call), constructs: apply(Invocation::Construct), ..Listed::default() }
    }

    /// A signature that no file declares.
    pub(super) fn plain_signature(&self, parameters: &[TypeId], result: TypeId) -> Arc<Signature> {
        let parameter = |(index, &ty)| Parameter {
            name: format!("a{index}").into(),
            ty,
            optional: false,
            rest: false,
            is_generic: false,
            is_keyword: false,
            span: nowhere(),
        };
        Arc::new(Signature {
            type_parameters: Vec::new(),
            this: None,
            parameters: parameters.iter().enumerate().map(parameter).collect(),
            result,
            predicate: None,
            is_assertion: false,
            is_method: false,
            returns_this: false,
            is_accessible: true,
            is_implicit: false,
            is_standard: false,
            span: nowhere(),
            result_span: None,
            doc: None,
        })
    }
}
