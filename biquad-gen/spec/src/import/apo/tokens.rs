//! Cuts parameters into words and numbers, which need no space between them (`12dB`).

use crate::import::text::is_filler;

pub fn tokens(text: &str) -> Vec<String> {
    let chars: Vec<char> = text.chars().collect();
    let digit_at = |index: usize| chars.get(index).is_some_and(char::is_ascii_digit);
    let mut tokens: Vec<String> = Vec::new();
    let mut previous = TokenKind::Gap;
    for (index, &c) in chars.iter().enumerate() {
        let in_number = previous == TokenKind::Number;
        let sign_next = matches!(chars.get(index + 1), Some('-' | '+'));
        let groups_digits = in_number && (1..=3).all(|ahead| digit_at(index + ahead));
        let kind = match c {
            '\u{a0}' | '\u{202f}' | '\'' | '\u{2019}' if groups_digits => continue,
            ',' if digit_at(index + 1) && previous != TokenKind::Word => TokenKind::Number,
            'e' if in_number && (digit_at(index + 1) || sign_next) => TokenKind::Number,
            '0'..='9' | '.' | '+' | '-' | '\u{2212}' | '\u{2013}' => TokenKind::Number,
            _ if is_filler(c) => TokenKind::Gap,
            _ => TokenKind::Word,
        };
        match tokens.last_mut() {
            _ if kind == TokenKind::Gap => {}
            // REW has been seen to write "100H z".
            Some(last) if kind == previous || (last == "h" && c == 'z') => last.push(c),
            _ => tokens.push(c.to_string()),
        }
        previous = kind;
    }
    tokens
}

#[derive(Clone, Copy, PartialEq)]
enum TokenKind {
    Gap,
    Word,
    Number,
}
