//! Derives the 64-bit C functions from the 32-bit ones, and generates the headers of both. It also writes
//! libsais's interface from its table.

#[path = "src/capi/sais/table.rs"]
mod sais;

use std::path::PathBuf;
use std::{env, fs};

const EXPORTS: &str = "src/capi/exports.rs";

fn main() {
    println!("cargo::rerun-if-changed={EXPORTS}");
    if !cfg!(feature = "capi") {
        return;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    sais::files()
        .into_iter()
        .for_each(|(name, content)| fs::write(out.join(name), content).expect("OUT_DIR is writable"));
    let narrow = fs::read_to_string(EXPORTS).expect("the exports are readable");
    let wide = widen(&narrow);
    fs::write(out.join("exports64.rs"), wide).expect("OUT_DIR is writable");
    #[cfg(feature = "headers")]
    for (source, bits, suffix) in [(EXPORTS.into(), 32, ""), (out.join("exports64.rs"), 64, "64")] {
        let path = out.join(format!("divsufsort{suffix}.h"));
        fs::write(path, header(source, bits, suffix)).expect("OUT_DIR is writable");
    }
}

/// `divsufsort_x` becomes `divsufsort64_x`, `sa_search_u16` becomes `sa_search64_u16`, `divbwt_dna` becomes
/// `divbwt64_dna`, and every other function takes `64` at its end.
fn widen(source: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let functions: Vec<_> =
        source.split("extern \"C\" fn ").skip(1).filter_map(|rest| rest.split('(').next()).collect();
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_word(c));
        let wide = match word {
            "saidx_t" => "saidx64_t".to_owned(),
            _ if !functions.contains(&word) => word.to_owned(),
            _ if word.starts_with("divsufsort") => word.replace("divsufsort", "divsufsort64"),
            _ if word.starts_with("sa_search_u") => word.replace("sa_search", "sa_search64"),
            "divbwt_dna" => "divbwt64_dna".to_owned(),
            _ => format!("{word}64"),
        };
        wide + &piece[word.len()..]
    };
    source.split_inclusive(|c| !is_word(c)).map(rename).collect()
}

/// A program links to a DLL without `dllimport` too, so one header serves DLLs and archives.
#[cfg(feature = "headers")]
const API: &str = "
#ifndef DIVSUFSORT_API
#if defined(_WIN32) && defined(DIVSUFSORT_BUILD_DLL)
#define DIVSUFSORT_API __declspec(dllexport)
#elif defined(_WIN32) && defined(DIVSUFSORT_DLL)
#define DIVSUFSORT_API __declspec(dllimport)
#else
#define DIVSUFSORT_API
#endif
#endif
";

#[cfg(feature = "headers")]
fn header(source: PathBuf, bits: u32, suffix: &str) -> String {
    let guarded = |guard: &str, body: String| format!("\n#ifndef {guard}\n#define {guard}{body}\n#endif\n");
    let typedef = |name: &str, integer: &str| guarded(&name.to_uppercase(), format!("\ntypedef {integer} {name};"));
    let definitions = [
        API.to_owned(),
        typedef("sauchar_t", "uint8_t"),
        typedef("saint_t", "int32_t"),
        typedef(&format!("saidx{suffix}_t"), &format!("int{bits}_t")),
        guarded("PRIdSAINT_T", " PRId32".to_owned()),
        guarded(&format!("PRIdSAIDX{suffix}_T"), format!(" PRId{bits}")),
    ];
    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some(format!(
            "/*\n * Suffix sorting with {bits}-bit indices: the interface of Yuta Mori's libdivsufsort, and\n \
             * additions. MIT licence. Generated from {EXPORTS}; do not edit.\n *\n \
             * A bad argument is a negative length, a required pointer that is NULL, or an overlap that is\n \
             * not allowed. These overlaps are allowed:\n \
             *  - any among the inputs of a search, of a check, or of a function for LCP values;\n \
             *  - any between T and U in a transform;\n \
             *  - *idx or *left with anything, since it is written last;\n \
             *  - those that the comment on a function names.\n \
             * Every other overlap returns -1 before anything is written.\n *\n \
             * Buffers may lie at any address, and outputs need no initial contents. Any number of threads\n \
             * may call at once.\n */"
        )),
        include_guard: Some(format!("_DIVSUFSORT{suffix}_H")),
        no_includes: true,
        sys_includes: vec!["inttypes.h".to_owned()],
        after_includes: Some(definitions.concat().trim_end().to_owned()),
        cpp_compat: true,
        documentation_style: cbindgen::DocumentationStyle::Doxy,
        function: cbindgen::FunctionConfig { prefix: Some("DIVSUFSORT_API".to_owned()), ..Default::default() },
        ..Default::default()
    };
    let builder = cbindgen::Builder::new().with_config(config).with_src(source);
    let mut header = Vec::new();
    builder.generate().expect("the exports parse").write(&mut header);
    // cbindgen labels closing lines with a kind of comment that C89 lacks.
    let uncommented = |line: &str| line.split("//").next().unwrap_or(line).trim_end().to_owned() + "\n";
    String::from_utf8_lossy(&header).lines().map(uncommented).collect()
}
