/** A timer set for longer than this fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Refuses a time limit with which every request would fail. */
export function checkTimeout(name: string, milliseconds: number): void {
  if (typeof milliseconds === 'number' && milliseconds > 0) return;
  throw new RangeError(`${name} must be a positive number of milliseconds, not ${milliseconds}`);
}

/** A signal that aborts with the caller's, or when the time is up. `end` lets go of both. */
export function startDeadline(milliseconds: number, caller?: AbortSignal) {
  const controller = new AbortController();
  const abort = () => controller.abort(caller?.reason);
  const timer = setTimeout(abort, Math.min(milliseconds, LONGEST_TIMER));
  if (caller?.aborted) abort();
  caller?.addEventListener('abort', abort);
  return {
    signal: controller.signal,
    end() {
      clearTimeout(timer);
      caller?.removeEventListener('abort', abort);
    },
  };
}
