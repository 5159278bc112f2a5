//! Calls and uses of `new` that the declarations allow, and the library does not.

use super::Repair;
use super::absent::class_to_interface;
use super::statement_start;
use crate::tree::{Form, Kind, Node, Range};
use crate::{Action, Fix};

impl Repair<'_> {
    /// The signatures of a kind that the faulty declaration's type has.
    fn signatures(&self, kind: Kind) -> Vec<Node> {
        let declarations = match self.node.kind {
            Kind::ExportAssignment | Kind::ExportDefault => self.package.target(&self.node),
            _ => vec![self.node.clone()],
        };
        let types = declarations.into_iter().filter_map(|it| match it.kind {
            Kind::Variable | Kind::Property | Kind::Accessor => it.ty(),
            Kind::CallSignature | Kind::ConstructSignature => Some(it.parent()),
            _ => Some(it),
        });
        types.flat_map(|ty| self.package.bodies(&ty)).flat_map(|body| body.all(kind)).collect()
    }

    pub(super) fn drop_call_signatures(&self) -> Option<Fix> {
        let calls = self.signatures(Kind::CallSignature);
        Some(Fix::doubtful(Action::Drop("the call signature".to_owned()), calls.iter().map(Node::remove).collect()))
    }

    pub(super) fn require_new(&self) -> Option<Fix> {
        if !self.signatures(Kind::ConstructSignature).is_empty() {
            return self.drop_call_signatures();
        }
        let written =
            self.node.ty().filter(|ty| ty.kind == Kind::Type(Form::Function) && !self.node.kind.is_signature());
        let calls = written.into_iter().chain(self.signatures(Kind::CallSignature));
        let action = Action::Write { new: "new (…)".to_owned(), old: "(…)".to_owned() };
        Some(Fix::doubtful(action, calls.map(|call| call.insert(call.at.start, "new ")).collect()))
    }

    pub(super) fn forbid_new(&self) -> Vec<Fix> {
        let seen: Vec<_> = self.fault.observation.seen.iter().collect();
        if let Some(fix) = self.declared_type().and_then(|ty| self.near_miss(&ty, &seen)) {
            return vec![fix];
        }
        let class = match self.node.kind {
            Kind::ExportAssignment | Kind::ExportDefault => {
                self.package.target(&self.node).into_iter().find(|it| it.kind == Kind::Class)
            }
            Kind::Constructor => Some(self.node.parent()),
            _ => Some(self.node.clone()).filter(|it| it.kind == Kind::Class),
        };
        // The base says what kind of thing it is, such as a component, and no shape that was seen can say that.
        if class.as_ref().is_some_and(|class| !class.all(Kind::Base).is_empty()) {
            return Vec::new();
        } else if let Some(class) = class {
            return class_to_object(&class).into_iter().chain(hide_constructor(&class, "private")).collect();
        }
        let constructs = self.signatures(Kind::ConstructSignature);
        if self.may_construct_another_value(&constructs) {
            return Vec::new();
        }
        let is_function = self.fault.observation.seen.iter().all(|seen| seen.sort() == model::Sort::Function);
        let without_new = |it: &Node| Some(it.drop_word(it.token_in(it.at, "new")?));
        if is_function && self.signatures(Kind::CallSignature).is_empty() {
            let written =
                self.node.ty().filter(|ty| ty.text().starts_with("new") && ty.kind == Kind::Type(Form::Function));
            return vec![Fix::doubtful(
                Action::Drop("`new`".to_owned()),
                constructs.iter().chain(&written).filter_map(without_new).collect(),
            )];
        }
        vec![Fix::doubtful(
            Action::Drop("the construct signature".to_owned()),
            constructs.iter().map(Node::remove).collect(),
        )]
    }

    /// An interface may describe both a constructor and what it makes. Then a variable of that type needs the signature.
    fn may_construct_another_value(&self, constructs: &[Node]) -> bool {
        let steps = &self.fault.observation.claim.path.0;
        let is_other_variable = |it: Node| {
            it.kind == Kind::Variable && steps.last().is_some_and(|last| *last != model::Step::named(it.key()))
        };
        constructs.iter().map(Node::parent).filter(|it| it.kind == Kind::Interface).any(|ty| {
            self.package
                .mentions(ty.key())
                .iter()
                .any(|it| is_other_variable(it.parent()) && self.package.target(it).contains(&ty))
        })
    }

    /// Moves a class's `extends` to an interface that merges with it. So its instances inherit and the class itself does
    /// not, as with `util.inherits`.
    pub(super) fn inherit_on_instances(&self) -> Option<Fix> {
        let (class, base) = (&self.node, self.node.all(Kind::Base).pop()?);
        let name = class.name.as_ref().filter(|_| !class.has("default"))?;
        let parameters_end = class.all(Kind::TypeParameter).last().map_or(name.at.end, |last| last.at.end);
        let keyword = class.token_in(Range::new(parameters_end, base.at.start), "extends")?;
        let head = class.source(Range::new(name.at.start, keyword.start)).trim_end();
        let export = if class.has("export") { "export " } else { "" };
        // The rule does not know that an empty interface adds its base to the class of its name.
        let is_linted = self.package.files.are_linted();
        let excuse = if is_linted { "// eslint-disable-next-line @typescript-eslint/no-empty-interface\n" } else { "" };
        let interface = format!("{export}interface {head} extends {} {{}}", base.text()).replace('\r', "");
        let mut edits = vec![
            class.replace(Range::new(name.at.start + head.len() as u32, base.at.end), ""),
            class.add_after(&format!("{excuse}{interface}")),
        ];
        if class.all(Kind::Constructor).is_empty() {
            let inherited = self.package.bodies(&base).into_iter().flat_map(|it| it.all(Kind::Constructor)).next();
            edits.extend(inherited.map(|constructor| add_first(class, &constructor.text().replace('\r', ""))));
        }
        Some(Fix::doubtful(Action::Write { new: interface, old: format!("extends {}", base.text()) }, edits))
    }

    pub(super) fn declare_constructor(&self, takes_arguments: bool) -> Vec<Fix> {
        let Some(class) = self.node.ancestors().find(|it| it.kind == Kind::Class) else { return Vec::new() };
        if !takes_arguments {
            return ["private", "protected"].iter().filter_map(|word| hide_constructor(&class, word)).collect();
        }
        let default = self.fault.observation.way.inputs.default_constructor.as_ref();
        let Some(mut outline) = default.and_then(|it| it.outline.clone()).filter(|it| !it.parameters.is_empty()) else {
            return Vec::new();
        };
        // It is for want of its arguments that the fields stay unset.
        outline.parameters[0].is_optional = false;
        for parameter in &mut outline.parameters {
            let field = class.named(&parameter.name).into_iter().find(|it| it.kind == Kind::Property);
            if let Some(ty) = field.and_then(|field| field.ty()) {
                parameter.shape = model::Shape::Declared(ty.text().into());
            }
        }
        let mut writer = self.writer(&class);
        let text = format!("constructor({})", super::undeclared::parameters(&mut writer, &outline));
        vec![Fix::doubtful(Action::Add(text.clone()), vec![add_first(&class, &text)]).written_by(&writer)]
    }
}

