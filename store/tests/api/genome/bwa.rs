//! `BwaIndex` against Debian's bwa.

use divsufsort::testing::Random;
use divsufsort_store::{BwaIndex, Cause, Result};

use super::{ODD_GENOMES, PLACES, expect_same, letters, run, seeded_genome, with_least_memory, write_genome_and_reads};
use crate::folder::{Folder, cause, session};

pub fn index(folder: &Folder, genome: impl AsRef<[u8]>) -> Result<()> {
    BwaIndex { genome: folder.file("genome", genome), ..BwaIndex::default() }.write(session())
}

/// Our files must be those that bwa makes of the file `clean`.
#[track_caller]
pub fn expect_bwas(folder: &Folder, clean: &str) {
    run(folder, &format!("bwa index -p theirs {clean}"));
    let genome = String::from_utf8_lossy(&folder.read("genome")).into_owned();
    for kind in ["pac", "ann", "amb", "bwt", "sa"] {
        expect_same(folder, &format!("genome.{kind}"), &format!("theirs.{kind}"), &genome);
    }
}

#[test]
fn the_files_are_bwas() {
    let folder = Folder::new();
    let others = [
        ">a\nA",
        ">a x\r\nACGT\r\nGGN\r\n\r\n>b\r\nTT\r\n",
        "\u{feff}>a\nACGTACGT\n",
        "\n\n>a\nACGTTGCAACGTTGCA\n>b\nACGT\n",
        "@read 1\nACGTN\n+\nIIII@\n@other\nGG\n+other\n>I\n",
        &seeded_genome(1, 400_000, 7),
    ];
    for genome in ODD_GENOMES.into_iter().chain(others) {
        index(&folder, genome).unwrap();
        expect_bwas(&folder, "genome");
    }
    // The words of the transform and its counts end at multiples of 16 and of 128, and the samples at those of 32.
    for len in [7, 8, 15, 16, 17, 63, 64, 65, 128] {
        index(&folder, format!(">a\n{}\n", letters(&mut Random::new(3), len, b"ACGT"))).unwrap();
        expect_bwas(&folder, "genome");
    }
}

#[test]
fn other_files_are_neither_replaced_nor_left_to_hide_the_index() {
    let folder = Folder::new();
    folder.file("genome.sa", "mine");
    assert!(matches!(cause(index(&folder, ">a\nAC\n")), Cause::Exists));
    let older = folder.file("genome.64.bwt", "older");
    assert_eq!(index(&folder, ">a\nAC\n").unwrap_err().path, Some(older));
    assert_eq!(folder.names(), ["genome", "genome.64.bwt", "genome.sa"]);
}

#[test]
fn bwa_aligns_reads_with_an_index_of_the_least_budget() {
    let folder = Folder::new();
    write_genome_and_reads(&folder);
    let genome = folder.path("genome");
    with_least_memory(|least| {
        BwaIndex { genome: genome.clone(), memory: Some(least), ..BwaIndex::default() }.write(session())
    });
    expect_bwas(&folder, "genome");
    assert_eq!(run(&folder, "bwa mem genome reads | grep -v ^@ | cut -f1-4"), PLACES);
}
