import type { Child } from 'hono/jsx';
import type { Tone } from './badge.tsx';
import { Icon } from './icon.tsx';

interface BannerProps {
  tone: Tone;
  headline: string;
  badges?: Child;
  actions?: Child;
  footer?: Child;
  children?: Child;
}

/** The first thing on a run's page: how it ended. The script reads a new headline out to a screen reader. */
export function Banner({ tone, headline, badges, actions, footer, children }: BannerProps) {
  return (
    <section class={`card banner ${tone}`} id="verdict" aria-labelledby="headline">
      <div class="banner-top">
        <Icon name={tone} />
        <div class="banner-title">
          <h2 id="headline">{headline}</h2>
          {badges}
        </div>
        <div class="banner-text stack">{children}</div>
        <div class="actions">{actions}</div>
      </div>
      {footer}
    </section>
  );
}
