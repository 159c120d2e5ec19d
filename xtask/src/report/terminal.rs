//! A document as plain text.

use std::ops::Range;

use comfy_table::{ColumnConstraint, ContentArrangement, LineStyle, TableStyle, Width};

use super::document::{Block, printable};

const WIDTH: u16 = 120;

pub(super) fn render(blocks: &[Block]) -> String {
    let paragraph = |text: &str| layout(TableStyle::new(), [vec![text]].into_iter());
    let render = |block: &Block| match block {
        Block::Findings(findings) => {
            findings
                .iter()
                .map(|(label, text)| paragraph(&format!("{label}: {text}")))
                .collect::<String>()
                + "\n"
        }
        Block::Advice(text) => paragraph(&format!("Advice: {text}")) + "\n",
        Block::Code(lines) => {
            lines.iter().map(|line| printable(line) + "\n").collect::<String>() + "\n"
        }
        Block::Heading(text) | Block::Text(text) => paragraph(text) + "\n",
        Block::Table(table) => {
            let header = Vec::from_iter(table.header.iter().map(String::as_str));
            let body = table.rows.iter().map(|row| row.iter().map(|cell| &*cell.text).collect());
            let rows = Vec::from_iter([header].into_iter().chain(body));
            // A card's last three cells are words. Beside its figures they would wrap over many lines.
            let end = table.header.len();
            let mid = if table.as_cards && end > 6 { end - 3 } else { end };
            let part = |columns: Range<usize>| {
                let style = TableStyle::new().header_separator(LineStyle::none().fill('-'));
                layout(style, rows.iter().map(|row| [&row[..1], &row[columns.clone()]].concat()))
                    + "\n"
            };
            part(1..mid) + &if mid < end { part(mid..end) } else { String::new() }
        }
        Block::Charts(_) | Block::Contents | Block::Folded(..) | Block::HtmlOnly(_) => {
            String::new()
        }
    };
    blocks.iter().filter(|block| !block.is_empty()).map(render).collect()
}

/// The first row is the header. Lines break between words, and an uncertainty stays with its ratio.
fn layout<'a>(style: TableStyle, rows: impl Iterator<Item = Vec<&'a str>>) -> String {
    let glue = |text| printable(text).replace(" ±", "\u{a0}±").replace("too n", "too\u{a0}n");
    let rows: Vec<Vec<_>> = rows.map(|row| row.into_iter().map(glue).collect()).collect();
    let mut table = comfy_table::Table::new();
    table.load_style(style).set_content_arrangement(ContentArrangement::Dynamic).set_width(WIDTH);
    table.set_header(&rows[0]).add_rows(&rows[1..]);
    for column in table.column_iter_mut() {
        let texts = rows.iter().filter_map(|row| row.get(column.index));
        let longest = texts.flat_map(|text| text.split(' ')).map(|word| word.chars().count()).max();
        let least = Width::Fixed(longest.unwrap_or(0).min(1000) as u16 + 2);
        column.set_padding((0, 2)).set_constraint(ColumnConstraint::LowerBoundary(least));
    }
    table.trim_fmt().replace('\u{a0}', " ") + "\n"
}
