//! Runs statements.

use super::Machine;
use super::flow::{Flow, Frame};
use crate::ir::{Expr, Slot, Stmt};
use crate::limits::{LOOP_PASSES, UNROLLED_TURNS};
use crate::store::List;
use crate::value::{Kinds, Val};

impl Machine<'_> {
    pub(super) fn run(&mut self, frame: &mut Frame, statements: &[Stmt]) {
        for statement in statements {
            if self.steps > self.hard_limit {
                (frame.is_lost, self.ran_out) = (true, true);
            }
            if frame.is_lost {
                frame.take_flow();
            }
            if !frame.flow.is_live {
                return;
            }
            self.statement(frame, statement);
        }
    }

    fn statement(&mut self, frame: &mut Frame, statement: &Stmt) {
        match statement {
            Stmt::Expr(expression) => self.discard(frame, expression),
            Stmt::Return(value, at) => {
                let value = self.evaluate(frame, value);
                let flow = frame.take_flow();
                if flow.is_live {
                    frame.returns.push((value, *at, flow.is_doubtful));
                }
            }
            // What is thrown is never judged, and building error messages is costly.
            Stmt::Throw => self.throws += u32::from(!frame.take_flow().is_doubtful),
            Stmt::Break(label) => {
                let flow = frame.take_flow();
                frame.jumps.push((*label, flow));
            }
            _ => self.rejoining(frame, |this, frame| this.compound(frame, statement)),
        }
    }

    fn compound(&mut self, frame: &mut Frame, statement: &Stmt) {
        match statement {
            Stmt::If(test, yes, no) => {
                let paths = self.split(frame, test);
                self.either(frame, paths, |this, frame, which| {
                    this.run(frame, if which { yes } else { no });
                    Val::never()
                });
            }
            Stmt::Block(label, body) => {
                let before = frame.jumps.len();
                self.run(frame, body);
                for (_, flow) in frame.jumps.extract_if(before.., |(target, _)| target == label) {
                    frame.flow.join(flow);
                }
            }
            Stmt::Loop { test, body, assigned } => self.repeat(frame, test, body, assigned),
            Stmt::Each { over_keys, subject, item, body, assigned } => {
                let subject = self.evaluate(frame, subject);
                if !over_keys {
                    self.misuse(frame, &subject, Kinds::NOT_ITERABLE);
                }
                if frame.flow.is_live {
                    self.probe.inspect(&subject);
                }
                let items = if *over_keys { self.keys(&subject, true) } else { self.items(&subject) };
                self.each(frame, items, *item, body, assigned);
            }
            Stmt::Switch(cases) => self.switch(frame, cases),
            Stmt::Try { block, handler, finalizer, assigned } => {
                self.attempt(frame, block, handler.as_deref(), assigned);
                self.finalize(frame, finalizer);
            }
            Stmt::Expr(_) | Stmt::Return(..) | Stmt::Throw | Stmt::Break(_) => {}
        }
    }

    fn repeat(&mut self, frame: &mut Frame, test: &Expr, body: &[Stmt], assigned: &[Slot]) {
        let mut turns = if matches!(test, Expr::Constant(_)) { 0 } else { UNROLLED_TURNS };
        let mut exits = loop {
            let (yes, no) = self.split(frame, test);
            frame.flow = yes;
            if no.is_live || !frame.flow.is_live || turns == 0 || !self.has_fuel() {
                break no;
            }
            turns -= 1;
            self.run(frame, body);
        };
        self.settle(frame, assigned, |this, frame| {
            this.run(frame, body);
            let (again, done) = this.split(frame, test);
            exits.join(done);
            frame.flow = again;
        });
        frame.flow = exits;
    }

    fn each(&mut self, frame: &mut Frame, mut items: List, item: Slot, body: &[Stmt], assigned: &[Slot]) {
        let mut done = 0;
        while done < items.known.len() && self.has_fuel() && frame.flow.is_live {
            frame.flow.set(item, items.known[done].clone());
            self.run(frame, body);
            done += 1;
        }
        items = items.skip(done);
        let any = items.item();
        if any.is_never() {
            return;
        }
        let mut exits = frame.flow.clone();
        // Nothing shows that there can be no items, unless they are of a declared type.
        exits.is_doubtful |= any.is_doubtful();
        self.settle(frame, assigned, |this, frame| {
            frame.flow.set(item, any.clone());
            this.run(frame, body);
            exits.join(frame.flow.clone());
        });
        frame.flow = exits;
    }

    /// Repeats a loop's `pass` until another would add nothing. The objects that its passes make are unified.
    fn settle(&mut self, frame: &mut Frame, assigned: &[Slot], mut pass: impl FnMut(&mut Self, &mut Frame)) {
        let mark = self.store.mark();
        let outer_mark = std::mem::replace(&mut self.loop_mark, mark);
        for passes in 1..=LOOP_PASSES + 1 {
            if !frame.flow.is_live {
                break;
            }
            let is_last = !self.has_fuel();
            for &slot in assigned {
                frame.flow.update(slot, |value| {
                    let widened = value.clone().widened();
                    let is_vague = widened != value;
                    if is_last { widened.or_kinds(Kinds::UNKNOWN) } else { widened.vague_if(is_vague) }
                });
            }
            let (before, growth) = (frame.flow.clone(), self.growth);
            self.enter_region();
            pass(self, frame);
            if passes > 1 {
                self.store.unify_by_site(mark);
            }
            if is_last || !frame.flow.is_live {
                break;
            }
            let mut is_stable = self.growth == growth || passes == LOOP_PASSES;
            frame.flow.join(before.clone());
            for &slot in assigned {
                let (old, new) = (self.store.canonical(&before.get(slot)), self.store.canonical(&frame.flow.get(slot)));
                // A variable that the loop sets before it reads it starts out undefined.
                let is_fresh = old.is_only(Kinds::UNDEFINED) && self.stack.len() > 1;
                if !is_fresh && (old.kinds != new.kinds || old.specifics.len() != new.specifics.len()) {
                    is_stable = false;
                    if passes == LOOP_PASSES {
                        frame.flow.update(slot, |value| value.or_kinds(Kinds::UNKNOWN));
                    }
                }
            }
            if is_stable {
                break;
            }
        }
        self.loop_mark = outer_mark;
    }

    fn switch(&mut self, frame: &mut Frame, cases: &[(Option<Expr>, Vec<Stmt>)]) {
        let mut entries = Vec::new();
        for (test, _) in cases {
            entries.push(test.as_ref().map(|test| {
                let (matched, unmatched) = self.split(frame, test);
                frame.flow = unmatched;
                matched
            }));
        }
        let mut unmatched = frame.take_flow();
        let is_choice = entries.iter().flatten().chain([&unmatched]).filter(|flow| flow.is_live).count() > 1;
        // A default is often there for values that the types rule out in ways that narrowing cannot see.
        unmatched.is_doubtful |= is_choice;
        for (entry, (_, body)) in entries.into_iter().zip(cases) {
            frame.flow.join(entry.unwrap_or_else(|| std::mem::take(&mut unmatched)));
            if is_choice {
                self.enter_region();
            }
            self.run(frame, body);
        }
        frame.flow.join(unmatched);
    }

    fn attempt(&mut self, frame: &mut Frame, block: &[Stmt], handler: Option<&[Stmt]>, assigned: &[Slot]) {
        let Some(handler) = handler else { return self.run(frame, block) };
        let (mut caught, throws) = (frame.flow.clone(), self.throws);
        self.enter_region();
        self.run(frame, block);
        let finished = frame.take_flow();
        for &slot in assigned {
            caught.update(slot, |value| value.or(&if finished.is_live { finished.get(slot) } else { Val::unknown() }));
        }
        caught.is_doubtful |= self.throws == throws;
        self.throws = throws;
        frame.flow = caught;
        self.enter_region();
        self.run(frame, handler);
        frame.flow.join(finished);
    }

    fn finalize(&mut self, frame: &mut Frame, finalizer: &[Stmt]) {
        if frame.flow.is_live || finalizer.is_empty() {
            return self.run(frame, finalizer);
        }
        // The block has returned or thrown, and its variables are gone. The finalizer still has its effects.
        let locals = vec![Val::unknown(); frame.body.slots as usize];
        frame.flow = Flow { is_live: true, is_doubtful: true, locals };
        self.perhaps(|this| this.run(frame, finalizer));
        frame.take_flow();
    }
}
