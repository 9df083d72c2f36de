//! Cells in, a Markdown table out. Its first column has labels, and the others have numbers.

pub struct Table(String);

impl Table {
    pub fn new(corner: &str, columns: &[impl ToString]) -> Table {
        let mut table = Table(String::new());
        table.row(corner, columns.iter().map(ToString::to_string));
        table.row("---", columns.iter().map(|_| "---:".into()));
        table
    }

    pub fn row(&mut self, label: &str, cells: impl IntoIterator<Item = String>) {
        self.0 += &format!("| {label} | {} |\n", Vec::from_iter(cells).join(" | "));
    }

    pub fn text(self) -> String {
        self.0
    }
}
