// Every page works without this script. It keeps pages fresh, and spares a full load where it can.
import { dropAllDrafts, keepDraft, restoreDrafts } from './drafts.js';
import { submit } from './forms.js';
import { keepFresh, refresh, visit } from './live.js';

function switchTheme() {
  const { dataset } = document.documentElement;
  const current = dataset.theme ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
  dataset.theme = current === 'dark' ? 'light' : 'dark';
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is missing on plain HTTP.
  document.cookie = `warroom-theme=${dataset.theme}; path=/; max-age=31536000; samesite=lax`;
}

document.addEventListener('click', async (event) => {
  if (event.target.closest('[data-switch-theme]')) return switchTheme();
  const link = event.target.closest('a[data-swap]');
  if (!link || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  const { swap } = link.dataset;
  await visit(link.getAttribute('href'));
  const target = document.getElementById(swap);
  target?.focus({ preventScroll: true });
  target?.firstElementChild.scrollIntoView({ block: 'nearest' });
});

document.addEventListener('submit', async (event) => {
  if (event.target.matches('[action="/sign-out"]')) dropAllDrafts();
  if (event.target.method !== 'post' || 'plain' in event.target.dataset) return;
  event.preventDefault();
  await submit(event.target, event.submitter);
});

document.addEventListener('keydown', ({ key, target }) => {
  if (key === 'Escape' && !target.closest('form')) document.querySelector('[data-escape]')?.click();
});

document.addEventListener('input', ({ target }) => keepDraft(target));
addEventListener('popstate', refresh);
restoreDrafts();
await keepFresh();
