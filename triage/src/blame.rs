//! Whose line is it?

use check::{Aspect, Breach, Declared, Flaw, Holder, Maker, Observation, WrongValue};
use model::{Evidence, Occurrence, Shape, Sort, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;

use crate::limits::{MANY_UNSET, MAX_BAD_MAKERS};
use crate::{Blame, Context, Fault, Reason, Severity, Sharing};

pub struct Blamer<'a> {
    context: &'a Context<'a>,
    /// The methods that are absent from the very class that declares them.
    absent_at_home: FxHashSet<Span>,
    /// The members that are wrong only in what a few calls make.
    badly_made: FxHashSet<Span>,
    /// The members that `new` leaves unset, for each class that declares no constructor.
    unset: FxHashMap<Span, FxHashSet<Span>>,
    inferred: FxHashSet<check::EditKey>,
    /// The module's own members that nobody declared, and whether each is a function.
    undeclared: FxHashSet<(Step, bool)>,
}

impl<'a> Blamer<'a> {
    pub fn new(observations: &[Observation], context: &'a Context<'a>) -> Self {
        let (mut absent_at_home, mut inferred) = (FxHashSet::default(), FxHashSet::default());
        let (mut unset, mut badly_made) = (FxHashMap::<_, FxHashSet<_>>::default(), FxHashSet::default());
        for observation in observations {
            let (place, way) = (&observation.claim.place, &observation.way);
            let is_on_class =
                way.holder.as_ref().is_some_and(|it| it.heir.is_none() && it.path.0.last() == Some(&Step::Instance));
            if observation.evidence == Evidence::Snapshot
                && matches!(observation.breach, Breach::Absent(_))
                && is_on_class
            {
                absent_at_home.insert(place.clone());
            }
            if let Some(default) = way.inputs.default_constructor.as_ref().filter(|_| is_left_unset(observation)) {
                unset.entry(default.class.place.clone()).or_default().insert(place.clone());
            }
            if observation.is_independent() {
                inferred.insert(observation.key());
            }
            if way.maker.as_ref().is_some_and(|maker| is_bad_maker(maker, observation, context)) {
                badly_made.insert(place.clone());
            }
        }
        let export = |it: &Observation| match (&it.breach, &it.claim.path.0[..]) {
            (Breach::Undeclared(_), [name]) => Some((name.clone(), it.seen.first()?.sort() == Sort::Function)),
            _ => None,
        };
        let undeclared = observations.iter().filter_map(export).collect();
        Self { context, absent_at_home, badly_made, unset, inferred, undeclared }
    }

    pub fn blame(&self, observation: &Observation, severity: Severity, source: usize) -> Result<Fault, Reason> {
        let (blame, mut blamed) = self.place(observation)?;
        if let Some(package) = self.other_package(&blamed.claim.place) {
            return Err(Reason::Dependency(package));
        }
        let mut moved = Vec::new();
        if blame != Blame::Claim {
            blamed.claim.node = self.context.package.node_at(&blamed.claim.place);
            moved.push(observation.clone());
        }
        let severity = if blame == Blame::Class { Severity::Warning } else { severity };
        let is_documented = severity == Severity::Note && self.context.package.is_documented(observation);
        let (facts, depth) = (self.context.facts, blamed.claim.path.content_depth());
        let fit = check::Fit { place: blamed.claim.place.clone(), is_content: depth > 0 };
        let place = &blamed.claim.place;
        let inferred = facts.inferences.get(&(place.clone(), depth));
        let occurrence = match inferred {
            _ if blame == Blame::Maker => Occurrence::Unknown,
            _ if facts.fitted.contains(&fit) => Occurrence::Seen,
            Some(inferred) if !matches!(blamed.breach, Breach::Absent(_)) => inferred.occurrence(&blamed.seen),
            _ => Occurrence::Unknown,
        };
        let sharing = Sharing {
            wrong: facts.users.wrong(place).map(|user| &user.place).collect::<FxHashSet<_>>().len(),
            has_right_user: facts.users.right(place).next().is_some(),
            has_namesakes: inferred.is_some_and(|it| it.has_namesakes),
        };
        let also_seen = facts.seen.get(&(blamed.key(), depth)).cloned().unwrap_or_default();
        let name =
            blamed.claim.path.0.last().and_then(|it| if let Step::Member(key) = it { key.as_name() } else { None });
        let package = self.context.package;
        let is_setting = matches!((&blamed.breach, name), (Breach::Absent(absence), Some(name))
            if package.is_left_to_users(name) || (absence.is_function && package.may_be_handler(name)));
        let is_on_module = matches!((&blamed.breach, &blamed.claim.path.0[..]), (Breach::Absent(absence), [_, .., name])
            if self.undeclared.contains(&(name.clone(), absence.is_function)));
        Ok(Fault {
            is_setting,
            is_on_module,
            deciding_argument: facts.arities.get(place).filter(|_| depth == 0).and_then(deciding_argument),
            occurrence,
            sharing,
            may_be_from_containment: self.context.was_denied_a_file,
            also_seen,
            observation: blamed,
            blame,
            severity,
            is_documented,
            witness: None,
            moved,
            inferred: None,
            cause: None,
            source,
        })
    }

