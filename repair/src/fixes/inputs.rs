//! Parameters and options that take too much, too little or nothing.

use check::{Ignored, Refusal, Refused, Unlisted};
use model::{Shape, Step, ValueKind, can_be_bound};
use triage::Severity;

use super::Repair;
use super::absent::remove_cases;
use super::reword::{is_nullish, widen};
use crate::tree::{Form, Kind, Node, Range};
use crate::{Action, Edit, Fix};

impl Repair<'_> {
    pub(super) fn narrow(&self, refusal: &Refusal) -> Option<Fix> {
        let (node, is_proved) = (&self.node, self.fault.severity == Severity::Error && refusal.is_certain);
        let ty = node.ty().filter(|_| matches!(node.kind, Kind::Parameter | Kind::Property))?;
        match &refusal.refused {
            Refused::Cases(texts) => {
                let is_refused = |case: &Node| {
                    texts.iter().any(|text| *text == case.text().replace('\'', "\""))
                        || kind_of(case).is_some_and(|kind| refusal.kinds.contains(&kind))
                };
                let kept: Vec<_> =
                    ty.cases().into_iter().filter(|case| !is_refused(case)).map(|it| it.text().to_owned()).collect();
                Some(Fix::safe_if(is_proved, Action::Retype(kept.join(" | ")), remove_cases(&ty, is_refused)?))
            }
            Refused::All(kind) => {
                let mut writer = self.writer(node);
                let cases = ty.cases();
                let [declared] = &cases.iter().filter(|case| !is_nullish(case)).collect::<Vec<_>>()[..] else {
                    return None;
                };
                let text =
                    writer.write_case(&Shape::of_kind(Some(*kind))).filter(|_| !node.text().starts_with("..."))?;
                let whole = ty.text().replacen(declared.text(), &text, 1);
                Some(
                    Fix::safe_if(is_proved, Action::Retype(whole), vec![ty.replace(declared.at, text)])
                        .written_by(&writer),
                )
            }
            Refused::Absence => {
                let mut edits = vec![node.replace(node.question_mark()?, "")];
                if node.kind == Kind::Parameter {
                    edits.extend(require_earlier(node)?);
                }
                edits.extend(remove_cases(&ty, |case| case.text() == "undefined").unwrap_or_default());
                Some(Fix::safe_if(is_proved, Action::MakeRequired, edits))
            }
            Refused::Order(name) => {
                let other = node.parent().named(name).into_iter().find(|it| it.kind == Kind::Parameter)?;
                // Whether a parameter is optional goes with its position.
                let written = |from: &Node, to: &Node| {
                    let mark = if to.question_mark().is_some() { "?" } else { "" };
                    let (before, after) = (to.comments_before(), to.comment_after());
                    let text =
                        format!("{}{}{mark}: {}", from.source(from.comments_before()), from.key(), from.ty()?.text());
                    let own = to.replace(Range::new(before.start, to.at.end), text);
                    let moved = from.source(from.comment_after());
                    // A comment to the end of the line cannot go where the list goes on.
                    let moved = match moved.trim_start().strip_prefix("//").filter(|_| !to.ends_line()) {
                        Some(words) => format!(" /*{} */", words.replace("*/", "* /")),
                        None => moved.to_owned(),
                    };
                    Some(
                        [own]
                            .into_iter()
                            .chain((moved != to.source(after)).then(|| to.replace(after, moved)))
                            .collect::<Vec<_>>(),
                    )
                };
                Some(Fix::safe_if(
                    is_proved,
                    Action::SwapWith(name.to_string()),
                    [written(&other, node)?, written(node, &other)?].concat(),
                ))
            }
        }
    }

    pub(super) fn drop_input(&self, ignored: &Ignored) -> Option<Fix> {
        let node = &self.node;
        match (ignored, node.kind) {
            (Ignored::Option(Some(real)), Kind::Property | Kind::Method) => self.respell(real),
            (Ignored::Option(None), Kind::Property | Kind::Method) => self.remove().into_iter().next(),
            (Ignored::Callback, Kind::Parameter) => Some(Fix::doubtful(Action::Remove, vec![node.remove()])),
            (Ignored::Rest, Kind::Parameter) => {
                Some(Fix::doubtful(Action::Drop("`...`".to_owned()), vec![node.replace(node.modifiers, "")]))
            }
            _ => None,
        }
    }

    pub(super) fn add_option(&self, body: &Node, name: &str, kind: Option<ValueKind>) -> Option<Fix> {
        let mut writer = self.writer(body);
        let (ty, doc) = self
            .drafted_input(&mut writer, name, true, kind)
            .or_else(|| Some((writer.write(&Shape::of_kind(kind))?, String::new())))
            .filter(|_| body.kind.has_members())?;
        let ty = match body.style().spells_out_undefined && ty != "unknown" {
            true if model::binds_loosely(&ty) => format!("({ty}) | undefined"),
            true => format!("{ty} | undefined"),
            false => ty,
        };
        let text = format!("{}?: {ty}", body.style().key(name));
        Some(Fix::doubtful(Action::Add(text.clone()), vec![body.append(&(doc + &text))]).written_by(&writer))
    }

    pub(super) fn add_input(&self, unlisted: &Unlisted) -> Option<Fix> {
        let (node, mut writer) = (&self.node, self.writer(&self.node));
        let fix = match unlisted {
            Unlisted::Option(kind) => {
                let Some(Step::Input { option: Some(name), .. }) = self.fault.observation.claim.path.0.last() else {
                    return None;
                };
                return self.add_option(node, name, *kind);
            }
            Unlisted::Parameters(further) => {
                let written = further.iter().map(|(name, kind)| {
                    let drafted = self
                        .drafted_input(&mut writer, name, false, *kind)
                        .map(|it| it.0.split('\n').map(str::trim).collect::<Vec<_>>().join(" "));
                    let ty = drafted.filter(|it| !it.contains("/*")).or_else(|| writer.write(&Shape::of_kind(*kind)));
                    Some(format!("{name}?: {}", ty.filter(|_| can_be_bound(name))?))
                });
                let text = written.collect::<Option<Vec<_>>>()?.join(", ");
                let signature = node.ancestors().find(|it| it.kind.is_signature())?;
                let edit = match signature.all(Kind::Parameter).last() {
                    Some(last) if last.starts_line() => {
                        last.insert(last.at.end, format!(",{}{}{text}", last.style().newline, last.indentation()))
                    }
                    Some(last) => last.insert(last.at.end, format!(", {text}")),
                    None => signature.insert(opening_parenthesis(&signature)?.end, text.clone()),
                };
                Fix::doubtful(Action::Add(text), vec![edit])
            }
            Unlisted::Default | Unlisted::Absence => {
                let from_here = node.parent().parameters().into_iter().filter(|it| it.at.start >= node.at.start);
                let required = from_here.filter(|it| it.question_mark().is_none() && !it.text().starts_with("..."));
                let edits = required.map(|it| Some(it.insert(it.name.as_ref()?.at.end, "?"))).collect::<Option<_>>()?;
                Fix::safe_if(matches!(unlisted, Unlisted::Default), Action::MakeOptional, edits)
            }
            Unlisted::Kinds(kinds, classes) => {
                let mut types: Vec<_> =
                    kinds.iter().map(|kind| writer.write_case(&Shape::of_kind(Some(*kind)))).collect::<Option<_>>()?;
                types.extend(classes.iter().map(ToString::to_string));
                widen(&node.ty().filter(|_| node.kind == Kind::Parameter)?, &types, false)
            }
            Unlisted::Words(words) => {
                let types: Vec<_> = words.iter().map(|word| node.style().string(word)).collect();
                widen(&node.ty().filter(|_| node.kind == Kind::Parameter)?, &types, false)
            }
            Unlisted::Promise => promise_overload(node)?,
            // A class cannot have a call signature, and only its author can choose what to put in its place.
            Unlisted::PlainCall => return None,
        };
        Some(fix.written_by(&writer))
    }
}

