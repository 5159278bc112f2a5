//! `tscheck setup`: installs the support packages ahead of time.

use crate::{output, support};

pub fn run() -> Result<(), String> {
    for find in [support::typescript_lib, support::node_types, support::jsdom] {
        find()?;
    }
    output::print(&format!("The support packages are in {}\n", support::folder()?.display()))
}
