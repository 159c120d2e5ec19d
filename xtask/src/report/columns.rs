//! The kinds of vector that the scorecard and the advice compare the backends on.

use rscl_dev::timing::statistics::Ratio;

use crate::results::{Backend, Case, Contender, Results};
use crate::standings::{Heat, Standings};

/// The cases of one kind of vector.
pub(super) struct Column<'a> {
    pub(super) title: String,
    pub(super) heats: Vec<&'a Heat<'a>>,
}

impl Column<'_> {
    /// The time of one backend's bare SCAL over another's, across the cases that both finished.
    pub(super) fn ratio(&self, name: &str, other: &str) -> Option<Ratio> {
        let ratio = |heat: &&Heat<'_>| {
            let times = |name: &str| heat.times(Some(name), Contender::Scal);
            Some(Ratio::paired(times(name)?, times(other)?))
        };
        mean(self.heats.iter().filter_map(ratio))
    }
}

pub(super) fn mean(ratios: impl Iterator<Item = Ratio>) -> Option<Ratio> {
    let ratios = Vec::from_iter(ratios);
    (!ratios.is_empty()).then(|| Ratio::mean_of(&ratios))
}

/// The backend that no other beats by `ratio`, among those that have times.
pub(super) fn fastest<'a>(
    backends: impl Iterator<Item = &'a Backend>,
    ratio: impl Fn(&str, &str) -> Option<Ratio>,
) -> Option<&'a Backend> {
    let timed = backends.filter(|backend| ratio(&backend.name, &backend.name).is_some());
    timed.reduce(|best, next| {
        if ratio(&next.name, &best.name).is_some_and(|ratio| ratio.value() < 1.0) {
            next
        } else {
            best
        }
    })
}

/// Those kinds that the run has cases of.
pub(super) fn all<'a>(results: &Results, standings: &'a Standings<'a>) -> Vec<Column<'a>> {
    let cache_bytes = results.machine.last_cache_bytes.unwrap_or(32 << 20);
    let is_beyond = |case: Case| {
        case.memory || case.len.saturating_mul(case.routine.element_bytes()) > cache_bytes
    };
    let kind = |case: Case| match case {
        Case { stride: 2.., .. } => "strided",
        _ if is_beyond(case) => "beyond cache",
        Case { len: 101.., .. } => "cached",
        _ => "short",
    };
    let teams = Vec::from_iter(standings.0.chunk_by(|p, q| p.case.threads == q.case.threads));
    let Some(fewest) = teams.first() else { return Vec::new() };
    let mut columns =
        Vec::from(["short", "cached", "beyond cache", "strided"].map(|title| Column {
            title: title.to_owned(),
            heats: fewest.iter().filter(|heat| kind(heat.case) == title).collect(),
        }));
    if let [_, .., most] = teams[..] {
        // Threads pay only on long vectors, so this takes the longest of each type.
        let densest = || most.iter().filter(|heat| heat.case.stride == most[0].case.stride);
        let is_longest = |heat: &&Heat<'_>| {
            densest().all(|other| {
                other.case.routine != heat.case.routine || other.case.len <= heat.case.len
            })
        };
        let title = format!("long, on {} threads", most[0].case.threads);
        columns.push(Column { title, heats: densest().filter(is_longest).collect() });
    }
    columns.retain(|column| !column.heats.is_empty());
    columns
}
