//! The arrays, transforms and collections in `ctest/release/files` were written by the release that
//! brought their format. They open, whole, and the same commands still write the same bytes.

use crate::shell::Shell;

fn with_old_files(name: &str) -> Shell {
    let shell = Shell::new(name);
    shell.prints(concat!("cp -r ", env!("CARGO_MANIFEST_DIR"), "/../ctest/release/files old"), "");
    shell
}

#[test]
fn files_of_the_first_release() {
    let shell = with_old_files("release");
    for symbols in ["bytes", "strings", "u16", "u32"] {
        for (width, format) in [(32, "raw"), (64, "raw"), (32, "npy"), (64, "npy"), (32, "text")] {
            let (name, kind) = (format!("{symbols}-{width}.{format}"), format!("--symbols {symbols}"));
            let options = format!("{kind} --width {width} --format {format}");
            shell.prints(&format!("$d check old/text old/sa-{name} {kind}"), "");
            shell.prints(&format!("$d sa old/text - {options} | cmp - old/sa-{name}"), "");
            shell.prints(&format!("$d lcp old/text - --sa old/sa-{name} {options} | cmp - old/lcp-{name}"), "");
        }
    }
    shell.prints("for sa in old/sa-bytes*; do $d search --count ssi old/text $sa; done", "2,2,2,2,2,2");
    shell.prints("$d unbwt old/text.bwt - | cmp - old/text; $d bwt old/text - | cmp - old/text.bwt", "");
    shell.prints("$d unbwt old/empty.bwt - | wc -c", "0");
}

#[test]
fn packed_arrays_and_collections() {
    let shell = with_old_files("release-packed");
    let packed = ["bytes", "strings", "u16", "u32"].map(|symbols| (symbols, "packed"));
    for (symbols, format) in packed.into_iter().chain([("u16", "infini-gram"), ("u32", "infini-gram")]) {
        let array = format!("old/sa-{symbols}.{format}");
        shell.prints(&format!("$d check old/text {array} --symbols {symbols}"), "");
        shell.prints(&format!("$d sa old/text - --symbols {symbols} --format {format} | cmp - {array}"), "");
    }
    shell.prints("$d lcp old/text - --sa old/sa-bytes.packed --format packed | cmp - old/lcp-bytes.packed", "");
    shell.prints(
        "$d search ACGT old/genome old/genome.sa --strings --locate | cut -f 1,2 | sort",
        "one\t0,one\t4,two\t2",
    );
    shell.prints(
        "$d check old/genome old/genome.sa --symbols strings; $d search ACGT old/genome old/genome.sa --count",
        "3",
    );
    shell.prints(
        "$d sa old/genome bytes.sa --symbols bytes; cp bytes.sa copy; $d search ACGT old/genome copy --count",
        "3",
    );
    shell.prints(
        "$d pack old/genome.fa genome; cmp genome old/genome; head -n -1 genome.names | cmp - old/genome.names",
        "",
    );
}

/// The files of a job that a release left unfinished are never misread: the work starts afresh.
#[test]
fn a_job_that_a_release_left_starts_afresh() {
    let shell = Shell::new("release-plan");
    let left = "out.divsufsort-parts/d487370d47678fef6632c2aa5a292d58-9437184";
    shell.prints(
        &format!("mkdir -m 700 out.divsufsort-parts; for kind in plan array 0; do echo dssplan1 >{left}.$kind; done"),
        "",
    );
    shell.prints("$d sa long out --memory 15M --format packed 2>&1 | grep -c afresh; $d check long out", "1");
    shell.prints("find . -name '*-parts'", "");
}

#[test]
fn annotations_and_reports() {
    let shell = with_old_files("release-dedup");
    let dedup = "cd old; $d dedup --output-dir ../out --min-length 8 2>../log";
    shell.prints(&format!("{dedup} shard.jsonl --annotate; cmp ../out/shard.jsonl annotated.jsonl"), "");
    shell.prints(&format!("{dedup} annotated.jsonl --annotate; cmp ../out/annotated.jsonl annotated.jsonl"), "");
    shell.prints(&format!("{dedup} shard.jsonl --against items.jsonl --report - | cmp - report.jsonl"), "");
}

/// A stamp names the inodes and times of its files, so it cannot be kept here, and is written by hand.
/// The array is all zeros, so a search that answers has trusted the stamp and skipped the check.
#[test]
fn a_stamp_beside_its_array_spares_the_check() {
    let shell = Shell::new("release-stamp");
    let search = "$d search 1234 long table --count";
    shell.fails(&format!("truncate -s $((4 * $(wc -c <long))) table; {search}"), "not the suffix array");
    let versions = "$(stat -c '%s %i %.9Y %.9Z' long table | tr -d .)";
    shell.prints(&format!("echo divsufsort-stamp-1 Bytes {versions} >table.stamp; {search}"), "0");
}

/// A mark names the time of its file, so it is written by hand. Release 0.4.0 did not record where data came from.
#[test]
fn marks_of_the_first_version() {
    let shell = Shell::new("release-marks");
    let mark = |work: &str| {
        let line = format!(r"divsufsort-output-1 $(stat -c '%s %.9Y' out | tr -d .)\t{work}\t\n");
        format!(
            "rm -f out; echo old >out; setfattr -n user.divsufsort.output -v 0s$(printf \"{line}\" | base64 -w 0) out"
        )
    };
    shell.prints(&format!("{}; $d lcp text out; wc -c <out", mark("lcp")), "24");
    shell.fails(&format!("{}; $d bwt text out", mark("bwt")), "pass --force");
}
