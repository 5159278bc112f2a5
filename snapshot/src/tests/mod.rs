//! Tests that run small libraries in a real Node. `TSCHECK_TEST_NODE` names another than the one on `PATH`.

mod batches;
mod calls;
mod containment;
mod functions;
mod loading;
mod meter;
mod objects;
mod replies;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::*;

/// A folder of files that a library may read.
struct Package(TempDir);

impl Package {
    fn new<Content: AsRef<[u8]>>(files: &[(&str, Content)]) -> Self {
        let package = Self(tempfile::Builder::new().prefix("a b#%é").tempdir().unwrap());
        for (name, content) in files {
            std::fs::write(package.path(name), content).unwrap();
        }
        package
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn launch(&self, load: Load) -> Launch {
        let mut readable = Readable::default();
        readable.add_project(self.0.path().canonicalize().unwrap());
        Launch {
            node: Node::find(std::env::var_os("TSCHECK_TEST_NODE").as_deref().map(Path::new)).unwrap(),
            loads: vec![load],
            environment: Environment::Node,
            cache: None,
            setup: None,
            readable: readable.into(),
            limits: Limits::default(),
            require_containment: false,
            seed: 1,
            lent: None,
            is_page: false,
            is_metered: false,
            footprint: crate::Footprint::Roomy,
            may_need_page: false,
        }
    }

    fn module(&self) -> Launch {
        self.launch(Load::Module { before: Vec::new(), file: self.path("lib.js") })
    }
}

fn load(launch: &Launch) -> Result<Runner, Error> {
    Starting::for_reading(launch)?.ready()
}

fn module(source: &str) -> Runner {
    load(&Package::new(&[("lib.js", source)]).module()).unwrap()
}

fn text(text: &str) -> Value {
    Value::String(text.into())
}

/// Shorthands in which `lib` is what the library exports.
impl Runner {
    fn only(&self) -> &Loaded {
        self.loads.values().next().unwrap().as_ref().unwrap()
    }

    fn exports(&self) -> ObjectId {
        self.only().exports.as_object().unwrap()
    }

    fn export(&self, name: &str) -> Value {
        match self.read(self.exports(), &name.into()) {
            Read::Value(value) => value,
            other => panic!("{name} is {other:?}"),
        }
    }

    fn id(&self, name: &str) -> ObjectId {
        self.export(name).as_object().unwrap()
    }

    fn described(&self, name: &str) -> Arc<Object> {
        self.object(self.id(name))
    }

    fn settles(&self) -> bool {
        self.settle(&Value::Null, None) != Waited::Stuck
    }

    fn attempt(&self, expression: &str) -> Outcome {
        self.evaluate(&format!("lib => ({expression})"), std::slice::from_ref(&self.only().exports))
    }

    fn value(&self, expression: &str) -> Value {
        match self.attempt(expression) {
            Outcome::Returned(value) => value,
            other => panic!("{expression} gave {other:?}"),
        }
    }
}
