//! Ranking the sample.
//!
//! Its suffixes are first sorted by one period of text, like those of any part. The suffix one
//! period on is in the sample too, so the ties are then broken as the stars' are, by rank doubling.
//! That takes two words for each, where sorting a text of their names would take five.
//!
//! Doubling wants the next suffix to have the next number. So it goes by *ordinals*, which count
//! through one remainder of the cover after another.
//!
//! ```text
//! sorting      | records                                  |
//! doubling     | order              | ranks by ordinal    |
//! result       | ranks by position  |
//! ```

use super::cover;
use super::keys::Order;
use super::pieces;
use crate::base::{Context, Error};
use crate::machine::{Unsigned, Word, view_mut, zeroed};
use crate::records::Record;
use crate::records::{doubling, marks, ranks};

/// Leaves the ranks at the start of `room`, which has two words for each.
pub fn rank<W: Word>(context: &Context, order: Order, room: &mut [W]) -> Result<(), Error> {
    let cover = order.cover;
    let classes = order.cover.members.len();
    let periods = cover::periods(cover.shift, order.text.len());
    let len = cover.sample_len(order.text.len());
    let (team, records) = (context.team(len), &mut view_mut::<W, Record>(room)[..len]);
    let share = team.share(periods);
    team.for_each(records.chunks_mut(share * classes).enumerate(), |(job, records)| {
        for (period, records) in (job * share..).zip(records.chunks_mut(classes)) {
            let positions = cover.members.iter().map(|member| (period << cover.shift) + member.get());
            records.iter_mut().zip(positions).for_each(|(record, position)| *record = Record::bare(position));
        }
    });
    pieces::sort(context, order, records, &mut |_, _| Ok(()))?;

    team.for_pieces(records, |_, records| {
        for record in records {
            let entry = record.word::<u64>();
            let ordinal = Record::bare(cover.class(entry.value()) * periods + (entry.value() >> cover.shift));
            *record = ordinal.tied_if(entry.is_marked());
        }
    });
    marks::into_words::<W, u64>(context, len, room);
    let (sorted, by_ordinal) = room[..2 * len].split_at_mut(len);
    ranks::assign(context, sorted, by_ordinal, |ordinal| ordinal);
    let mut scratch = zeroed((order.scratch / size_of::<W::Double>()).min(2 * len))?;
    doubling::by_ordinal::<W, W::Double>(context, sorted, by_ordinal, 0..len, &mut scratch);

    let by_ordinal = &*by_ordinal;
    team.for_each(sorted.chunks_mut(share * classes).enumerate(), |(job, by_position)| {
        for (period, ranks) in (job * share..).zip(by_position.chunks_mut(classes)) {
            let column = by_ordinal[period..].iter().step_by(periods);
            ranks.iter_mut().zip(column).for_each(|(rank, found)| *rank = W::new(found.value()));
        }
    });
    Ok(())
}
