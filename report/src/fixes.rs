//! A fix as a report has it: its edits by line and column, the lines that change, and the advice that says the same.

use check::Observation;
use repair::{Action, Patch};

use crate::describe::NameFile;
use crate::limits::{MAX_ADVISED_TEXT, PREVIEW_HUNKS, PREVIEW_LINES, PREVIEW_WIDTH};
use crate::text::clip;
use crate::{Applicability, Edit, Finding, Fix, Hunk, words};

/// The ways to settle one finding, the likeliest first.
#[derive(Clone, Default)]
pub struct Offers {
    pub all: Vec<Offer>,
    /// What to advise when there is none.
    plain_advice: Option<String>,
}

#[derive(Clone)]
pub struct Offer {
    pub fix: repair::Fix,
    advice: String,
    shown: Fix,
}

impl Offers {
    /// Puts the first of them into the finding.
    pub(crate) fn new(
        fixes: Vec<repair::Fix>,
        observation: &Observation,
        finding: &mut Finding,
        name_file: NameFile,
    ) -> Self {
        let offer = |(at, fix): (usize, &repair::Fix)| {
            let mut advice = advice(fix, observation);
            if let (Action::Retype(narrow), Some(Action::Retype(wide)), false) =
                (&fix.action, fixes.get(at + 1).map(|it| &it.action), fix.is_safe)
                && wide.len() > narrow.len()
                && wide.contains(narrow.as_str())
            {
                advice += &format!(", or as {} if both occur", on_one_line(wide));
            }
            Offer { fix: fix.clone(), advice, shown: shown(&fix.edits, fix.is_safe, name_file) }
        };
        let offers =
            Self { all: fixes.iter().enumerate().map(offer).collect(), plain_advice: finding.suggestion.clone() };
        offers.show(offers.all.first(), finding);
        offers
    }

    /// Sets a finding's fix and its advice together, so that they cannot disagree.
    pub fn show(&self, offer: Option<&Offer>, finding: &mut Finding) {
        finding.fix = offer.map(|offer| offer.shown.clone());
        finding.suggestion = offer.map(|offer| offer.advice.clone()).or_else(|| self.plain_advice.clone());
    }
}

fn on_one_line(text: &str) -> String {
    clip(&text.split_whitespace().collect::<Vec<_>>().join(" "), MAX_ADVISED_TEXT)
}

fn advice(fix: &repair::Fix, observation: &Observation) -> String {
    let (name, is_input) = (observation.claim.path.subject(), observation.aspect() == check::Aspect::Input);
    match &fix.action {
        Action::Retype(text) => format!("declare {} as {}", words::target(&observation.claim), on_one_line(text)),
        Action::MakeOptional
            if matches!(observation.breach, check::Breach::WrongValue(check::WrongValue { flaw: Some(_), .. })) =>
        {
            "make the elements that can be missing optional".to_owned()
        }
        Action::MakeOptional => "make it optional".to_owned(),
        Action::MakeRequired => "make it required".to_owned(),
        Action::Rename { to, .. } if is_input || !fix.is_safe => format!("rename it to {to}"),
        Action::Rename { to, .. } => format!("rename it to {to}, which exists and is not declared"),
        Action::MakeStatic => format!("declare {name} as static: it is on the class, not on instances"),
        Action::MakeInstanceMember => format!("declare {name} on instances: it is on the prototype, not on the class"),
        Action::MakeReadonly => "add `readonly`".to_owned(),
        Action::SetValue(value) => format!("give it the value {value}"),
        Action::Remove => "remove it".to_owned(),
        Action::MoveToModule => "declare it as an export: the module itself has it".to_owned(),
        Action::KeepOnlyType => "declare only a type, since it has no value".to_owned(),
        Action::Unexport => "stop exporting it".to_owned(),
        Action::MarkExports => "it is exported even without the keyword: add `export {}` to keep it private".to_owned(),
        Action::Add(text) => format!("add `{}`", on_one_line(text)),
        Action::Write { new, old } => format!("write `{}` in place of `{}`", on_one_line(new), on_one_line(old)),
        Action::Split(name) => format!("declare one overload with `{name}` and one without"),
        Action::Drop(what) => format!("remove {what}"),
        Action::SwapWith(other) => format!("swap {} and `{other}`", words::input(&observation.claim).1),
    }
}

fn shown(edits: &[repair::Edit], is_safe: bool, name_file: NameFile) -> Fix {
    let edit = |repair::Edit { span, text }: &repair::Edit| {
        let ((line, column), (end_line, end_column)) = (span.position(), span.file.position(span.end));
        Edit { file: name_file(span.file.path()), line, column, end_line, end_column, text: text.clone() }
    };
    let shares_line = |a: &repair::Edit, b: &repair::Edit| {
        a.span.file.path() == b.span.file.path() && a.span.file.line_of(a.span.end) >= b.span.file.line_of(b.span.start)
    };
    Fix {
        applicability: if is_safe { Applicability::Safe } else { Applicability::Unsafe },
        edits: edits.iter().map(edit).collect(),
        preview: edits.chunk_by(shares_line).take(PREVIEW_HUNKS).map(|edits| hunk(edits, name_file)).collect(),
    }
}

/// The lines that neighbouring edits change.
fn hunk(edits: &[repair::Edit], name_file: NameFile) -> Hunk {
    let (file, last) = (&edits[0].span.file, &edits[edits.len() - 1].span);
    let (mut line, length) = (file.line_of(edits[0].span.start), file.text().len() as u32);
    let start = file.line_start(line).unwrap_or(0);
    let old = source::Span::new(file, start, file.line_start(file.line_of(last.end) + 1).unwrap_or(length));
    let new = Patch::within(&old, edits);
    let (mut removed, mut added): (Vec<_>, Vec<_>) = (old.text().lines().collect(), new.lines().collect());
    let same = removed.iter().zip(&added).take_while(|(a, b)| a == b).count();
    (removed, added, line) = (removed.split_off(same), added.split_off(same), line + same as u32);
    while removed.last().is_some() && removed.last() == added.last() {
        (_, _) = (removed.pop(), added.pop());
    }
    let clipped = |lines: Vec<&str>| {
        let more = (lines.len() > PREVIEW_LINES).then(|| "…".to_owned());
        lines.iter().take(PREVIEW_LINES).map(|line| clip(line, PREVIEW_WIDTH)).chain(more).collect()
    };
    Hunk { file: name_file(file.path()), line, removed: clipped(removed), added: clipped(added) }
}

impl Fix {
    /// An unsafe fix that lies outside the declarations.
    pub fn unproved(edits: &[repair::Edit], name_file: NameFile) -> Self {
        shown(edits, false, name_file)
    }

    pub(crate) fn label(&self) -> &'static str {
        if self.applicability == Applicability::Safe { "fix" } else { "unsafe fix" }
    }

    /// The preview as the lines of a diff. A place is named unless it is the finding's own line.
    pub(crate) fn diff(&self, finding: &Finding) -> Vec<String> {
        let lines = |hunk: &Hunk| {
            let covers = (hunk.line..hunk.line + hunk.removed.len() as u32).contains(&finding.declaration.line);
            let place =
                (!covers || hunk.file != finding.declaration.file).then(|| format!("@@ {}:{}", hunk.file, hunk.line));
            let marked = |mark, lines: &[String]| lines.iter().map(|line| format!("{mark}{line}")).collect::<Vec<_>>();
            place.into_iter().chain(marked('-', &hunk.removed)).chain(marked('+', &hunk.added))
        };
        self.preview.iter().flat_map(lines).collect()
    }
}
