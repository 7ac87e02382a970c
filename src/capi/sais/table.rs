//! libsais's functions as a table, from which `build.rs` writes their Rust, their headers and their list.

/// One header. `S` in a type stands for its symbols, and `I` for its indices.
struct Family {
    name: &'static str,
    symbol_bits: u32,
    index_bits: u32,
}

const FAMILIES: [Family; 4] = [
    Family { name: "libsais", symbol_bits: 8, index_bits: 32 },
    Family { name: "libsais64", symbol_bits: 8, index_bits: 64 },
    Family { name: "libsais16", symbol_bits: 16, index_bits: 32 },
    Family { name: "libsais16x64", symbol_bits: 16, index_bits: 64 },
];

/// Which families have an operation, and whether it comes with a context too.
#[derive(Clone, Copy, PartialEq)]
enum Offer {
    WithContexts,
    Everywhere,
    IndexBits(u32),
    FirstFamily,
}

/// The end of its name, where it is offered, its parameters as C has them, its Rust, and its comment.
type Operation = (&'static str, Offer, &'static str, &'static str, &'static str);

const OPERATIONS: [Operation; 12] = [
    (
        "",
        Offer::WithContexts,
        "const S *T, I *SA, I n, I fs, I *freq",
        "sort(sorter, Kind::Plain, T, SA, [n, fs], freq)",
        "Builds the suffix array of T[0..n) in SA[0..n).",
    ),
    (
        "_gsa",
        Offer::WithContexts,
        "const S *T, I *SA, I n, I fs, I *freq",
        "sort(sorter, Kind::Strings, T, SA, [n, fs], freq)",
        "The same for strings that each end in a 0. An earlier 0 is smaller than a later one.",
    ),
    (
        "_int",
        Offer::IndexBits(32),
        "I *T, I *SA, I n, I k, I fs",
        "sort_integers(sorter, T, SA, n, fs)",
        "The same for integers from 0 to k - 1. T is not written.",
    ),
    (
        "_long",
        Offer::IndexBits(64),
        "I *T, I *SA, I n, I k, I fs",
        "sort_integers(sorter, T, SA, n, fs)",
        "The same for integers from 0 to k - 1, which must be below 2^32. T is not written.",
    ),
    (
        "_bwt",
        Offer::WithContexts,
        "const S *T, S *U, I *A, I n, I fs, I *freq",
        "bwt(sorter, (T, U, A), [n, fs], freq, None)",
        "Writes the Burrows-Wheeler transform of T[0..n) to U[0..n), and returns its primary index.\n * A[0..n) is scratch. U may be T, or lie in A.",
    ),
    (
        "_bwt_aux",
        Offer::WithContexts,
        "const S *T, S *U, I *A, I n, I fs, I *freq, I r, I *rows",
        "bwt(sorter, (T, U, A), [n, fs], freq, Some((r, rows)))",
        "The same, but it returns 0, and stores in rows[k] the row of the suffix at k * r.\n * r is a power of two, at least 2, and there are (n - 1) / r + 1 rows.",
    ),
    (
        "_unbwt",
        Offer::WithContexts,
        "const S *T, S *U, I *A, I n, const I *freq, I i",
        "unbwt(sorter, (T, U, A), n, n, &i)",
        "Writes to U[0..n), which may be T, the text whose transform is T[0..n) with primary index i.\n * A[0..n) is scratch, and freq is not read.",
    ),
    (
        "_unbwt_aux",
        Offer::WithContexts,
        "const S *T, S *U, I *A, I n, const I *freq, I r, const I *rows",
        "unbwt(sorter, (T, U, A), n, r, rows)",
        "The same from the rows that the transform stored. r may also be n, with the primary index as the one row.",
    ),
    (
        "_plcp",
        Offer::Everywhere,
        "const S *T, const I *SA, I *PLCP, I n",
        "plcp(sorter, Kind::Plain, T, SA, PLCP, n)",
        "Stores in PLCP[p] how many symbols the suffix at p shares with the one before it in SA.",
    ),
    (
        "_plcp_gsa",
        Offer::Everywhere,
        "const S *T, const I *SA, I *PLCP, I n",
        "plcp(sorter, Kind::Strings, T, SA, PLCP, n)",
        "The same for strings that each end in a 0, which no two suffixes share.",
    ),
    (
        "_plcp_int",
        Offer::FirstFamily,
        "const I *T, const I *SA, I *PLCP, I n",
        "plcp(sorter, Kind::Plain, T.cast::<u32>(), SA, PLCP, n)",
        "The same for integers.",
    ),
    (
        "_lcp",
        Offer::Everywhere,
        "const I *PLCP, const I *SA, I *LCP, I n",
        "lcp(sorter, PLCP, SA, LCP, n)",
        "Stores PLCP[SA[i]] in LCP[i]. LCP may be SA.",
    ),
];

const INTRODUCTION: &str =
    " * A function returns 0 unless it says otherwise, -1 for a bad argument, and -2 if there is no memory.
 * fs is spare room after SA or A. It must not be negative, and only the sorts of integers use it. Unless it is
 * NULL, freq gets the count of every possible symbol.
 *
 * A plain function uses one thread. One that ends in _omp uses up to so many for that call, and needs no
 * OpenMP. There 0 means what the program's OpenMP would give, or else OMP_NUM_THREADS, or else all cores.";

