//! One member or one input, for a file that someone else has written.

use model::{Drafted, IsDeclared};

use super::types::unmarked;
use super::{Printer, block, comment};
use crate::api::{Api, PlaceId, Role, StructureId};
use crate::limits::{EXCERPT_DEPTH, EXCERPT_MEMBERS, INLINE_MEMBERS};

impl Api {
    pub(crate) fn print_member(&self, holder: StructureId, index: usize, is_declared: IsDeclared) -> Drafted {
        let Some((key, member)) = self[holder].members.get_index(index) else { return Drafted::default() };
        let (name, function) = (key.name().cloned().unwrap_or_default(), self[member.place].function);
        let class = function.filter(|it| self[*it].instance.is_some());
        let is_known = |it: &str| is_declared(it) || (class.is_some() && *it == *name);
        let mut printer = Printer::new(self, Some(&is_known));
        printer.has_this = self[holder].has_this();
        let doc = function.map_or_else(|| comment(member.doc.as_slice()), |it| printer.doc(it));
        let text = match (class, function.filter(|_| self[member.place].kinds().len() == 1)) {
            (Some(class), _) => printer.class(&name, class, "declare "),
            (_, Some(function)) => in_holder(&printer.overloads(function, "it")),
            _ => in_holder(&format!("it: {};", printer.field_type(member.place))),
        };
        let instance = class.and_then(|it| self[it].instance).filter(|it| printer.written_base(*it).is_none());
        let base =
            instance.and_then(|it| self.platform_base(it)).and_then(|it| Some((it.module?, it.name.to_string())));
        Drafted { text: unmarked(&text), is_class: class.is_some(), doc, base, ..Drafted::default() }
    }

    pub(crate) fn print_input(&self, place: PlaceId, doc: &[String], is_declared: IsDeclared) -> Drafted {
        let ty = Printer::new(self, Some(is_declared)).input_type(place, 0);
        Drafted { text: in_holder(&format!("it: {};", unmarked(&ty))), doc: comment(doc), ..Drafted::default() }
    }
}

pub fn input_of_kind(kind: Option<model::ValueKind>) -> Drafted {
    let ty = match kind {
        Some(model::ValueKind::Array) => "unknown[]",
        Some(model::ValueKind::Function) => "(...args: unknown[]) => void",
        _ => kind.map_or("unknown", model::ValueKind::name),
    };
    Drafted { text: in_holder(&format!("it: {ty};")), ..Drafted::default() }
}

fn in_holder(body: &str) -> String {
    block(&format!("declare class {}", Drafted::HOLDER), body)
}

impl Printer<'_> {
    /// For a structure that the file has no name for.
    pub(super) fn written_out(&mut self, id: StructureId) -> String {
        let structure = &self.api[id];
        let count = structure.members.len();
        if structure.role == Role::Instance && structure.class.is_some()
            || !(1..=EXCERPT_MEMBERS).contains(&count)
            || self.nesting == EXCERPT_DEPTH
        {
            return "object".to_owned();
        }
        let outer = std::mem::take(&mut self.has_this);
        self.nesting += 1;
        let body: String = (0..count).map(|index| self.member(id, index, "")).collect();
        (self.nesting, self.has_this) = (self.nesting - 1, outer);
        match body.lines().collect::<Vec<_>>() {
            lines if lines.len() == count && count <= INLINE_MEMBERS => {
                format!("{{ {} }}", lines.join(" ").trim_end_matches(';'))
            }
            _ => block("", &body).trim().to_owned(),
        }
    }
}
