//! What a phase saw: the claim, what broke it, and how it was reached. This is data. It holds no sentence and no
//! decision on whether it is reported, and it means the same without the process and the core that it came from.

use std::path::PathBuf;
use std::sync::Arc;

use model::{Evidence, FunctionShape, Path, Sketch, Step, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};
use source::{SourceFile, Span};
use tscore::{MemberKey, MemberKind, Node};

use crate::{Hint, Ignored, OverloadKey, Refusal, TypeSketch, Unlisted};

#[derive(Clone, Debug)]
pub struct Observation {
    pub evidence: Evidence,
    pub claim: Declared,
    pub breach: Breach,
    /// One for a real value, and for an inferred one each thing that it can be. None where there is no value.
    pub seen: Vec<Sketch>,
    pub implementation: Option<Span>,
    pub way: Access,
}

/// What a declaration says about one value.
#[derive(Clone, Debug)]
pub struct Declared {
    pub path: Path,
    /// A member's name, a signature's result or a callback's parameter.
    pub place: Span,
    pub overload: Option<OverloadKey>,
    pub ty: TypeSketch,
    /// What is written at the place. Triage looks it up for the faults that it keeps.
    pub node: Option<Node>,
}

#[derive(Clone, Debug)]
pub enum Breach {
    WrongValue(WrongValue),
    /// No path through the function returns a value.
    NoResult,
    /// A type guard says yes to the value that was seen, which is not of its type.
    WrongGuard,
    Absent(Absence),
    /// A class is declared with a call signature.
    NeedsNew,
    /// `is_misplaced`: the construct signature stands in the interface of the instances that it makes.
    NotConstructor {
        is_misplaced: bool,
    },
    WrongClass,
    /// A class has nothing of this standard class, which it is declared to extend.
    MissingBase(Arc<str>),
    /// A property that users may assign has a getter and no setter.
    ReadOnly,
    ModuleShape(ShapeBreach),
    NoModule {
        specifier: String,
    },
    Undeclared(Omission),
    Refused(Refusal),
    Ignored(Ignored),
    Unlisted(Unlisted),
    /// A function that is declared `void` gives a promise, its receiver or a text of its own.
    HiddenResult,
    /// A class declares no constructor, and `new` with no arguments leaves these members without their values.
    NoConstructor {
        takes_arguments: bool,
        unset: Vec<Path>,
    },
}

