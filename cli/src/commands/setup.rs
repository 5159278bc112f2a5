//! `tscheck setup`: installs the support packages ahead of time.

use crate::{output, support};

pub fn run() -> Result<(), String> {
    support::typescript_lib().and(support::node_types()).and(support::browser())?;
    output::print(&format!("The support packages are in {}\n", support::folder()?.display()))
}
