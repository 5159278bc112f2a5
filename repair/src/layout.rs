//! Takes declarations out and puts new ones in, so that the lines around them look as they did.

use crate::Edit;
use crate::style::Style;
use crate::tree::{Form, Kind, Node, Range};

const BREAKS: [char; 2] = ['\r', '\n'];
const SPACES: [char; 2] = [' ', '\t'];
/// Comments that act on the next line, and would act on another if they stayed.
const DIRECTIVES: [&str; 5] =
    ["@ts-", "eslint-disable-next-line", "tslint:disable-next-line", "tscheck-ignore", "biome-ignore"];

/// The length of the blank line after removed lines, if another stands before them.
pub fn spare_blank_line(removed: &source::Span) -> u32 {
    let (before, after) =
        (&removed.file.text()[..removed.start as usize], &removed.file.text()[removed.end as usize..]);
    let is_doubled = |newline: &&str| after.starts_with(newline) && before.ends_with(&newline.repeat(2));
    ["\r\n", "\n", "\r"].into_iter().find(is_doubled).map_or(0, |newline| newline.len() as u32)
}

impl Node {
    fn before(&self, at: u32) -> &str {
        self.source(Range::new(0, at))
    }

    fn after(&self, at: u32) -> &str {
        &self.tree.file.text()[at as usize..]
    }

    fn line_start(&self, at: u32) -> u32 {
        let file = &self.tree.file;
        file.line_start(file.line_of(at)).unwrap_or(0)
    }

    fn is_first_on_line(&self, at: u32) -> bool {
        self.before(at).trim_end_matches(SPACES).chars().next_back().is_none_or(|last| BREAKS.contains(&last))
    }

    pub fn starts_line(&self) -> bool {
        self.is_first_on_line(self.at.start)
    }

    /// What follows a member's name and its `?`.
    pub fn after_name(&self) -> Option<&str> {
        let name = self.question_mark().or(self.name.as_ref().map(|it| it.at))?;
        Some(self.source(Range::new(name.end, self.at.end)))
    }

    /// Text from this node, ready to be written at another depth.
    pub fn unindented(&self, text: &str) -> String {
        text.replace('\r', "").replace(&format!("\n{}", self.indentation()), "\n")
    }

    /// That of the line on which it starts.
    pub fn indentation(&self) -> &str {
        let line = self.after(self.line_start(self.at.start));
        &line[..line.len() - line.trim_start_matches(SPACES).len()]
    }

