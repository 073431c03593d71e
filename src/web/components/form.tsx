import { randomUUID } from 'node:crypto';
import type { Child } from 'hono/jsx';
import { Badge } from './badge.tsx';
import { useMayWrite } from './caller.tsx';

interface FormProps {
  action: string;
  /** Tells apart forms with one action. */
  name?: string;
  /** A question that the script asks first. */
  confirm?: string;
  inline?: boolean;
  /** It makes something, so it carries a key by which the server knows it if it is sent twice. */
  once?: boolean;
  children: Child;
}

/**
 * It works without the script. With it, a refusal appears in the form, which keeps what was typed.
 * A viewer is not shown it.
 */
export function Form({ action, name = '', confirm, inline, once, children }: FormProps) {
  if (!useMayWrite()) return null;
  // With an id, a form and what was typed into it outlive the page's updates.
  return (
    <form
      id={`form${action}/${name}`}
      class={inline ? 'form inline' : 'form'}
      method="post"
      action={action}
      data-confirm={confirm}
    >
      {children}
      {once && <input type="hidden" name="key" value={randomUUID()} />}
      <p class="refusal" role="alert" />
    </form>
  );
}

interface FieldProps {
  name: string;
  label: string;
  placeholder?: string;
  value?: string;
  required?: boolean;
  /** Makes it a text area. */
  rows?: number;
  /** For commands and paths. */
  mono?: boolean;
  /** Draws the eye to the field, in place of "optional". */
  hint?: string;
}

export function Field({ label, rows, mono, value, hint, ...input }: FieldProps) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: either branch is one.
    <label class="field">
      <span>
        {label} {hint ? <Badge tone="warn">{hint}</Badge> : !input.required && <small>optional</small>}
      </span>
      {rows ? (
        <textarea {...input} rows={rows} class={mono ? 'mono' : undefined} spellcheck={!mono}>
          {value}
        </textarea>
      ) : (
        <input {...input} value={value} class={mono ? 'mono' : undefined} autocomplete="off" spellcheck={!mono} />
      )}
    </label>
  );
}

interface ChoiceProps {
  name: string;
  label: string;
  options: readonly string[];
  value?: string;
}

export function Choice({ name, label, options, value }: ChoiceProps) {
  return (
    <label class="field">
      <span>{label}</span>
      <select name={name}>
        {options.map((option) => (
          <option selected={option === value}>{option}</option>
        ))}
      </select>
    </label>
  );
}

/** Asks which project only if there are several, and for a repository if there is none. */
export function ProjectField({ projects }: { projects: string[] }) {
  if (projects.length > 1) return <Choice name="project" label="Project" options={projects} />;
  if (projects.length === 1) return <input type="hidden" name="project" value={projects[0]} />;
  return <Field name="repo" label="Repository" placeholder="A path or a URL" required mono />;
}

export function Submit({ quiet, children }: { quiet?: boolean; children: Child }) {
  return (
    <button type="submit" class={quiet ? 'button' : 'button primary'}>
      {children}
    </button>
  );
}
