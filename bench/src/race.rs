//! Timing contestants against each other, fairly, and checking that they agree.

use std::fs;
use std::sync::Mutex;
use std::time::Instant;

use divsufsort::testing::Replay;
use divsufsort::{Phase, Sorter};

use crate::inputs::Source;

/// The buffers that every contestant of a race gets, touched and full of garbage.
#[derive(Clone, Default)]
pub struct Buffers {
    pub sa: Vec<i32>,
    pub lcp: Vec<i32>,
    pub bytes: Vec<u8>,
    pub primary: i32,
    /// Not part of the answer.
    pub scratch: Vec<i32>,
    /// Stand in for `sa`, `lcp` and `scratch` in 64-bit contestants.
    pub wide: [Vec<i64>; 3],
}

impl Buffers {
    /// `uses` names the buffers by their initials, and `w` adds their wide twins.
    pub fn new(len: usize, uses: &str) -> Self {
        let len = |initial: char| if uses.contains(initial) { len } else { 0 };
        Self {
            sa: vec![0; len('s')],
            lcp: vec![0; len('l')],
            bytes: vec![0; len('b')],
            primary: 0,
            scratch: vec![0; len('x') + 1],
            wide: ['s', 'l', 'x'].map(|initial| vec![0; len(initial).min(len('w'))]),
        }
    }

    fn scramble(&mut self) {
        [&mut self.sa, &mut self.lcp, &mut self.scratch].into_iter().for_each(|array| array.fill(-1));
        self.wide.iter_mut().for_each(|array| array.fill(-1));
        self.bytes.fill(0xa5);
        self.primary = -1;
    }

    /// A digest of the answer, the same in both widths. A copy would not fit beside the largest.
    fn answer(&self) -> [u64; 4] {
        fn digest<T: Copy + Into<i64>>(values: &[T]) -> u64 {
            let mix = |hash: u64, &value: &T| {
                (hash.rotate_left(29) ^ value.into() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            values.iter().fold(1, mix)
        }
        let either =
            |narrow: &[i32], wide: &[i64]| if wide.first() >= Some(&0) { digest(wide) } else { digest(narrow) };
        [either(&self.sa, &self.wide[0]), either(&self.lcp, &self.wide[1]), digest(&self.bytes), self.primary as u64]
    }
}

/// A name, and one run. Runs of this library use the sorter that they are given. If the name
/// starts with `projected`, that sorter's threads are acted out on one core.
pub type Contestant<'a> = (&'static str, &'a dyn Fn(Sorter, &mut Buffers));

pub struct Figures {
    pub name: &'static str,
    /// The best of the runs.
    pub seconds: f64,
    /// The most that the resident set grew during a run.
    pub extra_mib: f64,
    pub phases: Vec<(Phase, f64)>,
}

#[derive(Clone, Copy)]
pub struct Race<'a> {
    pub source: &'a Source,
    pub runs: usize,
}

impl Race<'_> {
    /// Runs the contestants in turn, `runs` times over. Panics unless all answers are equal.
    ///
    /// Ours leaves the text on huge pages. So it runs after the others, and only the first round has those on
    /// small pages. Last come any whose name ends in `huge`, for which the array is moved there too.
    pub fn run(self, mut buffers: Buffers, contestants: &[Contestant]) -> Vec<Figures> {
        let unrun = |&(name, _): &Contestant| Figures { name, seconds: f64::MAX, extra_mib: 0.0, phases: Vec::new() };
        let mut figures: Vec<_> = contestants.iter().map(unrun).collect();
        let mut expected = None;
        let mut order = Vec::from_iter(0..contestants.len());
        order.sort_by_key(|&i| (contestants[i].0.ends_with("huge"), i == 0));
        for round in 0..self.runs {
            for &i in &order {
                let ((name, run), figures) = (contestants[i], &mut figures[i]);
                buffers.scramble();
                if name.ends_with("huge") {
                    move_to_huge_pages(&mut buffers.sa);
                    move_to_huge_pages(&mut buffers.wide[0]);
                }
                let (entered, replay, resident) = (Mutex::new(Vec::new()), Replay::default(), reset_peak_memory());
                let start = Instant::now();
                let now = || start.elapsed().as_secs_f64() - replay.saved();
                let note = |phase| entered.lock().unwrap().push((phase, now()));
                let sorter = Sorter::new().progress(&note);
                run(if name.starts_with("projected") { sorter.replay(&replay) } else { sorter }, &mut buffers);
                let seconds = now();
                figures.extra_mib = figures.extra_mib.max(peak_memory() - resident);
                if seconds < figures.seconds {
                    (figures.seconds, figures.phases) = (seconds, durations(&entered.lock().unwrap(), seconds));
                }
                if round == 0 {
                    let answer = buffers.answer();
                    assert!(answer == *expected.get_or_insert(answer), "{name} disagrees");
                }
            }
        }
        figures
    }
}

fn move_to_huge_pages<T>(array: &mut [T]) {
    const MADV_COLLAPSE: i32 = 25;
    let start = array.as_mut_ptr().addr();
    for page in start.div_ceil(2 << 20)..(start + size_of_val(array)) / (2 << 20) {
        // SAFETY: the page lies inside the array, and its contents stay.
        let status = unsafe { libc::madvise(std::ptr::without_provenance_mut(page << 21), 2 << 20, MADV_COLLAPSE) };
        if status != 0 {
            return eprintln!("warning: the array is not on huge pages: {}", std::io::Error::last_os_error());
        }
    }
}

fn durations(entered: &[(Phase, f64)], end: f64) -> Vec<(Phase, f64)> {
    let mut totals: Vec<(Phase, f64)> = Vec::new();
    let ends = entered.iter().skip(1).map(|entry| entry.1).chain([end]);
    for (&(phase, start), end) in entered.iter().zip(ends) {
        let seconds = end - start;
        match totals.iter_mut().find(|total| total.0 == phase) {
            Some(total) => total.1 += seconds,
            None => totals.push((phase, seconds)),
        }
    }
    totals.sort_by_key(|total| total.0 as usize);
    totals
}

fn reset_peak_memory() -> f64 {
    // SAFETY: no preconditions. It returns freed pages, which would otherwise be reused unseen.
    unsafe { libc::malloc_trim(0) };
    fs::write("/proc/self/clear_refs", "5").expect("a kernel that can reset the peak");
    peak_memory()
}

fn peak_memory() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
}
