//! Searching an index: its options, its formats, and when it is trusted.

use crate::shell::Shell;

/// Prints whether a search of `long` checks `sa`. A check reads every page, and so shows in the size of the process.
pub const IS_CHECKED: &str = "for flag in '' --no-check; do /usr/bin/time -f %M $d search 1234 long sa --count $flag 2>&1 >/dev/null; done \
                              | { read with; read without; echo $((with > without + 4000)); }";

#[test]
fn limits_and_context() {
    let shell = Shell::new("context");
    shell.prints("$d sa text sa; $d search a text sa --limit 2; $d search a text sa --limit 2 --count", "5,3,2");
    shell.prints(
        "$d search a text sa --limit 0; $d search nan text sa --context 1; $d search b text sa --context 99",
        "2\tanana,0\tbanana",
    );
    shell.prints(r"printf 'x\nna\n' | $d search --batch - text sa --context 0", "2\t4\tna,2\t2\tna");
    shell.prints(
        r"printf 'ab\0cbd\0' >s; $d sa s sa --symbols strings; $d search b s sa --strings --context 5",
        "1\tab,4\tcbd",
    );
    shell.prints(r"printf '\e[2J\\\n\xc3\xa9x\xc2\x9b\xff' >raw; $d sa raw sa; $d search x raw sa --context 9 | tail -c +3 | cmp - <(cat raw; echo)", "");
    shell.prints("script -qec \"$d search x raw sa --context 9\" /dev/null", "8\t\\x1b[2J\\\\\\néx\\xc2\\x9b\\xff");
}

#[test]
fn tokens_in_every_format() {
    let shell = Shell::new("tokens");
    shell.prints(
        r"printf '\21\0\4\0\42\1\21\0\4\0\0\1' >u16; printf '\21\0\0\0\4\0\0\0\42\1\0\0\21\0\0\0\4\0\0\0\0\1\0\0' >u32",
        "",
    );
    for (symbols, format) in [
        ("u16", "raw"),
        ("u16", "packed"),
        ("u16", "infini-gram"),
        ("u32", "npy"),
        ("u32", "infini-gram"),
        ("u32", "text"),
    ] {
        let search = format!("$d search --symbols {symbols}");
        shell.prints(
            &format!(
                "$d sa {symbols} sa --symbols {symbols} --format {format}; {search} '17 4 290' {symbols} sa --context 1"
            ),
            "0\t17 4 290 17",
        );
        // A long list takes the library's batch.
        let list = r"for _ in {1..30}; do printf '[17, 4]\n256\n4,5\n'; done";
        shell.prints(&format!("{list} | {search} --batch - {symbols} sa | sort -u"), ",3 0,5");
    }
    shell.fails("$d search --symbols u16 '17 65536' u16 sa", "\"65536\" is no number from 0 to 65535");
    shell.fails(r"printf '1\nx\n' | $d search --symbols u32 --batch - u32 sa", "line 2");
}

#[test]
fn only_an_untouched_pair_goes_unchecked() {
    let shell = Shell::new("stamps");
    let edit = |file: &str| {
        format!(
            "touch -r {file} time; printf 1 | dd of={file} bs=1 seek=900000 conv=notrunc status=none; touch -r time {file}"
        )
    };
    shell.prints("seq 2000000 >long", "");
    shell.prints(&format!("$d sa long sa --width 64; {IS_CHECKED}; cp -a sa copy; mv copy sa; {IS_CHECKED}"), "0,1");
    shell.prints("seq 200000 >long", "");
    shell.fails(&format!("$d sa long sa; {}; $d search 1 long sa", edit("sa")), "not the suffix array");
    shell.fails(&format!("$d sa long sa --force; {}; $d search 1 long sa", edit("long")), "not the suffix array");
    shell.fails(r"tr '\n' '\0' <long >zeros; $d sa zeros sa; $d search 1 zeros sa --strings", "--symbols bytes");
}
