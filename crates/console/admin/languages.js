/** @import { Collection, Site } from './types.js' */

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

/** Locales by name, as in "English and German". */
export const languageList = (/** @type {string[]} */ locales) =>
  new Intl.ListFormat('en').format(locales.map(languageName));

/** The locales of the site that a collection belongs to. */
export const localesOf = (/** @type {Site} */ site, /** @type {Collection} */ collection) =>
  ((collection.site && site.sites[collection.site]) || site).locales;

/** The fields that are edited in a locale: all in the default one, and else the localized ones. */
export const fieldsIn = (
  /** @type {Site} */ site,
  /** @type {Collection} */ collection,
  /** @type {string} */ locale,
) => collection.fields.filter((field) => field.localized || locale === localesOf(site, collection).default);
