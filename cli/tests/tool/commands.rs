//! The tool as a user runs it: each test is a shell script in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

struct Shell(PathBuf);

impl Shell {
    /// The folder starts with `text`, which holds `banana`, and `long`, of 2.7 MB.
    fn new(name: &str) -> Self {
        let shell = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        let _ = fs::remove_dir_all(&shell.0);
        fs::create_dir_all(&shell.0).unwrap();
        shell.prints("printf banana >text; seq 400000 >long", "");
        shell
    }

    fn run(&self, script: &str) -> Output {
        let script = format!("set -eo pipefail; d={:?}; {script}", env!("CARGO_BIN_EXE_divsufsort"));
        Command::new("bash").args(["-c", &script]).current_dir(&self.0).output().unwrap()
    }

    #[track_caller]
    fn prints(&self, script: &str, expected: &str) {
        let output = self.run(script);
        assert!(output.status.success() && output.stderr.is_empty(), "{script}: {output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end().replace('\n', ","), expected, "{script}");
    }

    #[track_caller]
    fn fails(&self, script: &str, cause: &str) {
        let output = self.run(script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{script}: {message}");
        assert!(message.starts_with("divsufsort: ") && message.contains(cause), "{script}: {message}");
        self.prints("find . -name '.divsufsort*'", "");
    }
}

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
    shell.fails("$d check s i.txt --symbols strings", "not the suffix array");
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
    shell.fails("ulimit -v 300000; $d sa big out", "big: out of memory");
    shell.fails("ulimit -v 80000; $d bwt -b 200 big out", "big: out of memory");
    shell.fails("ulimit -f 8; $d sa long out", "out: File too large");
    shell.fails("$d sa text /dev/full", "No space left");
    shell.fails(r"ulimit -v 80000; printf '\xff\xff\xff\x7f\1\0\0\0ab' | $d unbwt - out", "block 1");
    shell.prints("cat out; ln -s out link; $d sa text link; stat -c %s:%a out", "old,24:600");
    let closed = shell.run("$d sa long - | head -c 1 >/dev/null");
    assert_eq!((closed.status.code(), &closed.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn an_interrupted_run_leaves_no_draft() {
    let shell = Shell::new("interrupt");
    let script = "mkfifo in; $d bwt in out & exec 3>in; until ls .divsufsort* &>/dev/null; do sleep 0.01; done; \
                  sleep 0.1; kill $!; wait $! 2>/dev/null || ls -A";
    shell.prints(script, "in,long,text");
}

#[test]
fn progress_shows_on_a_terminal_only() {
    let shell = Shell::new("progress");
    let slow = "(sleep 1.5; cat text) | $d sa - sa";
    shell.prints(slow, "");
    shell.prints(&format!("script -qec \"{slow}\" /dev/null | grep -c ' s: working'"), "1");
}
