//! The races. In each, the first contestant is ours, and ratios are the others' times over its.

use std::cell::RefCell;

use divsufsort::testing::Tuning;
use divsufsort::{Input, LcpMethod, Sorter};

use crate::inputs::{Set, short_tokens, tokens};
use crate::peers::{self, libsais, original};
use crate::race::{Buffers, Figures, Race};
use crate::{additions, parts, rivals, scaling, searches};

pub struct Suite {
    pub name: &'static str,
    pub about: &'static str,
    pub inputs: Set,
    pub run: fn(&[u8], Race) -> Vec<Figures>,
}

const fn suite(name: &'static str, about: &'static str, inputs: Set, run: fn(&[u8], Race) -> Vec<Figures>) -> Suite {
    Suite { name, about, inputs, run }
}

pub const SUITES: &[Suite] = &[
    suite("sort", "divsufsort on the six texts", Set::Texts, sort_with_original),
    suite("alone", "divsufsort with no peer, for profiling", Set::Texts, alone),
    suite("files", "divsufsort on other real files", Set::Files, sort),
    suite("large", "divsufsort on 500 MiB of sources", Set::Large, sort),
    suite("degenerate", "divsufsort on degenerate texts", Set::Degenerate, sort),
    suite("blocks-100", "divsufsort on 100-byte blocks", Set::Texts, blocks::<100, 20_000>),
    suite("blocks-1k", "divsufsort on 1 KB blocks", Set::Texts, blocks::<1000, 5000>),
    suite("blocks-2k", "divsufsort on 2 KB blocks", Set::Texts, blocks::<2000, 2500>),
    suite("blocks-10k", "divsufsort on 10 KB blocks", Set::Texts, blocks::<10_000, 500>),
    suite("blocks-100k", "divsufsort on 100 KB blocks", Set::Texts, blocks::<100_000, 50>),
    suite("blocks-1m", "divsufsort on 1 MB blocks", Set::Texts, blocks::<1_000_000, 10>),
    suite("portable", "divsufsort without vector kernels", Set::Texts, portable),
    suite("lcp", "divsufsort_lcp on the six texts", Set::Texts, lcp::<1>),
    suite("lcp-files", "divsufsort_lcp on other real files", Set::Files, lcp::<1>),
    suite("lcp-totals", "suffix array and LCP array by each route", Set::Texts, lcp_totals),
    suite("lcp-from-sa", "the LCP array from a finished suffix array", Set::Texts, lcp_from_sa),
    suite("lcp-textbook", "the same, against the algorithms of textbooks", Set::Texts, lcp_textbook),
    suite("lcp-growth", "induced LCP: a text at 1.6 MiB ten times, then at 16 MiB", Set::Degenerate, lcp_growth),
    suite("bwt", "divbwt", Set::Texts, bwt),
    suite("unbwt", "inverse_bw_transform", Set::Texts, unbwt::<1>),
    suite("unbwt-100k", "inverse_bw_transform on 100 KB blocks", Set::Texts, unbwt_blocks::<100_000, 50>),
    suite("unbwt-900k", "inverse_bw_transform on 900 KB blocks", Set::Texts, unbwt_blocks::<900_000, 10>),
    suite("transform", "bw_transform with a given suffix array", Set::Texts, transform),
    suite("plcp", "sa_plcp", Set::Texts, additions::plcp),
    suite("bwt-aux", "divbwt_aux in place, with 128 to 256 indexes", Set::Texts, additions::sampled),
    suite("unbwt-aux", "its inverse", Set::Texts, additions::inverse_sampled::<128>),
    suite("unbwt-aux-8", "its inverse, with 8 to 16 indexes", Set::Texts, additions::inverse_sampled::<8>),
    suite("cyclic", "the cyclic transform and its inverse, against the plain pair", Set::Texts, additions::cyclic),
    suite("parts", "the tool's sort in parts, against libsais in memory", Set::Corpora, parts::against_libsais),
    suite("parts-two", "the same on 2 threads and on 1", Set::Corpora, parts::scaling),
    suite("parts-alone", "the same with no peer, for profiling", Set::Corpora, parts::alone),
    suite("parts-worst", "the same on sources and on every family", Set::Families, parts::alone),
    suite(
        "parts-growth",
        "the same on the first tenth of mixed, then on all; needs 18 GB of disk a run",
        Set::Mixed,
        parts::growth,
    ),
    suite("caps", "divsufsort against caps-sa, on all cores", Set::Texts, rivals::caps_in_memory),
    suite("caps-parts", "the sort in parts against caps-sa's, in its memory", Set::Texts, rivals::caps_beyond_memory),
    suite(
        "mibz2-100k",
        "the inverse cyclic BWT against mibz2, on 100 KB blocks",
        Set::Texts,
        rivals::mibz2::<100_000, 100>,
    ),
    suite("mibz2", "the same on 900 KB blocks", Set::Texts, rivals::mibz2::<900_000, 20>),
    suite("check", "sufcheck", Set::Texts, check),
    suite("search", "sa_search for 8 to 64 bytes", Set::Texts, searches::single),
    suite("batch", "sa_search_batch against a loop", Set::Texts, searches::batch),
    suite("wide", "divsufsort64 against divsufsort", Set::Texts, wide),
    suite("wide-lcp", "divsufsort64_lcp against divsufsort_lcp", Set::Texts, wide_lcp),
    suite("wide-readers", "sufcheck, sa_lcp and bw_transform in both widths", Set::Texts, wide_readers),
    suite("wide-bwt", "divbwt and its inverse in both widths", Set::Texts, wide_bwt),
    suite("wide-search", "sa_search in both widths", Set::Texts, searches::wide),
    suite("threads", "divsufsort on 2 threads", Set::Texts, threads),
    suite("threads-lcp", "divsufsort_lcp on 2 threads", Set::Texts, lcp::<2>),
    suite("threads-unbwt", "inverse_bw_transform on 2 threads", Set::Texts, unbwt::<2>),
    suite("two", "divsufsort on 2 threads and on 1", Set::Texts, scaling::sort),
    suite("two-files", "the same on other real files", Set::Files, scaling::sort),
    suite("two-large", "the same on 500 MiB of sources", Set::Large, scaling::sort),
    suite("two-apart", "two sorts at once, and in a row on 2 threads and on 1", Set::Texts, scaling::apart),
    suite("two-lcp", "divsufsort_lcp on 2 threads and on 1", Set::Texts, scaling::lcp),
    suite("two-bwt", "divbwt on 2 threads and on 1", Set::Texts, scaling::bwt),
    suite("two-u16", "divsufsort_u16 on 2 threads and on 1", Set::Prose, scaling::tokens),
    suite("two-gsa", "divsufsort_gsa on 2 threads and on 1", Set::Collections, scaling::strings),
    suite("crowded", "8 threads forced onto the cores, against 2", Set::Texts, scaling::crowded),
    suite("validation", "the projection for 2 cores, against 2 real ones", Set::Texts, scaling::validation),
    suite("projection", "divsufsort projected on 8 and 32 cores", Set::Halves, scaling::projection),
    suite("mixed", "divsufsort64 on 2.2 GB of mixed files; needs 20 GiB", Set::Mixed, sort_wide),
    suite("u16", "divsufsort_u16 on word tokens", Set::Prose, tokens_u16),
    suite("u32", "divsufsort_u32 on word tokens", Set::Prose, tokens_u32),
    suite("gsa", "divsufsort_gsa", Set::Collections, gsa),
    suite("worst", "divsufsort on hostile texts, against the original", Set::Hostile, worst),
    suite("growth", "divsufsort: a hostile text at 1.6 MiB ten times, then at 16 MiB", Set::Hostile, growth),
];

