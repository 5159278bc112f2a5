//! Why a phase could not run on an entry that had loaded.

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    NoEnvironment(project::Error),
    #[error("the library's process ended while it was being read: {0}")]
    ReaderEnded(String),
    #[error("the library's use could not be recorded: {0}")]
    NoRecords(std::io::Error),
    #[error("no process could take the calls: {0}")]
    NoCaller(snapshot::Error),
    #[error("no process could replay the witnesses: {0}")]
    NoReplayer(snapshot::Error),
}
