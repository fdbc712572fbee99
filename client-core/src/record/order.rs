//! The one order of a record. It comes from what the writers had seen, and from their clocks only where nothing else tells.

use std::collections::{HashMap, HashSet};

use super::{StoredEntry, TimelineEvent};

/// The key of a new event that names the last one of the same instant which its writer saw.
pub(super) const AFTER: &str = "after";

fn entered(entry: &StoredEntry) -> i64 {
    entry.entered_at().map_or(0, |at| at.as_millisecond())
}

/// How long a chain leads to each item, given what each follows. A cycle is cut where it is found.
fn depths(follows: &[Vec<usize>], mut on_step: impl FnMut(usize, usize)) -> Vec<usize> {
    let (mut depths, mut reached) = (vec![0; follows.len()], vec![false; follows.len()]);
    for root in 0..follows.len() {
        let mut pending = vec![(root, false)];
        while let Some((item, is_due)) = pending.pop() {
            if is_due {
                for &earlier in &follows[item] {
                    depths[item] = depths[item].max(depths[earlier] + 1);
                    on_step(earlier, item);
                }
            } else if !std::mem::replace(&mut reached[item], true) {
                pending.push((item, true));
                pending.extend(follows[item].iter().map(|earlier| (*earlier, false)));
            }
        }
    }
    depths
}

/// For each entry the key to sort by: its time of writing, but never before that of an entry which it follows.
fn writing_keys(entries: &[&StoredEntry], follows: &[Vec<usize>]) -> Vec<(i64, usize)> {
    let mut times: Vec<_> = entries.iter().map(|entry| entered(entry)).collect();
    let depths = depths(follows, |earlier, later| times[later] = times[later].max(times[earlier]));
    times.into_iter().zip(depths).collect()
}

/// One path's entries, each after those that it replaces. `history` comes ordered by id.
pub(super) fn by_writing(history: Vec<usize>, entries: &[StoredEntry]) -> Vec<usize> {
    let own: Vec<_> = history.iter().map(|index| &entries[*index]).collect();
    let places: HashMap<_, _> = own.iter().enumerate().map(|(place, entry)| (&entry.id, place)).collect();
    let replaced =
        |entry: &&StoredEntry| entry.replaces.iter().filter_map(|id| places.get(id).copied()).collect();
    let keys = writing_keys(&own, &own.iter().map(replaced).collect::<Vec<_>>());
    let mut keyed: Vec<_> = keys.into_iter().zip(history).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, index)| index).collect()
}

/// Events of one instant, which come ordered by id, with the entries that first recorded them.
///
/// A ROSC or the stop comes last, but for what is known to have been written after it: by its own unit, or having seen it.
pub(super) fn break_tie(events: &mut [TimelineEvent], origins: &[&StoredEntry]) {
    let places: HashMap<_, _> =
        events.iter().enumerate().map(|(place, event)| (&*event.path, place)).collect();
    let seen =
        |origin: &&StoredEntry| origin.value[AFTER].as_str().and_then(|path| places.get(path).copied());
    let follows: Vec<Vec<_>> = origins.iter().map(|origin| seen(origin).into_iter().collect()).collect();
    let keys = writing_keys(origins, &follows);
    let ends = |place: usize| events[place].step().is_some_and(|step| step.ends());
    let mut order: Vec<_> = (0..events.len()).collect();
    order.sort_by_key(|place| (keys[*place], ends(*place)));

    let (mut late, mut late_units) = (vec![false; events.len()], HashSet::new());
    for &place in &order {
        let unit = &origins[place].unit;
        if ends(place) || late_units.contains(unit) || follows[place].iter().any(|earlier| late[*earlier]) {
            late[place] = true;
            late_units.insert(unit);
        }
    }
    order.sort_by_key(|place| late[*place]);
    let ordered: Vec<_> = order.into_iter().map(|place| events[place].clone()).collect();
    events.clone_from_slice(&ordered);
}
