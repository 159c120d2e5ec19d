//! A document as Markdown.

use super::document::{Block, TITLE, printable};

pub(super) fn render(blocks: &[Block]) -> String {
    format!("# {TITLE}\n{}\nThe charts and every timing are in report.html.\n", body(blocks))
}

fn body(blocks: &[Block]) -> String {
    let mut out = String::new();
    for block in blocks.iter().filter(|block| !block.is_empty()) {
        match block {
            Block::Findings(findings) => {
                out.push('\n');
                out.extend(
                    findings
                        .iter()
                        .map(|(label, text)| format!("- **{label}:** {}\n", escape(text))),
                );
            }
            Block::Heading(text) => out += &format!("\n## {}\n", escape(text)),
            Block::Text(text) => out += &format!("\n{}\n", escape(text)),
            Block::Table(table) => {
                out +=
                    &format!("\n{}|{}\n", row(&table.header), " --- |".repeat(table.header.len()));
                out.extend(table.rows.iter().map(|cells| row(cells.iter().map(|cell| &cell.text))));
            }
            Block::Advice(text) => out += &format!("\n**{}**\n", escape(text)),
            Block::Code(lines) => {
                out.push('\n');
                out.extend(lines.iter().map(|line| format!("    {}\n", printable(line))));
            }
            Block::Folded(title, blocks) => {
                out += &format!(
                    "\n<details><summary>{}</summary>\n{}\n</details>\n",
                    escape(title),
                    body(blocks)
                )
            }
            Block::Charts(_) | Block::Contents | Block::HtmlOnly(_) => {}
        }
    }
    out
}

fn row<'a>(cells: impl IntoIterator<Item = &'a String>) -> String {
    cells.into_iter().map(|text| format!("| {} ", escape(text))).collect::<String>() + "|\n"
}

fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}
