import type { ErrorCode, Note, Problem } from './types.js';

/** A request that failed. Branch on `code`; `message` is for people. */
export class DocpathError extends Error {
  override readonly name = 'DocpathError';
  readonly code: ErrorCode;
  /** The HTTP status, or 0 if there was no answer. */
  readonly status: number;
  /** Facts that depend on the code, such as the `suggestion` of an `ERR_PATH_CONFLICT`. */
  readonly details: Problem['details'];
  /** The errors in the report of a failed import, re-path or undo. */
  readonly errors: Note[];

  constructor(
    problem: Pick<Problem, 'code' | 'status' | 'detail' | 'details'> & { errors?: Note[] },
    options?: ErrorOptions,
  ) {
    super(problem.detail, options);
    this.code = problem.code;
    this.status = problem.status;
    this.details = problem.details;
    this.errors = problem.errors ?? [];
  }
}
