//! A document as one self-contained page.

use super::document::{Block, Cell, TITLE, Tone, printable};

pub(super) fn render(blocks: &[Block]) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{TITLE}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>{TITLE}</h1>\n{}</body>\n</html>\n",
        include_str!("report.css"),
        body(blocks),
    )
}

fn body(blocks: &[Block]) -> String {
    blocks.iter().filter(|block| !block.is_empty()).map(|block| element(block) + "\n").collect()
}

fn element(block: &Block) -> String {
    match block {
        Block::Findings(findings) => {
            let items: String = findings
                .iter()
                .map(|(label, text)| format!("<dt>{label}</dt><dd>{}</dd>", escape(text)))
                .collect();
            format!("<dl>{items}</dl>")
        }
        Block::Advice(text) => format!("<p class=\"advice\">{}</p>", escape(text)),
        Block::Code(lines) => {
            format!(
                "<pre>{}</pre>",
                Vec::from_iter(lines.iter().map(|line| escape(&printable(line)))).join("\n")
            )
        }
        Block::HtmlOnly(block) => element(block),
        Block::Heading(text) => format!("<h2>{}</h2>", escape(text)),
        Block::Text(text) => format!("<p>{}</p>", escape(text)),
        Block::Table(table) => {
            let header: String =
                table.header.iter().map(|text| format!("<th>{}</th>", escape(text))).collect();
            let row = |cells: &Vec<Cell>| {
                format!(
                    "<tr>{}</tr>\n",
                    cells
                        .iter()
                        .zip(&table.header)
                        .map(|(cell, title)| data(cell, table.as_cards.then_some(title)))
                        .collect::<String>()
                )
            };
            let rows: String = table.rows.iter().map(row).collect();
            let class = if table.as_cards { "cards" } else { "scroll" };
            format!(
                "<div class=\"{class}\"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>"
            )
        }
        Block::Charts(charts) => format!("<div class=\"charts\">{}</div>", charts.concat()),
        Block::Folded(title, blocks) => {
            format!("<details><summary>{}</summary>{}</details>", escape(title), body(blocks))
        }
    }
}

/// On a card, each cell shows its column's title.
fn data(cell: &Cell, title: Option<&String>) -> String {
    let class = match cell.tone {
        Tone::Plain => "",
        Tone::Good => " class=\"good\"",
        Tone::Bad => " class=\"bad\"",
        Tone::Unsure => " class=\"unsure\"",
        Tone::Code => " class=\"code\"",
    };
    let title = title.map(|title| format!(" data-title=\"{}\"", escape(title))).unwrap_or_default();
    // A figure stays with its unit or uncertainty, except on a card, which may be too narrow.
    let is_figure = title.is_empty() && cell.text.starts_with(|first: char| first.is_ascii_digit());
    let text = escape(&cell.text).replace("too noisy", "too&nbsp;noisy");
    format!("<td{class}{title}>{}</td>", text.replacen(' ', "&nbsp;", is_figure.into()))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
