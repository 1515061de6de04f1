/** @import { NewRule, SavedRule } from './rules.js' */
/** @import { OpenSite } from './sites.js' */
/** @import { Redirect } from './types.js' */
import { problemOf } from './api.js';
import { debounce, fill, h } from './dom.js';
import { attempt, messageOf, sentence } from './feedback.js';
import { checkbox, labelled, select, ticked, urlInput, urlText } from './parts.js';
import { isGone, isLiteral, readRule, ruleWarnings, sampleUrl, saveRule, writeRule } from './rules.js';
import { wholeUrl } from './sites.js';
import { verdictLine } from './verdict.js';

const STATUSES = [
  ['301', '301 Permanent'],
  ['302', '302 Temporary'],
  ['303', '303 See other'],
  ['307', '307 Temporary, same method'],
  ['308', '308 Permanent, same method'],
  ['410', '410 Gone'],
  ['451', '451 Gone, for legal reasons'],
];

const MATCHES = [
  ['', 'A URL'],
  ['pattern', 'A pattern'],
  ['regex', 'A regex'],
];

/** @type {Record<string, { from: string, to: string, hint: string }>} */
const EXAMPLES = {
  '': { from: '/old-address', to: '/new-address or https://…', hint: '' },
  pattern: {
    from: '/news/:year/:slug',
    to: '/blog/:slug',
    hint: 'In From, :name is one segment and * is any text. To names them :name and :splat.',
  },
  regex: {
    from: String.raw`^/\d{4}/(.+)\.html$`,
    to: '/blog/$1',
    hint: 'From is matched against the decoded path. To names its groups $1, $2 and so on.',
  },
};

const STAR_IN_TARGET = 'A * in To stays a *. For the text that the * in From has matched, write :splat.';

/** @type {Record<string, string>} By the key that the server's messages call them. */
const LABELS = {
  startsAt: 'Starts',
  endsAt: 'Ends',
  keepTail: 'Add the rest of the path to the target',
  keepQuery: "Pass on the visitor's query",
  allLocales: 'Also in every other language',
  onlyIfFound: 'Only where the target is a public document',
};

/** A refusal, in the words of the form. */
function explained(/** @type {unknown} */ error) {
  if (!problemOf(error, 'ERR_VALIDATION')) return error;
  const keys = new RegExp(`\\b(${Object.keys(LABELS).join('|')})\\b`, 'g');
  const message = messageOf(error).replace(keys, (key) => `“${LABELS[key]}”`);
  return new Error(sentence(message), { cause: error });
}

/** An input for a time in the user's zone. One that is not touched keeps its seconds. */
function timeInput(/** @type {string | null | undefined} */ iso) {
  const input = h('input', { type: 'datetime-local' });
  if (iso) {
    const time = new Date(iso);
    input.value = new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  }
  const shown = input.value;
  const read = () =>
    (input.value === shown ? iso : input.value && new Date(input.value).toISOString()) || null;
  return { input, read };
}

/**
 * The controls for every key of a rule.
 * @param {OpenSite} site
 * @param {Partial<Redirect>} rule
 */
function ruleControls(site, rule) {
  const match = select(MATCHES);
  match.value = rule.match === 'pattern' || rule.match === 'regex' ? rule.match : '';
  const from = urlInput({ required: true, value: rule.from ?? '' });
  const to = urlInput({ required: true, value: rule.to ?? '' });
  const status = Object.assign(select(STATUSES), { value: String(rule.status ?? 301) });
  const host = urlInput({ placeholder: 'Any', value: rule.host ?? '' });
  const position = h('input', { type: 'number', placeholder: 'Last', value: String(rule.position ?? '') });
  const note = h('textarea', { value: rule.note ?? '', rows: 1 });
  const [starts, ends] = [timeInput(rule.startsAt), timeInput(rule.endsAt)];
  const [prefix, enabled] = [checkbox(rule.prefix), checkbox(rule.enabled ?? true)];
  const [keepTail, keepQuery] = [checkbox(rule.keepTail ?? true), checkbox(rule.keepQuery ?? true)];
  const [allLocales, onlyIfFound] = [checkbox(rule.allLocales), checkbox(rule.onlyIfFound)];
  const hint = h('p', { className: 'hint' });
  const prefixLabel = ticked('Also everything under this URL', prefix);
  const options = Object.entries({ keepTail, keepQuery, allLocales, onlyIfFound });

  /** Offers only what the kind of rule has. */
  function adapt() {
    const example = EXAMPLES[match.value];
    [from.placeholder, to.placeholder] = [example?.from ?? '', example?.to ?? ''];
    fill(hint, example?.hint).hidden = !match.value;
    prefixLabel.hidden = prefix.disabled = Boolean(match.value);
    position.disabled = !match.value;
    to.disabled = keepQuery.disabled = onlyIfFound.disabled = isGone(Number(status.value));
    keepTail.disabled = to.disabled || prefix.disabled || !prefix.checked;
  }

  const tick = (/** @type {HTMLInputElement} */ box) => (box.disabled ? undefined : box.checked);
  /** @returns {NewRule} */
  const read = () => ({
    site: rule.id ? rule.site : site.name,
    match: /** @type {Redirect['match']} */ (match.value) || undefined,
    from: from.value,
    to: to.disabled ? undefined : to.value,
    status: Number(status.value),
    prefix: tick(prefix),
    host: host.value.trim() || undefined,
    startsAt: starts.read(),
    endsAt: ends.read(),
    position: position.disabled || !position.value ? undefined : position.valueAsNumber,
    note: note.value,
    enabled: enabled.checked,
    ...Object.fromEntries(options.map(([key, box]) => [key, tick(box)])),
  });

  const element = h(
    'div',
    { className: 'stack', oninput: adapt },
    h(
      'div',
      { className: 'columns rule' },
      labelled('Match', match),
      labelled('From', from),
      labelled('To', to),
      labelled('Status', status),
    ),
    prefixLabel,
    hint,
    h(
      'details',
      { open: Boolean(rule.id) },
      h('summary', {}, 'More options'),
      h(
        'div',
        { className: 'columns' },
        labelled('Host', host, 'Such as old.example, or *.old.example for its subdomains.'),
        labelled('Starts', starts.input),
        labelled('Ends', ends.input),
        h(
          'div',
          { className: 'checks' },
          ticked('Switched on', enabled),
          ...options.map(([key, box]) => ticked(LABELS[key] ?? key, box)),
        ),
        labelled('Position', position, 'Among patterns and regexes, the lowest is tried first.'),
        labelled('Note', note),
      ),
    ),
  );
  adapt();
  return { element, read, from, to };
}