/// What stands beside a member that nobody declared.
#[derive(Clone, Debug, Default)]
pub struct Omission {
    /// The members that are declared for its holder.
    pub siblings: Arc<[Arc<str>]>,
    /// One of them has the same function.
    pub is_alias: bool,
    /// They are all optional, so the holder is a table of settings.
    pub is_setting: bool,
    /// The interface or type literal that lists them.
    pub body: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct WrongValue {
    /// What is wrong with a value that is of the right kind.
    pub flaw: Option<Flaw>,
    pub wants_promise: bool,
}

#[derive(Clone, Debug)]
pub enum Flaw {
    /// An array that is too short for its tuple type has this length.
    Length(f64),
    Lacks(MemberKey),
    /// It has its type's members, and is no function. These are the type's call signatures.
    NotCallable(Vec<Span>),
    /// What was seen of one of its members.
    Member(Box<Observation>),
}

#[derive(Clone, Debug)]
pub struct Absence {
    pub hint: Option<Hint>,
    pub kind: MemberKind,
    /// It is a function with no state of its own.
    pub is_function: bool,
    /// It is a class, an enum or a namespace, whose name users may need as a type.
    pub names_a_type: bool,
    pub is_unmarked_export: bool,
    pub allows_undefined: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ShapeBreach {
    /// `export =` is declared for what is the module's `default`.
    AssignedIsDefault,
    /// `export =` is declared for an ES module that has no such default.
    AssignedInEsModule,
    /// `export =` declares another type, whose kind is given if its name does not show it, with a member that is absent.
    AssignedOther(Option<ObjectKind>, Option<MemberKey>),
    /// `export =` is declared for a module that sets `__esModule` and has no `default`.
    AssignedIsMarked,
    NamedUnderDefault,
    /// A default export is declared for what is `module.exports`.
    DefaultIsAssigned,
    NoDefault,
    /// Node does not find these exports of a CommonJS module when an ES module imports them by name.
    NotImportable(Vec<Arc<str>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ObjectKind {
    Object,
    Constructor,
    Function,
}

/// How the value was reached.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// The object that has, or should have, the member.
    pub holder: Option<Holder>,
    /// The call that gave the holder.
    pub maker: Option<Box<Maker>>,
    /// The parameter that takes the callback, or the member that has the function or the object.
    pub user: Option<Span>,
    /// The trial chose a type argument that the library could also produce by itself, such as `number`.
    pub has_plain_type_argument: bool,
    pub switch: Option<Switch>,
    /// The calls that were made, as an expression: `new lib.Stack().pop()`.
    pub call: Option<String>,
    pub inputs: Provenance,
    pub circumstances: Vec<Circumstance>,
    pub observed: Option<Observed>,
}

/// It happened in a program that someone else wrote, and not in a trial.
#[derive(Clone, Debug)]
pub struct Observed {
    pub place: Option<model::Use>,
    pub occasion: Occasion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occasion {
    /// The command that the user gave.
    Command,
    /// One of the package's own tests, inside the containment.
    ShippedTest,
    /// The examples of its README, which may be out of date.
    Example,
    /// Such a test, which the containment refused something. What followed need not happen in plain Node.
    Hindered,
}

#[derive(Clone, Debug)]
pub struct Holder {
    pub path: Path,
    /// The declaration that gives it its type, and then each clause by which that type has the member.
    pub typed_by: Vec<Span>,
    /// The files of its classes, or else of its own functions. Both are known only for a member of another package.
    pub class_files: Vec<Arc<SourceFile>>,
    pub function_files: Vec<Arc<SourceFile>>,
    /// The class whose prototype it is, if that class only inherits the member.
    pub heir: Option<Span>,
    /// The declared methods that it lacks, unless it is a real instance of the class that declares the member.
    pub lacking: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Maker {
    pub claim: Declared,
    pub made: Sketch,
    pub is_constructor: bool,
    /// The holder inherits from the class that the call's type names.
    pub is_real_instance: bool,
    /// The name of that type, and whether it is a class.
    pub declared: Option<(Arc<str>, bool)>,
    /// No other call on the receiver came before it.
    pub is_alone: bool,
}

/// Where a call's receiver and arguments came from.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The receiver, if it is one of the module's own objects.
    pub receiver: Option<Path>,
    /// One was made by `new` on a class that declares no constructor.
    pub default_constructor: Option<Arc<DefaultConstructor>>,
    /// One is an object literal with only a marker in it, which the library's source never names.
    pub has_forged_marker: bool,
    /// One has only the outside of the real thing: a socket with no connection, or guesses under the names that are read.
    pub has_placeholder_object: bool,
    /// The members that were seen to be wrong in them.
    pub flaws: Vec<Span>,
}

#[derive(Debug)]
pub struct DefaultConstructor {
    pub class: Declared,
    /// The real one does.
    pub takes_arguments: bool,
    pub outline: Option<FunctionShape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Circumstance {
    /// The value contradicts only a type argument that the trial chose.
    TypeArgument,
    /// It is `null` or `undefined` among a collection's items.
    GapInCollection,
    /// The result is wrong for an empty list, and right for another.
    EmptyList,
    /// It may come from something that the trial made up where the type says too little.
    Guess,
    /// The analysis started from an object that a trial had filled, and the value may be one that the trial put in.
    TrialState,
    /// The value lies in an object that the user's test made and handed in.
    TestsOwn,
    /// The callback's first argument was an error.
    AfterError,
    /// The property has a setter and no getter.
    SetterOnly,
    /// The property is `null` or `undefined`, and has a setter, which need not take that.
    HasSetter,
    /// The function is one that the trial passed in, under a type parameter.
    SuppliedFunction,
    /// The construct signature is only that of a class that declares none.
    ImplicitConstructor,
    /// The library may set the absent member later.
    MayBeSetLater,
    /// Its class marks no member as `readonly`, so the lack of the word claims little.
    UnmarkedClass,
    /// The library's own calls pass the undeclared argument, and none in the README does.
    PassedWithin,
    /// Only another function reads the undeclared option, and may do so for its other callers.
    ReadByHelper,
}

/// A flag that the simplest call with a wrong result has on: an argument, or an option in one.
#[derive(Clone, Debug)]
pub struct Switch {
    pub position: usize,
    pub option: Option<Arc<str>>,
}

/// The proof of an observation.
#[derive(Clone, Debug)]
pub struct Witness {
    /// `cts` or `mts`.
    pub extension: &'static str,
    pub needs_browser: bool,
    /// A program that the compiler accepts and Node refutes, with [`Witness::MESSAGE`] for what it throws.
    pub template: String,
    /// For a global script, the files to load first.
    pub scripts: Vec<PathBuf>,
}

impl Witness {
    /// No text from a library gets into a program with this character unescaped.
    pub const MESSAGE: &'static str = "\0";
}

/// What went right, which tells whose fault it is when something else did not.
#[derive(Debug, Default)]
pub struct Facts {
    /// The members at which some object was seen to have a function.
    pub functions: FxHashSet<Span>,
    /// For each member, the results of the calls that gave an object with it.
    pub makers: FxHashMap<Span, Makers>,
    /// The module's objects that are there for others to inherit from.
    pub prototypes: FxHashSet<Path>,
    /// The object of each enum, in the process that was read.
    pub enums: FxHashMap<tscore::DeclarationId, snapshot::ObjectId>,
    pub accepted: FxHashSet<Accepted>,
    pub fitted: FxHashSet<Fit>,
    pub inferences: model::Inferences,
    pub users: crate::Users,
    /// For each result, the numbers of arguments with which it was wrong, and those with which it was right.
    pub arities: FxHashMap<Span, [std::collections::BTreeSet<usize>; 2]>,
    /// The sorts of wrong value that ordinary calls gave at each place, and at each depth within its containers.
    pub seen: FxHashMap<(EditKey, usize), Vec<Sketch>>,
}

/// A value of the declared type was seen at a place, other than `null`, `undefined` or an empty array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fit {
    pub place: Span,
    /// It was what a container held or a promise gave, and not just the container or the promise.
    pub is_content: bool,
}

/// A call got through with a value of this kind for a parameter or option.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Accepted {
    pub place: Span,
    pub kind: ValueKind,
    /// The function, if it is one of the module's own. Others that share its declaration may still refuse the kind.
    pub by: Option<Path>,
}

#[derive(Debug, Default)]
pub struct Makers {
    pub good: FxHashSet<Span>,
    pub bad: FxHashSet<Span>,
    /// A function of the module has given an object with it.
    pub has_factory: bool,
}

/// Equal for the observations that one edit would settle, by whatever path or phase they were made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EditKey(Span, Aspect, Option<String>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    Member,
    Modifier,
    Result,
    CallbackArgument,
    Input,
    Signature,
    Module,
    Omission,
}

impl Observation {
    pub fn new(evidence: Evidence, claim: Declared, breach: Breach, seen: Vec<Sketch>) -> Self {
        Self { evidence, claim, breach, seen, implementation: None, way: Access::default() }
    }

