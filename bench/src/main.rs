//! Races this library against libdivsufsort and libsais. Start it with `bench/run`.

mod additions;
mod inputs;
mod parts;
mod peers;
mod race;
mod rivals;
mod scaling;
mod searches;
mod suites;

use std::process::exit;

use inputs::Source;
use race::{Figures, Race};
use suites::{SUITES, Suite};

#[derive(Default)]
struct Options {
    suites: Vec<&'static Suite>,
    files: Vec<String>,
    only: Option<String>,
    runs: usize,
    phases: bool,
}

fn usage(status: i32) -> ! {
    println!("usage: bench/run [--runs N] [--phases] [--only INPUT,...] [SUITE... | all] [FILE...]");
    println!("       bench/run --against COMMIT [--help]\n");
    println!("Files replace a suite's own inputs. The default suite is `sort`, best of 3 runs.\n");
    SUITES.iter().for_each(|suite| println!("  {:14} {}", suite.name, suite.about));
    exit(status)
}

fn parse() -> Options {
    let mut options = Options { runs: 3, ..Options::default() };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().unwrap_or_else(|| usage(2));
        match argument.as_str() {
            "-h" | "--help" => usage(0),
            "--runs" => options.runs = value().parse().ok().filter(|&runs| runs > 0).unwrap_or_else(|| usage(2)),
            "--only" => options.only = Some(value()),
            "--phases" => options.phases = true,
            "all" => options.suites.extend(SUITES),
            name => match SUITES.iter().find(|suite| suite.name == name) {
                Some(suite) => options.suites.push(suite),
                None => options.files.push(argument),
            },
        }
    }
    if options.suites.is_empty() {
        options.suites.push(&SUITES[0]);
    }
    // `bench/run` starts the other build for the rest.
    options.suites.retain(|suite| suite.name.starts_with("threads") == peers::OPENMP);
    options
}

fn print_row(name: &str, row: &[Figures], phases: bool) {
    print!("{name:18}");
    for (i, figures) in row.iter().enumerate() {
        print!(" | {} {:7.4} s {:+5.1} MiB", figures.name, figures.seconds, figures.extra_mib);
        if i > 0 {
            print!(" {:5.2}x", figures.seconds / row[0].seconds);
        }
    }
    println!();
    for figures in row.iter().filter(|figures| phases && !figures.phases.is_empty()) {
        print!("{:>18}  ", figures.name);
        figures.phases.iter().for_each(|(phase, seconds)| print!(" {phase:?} {seconds:.3}"));
        println!();
    }
}

fn print_summary(rows: &[Vec<Figures>]) {
    for (i, peer) in rows.first().into_iter().flatten().enumerate().skip(1) {
        let ratios = rows.iter().map(|row| row[i].seconds / row[0].seconds);
        let mean = (ratios.clone().map(f64::ln).sum::<f64>() / rows.len() as f64).exp();
        let (least, most) = (ratios.clone().fold(f64::MAX, f64::min), ratios.fold(0.0, f64::max));
        println!("=> {} / {}: geometric mean {mean:.2}, from {least:.2} to {most:.2}", peer.name, rows[0][0].name);
    }
}

fn main() {
    let options = parse();
    for suite in &options.suites {
        println!("\n{}: {}", suite.name, suite.about);
        let mut sources: Vec<Source> = options.files.iter().map(|path| Source::file(path)).collect();
        if sources.is_empty() {
            sources = suite.inputs.sources();
        }
        sources
            .retain(|source| options.only.as_ref().is_none_or(|only| only.split(',').any(|name| name == source.name)));
        let mut rows = Vec::new();
        for source in &sources {
            let text = (source.load)(1);
            if text.is_empty() {
                println!("{:18} | empty, so skipped", source.name);
                continue;
            }
            let row = (suite.run)(&text, Race { source, runs: options.runs });
            print_row(&source.name, &row, options.phases);
            rows.push(row);
        }
        print_summary(&rows);
    }
}
