//! The other libraries, and the textbook LCP algorithms.

use std::ptr::null_mut;

use libsais_sys::{libsais as sais, libsais16 as sais16, libsais64 as sais64};

/// Whether libsais was built for threads. That slows it on one thread, most of all on short texts.
pub const OPENMP: bool = cfg!(feature = "openmp");

#[link(name = "divsufsort")]
unsafe extern "C" {
    fn divsufsort(text: *const u8, sa: *mut i32, n: i32) -> i32;
    fn sufcheck(text: *const u8, sa: *const i32, n: i32, verbose: i32) -> i32;
    fn bw_transform(text: *const u8, bwt: *mut u8, sa: *const i32, n: i32, primary: *mut i32) -> i32;
    fn sa_search(
        text: *const u8,
        n: i32,
        pattern: *const u8,
        len: i32,
        sa: *const i32,
        count: i32,
        left: *mut i32,
    ) -> i32;
}

// libsais-sys compiles these but declares them only with a feature that picks GCC's OpenMP.
#[link(name = "libomp.so.5", modifiers = "+verbatim")]
unsafe extern "C" {
    fn libsais_omp(text: *const u8, sa: *mut i32, n: i32, spare: i32, counts: *mut i32, threads: i32) -> i32;
    fn libsais_plcp_omp(text: *const u8, sa: *const i32, plcp: *mut i32, n: i32, threads: i32) -> i32;
    fn libsais_lcp_omp(plcp: *const i32, sa: *const i32, lcp: *mut i32, n: i32, threads: i32) -> i32;
    fn libsais_unbwt_omp(
        bwt: *const u8,
        text: *mut u8,
        scratch: *mut i32,
        n: i32,
        counts: *const i32,
        primary: i32,
        threads: i32,
    ) -> i32;
}

/// The length to pass for `text`, after checking that every buffer is at least that long.
fn length<S>(text: &[S], buffers: &[usize]) -> i32 {
    assert!(buffers.iter().all(|&len| len >= text.len()));
    i32::try_from(text.len()).expect("an input below 2 GiB")
}

/// Calls a peer whose pointers [`length`] has vouched for, and fails if it does.
macro_rules! call {
    ($call:expr) => {{
        // SAFETY: every pointer comes from a slice that is at least as long as the length passed.
        let status = unsafe { $call };
        assert!(status >= 0, "{} returned {status}", stringify!($call));
        status
    }};
}

pub mod original {
    use super::*;

    pub fn sort(text: &[u8], sa: &mut [i32]) {
        let n = length(text, &[sa.len()]);
        call!(divsufsort(text.as_ptr(), sa.as_mut_ptr(), n));
    }

    pub fn check(text: &[u8], sa: &[i32]) {
        let n = length(text, &[sa.len()]);
        call!(sufcheck(text.as_ptr(), sa.as_ptr(), n, 0));
    }

    pub fn transform(text: &[u8], sa: &[i32], bwt: &mut [u8]) -> i32 {
        let (n, mut primary) = (length(text, &[sa.len(), bwt.len()]), 0);
        call!(bw_transform(text.as_ptr(), bwt.as_mut_ptr(), sa.as_ptr(), n, &mut primary));
        primary
    }

    pub fn search(text: &[u8], sa: &[i32], pattern: &[u8]) -> std::ops::Range<usize> {
        let (n, len, mut left) = (length(text, &[sa.len()]), length(pattern, &[]), 0);
        let matches = call!(sa_search(text.as_ptr(), n, pattern.as_ptr(), len, sa.as_ptr(), n, &mut left));
        left as usize..(left + matches) as usize
    }
}

pub mod libsais {
    use super::*;

    /// Inlined, so that a build without OpenMP does not ask the linker for its functions.
    #[inline(always)]
    fn is_serial(threads: i32) -> bool {
        assert_eq!(threads > 1, OPENMP, "the wrong build of libsais");
        !OPENMP
    }

    pub fn sort(text: &[u8], sa: &mut [i32], threads: i32) {
        let n = length(text, &[sa.len()]);
        if is_serial(threads) {
            call!(sais::libsais(text.as_ptr(), sa.as_mut_ptr(), n, 0, null_mut()));
        } else {
            call!(libsais_omp(text.as_ptr(), sa.as_mut_ptr(), n, 0, null_mut(), threads));
        }
    }

    pub fn lcp(text: &[u8], sa: &[i32], plcp: &mut [i32], lcp: &mut [i32], threads: i32) {
        let n = length(text, &[sa.len(), plcp.len(), lcp.len()]);
        if is_serial(threads) {
            call!(sais::libsais_plcp(text.as_ptr(), sa.as_ptr(), plcp.as_mut_ptr(), n));
            call!(sais::libsais_lcp(plcp.as_ptr(), sa.as_ptr(), lcp.as_mut_ptr(), n));
        } else {
            call!(libsais_plcp_omp(text.as_ptr(), sa.as_ptr(), plcp.as_mut_ptr(), n, threads));
            call!(libsais_lcp_omp(plcp.as_ptr(), sa.as_ptr(), lcp.as_mut_ptr(), n, threads));
        }
    }

