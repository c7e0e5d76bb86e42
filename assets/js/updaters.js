// Keep each part of the open page in step with the settings.
//
// An updater's key is the request that it would make now. It sends that whenever another is shown,
// but never with a request in flight: Dash drops superseded responses, so without this gate a drag
// would show nothing until it ended. Work that the server calls slow goes to a job.
import {all, nextFrame} from "./dom.js";
import {runJob, stopJob} from "./jobs.js";
import {showAlerts, showFailures} from "./notices.js";
import {ask} from "./requests.js";
import {getSetting, page} from "./state.js";
import {applyUpdate, forgetCharts, forgetUpdates, stopFrames} from "./updates.js";

/** @typedef {{key: string, blockerKey?: string, isPrefetch?: boolean}} Sent */

/** The most urgent first. Null while a page is loading. @type {Updater[] | null} */
let updaters = null;
/** The updater whose update all others build on. @type {Updater | undefined} */
let blocker;
/** @type {Query | undefined} */
let likelyChanges;
const pendingDraws = new Set();

class Updater {
  key = "";
  shownKey = "";
  slowKey = "";
  isPaused = false;
  /** Whether there may be something to clear away, once `enabled_by` is unset. */
  hasAsked = false;
  /** What a manual updater was run with. @type {Props | null} */
  args = null;
  inFlight = false;
  /** The updater whose updates bring this one's along. @type {Updater | null} */
  carrier = null;
  /** @type {(Sent & Reply) | null} */
  prefetched = null;
  /** @type {{key: string, text: string, label: string, calm?: boolean} | null} */
  lastFailure = null;

  /** @param {UpdaterOptions} options @param {number} rank */
  constructor(options, rank) {
    this.options = options;
    this.rank = rank;
  }

  get isStale() {
    if (this.options.manual) return this.args !== null;
    if (this.carrier) return false;
    return this.key !== this.shownKey && (this.isEnabled || this.hasAsked);
  }

  get isEnabled() {
    return !this.options.enabled_by || Boolean(page?.query[this.options.enabled_by]);
  }

  get failure() {
    return this.lastFailure?.key === this.key ? this.lastFailure : null;
  }

  get isSlow() {
    return this.slowKey === this.key && !this.failure;
  }

  /** @param {Query} [changes] */
  keyFor(changes) {
    const {name, inputs, enabled_by} = this.options;
    const settings = {...page?.query, ...changes};
    const names = enabled_by && !settings[enabled_by] ? [] : inputs;
    const query = Object.fromEntries(names.map(input => [input, settings[input]]));
    const args = {...page?.context, ...this.args};
    return JSON.stringify({job: `${page?.path} ${name}`, path: page?.path, query, args});
  }

  refreshKey() {
    const key = this.keyFor();
    if (key === this.key) return;
    if (this.failure) this.args = null;
    this.stopFrames();
    this.key = key;
  }

  stopFrames() {
    const undoing = stopFrames(this.rank);
    if (undoing) trackPending(undoing);
  }

  /** @returns {Sent} */
  newRequest(key = this.key) {
    this.hasAsked = true;
    return {key, blockerKey: blocker?.shownKey, isPrefetch: key !== this.key};
  }

  async send(key = this.key) {
    const request = this.newRequest(key);
    this.inFlight = true;
    const reply = await ask(this.options.name, {key});
    this.inFlight = false;
    if (!updaters?.includes(this) || this.carrier) return;
    if (request.isPrefetch) this.prefetched = reply.update ? {...request, ...reply} : null;
    else if (reply.slow) this.slowKey = key;
    else this.receive({...request, ...reply});
    this.isPaused = this.options.min_interval > 0;
    schedule();
    if (!this.isPaused) return;
    await new Promise(resume => setTimeout(resume, 1000 * this.options.min_interval));
    this.isPaused = false;
    schedule();
  }

  /** @param {Query} changes */
  async prefetch(changes) {
    const key = this.keyFor(changes);
    await nextFrame(); // Let the current step show first.
    await new Promise(resume => setTimeout(resume));
    if (updaters?.includes(this) && !this.inFlight && key !== this.key) this.send(key);
  }

  runAsJob() {
    const request = this.newRequest();
    const finish = (/** @type {Reply} */ reply) => {
      this.slowKey = "";
      this.receive({...request, ...reply});
      schedule();
    };
    runJob({key: request.key, label: this.options.progress_label, finish});
  }

