//! The commands that index a genome. Each takes the arguments of the builder that it replaces.

use std::path::{Path, PathBuf};

use clap::Args;
use divsufsort_store::error::unsupported;
use divsufsort_store::{Bowtie2Index, BwaIndex, BwaMem2Index, Cause, Error, Result, Session, StarIndex, parse_size};

use crate::args::{Force, Truncated};
use crate::other_flags::{Bowtie2Build, GenomeGenerate, OtherFlags};

pub const BWA_HELP: &str = "\
It writes PREFIX.pac, .ann, .amb, .bwt and .sa. It takes 2.1 bytes of memory for each base, and 1.6 are enough.
bwa's -a and -b change no byte, and are accepted.

Example:
  divsufsort bwa-index genome.fa.gz && bwa mem genome.fa.gz reads.fq";

pub const BWA_MEM2_HELP: &str = "\
It writes PREFIX.pac, .ann, .amb, .0123 and .bwt.2bit.64. It takes 3.0 bytes of memory for each base, and 2.5 are enough.

Example:
  divsufsort bwa-mem2-index genome.fa.gz && bwa-mem2 mem genome.fa.gz reads.fq";

pub const BOWTIE2_HELP: &str = "\
It writes PREFIX.1.bt2 to .4.bt2, .rev.1.bt2 and .rev.2.bt2, or .bt2l for a FASTA of 4 GiB or more. It takes 1.3 bytes of \
memory for each base, and 1.0 is enough. The flags of bowtie2-build that change no byte, such as --bmax, are accepted.

Example:
  divsufsort bowtie2-index genome.fa.gz genome && bowtie2 -x genome -U reads.fq";

pub const STAR_HELP: &str = "\
It writes Genome, SA, SAindex, the four chr*.txt and genomeParameters.txt. It takes 3.0 bytes of memory for each base, and \
2.3 are enough. Below 268 million bases it takes 10.4 by default, which is faster. STAR's flags that change no byte, such as --outTmpDir, are accepted. STAR itself adds annotations to this \
index, if it is given --sjdbGTFfile when it aligns.

Example:
  divsufsort star-index --genomeDir index --genomeFastaFiles genome.fa.gz && STAR --genomeDir index --readFilesIn reads.fq";

/// The options of all four.
#[derive(Args, Clone, Copy)]
pub struct Common {
    /// Use at most this much memory in all, such as 6G [default: as stated below, if that is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// Let several records have one name
    #[arg(long)]
    allow_repeated_names: bool,
    #[command(flatten)]
    truncated: Truncated,
    #[command(flatten)]
    force: Force,
}

#[derive(Args)]
pub struct BwaMem2 {
    /// FASTA: plain, gzip, xz, bzip2 or zstd
    pub genome: PathBuf,
    /// What the names of the files start with [default: the genome's name]
    #[arg(short, long, value_name = "PREFIX")]
    prefix: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Bwa {
    #[command(flatten)]
    pub shared: BwaMem2,
    /// Name the files GENOME.64.*, unless there is a prefix
    #[arg(short = '6')]
    is_named_64: bool,
    #[arg(short = 'a', hide = true, value_parser = ["bwtsw", "is", "rb2"])]
    _algorithm: Option<String>,
    #[arg(short = 'b', hide = true)]
    _block_size: Option<String>,
}

#[derive(Args)]
pub struct Bowtie2 {
    /// FASTA files, with commas or spaces between them: plain, gzip, xz, bzip2 or zstd
    #[arg(required = true, value_name = "FASTA", value_delimiter = ',')]
    pub genomes: Vec<PathBuf>,
    /// What the names of the files start with
    prefix: PathBuf,
    /// Write .bt2l files even for a genome that fits in .bt2
    #[arg(long)]
    large_index: bool,
    /// Sample every 2^N-th row [default: 4]
    #[arg(short, long, value_name = "N")]
    offrate: Option<u32>,
    /// The length of the prefixes that have a table [default: 10]
    #[arg(short = 't', long, value_name = "N")]
    ftabchars: Option<u32>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    others: OtherFlags<Bowtie2Build>,
}

#[derive(Args)]
pub struct Star {
    /// Where the files go; it is created if it is missing
    #[arg(long = "genomeDir", value_name = "DIR", default_value = "GenomeDir")]
    folder: PathBuf,
    /// FASTA files: plain, gzip, xz, bzip2 or zstd
    #[arg(long = "genomeFastaFiles", value_name = "FASTA", required = true, num_args = 1..)]
    pub genomes: Vec<PathBuf>,
    /// The longest prefixes that have a table [default: log2(bases) / 2 - 1, at most 14]
    #[arg(long = "genomeSAindexNbases", value_name = "N", value_parser = clap::value_parser!(u32).range(1..=16))]
    sa_index_nbases: Option<u32>,
    /// Pad each record to a multiple of 2^N [default: log2 of the mean record or of 150, at most 18]
    #[arg(long = "genomeChrBinNbits", value_name = "N", value_parser = clap::value_parser!(u32).range(0..=30))]
    chr_bin_nbits: Option<u32>,
    /// Keep every N-th suffix [default: 1]
    #[arg(long = "genomeSAsparseD", value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sa_sparse_d: Option<u32>,
    /// The same as --threads
    #[arg(long = "runThreadN", value_name = "N")]
    pub run_threads: Option<usize>,
    /// The same as --memory
    #[arg(long = "limitGenomeGenerateRAM", value_name = "BYTES", conflicts_with = "memory")]
    limit: Option<usize>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    others: OtherFlags<GenomeGenerate>,
}

impl BwaMem2 {
    pub fn run(self, session: Session) -> Result<()> {
        let BwaIndex { genome, prefix, memory, force, allow_truncated, allow_repeated_names } = self.for_bwa();
        BwaMem2Index { genome, prefix, memory, force, allow_truncated, allow_repeated_names }.write(session)
    }

