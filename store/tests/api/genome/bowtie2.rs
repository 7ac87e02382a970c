//! `Bowtie2Index` against Debian's bowtie2.

use divsufsort::testing::Random;
use divsufsort_store::{Bowtie2Index, Cause};

use super::{ODD_GENOMES, PLACES, expect_same, letters, run, seeded_genome, with_least_memory, write_genome_and_reads};
use crate::folder::{Folder, cause, session};

fn options(folder: &Folder, genomes: &[&str]) -> Bowtie2Index {
    let genomes = genomes.iter().enumerate().map(|(i, genome)| folder.file(&format!("genome{i}"), genome)).collect();
    Bowtie2Index { genomes, prefix: folder.path("ours"), ..Bowtie2Index::default() }
}

#[track_caller]
fn expect_bowties(genomes: &[&str], large_index: bool, offrate: u32, ftabchars: u32) {
    let folder = Folder::new();
    let (offrate, ftabchars, flags) = (Some(offrate), Some(ftabchars), format!("-o {offrate} -t {ftabchars}"));
    Bowtie2Index { large_index, offrate, ftabchars, ..options(&folder, genomes) }.write(session()).unwrap();
    let files = Vec::from_iter((0..genomes.len()).map(|i| format!("genome{i}"))).join(",");
    let (size, extension) = if large_index { ("l", "bt2l") } else { ("s", "bt2") };
    run(&folder, &format!("bowtie2-build-{size} --wrapper basic-0 -q {flags} {files} theirs"));
    for name in ["3", "4", "2", "1", "rev.2", "rev.1"] {
        expect_same(&folder, &format!("ours.{name}.{extension}"), &format!("theirs.{name}.{extension}"), genomes[0]);
    }
}

#[test]
fn the_files_are_bowties() {
    for (i, genome) in ODD_GENOMES.into_iter().enumerate() {
        expect_bowties(&[genome], i % 2 == 1, i as u32, 1 + 2 * i as u32);
    }
    expect_bowties(&[ODD_GENOMES[1], ODD_GENOMES[3]], false, 4, 4);
    expect_bowties(&[&seeded_genome(1, 600_000, 4)], false, 4, 10);
    expect_bowties(&[&seeded_genome(2, 80_000, 1500)], true, 5, 7);
    // A side has 192 rows, or 384 in a large index.
    for len in [1, 2, 31, 32, 190, 191, 192, 193, 383, 384] {
        let genome = format!(">a\n{}\n", letters(&mut Random::new(5), len, b"ACGT"));
        expect_bowties(&[&genome], len > 200, 2, 3);
    }
}

#[test]
fn bowtie2_aligns_reads_with_an_index_of_the_least_budget() {
    for large_index in [false, true] {
        let folder = Folder::new();
        write_genome_and_reads(&folder);
        let index = Bowtie2Index { genomes: vec![folder.path("genome")], large_index, ..options(&folder, &[]) };
        with_least_memory(|least| Bowtie2Index { memory: Some(least), ..index.clone() }.write(session()));
        assert_eq!(run(&folder, "bowtie2 -x ours -f -U reads --no-hd | cut -f1-4"), PLACES);
    }
}

#[test]
fn a_small_index_is_not_left_to_hide_a_large_one() {
    let folder = Folder::new();
    let index = options(&folder, &ODD_GENOMES[..1]);
    index.write(session()).unwrap();
    let error = Bowtie2Index { large_index: true, ..index.clone() }.write(session()).unwrap_err();
    assert_eq!(error.path, Some(folder.path("ours.1.bt2")));
    assert!(matches!(cause(Bowtie2Index { ftabchars: Some(0), ..index }.write(session())), Cause::OutOfRange(..)));
}
