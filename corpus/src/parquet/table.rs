//! Opening a Parquet file, and reading a column row by row. Pages that have a checksum are verified.

use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use divsufsort_store::Result;
use divsufsort_store::error::{About, malformed, unsupported};
use divsufsort_store::input::Watch;
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;

use super::columns::{self, Leaf};
use super::pandas;
use crate::documents::Source;

/// A value keeps its whole page in memory, and documents can be long. So few rows are read at a time.
pub const ROWS: usize = 64;

pub trait Blame<T> {
    fn blame(self, path: &Path) -> Result<T>;
}

impl<T> Blame<T> for parquet::errors::Result<T> {
    fn blame(self, path: &Path) -> Result<T> {
        self.or_else(|error| {
            let number = match &error {
                ParquetError::External(inner) => inner.downcast_ref().and_then(io::Error::raw_os_error),
                _ => None,
            };
            match number {
                Some(number) => Err(io::Error::from_raw_os_error(number)).about(path),
                None if is_unknown(&error) => {
                    unsupported(path, format!("has a type, an encoding or a codec that is unknown here: {error}"))
                }
                None => malformed(path, format!("truncated or damaged: {error}")),
            }
        })
    }
}

/// Whether the library has met a part of the format that it does not have. Only its message says so.
fn is_unknown(error: &ParquetError) -> bool {
    const KINDS: [&str; 5] = ["Type", "ConvertedType", "TimeUnit", "Encoding", "CompressionCodec"];
    match error {
        ParquetError::General(message) => KINDS.iter().any(|kind| message.starts_with(&format!("Unexpected {kind} "))),
        error => matches!(error, ParquetError::NYI(_)),
    }
}

/// The decoders can panic on a damaged page that has no checksum.
pub fn contained<T>(source: Source, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| malformed(source.path, "damaged: a page cannot be decoded"))
}

/// One row of one column. Each entry has its two levels, and one that is no null or empty list has a value too.
pub struct Row<'a, T> {
    pub values: &'a [T],
    pub definitions: &'a [i16],
    pub repetitions: &'a [i16],
}

pub struct Table<'a> {
    pub source: Source<'a>,
    reader: SerializedFileReader<File>,
    pub watch: Watch,
    pub leaves: Vec<Leaf>,
    /// The number of the column with the text of a shard.
    pub text: usize,
}

impl<'a> Table<'a> {
    pub fn open(source: Source<'a>) -> Result<Self> {
        let path = source.path;
        let file = File::open(path).about(path)?;
        let watch = Watch::new(path, &file)?;
        let reader = SerializedFileReader::new(file).blame(path)?;
        let leaves = columns::leaves(reader.metadata().file_metadata().schema_descr());
        let mut table = Self { source, reader, watch, leaves, text: 0 };
        if !source.has_items {
            table.text = table.text_column(&source.fields[0])?;
        }
        if source.is_rewritten {
            table.expect_nothing_lost()?;
        }
        Ok(table)
    }

    /// A column that has this very name goes before a nested one.
    fn text_column(&self, field: &str) -> Result<usize> {
        let plain = self.leaves.iter().filter(|leaf| leaf.is(field) && !leaf.is_in_list).map(|leaf| leaf.number);
        if let Some(number) = plain.min_by_key(|&number| self.schema().column(number).path().parts().len()) {
            return Ok(number);
        }
        if self.leaves.iter().any(|leaf| leaf.is_under(field) && leaf.is_in_list) {
            let why = format!("the field {field:?} leads into a list, and a document is one string");
            return unsupported(self.source.path, why);
        }
        self.source.lacks(field)
    }

    fn expect_nothing_lost(&self) -> Result<()> {
        let path = self.source.path;
        if let Some(name) = columns::with_unknown_type(self.schema().root_schema()) {
            return unsupported(
                path,
                format!("the column {name:?} has a type that is unknown here, and so cannot be written"),
            );
        }
        if let Some(ids) = pandas::range_of_ids(self.metadata().file_metadata())
            && !self.source.only_annotates
        {
            let advice = "save it with to_parquet(index=True) to keep them, or with index=False";
            return unsupported(
                path,
                format!("pandas keeps {ids} only as a range, which a dropped row would break; {advice}"),
            );
        }
        Ok(())
    }

    pub fn metadata(&self) -> &ParquetMetaData {
        self.reader.metadata()
    }

    pub fn schema(&self) -> &SchemaDescriptor {
        self.metadata().file_metadata().schema_descr()
    }

    pub fn rows(&self, group: usize) -> usize {
        usize::try_from(self.metadata().row_group(group).num_rows()).unwrap_or(0)
    }

    pub fn report_read(&self, group: usize) {
        self.source.report_read(usize::try_from(self.metadata().row_group(group).compressed_size()).unwrap_or(0));
    }

    /// Calls `visit` for each row of a `column`, whose physical type is `T`, in a row `group`.
    pub fn for_each_row<T: DataType>(
        &self,
        group: usize,
        column: usize,
        mut visit: impl FnMut(Row<T::T>) -> Result<()>,
    ) -> Result<()> {
        let path = self.source.path;
        let mut left = self.rows(group);
        if left == 0 {
            return Ok(());
        }
        let defined = self.schema().column(column).max_def_level();
        let reader = self.reader.get_row_group(group).and_then(|group| group.get_column_reader(column));
        let mut reader = get_typed_column_reader::<T>(reader.blame(path)?);
        let (mut values, mut definitions, mut repetitions) = (Vec::new(), Vec::new(), Vec::new());
        while left > 0 {
            self.source.task.session.poll()?;
            let read = reader.read_records(left.min(ROWS), Some(&mut definitions), Some(&mut repetitions), &mut values);
            let (rows @ 1.., _, entries) = read.blame(path)? else {
                return malformed(path, format!("damaged: row group {group} lacks {left} rows"));
            };
            // A column leaves out the levels that can only be 0.
            definitions.resize(entries, 0);
            repetitions.resize(entries, 0);
            let (mut unused_values, mut unused_definitions) = (&values[..], &definitions[..]);
            for repetitions in repetitions.chunk_by(|_, &next| next > 0) {
                let definitions = unused_definitions.split_off(..repetitions.len()).unwrap_or_default();
                let count = definitions.iter().filter(|&&level| level == defined).count();
                visit(Row { values: unused_values.split_off(..count).unwrap_or_default(), definitions, repetitions })?;
            }
            values.clear();
            definitions.clear();
            repetitions.clear();
            left -= rows;
        }
        Ok(())
    }
}
