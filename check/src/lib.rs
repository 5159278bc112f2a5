//! The value-against-type relation, the rules and the findings.

mod bindings;
mod cause;
mod claim;
mod coverage;
mod describe;
mod explain;
mod finding;
mod getter_limit;
mod lookup;
mod member;
mod mismatch;
mod path;
mod relation;
mod route;
mod rule;
mod spelling;
mod survey;
mod wording;

pub use bindings::Bindings;
pub use claim::{Assignment, Assignments, Claim, IsDone, Receiver};
pub use coverage::{Coverage, Phases, Status, Totals};
pub use describe::{phrase, type_of};
pub use explain::{Subject, allows_promise_or_plain, source_of};
pub use finding::{Evidence, Finding, OverloadKey, Severity, Witness};
pub use getter_limit::{GetterLimit, ReadCounts};
pub use lookup::{Chain, MAX_CHAIN, runtime_key};
pub use member::{declared_names, has_phantom_name, is_claim};
pub use mismatch::{Cause, Mismatch, Problem, Test};
pub use path::{Path, Step};
pub use relation::{Choice, Relation, as_literal, awaited_type, iterated_type};
pub use route::{Move, Narrowing, Root, Route, steps};
pub use rule::Rule;
pub use spelling::Spellings;
pub use survey::{Checked, Import, Layout, Observation, Options, check_heap, declaration_of};
pub use wording::{Declared, Others, array_of, union_of};