fn sort(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.suffix_array_into(text, &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort(text, &mut b.sa, 1)),
            ("libsais+huge", &|_, b| libsais::sort(text, &mut b.sa, 1)),
        ],
    )
}

fn alone(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(Buffers::new(text.len(), "s"), &[("ours", &|ours, b| ours.suffix_array_into(text, &mut b.sa).unwrap())])
}

fn sort_with_original(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.suffix_array_into(text, &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort(text, &mut b.sa, 1)),
            ("original", &|_, b| original::sort(text, &mut b.sa)),
            ("libsais+huge", &|_, b| libsais::sort(text, &mut b.sa, 1)),
        ],
    )
}

fn against_original(text: &[u8], race: Race, tuning: &Tuning) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.tuning(tuning).suffix_array_into(text, &mut b.sa).unwrap()),
            ("original", &|_, b| original::sort(text, &mut b.sa)),
        ],
    )
}

fn portable(text: &[u8], race: Race) -> Vec<Figures> {
    against_original(text, race, &Tuning { vectors: false, ..Tuning::DEFAULT })
}

fn worst(text: &[u8], race: Race) -> Vec<Figures> {
    against_original(text, race, &Tuning::DEFAULT)
}

/// Up to `count` blocks, spread evenly over the text.
pub fn cut_blocks(text: &[u8], len: usize, count: usize) -> Vec<&[u8]> {
    text.chunks(len).step_by((text.len() / len / count).max(1)).take(count).collect()
}