    fn for_bwa(self) -> BwaIndex {
        let Common { memory, allow_repeated_names, truncated: Truncated { allow_truncated }, force: Force { force } } =
            self.common;
        BwaIndex { genome: self.genome, prefix: self.prefix, memory, force, allow_truncated, allow_repeated_names }
    }
}

impl Bwa {
    pub fn run(self, session: Session) -> Result<()> {
        let mut index = self.shared.for_bwa();
        if self.is_named_64 && index.prefix.is_none() && index.genome != Path::new("-") {
            let mut prefix = index.genome.clone().into_os_string();
            prefix.push(".64");
            index.prefix = Some(prefix.into());
        }
        index.write(session)
    }
}

impl Bowtie2 {
    pub fn run(self, session: Session) -> Result<()> {
        let Self { genomes, prefix, large_index, offrate, ftabchars, common, others } = self;
        if let Some(flag) = others.refused {
            return refuse(format!("{flag} changes the files in a way that only bowtie2-build can write"));
        }
        let Common { memory, allow_repeated_names, truncated: Truncated { allow_truncated }, force: Force { force } } =
            common;
        let index = Bowtie2Index {
            genomes,
            prefix,
            large_index,
            offrate,
            ftabchars,
            memory,
            force,
            allow_truncated,
            allow_repeated_names,
        };
        index.write(session)
    }
}

impl Star {
    pub fn memory(&self) -> Option<usize> {
        self.common.memory.or(self.limit)
    }

    pub fn run(self, session: Session) -> Result<()> {
        let memory = self.memory();
        let Self { folder, genomes, sa_index_nbases, chr_bin_nbits, sa_sparse_d, common, others, .. } = self;
        match others.refused {
            Some(flag) if flag.starts_with("--sjdb") => {
                let why = format!(
                    "{flag} is for annotations, which STAR itself adds to this index. Leave it out, and then run: \
                     STAR --genomeDir {} --sjdbGTFfile genes.gtf --sjdbOverhang 100 --sjdbInsertSave All \
                     --readFilesIn /dev/null --outFileNamePrefix out. (the annotated index is then out._STARgenome)",
                    folder.display()
                );
                return unsupported(&folder, why);
            }
            Some(flag) => return refuse(format!("{flag} asks for files that only STAR can write")),
            None => {}
        }
        let Common { allow_repeated_names, truncated: Truncated { allow_truncated }, force: Force { force }, .. } =
            common;
        let index = StarIndex {
            genomes,
            folder,
            sa_index_nbases,
            chr_bin_nbits,
            sa_sparse_d,
            memory,
            force,
            allow_truncated,
            allow_repeated_names,
        };
        index.write(session)
    }
}

fn refuse(why: String) -> Result<()> {
    Err(Error::from(Cause::Unsupported(why)))
}
