//! Texts with extreme structure, at any length.

use super::random::Random;

/// A name, and what makes a text of a given length.
pub type Family = (&'static str, fn(usize) -> Vec<u8>);

/// The classic bad cases of suffix sorters.
pub const DEGENERATE: [Family; 11] = [
    ("one-byte", |len| vec![b'a'; len]),
    ("period-2", |len| cycled(b"ab", len)),
    ("period-1000", |len| cycled(&noise(1009), len)),
    ("fibonacci", fibonacci),
    ("thue-morse", thue_morse),
    ("edited-copies", edited_copies),
    ("growing-runs", growing_runs),
    ("records", |len| pieces(len, |i| format!("id={i:010};status=ok;pad=....\n").into_bytes())),
    ("zero-runs", |len| pieces(len, |i| [vec![0; i + 1], vec![255]].concat())),
    ("random", noise),
    ("random-twice", |len| cycled(&noise(len.div_ceil(2)), len)),
];

/// Texts built against this library's own heuristics. Noise at the end of a text makes the
/// dictionary give up, so that the rest of it meets the other path.
pub const HOSTILE: [Family; 17] = [
    // The sweep's search for a period, short and long.
    ("period-2+noise", |len| before_noise(len, |len| cycled(b"ab", len))),
    ("period-1000+noise", |len| before_noise(len, |len| cycled(&noise(1009), len))),
    // The sweep's budget, and then doubling: repeats everywhere, and no period.
    ("thue-morse+noise", |len| before_noise(len, thue_morse)),
    ("fibonacci+noise", |len| before_noise(len, fibonacci)),
    // Groups just too small to count as stubborn, and larger ones.
    ("6-copies", |len| cycled(&noise(len.div_ceil(6)), len)),
    ("40-copies+noise", |len| before_noise(len, |len| cycled(&noise(len.div_ceil(40)), len))),
    // Wrong guesses at the period: every substring occurs at many uneven gaps within it.
    ("uneven-period+noise", |len| before_noise(len, |len| cycled(&Random::new(4).bytes(len / 50 + 1, 2), len))),
    // Runs that stay side by side in the induction for a long way.
    ("equal-runs", |len| pieces(len, |_| [vec![b'z'; len / 257], vec![b'a']].concat())),
    // Substrings that keys must follow for a long way, shedding a member at each step.
    ("long-runs+noise", |len| before_noise(len, |len| pieces(len, |i| [vec![b'z'; i + 1], vec![b'a']].concat()))),
    // A dictionary that is dropped at the very end.
    ("late-noise", |len| [noise(len / 4), Random::new(2).bytes(len - len / 4, 4)].concat()),
    // m = n / 2 leaves no idle words, and all stars fall into one bucket.
    ("one-bucket", |len| pieces(len, |i| vec![0, 255, 0, 1 + (i.wrapping_mul(i) % 65_521 % 254) as u8])),
    ("zigzag", |len| noise(len).iter().enumerate().map(|(i, byte)| byte / 2 + 128 * (i % 2) as u8).collect()),
    // Keys that rise and fall, against pivots.
    ("organ-pipe", |len| {
        pieces(len, |i| [&b"ab"[..], &(i.min(len / 6 - i.min(len / 6)) as u32).to_be_bytes()].concat())
    }),
    // Two substrings that start alike for a long way, beside many short ones that sort before them.
    ("padded-twins", |len| {
        [cycled(&[vec![254], vec![255; len / 4]].concat(), len / 2), Random::new(5).bytes(len - len / 2, 4)].concat()
    }),
    // As a collection, long strings in which every guess at a period runs into a terminator.
    ("8-long-strings", |len| {
        let string = noise(len / 8).into_iter().map(|byte| byte.max(1)).chain([0]).collect::<Vec<_>>();
        let mut text = cycled(&string, len);
        text.iter_mut().rev().take(200).last().into_iter().for_each(|byte| *byte = *byte % 255 + 1);
        text
    }),
    // One run through nearly all the parts that threads take.
    ("noise+run+noise", |len| [noise(len / 8), vec![b'm'; len - 2 * (len / 8)], noise(len / 8)].concat()),
    // Long substrings that differ only in their tails, against the dictionary's inline keys.
    ("long-tails", |len| {
        pieces(len, |i| [vec![b'a'], vec![b'z'; 40 + i % 1000], vec![b'b' + (i % 23) as u8]].concat())
    }),
];

/// Texts of the bases 0 to 3 in which a few k-mers start most suffixes.
pub const DNA: [Family; 7] = [
    ("runs-of-20", |len| runs_of_a(len, 20)),
    ("runs-of-10", |len| runs_of_a(len, 10)),
    ("runs-up-to-40", |len| {
        let mut random = Random::new(6);
        pieces(len, |_| vec![random.below(4) as u8; 1 + random.below(40)])
    }),
    ("fibonacci-ac", |len| sturmian(len, 0.618_033_988_749_895, [0, 1])),
    ("sturmian-ag", |len| sturmian(len, std::f64::consts::SQRT_2 - 1.0, [0, 2])),
    ("sturmian-pi", |len| sturmian(len, std::f64::consts::FRAC_1_PI, [3, 1])),
    ("period-6", |len| cycled(&[3, 3, 0, 2, 2, 2], len)),
];

/// Runs of so many A, between single other bases.
fn runs_of_a(len: usize, run: usize) -> Vec<u8> {
    let mut random = Random::new(7);
    pieces(len, |_| [vec![0; run], vec![1 + random.below(3) as u8]].concat())
}

/// The second letter stands wherever a line of this `slope` crosses a whole number.
fn sturmian(len: usize, slope: f64, letters: [u8; 2]) -> Vec<u8> {
    let step = (slope * 2f64.powi(64)) as u64;
    (0..len as u64).map(|i| letters[usize::from(i.wrapping_mul(step).checked_add(step).is_none())]).collect()
}

pub fn all() -> impl Iterator<Item = Family> {
    DEGENERATE.into_iter().chain(HOSTILE)
}

/// `text` over a large alphabet: each symbol stands for the next few bytes, so repeats stay. The
/// symbols are below `span`, and in no relation to the order of the bytes.
pub fn as_integers(text: &[u8], span: u64) -> Vec<u32> {
    let symbol = |start: usize| {
        let bytes = text[start..].iter().take(3).fold(1, |bytes, &byte| bytes << 8 | u64::from(byte));
        ((bytes.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24) % span) as u32
    };
    (0..text.len()).map(symbol).collect()
}

fn noise(len: usize) -> Vec<u8> {
    Random::new(len as u64).bytes(len, 256)
}

fn cycled(period: &[u8], len: usize) -> Vec<u8> {
    period.iter().copied().cycle().take(len).collect()
}

fn pieces(len: usize, piece: impl FnMut(usize) -> Vec<u8>) -> Vec<u8> {
    (0..).flat_map(piece).take(len).collect()
}

fn before_noise(len: usize, make: fn(usize) -> Vec<u8>) -> Vec<u8> {
    [make(len - len / 8), noise(len / 8)].concat()
}

fn thue_morse(len: usize) -> Vec<u8> {
    (0..len).map(|i| b'a' + (i.count_ones() % 2) as u8).collect()
}

fn fibonacci(len: usize) -> Vec<u8> {
    let (mut word, mut previous) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let current = word.len();
        word.extend_from_within(..previous);
        previous = current;
    }
    word.truncate(len);
    word
}

/// 128 copies of a page, each with one byte in 10,000 changed from the copy before.
fn edited_copies(len: usize) -> Vec<u8> {
    let mut random = Random::new(3);
    let mut page = random.bytes(len / 128 + 1, 26);
    pieces(len, |_| {
        for _ in 0..=page.len() / 10_000 {
            let at = random.below(page.len());
            page[at] = random.below(26) as u8;
        }
        page.clone()
    })
}

fn growing_runs(len: usize) -> Vec<u8> {
    pieces(len, |i| [cycled(&b"abcab"[..1 + i % 5], i + 1), vec![b'0' + (i % 2 * 64) as u8]].concat())
}
