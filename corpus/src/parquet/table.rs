//! Opening a Parquet file, and reading a column row by row. Pages that have a checksum are verified.

use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use divsufsort_store::Result;
use divsufsort_store::error::{About, malformed};
use divsufsort_store::input::source::Watch;
use parquet::basic::Type;
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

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
                None => malformed(path, format!("truncated or damaged: {error}")),
            }
        })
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
    /// The number of the column with the text.
    pub text: usize,
}

impl<'a> Table<'a> {
    pub fn open(source: Source<'a>) -> Result<Self> {
        let path = source.path;
        let file = File::open(path).about(path)?;
        let watch = Watch::new(path, &file)?;
        let table = Self { source, reader: SerializedFileReader::new(file).blame(path)?, watch, text: 0 };
        match source.fields.iter().find_map(|field| table.strings_of(field)) {
            Some(text) => Ok(Self { text, ..table }),
            None => source.lacks(&source.fields[0]),
        }
    }

    /// The column of strings that has this name, or else this dotted path. For items it may be a list of strings.
    pub fn strings_of(&self, field: &str) -> Option<usize> {
        let columns = self.schema().columns();
        // A list is written as its name and one or two levels more.
        let is_under = |column: &ColumnDescPtr, levels: usize| {
            let parts = column.path().parts();
            parts.len() > levels && parts[..parts.len() - levels].join(".") == field
        };
        let is_list = |column: &ColumnDescPtr| {
            self.source.has_items && column.max_rep_level() == 1 && (0..=2).any(|levels| is_under(column, levels))
        };
        let is_plain = |column: &ColumnDescPtr| column.max_rep_level() == 0 && is_under(column, 0);
        let is_only_leaf = columns.iter().filter(|column| is_list(column)).count() == 1;
        let fitting = (0..columns.len()).filter(|&i| columns[i].physical_type() == Type::BYTE_ARRAY);
        fitting
            .filter(|&i| is_plain(&columns[i]) || (is_only_leaf && is_list(&columns[i])))
            .min_by_key(|&i| columns[i].path().parts().len())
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
        (self.source.on_read)(usize::try_from(self.metadata().row_group(group).compressed_size()).unwrap_or(0));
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
            self.source.session.poll()?;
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
