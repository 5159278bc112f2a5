//! Reads back the JSON files that tscheck writes.

use project::Error;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The error goes on from the file's name.
pub fn parse<T: DeserializeOwned>(text: &str, version: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a version")]
    struct Head {
        version: Value,
    }
    let unreadable = |error| Error::Settings(format!("cannot be read: {error}"));
    match serde_json::from_str::<Head>(text).map_err(unreadable)?.version {
        found if found == version => serde_json::from_str(text).map_err(unreadable),
        Value::Number(found) => {
            Err(Error::Settings(format!("has version {found} of its format, and this tscheck reads version {version}")))
        }
        _ => Err(Error::Settings("is in another format than tscheck's own".to_owned())),
    }
}
