//! Tests through the public interface. `tests/declarations/` compares evaluation and assignability with the compiler.

mod calls;
mod fuzz;
mod limits;
mod modules;
mod printing;
mod shapes;
mod syntax;

use crate::{Core, Member, MemberKey, MemoryHost, Type, TypeId};

fn load(files: &[(&str, &str)]) -> Core {
    MemoryHost::load(files).unwrap()
}

/// The exports, or for a script the globals.
fn root(core: &Core) -> TypeId {
    core.module().exports.as_ref().map_or(core.module().globals, |exports| exports.ty)
}

fn member(core: &Core, owner: TypeId, name: &str) -> Member {
    core.member(owner, &MemberKey::Name(name.into())).unwrap_or_else(|| panic!("no member {name}"))
}

/// The type at a dotted path below the root. `()` and `new` take the result of the first signature.
fn at(core: &Core, path: &str) -> TypeId {
    path.split('.').filter(|step| !step.is_empty()).fold(root(core), |ty, step| match step {
        "()" => core.shape(ty).calls[0].result,
        "new" => core.shape(ty).constructs[0].result,
        name => member(core, ty, name).ty,
    })
}

/// The names of the library's own members at a path.
fn names(core: &Core, path: &str) -> String {
    let shape = core.shape(at(core, path));
    let name = |member: &Member| match &member.key {
        MemberKey::Name(name) => name.to_string(),
        MemberKey::WellKnown(name) | MemberKey::Unique(name) => format!("[{name}]"),
    };
    shape.members.iter().filter(|member| !member.is_standard).map(name).collect::<Vec<_>>().join(" ")
}

/// The evaluated type at a path.
fn shown(core: &Core, path: &str) -> String {
    match core.get(at(core, path)) {
        Type::Unresolved(reason) => format!("? {reason}"),
        _ => core.display(core.resolve(at(core, path))),
    }
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(source::STACK_BYTES).spawn(test).unwrap().join().unwrap();
}
