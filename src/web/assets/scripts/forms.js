import { dropDrafts } from './drafts.js';
import { hurry, refresh } from './live.js';

const sending = new WeakSet();

/** A key lasts until its request is settled. After that, whoever sends the same words means them again. */
function renewKey({ elements: { key } }) {
  if (key) key.value = crypto.getRandomValues(new Uint32Array(4)).join('-');
}

async function send(form, button) {
  const action = button?.getAttribute('formaction') ?? form.getAttribute('action');
  const body = new URLSearchParams(new FormData(form, button));
  const response = await fetch(action, { method: 'POST', body });
  if (response.status === 401) return 'You are signed out: sign in in another tab, then send this again.';
  if (response.ok || response.status === 400) renewKey(form);
  // The page then shows what has changed.
  if (response.status === 409) await refresh();
  if (!response.ok) return (await response.json()).error;
  form.reset();
  dropDrafts(form);
  const next = new URL(response.url);
  if (next.pathname !== location.pathname) location.assign(next);
  else {
    // Only a query says something new. Without one, the reader's own selection stays.
    if (next.search) history.replaceState(null, '', next);
    hurry();
    await refresh();
  }
  return '';
}

/** Sends a form once, and shows a refusal in it. */
export async function submit(form, button) {
  if (sending.has(form) || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  sending.add(form);
  form.ariaBusy = 'true';
  const refusal = await send(form, button).catch(() => 'warroom does not answer: check that it runs, and try again.');
  form.querySelector('.refusal').textContent = refusal;
  form.ariaBusy = null;
  sending.delete(form);
}