    /// Which side of the declaration is wrong.
    pub fn aspect(&self) -> Aspect {
        match (&self.breach, self.claim.path.0.iter().rfind(|step| !step.is_content())) {
            (Breach::WrongValue(_), Some(Step::CallbackArgument { .. })) => Aspect::CallbackArgument,
            (Breach::WrongValue(_), Some(Step::Call)) | (Breach::NoResult | Breach::WrongGuard, _) => Aspect::Result,
            (Breach::WrongValue(_) | Breach::Absent(_) | Breach::WrongClass | Breach::MissingBase(_), _) => {
                Aspect::Member
            }
            (Breach::ReadOnly, _) => Aspect::Modifier,
            (Breach::NeedsNew | Breach::NotConstructor { .. } | Breach::NoConstructor { .. }, _) => Aspect::Signature,
            (Breach::ModuleShape(_) | Breach::NoModule { .. }, _) => Aspect::Module,
            (Breach::Refused(_) | Breach::Ignored(_), _) => Aspect::Input,
            (Breach::Undeclared(_) | Breach::Unlisted(_) | Breach::HiddenResult, _) => Aspect::Omission,
        }
    }

    pub fn key(&self) -> EditKey {
        // What is undeclared has no place of its own. A function is one omission, however many objects have it.
        let (place, which) = match (&self.breach, self.claim.path.0.last()) {
            (Breach::Undeclared(_), _) => (self.implementation.as_ref(), Some(self.claim.path.subject())),
            (Breach::Unlisted(_), Some(Step::Input { option: Some(name), .. })) => (None, Some(name.to_string())),
            (Breach::Unlisted(Unlisted::Kinds(..) | Unlisted::Words(_)), _) => (None, Some(String::new())),
            _ => (None, None),
        };
        EditKey(place.unwrap_or(&self.claim.place).clone(), self.aspect(), which)
    }