    fn place(&self, observation: &Observation) -> Result<(Blame, Observation), Reason> {
        let (claim, way) = (&observation.claim, &observation.way);
        let at = |place: &Span| Observation {
            claim: Declared { place: place.clone(), ..claim.clone() },
            ..observation.clone()
        };
        if let Breach::WrongValue(WrongValue { flaw: Some(Flaw::NotCallable(signatures)), .. }) = &observation.breach {
            // A dependency may give its objects a call signature just for the compiler, as JSX needs.
            let borrowed = signatures.iter().find_map(|signature| self.other_package(signature));
            return borrowed
                .map_or_else(|| Ok((Blame::CallSignature, at(&signatures[0]))), |it| Err(Reason::Dependency(it)));
        }
        if let Some(package) = self.other_package(&claim.place) {
            let borrowing = way.holder.as_ref().and_then(|holder| self.borrowing(observation, holder));
            return borrowing
                .map(|place| (Blame::Borrower(package.clone()), at(place)))
                .ok_or(Reason::Dependency(package));
        }
        if let Some(class) = self.default_constructor(observation) {
            return Ok((Blame::Class, class));
        }
        let exists_elsewhere = |method: &Span| self.context.facts.functions.contains(method);
        let heir = way.holder.as_ref().and_then(|holder| holder.heir.as_ref());
        if let Some(heir) =
            heir.filter(|_| exists_elsewhere(&claim.place) && !self.absent_at_home.contains(&claim.place))
        {
            return Ok((Blame::Heir, at(heir)));
        }
        if let Some(maker) = way.maker.as_ref().and_then(|maker| self.of_other_class(maker, observation))
            && let Some(Step::Member(key)) = claim.path.0.last()
        {
            return Ok(made_by(&maker, observation, Flaw::Lacks(key.clone())));
        }
        // An object without a method that others of its type have is the wrong sort of object.
        if way.holder.as_ref().is_some_and(|holder| holder.lacking.iter().any(exists_elsewhere)) {
            let maker = way.maker.as_ref().filter(|maker| !maker.is_constructor && !maker.is_real_instance);
            match (maker, claim.path.0.last()) {
                _ if way.inputs.flaws.contains(&claim.place) => return Err(Reason::BadInput),
                // The interface is that of this very class, so it is wrong to inherit the method.
                (Some(maker), _)
                    if is_namesake(maker)
                        && let Some([_, clause, ..]) = way.holder.as_ref().map(|it| &it.typed_by[..])
                        && self.other_package(clause).is_none() =>
                {
                    return Ok((Blame::Heir, at(clause)));
                }
                (Some(maker), Some(Step::Member(key))) => {
                    return Ok(made_by(maker, observation, Flaw::Lacks(key.clone())));
                }
                // The heap check judges a class itself.
                _ if !self.inferred.contains(&observation.key()) => return Err(Reason::WrongSort),
                _ => {}
            }
        }
        if way.inputs.flaws.iter().any(|flaw| self.badly_made.contains(flaw))
            && !self.inferred.contains(&observation.key())
        {
            return Err(Reason::BadInput);
        }
        if self.badly_made.contains(&claim.place) && observation.aspect() == Aspect::Member && !observation.is_unset() {
            return match way.maker.as_ref().filter(|maker| is_bad_maker(maker, observation, self.context)) {
                Some(maker) => Ok(made_by(maker, observation, Flaw::Member(Box::new(observation.clone())))),
                None if observation.evidence == Evidence::Snapshot => Ok((Blame::Claim, observation.clone())),
                None => Err(Reason::BadInput),
            };
        }
        Ok(self
            .lone_user(observation)
            .map_or_else(|| (Blame::Claim, observation.clone()), |user| (Blame::User, at(user))))
    }

    /// The call, if it is declared to give one class and gives another that is declared too.
    fn of_other_class(&self, maker: &Maker, observation: &Observation) -> Option<Maker> {
        let (Shape::Instance(class), Some((_, true))) = (&maker.made.shape, &maker.declared) else { return None };
        let is_declared = class.can_be_written || self.context.package.has_function(&class.name);
        let is_other = !maker.is_constructor && !maker.is_real_instance && !is_namesake(maker);
        let is_absent = matches!(&observation.breach, Breach::Absent(absence) if absence.hint.is_none());
        let shape = Shape::Instance(model::Class { can_be_written: true, ..class.clone() });
        (is_declared && is_other && is_absent)
            .then(|| Maker { made: model::Sketch { shape, ..maker.made.clone() }, ..maker.clone() })
    }

