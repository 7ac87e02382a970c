//! Searching a suffix array.

use std::ops::Range;

use super::failure::Failure;
use super::index::{Index, Symbol};
use super::sorter;
use super::sorter::Sorter;
use crate::base::Input;
use crate::base::{Error, expect_len};
use crate::machine::{Team, lock, view};
use crate::search::{self, Suffixes};
use std::sync::Mutex;

/// The entries of `sa` whose suffixes start with `pattern`. If there are none, the empty range
/// stands where they would. `sa` may be a slice of a suffix array.
///
/// # Errors
/// [`Error::TooLong`], or [`Error::OutOfRange`] on meeting an entry that is no position in the text.
pub fn search<I: Index>(text: &[u8], sa: &[I], pattern: &[u8]) -> Result<Range<usize>, Error> {
    search_symbols(text, sa, pattern)
}

/// [`search()`] in a text of any kind of symbol, such as tokens.
///
/// # Errors
/// Those of [`search()`].
pub fn search_symbols<S: Symbol, I: Index>(text: &[S], sa: &[I], pattern: &[S]) -> Result<Range<usize>, Error> {
    I::search(suffixes(text, sa)?, pattern)
}

/// The length of the longest prefix of `pattern` that occurs in `text`, and the entries of `sa` that
/// start with that prefix.
///
/// ```
/// let sa = divsufsort::suffix_array::<i32>("banana")?;
/// assert_eq!(divsufsort::longest_match(b"banana", &sa, b"analysis")?, (3, 1..3));
/// # Ok::<(), divsufsort::Error>(())
/// ```
///
/// # Errors
/// Those of [`search()`].
pub fn longest_match<S: Symbol, I: Index>(text: &[S], sa: &[I], pattern: &[S]) -> Result<(usize, Range<usize>), Error> {
    sorter::expect_fit::<I>(text.len())?;
    let text = Input::of(text);
    search::longest_match(text, view(pattern), sa.len(), &|index| Ok(sa[index].position()))
}

/// [`longest_match`] in any kind of text, without holding its array: `entry(index)` reads one entry.
/// `pattern` holds symbols as the text's memory does.
///
/// # Errors
/// [`Error::OutOfRange`], the first error of `entry`, or [`Error::LengthMismatch`] if `pattern` ends
/// inside a symbol.
pub fn longest_match_stored<'t, E: From<Error>>(
    text: impl Into<Input<'t>>,
    pattern: &[u8],
    entry: impl Fn(usize) -> Result<i64, E>,
) -> Result<(usize, Range<usize>), E> {
    let text = text.into();
    expect_len(pattern.len().next_multiple_of(text.symbol_size()), pattern.len())?;
    let failure = Failure::default();
    let position = |index| failure.keep(entry(index)).map(|entry| usize::try_from(entry).unwrap_or(usize::MAX));
    failure.or(search::longest_match(text, pattern, text.len(), &position))
}

/// What [`search()`] gives for each pattern, several times faster than a loop over it.
///
/// # Errors
/// Those of [`search()`], and [`Error::OutOfMemory`].
pub fn search_batch<I: Index>(
    text: &[u8],
    sa: &[I],
    patterns: &[impl AsRef<[u8]>],
) -> Result<Vec<Range<usize>>, Error> {
    search_symbols_batch(text, sa, patterns)
}

/// [`search_batch`] in a text of any kind of symbol.
///
/// # Errors
/// Those of [`search_batch`].
pub fn search_symbols_batch<S: Symbol, I: Index>(
    text: &[S],
    sa: &[I],
    patterns: &[impl AsRef<[S]>],
) -> Result<Vec<Range<usize>>, Error> {
    let mut matches = Vec::new();
    matches.try_reserve_exact(patterns.len()).map_err(|_| Error::OutOfMemory)?;
    matches.resize(patterns.len(), 0..0);
    fill_matches(text, sa, patterns, &mut matches).map(|()| matches)
}

/// [`search_batch`], into `matches`.
///
/// # Errors
/// Those of [`search()`], and [`Error::LengthMismatch`] unless there is a range for each pattern.
pub fn search_batch_into<I: Index>(
    text: &[u8],
    sa: &[I],
    patterns: &[impl AsRef<[u8]>],
    matches: &mut [Range<usize>],
) -> Result<(), Error> {
    fill_matches(text, sa, patterns, matches)
}

fn fill_matches<S: Symbol, I: Index>(
    text: &[S],
    sa: &[I],
    patterns: &[impl AsRef<[S]>],
    matches: &mut [Range<usize>],
) -> Result<(), Error> {
    let suffixes = suffixes(text, sa)?;
    expect_len(patterns.len(), matches.len())?;
    let mut outcome = Ok(());
    I::search_batch(suffixes, &mut patterns.iter().map(AsRef::as_ref), &mut |i, result| match result {
        Ok(range) => matches[i] = range,
        Err(error) => outcome = Err(error),
    });
    outcome
}

fn suffixes<'a, S, I: Index>(text: &'a [S], sa: &'a [I]) -> Result<Suffixes<'a, S, I>, Error> {
    sorter::expect_fit::<I>(text.len()).map(|()| Suffixes { text, sa: view(sa), has_empty: false })
}

impl Sorter<'_> {
    /// [`search_batch_into`], on this sorter's threads.
    pub fn search_batch_into<I: Index>(
        &self,
        text: &[u8],
        sa: &[I],
        patterns: &[impl AsRef<[u8]> + Sync],
        matches: &mut [Range<usize>],
    ) -> Result<(), Error> {
        sorter::expect_fit::<I>(text.len()).and(expect_len(patterns.len(), matches.len()))?;
        let outcome = Mutex::new(Ok(()));
        self.share_searches(patterns.len(), |team, share| {
            team.for_each(patterns.chunks(share).zip(matches.chunks_mut(share)), |(patterns, matches)| {
                if let Err(error) = search_batch_into(text, sa, patterns, matches) {
                    *lock(&outcome) = Err(error);
                }
            });
        })?;
        *lock(&outcome)
    }

    /// Calls `search` with a team for `count` searches, and the number that a job should take.
    pub(crate) fn share_searches(&self, count: usize, search: impl FnOnce(Team, usize)) -> Result<(), Error> {
        /// A search takes about as long as sorting this many suffixes.
        const COST: usize = 32;
        let items = count.saturating_mul(COST);
        self.context.with_threads(items, |context| {
            let team = context.team(items);
            // The longer a batch, the more probes its patterns share.
            search(team, count.div_ceil(if team.is_alone() { 1 } else { 2 * team.size() }).max(1));
            Ok(())
        })
    }
}
