//! The engine as a library: no binary, and a working folder that is not the process' own.

use std::path::Path;
use std::sync::Arc;

use gate::{Config, Settings};
use project::Context;
use project::target::Request;
use tscheck_engine::{Fixes, Job, Session};

fn check_and_fix() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib.js"), "exports.size = () => 1;").unwrap();
    std::fs::write(folder.path().join("lib.d.ts"), "export function size(): string;").unwrap();
    let mut context = Context::new(folder.path());
    context.support = Path::new(env!("CARGO_MANIFEST_DIR")).parent().map(Path::to_owned);
    let context = Arc::new(context);

    let request = Request::parse(&["lib".to_owned()], &context).unwrap().remove(0);
    let terms = Config::default().terms(&request, Settings::default(), &context);
    let (job, session) = (Job::new(request, terms, &context), Session::new(context.clone()));
    let [finding] = session.check(&job).findings.try_into().unwrap();
    assert_eq!((&*finding.id, &*finding.declaration.file), ("return-type:size()", "lib.d.ts"));

    let job = Job { fixes: Fixes { fix: true, ..Fixes::default() }, ..job };
    assert_eq!(session.fix(&[job]).settle(&context)[0].repaired.len(), 1);
    assert_eq!(std::fs::read_to_string(folder.path().join("lib.d.ts")).unwrap(), "export function size(): number;");
}

#[test]
fn a_session_checks_and_fixes() {
    std::thread::Builder::new().stack_size(source::STACK_BYTES).spawn(check_and_fix).unwrap().join().unwrap();
}
