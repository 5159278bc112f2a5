//! Functions that one loop has made for many names, each of which hands its arguments on to its namesake.

use crate::api::{FunctionId, Parameter};
use crate::drafter::Drafter;
use crate::limits::FORWARDERS;

impl Drafter<'_> {
    fn is_forwarder(&self, function: FunctionId) -> bool {
        let alike = self.api[function].definition.as_ref().and_then(|it| self.by_definition.get(it));
        let outline = self.profiles.get(&function).map(|it| &it.outline);
        alike.is_some_and(|it| it.len() >= FORWARDERS)
            && outline.is_some_and(|it| it.rest.is_some() && it.parameters.len() < 2)
    }

    /// A method passes its own value first, and a plain function makes the object from its first argument.
    pub(crate) fn forward_parameters(&mut self, function: FunctionId) -> Option<()> {
        let name = Some(&self.api[function].name).filter(|_| self.is_forwarder(function))?;
        let is_target = |it: &FunctionId| {
            self.api[*it].name == *name
                && *it != function
                && self.api[*it].instance.is_none()
                && self.profiles.contains_key(it)
                && self.api[*it].definition != self.api[function].definition
        };
        let target = self.module_functions.values().copied().find(|it| is_target(it) && !self.is_forwarder(*it))?;
        self.expect(target);
        let is_method = |it| self.owner(it).is_some_and(|it| self.api[it].has_this());
        let (kept, skipped) = match (is_method(function), is_method(target)) {
            (true, false) => (0, 1),
            (false, true) => (self.profiles[&function].outline.parameters.len(), 0),
            _ => (0, 0),
        };
        let theirs = self.api[target].parameters.iter().enumerate().filter(|(at, it)| *at >= skipped || it.is_rest);
        let theirs: Vec<Parameter> = theirs.map(|it| it.1.clone()).collect();
        self.api[function].parameters.truncate(kept);
        self.api[function].parameters.extend(theirs);
        Some(())
    }
}
