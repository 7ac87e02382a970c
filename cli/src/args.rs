//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// Suffix arrays, LCP arrays and the Burrows-Wheeler transform.
///
/// A text is bytes and is never decoded. `-` names a standard stream.
#[derive(Parser)]
#[command(name = "divsufsort", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How many threads to use; 0 means all cores
    #[arg(long, global = true, default_value_t = 0, value_name = "N")]
    pub threads: usize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the suffix array of a text
    Sa(Build),
    /// Write the LCP array of a text
    Lcp {
        #[command(flatten)]
        build: Build,
        /// Read the suffix array from this file, and do not sort
        #[arg(long, value_name = "FILE", conflicts_with = "write_sa")]
        sa: Option<PathBuf>,
        /// Write the suffix array too
        #[arg(long, value_name = "FILE")]
        write_sa: Option<PathBuf>,
    },
    /// Write the Burrows-Wheeler transform of a file, block by block
    Bwt {
        /// The file to transform
        input: PathBuf,
        /// Where the transform goes; it may be the input
        output: PathBuf,
        /// The block size in MiB; 0 means the whole file, up to 2 GiB
        #[arg(short, long, default_value_t = 32, value_name = "MIB", value_parser = clap::value_parser!(u32).range(0..2048))]
        block: u32,
    },
    /// Restore a file from what `bwt` wrote
    Unbwt {
        /// What `bwt` wrote
        input: PathBuf,
        /// Where the restored file goes; it may be the input
        output: PathBuf,
    },
    /// Print the positions at which a pattern occurs, in the order of their suffixes
    Search(Search),
    /// Turn FASTA or FASTQ files, or lines of text, into a collection for `--symbols strings`
    Pack(Pack),
    /// Check that a file holds the suffix array of a text
    Check {
        /// The file that was sorted
        text: PathBuf,
        /// The array, in any format
        sa: PathBuf,
        /// What the text is made of
        #[arg(long, value_enum, default_value_t)]
        symbols: Symbols,
        #[command(flatten)]
        limits: Limits,
    },
    /// Print a script that completes this command's arguments in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args, Clone, Default)]
pub struct Limits {
    /// Use at most this much memory beyond the mapped text, such as 512M or 8G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// Keep scratch files in this folder [default: beside the output]
    #[arg(long, value_name = "FOLDER")]
    pub scratch: Option<PathBuf>,
}

/// A number of bytes, with a unit that is a power of 1024 however it is spelled.
pub fn parse_size(size: &str) -> Result<usize, String> {
    let size = size.trim().to_ascii_uppercase();
    let (number, unit) = size.split_at(size.find(char::is_alphabetic).unwrap_or(size.len()));
    let is_spelled = |prefix: &&str| unit.strip_prefix(prefix).is_some_and(|rest| ["", "B", "IB"].contains(&rest));
    match (number.trim().parse::<f64>(), ["", "K", "M", "G", "T"].iter().position(is_spelled)) {
        (Ok(number), Some(power)) if number >= 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 512M or 8G".to_owned()),
    }
}

#[derive(Args)]
pub struct Pack {
    /// The files to read, gzipped or not
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Where the collection goes; the table of names goes to TEXT.names
    pub text: PathBuf,
    /// Take each line of any text as a string, named by its number
    #[arg(long)]
    pub lines: bool,
    /// Leave lower-case bases as they are
    #[arg(long)]
    pub keep_case: bool,
}

#[derive(Args, Clone)]
pub struct Build {
    /// The file to sort
    pub text: PathBuf,
    /// Where the array goes
    pub output: PathBuf,
    /// What the text is made of
    #[arg(long, value_enum, default_value_t)]
    pub symbols: Symbols,
    /// How the array is stored [default: npy for *.npy, text for *.txt, otherwise raw]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Bits in an index [default: 32 if that is enough]
    #[arg(long, value_enum)]
    pub width: Option<Width>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Search {
    /// The bytes or the numbers to find, or with --batch the file that lists them
    pub pattern: OsString,
    /// The file to search
    pub text: PathBuf,
    /// Its suffix array, in any format
    pub sa: PathBuf,
    /// Read one pattern a line from the file PATTERN, and print one line for each
    #[arg(long)]
    pub batch: bool,
    /// Take the list's bytes as they are: only LF ends a line, and nothing is decoded
    #[arg(long, requires = "batch")]
    pub verbatim: bool,
    /// Print only the number of matches
    #[arg(long)]
    pub count: bool,
    /// Stop at this many matches of a pattern
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Print each match with this many symbols on either side
    #[arg(long, value_name = "N", conflicts_with = "count")]
    pub context: Option<usize>,
    /// Print each match as the name of its record and its offset there, in a text that `pack` wrote
    #[arg(long, conflicts_with = "count")]
    pub locate: bool,
    /// What the text is made of; a pattern of integers is written as numbers, such as '17 4 290'
    #[arg(long, value_enum, default_value_t)]
    pub symbols: Symbols,
    /// The same as `--symbols strings`
    #[arg(long, conflicts_with = "symbols")]
    pub strings: bool,
    /// Trust that the array belongs to the text, and save the time to check it
    #[arg(long)]
    pub no_check: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Symbols {
    /// Any bytes
    #[default]
    Bytes,
    /// Strings that each end in a 0 byte, for a generalised suffix array
    Strings,
    /// Little-endian 16-bit integers
    U16,
    /// Little-endian 32-bit integers
    U32,
}

impl Symbols {
    /// The bytes in a symbol.
    pub fn size(self) -> usize {
        match self {
            Self::Bytes | Self::Strings => 1,
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Little-endian integers and nothing else, as libdivsufsort's mksary writes
    Raw,
    /// A NumPy array
    Npy,
    /// One decimal number a line
    Text,
    /// Little-endian integers in the fewest bytes that hold a position, as deduplicate-text-datasets reads
    Packed,
    /// The table of infini-gram: packed byte offsets, in the order of the file's bytes
    InfiniGram,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Width {
    #[value(name = "32")]
    Narrow,
    #[value(name = "64")]
    Wide,
}
