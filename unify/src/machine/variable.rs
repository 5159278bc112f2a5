//! Variables that outlive a statement's view of them: those shared with inner functions, captured ones and globals.

use snapshot::Read;

use super::Machine;
use super::flow::Frame;
use crate::classes::Written;
use crate::program::Source;
use crate::store::{AtomId, List, Nature, Object, Region, Scope};
use crate::syntax::{Form, FunctionId, Script, VariableId};
use crate::value::{Kinds, Name, Part, Val};

/// What one call shares with the functions that it makes.
pub struct Environment {
    function: FunctionId,
    parent: Scope,
    region: Region,
    /// The first atom made after it, which dates it.
    made_at: AtomId,
    cells: Vec<(VariableId, Val)>,
    pub this: Val,
    pub new_target: Val,
    pub arguments: List,
    has_escaped: bool,
}

impl Machine<'_> {
    pub(super) fn open_environment(&mut self, frame: &Frame, parent: Scope) -> Scope {
        self.environments.push(Environment {
            function: frame.source.id,
            parent,
            region: self.region,
            made_at: self.store.mark(),
            cells: Vec::new(),
            this: frame.this.clone(),
            new_target: frame.new_target.clone(),
            arguments: self.enclosing_arguments(frame, parent),
            has_escaped: false,
        });
        Scope::Call(self.environments.len() as u32 - 1)
    }

    fn enclosing_arguments(&self, frame: &Frame, scope: Scope) -> List {
        match (frame.source.function().form, scope) {
            (Form::Arrow, Scope::Call(call)) => self.environments[call as usize].arguments.clone(),
            (Form::Arrow, Scope::Heap(_)) => List::unknown(),
            _ => frame.passed.clone(),
        }
    }

    pub(super) fn arguments_object(&mut self, frame: &mut Frame) -> Val {
        if frame.arguments.is_none() {
            let items = self.enclosing_arguments(frame, frame.scope);
            frame.arguments = Some(self.allocate(Object { items, ..Object::of(Nature::Arguments) }).into());
        }
        frame.arguments.clone().unwrap_or_default()
    }

    /// The call that owns a variable, or the heap function through which to ask for it.
    fn owner(&self, frame: &Frame, id: VariableId) -> Scope {
        let (owner, mut scope) = (frame.source.script.variable(id).owner, frame.scope);
        while let Scope::Call(call) = scope
            && Some(self.environments[call as usize].function) != owner
        {
            scope = self.environments[call as usize].parent;
        }
        scope
    }

    pub(super) fn read_cell(&mut self, frame: &Frame, id: VariableId) -> Val {
        let variable = frame.source.script.variable(id);
        let value = match self.owner(frame, id) {
            Scope::Call(call) => {
                let cell = self.environments[call as usize].cells.iter().find(|cell| cell.0 == id);
                cell.map_or_else(|| Val::of(Kinds::UNDEFINED | Kinds::UNKNOWN), |cell| cell.1.clone())
            }
            Scope::Heap(closure) => {
                let source = self.world.source(closure);
                match source.and_then(|source| self.world.program.captured(closure, &source, id)) {
                    Some(value) if self.world.is_cautious => self.in_any_environment(&value, &frame.source.script, id),
                    Some(snapshot::Value::Object(object)) if self.world.is_warm => return Part::Heap(object).into(),
                    // The module that exports it may assign it.
                    Some(value) if variable.is_import => super::heap::settable(&value),
                    Some(value) => super::heap::constant(&value),
                    None if variable.owner == Some(crate::syntax::TOP_LEVEL) => self.global(&variable.name),
                    None => Val::unknown(),
                }
            }
        };
        after_writes(value, self.world.library.written_by_others(&frame.source.script, id))
    }

    /// What loading may leave in a variable elsewhere, when it has left this here.
    fn in_any_environment(&self, value: &snapshot::Value, script: &Script, id: VariableId) -> Val {
        let (classes, variable, here) =
            (&self.world.library.classes, Written::variable(script, id), super::heap::constant(value));
        match value {
            snapshot::Value::Object(_) if classes.is_chosen(&variable) => here.or_kinds(Kinds::UNKNOWN),
            snapshot::Value::Object(_) => here,
            _ => here.or(&classes.ever_defined(&variable)),
        }
    }

    pub(super) fn write_cell(&mut self, frame: &Frame, id: VariableId, value: &Val) {
        let Scope::Call(call) = self.owner(frame, id) else { return self.escape(value) };
        let environment = &mut self.environments[call as usize];
        let is_strong = environment.region == self.region && !frame.source.script.variable(id).is_in_loop;
        match environment.cells.iter_mut().find(|cell| cell.0 == id) {
            None => environment.cells.push((id, value.clone())),
            Some(cell) if is_strong => cell.1 = value.clone(),
            Some(cell) if cell.1 == *value => {}
            Some(cell) => {
                let is_old = !self.store.is_older(self.loop_mark, environment.made_at);
                self.growth += u32::from(is_old && cell.1.would_gain(value));
                cell.1.join(value);
                cell.1.is_vague = true;
            }
        }
        if environment.has_escaped {
            self.escape(value);
        }
    }

    /// What a closure can reach through its variables, leaving out the calls that have escaped before.
    pub(super) fn reachable_from(&mut self, closure: &Source, call: u32) -> Vec<Part> {
        let mut reached = Vec::new();
        if closure.function().form == Form::Arrow {
            reached.extend(self.environments[call as usize].this.tracked());
        }
        let mut scope = Scope::Call(call);
        while let Scope::Call(call) = scope {
            let environment = &mut self.environments[call as usize];
            if std::mem::replace(&mut environment.has_escaped, true) {
                break;
            }
            reached.extend(environment.cells.iter().flat_map(|cell| cell.1.tracked()));
            scope = environment.parent;
        }
        reached
    }

    pub(super) fn global(&mut self, name: &Name) -> Val {
        let program = self.world.program;
        match program.read(program.heap.global(), name) {
            Read::Value(value) => super::heap::settable(&value),
            // Another platform may have it.
            Read::Absent | Read::Unknown => Val::unknown(),
        }
    }
}

/// What a variable or property may hold once assignments that were not followed have had their turn.
pub fn after_writes(value: Val, written: Option<Kinds>) -> Val {
    let Some(written) = written else { return value };
    let mut value = value.widened().or_kinds(written & Kinds::NULLISH);
    let others = written - (value.kinds - Kinds::REFERENCE - Kinds::UNKNOWN);
    if !others.is_empty() {
        value.kinds |= Kinds::UNKNOWN;
        value.guesses |= others - Kinds::UNKNOWN;
    }
    value.vague_if(true)
}
