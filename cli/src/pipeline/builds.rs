//! Two builds of one source differ in how they export, and seldom in what their functions do. So only the first has
//! its functions analysed and called.

use std::collections::HashSet;

use source::Span;
use tscore::{Core, Member, Shape};

use super::load;
use crate::target::{Entry, Target};

/// The position of an earlier entry that may be another build of this one.
pub fn first_build(entries: &[Entry], position: usize) -> Option<usize> {
    let (earlier, entry) = (&entries[..position], &entries[position]);
    let with_same_types = earlier.iter().position(|other| other.types == entry.types);
    with_same_types.or_else(|| earlier.iter().position(|other| other.subpath == entry.subpath))
}

/// Whether the exports are declared in another entry's files, or in copies of them, as with a wrapper or a twin build.
pub fn repeats_declarations(target: &Target, other: &Entry, entry: &Entry, core: &Core) -> bool {
    if other.types == entry.types {
        return true;
    }
    let (Some(exports), Ok(other)) = (&core.module().exports, load::declarations(target, other)) else { return false };
    let (own_files, other_files) = (core.files(), other.files());
    let texts: HashSet<_> = other_files.iter().map(|file| file.text()).collect();
    let novel = own_files.iter().filter(|file| !texts.contains(file.text()));
    let novel: HashSet<_> = novel.map(|file| file.path()).collect();
    let is_novel = |span: &Span| novel.contains(span.file.path());
    let has_novel_signature = |shape: &Shape| shape.calls.iter().chain(&shape.constructs).any(|it| is_novel(&it.span));
    let adds_claims = |export: &Member| {
        is_novel(&export.span) && {
            let shape = core.shape(export.ty);
            has_novel_signature(&shape) || shape.members.iter().any(|member| is_novel(&member.span))
        }
    };
    let shape = core.shape(exports.ty);
    !has_novel_signature(&shape) && !shape.members.iter().any(adds_claims)
}
