/** @import { Collection, Data, Doc, Field, Saved, Site } from './types.js' */
/** @import { Write } from './writes.js' */
import { ApiError, collectionRoute, documentRoute, may, problemOf, requestDocument } from './api.js';
import { changedFields } from './differences.js';
import { fill, h } from './dom.js';
import { objectControl } from './fields.js';
import { fieldsIn, localesOf } from './languages.js';
import { merge } from './merging.js';
import { perform, rehearse, statusWrite, writeTo } from './writes.js';

/**
 * Where the editor wants the document. What is absent is left to the server.
 * @typedef {object} Place
 * @property {string} [text] The typed path, or in a nested collection its last segment.
 * @property {string | null} [parent]
 * @property {boolean} [regenerate]
 */

/** Whether a write was refused because the stored document is not the one that the editor knows. */
export const isStale = (/** @type {unknown} */ error) =>
  Boolean(problemOf(error, 'ERR_STALE') ?? problemOf(error, 'ERR_ID_CONFLICT'));

/** A document's latest version, with the values of that locale alone. */
export const readOwn = (
  /** @type {{ collection: string, id: string }} */ doc,
  /** @type {string} */ locale,
  /** @type {number | undefined} */ version = undefined,
) =>
  requestDocument('GET', documentRoute(doc), { query: { locale, status: 'any', fallback: false, version } });

/** A random UUID. `crypto.randomUUID` is missing on a page that is served over plain HTTP. */
function newId() {
  const digits = Array.from(crypto.getRandomValues(new Uint8Array(30)), (byte) => (byte % 16).toString(16));
  return digits.join('').replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
}

function newsOf(/** @type {Doc | undefined} */ before, /** @type {Doc} */ after) {
  const isRepublished = after.publishedVersion !== before?.publishedVersion;
  const news = [
    isRepublished && (after.publishedVersion ? 'published it' : 'unpublished it'),
    after.version !== before?.version && after.status === 'draft' && 'saved a draft',
    after.url !== before?.url && `moved it to ${decodeURI(after.url)}`,
  ].flatMap((item) => item || []);
  return `Someone else has ${new Intl.ListFormat('en').format(news) || 'changed it'} since you opened it.`;
}

/**
 * What is typed for one document in one locale, beside what is stored. It fires `moved` when the wanted
 * place changes, and `stored` when the stored document does.
 */
export class Draft extends EventTarget {
  /** Holds the inputs. */
  element = h('div');
  /** @type {() => Data} */
  read = () => ({});
  /** @type {Place} */
  place;
  /** The values that are known to be stored. */
  #base;
  /** @type {Data | undefined} The values of a save that got no answer. */
  #unanswered;

  /**
   * @param {Site} site
   * @param {Collection} collection
   * @param {string} locale
   * @param {{ doc?: Doc, fallbacks?: Data, parent?: string }} start
   */
  constructor(site, collection, locale, { doc, fallbacks, parent }) {
    super();
    this.site = site;
    this.collection = collection;
    this.locale = locale;
    this.doc = doc;
    /** A new document has its id from the start, so that a repeated save cannot make a second one. */
    this.id = doc?.id ?? newId();
    /** @type {Field[]} */
    this.fields = fieldsIn(site, collection, locale);
    this.isTranslation = locale !== localesOf(site, collection).default;
    this.place = { parent };
    /** What a translation shows where it is empty. */
    this.fallbacks = fallbacks;
    this.#show(doc?.data ?? {});
    this.#base = this.read();
  }

  /** Whether the token may save. Without drafts, every save publishes. */
  get maySave() {
    const { site, collection } = this;
    return may(site, 'write', collection.name) && (collection.drafts || may(site, 'publish'));
  }

