//! What one page says of another.

use std::path::Path;

use crate::page::Page;
use crate::tools::repository;

#[test]
fn relative_links_reach_their_file_and_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        let links = page.prose.split("](").skip(1);
        let links = links.filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.path.clone().into(),
                _ => Path::new(&page.path).with_file_name(file),
            };
            let target = target.to_str().unwrap();
            let has_anchor = || Page::read(target).anchors().iter().any(|a| a == anchor);
            if !(repository(target).exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = Page::read("README.md").prose;
    for Page { path, .. } in Page::all() {
        let is_listed = readme.contains(&format!("]({path}) |"));
        assert!(is_listed || !path.starts_with("docs/"), "{path}");
    }
}

#[test]
fn the_readme_quotes_the_measured_figures() {
    let (readme, performance) = (Page::read("README.md"), Page::read("docs/performance.md"));
    let measured = performance.rows();
    let mut quoted = readme.rows();
    quoted.retain(|row| row[1].starts_with(|c: char| c.is_ascii_digit()));
    assert!(!quoted.is_empty());

    for row in quoted {
        assert!(measured.contains(&row), "{row:?} is not a measured row");
    }
}

#[test]
fn the_performance_page_stays_short() {
    let page = std::fs::read_to_string(repository("docs/performance.md")).unwrap();
    assert!(page.len() < 12_000, "{} bytes", page.len());
}
