//! Comparing names as people write them.

/// Whether two column names are the same but for case, spacing and punctuation.
pub fn same_name(left: &str, right: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    left == right || (letters(left).next().is_some() && letters(left).eq(letters(right)))
}
