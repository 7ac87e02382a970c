//! Marking the windows inside a periodic run, from those in its first two periods.

use super::anchors::Run;
use super::corpus::{Corpus, common_suffix};
use super::groups::Rule;
use super::marks::Marks;

/// Before: every window that has an anchor is marked if `rule` says so. After: so is every window of `run`.
pub fn fill_in(Run { windows, period }: Run, corpus: &Corpus, rule: Rule, marks: &Marks) {
    // The scan's start may be up to a period early, and the last window is certainly inside.
    let Some(last) = windows.clone().last().filter(|&last| last >= corpus.border) else { return };
    let around = corpus.around(last, windows.len() + corpus.window + period, period);
    let start = last - reach_back(around.before, around.after, corpus.shift);
    let anchored = start.max(windows.start);

    // From here on, the run itself holds the other window that the rule asks for.
    let repeated = match rule {
        Rule::KeepFirst => start + corpus.window.next_multiple_of(period),
        Rule::KeepNone => start + period,
        Rule::Against | Rule::Pairs(_) => windows.end,
    };
    let repeated = repeated.clamp(anchored, windows.end);
    marks.set(repeated..windows.end);

    // Before that, a window is marked if the equal one a period earlier is.
    let mut next = anchored + period;
    while next < repeated {
        let earlier = next - period..next;
        if next >= anchored + 3 * period {
            match earlier.clone().filter(|&window| marks.get(window)).count() {
                0 => return,
                marked if marked == period => return marks.set(next..repeated),
                _ => {}
            }
        }
        let copies = earlier.filter(|&window| marks.get(window)).map(|window| window + period);
        copies.take_while(|&window| window < repeated).for_each(|window| marks.set(window..window + 1));
        next += period;
    }
}

/// How many symbols at the end of `before` continue the text that repeats `period`.
fn reach_back(before: &[u8], period: &[u8], shift: u32) -> usize {
    let mut shared = common_suffix(before, period);
    if shared == period.len() {
        shared += common_suffix(&before[..before.len() - shared], before);
    }
    shared >> shift
}
