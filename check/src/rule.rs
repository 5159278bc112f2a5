//! The one table of rules, which drives reports, configuration and `tscheck explain`.

macro_rules! rules {
    ($($variant:ident $name:literal $summary:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Rule::$variant => $summary,)* }
            }

            /// The rule's page, in Markdown.
            pub fn page(self) -> &'static str {
                match self { $(Rule::$variant => include_str!(concat!("../../docs/rules/", $name, ".md")),)* }
            }
        }
    };
}

rules! {
    ModuleShape "module-shape" "The default export or `export =` does not match what the module exports",
    MissingModule "missing-module" "A declaration file with values describes a module that does not exist",
    MissingMember "missing-member" "A declared export, method or field does not exist",
    MemberType "member-type" "A constant, property or field has another type than declared",
    NotCallable "not-callable" "A declared call or `new` is impossible",
    WrongClass "wrong-class" "A value is not an instance of its declared class",
    ReturnType "return-type" "A function returns another type than declared",
    ReturnsNothing "returns-nothing" "A function declared to return a value returns none",
    NullableReturn "nullable-return" "A function can return `null` or `undefined`, which its type leaves out",
    PromiseMismatch "promise-mismatch" "A promise is declared as a plain value, or the reverse",
    CallbackArgument "callback-argument" "A callback receives another type than declared",
    UndeclaredMember "undeclared-member" "A public member exists but is not declared",
    VoidResult "void-result" "A function declared `void` returns something",
}

impl Rule {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.name() == name)
    }
}
