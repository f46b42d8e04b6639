//! Places the calls of a history in columns of characters, in bands that are no wider than asked.

use std::collections::BTreeMap;
use std::ops::Range;

use super::interval::Interval;

/// A stretch of the history. Columns keep the order of calls and returns, not their distances.
pub(in crate::report) struct Band<'a> {
    pub width: usize,
    /// The column of each call and return, with the number of its step, from 1.
    pub ticks: Vec<(usize, usize)>,
    /// One for each thread that is in a call here. None is empty.
    pub lanes: Vec<Vec<Bar<'a>>>,
}

/// As much of a call as falls in a band. Its label fits between its ends, with a space at each.
pub(in crate::report) struct Bar<'a> {
    pub call: &'a Interval,
    pub left: usize,
    pub right: usize,
    /// Whether the call starts in this band.
    pub starts: bool,
    pub returns: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    step: usize,
    is_return: bool,
    call: usize,
}

/// A band is wider than `width` only if a single event needs that.
pub(in crate::report) fn bands(calls: &[Interval], width: usize) -> Vec<Band<'_>> {
    let mut events = Vec::new();
    for (call, interval) in calls.iter().enumerate() {
        let event = |step, is_return| Event {
            step,
            is_return,
            call,
        };
        events.push(event(interval.called, false));
        events.extend(interval.returned.map(|step| event(step, true)));
    }
    events.sort_unstable();
    let (mut bands, mut start) = (Vec::new(), 0);
    while start < events.len() {
        let fits = |&end: &usize| band(calls, &events, start..end).width <= width;
        let most = (start + 1..=events.len()).take_while(fits).last();
        let end = match most.unwrap_or(start + 1) {
            most if most == events.len() => most,
            // Of the places that leave the band half full, the one that cuts the fewest calls.
            most => ((start + most).div_ceil(2)..=most)
                .rev()
                .min_by_key(|&end| open(&events[..end]).len())
                .unwrap_or(most),
        };
        bands.push(band(calls, &events, start..end));
        start = end;
    }
    bands
}

/// The calls that have started and not returned after these events.
fn open(events: &[Event]) -> Vec<usize> {
    let mut open = Vec::new();
    for event in events {
        match event.is_return {
            true => open.retain(|&it| it != event.call),
            false => open.push(event.call),
        }
    }
    open
}

fn band<'a>(calls: &'a [Interval], events: &[Event], range: Range<usize>) -> Band<'a> {
    let bar = |call: usize, left: usize, starts| Bar {
        call: &calls[call],
        left,
        right: left + calls[call].label.chars().count() + 3,
        starts,
        returns: false,
    };
    let carried = open(&events[..range.start]).into_iter();
    let mut bars: BTreeMap<_, _> = carried.map(|it| (it, bar(it, 0, false))).collect();
    let (mut free, mut ticks) = (if bars.is_empty() { 0 } else { 2 }, Vec::new());
    for event in &events[range] {
        let own = (bars.entry(event.call)).or_insert_with(|| bar(event.call, free, true));
        if event.is_return {
            free = free.max(own.right);
            (own.right, own.returns) = (free, true);
        }
        ticks.push((free, event.step + 1));
        free += (event.step + 1).to_string().len() + 1;
    }
    let edge = (bars.values().map(|it| it.right)).fold(free, usize::max);
    let mut lanes = BTreeMap::<_, Vec<_>>::new();
    for mut bar in bars.into_values() {
        if !bar.returns {
            bar.right = edge;
        }
        lanes.entry(bar.call.thread).or_default().push(bar);
    }
    Band {
        width: edge + 1,
        ticks,
        lanes: lanes.into_values().collect(),
    }
}
