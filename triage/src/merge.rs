//! Is it the same as another? Observations are the same fault when one edit would settle them.

use check::{Breach, EditKey};
use indexmap::IndexMap;
use model::Evidence;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::limits::REPLAYS_PER_EDIT;
use crate::{Fault, SetAside, Severity};

/// One entry's faults.
#[derive(Default)]
pub struct Merged {
    pub faults: Vec<Fault>,
    /// One for each edit that no fault asks for.
    pub set_aside: Vec<SetAside>,
}

fn by_edit(faults: Vec<Fault>) -> IndexMap<EditKey, Vec<Fault>, FxBuildHasher> {
    let mut edits = IndexMap::<_, Vec<_>, _>::default();
    faults.into_iter().for_each(|fault| edits.entry(fault.observation.key()).or_default().push(fault));
    edits
}

/// Keeps for each edit what each phase saw by the shortest path, and a few calls. All of them know what was moved.
pub fn thin_out(faults: Vec<Fault>) -> Vec<Fault> {
    let mut kept = Vec::new();
    for mut same in by_edit(faults).into_values() {
        let mut seen = FxHashSet::default();
        let moved = same.iter_mut().flat_map(|fault| std::mem::take(&mut fault.moved));
        let moved: Vec<_> = moved.filter(|it| seen.insert((it.key(), it.claim.path.clone()))).collect();
        let mut observed: Vec<_> = same.extract_if(.., |fault| fault.observation.way.observed.is_some()).collect();
        observed.sort_by_key(|fault| std::cmp::Reverse(fault.severity));
        kept.extend(observed.into_iter().take(1).map(|fault| Fault { moved: moved.clone(), ..fault }));
        for (evidence, count) in [(Evidence::Snapshot, 1), (Evidence::Call, REPLAYS_PER_EDIT), (Evidence::Analysis, 1)]
        {
            let mut of_phase: Vec<_> = same.extract_if(.., |fault| fault.observation.evidence == evidence).collect();
            match evidence {
                Evidence::Call => of_phase.sort_by_key(|fault| std::cmp::Reverse(fault.severity)),
                _ => of_phase.sort_by_key(|fault| fault.observation.claim.path.0.len()),
            }
            kept.extend(of_phase.into_iter().take(count).map(|fault| Fault { moved: moved.clone(), ..fault }));
        }
    }
    kept
}

/// Makes one fault for each edit, of those that are left after the replay.
pub fn merge(mut faults: Vec<Fault>, mut set_aside: Vec<SetAside>) -> Merged {
    for unproved in
        faults.iter_mut().filter(|fault| fault.witness.is_none() && fault.observation.way.observed.is_none())
    {
        unproved.severity = unproved.severity.min(Severity::Warning);
    }
    let edits = by_edit(faults);
    let mut settled: FxHashSet<_> = edits.keys().cloned().collect();
    settled.extend(edits.values().flat_map(|same| &same[0].moved).map(|moved| moved.key()));
    set_aside.retain(|it| settled.insert(it.observation.key()));
    Merged { faults: edits.into_values().filter_map(strongest).collect(), set_aside }
}

/// What was proved, or else what the heap shows, what the analysis infers, or what a call showed without proof.
fn strongest(mut same: Vec<Fault>) -> Option<Fault> {
    same.sort_by_key(|fault| match fault.observation.evidence {
        _ if fault.severity == Severity::Error => usize::from(fault.witness.is_none()),
        Evidence::Snapshot => 2,
        Evidence::Analysis => 3,
        Evidence::Call => 4,
    });
    let observed = same.iter().find_map(|fault| fault.observation.way.observed.clone());
    let mut same = same.into_iter();
    let mut fault = same.next()?;
    fault.is_documented |= observed.is_some() && fault.severity == Severity::Note;
    fault.observation.way.observed = observed;
    if fault.observation.evidence == Evidence::Call {
        fault.inferred = same.map(|other| other.observation).find(|other| other.evidence == Evidence::Analysis);
        let depth = fault.observation.claim.path.content_depth();
        let inferred = fault.inferred.iter().filter(|it| it.claim.path.content_depth() == depth);
        fault.also_seen.extend(inferred.flat_map(|it| it.seen.iter().cloned()));
    }
    if let Breach::NoConstructor { unset, .. } = &mut fault.observation.breach {
        *unset = fault.moved.iter().map(|moved| moved.claim.path.clone()).collect();
    }
    Some(fault)
}

/// Keeps each fault under the first entry that proves it, or else the first that has it.
pub(crate) fn across_entries(entries: &mut [&mut Merged]) {
    let mut settled = FxHashSet::default();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        for entry in entries.iter_mut() {
            entry.faults.retain(|fault| fault.severity != severity || settled.insert(fault.observation.key()));
        }
    }
    entries.iter_mut().for_each(|entry| entry.set_aside.retain(|it| settled.insert(it.observation.key())));
}
