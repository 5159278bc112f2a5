//! The file, its namespaces and what stands in them.

use snapshot::Format;

use super::plan::Name;
use super::{Interface, Mark, Printer, block};
use crate::api::{FunctionId, Member, ROOT, StructureId};

impl Printer<'_> {
    pub(super) fn file(&mut self) -> String {
        let Some(name) = self.plan.assigned.clone() else {
            let keyword = if self.api.format == Format::Script { "" } else { "export " };
            let statements = self.plan.exported.map(|it| self.statements(it)).unwrap_or_default();
            let all = [statements, self.interfaces(keyword)].concat();
            return if all.is_empty() { "export {};\n".to_owned() } else { all.join("\n") };
        };
        let head = self.value(&name, None, "declare ", String::new());
        self.scope = vec![name.clone()];
        let statics = self.api[ROOT].function.and_then(|it| self.api[it].statics);
        let statements = statics.map(|it| self.statements(it)).unwrap_or_default();
        let keyword = if statics.is_some_and(|it| self.has_list(it)) { "export " } else { "" };
        let inside = [statements, self.interfaces(keyword)].concat().join("\n");
        let namespace = (!inside.is_empty()).then(|| block(&format!("declare namespace {name}"), &inside));
        [head].into_iter().chain(namespace).chain([format!("export = {name};\n")]).collect::<Vec<_>>().join("\n")
    }

    /// Whether some member needs an export list, after which nothing is exported without saying so.
    fn has_list(&self, structure: StructureId) -> bool {
        let keys = self.api[structure].members.keys().enumerate();
        keys.into_iter()
            .any(|(index, key)| self.plan.statements.get(&(structure, index)).is_some_and(|it| it.last() != key.name()))
    }

    fn statements(&mut self, structure: StructureId) -> Vec<String> {
        let (api, is_top, mut all) = (self.api, self.scope.is_empty(), Vec::new());
        let keyword = match is_top {
            true if api.format == Format::Script => "declare ",
            false if !self.has_list(structure) => "",
            _ => "export ",
        };
        for (index, (key, member)) in api[structure].members.iter().enumerate() {
            let (Some(name), Some(local)) =
                (key.name(), self.plan.statements.get(&(structure, index)).and_then(|it| it.last()).cloned())
            else {
                continue;
            };
            let own = if local == *name {
                keyword
            } else if is_top {
                "declare "
            } else {
                ""
            };
            let mark = self.mark(Mark::Member(structure, index));
            let export = match &**name {
                _ if local == *name => String::new(),
                "default" => format!("export default {local};\n"),
                _ => format!("export {{ {local} as {name} }};\n"),
            };
            all.push(self.value(&local, Some(member), own, mark) + &export);
        }
        all
    }

    /// `member` is the one that holds the value, unless that is the module's own.
    fn value(&mut self, name: &Name, member: Option<&Member>, keyword: &str, mark: String) -> String {
        let place = member.map_or(ROOT, |it| it.place);
        let binding = if member.is_some_and(|it| it.is_written) { "let" } else { "const" };
        let (api, path) = (self.api, [&self.scope[..], std::slice::from_ref(name)].concat());
        let is_plain =
            |it: &FunctionId| api[*it].instance.is_none() && api[*it].statics.is_none() && !api[*it].is_used_both_ways;
        let function = api[place].function.filter(|it| self.plan.functions.get(it) == Some(&path) || is_plain(it));
        let (head, inner) = match function {
            Some(class) if api[class].instance.is_some() => (self.class(name, class, keyword), api[class].statics),
            Some(function) => {
                (self.overloads(function, &format!("{keyword}function {mark}{name}")), api[function].statics)
            }
            None => match api[place].structures.first().filter(|it| self.plan.namespaces.get(it) == Some(&path)) {
                Some(namespace) => (String::new(), Some(*namespace)),
                None => {
                    let ty = self.field_type(place);
                    let is_unset =
                        member.is_some_and(|it| it.is_optional) && ty != "unknown" && !ty.ends_with("| undefined");
                    let ty = if is_unset { format!("{} | undefined", super::types::operand(&ty)) } else { ty };
                    (format!("{keyword}{binding} {mark}{name}: {ty};\n"), None)
                }
            },
        };
        self.scope.push(name.clone());
        let inside = inner.filter(|_| member.is_some()).map(|it| self.statements(it)).unwrap_or_default();
        self.scope.pop();
        if inside.is_empty() && !head.is_empty() {
            head
        } else {
            head + &block(&format!("{keyword}namespace {name}"), &inside.join("\n"))
        }
    }

    pub(super) fn class(&mut self, name: &Name, class: FunctionId, keyword: &str) -> String {
        let Some(instance) = self.api[class].instance else { return String::new() };
        let (heritage, statics) = (self.heritage(instance), self.statics(class));
        let is_inherited = self.api[class].parameters.iter().all(|it| it.is_rest) && !heritage.is_empty();
        let is_implied = self.api[class].parameters.is_empty() && heritage.is_empty();
        let constructor = match is_implied || (is_inherited && !self.api[class].parameters.is_empty()) {
            true => String::new(),
            false => self.parameter_lists(class).iter().map(|it| format!("constructor{it};\n")).collect(),
        };
        let is_callable = self.api[class].is_used_both_ways && self.is_declared.is_none();
        let lists = if is_callable { self.parameter_lists(class) } else { Vec::new() };
        let calls: String = lists.iter().map(|it| format!("{keyword}function {name}{it}: {name};\n")).collect();
        calls
            + &self.doc(class)
            + &block(&format!("{keyword}class {name}{heritage}"), &(statics + &constructor + &self.members(instance)))
    }

    /// Writing one may refer to further ones.
    fn interfaces(&mut self, keyword: &str) -> Vec<String> {
        let mut all = Vec::new();
        while let Some(interface) = self.pending.pop_front() {
            let name = self.interfaces[&interface].clone();
            let (heritage, body) = match interface {
                Interface::Of(structure) => (self.heritage(structure), self.members(structure)),
                Interface::Callable(function) => (String::new(), self.callable(function)),
            };
            all.push(block(&format!("{keyword}interface {name}{heritage}"), &body));
        }
        all
    }
}
