//! Which backend to use, and the lines to paste for it.

use rscl_timing::statistics::Verdict;

use super::columns::{Column, fastest, mean};
use super::document::{Block, figure};
use crate::results::{BLAS_VARIABLE, Backend, NATIVE, Results};

/// The cargo feature that selects it.
pub(super) fn feature(backend: &Backend) -> &str {
    match backend.name.as_str() {
        NATIVE => "none",
        name @ ("openblas" | "reference") if backend.selectors.is_empty() => name,
        _ => "dynamic",
    }
}

pub(super) fn blocks(results: &Results, columns: &[Column<'_>]) -> Vec<Block> {
    if columns.is_empty() {
        return Vec::new();
    }
    let overall = |name: &str, other: &str| {
        mean(columns.iter().filter_map(|column| column.ratio(name, other)))
    };
    let vendors = || results.backends.iter().filter(|backend| backend.name != NATIVE);
    let Some(best) = fastest(vendors(), overall) else {
        return vec![Block::Advice("No vendor's library was timed, so there is nothing to choose from: pass --install to fetch them.".to_owned())];
    };
    let others = vendors().filter(|other| other.name != best.name);
    let others = Vec::from_iter(
        others.filter_map(|other| Some((&*other.name, overall(&other.name, &best.name)?))),
    );
    let rivals = others.iter().filter(|(_, ratio)| ratio.verdict() != Verdict::Above);
    let lead = phrase("; no clear lead over ", rivals.map(|&(name, _)| name), ", ");
    let choice = format!("{} (feature {}{lead})", best.name, feature(best));

    let beats_native = |column: &&Column<'_>| {
        let mut ratios = vendors().filter_map(|vendor| column.ratio(&vendor.name, NATIVE));
        ratios.any(|ratio| ratio.verdict() == Verdict::Below)
    };
    let losses = columns.iter().filter(beats_native).map(|column| &*column.title);
    let unless = phrase(" unless your vectors are mostly ", losses, " or ");
    let against_native = overall(&best.name, NATIVE);
    let share = against_native
        .and_then(figure)
        .map(|figure| format!(" Overall {} takes {figure} of native's time.", best.name));
    let advice = match against_native.map(|ratio| ratio.verdict()) {
        None if others.is_empty() => format!("The only library timed is {choice}."),
        None => format!("The fastest library overall is {choice}."),
        Some(Verdict::Below) => format!("Use {choice}."),
        Some(Verdict::TooNoisy) => {
            format!("Raise --rounds: this run is too noisy to choose between native and {choice}.")
        }
        Some(_) => format!("Keep native{unless}; if you need a BLAS, the fastest is {choice}."),
    };
    vec![Block::Advice(advice + &share.unwrap_or_default()), Block::Code(lines_to_paste(best))]
}

/// `start` and then the items, or nothing if there are none.
fn phrase<'a>(start: &str, items: impl Iterator<Item = &'a str>, separator: &str) -> String {
    let items = Vec::from_iter(items);
    if items.is_empty() { String::new() } else { format!("{start}{}", items.join(separator)) }
}

/// What makes `rscl::rscl` run on `backend` as it was measured.
fn lines_to_paste(backend: &Backend) -> Vec<String> {
    // A string of JSON is one of TOML.
    let path =
        serde_json::Value::from(rscl_vendors::workspace().join("crates/rscl").to_string_lossy());
    let mut lines = vec![
        format!(
            "# To use {}, put this in Cargo.toml. For native, leave out the feature.",
            backend.name
        ),
        format!("rscl-rs = {{ path = {path}, features = [\"{}\"] }}", feature(backend)),
    ];
    // A run that recorded no selectors still has the library's file.
    let file = backend
        .file
        .iter()
        .filter(|_| backend.selectors.is_empty() && feature(backend) == "dynamic");
    let file = file.map(|file| format!("{BLAS_VARIABLE}={file}"));
    let variables =
        file.chain(backend.selectors.iter().chain(backend.variables.iter().flatten()).cloned());
    let exports =
        Vec::from_iter(variables.map(|variable| format!("export {}", shell_word(&variable))));
    if !exports.is_empty() {
        lines.push("# And this in the shell that runs your program.".to_owned());
    }
    [lines, exports].concat()
}

fn shell_word(text: &str) -> String {
    let is_plain =
        text.chars().all(|letter| letter.is_ascii_alphanumeric() || "=_-+./:,".contains(letter));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
