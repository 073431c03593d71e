import { useContext } from 'hono/jsx';
import { assetPath } from '../assets.ts';
import { sentenceCase } from '../format.ts';
import { CallerContext } from './caller.tsx';
import { Icon } from './icon.tsx';

const SECTIONS = ['overview', 'incidents', 'reviews', 'tickets', 'agents', 'evals', 'wiki'] as const;

export type Section = (typeof SECTIONS)[number];

export function Brand() {
  return (
    <a class="brand" href="/">
      <img src={assetPath('logo.svg')} alt="" width="24" height="24" />
      warroom
    </a>
  );
}

export function Navigation({ current }: { current: Section | 'none' }) {
  const caller = useContext(CallerContext);
  return (
    <header class="sidebar">
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <Brand />
      <nav aria-label="Sections">
        {SECTIONS.map((name) => (
          <a href={name === 'overview' ? '/' : `/${name}`} aria-current={name === current ? 'page' : undefined}>
            <Icon name={name} />
            {sentenceCase(name)}
          </a>
        ))}
      </nav>
      <form class="sidebar-tools" method="post" action="/sign-out" data-plain>
        {caller?.name && (
          <p class="signed-in" title={caller.name}>
            <strong>{caller.name}</strong> {sentenceCase(caller.role)}
          </p>
        )}
        <button type="button" data-switch-theme>
          <Icon name="theme" />
          <span>Switch theme</span>
        </button>
        {/* Only the proxy can end its own sign-in. */}
        {!caller?.viaProxy && (
          <button type="submit">
            <Icon name="leave" />
            <span>Sign out</span>
          </button>
        )}
      </form>
    </header>
  );
}
