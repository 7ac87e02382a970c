//! The items of a file to compare against. Their columns are read one after the other, so a row group is held whole.

use divsufsort_store::Result;
use parquet::basic::Type;
use parquet::data_type::{ByteArrayType, DataType, Int32Type, Int64Type};
use serde_json::{Value, json};

use super::table::Table;
use crate::documents::{ID, Item, Sink};

pub fn read(table: &Table, group: usize, sink: &mut impl Sink) -> Result<()> {
    // The count in the footer is not trusted with an allocation, so the list grows with the rows that are read.
    let mut items: Vec<Item> = Vec::new();
    let fields = table.source.fields;
    for (number, field) in fields.iter().enumerate() {
        for leaf in table.leaves.iter().filter(|leaf| leaf.is_under(field)) {
            let mut done = 0;
            table.for_each_row::<ByteArrayType>(group, leaf.number, |row| {
                if done == items.len() {
                    items.push(Item { is_document: true, id: Vec::new(), fields: vec![Vec::new(); fields.len()] });
                }
                items[done].fields[number].extend(row.values.iter().map(|text| text.data().to_vec()));
                done += 1;
                Ok(())
            })?;
        }
    }
    let columns = table.schema().columns();
    let id = columns.iter().position(|column| column.path().parts() == [ID] && column.max_rep_level() == 0);
    let ids = match id.map(|id| (id, columns[id].physical_type())) {
        Some((id, Type::BYTE_ARRAY)) => {
            as_json::<ByteArrayType>(table, group, id, |id| json!(String::from_utf8_lossy(id.data())))?
        }
        Some((id, Type::INT32)) => as_json::<Int32Type>(table, group, id, |id| json!(id))?,
        Some((id, Type::INT64)) => as_json::<Int64Type>(table, group, id, |id| json!(id))?,
        _ => Vec::new(),
    };
    for (item, id) in items.iter_mut().zip(ids) {
        item.id = id.into_bytes();
    }
    table.report_read(group);
    items.iter().try_for_each(|item| sink.item(item))
}

/// The value of each row. A null is empty.
fn as_json<T: DataType>(table: &Table, group: usize, column: usize, json: fn(&T::T) -> Value) -> Result<Vec<String>> {
    let mut values = Vec::new();
    table.for_each_row::<T>(group, column, |row| {
        values.push(row.values.first().map_or(String::new(), |value| json(value).to_string()));
        Ok(())
    })?;
    Ok(values)
}
