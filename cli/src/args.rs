//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use divsufsort_store::{self as store, Cut, Format, Keep, Symbols, Width, parse_size};

use crate::genome;

/// Suffix arrays, LCP arrays and the Burrows-Wheeler transform.
///
/// A text is bytes and is never decoded. `-` names a standard stream.
#[derive(Parser)]
#[command(name = "divsufsort", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The most threads to use; 0 means all cores
    #[arg(long, global = true, default_value_t = 0, value_name = "N")]
    pub threads: usize,
    /// Log the version, the input's size, the threads, the budget and each step, with or without a terminal
    #[arg(long, global = true)]
    pub verbose: bool,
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
        #[command(flatten)]
        force: Force,
    },
    /// Restore a file from what `bwt` wrote
    Unbwt {
        /// What `bwt` wrote
        input: PathBuf,
        /// Where the restored file goes; it may be the input
        output: PathBuf,
        #[command(flatten)]
        force: Force,
    },
    /// Print the positions at which a pattern occurs, in the order of their suffixes
    Search(Search),
    /// Turn FASTA or FASTQ files, JSON lines or lines of text into a collection of strings
    Pack(Pack),
    /// Print the ranges of a text that repeat: start and end, after the string's name in a collection
    Repeats {
        /// The file to search
        text: PathBuf,
        /// What the text is made of [default: strings if `pack` wrote it, the elements of a .npy file, otherwise bytes]
        #[arg(long, value_parser = one_of(Symbols::ALL))]
        symbols: Option<Symbols>,
        #[command(flatten)]
        repeated: Repeated,
        #[command(flatten)]
        limits: Limits,
    },
    /// Index a genome for bwa, in place of `bwa index`
    #[command(after_help = genome::BWA_HELP)]
    BwaIndex(genome::Bwa),
    /// Index a genome for bwa-mem2, in place of `bwa-mem2 index`
    #[command(after_help = genome::BWA_MEM2_HELP)]
    BwaMem2Index(genome::BwaMem2),
    /// Index a genome for bowtie2, in place of `bowtie2-build`
    #[command(after_help = genome::BOWTIE2_HELP)]
    Bowtie2Index(genome::Bowtie2),
    /// Index a genome for STAR, in place of `STAR --runMode genomeGenerate`
    #[command(after_help = genome::STAR_HELP)]
    StarIndex(genome::Star),
    /// Write shards of JSON lines or Parquet without their repeated text
    Dedup(Dedup),
    /// Check that a file holds the suffix array of a text
    Check {
        /// The file that was sorted
        text: PathBuf,
        /// The array, in any format
        sa: PathBuf,
        /// What the text is made of [default: strings if `pack` wrote it, the elements of a .npy file, otherwise bytes]
        #[arg(long, value_parser = one_of(Symbols::ALL))]
        symbols: Option<Symbols>,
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

#[derive(Args, Clone, Copy)]
pub struct Force {
    /// Replace an output that exists, even if it may be the only copy of what it holds
    #[arg(long)]
    pub force: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Truncated {
    /// Take a compressed input that has no bytes, or BGZF that lacks its end marker
    #[arg(long)]
    pub allow_truncated: bool,
}

#[derive(Args, Clone, Default)]
pub struct Limits {
    /// Use at most this much memory beyond a text that is mapped, such as 512M or 8G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// Keep scratch files in this folder [default: beside the output]
    #[arg(long, value_name = "FOLDER")]
    pub scratch: Option<PathBuf>,
}

impl From<Limits> for store::Limits {
    fn from(Limits { memory, scratch }: Limits) -> Self {
        Self { memory, scratch }
    }
}

/// Parses one of the store's named `values`.
fn one_of<T>(values: &'static [(T, &str, &str)]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync,
{
    let values = values.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).try_map(|name| name.parse())
}

#[derive(Args)]
pub struct Pack {
    /// The files to read: plain, gzip, xz, bzip2 or zstd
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
    /// Take a field of each line of JSON as a string
    #[arg(long, conflicts_with = "lines")]
    pub jsonl: bool,
    /// The field that holds the text
    #[arg(long, value_name = "NAME", default_value = "text", requires = "jsonl")]
    pub field: String,
    /// The field that names a string; without it, the line's number does
    #[arg(long, value_name = "NAME", default_value = "id", requires = "jsonl")]
    pub id_field: String,
    /// Let several records have one name
    #[arg(long)]
    pub allow_repeated_names: bool,
    #[command(flatten)]
    pub truncated: Truncated,
    #[command(flatten)]
    pub force: Force,
}

#[derive(Args)]
pub struct Repeated {
    /// The symbols in a window; no shorter repeat counts
    #[arg(long, value_name = "L")]
    pub min_length: NonZeroUsize,
    /// Which copy goes unmarked
    #[arg(long, value_parser = one_of(Keep::ALL), default_value = "first")]
    pub keep: Keep,
    /// Mark a window if, and only if, it occurs in one of these files; a shorter document of theirs is looked for whole, by `dedup` only from 20 bytes on
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "keep")]
    pub against: Vec<PathBuf>,
}

