//! Compressing an output, on other threads if there are any. The bytes are the same however many there are.
//!
//! Each format stays one stream, since some readers stop after the first. Only deflate lets blocks that were
//! compressed apart be joined into one. The others are compressed in a row, beside the work that feeds them.

use std::io::{self, Write};
use std::mem::take;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use flate2::{Compress, Crc, FlushCompress};

use divsufsort_store::input::Compression;
use divsufsort_store::process;

/// Deflate looks back 32 KiB, so blocks of this size lose well under 1%.
const BLOCK: usize = 1 << 20;

/// The most memory that a compressor and its decompressor take on two threads, if the file was made at a usual level.
pub const MEMORY: usize = 32 << 20;

/// What each further thread takes.
const MEMORY_PER_THREAD: usize = 4 * BLOCK;

/// How many threads one file's compression can use within `memory`.
pub fn most_threads(memory: usize) -> usize {
    memory.checked_sub(MEMORY).map_or(1, |spare| 2 + spare / MEMORY_PER_THREAD)
}

const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];

/// Takes a block, and then nothing, and gives the bytes of the file that each has completed.
type Coder = Box<dyn FnMut(&[u8]) -> io::Result<Vec<u8>> + Send>;

/// Each format's usual level, but for xz, whose usual one takes 94 MiB.
fn coder(compression: Compression) -> io::Result<Coder> {
    macro_rules! in_a_row {
        ($encoder:expr, $written:ident) => {{
            let mut encoder = Some($encoder);
            Box::new(move |block: &[u8]| match &mut encoder {
                Some(encoder) if !block.is_empty() => encoder.write_all(block).map(|()| take(encoder.$written())),
                _ => encoder.take().map_or(Ok(Vec::new()), |encoder| encoder.finish()),
            })
        }};
    }
    Ok(match compression {
        Compression::Gzip => Box::new(|block: &[u8]| {
            let mut bytes = Vec::with_capacity(block.len() + block.len() / 8 + 1024);
            let ending = if block.is_empty() { FlushCompress::Finish } else { FlushCompress::Sync };
            let mut deflate = Compress::new(flate2::Compression::default(), false);
            // A call may stop after any of its own blocks, and has flushed only if it was left with no input.
            loop {
                let rest = &block[deflate.total_in() as usize..];
                deflate.compress_vec(rest, &mut bytes, ending)?;
                if rest.is_empty() {
                    return Ok(bytes);
                }
            }
        }),
        Compression::Bzip2 => in_a_row!(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::best()), get_mut),
        Compression::Xz => {
            in_a_row!(lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(2))?, inner_mut)
        }
        Compression::Zstd => {
            let mut encoder = zstd::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            in_a_row!(encoder, get_mut)
        }
    })
}

/// A thread with a coder. It ends when this is dropped.
struct Worker(Sender<Vec<u8>>, Receiver<io::Result<Vec<u8>>>);

impl Worker {
    fn start(mut coder: Coder) -> io::Result<Self> {
        let ((blocks, given), (results, taken)) = (channel::<Vec<u8>>(), channel());
        let work = move || given.iter().try_for_each(|block| results.send(coder(&block)));
        process::without_signals(|| thread::Builder::new().spawn(work)).map(|_| Self(blocks, taken))
    }
}

/// What is written to this is compressed, and complete after [`finish`](Self::finish).
pub struct Compressor<'a> {
    file: &'a mut dyn Write,
    block: Vec<u8>,
    /// For gzip alone.
    checksum: Option<Crc>,
    /// There is one if there are no workers, and the file is compressed.
    own: Option<Coder>,
    /// They take blocks in turn.
    workers: Vec<Worker>,
    sent: usize,
    received: usize,
}

impl<'a> Compressor<'a> {
    pub fn new(file: &'a mut dyn Write, compression: Option<Compression>, threads: usize) -> io::Result<Self> {
        let is_gzip = compression == Some(Compression::Gzip);
        if is_gzip {
            file.write_all(&GZIP_HEADER)?;
        }
        let count = if threads == 1 {
            0
        } else if is_gzip {
            threads
        } else {
            1
        };
        let workers = compression.iter().flat_map(|&own| (0..count).map(move |_| Worker::start(coder(own)?)));
        let workers = workers.collect::<io::Result<_>>()?;
        let own = compression.filter(|_| count == 0).map(coder).transpose()?;
        Ok(Self { file, block: Vec::new(), checksum: is_gzip.then(Crc::new), own, workers, sent: 0, received: 0 })
    }

    fn send(&mut self) -> io::Result<()> {
        self.checksum.iter_mut().for_each(|checksum| checksum.update(&self.block));
        if let Some(coder) = &mut self.own {
            self.file.write_all(&coder(&self.block)?)?;
            self.block.clear();
            return Ok(());
        }
        // If the worker has gone, that shows when its result is due.
        _ = self.workers[self.sent % self.workers.len()]
            .0
            .send(std::mem::replace(&mut self.block, Vec::with_capacity(BLOCK)));
        self.sent += 1;
        self.receive_all_but(2 * self.workers.len())
    }

    fn receive_all_but(&mut self, pending: usize) -> io::Result<()> {
        while self.received + pending < self.sent {
            let result = self.workers[self.received % self.workers.len()].1.recv();
            self.file.write_all(&result.map_err(|_| io::Error::other("the compressor failed"))??)?;
            self.received += 1;
        }
        Ok(())
    }

    fn is_plain(&self) -> bool {
        self.own.is_none() && self.workers.is_empty()
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.is_plain() {
            return Ok(());
        }
        if !self.block.is_empty() {
            self.send()?;
        }
        self.send().and_then(|()| self.receive_all_but(0))?;
        let trailer =
            self.checksum.iter().flat_map(|checksum| [checksum.sum(), checksum.amount()]).flat_map(u32::to_le_bytes);
        self.file.write_all(&Vec::from_iter(trailer))
    }
}

impl Write for Compressor<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_plain() {
            return self.file.write(bytes);
        }
        let len = bytes.len().min(BLOCK - self.block.len());
        self.block.extend_from_slice(&bytes[..len]);
        if self.block.len() == BLOCK { self.send().map(|()| len) } else { Ok(len) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
