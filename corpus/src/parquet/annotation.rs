//! The column of ranges: for each row, a list of pairs of offsets.

use std::sync::Arc;

use divsufsort_store::Result;
use divsufsort_store::error::malformed;
use parquet::basic::{Repetition, Type as Physical};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::table::{Blame, Row, Table};
use crate::documents::ANNOTATION;

/// The keys under which programs keep a schema of their own in the footer. It would lack a column that is added.
/// That of pandas is not among them: it may hold the ids, and need not list every column.
pub const SCHEMA_KEYS: [&str; 7] = [
    "ARROW:schema",
    "huggingface",
    "org.apache.spark.sql.parquet.row.metadata",
    "parquet.avro.schema",
    "avro.schema",
    "iceberg.schema",
    "pig.schema",
];

/// Where the ranges are in a schema, and the levels that they are written with.
#[derive(Clone, Copy)]
pub struct Annotation {
    pub column: usize,
    /// The definition level of an empty list, and that of an offset.
    empty: i16,
    offset: i16,
}

impl Annotation {
    pub fn find(table: &Table, schema: &SchemaDescriptor) -> Result<Option<Self>> {
        let columns =
            Vec::from_iter((0..schema.num_columns()).filter(|&i| schema.get_column_root(i).name() == ANNOTATION));
        let Some(&column) = columns.first() else { return Ok(None) };
        let leaf = schema.column(column);
        if columns.len() > 1
            || leaf.max_rep_level() != 2
            || !matches!(leaf.physical_type(), Physical::INT32 | Physical::INT64)
        {
            return refuse(table);
        }
        let mut node = schema.get_column_root(column);
        let mut empty = 0;
        while node.get_basic_info().repetition() != Repetition::REPEATED {
            empty += i16::from(node.is_optional());
            node = &node.get_fields()[0];
        }
        Ok(Some(Self { column, empty, offset: leaf.max_def_level() }))
    }

    /// The table's schema with a column of ranges at its end.
    pub fn added_to(table: &Table) -> Result<TypePtr> {
        let list =
            |name: &str, item: &str| format!("optional group {name} (LIST) {{ repeated group list {{ {item} }} }}");
        let message = format!("message added {{ {} }}", list(ANNOTATION, &list("element", "optional int64 element;")));
        let root = table.schema().root_schema();
        let with_ranges = parse_message_type(&message).and_then(|added| {
            Type::group_type_builder(root.name()).with_fields([root.get_fields(), added.get_fields()].concat()).build()
        });
        with_ranges.map(Arc::new).blame(table.source.path)
    }

    pub fn decode<T: Copy + TryInto<usize>>(table: &Table, row: &Row<T>) -> Result<Vec<[usize; 2]>> {
        let offsets = row.values.iter().map(|&offset| offset.try_into().ok()).collect::<Option<Vec<_>>>();
        let are_pairs = row.values.len() == row.repetitions.len()
            && row.repetitions.chunk_by(|_, &next| next == 2).all(|pair| pair.len() == 2);
        match offsets {
            Some(offsets) if are_pairs || offsets.is_empty() => Ok(offsets.as_chunks().0.into()),
            _ => refuse(table),
        }
    }

    /// Lends `ranges` as a row.
    pub fn encode<T: TryFrom<usize>>(
        self,
        table: &Table,
        ranges: &[[usize; 2]],
        put: impl FnOnce(Row<T>) -> Result<()>,
    ) -> Result<()> {
        if ranges.is_empty() {
            return put(Row { values: &[], definitions: &[self.empty], repetitions: &[0] });
        }
        let values = ranges.as_flattened().iter().map(|&offset| offset.try_into().ok()).collect::<Option<Vec<T>>>();
        let Some(values) = values else { return refuse(table) };
        let mut repetitions = [1, 2].repeat(ranges.len());
        repetitions[0] = 0;
        put(Row { values: &values, definitions: &vec![self.offset; values.len()], repetitions: &repetitions })
    }
}

fn refuse<T>(table: &Table) -> Result<T> {
    malformed(table.source.path, format!("the column {ANNOTATION} is no list of pairs of offsets"))
}