fn add_first(class: &Node, text: &str) -> crate::Edit {
    class.body().first().map_or_else(|| class.append(text), |first| first.add_before(text))
}

fn hide_constructor(class: &Node, access: &str) -> Option<Fix> {
    let text = format!("{access} constructor()");
    class
        .all(Kind::Constructor)
        .is_empty()
        .then(|| Fix::doubtful(Action::Add(text.clone()), vec![add_first(class, &text)]))
}

/// A class that is really an object: one with only static members is a constant, and another an interface with one.
fn class_to_object(class: &Node) -> Option<Fix> {
    let (name, members) = (class.name.as_ref().filter(|_| !class.has("default"))?, class.body());
    let statics: Vec<_> = members.iter().filter(|it| it.has("static") && !it.has("private")).collect();
    let is_all_static = members.iter().all(|it| it.has("static") || it.kind == Kind::Constructor)
        && class.children.len() == members.len();
    let action = |new: String| Action::Write { new, old: format!("class {}", name.text) };
    if is_all_static {
        let mut edits = vec![class.replace(class.modifier("class")?, "const"), class.insert(name.at.end, ":")];
        for member in &members {
            match statics.contains(&member) {
                true => {
                    edits.push(member.replace(
                        Range::new(member.at.start, member.drop_word(member.modifier("static")?).span.end),
                        "",
                    ))
                }
                false => edits.push(member.remove()),
            }
        }
        edits.push(class.insert(class.at.end, class.style().semicolon));
        return Some(Fix::doubtful(action(format!("const {}: {{ … }}", name.text)), edits));
    }
    let start = if class.has("export") {
        statement_start(&class.parent())
    } else if class.has("declare") {
        "declare ".to_owned()
    } else {
        String::new()
    };
    let written =
        |it: &&Node| Some(it.source(Range::new(it.modifier("static")?.end, it.at.end)).trim().replace('\r', ""));
    let listed: Vec<_> = statics.iter().filter_map(written).collect();
    let indent = &class.style().indent;
    let ty = if listed.is_empty() {
        "object".to_owned()
    } else {
        format!("{{\n{}}}", listed.iter().map(|it| format!("{indent}{it};\n")).collect::<String>())
    };
    let mut edits = class_to_interface(class)?;
    edits.push(class.add_after(&format!("{start}const {}: {ty}", name.text)));
    Some(Fix::doubtful(action(format!("interface {0} and const {0}", name.text)), edits))
}
