//! Plain text in blocks and aligned columns. Whatever goes in stays text.

use std::fmt;

use parsched_policy::Paragraph;
use parsched_text::one_line;
use unicode_width::UnicodeWidthStr;

#[derive(Default)]
pub(crate) struct Page(String);

impl Page {
    pub(crate) fn line(&mut self, text: &str) {
        self.0 += one_line(text).trim_end();
        self.0.push('\n');
    }

    /// Starts a block, if there are any lines for it.
    pub(crate) fn block(&mut self, lines: impl IntoIterator<Item = impl AsRef<str>>) {
        for (number, line) in lines.into_iter().enumerate() {
            if number == 0 && !self.0.is_empty() {
                self.0.push('\n');
            }
            self.line(line.as_ref());
        }
    }

    /// A block for each.
    pub(crate) fn paragraphs(&mut self, paragraphs: &[Paragraph]) {
        for paragraph in paragraphs {
            self.block(paragraph.lines());
        }
    }

    /// A block of columns, the first `left` of them flush left and the others flush right. A
    /// column without any text is left out.
    pub(crate) fn table<const N: usize>(
        &mut self,
        left: usize,
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        let rows: Vec<_> = rows.into_iter().map(|row| row.map(|cell| one_line(&cell))).collect();
        let widths: [usize; N] = std::array::from_fn(|column| {
            rows.iter().map(|row| row[column].width()).max().unwrap_or(0)
        });
        self.block(rows.iter().map(|row| {
            let columns = row.iter().zip(widths).enumerate().filter(|(_, (_, width))| *width > 0);
            let cells = columns.map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.width());
                if column < left { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
            });
            cells.collect::<Vec<_>>().join("  ")
        }));
    }

    /// A [`table`](Self::table) under a row of headings, without those of empty columns.
    pub(crate) fn headed<const N: usize>(
        &mut self,
        left: usize,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        let rows: Vec<_> = rows.into_iter().collect();
        let headings = std::array::from_fn(|column| {
            let is_empty = rows.iter().all(|row| row[column].is_empty());
            if is_empty { String::new() } else { headings[column].to_owned() }
        });
        if !rows.is_empty() {
            self.table(left, std::iter::once(headings).chain(rows));
        }
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
