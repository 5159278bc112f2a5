//! What the library's files say of a name, on whatever object.

use std::collections::BTreeSet;
use std::sync::Arc;

use check::Spellings;
use model::PropertyUse;
use source::SourceFile;

use crate::program::Program;
use crate::syntax::Vocabulary;

impl Program<'_> {
    /// Those of the files' vocabularies that may have a word. A file whose text lacks it need not be parsed.
    pub fn vocabularies<'a>(
        &'a self,
        files: &'a [Arc<SourceFile>],
        word: &'a str,
    ) -> impl Iterator<Item = Arc<Vocabulary>> {
        let (parsed, others): (Vec<_>, Vec<_>) = files.iter().partition(|file| self.known_vocabulary(file).is_some());
        parsed
            .into_iter()
            .chain(others.into_iter().filter(move |file| file.mentions(word)))
            .map(|file| self.vocabulary(file))
    }

    pub fn use_of(&self, files: &[Arc<SourceFile>], property: &str) -> PropertyUse {
        let mut usage = PropertyUse::default();
        self.vocabularies(files, property).for_each(|vocabulary| usage.add(&vocabulary.use_of(property)));
        usage
    }

    /// Whether the code of a loaded file names a word, or may do so.
    pub fn names(&self, word: &str) -> bool {
        self.loaded_files().is_none_or(|files| self.vocabularies(files, word).any(|it| it.names(word)))
    }

    /// The same, as the name of a property.
    pub fn names_property(&self, word: &str) -> bool {
        let has = |files| {
            self.vocabularies(files, word).any(|it| it.properties.contains_key(&crate::value::Name::from(word)))
        };
        self.loaded_files().is_none_or(has)
    }

    /// Every name under which a loaded file may read a property.
    pub(crate) fn all_keys(&self) -> &Spellings {
        self.files.keys.get_or_init(|| {
            let all: Vec<_> =
                self.loaded_files().unwrap_or_default().iter().map(|file| self.vocabulary(file)).collect();
            let keys: BTreeSet<&str> = all.iter().flat_map(|it| it.keys()).map(|key| &**key).collect();
            keys.into_iter().map(Arc::from).collect()
        })
    }
}