    /// Where its line ends, if only spaces and comments come between: before the break, and after it.
    fn line_end(&self, at: u32) -> Option<(u32, u32)> {
        let mut rest = self.after(at).trim_start_matches(SPACES);
        while let Some((comment, after)) = rest.strip_prefix("/*").and_then(|rest| rest.split_once("*/")) {
            rest = (!comment.contains(BREAKS)).then(|| after.trim_start_matches(SPACES))?;
        }
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| !BREAKS.contains(&c));
        }
        let next =
            rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(BREAKS)).or(rest.is_empty().then_some(rest))?;
        let length = self.tree.file.text().len();
        Some(((length - rest.len()) as u32, (length - next.len()) as u32))
    }

    /// Its start, or that of the doc comment and the directives that belong to it.
    fn start_with_comments(&self) -> u32 {
        let parent = self.parent();
        let position = parent.children.partition_point(|id| self.tree.items[*id].at.start < self.at.start);
        let from = position.checked_sub(1).map_or(parent.at.start, |at| self.tree.items[parent.children[at]].at.end);
        let (mut start, mut has_doc) = (self.at.start, false);
        for (comment, _) in self.tokens(Range::new(from, start)).comments().into_iter().rev() {
            let comment = Range::new(comment.start as u32, comment.end as u32);
            let (text, gap) = (self.source(comment), self.source(Range::new(comment.end, start)));
            let is_doc = text.starts_with("/**") && !has_doc;
            let breaks = gap.replace("\r\n", "\n").matches(BREAKS).count();
            let is_attached =
                gap.trim().is_empty() && breaks <= 1 && (breaks == 0 || self.is_first_on_line(comment.start));
            if !is_attached || !(is_doc || DIRECTIVES.iter().any(|directive| text.contains(directive))) {
                break;
            }
            (start, has_doc) = (comment.start, has_doc || is_doc);
        }
        start
    }

    /// The comments that lead up to it, with the space after them. One that ends the line of a sibling is that sibling's.
    pub fn comments_before(&self) -> Range {
        let parent = self.parent();
        let from = parent
            .children()
            .rfind(|it| it.at.end <= self.at.start)
            .map_or(parent.at.start, |it| it.comment_after().end);
        let comments = self.tokens(Range::new(from, self.at.start)).comments();
        let mut start = self.at.start;
        for (comment, _) in comments.into_iter().rev() {
            let is_own = self.is_first_on_line(comment.start as u32)
                || !self.source(Range::new(comment.end as u32, start)).contains(BREAKS);
            if !is_own || !self.source(Range::new(comment.end as u32, start)).trim().is_empty() {
                break;
            }
            start = comment.start as u32;
        }
        Range::new(start, self.at.start)
    }

    /// The comment between it and its separator, or else at the end of its line, with the space before it.
    pub fn comment_after(&self) -> Range {
        let end = self.end_with_separator();
        let inner = self
            .after(self.at.end)
            .trim_start_matches(SPACES)
            .strip_prefix("/*")
            .and_then(|rest| rest.split_once("*/"));
        match (inner, self.line_end(end)) {
            (Some((_, rest)), _) => Range::new(self.at.end, (self.tree.file.text().len() - rest.len()) as u32),
            (None, Some((line_end, _))) => {
                Range::new(end, end + self.source(Range::new(end, line_end)).trim_end().len() as u32)
            }
            (None, None) => Range::new(self.at.end, self.at.end),
        }
    }

    pub fn ends_line(&self) -> bool {
        self.comment_after().start >= self.end_with_separator() && self.line_end(self.end_with_separator()).is_some()
    }

    fn end_with_separator(&self) -> u32 {
        self.separator().map_or(self.at.end, |separator| separator.end)
    }

    /// Takes it out with its comments, its separator, and a blank line that would be one too many.
    pub fn remove(&self) -> Edit {
        let is_listed = self.kind == Kind::Variable && self.modifiers.start != self.at.start;
        let (start, end) = (self.start_with_comments(), self.end_with_separator());
        let previous = self.before(start).trim_end();
        let is_last_of_list =
            self.separator().is_none_or(|it| is_listed && self.source(it) == ";") && previous.ends_with(',');
        let whole_lines = self.line_end(end).filter(|_| self.is_first_on_line(start));
        if is_last_of_list && (whole_lines.is_none() || is_listed || self.kind == Kind::Parameter) {
            return self.replace(Range::new(previous.len() as u32 - 1, self.at.end), "");
        }
        let Some((_, mut end)) = whole_lines else {
            let is_at_end = self.line_end(end).is_some();
            let start = if is_at_end { self.before(start).trim_end_matches(SPACES).len() as u32 } else { start };
            return if is_at_end {
                self.replace(Range::new(start, end), "")
            } else {
                self.drop_word(Range::new(start, end))
            };
        };
        let mut start = self.line_start(start);
        let above = start.checked_sub(1).map(|at| self.line_start(at));
        let blank_above = above.filter(|above| self.source(Range::new(*above, start)).trim().is_empty());
        let rest = self.after(end).trim_start_matches(SPACES);
        if rest.starts_with(BREAKS) && (blank_above.is_some() || previous.is_empty() || previous.ends_with('{')) {
            end = self.line_end(end).map_or(end, |(_, next)| next);
        } else if rest.is_empty() || rest.starts_with('}') {
            start = blank_above.unwrap_or(start);
        }
        self.replace(Range::new(start, end), "")
    }

    /// Puts a sibling after it, on a line of its own if it has one. `text` may have several lines.
    pub fn add_after(&self, text: &str) -> Edit {
        let (end, newline) = (self.end_with_separator(), self.style().newline);

        let is_block = ["class ", "interface ", "namespace "].iter().any(|word| {
            text.lines().find(|line| !line.trim_start().starts_with(['/', '*'])).is_some_and(|head| head.contains(word))
        }) && text.ends_with('}');
        let separator = match self.separator().map(|separator| self.source(separator)) {
            _ if self.parent().kind.is_scope() => {
                if is_block {
                    ""
                } else {
                    self.style().semicolon
                }
            }
            separator => separator.unwrap_or_default(),
        };
        let is_apart = |node: &Node| {
            let above = node.before(node.start_with_comments());
            above[above.trim_end().len()..].replace("\r\n", "\n").matches(BREAKS).count() > 1
        };
        let gap = if is_apart(self) || text.contains('\n') { newline } else { "" };
        let is_own_line = self.starts_line() || self.parent().kind == Kind::File;
        match self.line_end(end).filter(|_| is_own_line) {
            // The comment at the end of its line stays with it.
            Some((at, _)) => {
                self.insert(at, format!("{gap}{newline}{}{}{separator}", self.indentation(), self.indented(text)))
            }
            None if self.separator().is_some() => self.insert(end, format!(" {}{separator}", self.indented(text))),
            None => self.insert(end, format!("; {}", self.indented(text))),
        }
    }

    /// A text of several lines, for the place where it starts.
    pub fn indented(&self, text: &str) -> String {
        let newline = self.style().newline;
        let line = |(at, line): (usize, &str)| {
            if at == 0 || line.is_empty() { line.to_owned() } else { format!("{}{line}", self.indentation()) }
        };
        text.split('\n').enumerate().map(line).collect::<Vec<_>>().join(newline)
    }

    /// Puts a sibling before it and its comments.
    pub fn add_before(&self, text: &str) -> Edit {
        let (start, style) = (self.start_with_comments(), self.style());
        match self.is_first_on_line(start) {
            true => self.insert(start, format!("{text}{}{}{}", style.semicolon, style.newline, self.indentation())),
            false => self.insert(start, format!("{text}; ")),
        }
    }

    /// The members of a class or type, or the statements of a scope.
    pub fn body(&self) -> Vec<Node> {
        self.children().filter(|it| !matches!(it.kind, Kind::TypeParameter | Kind::Base | Kind::Implemented)).collect()
    }

    /// Adds a member or a statement at the end.
    pub fn append(&self, text: &str) -> Edit {
        if let Some(last) = self.body().last() {
            return last.add_after(text);
        }
        let Style { newline, indent, semicolon, .. } = self.style();
        if self.kind == Kind::File {
            let start = if self.text().is_empty() || self.text().ends_with(BREAKS) { "" } else { newline };
            return self.insert(self.at.end, format!("{start}{}{semicolon}{newline}", self.indented(text)));
        }
        // The brace is replaced too, so that the next new member waits for this one and follows it.
        let end = Range::new(self.before(self.at.end - 1).trim_end().len() as u32, self.at.end);
        match self.kind {
            Kind::Type(Form::Object) if !self.text().contains(BREAKS) => self.replace(end, format!(" {text} }}")),

            _ => self.replace(
                end,
                self.indented(&format!("\n{indent}{}{semicolon}\n}}", text.replace('\n', &format!("\n{indent}")))),
            ),
        }
    }

    /// Adds a namespace after it. A second one has to wait, and then finds the first.
    pub fn add_namespace(&self, head: &str, statement: &str) -> Edit {
        let Style { indent, semicolon, .. } = self.style();
        let Edit { span, text } = self.add_after(&format!(
            "{head} {{\n{indent}{}{semicolon}\n}}",
            statement.replace('\n', &format!("\n{indent}"))
        ));
        let last = self.before(span.start).chars().next_back().unwrap_or_default();

        self.replace(Range::new(span.start - last.len_utf8() as u32, span.end), format!("{last}{text}"))
    }
}
