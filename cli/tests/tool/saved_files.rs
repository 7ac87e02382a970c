//! Files that people and other programs save are read rightly, or refused with the reason.

use crate::shell::Shell;

/// Filters that turn plain lines into what some editor saves.
pub const FORMS: [&str; 8] = [
    "cat",
    r"sed 's/$/\r/'",
    r"tr '\n' '\r'",
    "head -c -1",
    r"sed '1s/^/\xef\xbb\xbf/'",
    r"sed -e 's/^/\xef\xbb\xbf/' -e 's/$/\r/'",
    r"sed -e '1s/^/\xef\xbb\xbf/' -e 's/$/\r/' | iconv -f UTF-8 -t UTF-16LE",
    r"sed '1s/^/\xef\xbb\xbf/' | iconv -f UTF-8 -t UTF-16BE",
];

#[test]
fn lists_and_arrays_in_every_saved_form() {
    let shell = Shell::new("forms");
    shell.prints(r"printf 'banan\xc3\xa1' >text; $d sa text sa.txt; printf 'a\nan\n\xc3\xa1\n' >list", "");
    for form in FORMS {
        shell.prints(&format!("cat list | {form} >saved; $d search --batch --count saved text sa.txt"), "2,2,1");
        shell.prints(&format!("cat sa.txt | {form} >saved; $d search an text saved"), "1,3");
    }
    shell.fails(r"printf '\xff\xfea\0\0\xd8' | $d search --batch - text sa.txt", "is not UTF-16");
    shell.fails("printf an | iconv -t UTF-16LE | $d search --batch --count - text sa.txt", "UTF-16");
}

#[test]
fn verbatim_lists_and_empty_lines() {
    let shell = Shell::new("verbatim");
    shell.prints(r"printf '\xef\xbb\xbfa\r\na' >text; $d sa text sa", "");
    shell.prints(r"printf '\xef\xbb\xbfa\na\r\n' | $d search --batch --verbatim - text sa", "0,3");
    shell.prints(r"printf 'a\r\n\r\n\nx\n' | $d search --batch --count - text sa", "2,,,0");
}

#[test]
fn a_raw_array_may_start_like_a_byte_order_mark() {
    let shell = Shell::new("marks");
    let text = r"{ head -c 65279 long; printf '\0'; } >odd";
    shell.prints(&format!("{text}; $d sa odd sa; od -An -N2 -tx1 sa; $d check odd sa"), " ff fe");
}

#[test]
fn numpy_headers_are_parsed() {
    let shell = Shell::new("npy");
    let check = |descr: &str, shape: &str, data: &str| {
        let header = format!("{{'shape': {shape}, 'fortran_order': False, 'descr': {descr}}}");
        format!(r#"printf '\x93NUMPY\1\0\x76\0%-117s\n{data}' "{header}" >sa; $d search ana text sa"#)
    };
    shell.prints(&check("'|u1'", "(6,)", r"\5\3\1\0\4\2"), "3,1");
    shell.prints(&check("'>i2'", "(6,)", r"\0\5\0\3\0\1\0\0\0\4\0\2"), "3,1");
    shell.fails(&check("'|i1'", "(6,)", r"\5\3\1\0\4\xff"), "SA[5] is no position");
    shell.fails(&check("'|u1'", "(2, 3)", r"\5\3\1\0\4\2"), "shape (2, 3)");
    shell.fails(&check("'|u1'", "(5,)", r"\5\3\1\0\4\2"), "shape (5,)");
    shell.fails(&check("'<f4'", "(6,)", ""), "type '<f4'");
    shell.fails(&check("[('a', '<i4')]", "(6,)", ""), "type 'record'");
}