fn blocks<const LEN: usize, const COUNT: usize>(text: &[u8], race: Race) -> Vec<Figures> {
    let blocks = cut_blocks(text, LEN, COUNT);
    let each = |sa: &mut [i32], sort: &dyn Fn(&[u8], &mut [i32])| {
        blocks.iter().zip(sa.chunks_mut(LEN)).for_each(|(block, sa)| sort(block, &mut sa[..block.len()]));
    };
    race.run(
        Buffers::new(LEN * blocks.len(), "s"),
        &[
            ("ours", &|_, b| each(&mut b.sa, &|block, sa| Sorter::new().suffix_array_into(block, sa).unwrap())),
            ("libsais", &|_, b| each(&mut b.sa, &|block, sa| libsais::sort(block, sa, 1))),
        ],
    )
}

fn both_arrays(ours: Sorter, text: &[u8], b: &mut Buffers) {
    ours.suffix_and_lcp_arrays_into(text, &mut b.sa, &mut b.lcp).unwrap();
}

fn lcp<const THREADS: i32>(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "slx"),
        &[
            ("ours", &|ours, b| both_arrays(ours.threads(THREADS as usize), text, b)),
            ("libsais", &|_, b| {
                libsais::sort(text, &mut b.sa, THREADS);
                libsais::lcp(text, &b.sa, &mut b.scratch, &mut b.lcp, THREADS);
            }),
        ],
    )
}

fn lcp_totals(text: &[u8], race: Race) -> Vec<Figures> {
    let mut figures = race.run(
        Buffers::new(text.len(), "slx"),
        &[
            ("ours", &|ours, b| both_arrays(ours, text, b)),
            ("induced", &|ours, b| both_arrays(ours.lcp_method(LcpMethod::Induced), text, b)),
            ("sort+sa_lcp", &|ours, b| both_arrays(ours.lcp_method(LcpMethod::AfterSorting), text, b)),
            ("original+phi", &|_, b| {
                original::sort(text, &mut b.sa);
                peers::phi(text, &b.sa, &mut b.scratch, &mut b.lcp);
            }),
        ],
    );
    // As in the paper, the cost of inducing is what it adds to the sort.
    let sort = |ours: Sorter, b: &mut Buffers| ours.suffix_array_into(text, &mut b.sa).unwrap();
    figures.extend(race.run(Buffers::new(text.len(), "s"), &[("sort alone", &sort)]));
    figures
}

pub fn widened(sa: &[i32]) -> Vec<i64> {
    sa.iter().map(|&entry| entry.into()).collect()
}

pub fn suffix_array(text: &[u8]) -> Vec<i32> {
    Sorter::new().threads(0).suffix_array(text).unwrap()
}

fn lcp_from_sa(text: &[u8], race: Race) -> Vec<Figures> {
    let sa = suffix_array(text);
    race.run(
        Buffers::new(text.len(), "lx"),
        &[
            ("sa_lcp", &|ours, b| ours.lcp_array_into(text, &sa, &mut b.lcp).unwrap()),
            ("libsais", &|_, b| libsais::lcp(text, &sa, &mut b.scratch, &mut b.lcp, 1)),
        ],
    )
}

fn lcp_textbook(text: &[u8], race: Race) -> Vec<Figures> {
    let sa = suffix_array(text);
    race.run(
        Buffers::new(text.len(), "lx"),
        &[
            ("sa_lcp", &|ours, b| ours.lcp_array_into(text, &sa, &mut b.lcp).unwrap()),
            ("phi", &|_, b| peers::phi(text, &sa, &mut b.scratch, &mut b.lcp)),
            ("kasai", &|_, b| peers::kasai(text, &sa, &mut b.scratch, &mut b.lcp)),
        ],
    )
}

