//! The relation between a value and a type, the heap check, and the observations that every phase makes.

mod bindings;
mod calls;
mod claim;
mod coverage;
pub mod doc;
mod entries;
mod getter_limit;
mod hint;
mod input;
mod limits;
mod lookup;
mod manual;
mod member;
mod mismatch;
mod observation;
mod observe;
mod overload;
mod relation;
mod route;
mod sketch;
mod spelling;
mod stand_in;
mod survey;
mod type_sketch;
mod users;

pub use bindings::Bindings;
pub use calls::{CallJudge, DeclaredCall, DeclaredCallback, Delivered, Judged, Later};
pub use claim::{
    Assignment, Assignments, Claim, Guide, IsDone, ParameterHints, Receiver, Sequence, Sequences, SourceHints,
};
pub use coverage::{Coverage, Phases, Share, Status, Totals};
pub use getter_limit::{GetterLimit, ReadCounts};
pub use input::{Ignored, Refusal, Refused, Treatment, Unlisted, is_uniform, narrowed, record_cases};
pub use limits::MAX_CHAIN;
pub use lookup::{Chain, runtime_key};
pub use manual::Manual;
pub use member::{declared_names, has_phantom_name, is_claim, is_phantom_key, mapped_events};
pub use mismatch::{Hint, Mismatch, Problem, Test};
pub use observation::*;
pub use observe::{Subject, source_of};
pub use overload::OverloadKey;
pub use relation::{
    Choice, EnumValues, Lookup, MemberView, Relation, View, as_literal, awaited_type, iterated_type, relate,
    walk_members,
};
pub use route::{Move, Narrowing, Root, Route, steps};
pub use sketch::{Sketcher, primitive_shape};
pub use spelling::{Respelling, Spellings};
pub use stand_in::StandIn;
pub use survey::{
    Checked, Import, Layout, Located, Options, body_of, check_heap, declaration_of, is_of_narrower, looks_public,
    undeclared_members, unimportable, unreached_members,
};
pub use type_sketch::TypeSketch;
pub use users::{User, Users};
