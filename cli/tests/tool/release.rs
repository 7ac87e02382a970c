//! The files in `ctest/release/files` were written by the tool of release 0.1.0. They open, whole,
//! and the same commands still write the same bytes.

use crate::shell::Shell;

#[test]
fn files_of_the_first_release() {
    let shell = Shell::new("release");
    shell.prints(concat!("cp -r ", env!("CARGO_MANIFEST_DIR"), "/../ctest/release/files old"), "");
    for symbols in ["bytes", "strings", "u16", "u32"] {
        for (width, format) in [(32, "raw"), (64, "raw"), (32, "npy"), (64, "npy"), (32, "text")] {
            let (name, kind) = (format!("{symbols}-{width}.{format}"), format!("--symbols {symbols}"));
            let options = format!("{kind} --width {width} --format {format}");
            shell.prints(&format!("$d check old/text old/sa-{name} {kind}"), "");
            shell.prints(&format!("$d sa old/text - {options} | cmp - old/sa-{name}"), "");
            shell.prints(&format!("$d lcp old/text - --sa old/sa-{name} {options} | cmp - old/lcp-{name}"), "");
        }
    }
    shell.prints("for sa in old/sa-bytes*; do $d search --count ssi old/text $sa; done", "2,2,2,2,2");
    shell.prints("$d unbwt old/text.bwt - | cmp - old/text; $d bwt old/text - | cmp - old/text.bwt", "");
    shell.prints("$d unbwt old/empty.bwt - | wc -c", "0");
}