/// The ratio is the time per byte of the whole text over that of the same family at a tenth.
fn growth_of(text: &[u8], race: Race, uses: &str, run: fn(Sorter, &[u8], &mut Buffers)) -> Vec<Figures> {
    let short = (race.source.load)(10);
    let ten_times = |ours: Sorter, b: &mut Buffers| (0..10).for_each(|_| run(ours, &short, b));
    let mut figures = race.run(Buffers::new(short.len(), uses), &[("10 x tenth", &ten_times)]);
    figures.extend(race.run(Buffers::new(text.len(), uses), &[("whole", &|ours, b| run(ours, text, b))]));
    figures
}

fn growth(text: &[u8], race: Race) -> Vec<Figures> {
    growth_of(text, race, "s", |ours, text, b| ours.suffix_array_into(text, &mut b.sa).unwrap())
}

fn lcp_growth(text: &[u8], race: Race) -> Vec<Figures> {
    growth_of(text, race, "sl", |ours, text, b| both_arrays(ours.lcp_method(LcpMethod::Induced), text, b))
}

fn bwt(text: &[u8], race: Race) -> Vec<Figures> {
    let n = text.len();
    race.run(
        Buffers::new(n, "bx"),
        &[
            ("ours", &|ours, b| b.primary = ours.bwt_into(text, &mut b.bytes, &mut b.scratch[..n]).unwrap() as i32),
            ("libsais", &|_, b| b.primary = libsais::bwt(text, &mut b.bytes, &mut b.scratch)),
        ],
    )
}

fn unbwt<const THREADS: i32>(text: &[u8], race: Race) -> Vec<Figures> {
    let (bwt, primary) = Sorter::new().threads(0).bwt(text).unwrap();
    race.run(
        Buffers::new(text.len(), "bx"),
        &[
            ("ours", &|ours, b| {
                let scratch = &mut b.scratch[..text.len()];
                ours.threads(THREADS as usize).inverse_bwt_into(&bwt, primary, &mut b.bytes, scratch).unwrap();
            }),
            ("libsais", &|_, b| libsais::unbwt(&bwt, primary as i32, &mut b.bytes, &mut b.scratch, THREADS)),
        ],
    )
}

/// As a decompressor does it: one scratch array serves all blocks.
fn unbwt_blocks<const LEN: usize, const COUNT: usize>(text: &[u8], race: Race) -> Vec<Figures> {
    let blocks: Vec<_> = cut_blocks(text, LEN, COUNT).iter().map(|block| Sorter::new().bwt(block).unwrap()).collect();
    let each = |b: &mut Buffers, invert: fn(&[u8], usize, &mut [u8], &mut [i32])| {
        for ((bwt, primary), text) in blocks.iter().zip(b.bytes.chunks_mut(LEN)) {
            invert(bwt, *primary, &mut text[..bwt.len()], &mut b.scratch[..=bwt.len()]);
        }
    };
    race.run(
        Buffers::new(LEN * blocks.len(), "bx"),
        &[
            ("ours", &|_, b| {
                each(b, |bwt, primary, text, scratch| {
                    Sorter::new().inverse_bwt_into(bwt, primary, text, &mut scratch[1..]).unwrap()
                })
            }),
            ("libsais", &|_, b| {
                each(b, |bwt, primary, text, scratch| libsais::unbwt(bwt, primary as i32, text, scratch, 1))
            }),
        ],
    )
}

fn transform(text: &[u8], race: Race) -> Vec<Figures> {
    let sa = suffix_array(text);
    race.run(
        Buffers::new(text.len(), "b"),
        &[
            ("ours", &|ours, b| b.primary = ours.bwt_from_suffix_array_into(text, &sa, &mut b.bytes).unwrap() as i32),
            ("original", &|_, b| b.primary = original::transform(text, &sa, &mut b.bytes)),
        ],
    )
}

fn check(text: &[u8], race: Race) -> Vec<Figures> {
    let sa = suffix_array(text);
    race.run(
        Buffers::default(),
        &[("ours", &|_, _| divsufsort::check(text, &sa).unwrap()), ("original", &|_, _| original::check(text, &sa))],
    )
}

fn wide(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "sw"),
        &[
            ("32-bit", &|ours, b| ours.suffix_array_into(text, &mut b.sa).unwrap()),
            ("64-bit", &|ours, b| ours.suffix_array_into(text, &mut b.wide[0]).unwrap()),
        ],
    )
}

