//! A document as plain text.

use std::iter;

use super::document::{Block, Table, printable};

const WIDTH: usize = 110;

pub(super) fn render(blocks: &[Block]) -> String {
    let paragraph = |text: &str| wrap(text, WIDTH).join("\n") + "\n";
    let render = |block: &Block| match block {
        Block::Findings(findings) => {
            findings
                .iter()
                .map(|(label, text)| paragraph(&format!("{label}: {text}")))
                .collect::<String>()
                + "\n"
        }
        Block::Advice(text) => paragraph(&format!("Advice: {text}")) + "\n",
        Block::Heading(text) | Block::Text(text) => paragraph(text) + "\n",
        Block::Table(table) => aligned(table) + "\n",
        Block::Charts(_) | Block::Folded(..) | Block::HtmlOnly(_) => String::new(),
    };
    blocks.iter().filter(|block| !block.is_empty()).map(render).collect()
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The pieces that a line may break between. An uncertainty stays with its ratio.
fn words(text: &str) -> Vec<String> {
    let glued = printable(text).replace(" ±", "\0±").replace("too noisy", "too\0noisy");
    glued.split(' ').map(|word| word.replace('\0', " ")).collect()
}

fn wrap(text: &str, limit: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words(text) {
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(&word) <= limit => *line += &format!(" {word}"),
            _ => lines.push(word),
        }
    }
    lines
}

/// Narrows the widest columns until the table fits, as far as their words allow.
fn aligned(table: &Table) -> String {
    let body = table.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()).collect());
    let rows: Vec<Vec<&str>> =
        iter::once(table.header.iter().map(String::as_str).collect()).chain(body).collect();
    let widest = |column: usize, measure: &dyn Fn(&str) -> usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|text| measure(text)).max().unwrap_or(0)
    };
    let columns = 0..table.header.len();
    let longest_word = |text: &str| words(text).iter().map(|word| width(word)).max().unwrap_or(0);
    let least =
        Vec::from_iter(columns.clone().map(|column| widest(column, &longest_word).min(WIDTH)));
    let mut widths =
        Vec::from_iter(columns.clone().map(|column| widest(column, &width).min(WIDTH)));
    while widths.iter().map(|width| width + 2).sum::<usize>() > WIDTH
        && let Some(column) = columns
            .clone()
            .filter(|&at| widths[at] > least[at])
            .max_by_key(|&at| widths[at] - least[at] / 2)
    {
        widths[column] -= 1;
    }

    let lines = |row: &Vec<&str>| {
        let cells = Vec::from_iter(row.iter().zip(&widths).map(|(text, &width)| wrap(text, width)));
        let line = |index: usize| {
            let texts = cells.iter().map(|lines| lines.get(index).map_or("", String::as_str));
            let line: String =
                texts.zip(&widths).map(|(text, &width)| format!("{text:width$}  ")).collect();
            line.trim_end().to_owned() + "\n"
        };
        (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect::<String>()
    };
    let rule = Vec::from_iter(widths.iter().map(|&width| "-".repeat(width))).join("  ") + "\n";
    iter::once(lines(&rows[0]) + &rule).chain(rows[1..].iter().map(lines)).collect()
}
