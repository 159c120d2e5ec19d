//! Which backend to use.

use rscl_dev::timing::statistics::{Ratio, Verdict};

use super::columns::{Column, fastest, mean};
use super::document::{Block, figure};
use super::recipe::{self, feature};
use crate::results::{Backend, NATIVE, Results, Tuning};

/// The verdict, and the lines to paste.
pub(super) fn blocks(results: &Results, columns: &[Column<'_>]) -> (Block, Vec<Block>) {
    // A variable that slows the whole program's GEMM is never advised.
    let is_safe = |it: &&Backend| it.tuning.as_ref().is_none_or(Tuning::spares_gemm);
    let vendors =
        Vec::from_iter(results.backends.iter().filter(|it| it.name != NATIVE).filter(is_safe));
    let overall = |name: &str, other: &str| overall(columns, name, other);
    let Some((best, rivals)) = choose(&vendors, overall) else {
        let none = "No vendor's library was timed, so there is nothing to choose from: pass --install to fetch them.";
        return (Block::Advice(if columns.is_empty() { "" } else { none }.to_owned()), Vec::new());
    };
    let lead = phrase("; no clear lead over ", rivals.iter().map(|it| it.name.clone()), ", ");
    let choice = format!("{} (feature {}{lead})", best.name, feature(best));

    let losses = columns.iter().filter_map(|column| {
        let beats_native = |it: &&Backend| {
            column.ratio(&it.name, NATIVE).is_some_and(|it| it.verdict() == Verdict::Below)
        };
        let winners = Vec::from_iter(vendors.iter().copied().filter(beats_native));
        let (winner, _) = choose(&winners, |name, other| column.ratio(name, other))?;
        Some(format!("{} (then use {})", column.title, winner.name))
    });
    let unless = phrase(" unless your vectors are mostly ", losses, " or ");
    let share = mean(columns.iter().filter_map(|column| column.ratio(&best.name, NATIVE)))
        .and_then(figure)
        .map(|figure| format!(" Overall {} takes {figure} of native's time.", best.name));
    let advice = match overall(&best.name, NATIVE).map(|ratio| ratio.verdict()) {
        None if results.backends.len() == 1 => format!("The only library timed is {choice}."),
        None => format!("The best library overall is {choice}."),
        Some(Verdict::Below) => format!("Use {choice}."),
        Some(Verdict::TooNoisy) => {
            format!("Raise --rounds: this run is too noisy to choose between native and {choice}.")
        }
        Some(_) => {
            format!("Keep native{unless}. If you need a BLAS, the best overall is {choice}.")
        }
    };
    let folded = vendors.iter().filter(|other| other.name != best.name).map(|other| {
        Block::Folded(format!("To use {}", other.name), vec![Block::Code(recipe::lines(other))])
    });
    let folded = Block::Folded("The lines for the other libraries".to_owned(), folded.collect());
    (
        Block::Advice(advice + &share.unwrap_or_default()),
        vec![Block::Code(recipe::lines(best)), folded],
    )
}

/// Of the backends that the fastest has no clear lead over, the one that needs the fewest variables,
/// and the others.
fn choose<'a>(
    backends: &[&'a Backend],
    ratio: impl Fn(&str, &str) -> Option<Ratio>,
) -> Option<(&'a Backend, Vec<&'a Backend>)> {
    let fastest = fastest(backends.iter().copied(), &ratio)?;
    let timed = backends.iter().filter_map(|&it| Some((it, ratio(&it.name, &fastest.name)?)));
    let mut equals = Vec::from_iter(timed.filter(|it| it.1.verdict() != Verdict::Above));
    let variables = |it: &Backend| (it.tuning.is_some(), it.ignored_and_heeded().1.len());
    equals.sort_by(|p, q| {
        variables(p.0).cmp(&variables(q.0)).then(p.1.value().total_cmp(&q.1.value()))
    });
    let mut equals = equals.into_iter().map(|it| it.0);
    Some((equals.next()?, equals.collect()))
}

/// One backend's time over another's, with the columns weighed equally. If that is too noisy to
/// tell, but at least half of the columns are clean and name one winner, those alone count.
fn overall(columns: &[Column<'_>], name: &str, other: &str) -> Option<Ratio> {
    let ratios = Vec::from_iter(columns.iter().filter_map(|column| column.ratio(name, other)));
    let is_clean = |ratio: &Ratio| ratio.verdict() != Verdict::TooNoisy;
    let clean = Vec::from_iter(ratios.iter().copied().filter(is_clean));
    let all_say = |verdict: Verdict| clean.iter().all(|ratio| ratio.verdict() == verdict);
    let decide =
        2 * clean.len() >= ratios.len() && (all_say(Verdict::Above) || all_say(Verdict::Below));
    let whole = mean(ratios.into_iter())?;
    if decide && !is_clean(&whole) { mean(clean.into_iter()) } else { Some(whole) }
}

/// `start` and then the items, or nothing if there are none.
fn phrase(start: &str, items: impl Iterator<Item = String>, separator: &str) -> String {
    let items = Vec::from_iter(items);
    if items.is_empty() { String::new() } else { format!("{start}{}", items.join(separator)) }
}
