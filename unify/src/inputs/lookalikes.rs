//! Options travel further than the analysis can follow. A set of names that is mostly one declared type's members
//! is about that type all the same, so its other names are options too. Another function may have options much like
//! these, so the set must be in the manual, or within reach of a function that takes the type.

use std::sync::Arc;

use check::{Breach, Declared, Observation, TypeSketch, Unlisted, looks_public};
use indexmap::IndexSet;
use model::{Evidence, Path, Step, ValueKind};
use rustc_hash::FxHashMap;
use source::Span;
use tscore::{MemberKey, Parameter, TypeId};

use super::Comparison;
use crate::limits::SHARED_OPTIONS;

/// A type of options that can take further members, with a parameter that has it.
pub struct Record {
    pub ty: TypeId,
    pub place: Span,
    pub function: Path,
    pub parameter: Parameter,
    /// The code of the functions that take it.
    pub takers: Vec<crate::classes::InScript>,
}

/// For each name, the positions of the records that have it.
type Owners = FxHashMap<Arc<str>, Vec<usize>>;

impl Comparison<'_> {
    pub(super) fn options_of_lookalikes(&mut self) {
        let mut by_type = indexmap::IndexMap::<_, Record>::new();
        for record in std::mem::take(&mut self.open_records) {
            let takers = record.takers.clone();
            by_type.entry(record.ty).and_modify(|it| it.takers.extend(takers)).or_insert(record);
        }
        let records: Vec<_> = by_type.into_values().collect();
        let Some(manual) = self.manual.filter(|_| !records.is_empty() && self.program.is_first()) else { return };
        let mut owners = Owners::default();
        for (at, record) in records.iter().enumerate() {
            for name in self.core.shape(record.ty).members.iter().filter_map(|it| it.key.as_name()) {
                owners.entry(name.clone()).or_default().push(at);
            }
        }
        let classes = self.program.library().classes.clone();
        let reaches: Vec<_> = records.iter().map(|_| std::cell::OnceCell::new()).collect();
        let reach = |at: usize| reaches[at].get_or_init(|| classes.reach_of(&records[at].takers));
        for (function, position, names) in classes.read_from_parameters() {
            let names = names.iter().map(|it| Arc::from(&**it)).filter(|it: &Arc<str>| looks_public(it)).collect();
            let Some(record) = likest(&names, &owners) else { continue };
            for (name, usage) in &classes.demand(function, position).members {
                let is_tied = || manual.mentions(name) || reach(record).functions.contains(&function);
                if names.contains(name) && usage.is_input() && !usage.is_only_called() && is_tied() {
                    self.note_option(&records[record], name, usage.kind(), &owners);
                }
            }
        }
        for (class, table) in classes.tables_of_defaults() {
            let table: Vec<(Arc<str>, _)> = table.iter().map(|(name, kind)| (Arc::from(&**name), *kind)).collect();
            let Some(record) = likest(&table.iter().map(|it| it.0.clone()).collect(), &owners) else { continue };
            let is_tied = |name: &str| manual.mentions(name) || reach(record).tables.contains(&class);
            for (name, kind) in
                table.iter().filter(|it| looks_public(&it.0) && source::is_identifier(&it.0) && is_tied(&it.0))
            {
                self.note_option(&records[record], name, *kind, &owners);
            }
        }
        for list in manual.lists.iter().map(|it| &it.names) {
            let Some(record) = likest(&list.iter().cloned().collect(), &owners) else { continue };
            for name in list.iter().filter(|it| looks_public(it) && self.program.names_property(it)) {
                self.note_option(&records[record], name, None, &owners);
            }
        }
    }

    /// A name that another type of options has may belong to that one alone.
    fn note_option(&mut self, record: &Record, name: &Arc<str>, kind: Option<ValueKind>, owners: &Owners) {
        let standard = self.core.global_type("Object", &[]);
        if owners.contains_key(name)
            || standard.is_some_and(|it| self.core.member(it, &MemberKey::Name(name.clone())).is_some())
        {
            return;
        }
        let step = Step::Input { parameter: record.parameter.name.clone(), option: Some(name.clone()) };
        let ty = TypeSketch::of(self.core, record.parameter.ty, None);
        let claim = Declared::new(record.function.then(step), record.place.clone(), ty);
        let breach = Breach::Unlisted(Unlisted::Option(kind));
        self.observations.push(Observation::new(Evidence::Analysis, claim, breach, Vec::new()));
    }
}

/// The first record that has most of the names, if that is three in five.
fn likest(names: &IndexSet<Arc<str>>, owners: &Owners) -> Option<usize> {
    let mut shared = std::collections::BTreeMap::<_, usize>::new();
    names.iter().filter_map(|it| owners.get(it)).flatten().for_each(|at| *shared.entry(*at).or_default() += 1);
    let (record, count) = shared.into_iter().rev().max_by_key(|it| it.1)?;
    (count >= SHARED_OPTIONS && 5 * count >= 3 * names.len()).then_some(record)
}
