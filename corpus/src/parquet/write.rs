//! Writing a shard. Its row groups stay as they are, but for the rows that are dropped.

use std::path::Path;
use std::sync::Arc;

use divsufsort_store::Result;
use divsufsort_store::output::Output;
use parquet::basic::Type;
use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96Type,
};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use xxhash_rust::xxh3::Xxh3;

use super::annotation::{Annotation, SCHEMA_KEYS};
use super::table::{Blame, ROWS, Row, Table, contained};
use crate::documents::Source;
use crate::edit::Editor;

/// Returns the hash of the texts that were read.
pub fn write(source: Source, editor: &mut Editor, output: &mut Output) -> Result<u64> {
    contained(source, || {
        let path = &output.destination.path;
        let table = Table::open(source)?;
        let adds_column = editor.only_annotates() && Annotation::find(&table, table.schema())?.is_none();
        let schema = if adds_column { Annotation::added_to(&table)? } else { table.schema().root_schema_ptr() };
        let properties = Arc::new(properties(&table, adds_column));
        let mut file = SerializedFileWriter::new(&mut output.writer, schema, properties).blame(path)?;
        let schema = file.schema_descr().clone();
        let annotation = Annotation::find(&table, &schema)?;
        let mut hasher = Xxh3::new();
        for number in 0..table.metadata().num_row_groups() {
            let first = editor.clone();
            let mut kept = Vec::new();
            for _ in 0..table.rows(number) {
                kept.push(!editor.next(source.path)?.is_dropped());
            }
            let group = Group { table: &table, number, kept, editor: first, output: path };
            // Hugging Face's loader stops at an empty row group.
            if !group.kept.contains(&true) {
                group.for_each_text(&mut hasher, |_| Ok(()))?;
                continue;
            }
            let mut columns = file.next_row_group().blame(path)?;
            for (index, leaf) in schema.columns().iter().enumerate() {
                let mut column = columns.next_column().blame(path)?.expect("the schema has this column");
                match (leaf.physical_type(), annotation.filter(|annotation| annotation.column == index)) {
                    _ if index == table.text => group.write_texts(&mut hasher, &mut column),
                    (Type::INT32, Some(annotation)) => group.write_ranges::<Int32Type>(annotation, &mut column),
                    (_, Some(annotation)) => group.write_ranges::<Int64Type>(annotation, &mut column),
                    (Type::BOOLEAN, _) => group.copy::<BoolType>(index, &mut column),
                    (Type::INT32, _) => group.copy::<Int32Type>(index, &mut column),
                    (Type::INT64, _) => group.copy::<Int64Type>(index, &mut column),
                    (Type::INT96, _) => group.copy::<Int96Type>(index, &mut column),
                    (Type::FLOAT, _) => group.copy::<FloatType>(index, &mut column),
                    (Type::DOUBLE, _) => group.copy::<DoubleType>(index, &mut column),
                    (Type::BYTE_ARRAY, _) => group.copy::<ByteArrayType>(index, &mut column),
                    (Type::FIXED_LEN_BYTE_ARRAY, _) => group.copy::<FixedLenByteArrayType>(index, &mut column),
                }?;
                column.close().blame(path)?;
            }
            columns.close().blame(path)?;
            table.report_read(number);
        }
        file.close().blame(path)?;
        table.watch.expect_unchanged().map(|()| hasher.digest())
    })
}

/// The footer's keys, and each column's codec and use of a dictionary. A column that is added gets the text's codec.
fn properties(table: &Table, adds_column: bool) -> WriterProperties {
    let mut keys = table.metadata().file_metadata().key_value_metadata().cloned();
    if let Some(keys) = keys.as_mut().filter(|_| adds_column) {
        keys.retain(|entry| !SCHEMA_KEYS.contains(&&*entry.key));
    }
    // The size of a page is looked at once for each batch.
    let mut properties = WriterProperties::builder().set_key_value_metadata(keys).set_write_batch_size(ROWS);
    if let Some(group) = table.metadata().row_groups().iter().max_by_key(|group| group.num_rows()) {
        properties = properties.set_compression(group.column(table.text).compression());
        for column in group.columns() {
            properties = properties
                .set_column_compression(column.column_path().clone(), column.compression())
                .set_column_dictionary_enabled(column.column_path().clone(), column.dictionary_page_offset().is_some());
        }
    }
    properties.build()
}

