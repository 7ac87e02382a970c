//! No output destroys anything. Standard streams are named only through links that the tests make.

use crate::shell::Shell;

#[test]
fn an_open_descriptor_is_written_through() {
    let shell = Shell::new("descriptors");
    shell.prints("ln -s /proc/self/fd/1 stdout; ln -s stdout again; ln -s /proc/self/fd fds", "");
    for name in ["stdout", "again", "fds/1"] {
        let twice = format!("for _ in 1 2; do $d sa text {name} --format text; done");
        shell
            .prints(&format!("{{ echo 9; {twice}; }} >new; echo 9 >old; {twice} >>old; cmp old new; wc -l <new"), "13");
        shell.prints(&format!("{twice} | wc -l; test -L stdout -a -L again"), "12");
    }
    shell.prints("echo 9 >old; $d sa text fds/7 --format text 7>>old; wc -l <old", "7");
    shell.prints("echo 9 >old; exec 7>>old; $d sa text /proc/$$/fd/7 --format text 7>&-; wc -l <old", "7");
    // The first draft would get this number.
    shell.fails("$d lcp text lcp --write-sa fds/3 3>&-", "fds/3: Bad file descriptor");
}

#[test]
fn one_file_in_two_roles_is_refused() {
    let shell = Shell::new("twice");
    shell.prints("ln text hard; ln -s text soft; mkdir sub; ln -s . here; ln -s new dangling", "");
    for name in ["text", "./text", "sub/../text", "here/text", "hard", "soft", "- >>text"] {
        shell.fails(&format!("$d sa text {name}"), "is also the input");
        shell.fails(&format!("$d lcp soft out --write-sa {name}"), "is also the input");
    }
    shell.fails("$d sa - text <text", "is also the input");
    shell.fails("$d bwt text - >>text", "is also the input");
    for name in ["new", "./new", "here/new", "dangling"] {
        shell.fails(&format!("$d lcp text new --write-sa {name}"), "a file each");
    }
    shell.fails(": >old; ln old older; $d lcp text old --write-sa older", "a file each");
    shell.fails("$d lcp text - --write-sa old >old", "a file each");
    shell.prints("test ! -e new -a ! -e out; cat text", "banana");
    shell.prints("$d sa text s.txt; $d lcp text s.txt --sa s.txt; cat s.txt", "0,1,3,0,0,2");
}

#[test]
fn links_owners_and_modes_survive() {
    let shell = Shell::new("replace");
    shell.prints(
        "mkdir sub; ln -s sa sub/link; ln -s sub/link link; $d sa text link; test -L link; wc -c <sub/sa",
        "24",
    );
    shell.fails("ln -s loop loop; $d sa text loop", "too many levels");
    shell.fails("$d sa text missing/", "is a directory");
    shell.prints("echo old >out; chmod 6750 out; $d sa text out --force; stat -c %a:%s out", "750:24");
}

#[test]
fn what_may_not_be_written_is_not_replaced() {
    let shell = Shell::new("forbidden");
    // Root may write anything, until it gives that up.
    let user = "$([ $(id -u) != 0 ] || echo setpriv --bounding-set -dac_override --inh-caps -dac_override)";
    shell.fails(&format!("echo old >out; chmod 444 out; {user} $d sa text out"), "out: Permission denied");
    shell.fails(&format!("mkdir -m 555 closed; {user} $d sa text closed/out"), "Permission denied");
    shell.prints("cat out", "old");
}

#[test]
fn the_draft_of_a_killed_run_is_removed_and_that_of_a_living_one_is_not() {
    let shell = Shell::new("drafts");
    let start = "mkfifo in; $d bwt in out & exec 3>in; until ls .divsufsort* &>/dev/null; do sleep 0.01; done";
    let count = "$d sa text sa; find . -name '.divsufsort*' | wc -l";
    shell.prints(&format!("{start}; {count}; {{ kill -KILL $!; wait $! || true; }} 2>/dev/null; {count}"), "1,0");
}

#[test]
fn no_fatal_signal_leaves_a_draft() {
    let shell = Shell::new("signals");
    shell.prints("mkfifo in", "");
    for signal in
        "HUP INT QUIT ILL TRAP ABRT BUS FPE USR1 SEGV USR2 ALRM TERM XCPU VTALRM PROF IO PWR SYS RTMIN".split(' ')
    {
        let script = format!(
            "ulimit -c 0; env --default-signal $d bwt in out & exec 3>in; \
             until ls .divsufsort* &>/dev/null; do sleep 0.01; done; \
             {{ kill -{signal} $!; wait $! || kill -l $?; }} 2>/dev/null; ls -A"
        );
        shell.prints(&format!("exec 2>&-; {script}"), &format!("{signal},in,long,text"));
    }
}

#[test]
fn every_command_takes_force() {
    let shell = Shell::new("rule");
    shell.prints("echo one >a; $d bwt a bwt", "");
    let commands = ["sa a", "lcp a - --write-sa", "bwt a", "unbwt bwt", "pack --lines a"];
    for command in commands {
        let write = format!("$d {command} out >/dev/null");
        shell.fails(&format!("rm -f out*; echo mine >out; {write}"), "pass --force");
        shell.prints(&format!("cat out; {write} --force; {write}"), "mine");
    }
}

#[test]
fn no_output_is_more_readable_than_its_inputs() {
    let shell = Shell::new("private");
    shell.prints(r#"echo '{"text":"a"}' | tee in >other"#, "");
    let write = "umask 022; rm -rf new; mkdir new; $d sa in new/a; $d lcp in new/b --write-sa new/c; $d bwt in new/d; \
                 $d pack --lines text in new/e; $d dedup other --against in --report new/f --output-dir new/g --min-length 2 2>log";
    for (mode, expected) in [("644", "644"), ("640", "640"), ("600", "600"), ("400", "600")] {
        shell.prints(&format!("chmod {mode} in; {write}; find new -type f -printf '%m\\n' | sort -u"), expected);
    }
    shell.prints("mkdir -m 700 closed; cp text closed; $d sa closed/text open; stat -c %a open", "600");
}

#[test]
fn data_is_replaced_only_from_the_same_unchanged_input() {
    let shell = Shell::new("data");
    shell.prints("$d bwt text out; $d bwt text out; $d unbwt out back; $d unbwt out back; $d bwt long other", "");
    shell.fails("$d bwt long out", "pass --force");
    shell.fails("$d unbwt other back", "pass --force");
    shell.fails("printf ananab >text; $d bwt text out", "pass --force");
    shell.fails("$d bwt - piped <text; $d bwt - piped <text", "pass --force");
    shell.fails("cp text own; $d bwt own own; $d bwt text own", "pass --force");
    shell.fails("$d sa text sa; $d lcp text sa --sa sa; $d lcp text sa", "pass --force");
    shell.prints("$d unbwt out -; $d unbwt own own; cat own", "bananaananab");
}
