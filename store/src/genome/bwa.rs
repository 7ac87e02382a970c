//! The five files of `bwa index`. Numbers are little-endian, and have 64 bits unless stated.
//!
//! | File | Holds |
//! |---|---|
//! | `.pac`, `.ann`, `.amb` | one strand of the genome, its records and its holes |
//! | `.bwt` | the primary index, and how many bases are at most A, C, G and T. Then the transform of both strands, in words of 32 bits with the first base on top. Before each 128 bases and after the last, how often each base has occurred. |
//! | `.sa` | the same five numbers, the rate, and the length of both strands. Then every 32nd row but row 0. |

use std::io::{self, Write};
use std::path::PathBuf;

use divsufsort::{Dna, DnaBwt};

use super::reader::Genome;
use crate::error::{About, Result, unsupported};
use crate::input::source;
use crate::job::memory;
use crate::options::Limits;
use crate::output::expect_disk;
use crate::output::file::Output;
use crate::output::rule::Rule;
use crate::session::Session;

/// bwa looks for the last of these first, so that one stands only in a whole set.
const KINDS: [&str; 5] = ["pac", "ann", "amb", "sa", "bwt"];
const RATE: usize = 32;

/// Indexing a genome for the aligner bwa.
#[derive(Clone, Debug, Default)]
pub struct BwaIndex {
    /// FASTA, which may be compressed.
    pub genome: PathBuf,
    /// What the names of the files start with, if not the genome's.
    pub prefix: Option<PathBuf>,
    /// The most bytes to use, the genome and its index included.
    pub memory: Option<usize>,
    /// Replace files that are no earlier index of ours.
    pub force: bool,
    /// Take a compressed file that lacks its end marker.
    pub allow_truncated: bool,
}

impl BwaIndex {
    /// Writes the same bytes as `bwa index`.
    pub fn write(&self, session: Session) -> Result<()> {
        if source::is_standard(&self.genome) && self.prefix.is_none() {
            return unsupported(&self.genome, "has no name that the files could start with; give them a prefix");
        }
        let mut rule = Rule::new([&self.genome], self.force);
        let name = |kind: &str| {
            let mut name = self.prefix.as_ref().unwrap_or(&self.genome).as_os_str().to_owned();
            name.push(format!(".{kind}"));
            PathBuf::from(name)
        };
        let destinations =
            KINDS.iter().map(|kind| rule.settle(&name(kind), &format!("bwa {kind}"))).collect::<Result<Vec<_>>>()?;
        let mut outputs = destinations.iter().map(Output::create).collect::<Result<Vec<_>>>()?;
        let [pac, ann, amb, sa, bwt] = &mut outputs[..] else { unreachable!("there are five kinds") };
        let Some(folder) = bwt.destination.folder() else {
            return unsupported(&bwt.destination.path, "must be a file");
        };

        let size = source::metadata(&self.genome).map_or(0, |file| file.len());
        let read = std::cell::Cell::new(0);
        session.observer.step("reading the genome", (size > 0).then_some(0.0));
        let genome = Genome::read(session, &self.genome, self.allow_truncated, &|len| {
            read.set(read.get() + len as u64);
            session.observer.advance((read.get() as f64 / size.max(1) as f64).min(1.0));
        })?;
        let dna = Dna::packed(&genome.packed, genome.len as usize)?.both_strands();
        let memory = self.budget(&dna, genome.packed.capacity())?;
        expect_disk(folder, genome.len * 7 / 4)?;
        pac.write(|out| genome.write_pac(out))?;
        ann.write(|out| genome.write_ann(out))?;
        amb.write(|out| genome.write_amb(out))?;

        session.observer.step("sorting", Some(0.0));
        let advance = |share| session.observer.advance(share);
        let index = session.sorter.share_done(&advance).dna_bwt::<i64>(&dna, RATE, memory).about(&self.genome)?;
        session.observer.step("writing the index", None);
        let header = header(&index, dna.len());
        sa.write(|out| {
            let rows = index.samples[1..].iter().map(|&position| position as u64);
            header
                .into_iter()
                .chain([RATE as u64, dna.len() as u64])
                .chain(rows)
                .try_for_each(|number| out.write_all(&number.to_le_bytes()))
        })?;
        bwt.write(|out| write_numbers(out, header).and_then(|()| write_transform(out, &index.bwt, dna.len())))?;
        Output::finish_together(outputs)
    }

    /// What the sort may take, while the `packed` bytes and the results are held.
    fn budget(&self, dna: &Dna, packed: usize) -> Result<usize> {
        let results = dna.len() / 4 + dna.len() / RATE * 8;
        let limits = Limits { memory: self.memory, scratch: None };
        let given = memory::share_of(&limits, packed + results + dna.least_memory(), &self.genome)?;
        let available = memory::capacity().saturating_sub(results);
        if available < dna.least_memory() {
            return Err(divsufsort::Error::OutOfMemory).about(&self.genome);
        }
        Ok(given.map_or(dna.default_memory(), |given| given - packed - results).min(available))
    }
}

/// How often each base is among the `len` that `packed` holds. Its spare bits are 0.
fn count(packed: &[u8], len: usize) -> [u64; 4] {
    const LOW_BITS: u64 = u64::MAX / 3;
    let (words, rest) = packed.as_chunks();
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let [mut low, mut high, mut both] = [0; 3];
    for word in words.iter().copied().map(u64::from_le_bytes).chain([last]) {
        low += u64::from((word & LOW_BITS).count_ones());
        high += u64::from((word & !LOW_BITS).count_ones());
        both += u64::from((word & word >> 1 & LOW_BITS).count_ones());
    }
    [len as u64 + both - low - high, low - both, high - both, both]
}

fn header(index: &DnaBwt<i64>, len: usize) -> [u64; 5] {
    let [a, c, g, t] = count(&index.bwt, len);
    [index.primary as u64, a, a + c, a + c + g, a + c + g + t]
}

fn write_numbers<const N: usize>(out: &mut impl Write, numbers: [u64; N]) -> io::Result<()> {
    out.write_all(numbers.map(u64::to_le_bytes).as_flattened())
}

fn write_transform(out: &mut impl Write, packed: &[u8], len: usize) -> io::Result<()> {
    let mut counts = [0; 4];
    for (start, block) in (0..).step_by(128).zip(packed.chunks(32)) {
        let mut bytes = [0; 32];
        bytes[..block.len()].copy_from_slice(block);
        bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|word| word.reverse());
        write_numbers(out, counts).and_then(|()| out.write_all(&bytes[..block.len().next_multiple_of(4)]))?;
        counts.iter_mut().zip(count(block, (len - start).min(128))).for_each(|(count, more)| *count += more);
    }
    write_numbers(out, counts)
}
