//! Edits, the fixes that they make up, and how several fixes go together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use source::{SourceFile, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// One way to settle a fault.
#[derive(Clone, Debug)]
pub struct Fix {
    pub action: Action,
    /// It cannot make a true claim false, and keeps imports as they are.
    pub is_safe: bool,
    /// Every value that the type allowed before, it still allows.
    pub(crate) only_adds: bool,

    pub edits: Vec<Edit>,
}

/// What a fix does. The report words its advice from this.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// The type that stands there afterwards.
    Retype(String),
    MakeOptional,
    MakeRequired,
    /// `declaration` is the old name where it is declared.
    Rename {
        to: String,
        declaration: Span,
    },
    MakeStatic,
    MakeInstanceMember,
    /// A member becomes an export.
    MoveToModule,
    MakeReadonly,
    SetValue(String),
    Remove,
    /// It stays as a type, and claims no value.
    KeepOnlyType,
    Unexport,
    /// `export {}`, which leaves private what lacks the keyword.
    MarkExports,
    /// The text of a new member, overload or parameter.
    Add(String),
    /// Replaces one piece of syntax by another, such as `export default` by `export =`.
    Write {
        new: String,
        old: String,
    },
    /// Takes out a piece of syntax, such as `...` or a construct signature.
    Drop(String),
    SwapWith(String),
    /// One overload with the parameter of this name, and one without.
    Split(String),
}

impl Action {
    /// Whether users lose something that they could name or call.
    pub fn removes(&self) -> bool {
        matches!(
            self,
            Self::Remove | Self::Drop(_) | Self::MoveToModule | Self::KeepOnlyType | Self::Unexport | Self::MarkExports
        )
    }

    /// Whether the fix lets a check reach the declaration for the first time, so that more may be found there.
    pub fn reveals(&self) -> bool {
        matches!(
            self,
            Self::Rename { .. } | Self::MakeStatic | Self::MakeInstanceMember | Self::MoveToModule | Self::Write { .. }
        )
    }
}

/// The edits of fixes that do not get in each other's way.
#[derive(Default)]
pub struct Patch {
    files: BTreeMap<PathBuf, FilePatch>,
}

struct FilePatch {
    file: Arc<SourceFile>,
    /// By start and end. No two overlap, and the texts of insertions at one place are in the order of their fixes.
    edits: BTreeMap<(u32, u32), Vec<String>>,
}

impl Patch {
    /// Takes all of a fix's edits, or none. An edit that is there already counts as made.
    pub fn add(&mut self, edits: &[Edit]) -> bool {
        let fits = |edit: &Edit| self.files.get(edit.span.file.path()).is_none_or(|file| file.has_room_for(edit));
        if !edits.iter().all(fits) {
            return false;
        }
        for edit in edits {
            let new = || FilePatch { file: edit.span.file.clone(), edits: BTreeMap::new() };
            self.files.entry(edit.span.file.path().to_owned()).or_insert_with(new).insert(edit);
        }
        true
    }

    /// The new text of a part of a file, given its edits in order.
    pub fn within(part: &Span, edits: &[Edit]) -> String {
        splice(part, edits.iter().map(|edit| ((edit.span.start, edit.span.end), edit.text.clone())))
    }

    /// The new text of each file.
    pub fn texts(&self) -> impl Iterator<Item = (&Arc<SourceFile>, String)> {
        self.files.values().map(|patch| (&patch.file, patch.apply()))
    }

    /// Where the text of one of its edits lies afterwards, apart from what others insert at the same place.
    pub fn written(&self, edit: &Edit) -> Option<(u32, u32)> {
        let (file, range) = (edit.span.file.path(), (edit.span.start, edit.span.end));
        let texts = self.files.get(file)?.edits.get(&range)?;
        let before: usize = texts.iter().take_while(|it| **it != edit.text).map(String::len).sum();
        let start = self.moved(file, range).0 + before as u32;
        Some((start, start + edit.text.len() as u32))
    }

    /// Where a range of a file lies after the edits. It takes in what is inserted at its ends.
    pub fn moved(&self, file: &Path, (start, end): (u32, u32)) -> (u32, u32) {
        let Some(patch) = self.files.get(file) else { return (start, end) };
        let (mut new_start, mut new_end) = (i64::from(start), i64::from(end));
        for (&(from, to), texts) in patch.edits.range(..=(end, end)) {
            let added = texts.iter().map(String::len).sum::<usize>() as i64;
            if from < start {
                new_start += if to <= start { added } else { 0 } - i64::from(to.min(start) - from);
            }
            new_end += added - i64::from(to.min(end) - from);
        }
        (new_start as u32, new_end as u32)
    }
}

impl FilePatch {
    fn overlapping(&self, Span { start, end, .. }: &Span) -> impl Iterator<Item = (&(u32, u32), &Vec<String>)> {
        self.edits.range(..(*end, 0)).rev().take_while(move |((_, to), _)| to > start)
    }

    /// Neighbours that are both removed may each claim the blank line between them.
    fn has_room_for(&self, edit: &Edit) -> bool {
        let is_same = |range: &(u32, u32)| *range == (edit.span.start, edit.span.end);
        self.overlapping(&edit.span)
            .all(|(range, texts)| texts[0] == edit.text && (is_same(range) || edit.text.is_empty()))
    }

    fn insert(&mut self, edit: &Edit) {
        let joined: Vec<_> = self.overlapping(&edit.span).map(|(range, _)| *range).collect();
        joined.iter().for_each(|range| drop(self.edits.remove(range)));
        let range = joined.iter().fold((edit.span.start, edit.span.end), |all, it| (all.0.min(it.0), all.1.max(it.1)));
        let texts = self.edits.entry(range).or_default();
        if !texts.contains(&edit.text) {
            texts.push(edit.text.clone());
        }
    }

    fn apply(&self) -> String {
        let whole = Span::new(&self.file, 0, self.file.text().len() as u32);
        splice(&whole, self.edits.iter().map(|(range, texts)| (*range, texts.concat())))
    }
}

fn splice(part: &Span, edits: impl Iterator<Item = ((u32, u32), String)>) -> String {
    let (old, mut new, mut done) = (part.file.text(), String::new(), part.start);
    for ((start, end), text) in edits {
        new.extend([&old[done as usize..start as usize], &text]);
        done = end;
    }
    new + &old[done as usize..part.end as usize]
}

#[test]
fn each_insertion_at_one_place_has_a_range_of_its_own() {
    let file = SourceFile::new("", "abcd");
    let edits =
        [(0, "1"), (2, "22"), (2, "333")].map(|(at, text)| Edit { span: Span::new(&file, at, at), text: text.into() });
    let mut patch = Patch::default();
    assert!(patch.add(&edits));
    assert_eq!(edits.map(|it| patch.written(&it)), [Some((0, 1)), Some((3, 5)), Some((5, 8))]);
}