    /// The analysis made it from the source and the types alone, so no trial's inputs can explain it.
    pub fn is_independent(&self) -> bool {
        self.evidence == Evidence::Analysis && !self.has(Circumstance::TrialState)
    }

    pub fn has(&self, circumstance: Circumstance) -> bool {
        self.way.circumstances.contains(&circumstance)
    }

    /// Whether a value was wanted and there is none: it is absent, `null` or `undefined`.
    pub fn is_unset(&self) -> bool {
        match self.breach {
            Breach::Absent(_) => true,
            Breach::WrongValue(_) => self.seen.iter().all(Sketch::is_nullish),
            _ => false,
        }
    }
}

impl Declared {
    pub fn new(path: Path, place: Span, ty: TypeSketch) -> Self {
        Self { path, place, overload: None, ty, node: None }
    }
}

impl Facts {
    pub fn add(&mut self, other: &Self) {
        self.functions.extend(other.functions.iter().cloned());
        self.fitted.extend(other.fitted.iter().cloned());
        self.prototypes.extend(other.prototypes.iter().cloned());
        self.users.add(&other.users);
        for (key, seen) in &other.seen {
            self.seen.entry(key.clone()).or_default().extend(seen.iter().cloned());
        }
        for (place, inferred) in &other.inferences {
            self.inferences.entry(place.clone()).or_default().join(inferred.clone());
        }
    }

    /// Remembers a wrong value, unless one like it is known.
    pub fn note_seen(&mut self, observation: &Observation) {
        let way = &observation.way;
        let is_plain = matches!(observation.breach, Breach::WrongValue(WrongValue { flaw: None, .. }));
        if is_plain
            && way.circumstances.iter().all(|it| *it == Circumstance::HasSetter)
            && way.inputs.is_ordinary()
            && way.inputs.flaws.is_empty()
            && !way.inputs.has_placeholder_object
        {
            let known = self.seen.entry((observation.key(), observation.claim.path.content_depth())).or_default();
            let truth =
                |it: &Sketch| it.example.clone().filter(|literal| matches!(literal, tscore::Literal::Boolean(_)));
            let is_new =
                |it: &&Sketch| known.iter().all(|old| old.annotation() != it.annotation() || truth(old) != truth(it));
            let new = observation
                .seen
                .iter()
                .find(is_new)
                .filter(|_| known.len() < crate::limits::SKETCHES_PER_PLACE)
                .cloned();
            known.extend(new);
        }
    }
}

impl Circumstance {
    /// Whether it may say more about the trial than about the declaration.
    pub fn is_about_inputs(self) -> bool {
        matches!(self, Self::TypeArgument | Self::GapInCollection | Self::EmptyList | Self::Guess)
    }
}

impl Provenance {
    /// Whether users would come by such values.
    pub fn is_ordinary(&self) -> bool {
        !self.has_forged_marker && self.default_constructor.as_ref().is_none_or(|default| !default.takes_arguments)
    }

    /// Takes in that of an argument.
    pub fn add(&mut self, other: &Self) {
        self.has_forged_marker |= other.has_forged_marker;
        self.has_placeholder_object |= other.has_placeholder_object;
        if let Some(default) = other.default_constructor.as_ref().filter(|default| default.takes_arguments) {
            self.default_constructor.get_or_insert_with(|| default.clone());
        }
        let new: Vec<_> = other.flaws.iter().filter(|flaw| !self.flaws.contains(flaw)).cloned().collect();
        self.flaws.extend(new);
    }
}
