import { hurry, refresh } from './live.js';

const sending = new WeakSet();

async function send(form, button) {
  const action = button?.getAttribute('formaction') ?? form.getAttribute('action');
  const body = new URLSearchParams(new FormData(form, button));
  const response = await fetch(action, { method: 'POST', body });
  if (response.status === 401) return 'You are signed out: sign in in another tab, then send this again.';
  if (!response.ok) return (await response.json()).error;
  form.reset();
  if (new URL(response.url).pathname !== location.pathname) location.assign(response.url);
  else {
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