struct Group<'a> {
    table: &'a Table<'a>,
    number: usize,
    /// For each row.
    kept: Vec<bool>,
    /// It stands before the first row.
    editor: Editor<'a>,
    output: &'a Path,
}

impl Group<'_> {
    fn copy<T: DataType>(&self, index: usize, column: &mut SerializedColumnWriter) -> Result<()> {
        let mut batch = Batch::<T>::new(column.typed(), self.output);
        let mut kept = self.kept.iter();
        self.table.for_each_row::<T>(self.number, index, |row| {
            if kept.next() == Some(&true) { batch.push(row) } else { Ok(()) }
        })?;
        batch.flush()
    }

    fn for_each_text(&self, hasher: &mut Xxh3, mut visit: impl FnMut(Row<ByteArray>) -> Result<()>) -> Result<()> {
        self.table.for_each_row::<ByteArrayType>(self.number, self.table.text, |row| {
            super::hash_text(hasher, row.values.first().map(ByteArray::data));
            visit(row)
        })
    }

    fn write_texts(&self, hasher: &mut Xxh3, column: &mut SerializedColumnWriter) -> Result<()> {
        let mut batch = Batch::<ByteArrayType>::new(column.typed(), self.output);
        let mut editor = self.editor.clone();
        self.for_each_text(hasher, |row| match editor.next(self.table.source.path)? {
            edit if edit.is_dropped() => Ok(()),
            edit if edit.only_annotates || edit.ranges.is_empty() => batch.push(row),
            edit => {
                let left = Vec::from_iter(edit.kept().map(|stretch| &edit.text[stretch])).concat();
                batch.push(Row { values: &[left.into()], ..row })
            }
        })?;
        batch.flush()
    }

    fn write_ranges<T>(&self, annotation: Annotation, column: &mut SerializedColumnWriter) -> Result<()>
    where
        T: DataType<T: Copy + TryInto<usize> + TryFrom<usize>>,
    {
        let table = self.table;
        let mut batch = Batch::<T>::new(column.typed(), self.output);
        let mut editor = self.editor.clone();
        let mut write = |earlier: Option<Row<T::T>>| match (editor.next(table.source.path)?, earlier) {
            (edit, _) if edit.is_dropped() => Ok(()),
            (edit, Some(row)) if edit.ranges.is_empty() => batch.push(row),
            (edit, earlier) => {
                let earlier = earlier.map_or(Ok(Vec::new()), |row| Annotation::decode(table, &row))?;
                annotation.encode(table, &edit.annotation(earlier), |row| batch.push(row))
            }
        };
        if annotation.column < table.schema().num_columns() {
            table.for_each_row::<T>(self.number, annotation.column, |row| write(Some(row)))?;
        } else {
            self.kept.iter().try_for_each(|_| write(None))?;
        }
        batch.flush()
    }
}

/// Gathers a few rows for one write.
struct Batch<'a, 'w, T: DataType> {
    writer: &'a mut ColumnWriterImpl<'w, T>,
    path: &'a Path,
    values: Vec<T::T>,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
}

impl<'a, 'w, T: DataType> Batch<'a, 'w, T> {
    fn new(writer: &'a mut ColumnWriterImpl<'w, T>, path: &'a Path) -> Self {
        Self { writer, path, values: Vec::new(), definitions: Vec::new(), repetitions: Vec::new() }
    }

    fn push(&mut self, row: Row<T::T>) -> Result<()> {
        self.values.extend_from_slice(row.values);
        self.definitions.extend(row.definitions);
        self.repetitions.extend(row.repetitions);
        if self.definitions.len() >= ROWS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let column = self.writer.get_descriptor();
        let definitions = (column.max_def_level() > 0).then_some(&self.definitions[..]);
        let repetitions = (column.max_rep_level() > 0).then_some(&self.repetitions[..]);
        if !self.definitions.is_empty() {
            self.writer.write_batch(&self.values, definitions, repetitions).blame(self.path)?;
        }
        self.values.clear();
        self.definitions.clear();
        self.repetitions.clear();
        Ok(())
    }
}
