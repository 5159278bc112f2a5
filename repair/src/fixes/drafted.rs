//! Takes a member or an input from a draft of the library. The types that its siblings are declared with come first.

use model::{Drafted, Step};
use source::SourceFile;

use super::Repair;
use super::own_types::is_portable;
use crate::parse::parse;
use crate::tree::{Form, Kind, Node, Range};
use crate::types::Writer;

/// A new member, without its name.
pub enum Addition {
    /// Each from its type parameters to its result.
    Signatures(Vec<String>),
    Value(String),
    /// With the word `class` and its name.
    Class(String),
}

impl Repair<'_> {
    fn is_declared(&self, name: &str) -> bool {
        let names_type = |it: &Node| it.key() == name && (it.kind.declares_type() || it.kind == Kind::Import);
        self.package.mentions(name).iter().any(names_type)
    }

    /// With its doc comment, if its neighbours have such.
    pub(super) fn drafted_member(&self, writer: &mut Writer, home: &Node) -> Option<(Addition, String)> {
        let drafted = self.drafts?.member(&self.fault.observation.claim.path.0, &|name| self.is_declared(name))?;
        let doc = doc_for(home, &drafted);
        let signatures = |name: &str| signatures_named(home, name);
        if let Some(twin) =
            drafted.twins.iter().map(|it| signatures(it)).rev().max_by_key(Vec::len).filter(|it| !it.is_empty())
        {
            let unindented = |it: &Node| Some(it.unindented(it.after_name()?));
            return Some((Addition::Signatures(twin.iter().map(unindented).collect::<Option<_>>()?), doc));
        }
        let class = parsed(&drafted, home)?;
        self.prefer_own_types(writer, &class, home);
        if drafted.is_class {
            drafted.base.iter().try_for_each(|(module, name)| writer.import_from_node(module, name))?;
            let text = writer.rewrite(&class, Range::new(class.modifier("class")?.start, class.at.end))?;
            return Some((Addition::Class(text), doc));
        }
        if let Some(property) = class.all(Kind::Property).first() {
            return Some((Addition::Value(outdented(&writer.print(&property.ty()?)?, home)), doc));
        }
        // An overload may leave out a parameter in the middle.
        let (mut written, all) = (Vec::new(), class.all(Kind::Method).last()?.parameters());
        for method in class.all(Kind::Method) {
            for parameter in method.parameters() {
                let Some(like) =
                    all.iter().zip(&drafted.inputs_like).find(|it| it.0.key() == parameter.key()).map(|it| it.1)
                else {
                    continue;
                };
                writer.replaced.splice(..0, parameter.ty().zip(input_beside(home, like)));
            }
            method.parameters().iter().for_each(|it| _ = self.name_options(writer, it, home));
            let results = drafted.results_like.iter().flat_map(|it| signatures(it)).filter_map(|it| it.ty());
            writer.replaced.splice(..0, method.ty().zip(commonest(results)));
            let text = writer.rewrite(&method, Range::new(method.name.as_ref()?.at.end, method.at.end))?;
            written.push(outdented(&text, home));
        }
        Some((Addition::Signatures(written), doc))
    }

    /// Gives a parameter's record an interface of its own, if it would take several lines.
    fn name_options(&self, writer: &mut Writer, parameter: &Node, home: &Node) -> Option<()> {
        let is_long = |it: &Node| it.kind == Kind::Type(Form::Object) && it.text().contains('\n');
        let record = parameter.ty()?.cases().into_iter().find(is_long)?;
        writer.replaced.iter().all(|it| !it.0.at.holds(record.at)).then_some(())?;
        let capitalised = |word: &str| word.split_at_checked(1).map(|(first, rest)| first.to_uppercase() + rest);
        let ending = if parameter.key().len() < 5 { "options" } else { parameter.key() };
        let name = capitalised(&self.fault.observation.claim.path.subject())? + &capitalised(ending)?;
        let scope = home.ancestors().find(|it| it.kind.is_scope())?;
        let is_generic = parameter
            .parent()
            .all(Kind::TypeParameter)
            .iter()
            .flat_map(|it| record.mentions(it.key()))
            .any(|it| record.at.holds(it.at));
        (source::is_identifier(&name) && !self.is_declared(&name) && !is_generic).then_some(())?;
        let (start, body) =
            (super::statement_start(&scope).replace("declare ", ""), outdented(&writer.print(&record)?, home));
        let edit = scope.append(&format!("{start}interface {name} {body}"));
        writer.imports.extend((!writer.imports.contains(&edit)).then_some(edit));
        writer.replaced.push((record, name));
        Some(())
    }

    /// The type of a further parameter or an option of the function that the fault is about.
    pub(super) fn drafted_input(
        &self,
        writer: &mut Writer,
        name: &str,
        is_option: bool,
        kind: Option<model::ValueKind>,
    ) -> Option<(String, String)> {
        let steps = &self.fault.observation.claim.path.0;
        let function = &steps
            [..steps.iter().rposition(|it| !matches!(it, Step::Input { .. } | Step::Call)).map_or(0, |at| at + 1)];
        let drafted = self.drafts?.input(function, name, (is_option, kind), &|name| self.is_declared(name));
        let home = self.node.ancestors().find(|it| it.kind.has_members() || it.kind.is_scope());
        let home = home.unwrap_or_else(|| self.node.root());
        let own = parsed(&drafted, &home)?.all(Kind::Property).first()?.ty()?;
        self.prefer_own_types(writer, &own, &home);
        let sort = if is_option { Kind::Property } else { Kind::Parameter };
        let beside = drafted.inputs_like.first().and_then(|like| input_beside(&home, like));
        let text =
            beside.or_else(|| self.namesake_type(writer, sort, name, Some(&own))).or_else(|| writer.print(&own))?;
        let text = match text.lines().count() > crate::limits::LINES_OF_AN_OPTION {
            true => self.namesake_type(writer, Kind::Parameter, name, None).unwrap_or_else(|| "object".to_owned()),
            false => text,
        };
        Some((outdented(&text, &home), doc_for(&home, &drafted)))
    }
}

