//! Suffix arrays that do not fit in memory, by Kärkkäinen's blockwise sorting (*Fast BWT in small
//! space by blockwise suffix sorting*, 2007).
//!
//! A *plan* ranks a sample of the suffixes, and cuts the sorted order into *parts* that each fit in
//! the budget. A part needs only the text and the plan, so parts can run anywhere and in any order.
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | plan | [`budget`] | shares the memory out |
//! | | [`minimizers`] | picks the sample, so that suffixes that start alike reach it together |
//! | | [`ranking`] | ranks the [`sample`]. From then on no comparison reads more than a few hundred bytes of text. |
//! | | [`plan`] | picks the suffixes at which parts start |
//! | | [`digest`] | hashes the text, so that the plan is refused for any other |
//! | each part | [`collect`] | scans the text for the suffixes of the part, in one or more [`stretches`], and counts the smaller ones |
//! | | [`code`] | gives them their first keys on the way |
//! | | [`pieces`] | cuts those into pieces that fit in a core's cache, on all threads |
//! | | [`groups`] | sorts a piece by [`keys`], which come from the text and then from the sample |
//! | | [`pairs`] | orders groups of two, which need no keys, and may remember its [`verdicts`] |
//! | | [`stack`] | keeps the groups of a piece that are still tied |
//!
//! All but the plan and the scan serve any text that gives its [`suffixes`], and so [`dna`](crate::dna) too.

#![forbid(unsafe_code)]

pub mod budget;
mod code;
mod collect;
mod digest;
mod groups;
pub mod keys;
mod minimizers;
mod pairs;
pub mod pieces;
pub mod plan;
pub mod ranking;
pub mod sample;
mod stack;
pub mod stretches;
pub mod suffixes;
pub mod verdicts;

use std::ops::Range;

use crate::base::{Context, Error, Input, Write};
use crate::machine::{view, zeroed};
use crate::records::Record;
use code::Code;
use collect::Found;
use keys::{Order, Round};
use plan::Plan;
use stretches::Gathered;
use verdicts::Verdicts;

/// Hands the entries of some `parts` to `write`, in order and on the calling thread.
pub fn sort(context: &Context, text: Input, plan: &Plan, parts: Range<usize>, write: Write) -> Result<(), Error> {
    let (order, capacity) = plan.open(context, text)?;
    let mut records = zeroed::<Record>(capacity)?;
    // Verdicts take only scratch that no thread has a use for.
    let wanted_words = Verdicts::words_for(text.len());
    let scratch_left = order.scratch.saturating_sub(wanted_words * size_of::<u64>());
    let has_room = scratch_left >= pieces::ample_scratch(context, text.len());
    let mut words = zeroed(if has_room { wanted_words } else { 0 })?;
    let order =
        Order { scratch: order.scratch - size_of_val(&words[..]), verdicts: Verdicts::new(&mut words), ..order };
    let code = Code::of(text)?;
    let collect = |borders, found: &Gathered| match collect::between(context, order, &code, borders, found)? {
        Found { smaller, digest } if digest == plan.digest() => Ok(smaller),
        _ => Err(Error::WrongPlan),
    };
    for part in parts {
        stretches::for_each(context, order, &mut records, plan.borders(part)?, collect, |smaller, found| {
            pieces::sort_keyed(context, order, found, Round::coded(), &mut |start, sorted| {
                write(smaller + start, view(sorted))
            })
        })?;
    }
    Ok(())
}
