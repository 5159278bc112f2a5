//! Which entries share processes and loaded declarations.

use std::path::PathBuf;

use indexmap::IndexMap;
use project::target::{Code, Entry, Target};

use crate::limits::{
    CORES_PER_GROUP, ENTRIES_KEPT_APART, ENTRIES_PER_GROUP, ENTRIES_PER_LARGE_GROUP, LARGE_LIBRARY_BYTES,
};

/// Entries that load in one process.
#[derive(Default)]
pub struct Group {
    /// The positions of the entries that share each core.
    pub cores: Vec<Vec<usize>>,
    is_large: bool,
    /// Some group is large, and needs the memory that the first entry and the earlier groups have used.
    pub waits_for_first: bool,
}

impl Group {
    pub fn footprint(&self) -> snapshot::Footprint {
        if self.is_large { snapshot::Footprint::Frugal } else { snapshot::Footprint::Roomy }
    }

    pub fn first() -> Self {
        Self { cores: vec![vec![0]], ..Self::default() }
    }

    /// What a file declares globally or adds to a module holds for its whole core, so entries share one only if they
    /// use the same such files. An entry that declares globals may patch the process too. Two builds of a library
    /// may not expect to meet.
    pub fn others(target: &Target) -> Vec<Self> {
        let mut kinds: IndexMap<_, IndexMap<Vec<PathBuf>, Vec<usize>>> = IndexMap::new();
        let named = target.entries.iter().skip(1).filter(|entry| !entry.is_deep).count();
        let stands_alone = |entry: &Entry| {
            target.entries.len() <= 1 + ENTRIES_KEPT_APART || (!entry.is_deep && named <= ENTRIES_KEPT_APART)
        };
        let mut is_large = vec![false; target.entries.len()];
        for (position, entry) in target.entries.iter().enumerate().filter(|_| target.entries.len() > 1) {
            let files = target.files.reach(&entry.types);
            let script_bytes =
                entry.scripts().iter().filter_map(|file| file.metadata().ok()).map(|it| it.len() as usize);
            let mut own: Vec<_> = files
                .iter()
                .filter(|file| target.types_folder.as_ref().is_none_or(|it| file.path.starts_with(it)))
                .collect();
            is_large[position] =
                script_bytes.chain([own.iter().map(|file| file.bytes).sum()]).any(|it| it > LARGE_LIBRARY_BYTES);
            own.retain(|file| file.is_ambient);
            own.sort_by_key(|file| &file.path);
            let ambient = own.iter().map(|file| file.path.clone()).collect();
            let global: Vec<_> =
                own.iter().filter(|file| file.declares_globals).map(|file| file.path.clone()).collect();
            if position > 0 {
                kinds
                    .entry((stands_alone(entry).then_some(position), build_of(entry), global))
                    .or_default()
                    .entry(ambient)
                    .or_default()
                    .push(position);
            }
        }
        let mut groups: Vec<Self> = Vec::new();
        let most = if is_large[0] { ENTRIES_PER_LARGE_GROUP } else { ENTRIES_PER_GROUP };
        for cores in kinds.values() {
            let start = groups.len();
            for core in cores.values().flat_map(|positions| positions.chunks(most)) {
                let has_room = |group: &Self| group.cores.len() < CORES_PER_GROUP && group.size() + core.len() <= most;
                if !groups[start..].last().is_some_and(has_room) {
                    groups.push(Self { is_large: is_large[0], ..Self::default() });
                }
                if let Some(group) = groups.last_mut() {
                    group.is_large |= core.iter().any(|position| is_large[*position]);
                    group.cores.push(core.to_vec());
                }
            }
        }
        let (builds, rest): (Vec<_>, Vec<_>) = groups.iter_mut().partition(|group| group.is_build_of_first(target));
        let has_large = rest.iter().any(|group| group.is_large);
        builds.into_iter().for_each(|group| group.is_large = false);
        rest.into_iter().for_each(|group| group.waits_for_first = has_large);
        groups
    }

    /// Another build of the first entry needs little memory, since that entry has had its functions judged.
    fn is_build_of_first(&self, target: &Target) -> bool {
        self.cores.iter().flatten().all(|position| target.entries[*position].subpath == target.entries[0].subpath)
    }

    fn size(&self) -> usize {
        self.cores.iter().map(Vec::len).sum()
    }
}

fn build_of(entry: &Entry) -> (Option<tscore::ImportMode>, Option<&str>) {
    (if let Code::Package { mode, .. } = entry.code { Some(mode) } else { None }, entry.variant.as_deref())
}
