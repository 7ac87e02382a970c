//! Arrays that do not fit in memory. The least budget is 15M for these texts, and gives several parts.

use crate::shell::Shell;

/// A shell with `some`, which sorts in three parts, and `faults.so`.
fn with_faults(name: &str) -> Shell {
    let shell = Shell::new(name);
    shell.compile("faults");
    // Noise is the quickest to sort.
    shell.prints("head -c 1900000 <(seq 1000000 | gzip -1 | tail -c +100) >some", "");
    shell
}

const BUILD: &str = "$d sa some out --memory 15M --format packed --force";

/// The receipt of the plan.
const PLANNED: &str = "*.plan-1.0";

fn with_fault(at: usize, command: &str) -> String {
    format!("FAULT_AT={at} LD_PRELOAD=$PWD/faults.so {command}")
}

#[test]
fn every_kind_and_format_is_as_in_memory() {
    let shell = Shell::new("parts");
    shell.prints(r"{ head -c 2599999 long; echo; } | tr '\n' '\0' >zeros; cat zeros zeros >twice", "");
    for (text, symbols, formats) in [
        ("zeros", "bytes", &["text", "raw", "npy --width 64"][..]),
        ("zeros", "strings", &["packed"]),
        ("zeros", "u16", &["packed", "infini-gram"]),
        ("twice", "u32", &["raw", "infini-gram"]),
    ] {
        for format in formats {
            let options = format!("--symbols {symbols} --format {format}");
            shell.prints(
                &format!(
                    "$d sa {text} whole {options}; $d sa {text} out {options} --memory 15M --force; cmp whole out"
                ),
                "",
            );
            shell.prints(&format!("$d check {text} out --symbols {symbols} --memory 15M"), "");
        }
        let damage = "dd if=whole of=out bs=1 skip=1200000 seek=1200012 count=12 conv=notrunc status=none";
        shell.fails(&format!("{damage}; $d check {text} out --symbols {symbols}"), "not the suffix array");
    }
    shell.prints("$d sa long whole; cat long | $d sa - - --memory 15M --scratch . | cmp - whole", "");
    shell.prints("cat whole | $d check long - --memory 15M; ls -A | grep -v stamp", "long,out,text,twice,whole,zeros");
}

#[test]
fn packed_entries_have_the_fewest_bytes() {
    let shell = Shell::new("packed");
    shell.prints("$d sa text - --format packed | od -An -tu1 | xargs", "5 3 1 0 4 2");
    shell.prints(r"printf '\0\1\1\0' | $d sa - - --format infini-gram --symbols u16 | od -An -tu1 | xargs", "0 2");
    for (len, size) in [(0, 0), (1, 1), (256, 256), (257, 514), (65536, 131_072), (65537, 196_611)] {
        shell.prints(
            &format!("head -c {len} long >cut; $d sa cut sa --format packed; $d check cut sa; wc -c <sa"),
            &size.to_string(),
        );
    }
    for len in [2, 4, 6, 256, 258, 512, 514] {
        for format in ["packed", "infini-gram"] {
            shell.prints(&format!("head -c {len} long >cut; $d sa cut sa --format {format} --symbols u16; $d check cut sa --symbols u16"), "");
        }
    }
    shell.fails("$d sa text sa --format packed --width 64", "leave out --width");
    shell.fails("$d lcp text sa --format infini-gram", "no LCP array");
}

#[test]
fn lcp_arrays_are_as_in_memory() {
    let shell = Shell::new("parts-lcp");
    shell.prints(
        "head -c 900000 long >some; $d lcp some lcp --write-sa sa; $d lcp some lcp.txt --write-sa sa.txt; mkdir out",
        "",
    );
    for (options, files) in [
        ("out/lcp", "lcp"),
        ("out/lcp --write-sa out/sa", "lcp sa"),
        ("out/lcp --write-sa out/sa.txt", "lcp sa.txt"),
        ("- --scratch out >out/lcp", "lcp"),
        ("out/lcp.txt --sa sa.txt", "lcp.txt"),
    ] {
        let compare = "for file in $(ls -A out); do cmp $file out/$file; echo $file; rm out/$file; done | xargs";
        shell.prints(&format!("$d lcp some --memory 15M {options}; {compare}"), files);
    }
}

#[test]
fn the_budget_is_kept_and_found() {
    let shell = Shell::new("budget");
    shell.prints("seq 1500000 >big; $d sa big whole", "");
    shell.fails("$d sa big out --memory 15M", "needs --memory 16M at least");
    shell.fails("$d check big whole --memory 1K", "needs --memory 16M at least");
    // The limit counts all that is writable, stacks included.
    shell.prints("(ulimit -d 16384; $d sa big out --memory 16M; $d check big out --memory 16M); cmp out whole", "");
    shell.prints("(ulimit -d 16384; $d lcp big lcp --sa whole --memory 16M)", "");
    shell.prints("cat big | (ulimit -d 24000; $d sa - out 2>log); cmp out whole", "");
    for limit in ["-d 30000", "-v $((36000 + $(size $d | awk 'END { print int($4 / 1024) }')))"] {
        shell.prints(
            &format!("(ulimit {limit}; $d sa big out 2>log); cmp out whole; grep -c 'note: big: .* in parts' log"),
            "1",
        );
    }
}

