//! The relation between a value and a type, the heap check, and the observations that every phase makes.

mod bindings;
mod claim;
mod coverage;
mod getter_limit;
mod hint;
mod input;
mod limits;
mod lookup;
mod member;
mod mismatch;
mod observation;
mod observe;
mod occurrence;
mod overload;
mod path;
mod relation;
mod route;
mod sketch;
mod spelling;
mod stand_in;
mod survey;
mod type_text;

pub use bindings::Bindings;
pub use claim::{
    Assignment, Assignments, Claim, Guide, IsDone, ParameterHints, Receiver, Sequence, Sequences, SourceHints,
};
pub use coverage::{Coverage, Phases, Status, Totals};
pub use getter_limit::{GetterLimit, ReadCounts};
pub use input::{Ignored, Refusal, Refused, Treatment, Unlisted, ValueKind, is_uniform, narrowed, record_cases};
pub use limits::MAX_CHAIN;
pub use lookup::{Chain, runtime_key};
pub use member::{declared_names, has_phantom_name, is_claim, mapped_events};
pub use mismatch::{Hint, Mismatch, Problem, Test};
pub use observation::*;
pub use observe::{Subject, source_of};
pub use occurrence::{Inferences, Inferred, Occurrence, User, Users};
pub use overload::OverloadKey;
pub use path::{Path, Step};
pub use relation::{
    Choice, Lookup, MemberView, Relation, View, as_literal, awaited_type, is_function, iterated_type, relate,
    walk_members,
};
pub use route::{Move, Narrowing, Root, Route, steps};
pub use sketch::{FunctionOutline, ParameterOutline, Sketch, Sketcher, Sort, TypeSketch};
pub use spelling::{Respelling, Spellings};
pub use stand_in::StandIn;
pub use survey::{
    Checked, Import, Layout, Located, Options, check_heap, declaration_of, doc_comment, looks_public,
    undeclared_members, unimportable,
};
pub use type_text::{array_of, cases, is_whole, union_of};
