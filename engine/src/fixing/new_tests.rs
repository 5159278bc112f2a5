//! Adds a line to the tests for each change that an expression can show.

use project::Error;
use report::Finding;
use source::{Language, SourceFile, Tokens};

use super::compiler::new_complaint;
use super::tests::{EXPECT_ERROR, EXPECT_TYPE, Tests};
use crate::limits::{LENGTH_OF_A_NEW_TEST, NEW_TESTS};
use crate::own_files::Texts;

/// What the expressions of trials call the module.
const MODULE: &str = "lib";

impl Tests<'_> {
    /// Gives the texts, and how many of the changes have no line.
    pub fn with_new_lines(&mut self, texts: Texts, repaired: &[Finding]) -> Result<(Texts, usize), Error> {
        let (Some(file), Some(package)) =
            (self.files.first().and_then(|it| self.read(&texts, it)), &self.target.package_name)
        else {
            return Ok((texts, repaired.len()));
        };
        let (head, name) = self.with_import(file.text(), package);
        let wanted = repaired.iter().filter(|it| it.entry == ".").take(NEW_TESTS);
        let candidates: Vec<Vec<_>> =
            wanted.map(|it| expressions(it).map(|it| renamed(&it, &name)).collect()).collect();
        let all: indexmap::IndexSet<_> = candidates.iter().flatten().collect();
        let with_text = |text: String| {
            let file = SourceFile::new(file.path(), text);
            (texts.clone().into_iter().chain([(file.path().to_owned(), file.clone())]).collect::<Texts>(), file)
        };
        let (trial, tried) = with_text(all.iter().fold(head.clone(), |text, it| format!("{text}{it};\n")));
        let starts: Vec<_> =
            all.iter().scan(head.len(), |at, it| Some(std::mem::replace(at, *at + it.len() + 2) as u32)).collect();
        let mut sides = Vec::new();
        for side in [self.with_old_declarations(&trial), trial] {
            let errors = self.compiler.errors(&side, &self.files[..1])?;
            let wrong: Vec<_> = errors
                .iter()
                .map(|it| tried.line_of(super::compiler::span_of(&tried, (it.start, it.start)).start))
                .collect();
            let types = self.compiler.types(&side, &tried, &starts)?.into_iter().zip(&starts);
            sides.push(types.map(|(ty, at)| ty.filter(|_| !wrong.contains(&tried.line_of(*at)))).collect::<Vec<_>>());
        }
        let test = |expression: &String| match all.get_index_of(expression).map(|at| (&sides[0][at], &sides[1][at]))? {
            (Some(_), None) => Some(format!("{EXPECT_ERROR}\n{expression};\n")),
            (before, Some(ty))
                if before.as_ref() != Some(ty) && ty.len() <= LENGTH_OF_A_NEW_TEST && !ty.contains("import(") =>
            {
                Some(format!("{EXPECT_TYPE}{ty}\n{expression};\n"))
            }
            _ => None,
        };
        let tests: Vec<_> = candidates.iter().filter_map(|it| it.iter().find_map(test)).collect();
        let lines: String =
            tests.iter().collect::<indexmap::IndexSet<_>>().into_iter().map(|it| format!("\n{it}")).collect();
        let newline = if file.text().contains("\r\n") { "\r\n" } else { "\n" };
        let (added, _) = with_text((head + &lines).replace("\r\n", "\n").replace('\n', newline));
        let is_sound =
            !tests.is_empty() && new_complaint(self.known, &self.compiler.errors(&added, self.files)?).is_none();
        Ok(if is_sound { (added, repaired.len() - tests.len()) } else { (texts, repaired.len()) })
    }

    /// The text with an import of the whole module, and the name that it binds.
    fn with_import(&self, text: &str, package: &str) -> (String, String) {
        let tokens: Vec<_> = Tokens::within(text, 0, text.len() as u32, Language::JavaScript).collect();
        let words: Vec<_> = tokens.iter().map(|it| it.text(text)).collect();
        let is_it = |quoted: &str| quoted.trim_matches(['"', '\'']) == package;
        let bound = words.windows(6).find_map(|it| match it {
            ["import", name, "=", "require", "(", from] | ["import", "*", "as", name, "from", from] if is_it(from) => {
                Some(*name)
            }
            _ => None,
        });
        let ended = format!("{}\n", text.trim_end());
        if let Some(name) = bound {
            return (ended, name.to_owned());
        }
        let own = crate::drafting::variable_name(package);
        let names = [own.to_string(), format!("{own}Module")].into_iter();
        let name = names
            .into_iter()
            .find(|it| model::can_be_bound(it) && !words.contains(&&**it))
            .unwrap_or_else(|| "wholeModule".to_owned());
        let (from, at) = (source::quote(package), tokens.first().map_or(0, |it| it.start as usize));
        let import = match self.target.entries[0].types_are_esm {
            true => format!("import * as {name} from {from};\n"),
            false => format!("import {name} = require({from});\n"),
        };
        (format!("{}{import}{}", &ended[..at], &ended[at..]), name)
    }
}

/// Those that may show a change, the most telling first: the member of what a call gave, the call, and the plain path.
fn expressions(finding: &Finding) -> impl Iterator<Item = String> {
    let is_plain =
        |it: &&String| it.len() <= LENGTH_OF_A_NEW_TEST && !it.contains([';', '\n', '/']) && !it.starts_with("await");
    let (call, path) = (finding.call.as_ref().filter(is_plain), finding.path.as_str());
    let member = path.rsplit('.').next().filter(|it| source::is_identifier(it));
    let names: Vec<_> =
        path.split('(').next().unwrap_or_default().split('.').take_while(|it| source::is_identifier(it)).collect();
    let plain = names.iter().fold(MODULE.to_owned(), |all, name| format!("{all}.{name}"));
    [call.zip(member).map(|(call, member)| format!("{call}.{member}")), call.cloned(), Some(plain)]
        .into_iter()
        .flatten()
}

fn renamed(expression: &str, name: &str) -> String {
    let (mut text, mut done) = (String::new(), 0);
    for token in Tokens::within(expression, 0, expression.len() as u32, Language::JavaScript) {
        if token.text(expression) == MODULE && !expression[..token.start as usize].ends_with('.') {
            text.extend([&expression[done..token.start as usize], name]);
            done = token.start as usize + MODULE.len();
        }
    }
    text + &expression[done..]
}
