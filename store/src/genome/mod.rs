//! The indexes of aligners, each byte for byte as its own builder writes it.
//!
//! | Module | Does |
//! |---|---|
//! | [`driver`] | settles the outputs, has the genome read, shares out the memory, and puts the finished files in place |
//! | [`reader`] | reads FASTA into [`tables`], which are scratch files, and refuses what is no DNA |
//! | [`bases`] | holds a text of two bits a base |
//! | [`transform`] | sorts such a text, and counts the bases before any row |
//! | [`blocks`] | writes a file of equal blocks on all threads |
//! | [`bwa`], [`bwa_mem2`], [`bowtie2`], [`star`] | lay out the files of one aligner each |

mod bases;
mod blocks;
mod bowtie2;
mod bwa;
mod bwa_mem2;
mod driver;
mod reader;
mod request;
mod star;
mod tables;
mod transform;

pub use bowtie2::Bowtie2Index;
pub use bwa::BwaIndex;
pub use bwa_mem2::BwaMem2Index;
pub use star::StarIndex;
