// The console's types, for tsc alone. What the API sends is taken from the OpenAPI document.
import type { components } from '../../../clients/js/src/schema.js';

export type Schemas = components['schemas'];

export type Change = Schemas['Change'];
export type Collection = Schemas['Collection'];
export type Field = Schemas['Field'];
export type ImportNote = Schemas['Note'];
export type ImportReport = Schemas['Report'];
export type Miss = Schemas['Miss'];
export type Moves = Schemas['Moves'];
export type PathPreview = Schemas['Preview'];
export type Problem = Schemas['Problem'];
export type Redirect = Schemas['Redirect'];
export type Rule = Schemas['Rule'];
export type Verdict = Schemas['Resolution'];
export type Version = Schemas['VersionSummary'];

export type Right =
  'drafts' | 'write' | 'publish' | 'delete' | 'redirects' | 'import' | 'changes' | 'metrics';

export type Site = Schemas['Site'] & {
  token?: { name: string; can: Right[]; collections: string[] | null; expiresAt: string | null };
};

export type Data = Record<string, unknown>;

/** A document. The answer to a write has warnings. */
export type Doc = Schemas['Document'] & { warnings?: Schemas['Warning'][]; etag?: string };

/** The answer to a write, dry or real. */
export type Saved = Doc & Schemas['Effects'];

/** Makes an event handler of an action of the editor's. `news` tells what someone else has just done. */
export type Run = (action: (news?: string) => Promise<unknown>) => (event: Event) => Promise<void>;

/** The inputs for one field, and a way to read its value. */
export interface Control {
  element: HTMLElement;
  read: () => unknown;
}
