//! `tscheck setup`: installs the support packages ahead of time.

use project::{Error, support};

use crate::process;

pub fn run() -> Result<(), Error> {
    let context = &process::context(None, Vec::new());
    support::typescript_lib(context).and(support::node_types(context)).and(support::browser(context))?;
    process::print(&format!("The support packages are in {}\n", support::folder(context)?.display()))
}
