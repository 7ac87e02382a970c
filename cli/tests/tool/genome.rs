//! The commands that index a genome. The store's tests compare their bytes with those of the aligners' builders.

use crate::shell::Shell;

/// A command that indexes the file `$g`, its files, and the one without which its aligner opens none.
const INDEXES: [[&str; 3]; 4] = [
    ["bwa-index $g -p x/i", "x/i.{pac,ann,amb,bwt,sa}", "x/i.bwt"],
    ["bwa-mem2-index $g -p x/i", "x/i.{pac,ann,amb,0123,bwt.2bit.64}", "x/i.bwt.2bit.64"],
    ["bowtie2-index $g x/i -t 2", "x/i.{1,2,3,4,rev.1,rev.2}.bt2", "x/i.1.bt2"],
    [
        "star-index --genomeDir x --genomeFastaFiles $g",
        "x/{Genome,SA,SAindex,chr*,genomeParameters.txt}",
        "x/genomeParameters.txt",
    ],
];

fn with_genomes(name: &str) -> Shell {
    let shell = Shell::new(name);
    shell.prints(r"mkdir x; printf '>a\nACGT\n' >old.fa; printf '>b c\nGGNTTA\n' | gzip >new.fa", "");
    shell
}

#[test]
fn a_kill_or_a_full_disk_leaves_no_mixed_index() {
    for [command, files, last] in INDEXES {
        let shell = with_genomes("mixed-index");
        shell.compile("faults");
        let digest = || shell.run(&format!("cat {files} | cksum")).stdout;
        let build = |genome| shell.prints(&format!("g={genome}; $d {command}"), "");
        let [new, old] = ["new.fa", "old.fa"].map(|genome| {
            build(genome);
            digest()
        });
        for fault in ["", "FAULT_FILLS=1"] {
            for step in 1.. {
                build("old.fa");
                let run =
                    format!("g=new.fa; {fault} FAULT_AT={step} LD_PRELOAD=$PWD/faults.so $d {command} --threads 1");
                if shell.run(&run).status.success() {
                    assert!(step > 10 && digest() == new, "{command}");
                    break;
                }
                let is_opened = shell.run(&format!("test -e {last}")).status.success();
                assert!(!is_opened || [&old, &new].contains(&&digest()), "{command}, step {step}");
            }
        }
    }
}

#[test]
fn a_builders_flags_are_accepted_or_refused_by_name() {
    let shell = with_genomes("builder-flags");
    shell.prints("$d bwa-index -6 -a bwtsw -b 1000 old.fa; $d bwa-index -p p old.fa; cmp p.bwt old.fa.64.bwt", "");
    shell.fails("$d bwa-index old.fa", "old.fa.64.bwt: belongs to another index");

    shell.prints("$d bowtie2-index -f -q --threads 3 --bmax 9 --dcv 64 --seed 1 -o 2 -t 3 old.fa,new.fa a", "");
    shell.prints("$d bowtie2-index --offrate=2 --ftabchars 3 old.fa new.fa b; cmp a.1.bt2 b.1.bt2", "");
    shell.prints("$d bowtie2-index --large-index -t 3 old.fa c; ls c.1.*", "c.1.bt2l");
    for flag in ["--ntoa", "--noref", "-c", "--linerate 7"] {
        shell.fails(&format!("$d bowtie2-index {flag} old.fa d"), flag.split(' ').next().unwrap());
    }

    let star = "$d star-index --genomeDir s --genomeFastaFiles old.fa new.fa";
    let harmless =
        "--runMode genomeGenerate --runThreadN 3 --limitGenomeGenerateRAM 90000000 --outTmpDir t --sjdbOverhang 0";
    shell.prints(&format!("{star} {harmless}; cat s/chrName.txt"), "a,b");
    shell.fails(&format!("{star} --sjdbGTFfile genes.gtf"), "STAR --genomeDir s --sjdbGTFfile genes.gtf");
    shell.fails(&format!("{star} --runMode alignReads"), "--runMode");
    shell.fails(&format!("{star} --genomeTransformType Haploid"), "--genomeTransformType");
}

#[test]
fn the_least_budget_covers_many_names_and_gaps() {
    let shell = with_genomes("many-contigs");
    shell.prints(r"seq 200000 | sed 's/.*/>NODE_&_length_20_cov_12.345678\nGNTRAC/' >many.fa", "");
    for [command, ..] in INDEXES {
        let least =
            format!(r"least=$($d {command} --memory 1M 2>&1 | sed -n 's/.*--memory \([0-9]*\)M.*/\1/p' || true)");
        // The unoptimised tool has more code than a budget allows for, which a small job shows.
        let peak = |genome| format!("$(g={genome}; /usr/bin/time -f %M $d {command} --memory ${{least}}M 2>&1)");
        let (small, large) = (peak("old.fa"), peak("many.fa"));
        shell.prints(&format!("g=many.fa; {least}; echo $(({large} - {small} <= (least - 4) * 1024))"), "1");
    }
}

#[test]
fn verbose_logs_the_limits_and_the_steps_without_a_terminal() {
    let shell = with_genomes("verbose");
    let log = |command| format!(r"$d {command} --verbose --threads 1 2>&1 | sed 's/^divsufsort: \[[0-9.]*s\] //'");
    let version = env!("CARGO_PKG_VERSION");
    shell.prints(
        &log("bwa-index old.fa --memory 20M"),
        &format!(
            "version {version},input: 8 bytes in 1 files,threads: 1; memory budget: 20M,reading the genome,\
             4 bases in 1 records, within 20M of memory,sorting,writing the transform,writing the samples,\
             storing the files,done"
        ),
    );
    shell.prints(
        &format!("{} | grep -v budget", log("bwt text out")),
        &format!(
            "version {version},input: 6 bytes in 1 files,transforming,classifying suffixes,sorting substrings,\
             classifying suffixes,inducing suffixes,done"
        ),
    );
}
