//! Matches keys and keywords as people type them.

fn letters(word: &str) -> impl Iterator<Item = u8> {
    let kept = word.bytes().filter(|b| !matches!(b, b'_' | b'-' | b' '));
    kept.map(|b| b.to_ascii_lowercase())
}

/// Equal but for letter case, spaces, hyphens and underscores.
pub fn same(a: &str, b: &str) -> bool {
    letters(a).eq(letters(b))
}

pub fn is_one_of(word: &str, spellings: &[&str]) -> bool {
    spellings.iter().any(|spelling| same(word, spelling))
}

/// The candidate of which `word` is a likely misspelling.
pub fn nearest<'a, T>(word: &str, candidates: impl Iterator<Item = (&'a str, T)>) -> Option<T> {
    let word: Vec<_> = letters(word).take(40).collect();
    candidates
        .filter_map(|(spelling, meaning)| {
            let spelling: Vec<_> = letters(spelling).collect();
            let longest = word.len().max(spelling.len());
            let allowed = (longest + 1) / 3;
            if word.len().abs_diff(spelling.len()) > allowed {
                return None;
            }
            let distance = strsim::generic_damerau_levenshtein(&word, &spelling);
            (distance <= allowed).then_some((distance, meaning))
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, meaning)| meaning)
}

/// The user's text for a message: in backticks, without control characters, and cut short if it is
/// long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 70;
    let visible = |c: char| if c.is_control() { '?' } else { c };
    let start: String = text.chars().take(LONGEST).map(visible).collect();
    let cut = text.chars().nth(LONGEST).map_or("", |_| "...");
    format!("`{start}{cut}`")
}
