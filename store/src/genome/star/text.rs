//! The text whose suffix array, read backwards, is STAR's.
//!
//! STAR's order is A < C < G < T < N < spacer, and suffixes that are equal up to a spacer go by position. Ours is that
//! of a collection of strings: the 0 that ends a string is least, and an earlier one is less than a later one. So each
//! letter of STAR's becomes 5 less itself, one 0 stands for all the spacers after a record, and the records come last
//! first. STAR has the forward strands and then the reverse ones in the opposite order, which gives:
//!
//! ```text
//! reverse 1, 0, ..., reverse n, 0, forward n, 0, ..., forward 1, 0, and more zeros
//! ```

use std::hint::select_unpredictable;
use std::io::{self, Read, Write};

use super::shape::Shape;
use crate::error::Result;
use crate::genome::bases::Bases;
use crate::genome::driver::Job;
use crate::output::file::Output;

/// STAR's code for it, from which ours are subtracted.
const SPACER: u8 = 5;

/// Our symbol for N. The bases are greater.
pub const N: u8 = 1;

/// So many zeros follow the strings, so that a prefix can be read anywhere.
const SPARE: usize = 16;

/// The text is cut into so many spans, whose table stays in a core's cache.
const SPANS: usize = 1 << 12;

/// A record's place on one strand.
#[derive(Clone, Copy)]
struct Strand {
    /// In our text.
    start: usize,
    /// In STAR's two strands.
    position: u64,
}

pub struct Text {
    symbols: Vec<u8>,
    shape: Shape,
    /// For each record where its reverse strand starts in our text, and where it starts in `Genome`. One more pair ends
    /// the list.
    starts: Vec<[u64; 2]>,
    /// For each block of 2^`block_bits` symbols among the reverse strands, the record of the first.
    directory: Vec<usize>,
    block_bits: u32,
    /// For each span of 2^`span_bits` symbols that lies in one strand of one record, its entries less their starts.
    addends: Vec<Option<u64>>,
    span_bits: u32,
    /// What turns a position on the reverse strand into an entry, which has a bit for that strand.
    to_reverse_strand: u64,
    /// How many suffixes STAR keeps.
    pub kept: u64,
}

impl Text {
    /// It takes no memory until it is [loaded](Self::load).
    pub fn zeroed(job: &Job, shape: Shape) -> Result<Self> {
        let records = job.in_memory(job.genome.records)?;
        let half = job.in_memory(job.genome.len + job.genome.records)?;
        let block_bits = (half / records.max(1 << 12) + 1).ilog2() + 1;
        Ok(Self {
            symbols: job.zeroed(2 * half + SPARE)?,
            shape,
            starts: job.zeroed(records + 1)?,
            directory: job.zeroed((half >> block_bits) + 2)?,
            block_bits,
            addends: vec![None; SPANS],
            span_bits: (2 * half / SPANS + 1).ilog2() + 1,
            to_reverse_strand: (1 << shape.position_bits()) - shape.padded_len,
            kept: 0,
        })
    }

    pub fn memory(&self) -> usize {
        self.symbols.len() + size_of_val(&self.starts[..]) + size_of_val(&self.directory[..])
    }

    pub fn symbols(&self) -> &[u8] {
        &self.symbols
    }

    /// The symbols of one strand of all records, with their zeros.
    fn half(&self) -> usize {
        (self.symbols.len() - SPARE) / 2
    }

    /// The packed bases that this holds meanwhile are less than the least budget of the sort.
    pub fn load(&mut self, job: &Job) -> Result<()> {
        let mut packed = Bases::zeroed(job, job.genome.len as usize)?;
        job.genome.read_packed(packed.bytes_mut())?;
        let half = self.half();
        let mut index = 0;
        job.genome.for_each_record(|record, gaps| {
            job.session.poll()?;
            let [start, position] = self.starts[index];
            self.starts[index + 1] = [start + record.len + 1, self.shape.next_start(position + record.len)];
            let [reverse, forward] = self.strands(index);
            let len = record.len as usize;
            let (reverse_half, forward_half) = self.symbols.split_at_mut(half);
            let letters = &mut forward_half[forward.start - half..][..len];
            packed.unpack(record.start as usize, letters);
            for letter in letters.iter_mut() {
                *letter = SPACER - *letter;
            }
            while let Some(gap) = gaps.take()? {
                letters[(gap.start - record.start) as usize..][..gap.len as usize].fill(N);
            }
            for (own, &letter) in reverse_half[reverse.start..][..len].iter_mut().zip(letters.iter().rev()) {
                // A and T are 5 and 2, and C and G are 4 and 3.
                *own = if letter == N { N } else { 7 - letter };
            }
            self.kept += self.count_kept(reverse, len) + self.count_kept(forward, len);
            index += 1;
            Ok(())
        })?;
        let mut record = 0;
        for (block, first) in self.directory.iter_mut().enumerate() {
            while record + 1 < index && self.starts[record + 1][0] <= (block as u64) << self.block_bits {
                record += 1;
            }
            *first = record;
        }
        for record in 0..index {
            let len = (self.starts[record + 1][0] - self.starts[record][0]) as usize;
            for Strand { start, .. } in self.strands(record) {
                for span in start.div_ceil(1 << self.span_bits)..(start + len) >> self.span_bits {
                    self.addends[span] = Some(self.looked_up_entry(start).wrapping_sub(start as u64));
                }
            }
        }
        Ok(())
    }

