//! Which entry has each declared signature analysed and called, so that no other does it again.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use source::{SourceFile, Span};

use super::GroupChecker;

#[derive(Clone, Default)]
pub struct Ledger {
    /// The position of the first entry that reached each signature or getter.
    owners: HashMap<Span, usize>,
    /// The first file that was met with each text.
    originals: HashMap<u64, Arc<SourceFile>>,
}

/// An entry, as the ledger knows it.
#[derive(Clone, Copy)]
pub struct Claimant {
    pub position: usize,
    pub is_second_build: bool,
}

/// The first entry sends its ledger twice: after its heap check, and when it is done.
pub enum Handover {
    Give(Sender<Ledger>),
    Take(Receiver<Ledger>),
    /// The first has been taken.
    Await(Receiver<Ledger>),
    Done,
}

impl Ledger {
    pub fn enter<'a>(&mut self, entry: Claimant, declarations: impl Iterator<Item = &'a Span>) {
        for span in declarations {
            self.meet(span);
            let span = self.original(entry, span).unwrap_or_else(|| span.clone());
            self.owners.entry(span).or_insert(entry.position);
        }
    }

    pub fn meet(&mut self, span: &Span) {
        self.originals.entry(span.file.text_hash()).or_insert_with(|| span.file.clone());
    }

    pub fn is_done(&self, entry: Claimant, span: &Span) -> bool {
        let original = self.original(entry, span);
        self.owners.get(original.as_ref().unwrap_or(span)).is_some_and(|owner| *owner != entry.position)
    }

    /// Two builds of one source differ in how they export, and seldom in what their functions do. So for a subpath's
    /// second build, a copy of a declaration file stands for the original.
    pub fn original(&self, entry: Claimant, span: &Span) -> Option<Span> {
        let file = entry.is_second_build.then(|| self.originals.get(&span.file.text_hash()))??;
        (file.path() != span.file.path()).then(|| Span::new(file, span.start, span.end))
    }
}

impl GroupChecker<'_> {
    pub(super) fn hand_over(&mut self) {
        if let Handover::Give(others) = &self.handover {
            // The other lane may have ended.
            let _ = others.send(self.ledger.clone());
        }
    }

    /// Waits until it is known which signatures the first entry exports.
    pub(super) fn take_over(&mut self) {
        self.handover = match std::mem::replace(&mut self.handover, Handover::Done) {
            Handover::Take(ledgers) => {
                self.receive(ledgers.recv().ok());
                Handover::Await(ledgers)
            }
            other => other,
        };
    }

    pub(super) fn wait_for_first_entry(&mut self) {
        if let Handover::Take(ledgers) | Handover::Await(ledgers) =
            std::mem::replace(&mut self.handover, Handover::Done)
        {
            self.receive(ledgers.iter().last());
        }
    }

    /// What the first entry has reached is its own, whoever else has met it meanwhile.
    fn receive(&mut self, ledger: Option<Ledger>) {
        let Ledger { owners, originals } = ledger.unwrap_or_default();
        self.ledger.owners.extend(owners);
        self.ledger.originals.extend(originals);
        self.tally.restart_clock();
    }
}
