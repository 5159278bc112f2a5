//! Declares what the library has, and its types leave out.

use check::Omission;
use model::{FunctionShape, Shape, Sketch, Sort, Step, can_be_bound};
use tscore::MemberKey;

use super::drafted::Addition;
use super::{Repair, statement_start};
use crate::tree::{Form, Kind, Node};
use crate::types::Writer;
use crate::{Action, Fix};

impl Repair<'_> {
    /// A check may refute what the draft says. Then the member gets only what its source leaves no doubt about.
    pub(super) fn declare(&self, omission: &Omission) -> Vec<Fix> {
        let mut fixes: Vec<_> =
            [true, false].into_iter().filter_map(|is_drafted| self.declare_as(omission, is_drafted)).collect();
        fixes.dedup_by(|next, fix| next.edits == fix.edits);
        fixes
    }

    fn declare_as(&self, omission: &Omission, is_drafted: bool) -> Option<Fix> {
        let [holder @ .., Step::Member(MemberKey::Name(name))] = &self.fault.observation.claim.path.0[..] else {
            return None;
        };
        let body = omission.body.as_ref().and_then(|it| self.package.at(it)).filter(|it| it.kind.has_members());
        let is_listed = body.is_some();
        let (seen, home) = (self.fault.observation.seen.first()?, body.or_else(|| self.home(holder))?);
        // A class can be declared only in a namespace, which a class that holds one may have beside it.
        let beside = self.package.merged(&home).into_iter().rfind(|it| it.kind == Kind::Namespace);
        let is_class = signature_of(seen).is_some_and(|it| it.is_constructor);
        let home = beside.filter(|_| is_class && !is_listed && self.is_class_side(holder)).unwrap_or(home);
        let is_static = home.kind == Kind::Class && !is_listed && self.is_class_side(holder);
        if omission.is_setting {
            // What it holds now may only stand for "not set".
            let kind = seen.shape.kind().filter(|it| !it.is_nullish() && !super::seen::is_failure(seen));
            return self.add_option(&home, name, kind);
        }
        let mut writer = self.writer(&home);
        writer.has_receiver = matches!(home.kind, Kind::Class | Kind::Interface) && !is_static;
        let (addition, doc) = match is_drafted {
            true => self
                .drafted_member(&mut writer, &home)
                .filter(|_| seen.sort() != Sort::Primitive || seen.shape.is_nullish())?,
            false => (outlined(&mut writer, name, seen, &home), String::new()),
        };
        let is_member = home.kind.has_members();
        let texts = if is_member { members(&home.style().key(name), addition)? } else { statements(name, addition)? };
        let separator =
            home.body().last().and_then(|it| Some(it.source(it.separator()?).to_owned())).filter(|_| is_member);
        let separator = separator.unwrap_or_else(|| home.style().semicolon.to_owned());
        let whole = |start: &str| format!("{doc}{start}{}", texts.join(&format!("{separator}\n{start}")));
        let modifier = if is_static { "static " } else { "" };
        let (text, edit) = if is_member {
            (format!("{modifier}{}", texts[0]), home.append(&whole(modifier)))
        } else if home.kind.is_scope() {
            (texts[0].clone(), home.append(&whole(&statement_start(&home))))
        } else {
            let start = home
                .source(crate::tree::Range::new(home.at.start, home.modifier("function")?.start))
                .replace("default ", "");
            let start = if start.is_empty() || !home.has("default") { start } else { "declare ".to_owned() };
            (texts[0].clone(), home.add_namespace(&format!("{start}namespace {}", home.key()), &whole("")))
        };
        Some(
            Fix::safe_if(!is_drafted && seen.sort() == Sort::Primitive, Action::Add(text), vec![edit])
                .written_by(&writer),
        )
    }

    fn is_class_side(&self, holder: &[Step]) -> bool {
        let names_class = matches!(self.node.kind, Kind::Class | Kind::ExportAssignment | Kind::ExportDefault);
        let is_instance = matches!(holder.last(), Some(Step::Instance | Step::Call)) || self.is_of_instance();
        names_class && !is_instance
    }

    /// The module is a constant, or the place is the whole class whose instance a call gave.
    fn is_of_instance(&self) -> bool {
        self.fault.observation.evidence == model::Evidence::Call
            || self.package.target(&self.node).iter().any(|it| it.kind == Kind::Variable)
    }

    /// The scope or type that lists the holder's members, or a function that has no namespace yet.
    fn home(&self, holder: &[Step]) -> Option<Node> {
        let (node, is_called) = (&self.node, self.fault.observation.evidence == model::Evidence::Call);
        let named = holder.iter().rfind(|step| **step != Step::Instance);
        let declarations = match (node.kind, named) {
            _ if is_called => return node.kind.has_members().then(|| node.clone()),
            (Kind::ExportAssignment, None) => self.package.target(node),
            (_, None) if holder.is_empty() => return Some(module_body(node)),
            (Kind::ExportDefault, Some(step)) if *step == Step::named("default") => self.package.target(node),
            // The members of something that is itself undeclared wait until it is declared.
            (_, Some(step))
                if *step == Step::named(node.key()) || (node.has("default") && *step == Step::named("default")) =>
            {
                self.package.merged(node)
            }
            _ => return None,
        };
        let of_kind = |kind| declarations.iter().rfind(|it| it.kind == kind).cloned();
        let typed = declarations
            .iter()
            .filter(|it| matches!(it.kind, Kind::Variable | Kind::Property | Kind::Accessor))
            .filter_map(Node::ty);
        let typed = typed.flat_map(|ty| match ty.kind {
            Kind::Type(Form::Query) => self.package.target(&ty).into_iter().filter(|it| it.kind.is_scope()).collect(),
            _ => self.package.bodies(&ty),
        });
        if holder.last() == Some(&Step::Instance) {
            let made = typed.flat_map(|body| body.all(Kind::ConstructSignature)).filter_map(|it| it.ty());
            return of_kind(Kind::Class).or_else(|| made.flat_map(|ty| self.package.bodies(&ty)).next());
        }
        let namespace = || of_kind(Kind::Namespace);
        of_kind(Kind::Class).or_else(|| typed.into_iter().next()).or_else(namespace).or_else(|| of_kind(Kind::Function))
    }
}

