/** @import { Collection, Data, Doc, PathField, PathPreview } from './types.js' */
import { collectionRoute, documentRoute, problemOf, request, requestDocument } from './api.js';
import { fill, h } from './dom.js';
import { attempt, confirmDialog, notice, toast } from './feedback.js';
import { counted, facts, urlText } from './parts.js';
import { editorLink, navigate } from './router.js';

/**
 * @typedef {object} Form
 * @property {Collection} collection
 * @property {string} locale
 * @property {string | null} parent Where a new document goes.
 * @property {Doc | undefined} doc
 * @property {PathField} path
 * @property {() => Data} readData
 * @property {HTMLElement} outlet Where refusals are shown.
 * @property {() => void} onStored Called when the stored document has changed.
 */

/** What an editor holds, and how it gets saved. A refused save leaves the inputs as they are. */
export class Draft {
  #form;
  #savedData;
  /** @type {{ message: string }[]} */
  #warnings = [];

  /** @param {Form} form */
  constructor(form) {
    this.#form = form;
    this.#savedData = JSON.stringify(form.readData());
    /** @type {(Doc & { etag?: string }) | undefined} */
    this.doc = form.doc;
  }

  get contentChanged() {
    return JSON.stringify(this.#form.readData()) !== this.#savedData;
  }

  get pathChanged() {
    return this.#form.path.value !== null;
  }

  /** Writes the path and the content, each only if it changed. */
  async save(/** @type {boolean} */ publish) {
    this.#warnings = [];
    try {
      await (this.doc ? this.#update(this.doc, publish) : this.#create(publish));
    } catch (error) {
      const conflict = problemOf(error, 'ERR_PATH_CONFLICT')?.details;
      if (conflict) this.#showConflict(conflict.path, conflict.suggestion);
      else if (problemOf(error, 'ERR_STALE') && this.doc) this.#showStale(this.doc, publish);
      else throw error;
    }
  }

  /** Withdraws the document, and leaves what is typed alone. */
  async unpublish(/** @type {Doc} */ doc) {
    await this.#write(doc, '/status', { status: 'draft' });
    toast('Unpublished.');
  }

  async #create(/** @type {boolean} */ publish) {
    const { collection, parent, path, readData } = this.#form;
    // A typed path is the whole path, and so names its parent itself.
    const place = path.value === null ? { parent: parent ?? undefined } : { path: path.value };
    const body = { data: readData(), status: publish ? 'published' : undefined, ...place };
    const created = await requestDocument('POST', collectionRoute(collection.name, 'documents'), { body });
    toast(created.status === 'published' ? 'Published.' : 'Draft saved.', created.warnings);
    navigate(editorLink(created));
  }

  async #update(/** @type {Doc} */ doc, /** @type {boolean} */ publish) {
    const { locale, path, readData } = this.#form;
    const done = [];
    // The path goes first: if it is refused, nothing at all has been written.
    const wanted = path.value;
    if (wanted !== null) {
      if (!(await this.#confirmMove(doc, wanted))) return;
      await this.#write(doc, '/path', { path: wanted, locale }, () => (path.value = null));
      done.push('Path changed.');
    }
    if (this.contentChanged) {
      const data = readData();
      const body = { data, locale, status: publish ? 'published' : undefined };
      const saved = await this.#write(doc, '', body, () => (this.#savedData = JSON.stringify(data)));
      done.push(saved.status === 'published' ? 'Published.' : 'Draft saved.');
    } else if (publish && doc.status !== 'published') {
      await this.#write(doc, '/status', { status: 'published' });
      done.push('Published.');
    }
    toast(done.join(' ') || 'Nothing has changed.', this.#warnings);
  }

  /**
   * @param {Doc} doc
   * @param {string} suffix
   * @param {object} body
   * @param {() => unknown} [markSaved]
   */
  async #write(doc, suffix, body, markSaved) {
    const written = await requestDocument('PUT', documentRoute(doc) + suffix, { body, etag: this.doc?.etag });
    this.#warnings.push(...(written.warnings ?? []));
    markSaved?.();
    // The write's own tag is kept, so that someone else's save in between still counts as stale.
    this.doc = written;
    this.doc = { ...(await this.#read(doc)), etag: written.etag };
    this.#form.path.refresh();
    this.#form.onStored();
    return written;
  }

  #read(/** @type {Doc} */ doc) {
    return requestDocument('GET', documentRoute(doc), {
      query: { locale: this.#form.locale, status: 'any' },
    });
  }

  async #confirmMove(/** @type {Doc} */ doc, /** @type {string} */ path) {
    const { collection, locale } = this.#form;
    /** @type {PathPreview} */
    const preview = await request('POST', collectionRoute(collection.name, 'path-preview'), {
      body: { data: {}, id: doc.id, path, locale },
    });
    if (preview.problem) throw new Error(preview.problem);
    if (!preview.available && collection.onConflict === 'reject' && !collection.alwaysUnique) {
      this.#showConflict(path, preview.alternative);
      return false;
    }
    const isLive = doc.status === 'published' || Boolean(doc.publishedVersion);
    const fate = collection.redirects ? 'will redirect to the new one' : 'will stop working';
    return confirmDialog(
      'Change the URL?',
      'Change URL',
      facts([
        ['From', urlText(doc.url)],
        ['To', urlText(preview.url ?? path)],
      ]),
      !preview.available && h('p', {}, 'That path is taken.'),
      (!preview.available || collection.alwaysUnique) && h('p', {}, 'A suffix will be added.'),
      collection.nested &&
        h('p', {}, `${counted(preview.descendants ?? 0, 'descendant')} will move with it.`),
      h('p', {}, `This takes effect at once, with no new version.${isLive ? ` The old URL ${fate}.` : ''}`),
    );
  }

  #showConflict(/** @type {string | undefined} */ taken, /** @type {string | null | undefined} */ free) {
    const { outlet, path } = this.#form;
    const onclick = () => {
      path.value = free ?? null;
      path.dispatchEvent(new Event('change', { bubbles: true }));
      path.focus();
      fill(outlet);
    };
    const offer = free && h('button', { type: 'button', onclick }, `Use "${free}"`);
    fill(outlet, notice('error', `Not saved: another document has the path "${taken}".`, offer));
  }

  #showStale(/** @type {Doc} */ doc, /** @type {boolean} */ publish) {
    const { outlet, locale } = this.#form;
    const overwrite = attempt(outlet, async () => {
      this.doc = await this.#read(doc);
      await this.save(publish);
    });
    fill(
      outlet,
      notice(
        'warning',
        'Not saved: someone else has changed this document. What you typed is still here.',
        h('button', { type: 'button', onclick: overwrite }, 'Save mine anyway'),
        h('button', { type: 'button', onclick: () => navigate(editorLink(doc, locale)) }, 'Discard mine'),
      ),
    );
  }
}
