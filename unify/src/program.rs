//! The library's code and closures, fetched from the heap and parsed on demand, once.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use snapshot::{Code, Heap, Key, ObjectId, Read, Value};
use source::{SourceFile, Span};

use crate::assignments::Construction;
use crate::classes::Classes;
use crate::inputs::Question;
use crate::ir::{Range, Stmt};
use crate::library::Library;
use crate::limits::CODE_BATCH;
use crate::syntax::{Form, Function, FunctionId, Mention, Script, TOP_LEVEL, Variable, VariableId, Vocabulary};
use crate::value::Name;

/// A library as the analysis sees it. Copies and threads share what has been read.
#[derive(Clone)]
pub struct Program<'h> {
    pub(crate) heap: &'h dyn Heap,
    /// The heap that was read first, and whose files are the library's.
    first: &'h dyn Heap,
    pub(crate) files: Arc<Files>,
    objects: Arc<Objects>,
    /// What the analysis of one entry learns first of all. `None` if there is no such analysis.
    pub(crate) library: Option<Arc<OnceLock<Arc<Library>>>>,
    pub(crate) enums: Arc<FxHashMap<tscore::DeclarationId, ObjectId>>,
}

/// Most files are only asked about names, so their trees are not kept. A package's entries ask about the same files.
#[derive(Default)]
pub struct Vocabularies(Memo<FileKey, Arc<Vocabulary>>);

impl Vocabularies {
    pub fn of(&self, file: &Arc<SourceFile>) -> Arc<Vocabulary> {
        self.0.get(key_of(file), || {
            Script::parse(file).map_or_else(|| Arc::new(Vocabulary::unknown()), |it| it.vocabulary)
        })
    }
}

/// What is the same in every process of the library.
#[derive(Default)]
pub struct Files {
    scripts: Memo<FileKey, Option<Arc<Script>>>,
    loaded: OnceLock<Option<Vec<Arc<SourceFile>>>>,
    vocabularies: Arc<Vocabularies>,
    pub(crate) keys: OnceLock<check::Spellings>,
    /// By a script's address, for those that no entry's classes have read.
    pub(crate) lone_classes: Memo<usize, Arc<Classes>>,
}

impl Files {
    pub fn sharing(vocabularies: Arc<Vocabularies>) -> Self {
        Self { vocabularies, ..Self::default() }
    }

    /// Parses a file and lowers its functions, all of which the classes will read.
    pub fn parse_ahead(&self, file: &Arc<SourceFile>) {
        self.script(file).iter().for_each(|script| script.lower_all());
    }

    fn script(&self, file: &Arc<SourceFile>) -> Option<Arc<Script>> {
        self.scripts.get(key_of(file), || Script::parse(file).map(Arc::new))
    }
}

/// What is known of one process' objects.
#[derive(Default)]
struct Objects {
    code: Mutex<FxHashMap<ObjectId, Code>>,
    /// The objects found beside each one, whose code is likely to be wanted with its own.
    neighbours: Mutex<FxHashMap<ObjectId, Arc<[ObjectId]>>>,
    captured: Mutex<FxHashMap<(Holder, VariableId), Option<Value>>>,
    reads: Memo<(ObjectId, Name), Read>,
    constructions: Memo<ObjectId, Arc<Construction>>,
    questions: Memo<ObjectId, Option<Question>>,
    /// The part of an entry's library that holds in this process too.
    library: OnceLock<Arc<Library>>,
}

/// Texts that `eval` and the like compile may share a path.
pub(crate) type FileKey = (std::path::PathBuf, usize);

pub(crate) fn key_of(file: &SourceFile) -> FileKey {
    (file.path().to_owned(), file.text().len())
}

/// What a captured variable belongs to: a whole file if it exists once, or else one closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Script(usize),
    Closure(ObjectId),
}

/// A function in the library's source.
#[derive(Clone)]
pub(crate) struct Source {
    pub script: Arc<Script>,
    pub id: FunctionId,
}

impl Source {
    pub fn function(&self) -> &Function {
        self.script.function(self.id)
    }

    pub fn span(&self, range: Range) -> Span {
        Span::new(&self.script.file, range.start, range.end)
    }

    /// Whether it can tell how many arguments it got, perhaps through an arrow function inside it.
    pub fn sees_arguments(&self) -> bool {
        let (script, end) = (&self.script, self.function().range.end);
        let inner =
            (self.id + 1..script.functions.len() as FunctionId).take_while(|id| script.function(*id).range.start < end);
        script.body(self.id).counts_arguments
            || inner.filter(|id| script.function(*id).form == Form::Arrow).any(|id| script.body(id).names_arguments)
    }

    /// Whether its own body has such a statement, at any depth.
    pub fn has_statement(&self, test: &dyn Fn(&Stmt) -> bool) -> bool {
        self.script.body(self.id).statements.iter().any(|it| it.has(test))
    }

