//! A genome that has been read: its bases, its records and its gaps, each in a scratch file.
//!
//! So names and gaps take no memory, however many there are. Positions count the letters of all records, end to end.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::error::{About, Result};
use crate::input::source::nameless;
use crate::system;

#[derive(Default)]
pub struct Record {
    /// The line after the `>`, without the white space at its start.
    pub header: Vec<u8>,
    /// The name is so many bytes of the header.
    pub name_len: usize,
    pub start: u64,
    pub len: u64,
    /// How many gaps lie in it.
    pub gaps: u64,
    pub ends_file: bool,
}

impl Record {
    pub fn name(&self) -> &[u8] {
        &self.header[..self.name_len]
    }
}

/// A run of one letter that is no base, within one record.
#[derive(Clone, Copy)]
pub struct Gap {
    pub start: u64,
    pub len: u64,
    pub letter: u8,
}

pub struct Genome<'a> {
    /// The letters of all records, and those of the longest.
    pub len: u64,
    pub longest: u64,
    pub records: u64,
    pub gaps: u64,
    /// The letters in gaps.
    pub gap_len: u64,
    /// The size of the inputs, after decompression.
    pub fasta_bytes: u64,
    /// Where the scratch files are.
    pub folder: &'a Path,
    /// Four bases to a byte, the first on top. In a gap they are those that bwa draws at random.
    packed_file: BufWriter<File>,
    record_file: BufWriter<File>,
    gap_file: BufWriter<File>,
}

impl<'a> Genome<'a> {
    pub fn empty(folder: &'a Path) -> Result<Self> {
        let file = || nameless(folder).map(BufWriter::new);
        Ok(Self {
            len: 0,
            longest: 0,
            records: 0,
            gaps: 0,
            gap_len: 0,
            fasta_bytes: 0,
            folder,
            packed_file: file()?,
            record_file: file()?,
            gap_file: file()?,
        })
    }

    pub fn add_packed(&mut self, packed: &[u8]) -> Result<()> {
        self.packed_file.write_all(packed).about(self.folder)
    }

    pub fn add_record(&mut self, record: &Record) -> Result<()> {
        let Record { header, name_len, start, len, gaps, ends_file } = record;
        self.records += 1;
        self.len += len;
        self.longest = self.longest.max(*len);
        let numbers = [header.len() as u64, *name_len as u64, *start, *len, *gaps, u64::from(*ends_file)];
        write_numbers(&mut self.record_file, numbers).about(self.folder)?;
        self.record_file.write_all(header).about(self.folder)
    }

    pub fn add_gap(&mut self, Gap { start, len, letter }: Gap) -> Result<()> {
        self.gaps += 1;
        self.gap_len += len;
        write_numbers(&mut self.gap_file, [start, len, letter.into()]).about(self.folder)
    }

    /// Ends the adding.
    pub fn flush(&mut self) -> Result<()> {
        for file in [&mut self.packed_file, &mut self.record_file, &mut self.gap_file] {
            file.flush().about(self.folder)?;
        }
        Ok(())
    }

    /// Fills the start of `packed` with all the bases.
    pub fn read_packed(&self, packed: &mut [u8]) -> Result<()> {
        system::read_at(self.packed_file.get_ref(), 0, &mut packed[..self.len.div_ceil(4) as usize]).about(self.folder)
    }

    /// Calls `visit` for each record, with the gaps in it. Those that it leaves are skipped.
    pub fn for_each_record(&self, mut visit: impl FnMut(&Record, &mut Gaps) -> Result<()>) -> Result<()> {
        let open = |file| system::rewound(file).map(BufReader::new).about(self.folder);
        let mut records = open(self.record_file.get_ref())?;
        let mut gaps = Gaps { file: open(self.gap_file.get_ref())?, left: 0, folder: self.folder };
        let mut header = Vec::new();
        for _ in 0..self.records {
            let [header_len, name_len, start, len, gap_count, ends_file] =
                read_numbers(&mut records).about(self.folder)?;
            header.resize(header_len as usize, 0);
            records.read_exact(&mut header).about(self.folder)?;
            let record =
                Record { header, name_len: name_len as usize, start, len, gaps: gap_count, ends_file: ends_file == 1 };
            gaps.left = gap_count;
            visit(&record, &mut gaps)?;
            while gaps.take()?.is_some() {}
            header = record.header;
        }
        Ok(())
    }
}

/// The gaps of one record.
pub struct Gaps<'a> {
    file: BufReader<&'a File>,
    left: u64,
    folder: &'a Path,
}

impl Gaps<'_> {
    /// The next one.
    pub fn take(&mut self) -> Result<Option<Gap>> {
        if self.left == 0 {
            return Ok(None);
        }
        self.left -= 1;
        let [start, len, letter] = read_numbers(&mut self.file).about(self.folder)?;
        Ok(Some(Gap { start, len, letter: letter as u8 }))
    }
}

/// Each is little-endian, in 64 bits.
pub fn write_numbers<const N: usize>(out: &mut impl Write, numbers: [u64; N]) -> io::Result<()> {
    out.write_all(numbers.map(u64::to_le_bytes).as_flattened())
}

fn read_numbers<const N: usize>(file: &mut impl Read) -> io::Result<[u64; N]> {
    let mut bytes = [[0; 8]; N];
    file.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.map(u64::from_le_bytes))
}
