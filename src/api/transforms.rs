//! The Burrows-Wheeler transforms of the Rust API: plain, with sampled indexes, and cyclic.

use super::index::Engine;
use super::index::Index;
use super::sorter::Sorter;
use super::sorter::{array, expect_array};
use crate::base::Array;
use crate::base::{Error, expect_len};
use crate::bwt::Key;
use crate::bwt::{Transfer, indexes};
use crate::machine::{Packed, view, view_mut, zeroed};

impl Sorter<'_> {
    /// The Burrows-Wheeler transform with an implicit sentinel, and its primary index.
    ///
    /// ```
    /// let sorter = divsufsort::Sorter::new();
    /// assert_eq!(sorter.bwt(b"banana")?, (b"annbaa".to_vec(), 4));
    /// assert_eq!(sorter.inverse_bwt(b"annbaa", 4)?, b"banana");
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    pub fn bwt(&self, text: &[u8]) -> Result<(Vec<u8>, usize), Error> {
        let mut bwt = zeroed(text.len())?;
        let primary = self.transform::<i64>(Transfer::new(text, &mut bwt)?, None)?;
        Ok((bwt, primary))
    }

    /// [`bwt`](Self::bwt), into `bwt`. Returns the primary index.
    pub fn bwt_into<I: Index>(&self, text: &[u8], bwt: &mut [u8], scratch: &mut [I]) -> Result<usize, Error> {
        self.transform(Transfer::new(text, bwt)?, Some(view_mut::<I, Packed<I>>(scratch)))
    }

    /// Replaces `bytes` by their transform. Returns the primary index.
    pub fn bwt_in_place<I: Index>(&self, bytes: &mut [u8], scratch: &mut [I]) -> Result<usize, Error> {
        self.transform(Transfer::in_place(bytes), Some(view_mut::<I, Packed<I>>(scratch)))
    }

    /// Reads the transform off a finished suffix array, into `bwt`. Returns the primary index.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if an entry is no position, and [`Error::Misplaced`] if none is 0.
    pub fn bwt_from_suffix_array_into<I: Index>(&self, text: &[u8], sa: &[I], bwt: &mut [u8]) -> Result<usize, Error> {
        expect_array::<I>(text.len(), sa)?;
        expect_len(text.len(), bwt.len())?;
        I::bwt_from(&self.context, text, view(sa), bwt)
    }

    /// The text whose transform is `bwt` with this primary index.
    ///
    /// # Errors
    /// [`Error::NotABwt`] if there is none.
    pub fn inverse_bwt(&self, bwt: &[u8], primary: usize) -> Result<Vec<u8>, Error> {
        let mut text = zeroed(bwt.len())?;
        self.invert::<i64>(Transfer::new(bwt, &mut text)?, Key::Primary(primary), None).map(|()| text)
    }

    /// [`inverse_bwt`](Self::inverse_bwt), into `text`.
    pub fn inverse_bwt_into<I: Index>(
        &self,
        bwt: &[u8],
        primary: usize,
        text: &mut [u8],
        scratch: &mut [I],
    ) -> Result<(), Error> {
        self.invert(Transfer::new(bwt, text)?, Key::Primary(primary), Some(view_mut::<I, Packed<I>>(scratch)))
    }

    /// Replaces a transform by its text. On any error `bytes` are unchanged.
    pub fn inverse_bwt_in_place<I: Index>(
        &self,
        bytes: &mut [u8],
        primary: usize,
        scratch: &mut [I],
    ) -> Result<(), Error> {
        self.invert(Transfer::in_place(bytes), Key::Primary(primary), Some(view_mut::<I, Packed<I>>(scratch)))
    }

    /// The transform, and the row of every `rate`-th position of the text, as libsais and libbsc have
    /// them. The first is the primary index.
    ///
    /// ```
    /// let sorter = divsufsort::Sorter::new();
    /// assert_eq!(sorter.sampled_bwt::<i32>(b"banana", 4)?, (b"annbaa".to_vec(), vec![4, 5]));
    /// assert_eq!(sorter.inverse_sampled_bwt(b"annbaa", 4, &[4, 5])?, b"banana");
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadRate`] unless `rate` is a power of two, and at least 2.
    pub fn sampled_bwt<I: Index>(&self, text: &[u8], rate: usize) -> Result<(Vec<u8>, Vec<I>), Error> {
        let mut bwt = zeroed(text.len())?;
        let mut rows = array(indexes::count(text.len(), rate)?)?;
        self.sample::<I>(Transfer::new(text, &mut bwt)?, rate, view_mut(&mut rows), None).map(|()| (bwt, rows))
    }

    /// [`sampled_bwt`](Self::sampled_bwt) in place. `indexes` has an entry for each `rate` bytes or part
    /// of them, and one for the empty text.
    pub fn sampled_bwt_in_place<I: Index>(
        &self,
        bytes: &mut [u8],
        rate: usize,
        indexes: &mut [I],
        scratch: &mut [I],
    ) -> Result<(), Error> {
        self.sample::<I>(Transfer::in_place(bytes), rate, view_mut(indexes), Some(view_mut(scratch)))
    }

    /// The text for which [`sampled_bwt`](Self::sampled_bwt) gives `bwt` and `indexes`.
    ///
    /// # Errors
    /// [`Error::NotABwt`] if there is none, and [`Error::BadRate`].
    pub fn inverse_sampled_bwt<I: Index>(&self, bwt: &[u8], rate: usize, indexes: &[I]) -> Result<Vec<u8>, Error> {
        let mut text = zeroed(bwt.len())?;
        self.invert::<I>(Transfer::new(bwt, &mut text)?, Key::Indexes(rate, view(indexes)), None).map(|()| text)
    }

    /// [`inverse_sampled_bwt`](Self::inverse_sampled_bwt) in place. On any error `bytes` are unchanged.
    pub fn inverse_sampled_bwt_in_place<I: Index>(
        &self,
        bytes: &mut [u8],
        rate: usize,
        indexes: &[I],
        scratch: &mut [I],
    ) -> Result<(), Error> {
        self.invert::<I>(Transfer::in_place(bytes), Key::Indexes(rate, view(indexes)), Some(view_mut(scratch)))
    }

    /// The transform of bzip2: the last bytes of the sorted rotations of `text`, and the first row,
    /// from 0, that equals `text`.
    ///
    /// ```
    /// let sorter = divsufsort::Sorter::new();
    /// assert_eq!(sorter.cyclic_bwt(b"banana")?, (b"nnbaaa".to_vec(), 3));
    /// assert_eq!(sorter.inverse_cyclic_bwt(b"nnbaaa", 3)?, b"banana");
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    pub fn cyclic_bwt(&self, text: &[u8]) -> Result<(Vec<u8>, usize), Error> {
        let mut bwt = zeroed(text.len())?;
        self.rotate::<i64>(Transfer::new(text, &mut bwt)?, None).map(|row| (bwt, row))
    }

    /// [`cyclic_bwt`](Self::cyclic_bwt) in place. Returns the row.
    pub fn cyclic_bwt_in_place<I: Index>(&self, bytes: &mut [u8], scratch: &mut [I]) -> Result<usize, Error> {
        self.rotate::<I>(Transfer::in_place(bytes), Some(view_mut(scratch)))
    }

    /// The rotation in `row` of the cyclic transform `bwt`.
    ///
    /// # Errors
    /// [`Error::NotABwt`] if there is no such row, or no text has this transform.
    pub fn inverse_cyclic_bwt(&self, bwt: &[u8], row: usize) -> Result<Vec<u8>, Error> {
        let mut text = zeroed(bwt.len())?;
        self.invert::<i64>(Transfer::new(bwt, &mut text)?, Key::Row(row), None).map(|()| text)
    }

    /// [`inverse_cyclic_bwt`](Self::inverse_cyclic_bwt) in place. On any error `bytes` are unchanged.
    pub fn inverse_cyclic_bwt_in_place<I: Index>(
        &self,
        bytes: &mut [u8],
        row: usize,
        scratch: &mut [I],
    ) -> Result<(), Error> {
        self.invert::<I>(Transfer::in_place(bytes), Key::Row(row), Some(view_mut(scratch)))
    }

    // In the rest, scratch that is `None` is allocated, in 32 bits if that is enough and no indexes
    // share its type.

    pub(crate) fn transform<I: Index>(&self, bytes: Transfer, scratch: Option<&mut Array<I>>) -> Result<usize, Error> {
        match bytes.input().len() {
            len if self.narrows(len, &scratch) => with_scratch(len, None, |room| i32::bwt(&self.context, bytes, room)),
            len => with_scratch(len, scratch, |room| I::bwt(&self.context, bytes, room)),
        }
    }

    pub(crate) fn rotate<I: Index>(&self, bytes: Transfer, scratch: Option<&mut Array<I>>) -> Result<usize, Error> {
        match bytes.input().len() {
            len if self.narrows(len, &scratch) => {
                with_scratch(len, None, |room| i32::cyclic_bwt(&self.context, bytes, room))
            }
            len => with_scratch(len, scratch, |room| I::cyclic_bwt(&self.context, bytes, room)),
        }
    }

    pub(crate) fn sample<I: Index>(
        &self,
        bytes: Transfer,
        rate: usize,
        rows: &mut Array<I>,
        scratch: Option<&mut Array<I>>,
    ) -> Result<(), Error> {
        let len = bytes.input().len();
        expect_len(indexes::count(len, rate)?, rows.len())?;
        with_scratch(len, scratch, |room| I::sampled_bwt(&self.context, bytes, (rate, rows), room))
    }

    pub(crate) fn invert<I: Index>(
        &self,
        bytes: Transfer,
        key: Key<I>,
        scratch: Option<&mut Array<I>>,
    ) -> Result<(), Error> {
        let len = bytes.input().len();
        if let Key::Indexes(rate, rows) = key {
            expect_len(indexes::count(len, rate)?, rows.len())?;
        } else if self.narrows(len, &scratch) {
            return with_scratch(len, None, |room| i32::invert(&self.context, bytes, key.cast(), room));
        }
        with_scratch(len, scratch, |room| I::invert(&self.context, bytes, key, room))
    }

    fn narrows<T>(&self, len: usize, scratch: &Option<T>) -> bool {
        scratch.is_none() && len <= self.context.tuning.narrow_up_to
    }
}

fn with_scratch<I: Index, R>(
    len: usize,
    scratch: Option<&mut Array<I>>,
    work: impl FnOnce(&mut Array<I>) -> Result<R, Error>,
) -> Result<R, Error> {
    match scratch {
        Some(scratch) => expect_array::<I>(len, scratch).and_then(|()| work(scratch)),
        None => work(view_mut(&mut array::<I>(len)?)),
    }
}