pub(super) fn kind_of(ty: &Node) -> Option<ValueKind> {
    let keywords = [
        ValueKind::Undefined,
        ValueKind::Null,
        ValueKind::String,
        ValueKind::Number,
        ValueKind::Boolean,
        ValueKind::BigInt,
    ];
    match ty.kind {
        Kind::Type(Form::Array) => Some(ValueKind::Array),
        Kind::Type(Form::Operator) if ty.text().starts_with("readonly") => Some(ValueKind::Array),
        _ if matches!(ty.referent(), "Array" | "ReadonlyArray") => Some(ValueKind::Array),
        _ => keywords.into_iter().find(|kind| kind.name() == ty.text()),
    }
}

pub(super) fn opening_parenthesis(signature: &Node) -> Option<Range> {
    let heading =
        signature.all(Kind::TypeParameter).last().map(|last| last.at).or(signature.name.as_ref().map(|name| name.at));
    signature.token_in(Range::new(heading.map_or(signature.at.start, |it| it.end), signature.at.end), "(")
}

/// A copy of the signature without its callback, which promises what the callback gets after its error.
fn promise_overload(callback: &Node) -> Option<Fix> {
    let signature =
        Some(callback.parent()).filter(|it| matches!(it.kind, Kind::Function | Kind::Method | Kind::CallSignature))?;
    let promised = match callback.ty().filter(|ty| ty.kind == Kind::Type(Form::Function)) {
        Some(ty) => ty.parameters().get(1).and_then(Node::ty).map_or("void".to_owned(), |ty| ty.text().to_owned()),
        None => "unknown".to_owned(),
    };
    let others: Vec<_> =
        signature.all(Kind::Parameter).into_iter().filter(|it| it != callback).map(|it| it.text().to_owned()).collect();
    let head = signature.source(Range::new(signature.at.start, opening_parenthesis(&signature)?.end));
    let text = format!("{head}{}): Promise<{promised}>", others.join(", ")).replace('\r', "");
    Some(Fix::doubtful(Action::Add(text.clone()), vec![signature.add_after(&text)]))
}

/// No required parameter may follow an optional one.
pub(super) fn require_earlier(parameter: &Node) -> Option<Vec<Edit>> {
    let mut edits = Vec::new();
    for earlier in parameter.parent().parameters().iter().take_while(|it| it.at.start < parameter.at.start) {
        let Some(mark) = earlier.question_mark() else { continue };
        edits.push(earlier.replace(mark, ""));
        edits.extend(widen(&earlier.ty()?, &["undefined".to_owned()], true).edits);
    }
    Some(edits)
}
