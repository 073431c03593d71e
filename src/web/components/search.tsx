import { Submit } from './form.tsx';
import { Filter, type Listing } from './lists.tsx';

/** A search starts at the list's first page, and keeps its filters. */
export function SearchBox({ path, query, label }: Listing & { label: string }) {
  const { q, before: _, ...filters } = query;
  return (
    <form class="search" action={path}>
      <input id="search" type="search" name="q" value={q} maxlength={200} placeholder={label} aria-label={label} />
      {Object.entries(filters).map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
      <Submit quiet>Search</Submit>
    </form>
  );
}

/** Shown only where there is a choice, or a project is chosen. */
export function ProjectFilter({ projects, ...listing }: Listing & { projects: string[] }) {
  const chosen = listing.query.project;
  const names = [...new Set(chosen ? [...projects, chosen] : projects)].sort();
  if (names.length < 2 && !chosen) return null;
  const options = Object.fromEntries([['', 'Any project'], ...names.map((name) => [name, name])]);
  return <Filter {...listing} name="project" options={options} />;
}
