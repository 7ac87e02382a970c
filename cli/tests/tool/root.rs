//! What only root can set up. `scripts/test` runs these where it may make namespaces.

use crate::searches::IS_CHECKED;
use crate::shell::Shell;

#[test]
#[ignore = "needs root"]
fn an_output_of_another_user_stays_theirs() {
    let shell = Shell::new("root-owners");
    shell
        .prints("$d sa text out; chown 4321:8765 out; $d sa text out --width 64; stat -c %u:%g:%s out", "4321:8765:48");
    let powerless = "setpriv --bounding-set -chown,-fsetid --inh-caps -chown,-fsetid";
    shell.prints(&format!("chmod 6777 out; {powerless} $d sa text out; stat -c %u:%g:%a:%s out"), "4321:8765:777:24");
}

/// The system does not end such a process for a signal that it does not handle.
#[test]
#[ignore = "needs root"]
fn the_first_process_of_a_container_ends_on_a_signal() {
    let script = "mkfifo in; unshare -pf $d bwt in out & exec 3>in; until ls .divsufsort* &>/dev/null; do sleep 0.01; done; \
                  pkill -TERM -P $!; wait $! || echo $?; ls -A";
    Shell::new("root-container").prints(script, "143,in,long,text");
}

#[test]
#[ignore = "needs root"]
fn a_disk_that_is_too_small_is_refused_at_once() {
    let shell = Shell::new("root-disk");
    let script =
        "mount -t tmpfs -o size=4M none small; $0 sa long small/out --memory 15M || { ls -A small >left; false; }";
    shell.fails(&format!("mkdir small; unshare -m sh -c '{script}' $d"), "11M more are needed");
    shell.prints("cat left", "");
}

#[test]
#[ignore = "needs root"]
fn stamps_and_marks_hold_without_extended_attributes() {
    let script = format!(
        "mount -t ramfs none plain; cd plain; seq 2000000 >long; $d sa long sa --width 64; ls; {IS_CHECKED}; \
         touch long; {IS_CHECKED}; echo a >a; $d sa a sa; echo mine >sa; $d sa a sa 2>log || grep -c force log"
    );
    Shell::new("root-ramfs")
        .prints(&format!("mkdir plain; export d; unshare -m bash -e <<'END'\n{script}\nEND"), "long,sa,sa.stamp,0,1,1");
}

const AS_OTHER: &str = "setpriv --reuid 54321 --regid 54321 --clear-groups";

#[test]
#[ignore = "needs root"]
fn no_one_reads_a_private_output_as_its_old_owner_or_by_an_acl() {
    let shell = Shell::new("root-privacy");
    let reads = |name: &str| format!("if {AS_OTHER} cat {name} &>/dev/null; then echo open; else echo closed; fi");
    shell.prints("chmod 640 text; mkdir team; setfacl -d -m u:54321:r team; : >theirs; chown 54321 theirs", "");
    shell.prints(
        &format!("$d bwt text theirs; $d sa text team/a; {}; {}", reads("theirs"), reads("team/a")),
        "closed,closed",
    );
    shell.prints(&format!("(umask 77; $d sa long team/b); {}", reads("team/b")), "open");
    shell.prints(&format!("setfacl -m u:54321:- long; $d sa long c; {}", reads("c")), "closed");
    shell.fails("mkfifo pipe; chown 54321 pipe; $d bwt text pipe", "is a pipe of a user who may not read");
    // The input's owner may keep an output.
    shell.prints("chown 4321 text; : >own; chown 4321 own; $d sa text own; stat -c %u own", "4321");
}

#[test]
#[ignore = "needs root"]
fn what_cannot_be_made_private_is_refused() {
    let shell = Shell::new("root-sticky");
    shell.prints("chmod 1777 .; chmod 600 text; chown 54321 text; : >out; chmod 666 out; cp $d tool", "");
    // This user may look up any path, since the folders above this one may be closed.
    let user = format!("{AS_OTHER} --inh-caps +dac_read_search --ambient-caps +dac_read_search");
    shell.fails(&format!("{user} ./tool bwt text out"), "cannot be as private as the input");
}

#[test]
#[ignore = "needs root"]
fn without_extended_attributes_a_killed_dedup_continues_and_leaves_only_shards() {
    let shell = Shell::new("root-dedup");
    shell.compile("faults");
    shell.prints(r#"mkdir plain; echo '{"text":"one"}' >a; echo '{"text":"two"}' >b"#, "");
    let dedup = "$d dedup a b --output-dir plain/out --min-length 8 --threads 1";
    let script = format!(
        "mount -t ramfs none plain; step=1; \
         until rm -rf plain/out; FAULT_AT=$step LD_PRELOAD=$PWD/faults.so {dedup}; do \
             ls plain/out/.dedup* | grep -qv lock && {{ {dedup} && ls -A plain/out | xargs || echo refused; }}; step=$((step + 1)); \
         done 2>log | uniq; ls -A plain/out"
    );
    shell.prints(&format!("export d; unshare -m bash <<'END'\n{script}\nEND"), "a b,a,b");
}
