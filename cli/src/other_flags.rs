//! The flags of other builders that are none of our options. Each changes no byte and is accepted, or is refused by name.

use std::marker::PhantomData;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use Verdict::{Accepted, Only, Refused};

#[derive(Clone, Copy)]
enum Verdict {
    Accepted,
    Refused,
    /// It is accepted with this value, and refused with any other.
    Only(&'static str),
}

#[derive(Clone, Copy)]
pub struct Flag {
    /// As it is typed.
    name: &'static str,
    letter: Option<char>,
    has_values: bool,
    verdict: Verdict,
}

const fn switch(name: &'static str, verdict: Verdict) -> Flag {
    Flag { name, letter: None, has_values: false, verdict }
}

const fn valued(name: &'static str, verdict: Verdict) -> Flag {
    Flag { has_values: true, ..switch(name, verdict) }
}

impl Flag {
    const fn or(self, letter: char) -> Self {
        Self { letter: Some(letter), ..self }
    }
}

pub trait Builder {
    const FLAGS: &[Flag];
    /// Whether a flag may have several values.
    const TAKES_LISTS: bool;
}

pub struct Bowtie2Build;

impl Builder for Bowtie2Build {
    const FLAGS: &[Flag] = &[
        switch("-f", Accepted).or('f'),
        switch("--quiet", Accepted).or('q'),
        switch("--noauto", Accepted).or('a'),
        switch("--packed", Accepted).or('p'),
        switch("--sanity", Accepted).or('s'),
        switch("--nodc", Accepted),
        switch("--entiresa", Accepted),
        switch("--little", Accepted),
        switch("--debug", Accepted),
        switch("--sanitized", Accepted),
        valued("--bmax", Accepted),
        valued("--bmaxmultsqrt", Accepted),
        valued("--bmaxdivn", Accepted),
        valued("--dcv", Accepted),
        valued("--seed", Accepted),
        switch("-c", Refused).or('c'),
        switch("--big", Refused),
        switch("--ntoa", Refused),
        switch("--noref", Refused).or('r'),
        switch("--justref", Refused).or('3'),
        switch("--sa", Refused),
        switch("--reverse-each", Refused),
        valued("--linerate", Refused).or('l'),
    ];
    const TAKES_LISTS: bool = false;
}

pub struct GenomeGenerate;

impl Builder for GenomeGenerate {
    const FLAGS: &[Flag] = &[
        valued("--runMode", Only("genomeGenerate")),
        valued("--runRNGseed", Accepted),
        valued("--outFileNamePrefix", Accepted),
        valued("--outTmpDir", Accepted),
        valued("--outTmpKeep", Accepted),
        valued("--limitIObufferSize", Accepted),
        valued("--genomeLoad", Accepted),
        valued("--runDirPerm", Only("User_RWX")),
        valued("--limitSjdbInsertNsj", Only("1000000")),
        valued("--genomeType", Only("Full")),
        valued("--genomeSuffixLengthMax", Only("-1")),
        valued("--genomeTransformType", Only("None")),
        valued("--genomeTransformVCF", Only("-")),
        valued("--sjdbGTFfile", Only("-")),
        valued("--sjdbFileChrStartEnd", Only("-")),
        valued("--sjdbOverhang", Only("0")),
        valued("--sjdbGTFchrPrefix", Only("-")),
        valued("--sjdbGTFfeatureExon", Only("exon")),
        valued("--sjdbGTFtagExonParentTranscript", Only("transcript_id")),
        valued("--sjdbGTFtagExonParentGene", Only("gene_id")),
        valued("--sjdbGTFtagExonParentGeneName", Only("gene_name")),
        valued("--sjdbGTFtagExonParentGeneType", Refused),
        valued("--sjdbInsertSave", Only("Basic")),
    ];
    const TAKES_LISTS: bool = true;
}

/// What was given of the flags of the builder `B`.
pub struct OtherFlags<B> {
    /// The first that is refused.
    pub refused: Option<&'static str>,
    builder: PhantomData<B>,
}

impl<B: Builder> Args for OtherFlags<B> {
    fn augment_args(command: Command) -> Command {
        command.args(B::FLAGS.iter().map(|flag| {
            let named = Arg::new(flag.name)
                .long(flag.name.strip_prefix("--"))
                .short(flag.letter)
                .hide(true)
                .overrides_with(flag.name);
            match flag.has_values {
                false => named.action(ArgAction::SetTrue),
                true if B::TAKES_LISTS => named.num_args(1..).allow_negative_numbers(true),
                true => named,
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<B: Builder> FromArgMatches for OtherFlags<B> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_refused = |flag: &&Flag| match flag.verdict {
            Accepted => false,
            Refused if flag.has_values => matches.contains_id(flag.name),
            Refused => matches.get_flag(flag.name),
            Only(allowed) => matches.get_many::<String>(flag.name).is_some_and(|given| given.ne([allowed])),
        };
        Ok(Self { refused: B::FLAGS.iter().find(is_refused).map(|flag| flag.name), builder: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}
