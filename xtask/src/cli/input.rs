//! Numbers, lists and paths as people type them.

use std::env;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Result, bail};

/// The options that take a list, and whether it holds numbers.
const LISTS: [(&str, bool); 5] = [
    ("--size", true),
    ("--stride", true),
    ("--threads", true),
    ("--type", false),
    ("--backend", false),
];

/// Rejoins each list that the shell split at a space after a comma, drops its empty items, and
/// refuses one that may be a single number with a comma in it.
pub(super) fn tidy_lists(words: impl IntoIterator<Item = OsString>) -> Result<Vec<OsString>> {
    let (mut words, mut tidy) = (words.into_iter().peekable(), Vec::new());
    while let Some(word) = words.next() {
        let text = word.to_str().unwrap_or_default();
        let (flag, attached) =
            text.split_once('=').map_or((text, None), |(flag, value)| (flag, Some(value)));
        let Some(&(flag, holds_numbers)) = LISTS.iter().find(|(name, _)| *name == flag) else {
            tidy.push(word);
            continue;
        };
        let mut list = attached.unwrap_or_default().to_owned();
        while let Some(next) = words.next_if(|next| {
            let next = next.to_str().unwrap_or("-");
            !next.starts_with('-')
                && (list.is_empty() || list.ends_with(',') || next.starts_with(','))
        }) {
            list = format!("{list} {}", next.to_string_lossy());
        }
        if holds_numbers && let Some(grouped) = digit_groups(list.trim()) {
            bail!(
                "{flag}: `{grouped}` may be one number or several; write {} for one, or put a space after each comma",
                grouped.replace(',', "")
            );
        }
        let items: Vec<&str> =
            list.split(',').map(str::trim).filter(|item| !item.is_empty()).collect();
        tidy.push(flag.into());
        tidy.extend((!items.is_empty()).then(|| items.join(",").into()));
    }
    Ok(tidy)
}

/// A stretch of `list` that reads as one number in groups of three digits. `16,100` is taken for a
/// list, but not `1,024` with its leading zero, nor `16,384`, which joins to a power of two.
fn digit_groups(list: &str) -> Option<String> {
    let items: Vec<&str> = list.split(',').collect();
    (0..items.len()).find_map(|start| {
        let count = items[start + 1..].iter().take_while(|item| is_group(item)).count();
        (1..=count).rev().find_map(|count| {
            let groups = &items[start..=start + count];
            let joined: u64 = groups.concat().trim().parse().ok()?;
            let suspect = joined.is_power_of_two()
                || groups[1].starts_with('0')
                || groups[count].starts_with('0');
            (groups[0].trim().len() <= 3 && suspect).then(|| groups.join(",").trim().to_owned())
        })
    })
}

fn is_group(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A whole number in `range`, such as `1000`, `1_000`, `1,000`, `1e3`, `1k`, `1.5M`, `16Ki` or `2^10`.
pub(super) fn number<N: TryFrom<u64>>(text: &str, range: RangeInclusive<u64>) -> Result<N, String> {
    let value = whole_number(text)
        .ok_or("expected a whole number, such as 1000, 1_000, 1e3, 1k, 1M or 2^10")?;
    let in_range = u64::try_from(value).ok().filter(|value| range.contains(value));
    in_range.and_then(|value| N::try_from(value).ok()).ok_or_else(|| match range.end() {
        &u64::MAX if value < u128::from(*range.start()) => {
            format!("it must be at least {}", range.start())
        }
        end => format!("it must be from {} to {end}", range.start()),
    })
}

pub(crate) fn whole_number(text: &str) -> Option<u128> {
    let mut text = text.trim().to_lowercase().replace('_', "").replace("**", "^");
    if text.split(',').skip(1).all(is_group) {
        text = text.replace(',', "");
    }
    if let Some((base, exponent)) = text.split_once('^') {
        return base.trim().parse::<u128>().ok()?.checked_pow(exponent.trim().parse().ok()?);
    }
    // `1.000` is one in some countries and a thousand in others. And the crate rounds, and takes bytes.
    let decimals = text.split_once('.').map_or(Some(0), |it| it.1.find(char::is_alphabetic));
    let is_whole = decimals.is_some_and(|count| count <= 3);
    parse_size::parse_size(&text)
        .ok()
        .filter(|_| is_whole && !text.contains(['b', '-']))
        .map(u128::from)
}

/// Expands a leading `~`, which the shell leaves alone after `=` or in quotes.
pub(super) fn home_expanded(path: PathBuf) -> PathBuf {
    match (path.strip_prefix("~"), env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path,
    }
}
