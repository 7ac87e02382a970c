//! The transform of DNA, in two bits a base.

use std::borrow::Cow;
use std::fmt;

use super::index::Index;
use super::sorter::{Sorter, expect_fit};
use crate::base::{Array, Error, expect_len};
use crate::dna::{self, Bases, Samples};
use crate::machine::{IS_LITTLE_ENDIAN, view_mut, zeroed};
use crate::parts::budget::Budget;

/// A text of the bases A, C, G and T.
///
/// They are *packed* four to a byte, the first in the top two bits, with those letters as 0 to 3. That is bwa's `.pac`.
#[derive(Clone)]
pub struct Dna<'a> {
    packed: Cow<'a, [u8]>,
    stored: usize,
    strands: usize,
}

/// What [`Sorter::dna_bwt`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DnaBwt<I> {
    /// What [`Sorter::bwt`] gives for the same text, packed. Spare bits are 0.
    pub bwt: Vec<u8>,
    /// The primary index.
    pub primary: usize,
    /// The position of the suffix in every `rate`-th row. Row 0 is the empty suffix, so the first is the text's length.
    pub samples: Vec<I>,
}

/// Room for the position of the suffix in every `rate`-th row, for [`Sorter::dna_bwt_packed`].
#[derive(Debug)]
pub struct PackedSamples<'a> {
    /// The first row that is sampled. It is less than the rate.
    pub first: usize,
    /// The distance between sampled rows.
    pub rate: usize,
    /// The bytes of a position, which is little-endian. There are at most eight, and they hold the text's length.
    pub size: usize,
    /// It has `size` bytes for each sampled row. The rows go from 0 to the text's length.
    pub bytes: &'a mut [u8],
}

impl fmt::Debug for Dna<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Dna").field("len", &self.len()).field("strands", &self.strands).finish_non_exhaustive()
    }
}

impl<'a> Dna<'a> {
    /// The first `len` bases of `packed`. Spare bits and bytes are ignored.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] if it has fewer.
    pub fn packed(packed: &'a [u8], len: usize) -> Result<Self, Error> {
        let missing = Error::LengthMismatch { expected: len.div_ceil(4), found: packed.len() };
        Ok(Self { packed: Cow::Borrowed(packed.get(..len.div_ceil(4)).ok_or(missing)?), stored: len, strands: 1 })
    }

    /// A packed copy of `letters`.
    ///
    /// # Errors
    /// [`Error::NotABase`] for the first that is not a capital A, C, G or T, and [`Error::OutOfMemory`].
    pub fn letters(letters: impl AsRef<[u8]>) -> Result<Self, Error> {
        let letters = letters.as_ref();
        Ok(Self { packed: Cow::Owned(pack(letters)?), stored: letters.len(), strands: 1 })
    }

    /// These bases, and then their reverse complement. That takes no more memory.
    #[must_use]
    pub fn both_strands(self) -> Self {
        Self { strands: 2, ..self }
    }

    /// The bases of all strands.
    pub fn len(&self) -> usize {
        self.stored.saturating_mul(self.strands)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.stored == 0
    }

    /// The least budget for a transform: a quarter of a byte for each base, plus 8 MiB.
    pub fn least_memory(&self) -> usize {
        dna::least_memory(self.len())
    }

    /// The budget that 0 stands for, which is twice the least. More is hardly faster.
    pub fn default_memory(&self) -> usize {
        dna::default_memory(self.len())
    }
}

fn pack(letters: &[u8]) -> Result<Vec<u8>, Error> {
    let base = |letter: u8| (letter >> 1 ^ letter >> 2) & 3;
    if let Some(position) = letters.iter().position(|&letter| b"ACGT"[usize::from(base(letter))] != letter) {
        return Err(Error::NotABase { position });
    }
    let mut packed = zeroed::<u8>(letters.len().div_ceil(4))?;
    for (byte, four) in packed.iter_mut().zip(letters.chunks(4)) {
        *byte = four.iter().zip([6, 4, 2, 0]).map(|(&letter, shift)| base(letter) << shift).sum();
    }
    Ok(packed)
}

