//! The manual's Markdown, split into prose and fenced blocks.

use std::fs;

use crate::read;
use crate::tools::repository;

pub struct Page {
    /// Relative to the repository.
    pub path: String,
    pub prose: String,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub line: usize,
    pub language: String,
    /// The word after the language, which names the file that the block is.
    pub file: Option<String>,
    pub text: String,
}

impl Page {
    pub fn all() -> Vec<Self> {
        let docs = fs::read_dir(repository("docs")).unwrap();
        let mut paths: Vec<_> = docs
            .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()))
            .filter(|path| path.ends_with(".md"))
            .collect();
        paths.sort();
        paths.extend(["", "biquad-macros/", "biquad-runtime/"].map(|at| format!("{at}README.md")));
        paths.push("CONTRIBUTING.md".to_owned());
        paths.iter().map(|path| Self::read(path)).collect()
    }

    pub fn read(path: &str) -> Self {
        let (mut prose, mut blocks) = (String::new(), Vec::new());
        let mut open: Option<Block> = None;
        for (index, line) in read(&repository(path)).lines().enumerate() {
            match (line.trim_start().strip_prefix("```"), &mut open) {
                (Some(_), Some(_)) => blocks.extend(open.take()),
                (Some(info), None) => {
                    let mut words = info.split_whitespace().map(str::to_string);
                    open = Some(Block {
                        line: index + 1,
                        language: words.next().unwrap_or_default(),
                        file: words.next(),
                        text: String::new(),
                    });
                }
                (None, Some(block)) => block.text.extend([line, "\n"]),
                (None, None) => prose.extend([line, "\n"]),
            }
        }
        assert!(open.is_none(), "{path} ends inside a block");
        let path = path.to_string();
        Self {
            path,
            prose,
            blocks,
        }
    }

    /// The fragments that link to the headings, by GitHub's rule.
    pub fn anchors(&self) -> Vec<String> {
        let headings = self.prose.lines().filter(|line| line.starts_with('#'));
        let anchor = |line: &str| {
            let mut title = line.trim_start_matches('#').trim().to_lowercase();
            title.retain(|c| c.is_alphanumeric() || " -_".contains(c));
            title.replace(' ', "-")
        };
        headings.map(anchor).collect()
    }

    /// The cells of every row of every table.
    pub fn rows(&self) -> Vec<Vec<&str>> {
        let rows = self.prose.lines().filter(|line| line.starts_with('|'));
        rows.map(|row| row.trim_matches('|').split('|').map(str::trim).collect())
            .collect()
    }
}
