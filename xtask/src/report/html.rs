//! A document as one self-contained page.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::document::{Block, Cell, TITLE, Tone, printable};

pub(super) fn render(blocks: &[Block]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (TITLE) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { h1 { (TITLE) } (body(blocks)) }
        }
    };
    page.into_string()
}

fn body(blocks: &[Block]) -> Markup {
    html! { @for block in blocks.iter().filter(|it| !it.is_empty()) { (element(block, blocks)) "\n" } }
}

fn element(block: &Block, siblings: &[Block]) -> Markup {
    let anchor = |title: &str| title.replace([' ', ','], "-");
    html! { @match block {
        Block::Findings(findings) => dl { @for (label, text) in findings { dt { (label) } dd { (text) } } },
        Block::Advice(text) => p.advice { (text) },
        Block::Code(lines) => pre { @for line in lines { (printable(line)) "\n" } },
        Block::HtmlOnly(block) => (element(block, siblings)),
        Block::Heading(text) => h2 id=(anchor(text)) { (text) },
        Block::Contents => nav {
            @for title in siblings.iter().filter_map(heading) { a href={ "#" (anchor(title)) } { (title) } }
        },
        Block::Text(text) => p { (text) },
        Block::Table(table) => div class=(if table.as_cards { "cards" } else { "scroll" }) { table {
            thead { tr { @for title in &table.header { th { (title) } } } }
            tbody { @for cells in &table.rows { tr {
                @for (cell, title) in cells.iter().zip(&table.header) { (data(cell, table.as_cards.then_some(title))) }
            } } }
        } },
        Block::Charts(charts) => div.charts { (PreEscaped(charts.concat())) },
        Block::Folded(title, blocks) => details { summary { (title) } (body(blocks)) },
    } }
}

fn heading(block: &Block) -> Option<&str> {
    match block {
        Block::Heading(title) => Some(title),
        Block::HtmlOnly(block) => heading(block),
        _ => None,
    }
}

/// On a card, each cell shows its column's title.
fn data(cell: &Cell, title: Option<&String>) -> Markup {
    let class = (cell.tone != Tone::Plain).then(|| format!("{:?}", cell.tone).to_lowercase());
    // A figure stays with its unit or uncertainty, except on a card, which may be too narrow.
    let is_figure = title.is_none() && cell.text.starts_with(|first: char| first.is_ascii_digit());
    let text =
        cell.text.replace("too noisy", "too\u{a0}noisy").replacen(' ', "\u{a0}", is_figure.into());
    html! { td class=[class] data-title=[title] { (text) } }
}