/// These allocate at most `memory` bytes beyond their results, however many threads they have. 0 stands for
/// [`Dna::default_memory`].
///
/// # Errors
/// [`Error::BudgetTooSmall`], [`Error::OutOfMemory`], [`Error::BadArgument`] for a rate of 0, and
/// [`Error::TooLong`] if `I` cannot count the bases.
impl Sorter<'_> {
    /// The Burrows-Wheeler transform of `dna`, and every `rate`-th row of its suffix array.
    ///
    /// ```
    /// use divsufsort::{Dna, Sorter};
    ///
    /// let index = Sorter::new().dna_bwt::<i64>(&Dna::letters("GATTACA")?, 2, 0)?;
    /// assert_eq!(index.bwt, [0b00_01_11_10, 0b00_11_00_00]); // ACTGATA
    /// assert_eq!((index.primary, index.samples), (5, vec![7, 4, 5, 3]));
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    pub fn dna_bwt<I: Index>(&self, dna: &Dna, rate: usize, memory: usize) -> Result<DnaBwt<I>, Error> {
        expect_fit::<I>(dna.len())?;
        let mut bwt = zeroed(dna.len().div_ceil(4))?;
        let mut samples = zeroed(count_samples(dna.len(), rate)?)?;
        let primary = self.dna_bwt_into(dna, &mut bwt, Some((rate, &mut samples[..])), memory)?;
        Ok(DnaBwt { bwt, primary, samples })
    }

    /// [`dna_bwt`](Self::dna_bwt), into `bwt`, which has a byte for every four bases or part of them. `samples` are
    /// a rate and `dna.len() / rate + 1` entries, if any are wanted. Returns the primary index.
    pub fn dna_bwt_into<I: Index>(
        &self,
        dna: &Dna,
        bwt: &mut [u8],
        samples: Option<(usize, &mut [I])>,
        memory: usize,
    ) -> Result<usize, Error> {
        self.transform_dna::<I>(dna, bwt, samples.map(|(rate, samples)| (rate, view_mut(samples))), memory)
    }

    /// [`dna_bwt_into`](Self::dna_bwt_into), with `samples` that start at any row and take no more bytes than they need.
    pub fn dna_bwt_packed(
        &self,
        dna: &Dna,
        bwt: &mut [u8],
        samples: PackedSamples,
        memory: usize,
    ) -> Result<usize, Error> {
        let PackedSamples { first, rate, size, bytes } = samples;
        if first >= rate || !(1..=8).contains(&size) || (dna.len() as u128) >> (8 * size) > 0 {
            return Err(Error::BadArgument("the samples must start below their rate, and have room for a position"));
        }
        self.transform_bases(dna, bwt, Some(Samples { first, rate, size, is_little_endian: true, bytes }), memory)
    }

    pub(crate) fn transform_dna<I: Index>(
        &self,
        dna: &Dna,
        bwt: &mut [u8],
        samples: Option<(usize, &mut Array<I>)>,
        memory: usize,
    ) -> Result<usize, Error> {
        expect_fit::<I>(dna.len())?;
        let samples = samples.map(|(rate, samples)| Samples {
            first: 0,
            rate,
            size: size_of::<I>(),
            is_little_endian: IS_LITTLE_ENDIAN,
            bytes: view_mut(samples),
        });
        self.transform_bases(dna, bwt, samples, memory)
    }

    /// It is not generic, so it is compiled here and not again in every dependent.
    fn transform_bases(
        &self,
        dna: &Dna,
        bwt: &mut [u8],
        samples: Option<Samples>,
        memory: usize,
    ) -> Result<usize, Error> {
        expect_len(dna.len().div_ceil(4), bwt.len())?;
        if let Some(Samples { first, rate, size, bytes, .. }) = &samples {
            let count = dna.len().checked_sub(*first).map_or(Ok(0), |last| count_samples(last, *rate))?;
            expect_len(count, bytes.len() / size)?;
        }
        let budget =
            Budget::new(dna.len(), dna.least_memory(), if memory == 0 { dna.default_memory() } else { memory })?;
        let text = Bases::new(&dna.packed, dna.stored, dna.strands);
        self.context.with_threads(dna.len(), |context| dna::transform(context, text, budget, bwt, samples))
    }
}

fn count_samples(len: usize, rate: usize) -> Result<usize, Error> {
    Ok(len.checked_div(rate).ok_or(Error::BadArgument("the rate of the samples must be at least 1"))? + 1)
}
