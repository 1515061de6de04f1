// One file without imports, inside a block, so that it loads as a classic script or as a module.
/** @import { Collection, Doc, PathPreview, Site } from './types.js' */
{
  /**
   * @typedef {object} Context What is stored about the place that a form edits.
   * @property {Collection} collection
   * @property {string} locale
   * @property {Doc | undefined} stored
   * @property {boolean} translation The locale is not the default one.
   * @property {boolean} readOnly The locale cannot have a path of its own.
   * @property {boolean} staysPut The document is under the form's parent already.
   * @property {string} directory The parent's path and a slash, or nothing at the root.
   *
   * @typedef {object} Answer What the server says of a form.
   * @property {PathPreview} saved The outcome of its save.
   * @property {PathPreview} published That of publishing it, as a path may wait until then.
   *
   * @typedef {(route: string, body?: object) => Promise<any>} Ask
   * @typedef {string | false | null | undefined} Line
   */

  const TYPING_PAUSE_MS = 120;
  /** How long an answer stays on screen while a newer one is awaited. */
  const PATIENCE_MS = 600;
  const TIMEOUT_MS = 8_000;
  const FIRST_RETRY_MS = 1_000;
  const LONGEST_RETRY_MS = 15_000;
  const CONSOLE_EDITOR = '/admin#/collections/{collection}/{id}?locale={locale}';
  /** The attributes that say whose path is being edited. */
  const IDENTITY = ['api', 'collection', 'locale', 'document-id'];

  // The default colours are mixed with the text's, so that they suit a light page and a dark one.
  const STYLE = `
    :host {
      display: block;
      --_accent: var(--docpath-accent, color-mix(in srgb, #2f6fed 60%, currentColor));
      --_danger: var(--docpath-danger, color-mix(in srgb, #f0281e 65%, currentColor));
      --_muted: var(--docpath-muted, color-mix(in srgb, currentColor 75%, transparent));
    }
    :host([hidden]), [hidden] { display: none; }
    label { display: block; margin-block-end: .35em; font-weight: 600; }
    input {
      box-sizing: border-box; inline-size: 100%; padding: .5em .65em; font: inherit; color: inherit;
      text-overflow: ellipsis; background: var(--docpath-background, transparent);
      border: 1px solid var(--docpath-border, #85858f); border-radius: var(--docpath-radius, 6px);
    }
    input:read-only { border-style: dashed; }
    input[aria-invalid=true] { border-color: var(--_danger); }
    :focus-visible { outline: 2px solid var(--_accent); outline-offset: 1px; }
    p, button { display: block; margin: .4em 0 0; font: inherit; font-size: .92em; overflow-wrap: anywhere; }
    span { display: block; }
    input::placeholder, [part=hint], [part=url] { color: var(--_muted); }
    [part=problem] { color: var(--_danger); }
    [part=warnings] { padding-inline-start: .6em; border-inline-start: 3px solid var(--docpath-warning, #d99100); }
    a, button { color: var(--_accent); text-decoration: underline; }
    a { display: inline-block; }
    a, button { min-block-size: 24px; }
    button { padding: 0; border: 0; background: none; text-align: start; cursor: pointer; }`;

  /** A request failed in a way that may pass: an outage, or a token that can be renewed. */
  class PassingError extends Error {}
  class TokenError extends PassingError {}

  /** @type {(api: string, token: string, signal: AbortSignal) => Ask} */
  const connect = (api, token, signal) => async (route, body) => {
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(`${api}/v1/collections${route}`, {
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      signal: AbortSignal.any([signal, timeout]),
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    signal.throwIfAborted();
    if (response?.ok && answer) return answer;
    if (!response || response.ok) {
      throw new PassingError(`the server ${timeout.aborted ? 'does not answer' : 'could not be reached'}`);
    }
    const { status } = response;
    const Kind = status === 401 ? TokenError : status >= 500 || status === 429 ? PassingError : Error;
    throw new Kind(answer?.detail ?? `HTTP ${status}`);
  };

  /** @type {(ask: Ask, attribute: (name: string) => string | undefined) => Promise<Context>} */
  const loadContext = async (ask, attribute) => {
    /** @type {Site} */
    const site = await ask('');
    const collection = site.items.find(({ name }) => name === attribute('collection'));
    if (!collection) throw new Error(`there is no collection "${attribute('collection')}"`);
    const { locales } = (collection.site && site.sites[collection.site]) || site;
    const locale = attribute('locale') ?? locales.default;
    const query = new URLSearchParams({ locale, status: 'any', fallback: 'false' });
    /** @type {(Doc | undefined)[]} */
    const [stored, parent] = await Promise.all(
      [attribute('document-id'), attribute('parent')].map(
        (id) => id && ask(`/${collection.name}/documents/${encodeURIComponent(id)}?${query}`),
      ),
    );
    const staysPut = stored !== undefined && (!parent || stored.parent === parent.id);
    const inside = staysPut ? stored.path : parent ? `${parent.path}/` : '';
    const directory = collection.nested ? inside.slice(0, inside.lastIndexOf('/') + 1) : '';
    const translation = locale !== locales.default;
    const readOnly = translation && !collection.localizedPaths;
    return { collection, locale, stored, translation, readOnly, staysPut, directory };
  };

  /**
   * The name and value of each input that `selector` finds for `form`. Radio buttons of one name are one input.
   * @type {(root: ParentNode, selector: string, form: HTMLFormElement | null) => [string, string][]}
   */
  const readSources = (root, selector, form) => {
    const found = Array.from(/** @type {NodeListOf<HTMLInputElement>} */ (root.querySelectorAll(selector)));
    const formOf = (/** @type {HTMLInputElement} */ input) => input.form ?? input.closest('form');
    const own = found.filter((input) => formOf(input) === form);
    const isOutbid = (/** @type {string} */ name) => name && own.some((input) => input.name === name);
    const inputs = found.filter(
      (input) => own.includes(input) || (form ? !formOf(input) && !isOutbid(input.name) : own.length === 0),
    );
    return inputs.flatMap((input) => {
      if (input.type !== 'radio' && input.type !== 'checkbox') return [[input.name, input.value]];
      const group = inputs.filter(({ type, name }) => type === input.type && name === input.name);
      return input === group[0] ? [[input.name, group.find(({ checked }) => checked)?.value ?? '']] : [];
    });
  };

  /**
   * The sources as `data`. An input stands for the field that it names, or else goes by order.
   * @type {(context: Context, sources: [string, string][]) => Record<string, string | null>}
   */
  const sourceData = ({ collection, translation }, sources) => {
    const entries = sources.flatMap(([name, value], index) => {
      const key = collection.pathSources.includes(name) ? name : collection.pathSources[index];
      const field = collection.fields.find((candidate) => candidate.name === key);
      // An emptied input is sent as null, or the stored value would stand in for it.
      return field && (field.localized || !translation) ? [[key, value || null]] : [];
    });
    return Object.fromEntries(entries);
  };

  const warns = (/** @type {PathPreview} */ preview, /** @type {string} */ code) =>
    preview.warnings.some((warning) => warning.code === code);

  const isRefused = (/** @type {PathPreview} */ preview) =>
    Boolean(preview.problem) || (!preview.available && !warns(preview, 'path_suffixed'));

  /** @type {(context: Context, preview: PathPreview) => boolean} */
  const getsRandomSuffix = ({ collection, locale, stored }, preview) =>
    warns(preview, 'path_suffixed') &&
    preview.path !== stored?.path &&
    (collection.alwaysUnique || (collection.onConflict === 'random' && preview.taken?.locale === locale));

  /**
   * Whether a save gives exactly the preview's path. A random part is drawn anew each time.
   * @type {(context: Context, preview: PathPreview) => boolean}
   */
  const isCertain = (context, preview) =>
    !isRefused(preview) && !warns(preview, 'path_random') && !getsRandomSuffix(context, preview);

  /** @type {(context: Context, preview: PathPreview) => Line} */
  const firstPathOf = (context, preview) =>
    getsRandomSuffix(context, preview) ? preview.derived : isCertain(context, preview) && preview.path;

  const languageName = (/** @type {string} */ locale) => {
    try {
      return new Intl.DisplayNames('en', { type: 'language' }).of(locale);
    } catch {
      return locale;
    }
  };

  /** @type {(context: Context) => Line} */
  const restrictionOf = ({ readOnly, translation, stored }) =>
    readOnly
      ? 'Every language shares this path. Change it in the default one.'
      : translation && !stored && 'Save the document in the default language first.';

  /** @type {(context: Context, answer: Answer) => Line[]} */
  const problemsOf = ({ locale }, { saved, published }) => {
    const { problem, taken } = isRefused(saved) ? saved : published;
    if (problem || !taken) return [problem?.replace(/^data\./, '')];
    const isOwn = taken.locale === locale;
    return [
      `"${taken.path}" is taken${isOwn ? '' : ` in ${languageName(taken.locale)}`}.`,
      !isOwn && isRefused(published) && 'Change it in that language first.',
      !isRefused(saved) && isRefused(published) && 'A draft can be saved, but not published.',
    ];
  };

  /** @type {(context: Context, answer: Answer, isTyped: boolean) => Line[]} */
  const hintsOf = (context, { saved, published }, isTyped) => {
    const { stored, locale } = context;
    if (getsRandomSuffix(context, published)) return ['A random suffix will be added.'];
    if (!isCertain(context, published)) return [];
    const { path, url, descendants } = published;
    const waits = url !== saved.url;
    const isNews = isTyped ? warns(published, 'path_suffixed') : stored && path !== stored.path;
    const isInherited = !isTyped && stored && path === stored.path && stored.pathLocale !== locale;
    return [
      !isTyped && !waits && stored?.pendingPaths?.[locale] === path && 'This path waits for publication.',
      waits && url && `Once published, it moves to "${decodeURI(url)}".`,
      !waits && isNews && `It will be saved as "${path}".`,
      isInherited && !context.readOnly && `Inherited from ${stored.pathLocale}.`,
      descendants > 0 &&
        `${descendants} ${descendants === 1 ? 'document below it moves' : 'documents below it move'} along.`,
    ];
  };

  /** The server's warnings as sentences. A suffix is told of in the hints. */
  const warningsOf = (/** @type {Answer} */ { saved, published }) => {
    const warnings = [...saved.warnings, ...published.warnings].filter(
      ({ code }) => code !== 'path_suffixed',
    );
    const sentences = warnings.map(({ message }) => `${message.charAt(0).toUpperCase()}${message.slice(1)}.`);
    return [...new Set(sentences)];
  };

  /** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, part: string) => HTMLElementTagNameMap[K]} */
  const createPart = (tag, part) => {
    const element = document.createElement(tag);
    element.part.add(part);
    return element;
  };

  /** Shows lines, or hides the element if there is none. A `"quoted"` run keeps its own text direction. */
  const show = (/** @type {HTMLElement} */ element, /** @type {Line[]} */ ...lines) => {
    const texts = lines.flatMap((line) => line || []);
    element.hidden = texts.length === 0;
    // Rewriting the same words would make a screen reader repeat them.
    if (element.textContent === texts.join(' ')) return;
    const isolate = (/** @type {string} */ textContent) =>
      Object.assign(document.createElement('bdi'), { textContent });
    const rows = texts.map((text, row) => {
      const span = Object.assign(document.createElement('span'), { dir: 'ltr' });
      const runs = text.split(/(?<=")(.*)(?=")/);
      span.append(row ? ' ' : '', ...runs.map((run, index) => (index % 2 ? isolate(run) : run)));
      return span;
    });
    element.replaceChildren(...rows);
  };

  class DocpathField extends HTMLElement {
    static formAssociated = true;
    static observedAttributes = [...IDENTITY, 'source', 'parent', 'status', 'holder-href', 'token', 'value'];

    #internals = this.attachInternals();
    #input = createPart('input', 'input');
    #messages = createPart('div', 'messages');
    #url = createPart('p', 'url');
    #hint = createPart('p', 'hint');
    #problem = createPart('p', 'problem');
    #holder = createPart('p', 'holder');
    #holderLink = Object.assign(document.createElement('a'), { target: '_blank' });
    #warnings = createPart('p', 'warnings');
    #alternative = createPart('button', 'alternative');
    #suggestion = createPart('button', 'suggestion');
    #regenerate = createPart('button', 'regenerate');

    /** @type {string | null} */ #token = null;
    /** The override as it was typed. @type {string | null} */ #typed = null;
    /** The `value` that the page last heard of. @type {string | null} */ #reported = null;
    /** The path that a stored document gets without an override. @type {string | undefined} */ #planned;
    /** The sources that were last asked about, as JSON. @type {string | undefined} */ #seenSources;
    /** @type {Context | undefined} */ #context;
    /** @type {Answer | undefined} */ #answer;
    /** @type {Document | ShadowRoot | undefined} */ #root;
    #connection = new AbortController();
    #pending = new AbortController();
    #contextIsCurrent = false;
    #failure = '';
    #failures = 0;
    /** The user has typed since the input got the focus, so its text is theirs. */
    #editing = false;
    #composing = false;
    /** A script has set `value` in this very turn, so it is meant for the attributes set with it. */
    #justAssigned = false;

    constructor() {
      super();
      const label = Object.assign(createPart('label', 'label'), { htmlFor: 'path' });
      label.append(Object.assign(document.createElement('slot'), { name: 'label', textContent: 'Path' }));
      Object.assign(this.#input, { id: 'path', dir: 'auto', autocomplete: 'off', spellcheck: false });
      this.#input.autocapitalize = 'none';
      this.#input.setAttribute('aria-describedby', 'messages');
      this.#holder.append('It belongs to ', this.#holderLink);
      Object.assign(this.#messages, { id: 'messages', role: 'status' });
      this.#messages.append(this.#url, this.#problem, this.#holder, this.#hint, this.#warnings);
      this.#messages.append(this.#alternative, this.#suggestion);
      const shadow = this.attachShadow({ mode: 'open', delegatesFocus: true });
      shadow.append(label, this.#input, this.#messages, this.#regenerate);
      // Unlike a <style>, a constructed sheet passes a strict Content-Security-Policy.
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      shadow.adoptedStyleSheets = [sheet];

      this.#input.addEventListener('input', () => this.#composing || this.#edit());
      this.#input.addEventListener('compositionstart', () => (this.#composing = this.#editing = true));
      this.#input.addEventListener('compositionend', () => {
        this.#composing = false;
        this.#edit();
      });
      this.#input.addEventListener('blur', () => {
        this.#editing = false;
        this.#showText();
      });
      this.#input.addEventListener('keydown', (event) => {
        if (event.key === 'Enter' && !event.isComposing) this.#submit();
      });
      const offer = () => this.#answer?.published;
      this.#alternative.onclick = () => this.#take(offer()?.alternative);
      this.#suggestion.onclick = () => this.#take(offer()?.suggested, 'path' in this.saveOptions);
      this.#regenerate.onclick = () => this.#take(offer()?.derived);
      this.#render();
    }

    /** The form that the element belongs to. */
    get form() {
      return this.#internals.form;
    }

    /** A token with the right `drafts`. */
    get token() {
      return this.#token;
    }

    set token(token) {
      this.#token = token ?? null;
      this.#reload();
    }

    /** The whole path that was typed, or null to leave the path to the server. */
    get value() {
      return this.#typed && this.#wholePath(this.#typed);
    }

    set value(value) {
      // A controlled form hands each value back, which must not disturb the text that it came from.
      if ((value || null) !== this.value) {
        this.#editing = false;
        this.#justAssigned = true;
        queueMicrotask(() => (this.#justAssigned = false));
        this.#setTyped(value ?? '');
      }
      this.#reported = this.value;
    }

    /** What a save sends beside `data`, and so what is previewed. */
    get saveOptions() {
      const [id, locale, parent] = ['document-id', 'locale', 'parent'].map(this.#attribute);
      const isWhole = this.#typed?.includes('/');
      // In doubt it is a slug: that may be refused, while a path might leave the parent unseen.
      const key = !isWhole && (this.#context?.collection.nested ?? (id || parent)) ? 'slug' : 'path';
      const isPlaced = id && (isWhole || this.#context?.staysPut);
      return {
        status: this.#attribute('status') ?? 'published',
        ...(locale && { locale }),
        ...(parent && !isPlaced && { parent }),
        ...(this.#typed && { [key]: this.#typed }),
      };
    }

    /** Reads the stored path again, as is needed after a save. */
    refresh() {
      this.#answer = this.#planned = undefined;
      this.#reload();
    }

    connectedCallback() {
      // A page may set properties before this script has run, and those would hide the accessors.
      for (const name of /** @type {const} */ (['token', 'value'])) {
        if (!Object.hasOwn(this, name)) continue;
        const early = this[name];
        Reflect.deleteProperty(this, name);
        this[name] = early;
      }
      const { signal } = (this.#connection = new AbortController());
      // Watching the root also finds a source that is rendered later, or that a framework fills.
      this.#root = /** @type {Document | ShadowRoot} */ (this.getRootNode());
      const follow = () => this.#followSources();
      this.#root.addEventListener('input', follow, { capture: true, signal });
      this.#root.addEventListener('change', follow, { capture: true, signal });
      const observer = new MutationObserver(follow);
      observer.observe(this.#root, { subtree: true, childList: true, attributeFilter: ['value', 'checked'] });
      signal.addEventListener('abort', () => observer.disconnect());
      // Others may have written while the page was hidden or offline.
      document.addEventListener('visibilitychange', () => document.hidden || this.#reload(), { signal });
      window.addEventListener('online', () => this.#reload(), { signal });
      this.refresh();
    }

    disconnectedCallback() {
      this.#connection.abort();
      this.#pending.abort();
    }

    /** @type {(name: string, before: string | null, now: string | null) => void} */
    attributeChangedCallback(name, before, now) {
      // React writes props as attributes until the element is defined.
      if (name === 'token' || name === 'value') {
        if (now !== null) this[name] = now;
        if (name === 'token') this.removeAttribute(name);
      } else if (IDENTITY.includes(name) && (before ?? '') !== (now ?? '')) {
        this.#context = undefined;
        this.#editing = false;
        if (this.#root && !this.#justAssigned) this.#store('');
        // The page may be about to give the new document's value, which would leave nothing to report.
        queueMicrotask(() => this.#report());
        this.refresh();
      } else if (name === 'parent') this.refresh();
      else this.#reload();
    }

    formResetCallback() {
      this.value = null;
      this.#editing = false;
      this.refresh();
    }

    formDisabledCallback(/** @type {boolean} */ disabled) {
      this.#input.disabled = disabled;
      this.#render();
    }

    formStateRestoreCallback(/** @type {string} */ state) {
      const [identity, typed] = JSON.parse(state);
      if (identity !== this.#identity()) return;
      this.#setTyped(typed ?? '');
      this.#report();
    }

    #attribute = (/** @type {string} */ name) => this.getAttribute(name) || undefined;
    #api = () => (this.#attribute('api') ?? '').replace(/\/+$/, '');
    #identity = () => IDENTITY.map(this.#attribute).join(' ');
    #fire = (/** @type {string} */ type) =>
      this.dispatchEvent(new Event(type, { bubbles: true, composed: true }));

    /** Submits as Enter does in a native input: through the form's first button, unless that is disabled. */
    #submit() {
      const controls = /** @type {HTMLButtonElement[]} */ (Array.from(this.form?.elements ?? []));
      const button = controls.find(({ type }) => type === 'submit');
      if (button) button.click();
      else this.form?.requestSubmit();
    }

    #readSources() {
      const selector = this.#attribute('source');
      return selector && this.#root ? readSources(this.#root, selector, this.form) : [];
    }

    #followSources() {
      if (this.#seenSources === undefined) return;
      const sources = JSON.stringify(this.#readSources());
      if (sources === this.#seenSources) return;
      this.#seenSources = sources;
      this.#schedule(TYPING_PAUSE_MS);
    }

    /** A form has one value for the path, so that must name the parent too. */
    #wholePath(/** @type {string} */ text) {
      const directory = this.#context?.directory;
      return directory && !text.includes('/') ? directory + text.trim() : text;
    }

    /** What the input shows while there is no override. */
    #ownPath() {
      const { stored, locale = '' } = this.#context ?? {};
      return stored && (this.#planned ?? stored.pendingPaths?.[locale] ?? stored.path);
    }

    #isOverride(/** @type {string} */ text) {
      const { stored, locale, readOnly } = this.#context ?? {};
      const path = this.#wholePath(text);
      const isInherited = path === stored?.path && stored.pathLocale !== locale;
      return text.trim() !== '' && !readOnly && (isInherited || path !== this.#ownPath());
    }

    #store(/** @type {string} */ text) {
      this.#typed = this.#isOverride(text) ? text : null;
      this.#internals.setFormValue(this.value, JSON.stringify([this.#identity(), this.#typed]));
      this.#showText();
    }

    #setTyped(/** @type {string} */ text) {
      this.#store(text);
      this.#schedule(TYPING_PAUSE_MS);
    }

    #report() {
      if (this.value === this.#reported) return;
      this.#reported = this.value;
      this.#fire('change');
    }

    #edit() {
      this.#editing = true;
      this.#setTyped(this.#input.value);
      this.#report();
    }

    /** Types a path for the user. A whole one at the root needs a slash to leave its parent. */
    #take(/** @type {string | null | undefined} */ path, isWhole = true) {
      if (!path) return;
      this.#input.value = isWhole && this.#wholePath(path) !== path ? `/${path}` : path;
      this.#input.focus();
      this.#edit();
    }

    #showText() {
      const text = this.#typed ?? this.#ownPath() ?? '';
      if (!this.#editing && this.#input.value !== text) this.#input.value = text;
    }

    #reload() {
      this.#contextIsCurrent = false;
      this.#seenSources = undefined;
      this.#schedule(0);
      this.#render();
    }

    /** Asks again after `delay`. Whatever was asked before is cancelled, so it cannot land later. */
    #schedule(/** @type {number} */ delay) {
      this.#pending.abort();
      const token = this.#token;
      if (!this.isConnected || !token || !this.#attribute('collection')) return this.#settle(undefined);
      const { signal } = (this.#pending = new AbortController());
      this.#messages.ariaBusy = 'true';
      setTimeout(() => signal.aborted || this.#check(token, signal), delay);
    }

    async #check(/** @type {string} */ token, /** @type {AbortSignal} */ signal) {
      const patience = setTimeout(() => signal.aborted || this.#showAnswer(undefined), PATIENCE_MS);
      try {
        const answer = await this.#preview(connect(this.#api(), token, signal));
        signal.throwIfAborted();
        this.#failures = 0;
        this.#settle(answer);
      } catch (error) {
        if (!signal.aborted) this.#fail(/** @type {Error} */ (error), signal);
      } finally {
        clearTimeout(patience);
      }
    }

    /** @returns {Promise<Answer | undefined>} */
    async #preview(/** @type {Ask} */ ask) {
      const sources = this.#readSources();
      this.#seenSources = JSON.stringify(sources);
      if (!this.#context || !this.#contextIsCurrent) {
        this.#context = await loadContext(ask, this.#attribute);
        this.#contextIsCurrent = true;
        this.#store(this.#typed ?? '');
        this.#render();
        this.#report();
      }
      const context = this.#context;
      if (!context || (context.readOnly && !context.stored)) return undefined;
      const body = { data: sourceData(context, sources), id: context.stored?.id, ...this.saveOptions };
      const preview = (/** @type {string} */ status) =>
        ask(`/${context.collection.name}/path-preview`, { ...body, status });
      const mayWait = context.stored && body.status !== 'published';
      const [saved, published] = await Promise.all([preview(body.status), mayWait && preview('published')]);
      return { saved, published: published || saved };
    }

    #fail(/** @type {Error} */ error, /** @type {AbortSignal} */ signal) {
      const failure = `The path could not be checked: ${error.message}.`;
      if (!(error instanceof PassingError)) return this.#settle(undefined, failure);
      const delay = Math.min(FIRST_RETRY_MS * 2 ** this.#failures, LONGEST_RETRY_MS);
      const isFirst = ++this.#failures === 1;
      setTimeout(() => {
        if (signal.aborted) return;
        this.#schedule(0);
        if (error instanceof TokenError && !isFirst) this.#fire('tokenexpired');
      }, delay);
      // An expired token is routine, so the page may renew it before the user is told.
      if (error instanceof TokenError && isFirst) this.#fire('tokenexpired');
      else this.#settle(undefined, `${failure} Trying again…`);
    }

    #settle(/** @type {Answer | undefined} */ answer, failure = '') {
      this.#failure = failure;
      this.#messages.ariaBusy = 'false';
      this.#showAnswer(answer);
    }

    #showAnswer(/** @type {Answer | undefined} */ answer) {
      this.#answer = answer;
      if (!this.#typed) {
        const isKnown = answer && this.#context && isCertain(this.#context, answer.published);
        this.#planned = (isKnown && answer.published.path) || undefined;
      }
      this.#render();
    }

    #render() {
      const context = this.#context;
      const answer = context && this.#answer;
      const isTyped = this.#typed !== null;
      const path = this.#ownPath() ?? (answer && !isTyped && firstPathOf(context, answer.saved));
      const isChecking = !this.#failure && this.#messages.ariaBusy === 'true';
      this.#showText();
      this.#input.readOnly = context?.readOnly ?? false;
      this.#input.placeholder = path ? `Will be saved as "${path}"` : '';
      this.#input.ariaInvalid = String(Boolean(answer && isRefused(answer.saved)));
      show(this.#url, answer && isCertain(context, answer.saved) && decodeURI(answer.saved.url ?? ''));
      show(this.#problem, ...(answer ? problemsOf(context, answer) : [this.#failure]));
      show(this.#warnings, ...(answer ? warningsOf(answer) : []));
      const hints = answer ? hintsOf(context, answer, isTyped) : [isChecking && 'Checking…'];
      show(this.#hint, context && restrictionOf(context), ...hints);
      this.#renderHolder(answer?.published);
      this.#renderOffers(context?.readOnly || this.#input.disabled ? undefined : answer?.published);
    }

    #renderOffers(/** @type {PathPreview | undefined} */ preview) {
      const { alternative, suggested, derived, taken } = preview ?? {};
      const ownTaken = taken?.locale === this.#context?.locale ? taken?.path : undefined;
      const current = this.value ?? ownTaken ?? this.#ownPath();
      const sources = this.#context?.collection.pathSources.join(' and ');
      show(this.#alternative, ownTaken && alternative && `Use "${alternative}"`);
      show(this.#suggestion, this.#typed && suggested && `Suggested: "${suggested}"`);
      show(this.#regenerate, current && derived && derived !== current && `Regenerate from ${sources}`);
    }

    #renderHolder(/** @type {PathPreview | undefined} */ preview) {
      const { holder, taken } = preview ?? {};
      this.#holder.hidden = !holder;
      if (!holder || !taken) return;
      this.#holderLink.href = (this.#attribute('holder-href') ?? this.#api() + CONSOLE_EDITOR)
        .replaceAll('{collection}', holder.collection)
        .replaceAll('{id}', holder.id)
        .replaceAll('{locale}', taken.locale);
      const title = holder.title || 'another document';
      if (this.#holderLink.textContent !== title) this.#holderLink.textContent = title;
    }
  }

  if (!customElements.get('docpath-field')) customElements.define('docpath-field', DocpathField);
}
