//! The `repeats` command.

use crate::shell::Shell;

#[test]
fn texts_tokens_and_collections() {
    let shell = Shell::new("repeats");
    shell.prints("printf 'abcd-abcd+abcd' >t; $d repeats t --min-length 4", "5\t9,10\t14");
    shell.prints("$d repeats - --min-length 4 --keep none <t", "0\t4,5\t9,10\t14");
    shell
        .prints("printf 'd+a' >u; $d repeats t --min-length 3 --against text u; $d repeats t --min-length 99", "8\t11");
    shell.prints("$d repeats t --min-length 2 --symbols u16", "5\t7");
    shell.prints(
        r"printf '>x\nGATTACA\n>y\nTTTACAT\n' | $d pack - g; $d repeats g --min-length 4 --symbols strings",
        "y\t1\t6",
    );
    shell.prints("$d repeats g --min-length 4; $d repeats g --min-length 4 --symbols bytes", "y\t1\t6,9\t14");
    shell.prints("$d repeats t --min-length 50 --against u", "8\t11");
    shell.prints("rm g.names; $d repeats g --min-length 4 --symbols strings --keep none", "1\t2\t7,2\t1\t6");
}

#[test]
fn the_budget_is_kept_and_changes_nothing() {
    let shell = Shell::new("repeats-budget");
    shell.fails("$d repeats long --min-length 9 --memory 1M", "needs --memory 9M at least");
    let within = "(ulimit -d 10240; $d repeats long --min-length 9 --memory 10M --threads 9)";
    shell.prints(&format!("$d repeats long --min-length 9 >all; test -s all; {within} | cmp - all"), "");
}

/// The shell's counters include those of the children that it has waited for.
#[test]
fn a_text_that_does_not_fit_is_read_in_order() {
    let shell = Shell::new("repeats-passes");
    shell.prints("for i in {1..24}; do seq $((i * i))0000 $((i * i + 40))0000; done >large", "");
    shell.prints(r#"tr '\n' ' ' <large | fold -w 3000 | sed 's/.*/{"text":"&"}/' >shard"#, "");
    let size = 78 << 20;
    for command in ["repeats large >out/ranges", "dedup shard --output-dir out 2>log"] {
        let run = format!("rm -rf out; mkdir out; $d {command} --min-length 100");
        let limited = shell
            .run(&format!("{run}; mv out all; (ulimit -v 70000; {run}); cat /proc/$$/io; diff -r out all; rm -r all"));
        assert!(limited.status.success(), "{limited:?}");
        let counters = String::from_utf8(limited.stdout).unwrap();
        let counter =
            |name| counters.split(name).nth(1).unwrap().split_whitespace().next().unwrap().parse::<usize>().unwrap();
        let (bytes, reads) = (counter("rchar:"), counter("syscr:"));
        assert!((4 * size..14 * size).contains(&bytes) && bytes / reads >= 8 << 10, "{command}: {counters}");
    }
}

#[test]
fn passes_continue_after_a_kill_and_leave_nothing() {
    let shell = Shell::new("repeats-killed");
    shell.compile("faults");
    shell.prints("mkdir scratch; seq 6000000 >large; seq 99 >>large", "");
    let repeats = "$d repeats large --min-length 100 --memory 12M --scratch scratch --threads 1";
    // The plan takes a few changes to the disk, and dealing takes thousands.
    assert!(!shell.run(&format!("FAULT_AT=100 LD_PRELOAD=$PWD/faults.so {repeats}")).status.success());
    shell.prints(&format!("{repeats} 2>log; grep -c continuing log; ls -A scratch"), "46888896\t46889184,1");
}
