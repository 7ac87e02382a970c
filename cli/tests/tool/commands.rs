//! Each command on good input, and on the commonest bad input.

use crate::shell::Shell;

#[test]
fn every_format_and_width_is_written_and_recognised() {
    let shell = Shell::new("formats");
    shell.prints("$d sa - - --format text <text", "5,3,1,0,4,2");
    for (options, size) in
        [("sa", 24), ("sa --width 64", 48), ("sa.npy", 152), ("sa.npy --width 64", 176), ("sa.txt", 12)]
    {
        let file = options.split(' ').next().unwrap();
        shell.prints(&format!("$d sa text {options}; wc -c <{file}; $d check text {file}"), &size.to_string());
        shell.prints(&format!("$d search ana text - <{file}"), "3,1");
        shell.prints(&format!("$d lcp text - --sa {file} --format text"), "0,1,3,0,0,2");
    }
    shell.prints("$d lcp text lcp.txt --write-sa both.txt; cat both.txt lcp.txt", "5,3,1,0,4,2,0,1,3,0,0,2");
    // As text, this array has exactly the size of a raw one.
    shell.prints("head -c 1110 long >odd; $d sa odd odd.txt; wc -c <odd.txt; $d check odd odd.txt", "4440");
    shell.prints(r"sed 's/$/\r/' sa.txt >crlf; $d check text crlf", "");
    shell.prints(": >empty; $d sa empty none; $d check empty none; $d search a empty none --count", "0");
}

#[test]
fn other_kinds_of_symbol() {
    let shell = Shell::new("symbols");
    shell.prints(
        r"printf 'b\0b\0' >s; $d sa s s.txt --symbols strings; cat s.txt; $d search b s s.txt --strings",
        "1,3,0,2,0,2",
    );
    shell.prints(
        r"printf '\0\1\1\0\0\1\1\0' >i; $d sa i i.txt --symbols u16; cat i.txt; $d check i i.txt --symbols u16",
        "3,1,2,0",
    );
    shell.prints("$d lcp i - --symbols u32 --format text", "0,1");
    shell.fails("$d check s i.txt --symbols strings", "pass --symbols u16");
    shell.fails("seq 0 3 | $d check s - --symbols strings", "not the suffix array");
    shell.fails("$d sa text out --symbols u32", "truncated");
    shell.fails("$d sa text out --symbols strings", "0 byte");
}

#[test]
fn searching() {
    let shell = Shell::new("search");
    shell.prints(r"$d sa text sa; printf 'a\nx\nna' | $d search --batch - text sa", "5 3 1,,4 2");
    shell.prints(r"printf 'a\nx\n' >list; $d search --batch --count list text sa", "3,0");
    shell.prints(r"printf 'a\xffb' >raw; $d sa raw - | $d search $'\xff' raw -", "1");
}

#[test]
fn transforms_round_trip() {
    let shell = Shell::new("bwt");
    shell.prints("$d bwt text - | tail -c 6", "annbaa");
    shell.prints("$d bwt -b 1 - - <long | $d unbwt - - --threads 3 | cmp - long", "");
    shell.prints("$d bwt -b 0 long - | cmp - <($d bwt -b 3 long -); $d bwt -b 0 - - <text | tail -c 6", "annbaa");
    shell.prints(": | $d bwt - - | $d unbwt - - | wc -c", "0");
    shell.prints("cp long same; $d bwt same same; $d unbwt same same; cmp same long", "");
}

#[test]
fn bad_files_are_named_with_the_cause() {
    let shell = Shell::new("bad");
    shell.prints("$d sa text sa; $d sa text sa.npy; $d bwt long bwt; printf cabana >other", "");
    shell.fails("$d sa missing out", "missing: No such file");
    shell.fails("$d sa . out", "Is a directory");
    shell.fails("$d sa text nowhere/out", "nowhere/out: No such file");
    shell.fails("$d check - - <text", "only one input");
    shell.fails("head -c 20 sa >cut; $d search a text cut", "cut: truncated");
    shell.fails("head -c 140 sa.npy >cut; $d check text cut", "cut: truncated");
    shell.fails("head -c 8 sa.npy >cut; $d check text cut", "cut: not a NumPy array");
    shell.fails("echo 5 3 x >cut; $d check text cut", "cut: entry 2");
    shell.fails("$d search a other sa", "sa: not the suffix array of other");
    shell.fails("$d lcp other out --sa sa", "sa: not the suffix array of other");
    for len in [0, 3, 6, 8, 5000] {
        shell.fails(&format!("head -c {len} bwt >cut; $d unbwt cut out"), "cut: truncated");
    }
    shell.prints("test ! -e out", "");
}

#[test]
fn limits_leave_the_old_output_alone() {
    let shell = Shell::new("limits");
    shell.prints("echo old >out; chmod 600 out; truncate -s 100M big", "");
    shell.fails("ulimit -v 125000; $d sa big out --force", "big: out of memory");
    shell.fails("ulimit -v 80000; $d bwt -b 200 big out --force", "big: out of memory");
    shell.fails("ulimit -f 8; $d sa long out --force", "out: File too large");
    shell.fails("$d sa text /dev/full", "No space left");
    shell.fails(r"ulimit -v 80000; printf '\xff\xff\xff\x7f\1\0\0\0ab' | $d unbwt - out --force", "block 1");
    shell.prints("cat out; ln -s out link; $d sa text link --force; stat -c %s:%a out", "old,24:600");
    let closed = shell.run("$d sa long - | head -c 1 >/dev/null");
    assert_eq!((closed.status.code(), &closed.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn progress_shows_on_a_terminal_only() {
    let shell = Shell::new("progress");
    let slow = "(sleep 1.5; cat text) | $d sa - sa";
    shell.prints(slow, "");
    shell.prints(&format!("script -qec \"{slow}\" /dev/null | grep -c '[0-9]s: working'"), "1");
}

#[test]
fn every_argument_has_a_line_of_help() {
    let shell = Shell::new("help");
    let commands = "$($d -h | sed -n '/^Commands/,/^$/p' | awk '/^  / && $1 != \"help\" { print $1 }')";
    shell.prints(&format!("for command in {commands}; do $d $command -h; done >all; grep -c '^  <TEXT>' all"), "6");
    // An argument with nothing after its name but what clap adds in brackets.
    shell.prints(r"! grep -E '^ +(-., )?[<[-][^ ]*( <[^ ]*)? *(\[.*)?$' all", "");
}

#[test]
fn completions_and_the_man_page_know_every_option() {
    let shell = Shell::new("manual");
    let complete = "COMP_WORDS=(divsufsort sa --mem) COMP_CWORD=2; _divsufsort divsufsort --mem sa; echo $COMPREPLY";
    shell.prints(&format!("$d completions bash >script; . ./script; {complete}"), "--memory");
    shell.prints("for name in zsh fish; do $d completions $name | grep -c keep-case; done", "1,1");
    shell.prints(
        r"$d man >page; grep -c '^.TH' page; grep -c '^.SH .DIVSUFSORT' page; grep -c '^.fB.-.-memory' page",
        "1,15,9",
    );
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/tool.md")).unwrap();
    let sessions = page.split("```console\n").skip(1).flat_map(|block| block.split("```").next().unwrap().lines());
    let (commands, printed): (Vec<_>, Vec<_>) = sessions.partition(|line| line.starts_with("$ "));
    let script = commands.iter().map(|command| &command[2..]).collect::<Vec<_>>().join("\n");
    assert!(commands.len() > 10);
    Shell::new("page").prints(&format!("set +e; PATH=$(dirname $d):$PATH; exec 2>&1\n{script}"), &printed.join(","));
}
