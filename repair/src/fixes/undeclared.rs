//! Declares what the library has, and its types leave out.

use model::{FunctionShape, Shape, Sketch, Sort, Step, can_be_bound};
use tscore::MemberKey;

use super::{Repair, statement_start};
use crate::tree::{Form, Kind, Node};
use crate::types::Writer;
use crate::{Action, Fix};

impl Repair<'_> {
    pub(super) fn declare(&self) -> Option<Fix> {
        let [holder @ .., Step::Member(MemberKey::Name(name))] = &self.fault.observation.claim.path.0[..] else {
            return None;
        };
        let (seen, home) = (self.fault.observation.seen.first()?, self.home(holder)?);
        let is_static = home.kind == Kind::Class && self.is_class_side(holder);
        let mut writer = self.writer(&home);
        writer.has_receiver = matches!(home.kind, Kind::Class | Kind::Interface) && !is_static;
        let (text, edit) = if home.kind.has_members() {
            let text = format!(
                "{}{}",
                if is_static { "static " } else { "" },
                member(&mut writer, &home.style().key(name), seen)
            );
            (text.clone(), home.append(&text))
        } else if home.kind.is_scope() {
            let text = statement(&mut writer, name, seen, &home)?;
            (text.clone(), home.append(&format!("{}{text}", statement_start(&home))))
        } else {
            let text = statement(&mut writer, name, seen, &home)?;
            let start = home
                .source(crate::tree::Range::new(home.at.start, home.modifier("function")?.start))
                .replace("default ", "");
            let start = if start.is_empty() || !home.has("default") { start } else { "declare ".to_owned() };
            (text.clone(), home.add_namespace(&format!("{start}namespace {}", home.key()), &text))
        };
        Some(Fix::safe_if(seen.sort() == Sort::Primitive, Action::Add(text), vec![edit]).written_by(&writer))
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
fn module_body(node: &Node) -> Node {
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

fn signature(writer: &mut Writer, outline: &FunctionShape) -> String {
    format!("({}): {}", parameters(writer, outline), or_unknown(writer, &outline.result))
}

fn member(writer: &mut Writer, key: &str, seen: &Sketch) -> String {
    match signature_of(seen) {
        Some(outline) if outline.is_constructor => {
            format!("{key}: new ({}) => {}", parameters(writer, outline), or_unknown(writer, &Shape::Object))
        }
        Some(outline) => format!("{key}{}", signature(writer, outline)),
        None => format!("{key}: {}", value_type(writer, seen)),
    }
}

fn statement(writer: &mut Writer, name: &str, seen: &Sketch, beside: &Node) -> Option<String> {
    let style = beside.style();
    let text = match signature_of(seen) {
        Some(outline) if outline.is_constructor => {
            format!(
                "class {name} {{\n{}constructor({}){}\n}}",
                style.indent,
                parameters(writer, outline),
                style.semicolon
            )
        }
        Some(outline) => format!("function {name}{}", signature(writer, outline)),
        None => format!("const {name}: {}", value_type(writer, seen)),
    };
    can_be_bound(name).then_some(text)
}

/// What is `null` now is there to be set to something else.
fn value_type(writer: &mut Writer, seen: &Sketch) -> String {
    or_unknown(writer, seen.annotation().filter(|it| !it.is_nullish()).unwrap_or(&Shape::Unknown))
}

fn signature_of(seen: &Sketch) -> Option<&FunctionShape> {
    if let Shape::Function(signature) | Shape::Class(signature) = &seen.shape { signature.as_deref() } else { None }
}
