//! Users' text as a field of a tab-separated file.

use std::borrow::Cow;

/// Whether a spreadsheet would run this text as a formula.
pub fn is_formula(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_whitespace() || c.is_control()).starts_with(['=', '+', '-', '@'])
}

/// The text as one whole field that spreadsheets, R and pandas read as text: a formula gains a leading
/// apostrophe, tabs and line ends become spaces, and a field that holds a double quote is quoted.
pub fn inert(text: &str) -> Cow<'_, str> {
    let mut field = Cow::Borrowed(text);
    if text.contains(char::is_control) {
        field = field.replace(char::is_control, " ").into();
    }
    if is_formula(text) {
        field = format!("'{field}").into();
    }
    if text.contains('"') {
        field = format!("\"{}\"", field.replace('"', "\"\"")).into();
    }
    field
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_dangerous_text_changes() {
        for plain in ["CLN2", "HLA-DRB1", "2'-PDE", "α-Tub84B", "a=b"] {
            assert_eq!(inert(plain), plain);
        }
        assert_eq!(inert("=1+1"), "'=1+1");
        assert_eq!(inert("\t@SUM(A1)"), "' @SUM(A1)");
        assert_eq!(inert("two\r\nlines"), "two  lines");
        assert_eq!(inert("\"=1+1\""), "\"\"\"=1+1\"\"\"");
        assert_eq!(inert("-\"x\""), "\"'-\"\"x\"\"\"");
    }
}
