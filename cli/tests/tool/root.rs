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
