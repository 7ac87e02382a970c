//! Reading a stream on a thread of its own, so that decompressing goes on beside what is done with the bytes.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use crate::system;

const BLOCK: u64 = 1 << 18;
const BLOCKS_AHEAD: usize = 8;

pub struct Ahead {
    blocks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Ahead {
    /// The thread ends with the stream, or soon after this is dropped.
    pub fn of(mut stream: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, blocks) = sync_channel(BLOCKS_AHEAD);
        let read_all = move || loop {
            let mut block = Vec::with_capacity(BLOCK as usize);
            let outcome = stream.by_ref().take(BLOCK).read_to_end(&mut block);
            // What came before an error goes first, and an empty block is the end.
            if !block.is_empty() && sender.send(Ok(block)).is_err() {
                return;
            }
            if !matches!(outcome, Ok(1..)) {
                _ = sender.send(outcome.map(|_| Vec::new()));
                return;
            }
        };
        system::without_signals(|| thread::Builder::new().spawn(read_all))?;
        Ok(Self { blocks, current: Cursor::default(), has_ended: false })
    }
}

impl Read for Ahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.has_ended && self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.blocks.recv().map_err(|_| io::Error::other("the decoder failed"))??);
            self.has_ended = self.current.get_ref().is_empty();
        }
        self.current.read(buffer)
    }
}
