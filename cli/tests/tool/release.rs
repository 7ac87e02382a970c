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
    shell.prints("$d pack old/genome.fa genome; cmp genome old/genome; cmp genome.names old/genome.names", "");
}

/// A released plan is too large to keep here. So a job is killed at later and later steps until it has
/// written its plan, which must have the checksum of the released one.
#[test]
fn a_stopped_job_continues_from_its_plan() {
    let shell = Shell::new("release-plan");
    shell.compile("faults");
    let build = |output: &str| format!("$d sa long {output} --memory 15M --format packed");
    let killed = format!("FAULT_AT=$((++at)) LD_PRELOAD=$PWD/faults.so {} || true", build("out"));
    let plan = "out.divsufsort-parts/d487370d47678fef6632c2aa5a292d58-9437184.plan";
    let until_planned = format!("until [ -e {plan} ] || [ -e out ]; do rm -rf out.*; {killed}; done 2>/dev/null");
    shell.prints(&format!("{until_planned}; cksum <{plan}"), "3232731452 840488");
    // The release gave the folder this name also where infini-gram would load it.
    shell.prints("mv out.divsufsort-parts table.divsufsort-parts", "");
    shell.prints(&format!("{} 2>&1 | grep -c continuing; $d check long table", build("table")), "1");
    shell.prints("find . -name '*-parts'", "");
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
