//! Lines the declared module up with the loaded one, and finds a wrong `export default` or `export =`.

use model::{Evidence, Path, Step, is_function};
use snapshot::{Format, Heap, Loaded, Read, Value};
use source::Span;
use tscore::{Core, Exports, MemberKey, Role, Type, TypeId};

use super::Located;
use crate::lookup::runtime_key;
use crate::{
    Bindings, Breach, Chain, Declared, Mismatch, Move, ObjectKind, Observation, Problem, Relation, Root, Route,
    ShapeBreach, TypeSketch, is_claim,
};

/// How a program gets the value that the declarations describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Import {
    /// Globals only.
    None,
    /// What `require` returns, or the namespace of an ES module.
    Whole,
    /// An ES module's default export, which is where the compiler expects to find an `export =`.
    Default,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub import: Import,
    /// The values that checking starts from, with their declared types.
    pub roots: Vec<(Route, TypeId)>,
}

pub struct WrongShape {
    mismatch: Mismatch,
    breach: ShapeBreach,
}

impl Layout {
    pub(super) fn find(core: &Core, heap: &dyn Heap, loaded: &Loaded) -> (Self, Option<WrongShape>) {
        let module = core.module();
        let mut layout = Self { import: Import::None, roots: Vec::new() };
        let mut wrong = None;
        if let Some(exports) = module.exports.as_ref().filter(|_| loaded.format != Format::Script) {
            layout.import = Import::Whole;
            let bindings = Bindings::default();
            let relation = Relation::new(core, heap, &bindings, loaded.exports.clone(), true);
            wrong = match exports.assignment {
                Some(_) => layout.place_assignment(&relation, loaded.format, exports),
                None => layout.place_exports(&relation, loaded.format, exports),
            };
        }
        layout.roots.push((Route::new(Root::Global), module.globals));
        let augmented: Vec<_> = module
            .augmented
            .iter()
            .filter_map(|(name, ty)| Some((name, patched(core, heap, name, *ty)?, *ty)))
            .collect();
        // A script that patches some of the language's objects on loading is not waiting to be asked for the others.
        let patches = loaded.format == Format::Script || module.exports.is_none();
        let patches = patches && augmented.iter().any(|(_, (_, is_patched), _)| *is_patched);
        for (name, (route, is_patched), ty) in augmented {
            if is_patched || (patches && name.trim_end_matches("Constructor") == "Object") {
                layout.roots.push((route, ty));
            }
        }
        (layout, wrong)
    }

    /// The value of [`Root::Exports`] in a process that loaded the library.
    pub fn exports(&self, heap: &dyn Heap, loaded: &Loaded) -> Value {
        match self.import {
            Import::Default => default_of(heap, &loaded.exports).unwrap_or(Value::Undefined),
            _ => loaded.exports.clone(),
        }
    }

    /// Whether a mismatch under a root is the library's to answer for.
    pub(super) fn expects(&self, core: &Core, loaded: &Loaded, route: &Route, mismatch: &Mismatch) -> bool {
        let Some(Move::Step(Step::Member(MemberKey::Name(name)))) = mismatch.moves.first() else {
            // A root of the wrong kind is reported as the module's shape.
            return mismatch.failed_tests().is_none();
        };
        let is_missing = mismatch.moves.len() == 1 && matches!(mismatch.problem, Problem::Missing { .. });
        match route.root {
            Root::Global if !route.moves.is_empty() => true,
            // A module's declarations also describe the globals of its script build.
            Root::Global if self.import != Import::None => loaded.new_globals.contains(name),
            // An absent global flag is one for users to set, which a declaration cannot mark as optional.
            Root::Global => !(is_missing && matches!(core.get(mismatch.expected), Type::Boolean)),
            // An absent default is reported as the module's shape.
            _ => !(is_missing && &**name == "default"),
        }
    }

    fn place_assignment(&mut self, relation: &Relation, format: Format, exports: &Exports) -> Option<WrongShape> {
        let whole = &relation.exports;
        let misfit = |value| relation.judge(value, exports.ty).into_iter().find(|m| m.failed_tests().is_some());
        let default = default_of(relation.heap, whole);
        let default_fits = default.as_ref().is_some_and(|default| misfit(default).is_none());
        if format == Format::EsModule && default_fits {
            self.import = Import::Default;
        } else if let Some(mismatch) = misfit(whole) {
            let breach = match (default_fits, format) {
                (true, _) => ShapeBreach::AssignedIsDefault,
                (false, Format::EsModule) => ShapeBreach::AssignedInEsModule,
                (false, _) => {
                    let lacked = mismatch.failed_tests().and_then(|tests| match tests {
                        [crate::Test::Has(key)] => Some(key.clone()),
                        _ => None,
                    });
                    ShapeBreach::AssignedOther(kind_of(relation.core, exports.ty), lacked)
                }
            };
            // What it has in common with the declaration can still be called.
            self.roots.extend((!default_fits).then(|| (Route::new(Root::Exports), exports.ty)));
            return Some(WrongShape { mismatch, breach });
        }
        self.roots.push((Route::new(Root::Exports), exports.ty));
        None
    }