  /** @param {Sent & Reply} response */
  receive({key, blockerKey, update = "{}", error}) {
    if (error && this.options.manual) {
      this.args = null;
      showAlerts([error]);
    } else if (error) {
      this.lastFailure = {key, text: error, label: "Try again"};
    } else if (this === blocker || blockerKey === blocker?.shownKey) {
      if (this === blocker) {
        for (const other of updaters ?? []) [other.shownKey, other.carrier] = ["", null];
        forgetCharts();
      }
      [this.shownKey, this.slowKey, this.lastFailure, this.args] = [key, "", null, null];
      this.key = this.keyFor();
      this.hasAsked = this.isEnabled || key !== this.key;
      const {along = {}, ...own} = JSON.parse(update);
      trackPending(applyUpdate(own, this.rank));
      for (const other of updaters ?? []) other.receiveFrom(this, along[other.options.name]);
    }
  }

  /** @param {Updater} carrier @param {Partial<Update>} [update] */
  receiveFrom(carrier, update) {
    if (update) {
      [this.carrier, this.shownKey, this.slowKey, this.lastFailure] = [carrier, "", "", null];
      trackPending(applyUpdate(update, this.rank));
    } else if (this.carrier === carrier) {
      this.carrier = null;
    }
  }
}

/** @param {UpdaterOptions[]} list */
export function start(list) {
  updaters = list.map((options, rank) => new Updater(options, rank));
  blocker = updaters.find(updater => updater.options.blocking);
  pendingDraws.clear();
  schedule();
}

export function stop() {
  [updaters, likelyChanges] = [null, undefined];
  stopJob();
  forgetUpdates();
  document.body.dataset.state = "busy";
}

/** Send the requests that are due, and show what is still out of date. */
export function schedule() {
  const list = updaters;
  for (const updater of list ?? []) updater.refreshKey();
  for (const updater of list ?? []) {
    const {isStale, prefetched, key} = updater;
    if (isStale && prefetched?.key === key) updater.receive(prefetched);
  }
  if (!list || list !== updaters) return;
  const stale = list.filter(updater => updater.isStale);
  const first = stale.find(updater => updater.options.blocking && updater.isEnabled);
  const due = (first ? [first] : stale).filter(updater => !updater.failure);
  for (const updater of due) {
    if (!updater.inFlight && !updater.isPaused && !updater.isSlow) updater.send();
  }
  const slow = due.find(updater => updater.isSlow);
  if (slow) slow.runAsJob();
  else stopJob();
  const isIdle = !due.length && !pendingDraws.size;
  if (isIdle && likelyChanges) {
    for (const updater of list) {
      if (updater.options.prefetch && !updater.carrier) updater.prefetch(likelyChanges);
    }
    likelyChanges = undefined;
  }
  const behind = list.filter(updater => (updater.carrier ?? updater).isStale);
  dimParts(behind.map(updater => updater.options.name));
  const failures = list.flatMap(updater => updater.failure ?? []);
  showFailures(failures, retry);
  document.body.dataset.state = isIdle ? "ready" : "busy";
}

/** @param {string[]} staleNames */
function dimParts(staleNames) {
  for (const part of all("[data-updater], [data-updater-from]")) {
    const {updater, updaterFrom = ""} = part.dataset;
    part.classList.toggle("stale", staleNames.includes(updater ?? getSetting(updaterFrom)));
  }
  document.body.classList.toggle("unset", Boolean(blocker?.isStale));
}

/** The page is not ready until the browser has drawn this. @param {Promise<unknown>} drawing */
async function trackPending(drawing) {
  pendingDraws.add(drawing);
  await drawing;
  if (pendingDraws.delete(drawing)) schedule();
}

/** @param {Query} [changes] */
export function prefetchWhenIdle(changes) {
  likelyChanges = changes;
}

/** @param {string} [name] */
export const findUpdater = name => updaters?.find(updater => updater.options.name === name);

/** Run a manual updater. @param {string | undefined} name @param {Props} args */
export function runUpdater(name, args) {
  const updater = findUpdater(name);
  if (updater) [updater.args, updater.lastFailure] = [args, null];
  schedule();
}

export function cancelSlowWork() {
  for (const updater of updaters?.filter(({isSlow}) => isSlow) ?? []) {
    const text = `Cancelled: ${updater.options.progress_label}.`;
    updater.lastFailure = {key: updater.key, text, label: "Resume", calm: true};
  }
  schedule();
}

function retry() {
  for (const updater of updaters ?? []) [updater.lastFailure, updater.slowKey] = [null, ""];
  schedule();
}
