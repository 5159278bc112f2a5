//! TypeScript's own compiler, which says whether edited declarations still compile and where a name is used.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::Arc;

use project::target::Target;
use project::{Error, FileHost, support};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tscore::Host;

use crate::own_files::Texts;
use crate::script;

const SCRIPT: &str = include_str!("compiler.cjs");

pub struct Compiler {
    process: Child,
    output: BufReader<ChildStdout>,
    files: Arc<FileHost>,
}

#[derive(Deserialize)]
pub struct Complaint {
    pub file: PathBuf,
    pub code: u32,
    pub message: String,
    pub start: usize,
    /// For one in a test.
    pub site: Option<Site>,
}

/// The syntax around an error. Its ranges count UTF-16 units.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Site {
    pub statement: Option<(usize, usize)>,
    /// The name in an import's list.
    pub imported: Option<(usize, usize)>,
    /// The value at fault, if it may be `null` or `undefined` and may be something else.
    pub nullable: Option<(usize, usize)>,
    /// That value needs no parentheses.
    pub is_operand: bool,
    /// The types that are written for the variable, or for the parameters of the function, with their colons.
    pub annotations: Vec<(usize, usize)>,
    pub is_write: bool,
    /// It is a member that some cases of a union have.
    pub is_on_some: bool,
}

/// Offsets count UTF-16 units. A shorthand property needs words around its new name.
#[derive(Deserialize)]
pub struct Use {
    pub file: PathBuf,
    pub start: usize,
    pub end: usize,
    pub prefix: String,
    pub suffix: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Message {
    Ready(()),
    Read(PathBuf),
    Module(String, PathBuf),
    Types(String, PathBuf),
    Answer(Value),
}

impl Compiler {
    pub fn start(target: &Target, roots: &[PathBuf]) -> Result<Self, Error> {
        let cannot = Error::system("start the compiler");
        let mut command = script::node(target.context(), script::write(target.context(), "compiler.cjs", SCRIPT)?)?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let tests = script::write(target.context(), "tests.cjs", include_str!("tests.cjs"))?;
        let mut process = command.spawn().map_err(cannot)?;
        let output = BufReader::new(process.stdout.take().expect("it was piped"));
        let mut compiler = Self { process, output, files: target.files.clone() };
        let typescript = support::typescript_lib(target.context())?.join("typescript.js");
        compiler.receive()?;
        let setup = json!({ "typescript": typescript, "roots": roots, "libs": target.libs, "strictNull": target.strict_null, "tests": tests });
        compiler.ask::<Value>(&Texts::new(), setup).map(|_| compiler)
    }

    pub fn errors(&mut self, texts: &Texts, files: &[PathBuf]) -> Result<Vec<Complaint>, Error> {
        self.ask(texts, json!({ "errors": files }))
    }

    /// The type of the first thing on each of these lines, given by where they start.
    pub fn types(
        &mut self,
        texts: &Texts,
        file: &source::SourceFile,
        starts: &[u32],
    ) -> Result<Vec<Option<String>>, Error> {
        let starts: Vec<_> = starts.iter().map(|it| file.text()[..*it as usize].encode_utf16().count()).collect();
        self.ask(texts, json!({ "types": [file.path(), starts] }))
    }

    pub fn uses(&mut self, texts: &Texts, name: &source::Span) -> Result<Vec<Use>, Error> {
        // One further in, since the name may start with a quote.
        let offset = name.file.text()[..name.start as usize].encode_utf16().count() + 1;
        self.ask(texts, json!({ "uses": [name.file.path(), offset] }))
    }

    fn ask<T: DeserializeOwned>(&mut self, texts: &Texts, mut request: Value) -> Result<T, Error> {
        request["versions"] =
            json!(texts.iter().map(|(path, file)| (path, file.text_hash().to_string())).collect::<HashMap<_, _>>());
        loop {
            let input = self.process.stdin.as_mut().expect("it was piped");
            // A compiler that has died shows when its answer is read.
            let _ = input.write_all(format!("{request}\n").as_bytes());
            request = match self.receive()? {
                Message::Read(path) => {
                    let path = source::normalize(&path);
                    let standard =
                        support::typescript_lib(&self.files.context).is_ok_and(|folder| path.parent() == Some(&folder));
                    let on_disk = || if standard { source::read(&path).ok() } else { self.files.read(&path).ok() };
                    json!(texts.get(&path).cloned().or_else(on_disk).as_ref().map(|file| file.text()))
                }
                Message::Module(specifier, from) => json!(self.files.resolve_module(&specifier, &from, None)),
                Message::Types(name, from) => json!(self.files.resolve_types(&name, &from)),
                Message::Answer(answer) => {
                    return serde_json::from_value(answer).map_err(Error::system("understand the compiler"));
                }
                Message::Ready(()) => Value::Null,
            };
        }
    }

    fn receive(&mut self) -> Result<Message, Error> {
        let mut line = String::new();
        self.output.read_line(&mut line).map_err(Error::system("read from the compiler"))?;
        serde_json::from_str(&line).map_err(|_| {
            let (_, mut last_words) = (self.process.kill(), String::new());
            let _ = self.process.stderr.take().map(|mut errors| errors.read_to_string(&mut last_words));
            let cause = script::cause(&last_words);
            Error::Support(format!("the compiler, which checks each fix, has failed: {cause}"))
        })
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// The part of a file between two offsets of the compiler's.
pub fn span_of(file: &Arc<source::SourceFile>, (start, end): (usize, usize)) -> source::Span {
    let offset = |units: usize| {
        let mut seen = 0;
        let mut starts = file.text().char_indices().skip_while(|(_, c)| {
            seen += c.len_utf16();
            seen <= units
        });
        starts.next().map_or(file.text().len(), |(at, _)| at) as u32
    };
    source::Span::new(file, offset(start), offset(end))
}

/// The first complaint of a kind that a file has more of than it had.
pub fn new_complaint<'c>(before: &[Complaint], after: &'c [Complaint]) -> Option<&'c Complaint> {
    let count =
        |all: &[Complaint], one: &Complaint| all.iter().filter(|it| it.code == one.code && it.file == one.file).count();
    let mut unheard = after.iter().filter(|it| before.iter().all(|old| old.message != it.message)).chain(after);
    unheard.find(|it| count(after, it) > count(before, it))
}