    /// The functions around it, from the nearest to the file's top level.
    pub fn enclosing(&self) -> impl Iterator<Item = FunctionId> {
        let parent = |id: &FunctionId| (*id != TOP_LEVEL).then(|| self.script.function(*id).parent);
        std::iter::successors(parent(&self.id), parent)
    }

    /// The variables from outside that it uses, also in the functions within it.
    fn outer_variables(&self) -> Vec<VariableId> {
        let variable = |it: &Mention| if let Mention::Variable(id, _) = it { Some(*id) } else { None };
        let all: indexmap::IndexSet<_> = self.script.mentions_within(self.id).filter_map(variable).collect();
        let is_outer = |it: &Variable| it.owner.is_some_and(|owner| owner < self.id) && !it.is_in_block;
        all.into_iter().filter(|id| is_outer(self.script.variable(*id))).collect()
    }

    /// Whether the name of a variable of an enclosing function means that variable here.
    pub fn sees(&self, id: VariableId) -> bool {
        let (script, variable) = (&self.script, self.script.variable(id));
        let between = self.enclosing().take_while(|outer| Some(*outer) != variable.owner);
        between.flat_map(|outer| &script.function(outer).shared).all(|it| script.variable(*it).name != variable.name)
    }

    /// Equal for the same function, within one run.
    pub fn identity(&self) -> (usize, FunctionId) {
        (Arc::as_ptr(&self.script) as usize, self.id)
    }
}

impl<'h> Program<'h> {
    pub fn new(heap: &'h dyn Heap) -> Self {
        Self::with(heap, Arc::default())
    }

    /// With files that may have been parsed while the library was loading.
    pub fn with(heap: &'h dyn Heap, files: Arc<Files>) -> Self {
        Self { heap, first: heap, files, objects: Arc::default(), library: None, enums: Arc::default() }
    }

    /// A copy for one entry, which [`Self::analyse`] must be called on. Its other answers wait for the classes.
    pub fn awaiting_analysis(&self, facts: &check::Facts) -> Self {
        Self { library: Some(Arc::default()), enums: Arc::new(facts.enums.clone()), ..self.clone() }
    }

    /// Frees this copy's classes, and answers further questions without them.
    pub fn forget_classes(&mut self) {
        let library = Library::default().with(Arc::new(Classes::switched_off()));
        self.library = Some(Arc::new(OnceLock::from(Arc::new(library))));
    }

    /// Whether this is the process that was read first, to which the ids in claims and facts refer.
    pub(crate) fn is_first(&self) -> bool {
        std::ptr::addr_eq(self.heap, self.first)
    }

    /// What every run of the interpreter may assume.
    pub(crate) fn library(&self) -> Arc<Library> {
        let Some(first) = self.library.as_ref().map(|slot| slot.wait()) else { return Arc::default() };
        if self.is_first() {
            return first.clone();
        }
        self.objects.library.get_or_init(|| Arc::new(Library::default().with(first.classes.clone()))).clone()
    }

    /// The library in another process.
    pub fn over(&self, heap: &'h dyn Heap) -> Self {
        Self { heap, objects: Arc::default(), ..self.clone() }
    }

    pub(crate) fn constructions(&self) -> &Memo<ObjectId, Arc<Construction>> {
        &self.objects.constructions
    }

    pub(crate) fn questions(&self) -> &Memo<ObjectId, Option<Question>> {
        &self.objects.questions
    }

    pub(crate) fn script(&self, file: &Arc<SourceFile>) -> Option<Arc<Script>> {
        self.files.script(file)
    }

    /// The script, if something has needed it already.
    pub(crate) fn parsed(&self, file: &SourceFile) -> Option<Arc<Script>> {
        self.files.scripts.known(&key_of(file))?
    }

    /// Fetched on first use, which most runs never come to.
    pub fn loaded_files(&self) -> Option<&[Arc<SourceFile>]> {
        self.files.loaded.get_or_init(|| self.first.files()).as_deref()
    }

    pub(crate) fn known_vocabulary(&self, file: &SourceFile) -> Option<Arc<Vocabulary>> {
        self.parsed(file)
            .map(|script| script.vocabulary.clone())
            .or_else(|| self.files.vocabularies.0.known(&key_of(file)))
    }

    pub(crate) fn vocabulary(&self, file: &Arc<SourceFile>) -> Arc<Vocabulary> {
        self.known_vocabulary(file).unwrap_or_else(|| self.files.vocabularies.of(file))
    }

    /// The files that hold these functions.
    pub fn files_of(&self, functions: &[ObjectId]) -> Vec<Arc<SourceFile>> {
        self.prefetch_code(functions.iter().copied());
        let mut seen = rustc_hash::FxHashSet::default();
        let files = functions.iter().filter_map(|id| self.file_of(*id));
        files.filter(|file| seen.insert(file.path().as_os_str().to_owned())).collect()
    }