/// The draft's class, indented as the file is.
fn parsed(drafted: &Drafted, home: &Node) -> Option<Node> {
    let indented = |line: &str| {
        let depth = (line.len() - line.trim_start().len()) / 4;
        format!("{}{}\n", home.style().indent.repeat(depth), &line[4 * depth..])
    };
    parse(&SourceFile::new("", drafted.text.lines().map(indented).collect::<String>()))?.children().next()
}

/// For what stood in the body of the draft's class.
fn outdented(text: &str, home: &Node) -> String {
    text.replace(&format!("\n{}", home.style().indent), "\n")
}

fn doc_for(home: &Node, drafted: &Drafted) -> String {
    let has_comment = |it: &Node| !it.source(it.comments_before()).is_empty();
    let commented = home.body().iter().filter(|it| has_comment(it)).count();
    if 3 * commented >= home.body().len().max(1) { drafted.doc.clone() } else { String::new() }
}

fn signatures_named(home: &Node, name: &str) -> Vec<Node> {
    home.named(name).into_iter().filter(|it| matches!(it.kind, Kind::Function | Kind::Method)).collect()
}

/// One overload of several says only part of what a function takes.
fn only(mut signatures: Vec<Node>) -> Option<Node> {
    signatures.pop().filter(|_| signatures.is_empty())
}

fn input_beside(home: &Node, like: &[(std::sync::Arc<str>, usize)]) -> Option<String> {
    commonest(like.iter().filter_map(|(name, at)| only(signatures_named(home, name))?.parameters().get(*at)?.ty()))
}

fn commonest(types: impl Iterator<Item = Node>) -> Option<String> {
    let texts: Vec<_> =
        types.filter(|it| is_portable(it, &|outer| outer.kind.is_signature())).map(|it| it.text().to_owned()).collect();
    texts.iter().rev().max_by_key(|text| texts.iter().filter(|it| it == text).count()).cloned()
}
