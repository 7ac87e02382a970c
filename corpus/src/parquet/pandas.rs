//! The index that pandas keeps in the footer.

use parquet::file::metadata::FileMetaData;
use serde_json::Value;

/// What to call the ids that the rows have only by their places, as a range in the footer. They would be lost, or go
/// to other rows, if a row were dropped. Plain row numbers with no name are no ids.
pub fn range_of_ids(file: &FileMetaData) -> Option<String> {
    let entry = file.key_value_metadata()?.iter().find(|entry| entry.key == "pandas")?;
    let description: Value = serde_json::from_str(entry.value.as_ref()?).ok()?;
    let range = description["index_columns"].as_array()?.iter().find(|index| index["kind"] == "range")?;
    match &range["name"] {
        Value::Null if range["start"] == 0 && range["step"] == 1 => None,
        Value::Null => Some(format!("the ids from {} on", range["start"])),
        name => Some(format!("the ids {name}")),
    }
}
