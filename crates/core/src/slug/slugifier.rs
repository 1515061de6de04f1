//! What a custom slugifier implements.

/// What a slug is made for.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SlugContext<'a> {
    /// The language of the text, as a BCP 47 tag.
    pub locale: &'a str,
    /// The name of the document's collection, if there is one.
    pub collection: Option<&'a str>,
}

impl<'a> SlugContext<'a> {
    /// The context of a text in `locale`.
    pub fn new(locale: &'a str, collection: Option<&'a str>) -> Self {
        Self { locale, collection }
    }
}

/// Makes slugs. The same input must always give the same slug.
pub trait Slugifier: Send + Sync {
    /// The slug of `text`, which is empty if nothing in it can be used.
    fn slugify(&self, text: &str, context: &SlugContext<'_>) -> String;
}

impl<F> Slugifier for F
where
    F: Fn(&str, &SlugContext<'_>) -> String + Send + Sync,
{
    fn slugify(&self, text: &str, context: &SlugContext<'_>) -> String {
        self(text, context)
    }
}