    fn place_exports(&mut self, relation: &Relation, format: Format, exports: &Exports) -> Option<WrongShape> {
        let (core, whole) = (relation.core, &relation.exports);
        let key = MemberKey::Name("default".into());
        let default = default_of(relation.heap, whole);
        let Some(declared) = core.member(exports.ty, &key) else {
            if let Some(mismatch) = default.and_then(|default| hidden_under(relation, &default, exports.ty)) {
                return Some(WrongShape { mismatch, breach: ShapeBreach::NamedUnderDefault });
            }
            self.roots.push((Route::new(Root::Exports), exports.ty));
            return None;
        };
        self.roots.push((Route::new(Root::Exports), exports.ty));
        if whole.as_object().is_some_and(|id| relation.heap.read(id, &"default".into()) != Read::Absent) {
            return None;
        }
        let is_marked =
            whole.as_object().is_some_and(|id| relation.heap.read(id, &"__esModule".into()) != Read::Absent);
        let whole_fits = relation.judge(whole, declared.ty).iter().all(|mismatch| mismatch.failed_tests().is_none());
        let is_assigned = format == Format::CommonJs && !is_marked && whole_fits;
        if is_assigned {
            self.roots.push((Route::new(Root::InteropDefault), declared.ty));
        }
        let (ty, tests) = (declared.ty, relation.tests_against_undefined(declared.ty));
        let problem = Problem::Missing { tests, hint: None, member: Box::new(declared) };
        let mismatch = Mismatch::new(problem, ty, &Value::Undefined).behind(&[Move::Step(Step::Member(key))]);
        Some(WrongShape {
            mismatch,
            breach: if is_assigned { ShapeBreach::DefaultIsAssigned } else { ShapeBreach::NoDefault },
        })
    }
}

impl WrongShape {
    pub(super) fn observe(self, relation: &Relation) -> Located {
        let declaration = declaration_of(relation.core, Root::Exports);
        let mut located = Located::new(relation, &Route::new(Root::Exports), &declaration, &self.mismatch);
        located.observation.breach = Breach::ModuleShape(self.breach);
        located
    }
}

/// Compiled to CommonJS, a default import of a module that sets `__esModule` reads a `default` that is not there.
pub(super) fn marked_as_es_module(relation: &Relation, loaded: &Loaded) -> Option<Observation> {
    let (core, exports) = (relation.core, relation.core.module().exports.as_ref()?);
    let read = |name: &str| loaded.exports.as_object().map(|id| relation.heap.read(id, &name.into()));
    let is_marked = read("__esModule")? == Read::Value(Value::Boolean(true)) && read("default")? == Read::Absent;
    // A namespace only lists the named exports, which work.
    let is_namespace = matches!(core.shape(exports.ty).role, Role::Namespace) && !is_function(core, exports.ty);
    let claim = Declared::new(Path::default(), exports.assignment.clone()?, TypeSketch::of(core, exports.ty, None));
    (is_marked && !is_namespace && loaded.format == Format::CommonJs).then(|| {
        Observation::new(Evidence::Analysis, claim, Breach::ModuleShape(ShapeBreach::AssignedIsMarked), Vec::new())
    })
}

/// The statement that declares a root, or else the top of the entry's file.
pub fn declaration_of(core: &Core, root: Root) -> Span {
    let exports = core.module().exports.as_ref().filter(|_| root != Root::Global);
    let statement = exports.and_then(|exports| exports.assignment.clone().or(exports.default.clone()));
    statement.unwrap_or_else(|| Span::new(&core.entry_file(), 0, 0))
}

fn kind_of(core: &Core, ty: TypeId) -> Option<ObjectKind> {
    match core.get(ty) {
        Type::Object if !is_function(core, ty) => Some(ObjectKind::Object),
        Type::Object if core.shape(ty).calls.is_empty() => Some(ObjectKind::Constructor),
        Type::Object => Some(ObjectKind::Function),
        _ => None,
    }
}

fn default_of(heap: &dyn Heap, exports: &Value) -> Option<Value> {
    match heap.read(exports.as_object()?, &"default".into()) {
        Read::Value(default) => Some(default),
        _ => None,
    }
}

/// The first missing export, when the module has none of the declared names and its default has most of them.
fn hidden_under(relation: &Relation, default: &Value, ty: TypeId) -> Option<Mismatch> {
    let shape = relation.core.shape(ty);
    let [whole, default] =
        [&relation.exports, default].map(|value| Some(Chain::new(relation.heap, value.as_object()?)));
    let (whole, default) = (whole?, default?);
    let count =
        |chain: &Chain| shape.members.iter().filter_map(|m| runtime_key(&m.key)).filter(|k| chain.may_have(k)).count();
    if count(&whole) > 0 || count(&default) * 2 <= shape.members.len() {
        return None;
    }
    relation.judge_members(&whole, ty).into_iter().next()
}

/// The built-in object that an augmented interface describes, and whether the library patched it on loading. Libraries that
/// patch only on request, and interfaces that merely serve the compiler, claim nothing yet.
fn patched(core: &Core, heap: &dyn Heap, interface: &str, ty: TypeId) -> Option<(Route, bool)> {
    let global = Route::new(Root::Global);
    let route = match interface.strip_suffix("Constructor") {
        Some(class) => global.then(Step::named(class)),
        None => Some(global.then(Step::named(interface)).then(Step::Instance))
            .filter(|prototype| prototype.follow(heap, &Value::Undefined).is_some())
            .unwrap_or_else(|| global.then(Step::named(interface))),
    };
    let chain = Chain::new(heap, route.follow(heap, &Value::Undefined)?.as_object()?);
    let shape = core.shape(ty);
    let mut added =
        shape.members.iter().filter(|member| is_claim(member)).filter_map(|member| runtime_key(&member.key));
    let is_patched = added.any(|key| chain.slot(&key).is_some());
    Some((route, is_patched))
}
