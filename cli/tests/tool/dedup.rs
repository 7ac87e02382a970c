//! The `dedup` command. Python's tests compare its edits with a naive program's.

use crate::shell::Shell;

const DEDUP: &str = "$d dedup a.jsonl b.jsonl.zst --output-dir out --min-length 8";

fn with_shards(name: &str) -> Shell {
    let shell = Shell::new(name);
    shell.prints(r#"printf '%s\n' '{"text":"one two three"}' '{"text":"one two three"}' >a.jsonl"#, "");
    shell.prints(r#"echo '{"id":1, "text":"zero: one two th\u0072ee!"}' | zstd >b.jsonl.zst"#, "");
    shell
}

#[test]
fn outputs_keep_their_names_and_compression() {
    let shell = with_shards("dedup");
    shell.prints(
        &format!("{DEDUP} 2>log; ls -A out; cat out/a.jsonl; zstd -dc out/b*"),
        r#"a.jsonl,b.jsonl.zst,{"text":"one two three"},{"id":1, "text":"zero: !"}"#,
    );
    shell.prints(
        "cat log",
        "divsufsort: note: read 3 documents with 46 bytes of text; removed 1 documents and 26 bytes (56.5%)",
    );
    shell
        .prints(&format!("{DEDUP} --annotate 2>log; zstd -dc out/b* | cut -c 44-"), r#","sa_remove_ranges":[[6,19]]}"#);
    shell.prints("mkdir x y; cp a.jsonl x; cp a.jsonl y; $d dedup ?/a.jsonl --output-dir two --min-length 8 2>log; wc -l two/?/a.jsonl | xargs", "1 two/x/a.jsonl 0 two/y/a.jsonl 1 total");
    let report = r#"{"file":"b.jsonl.zst","line":1,"bytes":20,"matched_bytes":13,"share":0.65,"documents":[{"file":"a.jsonl","line":1},{"file":"a.jsonl","line":2}]}"#;
    shell.prints(
        "$d dedup a.jsonl --output-dir out --min-length 8 --against b* --report - 2>log; cat out/a.jsonl",
        report,
    );
}

#[test]
fn no_input_is_replaced_and_bad_lines_are_named() {
    let shell = with_shards("dedup-bad");
    shell.fails("$d dedup a.jsonl --output-dir . --min-length 8", "is also the input");
    shell.fails(&format!("mkdir out; ln -s ../b.jsonl.zst out/a.jsonl; {DEDUP}"), "is also the input");
    shell.fails(&format!("rm out/*; {DEDUP} --against text --report ./a.jsonl"), "is also an input");
    shell.fails("$d dedup a.jsonl ./a.jsonl --output-dir out --min-length 8", "is the same file");
    shell.fails("$d dedup <(cat a.jsonl) --output-dir out --min-length 8", "must be a file");
    shell.fails(&format!("{DEDUP} --memory 1M"), "needs --memory 9M at least");
    shell.fails(&format!(r#"echo '{{"text":"cut' >>a.jsonl; {DEDUP}"#), "a.jsonl: line 3 is not JSON");
    shell.fails(&format!("echo {{}} | iconv -t UTF-16 >a.jsonl; {DEDUP}"), "save it as UTF-8");
    shell.fails(&format!(": >a.jsonl; truncate -s -5 b.jsonl.zst; {DEDUP}"), "truncated or damaged");
    shell.prints("ls -A out", "");
}

#[test]
fn a_long_document_takes_no_more_memory() {
    let shell = Shell::new("dedup-long");
    let line = r#"printf '{"text":"'; for _ in $(seq $1); do tr '\n' ' ' <long; done; echo '"}'"#;
    let dedup = "(ulimit -d 16000; $d dedup in.gz --output-dir out --min-length 100 --memory 15M 2>log)";
    shell.prints(
        &format!("line() {{ {line}; }}; line 8 | gzip -1 >in.gz; {dedup}; zcat out/in.gz | cmp - <(line 1)"),
        "",
    );
}

#[test]
fn a_kill_or_a_full_disk_at_any_step_loses_nothing() {
    let shell = with_shards("dedup-killed");
    shell.compile("faults");
    shell.prints(&format!("{DEDUP} 2>summary; mv out right"), "");
    for fault in ["", "FAULT_FILLS=1"] {
        let mut continued = 0;
        for step in 1.. {
            if shell
                .run(&format!("rm -rf out; {fault} FAULT_AT={step} LD_PRELOAD=$PWD/faults.so {DEDUP} --threads 1"))
                .status
                .success()
            {
                break;
            }
            shell.prints("for file in $(ls out 2>/dev/null); do cmp out/$file right/$file; done", "");
            // Every other run finds its texts damaged.
            let damage = if step % 2 == 0 {
                "find out -name '*.texts' -size +0 -exec sh -c 'echo x >{}' ';' 2>/dev/null || true"
            } else {
                ":"
            };
            shell.prints(&format!("{damage}; {DEDUP} 2>log; diff -r out right; tail -n 1 log | cmp - summary"), "");
            continued += usize::from(shell.run("grep continuing log").status.success());
        }
        assert!(continued > 5);
    }
}
