//! `tscheck setup`: installs the support packages ahead of time.

use crate::error::Error;
use crate::{output, support};

pub fn run() -> Result<(), Error> {
    support::typescript_lib().and(support::node_types()).and(support::browser())?;
    output::print(&format!("The support packages are in {}\n", support::folder()?.display()))
}
