//! What the package's manual and its tables of defaults say of options.

use std::sync::Arc;

use model::ValueKind;

use crate::api::{FunctionId, Key, Parameter, PlaceId, ROOT, Role, StructureId};
use crate::drafter::Drafter;
use crate::limits::{COPIES_OF_DEFAULTS, SHARED_OPTIONS};

/// The modules of Node that take options.
const TAKE_OPTIONS: [&str; 9] = ["zlib", "stream", "fs", "net", "tls", "http", "https", "crypto", "child_process"];

struct List {
    title: String,
    /// Its title says so.
    is_of_options: bool,
    /// Each name, with the place of its default if that is in the heap.
    options: Vec<(Arc<str>, Option<PlaceId>)>,
}

impl Drafter<'_> {
    /// The likeliest kind of a value of which only the name is known.
    pub(crate) fn likely_kind(&self, name: &str) -> Option<ValueKind> {
        self.library.manual.kinds_of(name).first().copied().or_else(|| witness::kind_by_name(name))
    }

    /// Gives an option the kinds that the manual states, or else the one that its examples agree on.
    pub(crate) fn take_documented(&mut self, name: &str, place: PlaceId) {
        let (stated, shown) = (self.library.manual.kinds_of(name), self.library.readme.option(name));
        let mut kinds = shown.iter().filter_map(model::Example::kind);
        let agreed = kinds.next().filter(|first| stated.is_empty() && kinds.all(|it| it == *first));
        if self.api[place].is_empty() {
            stated.iter().copied().chain(agreed).for_each(|kind| self.api.allow(place, kind));
        }
    }

    /// Options travel further than the analysis can follow. A list that has most of those that are known has the rest.
    pub(crate) fn add_listed_options(&mut self) {
        let of_manual = self.library.manual.lists.iter().map(|list| List {
            title: list.title.clone(),
            is_of_options: list.title.split(|it: char| !it.is_alphanumeric()).any(is_word_for_options),
            options: list.names.iter().map(|it| (it.clone(), None)).collect(),
        });
        // Records that recur are data, whatever names they have.
        let mut alike = rustc_hash::FxHashMap::<_, usize>::default();
        let start = |it: &StructureId| self.api[*it].members.keys().take(SHARED_OPTIONS).collect::<Vec<_>>();
        self.defaults.iter().for_each(|it| *alike.entry(start(it)).or_default() += self.api[*it].count);
        let tables =
            self.defaults.iter().filter(|it| alike[&start(it)] <= COPIES_OF_DEFAULTS).map(|it| self.list_of(*it));
        let lists: Vec<_> = of_manual.chain(tables).collect();
        let is_only_list = lists.iter().filter(|it| it.is_of_options).count() == 1;
        self.fill_bare_options(&lists);
        let parameters = self.api[ROOT].function.iter().flat_map(|it| &self.api[*it].parameters);
        let of_module =
            parameters.filter(|it| is_word_for_options(&it.name)).flat_map(|it| &self.api[it.place].structures);
        let of_module: Vec<_> = of_module.copied().collect();
        for record in (0..self.api.structures.len()).map(StructureId) {
            let known = &self.api[record].members;
            let is_options = self.api[record].role == Role::Input && known.values().all(|it| it.is_optional);
            let is_like = |list: &&List| {
                let shared = list.options.iter().filter(|it| known.contains_key(&Key::Name(it.0.clone()))).count();
                let is_most = shared >= SHARED_OPTIONS && 2 * shared >= known.len();
                (is_most && (list.is_of_options || 4 * shared >= list.options.len()))
                    || (list.is_of_options && of_module.contains(&record) && (is_only_list || 2 * shared > known.len()))
            };
            for list in lists.iter().filter(|_| is_options).filter(is_like).collect::<Vec<_>>() {
                self.add_options(record, list);
            }
        }
    }

    fn list_of(&self, table: StructureId) -> List {
        // The library's own function is no type for the one that a user writes in its place.
        let default = |place: PlaceId| Some(place).filter(|it| self.api[*it].function.is_none());
        let options =
            self.api[table].members.iter().filter_map(|(key, it)| Some((key.name()?.clone(), default(it.place))));
        List { title: String::new(), is_of_options: false, options: options.collect() }
    }

    /// A class has the options that its objects keep. Where the code shows none, a function has those of the manual.
    fn fill_bare_options(&mut self, lists: &[List]) {
        let lists: Vec<_> = lists.iter().filter(|it| it.is_of_options).collect();
        let words =
            |list: &List| list.title.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).count();
        let general: Vec<_> = lists.iter().filter(|it| lists.len() == 1 || words(it) == 1).collect();
        for function in (0..self.api.functions.len()).map(FunctionId) {
            let (api, own) = (&self.api, &self.api[function]);
            let is_unnamed = |it: &&Parameter| it.name.len() < 2 && api[it.place].kinds().contains(&ValueKind::Object);
            let parameter = own.parameters.iter().find(|it| is_word_for_options(&it.name));
            let parameter = parameter
                .or_else(|| own.parameters.iter().skip(1).rfind(is_unnamed).filter(|_| own.instance.is_some()));
            let parameter = parameter.filter(|_| !own.is_callback);
            let Some((place, name)) = parameter.map(|it| (it.place, it.name.clone())) else { continue };
            let records = || api[place].structures.iter().map(|it| &api[*it]);
            if !api[place].platform.is_empty() || records().any(|it| it.role != Role::Input) {
                continue;
            }
            let holders = own.instance.into_iter().flat_map(|it| api.lineage(it)).chain(own.statics);
            let fields = holders.flat_map(|it| &api[it].members);
            let kept = fields.filter(|it| it.0.name().is_some_and(|it| is_word_for_options(it) || &**it == "defaults"));
            let kept = kept.flat_map(|it| &api[it.1.place].structures).filter(|it| api[**it].role != Role::Input);
            let kept: Vec<_> = kept.filter(|it| api[**it].class.is_none()).map(|it| self.list_of(*it)).collect();
            let titled =
                lists.iter().find(|it| it.title.split(|it: char| !it.is_alphanumeric()).any(|it| *it == *own.name));
            let is_bare = records().all(|it| it.members.is_empty()) && api[place].kinds().contains(&ValueKind::Object);
            let listed = titled.or(general.first().copied().filter(|_| general.len() == 1)).filter(|_| is_bare);
            let title = crate::expect::title(&own.name, &name);
            for list in kept.iter().chain(listed.copied().filter(|_| kept.is_empty())) {
                let record = self.api.record_in(place, &title, Role::Input);
                self.api[record].name = title.clone();
                self.add_options(record, list);
            }
        }
    }

    /// Lets a user give any part of a record that the library has.
    pub(crate) fn add_options_of(&mut self, table: StructureId, place: PlaceId, name: &str) {
        let (record, list) =
            (self.api.record_in(place, &crate::capitalised(name).into(), Role::Input), self.list_of(table));
        self.add_options(record, &list);
    }

    fn add_options(&mut self, record: StructureId, list: &List) {
        let hands_on = list.is_of_options && TAKE_OPTIONS.iter().any(|it| self.is_named(&(*it).into()));
        for (name, default) in &list.options {
            let is_typed = !self.library.manual.kinds_of(name).is_empty();
            // One that the code never names may be handed on to Node.
            if (hands_on && is_typed) || ((list.is_of_options || default.is_some() || is_typed) && self.is_named(name))
            {
                self.add_option(record, name, *default);
            }
        }
    }

    pub(crate) fn add_option(&mut self, record: StructureId, name: &Arc<str>, default: Option<PlaceId>) {
        let member = self.api.member(record, &Key::Name(name.clone()));
        member.is_optional = true;
        let place = member.place;
        self.take_documented(name, place);
        let default = default.filter(|it| self.api[place].is_empty() && !self.api[*it].is_empty());
        self.api[place].echoes.extend(default);
    }
}

fn is_word_for_options(word: &str) -> bool {
    matches!(&*word.to_lowercase(), "options" | "opts" | "config" | "configuration" | "settings")
}