struct Function {
    name: String,
    result: &'static str,
    parameters: String,
    body: String,
    /// Only the first of an operation's functions has one.
    comment: &'static str,
}

impl Family {
    fn functions(&self) -> Vec<Function> {
        let mut functions = Vec::new();
        let mut add = |ending: String, result, parameters: String, body: String, comment| {
            functions.push(Function { name: format!("{}{ending}", self.name), result, parameters, body, comment });
        };
        let has_contexts = self.index_bits == 32;
        for kind in ["", "_unbwt"].into_iter().filter(|_| has_contexts) {
            let comment = if kind.is_empty() {
                "A context holds a number of threads for the functions that end in _ctx. It is NULL for a negative one."
            } else {
                "The same, for the inverse transforms."
            };
            add(format!("{kind}_create_ctx"), "void *", "void".into(), "create_context(1)".into(), comment);
            add(
                format!("{kind}_create_ctx_omp"),
                "void *",
                "I threads".into(),
                "create_context(threads.into())".into(),
                "",
            );
            add(format!("{kind}_free_ctx"), "void ", "void *ctx".into(), String::new(), "");
        }
        for (ending, offer, parameters, call, comment) in OPERATIONS {
            let body = |sorter: &str| format!("value(|| {sorter}.and_then(|sorter| unsafe {{ {call} }}))");
            if matches!(offer, Offer::IndexBits(bits) if bits != self.index_bits)
                || (offer == Offer::FirstFamily && self.name != FAMILIES[0].name)
            {
                continue;
            }
            add(ending.into(), "I ", parameters.into(), body("on(1)"), comment);
            add(format!("{ending}_omp"), "I ", format!("{parameters}, I threads"), body("on(threads.into())"), "");
            if offer == Offer::WithContexts && has_contexts {
                add(
                    format!("{ending}_ctx"),
                    "I ",
                    format!("const void *ctx, {parameters}"),
                    body("in_context(ctx)"),
                    "",
                );
            }
        }
        functions
    }

    fn in_c(&self, words: &str) -> String {
        words
            .replace("S *", &format!("uint{}_t *", self.symbol_bits))
            .replace("I ", &format!("int{}_t ", self.index_bits))
    }

    /// The type of a declaration, such as `const S *T`.
    fn in_rust(&self, declaration: &str) -> String {
        let base = match declaration.trim_start_matches("const ").split(' ').next() {
            Some("S") => format!("u{}", self.symbol_bits),
            Some("I") => format!("i{}", self.index_bits),
            _ if declaration.contains('*') => "c_void".into(),
            _ => "()".into(),
        };
        match (declaration.contains('*'), declaration.starts_with("const ")) {
            (true, true) => format!("*const {base}"),
            (true, false) => format!("*mut {base}"),
            _ => base,
        }
    }

    fn rust(&self) -> String {
        let parameter = |own: &str| format!("{}: {}", own.rsplit([' ', '*']).next().unwrap_or(own), self.in_rust(own));
        let function = |Function { name, result, parameters, body, .. }| {
            let parameters =
                Vec::from_iter(parameters.split(", ").filter(|&own| own != "void").map(parameter)).join(", ");
            format!(
                "#[unsafe(no_mangle)]\nunsafe extern \"C\" fn {name}({parameters}) -> {} {{\n// SAFETY: the caller keeps the header's contract.\n{body}\n}}\n",
                self.in_rust(result)
            )
        };
        self.functions().into_iter().map(function).collect()
    }

    fn header(&self) -> String {
        let (name, upper) = (self.name, self.name.to_uppercase());
        let declaration = |Function { name, result, parameters, comment, .. }| {
            let comment = if comment.is_empty() { String::new() } else { format!("\n/* {comment} */\n") };
            format!("{comment}{upper}_API {}{name}({});\n", self.in_c(result), self.in_c(&parameters))
        };
        let version = [("MAJOR", "2"), ("MINOR", "10"), ("PATCH", "4"), ("STRING", "\"2.10.4\"")];
        [
            format!("/*\n * The interface of Ilya Grebnov's {name} 2.10.4, on divsufsort-rs. MIT licence.\n"),
            format!(" * Generated from src/capi/sais/table.rs; do not edit.\n *\n{INTRODUCTION}\n */\n"),
            format!("#ifndef {upper}_H\n#define {upper}_H 1\n\n#include <stdint.h>\n\n"),
            version.map(|(part, value)| format!("#define {upper}_VERSION_{part} {value}\n")).concat(),
            format!("#define {upper}_API\n\n#ifdef __cplusplus\nextern \"C\" {{\n#endif\n"),
            self.functions().into_iter().map(declaration).collect(),
            "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n".into(),
        ]
        .concat()
    }
}

/// Each file's name and content.
pub fn files() -> Vec<(String, String)> {
    let mut names = Vec::from_iter(FAMILIES.iter().flat_map(Family::functions).map(|function| function.name + "\n"));
    names.sort();
    let others =
        [("sais.rs".into(), FAMILIES.iter().map(Family::rust).collect()), ("sais.symbols".into(), names.concat())];
    FAMILIES.iter().map(|family| (format!("{}.h", family.name), family.header())).chain(others).collect()
}