    /// Asks for the code of all these functions in one request.
    pub(crate) fn prefetch_code(&self, functions: impl IntoIterator<Item = ObjectId>) {
        let mut seen = rustc_hash::FxHashSet::default();
        let known = lock(&self.objects.code);
        let wanted: Vec<_> = functions.into_iter().filter(|id| !known.contains_key(id) && seen.insert(*id)).collect();
        drop(known);
        if !wanted.is_empty() {
            let code = self.heap.code(&wanted);
            lock(&self.objects.code).extend(wanted.into_iter().zip(code));
        }
    }

    pub(crate) fn code(&self, function: ObjectId) -> Code {
        let known = || lock(&self.objects.code).get(&function).cloned();
        known().unwrap_or_else(|| {
            let neighbours = lock(&self.objects.neighbours).get(&function).cloned().unwrap_or_default();
            self.prefetch_code(neighbours.iter().copied().chain([function]));
            known().unwrap_or(Code::Opaque)
        })
    }

    pub(crate) fn note_neighbours(&self, objects: impl Iterator<Item = ObjectId>) {
        let objects: Vec<_> = objects.collect();
        let mut neighbours = lock(&self.objects.neighbours);
        for group in objects.chunks(CODE_BATCH).map(Arc::<[ObjectId]>::from) {
            neighbours.extend(group.iter().map(|&id| (id, Arc::clone(&group))));
        }
    }

    /// Spares a request for the object when its code has come already.
    pub(crate) fn is_known_function(&self, id: ObjectId) -> bool {
        matches!(lock(&self.objects.code).get(&id), Some(Code::Source(_) | Code::Bound { .. }))
    }

    pub(crate) fn file_of(&self, function: ObjectId) -> Option<Arc<SourceFile>> {
        if let Code::Source(span) = self.code(function) { Some(span.file) } else { None }
    }

    pub(crate) fn source(&self, function: ObjectId) -> Option<Source> {
        let Code::Source(span) = self.code(function) else { return None };
        let script = self.script(&span.file)?;
        Some(Source { id: script.function_at(span.start)?, script })
    }

    /// Reads a property as a program would, once.
    pub(crate) fn read(&self, object: ObjectId, name: &Name) -> Read {
        if name.starts_with("@@") {
            return Read::Unknown;
        }
        self.objects.reads.get((object, name.clone()), || self.heap.read(object, &Key::from(&**name)))
    }

    /// The value of a variable that `closure`, whose code is `source`, has captured. Each request is costly, so it
    /// brings the closure's other variables too. Those that exist once come all together, for every closure of the file.
    pub(crate) fn captured(&self, closure: ObjectId, source: &Source, wanted: VariableId) -> Option<Value> {
        let script = &*source.script;
        let key = |id| {
            let variable = script.variable(id);
            let exists_once =
                !variable.is_in_block && variable.owner.is_some_and(|owner| script.function(owner).runs_once);
            (if exists_once { Holder::Script(source.identity().0) } else { Holder::Closure(closure) }, id)
        };
        if let Some(value) = lock(&self.objects.captured).get(&key(wanted)) {
            return value.clone();
        }
        let is_shared = matches!(key(wanted).0, Holder::Script(_));
        let mut ids = if is_shared { unambiguous_siblings(source, wanted) } else { source.outer_variables() };
        let known = lock(&self.objects.captured);
        ids.retain(|id| *id != wanted && !known.contains_key(&key(*id)));
        drop(known);
        ids.push(wanted);
        let names: Vec<&str> = ids.iter().map(|&id| &*script.variable(id).name).collect();
        let values = self.heap.captured(closure, &names);
        self.note_neighbours(values.iter().flatten().filter_map(Value::as_object));
        let value = values.last().cloned().flatten();
        lock(&self.objects.captured).extend(ids.into_iter().map(key).zip(values));
        value
    }
}

/// The other shared variables of `wanted`'s function whose names can mean nothing else where `source` is.
fn unambiguous_siblings(source: &Source, wanted: VariableId) -> Vec<VariableId> {
    let script = &*source.script;
    let owner = script.variable(wanted).owner.unwrap_or(TOP_LEVEL);
    let mut meanings = FxHashMap::<&Name, u32>::default();
    let mut function = source.id;
    while function != owner && function != TOP_LEVEL {
        function = script.function(function).parent;
        for &id in &script.function(function).shared {
            *meanings.entry(&script.variable(id).name).or_default() += 1;
        }
    }
    let is_plain = |&id: &VariableId| {
        let variable = script.variable(id);
        id != wanted && !variable.is_in_block && meanings.get(&variable.name) == Some(&1)
    };
    script.function(owner).shared.iter().copied().filter(is_plain).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Computes each key's value once, without holding up threads that want other keys.
pub(crate) struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(lock(&self.0).entry(key).or_default());
        cell.get_or_init(compute).clone()
    }

    fn known(&self, key: &K) -> Option<V> {
        lock(&self.0).get(key)?.get().cloned()
    }
}
