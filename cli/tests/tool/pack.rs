//! Sequences and lines as a collection, and finding matches in it by name.

use crate::saved_files::FORMS;
use crate::shell::Shell;

const SHOW: &str = r"tr '\0' . <out; echo; head -n -1 out.names | tr '\t' ' '";

#[test]
fn every_saved_form_gives_the_same_text() {
    let shell = Shell::new("pack-forms");
    let plain = [
        r">one of two\nACGTac\n>none\n>two\tx\nGGN\n",
        r"\n;old\n>one\nAC\n\nGT \nac\n \n>none\n\n>two\nG\nGN\n\n",
        r"@one\nACGTac\n+one\n@+IIII\n@none\n\n+\n\n@two\nGGN\n+\n>II\n",
        r"@one\nACG\nTac\n+\nIII\n@II\n\n@none\n+\n@two\nGG\nN\n+\n@\n+I\n\n",
    ];
    let zipped = [
        "gzip",
        "xz",
        "bzip2",
        "zstd",
        "{ gzip; head -c 999 /dev/zero; }",
        "{ dd bs=1 count=9 status=none | gzip; gzip; }",
    ];
    for (content, form) in plain.iter().flat_map(|content| FORMS.iter().chain(&zipped).map(move |form| (content, form)))
    {
        shell.prints(
            &format!("printf '{content}' | {form} | $d pack - out; {SHOW}"),
            "ACGTAC..GGN.,one 0 6,none 7 0,two 8 3",
        );
    }
    for form in FORMS {
        shell.prints(&format!(r"printf 'a b\n\n>c\n' | {form} | $d pack --lines - out; {SHOW}"), "a b.>c.,1 0 3,3 4 2");
    }
    shell.prints(
        &format!(r"printf '>a\nAc' >a; printf '@b\ng\n+\nI' >b; $d pack a b out --keep-case; {SHOW}"),
        "Ac.g.,a 0 2,b 3 1",
    );
    shell.prints(&format!("$d pack --lines text a out; {SHOW}"), "banana.>a.Ac.,text:1 0 6,a:1 7 2,a:2 10 2");
}

#[test]
fn a_long_record_takes_no_more_memory() {
    let shell = Shell::new("pack-long");
    let bases = "head -c 20971520 /dev/zero | tr '\\0' a";
    for wrap in ["cat", "fold -w 64"] {
        shell.prints(&format!("{{ echo '>a'; {bases} | {wrap}; }} >in; (ulimit -d 16000; $d pack in out); tr -s A <out | wc -c; head -n 1 out.names"), "2,a\t0\t20971520");
    }
}

#[test]
fn bad_files_name_the_place_and_leave_no_output() {
    let shell = Shell::new("pack-bad");
    for (content, cause) in [
        (r"", "holds no record"),
        (r"\nACGT\n", "line 2: neither FASTA nor FASTQ"),
        (r">a\nAC\nGT>b\nA\n", "line 3: '>' is no base"),
        (r">a\nA\0C\n", "line 2: '\\x00' is no base"),
        (r"@a\nAC\n+\nII\n@b\nAC\n+\nI", "record 2 is truncated"),
        (r"@a\nAC\n+\nII\n@b\nAC\n+\n", "record 2 is truncated"),
        (r"@a\nAC\n+\nII\n@b\nAC\n", "record 2 is truncated"),
        (r"@a\nAC\n+\nII\n@b", "record 2 is truncated"),
        (r"@a\nAC\n+\nIII\n@b\nA\n+\nI\n", "record 1 is truncated or malformed"),
        (r"@a\nAC\n+\nII\nb\nA\n+\nI\n", "record 2 is truncated or malformed"),
        (r"@a\nAC\n@b\nA\n+\nI\n", "line 3: '@' is no base"),
    ] {
        shell.fails(&format!("printf '{content}' >in; $d pack in out"), cause);
    }
    for cut in [1, 8, 1000] {
        shell.fails(
            &format!("{{ echo '>a'; cat long; }} | gzip >whole; head -c -{cut} whole >in; $d pack in out"),
            "truncated or damaged after line",
        );
    }
    shell.fails(r"printf 'a\nb\0\n' | $d pack --lines - out", "line 2 holds a 0 byte");
    shell.fails(r"printf '>a\nA\n' | tee one >two; $d pack one two", "two: exists");
    shell.fails("$d pack --lines text text", "is also the input");
    shell.prints("find . -name 'out*'", "");
}

#[test]
fn matches_are_located_by_name() {
    let shell = Shell::new("locate");
    shell.prints(r"printf '>x first\nGAT\nTACA\n>y\nTTAT\n' >in; $d pack in out; $d sa out sa --symbols strings", "");
    shell.prints(
        "$d search TTA out sa --strings --locate; $d search AT out sa --strings --locate --context 1",
        "x\t2,y\t0,y\t2\tTAT,x\t1\tGATT",
    );
    shell.prints(r"printf 'C\nN\nG\n' | $d search --batch - out sa --strings --locate", "1\tx\t5,3\tx\t0");
    shell.fails(
        "$d sa out flat --symbols bytes; $d search A out flat --symbols bytes --locate",
        "only strings have names",
    );
    shell.fails(
        r"printf 'x\t0\t6\ny\t7\t5\n' >out.names; $d search A out sa --strings --locate",
        "not the names of the text",
    );
    shell.fails("rm out.names; $d search A out sa --strings --locate", "is missing");
    shell.prints("seq 5000 | $d pack --lines - out; $d sa out sa --symbols strings; $d search 499 out sa --strings --locate --limit 2", "499\t0,1499\t1");
}

#[test]
fn a_kill_never_leaves_a_text_with_other_names() {
    let shell = Shell::new("pack-killed");
    shell.compile("faults");
    shell.prints(r"printf '>a\nAC\n' >old; printf '>b\nGT\n' >new", "");
    for step in 1.. {
        let pack = format!("$d pack old out; FAULT_AT={step} LD_PRELOAD=$PWD/faults.so $d pack new out");
        if shell.run(&pack).status.success() {
            return assert!(step > 6);
        }
        shell.prints("test ! -e out || [[ $(head -c 2 out)$(head -c 1 out.names) =~ ACa|GTb ]]", "");
    }
}