    /// The line of a user that a shared type does not fit, where it fits at least as many as it does not.
    fn lone_user<'o>(&self, observation: &'o Observation) -> Option<&'o Span> {
        let (place, users) = (&observation.claim.place, &self.context.facts.users);
        let user = observation
            .way
            .user
            .as_ref()
            .filter(|_| matches!(observation.breach, Breach::WrongValue(_) | Breach::NoResult))?;
        let wrong: FxHashSet<_> = users.wrong(place).map(|it| &it.place).collect();
        let right: FxHashSet<_> = users.right(place).map(|it| &it.place).filter(|it| !wrong.contains(it)).collect();
        let most = match observation.aspect() {
            // Any object of the type may come to lack a value, and the heap check names one holder of each member.
            Aspect::Member => usize::from(!observation.is_unset()),
            // The trials may have missed the others' `null`.
            _ if observation.is_unset() => MAX_BAD_MAKERS.min(right.len().saturating_sub(1)),
            _ => MAX_BAD_MAKERS,
        };
        let node = self.context.package.node_at(user)?;
        // A type that refers to itself is not its own user.
        let whole = node
            .container
            .filter(|it| observation.claim.node.as_ref().is_some_and(|own| own.container.as_ref() == Some(it)))
            .unwrap_or(node.whole);
        let is_inside = whole.file.path() == place.file.path() && (whole.start..whole.end).contains(&place.start);
        (wrong.contains(user)
            && wrong.len() <= most.min(right.len())
            && !is_inside
            && self.other_package(user).is_none())
        .then_some(user)
    }

    fn other_package(&self, place: &Span) -> Option<String> {
        self.context.package.other_package(place.file.path())
    }

    /// The line that gives another package's type to an object of the library's own making. Whether a member may be
    /// `null`, or what an object in it looks like, is for that type to say.
    fn borrowing<'h>(&self, observation: &Observation, holder: &'h Holder) -> Option<&'h Span> {
        let is_foreign =
            |file: &std::sync::Arc<source::SourceFile>| self.context.package.other_package(file.path()).is_some();
        let is_made_elsewhere = holder.class_files.iter().any(is_foreign)
            || (!holder.function_files.is_empty() && holder.function_files.iter().all(is_foreign));
        let is_misfit = match observation.breach {
            Breach::Absent(_) => true,
            Breach::WrongValue(_) => observation.seen.iter().all(|seen| seen.sort() == Sort::Primitive),
            _ => false,
        };
        let is_direct =
            matches!(observation.claim.path.0.last(), Some(Step::Member(_))) && observation.way.inputs.is_ordinary();
        let own = holder.typed_by.iter().rfind(|place| self.other_package(place).is_none());
        own.filter(|_| is_misfit && is_direct && !is_made_elsewhere)
    }

    /// What `new` with no arguments leaves unset is the fault of a class that allows that call by accident.
    fn default_constructor(&self, observation: &Observation) -> Option<Observation> {
        let default = observation.way.inputs.default_constructor.as_ref().filter(|_| is_left_unset(observation))?;
        let is_many = self.unset.get(&default.class.place).is_some_and(|unset| unset.len() >= MANY_UNSET);
        let breach = Breach::NoConstructor {
            takes_arguments: default.takes_arguments,
            unset: vec![observation.claim.path.clone()],
        };
        (default.takes_arguments || is_many).then(|| Observation {
            claim: default.class.clone(),
            breach,
            ..observation.clone()
        })
    }
}

fn is_namesake(maker: &Maker) -> bool {
    matches!((&maker.made.shape, &maker.declared), (Shape::Instance(class), Some((name, _))) if class.name == *name)
}

/// The first argument that decides between a right result and a wrong one, and whether it is wrong with that argument.
fn deciding_argument([wrong, right]: &[std::collections::BTreeSet<usize>; 2]) -> Option<(usize, bool)> {
    let (wrong, right) = ((wrong.first()?, wrong.last()?), (right.first()?, right.last()?));
    [(right.1, wrong.0, true), (wrong.1, right.0, false)]
        .into_iter()
        .find(|it| it.0 + 1 == *it.1)
        .map(|it| (*it.0, it.2))
}

fn is_left_unset(observation: &Observation) -> bool {
    match &observation.breach {
        Breach::Absent(absence) => absence.hint.is_none() && absence.kind != tscore::MemberKind::Method,
        _ => observation.is_unset() && observation.seen.iter().all(|seen| seen.sort() == Sort::Undefined),
    }
}

/// Whether this call is one of a few that always get a member wrong, while at least as many get it right.
fn is_bad_maker(maker: &Maker, observation: &Observation, context: &Context) -> bool {
    let Some(makers) = context.facts.makers.get(&observation.claim.place) else { return false };
    !observation.is_unset()
        && maker.is_alone
        && makers.bad.contains(&maker.claim.place)
        && makers.bad.len() <= makers.good.len().min(MAX_BAD_MAKERS)
        && makers.bad.is_disjoint(&makers.good)
}

fn made_by(maker: &Maker, observation: &Observation, flaw: Flaw) -> (Blame, Observation) {
    let breach = Breach::WrongValue(WrongValue { flaw: Some(flaw), wants_promise: false });
    (
        Blame::Maker,
        Observation { claim: maker.claim.clone(), breach, seen: vec![maker.made.clone()], ..observation.clone() },
    )
}