#[test]
fn a_run_that_is_killed_at_any_step_continues() {
    let shell = with_faults("killed");
    shell.prints("$d sa some whole --format packed", "");
    let mut continued = 0;
    for step in 1.. {
        shell.prints("echo old >out", "");
        if shell.run(&with_fault(step, BUILD)).status.success() {
            break;
        }
        shell.prints("cmp -s out whole || test $(cat out) = old", "");
        let again = shell.run(BUILD);
        continued += usize::from(String::from_utf8_lossy(&again.stderr).contains("continuing, with 2 of 3"));
        assert!(again.status.success(), "step {step}: {again:?}");
        shell.prints("cmp out whole; ls -A | grep -v stamp", "faults.so,long,out,some,text,whole");
    }
    assert!(continued > 0);
}

#[test]
fn parts_are_written_without_threads_and_through_the_cache() {
    let shell = with_faults("refused");
    shell.compile("refusals");
    shell.prints(
        &format!("$d sa some whole --format packed && LD_PRELOAD=$PWD/refusals.so {BUILD} && cmp out whole"),
        "",
    );
}

#[test]
fn a_disk_that_fills_at_any_step_loses_nothing() {
    let shell = with_faults("filled");
    shell.prints("$d sa some whole --format packed; echo old >out", "");
    let filling = |step| with_fault(step, &format!("FAULT_FILLS=1 {BUILD}"));
    for step in 1.. {
        shell.prints("rm -rf out.divsufsort-parts", "");
        let outcome = shell.run(&filling(step));
        if outcome.status.success() {
            assert!(step > 20);
            break;
        }
        assert!(outcome.status.code() == Some(1) && String::from_utf8_lossy(&outcome.stderr).contains("No space left"));
        shell.prints(&format!("cat out; test -e out.divsufsort-parts/{PLANNED} -o ! -e out.divsufsort-parts; {BUILD} 2>log; cmp out whole; echo old >out"), "old");
    }
}

#[test]
fn changes_to_the_text_or_the_scratch_files_are_noticed() {
    let shell = with_faults("changed");
    let stopped = format!(
        "{{ {} || true; }} 2>/dev/null; ls aside/*/*.sort-3.0 >/dev/null",
        with_fault(22, &format!("{BUILD} --scratch aside"))
    );
    shell.prints("mkdir aside", "");
    for (change, news) in [
        (
            "touch -r some time; printf x | dd of=some bs=1 seek=7777 conv=notrunc status=none; touch -r time some",
            "afresh",
        ),
        ("printf xxxx | dd of=$(echo aside/*/*.plan) conv=notrunc status=none", "afresh"),
        ("rm out.divsufsort-parts/*.draft", "planning"),
        ("truncate -s -1 aside/*/*.sort-3.0; touch some", "continuing"),
    ] {
        shell.prints(
            &format!(
                "{stopped}; {change}; {BUILD} --scratch aside 2>log; grep -c {news} log; $d check some out; ls aside"
            ),
            "1",
        );
    }
    let meanwhile = |change: &str| {
        format!(
            "cp long moving; $d sa moving new --memory 15M & until test -e new.*/{PLANNED}; do sleep 0.005; done; {change}; wait $!"
        )
    };
    shell.fails(&meanwhile("echo more >>moving"), "moving: changed while it was in use");
    shell.prints("find . -name 'new*'", "");
    shell.fails(&meanwhile(": >moving"), "while it was in use");
}

#[test]
fn a_finished_part_that_is_damaged_is_sorted_again() {
    let shell = with_faults("damaged");
    shell.prints("$d sa some whole --format packed", "");
    let stop = |step| format!("rm -rf out*; {{ {} || true; }} 2>/dev/null; test -e out.*/*.1", with_fault(step, BUILD));
    assert!((10..60).any(|step| shell.run(&stop(step)).status.success()));
    let damage = "printf xxxx | dd of=$(echo out.*/*.draft) bs=1 seek=300000 conv=notrunc status=none";
    shell.prints(&format!("{damage}; {BUILD} 2>log; grep -c 'with 1 of 3' log; cmp out whole"), "1");
}

#[test]
fn a_text_that_changes_under_a_sort_in_memory_is_noticed() {
    let shell = Shell::new("changed-in-memory");
    let writer = "while :; do printf 7 1<>long; done & trap \"kill $!\" EXIT";
    for command in ["sa long out", "lcp long out", "bwt long out", "repeats long --min-length 5"] {
        shell.fails(&format!("{writer}; $d {command}"), "long: changed while it was in use");
    }
    shell.prints("test ! -e out", "");
}

#[test]
fn runs_do_not_trip_over_limits_owners_or_each_other() {
    let shell = with_faults("stress");
    shell.prints("seq 1500000 >big; $d sa big whole; (ulimit -d 30000; $d sa big out --memory 8G); cmp out whole", "");
    let piped = "(cd $folder; $d sa text - --memory 15M --scratch .. | cmp - <($d sa text -)) & runs+=($!)";
    shell.prints(&format!("mkdir a b; cp some a/text; cp long b/text; for folder in a b; do {piped}; done; wait ${{runs[0]}}; wait ${{runs[1]}}"), "");
    shell.prints(
        "yes abcab | head -c 3000000 >period || true; $d sa period out --threads 1024; $d check period out",
        "",
    );
    // As on NFS for root, new files belong to another user than the process.
    shell.compile("squashed");
    shell.prints(&format!("rm out; LD_PRELOAD=$PWD/squashed.so {BUILD} --scratch a; $d check some out"), "");
}

#[test]
fn progress_shows_the_share_done_and_the_time_left() {
    let shell = Shell::new("parts-progress");
    // The reader holds the sort up.
    let slow = "$d sa long - --memory 15M | (head -c 3000000; sleep 1.2; cat) >sa";
    shell.prints(
        &format!("script -qec \"{slow}\" /dev/null | grep -cm1 -E 'sorting in parts, [0-9]+% done, [0-9]+s left'"),
        "1",
    );
}
