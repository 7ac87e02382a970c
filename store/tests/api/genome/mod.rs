//! The indexes against the aligners' own builders.

mod bowtie2;
mod bwa;
mod bwa_mem2;
mod reader;
mod star;

use std::process::Command;

use divsufsort::testing::Random;
use divsufsort_store::{Cause, Result};

use crate::folder::{Folder, cause};

/// Files that every builder reads as we do, with all that is rare in them.
const ODD_GENOMES: [&str; 5] = [
    ">a one comment\tand more\nACGTNNNNacgtnnRYKM\nNNACGGTCATTGAC\n>b\nNNNN\n>c\t\nNTTGACCAGTAGGACN\n",
    ">empty\n>a  two spaces\nAC-GU*T.ACCGTNN*NAGGCT\n>nothing\n>b\nGATTACAGATTACA\n>last\n",
    ">a\nTTTTTTTTTTTTTTTTTTTTTTTT\n>b\nTTTTTTTTTTTT\n>c\nAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA\n",
    ">same\nGGCATCGATCGGCTAAC\n>twin\nGGCATCGATCGGCTAAC\n>mirror\nGTTAGCCGATCGATGCC\n>end\nTCGGCTAAC\n",
    ">\nACGTTGCATGCAAGTC\n>x\n***\n>y\nCCGTAGCTAGGCTN\n",
];

/// Runs one of Debian's programs in `folder`, and returns what it prints.
fn run(folder: &Folder, command: &str) -> String {
    let output = Command::new("bash").args(["-ec", command]).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{command}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn letters(random: &mut Random, len: usize, alphabet: &[u8]) -> String {
    (0..len).map(|_| char::from(alphabet[random.below(alphabet.len())])).collect()
}

/// FASTA with about `len` letters in so many `records`. It has gaps, lower case, runs, and copies of earlier stretches.
fn seeded_genome(seed: u64, len: usize, records: usize) -> String {
    let mut random = Random::new(seed);
    let mut all = letters(&mut random, 50, b"ACGT");
    while all.len() < len {
        let size = 1 + random.below(len / 20 + 5);
        let from = random.below(all.len());
        all += &match random.below(12) {
            0 => "N".repeat(size / 4),
            1 => letters(&mut random, size.min(40), b"ACGTNRYn"),
            2 => letters(&mut random, 1 + size % 3, b"ACGT").repeat(size / 8),
            3 | 4 => all[from..all.len().min(from + size)].to_owned(),
            _ => letters(&mut random, size, b"ACGTacgt"),
        };
    }
    let mut fasta = String::new();
    for (i, record) in all.as_bytes().chunks(all.len().div_ceil(records)).enumerate() {
        fasta += &format!(">r{i} of seed {seed}\n");
        for line in record.chunks(70) {
            fasta += &format!("{}\n", str::from_utf8(line).unwrap());
        }
    }
    fasta
}

/// Writes a `genome` of two records, and two `reads` that lie at [`PLACES`].
fn write_genome_and_reads(folder: &Folder) {
    let mut random = Random::new(2);
    let [first, second] = [200_000, 100_001].map(|len| letters(&mut random, len, b"ACGTacgt"));
    folder.file("genome", format!(">first\n{}\n{first}\n>second\n{second}\n", "N".repeat(5000)));
    folder.file("reads", format!(">x\n{}\n>y\n{}\n", &first[777..927], &second[90_000..90_100]).to_uppercase());
}

const PLACES: &str = "X\t0\tfirst\t5778\nY\t0\tsecond\t90001\n";

/// Builds an index `within` the least budget that it names.
fn with_least_memory(within: impl Fn(usize) -> Result<()>) {
    let Cause::BudgetTooSmall(least) = cause(within(1)) else { panic!("another cause") };
    within(least).unwrap();
}

#[track_caller]
fn expect_same(folder: &Folder, ours: &str, theirs: &str, genome: &str) {
    let (own, other) = (folder.read(ours), folder.read(theirs));
    let first = own.iter().zip(&other).position(|(a, b)| a != b);
    assert!(
        own == other,
        "{ours} has {} bytes for {}, and differs at {first:?}: {genome:.300?}",
        own.len(),
        other.len()
    );
}
