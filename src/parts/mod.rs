//! Suffix arrays that do not fit in memory, by Kärkkäinen's blockwise sorting (*Fast BWT in small
//! space by blockwise suffix sorting*, 2007).
//!
//! A *plan* ranks a sample of the suffixes, and cuts the sorted order into *parts* that each fit in
//! the budget. A part needs only the text and the plan, so parts can run anywhere and in any order.
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | plan | [`cover`] | picks the sample, so that any two suffixes reach it together within one period |
//! | | [`sample`] | ranks the sample. From then on no comparison reads more than a period of text. |
//! | | [`plan`] | shares the budget out, and picks the suffixes at which parts start |
//! | | [`digest`] | hashes the text, so that the plan is refused for any other |
//! | each part | [`collect`] | scans the text for the suffixes of the part, and counts the smaller ones |
//! | | [`pieces`] | cuts those into pieces that fit in a core's cache, on all threads |
//! | | [`groups`] | sorts a piece by [`keys`], until the sample's ranks can [`settle`] what is left |
//! | | [`stack`] | keeps the groups of a piece that are still tied |

#![forbid(unsafe_code)]

mod collect;
mod cover;
mod digest;
mod groups;
mod keys;
mod pieces;
pub mod plan;
mod sample;
mod settle;
mod stack;

use crate::base::Write;
use crate::base::{Context, Error, Input};
use crate::machine::{view, zeroed};
use crate::records::Record;
use collect::Found;
use keys::Order;
use plan::Plan;

/// Hands the entries of one part to `write`, in order and on the calling thread.
pub fn sort_part(context: &Context, text: Input, plan: &Plan, part: usize, write: Write) -> Result<(), Error> {
    let (cover, budget) = plan.open(text)?;
    let order = Order { text, cover: &cover, ranks: Some(plan.ranks(&cover)), scratch: budget.scratch() };
    let mut records = zeroed::<Record>(budget.capacity(context, text, &cover))?;
    let (mut low, end) = plan.borders(part)?;
    let mut high = end;
    let mut too_many = usize::MAX;
    loop {
        let Found { smaller, count, digest } = collect::between(context, order, low, high, &mut records)?;
        if digest != plan.digest() || count >= too_many {
            return Err(Error::WrongPlan);
        }
        // The borders come from a random sample, so once in a long while a part must be halved.
        let Some(found) = records.get_mut(..count) else {
            pieces::sort(context, order, &mut records, &mut |_, _| Ok(()))?;
            (high, too_many) = (Some(records[records.len() / 2].position()), count);
            continue;
        };
        pieces::sort(context, order, found, &mut |start, sorted| write(smaller + start, view(sorted)))?;
        if high == end {
            return Ok(());
        }
        (low, high, too_many) = (high, end, usize::MAX);
    }
}
