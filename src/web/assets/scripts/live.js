import { restoreDrafts } from './drafts.js';
import { Idiomorph } from './idiomorph.js';

const PAUSE_MS = { running: 1000, idle: 8000 };
/** After an action, a workflow takes a while to show its effect. */
const HURRY_MS = 30_000;

const main = document.querySelector('main');
const headline = () => document.getElementById('headline')?.textContent;

let requests = 0;
let askedAt = Date.now();
let hurryUntil = 0;

/** What the reader has typed or unfolded outlives an update. */
const KEEP_INPUT = {
  beforeNodeMorphed: (old) => !old.matches?.('.form .field, .form .tick, .form .refusal, .form [name=key], #search'),
  beforeAttributeUpdated: (name) => name !== 'open' && name !== 'aria-busy',
};

function show(html) {
  const fresh = new DOMParser().parseFromString(html, 'text/html');
  const before = headline();
  document.title = fresh.title;
  Idiomorph.morph(main, fresh.querySelector('main'), { callbacks: KEEP_INPUT });
  restoreDrafts();
  if (headline() !== before) document.getElementById('announcer').textContent = headline();
}

/** Patches the page to what the server would send now. Returns whether the server had a page to send. */
export async function refresh() {
  const request = ++requests;
  const offline = document.getElementById('offline');
  try {
    const response = await fetch(location.href, { headers: { accept: 'text/html' } });
    // The session has ended.
    if (response.redirected) {
      location.reload();
      return true;
    }
    if (!response.ok) throw new Error(response.statusText);
    const html = await response.text();
    if (request === requests) show(html);
    offline.textContent = '';
    return true;
  } catch {
    offline.textContent = 'warroom does not answer, so this page may be out of date.';
    return false;
  } finally {
    askedAt = Date.now();
  }
}

/** Shows another view of the same page, and keeps the reader's place. */
export async function visit(href) {
  history.pushState(null, '', href);
  if (!(await refresh())) location.reload();
}

export function hurry() {
  hurryUntil = Date.now() + HURRY_MS;
}

export async function keepFresh() {
  const { live } = main.dataset;
  const due = live && Date.now() - askedAt >= PAUSE_MS[Date.now() < hurryUntil ? 'running' : live];
  if (due && !document.hidden) await refresh();
  setTimeout(keepFresh, PAUSE_MS.running / 4);
}
