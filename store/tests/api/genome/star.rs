//! `StarIndex` against Debian's STAR.

use divsufsort_store::StarIndex;

use super::{ODD_GENOMES, PLACES, expect_same, run, seeded_genome, with_least_memory, write_genome_and_reads};
use crate::folder::{Folder, session};

const FILES: [&str; 7] =
    ["chrName.txt", "chrStart.txt", "chrLength.txt", "chrNameLength.txt", "Genome", "SA", "SAindex"];

#[track_caller]
fn expect_stars(genomes: &[&str], prefix_len: u32, bin_bits: u32, distance: u32) {
    let folder = Folder::new();
    let index = StarIndex {
        genomes: genomes.iter().enumerate().map(|(i, genome)| folder.file(&format!("genome{i}"), genome)).collect(),
        folder: folder.path("new/ours"),
        sa_index_nbases: Some(prefix_len),
        chr_bin_nbits: Some(bin_bits),
        sa_sparse_d: Some(distance),
        ..StarIndex::default()
    };
    with_least_memory(|least| StarIndex { memory: Some(least), ..index.clone() }.write(session()));
    let files = Vec::from_iter(index.genomes.iter().map(|path| path.to_str().unwrap())).join(" ");
    let flags =
        format!("--genomeSAindexNbases {prefix_len} --genomeChrBinNbits {bin_bits} --genomeSAsparseD {distance}");
    run(&folder, &format!("STAR --runMode genomeGenerate --genomeDir theirs --genomeFastaFiles {files} {flags}"));
    for name in FILES {
        expect_same(&folder, &format!("new/ours/{name}"), &format!("theirs/{name}"), genomes[0]);
    }
    // With more memory it is sorted all at once.
    StarIndex { folder: folder.path("whole"), ..index }.write(session()).unwrap();
    run(&folder, "diff -r whole new/ours");
    run(&folder, "cmp <(tail -n +2 new/ours/genomeParameters.txt) <(tail -n +2 theirs/genomeParameters.txt)");
}

#[test]
fn the_files_are_stars() {
    for (i, genome) in ODD_GENOMES.into_iter().enumerate() {
        expect_stars(&[genome], 2, 1 + i as u32, 1);
    }
    expect_stars(&[ODD_GENOMES[3], &seeded_genome(4, 3000, 2)], 4, 18, 1);
    expect_stars(&[&seeded_genome(1, 700_000, 4)], 8, 18, 1);
    expect_stars(&[&seeded_genome(2, 200_000, 6000)], 5, 5, 1);
    expect_stars(&[&seeded_genome(3, 90_000, 9)], 9, 10, 3);
}

#[test]
fn star_aligns_reads_with_the_default_index_and_adds_annotations_to_it() {
    let folder = Folder::new();
    write_genome_and_reads(&folder);
    let index = StarIndex { genomes: vec![folder.path("genome")], folder: folder.path("ours"), ..StarIndex::default() };
    index.write(session()).unwrap();
    assert_eq!(run(&folder, "grep -E 'Nbases|Nbits' ours/genomeParameters.txt | cut -f2"), "8\n17\n");
    assert_eq!(run(&folder, "STAR --genomeDir ours --readFilesIn reads --outStd SAM | grep -v ^@ | cut -f1-4"), PLACES);

    let exon = |start, end| format!("second\tx\texon\t{start}\t{end}\t.\t+\t.\tgene_id \"g\"; transcript_id \"t\";\n");
    folder.file("genes.gtf", exon(1000, 1400) + &exon(2000, 2300));
    let annotations = "--sjdbGTFfile genes.gtf --sjdbOverhang 100";
    run(
        &folder,
        &format!(
            "STAR --genomeDir ours {annotations} --sjdbInsertSave All --readFilesIn /dev/null --outFileNamePrefix out."
        ),
    );
    let settings = "--genomeSAindexNbases 8 --genomeChrBinNbits 17";
    run(
        &folder,
        &format!("STAR --runMode genomeGenerate --genomeDir theirs --genomeFastaFiles genome {settings} {annotations}"),
    );
    for name in FILES.into_iter().chain(["sjdbInfo.txt"]) {
        expect_same(&folder, &format!("out._STARgenome/{name}"), &format!("theirs/{name}"), "");
    }
    let error = StarIndex { folder: folder.path("theirs"), force: true, ..index }.write(session()).unwrap_err();
    assert_eq!(error.path, Some(folder.path("theirs/sjdbInfo.txt")));
}

#[test]
fn a_refusal_leaves_no_folder() {
    let folder = Folder::new();
    let genomes = vec![folder.file("genome", ">a\nACGU\n")];
    StarIndex { genomes, folder: folder.path("ours"), ..StarIndex::default() }.write(session()).unwrap_err();
    assert_eq!(folder.names(), ["genome"]);
}
