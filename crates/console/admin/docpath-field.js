// One file without imports, inside a block, so that it loads as a classic script or as a module.
{
  const TYPING_PAUSE_MS = 120;
  const STYLE = `
    :host { display: block; } :host([hidden]), [hidden] { display: none; }
    label { display: block; margin-block-end: .35em; font-weight: 600; }
    input {
      box-sizing: border-box; inline-size: 100%; padding: .5em .65em; font: inherit; color: inherit;
      text-overflow: ellipsis; background: var(--docpath-background, transparent);
      border: 1px solid var(--docpath-border, #85858f); border-radius: var(--docpath-radius, 6px);
    }
    input:read-only { border-style: dashed; }
    input[aria-invalid=true] { border-color: var(--docpath-danger, #b42318); }
    :focus-visible { outline: 2px solid var(--docpath-accent, LinkText); outline-offset: 1px; }
    p, button { display: block; margin: .4em 0 0; font: inherit; font-size: .92em; overflow-wrap: anywhere; }
    input::placeholder, [part=hint], [part=url] { color: var(--docpath-muted, #65656f); }
    [part=problem] { color: var(--docpath-danger, #b42318); }
    button {
      min-block-size: 24px; padding: 0; border: 0; background: none; text-align: start; cursor: pointer;
      color: var(--docpath-accent, LinkText); text-decoration: underline;
    }`;

  /** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, part: string) => HTMLElementTagNameMap[K]} */
  const createPart = (tag, part) => {
    const element = document.createElement(tag);
    element.part.add(part);
    return element;
  };

  /** Shows a message, or hides it if empty. Each `"quoted"` run keeps its own text direction. */
  const show = (
    /** @type {HTMLElement} */ element,
    /** @type {string | null | undefined | false} */ text,
  ) => {
    element.hidden = !text;
    // Rewriting the same words would make a screen reader repeat them.
    if (element.textContent === (text || '')) return;
    const runs = (text || '').split(/(?<=")(.*)(?=")/);
    const isolate = (/** @type {string} */ textContent) =>
      Object.assign(document.createElement('bdi'), { textContent });
    element.replaceChildren(...runs.map((run, index) => (index % 2 ? isolate(run) : run)));
  };

  class DocpathField extends HTMLElement {
    static formAssociated = true;
    static observedAttributes = ['api', 'collection', 'source', 'locale', 'parent', 'document-id'];

    #internals = this.attachInternals();
    #input = createPart('input', 'input');
    #url = createPart('p', 'url');
    #hint = createPart('p', 'hint');
    #problem = createPart('p', 'problem');
    #alternative = createPart('button', 'alternative');
    #suggestion = createPart('button', 'suggestion');
    #regenerate = createPart('button', 'regenerate');
    /** @type {string | null} */ #token = null;
    /** @type {string | null} */ #typed = null;
    /** @type {import('./types.js').FieldContext | undefined} */ #context;
    /** @type {import('./types.js').PathPreview | undefined} */ #preview;
    /** @type {Document | ShadowRoot | undefined} */ #root;
    #pending = new AbortController();
    #composing = false;

    constructor() {
      super();
      const label = Object.assign(createPart('label', 'label'), { htmlFor: 'path' });
      label.append(Object.assign(document.createElement('slot'), { name: 'label', textContent: 'Path' }));
      Object.assign(this.#input, { id: 'path', dir: 'auto', autocomplete: 'off', spellcheck: false });
      this.#input.autocapitalize = 'none';
      this.#input.setAttribute('aria-describedby', 'messages');
      const messages = Object.assign(createPart('div', 'messages'), { id: 'messages', role: 'status' });
      messages.append(this.#url, this.#hint, this.#problem, this.#alternative, this.#suggestion);
      const shadow = this.attachShadow({ mode: 'open', delegatesFocus: true });
      shadow.append(label, this.#input, messages, this.#regenerate);
      // Unlike a <style>, a constructed sheet passes a strict Content-Security-Policy.
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      shadow.adoptedStyleSheets = [sheet];

      this.#input.addEventListener('input', () => this.#composing || this.#edit(this.#input.value));
      this.#input.addEventListener('compositionstart', () => (this.#composing = true));
      this.#input.addEventListener('compositionend', () => {
        this.#composing = false;
        this.#edit(this.#input.value);
      });
      this.#input.addEventListener('blur', () => this.#showText());
      this.#input.addEventListener('keydown', (event) => {
        if (event.key === 'Enter' && !event.isComposing) this.form?.requestSubmit();
      });
      this.#alternative.addEventListener('click', () => this.#take(this.#preview?.alternative));
      this.#suggestion.addEventListener('click', () => this.#take(this.#preview?.suggested));
      this.#regenerate.addEventListener('click', () => this.#take(this.#preview?.derived));
      this.#render();
    }

    /** The form that the element belongs to. */
    get form() {
      return this.#internals.form;
    }

    /** An editor's token. */
    get token() {
      return this.#token;
    }

    set token(token) {
      this.#token = token;
      this.refresh();
    }

    /** The typed override, or null to leave the path to the server. */
    get value() {
      return this.#typed;
    }

    set value(value) {
      this.#setTyped(value ?? '');
      this.#showText();
    }

    /** Reads the stored path again, as is needed after a save. */
    refresh() {
      this.#context = this.#preview = undefined;
      this.#schedule(0);
    }

    connectedCallback() {
      // A page may set properties before this script has run, and those would hide the accessors.
      for (const name of /** @type {const} */ (['token', 'value'])) {
        if (!Object.hasOwn(this, name)) continue;
        const early = this[name];
        Reflect.deleteProperty(this, name);
        this[name] = early;
      }
      // Listening on the root also finds a source that is rendered later, or replaced.
      this.#root = /** @type {Document | ShadowRoot} */ (this.getRootNode());
      this.#root.addEventListener('input', this.#followSource, true);
      this.refresh();
    }

    disconnectedCallback() {
      this.#root?.removeEventListener('input', this.#followSource, true);
      this.#pending.abort();
    }

    attributeChangedCallback() {
      this.refresh();
    }

    formResetCallback() {
      this.value = null;
    }

    formDisabledCallback(/** @type {boolean} */ disabled) {
      this.#input.disabled = disabled;
      this.#render();
    }

    #followSource = (/** @type {Event} */ event) => {
      if (this.#sources().some((source) => source === event.target)) this.#schedule(TYPING_PAUSE_MS);
    };

    /** @returns {HTMLInputElement[]} */
    #sources() {
      const selector = this.getAttribute('source');
      return selector && this.#root ? Array.from(this.#root.querySelectorAll(selector)) : [];
    }

    #isOverride(/** @type {string} */ text) {
      const { stored, inherited, readOnly } = this.#context ?? {};
      return text.trim() !== '' && !readOnly && (inherited || text !== stored?.path);
    }

    #setTyped(/** @type {string} */ text) {
      this.#typed = this.#isOverride(text) ? text : null;
      this.#internals.setFormValue(this.#typed);
      this.#schedule(TYPING_PAUSE_MS);
    }

    #edit(/** @type {string} */ text) {
      const before = this.#typed;
      this.#setTyped(text);
      if (this.#typed !== before) this.dispatchEvent(new Event('change', { bubbles: true, composed: true }));
    }

    #take(/** @type {string | null | undefined} */ path) {
      if (!path) return;
      this.#input.value = path;
      this.#input.focus();
      this.#edit(path);
    }

    #showText() {
      this.#input.value = this.#typed ?? this.#context?.stored?.path ?? '';
    }

    /** Asks again after `delay`. Whatever was asked before is cancelled, so it cannot land later. */
    #schedule(/** @type {number} */ delay) {
      this.#pending.abort();
      if (!this.isConnected || !this.#token || !this.getAttribute('collection')) return;
      const { signal } = (this.#pending = new AbortController());
      setTimeout(async () => {
        try {
          await this.#update(signal);
        } catch (error) {
          if (signal.aborted) return;
          this.#preview = undefined;
          this.#render(`The path could not be checked: ${/** @type {Error} */ (error).message}`);
        }
      }, delay);
    }

    async #request(/** @type {string} */ route, /** @type {AbortSignal} */ signal, body = '') {
      const api = (this.getAttribute('api') ?? '').replace(/\/+$/, '');
      const headers = { authorization: `Bearer ${this.#token}`, 'content-type': 'application/json' };
      const response = await fetch(`${api}/v1/collections${route}`, {
        headers,
        signal,
        ...(body && { method: 'POST', body }),
      });
      const answer = await response.json().catch(() => null);
      signal.throwIfAborted();
      if (!response.ok || !answer) throw new Error(answer?.detail ?? `HTTP ${response.status}`);
      return answer;
    }

    /** @returns {Promise<import('./types.js').FieldContext>} */
    async #loadContext(/** @type {AbortSignal} */ signal) {
      /** @type {import('./types.js').Site} */
      const site = await this.#request('', signal);
      const collection = site.items.find(({ name }) => name === this.getAttribute('collection'));
      if (!collection) throw new Error(`there is no collection "${this.getAttribute('collection')}"`);
      const locale = this.getAttribute('locale') || site.locales.default;
      const id = this.getAttribute('document-id');
      const query = new URLSearchParams({ locale, status: 'any', fallback: 'false' });
      const route = `/${encodeURIComponent(collection.name)}`;
      const stored =
        id && (await this.#request(`${route}/documents/${encodeURIComponent(id)}?${query}`, signal));
      const translation = locale !== site.locales.default;
      const readOnly = translation && !collection.localizedPaths;
      const inherited = Boolean(stored) && stored.pathLocale !== locale;
      return { collection, route, locale, stored: stored || undefined, translation, readOnly, inherited };
    }

    /** The source fields' values. An input stands for the field that it names, or else goes by order. */
    #sourceData(/** @type {import('./types.js').FieldContext} */ { collection, translation }) {
      const entries = this.#sources().flatMap(({ name, value }, index) => {
        const key = collection.pathSources.includes(name) ? name : collection.pathSources[index];
        const field = collection.fields.find((candidate) => candidate.name === key);
        return field && value && (field.localized || !translation) ? [[key, value]] : [];
      });
      return Object.fromEntries(entries);
    }

    async #update(/** @type {AbortSignal} */ signal) {
      if (!this.#context) {
        this.#context = await this.#loadContext(signal);
        if (this.#typed && !this.#isOverride(this.#typed)) this.#edit('');
        if (!this.#typed && !this.#composing) this.#showText();
        this.#render();
      }
      const { route, locale, stored, readOnly } = this.#context;
      if (readOnly) return;
      const body = {
        data: this.#sourceData(this.#context),
        path: this.#typed ?? undefined,
        parent: this.getAttribute('parent') || undefined,
        id: stored?.id,
        locale,
      };
      this.#preview = await this.#request(`${route}/path-preview`, signal, JSON.stringify(body));
      this.#render();
    }

    /** Whether a save without a typed path takes the derived one. */
    #willDerive() {
      if (!this.#context) return false;
      const { collection, stored, inherited, readOnly } = this.#context;
      if (!stored) return true;
      const isNew = (/** @type {string} */ name) => stored.data[name] === undefined;
      const translated = Object.keys(this.#sourceData(this.#context));
      return inherited && !readOnly && translated.length > 0 && collection.pathSources.some(isNew);
    }

    #render(failure = '') {
      const { collection, stored, inherited, readOnly = false } = this.#context ?? {};
      const locked = readOnly || this.#input.disabled;
      const preview = locked ? undefined : this.#preview;
      const derived = this.#willDerive() && !this.#typed ? preview?.derived : undefined;
      const wanted = this.#typed ?? derived;
      const taken = wanted && preview?.available === false && !preview.problem;
      const problem = failure || (taken ? `"${wanted}" is taken.` : wanted && preview?.problem);
      const url = wanted ? !problem && preview?.url : stored?.url;
      const policy = collection?.alwaysUnique ? 'random' : taken && collection?.onConflict;
      const counted = policy === 'counter' && preview?.alternative;
      const saved = derived ? counted || derived : stored?.path;

      this.#input.readOnly = readOnly;
      this.#input.placeholder = saved ? `Will be saved as "${saved}"` : '';
      this.#input.ariaInvalid = String(Boolean(problem) && !failure && (!policy || policy === 'reject'));
      show(this.#url, url && decodeURI(url));
      show(this.#problem, problem);
      show(this.#alternative, taken && preview.alternative && `Use "${preview.alternative}"`);
      show(this.#suggestion, this.#typed && preview?.suggested && `Suggested: "${preview.suggested}"`);
      const differs = preview?.derived && preview.derived !== (wanted ?? stored?.path);
      show(this.#regenerate, differs && `Regenerate from ${collection?.pathSources.join(' and ')}`);

      if (readOnly) show(this.#hint, 'Every language shares this path. Change it in the default one.');
      else if (wanted && policy === 'random') show(this.#hint, 'A random suffix will be added.');
      else if (stored && derived) show(this.#hint, `This translation will be saved as "${saved}".`);
      else if (this.#typed && counted) show(this.#hint, `It will be saved as "${counted}".`);
      else show(this.#hint, inherited && !this.#typed && `Inherited from ${stored?.pathLocale}.`);
    }
  }

  if (!customElements.get('docpath-field')) customElements.define('docpath-field', DocpathField);
}