impl From<Repeated> for store::Repeated {
    fn from(Repeated { min_length, keep, against }: Repeated) -> Self {
        Self { min_length, keep, against }
    }
}

#[derive(Args)]
pub struct Dedup {
    /// The shards, in the order that says which copy is the first: Parquet, or JSON lines as plain text, gzip, xz, bzip2 or zstd; a folder stands for those in it
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Where the outputs go, each with its input's name and compression
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    pub output_dir: Option<PathBuf>,
    /// These shards count as earlier ones, and are not written
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub after: Vec<PathBuf>,
    #[command(flatten)]
    pub repeated: Repeated,
    /// The field that holds the text, whose UTF-8 bytes are the symbols; it may be a dotted path
    #[arg(long, value_name = "NAME", default_value = "text")]
    pub field: String,
    /// The same in the files of --against, if it is another; all strings under it count, and it may be given several times, the question first
    #[arg(long, value_name = "NAME", requires = "against")]
    pub against_field: Vec<String>,
    /// The unit that is removed if all its bytes are repeated
    #[arg(long, value_parser = one_of(Cut::ALL), default_value = "characters")]
    pub cut: Cut,
    /// Remove a whole document if more than this share of its bytes is repeated; with 0, any repeat drops it
    #[arg(long, value_name = "SHARE")]
    pub drop_above: Option<f64>,
    /// Remove a changed document if fewer bytes are left
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub min_remainder: usize,
    /// Write the summary and the report, and no shard
    #[arg(long)]
    pub dry_run: bool,
    /// Write as JSON what was read and removed, in all and for each shard
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// Remove nothing, and add the ranges to the field sa_remove_ranges
    #[arg(long)]
    pub annotate: bool,
    /// Write what share of each document of --against occurs in the shards, and where
    #[arg(long, value_name = "FILE", requires = "against")]
    pub report: Option<PathBuf>,
    /// List at most this many documents for each in the report [default: 100]
    #[arg(long, value_name = "N", requires = "report")]
    pub report_limit: Option<usize>,
    #[command(flatten)]
    pub truncated: Truncated,
    #[command(flatten)]
    pub force: Force,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args, Clone)]
pub struct Build {
    /// The file to sort
    pub text: PathBuf,
    /// Where the array goes
    pub output: PathBuf,
    /// What the text is made of [default: strings if `pack` wrote it, the elements of a .npy file, otherwise bytes]
    #[arg(long, value_parser = one_of(Symbols::ALL))]
    pub symbols: Option<Symbols>,
    /// How the array is stored [default: npy for *.npy, text for *.txt, otherwise raw]
    #[arg(long, value_parser = one_of(Format::ALL))]
    pub format: Option<Format>,
    /// Bits in an index [default: 32 if that is enough]
    #[arg(long, value_parser = one_of(Width::ALL))]
    pub width: Option<Width>,
    #[command(flatten)]
    pub force: Force,
    #[command(flatten)]
    pub limits: Limits,
}

impl From<Build> for store::Build {
    fn from(Build { text, output, symbols, format, width, force: Force { force }, limits }: Build) -> Self {
        Self { text, output, symbols, format, width, limits: limits.into(), force }
    }
}

#[derive(Args)]
pub struct Search {
    /// The bytes or the numbers to find, or with --batch the file that lists them
    pub pattern: OsString,
    /// The file to search
    pub text: PathBuf,
    /// Its suffix array, in any format
    pub sa: PathBuf,
    /// Read the file PATTERN, with a pattern on each line, and print a line for each; for packed sequences it may be FASTA or FASTQ
    #[arg(long)]
    pub batch: bool,
    /// Take the list's bytes as they are: only LF ends a line, and nothing is decoded
    #[arg(long, requires = "batch")]
    pub verbatim: bool,
    /// Take each pattern from a field of a line of JSON, so that it can span lines
    #[arg(long, requires = "batch", conflicts_with = "verbatim")]
    pub jsonl: bool,
    /// The field that holds the pattern
    #[arg(long, value_name = "NAME", default_value = "text", requires = "jsonl")]
    pub field: String,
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
    #[arg(long, value_parser = one_of(Symbols::ALL))]
    pub symbols: Option<Symbols>,
    /// The same as `--symbols strings`
    #[arg(long, conflicts_with = "symbols")]
    pub strings: bool,
    /// Trust that the array belongs to the text, and save the time to check it
    #[arg(long)]
    pub no_check: bool,
}