fn wide_lcp(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "slw"),
        &[
            ("32-bit", &|ours, b| both_arrays(ours, text, b)),
            ("64-bit", &|ours, Buffers { wide: [sa, lcp, _], .. }| {
                ours.suffix_and_lcp_arrays_into(text, sa, lcp).unwrap()
            }),
        ],
    )
}

fn wide_bwt(text: &[u8], race: Race) -> Vec<Figures> {
    fn there_and_back<I: divsufsort::Index>(ours: Sorter, text: &[u8], bytes: &mut [u8], scratch: &mut [I]) -> i32 {
        let scratch = &mut scratch[..text.len()];
        let primary = ours.bwt_into(text, bytes, scratch).unwrap();
        ours.inverse_bwt_in_place(bytes, primary, scratch).unwrap();
        primary as i32
    }
    race.run(
        Buffers::new(text.len(), "bxw"),
        &[
            ("32-bit", &|ours, b| b.primary = there_and_back(ours, text, &mut b.bytes, &mut b.scratch)),
            ("64-bit", &|ours, b| b.primary = there_and_back(ours, text, &mut b.bytes, &mut b.wide[2])),
        ],
    )
}

/// The functions that read a suffix array, and so cannot narrow it.
fn wide_readers(text: &[u8], race: Race) -> Vec<Figures> {
    fn all<I: divsufsort::Index>(ours: Sorter, text: &[u8], sa: &[I], lcp: &mut [I], bwt: &mut [u8]) {
        ours.lcp_array_into(text, sa, lcp).unwrap();
        ours.bwt_from_suffix_array_into(text, sa, bwt).unwrap();
        divsufsort::check(text, sa).unwrap();
    }
    let sa = suffix_array(text);
    let wide = widened(&sa);
    race.run(
        Buffers::new(text.len(), "lbw"),
        &[
            ("32-bit", &|ours, b| all(ours, text, &sa, &mut b.lcp, &mut b.bytes)),
            ("64-bit", &|ours, b| all(ours, text, &wide, &mut b.wide[1], &mut b.bytes)),
        ],
    )
}

fn threads(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.threads(2).suffix_array_into(text, &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort(text, &mut b.sa, 2)),
            ("one thread", &|ours, b| ours.suffix_array_into(text, &mut b.sa).unwrap()),
        ],
    )
}

/// The true 64-bit code, however short the text.
fn sort_wide(text: &[u8], race: Race) -> Vec<Figures> {
    let tuning = Tuning { narrow_up_to: Tuning::DEFAULT.narrow_up_to.min(text.len() - 1), ..Tuning::DEFAULT };
    race.run(
        Buffers { wide: [vec![0; text.len()], Vec::new(), Vec::new()], ..Buffers::default() },
        &[
            ("ours", &|ours, b| ours.tuning(&tuning).suffix_array_into(text, &mut b.wide[0]).unwrap()),
            ("libsais", &|_, b| libsais::sort_wide(text, &mut b.wide[0])),
            ("libsais+huge", &|_, b| libsais::sort_wide(text, &mut b.wide[0])),
        ],
    )
}

fn tokens_u16(text: &[u8], race: Race) -> Vec<Figures> {
    let tokens = short_tokens(text);
    race.run(
        Buffers::new(tokens.len(), "s"),
        &[
            ("ours", &|ours, b| ours.suffix_array_into(&tokens, &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort_u16(&tokens, &mut b.sa)),
        ],
    )
}

fn tokens_u32(text: &[u8], race: Race) -> Vec<Figures> {
    let tokens = tokens(text);
    let alphabet = tokens.iter().max().map_or(0, |&largest| largest as i32 + 1);
    let signed = RefCell::new(tokens.iter().map(|&token| token as i32).collect::<Vec<_>>());
    race.run(
        Buffers::new(tokens.len(), "s"),
        &[
            ("ours", &|ours, b| ours.suffix_array_into(&tokens, &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort_int(&mut signed.borrow_mut(), alphabet, &mut b.sa)),
        ],
    )
}

fn gsa(text: &[u8], race: Race) -> Vec<Figures> {
    race.run(
        Buffers::new(text.len(), "s"),
        &[
            ("ours", &|ours, b| ours.suffix_array_into(Input::strings(text).unwrap(), &mut b.sa).unwrap()),
            ("libsais", &|_, b| libsais::sort_strings(text, &mut b.sa)),
        ],
    )
}
