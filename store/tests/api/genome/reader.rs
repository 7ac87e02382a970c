//! A file gives the index of its clean form, and only what would give a useless index is refused.

use std::io::Write;

use divsufsort::testing::Random;
use divsufsort_store::{BwaIndex, Cause};

use super::bwa::{expect_bwas, index};
use super::letters;
use crate::folder::{Folder, cause, session};

const CLEAN: &str = ">one first\nACGTNNAC\nGGTA\n>two\nTTGACA\n";

#[test]
fn a_file_as_people_save_it_gives_the_index_of_its_clean_form() {
    let folder = Folder::new();
    folder.file("clean", CLEAN);
    let mut random = Random::new(1);
    for _ in 0..60 {
        let mut pick = |choices: &[&'static str]| choices[random.below(choices.len())];
        let end = pick(&["\n", "\r\n", "\r", "\r\r\n"]);
        let mut saved = format!("{}{}", pick(&["", "\u{feff}"]), pick(&["", "nohup: ignoring input\n", "# a > b\n\n"]));
        for line in CLEAN.lines() {
            saved += &match line.strip_prefix('>') {
                Some(header) => format!("{}>{}{header}", pick(&["", " "]), pick(&["", " ", "\t"])),
                None => format!("{}{} {}{}", pick(&["", "  ", "61 "]), &line[..2], &line[2..], pick(&["", " ", "\t"])),
            };
            saved += pick(&["\n", "\n\n", "\n \n", "\n;a note\n"]);
        }
        saved += pick(&["", ">", ">\n", "> \n\n"]);
        index(&folder, saved.replace('\n', end)).unwrap();
        expect_bwas(&folder, "clean");
    }
    let utf16 = Vec::from_iter("\u{feff}".encode_utf16().chain(CLEAN.encode_utf16()).flat_map(u16::to_le_bytes));
    index(&folder, utf16).unwrap();
    expect_bwas(&folder, "clean");
}

#[test]
fn razf_is_read_past_its_index() {
    let razf = |text: &str, blocks: u32| {
        let mut member = flate2::GzBuilder::new().extra(*b"RAZF\x01\x80\0").write(Vec::new(), Default::default());
        member.write_all(text.as_bytes()).unwrap();
        [member.finish().unwrap(), blocks.to_be_bytes().into(), vec![7; 8 + 4 * blocks as usize + 16]].concat()
    };
    let folder = Folder::new();
    folder.file("clean", CLEAN);
    for file in [razf(CLEAN, 0), [razf(&CLEAN[..20], 3), razf(&CLEAN[20..], 1)].concat()] {
        index(&folder, file).unwrap();
        expect_bwas(&folder, "clean");
    }
}

#[test]
fn a_useless_genome_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    let protein = format!(">p\n{}\n", letters(&mut Random::new(1), 300, b"ACDEFGHIKLMNPQRSTVWY"));
    for (genome, why) in [
        (&protein[..], "proteins"),
        (">dna\nACGT\n>rna\nACGUUA\n", "\"rna\" has U for T"),
        (">a\n", "no base"),
        (">a\nNNNN\n", "no base"),
        ("some words\n", "line 1: neither FASTA"),
        ("ACGTTGCA\n>b\nAC\n", "line 1: neither FASTA"),
        (">a\nAC>b\nGT\n", "line 2: '>' is no base"),
    ] {
        assert!(matches!(cause(index(&folder, genome)), Cause::Malformed(message) if message.contains(why)), "{why}");
        assert_eq!(folder.names(), ["genome"]);
    }
}

#[test]
fn repeated_names_must_be_allowed() {
    let folder = Folder::new();
    assert!(matches!(cause(index(&folder, ">a x\nACGT\n>a y\nGGC\n")), Cause::RepeatedName(name) if name == "a"));
    BwaIndex { genome: folder.path("genome"), allow_repeated_names: true, ..BwaIndex::default() }
        .write(session())
        .unwrap();
    expect_bwas(&folder, "genome");
}
