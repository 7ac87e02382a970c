//! `BwaIndex` against Debian's bwa.

use std::process::Command;

use divsufsort::testing::Random;
use divsufsort_store::{BwaIndex, Cause, Result};

use crate::folder::{Folder, cause, session};

const KINDS: [&str; 5] = ["pac", "ann", "amb", "bwt", "sa"];

fn bwa(folder: &Folder, arguments: &[&str]) -> String {
    let output =
        Command::new("bwa").args(arguments).current_dir(folder.path("")).output().expect("Debian's bwa is installed");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn index(folder: &Folder, genome: &str) -> Result<()> {
    BwaIndex { genome: folder.file("genome", genome), ..BwaIndex::default() }.write(session())
}

#[track_caller]
fn expect_bwas(folder: &Folder) {
    bwa(folder, &["index", "-p", "theirs", "genome"]);
    for kind in KINDS {
        let genome = String::from_utf8(folder.read("genome")).unwrap();
        assert!(
            folder.read(&format!("genome.{kind}")) == folder.read(&format!("theirs.{kind}")),
            "{kind}: {genome:.300?}"
        );
    }
}

fn letters(random: &mut Random, len: usize, alphabet: &[u8]) -> String {
    (0..len).map(|_| char::from(alphabet[random.below(alphabet.len())])).collect()
}

#[test]
fn files_as_people_save_them() {
    let folder = Folder::new();
    for genome in [
        ">a\nA",
        ">a one comment\tand more\nACGTNNNNacgtnnRYKM\nNNAC\n>b\nNNNN\n>c\t\nNT\n",
        ">a x\r\nACGT\r\nGGN\r\n\r\n>b\r\nTT\r\n",
        ">empty\n>a  two spaces\nAC-GU*T.\n\n>nothing\n\n>b\nG\n>last\n",
        "\u{feff}>a\nACGTACGT\n",
        "\n\n>a\nACGTTGCAACGTTGCA\n>a\nACGT\n",
        "@read 1\nACGTN\n+\nIIII@\n@other\nGG\n+other\n>I\n",
    ] {
        index(&folder, genome).unwrap();
        expect_bwas(&folder);
    }
    // The words of the transform and its counts end at multiples of 16 and of 128, and the samples at those of 32.
    for len in [7, 8, 15, 16, 17, 63, 64, 65, 128] {
        index(&folder, &format!(">a\n{}\n", letters(&mut Random::new(3), len, b"ACGT"))).unwrap();
        expect_bwas(&folder);
    }
}

#[test]
fn whatever_is_taken_is_read_as_bwa_reads_it() {
    const LINES: [&str; 16] =
        [">a", ">b c", "> d", ">e ", ">", "ACGT", "acgtn", "NNRY", "AC GT", "", " ", ";x", "+A", "@A", "12 AC", "A>C"];
    let (folder, mut random, mut taken) = (Folder::new(), Random::new(1), 0);
    for _ in 0..400 {
        let end = ["\n", "\n", "\r\n", "\r"][random.below(4)];
        let lines =
            [0, 5, 0, 0, 6].map(|usual| LINES[if random.below(3) == 0 { random.below(LINES.len()) } else { usual }]);
        match index(&folder, &(lines.join(end) + ["", end][random.below(2)])) {
            Ok(()) => {
                expect_bwas(&folder);
                taken += 1;
            }
            Err(error) => assert!(matches!(error.cause, Cause::Malformed(_)), "{error}"),
        }
    }
    assert!(taken > 80);
}

#[test]
fn a_difference_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    for (genome, why) in
        [(">a\nAC GT\n", "line 2: bwa would take spaces"), (">a\n;note\nAC\n", "comment"), (">a\n", "no base")]
    {
        assert!(matches!(cause(index(&folder, genome)), Cause::Malformed(message) if message.contains(why)));
        assert_eq!(folder.names(), ["genome"]);
    }
    folder.file("genome.sa", "mine");
    assert!(matches!(cause(index(&folder, ">a\nAC\n")), Cause::Exists));
}

#[test]
fn bwa_aligns_reads_with_an_index_of_the_least_budget() {
    let (folder, mut random) = (Folder::new(), Random::new(2));
    let [first, second] = [200_000, 100_001].map(|len| letters(&mut random, len, b"ACGTacgt"));
    let genome = folder.file("genome", format!(">first\n{first}\n{}\n>second\n{second}\n", "N".repeat(5000)));
    let within =
        |memory| BwaIndex { genome: genome.clone(), memory: Some(memory), ..BwaIndex::default() }.write(session());
    let Cause::BudgetTooSmall(least) = cause(within(1)) else { panic!("another cause") };
    within(least).unwrap();
    expect_bwas(&folder);
    folder.file("reads", format!(">x\n{}\n>y\n{}\n", &first[777..927], &second[90_000..90_100]));
    let lines = bwa(&folder, &["mem", "genome", "reads"]);
    let places =
        lines.lines().filter(|line| !line.starts_with('@')).map(|line| Vec::from_iter(line.split('\t').take(4)));
    assert_eq!(Vec::from_iter(places), [["x", "0", "first", "778"], ["y", "0", "second", "90001"]]);
}
