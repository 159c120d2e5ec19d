//! A report before it has a format. Every string is plain text, which each renderer escapes.

use rscl_dev::timing::statistics::{Ratio, Verdict};

pub(super) const TITLE: &str = "Which BLAS scales and divides a vector best?";

#[derive(Clone, Debug)]
pub(super) enum Block {
    /// Each a label and a sentence.
    Findings(Vec<(&'static str, String)>),
    Advice(String),
    /// Lines to paste, which are never wrapped.
    Code(Vec<String>),
    Heading(String),
    /// Links to the headings, which only HTML shows.
    Contents,
    Text(String),
    Table(Table),
    /// SVG, which only HTML shows.
    Charts(Vec<String>),
    /// Detail under a title, which a terminal leaves out.
    Folded(String, Vec<Block>),
    /// Too long for a summary.
    HtmlOnly(Box<Block>),
}

impl Block {
    pub(super) fn heading(text: &str) -> Self {
        Self::Heading(text.to_owned())
    }

    pub(super) fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }

    pub(super) fn table(
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self::Table(Table {
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
            as_cards: false,
        })
    }

    /// A table whose rows become cards on a narrow screen.
    pub(super) fn into_cards(self) -> Self {
        match self {
            Self::Table(table) => Self::Table(Table { as_cards: true, ..table }),
            other => other,
        }
    }

    /// Whether it has nothing to say, and so is left out.
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Findings(findings) => findings.is_empty(),
            Self::Advice(text) | Self::Heading(text) | Self::Text(text) => text.is_empty(),
            Self::Table(table) => table.rows.is_empty(),
            Self::Charts(items) | Self::Code(items) => items.is_empty(),
            Self::Folded(_, blocks) => blocks.iter().all(Self::is_empty),
            Self::Contents => false,
            Self::HtmlOnly(block) => block.is_empty(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
    pub(super) as_cards: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) tone: Tone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Tone {
    #[default]
    Plain,
    Good,
    Bad,
    Unsure,
    Code,
}

impl Tone {
    pub(super) fn cell(self, text: impl Into<String>) -> Cell {
        Cell { text: text.into(), tone: self }
    }
}

pub(super) fn cell(text: impl ToString) -> Cell {
    Tone::Plain.cell(text.to_string())
}

/// A ratio with its uncertainty, unless that is beyond 50%, where the figure would say nothing.
pub(super) fn figure(ratio: Ratio) -> Option<String> {
    (ratio.uncertainty() <= 1.5).then(|| ratio.to_string())
}

/// A ratio's figure, or how to get one.
pub(super) fn figure_or_remedy(ratio: Ratio) -> String {
    figure(ratio).unwrap_or_else(|| "too noisy: raise --rounds".to_owned())
}

/// A ratio's figure, with its verdict unless it clearly differs from 1.
pub(super) fn verdict_cell(ratio: Ratio, above: Tone, below: Tone) -> Cell {
    match ratio.verdict() {
        _ if figure(ratio).is_none() => Tone::Unsure.cell(figure_or_remedy(ratio)),
        Verdict::Above => above.cell(ratio.to_string()),
        Verdict::Below => below.cell(ratio.to_string()),
        Verdict::Equal => cell(format!("{ratio} equal")),
        Verdict::TooNoisy => Tone::Unsure.cell(format!("{ratio} too noisy")),
    }
}

/// Joins the names of the rows whose other cells are equal.
pub(super) fn merged<'a>(
    rows: impl IntoIterator<Item = (&'a str, Vec<Cell>)>,
) -> Vec<(Vec<&'a str>, Vec<Cell>)> {
    let mut groups: Vec<(Vec<&str>, Vec<Cell>)> = Vec::new();
    for (name, cells) in rows {
        match groups.iter_mut().find(|(_, others)| *others == cells) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], cells)),
        }
    }
    groups
}

pub(super) fn duration(nanoseconds: f64) -> String {
    let (scale, unit) = match nanoseconds {
        ..1e3 => (1.0, "ns"),
        ..1e6 => (1e3, "µs"),
        _ => (1e6, "ms"),
    };
    format!("{} {unit}", number(nanoseconds / scale))
}

/// A count with its digits in groups of three.
pub(super) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// Three significant digits.
pub(super) fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..0.005 | 1e5.. => format!("{value:.1e}"),
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}

/// Control characters would end a table row or drive a terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The distinct items, in the order of their first appearance.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// A contender or a method, with its backend if it has one.
pub(super) fn label(what: &str, backend: Option<&str>) -> String {
    backend.map_or_else(|| what.to_owned(), |backend| format!("{backend}: {what}"))
}
