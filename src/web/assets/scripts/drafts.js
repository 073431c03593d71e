// What was typed and not yet sent lasts as long as the browser's tab: across views, reloads and a sign-in.
// Only a form with an id takes part, and the sign-in form has none.
const FIELDS = 'form[id] :is(.field, .tick) :is(input, textarea, select):not([type=password])';
const PREFIX = 'draft ';

/** Fields that hold their draft already, and that an update must not unfold again. */
const current = new WeakSet();

const prefixOf = (form) => `${PREFIX}${form.getAttribute('id')} `;
const keyOf = (field) => prefixOf(field.form) + field.name;
const propertyOf = (field) => (field.type === 'checkbox' ? 'checked' : 'value');

/** A browser may forbid storage, or have no room. The page then works without drafts. */
function withStorage(use) {
  try {
    use(sessionStorage);
  } catch {}
}

function dropStartingWith(prefix) {
  withStorage((storage) => {
    for (const key of Object.keys(storage)) if (key.startsWith(prefix)) storage.removeItem(key);
  });
}

export function keepDraft(field) {
  if (!field.matches(FIELDS)) return;
  current.add(field);
  withStorage((storage) => {
    if (field.type !== 'checkbox' && field.value === field.defaultValue) storage.removeItem(keyOf(field));
    else storage.setItem(keyOf(field), JSON.stringify(field[propertyOf(field)]));
  });
}

function restore(field, draft) {
  if (field.options && ![...field.options].some(({ value }) => value === draft)) return;
  field[propertyOf(field)] = draft;
  const fold = field.closest('details');
  if (fold) fold.open = true;
}

export function restoreDrafts() {
  withStorage((storage) => {
    for (const field of document.querySelectorAll(FIELDS)) {
      const draft = current.has(field) ? null : storage.getItem(keyOf(field));
      current.add(field);
      if (draft !== null) restore(field, JSON.parse(draft));
    }
  });
}

export function dropDrafts(form) {
  dropStartingWith(prefixOf(form));
}

export function dropAllDrafts() {
  dropStartingWith(PREFIX);
}
