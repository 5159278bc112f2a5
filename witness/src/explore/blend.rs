//! Gives the analysis a second look at what it could not work out, on the objects that the calls have made.

use std::rc::Rc;

use check::{Aspect, Claim, Guide, Move, Observation, Receiver, runtime_key};
use model::Step;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Heap, Read, Value};

use super::Explorer;
use super::session::Session;
use super::sites::Site;
use crate::limits::SECOND_LOOKS;
use crate::program::Expr;

impl Explorer<'_> {
    pub(super) fn blend(&self, session: &Session, guide: &Guide) -> Vec<Observation> {
        // The first look had the module's own objects, but not what a call loads or builds on first use.
        let is_open = |site: &&Site| {
            let target = &self.sites.functions[site.function].targets[0];
            let is_plain =
                (target.callee.expr.calls() > 0 || site.returns > 0) && target.callee.provenance.is_ordinary();
            let is_settled = guide.resolved.contains(&site.signature.span) || self.sites.is_done(site);
            is_plain && site.has_claim && !site.is_new && !site.has_hung && !is_settled
        };
        let mut sites: Vec<_> = self.sites.all.iter().filter(is_open).collect();
        // Calls that went through have said most of what there is to say.
        sites.sort_by_key(|site| {
            (self.sites.functions[site.function].targets[0].callee.expr.calls() == 0, site.has_worked)
        });
        sites.truncate(SECOND_LOOKS);
        let (mut receivers, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let functions = sites.iter().filter(|site| seen.insert(site.function));
        let claims: Vec<_> = functions.filter_map(|site| self.real_claim(session, site, &mut receivers)).collect();
        let mut found = session.code.look_again(&claims, &{
            let wanted: FxHashSet<_> = sites.iter().map(|site| site.signature.span.clone()).collect();
            move |span| !wanted.contains(span)
        });
        // With a real receiver, a wrong kind of value may be one that a trial put in.
        let has_returned: FxHashSet<_> =
            sites.iter().filter(|it| it.returns > 0).filter_map(|it| it.signature.result_span.as_ref()).collect();
        let is_plain_value = |it: &Observation| !it.is_unset() && it.aspect() != Aspect::CallbackArgument;
        for observation in found.iter_mut().filter(|it| is_plain_value(it) && has_returned.contains(&it.claim.place)) {
            observation.way.circumstances.push(check::Circumstance::TrialState);
        }
        found
    }

    /// Makes a function's target again. The methods of one receiver share it, and see it as one call has left it.
    fn real_claim(
        &self,
        session: &Session,
        site: &Site,
        receivers: &mut FxHashMap<usize, Option<Value>>,
    ) -> Option<Claim> {
        let function = &self.sites.functions[site.function];
        let target = &function.targets[0];
        let (value, receiver) = match &target.holder {
            Some((holder, moves)) => {
                let [Move::Step(Step::Member(key)), ..] = &moves[..] else { return None };
                let made = receivers.entry(Rc::as_ptr(holder) as usize).or_insert_with(|| {
                    let used = site
                        .accepted
                        .as_ref()
                        .filter(|it| it.target.holder.as_ref().is_some_and(|own| Rc::ptr_eq(&own.0, holder)));
                    let calls = used.and_then(|it| Some([&it.prelude[..], &[it.as_method_call()?]].concat()));
                    let after = calls.and_then(|calls| session.value_of(&Expr::After(holder.expr.clone(), calls)));
                    after.or_else(|| session.value_of(&holder.expr))
                });
                let made = made.clone()?;
                let Read::Value(method) = session.runner.read(made.as_object()?, &runtime_key(key)?) else {
                    return None;
                };
                (method, Receiver::Value(made, holder.ty))
            }
            None => (session.value_of(&target.callee.expr)?, Receiver::None),
        };
        let (path, declaration) = (function.path.clone(), function.declaration.clone());
        Some(Claim {
            path,
            function: value.as_object()?,
            receiver,
            ty: target.callee.ty,
            is_getter: false,
            declaration,
        })
    }
}