    pub fn bwt(text: &[u8], bwt: &mut [u8], scratch: &mut [i32]) -> i32 {
        let n = length(text, &[bwt.len(), scratch.len()]);
        call!(sais::libsais_bwt(text.as_ptr(), bwt.as_mut_ptr(), scratch.as_mut_ptr(), n, 0, null_mut()))
    }

    /// `scratch` has one entry more than the text.
    pub fn unbwt(bwt: &[u8], primary: i32, text: &mut [u8], scratch: &mut [i32], threads: i32) {
        let n = length(bwt, &[text.len(), scratch.len() - 1]);
        let (bwt, text, scratch) = (bwt.as_ptr(), text.as_mut_ptr(), scratch.as_mut_ptr());
        if is_serial(threads) {
            call!(sais::libsais_unbwt(bwt, text, scratch, n, null_mut(), primary));
        } else {
            call!(libsais_unbwt_omp(bwt, text, scratch, n, null_mut(), primary, threads));
        }
    }

    pub fn plcp(text: &[u8], sa: &[i32], plcp: &mut [i32]) {
        let n = length(text, &[sa.len(), plcp.len()]);
        call!(sais::libsais_plcp(text.as_ptr(), sa.as_ptr(), plcp.as_mut_ptr(), n));
    }

    pub fn sampled_bwt(bytes: &mut [u8], rate: usize, indexes: &mut [i32], scratch: &mut [i32]) {
        let (n, bytes) = (length(bytes, &[scratch.len(), indexes.len() * rate]), bytes.as_mut_ptr());
        call!(sais::libsais_bwt_aux(
            bytes,
            bytes,
            scratch.as_mut_ptr(),
            n,
            0,
            null_mut(),
            rate as i32,
            indexes.as_mut_ptr()
        ));
    }

    /// `scratch` has one entry more than the text.
    pub fn inverse_sampled_bwt(bytes: &mut [u8], rate: usize, indexes: &[i32], scratch: &mut [i32]) {
        let (n, bytes) = (length(bytes, &[scratch.len() - 1, indexes.len() * rate]), bytes.as_mut_ptr());
        call!(sais::libsais_unbwt_aux(
            bytes,
            bytes,
            scratch.as_mut_ptr(),
            n,
            null_mut(),
            rate as i32,
            indexes.as_ptr()
        ));
    }

    pub fn sort_wide(text: &[u8], sa: &mut [i64]) {
        assert!(sa.len() >= text.len());
        call!(sais64::libsais64(text.as_ptr(), sa.as_mut_ptr(), text.len() as i64, 0, null_mut()));
    }

    pub fn sort_strings(text: &[u8], sa: &mut [i32]) {
        let n = length(text, &[sa.len()]);
        call!(sais::libsais_gsa(text.as_ptr(), sa.as_mut_ptr(), n, 0, null_mut()));
    }

    pub fn sort_u16(text: &[u16], sa: &mut [i32]) {
        let n = length(text, &[sa.len()]);
        call!(sais16::libsais16(text.as_ptr(), sa.as_mut_ptr(), n, 0, null_mut()));
    }

    /// Every symbol is below `alphabet`.
    pub fn sort_int(text: &mut [i32], alphabet: i32, sa: &mut [i32]) {
        let n = length(text, &[sa.len()]);
        call!(sais::libsais_int(text.as_mut_ptr(), sa.as_mut_ptr(), n, alphabet, 0));
    }
}

fn extend(text: &[u8], a: usize, b: usize, known: usize) -> usize {
    known + text[a + known..].iter().zip(&text[b + known..]).take_while(|(a, b)| a == b).count()
}

/// The Φ algorithm of Kärkkäinen, Manzini and Puglisi.
pub fn phi(text: &[u8], sa: &[i32], plcp: &mut [i32], lcp: &mut [i32]) {
    let mut before = text.len() as i32;
    for &position in sa {
        plcp[position as usize] = std::mem::replace(&mut before, position);
    }
    let mut known = 0;
    for (position, value) in plcp[..text.len()].iter_mut().enumerate() {
        known = extend(text, position, *value as usize, known);
        *value = known as i32;
        known = known.saturating_sub(1);
    }
    lcp.iter_mut().zip(sa).for_each(|(value, &position)| *value = plcp[position as usize]);
}

/// The algorithm of Kasai, Lee, Arimura, Arikawa and Park.
pub fn kasai(text: &[u8], sa: &[i32], ranks: &mut [i32], lcp: &mut [i32]) {
    sa.iter().zip(0..).for_each(|(&position, rank)| ranks[position as usize] = rank);
    let mut known = 0;
    for (position, &rank) in ranks[..text.len()].iter().enumerate() {
        let rank = rank as usize;
        known = if rank == 0 { 0 } else { extend(text, position, sa[rank - 1] as usize, known) };
        lcp[rank] = known as i32;
        known = known.saturating_sub(1);
    }
}
