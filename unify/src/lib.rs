//! Function bodies against their signatures.
#![allow(dead_code)]

mod assignments;
mod hints;
mod ir;
mod lower;
mod options;
mod program;
mod store;
mod syntax;
mod value;

pub use hints::Hints;
pub use options::{Options, Refinements};
pub use program::Program;

/// What the analysis found, and how much it could judge.
#[derive(Debug, Default)]
pub struct Analysed {
    pub findings: Vec<check::Finding>,
    pub coverage: check::Coverage,
}

impl Program<'_> {
    pub fn analyse(&self, _core: &tscore::Core, claims: &[check::Claim], _options: &Options) -> Analysed {
        let mut analysed = Analysed::default();
        claims.iter().for_each(|_| analysed.coverage.skip("not analysed"));
        analysed
    }
}
