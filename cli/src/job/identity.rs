//! The hash that tells one job from another: of the whole text, and of the options.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::Session;
use crate::failure::{About, Result};
use crate::files::encoding::Encoding;
use crate::files::text::Text;

const BLOCK: usize = 1 << 21;

const STACK: usize = 128 << 10;

/// Blocks are hashed with their numbers and summed, so any number of threads gives the same result.
pub fn identity(session: Session, text: &Text, encoding: Encoding) -> Result<u128> {
    let (bytes, status, next) = (text.bytes(), session.status, AtomicUsize::new(0));
    let hash_blocks = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|_| status.poll().is_ok());
        let hash = |number| Some(xxh3_128_with_seed(bytes.chunks(BLOCK).nth(number)?, number as u64));
        numbers.map_while(hash).fold(0, u128::wrapping_add)
    };
    let sum = thread::scope(|scope| {
        let start = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, hash_blocks).ok();
        let helpers = Vec::from_iter((1..session.cores().min(bytes.len() / BLOCK)).map_while(start));
        let sums = helpers.into_iter().map(|helper| helper.join().expect("hashing does not panic"));
        sums.fold(hash_blocks(), u128::wrapping_add)
    });
    status.poll().about(&text.path)?;
    Ok(xxh3_128(format!("{} {:?} {encoding:?} {sum}", env!("CARGO_PKG_VERSION"), text.symbols).as_bytes()))
}