  get contentChanged() {
    return changedFields(this.fields, this.read(), this.#base).length > 0;
  }

  get pathChanged() {
    const { doc, place } = this;
    const isRetyped = place.text !== this.ownText || Boolean(doc?.pendingPaths?.[this.locale]);
    const isMoved = doc && place.parent !== undefined && place.parent !== doc.parent;
    return Boolean(place.regenerate || isMoved || (place.text !== undefined && isRetyped));
  }

  /** The stored path as it is typed, unless it is another locale's. */
  get ownText() {
    const { doc, collection, locale } = this;
    const isOwn = doc && (doc.pathLocale === locale || !collection.localizedPaths);
    return isOwn ? this.textOf(doc.path) : undefined;
  }

  moveTo(/** @type {Place} */ place) {
    this.place = place;
    this.dispatchEvent(new Event('moved'));
  }

  /** The part of a path that is typed: under a parent, only the last segment. */
  textOf(/** @type {string} */ path) {
    return this.collection.nested ? path.slice(path.lastIndexOf('/') + 1) : path;
  }

  /** The keys of a request that ask for a place. Text with a slash is a whole path, and names its own parent. */
  placeKeys({ text, parent, regenerate } = this.place) {
    const isWhole = text !== undefined && (!this.collection.nested || text.includes('/'));
    return isWhole ? { path: text } : { slug: text, parent, regenerate };
  }

  /**
   * The one request that stores the form, if there is anything to store.
   * @param {boolean} publish
   * @returns {Write | undefined}
   */
  write(publish) {
    const { doc, id, locale, collection } = this;
    const status = publish ? 'published' : undefined;
    const whole = { data: this.read(), locale, status, ...this.placeKeys() };
    if (!doc) {
      const body = { ...whole, id, parent: whole.parent ?? undefined };
      return { method: 'POST', route: collectionRoute(collection.name, 'documents'), body };
    }
    if (this.contentChanged || (this.pathChanged && publish && doc.status !== 'published')) {
      return writeTo(doc, 'PUT', '', whole);
    }
    if (this.pathChanged) return writeTo(doc, 'PUT', '/path', { locale, ...this.placeKeys() });
    return publish ? statusWrite(doc, 'published') : undefined;
  }

  /** The URL that a rehearsed write leaves in this locale. Publishing alone answers in the default one. */
  urlAfter(/** @type {Saved} */ outcome) {
    if (outcome.locale === this.locale) return outcome.url;
    const own = outcome.moves.items.find(
      (move) => move.documentId === this.id && move.locale === this.locale,
    );
    const { url = '', absoluteUrl = url } = this.doc ?? {};
    // A move on another host starts with the base URL, which a document's `url` never has.
    return own?.to?.replace(absoluteUrl.slice(0, -url.length), '') ?? url;
  }

  /**
   * Makes a write, and leaves the inputs as they are.
   * @param {Write} write
   * @param {{ data: Data, place: Place }} [sent] What the form held, if the write stores it.
   */
  async store(write, sent) {
    const saved = await perform(write).catch((error) => {
      const isRefusal = error instanceof ApiError && error.problem.status < 500;
      if (sent && !isRefusal) this.#unanswered = sent.data;
      throw error;
    });
    if (!saved) return undefined;
    // The write has happened, whether or not the read succeeds.
    const known = saved.locale === this.locale ? saved : (this.doc ?? saved);
    const doc = await this.#readStored().catch(() => known);
    if (sent) this.#base = sent.data;
    if (sent?.place === this.place) this.place = {};
    // The write's own tag is kept, so that someone else's save in between still counts as stale.
    this.#adopt({ ...doc, etag: saved.etag });
    return saved;
  }

  /** Fails as a write would if the stored document is not the known one. An empty patch asks just that. */
  async checkCurrent() {
    const write = this.doc ? writeTo(this.doc, 'PATCH', '', []) : this.write(false);
    if (write) await rehearse(write);
  }

  /** Takes up a save that got no answer, if it was stored after all. */
  async recover() {
    const sent = this.#unanswered;
    if (!sent) return;
    const doc = await this.#readStored();
    if (sent !== this.#unanswered || changedFields(this.fields, sent, doc.data).length) return;
    this.#base = sent;
    this.#adopt(doc);
  }

  /**
   * Takes up the stored document. Where its values differ from the form's, the editor chooses.
   * @returns {Promise<{ news?: string, choice?: 'merged' | 'cancelled' }>} No news if the change was the editor's own.
   */
  async catchUp() {
    await this.recover();
    const doc = await this.#readStored();
    const [mine, theirs] = [this.read(), this.#ownValues(doc)];
    const isStored = (/** @type {Data} */ data) => !changedFields(this.fields, data, theirs).length;
    const news = doc.etag === this.doc?.etag ? undefined : newsOf(this.doc, doc);
    const isUndisputed = !news || isStored(this.#base) || isStored(mine);
    if (!isUndisputed) {
      const merged = await merge(this.fields, { base: this.#base, mine, theirs }, news);
      if (!merged) return { news, choice: 'cancelled' };
      this.#show(merged);
    }
    if (news) this.#base = theirs;
    this.#adopt(doc);
    return { news, choice: isUndisputed ? undefined : 'merged' };
  }

  #ownValues(/** @type {Doc} */ { data }) {
    return Object.fromEntries(
      Object.entries(data).filter(([key]) => this.fields.some((f) => f.name === key)),
    );
  }

  #readStored() {
    return readOwn({ collection: this.collection.name, id: this.id }, this.locale);
  }

  #adopt(/** @type {Doc} */ doc) {
    this.doc = doc;
    this.#unanswered = undefined;
    this.dispatchEvent(new Event('stored'));
  }

  #show(/** @type {Data} */ values) {
    const control = objectControl(this.site, this.fields, values, { fallbacks: this.fallbacks });
    this.read = control.read;
    fill(this.element, control.element);
  }
}
