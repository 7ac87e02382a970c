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
        "divsufsort: note: read 3 documents with 46 bytes of text; removed 1 documents and 26 bytes (56.5%); changed 1 documents",
    );
    shell
        .prints(&format!("{DEDUP} --annotate 2>log; zstd -dc out/b* | cut -c 44-"), r#","sa_remove_ranges":[[6,19]]}"#);
    shell.prints("mkdir x y; cp a.jsonl x; cp a.jsonl y; $d dedup ?/a.jsonl --output-dir two --min-length 8 2>log; wc -l two/?/a.jsonl | xargs", "1 two/x/a.jsonl 0 two/y/a.jsonl 1 total");
    let report = r#"{"file":"b.jsonl.zst","line":1,"id":1,"bytes":20,"matched_bytes":13,"share":0.65,"documents":[{"file":"a.jsonl","line":1},{"file":"a.jsonl","line":2}]}"#;
    shell.prints(
        "$d dedup a.jsonl --output-dir out --min-length 8 --against b* --report - 2>log; cat out/a.jsonl",
        report,
    );
}

#[test]
fn no_input_is_replaced_and_bad_lines_are_named() {
    let shell = with_shards("dedup-bad");
    shell.fails("$d dedup a.jsonl --output-dir . --min-length 8", "lies inside the output folder");
    shell.fails(&format!("mkdir out; ln -s ../b.jsonl.zst out/a.jsonl; {DEDUP}"), "is also the input");
    shell.fails(&format!("rm out/*; {DEDUP} --against text --report ./a.jsonl --force"), "is also the input");
    shell.fails("$d dedup a.jsonl ./a.jsonl --output-dir out --min-length 8", "is the same file");
    shell.fails(&format!("{DEDUP} --against a.jsonl"), "is the same file");
    shell.fails(&format!("{DEDUP} --field body"), "name the right one with --field");
    shell.fails(&format!(r#"echo '{{"q":"a"}}' >items; {DEDUP} --against items"#), "with --against-field");
    shell.fails(": >none.gz; $d dedup none.gz --output-dir out --min-length 8", "--allow-truncated");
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

#[test]
fn an_output_is_replaced_only_from_the_same_input() {
    let shell = with_shards("dedup-crawls");
    let other = "$d dedup x/a.jsonl --output-dir out --min-length 8";
    shell.fails(&format!("mkdir x; cp a.jsonl x; {DEDUP} 2>log; {DEDUP} --annotate 2>log; {other}"), "pass --force");
    shell.fails(&format!("{DEDUP} --against x/a.jsonl --report long"), "pass --force");
    shell.prints(&format!("wc -l <out/a.jsonl; {other} --force 2>log; wc -l <out/a.jsonl"), "2,1");
}

#[test]
fn earlier_ranges_move_with_the_text() {
    let shell = with_shards("dedup-ranges");
    shell.prints(
        r#"echo '{"sa_remove_ranges":[[0,1],[3,6],[15,17]],"text":"<>one two three!?","x":NaN}' >c; echo {} >>c"#,
        "",
    );
    let dedup = "$d dedup a.jsonl c --output-dir out --min-length 8 2>log";
    shell.prints(&format!("{dedup}; cat out/c"), r#"{"sa_remove_ranges":[[0,1],[2,4]],"text":"<>!?","x":NaN},{}"#);
    shell.prints("grep -c 'changed 1 documents; 1 documents had no text' log", "1");
    shell.prints(&format!("{dedup} --annotate; head -c 35 out/c"), r#"{"sa_remove_ranges":[[0,1],[2,17]],"#);
}

#[test]
fn a_short_item_is_looked_for_whole_and_a_long_list_is_cut() {
    let shell = Shell::new("dedup-report");
    shell.prints(r#"seq 150 | sed 's/.*/{"text":"& is a cat in a tall hat."}/' >in"#, "");
    shell.prints(
        r#"printf '{"text":"%s"}\n' 'a cat in a tall hat.' 'a dog in a tall hat.' 'a cat in a tall hat' >items"#,
        "",
    );
    let dedup = "$d dedup in --output-dir out --min-length 50 --against items --report report --summary all 2>log";
    let listed = "head -n 1 report | grep -o '\"in\"' | wc -l; grep -c more_documents report || true";
    shell.prints(&format!("{dedup}; head -n 1 out/in; {listed}"), r#"{"text":"1 is "},100,1"#);
    shell.prints(
        &format!("{dedup} --report-limit 150; {listed}; grep -o 'share[^,]*' report"),
        "150,0,share\":1.0,share\":0.0,share\":null",
    );
    shell.prints("grep -o 'too_short[^,]*' all; grep -c '1 items of --against were too short' log", "too_short\":1,1");
}

#[test]
fn a_new_batch_under_an_old_name_replaces_nothing() {
    let shell = with_shards("dedup-batches");
    shell.fails(&format!(r#"{DEDUP} 2>log; sed -i s/one/six/ a.jsonl; {DEDUP}"#), "pass --force");
    // Neither the size nor the time of modification shows this change.
    let rewrite = "cp -p a.jsonl old; sed s/six/ten/ old 1<>a.jsonl; touch -r old a.jsonl";
    shell.fails(&format!("{DEDUP} --force 2>log; {rewrite}; {DEDUP}"), "pass --force");
    shell.prints("cat out/a.jsonl", r#"{"text":"six two three"}"#);
}

#[test]
fn what_is_no_shard_of_strings_is_refused_as_what_it_is() {
    let shell = Shell::new("dedup-shapes");
    let dedup = "$d dedup in.json --output-dir out --min-length 8";
    for (content, field, cause) in [
        (r#"[{"text":"a"},{"text":"b"}]"#, "text", "is one JSON array"),
        (r#"[\n  {"text":"a"}\n]"#, "text", "is one JSON array"),
        (r#"{"text":"a"}\n{"text":["b"]}"#, "text", "line 2: the field \"text\" leads into a list"),
        (r#"{"turns":[{"text":"a"}]}"#, "turns.text", "leads into a list"),
    ] {
        shell.fails(&format!("printf '{content}' >in.json; {dedup} --field {field}"), cause);
        shell.fails(&format!("$d pack --jsonl in.json packed --field {field}"), cause);
    }
}

#[test]
fn a_folder_of_test_sets_is_read_whole_or_refused() {
    let shell = with_shards("dedup-test-sets");
    let dedup = "$d dedup b.jsonl.zst --output-dir out --min-length 8 --against tests";
    shell.prints(
        "mkdir tests; cp a.jsonl tests; cd tests; touch README.md LICENSE.txt load.py dataset_info.json _SUCCESS",
        "",
    );
    for name in ["more.csv", "more.txt", "data-00000.arrow", "more", "_more.jsonl"] {
        shell.fails(&format!("echo x >tests/{name}; {dedup}"), &format!("{name}: may hold a test set"));
        shell.prints(&format!("rm tests/{name}; {dedup} 2>log; zstd -dc out/*"), r#"{"id":1, "text":"zero: !"}"#);
    }
}

#[test]
fn a_test_set_that_must_be_held_names_its_budget() {
    let shell = Shell::new("dedup-held");
    shell.prints(
        r#"seq -f '{"text":"the question number %g"}' 40000 >items; head -n 7 items >in; echo '{"text":"a"}' >>in"#,
        "",
    );
    for options in ["--min-length 50", "--min-length 20 --report report"] {
        let dedup = format!("$d dedup in --output-dir out --against items {options} --memory");
        shell.fails(&format!("{dedup} 12M"), "needs --memory");
        let least = format!("$({dedup} 12M 2>&1 | grep -o '[0-9]*M' || true)");
        shell.prints(&format!("{dedup} {least} 2>log; cat out/in"), r#"{"text":"a"}"#);
    }
}
