//! `BwaMem2Index` against digests of the files of bwa-mem2 at its commit 97978f9, which no package has.

use divsufsort::testing::Random;
use divsufsort_store::{BwaIndex, BwaMem2Index};

use super::{ODD_GENOMES, letters, run, seeded_genome, with_least_memory};
use crate::folder::{Folder, session};

/// What [`DIGEST`] printed after `bwa-mem2 index genome`, for each of the [`genomes`].
const DIGESTS: [&str; 12] = [
    "4cb83ba8cfe85110",
    "7a2fbf36922552a7",
    "28ccc22693efca43",
    "f6192d2f969975bb",
    "8cce298182db51e1",
    "b95a7ed7705a3343",
    "f390a20dcb9df9aa",
    "92b283261100df95",
    "45be296ed140ca64",
    "4642a5c311581e89",
    "728c49dc11a2f183",
    "0c6dc3da52bbfe6e",
];

const DIGEST: &str = "cat genome.{pac,ann,amb,0123,bwt.2bit.64} | sha256sum | head -c 16";

fn genomes() -> Vec<String> {
    let mut genomes = Vec::from(ODD_GENOMES.map(str::to_owned));
    // The rows of both strands end just before, at and after the end of a block.
    genomes.extend([1, 31, 32, 33].map(|len| format!(">a\n{}\n", letters(&mut Random::new(4), len, b"ACGT"))));
    genomes.extend([seeded_genome(1, 5000, 3), seeded_genome(2, 70_000, 300), seeded_genome(3, 900_000, 5)]);
    genomes
}

#[test]
fn the_files_are_those_of_bwa_mem2() {
    let folder = Folder::new();
    let digest = |genome| {
        let index = BwaMem2Index { genome: folder.file("genome", genome), ..BwaMem2Index::default() };
        with_least_memory(|least| BwaMem2Index { memory: Some(least), ..index.clone() }.write(session()));
        run(&folder, DIGEST)
    };
    assert_eq!(Vec::from_iter(genomes().into_iter().map(digest)), DIGESTS);
}

#[test]
fn it_shares_a_prefix_with_bwas_index() {
    let folder = Folder::new();
    let genome = folder.file("genome", ODD_GENOMES[0]);
    BwaIndex { genome: genome.clone(), ..BwaIndex::default() }.write(session()).unwrap();
    BwaMem2Index { genome, ..BwaMem2Index::default() }.write(session()).unwrap();
    super::bwa::expect_bwas(&folder, "genome");
    assert_eq!(run(&folder, DIGEST), DIGESTS[0]);
}
