//! Edits of one written type: replacing it, widening it, and shortening a tuple.

use crate::tree::{Form, Kind, Node, Range};
use crate::types::binds_loosely;
use crate::{Action, Fix};

pub fn is_nullish(ty: &Node) -> bool {
    matches!(ty.text(), "null" | "undefined" | "void")
}

/// The item of `T[]` is rewritten with its array, which a union may have to name in another way.
pub fn replace(ty: &Node, text: &str, is_union: bool, is_safe: bool) -> Fix {
    let outer = ty.parent();
    let edit = match outer.kind {
        Kind::Type(Form::Array) if is_union && outer.parent().kind == Kind::Type(Form::Operator) => {
            ty.replace(ty.at, format!("({text})"))
        }
        Kind::Type(Form::Array) if is_union => ty.replace(outer.at, ty.style().array(text, true)),
        _ => ty.replace(ty.at, text),
    };
    Fix::safe_if(is_safe, Action::Retype(text.to_owned()), vec![edit])
}

/// Adds cases to a type, before its `null` and `undefined`.
pub fn widen(ty: &Node, added: &[String], is_safe: bool) -> Fix {
    Fix { only_adds: true, ..with_cases(ty, added, is_safe) }
}

fn with_cases(ty: &Node, added: &[String], is_safe: bool) -> Fix {
    if ty.text() == "never" {
        return replace(ty, &added.join(" | "), added.len() > 1, is_safe);
    }
    let rank = |text: &str| usize::from(text == "null") + 2 * usize::from(matches!(text, "undefined" | "void"));
    let cases = ty.cases();
    let added: Vec<_> = added.iter().filter(|text| cases.iter().all(|case| case.text() != *text)).cloned().collect();
    let first = added.first().map_or(0, |text| rank(text));
    let after = cases.iter().rfind(|case| rank(case.text()) <= first).unwrap_or(&cases[cases.len() - 1]);
    // A union with a case on each line stays that way.
    let is_listed = cases.len() > 1
        && ty.source(Range::new(cases[0].at.end, cases[1].at.start)).trim_end_matches([' ', '|']).contains('\n');
    let bar = if is_listed { format!("{}{}| ", ty.style().newline, cases[1].indentation()) } else { " | ".to_owned() };
    let more: String = added.iter().map(|text| format!("{bar}{text}")).collect();
    let (head, tail) =
        (ty.source(Range::new(ty.at.start, after.at.end)), ty.source(Range::new(after.at.end, ty.at.end)));
    if binds_loosely(ty) {
        let edits = vec![ty.insert(ty.at.start, "("), ty.insert(ty.at.end, format!("){more}"))];
        return Fix::safe_if(is_safe, Action::Retype(format!("({head}){more}")), edits);
    }
    let text = format!("{head}{more}{tail}");
    match ty.parent().kind {
        _ if added.is_empty() => Fix::doubtful(Action::Retype(text), Vec::new()),
        Kind::Type(Form::Array) => replace(ty, &text, true, is_safe),
        _ => Fix::safe_if(is_safe, Action::Retype(text), vec![ty.insert(after.at.end, more)]),
    }
}

/// Makes a tuple's elements optional from a position on.
pub fn shorten(ty: &Node, length: usize) -> Option<Fix> {
    let tuple = ty
        .cases()
        .into_iter()
        .flat_map(|case| [case.ty().filter(|_| case.kind == Kind::Type(Form::Operator)), Some(case)]);
    let tuple = tuple.flatten().find(|it| it.kind == Kind::Type(Form::Tuple))?;
    let required = tuple
        .children()
        .skip(length)
        .filter(|it| !it.text().starts_with("...") && !it.text().ends_with('?') && it.question_mark().is_none());
    let mark = |element: Node| match (&element.name, element.ty()) {
        (Some(label), _) => element.insert(label.at.end, "?"),
        (None, Some(ty)) if binds_loosely(&ty) || ty.cases().len() > 1 => {
            element.replace(element.at, format!("({})?", ty.text()))
        }
        _ => element.insert(element.at.end, "?"),
    };
    Some(Fix::doubtful(Action::MakeOptional, required.map(mark).collect()))
}
