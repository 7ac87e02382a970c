//! Inputs that could be lost or misread, and queries that could mislead.

use crate::shell::Shell;

#[test]
fn a_forgotten_output_replaces_no_input() {
    let shell = Shell::new("slips");
    shell
        .prints("echo one >a.txt; echo two >b.txt; gzip <text >b.gz; cp b.gz a.gz; cp text text.1; cp text text.2", "");
    for command in ["pack --lines *.txt", "pack --lines *.gz", "sa *.txt", "lcp *.txt", "bwt *.txt", "sa text.?"] {
        shell.fails(&format!("$d {command}"), "pass --force");
    }
    shell.prints("cat b.txt text.2; zcat b.gz", "two,bananabanana");
    shell.prints("for _ in 1 2; do $d pack --lines a.txt c.txt; $d sa a.txt d.txt; $d bwt a.txt e.txt; done", "");
}

#[test]
fn a_numpy_text_is_its_elements() {
    let shell = Shell::new("npy-text");
    let save = |descr: &str, shape: &str| {
        let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}");
        format!(r#"printf '\x93NUMPY\1\0\x76\0%-117s\n\0\1\2\0\0\1\1\0' "{header}" >t.npy"#)
    };
    shell.prints(
        &format!("{}; $d sa t.npy sa.txt; cat sa.txt; $d search 256 t.npy sa.txt", save("<u2", "(4,)")),
        "3,1,2,0,2,0",
    );
    shell
        .prints("$d check t.npy sa.txt; $d lcp t.npy - --format text; $d repeats t.npy --min-length 1", "0,0,0,1,2\t3");
    shell.fails("$d sa t.npy sa --symbols u32", "--symbols u16");
    // This is what the first releases wrote.
    shell.prints("$d sa t.npy over --symbols bytes; wc -c <over; $d search NUMPY t.npy over --symbols bytes", "544,1");
    shell.fails("cp over copied; $d search 256 t.npy copied", "the --symbols that it was built with");
    shell.fails(&format!("{}; $d sa t.npy sa", save("<u2", "(2, 2)")), "shape (2, 2)");
    shell.fails(&format!("{}; $d sa t.npy sa", save("<i8", "(1,)")), "astype");
    shell.fails(&format!("{}; $d sa t.npy sa", save("<u2", "(5,)")), "truncated");
    shell.fails("cp text named.npy; $d sa named.npy -", "--symbols");
    shell.prints("$d sa named.npy - --format text --symbols bytes", "5,3,1,0,4,2");
}

#[test]
fn sequence_files_as_programs_write_them() {
    let shell = Shell::new("sequences");
    let pack = |content: &str| format!(r"printf '{content}' | $d pack - out; tr '\0' . <out");
    shell.prints(&pack(r"# note\n>a\n  1 acgt acgt\n  9 ac 10\n# more\n>b\nT\n"), "ACGTACGTAC.T.");
    shell.prints(&pack(r">a\nAC\n>b\n"), "AC..");
    let twins = r"printf '>a x\nA\n>b\nC\n>a y\nG\n' | $d pack - out";
    shell.fails(twins, "named \"a\"");
    shell.prints(&format!("{twins} --allow-repeated-names; wc -c <out"), "6");
    let block = r"printf '\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2\0\0\0'; printf '>a\nAC\n' | gzip | tail -c +11";
    shell.fails(&format!("{{ {block}; }} | $d pack - out"), "BGZF");
    shell.prints(&format!("{{ {block}; }} | $d pack - out --allow-truncated; wc -c <out"), "3");
}

#[test]
fn a_container_is_no_text_unless_its_symbols_are_given() {
    let shell = Shell::new("containers");
    for (make, cause) in [
        ("gzip <text", "compressed"),
        ("xz <text", "compressed"),
        ("bzip2 <text", "compressed"),
        ("zstd <text", "compressed"),
        (r"printf '>a\nACGT\n'", "FASTA"),
        (r"printf '@a\nACGT\n+\nIIII\n'", "FASTQ"),
        ("echo version https://git-lfs.github.com/spec/v1", "Git LFS"),
    ] {
        for command in
            ["sa in sa", "lcp in lcp", "repeats in --min-length 3", "repeats text --against in --min-length 3"]
        {
            shell.fails(&format!("{make} >in; $d {command}"), cause);
        }
        shell.prints("$d sa in sa --symbols bytes; $d check in sa --symbols bytes", "");
    }
    shell.prints(r"printf '> Quoted, as in a mail.\nYes, it is.\n' >in; $d sa in sa; $d check in sa", "");
    shell.fails("tar cf in text; $d pack --lines in out", "tar archive");
}

#[test]
fn a_collection_says_what_it_is_wherever_it_is_copied() {
    let shell = Shell::new("queries");
    shell.prints(r"printf '>x\ngattaca\n>y\nTAC\n' >in; mkdir a; $d pack in a/out; $d sa a/out a/sa; cp a/* .", "");
    shell.prints("$d check out sa --symbols strings; $d search tac out sa --locate", "y\t0,x\t3");
    shell.prints(r"printf '>p\nGAT\nta\n>q\nTAC\n' | $d search --batch - out sa --count", "1,2");
    shell.prints("$d pack in kept --keep-case; $d sa kept kept.sa; $d search tac kept kept.sa --count", "1");
    shell.prints(
        r"printf 'a >b\n>b\nc\n' >in; $d sa in in.sa; tail -n 2 in | $d search --batch - in in.sa --count",
        "2,1",
    );
    shell.prints("printf 'é€x€é' >utf; $d sa utf utf.sa; $d search x utf utf.sa --context 1", "5\t€x€");
}

#[test]
fn json_lines_are_indexed_and_searched_by_their_text() {
    let shell = Shell::new("pack-jsonl");
    shell
        .prints(r#"printf '%s\n' '{"id":"a\tb","text":"x\n\u00e9\u0000y"}' '' '{"id":7}' '{"text":"\nx\né"}' >in"#, "");
    shell.prints("$d pack --jsonl in out; head -n -1 out.names; $d sa out sa", "a b\t0\t6,7\t7\t0,4\t8\t5");
    let patterns = r#"printf '%s\n' '{"q":"x\né"}' '{"q":"\u0000y"}' | $d search --batch --jsonl --field q - out sa"#;
    shell.prints(&format!("{patterns} --strings --locate"), "1\t4\t1,1\ta b\t0,2\ta b\t4");
    shell.fails("$d pack --jsonl --field body in out", "name the right one with --field");
}
