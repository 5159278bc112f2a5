//! What a caller can choose about the analysis.

#[derive(Clone, Debug)]
pub struct Options {
    /// Whether `null` and `undefined` satisfy only the types that include them.
    pub strict_null: bool,
    /// Also note the inputs that nobody declared, with the help of the package's manual.
    pub missing: Option<std::sync::Arc<check::Manual>>,
    /// Calls follow, so the sequences that they should try are worth working out.
    pub guides_calls: bool,
    pub refinements: Refinements,
}

impl Default for Options {
    fn default() -> Self {
        Self { missing: None, guides_calls: true, strict_null: true, refinements: Refinements::default() }
    }
}

/// The sources of precision, which can be switched off one by one to measure what each is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refinements {
    /// Tests narrow variables and rule out branches.
    pub narrowing: bool,
    /// Objects under construction get strong updates, and methods see what constructors and other methods store.
    pub state: bool,
    /// A write under a computed key leaves the named properties alone.
    pub properties: bool,
    /// A call on an unknown receiver may reach the methods of that name.
    pub fields: bool,
    /// Each call of a helper is analysed apart from the others.
    pub context: bool,
    /// The classes of the whole library answer for its state.
    pub classes: bool,
    /// The objects that real calls gave stand in for those that the analysis could not work out.
    pub blending: bool,
}

impl Default for Refinements {
    fn default() -> Self {
        Self::without("")
    }
}

impl Refinements {
    /// All but those named in a comma-separated list, such as `narrowing,context`.
    pub fn without(names: &str) -> Self {
        let is_on = |name| !names.split(',').any(|off| off.trim() == name);
        Self {
            narrowing: is_on("narrowing"),
            state: is_on("state"),
            properties: is_on("properties"),
            fields: is_on("fields"),
            context: is_on("context"),
            classes: is_on("classes"),
            blending: is_on("blending"),
        }
    }
}
