const names = new Intl.DisplayNames('en', { type: 'language', languageDisplay: 'standard' });

/** A locale's name in the console's language: `de-AT` is "German (Austria)". */
export function languageName(/** @type {string} */ locale) {
  try {
    return names.of(locale) ?? locale;
  } catch {
    // A site may have a locale that is no language tag.
    return locale;
  }
}