/**
 * What the server's dry run says of a rule, and of a URL under it.
 * @param {NewRule} rule
 * @param {string | undefined} id
 * @param {string | undefined} url
 */
async function trialView(rule, id, url) {
  const planned = await writeRule(rule, id, { dryRun: true, try: url });
  const { tried } = planned;
  const outcome = tried?.matches ? ' matches this rule: ' : ' does not match this rule, and answers: ';
  return [
    tried && url && h('p', {}, urlText(url), outcome, verdictLine(tried.verdict)),
    !url && !isLiteral(rule) && h('p', { className: 'hint' }, 'The rule is valid. Type a URL to try it on.'),
    rule.match === 'pattern' &&
      rule.to?.includes('*') &&
      h('p', { className: 'notice warning' }, STAR_IN_TARGET),
    ...ruleWarnings(planned).map(({ message }) => h('p', { className: 'notice warning' }, message)),
  ];
}

/**
 * A form that adds a rule, or edits one that has an `id`, and tries it out as it is typed.
 * @param {OpenSite} site
 * @param {Partial<Redirect>} initial
 * @param {(saved: SavedRule) => unknown} onSaved
 */
export function ruleForm(site, initial, onSaved) {
  const { id } = initial;
  const controls = ruleControls(site, initial);
  const untouched = new Map(Object.entries(controls.read()));
  const edited = () => Object.entries(controls.read()).filter(([key, value]) => value !== untouched.get(key));
  const sample = urlInput({ placeholder: 'A URL that it should match' });
  const outlet = h('div');
  const trial = h('div', { className: 'trial stack', role: 'status', ariaLabel: 'Trial' });
  let edits = 0;

  const tryOut = debounce(async () => {
    const [rule, edit] = [controls.read(), edits];
    if (!form.isConnected || outlet.dataset.busy || outlet.hasChildNodes()) return;
    if (!rule.from.trim() || rule.to?.trim() === '') return void fill(trial);
    const url = sample.value.trim() || sampleUrl({ ...rule, from: rule.from.trim() });
    const content = await trialView(rule, id, url && wholeUrl(site, url)).catch((error) => [
      h('p', { className: 'notice error' }, messageOf(explained(error))),
    ]);
    if (edit === edits) fill(trial, ...content).classList.remove('outdated');
  });

  function oninput() {
    edits++;
    trial.classList.add('outdated');
    fill(outlet);
    tryOut();
  }

  /** A write sends the whole rule, so an edit is laid over it as it is now, with what others have changed. */
  const toSave = async () =>
    id
      ? { ...ruleControls(site, await readRule(id)).read(), ...Object.fromEntries(edited()) }
      : controls.read();

  const onsubmit = attempt(outlet, async () => {
    edits++;
    const saved = await saveRule(await toSave(), id).catch((error) => {
      fill(trial);
      throw explained(error);
    });
    if (saved) await onSaved(saved);
  });

  /** @type {HTMLFormElement} */
  const form = h(
    'form',
    { className: 'card stack', ariaLabel: id ? 'Edit the redirect' : 'Add a redirect', onsubmit, oninput },
    outlet,
    controls.element,
    h(
      'div',
      { className: 'actions spread end' },
      labelled('Try a URL', sample),
      h('button', { className: 'primary' }, id ? 'Save' : 'Add redirect'),
    ),
    trial,
  );
  if (id) tryOut();
  const isEdited = () => form.isConnected && edited().length > 0;
  return { form, isEdited, focus: () => (initial.from ? controls.to : controls.from).focus() };
}