/// The file, or the one `declare module` block that it consists of.
pub(super) fn module_body(node: &Node) -> Node {
    let around =
        node.ancestors().find(|it| matches!(it.kind, Kind::Module | Kind::File)).unwrap_or_else(|| node.root());
    let block = around.all(Kind::Module).into_iter().next().filter(|_| !around.is_module());
    block.unwrap_or(around)
}

fn or_unknown(writer: &mut Writer, shape: &Shape) -> String {
    writer.write(shape).or_else(|| writer.write(&Shape::Unknown)).unwrap_or_default()
}

pub fn parameters(writer: &mut Writer, outline: &FunctionShape) -> String {
    let mut written = Vec::new();
    let required = outline.parameters.iter().rposition(|it| !it.is_optional).map_or(0, |last| last + 1);
    for (position, parameter) in outline.parameters.iter().enumerate() {
        let is_usable =
            can_be_bound(&parameter.name) && outline.parameters[..position].iter().all(|it| it.name != parameter.name);
        let name = if is_usable { parameter.name.to_string() } else { format!("arg{position}") };
        written.push(format!(
            "{name}{}: {}",
            if position < required { "" } else { "?" },
            or_unknown(writer, &parameter.shape)
        ));
    }
    if let Some(rest) = &outline.rest {
        written.push(format!(
            "...{}: {}",
            if can_be_bound(rest) { rest } else { "args" },
            or_unknown(writer, &Shape::list(Shape::Unknown))
        ));
    }
    written.join(", ")
}

fn outlined(writer: &mut Writer, name: &str, seen: &Sketch, home: &Node) -> Addition {
    let Some(outline) = signature_of(seen) else { return Addition::Value(value_type(writer, seen)) };
    let (style, list) = (home.style(), parameters(writer, outline));
    match outline.is_constructor {
        true if home.kind.has_members() => {
            Addition::Value(format!("new ({list}) => {}", or_unknown(writer, &Shape::Object)))
        }
        true => Addition::Class(format!("class {name} {{\n{}constructor({list}){}\n}}", style.indent, style.semicolon)),
        false => Addition::Signatures(vec![format!("({list}): {}", or_unknown(writer, &outline.result))]),
    }
}

fn members(key: &str, addition: Addition) -> Option<Vec<String>> {
    match addition {
        Addition::Signatures(all) => Some(all.iter().map(|it| format!("{key}{it}")).collect()),
        Addition::Value(ty) => Some(vec![format!("{key}: {ty}")]),
        Addition::Class(_) => None,
    }
}

fn statements(name: &str, addition: Addition) -> Option<Vec<String>> {
    can_be_bound(name).then(|| match addition {
        Addition::Signatures(all) => all.iter().map(|it| format!("function {name}{it}")).collect(),
        Addition::Value(ty) => vec![format!("const {name}: {ty}")],
        Addition::Class(text) => vec![text],
    })
}

/// What is `null` now is there to be set to something else.
fn value_type(writer: &mut Writer, seen: &Sketch) -> String {
    or_unknown(writer, seen.annotation().filter(|it| !it.is_nullish()).unwrap_or(&Shape::Unknown))
}

fn signature_of(seen: &Sketch) -> Option<&FunctionShape> {
    if let Shape::Function(signature) | Shape::Class(signature) = &seen.shape { signature.as_deref() } else { None }
}