    /// The reverse and the forward strand of the record with this `index`.
    #[inline]
    fn strands(&self, index: usize) -> [Strand; 2] {
        let ([start, position], [next, _]) = (self.starts[index], self.starts[index + 1]);
        let len = next - start - 1;
        [
            Strand { start: start as usize, position: 2 * self.shape.padded_len - position - len },
            Strand { start: 2 * self.half() - next as usize, position },
        ]
    }

    fn count_kept(&self, strand: Strand, len: usize) -> u64 {
        let symbols = &self.symbols[strand.start..][..len];
        let count = match self.shape.distance {
            1 => len - memchr::memchr_iter(N, symbols).count(),
            distance => {
                let first = self.distance_from_end(strand.position) % distance;
                symbols.iter().skip(first as usize).step_by(distance as usize).filter(|&&symbol| symbol > N).count()
            }
        };
        count as u64
    }

    fn distance_from_end(&self, position: u64) -> u64 {
        2 * self.shape.padded_len - 1 - position
    }

    /// Whether STAR keeps the suffix at `start`, which begins with a base.
    pub fn keeps(&self, start: usize) -> bool {
        self.distance_from_end(self.position(start)).is_multiple_of(self.shape.distance)
    }

    /// STAR's entry for that suffix.
    #[inline]
    pub fn entry(&self, start: usize) -> u64 {
        match self.addends[start >> self.span_bits] {
            Some(addend) => addend.wrapping_add(start as u64),
            None => self.looked_up_entry(start),
        }
    }

    #[inline(never)]
    fn looked_up_entry(&self, start: usize) -> u64 {
        self.position(start) + u64::from(start < self.half()) * self.to_reverse_strand
    }

    /// Where that suffix is in STAR's two strands.
    #[inline]
    fn position(&self, start: usize) -> u64 {
        let is_forward = start >= self.half();
        // The halves mirror each other, so one list serves both.
        let mirrored = select_unpredictable(is_forward, 2 * self.half() - 1 - start, start);
        let block = mirrored >> self.block_bits;
        let (first, last) = (self.directory[block], self.directory[block + 1]);
        let mut index = first;
        if first < last {
            index += self.starts[first + 1..=last].partition_point(|&[own, _]| own <= mirrored as u64);
        }
        let [reverse, forward] = self.strands(index).map(|strand| strand.position.wrapping_sub(strand.start as u64));
        select_unpredictable(is_forward, forward, reverse).wrapping_add(start as u64)
    }

    /// Writes `Genome`.
    pub fn write_genome(&self, job: &Job, output: &mut Output) -> Result<()> {
        job.session.observer.step("writing the genome", Some(0.0));
        let mut letters = Vec::new();
        for (index, pair) in self.starts.windows(2).enumerate() {
            let [[start, position], [next_start, next_position]] = [pair[0], pair[1]];
            let len = next_start - start - 1;
            let [_, forward] = self.strands(index);
            for chunk in self.symbols[forward.start..][..len as usize].chunks(1 << 17) {
                letters.clear();
                letters.extend(chunk.iter().map(|symbol| SPACER - symbol));
                output.write(|out| out.write_all(&letters))?;
            }
            output
                .write(|out| io::copy(&mut io::repeat(SPACER).take(next_position - position - len), out).map(drop))?;
            job.session.observer.advance(next_position as f64 / self.shape.padded_len as f64);
            job.session.poll()?;
        }
        Ok(())
    }
}
