//! A result that follows one optional argument, or one flag, gets an overload for each way.

use super::Repair;
use super::reword::is_nullish;
use super::seen::{Company, write_all};
use crate::tree::{Kind, Node, Range};
use crate::{Action, Edit, Fix, Patch};

impl Repair<'_> {
    /// A union would break every caller that does not set the flag.
    pub(super) fn overload_for_switch(&self, fix: &Fix) -> Option<Fix> {
        let switch = self.fault.observation.way.switch.as_ref().filter(|_| self.fault.occurrence.occurs())?;
        let signature = self.node.parent();
        let is_plain = matches!(signature.kind, Kind::Method | Kind::Function | Kind::CallSignature);
        let result = signature.ty().filter(|it| is_plain && *it == self.node)?;
        let is_inside = |it: &&Edit| {
            it.span.file.path() == result.span(result.at).file.path()
                && result.at.holds(Range::new(it.span.start, it.span.end))
        };
        let (mut edits, mut imports): (Vec<_>, Vec<_>) = fix.edits.iter().cloned().partition(|it| is_inside(&it));
        let parameters = signature.parameters();
        let deciding = parameters.get(switch.position)?;
        edits.extend(super::inputs::require_earlier(deciding)?);
        let ty = deciding.ty()?;
        let on = match &switch.option {
            Some(name) => {
                let [record] = &ty.cases().into_iter().filter(|it| !is_nullish(it)).collect::<Vec<_>>()[..] else {
                    return None;
                };
                format!("{} & {{ {}: true }}", record.text(), ty.style().key(name))
            }
            None => "true".to_owned(),
        };
        edits.extend(deciding.question_mark().map(|it| deciding.replace(it, "")));
        edits.push(ty.replace(ty.at, on));
        edits.sort_by_key(|it| (it.span.start, it.span.end));
        let text = signature.unindented(&Patch::within(&signature.span(signature.at), &edits));
        imports.push(signature.add_before(&signature.indented(&text)));
        Some(Fix::doubtful(Action::Split(switch.option.as_deref().unwrap_or(deciding.key()).to_owned()), imports))
    }

    pub(super) fn split_signature(&self) -> Option<Fix> {
        let (position, is_wrong_with_it) = self.fault.deciding_argument?;
        let (result, signature) = (self.declared_type()?, self.node.parent());
        let parameters = signature.parameters();
        let deciding = parameters.get(position).filter(|it| it.question_mark().is_some())?;
        let seen: Vec<_> = self.fault.observation.seen.iter().chain(&self.fault.also_seen).collect();
        // A missing value is more often a state than the answer to an argument, unless a callback gets the answer.
        let is_callback = deciding.ty().is_some_and(|it| it.kind == Kind::Type(crate::tree::Form::Function));
        let is_void = is_callback && is_wrong_with_it && seen.iter().all(|it| it.sort() == model::Sort::Undefined);
        let is_plain = matches!(signature.kind, Kind::Method | Kind::Function | Kind::CallSignature)
            && signature.ty().as_ref() == Some(&result);
        let has_earlier = parameters[..position].iter().any(|it| it.question_mark().is_some());
        (is_plain && !has_earlier && (is_void || seen.iter().all(|it| !it.is_nullish()))).then_some(())?;
        let mut writer = self.writer(&result);
        let found =
            if is_void { "void".to_owned() } else { write_all(&mut writer, &seen, Company::Alone)?.join(" | ") };
        let [short, long] = if is_wrong_with_it { [result.text(), &found] } else { [&found, result.text()] };
        let head =
            signature.source(Range::new(signature.at.start, super::inputs::opening_parenthesis(&signature)?.end));
        let listed = signature.all(Kind::Parameter);
        let earlier: Vec<_> = listed.iter().take_while(|it| *it != deciding).map(Node::text).collect();
        let mark = deciding.question_mark()?;
        let parts = [Range::new(signature.at.start, mark.start), Range::new(mark.end, result.at.start)]
            .map(|it| signature.source(it));
        let longer = format!("{}{long}", parts.concat())
            .replace('\r', "")
            .replace(&format!("\n{}", signature.indentation()), "\n");
        let edits = vec![
            signature.replace(signature.at, format!("{head}{}): {short}", earlier.join(", "))),
            signature.add_after(&longer),
        ];
        Some(Fix::doubtful(Action::Split(deciding.key().to_owned()), edits).written_by(&writer))
    }
}
