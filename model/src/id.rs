//! The name of a finding: `return-type:./fp:map()#3f2a`. Baselines and reports store it as text.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FindingId<'a> {
    pub rule: &'a str,
    /// `.` for the root.
    pub entry: &'a str,
    pub path: &'a str,
    /// Tells overloads and twins apart. Empty for the first.
    pub suffix: &'a str,
}

impl<'a> FindingId<'a> {
    /// The only place that takes an id apart. People edit baselines, so any text is some id.
    pub fn read(text: &'a str) -> Self {
        let (rule, rest) = text.split_once(':').unwrap_or((text, ""));
        let (entry, rest) = rest.split_once(':').filter(|_| rest.starts_with("./")).unwrap_or((".", rest));
        let is_suffix =
            |suffix: &str| !suffix.is_empty() && suffix.chars().all(|it| it.is_ascii_hexdigit() || it == '~');
        let (path, suffix) = rest.rsplit_once('#').filter(|(_, suffix)| is_suffix(suffix)).unwrap_or((rest, ""));
        Self { rule, entry, path, suffix }
    }

    pub fn without_suffix(self) -> Self {
        Self { suffix: "", ..self }
    }

    /// The same member of a result, by whatever calls that result was reached.
    pub fn within_result(self) -> Option<Self> {
        Some(Self { entry: ".", path: self.path.rsplit_once("().")?.1, ..self })
    }
}

impl fmt::Display for FindingId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.rule)?;
        if self.entry != "." {
            write!(f, "{}:", self.entry)?;
        }
        f.write_str(self.path)?;
        if self.suffix.is_empty() { Ok(()) } else { write!(f, "#{}", self.suffix) }
    }
}
